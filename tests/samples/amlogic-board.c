/* An invented panel. */
#include <amlogic/aml_lcd.h>

static struct lcd_power_step_s lcd_power_on_step[] = {
	{LCD_POWER_TYPE_CPU, 1, 0, 45},
	{LCD_POWER_TYPE_CPU, 0, 0, 12},
	{LCD_POWER_TYPE_CPU, 0, 1, 140},
	{LCD_POWER_TYPE_SIGNAL, 0, 0, 0},
	{LCD_POWER_TYPE_MAX, 0, 0, 0},
};
static struct lcd_power_step_s lcd_power_off_step[] = {
	{LCD_POWER_TYPE_SIGNAL, 0, 0, 0},
	{LCD_POWER_TYPE_CPU, 0, 0, 8},
	{LCD_POWER_TYPE_CPU, 1, 1, 90},
	{LCD_POWER_TYPE_MAX, 0, 0, 0},
};

struct ext_lcd_config_s ext_lcd_config[LCD_NUM_MAX] = {
	{"lcd_0", LCD_MIPI, 8,
	 480, 800, 526, 829, 6, 18, 0, 3, 12, 0,
	 0, 0, 1, 26160000, Rsv_val, Rsv_val, Rsv_val, Rsv_val, Rsv_val, Rsv_val,
	 2, 480, 0, 1, 0, 2, 1, 0, Rsv_val, Rsv_val,
	 lcd_power_on_step, lcd_power_off_step},
	{.panel_type = "invalid"},
};

static unsigned char mipi_init_on_table[DSI_INIT_ON_MAX] = {
	0x29, 3, 0xC7, 0x2E, 0x61,
	0x05, 1, 0x11,
	0xfd, 1, 130,
	0x05, 1, 0x29,
	0xff, 0,
};
static unsigned char mipi_init_off_table[DSI_INIT_OFF_MAX] = {
	0x05, 1, 0x28,
	0xfd, 1, 40,
	0x05, 1, 0x10,
	0xfd, 1, 125,
	0xff, 0,
};

static struct dsi_config_s lcd_mipi_config = {
	.dsi_init_on = &mipi_init_on_table[0],
	.dsi_init_off = &mipi_init_off_table[0],
};
