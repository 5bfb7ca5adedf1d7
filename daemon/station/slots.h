/*
 * A station's slots: the run on each, and whether it is known to be off. Slots count from 1, and 0
 * stands for all of them. Calls marked "exclusive" must not overlap; any thread may make the rest.
 */
#pragma once

#include "run/run.h"

struct slots;

struct slots *slots_new(const struct run_services *services);
/*
 * Blocks until every run, and the switching off that slots_secure began, has ended. If a run may
 * have left something on, it then tries for some ten seconds to turn that off.
 */
void slots_free(struct slots *slots);

/* Exclusive. Looks up each slot's last run, which may have left something on. */
MUST_CHECK bool slots_find_last_runs(struct slots *slots, struct err *err);
/* Exclusive, and straight after that. 0 if there is none. */
int64_t slots_last_run(const struct slots *slots, int slot);

/* What its runs have left to the operator, as `off` gives it. */
json_t *slots_left(struct slots *slots, int slot);
/* Puts that in the log. False if nothing is left. */
bool slots_log_left(struct slots *slots);
/* Exclusive, on an idle slot. The operator has done what was left there; the meters must agree. */
MUST_CHECK bool slots_confirm_off(struct slots *slots, int slot, struct err *err);

/* Exclusive. The slot's run, if that has not ended; it lasts until the next slots_start. */
struct run *slots_active_run(struct slots *slots, int slot);
/* Exclusive. Takes the runs over, each for its job's slot, and starts them at one instant. */
void slots_start(struct slots *slots, struct run *const *runs, int count);

/* Stops that run, or with 0 any. Gives the numbers of those that will now end. */
json_t *slots_stop(struct slots *slots, int slot, int64_t run, struct stop stop);
/* False if no question is open. */
bool slots_answer(struct slots *slots, int slot, bool yes);
/* See station_enter_defect. */
MUST_CHECK json_t *slots_enter_defect(struct slots *slots, int slot, const char *line,
                                      struct err *err);
json_t *slots_status(struct slots *slots);
bool slots_have_stuck_run(struct slots *slots);

/* Exclusive. Calls `body` in a task while nothing else works the slots' instruments, and waits. */
void slots_borrow(struct slots *slots, void (*body)(void *), void *argument);

/* Exclusive. Begins to turn everything off, ahead of any run. A failure goes into the log. */
void slots_secure(struct slots *slots);
/*
 * Exclusive. Waits for the slot's run, which has been stopped, and then turns everything off,
 * whatever its state seems. Adds the supplies' outputs to `outputs`.
 */
MUST_CHECK bool slots_switch_off(struct slots *slots, int slot, json_t *outputs, struct err *err);
