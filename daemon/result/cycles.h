/* How many cycles of a run with --keep-going have failed, and what that says of the true rate. */
#pragma once

#include "base/list.h"
#include "base/phrase.h"
#include "judge/verdict.h"

#include <stdint.h>

enum { CYCLES_MAX_FAILURES = 100 };

struct failed_cycle {
    int64_t cycle;     /* from 1, among all that were tried */
    double time;       /* on the run's axis */
    const char *label; /* its sweep values, or "" */
    const char *reason;
};

/* Shares from 0 to 1; NAN with no cycle. */
struct interval {
    double low, high;
};

/* A cycle that the bench or an abort has cut short is in none of the counts. */
struct cycles {
    int64_t tried, failed;
    int64_t inconclusive; /* tried, and neither passed nor failed */
    double rate;          /* failed / tried; NAN with no cycle */
    /* At 95 %; NAN over a sweep. Its upper end takes the inconclusive cycles for failed. */
    struct interval interval;
    LIST_OF(struct failed_cycle) failures; /* the first CYCLES_MAX_FAILURES */
};

/* Clopper and Pearson's exact two-sided 95 % interval for a binomial share. */
struct interval binomial_interval(int64_t hits, int64_t trials);

/* Counts one more, and brings the rate and its interval up to date. */
void cycles_count(struct cycles *cycles, enum verdict verdict);

/* "4 of 100 cycles failed"; "" with no cycle. */
struct phrase cycles_tally(const struct cycles *cycles);
/* That, and ": 4 %, 95 % confidence interval 1.1 % to 9.93 %", if it has one. */
struct phrase cycles_sentence(const struct cycles *cycles);
