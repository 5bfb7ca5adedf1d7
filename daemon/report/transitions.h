/* Picks a run's first power-on and its last power-off out of its events. Private to report/. */
#pragma once

#include "report/signals.h"
#include "store/store.h"

enum { TRANSITION_MAX_COLUMNS = 20 };

struct timed_step {
    nanos earliest, latest;
    char text[64];
    struct edge edge;
    struct transfer transfer;
    int column; /* edges at one time share a column, and so do packets with no wait between */
};

struct transition {
    GArray *steps; /* of struct timed_step; empty if the run has no such transition */
    signal_set high_before;
    int columns;
    bool cut_short; /* it has more steps than a diagram can show */
};

struct transitions {
    struct signals signals;
    struct transition on, off;
};

MUST_CHECK struct transitions *transitions_read(struct store *store, int64_t run, struct err *err);
void transitions_free(struct transitions *found);
DEFINE_OWNED(transitions)

static inline const struct timed_step *transition_step(const struct transition *transition,
                                                       guint index)
{
    return &g_array_index(transition->steps, struct timed_step, index);
}

struct measured_gap {
    const struct timed_step *from, *to;
    double gap_s, margin_s; /* the worst that the recorded times allow */
};

/* Where a gap rule was tightest in this transition. False if it did not apply. */
bool transition_measure(const struct transition *transition, const struct rule_record *rule,
                        struct measured_gap *tightest);
