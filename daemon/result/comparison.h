/* Two runs side by side (docs/results.md). It reads nothing but their results. */
#pragma once

#include "result/result.h"

enum likeness {
    LIKENESS_SAME, /* readings: no further apart than their uncertainties allow */
    LIKENESS_DIFFERENT,
    LIKENESS_UNKNOWN, /* the records do not tell, as when a reading is missing */
    LIKENESS_ONLY_A,
    LIKENESS_ONLY_B,
};

/* Something in which the runs themselves differ. A side that does not have it is "". */
struct fact_pair {
    const char *name; /* "panel", "parameter cycles" */
    const char *a, *b;
};

/* The verdict, its reason, the failure rate or a point of a sweep, where the two read otherwise. */
struct outcome_pair {
    struct fact_pair fact;
    enum likeness likeness;
};

struct reading_pair {
    const struct measurement *a, *b; /* NULL in the run that does not have it */
    enum likeness likeness;
    struct reading difference; /* b less a, and the sum of their uncertainties; or NAN */
    const char *remark;        /* what else differs, such as their conditions; or "" */
};

/* The distinct answers to one read, in the order in which they first came. */
struct reply_list {
    const struct reply **items;
    int count;
};

struct reply_pair {
    const struct reply *read; /* one of those below, for its request, page and occurrence */
    struct reply_list a, b;   /* empty in the run that does not have it */
    enum likeness likeness;
    LIST_OF(int) offsets; /* of the bytes that differ, from 0 */
    int compared;         /* bytes, if one run asked for more than the other; or else 0 */
};

struct pair_count {
    int differing; /* with those that only one run has */
    int unknown;
};

/* Pairs are in the order of a, and then comes what only b has. */
struct comparison {
    const struct result *a, *b;
    LIST_OF(struct fact_pair) facts; /* none of them is a difference of the panels */
    LIST_OF(struct outcome_pair) outcomes;
    LIST_OF(struct reading_pair) readings;
    LIST_OF(struct reply_pair) replies;
    struct {
        struct pair_count outcomes, readings, replies, all;
    } count;
    struct texts warnings; /* why it may not show every difference */
    enum likeness outcome; /* of the whole: same, different or unknown */
    GStringChunk *kept;
};

/* The results must outlive it. */
struct comparison *comparison_new(const struct result *a, const struct result *b);
/* Accepts NULL. */
void comparison_free(struct comparison *comparison);
DEFINE_OWNED(comparison)

/* "same", "different", "unknown", "only-a" or "only-b" */
const char *likeness_name(enum likeness likeness);
/* "same", "different" or "inconclusive" */
const char *comparison_outcome_name(const struct comparison *comparison);
json_t *comparison_to_json(const struct comparison *comparison);
