#include "drivers/chips/ssd2828.h"

#include "drivers/chips/ssd2828_packets.h"
#include "drivers/chips/ssd2828_spi.h"

#include <math.h>

#define RESET_RECOVERY (10 * MILLISECOND)
#define LOCK_TIMEOUT (20 * MILLISECOND)
#define DPHY_INIT_TIME (100 * MICROSECOND)
#define MOST_SPI_HERTZ 10e6 /* what loose wires carry */
/* The syncs need 5 ns of setup and of hold (14.4), and the FPGA's clock is 0.13 ns uneven. */
#define RATED_PCLK_HERTZ 97e6

/* SSD_SELF_TEST */
enum { COLOURS_CHOSEN = 1 << 9, COLOURS_RUN = 1 << 10 };

/*
 * Read data comes up to six of the bridge's cycles after the falling edge, and has to be at the
 * FTDI by the rising one (Solomon Systech SSD2828, 14.3).
 */
static int spi_hertz_for(double core_hertz)
{
    return (int)fmin(1 / (16 / core_hertz + 40e-9), MOST_SPI_HERTZ);
}

static bool identify(struct ssd2828 *ssd, struct err *err)
{
    struct ssd_report report;
    ssd->started = ssd->video = ssd->ulps = ssd->own_colours = ssd->clock_runs = false;
    ssd->spi_hertz = spi_hertz_for(ssd->chip.device.instrument->reference);
    clock_sleep(ssd->chip.clock, RESET_RECOVERY);
    WITH_LOCK(&ssd->chip.bus->lock);
    spi_begin(&ssd->chip, ssd->spi_hertz);
    return ssd_finish(ssd, &report, err);
}

static bool probe(struct device *bridge, struct err *err)
{
    struct ssd2828 *ssd = (struct ssd2828 *)bridge;
    WITH_LOCK(&ssd->chip.lock);
    return identify(ssd, err);
}

/* Writes the settings and reads them back. With `restart`, the PLL is off meanwhile. */
static bool configure(struct ssd2828 *ssd, const struct ssd2828_plan *plan, bool restart,
                      struct ssd_report *report, struct err *err)
{
    struct ssd_word found[G_N_ELEMENTS(plan->settings)];
    WITH_LOCK(&ssd->chip.bus->lock);
    spi_begin(&ssd->chip, ssd->spi_hertz);
    if (restart) {
        ssd_write(ssd, SSD_PLL_ENABLE, 0);
        ssd_write(ssd, SSD_CONFIG, ssd_config(ssd, 0));
    }
    for (int i = 0; i < plan->count; i++) {
        ssd_write(ssd, plan->settings[i].reg, plan->settings[i].value);
        ssd_read(ssd, plan->settings[i].reg, &found[i]);
    }
    if (restart) {
        ssd_write(ssd, SSD_PLL_ENABLE, 1);
        spi_wait(&ssd->chip, SSD2828_LOCK_TIME);
    }
    if (!ssd_finish(ssd, report, err))
        return false;
    for (int i = 0; i < plan->count; i++)
        if (ssd_value(found[i]) != plan->settings[i].value)
            return fail(err, ERR_BENCH, "register %02X reads %04X, not %04X; check the SPI wires",
                        plan->settings[i].reg, ssd_value(found[i]), plan->settings[i].value);
    return true;
}

static bool read_board(const struct instrument *bridge, struct ssd2828_board *board,
                       struct err *err)
{
    struct reader reader = {.file = "settings", .err = err};
    struct node settings = node_root(&reader, bridge->settings);
    node_keys(settings, "pclk_edge");
    *board = (struct ssd2828_board){
        bridge->reference, node_choice(node_get(settings, "pclk_edge"), "rising falling", 0)};
    return !reader.failed;
}

static bool make_plan(const struct instrument *bridge, const struct link *link,
                      const struct timing *timing, struct ssd2828_plan *plan, struct err *err)
{
    struct ssd2828_board board;
    return read_board(bridge, &board, err) && ssd2828_plan(board, link, timing, plan, err);
}

static bool start(struct device *bridge, const struct link *link, const struct timing *timing,
                  struct err *err)
{
    struct ssd2828 *ssd = (struct ssd2828 *)bridge;
    struct ssd_report report;
    WITH_LOCK(&ssd->chip.lock);
    ssd->link = *link;
    if (!identify(ssd, err) || !make_plan(bridge->instrument, link, timing, &ssd->plan, err) ||
        !configure(ssd, &ssd->plan, true, &report, err) ||
        !ssd_await(ssd, SSD_LOCKED, LOCK_TIMEOUT, &report, err))
        return false;
    if (!(ssd_value(report.status) & SSD_LOCKED))
        return fail(err, ERR_BENCH, "its PLL does not lock; is the reference really %s?",
                    units_format(bridge->instrument->reference, UNIT_HERTZ).text);
    ssd->started = ssd->drained = true;
    ssd->spi_hertz = spi_hertz_for(ssd->plan.rate / 2);
    ssd->frame_time = timing_frame_time(timing);
    clock_sleep(ssd->chip.clock, DPHY_INIT_TIME);
    return true;
}

static bool own_colours(struct device *bridge, const struct timing *own, struct err *err)
{
    struct ssd2828 *ssd = (struct ssd2828 *)bridge;
    struct ssd2828_plan plan = {.settings = {{SSD_SELF_TEST, COLOURS_CHOSEN}}, .count = 1};
    struct ssd_report report;
    WITH_LOCK(&ssd->chip.lock);
    if (!ssd->started)
        return fail(err, ERR_BENCH, "the link is off");
    ssd->own_colours = ssd2828_plan_blanking(ssd->link.mode, own, &plan, err) &&
                       configure(ssd, &plan, false, &report, err);
    return ssd->own_colours;
}

/*
 * The colours stay chosen when they stop: taking that back would mean waiting for the frame's end
 * (Solomon Systech SSD2828, register EE).
 */
static bool switch_mode(struct ssd2828 *ssd, const char *what, struct err *err)
{
    struct ssd_report report;
    struct ssd_word config;
    WITH_LOCK(&ssd->chip.bus->lock);
    spi_begin(&ssd->chip, ssd->spi_hertz);
    if (ssd->own_colours)
        ssd_write(ssd, SSD_SELF_TEST, COLOURS_CHOSEN | (ssd->video ? COLOURS_RUN : 0));
    ssd_write(ssd, SSD_CONFIG, ssd_config(ssd, 0));
    ssd_read(ssd, SSD_CONFIG, &config);
    if (!ssd_finish(ssd, &report, err))
        return false;
    return ssd_value(config) == ssd_config(ssd, 0) ||
           fail(err, ERR_BENCH, "its %s did not switch", what);
}

static bool set_video(struct device *bridge, bool on, struct err *err)
{
    struct ssd2828 *ssd = (struct ssd2828 *)bridge;
    WITH_LOCK(&ssd->chip.lock);
    if (on && !ssd->started)
        return fail(err, ERR_BENCH, "the link is off");
    if (on && ssd->ulps)
        return fail(err, ERR_BENCH, "the link is in ULPS");
    ssd->video = on;
    ssd->clock_runs |= on && ssd->link.continuous_clock;
    return switch_mode(ssd, "video", err);
}

/* The PLL keeps running, since the bridge counts the wake-up in LP clocks. */
static bool set_ulps(struct device *bridge, bool on, struct err *err)
{
    struct ssd2828 *ssd = (struct ssd2828 *)bridge;
    WITH_LOCK(&ssd->chip.lock);
    if (!ssd->started)
        return fail(err, ERR_BENCH, "the link is off");
    if (on && ssd->video)
        return fail(err, ERR_BENCH, "its video is running");
    ssd->ulps = on;
    ssd->clock_runs = false;
    if (!switch_mode(ssd, "ULPS", err))
        return false;
    if (!on)
        clock_sleep(ssd->chip.clock, SSD2828_WAKEUP_TIME + DPHY_INIT_TIME);
    return true;
}

static bool fits(const struct instrument *bridge, const struct link *link,
                 const struct timing *timing, struct err *err)
{
    struct ssd2828_plan plan;
    return make_plan(bridge, link, timing, &plan, err);
}

/*
 * A byte is half of a frame of 24 clocks and its gap, and then leaves on the lanes. On the host's
 * SPI, each frame is a call to the kernel as well.
 */
static double byte_time(const struct instrument *bridge, const struct link *link)
{
    double call = bridge->bus->profile->kind == KIND_SPI ? 20e-6 : 0;
    return 13.0 / spi_hertz_for(link->rate / 2) + call / 2 + 8 / (link->rate * link->lanes);
}

static bool own_timing(const struct instrument *bridge, const struct link *link,
                       const struct video *video, struct timing *own, struct err *err)
{
    struct ssd2828_plan plan;
    if (!make_plan(bridge, link, &video->timing, &plan, err))
        return false;
    *own = ssd2828_own_timing(&plan, link, video);
    return true;
}

/* Sends nothing. Out of reset it drives the lanes, so its ID is left to `probe` and `start`. */
static struct device *open_ssd2828(const struct attachment *attachment,
                                   G_GNUC_UNUSED struct err *err)
{
    struct ssd2828 *ssd = chip_new(sizeof *ssd, &ssd2828_driver, attachment);
    ssd->spi_hertz = spi_hertz_for(attachment->instrument->reference);
    spi_attach(&ssd->chip, 0);
    return &ssd->chip.device;
}

static bool validate(const struct instrument *instrument, struct err *err)
{
    struct ssd2828_board board;
    return read_board(instrument, &board, err) && chip_check_reference(instrument, 8e6, 30e6, err);
}

static const struct bridge_ops bridge_ops = {
    .rated_clock = RATED_PCLK_HERTZ,
    .start = start,
    .probe = probe,
    .own_colours = own_colours,
    .video = set_video,
    .ulps = set_ulps,
    .fits = fits,
    .byte_time = byte_time,
    .own_timing = own_timing,
};

const struct driver ssd2828_driver = {
    .name = "ssd2828",
    .validate = validate,
    .open = open_ssd2828,
    .close = chip_close,
    .bridge = &bridge_ops,
    .commands = &ssd_command_ops,
};
