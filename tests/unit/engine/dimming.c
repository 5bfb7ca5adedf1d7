/* A dimmed backlight is not called dead or shorted, and a bad one does not hide behind dimming. */
#include "bed.h"

#include "measure/dimming.h"

/* What a driver takes by itself, when its LEDs are open. */
#define DEAD_DRIVER "current:VLED:normal=5mA"
#define ANY_RATE G133, .from = "\"min\": \"200Hz\"", .to = "\"min\": \"1Hz\""

/* The caller frees it. */
static char *dimmed_by(const char *step)
{
    return g_strdup_printf("run startup\n%s\nwait 12s\nmeasure normal\nwait 12s\n", step);
}

Test(dimming, a_good_backlight_passes_at_any_pulses_and_a_dead_one_never)
{
    for (const char *const *pulses = LIST("1kHz 99%", "200Hz 50%", "1kHz 5%", "20kHz 1%", "1kHz 0%",
                                          "130Hz 10%", "2Hz 30%");
         *pulses; pulses++) {
        g_autofree char *step = g_strconcat("pwm LED_PWM ", *pulses, NULL);
        g_autofree char *steps = dimmed_by(step);
        expect_end((struct order){ANY_RATE, .steps = steps}, "pass", NULL);
        OWNED(bed)
        bed = bed_play((struct order){ANY_RATE, .steps = steps, .faults = LIST(DEAD_DRIVER)});
        cr_expect_not(member_is(bed_result(bed, 1), "verdict", "pass"), "%s", step);
        assert_contains(member_text(bed_result(bed, 1), "reason"), "VLED");
        expect_end((struct order){ANY_RATE, .steps = steps, .faults = LIST("short:VLED@6s")},
                   "fail", "VLED is shorted");
    }
}

Test(dimming, a_backlight_that_was_never_bright_gives_no_pass)
{
    expect_end((struct order){G133, .steps =
                                        "run power-on\nwait 50ms\non VLED\npwm LED_PWM 1kHz 2%\n"
                                        "set LED_EN high\nmeasure normal\n"},
               "inconclusive", "VLED never drew enough");
}

Test(dimming, a_pulsed_current_is_watched_between_readings)
{
    g_autofree char *steps = dimmed_by("pwm LED_PWM 1kHz 50%");
    expect_end(
        (struct order){G133, .steps = steps, .faults = LIST("current:VLED:normal=0mA@4s+6s")},
        "fail", "VLED stopped drawing");
}

Test(dimming, the_dead_man_ends_the_pulses_before_their_rail)
{
    g_autofree char *steps = dimmed_by("pwm LED_PWM 1kHz 50%");
    OWNED(bed)
    bed = bed_play((struct order){G133, .steps = steps, .faults = LIST("mute:board@5s")});
    assert_verdict(bed_result(bed, 1), "error");
    assert_ends_off(bed, 0, "mute");
    OWNED(wire) wire = wire_read(bed, 0);
    int low = wire_find(wire, wire_find(wire, 0, "pwm LED_PWM"), "set LED_PWM low");
    cr_assert(low > 0 && low < wire_find(wire, 0, "off VLED"));
}

/* The mean of a pulse train over a window, by the area under it. */
static double mean_of(struct pulses pulses, double start, double window)
{
    double ends[] = {start * pulses.hertz, (start + window) * pulses.hertz};
    for (int i = 0; i < 2; i++)
        ends[i] = floor(ends[i]) * pulses.duty + fmin(ends[i] - floor(ends[i]), pulses.duty);
    return (ends[1] - ends[0]) / pulses.hertz / window;
}

Test(dimming, the_true_mean_is_inside_the_uncertainty_of_any_window)
{
    struct shipped it;
    shipped_load(&it, G133, "reference");
    enum { VLED = 1, LED_PWM = 1 };
    struct setup setup = setup_start(it.panel, &it.adapter);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < 20000; i++) {
        it.panel->lit.lines = i % 2 ? 1U << LED_PWM : 0;
        struct pulses pulses = {exp(g_rand_double_range(random, 0, 10)),
                                g_rand_double_range(random, 0.001, 0.999)};
        double peak = g_rand_double_range(random, 0, setup.amps[VLED]);
        double mean =
            mean_of(pulses, g_rand_double(random), g_rand_double_range(random, 0.016, 0.2));
        setup.pwm[LED_PWM] = pulses;
        struct reading amps = dimming_widen(&setup, VLED, (struct reading){peak * mean, 0});
        cr_assert_leq(fabs(amps.value - peak * pulses.duty), amps.uncertainty + 1e-9);
    }
    setup.pwm[LED_PWM] = (struct pulses){1000, 0.5};
    cr_assert_lt(dimming_widen(&setup, VLED, (struct reading){0.2, 0}).uncertainty, 0.007);
    shipped_clear(&it);
}

Test(dimming, leds_pass_at_any_current_and_fail_if_open_or_shorted)
{
    for (const char *const *fixture = LIST(SPI_BENCH, "reference"); *fixture; fixture++) {
        for (const char *const *step =
                 LIST("current LED 80mA", "current LED 20mA", "current LED 2mA");
             *step; step++) {
            g_autofree char *dimmed = dimmed_by(*step);
            g_autofree char *steps = g_strconcat("run qualify\nwait 1s\n", dimmed, NULL);
            struct order order = {ILI9341, NULL, steps, *fixture};
            expect_end(order, "pass", NULL);
            order.faults = LIST("voltage:LED=40V@12s");
            expect_end(order, "fail", "LED");
            order.faults = LIST("short:LED@12s");
            expect_end(order, "fail", "LED is shorted");
        }
    }
}

Test(dimming, a_current_that_is_set_before_the_leds_come_on_is_their_first)
{
    OWNED(bed)
    bed = bed_play((struct order){
        ILI9341, NULL, "current LED 20mA\nrun startup\nmeasure normal\n",
        .from =
            "\"quantity\": \"voltage\", \"min\": \"2.8V\", \"typ\": \"3.1V\", \"max\": \"3.4V\"",
        .to = "\"quantity\": \"current\", \"max\": \"70mA\""});
    json_t *current = measurement_of(bed_result(bed, 1), "LED", "normal", "current");
    cr_assert_float_eq(member_number(current, "value"), 0.02, 0.002);
    assert_contains(member_text(current, "conditions"), "20 mA");
    expect_end((struct order){ILI9341, NULL, "current LED 2mA\nrun startup\nmeasure normal\n",
                              SPI_BENCH, LIST("voltage:LED=40V")},
               "fail", "LEDs are open");
}

Test(dimming, changing_the_current_at_any_pace_raises_no_alarm)
{
    for (const char *const *fixture = LIST(SPI_BENCH, "reference"); *fixture; fixture++) {
        for (uint32_t seed = 0; seed < 3; seed++) {
            g_autoptr(GRand) random = g_rand_new_with_seed(seed);
            g_autoptr(GString) steps = g_string_new("run startup\nmeasure normal\n");
            for (int i = 0; i < 30; i++)
                g_string_append_printf(steps, "current LED %dmA\nwait %dus\n",
                                       (int)exp(g_rand_double_range(random, 0.7, 4.39)),
                                       (int)exp(g_rand_double_range(random, 5, 16)));
            expect_end((struct order){ILI9341, NULL, steps->str, *fixture, .seed = seed}, "pass",
                       NULL);
        }
    }
}

Test(dimming, changing_the_duty_at_any_pace_raises_no_alarm)
{
    for (uint32_t seed = 0; seed < 5; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_autoptr(GString) steps = g_string_new("run startup\nmeasure normal\n");
        for (int i = 0; i < 30; i++) {
            int duty = g_rand_int_range(random, -20, 120);
            g_string_append_printf(steps, "pwm LED_PWM %dHz %d%%\nwait %dus\n",
                                   (int)exp(g_rand_double_range(random, 1, 9.9)),
                                   CLAMP(duty, 0, 100),
                                   (int)exp(g_rand_double_range(random, 5, 16)));
        }
        expect_end((struct order){ANY_RATE, .steps = steps->str, .seed = seed}, "pass", NULL);
    }
}

Test(dimming, by_hand_a_dead_backlight_does_not_pass_either)
{
    for (int dead = 0; dead < 2; dead++) {
        struct order order = {G133, .steps = "run startup\npwm LED_PWM 1kHz 2%\nmeasure normal\n",
                              .faults = dead ? LIST(DEAD_DRIVER) : NULL};
        OWNED(bed) bed = bed_new(&order);
        json_auto_t *done = bed_do(bed, &order);
        assert_verdict(done, dead ? "inconclusive" : "pass");
        bed_stop(bed);
        assert_ends_off(bed, 0, "by hand");
    }
}

/* A module's own transistor, which the logic's level drives, and which switches the LEDs. */
#define WITH_SWITCH                                                                                \
    ILI9341, .from = "\"lines\": {",                                                               \
             .to = "\"lines\": {\"BL\": {\"direction\": \"to-panel\", \"rail\": \"VCI\", "         \
                   "\"pwm\": {\"min\": \"1Hz\"}, \"source\": \"-\"},"

Test(dimming, pulses_on_a_line_of_the_logic_hide_neither_the_leds_nor_the_logic)
{
    for (const char *const *pulses = LIST("1kHz 50%", "5Hz 10%", "1kHz 0%"); *pulses; pulses++) {
        g_autofree char *step = g_strconcat("measure normal\npwm BL ", *pulses, NULL);
        g_autofree char *steps = dimmed_by(step);
        expect_end((struct order){WITH_SWITCH, .steps = steps}, "pass", NULL);
        expect_end((struct order){WITH_SWITCH, .steps = steps, .faults = LIST("short:LED@9s")},
                   "fail", "LED is shorted");
    }
    const char *dark = "run power-on\npwm BL 1kHz 0%\nrun init\nrun display-on\nmeasure normal\n";
    for (const char *const *fault = LIST("voltage:LED=40V", "current:VCI:normal=0mA"); *fault;
         fault++) {
        OWNED(bed)
        bed = bed_play((struct order){WITH_SWITCH, .steps = dark, .faults = LIST(*fault)});
        cr_expect_not(member_is(bed_result(bed, 1), "verdict", "pass"), "%s", *fault);
    }
}
