#include "model/render.h"
#include "rig.h"
#include "scene.h"

RIG_SUITE(video);

/* Neither side divides by eight, so the last cell has a remainder to take. */
static const struct timing small = {
    .clock = 20e6, .h = {83, 3, 5, 2}, .v = {29, 2, 1, 3}, .bits = 24};

/* What a pattern's name promises. The ramps' slopes are the driver's to choose. */
static struct scene scene_of(const struct timing *timing, enum pattern pattern)
{
    static const struct scene scenes[PATTERN_COUNT] = {
        [PATTERN_COLORBAR] = {.shape = BARS},
        [PATTERN_BLACK] = {.colour = 0x000000},
        [PATTERN_WHITE] = {.colour = 0xFFFFFF},
        [PATTERN_RED] = {.colour = 0xFF0000},
        [PATTERN_GREEN] = {.colour = 0x00FF00},
        [PATTERN_BLUE] = {.colour = 0x0000FF},
        [PATTERN_GRAY] = {.colour = 0x7F7F7F},
        [PATTERN_GRAYBAR] = {.shape = GREY_BARS},
        [PATTERN_HRAMP] = {.shape = H_RAMP},
        [PATTERN_VRAMP] = {.shape = V_RAMP},
        [PATTERN_CHECKERBOARD] = {.shape = CHECKERBOARD},
        [PATTERN_2H1V] = {.shape = DOTS},
        [PATTERN_FLICKER] = {.shape = FLICKER},
        [PATTERN_CROSSTALK] = {.shape = CROSSTALK},
        [PATTERN_BORDER] = {.shape = BORDER},
    };
    struct scene scene = scenes[pattern];

    scene.timing = *timing;
    scene.cell_width = timing->h.active / 8;
    scene.cell_height = timing->v.active / 8;
    scene.pixel_step = ftdi.written[RAMP] >> 16;
    scene.line_step = ftdi.written[RAMP] & 0xFFFF;
    return scene;
}

static void start_video(const struct timing *timing, struct screen screen)
{
    assert_ok(video->configure(fpga, timing, &err));
    assert_ok(video->pattern(fpga, screen, &err));
    board_pixel_clock(&board, timing->clock);
    g_array_set_size(board.pixels, 0);
    assert_ok(video->enable(fpga, true, &err));
}

static struct scene show(const struct timing *timing, enum pattern pattern)
{
    start_video(timing, screen_of(pattern));
    return scene_of(timing, pattern);
}

static void run_frames(const struct scene *scene, double frames)
{
    rig_wait(frames * timing_frame_seconds(&scene->timing) * SECOND + 10 * MICROSECOND);
}

static void assert_two_frames(const struct scene *scene)
{
    run_frames(scene, 2);
    unsigned start = scene_assert_start(scene, board.pixels);
    scene_assert_frame(scene, board.pixels, start);
    scene_assert_frame(scene, board.pixels, start + scene_clocks(scene));
    cr_assert_eq(board.mistimed, 0);
}

static void assert_went_dark(void)
{
    rig_wait(200 * MICROSECOND);
    struct change off = board_change(&board, board.changes->len - 1);
    cr_assert_not(off.active);
    cr_assert_leq(board.video_last_high - off.time, PICOS(300));
}

static void assert_panel(const char *name, enum pattern pattern)
{
    struct shipped shipped = {0};

    shipped_load(&shipped, name, "reference");
    struct scene scene = show(&shipped.panel->video.timing, pattern);
    assert_two_frames(&scene);
    cr_assert_eq(scene.pixel_step * (scene.timing.h.active - 1) / 4096, 255);
    cr_assert_eq(scene.line_step * (scene.timing.v.active - 1) / 4096, 255);
    assert_ok(video->enable(fpga, false, &err));
    assert_went_dark();
    shipped_clear(&shipped);
}

Test(video, lh500wf1_sd02_in_full)
{
    assert_panel("lh500wf1-sd02", PATTERN_COLORBAR);
}

Test(video, dem640480l_in_full)
{
    assert_panel("dem640480l", PATTERN_HRAMP);
}

Test(video, mi1500ht_in_full)
{
    assert_panel("mi1500ht", PATTERN_2H1V);
}

Test(video, tcg062hvlba_g20_in_full)
{
    assert_panel("tcg062hvlba-g20", PATTERN_GRAYBAR);
}

Test(video, every_pattern_at_each_depth)
{
    struct timing timing = small;

    for (timing.bits = 16; timing.bits <= 24; timing.bits += timing.bits == 16 ? 2 : 6)
        for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++) {
            struct scene scene = show(&timing, pattern);
            assert_two_frames(&scene);
            assert_ok(video->enable(fpga, false, &err));
        }
}

/* The data pins at each active pixel of the first frame. */
static GArray *first_frame(const struct timing *timing, struct screen screen)
{
    GArray *frame = g_array_new(false, false, sizeof(uint32_t));
    unsigned count = timing->h.active * timing->v.active;

    start_video(timing, screen);
    run_frames(&(struct scene){*timing}, 1);
    assert_ok(video->enable(fpga, false, &err));
    for (unsigned n = 0; n < board.pixels->len && frame->len < count; n++) {
        uint32_t wires = g_array_index(board.pixels, uint32_t, n), data = wires & 0xFFFFFF;
        if (wires & WIRE_DE)
            g_array_append_val(frame, data);
    }
    cr_assert_eq(frame->len, count);
    return frame;
}

static void assert_as_rendered(int width, int height, struct screen screen)
{
    const struct timing timing = {50e6, {width, 1, 1, 1}, {height, 1, 1, 1}, 24};
    g_autoptr(GArray) frame = first_frame(&timing, screen);
    g_autofree uint8_t *row = g_malloc_n(width, 3);

    for (int y = 0; y < height; y++) {
        render_row(screen, width, height, y, row);
        const uint8_t *rgb = row;
        for (int x = 0; x < width; x++, rgb += 3) {
            uint32_t shown = g_array_index(frame, uint32_t, y * width + x);
            if (shown != (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]))
                cr_assert_fail("%s, %d by %d: %06X at %d, %d", screen_text(screen).text, width,
                               height, shown, x, y);
        }
    }
}

static struct screen mark_at(double across, double down)
{
    return (struct screen){PATTERN_MARK, .mark = {across, down}};
}

/* Sides below eight cells, with the steepest ramp, with a remainder, and longer than a ramp. */
Test(video, a_frame_memory_gets_the_same_pixels)
{
    static const int sizes[][2] = {{1, 1}, {7, 16}, {83, 29}, {300, 5}, {17, 270}};

    for (size_t n = 0; n < G_N_ELEMENTS(sizes); n++)
        for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++)
            assert_as_rendered(sizes[n][0], sizes[n][1], screen_of(pattern));
    for (int level = 0; level <= 255; level += 51)
        assert_as_rendered(3, 2, (struct screen){PATTERN_GRAY, level});
    for (size_t n = 0; n < G_N_ELEMENTS(sizes); n++)
        for (int fifths = 0; fifths <= 5; fifths++)
            assert_as_rendered(sizes[n][0], sizes[n][1], mark_at(fifths / 5.0, 1 - fifths / 5.0));
}

/* Each line has two pixels on either side of the spot, or all four inside an edge. */
Test(video, a_mark_goes_through_its_spot_and_moves_between_frames)
{
    const struct timing timing = {1e6, {80, 3, 5, 2}, {40, 2, 1, 3}, 24};
    struct scene before = {timing, MARK, 21 << 12 | 31, 1, 1};
    struct scene after = {timing, MARK, 79 << 12 | 3, 1, 1};

    start_video(&timing, mark_at(0.25, 0.75));
    run_frames(&before, 0.3);
    assert_ok(video->pattern(fpga, mark_at(1, 0), &err));
    run_frames(&after, 2);
    unsigned start = scene_assert_start(&before, board.pixels);
    scene_assert_frame(&before, board.pixels, start);
    scene_assert_frame(&after, board.pixels, start + scene_clocks(&before));
}

Test(video, a_mark_reaches_all_along_the_longest_sides)
{
    for (int thirds = 0; thirds <= 3; thirds++) {
        assert_as_rendered(4092, 5, mark_at(thirds / 3.0, 0));
        assert_as_rendered(5, 4092, mark_at(0, thirds / 3.0));
    }
}

enum { LANES = 4, SLOTS = 7 };

/* A colour's bit, as that of a 24-bit pixel. */
#define R(n) (16 + (n))
#define G(n) (8 + (n))
#define B(n) (n)
#define OTHER (-1)

/* From the first slot of each lane to the last, as Linux's lvds-data-mapping.yaml has them. */
static const int vesa_slots[LANES][SLOTS] = {{G(0), R(5), R(4), R(3), R(2), R(1), R(0)},
                                             {B(1), B(0), G(5), G(4), G(3), G(2), G(1)},
                                             {OTHER, OTHER, OTHER, B(5), B(4), B(3), B(2)},
                                             {OTHER, B(7), B(6), G(7), G(6), R(7), R(6)}};
static const int jeida_slots[LANES][SLOTS] = {{G(2), R(7), R(6), R(5), R(4), R(3), R(2)},
                                              {B(3), B(2), G(7), G(6), G(5), G(4), G(3)},
                                              {OTHER, OTHER, OTHER, B(7), B(6), B(5), B(4)},
                                              {OTHER, B(1), B(0), G(1), G(0), R(1), R(0)}};

/* What a 28-bit serializer sends in a slot, if it is wired as docs/gateware.md says. */
static bool serialized(uint32_t data, int lane, int slot)
{
    static const int input_of_slot[LANES][SLOTS] = {{7, 6, 4, 3, 2, 1, 0},
                                                    {18, 15, 14, 13, 12, 9, 8},
                                                    {26, 25, 24, 22, 21, 20, 19},
                                                    {23, 17, 16, 11, 10, 5, 27}};
    static const int input_of_pin[24] = {15, 18, 19, 20, 21, 22, 16, 17, 7, 8, 9,  12,
                                         13, 14, 10, 11, 0,  1,  2,  3,  4, 6, 27, 5};
    uint32_t inputs = 0;

    for (int pin = 0; pin < 24; pin++)
        inputs |= (data >> pin & 1) << input_of_pin[pin];
    return inputs >> input_of_slot[lane][slot] & 1;
}

static void assert_received(int bits, bool jeida, const int slots[LANES][SLOTS])
{
    const struct timing timing = {10e6, {1, 1, 1, 1}, {1, 1, 1, 1}, bits, .jeida = jeida};

    start_video(&timing, screen_of(PATTERN_BLACK));
    for (int bit = 0; bit < 24; bit++) {
        frame_write(&board, PATTERN, 1 << bit);
        rig_wait(10 * MICROSECOND);
        while (!(board.out.video & WIRE_DE))
            rig_wait(50);
        for (int lane = 0; lane < LANES; lane++)
            for (int slot = 0; slot < SLOTS; slot++)
                cr_assert_eq(serialized(board.out.video, lane, slot),
                             slots[lane][slot] == bit && lane < bits / 6,
                             "bit %d of %d, lane %d, slot %d", bit, bits, lane, slot);
    }
    assert_ok(video->enable(fpga, false, &err));
}

Test(video, one_wiring_of_the_serializer_gives_every_lvds_mapping)
{
    assert_received(24, false, vesa_slots);
    assert_received(24, true, jeida_slots);
    assert_received(18, true, jeida_slots);
}

Test(video, a_panel_that_asks_for_the_falling_edge_gets_it_whatever_the_setting)
{
    struct timing timing = small;

    timing.falling_edge = board.samples_falling = true;
    for (int inverted = 0; inverted < 2; inverted++) {
        rig_reopen_with(inverted ? "{\"invert_clock\": true}" : "{}");
        struct scene scene = show(&timing, PATTERN_2H1V);
        assert_two_frames(&scene);
        assert_ok(video->enable(fpga, false, &err));
        assert_went_dark();
    }
}

Test(video, every_polarity_goes_low_when_off)
{
    for (int choice = 0; choice < 8; choice++) {
        struct timing timing = small;
        timing.h.sync_active_high = choice & 1;
        timing.v.sync_active_high = choice & 2;
        timing.de_only = choice & 4;
        timing.vsync_phase = choice * 13;
        struct scene scene = show(&timing, PATTERN_WHITE);
        assert_two_frames(&scene);
        assert_ok(video->enable(fpga, false, &err));
        assert_went_dark();
    }
}

/* Without delays a trim moves no edge, but shows whether exactly one cell inverts the clock. */
Test(video, every_trim_gives_the_picture_at_either_edge)
{
    for (int choice = 0; choice < 16; choice++) {
        int trim = choice / 2 - 4;
        bool inverted = board.samples_falling = choice & 1;
        g_autofree char *settings = g_strdup_printf("{\"clock_trim\": %d, \"invert_clock\": %s}",
                                                    trim, inverted ? "true" : "false");
        rig_reopen_with(settings);
        struct scene scene = show(&small, PATTERN_2H1V);
        assert_two_frames(&scene);
        cr_assert_eq(frame_read(&board, VIDEO), (trim & 7) << 6 | inverted << 5 | 1);
        cr_assert_eq(board.out.pclk, board.in.pixel_clk != inverted, "%s", settings);
        assert_ok(video->enable(fpga, false, &err));
        assert_went_dark();
    }
}

Test(video, stays_low_until_enabled)
{
    board_pixel_clock(&board, small.clock);
    assert_ok(video->configure(fpga, &small, &err));
    assert_ok(video->pattern(fpga, screen_of(PATTERN_WHITE), &err));
    rig_wait(MILLISECOND);
    cr_assert_eq(board.video_last_high, 0);
    cr_assert_eq(board.changes->len, 0);
}

Test(video, goes_low_after_its_clock_died_at_either_level)
{
    for (int level = 0; level < 2; level++) {
        show(&small, PATTERN_WHITE);
        while (!(board.out.video & WIRE_DE) || board.out.pclk != level)
            board_run(&board, PICOS(10));
        board_pixel_clock(&board, 0);
        assert_ok(video->enable(fpga, false, &err));
        assert_went_dark();
    }
}

Test(video, the_driver_learns_that_the_pixel_clock_is_missing)
{
    struct err err = {0};

    cr_assert(video->configure(fpga, &small, &err), "%s", err.text);
    cr_assert_not(video->enable(fpga, true, &err));
    cr_assert(strstr(err.text, "clock"), "%s", err.text);
}

Test(video, the_clock_flag_follows_the_clock)
{
    cr_assert_not(frame_read(&board, STATUS) & CLOCK);
    /* Slow, at the board clock's own rate and a multiple of it, and at the top. */
    static const double rates[] = {100e3, 12e6, 144e6, 160e6};
    for (size_t n = 0; n < G_N_ELEMENTS(rates); n++) {
        board_pixel_clock(&board, rates[n]);
        rig_wait(100 * MICROSECOND);
        cr_assert(frame_read(&board, STATUS) & CLOCK);
        board_pixel_clock(&board, 0);
        rig_wait(101 * MICROSECOND);
        /* Long enough for a timer that wraps, instead of stopping, to show. */
        for (int read = 0; read < 8; read++)
            cr_assert_not(frame_read(&board, STATUS) & CLOCK);
    }
}

Test(video, a_new_pattern_waits_for_the_next_frame)
{
    struct timing slow = small;

    slow.clock = 1e6;
    struct scene before = show(&slow, PATTERN_RED);
    run_frames(&before, 0.3);
    assert_ok(video->pattern(fpga, screen_of(PATTERN_CHECKERBOARD), &err));
    cr_assert_lt(board.pixels->len, scene_clocks(&before), "the first frame is over already");
    struct scene after = scene_of(&slow, PATTERN_CHECKERBOARD);
    run_frames(&after, 2);

    unsigned start = scene_assert_start(&before, board.pixels);
    scene_assert_frame(&before, board.pixels, start);
    scene_assert_frame(&after, board.pixels, start + scene_clocks(&before));
}

static void show_by_hand(const struct scene *scene)
{
    const struct timing *timing = &scene->timing;
    const struct axis *h = &timing->h, *v = &timing->v;

    frame_write(&board, VIDEO, 0);
    frame_write(&board, H_SIZE, h->active << 16 | h->sync);
    frame_write(&board, H_PORCH, h->back << 16 | h->front);
    frame_write(&board, V_SIZE, v->active << 16 | v->sync);
    frame_write(&board, V_PORCH, v->back << 16 | v->front);
    frame_write(&board, PHASE, timing->vsync_phase);
    frame_write(&board, PATTERN, scene->shape << 24 | scene->colour);
    frame_write(&board, CELL, scene->cell_width << 16 | scene->cell_height);
    frame_write(&board, RAMP, (uint32_t)scene->pixel_step << 16 | scene->line_step);
    board_pixel_clock(&board, timing->clock);
    g_array_set_size(board.pixels, 0);
    frame_write(&board, VIDEO,
                1 | h->sync_active_high << 1 | v->sync_active_high << 2 |
                    (timing->bits == 18) << 3 | (timing->bits == 16) << 9 | timing->jeida << 10);
}

/* Half of them are 1, where a pipeline is most likely to trip. */
static int some_length(GRand *random, int most)
{
    return g_rand_boolean(random) ? 1 : g_rand_int_range(random, 2, most + 1);
}

static struct axis some_axis(GRand *random)
{
    struct axis axis = {.sync_active_high = g_rand_boolean(random)};

    axis.active = some_length(random, 30);
    axis.sync = some_length(random, 4);
    axis.back = some_length(random, 4);
    axis.front = some_length(random, 4);
    return axis;
}

Test(video, any_registers_give_the_documented_picture)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 240; round++) {
        struct scene scene = {.shape = round % (SHAPE_COUNT + 1)};
        scene.timing.clock = g_rand_double_range(random, 5e6, 30e6);
        scene.timing.h = some_axis(random);
        scene.timing.v = some_axis(random);
        scene.timing.bits = (int[]){16, 18, 24}[g_rand_int_range(random, 0, 3)];
        scene.timing.jeida = g_rand_boolean(random);
        scene.timing.vsync_phase = g_rand_int_range(random, 0, axis_total(&scene.timing.h));
        scene.colour = g_rand_int_range(random, 0, 1 << 24);
        if (scene.shape == MARK)
            scene.colour &= 0x00F00F;
        scene.cell_width = some_length(random, 4);
        scene.cell_height = some_length(random, 4);
        scene.pixel_step = g_rand_int_range(random, 0, 1 << 16);
        scene.line_step = g_rand_int_range(random, 0, 1 << 16);
        show_by_hand(&scene);
        assert_two_frames(&scene);
    }
}

Test(video, the_longest_line_and_the_longest_frame)
{
    const struct axis longest = {4092, 1, 1, 1}, shortest = {1, 1, 1, 1};
    struct scene scene = {{50e6, longest, shortest, 24, 4094}, CHECKERBOARD, 0, 2050, 2050};

    show_by_hand(&scene);
    assert_two_frames(&scene);
    scene.timing = (struct timing){50e6, shortest, longest, 24, 3};
    show_by_hand(&scene);
    assert_two_frames(&scene);
}
