/* What Arduino's display libraries share. */
enum { LOW, HIGH };

/* The standard commands and the bits of 36, by the names that have one value for every chip. */
enum {
    ANY_NOP = 0x00, ANY_SWRESET = 0x01, ANY_SWRST = 0x01, ANY_SLPIN = 0x10, ANY_SLPOUT, ANY_PTLON,
    ANY_NORON, ANY_INVOFF = 0x20, ANY_INVON, ANY_DISPOFF = 0x28, ANY_DISPON, ANY_CASET, ANY_RASET,
    ANY_PASET = 0x2B, ANY_RAMWR, ANY_PTLAR = 0x30, ANY_VSCRDEF = 0x33, ANY_TEOFF, ANY_TEON,
    ANY_MADCTL, ANY_VSCRSADD, ANY_IDMOFF, ANY_IDMON, ANY_COLMOD, ANY_PIXFMT = 0x3A,
    ANY_PIXSET = 0x3A, ANY_TEARLINE = 0x44, ANY_WRDISBV = 0x51, ANY_WRCTRLD = 0x53,

    MADCTL_MY = 0x80, ANY_MADCTL_MY = 0x80, ANY_MAD_MY = 0x80,
    MADCTL_MX = 0x40, ANY_MADCTL_MX = 0x40, ANY_MAD_MX = 0x40,
    MADCTL_MV = 0x20, ANY_MADCTL_MV = 0x20, ANY_MAD_MV = 0x20,
    MADCTL_ML = 0x10, ANY_MADCTL_ML = 0x10, ANY_MAD_ML = 0x10,
    MADCTL_BGR = 0x08, ANY_MADCTL_BGR = 0x08, ANY_MAD_BGR = 0x08,
    MADCTL_MH = 0x04, ANY_MADCTL_MH = 0x04, ANY_MAD_MH = 0x04,
    MADCTL_RGB = 0x00, ANY_MADCTL_RGB = 0x00, ANY_MAD_RGB = 0x00,
};
enum { ARDUINO_WAITS = 0x80, ARDUINO_RGB_VIDEO = 2 };

/* A sketch that has no reset pin passes -1. */
int _rst = import_default(1);

u8 pgm_read_byte(const u8 *address) { return import_known(address) ? *address : address; }

bool arduino_need(long value)
{
    if (!import_known(value))
        import_refuse_table("", value);
    return import_known(value);
}

void arduino_refuse_address(long address)
{
    import_refuse_table("this has a 16-bit address, and a step's command is one byte", address);
}

void arduino_word(u16 word) { import_data(word >> 8), import_data(word & 0xFF); }

/* What is not known is left for the writes to tell. */
void arduino_give(const char *name, long value)
{
    if (import_known(value))
        import_give(name, value);
}

/* Whether the file shows an array without any code that sends it. */
bool arduino_is_bare(void)
{
    return !import_has("void return for while commandList command_list displayInit commonInit");
}

/* Whether the table is what a library sends, and not what a sketch adds to that. */
bool arduino_is_driver;

bool arduino_warn_of_sketch(const char *display_names)
{
    if (arduino_is_driver || !import_has("setup") || !import_has(display_names))
        return false;
    import_warn("these are only the sketch's own writes: the library resets the panel and sends "
                "its own table in begin() or init(), and more in calls such as setRotation()");
    return true;
}

/* A wrong count shifts all rows after it. The first to end in mid-line is likely to have it. */
const u8 *arduino_suspect;

void arduino_check_row(const u8 *row, int size)
{
    bool is_one_line =
        !import_known(row[-1]) && import_line(row[0]) == import_line(row[import_length(row) - 1]);
    if (arduino_suspect || is_one_line || import_length(row) <= size + 2 ||
        import_line(row[-1]) == import_line(row[0]) ||
        import_line(row[size - 1]) != import_line(row[size]))
        return;
    arduino_suspect = row;
    import_warn("this row ends in the middle of a line; is its count right?", row[1]);
}

void arduino_refuse_count(long count)
{
    import_refuse_table("the rows do not end where the list does, so a count is wrong, likely this "
                        "one", arduino_suspect ? arduino_suspect[1] : count);
}

/*
 * Sends a row of command, count and data, and gives its size, or 0 after a refusal. Bit 7 of the
 * count asks for a wait: `wait_ms`, or if that is 0, a byte after the data, where 255 means 500.
 */
int arduino_row(const u8 *row, int wait_ms)
{
    arduino_is_driver = true;
    if (import_length(row) < 2)
        return arduino_refuse_count(row[-1]), 0;
    if (!arduino_need(row[0]) || !arduino_need(row[1]))
        return 0;
    bool waits = row[1] & ARDUINO_WAITS;
    int count = row[1] & ~ARDUINO_WAITS, size = 2 + count + (waits && !wait_ms);
    if (size > import_length(row))
        return arduino_refuse_count(row[1]), 0;
    import_write(row[0], row + 2, count);
    if (waits && !wait_ms && arduino_need(row[size - 1]))
        mdelay(row[size - 1] == 255 ? 500 : row[size - 1]);
    else if (waits)
        mdelay(wait_ms);
    arduino_check_row(row, size);
    return size;
}

/* The number of rows comes first. */
void arduino_counted_list(const u8 *list)
{
    if (!arduino_need(import_length(list)) || !arduino_need(list[0]))
        return;
    int at = 1, rows = 0;
    for (int size = 1; size && at < import_length(list); at += size, rows++)
        size = arduino_row(list + at, 0);
    if (rows != list[0])
        arduino_refuse_count(list[0]);
}

void arduino_bare_list(const u8 *list)
{
    if (!arduino_is_bare())
        return;
    arduino_counted_list(list);
    import_warn("this is only the array; its driver may send more lists and writes", list[0]);
}

/* Adafruit's may have data and their count. Arduino_GFX's is followed by sendData. */
void sendCommand(long command, ...)
{
    import_command(command);
    if (!ARRAY_SIZE(import_rest))
        return;
    const u8 *data = import_rest[0];
    if (ARRAY_SIZE(import_rest) != 2)
        import_refuse("sendCommand takes a command alone, or with its data and their count");
    import_bytes(data, import_rest[1]);
    /* The driver's own loop over a list has no check of its counts. */
    if (import_known(import_length(data)) && import_known(data[-2]) && data[-2] == command &&
        data[-1] == import_rest[1])
        arduino_check_row(data - 2, 2 + import_rest[1]);
}
void sendData(long data, ...)
{
    if (ARRAY_SIZE(import_rest))
        import_bytes((u8 *)data, import_rest[0]);
    else
        import_data(data);
}
