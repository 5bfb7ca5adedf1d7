#include "measure/blame.h"

#include "judge/function.h"

static const struct rail *rail_of(const struct roles *roles, int rail)
{
    return &roles->panel->rails[rail];
}

static bool bench_is_well(struct roles *roles, int rail, struct reading *given, struct err *err)
{
    return roles_check_pins(roles, err) && power_vouch(roles->power, rail, given, err);
}

/* A reading by another task restarts the latch's mean, which may so have missed the current. */
static bool is_at_limit_now(struct roles *roles, int rail)
{
    struct reading amps;
    double ohms = 0;
    struct err err;
    return meters_amps(roles->meters, rail, false, &amps, &ohms, &err)
               ? amps.value >= AT_LIMIT * power_limit(roles->power, rail)
               : err.kind == ERR_PANEL;
}

/* A short takes the full current at a low voltage. A supply that fails gives neither. */
bool blame_volts(struct roles *roles, int rail, unsigned crossed, const struct meter_bounds *bounds,
                 struct err *err)
{
    const struct rail *it = rail_of(roles, rail);
    bool full = it->constant_current ? !(crossed & LOW_AMPS) : crossed & HIGH_AMPS;
    bool low = crossed & LOW_VOLTS;
    struct reading given;
    if (low && !full && !it->constant_current)
        full = is_at_limit_now(roles, rail);
    if (!bench_is_well(roles, rail, &given, err))
        return false;
    struct phrase bound = units_format(low ? bounds->least_volts : bounds->most_volts, UNIT_VOLT);
    if (low && full) {
        meters_note(roles->meters, rail, OVERLOADED);
        return fail(err, ERR_PANEL, "%s is shorted: it fell below %s at its current limit of %s",
                    it->name, bound.text,
                    units_format(power_limit(roles->power, rail), UNIT_AMPERE).text);
    }
    return fail(err, ERR_BENCH, "%s went %s %s; check its supply and its gate", it->name,
                low ? "below" : "above", bound.text);
}

/* A fault that lasts is still there to be looked at. */
bool blame_collapse(struct roles *roles, int rail, const struct meter_bounds *bounds,
                    struct err *err)
{
    struct inspection seen;
    struct reading given;
    if (!roles_check_pins(roles, err) ||
        !power_inspect(roles->power, rail, true, true, &seen, err) ||
        !power_vouch(roles->power, rail, &given, err))
        return false;
    meters_note(roles->meters, rail, MAYBE_SHORTED);
    return fail(err, ERR_BENCH,
                "%s fell below %s between two looks; %s cannot tell a brief short from a failing "
                "supply or gate",
                rail_of(roles, rail)->name,
                units_format(METER_COLLAPSE * bounds->least_volts, UNIT_VOLT).text,
                roles->adapter->rails[rail].meter->name);
}

bool blame_high(struct roles *roles, int rail, struct reading amps, double most_amps,
                struct err *err)
{
    const struct rail *it = rail_of(roles, rail);
    struct phrase most = units_format(most_amps, UNIT_AMPERE);
    struct reading given;
    if (!power_vouch(roles->power, rail, &given, err) ||
        !meters_vouch(roles->meters, rail, amps, err))
        return false;
    if (it->constant_current)
        return fail(err, ERR_BENCH, "%s was driven with over %s; check what limits its current",
                    it->name, most.text);
    meters_note(roles->meters, rail, OVERLOADED);
    return fail(err, ERR_PANEL, "%s drew over %s between two readings", it->name, most.text);
}

static bool contradicts(struct reading given, struct reading amps)
{
    return given.value - given.uncertainty > 2 * (amps.value + amps.uncertainty);
}

/* Fails if the meter is not to be believed. The supply may only be late to see the same. */
static bool supply_agrees(struct roles *roles, int rail, struct reading amps, struct reading given,
                          struct err *err)
{
    const struct rail_wiring *wiring = &roles->adapter->rails[rail];
    if (!wiring->meter || !contradicts(given, amps))
        return true;
    clock_sleep(roles->clock, wiring->supply->profile->read_lag);
    if (!power_vouch(roles->power, rail, &given, err))
        return false;
    return !contradicts(given, amps) ||
           fail(err, ERR_BENCH, "%s: %s reads %s while %s gives %s; check that meter",
                rail_of(roles, rail)->name, wiring->meter->name,
                units_format_reading(amps, UNIT_AMPERE).text, wiring->supply->name,
                units_format_reading(given, UNIT_AMPERE).text);
}

bool blame_low(struct roles *roles, int rail, struct reading amps, const char *text,
               struct err *err)
{
    struct reading given;
    if (!bench_is_well(roles, rail, &given, err) || !power_vouch_for_gates(roles->power, err) ||
        !supply_agrees(roles, rail, amps, given, err))
        return false;
    if (isinf(given.uncertainty) && rail_draws_nothing(rail_of(roles, rail), amps))
        meters_note(roles->meters, rail, ALONE_IN_READING_LOW);
    return fail(
        err, ERR_PANEL, "%s %s%s", rail_of(roles, rail)->name, text,
        wiring_reads_volts(&roles->adapter->rails[rail]) ? "" : ", or its external supply is off");
}

bool blame_gone(struct roles *roles, int rail, struct reading before, struct reading amps,
                struct err *err)
{
    g_autofree char *text = g_strdup_printf(
        "stopped drawing %s%s between two readings: the panel is dead or has lost contact",
        current_flows(before) ? "its " : "current",
        current_flows(before) ? units_format_reading(before, UNIT_AMPERE).text : "");
    return blame_low(roles, rail, amps, text, err);
}

bool blame_starved(struct roles *roles, int rail, double least_amps, struct err *err)
{
    struct reading given;
    return bench_is_well(roles, rail, &given, err) &&
           fail(err, ERR_BENCH,
                "%s took under %s while its voltage did not rise; check its supply and its meter",
                rail_of(roles, rail)->name, units_format(least_amps, UNIT_AMPERE).text);
}
