/* An invented panel. */
#include "sprd_panel.h"

static uint8_t init_data[] = {
	0x39, 0x00, 0x00, 0x03, 0xC7, 0x2E, 0x61,
	0x05, 0x82, 0x00, 0x01, 0x11,
	0x05, 0x00, 0x00, 0x01, 0x29,
	CMD_END
};

static int godwit_init(void)
{
	struct sprd_dsi *dsi = &dsi_device;
	struct dsi_cmd_desc *row = (void *)init_data;

	mipi_dsi_lp_cmd_enable(dsi, true);
	while (row->data_type != CMD_END) {
		int length = row->wc_h * 256 + row->wc_l;

		mipi_dsi_dcs_write(dsi, row->payload, length);
		msleep(row->wait);
		row = (struct dsi_cmd_desc *)(row->payload + length);
	}
	return 0;
}

static int godwit_power(int on)
{
	sprd_gpio_direction_output(NULL, CONFIG_LCM_GPIO_RSTN, 0);
	mdelay(12);
	if (on) {
		sprd_gpio_direction_output(NULL, CONFIG_LCM_GPIO_RSTN, 1);
		mdelay(140);
	}
	return 0;
}

static struct panel_ops godwit_ops = { .init = godwit_init, .power = godwit_power };

static struct panel_info godwit_info = {
	.type = SPRD_PANEL_TYPE_MIPI, .bpp = 24, .width = 480, .height = 800,
	.pixel_clk = 28000000, .rgb_timing = { 22, 18, 6, 14, 12, 3 },
	.phy_freq = 480000, .lane_num = 2,
	.work_mode = SPRD_MIPI_MODE_VIDEO, .burst_mode = PANEL_VIDEO_BURST_MODE,
};

struct panel_driver godwit_driver = { .info = &godwit_info, .ops = &godwit_ops };
