/* ESP-IDF's esp_lcd. */
enum {
    ESP_OK, ESP_FAIL = -1, portTICK_PERIOD_MS = 1, portTICK_RATE_MS = 1,
    LCD_CMD_NOP = 0x00, LCD_CMD_SWRESET, LCD_CMD_SLPIN = 0x10, LCD_CMD_SLPOUT, LCD_CMD_PTLON,
    LCD_CMD_NORON, LCD_CMD_INVOFF = 0x20, LCD_CMD_INVON, LCD_CMD_GAMSET = 0x26,
    LCD_CMD_DISPOFF = 0x28, LCD_CMD_DISPON, LCD_CMD_CASET, LCD_CMD_RASET, LCD_CMD_RAMWR,
    LCD_CMD_TEOFF = 0x34, LCD_CMD_TEON, LCD_CMD_MADCTL, LCD_CMD_IDMOFF = 0x38, LCD_CMD_IDMON,
    LCD_CMD_COLMOD, LCD_CMD_WRDISBV = 0x51,
};

#define ESP_IDF_VERSION_VAL(a, b, c) ((a) << 16 | (b) << 8 | (c))
#define ESP_ERROR_CHECK(call) (call)
#define ESP_RETURN_ON_ERROR(call, ...) (call)
#define ESP_GOTO_ON_ERROR(call, ...) (call)

typedef struct { int cmd; const void *data; size_t data_bytes; unsigned delay_ms; } ANY_lcd_init_cmd_t;

long pdMS_TO_TICKS(long time) { return time; }

int esp_lcd_panel_io_tx_param(void *io, int command, const void *data, size_t count)
{
    return import_dcs(command, data, count);
}
