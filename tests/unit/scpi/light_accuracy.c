/* The table of a light meter's errors, with that of the CA-410 as the example. */
#include "drivers/light_accuracy.h"
#include "drivers/registry.h"
#include "rig.h"

#include <math.h>

TestSuite(light_accuracy, .fini = rig_clear);

static const struct instrument *describe(void)
{
    return rig_describe("ca410", "ASRL/dev/ca410::INSTR", NULL);
}

static struct light apply(const char *probe, struct raw_light raw)
{
    struct light_accuracy accuracy;
    assert_ok(light_accuracy_find(describe()->profile, probe, &accuracy, &err));
    return light_accuracy_apply(&accuracy, raw);
}

Test(light_accuracy, each_luminance_gets_the_errors_of_its_band)
{
    static const struct {
        double luminance, gain, white;
    } cases[] = {{0.001, 0.09, NAN}, {0.0099, 0.09, NAN}, {0.01, 0.02, 0.003}, {450, 0.015, 0.002}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct light light = apply("CA-P427", (struct raw_light){cases[i].luminance, 0.3, 0.32});
        cr_assert(!light.unspecified);
        cr_assert_float_eq(light.luminance.uncertainty, cases[i].luminance * cases[i].gain, 1e-12);
        cr_assert(isnan(cases[i].white) ? isnan(light.x) && isnan(light.y)
                                        : light.x == 0.3 && light.white_error == cases[i].white);
        cr_assert_float_eq(light.aperture, 0.027, 1e-12);
    }
}

Test(light_accuracy, an_unspecified_reading_spans_from_darkness_to_the_range_and_can_still_fail)
{
    static const struct raw_light cases[] = {
        {-0.002, 0.3, 0.3}, {0, NAN, NAN}, {0.0099, 0.3, 0.3}, {0.03, 0.3, 0.3, true}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct light light = apply("CA-P410", cases[i]);
        double top = light.luminance.value + light.luminance.uncertainty;
        cr_assert(light.unspecified && isnan(light.x) && light.luminance.value >= 0);
        cr_assert(light.luminance.uncertainty >= light.luminance.value && top > 0.01 && top < 0.1);
    }
}

Test(light_accuracy, a_colour_that_cannot_be_is_none)
{
    cr_assert(isnan(apply("CA-P410", (struct raw_light){100, 0, 0}).x));
    cr_assert(isnan(apply("CA-P410", (struct raw_light){100, 0.7, 0.7}).y));
    cr_assert(isnan(apply("CA-P410", (struct raw_light){100, 0.3, NAN}).x));
    cr_assert_eq(apply("CA-P410", (struct raw_light){100, 0.708, 0.293}).x, 0.708);
}

Test(light_accuracy, a_name_must_match_whole_unless_it_has_a_star)
{
    struct light_accuracy accuracy;
    assert_fails(light_accuracy_find(describe()->profile, "CA-P427H", &accuracy, &err), ERR_BENCH,
                 "add it from its data sheet to commands.accuracy");
    rig_edit_profile("\"CA-P427\"", "\"CA-P427*\"");
    assert_ok(light_accuracy_find(describe()->profile, "CA-P427H", &accuracy, &err));
}

Test(light_accuracy, faults_are_named_by_their_place)
{
    static const struct {
        const char *from, *to, *error;
    } cases[] = {
        {"\"0.001cd/m2\"", "\"5cd/m2\"", "accuracy[0].bands[1]: bands must go from dark to bright"},
        {"\"0.001cd/m2\"", "\"0cd/m2\"", "bands[0].from: must be above zero"},
        {"\"2.5%\"", "\"0%\"", "accuracy[1].bands[0].gain: must be above zero"},
        {"\"white\": 0.003, ", "", "needs both white and primary"},
        {"0.006", "6", "primary: must be above 0 and at most 0.1"},
        {"[\"CA-P410\", \"CA-VP410\", \"CA-VP410A\"]", "[]", "accuracy[1].names: must list"},
        {"\"15cd/m2\"", "\"15V\"", "commands.flicker.from"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        rig_edit_profile(cases[i].from, cases[i].to);
        assert_fails(driver_for(describe(), &err), ERR_INPUT, cases[i].error);
    }
}
