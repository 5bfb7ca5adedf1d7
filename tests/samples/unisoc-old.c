/* An invented panel. */
#include "../sprdfb.h"

typedef struct { unsigned int tag; unsigned char data[24]; } LCM_Init_Code;

#define LCM_SEND(count) (1 << 24 | count)
#define LCM_SLEEP(ms) (2 << 24 | ms)

static LCM_Init_Code init_data[] = {
	{LCM_SEND(5), {3, 0, 0xC7, 0x2E, 0x61}},
	{LCM_SEND(2), {0x8A, 0x05}},
	{LCM_SEND(1), {0x11}},
	{LCM_SLEEP(135)},
	{LCM_SEND(1), {0x29}},
};

static int32_t curlew_start(struct panel_spec *self)
{
	mipi_dcs_write_t send = self->info.mipi->ops->mipi_dcs_write;

	self->info.mipi->ops->mipi_set_cmd_mode();
	for (int i = 0; i < ARRAY_SIZE(init_data); i++)
		if (init_data[i].tag >> 24 == 1)
			send(init_data[i].data, init_data[i].tag & 0xFFFF);
		else
			mdelay(init_data[i].tag & 0xFFFF);
	return 0;
}

static struct panel_operations curlew_operations = { .panel_init = curlew_start };

static struct timing_rgb curlew_timing = {
	.hfp = 22, .hbp = 18, .hsync = 6, .vfp = 14, .vbp = 12, .vsync = 3,
};

static struct info_mipi curlew_link = {
	.work_mode = SPRDFB_MIPI_MODE_VIDEO, .video_bus_width = 24, .lan_number = 2,
	.phy_feq = 480 * 1000, .timing = &curlew_timing, .ops = NULL,
};

struct panel_spec curlew_spec = {
	.width = 480, .height = 800, .fps = 60, .type = LCD_MODE_DSI,
	.info = { .mipi = &curlew_link }, .ops = &curlew_operations,
};
