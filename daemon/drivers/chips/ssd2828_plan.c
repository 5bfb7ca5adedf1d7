#include "drivers/chips/ssd2828_plan.h"

#include <math.h>

#define LEAST_RATE 62.5e6
#define MOST_RATE 1e9
#define LEAST_PLL_INPUT_HERTZ 5e6
#define MOST_LP_HERTZ 10e6
#define LP_TOLERANCE 0.1      /* between the bridge's LP clock and the panel's, in a read */
#define RATE_TOLERANCE 0.03   /* between the rate asked for and the PLL's */
#define CRYSTAL_ERRORS 200e-6 /* the bridge's and the pixel clock's together */
#define ROUNDING 1e-9
#define NS 1e-9

enum { MOST_WIDTH = 2560, MOST_FIELD = 255, MOST_LP_DIVISOR = 64, MOST_SPLIT_SIZE = 4096 };

enum video_mode {
    PACKED_16_BITS = 0,
    PACKED_18_BITS = 1,
    LOOSE_18_BITS = 2,
    FULL_24_BITS = 3,
    MODE_SHIFT = 2,
    LP_COMMANDS = 1 << 6,
    FALLING_EDGE = 1 << 13,
    HSYNC_HIGH = 1 << 14,
    VSYNC_HIGH = 1 << 15,
};

static void set(struct ssd2828_plan *plan, enum ssd2828_register reg, unsigned value)
{
    g_assert(plan->count < (int)G_N_ELEMENTS(plan->settings));
    plan->settings[plan->count++] = (struct ssd2828_setting){reg, value};
}

uint16_t ssd2828_planned(const struct ssd2828_plan *plan, enum ssd2828_register reg)
{
    for (int i = 0; i < plan->count; i++)
        if (plan->settings[i].reg == reg)
            return plan->settings[i].value;
    g_assert_not_reached();
}

static struct phrase rate_text(double rate)
{
    return units_format(rate, UNIT_BIT_RATE);
}

/* ---- Video ---- */

/* Packed pixels of 18 bits come in fours. */
static bool is_packed(const struct timing *timing)
{
    return timing->bits == 18 && timing->h.active % 4 == 0;
}

static int bits_on_link(const struct timing *timing)
{
    return timing->bits == 16 || is_packed(timing) ? timing->bits : 24;
}

static bool check_count(const char *what, int found, int most, struct err *err)
{
    if (found < 1 || found > most)
        return fail(err, ERR_INPUT, "%s is %d, and the SSD2828 takes 1 to %d", what, found, most);
    return true;
}

static bool set_both_axes(struct ssd2828_plan *plan, enum ssd2828_register reg, const char *what,
                          int lines, int clocks, struct err *err)
{
    set(plan, reg, lines << 8 | clocks);
    if (!check_count(what, clocks, MOST_FIELD, err))
        return fail_within(err, "horizontal");
    return check_count(what, lines, MOST_FIELD, err) || fail_within(err, "vertical");
}

bool ssd2828_plan_blanking(enum link_mode mode, const struct timing *timing,
                           struct ssd2828_plan *plan, struct err *err)
{
    const struct axis *h = &timing->h, *v = &timing->v;
    bool pulses = mode == LINK_SYNC_PULSE;
    return set_both_axes(plan, SSD_SYNC, "the sync", v->sync, h->sync, err) &&
           set_both_axes(plan, SSD_BACK_PORCH, pulses ? "the back porch" : "sync plus back porch",
                         v->back + (pulses ? 0 : v->sync), h->back + (pulses ? 0 : h->sync), err) &&
           set_both_axes(plan, SSD_FRONT_PORCH, "the front porch", v->front, h->front, err);
}

static bool plan_video(bool falling_edge, const struct link *link, const struct timing *timing,
                       struct ssd2828_plan *plan, struct err *err)
{
    static const unsigned modes[] = {
        [LINK_SYNC_PULSE] = 0, [LINK_SYNC_EVENT] = 1, [LINK_BURST] = 2};
    const struct axis *h = &timing->h, *v = &timing->v;
    if (timing->de_only)
        return fail(err, ERR_INPUT, "the video is DE only, and the SSD2828 needs both syncs");
    if (link->hs_blanking && (link->mode == LINK_BURST || link->lp_commands))
        return fail(err, ERR_INPUT, "the link has hs_blanking, and the SSD2828 blanks in LP %s",
                    link->lp_commands ? "with lp_commands" : "in burst mode");
    unsigned format = timing->bits == 24   ? FULL_24_BITS
                      : timing->bits == 16 ? PACKED_16_BITS
                      : is_packed(timing)  ? PACKED_18_BITS
                                           : LOOSE_18_BITS;
    set(plan, SSD_VIDEO_MODE,
        (v->sync_active_high ? VSYNC_HIGH : 0) | (h->sync_active_high ? HSYNC_HIGH : 0) |
            (falling_edge ? FALLING_EDGE : 0) | (link->lp_commands ? LP_COMMANDS : 0) |
            (link->hs_blanking ? 0 : SSD_LP_IN_BLANKING) | modes[link->mode] << MODE_SHIFT |
            format);
    set(plan, SSD_WIDTH, h->active);
    set(plan, SSD_HEIGHT, v->active);
    set(plan, SSD_LANES, link->lanes - 1);
    return check_count("the width", h->active, MOST_WIDTH, err) &&
           check_count("the height", v->active, UINT16_MAX, err) &&
           ssd2828_plan_blanking(link->mode, timing, plan, err);
}

/* The bridge would otherwise split pixels off at 256 bytes, which is in the middle of one. */
static void plan_command_mode(const struct link *link, struct ssd2828_plan *plan)
{
    set(plan, SSD_SPLIT_SIZE, MOST_SPLIT_SIZE);
    set(plan, SSD_LANES, link->lanes - 1);
}

/* The upper bounds of one axis; NAN where there is none. */
struct axis_bounds {
    double total, back, start, front;
};

/* The front porch goes first, since controllers count the back porch more often. */
static void lengthen(struct axis *axis, struct axis_bounds most, enum link_mode mode)
{
    int sync = mode == LINK_SYNC_PULSE ? 0 : axis->sync;
    double front = fmin(MOST_FIELD, most.front);
    double back = fmin(fmin(MOST_FIELD - sync, most.back), most.start - axis->sync);
    axis->front += (int)fmax(fmin(front - axis->front, most.total - axis_total(axis)), 0);
    axis->back += (int)fmax(fmin(back - axis->back, most.total - axis_total(axis)), 0);
}

/* A frame never gets longer than the panel's, so a wait in frames stays long enough. */
struct timing ssd2828_own_timing(const struct ssd2828_plan *plan, const struct link *link,
                                 const struct video *video)
{
    const struct range *allowed = video->allowed;
    struct timing own = video->timing;
    own.clock = plan->rate * link->lanes / bits_on_link(&own);
    double clocks = timing_frame_seconds(&video->timing) * own.clock;
    lengthen(&own.h,
             (struct axis_bounds){fmin(clocks / axis_total(&own.v), allowed[FIGURE_H_TOTAL].max),
                                  allowed[FIGURE_H_BACK].max, allowed[FIGURE_H_START].max,
                                  allowed[FIGURE_H_FRONT].max},
             link->mode);
    lengthen(&own.v,
             (struct axis_bounds){fmin(clocks / axis_total(&own.h), allowed[FIGURE_V_TOTAL].max),
                                  allowed[FIGURE_V_BACK].max, allowed[FIGURE_V_START].max,
                                  allowed[FIGURE_V_FRONT].max},
             link->mode);
    return own;
}

/* ---- Clocks ---- */

/*
 * The lane rates that will do. From its own crystal the bridge must outrun the pixels in every mode
 * (Solomon Systech SSD2828, 9.3), so a link that asks for just their rate gets the PLL's next step.
 * PCLK is no way out: the PLL takes at most 100 MHz, and is needed while video is off.
 */
static bool usable_rates(const struct link *link, const struct timing *timing, struct range *rates,
                         struct err *err)
{
    bool burst = link->mode == LINK_BURST;
    double need =
        link->mode == LINK_COMMAND ? 0 : timing->clock * bits_on_link(timing) / link->lanes;
    double least = need * (burst ? 1 + ROUNDING : 1 - ROUNDING);
    if (!(link->rate >= LEAST_RATE && link->rate <= MOST_RATE))
        return fail(err, ERR_INPUT, "the lane rate is %s, and the SSD2828 makes %s to %s",
                    rate_text(link->rate).text, rate_text(LEAST_RATE).text,
                    rate_text(MOST_RATE).text);
    if (link->rate < least)
        return fail(err, ERR_INPUT, "the lane rate is %s, and the pixels need %s %s",
                    rate_text(link->rate).text, burst ? "more than" : "at least",
                    rate_text(need).text);
    /* fmax and fmin pass over a bound that the panel does not give. */
    rates->min = fmax(fmax(least, LEAST_RATE), link->allowed_rate.min);
    rates->max = fmin(MOST_RATE, link->allowed_rate.max);
    if (link->rate < rates->min || link->rate > rates->max)
        return fail(err, ERR_INPUT, "the lane rate is %s, and this panel needs %s to %s",
                    rate_text(link->rate).text, rate_text(rates->min).text,
                    rate_text(rates->max).text);
    rates->min = fmax(rates->min, need * (1 + CRYSTAL_ERRORS));
    return rates->min <= rates->max ||
           fail(err, ERR_INPUT,
                "the SSD2828 must outrun the pixels by %g ppm, for the crystals' errors, and a "
                "lane ends at %s; lower the pixel clock to %s or less",
                CRYSTAL_ERRORS * 1e6, rate_text(rates->max).text,
                units_format(floor(timing->clock * rates->max / rates->min / 1e5) * 1e5, UNIT_HERTZ)
                    .text);
}

static bool plan_clocks(double reference, double wanted, struct range rates,
                        struct ssd2828_plan *plan, struct err *err)
{
    unsigned factors = 0;
    plan->rate = INFINITY;
    for (unsigned ms = 1; reference / ms >= LEAST_PLL_INPUT_HERTZ; ms++)
        for (unsigned ns = 1; ns <= MOST_FIELD; ns++) {
            double rate = reference * ns / ms;
            if (rate >= rates.min && rate <= rates.max &&
                fabs(rate - wanted) < fabs(plan->rate - wanted)) {
                plan->rate = rate;
                factors = ms << 8 | ns;
            }
        }
    if (fabs(plan->rate - wanted) > RATE_TOLERANCE * wanted)
        return fail(err, ERR_INPUT,
                    "from a reference of %s, the SSD2828 makes no lane rate from %s to %s",
                    units_format(reference, UNIT_HERTZ).text,
                    rate_text(fmax(rates.min, wanted * (1 - RATE_TOLERANCE))).text,
                    rate_text(fmin(rates.max, wanted * (1 + RATE_TOLERANCE))).text);

    unsigned band = (plan->rate > 125e6) + (plan->rate > 250e6) + (plan->rate > 500e6);
    set(plan, SSD_PLL, band << 14 | factors);
    set(plan, SSD_LOCK_WAIT, (unsigned)ceil(reference * to_seconds(SSD2828_LOCK_TIME)));
    return true;
}

uint16_t ssd2828_lp_divider(const struct ssd2828_plan *plan, double hertz)
{
    return lround(plan->rate / (8 * hertz)) - 1;
}

/* Writes keep D-PHY's least TLPX. A read follows the panel (Solomon Systech SSD2828, 9.3.1.3). */
static bool plan_lp_clocks(const struct link *link, struct ssd2828_plan *plan, struct err *err)
{
    double byte_hertz = plan->rate / 8;
    plan->read_hertz = plan->lp_hertz = byte_hertz / ceil(byte_hertz / MOST_LP_HERTZ);
    set(plan, SSD_LP_DIVIDER, ssd2828_lp_divider(plan, plan->lp_hertz));
    if (!link->lp_clock)
        return true;
    for (int divisor = 1; divisor <= MOST_LP_DIVISOR; divisor++)
        if (fabs(byte_hertz / divisor - link->lp_clock) < fabs(plan->read_hertz - link->lp_clock))
            plan->read_hertz = byte_hertz / divisor;
    return fabs(plan->read_hertz - link->lp_clock) <= LP_TOLERANCE * link->lp_clock ||
           fail(err, ERR_INPUT,
                "lp_clock is %s, and at %s the SSD2828's nearest is %s, which is over 10 %% off",
                units_format(link->lp_clock, UNIT_HERTZ).text, rate_text(plan->rate).text,
                units_format(plan->read_hertz, UNIT_HERTZ).text);
}

/* ---- D-PHY: the bridge counts these times in nibbles, of four unit intervals ---- */

struct window {
    const char *name;
    double least, most; /* seconds */
    int fewest;         /* nibbles: what the bridge cannot go below */
};

/* Aims a third of the way in, which leaves the slow edge after a trail its share of the window. */
static bool fit_window(struct window window, double rate, int *nibbles, struct err *err)
{
    double nibble = 4 / rate;
    int fewest = MAX(window.fewest, (int)ceil(window.least / nibble));
    int most = (int)floor(window.most / nibble);
    if (fewest > most)
        return fail(err, ERR_INPUT,
                    "at %s the SSD2828's %s is %.1f ns, and D-PHY needs %.1f to %.1f ns",
                    rate_text(rate).text, window.name, fewest * nibble / NS, window.least / NS,
                    window.most / NS);
    int aim = (int)lround((2 * window.least + window.most) / 3 / nibble);
    *nibbles = CLAMP(aim, fewest, most);
    return true;
}

/* For a time with no upper limit: a fifth more than the least. */
static int at_least(double seconds, double rate)
{
    return (int)ceil(1.2 * seconds * rate / 4);
}

static bool plan_dphy(const struct link *link, struct ssd2828_plan *plan, struct err *err)
{
    enum { HS_PREPARE_BASE = 4, CLK_PREPARE_BASE = 3, TA_GO = 4, TA_GET = 5 };
    double rate = plan->rate, ui = 1 / rate;
    double eot = 105 * NS + 12 * ui;
    const struct window windows[] = {
        {"CLK-PREPARE", 38 * NS, 95 * NS, CLK_PREPARE_BASE},
        {"HS-PREPARE", 40 * NS + 4 * ui, 85 * NS + 6 * ui, HS_PREPARE_BASE},
        {"CLK-TRAIL", 60 * NS, eot, 3},
        {"HS-TRAIL", fmax(8 * ui, 60 * NS + 4 * ui), eot, 3},
    };
    int clk_prepare = 0, hs_prepare = 0, clk_trail = 0, hs_trail = 0;
    if (!fit_window(windows[0], rate, &clk_prepare, err) ||
        !fit_window(windows[1], rate, &hs_prepare, err) ||
        !fit_window(windows[2], rate, &clk_trail, err) ||
        !fit_window(windows[3], rate, &hs_trail, err))
        return false;

    int clk_post = MAX(at_least(60 * NS + 52 * ui, rate), at_least(link->clock_post * ui, rate));
    if (link->clock_post > 4 * MOST_FIELD)
        return fail(err, ERR_INPUT, "clock_post is %d UI, and the SSD2828 makes at most %d",
                    link->clock_post, 4 * MOST_FIELD);

    int hs_zero = at_least(145 * NS + 10 * ui, rate) - hs_prepare;
    int clk_zero = at_least(300 * NS, rate) - clk_prepare;
    set(plan, SSD_HS_START, hs_zero << 8 | (hs_prepare - HS_PREPARE_BASE));
    set(plan, SSD_CLOCK_START, clk_zero << 8 | (clk_prepare - CLK_PREPARE_BASE));
    set(plan, SSD_CLOCK_MARGINS, at_least(8 * ui, rate) << 8 | MIN(clk_post, MOST_FIELD));
    set(plan, SSD_TRAILS, clk_trail << 8 | hs_trail);
    set(plan, SSD_HS_EXIT, at_least(100 * NS, rate));
    set(plan, SSD_WAKEUP, (unsigned)ceil(to_seconds(SSD2828_WAKEUP_TIME) * plan->lp_hertz));
    set(plan, SSD_TURNAROUND, TA_GO << 8 | TA_GET);
    return true;
}

bool ssd2828_plan(struct ssd2828_board board, const struct link *link, const struct timing *timing,
                  struct ssd2828_plan *plan, struct err *err)
{
    struct range rates;
    *plan = (struct ssd2828_plan){0};
    set(plan, SSD_CHANNELS, 0); /* a reset leaves it on virtual channel 1 */
    set(plan, SSD_SIZE_HIGH, 0);
    bool commanded = link->mode == LINK_COMMAND;
    if (commanded)
        plan_command_mode(link, plan);
    return check_count("the number of lanes", link->lanes, 4, err) &&
           (commanded || plan_video(board.falling_edge, link, timing, plan, err)) &&
           usable_rates(link, timing, &rates, err) &&
           plan_clocks(board.reference_hertz, link->rate, rates, plan, err) &&
           plan_lp_clocks(link, plan, err) && plan_dphy(link, plan, err);
}
