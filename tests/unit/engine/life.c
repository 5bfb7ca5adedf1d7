/* Bad panels that could hide behind dimming, a silent link or a default; and their good twins. */
#include "bed.h"

#define NO_REPLIES "tests/unit/engine/no-replies.json"
#define LIT "run startup\n"
#define INSPECTED LIT "run inspect\n"
#define AGAIN "run shutdown\nwait 2s\n"

/* A good panel passes, and one with the fault ends so. */
static void expect_caught(struct order order, const char *fault, const char *verdict,
                          const char *reason)
{
    expect_end(order, "pass", NULL);
    order.faults = LIST(fault);
    expect_end(order, verdict, reason);
}

Test(life, less_drive_excuses_no_reading_above_the_limit)
{
    expect_caught((struct order){G133, .steps = LIT "pwm LED_PWM 1kHz 50%\nmeasure normal"},
                  "current:VLED:normal=0.95A", "fail", "must be at most 600 mA");
    expect_caught((struct order){ILI9341, .steps = "current LED 30mA\n" INSPECTED},
                  "voltage:LED=3.7V", "fail", "must be at most 3.4 V");
    expect_caught((struct order){ILI9341, .steps = LIT "pattern gray 200\nmeasure normal"},
                  "current:VCI:normal=45mA", "fail", "must be at most 30 mA");
    expect_end((struct order){ILI9341, .steps = LIT "current LED 80mA\nmeasure normal",
                              .faults = LIST("voltage:LED=3.39V")},
               "pass", NULL);
}

Test(life, a_skipped_limit_says_why)
{
    OWNED(bed)
    bed = bed_play((struct order){G133, .steps = LIT "pwm LED_PWM 1kHz 0%\nmeasure normal"});
    json_t *result = bed_result(bed, 1);
    assert_verdict(result, "pass");
    assert_contains(member_text(measurement_of(result, "VLED", "normal", "current"), "conditions"),
                    "LED_PWM 1 kHz 0 %");
    assert_contains(json_string_value(json_array_get(json_object_get(result, "warnings"), 0)),
                    "no reading was taken at full drive");
}

Test(life, a_gray_level_excuses_no_dead_rail_of_an_lcd)
{
    const char *steps = INSPECTED AGAIN "pattern gray 3\n" LIT "measure normal";
    expect_caught((struct order){G133, .steps = steps}, "current:VLED:normal=0mA@2s", "fail",
                  "VLED");
    expect_caught((struct order){AT070, .steps = steps}, "current:AVDD:normal=0mA@4s", "fail",
                  "AVDD");
}

Test(life, a_dimmed_rail_shows_its_work_each_time_that_it_is_on)
{
    const char *steps = INSPECTED AGAIN LIT "pwm LED_PWM 1kHz 2%\nmeasure normal\n" AGAIN INSPECTED;
    expect_caught((struct order){G133, .steps = steps}, "current:VLED:normal=5mA@2s+3s",
                  "inconclusive", "VLED never drew enough");
}

Test(life, a_strap_at_0_percent_hides_no_open_leds)
{
    expect_caught(
        (struct order){AT070, .steps = INSPECTED "pwm U/D 1kHz 0%\nwait 10s\nmeasure normal"},
        "voltage:LED=30V@5s", "fail", "LED");
}

Test(life, readings_under_like_pulses_are_held_against_each_other)
{
    struct order order = {G133, .steps = INSPECTED "pwm LED_PWM 1kHz 90%\n"
                                                   "repeat 4\nmeasure normal\nwait 10s\nend"};
    expect_caught(order, "current:VLED:normal=25mA@15s", "fail", "a working panel's is");
    expect_caught(order, "current:VDD:normal=100mA@15s", "fail", "a working panel's is");
    for (const char *const *pulses = LIST("130Hz 10%", "7Hz 30%", "1kHz 0%"); *pulses; pulses++) {
        g_autofree char *steps = g_strdup_printf(
            INSPECTED "pwm LED_PWM %s\nrepeat 20\nmeasure normal\nwait 33ms\nend", *pulses);
        expect_end((struct order){G133, .steps = steps, .from = "200Hz", .to = "1Hz"}, "pass",
                   NULL);
    }
}

Test(life, an_unread_spi_panel_has_to_draw_more_awake_than_asleep)
{
    struct order order = {ILI9341, "qualify", NULL, NO_REPLIES, LIST("current:VCI:sleep=2mA")};
    expect_end(order, "pass", NULL);
    order.faults = LIST("current:VCI:sleep=2mA", "sdi:low");
    expect_end(order, "inconclusive", "takes its commands");

    /* Above its sleep limit, as with LEDs on that rail. */
    order = (struct order){ILI9341, NULL, LIT, NO_REPLIES, LIST("current:VCI:sleep=7mA")};
    expect_end(order, "pass", NULL);
    order.faults = LIST("current:VCI:sleep=7mA", "sdi:low");
    expect_end(order, "inconclusive", "takes its commands");
    order.steps = LIT "ask \"Is there a picture?\"";
    expect_end(order, "pass", NULL);
}

Test(life, and_so_at_each_power_up)
{
    expect_end((struct order){ILI9341, NULL, LIT AGAIN LIT AGAIN LIT, NO_REPLIES,
                              LIST("current:VCI:sleep=2mA", "sdi:low@4.5s+3.5s")},
               "inconclusive", "takes its commands");
}

Test(life, an_spi_panel_that_answers_is_not_failed_by_a_meter_of_zeros)
{
    expect_caught(
        (struct order){ILI9341, NULL, INSPECTED "wait 5s\nrun inspect", "examples/spi-pi.json"},
        "zeros:ina1@3s", "error", "while the panel answers");
}

#define VCOM_FIGURES AT070, "qualify", .from = "\"current_limit\": \"10mA\", \"reference\": true,"

Test(life, a_guessed_current_limit_fails_no_panel)
{
    struct order order = {VCOM_FIGURES, .to = ""};
    expect_caught(order, "current:VCOM:normal=400mA", "inconclusive", "give it a 'current_limit'");
    expect_caught(order, "current:VCOM:normal=0mA", "inconclusive", "give it a 'current_limit'");
    expect_caught(order, "short:AVDD", "fail", "AVDD is shorted");
}

Test(life, a_reference_need_not_draw_anything)
{
    const char *none = "current:VCOM:normal=0mA";
    expect_caught((struct order){AT070, "qualify"}, none, "pass", NULL);
    expect_caught((struct order){VCOM_FIGURES, .to = "\"current_limit\": \"10mA\","}, none, "fail",
                  "\"reference\": true");
    struct order order = {AT070, "qualify", .faults = LIST("current:VGH:normal=0mA"),
                          .from = "\"typ\": \"200uA\"", .to = "\"typ\": \"0mA\""};
    expect_end(order, "pass", NULL);
    order.to = "\"typ\": \"5uA\"";
    expect_end(order, "inconclusive", "VGH showed no life");
}

Test(life, an_spi_panel_is_asked_before_its_own_commands_put_the_picture_out)
{
    for (const char *const *steps =
             LIST("run power-on\nrun init\nwait 1s\ndcs 28\ndcs 10\nwait 120ms\n",
                  "run power-on\nrun init\nwait 1s\nset RESET low\n");
         *steps; steps++) {
        expect_end((struct order){ILI9341, .steps = *steps}, "pass", NULL);
        OWNED(bed)
        bed = bed_play((struct order){ILI9341, .steps = *steps, .faults = LIST("sdi:low")});
        cr_expect_not(member_is(bed_result(bed, 1), "verdict", "pass"), "%s", *steps);
    }
}
