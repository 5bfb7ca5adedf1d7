#include "slot/power.h"

#include "base/parallel.h"
#include "model/edge.h"
#include "slot/external.h"

#include <math.h>

/* A supply's read-back lags its output, so one odd value is read again after this long. */
#define SECOND_LOOK (60 * MILLISECOND)

struct power {
    struct power_config config;
    struct clock *clock;
    _Atomic rail_set prepared;             /* those whose channel counts this slot as a user */
    _Atomic double volts[PANEL_MAX_RAILS]; /* magnitudes */
    _Atomic double amps[PANEL_MAX_RAILS];
    _Atomic rail_set idle; /* their outputs were switched off; one leaves under its output's lock */
    nanos seen_off[PANEL_MAX_RAILS]; /* under that lock too */
    atomic_bool strayed;
};

struct power *power_new(const struct power_config *config, const double *volts)
{
    struct power *power = g_new(struct power, 1);
    *power = (struct power){*config, instruments_clock(config->instruments)};
    for (int rail = 0; rail < config->panel->rail_count; rail++) {
        power->volts[rail] = fabs(volts[rail]);
        power->amps[rail] = config->panel->rails[rail].current_limit;
    }
    return power;
}

void power_start_at(struct power *power, const double *amps)
{
    for (int rail = 0; rail < power->config.panel->rail_count; rail++)
        if (power->config.panel->rails[rail].constant_current)
            power->amps[rail] = amps[rail];
}

double power_limit(const struct power *power, int rail)
{
    return power->amps[rail];
}

static struct channel channel_of(const struct power *power, int rail)
{
    const struct rail_wiring *wiring = &power->config.adapter->rails[rail];
    return (struct channel){
        .devices = power->config.devices,
        .clock = power->clock,
        .rail = &power->config.panel->rails[rail],
        .wiring = wiring,
        .volts = power->volts[rail],
        .output = wiring->supply ? instruments_output(power->config.instruments, wiring) : NULL,
        .amps = power->amps[rail],
        .meters = power->config.meters,
        .index = rail,
    };
}

static bool switch_output(struct power *power, int rail, bool on, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    if (on) {
        WITH_LOCK(&channel.output->lock);
        power->idle &= ~(1U << rail);
    }
    if (!channel_switch(&channel, on, err))
        return false;
    power->idle |= (rail_set)!on << rail;
    return true;
}

bool power_prepare(struct power *power, int rail, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    if (!channel.wiring->supply)
        return true;
    struct shared_output *output = channel.output;
    WITH_LOCK(&output->lock);
    power->prepared |= 1U << rail;
    if (output->users++ > 0 && output->live)
        return true;
    if (supply_makes_edge(channel.rail, channel.wiring, true))
        return switch_output(power, rail, false, err) && channel_configure(&channel, err);
    output->live = channel_configure(&channel, err) && channel_switch(&channel, true, err) &&
                   channel_await_up(&channel, false, err);
    output->proven = clock_now(power->clock);
    return output->live;
}

rail_set power_behind_gates(const struct power *power)
{
    rail_set rails = 0;
    for (int rail = 0; rail < power->config.panel->rail_count; rail++) {
        struct channel channel = channel_of(power, rail);
        bool gated =
            channel.wiring->supply && !supply_makes_edge(channel.rail, channel.wiring, true);
        rails |= (rail_set)gated << rail;
    }
    return rails;
}

bool power_prove(struct power *power, int rail, nanos since, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    struct shared_output *output = channel.output;
    g_assert(output);
    WITH_LOCK(&output->lock);
    if (output->proven >= since)
        return true;
    if (!channel_vouch(&channel, err))
        return false;
    output->proven = clock_now(power->clock);
    return true;
}

bool power_glance(struct power *power, int rail, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    struct reading volts;
    do {
        if (!channel_read(&channel, &volts, err))
            return false;
        if (channel_regulates(&channel, volts, false))
            return true;
    } while (channel_catch_up(&channel));
    return channel_diagnose(&channel, volts, NULL, false, err);
}

rail_set power_ungated(const struct power *power)
{
    rail_set rails = 0;
    for (int rail = 0; rail < power->config.panel->rail_count; rail++) {
        const struct rail_wiring *wiring = &power->config.adapter->rails[rail];
        rails |= (rail_set)(wiring->supply && !wiring->gate.instrument) << rail;
    }
    return rails;
}

static bool prove_off(struct power *power, int rail, nanos since, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    bool on = false;
    WITH_LOCK(&channel.output->lock);
    if (!rail_set_has(power->idle, rail) || power->seen_off[rail] >= since)
        return true;
    power->seen_off[rail] = clock_now(power->clock);
    if (!channel_is_on(&channel, &on, err))
        return false;
    if (!on)
        return true;
    if (!channel.wiring->gate.instrument)
        power->strayed = true;
    struct err tried_again_at_the_end;
    bool off = channel_switch(&channel, false, &tried_again_at_the_end);
    return fail(err, ERR_BENCH, "%s: the output %s.%d was found on while it should be off%s",
                channel.rail->name, channel.wiring->supply->name, channel.wiring->channel,
                off ? "; was its key pressed?" : ", and did not go off");
}

bool power_prove_off(struct power *power, rail_set rails, nanos since, struct err *err)
{
    foreach_rail(rail, rails & power->idle)
        if (!prove_off(power, rail, since, err))
            return false;
    return true;
}

bool power_has_strayed(const struct power *power)
{
    return power->strayed;
}

nanos power_read_back_time(const struct power *power, int rail)
{
    struct channel channel = channel_of(power, rail);
    return channel.output ? MIN(channel.output->took, channel.wiring->supply->profile->read_lag)
                          : 0;
}

bool power_vouch(struct power *power, int rail, struct reading *amps, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    *amps = (struct reading){0, INFINITY};
    return !channel.wiring->supply ||
           (channel_vouch(&channel, err) &&
            (channel.wiring->sharers > 1 || channel_amps(&channel, amps, err)));
}

bool power_vouch_for_gates(struct power *power, struct err *err)
{
    foreach_rail(rail, power_behind_gates(power) & power->prepared)
        if (!power_prove(power, rail, FOREVER, err))
            return false;
    return true;
}

static bool prove_settings(void *power, int rail, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    return !channel.wiring->supply || channel.rail->constant_current ||
           channel_prove(&channel, err);
}

bool power_prove_settings(struct power *power, struct err *err)
{
    return in_parallel(power->clock, power->config.panel->rail_count, prove_settings, power, err);
}

struct range power_band(const struct power *power, int rail)
{
    struct channel channel = channel_of(power, rail);
    return channel_band(&channel, true);
}

static bool finish_rail(void *context, int rail, struct err *err)
{
    struct power *power = context;
    if (!rail_set_has(power->prepared, rail))
        return true;
    struct channel channel = channel_of(power, rail);
    struct shared_output *output = channel.output;
    g_assert(output);
    WITH_LOCK(&output->lock);
    power->prepared &= ~(1U << rail);
    if (--output->users > 0)
        return true;
    output->live = false;
    return channel_switch(&channel, false, err);
}

bool power_finish(struct power *power, struct err *err)
{
    return in_parallel(power->clock, power->config.panel->rail_count, finish_rail, power, err);
}

/* One write for each instrument. Gives the rails whose gates failed; going on, it stops there. */
static rail_set write_gates(struct power *power, rail_set rails, bool on, nanos gap,
                            struct err *first)
{
    const struct rail_wiring *wirings = power->config.adapter->rails;
    rail_set failed = 0;
    while (rails && !(on && failed)) {
        rail_set written = 0;
        struct pin_change change = gates_change_to(wirings, rails, on, &written);
        struct err err;
        if (change.instrument && !pins_write(power->config.pins, change, gap, &err)) {
            err_keep_first(first, &err);
            failed |= written;
        }
        rails &= ~written;
    }
    return failed;
}

bool power_open_gates(struct power *power, struct err *err)
{
    *err = (struct err){0};
    return !write_gates(power, (1U << power->config.panel->rail_count) - 1, false, 0, err);
}

/* All commands go out before any rail is waited for, so that the edges are as close as can be. */
static void switch_outputs(struct power *power, rail_set rails, rail_set awaited, bool on,
                           struct err *first)
{
    struct err err;
    foreach_rail(rail, rails) {
        if (!(on && first->kind) && !switch_output(power, rail, on, &err)) {
            err_keep_first(first, &err);
            awaited &= ~(1U << rail);
        }
    }
    foreach_rail(rail, awaited) {
        struct channel channel = channel_of(power, rail);
        if (!(on && first->kind) &&
            !(on ? channel_await_up(&channel, true, &err) : channel_await_down(&channel, &err)))
            err_keep_first(first, &err);
    }
}

/* Supplies cannot cut two rails together, so a gate that the dead-man can open is left to that. */
static bool supply_can_stand_in(const struct power *power, const struct rail_wiring *wiring)
{
    return wiring->supply && wiring->sharers == 1 &&
           !failsafe_covers(power->config.failsafe, wiring->gate);
}

bool power_switch(struct power *power, rail_set rails, bool on, nanos gap, struct err *err)
{
    struct err first = {0};
    rail_set failed = write_gates(power, rails, on, gap, &first);
    nanos written = clock_now(power->clock);
    nanos settled = written;
    rail_set commanded = 0;
    rail_set awaited = 0;
    foreach_rail(index, rails) {
        const struct rail *rail = &power->config.panel->rails[index];
        const struct rail_wiring *wiring = &power->config.adapter->rails[index];
        bool stands_in = !on && rail_set_has(failed, index) && supply_can_stand_in(power, wiring);
        commanded |= (stands_in || supply_makes_edge(rail, wiring, true)) << index;
        if (stands_in || supply_makes_edge(rail, wiring, on))
            awaited |= 1U << index;
        else
            settled = MAX(settled, written + rail_edge_time(rail, wiring, on));
    }
    if (commanded)
        pins_forget_last_write(power->config.pins);
    switch_outputs(power, commanded, awaited, on, &first);
    clock_sleep_until(power->clock, settled);
    *err = first;
    return first.kind == ERR_NONE;
}

static bool set_anew(struct power *power, int rail, bool is_on, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    if (!channel.wiring->supply)
        return true;
    bool output_on = is_on || !supply_makes_edge(channel.rail, channel.wiring, true);
    return channel_configure(&channel, err) &&
           (!output_on || channel_await_up(&channel, is_on, err));
}

bool power_set_volts(struct power *power, int rail, double volts, bool is_on, struct err *err)
{
    power->volts[rail] = fabs(volts);
    return set_anew(power, rail, is_on, err);
}

bool power_set_amps(struct power *power, int rail, double amps, bool is_on, struct err *err)
{
    const struct instrument *supply = power->config.adapter->rails[rail].supply;
    double setting = supply ? profile_setting(supply->profile->amps_step, amps) : amps;
    power->amps[rail] = setting < amps * (1 - 1e-6) ? setting : amps;
    return set_anew(power, rail, is_on, err);
}

bool power_await_operator(struct power *power, rail_set off, struct err *err)
{
    for (int rail = 0; rail < power->config.panel->rail_count; rail++) {
        struct channel channel = channel_of(power, rail);
        if (rail_set_has(off, rail) && wiring_needs_operator(channel.wiring) &&
            !external_await_down(&channel, err))
            return false;
    }
    return true;
}

static bool inspect_external(struct power *power, int rail, struct inspection *inspection,
                             struct err *err)
{
    struct channel channel = channel_of(power, rail);
    struct err fault = {0};
    for (int look = 0; look < 2; look++) {
        if (look)
            clock_sleep(power->clock, SECOND_LOOK);
        inspection->time = clock_now(power->clock);
        if (!external_look(&channel, &inspection->volts, &fault, err))
            return false;
        if (fault.kind == ERR_NONE)
            return true;
    }
    if (fault.kind == ERR_PANEL)
        meters_note(power->config.meters, rail, OVERLOADED);
    *err = fault;
    return false;
}

bool power_inspect(struct power *power, int rail, bool precisely, bool steady,
                   struct inspection *inspection, struct err *err)
{
    struct channel channel = channel_of(power, rail);
    if (!channel.wiring->supply)
        return inspect_external(power, rail, inspection, err);
    struct reading *volts = &inspection->volts;
    /* Behind a gate that limits its current, the supply sees nothing of the rail. */
    bool by_monitor =
        wiring_has_monitor(channel.wiring) && (precisely || !isnan(channel.wiring->gate_limit));
    for (int look = 0; look < 2; look++) {
        if (look)
            clock_sleep(power->clock, SECOND_LOOK);
        inspection->time = clock_now(power->clock);
        if (!(by_monitor ? meters_volts(power->config.meters, rail, volts, err)
                         : channel_read(&channel, volts, err)))
            return false;
        volts->value = fabs(volts->value);
        if (channel_regulates(&channel, *volts, true))
            return true;
        if (steady && volts->value < channel_band(&channel, true).min / 2)
            break;
    }
    if (!by_monitor && channel_catch_up(&channel))
        return power_inspect(power, rail, precisely, steady, inspection, err);
    /* The supply may not show a short yet. A monitor that cannot tell leaves it to that. */
    struct reading amps = {0};
    double ohms = 0;
    if (by_monitor && !meters_amps(power->config.meters, rail, false, &amps, &ohms, err)) {
        if (err->kind == ERR_PANEL)
            return false;
        amps = (struct reading){0};
    }
    return channel_diagnose(&channel, *volts, by_monitor ? &amps : NULL, true, err);
}
