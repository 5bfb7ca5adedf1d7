#include "slot/external.h"

#include <math.h>

/* Of its current limit: what a supply that is off may still let through. */
#define LEAKAGE 0.001
#define LONGEST_DISCHARGE (10 * SECOND)

/* LEDs draw their limit by design, so only their voltage can tell a short. */
static bool is_overloaded(const struct channel *channel, struct reading volts, bool regulates,
                          struct reading amps)
{
    bool low = !regulates && volts.value < channel->volts;
    return amps.value >= AT_LIMIT * channel->amps && (low || !channel->rail->constant_current);
}

bool external_look(const struct channel *channel, struct reading *volts, struct err *fault,
                   struct err *err)
{
    const char *name = channel->rail->name;
    *volts = (struct reading){channel->volts, CHANNEL_SAG * channel->volts};
    *fault = (struct err){0};
    if (!channel->wiring->meter)
        return true;

    struct reading amps;
    double ohms = 0;
    if ((wiring_has_monitor(channel->wiring) &&
         !meters_volts(channel->meters, channel->index, volts, err)) ||
        !meters_amps(channel->meters, channel->index, false, &amps, &ohms, err))
        return false;
    bool regulates = channel_regulates(channel, *volts, true);
    if (is_overloaded(channel, *volts, regulates, amps))
        err_set(fault, ERR_PANEL, "%s is shorted or overloaded: it draws %s, and its limit is %s",
                name, units_format_reading(amps, UNIT_AMPERE).text,
                units_format(channel->amps, UNIT_AMPERE).text);
    else if (!regulates)
        err_set(fault, ERR_BENCH, "%s is at %s, not %s; check its external supply", name,
                units_format_reading(*volts, UNIT_VOLT).text,
                units_format(channel->volts, UNIT_VOLT).text);
    return true;
}

/* A panel that sleeps draws too little to tell by, so its voltage is the better sign. */
static bool seems_off(const struct channel *channel, struct err *err)
{
    bool by_volts = wiring_has_monitor(channel->wiring);
    struct reading reading;
    double ohms = 0;
    struct err unread;
    if (!channel->wiring->meter ||
        !(by_volts ? meters_volts(channel->meters, channel->index, &reading, &unread)
                   : meters_amps(channel->meters, channel->index, false, &reading, &ohms, &unread)))
        return true;
    double most = by_volts ? channel->volts / 2 : LEAKAGE * channel->rail->current_limit;
    return reading.value <= most + 2 * reading.uncertainty ||
           fail(err, ERR_BENCH, "%s %s %s, so its external supply is not off", channel->rail->name,
                by_volts ? "is still at" : "still draws",
                units_format_reading(reading, by_volts ? UNIT_VOLT : UNIT_AMPERE).text);
}

bool external_await_down(const struct channel *channel, struct err *err)
{
    nanos deadline = clock_now(channel->clock) + LONGEST_DISCHARGE;
    while (!seems_off(channel, err)) {
        if (clock_now(channel->clock) > deadline)
            return false;
        clock_sleep(channel->clock, LONGEST_DISCHARGE / 100);
    }
    return true;
}
