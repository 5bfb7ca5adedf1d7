/* Turns the runs of a lot into its panels, in the order in which they were drawn. */
#pragma once

#include "model/sampling.h"
#include "result/result.h"

/* What counts of one run. Its texts are never NULL, except in `sampling`. */
struct lot_run {
    int64_t run, lot_size;
    const char *panel, *sequence, *serial, *started, *ended;
    const char *unit; /* the serial, in the form in which it is compared; "" if it names no panel */
    const char *given, *settings; /* those of --set, as typed; and all, by value */
    struct sampling sampling;
    enum verdict verdict;
    enum verdict major;       /* its verdict but for minor defects */
    enum defect_class defect; /* its worst */
    bool has_minor, has_unjudged;
    bool by_hand, interrupted;
    bool measured;          /* it judged a reading of the panel */
    bool looked, inspected; /* for defects: on some picture; and until the class was known */
    int waivers;
    int shortfall; /* skipped limits and departures */
};

struct lot_runs {
    struct lot_run *items;
    int count;
};

/* A sequence that has been run in the lot. */
struct lot_test {
    const char *sequence;
    /* The run whose settings the others must have. NULL if no run of it is a test. */
    const struct lot_run *standard;
    bool judges;             /* some run of it has judged something */
    int shortfall;           /* the least of the passes with those settings */
    int panels;              /* that have had it */
    bool measures, inspects; /* some run of it has */
    bool finished;           /* some run of it has passed or failed */
    bool common;             /* enough panels have had it that the whole major sample needs it */
};

struct lot_panel {
    GPtrArray *runs;
    GPtrArray *done; /* the tests that it has been through */
    bool drawn[SAMPLED_CLASSES];
    bool nonconforming[SAMPLED_CLASSES];
    bool has_major_defect; /* a cosmetic one */
    bool has_unjudged;
    bool judged, inspected, running, retested;
};

/* Why a run does not count as a test. */
enum lapse {
    LAPSE_NONE,
    LAPSE_BY_HAND,
    LAPSE_CUT_SHORT,
    LAPSE_INCONCLUSIVE,
    LAPSE_NO_SERIAL,
    LAPSE_NOTHING_JUDGED,
    LAPSE_WEAKER,
    LAPSES,
};

struct lot_draw {
    LIST_OF(struct lot_test) tests;
    GPtrArray *panels;
    GPtrArray *drawn[SAMPLED_CLASSES]; /* a class's sample is the first n of these panels */
    int named;                         /* how many of the major class's a serial tells apart */
    int lapses[LAPSES];                /* runs */
    int unjudged;                      /* runs with a defect that the table has no limit for */
};

/* The runs are in the order of their numbers, and must outlive it. */
struct lot_draw *lot_draw_new(struct lot_runs runs);
void lot_draw_free(struct lot_draw *draw);
DEFINE_OWNED(lot_draw)

/* The sequences that the panel has yet to pass, or "". The caller frees it. */
char *lot_draw_needs(const struct lot_draw *draw, const struct lot_panel *panel);
