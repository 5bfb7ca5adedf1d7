/* Invented panel. An application that drives SPI itself; bit 7 of a size asks for a wait. */
typedef struct {
    uint8_t cmd;
    uint8_t data[16];
    uint8_t size;
} lcd_init_cmd_t;

DRAM_ATTR static const lcd_init_cmd_t glass_init_cmds[] = {
    {0xC6, {0x1B, 0x40}, 2},
    {0x3A, {0x55}, 1},
    {0x11, {0}, 0x80},
    {0x29, {0}, 0x80},
    {0, {0}, 0xff},
};

static void put(spi_device_handle_t spi, const uint8_t *bytes, int count, int is_data)
{
    spi_transaction_t t;
    if (count == 0)
        return;
    memset(&t, 0, sizeof(t));
    t.length = count * 8;
    t.tx_buffer = bytes;
    t.user = (void *)is_data;
    spi_device_polling_transmit(spi, &t);
}

void lcd_init(spi_device_handle_t spi)
{
    gpio_set_direction(PIN_NUM_RST, GPIO_MODE_OUTPUT);
    gpio_set_level(PIN_NUM_RST, 0);
    vTaskDelay(30 / portTICK_PERIOD_MS);
    gpio_set_level(PIN_NUM_RST, 1);
    vTaskDelay(60 / portTICK_PERIOD_MS);
    for (int i = 0; glass_init_cmds[i].size != 0xff; i++) {
        put(spi, &glass_init_cmds[i].cmd, 1, 0);
        put(spi, glass_init_cmds[i].data, glass_init_cmds[i].size & 0x1F, 1);
        if (glass_init_cmds[i].size & 0x80)
            vTaskDelay(130 / portTICK_PERIOD_MS);
    }
}
