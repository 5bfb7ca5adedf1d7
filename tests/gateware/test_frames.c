#include "rig.h"

#include <inttypes.h>

RIG_SUITE(frames);

Test(frames, every_register_but_the_id_is_zero_after_loading)
{
    /* Loading ends with clocks under a low chip select, which are no frame. */
    board.in.cs_n = false;
    board_load(&board);
    for (int n = 0; n < 100; n++)
        board_shift(&board, false, PICOS(MICROSECOND) / 6);

    cr_assert_eq(frame_read(&board, ID), 0x50424E04);
    for (unsigned address = STATUS; address < ADDRESS_COUNT; address++)
        cr_assert_eq(frame_read(&board, address), 0, "register %02X", address);
}

Test(frames, an_older_bitstream_is_refused)
{
    const struct attachment again = {fpga->instrument, ftdi.clock, &ftdi.ports, channel};
    struct err err = {0};

    ftdi.outdated_loads = 2;
    cr_assert_null(fpga->driver->open(&again, &err));
    cr_assert_str_eq(err.text, "the bitstream is of version 1, and 4 is needed; rebuild it");
}

static uint32_t readable_bits(unsigned address)
{
    if (address >= FIRST_STEP_PINS && address < FIRST_STEP_PINS + 2 * DEADMAN_MAX_STEPS)
        return address % 2 ? 0x80FFFFFF : 0xFFFFFFFF;
    return address == DRIVE ? 0xFFFF : address == VIDEO ? 0x7FF : address == STEPS ? 0x1F : 0;
}

/* These show in each other, and have their own tests. */
static bool sets_latch(unsigned address)
{
    return address == PINS || address == FIRST_PWM || address == SECOND_PWM;
}

Test(frames, each_register_keeps_its_own_documented_bits)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    uint32_t values[ADDRESS_COUNT];

    for (unsigned address = DRIVE; address < ADDRESS_COUNT; address++)
        values[address] = sets_latch(address) ? 0 : g_rand_int(random);
    for (int inverted = 0; inverted < 2; inverted++) {
        for (unsigned address = DRIVE; address < ADDRESS_COUNT; address++)
            frame_write(&board, address, values[address] ^= sets_latch(address) ? 0 : ~0U);
        for (unsigned address = DRIVE; address < ADDRESS_COUNT; address++)
            cr_assert_eq(frame_read(&board, address), values[address] & readable_bits(address),
                         "register %02X", address);
    }
}

static void assert_dropped(uint64_t frame, int bits)
{
    frame_send(&board, frame, bits);
    cr_assert_eq(frame_read(&board, STATUS), BAD, "%d bits of %012" PRIX64, bits, frame);
    cr_assert_eq(frame_read(&board, DRIVE), 0);
    frame_write(&board, CONTROL, CLEAR);
    cr_assert_eq(frame_read(&board, STATUS), 0);
}

Test(frames, a_write_with_any_wrong_bit_is_dropped)
{
    /* But for the first, which makes it a read. */
    for (int bit = 0; bit < FRAME_BITS - 1; bit++)
        assert_dropped(frame_make(DRIVE, 0xFFFF) ^ 1ULL << bit, FRAME_BITS);
}

Test(frames, a_write_of_another_length_is_dropped)
{
    uint64_t frame = frame_make(DRIVE, 0xFFFF);

    for (int bits = 1; bits < FRAME_BITS; bits++)
        assert_dropped(frame >> (FRAME_BITS - bits), bits);
    /* Zeros that follow leave the CRC right. */
    for (int bits = FRAME_BITS + 1; bits <= 64; bits++)
        assert_dropped(frame << (bits - FRAME_BITS), bits);
}

Test(frames, the_bit_count_does_not_wrap)
{
    uint64_t frame = frame_make(DRIVE, 0xFFFF);

    board.in.cs_n = false;
    for (int n = 0; n < FRAME_BITS + 256; n++)
        board_shift(&board, n < FRAME_BITS && frame >> (FRAME_BITS - 1 - n) & 1,
                    PICOS(MICROSECOND));
    assert_dropped(0, 0);
}

Test(frames, a_broken_read_or_an_empty_frame_leaves_no_trace)
{
    frame_send(&board, 0, 0);
    frame_send(&board, (0x80 | DRIVE) << 8 | 0xFF, 16);
    cr_assert_eq(frame_read(&board, STATUS), 0);
    cr_assert_eq(frame_read(&board, DRIVE), 0);
}

Test(frames, the_bus_is_free_while_deselected)
{
    uint64_t frame = frame_make(DRIVE, 0xFFFF);

    for (int bit = FRAME_BITS - 1; bit >= 0; bit--) {
        board_shift(&board, frame >> bit & 1, PICOS(MICROSECOND));
        cr_assert_not(board.out.miso_driven);
    }
    cr_assert_eq(frame_read(&board, DRIVE), 0);
}

Test(frames, the_leds_show_the_status)
{
    frame_write(&board, CONTROL, ARM);
    frame_send(&board, 0, 1);
    cr_assert_eq(board.out.leds, ARMED | BAD);
}
