/*
 * A panel's rails: their supplies and gates. Each call returns once the rails have got there. What
 * is the operator's to do counts as done.
 */
#pragma once

#include "slot/failsafe.h"
#include "slot/meters.h"
#include "slot/pins.h"

struct power;

/* What the rails are worked through. All of it must outlive them. */
struct power_config {
    const struct panel *panel;
    const struct adapter *adapter;
    struct instruments *instruments;
    struct devices *devices;
    struct pins *pins;
    struct meters *meters;
    struct failsafe *failsafe;
};

/* `volts` is by rail. Touches no instrument yet. Free it with g_free. */
struct power *power_new(const struct power_config *config, const double *volts);

/* Before power_prepare: the LEDs' drive by rail, where it is not to start as the panel's own. */
void power_start_at(struct power *power, const double *amps);

/* Opens every gate at once; for a panel that is off already. */
MUST_CHECK bool power_open_gates(struct power *power, struct err *err);
/* Sets the rail's channel up with the rail off. Its output goes on if a gate makes the edge. */
MUST_CHECK bool power_prepare(struct power *power, int rail, struct err *err);
/* Turns off the outputs that were prepared, but for those that another slot uses. */
MUST_CHECK bool power_finish(struct power *power, struct err *err);

/* The rails whose supplies are on all along, so that a gate passes on whatever they have become. */
rail_set power_behind_gates(const struct power *power);
/* For one of those, or a live one: proves its output, voltage setting and limit, unless that was
 * done `since`. */
MUST_CHECK bool power_prove(struct power *power, int rail, nanos since, struct err *err);
/* Likewise by one reading of its voltage, which shows all but the limit. */
MUST_CHECK bool power_glance(struct power *power, int rail, struct err *err);

/* The rails that nothing but their supply's output keeps off. */
rail_set power_ungated(const struct power *power);
/*
 * Of these rails, proves the outputs that the bench has left off, unless that was done `since`. One
 * that is on fails, and is turned off. Any task may call it.
 */
MUST_CHECK bool power_prove_off(struct power *power, rail_set rails, nanos since, struct err *err);
/* Whether such an output has fed the panel. */
bool power_has_strayed(const struct power *power);

/* The most that its supply's read-back can lag, going by how soon it showed the last rise. */
nanos power_read_back_time(const struct power *power, int rail);

/* Going off, its supply makes up for a gate that fails. For `gap`, see pins_write. */
MUST_CHECK bool power_switch(struct power *power, rail_set rails, bool on, nanos gap,
                             struct err *err);
MUST_CHECK bool power_set_volts(struct power *power, int rail, double volts, bool is_on,
                                struct err *err);
/* The drive of LEDs, down to the supply's step. Their voltage limit stays, so nothing overshoots.
 */
MUST_CHECK bool power_set_amps(struct power *power, int rail, double amps, bool is_on,
                               struct err *err);
/* The rail's current limit as it is set; for LEDs, their drive. */
double power_limit(const struct power *power, int rail);

/* Fails if a meter shows that one of the operator's rails is on, which should be `off`. */
MUST_CHECK bool power_await_operator(struct power *power, rail_set off, struct err *err);

struct inspection {
    struct reading volts; /* a magnitude, ahead of the rail's meter */
    nanos time;           /* when that reading began */
};

/*
 * Proves that a live rail is in regulation; any task may call it. With `precisely`, a shunt monitor
 * reads in place of the supply. If it has been `steady`, one reading of a collapse is believed. A
 * short is ERR_PANEL; a tripped or drifted supply is ERR_BENCH.
 */
MUST_CHECK bool power_inspect(struct power *power, int rail, bool precisely, bool steady,
                              struct inspection *inspection, struct err *err);
/* See channel_band. */
struct range power_band(const struct power *power, int rail);
/*
 * Before the panel is blamed for a live rail: proves that its supply is as it was left, and gives
 * that supply's own reading of the current. Its uncertainty is infinite if there is none.
 */
MUST_CHECK bool power_vouch(struct power *power, int rail, struct reading *amps, struct err *err);
/* The same for the supplies behind all gates: a panel that lacks one rail fails on the others. */
MUST_CHECK bool power_vouch_for_gates(struct power *power, struct err *err);
/* Proves the settings of every supply but the LEDs', whether its output is on or not. */
MUST_CHECK bool power_prove_settings(struct power *power, struct err *err);
