#include "measure/photodiode_flicker.h"
#include "scene.h"

#define FINE 1e-5 /* a converter's step that hides nothing */

static struct flicker flicker;

/* Reads black, and then `scene`. */
static bool read_scene(struct scene scene, double step, double noise, GRand *random,
                       struct err *err)
{
    struct scene black = scene;
    black.from = black.to = 0;
    g_autofree struct slow_record *dark = scene_record(&black, step, noise, random);
    g_autofree struct slow_record *lit = scene_record(&scene, step, noise, random);
    struct baseline baseline = baseline_of(dark);
    return flicker_of(&baseline, lit, &flicker, err);
}

static struct scene sine(double share, double hertz)
{
    return (struct scene){.gain = 1, .from = 1, .to = 1, .flicker = share, .hertz = hertz};
}

/* From 20 to 40 Hz. */
static double jeita_of_sine(double share, double hertz)
{
    double weight = hertz < 30 ? 1 - 0.0292 * (hertz - 20) : 0.708 - 0.0207 * (hertz - 30);
    return 20 * log10(sqrt(2) * weight * share / 4);
}

Test(flicker, a_tenth_at_30_hertz_gives_the_known_figures)
{
    assert_ok(read_scene(sine(0.2, 30), FINE, 0, NULL, &err));
    cr_assert_float_eq(flicker.percent.value, 20.0, 0.05);
    cr_assert_float_eq(flicker.jeita.value, -26.01, 0.005);
    cr_assert(strstr(flicker.formula, "(max - min)") && strstr(flicker.formula, "sqrt(2)"));
}

Test(flicker, the_decibels_follow_the_eye_and_the_percent_does_not)
{
    const double weights[][2] = {{5, 1},      {20, 1},     {40, 0.501}, {45, 0.376},
                                 {50, 0.251}, {60, 0.010}, {75, 0.010}};
    for (size_t i = 0; i < G_N_ELEMENTS(weights); i++) {
        assert_ok(read_scene(sine(0.2, weights[i][0]), FINE, 0, NULL, &err));
        cr_assert_float_eq(flicker.percent.value, 20, 0.15, "%g Hz", weights[i][0]);
        cr_assert_float_eq(flicker.jeita.value, 20 * log10(sqrt(2) * weights[i][1] * 0.05), 0.02,
                           "%g dB at %g Hz", flicker.jeita.value, weights[i][0]);
    }
}

/* By its Fourier series: up to 25 Hz the third harmonic is in the band, and from 34 Hz on not. */
static double square_in_band(double hertz)
{
    return 4 / G_PI * (hertz <= 25 ? 2 * sqrt(2) / 3 : 1);
}

Test(flicker, the_truth_is_within_the_uncertainty)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(15);
    for (int round = 0; round < 48; round++) {
        double share = exp(g_rand_double_range(random, log(0.003), log(0.8)));
        struct scene scene = sine(share, g_rand_double_range(random, 40, 75) / 2);
        scene.square = round % 4 == 3 && (scene.hertz <= 25 || scene.hertz >= 34);
        scene.phase = g_rand_double_range(random, 0, 2 * G_PI);
        scene.gain = g_rand_double_range(random, 0.1, 1.4) * (g_rand_boolean(random) ? 1 : -1);
        scene.dark = g_rand_double_range(random, -0.02, 0.02);
        double step = fabs(scene.gain) * fmax(share / g_rand_double_range(random, 70, 170), 1e-3);
        double noise = round % 3 * g_rand_double_range(random, 0.1, 2);
        assert_ok(read_scene(scene, step, noise, random, &err));

        double truth = 100 * share * (scene.square ? square_in_band(scene.hertz) : 1);
        assert_within(flicker.percent, truth);
        cr_assert_leq(flicker.percent.uncertainty, 0.06 * truth + 0.6, "%g +- %g",
                      flicker.percent.value, flicker.percent.uncertainty);
        cr_assert(share < 0.01 || !isnan(flicker.jeita.value));
        if (!isnan(flicker.jeita.value))
            assert_within(flicker.jeita,
                          jeita_of_sine(share * (scene.square ? 4 / G_PI : 1), scene.hertz));
    }
}

Test(flicker, steady_light_has_an_uncertainty_and_no_decibels)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int noise = 0; noise <= 8; noise += 4) {
        assert_ok(read_scene(sine(0, 30), 2e-3, noise, random, &err));
        assert_within(flicker.percent, 0);
        cr_assert_geq(flicker.percent.uncertainty, 0.2);
        cr_assert(isnan(flicker.jeita.value));
    }
}

Test(flicker, room_light_and_pwm_are_not_flicker_and_hide_none)
{
    for (int i = 0; i < 4; i++) {
        struct scene scene = sine(0.25, 30);
        scene.dark = 0.6;
        scene.hum = 0.5;
        scene.hum_hertz = i % 2 ? 100 : 120;
        scene.pwm_hertz = (double[]){0, 240, 1030, 2030}[i];
        assert_ok(read_scene(scene, 1e-3, 0, NULL, &err));
        assert_within(flicker.percent, 25);
        cr_assert_lt(flicker.percent.uncertainty, 1);
    }
}

Test(flicker, hum_that_cancels_it_is_in_the_uncertainty)
{
    struct scene scene = sine(0.25, 50);
    scene.phase = G_PI;
    scene.hum = 0.25;
    scene.hum_hertz = 50;
    assert_ok(read_scene(scene, 1e-3, 0, NULL, &err));
    cr_assert_lt(flicker.percent.value, 1);
    assert_within(flicker.percent, 25);
}

Test(flicker, no_light_is_an_error)
{
    struct scene scene = sine(0.2, 30);
    scene.dark = 0.5;
    scene.gain = 0;
    assert_fails(read_scene(scene, 1e-3, 0, NULL, &err), ERR_LINK, "sees no light: 500 mV");
    scene.gain = -0.4; /* darker than black: the probe has moved, or a lamp went out */
    assert_fails(read_scene(scene, 1e-3, 0, NULL, &err), ERR_LINK, "sees no light");
}
