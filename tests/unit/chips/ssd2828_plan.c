#include "drivers/chips/ssd2828_plan.h"

#include "support/asserts.h"

#include <math.h>

static const struct timing full_hd = {144e6, {1080, 4, 50, 100}, {1920, 1, 4, 4}, 24};
static const struct timing vga = {21e6, {640, 10, 18, 20}, {480, 4, 10, 14}, 24};
static const struct ssd2828_board board = {24e6};
static struct ssd2828_plan plan;

static bool make(struct timing timing, int lanes, double rate, enum link_mode mode, struct err *err)
{
    struct link link = {lanes, rate, {NAN, NAN, NAN}, mode};
    return ssd2828_plan(board, &link, &timing, &plan, err);
}

static int reg(int address)
{
    for (int i = 0; i < plan.count; i++)
        if (plan.settings[i].reg == address)
            return plan.settings[i].value;
    cr_assert_fail("%02X is not set", address);
    return 0;
}

Test(ssd2828_plan, a_link_at_the_rate_of_the_pixels_gets_the_next_step_up)
{
    assert_ok(make(full_hd, 4, 864e6, LINK_SYNC_PULSE, &err));
    cr_assert_eq(plan.rate, 870e6);
    const int expected[][2] = {{0xB1, 0x0104}, {0xB2, 0x0432}, {0xB3, 0x0464}, {0xB4, 1080},
                               {0xB5, 1920},   {0xB6, 0x0023}, {0xB8, 0},      {0xBA, 0xC491},
                               {0xBB, 10},     {0xDE, 3}};
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        cr_assert_eq(reg(expected[i][0]), expected[i][1], "%02X", expected[i][0]);
}

Test(ssd2828_plan, burst_mode_counts_the_sync_in_the_back_porch)
{
    for (int lanes = 2; lanes <= 4; lanes++)
        for (int rate = 320; rate <= 500; rate++)
            assert_ok(make(vga, lanes, rate * 1e6, LINK_BURST, &err));
    cr_assert_eq(reg(0xB2), 14 << 8 | 28);
    cr_assert_eq(reg(0xB6), 0x002B);
}

Test(ssd2828_plan, sixteen_bits_need_two_thirds_of_the_rate)
{
    struct timing timing = full_hd;
    timing.bits = 16;
    assert_ok(make(timing, 4, 576e6, LINK_SYNC_PULSE, &err));
    cr_assert_eq(reg(0xB6), 0x0020);
}

Test(ssd2828_plan, pixels_that_take_all_of_the_fastest_link_are_refused_with_the_way_out)
{
    struct timing timing = full_hd;
    timing.clock = 83.33e6;
    assert_fails(make(timing, 2, 1e9, LINK_SYNC_EVENT, &err), ERR_INPUT, "clock to 83.3 MHz");
    timing.clock = 83.3e6;
    assert_ok(make(timing, 2, 1e9, LINK_SYNC_EVENT, &err));
}

Test(ssd2828_plan, the_pll_stays_inside_what_the_panel_allows)
{
    struct link link = {4, 503e6, {300e6, NAN, 503e6}, LINK_BURST};
    assert_ok(ssd2828_plan(board, &link, &vga, &plan, &err));
    cr_assert_eq(plan.rate, 498e6);
    link.allowed_rate.min = 499e6;
    assert_fails(ssd2828_plan(board, &link, &vga, &plan, &err), ERR_INPUT,
                 "makes no lane rate from 499 Mbit/s to 503 Mbit/s");
    link.rate = 600e6;
    assert_fails(ssd2828_plan(board, &link, &vga, &plan, &err), ERR_INPUT,
                 "is 600 Mbit/s, and this panel needs 499 Mbit/s to 503 Mbit/s");
}

Test(ssd2828_plan, a_refusal_names_the_figure_and_the_range)
{
    assert_fails(make(full_hd, 4, 864e6, LINK_BURST, &err), ERR_INPUT,
                 "is 864 Mbit/s, and the pixels need more than 864 Mbit/s");
    assert_fails(make(full_hd, 4, 840e6, LINK_SYNC_EVENT, &err), ERR_INPUT, "at least 864 Mbit/s");
    assert_fails(make(full_hd, 4, 1.2e9, LINK_BURST, &err), ERR_INPUT,
                 "62.5 Mbit/s to 1000 Mbit/s");
    struct timing timing = vga;
    timing.clock = 20e6;
    assert_fails(make(timing, 4, 126e6, LINK_SYNC_PULSE, &err), ERR_INPUT,
                 "CLK-PREPARE is 95.2 ns, and D-PHY needs 38.0 to 95.0 ns");
    timing.h.back = 250;
    assert_fails(make(timing, 4, 400e6, LINK_BURST, &err), ERR_INPUT,
                 "horizontal: sync plus back porch is 260, and the SSD2828 takes 1 to 255");
    timing.de_only = true;
    assert_fails(make(timing, 4, 400e6, LINK_BURST, &err), ERR_INPUT, "needs both syncs");
}

static void assert_within(const char *name, double ns, double least, double most)
{
    cr_assert(ns >= least && ns <= most, "%s is %f ns at %f bit/s", name, ns, plan.rate);
}

/* Works from the registers alone. */
static void assert_meets_dphy(double reference, double wanted)
{
    int ms = (reg(0xBA) >> 8) & 31, band = reg(0xBA) >> 14;
    double rate = reference * (reg(0xBA) & 255) / ms, ui = 1e9 / rate, n = 4 * ui;
    cr_assert(reference / ms >= 5e6 && fabs(rate / wanted - 1) <= 0.03);
    cr_assert(rate > 62.5e6 * (1 << band) && rate <= 125e6 * (1 << band));

    double lp_period = 8 * (reg(0xBB) + 1) * ui, eot = 105 + 12 * ui;
    double hs_prepare = ((reg(0xC9) & 255) + 4) * n, clk_prepare = ((reg(0xCA) & 255) + 3) * n;
    assert_within("LPX", lp_period / 2, 50 - 1e-9, 100);
    assert_within("HS-PREPARE", hs_prepare, 40 + 4 * ui, 85 + 6 * ui);
    assert_within("HS-ZERO", hs_prepare + (reg(0xC9) >> 8) * n, 145 + 10 * ui, 400);
    assert_within("CLK-PREPARE", clk_prepare, 38, 95);
    assert_within("CLK-ZERO", clk_prepare + (reg(0xCA) >> 8) * n, 300, 500);
    assert_within("CLK-PRE", (reg(0xCB) >> 8) * n, 8 * ui, 200);
    assert_within("CLK-POST", (reg(0xCB) & 255) * n, 60 + 52 * ui, 800);
    assert_within("CLK-TRAIL", (reg(0xCC) >> 8) * n, 60, eot);
    assert_within("HS-TRAIL", (reg(0xCC) & 255) * n, fmax(3 * n, 60 + 4 * ui), eot);
    assert_within("HS-EXIT", (reg(0xDF) & 63) * n, 100, 200);
    assert_within("WAKEUP", reg(0xCD) * lp_period, 1e6, 2e6);
}

Test(ssd2828_plan, every_rate_that_is_accepted_meets_dphy)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    struct timing slow = vga;
    slow.clock = 5e6;
    for (int i = 0; i < 5000; i++) {
        double reference = g_rand_int_range(random, 8, 31) * 1e6;
        struct link link = {4, g_rand_double_range(random, 60e6, 1e9), {NAN, NAN, NAN}, LINK_BURST};
        struct err err;
        if (ssd2828_plan((struct ssd2828_board){reference}, &link, &slow, &plan, &err))
            assert_meets_dphy(reference, link.rate);
        else
            cr_assert_lt(link.rate, 170e6, "%s", err.text);
    }
}

Test(ssd2828_plan, the_keys_of_the_link_and_the_clock_edge_set_their_bits)
{
    struct link link = {4, 864e6, {NAN, NAN, NAN}, LINK_SYNC_PULSE, .lp_commands = true};
    assert_ok(ssd2828_plan((struct ssd2828_board){24e6, true}, &link, &full_hd, &plan, &err));
    cr_assert_eq(reg(0xB6), 0x2063);
    link.hs_blanking = true;
    assert_fails(ssd2828_plan(board, &link, &full_hd, &plan, &err), ERR_INPUT, "with lp_commands");
    link.lp_commands = false;
    assert_ok(ssd2828_plan(board, &link, &full_hd, &plan, &err));
    cr_assert_eq(reg(0xB6), 0x0003);
    link.mode = LINK_BURST;
    assert_fails(ssd2828_plan(board, &link, &vga, &plan, &err), ERR_INPUT, "in burst mode");
}

Test(ssd2828_plan, clock_post_is_at_least_the_panels_and_dphys)
{
    struct link link = {4, 864e6, {NAN, NAN, NAN}, LINK_SYNC_PULSE};
    for (link.clock_post = 1; link.clock_post <= 1020; link.clock_post++) {
        assert_ok(ssd2828_plan(board, &link, &full_hd, &plan, &err));
        cr_assert_geq(4 * (reg(0xCB) & 255), MAX(link.clock_post, 105));
        cr_assert_eq(reg(0xCB) >> 8, 3);
    }
    assert_fails(ssd2828_plan(board, &link, &full_hd, &plan, &err), ERR_INPUT, "at most 1020");
}

Test(ssd2828_plan, only_a_read_takes_the_panels_lp_clock)
{
    struct link link = {4, 864e6, {NAN, NAN, NAN}, LINK_SYNC_PULSE, .lp_clock = 13.5e6};
    assert_ok(ssd2828_plan(board, &link, &full_hd, &plan, &err));
    cr_assert_eq(reg(0xBB), 10);
    cr_assert_eq(ssd2828_lp_divider(&plan, plan.read_hertz), 7);
    link.lp_clock = 1e6;
    assert_fails(ssd2828_plan(board, &link, &full_hd, &plan, &err), ERR_INPUT,
                 "nearest is 1.699 MHz");
}

static struct video unbounded(struct timing timing)
{
    struct video video = {VIDEO_DSI, timing};
    for (int i = 0; i < FIGURE_COUNT; i++)
        video.allowed[i] = (struct range){NAN, NAN, NAN};
    return video;
}

Test(ssd2828_plan, its_own_colours_keep_the_frame_rate_as_far_as_the_porches_reach)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    struct video video = unbounded(vga);
    for (int i = 0; i < 500; i++) {
        struct link link = {g_rand_int_range(random, 2, 5),
                            g_rand_double_range(random, 300e6, 9e8),
                            {NAN, NAN, NAN},
                            g_rand_int_range(random, 0, 3)};
        assert_ok(ssd2828_plan(board, &link, &vga, &plan, &err));
        struct timing own = ssd2828_own_timing(&plan, &link, &video);
        double share = timing_frame_seconds(&own) / timing_frame_seconds(&vga);
        cr_assert_float_eq(own.clock, plan.rate * link.lanes / 24, 1);
        cr_assert(share <= 1 && (share > 0.997 || own.clock > 68e6), "%f at %g", share, own.clock);
        assert_ok(ssd2828_plan_blanking(link.mode, &own, &(struct ssd2828_plan){0}, &err));
    }
}

Test(ssd2828_plan, its_own_colours_lengthen_only_what_they_must_and_may)
{
    struct link link = {4, 864e6, {NAN, NAN, NAN}, LINK_SYNC_PULSE};
    struct video video = unbounded(full_hd);
    assert_ok(ssd2828_plan(board, &link, &full_hd, &plan, &err));
    struct timing own = ssd2828_own_timing(&plan, &link, &video);
    cr_assert(own.h.front == 108 && own.h.back == 50 && own.v.front == 4 && own.v.back == 4);
    video.allowed[FIGURE_H_FRONT].max = 102;
    video.allowed[FIGURE_H_START].max = 55;
    video.allowed[FIGURE_V_TOTAL].max = 1931;
    own = ssd2828_own_timing(&plan, &link, &video);
    cr_assert(own.h.front == 102 && own.h.back == 51 && own.v.front == 6 && own.v.back == 4);
}
