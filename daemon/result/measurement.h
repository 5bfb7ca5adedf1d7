/* All readings of one quantity under the same conditions, summed up. */
#pragma once

#include "judge/verdict.h"
#include "model/panel.h"

/* A text that is not given is "", and a number NAN. */
struct measurement {
    const char *rail, *state, *quantity, *conditions;
    const char *link;  /* the state of a DSI link during the readings */
    int64_t point;     /* of a sweep, from 1; 0 outside any */
    const char *label; /* its values: "v 1.65 V, level 0x10" */
    enum unit unit;
    struct range limit;
    const char *source; /* the limit's datasheet section */
    const char *meter;
    const char *note;
    /* Of the next reading, and not stored: past the limit it proves nothing; or nowhere. */
    bool inflated, unproven;

    int64_t count;
    struct reading worst; /* the nearest to its limit; with no limit, the most extreme */
    double margin;
    enum verdict verdict;
    double first, lowest, highest;
};

/* With no limit and no reading. It does not copy the texts. */
struct measurement measurement_new(const char *rail, const char *state, const char *quantity,
                                   enum unit unit);

/* Whether a reading of the one belongs to the other too. */
bool measurement_is_same(const struct measurement *a, const struct measurement *b);
bool measurement_has_same_limit(const struct measurement *a, const struct measurement *b);
bool measurement_has_limit(const struct measurement *measurement);
/* Whether it is inconclusive for another cause than a reading near its limit. */
bool measurement_is_doubted(const struct measurement *measurement);

/* Gives the verdict of this reading. */
enum verdict measurement_add(struct measurement *measurement, struct reading reading);
/* A copy that shows this reading in place of the worst. */
struct measurement measurement_showing(const struct measurement *measurement,
                                       struct reading reading);

/* The worst reading as people read it. Each is "" if it is not known. */
struct figures {
    struct phrase reading, uncertainty, limit, margin;
};

struct figures measurement_figures(const struct measurement *measurement);
/* Another of its readings, such as the first, to the same digit. */
struct phrase measurement_format(const struct measurement *measurement, double value);
/* The worst reading; but "-20.0 C to 25.0 C" if there is no limit and the readings differ. */
struct phrase measurement_summary(const struct measurement *measurement);
/* "IOVCC current" */
struct phrase measurement_subject(const struct measurement *measurement);
/* "IOVCC 1.65 V, link ulps". Video in the normal state goes without saying. */
struct phrase measurement_conditions(const struct measurement *measurement);
/* The state, those, and any sweep values: "normal, IOVCC 1.65 V, level 0x10" */
struct phrase measurement_situation(const struct measurement *measurement);
/* "the sleep current of IOVCC is 2.00 mA ±0.13 mA, and must be at most 1.5 mA". The caller frees
 * it. */
char *measurement_sentence(const struct measurement *measurement);
