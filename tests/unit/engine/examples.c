/* The example panels: SPI links, frame memories and a bias chip, good and bad. */
#include "bed.h"

#include "judge/function.h"
#include "station/draft.h"

/* A whole frame takes the bridge nine seconds, and the emulators longer. */
#define SMALL_AMOLED AMOLED, .from = "[1080, 2220]", .to = "[108, 222]"
#define NO_REPLIES "tests/unit/engine/no-replies.json"

static int count_events(const struct bed *bed, const char *prefix)
{
    OWNED(wire) wire = wire_read(bed, 0);
    int count = 0;
    for (int at = -1; (at = wire_find(wire, at + 1, prefix)) >= 0;)
        count++;
    return count;
}

Test(examples, each_passes_qualify_and_its_virtual_panel_finds_nothing)
{
    for (const char *const *panel = LIST(ILI9341, ST7701S, ILI9881C, AMOLED, G133, AT070); *panel;
         panel++)
        expect_end((struct order){*panel, "qualify"}, "pass", NULL);
    for (const char *const *fixture = LIST(SPI_BENCH, "examples/spi-pi.json"); *fixture; fixture++)
        expect_end((struct order){ILI9341, "qualify", .fixture = *fixture}, "pass", NULL);
}

Test(examples, an_abort_at_every_step_ends_off_in_order)
{
    const struct order orders[] = {{ILI9341, .fixture = SPI_BENCH},
                                   {ILI9341, .fixture = "examples/spi-pi.json"},
                                   {ST7701S},
                                   {SMALL_AMOLED},
                                   {G133}};
    for (size_t i = 0; i < G_N_ELEMENTS(orders); i++) {
        struct order order = orders[i];
        order.sequence = "qualify";
        OWNED(bed) whole = bed_play(order);
        while (++order.abort_at_step <= (int)json_array_size(whole->steps))
            expect_end(order, "aborted", NULL);
    }
}

Test(examples, a_dead_or_shorted_rail_fails_each)
{
    const struct order orders[] = {{ILI9341},      {ST7701S}, {ILI9881C},
                                   {SMALL_AMOLED}, {G133},    {AT070}};
    for (size_t i = 0; i < G_N_ELEMENTS(orders); i++) {
        struct order order = orders[i];
        struct shipped it;
        shipped_load(&it, order.panel, NULL);
        order.sequence = "qualify";
        order.faults = LIST("no-panel");
        expect_end(order, "fail", NULL);
        for (const struct rail *rail = it.panel->rails;
             rail < it.panel->rails + it.panel->rail_count; rail++) {
            g_autofree char *shorted = g_strconcat("short:", rail->name, NULL);
            g_autofree char *dead = g_strdup_printf(
                rail->constant_current ? "voltage:%s=40V" : "current:%s:normal=0mA", rail->name);
            order.faults = LIST(shorted);
            expect_end(order, "fail", "shorted");
            order.faults = LIST(dead);
            if (rail_takes_current(rail))
                expect_end(order, "fail", rail->name);
        }
        shipped_clear(&it);
    }
}

Test(examples, a_panel_that_does_not_start_fails)
{
    const char *const *blank = LIST("blank=100%");
    expect_end((struct order){ILI9341, "qualify", NULL, SPI_BENCH, blank}, "fail", "answered");
    expect_end((struct order){SMALL_AMOLED, .sequence = "qualify", .faults = blank}, "fail",
               "answered");
}

Test(examples, a_loose_data_pin_is_no_sign_of_a_panel)
{
    for (const char *const *fault = LIST("sdo:high", "sdo:low", "sdo:floating"); *fault; fault++)
        for (const char *const *steps = LIST("run qualify", "run startup\nread dcs 04 length 3\n");
             *steps; steps++)
            expect_end((struct order){ILI9341, NULL, *steps, SPI_BENCH, LIST(*fault)},
                       "inconclusive", "the panel or the link");
}

Test(examples, a_panel_that_cannot_be_read_has_to_show_its_currents)
{
    const char *measured = "run startup\nmeasure normal\n";
    const char *tuned = "run startup\ndcs 36 08\nwait 2s\n";
    for (const char *const *steps = LIST(measured, "run startup", tuned); *steps; steps++)
        expect_end((struct order){ILI9341, NULL, *steps, NO_REPLIES}, "pass", NULL);
    for (const char *const *fault = LIST("sdi:low", "sdi:high", "blank=100%"); *fault; fault++) {
        expect_end((struct order){ILI9341, NULL, measured, NO_REPLIES, LIST(*fault)}, "fail",
                   "VCI");
        expect_end((struct order){ILI9341, NULL, "run startup", NO_REPLIES, LIST(*fault)}, "fail",
                   "VCI");
        expect_end((struct order){ILI9341, NULL, tuned, NO_REPLIES, LIST(*fault)}, "fail", "VCI");
    }
    expect_end((struct order){ILI9341, NULL, tuned, NO_REPLIES,
                              LIST("sdi:low", "current:VCI:sleep=0.3mA")},
               "inconclusive", "takes its commands");
}

Test(examples, a_frame_is_written_before_the_leds_and_again_after_its_loss)
{
    OWNED(bed)
    bed = bed_play((struct order){
        ILI9341, .fixture = SPI_BENCH,
        .steps = "pattern gray 51\nrepeat 2\nrun startup\nmeasure normal\nmeasure normal\n"
                 "run shutdown\nwait 1s\nend\n"});
    assert_verdict(bed_result(bed, 1), "pass");
    cr_assert_eq(count_events(bed, "frame "), 2);
    cr_assert_eq(count_events(bed, "frame 240x320 mean 0.19") +
                     count_events(bed, "frame 240x320 mean 0.20"),
                 2);
    OWNED(wire) wire = wire_read(bed, 0);
    cr_assert_lt(wire_find(wire, 0, "frame "), wire_find(wire, 0, "on LED"));
    assert_ends_off(bed, 0, "frames");
}

Test(examples, a_fault_in_the_middle_of_a_frame_ends_it_and_the_panel_goes_off)
{
    struct order order = {ILI9341, "qualify", NULL, SPI_BENCH};
    order.from = "10MHz";
    order.to = "100kHz"; /* twelve seconds a frame */
    order.faults = LIST("short:VCI@3s");
    OWNED(bed) bed = bed_play(order);
    assert_verdict(bed_result(bed, 1), "fail");
    assert_ends_off(bed, 0, "short");
    OWNED(wire) wire = wire_read(bed, 0);
    cr_assert_lt(g_array_index(wire->times, int64_t, wire_find(wire, 0, "off VCI")), 6000000);
    order.faults = LIST("mute:psu@3s+2s"); /* an orderly shutdown, with its packets */
    expect_end(order, "error", "psu");
    order.faults = LIST("mute:usb@3s+2s");
    expect_end(order, "error", "usb");
    order.faults = LIST("unplug:usb@3s");
    OWNED(bed) lost = bed_play(order);
    assert_verdict(bed_result(lost, 1), "error");
    assert_rails_off(lost, 0, "unplug");
}

Test(examples, a_dark_picture_neither_fails_an_oled_nor_hides_a_dead_one)
{
    const char *late = "run startup\nwait 2s\npattern black\nwait 20s\nmeasure normal\n";
    const char *early = "pattern black\nrun startup\nmeasure normal\n";
    const char *const *dead = LIST("current:VBAT:normal=0mA");
    const char *dimmed = "run startup\nwait 2s\ndcs 51 00 01\nwait 20s\nmeasure normal\n";
    expect_end((struct order){SMALL_AMOLED, .steps = late}, "pass", NULL);
    expect_end((struct order){SMALL_AMOLED, .steps = dimmed}, "pass", NULL);
    expect_end((struct order){SMALL_AMOLED, .steps = dimmed, .faults = dead}, "inconclusive",
               "VBAT never drew");
    expect_end((struct order){SMALL_AMOLED, .steps = late, .faults = dead}, "inconclusive",
               "VBAT never drew");
    expect_end((struct order){SMALL_AMOLED, .steps = early, .faults = dead}, "inconclusive",
               "VBAT never drew");
}

Test(examples, a_bias_chip_that_does_not_acknowledge_gives_no_pass)
{
    OWNED(bed) bed = bed_play((struct order){ILI9881C, "qualify"});
    cr_assert_eq(count_events(bed, "i2c 3E 00 0F"), 1);
    expect_end((struct order){ILI9881C, "qualify", .faults = LIST("no-ack:3E")}, "inconclusive",
               "3E");
}

Test(examples, by_hand_the_panel_stays_on_without_an_acknowledge)
{
    struct order order = {ILI9881C, .faults = LIST("no-ack:2C")};
    OWNED(bed) bed = bed_new(&order);
    const char *const *it =
        LIST("run startup", "pass", "i2c 2C 00 0F", "inconclusive", "measure normal", "pass");
    for (; *it; it += 2) {
        order.steps = it[0];
        json_auto_t *done = bed_do(bed, &order);
        assert_verdict(done, it[1]);
    }
    bed_stop(bed);
    cr_assert_eq(count_events(bed, "set RESET high"), 1);
    assert_ends_off(bed, 0, "by hand");
}

Test(examples, the_operator_can_play_every_role)
{
    const char *steps = "run startup\ni2c 3E 00 0F\npattern gray 51\ncurrent LED 30mA\n"
                        "measure normal\npattern colorbar\ncurrent LED 60mA\nmeasure normal\n";
    OWNED(bed)
    bed = bed_play((struct order){ILI9341, NULL, steps, "tests/unit/engine/by-operator.json"});
    assert_verdict(bed_result(bed, 1), "pass");
    cr_assert_eq(count_events(bed, "spi 36 48"), 1);
    cr_assert_eq(count_events(bed, "i2c 3E 00 0F"), 1);
    cr_assert_eq(count_events(bed, "frame 240x320"), 3);
    assert_ends_off(bed, 0, steps);

    OWNED(bed)
    pulsed =
        bed_play((struct order){G133, "qualify", .fixture = "tests/unit/engine/by-operator.json"});
    assert_verdict(bed_result(pulsed, 1), "pass");
    cr_assert_eq(count_events(pulsed, "pwm LED_PWM 1 kHz 50 %"), 1);
    assert_ends_off(pulsed, 0, "pwm");
}

/* As a daemon that was killed in a transfer leaves them, or as the FTDI wakes up. */
Test(examples, off_lowers_the_spi_pins_with_no_record_of_a_run)
{
    const pin_set spi = 1 << 0 | 1 << 1 | 1 << 3 | 1 << 5;
    OWNED(bed) bed = bed_new(&(struct order){.fixture = SPI_BENCH});
    struct instruments *instruments =
        instruments_new(bed->fixture, bed->clock, bench_ports(bed->bench));
    struct device *usb = NULL;
    assert_ok(usb = instruments_open(instruments, fixture_instrument(bed->fixture, "usb"), &err));
    assert_ok(usb->driver->pins->write(usb, spi, spi, &err));
    switch_off_blind(instruments, bed->fixture->slots, 1);
    for (int pin = 0; pin < 8; pin++) {
        bool high = true;
        assert_ok(usb->driver->pins->read(usb, pin, &high, &err));
        cr_assert_not(high && (spi >> pin & 1), "pin %d", pin);
    }
    instruments_release(instruments, usb);
    instruments_free(instruments);
}

Test(examples, a_draft_says_what_no_scan_can_see)
{
    json_auto_t *none = json_array();
    for (const char *const *it = LIST(ILI9341, "and the pin 'dc'", G133, "can pulse LED_PWM"); *it;
         it += 2) {
        struct shipped shipped;
        shipped_load(&shipped, it[0], "reference");
        g_autofree char *text = draft_fixture(none, shipped.panel);
        json_auto_t *parsed = json_loads(text, 0, NULL);
        cr_assert(parsed, "%s", text);
        assert_contains(text, it[1]);
        shipped_clear(&shipped);
    }
}
