/* What a run found at each point of its sweeps. A text that is not given is "". */
#pragma once

#include "base/list.h"
#include "base/units.h"
#include "judge/verdict.h"

#include <stdint.h>

struct sweep_axis {
    const char *name;
    enum unit unit; /* UNIT_NONE for a byte, or a whole number */
    bool decimal;   /* it is the latter */
};

/* What a swept wait came to between the edges on either side of it, over all visits. In seconds. */
struct real_wait {
    const char *name; /* of its sweep */
    double asked, least, greatest;
    bool departs; /* so far from what was asked that the label does not tell it */
};

struct point_record {
    int64_t number;              /* from 1; the `point` of its measurements and replies */
    LIST_OF(double) values;      /* one for each axis, in its base unit */
    LIST_OF(const char *) texts; /* those as people read them: "0x10", "1.65 V" */
    const char *label;           /* "v 1.65 V, level 0x10" */

    bool reached;
    enum verdict verdict;  /* the worst of its visits; VERDICT_NONE if nothing was judged */
    const char *reason;    /* for a verdict that is worse than a pass */
    int64_t tried, failed; /* its share of the run's cycles */
    LIST_OF(struct real_wait) waits;
};

/* One `sweep`, at all values of those around it. */
struct sweep_record {
    const char *file;
    int64_t line;
    LIST_OF(struct sweep_axis) axes;     /* from the outermost; its own is the last */
    bool has_inner;                      /* then its verdicts take in those of the sweeps inside */
    LIST_OF(struct point_record) points; /* all that were planned, in the order of the plan */
};

struct sweeps {
    struct sweep_record *items;
    int count;
};

/* The point of this number, or NULL. `sweep` may be NULL, or else gets the point's. */
struct point_record *sweeps_find(const struct sweeps *sweeps, int64_t number,
                                 const struct sweep_record **sweep);
/* "t really 10 us to 903 us", for each wait that departs from the label; or "". */
struct phrase point_real_waits(const struct point_record *point);
/* Its verdict's name, "not judged" or "not reached". */
const char *point_outcome_name(const struct point_record *point);
