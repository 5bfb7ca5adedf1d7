/* `optical`, the steps that read light, and the light of a burn-in. */
#include "bed.h"

#define OPTICAL(panel, ...) ((struct order){panel, .sequence = "optical", __VA_ARGS__})
#define BURN_IN(panel, ...)                                                                        \
    ((struct order){panel, .sequence = "burn-in", .settings = LIST("duration", "10min"),           \
                    __VA_ARGS__})
#define LIT "run startup\nwait 5min\n"

static bool has_text(const json_t *result, const char *list, const char *part)
{
    foreach_item(text, result, list)
        if (strstr(text_of(text), part))
            return true;
    return false;
}

static void expect_limit(const json_t *result, const char *subject, const char *quantity,
                         double min, double max)
{
    const json_t *m = measurement_of(result, subject, "optical", quantity);
    const double bounds[][2] = {{member_number(m, "min"), min}, {member_number(m, "max"), max}};
    for (int i = 0; i < 2; i++)
        cr_expect(isnan(bounds[i][1]) ? isnan(bounds[i][0])
                                      : fabs(bounds[i][0] - bounds[i][1]) < 1e-9,
                  "%s %s: %g", subject, quantity, bounds[i][0]);
    cr_expect_str_eq(member_text(m, "verdict"), "pass", "%s %s", subject, quantity);
}

/* The datasheets' figures, typed in a second time. */
Test(optical, a_good_panel_passes_each_limit_of_its_datasheet)
{
    static const struct {
        const char *panel;
        double minutes, luminance, contrast, gamut, xy[8], tolerance, of_white;
        size_t questions;
    } sheets[] = {
        {LG, 5, 360, 700, 65, {.302, .323, .642, .331, .3, .621, .152, .063}, .03, .025, 14},
        {DEM, 15, 500, 1000, 50, {.303, .343, .622, .367, .332, .592, .152, .121}, .04, .04, 10},
        {MI, 30, 200, 400, 50, {.313, .329, .63, .34, .3, .57, .14, .1}, .03, .03, 6},
        {TCG, 30, 210, 300, NAN, {.33, .35, .6, .36, .36, .57, .15, .13}, .05, .05, 6},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(sheets); i++) {
        OWNED(bed) bed = bed_play(OPTICAL(sheets[i].panel, .seed = i + 1));
        const json_t *result = bed_result(bed, 1);
        assert_verdict(result, "pass");
        assert_ends_off(bed, 0, sheets[i].panel);
        cr_expect_eq(member_int(result, "skipped_limits"), 0);
        cr_expect_eq(member_count(result, "answers"), sheets[i].questions);
        cr_expect_gt(member_number(result, "duration"), 60 * sheets[i].minutes);
        cr_expect(has_text(result, "not_covered", "Viewing angle"));
        cr_expect_not(has_text(result, "not_covered", "Optical limits"));
        expect_limit(result, "white", "luminance", sheets[i].luminance, NAN);
        expect_limit(result, "white/black", "contrast", sheets[i].contrast, NAN);
        if (!isnan(sheets[i].gamut))
            expect_limit(result, "RGB", "gamut", sheets[i].gamut, NAN);
        for (int n = 0; n < 8; n++) {
            double tolerance = n < 2 ? sheets[i].of_white : sheets[i].tolerance;
            expect_limit(result, LIST("white", "red", "green", "blue")[n / 2], n % 2 ? "y" : "x",
                         sheets[i].xy[n] - tolerance, sheets[i].xy[n] + tolerance);
        }
        if (i < 3)
            expect_limit(result, "white", "uniformity", i < 2 ? 80 : NAN, i < 2 ? NAN : 1.3);
        if (i == 1 || i == 2)
            expect_limit(result, "rise+fall", "response-time", NAN, i == 1 ? 35e-3 : 12e-3);
        if (i > 0)
            continue;
        expect_limit(result, "white", "colour-temperature", 5000, 9000);
        expect_limit(result, "gray", "crosstalk", NAN, 5);
        expect_limit(result, "stripes", "flicker", NAN, 20);
    }
}

Test(optical, each_fault_fails_its_own_limit_and_is_read_within_the_uncertainty)
{
    static const struct {
        const char *panel, *fault, *subject, *quantity;
        double truth;
    } cases[] = {
        {LG, "luminance=100", "white", "luminance", 100},
        {LG, "contrast=500", "white/black", "contrast", 500},
        {LG, "tint=0.34,0.33", "white", "x", 0.34},
        {LG, "gamut=55%", "RGB", "gamut", 55},
        {LG, "uniformity=75%", "white", "uniformity", 75},
        {LG, "crosstalk=7%", "gray", "crosstalk", 7},
        {LG, "flicker=25%", "stripes", "flicker", 25},
        {MI, "uniformity=70%", "white", "uniformity", 1 / 0.7},
        {DEM, "response-time=20ms", "rise+fall", "response-time", 40e-3},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        OWNED(bed) bed = bed_play(OPTICAL(cases[i].panel, .faults = LIST(cases[i].fault)));
        assert_verdict(bed_result(bed, 1), "fail");
        const json_t *m =
            measurement_of(bed_result(bed, 1), cases[i].subject, "optical", cases[i].quantity);
        cr_expect_str_eq(member_text(m, "verdict"), "fail", "%s", cases[i].fault);
        cr_expect_float_eq(member_number(m, "value"), cases[i].truth,
                           member_number(m, "uncertainty"), "%s: %g", cases[i].fault,
                           member_number(m, "value"));
    }
}

Test(optical, a_white_inside_its_box_can_still_be_too_blue)
{
    expect_end((struct order){LG, .steps = LIT "measure x\nmeasure y\nmeasure colour-temperature\n",
                              .faults = LIST("tint=0.2795,0.3005")},
               "fail", "colour-temperature");
}

Test(optical, a_reading_on_its_limit_is_inconclusive)
{
    expect_end(
        (struct order){LG, .steps = LIT "measure luminance\n", .faults = LIST("luminance=360")},
        "inconclusive", "luminance of white");
}

Test(optical, a_meter_that_is_not_specified_on_black_cannot_judge_the_contrast)
{
    const char *fixture = "tests/support/fixtures/k10.json";
    const char *steps = LIT "measure luminance\nmeasure contrast\n";
    for (const char *const *fault = LIST("contrast=1000", "contrast=300"); *fault; fault++)
        expect_end((struct order){LG, .steps = steps, .fixture = fixture, .faults = LIST(*fault)},
                   "inconclusive", "is not specified at");
    expect_end(
        (struct order){LG, .steps = steps, .fixture = fixture, .faults = LIST("contrast=100")},
        "fail", "contrast");
    expect_end(
        (struct order){LG, .steps = steps, .fixture = fixture, .faults = LIST("luminance=2")},
        "fail", "luminance");
}

Test(optical, a_probe_that_is_too_wide_cannot_fail_a_uniformity)
{
    expect_end((struct order){LG, .steps = LIT "measure uniformity\n",
                              .fixture = "tests/support/fixtures/k10.json",
                              .faults = LIST("uniformity=60%")},
               "inconclusive", "uniformity");
}

Test(optical, points_that_read_alike_are_taken_for_a_probe_that_was_not_moved)
{
    expect_end(
        (struct order){LG, .steps = LIT "measure uniformity\n", .faults = LIST("uniformity=100%")},
        "inconclusive", "had not been moved");
}

Test(optical, limits_hold_only_on_a_warm_panel_at_full_drive_in_a_room)
{
    static const char *const cases[][2] = {
        {"run startup\nwait 4min\n", "had not been lit for 5 min"},
        {LIT "off BACKLIGHT\non BACKLIGHT\n", "had not been lit for 5 min"},
        {"run startup\ncurrent BACKLIGHT 20mA\nwait 5min\ncurrent BACKLIGHT 40mA\n",
         "had not been lit"},
        {LIT "current BACKLIGHT 35mA\n", "under its conditions"},
        {LIT "chamber 40C\n", "under its conditions"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *steps = g_strconcat(cases[i][0], "measure luminance\n", NULL);
        OWNED(bed) bed = bed_play((struct order){LG, .steps = steps});
        assert_verdict(bed_result(bed, 1), "inconclusive");
        cr_expect(has_text(bed_result(bed, 1), "warnings", cases[i][1]), "%s", steps);
    }
}

Test(optical, a_warm_up_that_ends_during_the_readings_gives_no_pass)
{
    expect_end(OPTICAL(MI, .settings = LIST("warm_up", "1780s"), .faults = LIST("luminance=60")),
               "inconclusive", "before the panel had been lit for 30 min");
    expect_end((struct order){LG, .steps = "run startup\nwait 296s\nmeasure uniformity\n"},
               "inconclusive", "before the panel had been lit");
}

Test(optical, a_dark_panel_with_no_limit_fails_also_where_the_meter_is_not_specified)
{
    const char *fixture = "tests/support/fixtures/k10.json";
    expect_end(OPTICAL(AT070, .fixture = fixture, .faults = LIST("luminance=0")), "fail",
               "too dark");
    expect_end(BURN_IN(AT070, .fixture = fixture, .faults = LIST("luminance=0")), "fail",
               "too dark");
}

Test(optical, too_little_light_for_flicker_leaves_only_that_unjudged)
{
    OWNED(bed)
    bed = bed_play(OPTICAL(LG, .from = "\"min\": \"360cd/m2\"", .to = "\"min\": \"90cd/m2\"",
                           .faults = LIST("luminance=110")));
    const json_t *result = bed_result(bed, 1);
    assert_verdict(result, "inconclusive");
    assert_contains(member_text(result, "reason"), "flicker of stripes cannot be judged");
    expect_limit(result, "gray", "crosstalk", NAN, 5);
}

Test(optical, limits_over_other_points_are_kept_apart)
{
    const char *limit = "{\"quantity\": \"luminance\", ";
    g_autofree char *two = g_strconcat(limit, "\"min\": \"360cd/m2\", \"source\": \"2.6\"}, ",
                                       limit, "\"points\": 9, ", NULL);
    OWNED(bed)
    bed =
        bed_play((struct order){LG, .steps = LIT "measure luminance\n", .from = limit, .to = two});
    const json_t *result = bed_result(bed, 1);
    cr_expect_gt(
        member_number(measurement_of(result, "white", "optical", "luminance"), "value"),
        member_number(measurement_of(result, "white (9-point)", "optical", "luminance"), "value"));
}

Test(optical, a_dark_panel_fails_before_the_operator_is_sent_round_it)
{
    OWNED(bed) bed = bed_play(OPTICAL(DEM, .faults = LIST("luminance=0")));
    assert_verdict(bed_result(bed, 1), "fail");
    cr_expect_eq(member_count(bed_result(bed, 1), "answers"), 1);
    assert_ends_off(bed, 0, "dark");
}

Test(optical, trouble_with_the_operator_or_the_meter_is_no_verdict_on_the_panel)
{
    expect_end(OPTICAL(LG, .answers = "yyn"), "aborted", "answered no");
    for (const char *const *fault =
             LIST("unplug:light", "mute:light@305s", "overload:light@1s", "no-value:light@1s");
         *fault; fault++)
        expect_end(OPTICAL(LG, .faults = LIST(*fault)), "error", "light");
}

Test(optical, a_meter_that_needs_its_cap_is_zeroed_before_the_panel_is_lit)
{
    OWNED(bed)
    bed = bed_play((struct order){LG, .steps = LIT "measure luminance\n",
                                  .fixture = "tests/support/fixtures/k10.json",
                                  .faults = LIST("quirk:light:needs-cap")});
    assert_verdict(bed_result(bed, 1), "pass");
    const json_t *answers = json_object_get(bed_result(bed, 1), "answers");
    cr_assert_eq(json_array_size(answers), 2);
    assert_contains(member_text(json_array_get(answers, 0), "question"), "Cover");
    cr_expect_lt(member_number(json_array_get(answers, 0), "time"), 60);
}

Test(optical, with_no_photodiode_the_response_time_is_skipped_and_said_so)
{
    OWNED(bed)
    bed = bed_play((struct order){LG, .steps = LIT "measure optical\n",
                                  .fixture = "tests/support/fixtures/k10.json"});
    cr_expect_eq(member_int(bed_result(bed, 1), "skipped_limits"), 1);
    cr_expect(has_text(bed_result(bed, 1), "not_covered",
                       "flicker of stripes (2.6): it needs a photodiode"));
}

static void expect_refusal(struct order order, const char *cause)
{
    OWNED(bed) bed = bed_new(&order);
    struct err err;
    json_auto_t *started = bed_start(bed, &order, &err);
    g_autofree char *text = started ? json_dumps(started, 0) : g_strdup(err.text);
    cr_expect_eq(member_count(started, "runs"), 0);
    assert_contains(text, cause);
}

Test(optical, what_cannot_be_read_is_refused_before_any_power)
{
    expect_refusal(OPTICAL(LG, .fixture = "supplies-only"), "needs a light meter");
    expect_refusal((struct order){LG, .steps = "run power-on\nmeasure contrast\n"}, "lit panel");
    expect_refusal((struct order){LG, .steps = "run startup\noff BACKLIGHT\nread flicker\n"},
                   "BACKLIGHT is off");
    expect_refusal((struct order){LG, .steps = "probe 0% 50%\n"}, "between 0 and 100");
}

Test(optical, a_frame_memory_with_no_limits_has_all_of_its_light_recorded)
{
    OWNED(bed) bed = bed_play(OPTICAL(ILI9341));
    const json_t *result = bed_result(bed, 1);
    assert_verdict(result, "pass");
    cr_expect(has_text(result, "warnings", "No reading was judged"));
    cr_expect_gt(
        member_number(measurement_of(result, "white/black", "optical", "contrast"), "value"), 100);
    assert_contains(member_text(measurement_of(result, "stripes", "optical", "flicker"), "note"),
                    "JEITA");
}

Test(optical, a_sweep_of_gray_levels_asks_once_and_follows_the_gamma)
{
    OWNED(bed)
    bed = bed_play((struct order){
        LG, .steps = "run startup\nsweep g 63 to 255 step 96\npattern gray $g\nread light\nend\n"});
    const json_t *result = bed_result(bed, 1);
    cr_expect_eq(member_count(result, "answers"), 1);
    double levels[3] = {0};
    foreach_item(m, result, "measurements")
        if (member_is(m, "quantity", "luminance"))
            levels[member_int(m, "point") - 1] = member_number(m, "value");
    cr_expect_float_eq(log(levels[1] / levels[2]) / log(159.0 / 255), 2.2, 0.05);
    cr_expect_float_eq(log(levels[0] / levels[2]) / log(63.0 / 255), 2.2, 0.05);
}

Test(optical, the_vcom_sweep_finds_the_tip_and_writes_no_other_register)
{
    OWNED(bed) bed = bed_play((struct order){LG, .sequence = "vcom", .faults = LIST("vcom=0136")});
    assert_verdict(bed_result(bed, 1), "pass");
    assert_ends_off(bed, 0, "vcom");
    const json_t *least = json_array_get(json_object_get(bed_result(bed, 1), "least_flicker"), 0);
    cr_expect_eq(member_number(least, "at"), 0x36);
    OWNED(wire) wire = wire_read(bed, 0);
    int lit = wire_find(wire, 0, "on BACKLIGHT");
    cr_assert_gt(wire_find(wire, lit, "off BACKLIGHT"), lit + 30);
    for (int i = lit + 1; i < wire_find(wire, lit, "off BACKLIGHT"); i++)
        assert_contains((const char *)wire->events->pdata[i], "dsi 29 D5 ");
}

Test(burn_in_light, it_is_recorded_with_no_question_also_while_lamps_warm_up)
{
    for (const char *const *panel = LIST(LG, MI); *panel; panel++) {
        OWNED(bed)
        bed = bed_play(BURN_IN(*panel, .faults = LIST(*panel[0] == 'm' ? "luminance=201" : NULL)));
        const json_t *result = bed_result(bed, 1);
        assert_verdict(result, "pass");
        cr_expect_eq(member_count(result, "answers"), 0);
        cr_expect_eq(member_int(measurement_of(result, "white", "optical", "luminance"), "count"),
                     10);
        cr_expect(has_text(result, "not_covered", "Optical limits"));
    }
}

Test(burn_in_light, a_dark_panel_fails_although_its_currents_are_right)
{
    for (const char *const *fault = LIST("luminance=0", "luminance=100", "luminance=0@5min");
         *fault; fault++)
        expect_end(BURN_IN(LG, .faults = LIST(*fault)), "fail", "the panel is too dark");
    expect_end(BURN_IN(ILI9341, .faults = LIST("luminance=0")), "fail", "the panel is too dark");
}

Test(burn_in_light, only_an_optional_meter_may_be_absent_and_only_from_the_start)
{
    OWNED(bed) bed = bed_play(BURN_IN(LG, .faults = LIST("unplug:light")));
    assert_verdict(bed_result(bed, 1), "pass");
    cr_expect(has_text(bed_result(bed, 1), "warnings", "not plugged in"));
    expect_end(BURN_IN(LG, .faults = LIST("unplug:light@3min")), "error", "light");
    expect_end(
        BURN_IN(LG, .fixture = "tests/support/fixtures/k10.json", .faults = LIST("unplug:light")),
        "error", "light");
}
