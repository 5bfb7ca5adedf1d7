/* A panel on SPI, and the chips on its adapter's I2C. */
#include "rig_spi.h"
#include "virtual/chips/host_bus.h"

TestSuite(spi_panel, .fini = rig_stop);

static const char *const both[] = {FOUR_WIRE, THREE_WIRE};

Test(spi_panel, obeys_and_answers_in_either_framing)
{
    for (size_t i = 0; i < G_N_ELEMENTS(both); i++) {
        SPI_RIG(both[i]);
        spi_power_on();
        cr_expect_eq(spi_read(0x0A, 0, 1), 0x08);
        cr_expect_eq(spi_read(0x0C, 0, 1), 0x66);
        spi_command("36 48");
        spi_command("B1 00 1B 7F");
        spi_command("11");
        spi_command("29");
        cr_expect_eq(spi_read(0x0A, 0, 1), 0x9C);
        cr_expect_eq(spi_read(0x0B, 0, 1), 0x48);
        cr_expect_eq(spi_read(0xB1, 0, 4), 0x001B7F00);
        expect_logged("spi 36 48\nspi B1 00 1B 7F\nspi 11\nspi 29\nspi 0A reads 9C\n");
        expect_no_violation();
        rig_stop();
    }
}

Test(spi_panel, identity_comes_after_a_dummy_clock)
{
    SPI_RIG(THREE_WIRE);
    spi_power_on();
    uint32_t identity =
        spi_read(0xDA, 0, 1) << 16 | spi_read(0xDB, 0, 1) << 8 | spi_read(0xDC, 0, 1);
    cr_expect_neq(identity, 0);
    cr_expect_eq(spi_read(0x04, 1, 3), identity);
    cr_expect_eq(spi_read(0x04, 0, 3), identity >> 1);
}

Test(spi_panel, status_follows_the_modes)
{
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    spi_command("21");
    spi_command("35 01");
    spi_command("39");
    spi_command("51 7F");
    cr_expect_eq(spi_read(0x0A, 0, 1), 0x48);
    cr_expect_eq(spi_read(0x0D, 0, 1), 0x20);
    cr_expect_eq(spi_read(0x0E, 0, 1), 0xC0);
    cr_expect_eq(spi_read(0x52, 0, 1), 0x7F);
    spi_command("01");
    cr_expect_eq(spi_read(0x0E, 0, 1), 0);
}

Test(spi_panel, each_page_has_its_own_registers)
{
    SPI_RIG(THREE_WIRE, .faults = "register:B2:11=2A");
    spi_power_on();
    spi_command("B1 01");
    spi_command("B2 02");
    spi_command("FF 77 01 00 00 11");
    spi_command("B1 40");
    spi_command("B2 07 08");
    spi_command("11 55");
    cr_expect_eq(spi_read(0xB1, 0, 1), 0x40);
    cr_expect_eq(spi_read(0xB2, 0, 2), 0x2A08);
    cr_expect_eq(spi_read(0x11, 0, 1), 0x55);
    spi_command("FF 77 01 00 00 00");
    cr_expect_eq(spi_read(0xB1, 0, 1), 0x01);
    cr_expect_eq(spi_read(0xB2, 0, 1), 0x02);
    cr_expect_eq(spi_read(0x0A, 0, 1), 0x08);
}

Test(spi_panel, keeps_a_long_register)
{
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    uint8_t table[1022];
    for (size_t i = 0; i < sizeof table; i++)
        table[i] = (uint8_t)(i % 251);
    spi_send(0xE0, table, sizeof table);
    spi_pins(AD_CS, false);
    send_hex(rig.spi, "11 00 00 E0 20 FD 03 87");
    for (size_t at = 0; at < sizeof table; at += 146)
        cr_expect_arr_eq(receive(rig.spi, 146).data, table + at, 146);
}

Test(spi_panel, parameters_may_follow_in_another_selection)
{
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    spi_command("36");
    spi_send(-1, hex("48").data, 1);
    spi_command("B0");
    cr_expect_eq(spi_read(0x0B, 0, 1), 0x48);
    spi_read(0x0B, 0, 1);
    cr_expect(g_str_has_suffix(wire_log(), "high\nspi 36 48\nspi B0\nspi 0B reads 48\n"), "%s",
              wire_log());
}

Test(spi_panel, word_that_is_cut_short_is_lost)
{
    SPI_RIG(THREE_WIRE);
    spi_power_on();
    spi_pins(AD_CS, false);
    send_hex(rig.spi, "11 00 00 11");
    spi_pins(AD_CS, true);
    expect_violation("the select rose after 8 bits of a word");
    cr_expect_eq(spi_read(0x0A, 0, 1), 0x08);
}

Test(spi_panel, clock_above_its_rating_spoils_writes_and_reads)
{
    SPI_RIG(FOUR_WIRE);
    spi_power_on();
    send_hex(rig.spi, "86 02 00");
    spi_command("36 48");
    expect_no_violation();
    cr_expect_neq(spi_read(0x0B, 0, 1), 0x48);
    expect_violation("a read's SPI clock is 10 MHz; the most is 2 MHz");
    send_hex(rig.spi, "86 01 00");
    spi_command("36 28");
    expect_violation("the SPI clock is 15 MHz; the most is 10 MHz");
    send_hex(rig.spi, "86 1D 00");
    cr_expect_eq(spi_read(0x0B, 0, 1), 0x48);
}

Test(spi_panel, level_shifter_isolates_it_but_a_reset_does_not)
{
    SPI_RIG(FOUR_WIRE);
    spi_command("11");
    cr_expect_str_empty(wire_log());
    spi_pins(AD_GATE, true);
    pause_for(10 * MILLISECOND);
    spi_command("11");
    expect_violation("a command came during the reset");
}

Test(spi_panel, direct_wires_feed_it_while_it_is_off)
{
    SPI_RIG(FOUR_WIRE, .from = "\"miso\", \"level\": \"VCI\"", .to = "\"miso\"");
    send_hex(rig.spi, "80 00 00");
    spi_pins(AD_CS, false);
    expect_no_violation();
    send_hex(rig.spi, "8E 01");
    spi_pins(AD_CS, false);
    expect_violation("SCL went high while VCI was off");
    spi_pins(AD_GATE, true);
    pause_for(10 * MILLISECOND);
    spi_pins(AD_CS, true);
    cr_expect_eq(bench_violations(rig.bench), 1, "it keeps no bits from before its power");
    spi_power_off();
    expect_violation("VCI fell while CS was high");
}

Test(spi_panel, direct_wires_can_be_too_high_for_it)
{
    SPI_RIG(FOUR_WIRE, .from = "\"miso\", \"level\": \"VCI\"", .to = "\"miso\", \"level\": \"5V\"");
    spi_pins(AD_GATE, true);
    pause_for(10 * MILLISECOND);
    spi_pins(AD_CS, true);
    expect_violation("CS is 5 V; the most is 3.65 V");
}

Test(spi_panel, data_pins_stick_and_float)
{
    static const struct {
        const char *fault;
        uint32_t reply;
    } cases[] = {{"sdo:high", 0xFFFFFFFF},
                 {"sdo:low", 0},
                 {"sdi:high", 0},
                 {"sdi:low", 0},
                 {"silent", 0},
                 {"no-panel", 0},
                 {"register:0A=1C,01", 0x1C010000}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        SPI_RIG(THREE_WIRE, .faults = cases[i].fault);
        spi_power_on();
        cr_expect_eq(spi_read(0x0A, 0, 4), cases[i].reply, "%s", cases[i].fault);
        expect_no_violation();
        rig_stop();
    }
    SPI_RIG(FOUR_WIRE, .faults = "sdo:floating");
    spi_power_on();
    uint32_t first = spi_read(0x0A, 0, 4);
    cr_expect_neq(spi_read(0x0A, 0, 4), first);
}

static struct bytes host_frame(const char *bytes, bool reads)
{
    struct bytes frame = hex(bytes);
    struct bytes reply = {0};
    WITH_BENCH(rig.bench);
    host_spi_frame(vinstrument_of("spi"), 1000000, frame.data, reads ? reply.data : NULL,
                   frame.size);
    return reply;
}

Test(spi_panel, takes_nine_bit_words_that_a_spidev_packs_into_bytes)
{
    g_autofree char *fixture =
        g_build_filename(paths_roots()[0], "tests/e2e/witness/spi-host.json", NULL);
    RIG(THREE_WIRE, .fixture = fixture, .unopened = true);
    struct port *gpio = rig.board = port_of("gpio");
    assert_ok(gpio->gpio->set(gpio, 17, true, &err));
    pause_for(10 * MILLISECOND);
    assert_ok(gpio->gpio->set(gpio, 23, true, &err));
    /* Six NOPs, and then the words 0B1 and 1C3. */
    host_frame("00 00 00 00 00 00 01 63 C3", false);
    struct bytes reply = host_frame("58 80 00", true);
    cr_expect_eq((reply.data[1] << 1 | reply.data[2] >> 7) & 0xFF, 0xC3);
    expect_logged("high\nspi B1 C3\nspi B1 reads C3\n");
    expect_no_violation();
}

static void open_i2c(void)
{
    rig.i2c = port_of("i2c");
    assert_ok(rig.i2c->stream->enter_mpsse(rig.i2c, &err));
    send_hex(rig.i2c, "8A 97 85 8C 86 31 00 9E 07 00 80 03 03");
}

Test(spi_panel, adapters_chips_answer_and_remember_while_a_rail_is_on)
{
    SPI_RIG(FOUR_WIRE);
    open_i2c();
    cr_expect_not(i2c_put(0x3E, "00 0F"));
    spi_power_on();
    cr_expect(i2c_put(0x3E, "00 0F EF"));
    cr_expect(i2c_put(0x2C, "00 EF"));
    cr_expect_not(i2c_put(0x78, "00"));
    cr_expect_eq(i2c_get(0x3E, 0, 2), 0x0F0F);
    cr_expect_eq(i2c_get(0x2C, 0, 1), 0xEF);
    expect_logged("i2c 3E 00 0F EF\ni2c 2C 00 EF\ni2c 3E 00\ni2c 3E reads 0F 0F\n");
    spi_power_off();
    spi_power_on();
    cr_expect_eq(i2c_get(0x2C, 0, 1), 0);
}

Test(spi_panel, adapters_chips_are_cut_off_while_their_level_shifter_has_no_power)
{
    SPI_RIG(FOUR_WIRE, .from = "{\"bus\": \"i2c\"}",
            .to = "{\"bus\": \"i2c\", \"level\": \"LED\"}");
    open_i2c();
    spi_power_on();
    cr_expect_not(i2c_put(0x3E, "00 0F"));
}

Test(spi_panel, no_adapters_chip_stands_in_for_one_that_is_missing)
{
    SPI_RIG(FOUR_WIRE, .faults = "no-ack:3E unplug:ina");
    open_i2c();
    spi_power_on();
    cr_expect_not(i2c_put(0x3E, "00 0F"));
    cr_expect_not(i2c_put(0x40, "00"));
    cr_expect(i2c_put(0x3F, "00"));
    expect_logged("i2c 3E has no acknowledge\ni2c 3F 00\n");
}
