#include "fake.h"

/* Registers that hold what was written, but for those that a test has set. */
static uint16_t registers[256];
static const uint16_t *reply_words;
static nanos reply_due = FOREVER;
static struct device *bridge;
static const struct bridge_ops *ops;

enum { IDLE = 0xCF82, READY = 0x01, RETURNED = 0x04, ACKNOWLEDGED = 0x08, CLEAN = 0x10 };

static void serve(const uint8_t *out, uint8_t *in, size_t size)
{
    static uint8_t selected, last;
    cr_assert_eq(size, 3);
    if (clock_now(fake.clock) >= reply_due)
        registers[0xC6] |= READY;
    if (out[0] == 0x70)
        selected = out[2];
    if (out[0] == 0x72 && selected != 0xC6 && selected != 0xC7)
        registers[selected] = out[1] << 8 | out[2];
    if (out[0] == 0x73) {
        cr_assert_eq(last, 0x70, "%02X is read without being selected anew", selected);
        uint16_t value = selected == 0xFF ? *reply_words++ : registers[selected];
        in[1] = value >> 8;
        in[2] = value;
    }
    last = out[0];
}

static void start_with(struct link link)
{
    assert_ok(ops->start(bridge, &link, &fake.lg.panel->video.timing, &err));
    fake_forget();
}

static void start(void)
{
    fake_start();
    fake.spi = serve;
    registers[0xB0] = 0x2828;
    registers[0xC6] = IDLE;
    bridge = fake_open("bridge");
    ops = bridge->driver->bridge;
    start_with(fake.lg.panel->link);
}

TestSuite(ssd2828, .init = start, .fini = fake_stop);

static const struct packet address_mode = {false, 2, (const uint8_t *)"\x36\x40"};
static const struct packet device_code = {true, 1, (const uint8_t *)"\xBF"};

Test(ssd2828, writes_put_the_earlier_byte_in_the_low_half)
{
    const struct packet packets[] = {address_mode, {true, 3, (const uint8_t *)"\xB6\x3A\xD3"}};
    assert_ok(bridge->driver->commands->write(bridge, packets, 2, &err));
    assert_contains(fake.wire->str,
                    "70 00 B7 | 72 02 40 | 70 00 BC | 72 00 02 | 70 00 BF | 72 40 36 | ");
    assert_contains(
        fake.wire->str,
        "70 00 B7 | 72 02 00 | 70 00 BC | 72 00 03 | 70 00 BF | 72 3A B6 | 72 00 D3 | ");
}

Test(ssd2828, ulps_takes_nothing_and_its_end_is_waited_out)
{
    struct err refusal;
    assert_ok(ops->ulps(bridge, true, &err));
    cr_assert_eq(registers[0xB7], 0x0204);
    cr_assert_not(bridge->driver->commands->write(bridge, &address_mode, 1, &refusal));
    cr_assert_not(ops->video(bridge, true, &refusal));
    nanos began = clock_now(fake.clock);
    assert_ok(ops->ulps(bridge, false, &err));
    cr_assert_eq(registers[0xB7], 0x0200);
    cr_assert_geq(clock_now(fake.clock) - began, 1200 * MICROSECOND);
    assert_ok(ops->video(bridge, true, &err));
    cr_assert_not(ops->ulps(bridge, true, &refusal));
}

static struct dsi_reply read_code(int length)
{
    struct dsi_reply reply;
    static const uint16_t code[] = {0x2201, 0x1133};
    reply_words = code;
    assert_ok(bridge->driver->commands->read(bridge, &device_code, &reply, length, &err));
    return reply;
}

Test(ssd2828, a_read_goes_at_the_panels_lp_clock_after_a_cancel_and_with_old_flags_cleared)
{
    registers[0xC6] |= READY | RETURNED | ACKNOWLEDGED | CLEAN;
    registers[0xC2] = 4;
    struct dsi_reply reply = read_code(4);
    cr_assert(reply.outcome == REPLY_WHOLE && !reply.errors);
    cr_assert_arr_eq(reply.bytes, "\x01\x22\x33\x11", 4);
    assert_contains(fake.wire->str, "70 00 BB | 72 00 07 | 70 00 B7 | 72 02 82 | 70 00 C1 | "
                                    "72 00 04 | 70 00 C0 | 72 00 01 | 70 00 C6 | 72 00 7C | ");
    assert_contains(fake.wire->str, "70 00 BC | 72 00 01 | 70 00 BF | 72 00 BF | ");
    cr_assert_eq(registers[0xB7], 0x0200);
    cr_assert_eq(registers[0xBB], 10);
}

Test(ssd2828, a_read_during_video_cancels_nothing_and_waits_though_the_bridge_has_the_bus)
{
    assert_ok(ops->video(bridge, true, &err));
    registers[0xC6] |= RETURNED;
    registers[0xC2] = 1;
    reply_due = clock_now(fake.clock) + 16 * MILLISECOND;
    cr_assert_eq(read_code(1).bytes[0], 0x01);
    cr_assert_eq(registers[0xC0], 0);
}

Test(ssd2828, each_way_in_which_an_answer_can_fall_short_is_told_apart)
{
    cr_assert_eq(read_code(4).outcome, REPLY_NONE);
    cr_assert_eq(registers[0xC0], 0x0100, "the bus was not taken back");
    registers[0xC6] |= RETURNED | ACKNOWLEDGED;
    registers[0xC3] = 0x0C00;
    cr_assert_eq(read_code(1).outcome, REPLY_ONLY_REPORT);
    registers[0xC6] |= READY;
    registers[0xC2] = 1;
    cr_assert_eq(read_code(4).outcome, REPLY_SHORT);
    struct dsi_reply beside = read_code(1);
    cr_assert(beside.outcome == REPLY_WHOLE && beside.errors == 0x0C00);
    registers[0xC7] = 1 << 10;
    cr_assert_eq(read_code(1).outcome, REPLY_CORRUPT);
}

Test(ssd2828, replies_can_go_unchecked_and_bursts_without_eot)
{
    struct link link = fake.lg.panel->link;
    link.unchecked_replies = link.no_eot = true;
    start_with(link);
    registers[0xC6] |= READY | RETURNED;
    registers[0xC2] = 1;
    registers[0xC7] = 1 << 10;
    cr_assert_eq(read_code(1).outcome, REPLY_WHOLE);
    assert_contains(fake.wire->str, "70 00 B7 | 72 01 82 | ");
}

Test(ssd2828, a_continuous_clock_runs_from_the_first_packet_until_ulps)
{
    struct link link = fake.lg.panel->link;
    link.continuous_clock = true;
    start_with(link);
    cr_assert_eq(registers[0xB7], 0x0200);
    assert_ok(bridge->driver->commands->write(bridge, &address_mode, 1, &err));
    assert_ok(ops->video(bridge, true, &err));
    assert_ok(ops->video(bridge, false, &err));
    cr_assert_eq(registers[0xB7], 0x0202);
    assert_ok(ops->ulps(bridge, true, &err));
    cr_assert_eq(registers[0xB7], 0x0204);
}

Test(ssd2828, blanking_at_high_speed_gives_way_to_a_read)
{
    struct link link = fake.lg.panel->link;
    link.hs_blanking = true;
    start_with(link);
    read_code(1);
    assert_contains(fake.wire->str, "70 00 B6 | 72 00 23 | ");
    cr_assert_eq(registers[0xB6], 0x0003);
}

Test(ssd2828, its_own_colours_start_before_the_video_and_are_forgotten_at_a_restart)
{
    struct timing own;
    assert_ok(ops->own_timing(bridge->instrument, &fake.lg.panel->link, &fake.lg.panel->video, &own,
                              &err));
    assert_ok(ops->own_colours(bridge, &own, &err));
    assert_ok(ops->video(bridge, true, &err));
    assert_contains(fake.wire->str, "70 00 EE | 72 06 00 | 70 00 B7 | 72 02 0B | ");
    cr_assert_eq(registers[0xB3], 4 << 8 | 108);
    assert_ok(ops->video(bridge, false, &err));
    cr_assert_eq(registers[0xEE], 0x0200);
    start_with(fake.lg.panel->link);
    assert_ok(ops->video(bridge, true, &err));
    cr_assert_not(strstr(fake.wire->str, "70 00 EE"));
}

Test(ssd2828, the_fixture_chooses_the_clock_edge)
{
    struct instrument instrument = *bridge->instrument;
    json_auto_t *settings = instrument.settings = json_pack("{ss}", "pclk_edge", "falling");
    const struct instrument *shipped = bridge->instrument;
    bridge->instrument = &instrument;
    start_with(fake.lg.panel->link);
    bridge->instrument = shipped;
    cr_assert_eq(registers[0xB6], 0x2023);
    json_object_set_new(settings, "pclk_edge", json_string("both"));
    assert_fails(bridge->driver->validate(&instrument, &err), ERR_INPUT, "settings: pclk_edge: ");
}

Test(ssd2828, a_write_fails_if_its_packets_may_not_have_left)
{
    registers[0xC6] = IDLE & ~0x8000;
    assert_fails(bridge->driver->commands->write(bridge, &address_mode, 1, &err), ERR_BENCH,
                 "did not leave");
    registers[0xC6] = IDLE;
    registers[0xC7] = 1 << 7;
    assert_fails(bridge->driver->commands->write(bridge, &address_mode, 1, &err), ERR_BENCH,
                 "overflowed");
    registers[0xC6] = IDLE & ~0x80;
    assert_fails(bridge->driver->commands->write(bridge, &address_mode, 1, &err), ERR_BENCH,
                 "PLL has stopped");
    registers[0xB0] = 0xFFFF;
    assert_fails(bridge->driver->commands->write(bridge, &address_mode, 1, &err), ERR_TIMEOUT,
                 "its ID reads FFFF");
}

Test(ssd2828, a_packet_of_an_impossible_length_is_refused_before_anything_is_sent)
{
    struct dsi_reply reply;
    const struct packet packets[] = {address_mode, {false, PACKET_MAX_BYTES + 1, reply.bytes}};
    assert_fails(bridge->driver->commands->write(bridge, packets, 2, &err), ERR_INPUT,
                 "1024 bytes");
    assert_fails(bridge->driver->commands->read(bridge, &address_mode, &reply, 1, &err), ERR_INPUT,
                 "request has 2 bytes");
    cr_assert_eq(fake.round_trips, 0);
}

Test(ssd2828, pixels_go_at_high_speed_in_packets_that_fit_the_buffer)
{
    static const uint8_t bytes[1011] = {0xA1, 0xA2, 0xA3, [1008] = 0xB1, 0xB2, 0xB3};
    assert_ok(ops->start(bridge, &(struct link){4, 840e6, {NAN, NAN, NAN}, LINK_COMMAND},
                         &(struct timing){0}, &err));
    cr_assert(registers[0xBE] == 4096 && registers[0xDE] == 3);
    fake_forget();
    assert_ok(bridge->driver->commands->pixels(bridge, (struct pixels){true, bytes, 1011}, &err));
    assert_contains(fake.wire->str, "70 00 B7 | 72 02 43 | 70 00 BC | 72 03 F1 | "
                                    "70 00 BF | 72 A1 2C | 72 A3 A2 | ");
    assert_contains(fake.wire->str, "70 00 B7 | 72 02 43 | 70 00 BC | 72 00 04 | "
                                    "70 00 BF | 72 B1 3C | 72 B3 B2 | 70 00 B7 | 72 02 40 | ");

    registers[0xC7] = 0x80;
    assert_fails(bridge->driver->commands->pixels(bridge, (struct pixels){false, bytes, 24}, &err),
                 ERR_BENCH, "overflowed");
}

Test(ssd2828, the_longest_reply_comes_whole)
{
    static uint16_t words[512];
    for (int i = 0; i < 512; i++)
        words[i] = (uint16_t)(i * 129);
    reply_words = words;
    registers[0xC6] = IDLE | RETURNED | READY;
    registers[0xC2] = READ_MAX_BYTES;
    struct dsi_reply reply;
    assert_ok(bridge->driver->commands->read(bridge, &device_code, &reply, READ_MAX_BYTES, &err));
    cr_assert(reply.outcome == REPLY_WHOLE && reply.length == READ_MAX_BYTES);
    for (int i = 0; i < READ_MAX_BYTES; i++)
        cr_assert_eq(reply.bytes[i], (uint8_t)(words[i / 2] >> (i % 2 * 8)));
}
