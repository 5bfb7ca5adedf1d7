/*
 * Gives each point of a sweep its verdict, and counts the cycles of --keep-going, in the result.
 * Only the run's own task calls it.
 */
#pragma once

#include "judge/swept_wait.h"
#include "run/parts.h"

struct scoring;

/* Free it with g_free. */
struct scoring *scoring_new(const struct run_parts *parts);

/* Adds the plan's points to the result, as not reached. Fails if the run has too many by then. */
MUST_CHECK bool scoring_list_points(struct scoring *scoring, const struct plan *plan,
                                    struct err *err);
/* Readings and replies are of this point from now on. Accepts NULL. */
void scoring_move_to(struct scoring *scoring, const struct sweep_point *point);

/* A cycle of the cursor's innermost loop begins. */
void scoring_begin_cycle(struct scoring *scoring, const struct cursor *cursor);
/* The step at the cursor has judged the panel. Without a `reason`, it is the worst reading. */
void scoring_judged(struct scoring *scoring, const struct cursor *cursor, enum verdict verdict,
                    const char *reason);
/* Records it at its point, which cannot pass if it departs. */
void scoring_waited(struct scoring *scoring, struct swept_wait wait);
/*
 * The cycle of the loop at this depth has failed, unless the bench turns out to be at fault. The
 * result keeps that until the cycle is ended or acquitted, so that a crash cannot lose it.
 */
void scoring_accuse(struct scoring *scoring, int depth, const char *reason);
/* If it would be the run's first failed cycle, waits until that is on the disk. */
void scoring_secure(struct scoring *scoring);
void scoring_acquit(struct scoring *scoring);
/* The cycle of the cursor's innermost loop has been played to its end. */
void scoring_end_cycle(struct scoring *scoring, const struct cursor *cursor);
/* Or it ends early, as failed or inconclusive. */
void scoring_cut_cycle(struct scoring *scoring, const struct cursor *cursor, enum verdict verdict,
                       const char *reason);
/* The steps have stopped at the cursor, for this cause. */
void scoring_stopped(struct scoring *scoring, const struct cursor *cursor, const struct err *cause);

/* Of the last reading or step that was worse than a pass. */
const char *scoring_reason(const struct scoring *scoring);
