/* CircuitPython's board.c. packed_sequence.c reads the same bytes from Python. */
enum { NO_BRIGHTNESS_COMMAND = 0x100 };

/* An entry is a command, a count, the parameters, and milliseconds if the count has bit 7. */
int circuitpython_size(const u8 *entry) { return 2 + (entry[1] & 0x7F) + (entry[1] >> 7); }

/* For each byte, whether it is the first of its line. */
bool *packed_line_starts(const u8 *bytes, int length, int (*size_of)(const u8 *))
{
    bool *starts = calloc(1, 1);
    for (int i = 0, line = 0, entry = 0; i < length; i++) {
        /* A name's value was written further up. As a command, it is in the line of its count. */
        int own = import_line(bytes[i]);
        if (i == entry && i + 1 < length) {
            own = own < line || !i ? max(own, import_line(bytes[i + 1])) : own;
            entry += size_of(bytes + i);
        }
        starts[i] = own > line;
        line = max(own, line);
    }
    return starts;
}

/*
 * A wrong count shifts all that follows it, and the result may still end where the bytes do. So
 * where most lines hold one entry each, the counts are held against the lines. ESPHome uses it too.
 */
void packed_check(const u8 *bytes, int length, int (*size_of)(const u8 *))
{
    bool *starts = packed_line_starts(bytes, length, size_of);
    int balance = 0;
    for (int end = length, at = length - 1; at >= 0; at--)
        if (starts[at])
            balance += at + 1 < end && at + size_of(bytes + at) == end ? 1 : -1, end = at;
    starts[length] = true;
    for (int at = 0, first = 0, end = 0; at < length; at = end) {
        end = at + 1 < length ? at + size_of(bytes + at) : length + 1;
        first = starts[at] || balance < 0 ? at : first;
        int rest = at + 1;
        while (rest < length && !starts[rest])
            rest++;
        const u8 *count = bytes + min(first + 1, length - 1);
        if (end > length)
            import_refuse_table("by this count or one before it, a command runs past the end",
                                *count);
        else if (balance >= 0 && rest < end && !(first == at && starts[end]))
            import_refuse_table("this count ends its command in the middle of a line", *count);
        else if (balance >= 0 && rest + 1 < end && rest + size_of(bytes + rest) == end)
            import_warn("this count takes in what looks like a command", *count);
        else if (first != at && starts[end])
            import_warn("by its counts, this line has more than one command", *count);
    }
}

void circuitpython_send(const u8 *bytes, int length)
{
    for (int i = 0; i < length; i++)
        if (!import_known(bytes[i]))
            return import_refuse_table("", bytes[i]);
    packed_check(bytes, length, circuitpython_size);
    for (const u8 *entry = bytes; entry < bytes + length; entry += circuitpython_size(entry)) {
        import_write(entry[0], entry + 2, entry[1] & 0x7F);
        const u8 *time = entry + circuitpython_size(entry) - 1;
        if (entry[1] & 0x80)
            mdelay(*time == 255 ? 500 : *time);
    }
}

void ANY_fourwire_construct(void *self, void *spi, void *dc, void *cs, void *reset, int hertz)
{
    import_give("link", import_known(dc) && !dc ? IMPORT_SPI_3WIRE : IMPORT_SPI_4WIRE);
    import_give("max_speed_hz", hertz);
    if (!import_known(reset) || reset)
        import_pulse_reset(0, 1, 1);
}

/* Old releases have a scroll command before the sequence, and auto_brightness after brightness. */
void circuitpython_display(const long *all, int count)
{
    int at = 16 + !import_known(sizeof *all[16]);
    bool turned = all[6] % 180;
    import_give("width", all[2 + turned]);
    import_give("height", all[3 - turned]);
    import_give("x-offset", all[4]);
    import_give("y-offset", all[5]);
    circuitpython_send(all[at], all[at + 1]);
    import_warn("CircuitPython also waits 10 ms after each command that has no wait of its own");
    int as_commands = at == 16 ? 22 : 24;
    if (as_commands < count && all[as_commands])
        import_warn("this display takes its parameters as commands, with D/C low");
    if (import_known(all[at + 2]) && !all[at + 2] && all[at + 3] != NO_BRIGHTNESS_COMMAND)
        import_warn("CircuitPython then sends the brightness_command, which is left out");
}
void common_hal_busdisplay_busdisplay_construct(...)
{
    circuitpython_display(import_rest, ARRAY_SIZE(import_rest));
}
void common_hal_displayio_display_construct(...)
{
    circuitpython_display(import_rest, ARRAY_SIZE(import_rest));
}

typedef struct { void *buf; size_t len; } mp_buffer_info_t;

/* The first sequence is the expander's own. */
void dotclockframebuffer_ioexpander_send_init_sequence(void *bus, void *own,
                                                       mp_buffer_info_t *panel)
{
    import_give("link", IMPORT_SPI_3WIRE);
    if (import_known(bus->reset_mask) && bus->reset_mask)
        import_pulse_reset(0, 10, 100);
    circuitpython_send(panel->buf, panel->len);
}

void common_hal_dotclockframebuffer_framebuffer_construct(...)
{
    static const char *names[] = {
        "pixelclock", "hactive", "vactive", "hsync_len", "hback_porch", "hfront_porch",
        "hsync-active", "vsync_len", "vback_porch", "vfront_porch", "vsync-active"};
    import_give("video", 2);
    for (int i = 0; i < ARRAY_SIZE(names); i++)
        import_give(names[i], import_rest[11 + i]);
    import_give("de-active", !import_rest[22]);
    import_give("pixelclk-active", import_rest[23]);
}

/* What only makes objects and buses. */
#define MP_OBJ_FROM_PTR(pointer) (pointer)
void *displayio_native_init(void) { return malloc(1); }
void *allocate_display(void) { return malloc(1); }
void *allocate_display_bus(void) { return malloc(1); }
void *common_hal_board_create_spi(void) { return malloc(1); }
void *common_hal_board_create_i2c(void) { return malloc(1); }
void common_hal_busio_spi_construct(void) {}
void common_hal_busio_spi_never_reset(void) {}
void common_hal_busio_i2c_construct(void) {}
void common_hal_busio_i2c_deinit(void) {}
void common_hal_never_reset_pin(void) {}
void common_hal_framebufferio_framebufferdisplay_construct(void) {}
int MP_ARRAY_SIZE(void) { return import_unknown; }

void circuitpython_on(void (*init)(void)) { init(); }

/* An array without the code around it. */
void circuitpython_excerpt_on(const u8 *bytes)
{
    import_warn("nothing in this file sends this array: it is read as CircuitPython would, which "
                "also waits 10 ms after each command that has no wait of its own");
    int length = 0;
    while (import_known(bytes[length]) || import_line(bytes[length]))
        length++;
    circuitpython_send(bytes, length);
}

struct import_platform circuitpython_board = {
    "circuitpython", "common_hal_* dotclockframebuffer_*", "board_init|display_init",
    circuitpython_on};
struct import_platform circuitpython_excerpt = {
    "circuitpython", "display_init_sequence", "[display_init_sequence", circuitpython_excerpt_on};
