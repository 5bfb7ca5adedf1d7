/* Each fault of the light gives its exact value, and leaves the rest alone. */
#include "rig_light.h"

TestSuite(light_faults, .fini = rig_stop);

enum {
    LUMINANCE,
    CONTRAST,
    X,
    Y,
    GAMUT,
    NINE,
    FIVE,
    CROSSTALK,
    FLICKER,
    RISE,
    FALL,
    AMPS,
    FIGURES
};

static void read_figures(const char *fault, double *figures)
{
    WARM_RIG(LG, .faults = fault, .seed = 3);
    struct range nine = white_on_grid(9);
    struct range five = white_on_grid(5);
    struct xyz white = light_on(WHITE);
    figures[AMPS] = output_of("VSP").amps + output_of("BACKLIGHT").amps;
    figures[LUMINANCE] = white.Y;
    figures[CONTRAST] = white.Y / light_on(BLACK).Y;
    figures[X] = xy_of(white).x;
    figures[Y] = xy_of(white).y;
    figures[GAMUT] = gamut_now();
    figures[NINE] = nine.min / nine.max;
    figures[FIVE] = five.min / five.max;
    figures[CROSSTALK] = crosstalk_now();
    figures[FLICKER] = flicker_with_vcom(0x012C);
    figures[RISE] = response_now(BLACK, WHITE);
    figures[FALL] = response_now(WHITE, BLACK);
}

Test(light_faults, each_changes_only_its_own_figure)
{
    static const struct {
        const char *fault;
        double figures[FIGURES]; /* 0 for that of the good panel */
    } cases[] = {
        {"luminance=100", {[LUMINANCE] = 100}},
        {"luminance=2000cd/m²", {[LUMINANCE] = 2000, [RISE] = NAN, [FALL] = NAN}},
        {"contrast=200", {[CONTRAST] = 200}},
        {"tint=0.36,0.38", {[X] = 0.36, [Y] = 0.38}},
        {"gamut=40%", {[GAMUT] = 0.4}},
        {"gamut=100", {[GAMUT] = 1}},
        {"uniformity=60%", {[NINE] = 0.6, [FIVE] = 0.6}},
        {"crosstalk=10%", {[CROSSTALK] = 0.1}},
        {"flicker=30%", {[FLICKER] = 0.3}},
        {"response-time=40ms", {[RISE] = 0.04, [FALL] = 0.04}},
    };
    double good[FIGURES];
    read_figures(NULL, good);
    expect_near(good[CROSSTALK], 0.03, 0.031);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        double found[FIGURES];
        read_figures(cases[i].fault, found);
        for (int n = 0; n < FIGURES; n++) {
            double expected = cases[i].figures[n] != 0 ? cases[i].figures[n] : good[n];
            cr_expect(isnan(expected) || fabs(found[n] / expected - 1) < 0.001,
                      "%s: figure %d is %g, not %g", cases[i].fault, n, found[n], expected);
        }
    }
}

Test(light_faults, too_much_light_saturates_the_photodiode)
{
    WARM_RIG(LG, .faults = "luminance=2000");
    struct waveform signal = photodiode_now();
    cr_expect_eq(waveform_at(&signal, clock_now(rig.clock)), 4);
}

Test(light_faults, vcom_moves_the_least_flicker)
{
    COLD_RIG(LG, .faults = "vcom=0150");
    expect_near(flicker_with_vcom(0x0150), 0.02, 0.031);
    expect_near(flicker_with_vcom(0x012C), 0.289, 0.01);
}

Test(light_faults, latest_of_a_kind_holds_while_it_lasts)
{
    WARM_RIG(LG, .faults = "1/luminance=0@2h+1h luminance=300nit");
    expect_near(luminance_now(), 300, 1e-6);
    pause_for(HOUR);
    cr_expect_eq(luminance_now(), 0);
    expect_near(output_of("BACKLIGHT").amps, 0.04, 0.001);
    pause_for(HOUR);
    expect_near(luminance_now(), 300, 1e-6);
}

Test(light_faults, room_light_adds_to_the_panels_and_is_all_that_is_seen_off_the_glass)
{
    WARM_RIG(LG, .faults = "luminance=400 contrast=1000 flicker=30% room-light=5 probe-off@2h");
    expect_near(light_on(BLACK).Y, 5.4, 1e-6);
    double stripes = light_on(STRIPES).Y;
    struct glow glow = glow_now();
    expect_near(glow_flicker(&glow, clock_now(rig.clock)), 0.3 * (stripes - 5) / stripes, 1e-6);
    pause_for(HOUR);
    expect_near(light_on(WHITE).Y, 5, 1e-6);
    expect_near(photodiode_now().after, 0.012 + 1.2 * 5 / 450, 1e-6);
}

Test(light_faults, bad_ones_are_refused_with_the_cause)
{
    static const char *const cases[][2] = {
        {"luminance", "write it like luminance=100"},
        {"luminance=", "is not a luminance"},
        {"luminance=-1", "from 0 to 100000 cd/m2"},
        {"luminance=nan", "from 0 to 100000 cd/m2"},
        {"luminance=3V", "is a voltage"},
        {"luminance:VDD=3", "write it like"},
        {"2/luminance=3", "the slots are 1 to 1"},
        {"contrast=0.5", "from 1 to 1000000"},
        {"contrast=200%", "from 1 to 1000000"},
        {"tint=0.3", "white's x and y"},
        {"tint=0.3,0", "white's x and y"},
        {"tint=0.6,0.6", "together at most 1"},
        {"uniformity=101%", "from 0 to 100 %"},
        {"response-time=40", "fault 'response-time=40'"},
        {"response-time=1min", "from 0 to 10 s"},
        {"vcom=10000", "0001 to FFFF"},
        {"vcom=0140", "the emulated mi1500ht has no VCOM code"},
        {"probe-off=1", "write it like probe-off"},
    };
    RIG(MULTI_INNO);
    struct shipped *it = &rig.shipped;
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct err err = {0};
        struct bench_options options = {.faults = (const char *[]){cases[i][0], NULL}};
        OWNED(bench) bench = bench_new(it->fixture, rig.clock, &options, &err);
        cr_expect(!bench ||
                  !bench_fit(bench, it->fixture->slots, it->panel, NULL, &it->adapter, &err));
        cr_expect_eq(err.kind, ERR_INPUT);
        cr_expect(strstr(err.text, cases[i][1]), "%s: %s", cases[i][0], err.text);
    }
}
