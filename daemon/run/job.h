/* A request made ready to run on one slot: its own copy of every file, parsed and checked. */
#pragma once

#include "judge/check.h"
#include "result/result.h"
#include "run/request.h"

struct job {
    struct folder folder;
    struct source *file; /* or NULL */
    char *sequence;      /* as results name it */
    json_t *settings, *waivers;
    struct labels labels;
    bool keep_going;
    struct panel *panel;
    rule_set waived;
    rule_set uncovered; /* by this slot */

    const struct fixture *fixture;
    const struct slot *slot;
    struct adapter adapter;
    struct plan *startup; /* NULL if it has a fault */
    struct plan *shutdown;
    struct plan *plan; /* NULL until job_plan, and for work by hand */
    bool steady; /* its picture stands still, and it has a plan that does not tune the panel */
};

/*
 * Reads the panel, and wires it to the slot; see fixture_wire for `improvise`. The fixture must
 * outlive the job.
 */
MUST_CHECK struct job *job_new(const struct request *request, const struct fixture *fixture,
                               const struct slot *slot, bool improvise, struct err *err);
void job_free(struct job *job);
DEFINE_OWNED(job)

static inline bool job_is_manual(const struct job *job)
{
    return job->plan == NULL;
}

/* The panel is off, and set to its usual voltages and pattern. */
struct position job_start(const struct job *job);
struct plan_context job_context(const struct job *job);
struct check job_check(const struct job *job, struct findings *findings);

/* The named sequence, after those that lead up to it if it is part of the startup or shutdown. */
MUST_CHECK struct plan *job_plan_named(const struct job *job, const char *name, struct err *err);
/* Sets `plan` from the request's file or name, and refuses a setting that nothing uses. */
MUST_CHECK bool job_plan(struct job *job, struct err *err);

/*
 * Adds what does not depend on the sequence, and then the findings of `plan` if there is one. The
 * fixture must have passed drivers_validate.
 */
void job_review(const struct job *job, struct findings *findings);

/* The files as store_begin takes them; and the job again, from those and the run's result. */
json_t *job_files(const struct job *job);
MUST_CHECK struct job *job_restore(const json_t *files, const struct result *result,
                                   const struct fixture *fixture, const struct slot *slot,
                                   bool improvise, struct err *err);
