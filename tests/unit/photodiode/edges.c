#include "measure/photodiode_edges.h"
#include "scene.h"

static struct response response;

/* `steps` of the converter lie between black and white. */
static bool time_scene(struct scene scene, double steps, double noise, GRand *random,
                       struct err *err)
{
    double step = fabs(scene.gain) / steps;
    scene.to = 1;
    scene.at = 0.6 - scene.rise / 2;
    g_autofree struct slow_record *up = scene_record(&scene, step, noise, random);
    scene.from = 1;
    scene.to = 0;
    scene.at = 0.6 - scene.fall / 2;
    g_autofree struct slow_record *down = scene_record(&scene, step, noise, random);
    return response_of(up, down, &response, err);
}

static double longest_sum(void)
{
    return response.to_white.value + response.to_white.uncertainty + response.to_black.value +
           response.to_black.uncertainty;
}

Test(edges, clean_edges_are_timed_closely)
{
    for (enum shape shape = EXPONENTIAL; shape <= OVERSHOOT; shape++) {
        struct scene scene = {.gain = 1, .shape = shape, .rise = 20e-3, .fall = 5e-3};
        assert_ok(time_scene(scene, 1e5, 0, NULL, &err));
        cr_assert_float_eq(response.to_white.value, 20e-3, 5e-5);
        cr_assert_float_eq(response.to_black.value, 5e-3, 5e-5);
        cr_assert_lt(response.to_white.uncertainty, 2e-4);
    }
}

Test(edges, the_truth_is_within_the_uncertainty)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(15);
    for (int round = 0; round < 72; round++) {
        struct scene scene = {.shape = round % 3};
        scene.gain = g_rand_double_range(random, 0.1, 1.4) * (g_rand_boolean(random) ? 1 : -1);
        scene.dark = g_rand_double_range(random, -0.02, 0.02);
        scene.rise = exp(g_rand_double_range(random, log(0.2e-3), log(0.1)));
        scene.fall = exp(g_rand_double_range(random, log(0.2e-3), log(0.1)));
        scene.flicker = round % 2 * g_rand_double_range(random, 0, 0.08);
        scene.hertz = g_rand_double_range(random, 40, 75) / g_rand_int_range(random, 1, 3);
        scene.phase = g_rand_double_range(random, 0, 2 * G_PI);
        scene.square = round % 8 == 7;
        scene.hum = round % 5 ? 0 : 0.02 * fabs(scene.gain);
        scene.hum_hertz = 100;
        double steps = g_rand_double_range(random, 60, 175);
        double noise = g_rand_boolean(random) * g_rand_double_range(random, 0, 2);
        assert_ok(time_scene(scene, steps, noise, random, &err));
        assert_within(response.to_white, scene.rise);
        assert_within(response.to_black, scene.fall);
    }
}

/* In the worst range, with a step of noise and 1 % of ripple, on the shape that is hardest to time.
 */
Test(edges, typical_panels_pass_their_limits)
{
    const double panels[][3] = {{15e-3, 15e-3, 35e-3}, {22e-3, 8e-3, 35e-3}, {6e-3, 2e-3, 12e-3}};
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (int round = 0; round < 18; round++) {
        const double *panel = panels[round % 3];
        struct scene scene = {.gain = 1, .rise = panel[0], .fall = panel[1], .hertz = 60};
        scene.flicker = 0.01;
        scene.phase = g_rand_double_range(random, 0, 2 * G_PI);
        scene.dark = g_rand_double_range(random, 0, 0.02);
        assert_ok(time_scene(scene, 70, round % 2, random, &err));
        cr_assert_lt(longest_sum(), panel[2], "%g s in round %d", longest_sum(), round);
    }
}

Test(edges, a_slow_tail_never_passes_for_a_fast_edge)
{
    /* Each reaches 90 % only after 0.69 times its tail's time constant. */
    struct scene scene = {.gain = 1, .rise = 4e-3, .fall = 4e-3, .tail = 0.2, .tail_time = 0.1};
    assert_ok(time_scene(scene, 100, 0, NULL, &err));
    assert_within(response.to_white, 0.1 * log(2));
    scene.tail_time = 2;
    assert_fails(time_scene(scene, 100, 0, NULL, &err), ERR_LINK, "84 % of its way to white");
}

Test(edges, a_spike_does_not_end_an_edge)
{
    struct scene scene = {.gain = 1, .to = 1, .at = 0.59, .rise = 40e-3, .fall = 40e-3};
    g_autofree struct slow_record *up = scene_record(&scene, 0.01, 0, NULL);
    for (int i = 0; i < 20; i++)
        up->volts[59500 + i] = 1;
    scene.from = 1;
    scene.to = 0;
    g_autofree struct slow_record *down = scene_record(&scene, 0.01, 0, NULL);
    assert_ok(response_of(up, down, &response, &err));
    assert_within(response.to_white, 40e-3);
    cr_assert_lt(response.to_white.uncertainty, 6e-3);
}

Test(edges, strong_hum_leaves_a_wide_uncertainty_or_an_error)
{
    struct scene scene = {.gain = 1, .rise = 20e-3, .fall = 20e-3, .hum = 0.4, .hum_hertz = 100};
    assert_ok(time_scene(scene, 100, 0, NULL, &err));
    assert_within(response.to_white, 20e-3);
    assert_within(response.to_black, 20e-3);
    scene.hum_hertz = 5;
    assert_fails(time_scene(scene, 100, 0, NULL, &err), ERR_LINK, "too unsteady");
}

Test(edges, no_edge_is_an_error)
{
    g_autofree struct slow_record *black = scene_record(&(struct scene){0}, 0.01, 0, NULL);
    g_autofree struct slow_record *white = scene_record(&(struct scene){.dark = 1}, 0.01, 0, NULL);
    assert_fails(response_of(black, black, &response, &err), ERR_LINK, "too little change");
    assert_fails(response_of(black, white, &response, &err), ERR_LINK, "at 0 % of its way");
}
