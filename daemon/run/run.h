/* One run on one slot, from its number to its verdict. */
#pragma once

#include "model/operator_action.h"
#include "run/control.h"
#include "run/job.h"
#include "run/notifier.h"
#include "slot/chamber.h"
#include "store/store.h"

struct run;

/* What all runs of a station work with. It outlives them. */
struct run_services {
    const struct fixture *fixture;
    struct clock *clock;
    struct instruments *instruments;
    struct chamber *chamber; /* NULL if the fixture has none */
    struct store *store;
    struct listener listener;
    struct operator_listener operator_listener;
    nanos unattended; /* how long a panel stays on while nobody types or answers */
    bool is_virtual;
    bool bench_is_new; /* it is emulated in this process, so nothing has been left on */
};

/* What may be on in a slot between two runs. */
struct aftermath {
    bool unsafe;      /* something of the bench's */
    const char *left; /* what the operator has to do to turn the rest off; or "" */
};

/* Takes over the job. `serial` may be NULL. */
struct run *run_new(const struct run_services *services, struct job *job, const char *serial);
/* A stored run, to go on from its checkpoint. Takes over the job and the result, also on failure.
 */
MUST_CHECK struct run *run_restore(const struct run_services *services, struct job *job,
                                   struct result *result, struct err *err);
/* Accepts NULL. Its task must have ended. */
void run_free(struct run *run);
DEFINE_OWNED(run)

/* These come before its task starts. */

/*
 * Has the store take a restored run again. Or else has it number a new one, in this lot or with 0
 * in its own, with the findings of its check as warnings.
 */
MUST_CHECK bool run_register(struct run *run, int64_t lot, const json_t *findings, struct err *err);
/* For a registered run that will not start after all. */
void run_abandon(struct run *run, const struct err *cause);
/* The climate that it starts in. */
struct climate run_first_climate(const struct run *run);
/* From a task: keeps the chamber as it is until this run is ready for it to move. */
void run_reserve_chamber(struct run *run);

/* Its task calls these three in turn. */

void run_begin(struct run *run);
/* Plays it to the end of its shutdown, unless there is an `obstacle`. The text given is the run's.
 */
struct aftermath run_play(struct run *run, const struct err *obstacle, struct aftermath found);
void run_end(struct run *run);

/* Any thread may call these. */

int64_t run_number(const struct run *run);
const struct job *run_job(const struct run *run);
void run_stop(struct run *run, struct stop stop);
/* False if no question is open. */
bool run_answer(struct run *run, bool yes);
bool run_takes_defects(struct run *run);
/* Takes a line of the operator's, and gives the reply to `answer`. */
MUST_CHECK json_t *run_enter_defect(struct run *run, const char *line, struct err *err);
/* See manual_submit; only for work by hand. */
MUST_CHECK bool run_submit(struct run *run, const struct request *request, int64_t ticket,
                           struct findings *findings, struct err *err);
bool run_has_ended(struct run *run);
/* Whether its task has been silent for longer than any deadline allows. */
bool run_is_stuck(const struct run *run);
/* A slot of `status`. `run` is NULL if there has been none. */
json_t *run_status(struct run *run, int slot, bool unsafe);
