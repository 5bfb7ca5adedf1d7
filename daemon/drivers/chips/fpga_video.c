/* The pattern FPGA's timing generator and pictures. */
#include "base/node.h"
#include "drivers/chips/fpga_state.h"
#include "model/render.h"

enum video_bit {
    ENABLE = 1 << 0,
    HSYNC_HIGH = 1 << 1,
    VSYNC_HIGH = 1 << 2,
    ONLY_18_BITS = 1 << 3,
    DE_ONLY = 1 << 4,
    FALLING_EDGE = 1 << 5,
    TRIM_STEP = 1 << 6,
    TRIM = 7 * TRIM_STEP, /* signed */
    ONLY_16_BITS = 1 << 9,
    JEIDA = 1 << 10,
};

enum { MOST_TOTAL = 4095, MARK_PICTURE = 10 };

bool fpga_read_clocking(const struct instrument *instrument, uint32_t *clocking, struct err *err)
{
    struct reader reader = {.file = "settings", .err = err};
    struct node settings = node_root(&reader, instrument->settings);
    node_keys(settings, "clock_trim invert_clock");
    long trim = node_int(node_get(settings, "clock_trim"), -4, 3, 0);
    bool inverted = node_bool(node_get(settings, "invert_clock"), false);
    *clocking = ((trim * TRIM_STEP) & TRIM) | (inverted ? FALLING_EDGE : 0);
    return !reader.failed;
}

static bool axis_fits(const struct axis *axis, const char *direction, struct err *err)
{
    const struct {
        const char *name;
        int value;
    } parts[] = {{"active size", axis->active},
                 {"sync", axis->sync},
                 {"back porch", axis->back},
                 {"front porch", axis->front}};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        if (parts[i].value < 1 || parts[i].value > MOST_TOTAL)
            return fail(err, ERR_INPUT, "the %s %s is %d, and the FPGA makes 1 to %d", direction,
                        parts[i].name, parts[i].value, MOST_TOTAL);
    if (axis_total(axis) > MOST_TOTAL)
        return fail(err, ERR_INPUT, "the %s total is %d, and the FPGA makes at most %d", direction,
                    axis_total(axis), MOST_TOTAL);
    return true;
}

/* Each link carries every second pixel, so it cannot count an odd number of them. */
static bool splits_in_two(const struct timing *timing, struct err *err)
{
    const struct axis *h = &timing->h;
    if ((h->active | h->sync | h->back | h->front | timing->vsync_phase) % 2 == 0)
        return true;
    return fail(err, ERR_INPUT,
                "two LVDS links take pixels in pairs, so these must all be even: active %d, "
                "sync %d, back %d, front %d, vsync_phase %d",
                h->active, h->sync, h->back, h->front, timing->vsync_phase);
}

bool fpga_timing_fits(const struct timing *timing, struct err *err)
{
    if (!axis_fits(&timing->h, "horizontal", err) || !axis_fits(&timing->v, "vertical", err))
        return false;
    if (timing->vsync_phase < 0 || timing->vsync_phase >= axis_total(&timing->h))
        return fail(err, ERR_INPUT, "the VSYNC phase is %d, and the FPGA makes 0 to %d",
                    timing->vsync_phase, axis_total(&timing->h) - 1);
    if (timing->bits != 16 && timing->bits != 18 && timing->bits != 24)
        return fail(err, ERR_INPUT, "a pixel has %d bits, and the FPGA makes 16, 18 or 24",
                    timing->bits);
    if (timing->bits == 16 && timing->jeida)
        return fail(err, ERR_INPUT, "the JEIDA mapping is of 18 or 24 bits, not of 16");
    return !timing->dual_link || splits_in_two(timing, err);
}

static uint32_t format_of(const struct timing *timing)
{
    return (timing->h.sync_active_high ? HSYNC_HIGH : 0) |
           (timing->v.sync_active_high ? VSYNC_HIGH : 0) | (timing->de_only ? DE_ONLY : 0) |
           (timing->bits == 18 ? ONLY_18_BITS : 0) | (timing->bits == 16 ? ONLY_16_BITS : 0) |
           (timing->jeida ? JEIDA : 0) | (timing->falling_edge ? FALLING_EDGE : 0);
}

static void write_pair(struct fpga *fpga, enum fpga_register reg, uint32_t high, uint32_t low)
{
    fpga_write(fpga, reg, high << 16 | low);
}

static bool read_status(struct fpga *fpga, struct err *err)
{
    return fpga_begin_live(fpga, err) && fpga_flush_live(fpga, err);
}

static bool configure(struct device *device, const struct timing *timing, struct err *err)
{
    struct fpga *fpga = (struct fpga *)device;
    const struct axis *h = &timing->h, *v = &timing->v;
    WITH_LOCK(&fpga->chip.bus->lock);
    if (!fpga_timing_fits(timing, err) ||
        !chip_check_clock(device->instrument, timing->clock, err) || !read_status(fpga, err))
        return false;
    if (fpga->status & FPGA_VIDEO_ON)
        return fail(err, ERR_BENCH, "the timing cannot change while video is on");
    if (!fpga_begin_live(fpga, err))
        return false;
    write_pair(fpga, FPGA_H_SIZE, h->active, h->sync);
    write_pair(fpga, FPGA_H_PORCH, h->back, h->front);
    write_pair(fpga, FPGA_V_SIZE, v->active, v->sync);
    write_pair(fpga, FPGA_V_PORCH, v->back, v->front);
    write_pair(fpga, FPGA_CELL, render_cell_size(h->active), render_cell_size(v->active));
    write_pair(fpga, FPGA_RAMP, render_ramp_step(h->active), render_ramp_step(v->active));
    fpga_write(fpga, FPGA_PHASE, timing->vsync_phase);
    fpga->video = format_of(timing) | fpga->clocking;
    fpga_write(fpga, FPGA_VIDEO, fpga->video);
    fpga->width = h->active;
    fpga->height = v->active;
    fpga->configured = fpga_flush_live(fpga, err);
    return fpga->configured;
}

static uint32_t pattern_word(const struct fpga *fpga, struct screen screen)
{
    /* The picture's number, then the colour of picture 0. */
    static const uint32_t words[PATTERN_COUNT] = {
        [PATTERN_BLACK] = 0x000000,       [PATTERN_WHITE] = 0xFFFFFF, [PATTERN_RED] = 0xFF0000,
        [PATTERN_GREEN] = 0x00FF00,       [PATTERN_BLUE] = 0x0000FF,  [PATTERN_COLORBAR] = 1 << 24,
        [PATTERN_GRAYBAR] = 2 << 24,      [PATTERN_HRAMP] = 3 << 24,  [PATTERN_VRAMP] = 4 << 24,
        [PATTERN_CHECKERBOARD] = 5 << 24, [PATTERN_2H1V] = 6 << 24,   [PATTERN_FLICKER] = 7 << 24,
        [PATTERN_CROSSTALK] = 8 << 24,    [PATTERN_BORDER] = 9 << 24,
    };
    if (screen.pattern == PATTERN_MARK)
        return MARK_PICTURE << 24 | render_mark_end(fpga->width, screen.mark.across) << 12 |
               render_mark_end(fpga->height, screen.mark.down);
    return words[screen.pattern] | screen.gray * 0x010101U;
}

static bool show(struct device *device, struct screen screen, struct err *err)
{
    struct fpga *fpga = (struct fpga *)device;
    if (screen.pattern >= PATTERN_COUNT && screen.pattern != PATTERN_MARK)
        return fail(err, ERR_INPUT, "the FPGA cannot show '%s'", screen_text(screen).text);
    WITH_LOCK(&fpga->chip.bus->lock);
    if (screen.pattern == PATTERN_MARK && !fpga->configured)
        return fail(err, ERR_BENCH, "a mark cannot be placed before video has its timing");
    if (!fpga_begin_live(fpga, err))
        return false;
    fpga_write(fpga, FPGA_PATTERN, pattern_word(fpga, screen));
    return fpga_flush_live(fpga, err);
}

static bool check_ready(struct fpga *fpga, struct err *err)
{
    if (!fpga->configured)
        return fail(err, ERR_BENCH, "video has no timing yet");
    if (!read_status(fpga, err))
        return false;
    return (fpga->status & FPGA_CLOCK) ||
           fail(err, ERR_BENCH,
                "the pixel clock does not arrive; check its wire from the clock chip");
}

static bool enable(struct device *device, bool on, struct err *err)
{
    struct fpga *fpga = (struct fpga *)device;
    WITH_LOCK(&fpga->chip.bus->lock);
    if ((on && !check_ready(fpga, err)) || !fpga_begin_live(fpga, err))
        return false;
    fpga_write(fpga, FPGA_VIDEO, fpga->video | (on ? ENABLE : 0));
    if (!fpga_flush_live(fpga, err))
        return false;
    return (bool)(fpga->status & FPGA_VIDEO_ON) == on ||
           fail(err, ERR_BENCH, "video did not switch");
}

const struct video_ops fpga_video_ops = {
    .configure = configure,
    .pattern = show,
    .enable = enable,
    .fits = fpga_timing_fits,
};
