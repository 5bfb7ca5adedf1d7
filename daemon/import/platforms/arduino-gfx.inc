/* Arduino_GFX. Its drivers send through the methods of `_bus`. */
enum { GFX_NOT_DEFINED = -1 };
bool _ips = import_default(false);
extern int _rotation;

void arduino_gfx_beginWrite(void) {}
void arduino_gfx_endWrite(void) {}
void arduino_gfx_write(long byte) { import_data(byte); }
void arduino_gfx_write16(u16 word) { arduino_word(word); }
void arduino_gfx_sendData16(u16 word) { arduino_word(word); }
void arduino_gfx_writeBytes(const u8 *data, int count) { import_bytes(data, count); }
void arduino_gfx_writeC8D8(long command, long byte) { import_command(command), import_data(byte); }
void arduino_gfx_writeC8D16(long command, u16 word) { import_command(command), arduino_word(word); }
void arduino_gfx_writeC8D16D16(long command, u16 first, u16 second)
{
    import_command(command), arduino_word(first), arduino_word(second);
}
void arduino_gfx_writeC8D16D16Split(long command, u16 first, u16 second)
{
    arduino_gfx_writeC8D16D16(command, first, second);
}
void arduino_gfx_writeC8Bytes(long command, const u8 *data, int count)
{
    import_command(command), import_bytes(data, count);
}
void arduino_gfx_sendCommand16(long address) { arduino_refuse_address(address); }
void arduino_gfx_writeCommand16(long address) { arduino_refuse_address(address); }
void arduino_gfx_writeC16D16(long address) { arduino_refuse_address(address); }

/* LovyanGFX has a `_bus` too, whose writeCommand takes a number of bits. */
void arduino_gfx_writeCommand(long command, ...)
{
    import_command(command);
    if (ARRAY_SIZE(import_rest))
        import_refuse("the file does not show what writeCommand does with a second argument");
}

/* Releases number the operations differently, so they go by their names. -1 if it is none. */
int arduino_gfx_size(const u8 *op)
{
    if (import_named(*op, "BEGIN_WRITE END_WRITE"))
        return 1;
    if (import_named(*op, "WRITE_COMMAND_8 WRITE_DATA_8 DELAY"))
        return 2;
    if (import_named(*op, "WRITE_DATA_16 WRITE_C8_D8 WRITE_COMMAND_16"))
        return 3;
    if (import_named(*op, "WRITE_C8_D16 WRITE_C16_D16"))
        return 4;
    if (import_named(*op, "WRITE_BYTES WRITE_COMMAND_BYTES"))
        return 2 + op[1];
    return import_named(*op, "WRITE_C8_BYTES") ? 3 + op[2] : -1;
}

void arduino_gfx_operate(const u8 *op, int size)
{
    if (import_named(*op, "WRITE_COMMAND_16 WRITE_C16_D16"))
        arduino_refuse_address(op[1]);
    else if (import_named(*op, "DELAY") && arduino_need(op[1]))
        mdelay(op[1]);
    else if (import_named(*op, "WRITE_COMMAND_BYTES"))
        for (int i = 2; i < size; i++)
            import_command(op[i]);
    else if (import_named(*op, "WRITE_COMMAND_8 WRITE_C8_*"))
        import_command(op[1]);
    int data = import_named(*op, "WRITE_DATA_*")             ? 1
               : import_named(*op, "WRITE_BYTES WRITE_C8_D*") ? 2
               : import_named(*op, "WRITE_C8_BYTES")          ? 3
                                                              : size;
    if (data < size)
        import_bytes(op + data, size - data);
}

void arduino_gfx_batchOperation(const u8 *list, long length)
{
    if (!arduino_need(import_length(list)) || !arduino_need(length))
        return;
    if (length != import_length(list))
        return import_refuse_table("this length is not that of the array", length);
    const u8 *last = list;
    for (const u8 *op = list; op < list + length; last = op, op += arduino_gfx_size(op)) {
        int size = arduino_gfx_size(op);
        if (!arduino_need(size))
            return;
        if (size < 0 && (op == list || !import_known(*op)))
            return import_refuse_table("this is not the name of an operation, such as WRITE_C8_D8",
                                       *op);
        if (size < 0)
            return import_refuse_table("this operation has more bytes than it takes", last[1]);
        for (int i = 1; i < size; i++)
            if (i == import_length(op) ||
                import_named(op[i], "BEGIN_WRITE END_WRITE DELAY WRITE_COMMAND_* WRITE_DATA_* "
                                    "WRITE_BYTES WRITE_C8_* WRITE_C16_*"))
                return import_refuse_table("this operation has fewer bytes than it takes", op[1]);
        arduino_gfx_operate(op, size);
    }
}

/* These stand for the base class. */
void (*arduino_gfx_init)(void);

void arduino_gfx_setRotation(int rotation) { _rotation = rotation; }

bool arduino_gfx_begin(void)
{
    if (!arduino_gfx_init)
        return true; /* a sketch's call */
    void (*rotate)(int) = import_method(arduino_gfx_init, "setRotation");
    int rotation = import_macro("_rotation");
    arduino_gfx_init();
    rotate = import_known(rotate) ? rotate : NULL;
    if (rotate)
        rotate(import_known(rotation) ? rotation : 0);
    import_warn(rotate ? "the sketch decides the rotation, taken as 0 unless --define _rotation=N "
                         "is given, and the size, the offsets and the bus; Arduino_GFX goes on to "
                         "set the window with 2A, 2B and 2C"
                       : "Arduino_GFX goes on to send 36 by setRotation, which the file does not "
                         "show, and to set the window with 2A, 2B and 2C");
    return true;
}

void arduino_gfx_on(void (*init)(void))
{
    arduino_is_driver = true;
    void (*begin)(int) = import_method(arduino_gfx_init = init, "begin");
    import_known(begin) && begin ? begin(GFX_NOT_DEFINED) : arduino_gfx_begin();
}

void arduino_gfx_off(void (*init)(void))
{
    void (*off)(void) = import_method(init, "displayOff");
    if (import_known(off) && off)
        off();
}

/* A sketch's figures. The first 20 arguments of an RGB panel are pins. */
void arduino_gfx_Arduino_ESP32RGBPanel(...)
{
    const char *names[] = {"hfp", "hsw", "hbp", NULL, "vfp", "vsw", "vbp", NULL, "pixelclock"};
    for (int i = 0; i < ARRAY_SIZE(names) && ARRAY_SIZE(import_rest) >= 28; i++)
        if (names[i])
            arduino_give(names[i], import_rest[21 + i]);
}
void arduino_gfx_Arduino_ESP32DSIPanel(...)
{
    const char *names[] = {"hsw", "hbp", "hfp", "vsw", "vbp", "vfp", "pixelclock", "data_rate"};
    for (int i = 0; i < ARRAY_SIZE(names); i++)
        arduino_give(names[i], import_rest[i]);
}
void arduino_gfx_Arduino_RGB_Display(int width, int height)
{
    arduino_give("width", width), arduino_give("height", height);
}
void arduino_gfx_Arduino_DSI_Display(int width, int height)
{
    arduino_gfx_Arduino_RGB_Display(width, height);
}

/* Its rows are ESP-IDF's, of a type that the file does not declare. */
void arduino_gfx_dsi(void *rows)
{
    import_pulse_reset(5, 10, 120);
    for (int i = 0; arduino_need(import_length(rows)) && i < import_length(rows); i++)
        import_dcs(rows[i][0], rows[i][1], rows[i][2]), mdelay(rows[i][3]);
    import_give("link", IMPORT_DSI), import_give("lanes", 2), import_give("bpp", 16);
    import_construct("Arduino_ESP32DSIPanel"), import_construct("Arduino_DSI_Display");
}

/* An array that the library sends, or a driver that is not at hand. */
void arduino_gfx_array(void *list)
{
    if (import_has("batchOperation"))
        return;
    arduino_is_driver = true;
    if (import_has("lcd_init_cmd_t"))
        return arduino_gfx_dsi(list);
    bool rgb = import_has("Arduino_RGB_Display *RGBPanel st770* gc950*");
    if (rgb)
        import_pulse_reset(100, 120, 120);
    arduino_gfx_batchOperation(list, import_length(list));
    if (!rgb)
        return import_warn("this is only the array; its driver, in the .cpp, resets the panel and "
                           "sends more, such as 21 and 36");
    import_give("link", IMPORT_SPI_3WIRE), import_give("video", ARDUINO_RGB_VIDEO);
    import_construct("Arduino_ESP32RGBPanel"), import_construct("Arduino_RGB_Display");
}

void arduino_gfx_after(void)
{
    arduino_warn_of_sketch("Arduino_GFX Arduino_DataBus");
    if (!import_known(import_macro("*_TFTWIDTH")))
        return;
    import_give("link", IMPORT_SPI);
    arduino_give("width", import_macro("*_TFTWIDTH"));
    arduino_give("height", import_macro("*_TFTHEIGHT"));
}

struct import_platform arduino_gfx_platform = {
    "arduino_gfx", "arduino_gfx arduino_tft* arduino_databus batchoperation write_command_8 "
    "write_c8_* _bus *_init_operations", ":tftInit", arduino_gfx_on, arduino_gfx_off,
    .after = arduino_gfx_after};
struct import_platform arduino_gfx_array_platform = {
    "arduino_gfx", "write_command_* write_c8_* write_c16_* *_init_operations",
    "[*_operations|[*init*", arduino_gfx_array};
