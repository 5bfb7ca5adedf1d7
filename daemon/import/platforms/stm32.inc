/* The components of STM32Cube's board packages, and the HAL's DSI host. */
enum {
    HAL_OK, GPIO_PIN_RESET = 0, GPIO_PIN_SET,
    DSI_DCS_SHORT_PKT_WRITE_P0 = 0x05, DSI_DCS_SHORT_PKT_WRITE_P1 = 0x15,
    DSI_DCS_LONG_PKT_WRITE = 0x39, DSI_GEN_SHORT_PKT_WRITE_P0 = 0x03,
    DSI_GEN_SHORT_PKT_WRITE_P1 = 0x13, DSI_GEN_SHORT_PKT_WRITE_P2 = 0x23,
    DSI_GEN_LONG_PKT_WRITE = 0x29,
    DSI_SOFT_RESET = 0x01, DSI_ENTER_SLEEP_MODE = 0x10, DSI_EXIT_SLEEP_MODE,
    DSI_ENTER_NORMAL_MODE = 0x13, DSI_EXIT_INVERT_MODE = 0x20, DSI_ENTER_INVERT_MODE,
    DSI_SET_DISPLAY_OFF = 0x28, DSI_SET_DISPLAY_ON, DSI_SET_COLUMN_ADDRESS, DSI_SET_PAGE_ADDRESS,
    DSI_WRITE_MEMORY_START, DSI_SET_TEAR_OFF = 0x34, DSI_SET_TEAR_ON, DSI_SET_ADDRESS_MODE,
    DSI_SET_PIXEL_FORMAT = 0x3A, DSI_SET_TEAR_SCANLINE = 0x44,
};

int HAL_DSI_LongWrite(void *host, int channel, int type, int count, int command, u8 *data)
{
    import_give("link", IMPORT_DSI);
    import_type(type);
    import_command(command);
    return import_bytes(data, count);
}

int HAL_DSI_ShortWrite(void *host, int channel, int type, int command, int parameter)
{
    import_give("link", IMPORT_DSI);
    import_type(type);
    if (type != DSI_GEN_SHORT_PKT_WRITE_P0)
        import_command(command);
    if (type == DSI_DCS_SHORT_PKT_WRITE_P1 || type == DSI_GEN_SHORT_PKT_WRITE_P2)
        import_data(parameter);
    return HAL_OK;
}

/* The older components call the board. A short write always has a parameter. */
void DSI_IO_WriteCmd(unsigned count, u8 *bytes)
{
    import_give("link", IMPORT_DSI);
    if (count <= 1)
        import_dcs(bytes[0], bytes + 1, 1);
    else
        import_dcs(bytes[count], bytes, count);
}

/* These concern only the host. */
int HAL_DSI_Start(void) { return HAL_OK; }
int HAL_DSI_Stop(void) { return HAL_OK; }
void LCD_IO_Init(void) {}

void osDelay(long time)
{
    mdelay(time);
    import_warn("osDelay is taken to count milliseconds; in CMSIS-RTOS 2 it counts ticks");
}

void LCD_IO_WriteMultipleData(u8 *data, unsigned count)
{
    if (count > 1)
        import_refuse("the board decides in what order these bytes are sent");
    import_bytes(data, count);
}

/* The newer ones call their _reg.c. What a count means there depends on the controller. */
int stm32_write_dsi(int command, u8 *data, unsigned count)
{
    import_give("link", IMPORT_DSI);
    if (count == 1 && !import_known(data[1]))
        import_warn("the first byte is taken, but ST's boards send the second for a count of 1");
    else if (count <= 1)
        return import_dcs(command, data + count, 1);
    return import_dcs(command, data, count);
}

int otm8009a_write_reg(void *bus, int command, u8 *data, unsigned count)
{
    return stm32_write_dsi(command, data, count);
}

int nt35510_write_reg(void *bus, int command, u8 *data, unsigned count)
{
    return stm32_write_dsi(command, data, count);
}

int st7735_send_data(void *bus, u8 *data, unsigned count) { return import_bytes(data, count); }

int st7735_write_reg(void *bus, int command, u8 *data, unsigned count)
{
    import_command(command);
    return import_bytes(data, count);
}

/* This one is on a 16-bit bus and counts words. It sends a command by itself as data. */
int st7789h2_write_reg(void *bus, int command, u8 *words, unsigned count)
{
    import_command(command);
    for (unsigned i = 0; i < count; i++)
        import_data(words[2 * i]);
    return 0;
}

int st7789h2_send_data(void *bus, u8 *words, unsigned count)
{
    return st7789h2_write_reg(bus, words[0], words + 2, count - 1);
}

/* The application gives the colour coding and the orientation. */
void stm32_old_on(void (*init)()) { init(import_default(0), import_default(0)); }
void stm32_dsi_on(void (*init)()) { init(calloc(1, 1), import_default(0), import_default(0)); }

/* Here the colour coding is the parameter of 3A. */
void stm32_dbi_on(void (*init)())
{
    init(calloc(1, 1), import_default(MIPI_DCS_PIXEL_FMT_16BIT), import_default(0));
    import_warn("the board may send more after this, such as display on (dcs 29)");
}

void stm32_off(void)
{
    void (*off)() = import_hook(".displayoff|*_displayoff");
    if (off)
        off(calloc(1, 1));
}

struct import_platform stm32_old = {
    "stm32", "dsi_io_writecmd lcd_io_writereg", "main|*_init", stm32_old_on, stm32_off};
struct import_platform stm32_dsi = {
    "stm32", "otm8009a_write_reg nt35510_write_reg", "*_init", stm32_dsi_on, stm32_off};
struct import_platform stm32_dbi = {
    "stm32", "st7735_object_t st7789h2_object_t", "*_init", stm32_dbi_on, stm32_off};
struct import_platform stm32_hal = {
    "stm32", "hal_dsi_shortwrite hal_dsi_longwrite", "main|*_init", stm32_old_on};
