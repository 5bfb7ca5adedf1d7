#include "slot/meters.h"

#include "drivers/registry.h"

#include <math.h>

/* A DMM that is called off has this long to return to its resting range. */
#define DMM_GRACE (500 * MILLISECOND)
/* Of the least of its range: under this, a rail has fallen. */
#define FALLEN (1 - LED_TOLERANCE)
/* A meter and its supply may differ by this factor, as they read different moments of a picture. */
#define DISAGREEMENT 1.5
/* What shifters, limiters and bleeders may take from the channel ahead of the meter, in amperes. */
#define OTHER_LOADS 5e-3
#define COMPARING_PAUSE (50 * MILLISECOND)

struct meters {
    struct devices *devices;
    const struct panel *panel;
    const struct adapter *adapter;
    struct clock *clock;
    _Atomic double vouched[PANEL_MAX_RAILS]; /* the supply has borne out readings up to this */
    _Atomic rail_set noted[METER_NOTES];
};

struct meters *meters_new(struct devices *devices, const struct panel *panel,
                          const struct adapter *adapter, struct clock *clock)
{
    struct meters *meters = g_new(struct meters, 1);
    *meters = (struct meters){devices, panel, adapter, clock};
    return meters;
}

bool meters_prepare(struct meters *meters, int rail, struct err *err)
{
    const struct instrument *wired = meters->adapter->rails[rail].meter;
    if (!wired)
        return true;
    struct device *meter = devices_get(meters->devices, wired, err);
    const struct rail *it = &meters->panel->rails[rail];
    return (meter &&
            meter->driver->meter->prepare(meter, fmax(it->current_limit, it->most_current), err)) ||
           instrument_failed(wired, err);
}

void meters_note(struct meters *meters, int rail, enum meter_note note)
{
    meters->noted[note] |= 1U << rail;
}

rail_set meters_noted(const struct meters *meters, enum meter_note note)
{
    return meters->noted[note];
}

bool meters_saw_short(const struct meters *meters)
{
    return meters->noted[OVERLOADED] || meters->noted[MAYBE_SHORTED];
}

static bool has_own_supply(const struct rail_wiring *wiring)
{
    return wiring->supply && wiring->sharers == 1;
}

/* A meter that sticks at its end leaves the rail up. A short does so only on a stiff supply. */
static bool blame_overload(struct meters *meters, int index, struct device *meter, double end,
                           struct err *err)
{
    const struct rail *rail = &meters->panel->rails[index];
    bool past_limit = end >= AT_LIMIT * rail->current_limit;
    double least = fmin(fabs(rail->volts.min), fabs(rail->volts.max));
    struct reading volts = {NAN, 0};
    struct err shows_as_nan;
    meter->driver->meter->volts(meter, &volts, &shows_as_nan);
    if (past_limit && fabs(volts.value) + volts.uncertainty < FALLEN * least) {
        meters_note(meters, index, OVERLOADED);
        return fail(err, ERR_PANEL,
                    "%s is shorted or overloaded: it draws over %s, and its limit is %s",
                    rail->name, units_format(end, UNIT_AMPERE).text,
                    units_format(rail->current_limit, UNIT_AMPERE).text);
    }
    instrument_failed(meter->instrument, err);
    /* The rail's own supply would not give that much. */
    if (past_limit && has_own_supply(&meters->adapter->rails[index]))
        return false;
    meters_note(meters, index, MAYBE_SHORTED);
    struct err cause = *err;
    return fail(err, ERR_BENCH, "%s; the panel's %s may be shorted", cause.text, rail->name);
}

struct meter_call {
    struct device *meter;
    bool standby;
    struct reading amps;
    double ohms;
};

static bool read_meter(void *data, struct err *err)
{
    struct meter_call *call = data;
    return call->meter->driver->meter->amps(call->meter, call->standby, &call->amps, &call->ohms,
                                            err);
}

static bool call_meter(struct meters *meters, struct meter_call *call, struct err *err)
{
    struct errand errand = {read_meter, call, sizeof *call, &call->meter->called_off, DMM_GRACE};
    return call->meter->instrument->profile->kind == KIND_DMM
               ? errands_run(devices_errands(meters->devices), errand, err)
               : read_meter(call, err);
}

static bool supply_amps(struct meters *meters, const struct rail_wiring *wiring,
                        struct reading *amps, struct err *err)
{
    struct device *supply = devices_get(meters->devices, wiring->supply, err);
    if (!supply || !supply->driver->supply->amps(supply, wiring->channel, amps, err))
        return instrument_failed(wiring->supply, err);
    amps->value = fabs(amps->value);
    return true;
}

bool meters_amps(struct meters *meters, int rail, bool standby, struct reading *amps, double *ohms,
                 struct err *err)
{
    const struct rail_wiring *wiring = &meters->adapter->rails[rail];
    *ohms = 0;
    if (!wiring->meter)
        return supply_amps(meters, wiring, amps, err);
    struct meter_call call = {devices_get(meters->devices, wiring->meter, err), standby};
    if (!call.meter || !call_meter(meters, &call, err))
        return call.meter && wiring_has_monitor(wiring) && isinf(call.amps.uncertainty)
                   ? blame_overload(meters, rail, call.meter, call.amps.value, err)
                   : instrument_failed(wiring->meter, err);
    *amps = (struct reading){fabs(call.amps.value), call.amps.uncertainty};
    *ohms = call.ohms;
    return true;
}

bool meters_volts(struct meters *meters, int rail, struct reading *volts, struct err *err)
{
    const struct instrument *wired = meters->adapter->rails[rail].meter;
    struct device *meter = devices_get(meters->devices, wired, err);
    if (meter && meter->driver->meter->volts(meter, volts, err)) {
        volts->value = fabs(volts->value);
        return true;
    }
    struct meter_call call = {meter};
    struct err overload;
    if (err->kind != ERR_BENCH || !meter || read_meter(&call, &overload) ||
        !isinf(call.amps.uncertainty))
        return instrument_failed(wired, err);
    *err = overload;
    return blame_overload(meters, rail, meter, call.amps.value, err);
}

/* The supply may show any moment within its lag, so it is held against all that the meter read. */
bool meters_vouch(struct meters *meters, int rail, struct reading amps, struct err *err)
{
    const struct rail_wiring *wiring = &meters->adapter->rails[rail];
    if (!wiring->meter || !has_own_supply(wiring) || amps.value < meters->vouched[rail])
        return true;
    nanos deadline =
        clock_now(meters->clock) + wiring->supply->profile->read_lag + 2 * COMPARING_PAUSE;
    struct range seen = {INFINITY, NAN, 0};
    for (;;) {
        struct reading given = {0};
        double ohms = 0;
        if (!supply_amps(meters, wiring, &given, err))
            return false;
        seen.min = fmin(seen.min, (amps.value - amps.uncertainty) / DISAGREEMENT);
        seen.max = fmax(seen.max, (amps.value + amps.uncertainty) * DISAGREEMENT + OTHER_LOADS);
        if (given.value + given.uncertainty >= seen.min &&
            given.value - given.uncertainty <= seen.max) {
            if (given.value > given.uncertainty + OTHER_LOADS)
                meters->vouched[rail] = DISAGREEMENT * (amps.value + amps.uncertainty);
            return true;
        }
        if (clock_now(meters->clock) > deadline)
            return fail(err, ERR_BENCH, "%s: %s reads %s while %s gives %s; check that meter%s",
                        meters->panel->rails[rail].name, wiring->meter->name,
                        units_format_reading(amps, UNIT_AMPERE).text, wiring->supply->name,
                        units_format_reading(given, UNIT_AMPERE).text,
                        wiring_has_monitor(wiring) ? ", and the value of its shunt" : "");
        clock_sleep(meters->clock, COMPARING_PAUSE);
        if (!errands_go_on(devices_errands(meters->devices), err) ||
            !meters_amps(meters, rail, false, &amps, &ohms, err))
            return false;
    }
}

bool meters_can_watch(const struct meters *meters, int rail)
{
    const struct instrument *wired = meters->adapter->rails[rail].meter;
    return wired && driver_of(wired)->meter->watch;
}

bool meters_watch_all(const struct meters *meters, int rail)
{
    return meters_can_watch(meters, rail) &&
           !driver_of(meters->adapter->rails[rail].meter)->meter->latches_only_collapse;
}

bool meters_watch(struct meters *meters, int rail, const struct meter_bounds *bounds,
                  struct err *err)
{
    const struct instrument *wired = meters->adapter->rails[rail].meter;
    struct device *meter = devices_get(meters->devices, wired, err);
    return (meter && meter->driver->meter->watch(meter, bounds, err)) ||
           instrument_failed(wired, err);
}

bool meters_crossings(struct meters *meters, int rail, unsigned *crossings, struct err *err)
{
    const struct instrument *wired = meters->adapter->rails[rail].meter;
    struct device *meter = devices_get(meters->devices, wired, err);
    return (meter && meter->driver->meter->crossings(meter, crossings, err)) ||
           instrument_failed(wired, err);
}
