/*
 * Carries out single steps on a slot that is ready, under supervision, and has them recorded. It
 * lasts from a panel that is off to the end of its shutdown, and knows no loop.
 */
#pragma once

#include "judge/actor.h"
#include "run/parts.h"

struct executor;

/* Starts the heartbeat and the supervisor. The roles have been prepared for `setup`. */
struct executor *executor_start(const struct run_parts *parts, struct roles *roles,
                                const struct setup *setup);
/*
 * Plays the shutdown, and frees it. `pins_safe` is false if a rail or a line may be left on. A
 * failure is the first on the way down. Unless `stop` has a cause, the rails stay watched until
 * they fall, and an alarm is a failure too.
 */
MUST_CHECK bool executor_finish(struct executor *executor, const struct stop *stop, bool *pins_safe,
                                struct err *err);

/* The panel's state as of the last edge, and what has been set. */
const struct monitor *executor_monitor(const struct executor *executor);
const struct setup *executor_setup(const struct executor *executor);
/* Both, as of now. */
struct position executor_position(struct executor *executor);
/* The times between which the last edge reached the connector. */
struct span executor_last_edge(const struct executor *executor);

/* Tells of a step that takes no more than its `time`, which the next one then waits for. */
void executor_pass(struct executor *executor, const struct step *step);
/* Tells of a step, and leaves the rest to the caller. */
void executor_announce(struct executor *executor, const struct step *step);
/* Lets the waits so far go by. */
MUST_CHECK bool executor_await(struct executor *executor, struct err *err);
/* After a pause of the caller's own: the next wait counts from now. */
void executor_count_from_now(struct executor *executor);

enum actor executor_actor(const struct executor *executor, const struct step *step);
/*
 * Asks the operator for the first of `count` steps, and the rest of its row. The caller then plays
 * those `length` steps like any others.
 */
MUST_CHECK bool executor_hand_over(struct executor *executor, const struct step *steps, int count,
                                   int *length, struct err *err);
/* At the start and after a row: holds the operator's rails that have changed against their meters.
 */
MUST_CHECK bool executor_check_operator(struct executor *executor, struct err *err);

/* While the panel is dark: opens the instruments that the plan reads light with, and zeroes them.
 */
MUST_CHECK bool executor_prepare_light(struct executor *executor, struct err *err);

/* One edge, such as a frame, or `count` writes as one batch. `plan` says which edges a scope has to
 * catch. */
MUST_CHECK bool executor_edge(struct executor *executor, const struct plan *plan,
                              const struct step *steps, int count, struct err *err);
/*
 * A volt, current, pattern, expect, measure, probe, light, chamber or ask step, where `pattern` is
 * set even for `next`. `found` becomes the verdict of its readings or its answer, if that is worse.
 */
MUST_CHECK bool executor_action(struct executor *executor, const struct step *step,
                                enum verdict *found, struct err *err);

/* Before the panel goes dark: its last chance to show a short, or that it is there. */
MUST_CHECK bool executor_last_look(struct executor *executor, struct err *err);
/* A wrong reply or an overload may be only the sign of a short, a trip or a dead FPGA. */
void executor_find_cause(struct executor *executor, struct stop *stop);
