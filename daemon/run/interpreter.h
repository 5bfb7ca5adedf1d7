/* Goes through a plan's steps and loops, and keeps the place from which the run can go on. */
#pragma once

#include "run/executor.h"

struct interpreter;

struct interpreter *interpreter_new(const struct run_parts *parts, const struct checkpoint *start);
void interpreter_free(struct interpreter *interpreter);

/* Brings a panel that is off to where the checkpoint's cycle finds it. */
MUST_CHECK bool interpreter_return(struct interpreter *interpreter, struct executor *executor,
                                   struct err *err);
/* Then the job's plan, from the checkpoint to its end. */
MUST_CHECK bool interpreter_play_job(struct interpreter *interpreter, struct executor *executor,
                                     struct err *err);
/* Steps by hand. `found` is the worst verdict of their readings, and at least a pass. */
MUST_CHECK bool interpreter_play_steps(struct interpreter *interpreter, struct executor *executor,
                                       const struct plan *plan, enum verdict *found,
                                       struct err *err);

/* With --keep-going: how an attempt that has stopped in a cycle can go on. */
struct recovery {
    bool counted;        /* the cycle has been, and the checkpoint is past it */
    nanos due;           /* the panel stays off until then */
    bool skips_climates; /* the rest of the cycle had a `chamber` step */
};

/*
 * Notes a failure of the panel, so that a crash before the end of the shutdown cannot lose it. It
 * does not wait for the disk, and may be called again with a truer cause.
 */
void interpreter_suspect(struct interpreter *interpreter, const struct err *cause);
/* If that is the run's first, waits until it is on the disk. */
void interpreter_secure(struct interpreter *interpreter);
/* After the shutdown, when the cause is certain. A fault of the bench or an abort counts nothing.
 */
struct recovery interpreter_settle(struct interpreter *interpreter, const struct err *cause);
/* Likewise for a stored run whose daemon died between the two. */
void interpreter_settle_stored(struct interpreter *interpreter);
/* Moves the cursor to the checkpoint. */
void interpreter_rewind(struct interpreter *interpreter);
/* The run ends for this cause: gives the points that it is in their verdict. */
void interpreter_end(struct interpreter *interpreter, const struct err *cause);

const struct checkpoint *interpreter_checkpoint(const struct interpreter *interpreter);
/* In the job's plan: after a failure, at the step that failed. It has no plan until that begins. */
const struct cursor *interpreter_cursor(const struct interpreter *interpreter);
/* Whether a reading or an answer has failed the panel, other than in a cycle that is over. */
bool interpreter_has_failed(const struct interpreter *interpreter);
/* Whether the steps have stopped for that, and not for a fault in the step at the cursor. */
bool interpreter_has_given_up(const struct interpreter *interpreter);
/* Whether going back to the checkpoint would take a `chamber` step again. */
bool interpreter_has_changed_climate(const struct interpreter *interpreter);
