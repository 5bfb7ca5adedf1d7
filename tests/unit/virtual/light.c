/* The light of good panels. */
#include "model/render.h"
#include "rig_light.h"
#include "virtual/vpicture.h"

TestSuite(light, .fini = rig_stop);

static void expect_colour(uint32_t pattern, struct xy typical, double tolerance)
{
    struct xy colour = xy_of(light_on(pattern));
    cr_expect_float_eq(colour.x, typical.x, tolerance, "x of %06X is %g", pattern, colour.x);
    cr_expect_float_eq(colour.y, typical.y, tolerance, "y of %06X is %g", pattern, colour.y);
}

Test(light, specimens_are_near_their_datasheets_typical_figures)
{
    static const struct {
        const char *panel;
        int points;
        bool is_mean;
        double luminance, contrast, uniformity, response;
        struct xy white, red, green, blue;
    } sheets[] = {
        {LG,
         9,
         false,
         450,
         1000,
         0.85,
         40e-3,
         {0.302, 0.323},
         {0.642, 0.331},
         {0.300, 0.621},
         {0.152, 0.063}},
        {DEM,
         9,
         true,
         650,
         1200,
         0.86,
         30e-3,
         {0.303, 0.343},
         {0.622, 0.367},
         {0.332, 0.592},
         {0.152, 0.121}},
        {MULTI_INNO,
         5,
         true,
         250,
         600,
         1 / 1.2,
         8e-3,
         {0.313, 0.329},
         {0.630, 0.340},
         {0.300, 0.570},
         {0.140, 0.100}},
        {KYOCERA,
         5,
         true,
         300,
         500,
         0.85,
         25e-3,
         {0.33, 0.35},
         {0.60, 0.36},
         {0.36, 0.57},
         {0.15, 0.13}},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(sheets); i++) {
        double earlier = 0;
        for (uint32_t seed = 0; seed < 4; seed++) {
            WARM_RIG(sheets[i].panel, .seed = seed);
            struct range grid = white_on_grid(sheets[i].points);
            double white = light_on(WHITE).Y;
            expect_near(sheets[i].is_mean ? grid.typ : white, sheets[i].luminance, 0.035);
            expect_near(white / light_on(BLACK).Y, sheets[i].contrast, 0.031);
            expect_near(grid.min / grid.max, sheets[i].uniformity, 0.006);
            expect_near(response_now(BLACK, WHITE) + response_now(WHITE, BLACK), sheets[i].response,
                        0.035);
            expect_colour(WHITE, sheets[i].white, 0.003);
            expect_colour(RED, sheets[i].red, 0.002);
            expect_colour(GREEN, sheets[i].green, 0.002);
            expect_colour(BLUE, sheets[i].blue, 0.002);
            cr_expect_neq(white, earlier, "each seed has its own specimen");
            earlier = white;
        }
    }
}

Test(light, colours_add_up_and_grays_follow_gamma)
{
    WARM_RIG(LG);
    struct xyz black = light_on(BLACK);
    double white = light_on(WHITE).Y;
    expect_near(light_on(RED | GREEN).X, light_on(RED).X + light_on(GREEN).X - black.X, 1e-9);
    double gray = light_on(MID_GRAY).Y;
    expect_near(gray - black.Y, 0.2158 * (white - black.Y), 0.001);
    expect_near(light_on(STRIPES).Y, (gray + black.Y) / 2, 1e-9);
    expect_near(light_on(6 << 24).Y, (white + black.Y) / 2, 1e-9);
}

Test(light, probe_sees_the_part_of_the_pattern_that_it_is_on)
{
    enum { BARS = 1 << 24, RAMP_ACROSS = 3 << 24, MARK = 10 << 24, FPGA_RAMP = 0x0E };
    WARM_RIG(LG);
    expect_near(light_on(BOX).Y, light_on(BLACK).Y, 1e-9);
    put_sensor(SENSOR_METER, 5.5 / 8, 0.25);
    expect_near(light_on(BARS).X, light_on(RED).X, 1e-9);
    fpga_put(FPGA_RAMP, 700 << 16);
    expect_near(light_on(RAMP_ACROSS).Y, light_on(MID_GRAY).Y, 0.03);

    put_sensor(SENSOR_METER, 0.25, 0.75);
    double white = light_on(WHITE).Y;
    expect_near(light_on(MARK | 271 << 12 | 1441).Y, white / 4, 0.01);
    expect_near(light_on(MARK | 1001 << 12 | 271).Y, white, 1e-9);
}

/* The two were written apart. Only the steepness of a ramp is the source's own choice. */
Test(light, operators_pictures_are_those_that_the_bench_draws)
{
    enum { WIDTH = 100, HEIGHT = 44 };
    for (enum pattern pattern = 0; pattern <= PATTERN_MARK; pattern++) {
        if (pattern == PATTERN_CYCLE || pattern == PATTERN_IMAGE)
            continue;
        struct vpicture picture = vpicture_of(screen_of(pattern), WIDTH, HEIGHT);
        int worst = 0;
        for (int y = 0; y < HEIGHT; y++) {
            uint8_t row[WIDTH][3];
            render_row(screen_of(pattern), WIDTH, HEIGHT, y, *row);
            for (int i = 0; i < 3 * WIDTH; i++) {
                uint8_t level = (uint8_t)(vpicture_pixel(&picture, i / 3, y) >> (16 - i % 3 * 8));
                worst = MAX(worst, abs(level - row[i / 3][i % 3]));
            }
        }
        bool ramp = pattern == PATTERN_HRAMP || pattern == PATTERN_VRAMP;
        cr_expect_leq(worst, ramp, "%s is off by %d", pattern_name(pattern), worst);
    }
}

Test(light, bridges_own_colours_come_in_turn)
{
    static const uint32_t colours[] = {RED, GREEN, BLUE, BLACK, WHITE, RED};
    double expected[G_N_ELEMENTS(colours)];
    WARM_RIG(LG);
    for (size_t i = 0; i < G_N_ELEMENTS(colours); i++)
        expected[i] = light_on(colours[i]).Y;
    bridge_put(0xB7, 0x0203);
    pause_for(SECOND);
    bridge_put(0xEE, 0x0600);
    bridge_video(&lg_timing, false);
    pause_for(4500 * MILLISECOND);
    for (size_t i = 0; i < G_N_ELEMENTS(colours); i++)
        expect_near(luminance_now(), expected[i], 1e-6);
}

Test(light, undriven_glass_is_black_or_white_by_its_kind)
{
    WARM_RIG(LG);
    double black = light_on(BLACK).Y;
    double white = light_on(WHITE).Y;
    static const char *const commands[][2] = {{"28", "29"}, {"10", "11"}};
    for (int i = 0; i < 2; i++) {
        dcs(commands[i][0]);
        expect_near(luminance_now(), black, 1e-9);
        dcs(commands[i][1]);
        expect_near(luminance_now(), white, 1e-9);
    }
    static const uint16_t pins[] = {LG_ANALOG, PIN_RESET, PIN_BRIDGE, LG_IOVCC};
    for (size_t i = 0; i < G_N_ELEMENTS(pins); i++) {
        WARM_RIG(LG);
        set_pins(pins[i], false);
        expect_near(luminance_now(), black, 1e-9);
    }
    WARM_RIG(LG, .faults = "blank=100%");
    expect_near(luminance_now(), black, 1e-9);

    WARM_RIG(KYOCERA);
    white = light_on(WHITE).Y;
    cr_expect_lt(light_on(BLACK).Y, 1);
    fpga_put(FPGA_VIDEO, 0);
    expect_near(luminance_now(), white, 1e-9);
}

Test(light, none_comes_without_a_backlight)
{
    static const char *const faults[] = {"no-panel", "short:BACKLIGHT"};
    for (int i = 0; i < 4; i++) {
        WARM_RIG(i < 2 ? LG : MULTI_INNO, .faults = faults[i % 2]);
        cr_expect_eq(luminance_now(), 0, "%d", i);
    }
    WARM_RIG(LG);
    set_pins(PIN_BACKLIGHT, false);
    cr_expect_eq(luminance_now(), 0);
    rig_stop();
    RIG(NULL);
    cr_expect_eq(luminance_now(), 0);
}

Test(light, follows_the_leds_current_and_kyoceras_dimming)
{
    enum { BLEN = 1 << 8 };
    WARM_RIG(LG);
    double full = luminance_now();
    set_supply("BACKLIGHT", 22, 0.02);
    expect_near(luminance_now(), 0.536 * full, 0.001);

    WARM_RIG(KYOCERA);
    full = luminance_now();
    set_supply("VBRT", 2.8, 0.1);
    expect_near(luminance_now(), full / 5, 1e-6);
    set_pins(BLEN, false);
    cr_expect_eq(luminance_now(), 0);
}

Test(light, leds_fall_and_a_ccfl_rises_each_time_they_come_on)
{
    static const struct {
        const char *panel;
        double cold;
    } lamps[] = {{LG, 1.04}, {MULTI_INNO, 0.5}};
    for (size_t i = 0; i < G_N_ELEMENTS(lamps); i++) {
        COLD_RIG(lamps[i].panel);
        double cold = luminance_now();
        pause_for(15 * MINUTE);
        double warm = luminance_now();
        expect_near(cold / warm, lamps[i].cold, 0.02);
        pause_for(500 * HOUR);
        expect_near(luminance_now(), warm, 0.001);
        set_pins(PIN_BACKLIGHT, false);
        pause_for(HOUR);
        set_pins(PIN_BACKLIGHT, true);
        expect_near(luminance_now(), cold, 0.005);
    }
}

Test(light, lgs_flicker_is_a_v_around_its_specimens_vcom)
{
    uint32_t tips = 0;
    for (uint32_t seed = 0; seed < 6; seed++) {
        COLD_RIG(LG, .seed = seed);
        cr_expect_eq(glow_now().flicker, 0, "white does not flicker");
        unsigned tip = 0x0125;
        while (tip < 0x0134 && flicker_with_vcom(tip + 1) < flicker_with_vcom(tip))
            tip++;
        cr_assert(tip >= 0x0126 && tip <= 0x0132, "%04X", tip);
        tips |= 1U << (tip - 0x0126);
        expect_near(flicker_with_vcom(tip), 0.02, 0.031);
        expect_near(flicker_with_vcom(tip + 25), 0.2, 0.01);
        expect_near(flicker_with_vcom(tip - 50), 0.4, 0.01);
        expect_near(glow_now().flicker_hertz, vsync_hertz() / 2, 1e-6);
    }
    cr_expect_geq(__builtin_popcount(tips), 3);
}

Test(light, photodiode_shows_a_change_from_the_next_frame_and_then_the_flicker)
{
    WARM_RIG(LG, .faults = "flicker=30%");
    light_on(BLACK);
    nanos asked = clock_now(rig.clock);
    light_on(WHITE);
    struct waveform edge = photodiode_now();
    cr_expect(edge.start >= asked && edge.start < asked + 20 * MILLISECOND);
    expect_near(waveform_at(&edge, edge.start), 0.0132, 0.01);
    expect_near(waveform_at(&edge, edge.start + SECOND), 1.212, 0.031);

    light_on(STRIPES);
    edge = photodiode_now();
    struct range swing = {INFINITY, 0, 0};
    for (nanos time = SECOND; time < SECOND + 34 * MILLISECOND; time += 50 * MICROSECOND) {
        double volts = waveform_at(&edge, edge.start + time) - 0.012;
        swing = (struct range){fmin(swing.min, volts), 0, fmax(swing.max, volts)};
    }
    expect_near(2 * (swing.max - swing.min) / (swing.max + swing.min), 0.3, 0.001);
}

Test(light, each_sensor_stays_where_it_is_put_and_a_cover_until_then)
{
    WARM_RIG(LG, .faults = "room-light=1");
    double centre = luminance_now();
    double volts = photodiode_now().after;
    put_sensor(SENSOR_PHOTODIODE, 0, 1);
    cr_expect_lt(photodiode_now().after, 0.97 * volts);
    expect_near(luminance_now(), centre, 1e-9);
    bench_operate(rig.bench, &(struct operator_action){1, STEP_PROBE, true});
    cr_expect_eq(light_on(WHITE).Y, 0);
    cr_expect_gt(photodiode_now().after, 0.8 * volts);
    put_sensor(SENSOR_METER, 0.5, 0.5);
    expect_near(luminance_now(), centre, 1e-9);
}
