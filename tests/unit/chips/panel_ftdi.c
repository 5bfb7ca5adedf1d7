/* A panel's SPI and I2C on an FTDI channel, against bytes worked out from its opcodes. */
#include "drivers/chips/panel_i2c.h"
#include "drivers/chips/panel_spi.h"
#include "fake.h"

/* The select is AD4, which is 10, and D/C is AD5, which is 20. */
static struct spi_wiring wiring;
static struct link spi_link;
static struct read_context context;
static struct device *panel;
static const struct command_ops *ops;

TestSuite(panel_ftdi, .init = fake_start, .fini = fake_stop);

static void wire(enum link_interface interface, enum spi_replies replies, const char *shifter)
{
    struct device *bus = fake_open("spi");
    struct device *dc = interface == LINK_SPI_4WIRE ? bus : NULL;
    wiring = (struct spi_wiring){
        bus->instrument, 4, {dc ? bus->instrument : NULL, 5}, replies, INFINITY, 3.3, shifter};
    spi_link = (struct link){.interface = interface, .clock = 10e6, .read_clock = 2e6};
    spi_link.dummy_clock[0] = 1 << 4;
    panel = panel_spi_open(&wiring, &spi_link, bus, dc, fake.clock);
    g_ptr_array_insert(fake.open, 0, panel);
    ops = panel->driver->commands;
    assert_ok(panel_spi_rest(panel, &err));
    fake_forget();
}

static const struct packet address_mode = {false, 2, (const uint8_t *)"\x36\x48"};

static struct dsi_reply read_command(uint8_t command, int length, const void *answers)
{
    struct dsi_reply reply;
    fake.i2c_data = answers;
    assert_ok(
        panel_spi_read(panel, &(struct packet){false, 1, &command}, context, &reply, length, &err));
    return reply;
}

Test(panel_ftdi, four_wires_lower_dc_for_the_command_alone)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_NONE, NULL);
    assert_ok(ops->write(panel, &address_mode, 1, &err));
    cr_assert_str_eq(fake.sent->str, "80 10 33 8E 00 80 00 33 11 00 00 36 80 20 33 11 00 00 48 "
                                     "80 10 33 8E 00 80 00 33 81 87 ");
}

Test(panel_ftdi, two_words_of_nine_bits_take_eighteen_clocks)
{
    wire(LINK_SPI_3WIRE, SPI_REPLIES_NONE, NULL);
    assert_ok(ops->write(panel, &address_mode, 1, &err));
    /* 0 00110110 1 01001000 */
    assert_contains(fake.sent->str, "80 00 13 11 01 00 1B 52 13 01 00 80 10 13 ");
}

Test(panel_ftdi, without_a_shifter_every_pin_rests_driven_low)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_SHARED, NULL);
    cr_assert(fake.levels == 0 && fake.outputs == 0x33);
    assert_ok(ops->pixels(panel, (struct pixels){true, (const uint8_t *)"\xFF\xFF", 2}, &err));
    cr_assert(fake.levels == 0 && fake.outputs == 0x33);
    read_command(0x0B, 1, "\x48\x48\x48\x48");
    cr_assert(fake.levels == 0 && fake.outputs == 0x33);
}

Test(panel_ftdi, behind_a_shifter_the_select_stays_high_while_another_chip_talks)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_NONE, "VCI");
    assert_ok(ops->write(panel, &address_mode, 1, &err));
    cr_assert_eq(fake.levels, 0x10);
    struct device *bus = fake.open->pdata[1];
    assert_ok(bus->driver->pins->write(bus, 1 << 7, 1 << 7, &err));
    cr_assert_eq(fake.levels, 0x90);
    assert_fails(bus->driver->pins->write(bus, 1 << 4, 0, &err), ERR_INPUT, "pin 4 belongs");
}

Test(panel_ftdi, a_shared_pin_is_let_go_until_the_select_has_risen)
{
    wire(LINK_SPI_3WIRE, SPI_REPLIES_SHARED, NULL);
    struct dsi_reply reply = read_command(0x0A, 1, "\x9C\x9C\x9C\x9C");
    cr_assert(reply.outcome == REPLY_WHOLE && reply.length == 1 && reply.bytes[0] == 0x9C);
    cr_assert(g_str_has_prefix(fake.sent->str, "86 0E 00 "), "not 2 MHz: %s", fake.sent->str);
    assert_contains(fake.sent->str, "11 00 00 05 13 00 00 80 00 11 20 00 00 80 10 11 80 10 13 ");
    cr_assert_eq(fake.round_trips, 1);
}

Test(panel_ftdi, the_id_comes_after_a_dummy_clock)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_MISO, NULL);
    cr_assert_arr_eq(read_command(0x04, 3, "abcabcabcabc").bytes, "abc", 3);
    assert_contains(fake.sent->str, "11 00 00 04 80 00 33 8E 00 20 02 00 ");
}

Test(panel_ftdi, on_a_vendors_page_the_same_code_has_no_dummy_clock)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_MISO, NULL);
    context = (struct read_context){(const uint8_t *)"\x01", 1};
    read_command(0x04, 3, "abcabcabcabc");
    assert_contains(fake.sent->str, "11 00 00 04 80 00 33 20 02 00 ");
}

Test(panel_ftdi, a_slow_read_lets_go_of_the_bus_after_each_reading)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_MISO, NULL);
    spi_link.read_clock = 10e3;
    char answers[4 * 20];
    memset(answers, 'a', sizeof answers);
    cr_assert_eq(read_command(0xE0, 20, answers).outcome, REPLY_WHOLE);
    cr_assert_eq(fake.round_trips, 4);
}

Test(panel_ftdi, once_it_is_closed_its_pins_are_free_to_be_lowered)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_MISO, NULL);
    struct device *bus = fake.open->pdata[1];
    panel->driver->close(g_ptr_array_steal_index(fake.open, 0));
    assert_ok(bus->driver->pins->write(bus, 0x33, 0, &err));
    cr_assert(fake.levels == 0 && fake.outputs == 0x33);
}

Test(panel_ftdi, one_bit_that_differs_in_any_reading_spoils_the_reply)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_MISO, NULL);
    for (int odd = 0; odd < 8; odd++) {
        char answers[] = "abababab";
        answers[odd] ^= 1;
        cr_assert_eq(read_command(0xB1, 2, answers).outcome, REPLY_CORRUPT);
    }
}

Test(panel_ftdi, the_longest_reply_never_fills_the_fifo)
{
    static uint8_t answers[4 * READ_MAX_BYTES];
    for (size_t i = 0; i < sizeof answers; i++)
        answers[i] = i % READ_MAX_BYTES % 251;
    wire(LINK_SPI_4WIRE, SPI_REPLIES_MISO, NULL);
    struct dsi_reply reply = read_command(0xE0, READ_MAX_BYTES, answers);
    cr_assert_eq(reply.outcome, REPLY_WHOLE);
    cr_assert_arr_eq(reply.bytes, answers, READ_MAX_BYTES);
    cr_assert_leq(fake.most_unread, 1022);
}

Test(panel_ftdi, wiring_with_no_way_back_reads_nothing)
{
    struct dsi_reply reply;
    wire(LINK_SPI_4WIRE, SPI_REPLIES_NONE, NULL);
    assert_fails(panel_spi_read(panel, &address_mode, context, &reply, 1, &err), ERR_INPUT,
                 "no way for replies");
    cr_assert_eq(fake.round_trips, 0);
}

Test(panel_ftdi, the_wires_may_slow_the_clock)
{
    wire(LINK_SPI_4WIRE, SPI_REPLIES_NONE, NULL);
    wiring.clock = 1e6;
    assert_ok(ops->write(panel, &address_mode, 1, &err));
    cr_assert(g_str_has_prefix(fake.sent->str, "86 1D 00 "), "%s", fake.sent->str);
}

Test(panel_ftdi, after_a_torn_write_the_lines_drop_and_each_user_hears_of_it)
{
    static const uint8_t bytes[600];
    wire(LINK_SPI_4WIRE, SPI_REPLIES_NONE, NULL);
    struct device *bus = fake.open->pdata[1];
    ((struct instrument *)bus->instrument)->may_be_reset = true;
    assert_ok(bus->driver->pins->write(bus, 0x40, 0x40, &err));
    fake.lose_writes = 1;
    assert_fails(ops->pixels(panel, (struct pixels){true, bytes, sizeof bytes}, &err), ERR_TIMEOUT,
                 "write lost");
    for (int i = 0; i < 2; i++)
        assert_fails(ops->write(panel, &address_mode, 1, &err), ERR_BENCH, "let go of its pins");
    cr_assert_eq(fake.outputs, 0);
    assert_fails(bus->driver->pins->write(bus, 0x40, 0, &err), ERR_BENCH, "let go of its pins");
    assert_ok(bus->driver->pins->write(bus, 0x40, 0, &err));
    assert_ok(ops->write(panel, &address_mode, 1, &err));
}

static const struct packet bias = {false, 3, (const uint8_t *)"\x3E\x00\x0F"};

Test(panel_ftdi, an_i2c_write_is_the_address_and_its_bytes)
{
    struct device *bus = fake_open("i2c");
    assert_ok(panel_i2c_write(bus, &bias, &err));
    cr_assert_str_eq(fake.wire->str, "7C 00 0F ");

    uint8_t longest[1 + I2C_STEP_MAX_BYTES] = {0x3E};
    fake_forget();
    assert_ok(panel_i2c_write(bus, &(struct packet){false, sizeof longest, longest}, &err));
    cr_assert_eq(fake.wire->len, 3 * sizeof longest);
    cr_assert_eq(fake.round_trips, 1);
}

Test(panel_ftdi, no_failure_of_i2c_passes_or_counts_as_a_lost_instrument)
{
    struct device *bus = fake_open("i2c");
    fake.nack_at = 1;
    assert_fails(panel_i2c_write(bus, &bias, &err), ERR_LINK, "acknowledges the I2C address 3E");
    fake.nack_at = 3;
    assert_fails(panel_i2c_write(bus, &bias, &err), ERR_BENCH, "3E: it did not acknowledge a byte");
    fake.sda_stuck = true;
    assert_fails(panel_i2c_write(bus, &bias, &err), ERR_BENCH, "SDA is held low");
}
