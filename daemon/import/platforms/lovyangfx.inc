/* LovyanGFX. Each class with a getInitCommands is a panel. */
enum { CMD_INIT_DELAY = ARDUINO_WAITS, LOVYANGFX_BUS_PIN = 1000 };

const u8 *(*lovyangfx_lists)(int);
int lovyangfx_lists_sent;
extern u8 **_lines_buffer;

/* Rows up to FF FF. */
void lovyangfx_command_list(const u8 *list)
{
    lovyangfx_lists_sent++;
    if (!arduino_need(import_length(list)))
        return;
    int at = 0, end = import_length(list) - 2;
    if (end < 0 || !arduino_need(list[end] & list[end + 1]) || (list[end] & list[end + 1]) != 0xFF)
        return import_refuse_table("this list does not end in 0xFF, 0xFF", list[end + 1]);
    for (int size = 1; size && at < end; at += size) {
        if (arduino_need(list[at] & list[at + 1]) && (list[at] & list[at + 1]) == 0xFF)
            return import_warn("the rows after this end mark are not sent", list[at]);
        size = arduino_row(list + at, 0);
    }
    if (at != end)
        arduino_refuse_count(list[at - 1]);
}

/* The low byte goes first. A panel counts bytes, and its bus counts bits. */
void lovyangfx_writeData(u32 data, int length)
{
    if (!arduino_need(length))
        return;
    for (int i = 0; i < (length < 8 ? length : length / 8); i++)
        import_data(data >> 8 * i & 0xFF);
}
void lovyangfx_writeCommand(long command, int length)
{
    if (arduino_need(length) && length != 1 && length != 8)
        arduino_refuse_address(command);
    import_command(command);
}
void lovyangfx_write_command(long command) { import_command(command); }

/* The lines of a bus that a panel works by hand are no steps. */
void lovyangfx_set_pin(int pin, int level)
{
    if (import_named(pin, "*rst* *reset*"))
        set_reset(level);
    else if (!import_known(pin) || pin != LOVYANGFX_BUS_PIN)
        set_power(level);
}
void lovyangfx_gpio_lo(int pin) { lovyangfx_set_pin(pin, LOW); }
void lovyangfx_gpio_hi(int pin) { lovyangfx_set_pin(pin, HIGH); }
void lovyangfx_restore(void) {}
void lovyangfx_startWrite(void) {}
void lovyangfx_endWrite(void) {}
void *lovyangfx_heap_alloc_dma(void) { return calloc(1, 1); }
void *lovyangfx_getDMABuffer(void) { return calloc(1, 1); }

/* These stand for the base classes, of which only Panel_LCD sends the lists. */
const u8 *lovyangfx_getInitCommands(int number) { return lovyangfx_lists(number); }

bool lovyangfx_init(void)
{
    import_pulse_reset(0, 8, 64);
    return true;
}

bool lovyangfx_Panel_LCD_init(void)
{
    lovyangfx_init();
    for (int i = 0; arduino_need(lovyangfx_lists(i)) && lovyangfx_lists(i); i++)
        lovyangfx_command_list(lovyangfx_lists(i));
    import_warn("LovyanGFX goes on to send 20 or 21, 3A for the colour depth (55, or 66 above 16 "
                "bits) and 36 for the rotation; add them here, as the sketch sets them. It also "
                "decides the size, the offsets and the bus");
    import_give("link", IMPORT_SPI);
    return true;
}

void lovyangfx_on(const u8 *(*lists)(int))
{
    bool (*init)(bool) = import_method(lovyangfx_lists = lists, "init");
    _config_detail.pin_cs = _config_detail.pin_sclk = _config_detail.pin_mosi = LOVYANGFX_BUS_PIN;
    import_quietly(LISTEN_NOTHING, import_method(lists, NULL), NULL);
    if (!import_known(init)) {
        import_warn("this class has an init of its own, which may send more, or send the lists in "
                    "another way; join the file with its .cpp", lists);
        init = NULL;
    }
    init ? init(true) : lovyangfx_Panel_LCD_init();
    if (!import_known(lovyangfx_lists_sent) || !lovyangfx_lists_sent)
        import_refuse_table("the file does not show where init sends the lists of this class",
                            lists);
    if (import_has("Panel_RGB"))
        import_give("link", IMPORT_SPI_3WIRE), import_give("video", ARDUINO_RGB_VIDEO);
    else if (import_known(_cfg.panel_height) && !import_known(_cfg.panel_width))
        _cfg.panel_width = 240; /* the base's */
}

void lovyangfx_bare_list(const u8 *list)
{
    if (!arduino_is_bare())
        return;
    lovyangfx_command_list(list);
    import_warn("this is only the array; its class may have more lists, and LovyanGFX goes on to "
                "send 20 or 21, 3A and 36", list[0]);
}

void lovyangfx_after(void)
{
    arduino_warn_of_sketch("LGFX*");
    arduino_give("width", _cfg.panel_width);
    arduino_give("height", _cfg.panel_height);
}

struct import_platform lovyangfx_platform = {
    "lovyangfx", "lgfx getinitcommands cmd_init_delay", ":getInitCommands|getInitCommands",
    lovyangfx_on, .after = lovyangfx_after};
struct import_platform lovyangfx_list_platform = {
    "lovyangfx", "cmd_init_delay", "[list* *cmd* *init*", lovyangfx_bare_list};
