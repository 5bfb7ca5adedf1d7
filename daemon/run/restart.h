/* How the loops of a plan start afresh, from a panel that is off. */
#pragma once

#include "judge/findings.h"
#include "judge/setup.h"

/*
 * Completes each loop's `resume` with the PWM that its first cycle finds. To `keep_going`, it also
 * marks the loops that carry on after a failure, and gives each a `resume` that leads to its first
 * cycle: the named one, or else the plan's own steps since the panel was last off. Those also take
 * the place of a named one that would lose the registers which a sweep around the loop has written.
 */
MUST_CHECK bool restart_prepare(struct plan *plan, const struct panel *panel,
                                const struct adapter *adapter, bool keep_going, struct err *err);

/* How long the panel stays off after a failed cycle of this loop. */
nanos restart_time_off(const struct plan *plan, const struct step *loop, const struct panel *panel);
