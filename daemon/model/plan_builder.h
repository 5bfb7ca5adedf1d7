/* What the files that make a plan share. */
#pragma once

#include "model/plan.h"

/* One `run` of one file. */
struct scope {
    const struct scope *outer;
    const struct source *source;
    const char *name; /* NULL for a file that is no .seq */
    json_t *params;
    int depth;
    int outer_loops; /* how many were open before it */
    int line_number;
    const char *rest; /* the text after that line */
};

struct tally {
    size_t steps;
    int points, innermost_points;
};

/*
 * A sweep's lines are read again for each of its values. The first time shows what its name is used
 * for; if that changes the reading of its figures, the first value is made anew.
 */
struct open_sweep {
    const char *name; /* NULL for a `repeat` */
    struct sweep_figures figures;
    unsigned uses;
    struct sweep_range range;
    bool misread; /* its first value was begun with another range */
    struct tally before;
    int id;
    int index; /* of the present value */
    struct sweep_point *point;
    const char *body;
};

struct open_loop {
    int head; /* its index among the steps */
    struct open_sweep sweep;
};

struct builder {
    const struct plan_context *context;
    struct plan *plan; /* the outermost, which owns all strings */
    GArray *steps;
    struct open_loop loops[PLAN_MAX_LOOPS];
    int loop_depth;
    const struct sweep_point *point;
    const struct sweep_point *swept; /* of the last sweep that the present line names, or NULL */
    int sweep_count;
    struct placement placement; /* the last that the steps so far ask for */
    bool in_climate;            /* and the last is not that of a room */
    struct tally tally;
    bool aside; /* the steps are for a plan of their own, such as a loop's `resume` */
    size_t lines_read, bytes_read;
    bool placed; /* the error has its FILE:LINE */
    struct err *err;
};

/* The plan frees it. */
static inline void *builder_keep(struct builder *b, void *memory)
{
    g_ptr_array_add(b->plan->owned, memory);
    return memory;
}

/* Gives the step its point, its text and, unless it has one, its place. */
MUST_CHECK bool builder_append(struct builder *b, const struct scope *scope, struct step *step);
/* The named sequence as a plan of its own, which the one being built owns. */
MUST_CHECK struct plan *builder_aside(struct builder *b, const struct scope *scope,
                                      const char *name);

/* `words` are those after the step's first. */
MUST_CHECK bool builder_param(struct builder *b, struct scope *scope, char **words);
MUST_CHECK bool builder_repeat(struct builder *b, const struct scope *scope, char **words);
MUST_CHECK bool builder_sweep(struct builder *b, const struct scope *scope, char **words);
MUST_CHECK bool builder_end(struct builder *b, struct scope *scope, char **words);
/* A `probe`, or a step that reads light, as all the steps that it takes. */
MUST_CHECK bool builder_light(struct builder *b, const struct scope *scope,
                              const struct step *step);
/* At the end of a file: fails if it has left a loop open. */
MUST_CHECK bool builder_loops_closed(struct builder *b, struct scope *scope);

/* The words with each `$name` filled in. Free with g_strfreev. */
MUST_CHECK char **builder_substitute(struct builder *b, const struct scope *scope, char **words);
/* The open sweep of this name, or NULL. */
struct open_sweep *builder_find_sweep(struct builder *b, const char *name);
/* Notes a use of its name, and gives the word that stands there. */
MUST_CHECK bool builder_use_sweep(struct builder *b, struct open_sweep *sweep, enum sweep_use use,
                                  struct phrase *word);

/*
 * `fall-asleep` and `wake-up`, as steps with no loop, which point into the two plans. One that is
 * in neither has no file. The way in ends by judging that the panel sleeps.
 */
GArray *doze_way_in(const struct panel *panel, const struct plan *startup,
                    const struct plan *shutdown);
GArray *doze_way_out(const struct panel *panel, const struct plan *startup,
                     const struct plan *shutdown);
