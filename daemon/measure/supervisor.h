/*
 * A task that keeps reading a slot's live rails and checking its pins, and raises the alarm if one
 * is not as it should be. The calls are for the one task that switches the rails.
 */
#pragma once

#include "judge/setup.h"
#include "slot/roles.h"

struct supervisor;

struct supervisor_hooks {
    /* With `hurry`, a rail or a pin is wrong; without, an instrument only fails to answer. */
    void (*alarm)(void *context, const struct err *err, bool hurry);
    /* For whatever else has to be looked at now and then. */
    void (*each_round)(void *context);
    void *context;
};

/* Watches no rail yet. */
struct supervisor *supervisor_start(struct roles *roles, const struct setup *setup,
                                    struct supervisor_hooks hooks);
/* Ends the task, and frees it. Gives the longest that a fault could have lasted unseen. */
nanos supervisor_stop(struct supervisor *supervisor);

/* Each comes after a rail has risen, or before it is changed or falls. */
void supervisor_watch(struct supervisor *supervisor, rail_set rails);
void supervisor_unwatch(struct supervisor *supervisor, rail_set rails);

/* Around whatever may change the panel's currents. The monitor tells which rails now work. */
void supervisor_before_edge(struct supervisor *supervisor);
void supervisor_after_edge(struct supervisor *supervisor, const struct monitor *monitor,
                           const struct setup *setup);
/* Before an edge that may dim them: LEDs are otherwise held to their drive across any edge. */
void supervisor_before_dimming(struct supervisor *supervisor, rail_set rails);

/* While the caller takes readings, which have the instruments to themselves at first. */
void supervisor_pause(struct supervisor *supervisor, bool paused);
/*
 * Reads these rails now, all at once, into `volts` by rail; see power_inspect for those to be read
 * `precisely`. A fault also raises the alarm.
 */
MUST_CHECK bool supervisor_inspect(struct supervisor *supervisor, rail_set rails,
                                   rail_set precisely, struct reading *volts, struct err *err);
/* Reads the latches, and each watched rail that was not seen `since`. A fault raises the alarm. */
MUST_CHECK bool supervisor_confirm(struct supervisor *supervisor, nanos since, struct err *err);
/*
 * Once the panel is off: a supply behind a gate still shows a trip or a turned knob that came after
 * the last look at its rail, and one with no gate must still be off. A fault raises the alarm.
 */
void supervisor_look_back(struct supervisor *supervisor);
/* Once read-backs show the present: reads each watched rail and its settings. Raises no alarm. */
MUST_CHECK bool supervisor_look_again(struct supervisor *supervisor, struct err *err);
