/*
 * A sequence with its `run`s inlined and its parameters filled in. A `repeat` stays a loop, and a
 * `sweep` becomes a loop of one cycle for each of its values.
 */
#pragma once

#include "model/folder.h"
#include "model/step.h"

enum {
    PLAN_MAX_STEPS = 100000,
    PLAN_MAX_NESTING = 16, /* of `run`s */
    PLAN_MAX_LOOPS = 6,    /* one inside the other */
    PLAN_MAX_LINE_BYTES = 8192,
    PLAN_MAX_PARAMS = 64,
};

struct adapter;

struct plan {
    struct step *steps;
    int count;
    json_t *params;   /* name: the text that it got */
    GPtrArray *used;  /* the sources that it was made from, not owned */
    GPtrArray *owned; /* the steps' strings and bytes */
};

/* What a plan is made from. All of it must outlive the plan. */
struct plan_context {
    const struct panel *panel;
    const struct folder *folder;
    const json_t *settings;        /* name: text, from --set; may be NULL */
    const struct adapter *adapter; /* whose instruments read light; NULL for none */
};

/* Faults are reported as FILE:LINE. */
MUST_CHECK struct plan *plan_from_source(const struct plan_context *context,
                                         const struct source *source, struct err *err);
/* The named sequences in turn. "startup" and "shutdown" stand for the panel's lists. */
MUST_CHECK struct plan *plan_from_names(const struct plan_context *context,
                                        const char *const *names, int count, struct err *err);
/* Whether it has a step of this kind. */
bool plan_has(const struct plan *plan, enum step_kind kind);
/* Whether a step of this loop of the plan, or of one inside it, looks at the panel. */
bool plan_loop_judges(const struct plan *plan, const struct step *loop);
/* Of all its sweeps. */
int plan_count_points(const struct plan *plan);
/* Whether the step at this index, if there is one, begins a sweep's second or later value. */
bool plan_continues_sweep(const struct plan *plan, int index);
void plan_free(struct plan *plan);
DEFINE_OWNED(plan)
