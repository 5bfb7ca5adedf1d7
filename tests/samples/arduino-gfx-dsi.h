// Invented tables for Arduino_DSI_Display.
static const lcd_init_cmd_t qx7600_init_operations[] = {
    {0xE7, (uint8_t[]){0x3C, 0x02}, 2, 0},
    {0x11, (uint8_t[]){0x00}, 0, 120},
    {0x29, (uint8_t[]){0x00}, 1, 20},
};

static const lcd_init_cmd_t qx7700_init_operations[] = {
    {0x11, NULL, 0, 120},
};
