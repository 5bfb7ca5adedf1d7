/* Amlogic's C is only data, which tree_board.c reads. These have the numbers of a device tree. */
enum {
    LCD_POWER_TYPE_CPU, LCD_POWER_TYPE_PMU, LCD_POWER_TYPE_SIGNAL, LCD_POWER_TYPE_EXTERN,
    LCD_POWER_TYPE_MAX = 0xFF, LCD_EXTERN_I2C = 0, LCD_EXTERN_SPI, LCD_EXTERN_MIPI,
    LCD_EXT_CMD_TYPE_GPIO = 0xF0, LCD_EXT_CMD_TYPE_CHECK = 0xFC, LCD_EXT_CMD_TYPE_DELAY,
    LCD_EXT_CMD_TYPE_END = 0xFF, Rsv_val = 0xFF,
};
