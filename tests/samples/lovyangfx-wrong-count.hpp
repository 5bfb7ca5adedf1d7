// Invented. The row for B4 has a byte more than its count says.
static constexpr uint8_t list0[] = {
    0xB2, 1, 0x19,
    0xB4, 2, 0x07, 0x21, 0x3E,
    CMD_SLPOUT, CMD_INIT_DELAY, 120,
    CMD_DISPON, 0,
    0xFF, 0xFF };
