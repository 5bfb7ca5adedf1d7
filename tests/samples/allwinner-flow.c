/* An invented panel. */
#include "panels.h"

#define panel_reset(level) sunxi_lcd_gpio_set_value(sel, 1, level)
#define REGFLAG_DELAY 0xFE
#define REGFLAG_END_OF_TABLE 0xFF

struct LCM_setting_table {
	u8 cmd;
	u32 count;
	u8 para_list[16];
};

static struct LCM_setting_table dunlin_rows[] = {
	{0xFF, 2, {0x4A, 0x17} },
	{0x11, 0, {} },
	{REGFLAG_DELAY, REGFLAG_DELAY, {130} },
	{0x29, 0, {} },
	{REGFLAG_END_OF_TABLE, REGFLAG_END_OF_TABLE, {} }
};

static void dunlin_up(u32 sel)
{
	sunxi_lcd_power_enable(sel, 0);
	sunxi_lcd_delay_ms(12);
	panel_reset(1);
}

static void dunlin_down(u32 sel)
{
	panel_reset(0);
	sunxi_lcd_delay_ms(6);
	sunxi_lcd_power_disable(sel, 0);
}

static void dunlin_panel_init(u32 sel)
{
	struct LCM_setting_table *row;

	sunxi_lcd_dsi_clk_enable(sel);
	for (row = dunlin_rows; row->count != REGFLAG_END_OF_TABLE; row++)
		if (row->count == REGFLAG_DELAY)
			sunxi_lcd_delay_ms(row->para_list[0]);
		else
			dsi_dcs_wr(sel, row->cmd, row->para_list, row->count);
}

static void dunlin_panel_exit(u32 sel)
{
	sunxi_lcd_dsi_dcs_write_0para(sel, DSI_DCS_SET_DISPLAY_OFF);
	sunxi_lcd_delay_ms(40);
	sunxi_lcd_dsi_dcs_write_0para(sel, DSI_DCS_ENTER_SLEEP_MODE);
}

static s32 dunlin_open(u32 sel)
{
	LCD_OPEN_FUNC(sel, dunlin_up, 140);
	LCD_OPEN_FUNC(sel, dunlin_panel_init, 15);
	LCD_OPEN_FUNC(sel, sunxi_lcd_tcon_enable, 35);
	return 0;
}

static s32 dunlin_close(u32 sel)
{
	LCD_CLOSE_FUNC(sel, sunxi_lcd_tcon_disable, 0);
	LCD_CLOSE_FUNC(sel, dunlin_panel_exit, 125);
	LCD_CLOSE_FUNC(sel, dunlin_down, 0);
	return 0;
}

struct __lcd_panel dunlin_panel = {
	.name = "dunlin",
	.func = { .cfg_open_flow = dunlin_open, .cfg_close_flow = dunlin_close },
};
