/* How the loops of a plan start afresh, from a panel that is off. */
#pragma once

#include "judge/findings.h"
#include "judge/setup.h"

/*
 * For --keep-going: marks the loops that carry on after a failure, and those whose cycles count.
 * They are the innermost, but a `repeat` that tests the panel itself takes in those inside it.
 * Beside other cycles, a `repeat 1` is not one.
 */
void restart_mark_loops(struct plan *plan);

/*
 * Replaces the `resume` of each loop that names one or carries on, by all that leads to its first
 * cycle: the named sequence with the PWM that the cycle finds, or else the plan's own steps since
 * the panel was last off. Those also take the place of a named one that would lose the registers
 * which a sweep around the loop has written.
 */
MUST_CHECK bool restart_write_resumes(struct plan *plan, const struct panel *panel,
                                      const struct adapter *adapter, struct err *err);

/* How long the sequence would have the panel off after a failed cycle of a loop that carries on. */
nanos restart_time_off(const struct plan *plan, const struct step *loop);
/*
 * An attempt begins with a new monitor, which knows no edge of the last. After this long with the
 * panel off, none of them can matter to a least gap.
 */
nanos restart_longest_gap(const struct panel *panel, rule_set waived);
