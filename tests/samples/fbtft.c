// Invented panel, as a driver for fbtft.
#include <linux/module.h>
#include <video/mipi_display.h>

static int init_display(struct fbtft_par *par)
{
	par->fbtftops.reset(par);
	write_reg(par, MIPI_DCS_EXIT_SLEEP_MODE);
	mdelay(110);
	write_reg(par, 0xC7, 0x2D, 0x41); /* common voltage */
	write_reg(par, MIPI_DCS_SET_DISPLAY_ON);
	return 0;
}

static int set_var(struct fbtft_par *par)
{
	write_reg(par, MIPI_DCS_SET_ADDRESS_MODE, par->info->var.rotate == 90 ? 0x20 : 0x40);
	return 0;
}

static int set_gamma(struct fbtft_par *par, u32 *curves)
{
	for (int i = 0; i < par->gamma.num_curves; i++, curves += par->gamma.num_values)
		write_reg(par, 0xE4 + i, curves[0] & 0x3F, curves[1], curves[2]);
	return 0;
}

static struct fbtft_display display = {
	.regwidth = 8,
	.width = 176,
	.height = 208,
	.gamma_num = 2,
	.gamma_len = 3,
	.gamma = "7A 1c 9\n"
		 "05,2B,30",
	.fbtftops = {
		.init_display = init_display,
		.set_var = set_var,
		.set_gamma = set_gamma,
	},
};

FBTFT_REGISTER_DRIVER("fb_example", "example,glass", &display);
