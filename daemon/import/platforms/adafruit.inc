/* Adafruit's drivers, over Adafruit_SPITFT and Adafruit_ST77xx. */
enum { ST_CMD_DELAY = ARDUINO_WAITS };
extern int _width, _height, _colstart, _rowstart, _xstart, _ystart;

void adafruit_initSPI(long hertz)
{
    import_give("link", IMPORT_SPI_4WIRE);
    arduino_give("spi-max-frequency", hertz);
    if (_rst >= 0)
        import_pulse_reset(100, 100, 200);
}

void adafruit_displayInit(const u8 *list) { arduino_counted_list(list); }
void adafruit_commonInit(const u8 *list)
{
    adafruit_initSPI(import_unknown);
    if (arduino_need(list) && list)
        arduino_counted_list(list);
}

void adafruit_spiWrite(long byte) { import_data(byte); }
void adafruit_SPI_WRITE16(u16 word) { arduino_word(word); }
void adafruit_SPI_WRITE32(u32 words) { arduino_word(words >> 16), arduino_word(words & 0xFFFF); }
void adafruit_sendCommand16(long address) { arduino_refuse_address(address); }
void adafruit_writeCommand16(long address) { arduino_refuse_address(address); }
void adafruit_startWrite(void) {}
void adafruit_endWrite(void) {}

void adafruit_on(void (*entry)())
{
    arduino_is_driver = true;
    _colstart = _rowstart = 0;
    tabcolor = import_default(0);
    displayType = import_default(0x0D); /* the constructor's HX8357D */
    if (import_named(entry, "initR"))
        entry(import_default(0)); /* the green tab */
    else if (import_named(entry, "begin"))
        entry(0); /* the driver's own clock */
    else
        entry();
}

void adafruit_after(void)
{
    arduino_warn_of_sketch("Adafruit_ST7* Adafruit_ILI* Adafruit_HX8* Adafruit_GC9*");
    arduino_give("width", _width);
    arduino_give("height", _height);
    arduino_give("x-offset", _xstart);
    arduino_give("y-offset", _ystart);
}

struct import_platform adafruit_platform = {
    "adafruit", "adafruit_* st_cmd_delay", ":initR initB init begin", adafruit_on,
    .after = adafruit_after};
struct import_platform adafruit_list_platform = {
    "adafruit", "st_cmd_delay", "[*cmd* *init* generic_*", arduino_bare_list};

/* Rows up to a command 00. What bit 7 of a count means is in each driver's own loop. */
void adafruit_initcmd(const u8 *list)
{
    if (!arduino_is_bare() || !arduino_need(import_length(list)))
        return;
    bool told = import_known(import_macro("WAIT_MS"));
    int wait_ms = told ? import_macro("WAIT_MS") : 150, at = 0;
    for (int size = 1; size && at < import_length(list) - 1; at += size) {
        size = arduino_row(list + at, wait_ms);
        if (size && !list[at])
            arduino_refuse_count(list[at]);
        if (!size || !(list[at + 1] & ARDUINO_WAITS) || told)
            continue;
        if (!import_has("ili934* gc9a*"))
            import_refuse("bit 0x80 of this count asks for a wait, which each library spells in "
                          "its own way; import the array with the code that sends it, or add "
                          "--define WAIT_MS=TIME if all its waits are alike", list[at + 1]);
        import_warn("the waits are taken as 150 ms, but their length is in the driver's begin(); "
                    "--define WAIT_MS=TIME gives another", list[0]);
    }
    if (at != import_length(list) - 1 || list[at])
        arduino_refuse_count(list[at - 1]);
    import_warn("this is only the array, read as Adafruit's: rows of command, count and data, up "
                "to a 00; its driver may send more", list[0]);
}

struct import_platform adafruit_initcmd_platform = {"adafruit", NULL, "[initcmd", adafruit_initcmd};
