/* The arrays of ESPHome's ili9xxx_init.h, which does not include the header with these names. */
enum {
    ILI9XXX_SWRESET = 0x01, ILI9XXX_SLPIN = 0x10, ILI9XXX_SLPOUT, ILI9XXX_PTLON, ILI9XXX_NORON,
    ILI9XXX_INVOFF = 0x20, ILI9XXX_INVON, ILI9XXX_GAMMASET = 0x26, ILI9XXX_DISPOFF = 0x28,
    ILI9XXX_DISPON, ILI9XXX_CASET, ILI9XXX_PASET, ILI9XXX_RAMWR, ILI9XXX_MADCTL = 0x36,
    ILI9XXX_VSCRSADD, ILI9XXX_IDMOFF, ILI9XXX_IDMON, ILI9XXX_PIXFMT, ILI9XXX_COLMOD = 0x3A,
    ILI9XXX_WRDISBV = 0x51, ILI9XXX_WRCTRLD = 0x53, ILI9XXX_IFMODE = 0xB0, ILI9XXX_FRMCTR1,
    ILI9XXX_FRMCTR2, ILI9XXX_FRMCTR3, ILI9XXX_INVCTR, ILI9XXX_DFUNCTR = 0xB6, ILI9XXX_ETMOD,
    ILI9XXX_PWCTR1 = 0xC0, ILI9XXX_PWCTR2, ILI9XXX_PWCTR3, ILI9XXX_PWCTR4, ILI9XXX_PWCTR5,
    ILI9XXX_VMCTR1, ILI9XXX_IFCTR, ILI9XXX_VMCTR2, ILI9XXX_GMCTR, ILI9XXX_SETEXTC = 0xC8,
    ILI9XXX_PWSET = 0xD0, ILI9XXX_VMCTR, ILI9XXX_PWSETN, ILI9XXX_GMCTRP1 = 0xE0, ILI9XXX_GMCTRN1,
    ILI9XXX_CSCON = 0xF0, ILI9XXX_ADJCTL3 = 0xF7, ILI9XXX_DELAY_FLAG = 0xFF,
};
#define ILI9XXX_DELAY(ms) (ms) | 0x80, ILI9XXX_DELAY_FLAG

/* A command, a count and the parameters; bit 7 of the count is 150 ms. Or a time, and the flag. */
int esphome_size(const u8 *entry) { return entry[1] == 0xFF ? 2 : 2 + (entry[1] & 0x7F); }

void esphome_on(const u8 *bytes)
{
    int length = 0;
    while (import_known(bytes[length]))
        length++;
    if (import_line(bytes[length]) || !length)
        return import_refuse_table("", bytes[length]);
    if (bytes[--length])
        return import_refuse_table("the array does not end with 0x00", bytes[length]);
    packed_check(bytes, length, esphome_size);

    import_give("link", IMPORT_SPI_4WIRE);
    import_pulse_reset(0, 20, 20);
    const u8 *entry = bytes;
    for (; entry < bytes + length && entry[0]; entry += esphome_size(entry)) {
        if (entry[1] != 0xFF)
            import_write(entry[0], entry + 2, entry[1] & 0x7F);
        if (entry[1] & 0x80)
            mdelay(entry[1] == 0xFF ? entry[0] & 0x7F : 150);
    }
    if (entry < bytes + length)
        import_warn("ESPHome takes this 0x00 for the end, so the rest is left out", entry[0]);
    import_warn("ESPHome then sends what the YAML decides, which is left out: its init_sequence, "
                "the pixel format (3A), the orientation (36) and the inversion (20 or 21)",
                bytes[length]);
}

struct import_platform esphome_arrays = {"esphome", "ili9xxx*", "[initcmd_*", esphome_on};
