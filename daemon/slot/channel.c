#include "slot/channel.h"

#include "model/led.h"

#include <math.h>

#define SETTLE_POLL (10 * MILLISECOND)
/* For a read-back, however quick its profile says that it is. */
#define LEAST_PATIENCE (250 * MILLISECOND)
/* How far a load and its leads may move a supply from its setting. */
#define REGULATION 0.005

static bool channel_failed(const struct channel *channel, struct err *err)
{
    instrument_failed(channel->wiring->supply, err);
    return fail_within(err, "%s", channel->rail->name);
}

static struct device *supply_of(const struct channel *channel, struct err *err)
{
    return devices_get(channel->devices, channel->wiring->supply, err);
}

bool channel_configure(const struct channel *channel, struct err *err)
{
    const struct rail_wiring *wiring = channel->wiring;
    double amps = channel->amps * wiring->sharers;
    /* The gates hold each slot to its current; the channel must not limit first. */
    if (!isnan(wiring->gate_limit))
        amps = fmin(amps * 1.1, wiring_channel(wiring)->max_amps);
    struct device *supply = supply_of(channel, err);
    return (supply && supply->driver->supply->configure(supply, wiring->channel, channel->volts,
                                                        amps, err)) ||
           channel_failed(channel, err);
}

bool channel_switch(const struct channel *channel, bool on, struct err *err)
{
    struct device *supply = supply_of(channel, err);
    return (supply && supply->driver->supply->output(supply, channel->wiring->channel, on, err)) ||
           channel_failed(channel, err);
}

bool channel_read(const struct channel *channel, struct reading *volts, struct err *err)
{
    struct device *supply = supply_of(channel, err);
    return (supply &&
            supply->driver->supply->volts(supply, channel->wiring->channel, volts, err)) ||
           channel_failed(channel, err);
}

/* How far a reading may be from the setting while the supply regulates. */
static double tolerance(const struct channel *channel, struct reading volts, double fraction)
{
    return fraction * channel->volts + volts.uncertainty +
           wiring_setting_error(channel->wiring, channel->volts);
}

bool channel_amps(const struct channel *channel, struct reading *amps, struct err *err)
{
    struct device *supply = supply_of(channel, err);
    return (supply && supply->driver->supply->amps(supply, channel->wiring->channel, amps, err)) ||
           channel_failed(channel, err);
}

struct range channel_band(const struct channel *channel, bool loaded)
{
    const struct rail *rail = channel->rail;
    double set = channel->volts;
    double near = tolerance(channel, (struct reading){0}, REGULATION);
    double far = tolerance(channel, (struct reading){0}, CHANNEL_SAG);
    double least = fmin(fabs(rail->volts.min), fabs(rail->volts.max));
    double most = fmax(fabs(rail->volts.min), fabs(rail->volts.max));
    /* LEDs settle wherever their current puts them. Far below their range, some are shorted. */
    if (rail->constant_current)
        return (struct range){
            loaded ? least * led_dimming(rail, channel->amps) * (1 - LED_TOLERANCE) : set - far,
            set, set + far};
    double rating = fabs(rail->volts.min < 0 ? rail->absolute.min : rail->absolute.max);
    return (struct range){CLAMP(least, set - far, set - near), set,
                          fmin(CLAMP(most, set + near, set + far), rating)};
}

bool channel_regulates(const struct channel *channel, struct reading volts, bool loaded)
{
    struct range band = channel_band(channel, loaded);
    return fabs(volts.value) + volts.uncertainty >= band.min &&
           fabs(volts.value) - volts.uncertainty <= band.max;
}

bool channel_is_on(const struct channel *channel, bool *on, struct err *err)
{
    struct device *supply = supply_of(channel, err);
    return (supply && supply->driver->supply->is_on(supply, channel->wiring->channel, on, err)) ||
           channel_failed(channel, err);
}

bool channel_prove(const struct channel *channel, struct err *err)
{
    struct device *supply = supply_of(channel, err);
    return (supply && supply->driver->supply->prove(supply, channel->wiring->channel, err)) ||
           channel_failed(channel, err);
}

bool channel_vouch(const struct channel *channel, struct err *err)
{
    const struct rail_wiring *wiring = channel->wiring;
    bool on = false;
    if (!channel_is_on(channel, &on, err) || (on && !channel_prove(channel, err)))
        return false;
    return on || fail(err, ERR_BENCH, "%s: the output %s.%d has tripped or was turned off",
                      channel->rail->name, wiring->supply->name, wiring->channel);
}

static bool reaches_limit(const struct channel *channel, struct reading amps)
{
    return amps.value + amps.uncertainty >= 0.9 * channel->amps;
}

/* Only the current tells a short from a supply that fails, so it is read before either can pass. */
static bool is_at_limit(const struct channel *channel, bool *at_limit, struct err *err)
{
    struct reading amps = {INFINITY, 0};
    if (channel->wiring->sharers == 1 && !channel_amps(channel, &amps, err))
        return false;
    *at_limit = reaches_limit(channel, amps);
    return true;
}

bool channel_diagnose(const struct channel *channel, struct reading volts,
                      const struct reading *monitored, bool loaded, struct err *err)
{
    const struct rail_wiring *wiring = channel->wiring;
    const char *name = channel->rail->name;
    struct phrase found = units_format(fabs(volts.value), UNIT_VOLT);
    struct reading upstream = volts;
    bool at_limit = false;
    if (!is_at_limit(channel, &at_limit, err) ||
        (monitored && !channel_read(channel, &upstream, err)) || !channel_vouch(channel, err))
        return false;

    /* A short pulls the channel down too, except behind a gate that limits its own current. */
    bool channel_holds = channel_regulates(channel, upstream, false);
    bool low = loaded && fabs(volts.value) < channel->volts;
    bool supply_sees_short = at_limit && channel_holds == !isnan(wiring->gate_limit);
    if (low && (supply_sees_short || (monitored && reaches_limit(channel, *monitored)))) {
        meters_note(channel->meters, channel->index, OVERLOADED);
        return fail(err, ERR_PANEL, "%s is shorted: it fell to %s at its current limit of %s", name,
                    found.text, units_format(channel->amps, UNIT_AMPERE).text);
    }
    if (low && channel_holds)
        return fail(err, ERR_BENCH, "%s is at %s while its supply is up; check its gate", name,
                    found.text);
    return fail(err, ERR_BENCH, "%s: %s.%d is at %s, though set to %s", name, wiring->supply->name,
                wiring->channel, found.text, units_format(channel->volts, UNIT_VOLT).text);
}

/* By when an output that is switched now has got there, and by when its read-back shows it. */
struct settling {
    nanos began, switched, shown;
};

static struct settling settling_from_now(const struct channel *channel)
{
    const struct profile *profile = channel->wiring->supply->profile;
    nanos now = clock_now(channel->clock);
    nanos switched = now + profile->switch_time;
    return (struct settling){now, switched, switched + MAX(profile->read_lag, LEAST_PATIENCE)};
}

/* A reading that was right from the start may be left over from the last time that it was on. */
bool channel_await_up(const struct channel *channel, bool loaded, struct err *err)
{
    struct settling due = settling_from_now(channel);
    struct reading volts = {0};
    bool moved = false;
    bool vouched = false;
    for (double before = -1;; before = volts.value) {
        if (!channel_read(channel, &volts, err))
            return false;
        nanos now = clock_now(channel->clock);
        double wanted = loaded && channel->rail->constant_current ? before : channel->volts;
        bool regulates = channel_regulates(channel, volts, loaded);
        bool there = fabs(volts.value - wanted) < tolerance(channel, volts, REGULATION);
        moved |= !regulates;
        if (regulates && ((there && (moved || now >= due.switched)) || now > due.shown)) {
            channel->output->took = moved ? now - due.began : 0;
            channel->output->stale_until = moved ? 0 : due.shown;
            return true;
        }
        if (now > due.shown)
            return channel_diagnose(channel, volts, NULL, loaded, err);
        /* A trip or a turned knob shows at once, and is not waited out. */
        if (now > due.switched && !vouched && !(vouched = channel_vouch(channel, err)))
            return false;
        clock_sleep(channel->clock, SETTLE_POLL);
    }
}

bool channel_catch_up(const struct channel *channel)
{
    nanos until = channel->output->stale_until;
    bool shorted = false;
    struct err found_again;
    if (clock_now(channel->clock) >= until || !channel_vouch(channel, &found_again) ||
        (!channel->rail->constant_current && !is_at_limit(channel, &shorted, &found_again)) ||
        shorted)
        return false;
    clock_sleep_until(channel->clock, until);
    return true;
}

bool channel_await_down(const struct channel *channel, struct err *err)
{
    nanos deadline = settling_from_now(channel).shown;
    for (;;) {
        struct reading volts = {0};
        if (!channel_read(channel, &volts, err))
            return false;
        if (fabs(volts.value) <= tolerance(channel, volts, 0.02))
            return true;
        if (clock_now(channel->clock) > deadline)
            return fail(err, ERR_BENCH, "%s is still at %s with its output off",
                        channel->rail->name, units_format(volts.value, UNIT_VOLT).text);
        clock_sleep(channel->clock, SETTLE_POLL);
    }
}
