/* Invented panel. A whole LCM driver, for the boot loader and the kernel, with a bias chip. */
#include "lcm_drv.h"

#define FRAME_WIDTH  (720)
#define FRAME_HEIGHT (1500)
#define REGFLAG_DELAY        0xFFFC
#define REGFLAG_END_OF_TABLE 0xFFFD

#ifdef BUILD_LK
#define LCM_LOGI(text, args...) dprintf(0, text, ##args)
#else
#define LCM_LOGI(text, args...) pr_debug(text, ##args)
#endif

static struct LCM_UTIL_FUNCS lcm_util;
#define SET_RESET_PIN(v) (lcm_util.set_reset_pin((v)))
#define MDELAY(n)        (lcm_util.mdelay(n))

struct LCM_setting_table {
	unsigned int cmd;
	unsigned char count;
	unsigned char para_list[64];
};

static struct LCM_setting_table init_for_commands[] = {
	{0x62, 1, {0x10}},
	{0x11, 0, {}},
};

static struct LCM_setting_table init_for_video[] = {
	{0x62, 1, {0x13}},
	{0x74, 2, {0x2D, 0x81}},
	{0x11, 0, {}},
	{REGFLAG_DELAY, 110, {}},
	{0x29, 0, {}},
	{REGFLAG_END_OF_TABLE, 0, {}},
};

static struct LCM_setting_table going_down[] = {
	{0x28, 0, {}},
	{REGFLAG_DELAY, 25, {}},
	{0x10, 0, {}},
	{REGFLAG_DELAY, 90, {}},
};

static void send_rows(struct LCM_setting_table *row, unsigned int left)
{
	for (; left; left--, row++) {
		if (row->cmd == REGFLAG_DELAY)
			MDELAY(row->count);
		else if (row->cmd != REGFLAG_END_OF_TABLE)
			lcm_util.dsi_set_cmdq_V2(row->cmd, row->count, row->para_list, 1);
	}
}

static void lcm_set_util_funcs(const struct LCM_UTIL_FUNCS *util)
{
	memcpy(&lcm_util, util, sizeof(struct LCM_UTIL_FUNCS));
}

static void lcm_get_params(struct LCM_PARAMS *params)
{
	memset(params, 0, sizeof(struct LCM_PARAMS));
	params->type = LCM_TYPE_DSI;
	params->width = FRAME_WIDTH;
	params->height = FRAME_HEIGHT;
	params->dsi.mode = lcm_dsi_mode = SYNC_PULSE_VDO_MODE;
	params->dsi.LANE_NUM = LCM_FOUR_LANE;
	params->dsi.data_format.format = LCM_DSI_FORMAT_RGB888;
	params->dsi.vertical_sync_active = 3;
	params->dsi.vertical_backporch = 13;
	params->dsi.vertical_frontporch = 17;
	params->dsi.horizontal_sync_active = 12;
	params->dsi.horizontal_backporch = 44;
	params->dsi.horizontal_frontporch = 52;
#ifndef CONFIG_FPGA_EARLY_PORTING
	params->dsi.PLL_CLOCK = 231;
#endif
}

static void lcm_init_power(void)
{
	int ret;

	lcm_util.set_gpio_lcd_enp_bias(1);
#ifdef BUILD_LK
	ret = TPS65132_write_byte(0x00, 0x0D);
#else
	ret = tps65132_write_bytes(0x00, 0x0D);
#endif
	if (ret < 0)
		LCM_LOGI("no bias\n");
	MDELAY(7);
}

static void lcm_init(void)
{
	SET_RESET_PIN(0);
	MDELAY(3);
	SET_RESET_PIN(1);
	MDELAY(35);
	if (lcm_dsi_mode == CMD_MODE)
		send_rows(init_for_commands, ARRAY_SIZE(init_for_commands));
	else
		send_rows(init_for_video, ARRAY_SIZE(init_for_video));
}

static void lcm_suspend(void)
{
	send_rows(going_down, ARRAY_SIZE(going_down));
	SET_RESET_PIN(0);
	MDELAY(4);
}

struct LCM_DRIVER kq72_lcm_drv = {
	.name = "kq72",
	.set_util_funcs = lcm_set_util_funcs,
	.get_params = lcm_get_params,
	.init_power = lcm_init_power,
	.init = lcm_init,
	.suspend = lcm_suspend,
};
