/* A sweep's points on a grid: its own values across, and those of the sweep around it down. */
#pragma once

#include "result/sweeps.h"

/* How a point came out is one of these, in the order of a legend. */
struct map_mark {
    const char *outcome; /* as point_outcome_name gives it; NULL ends the list */
    const char *sign;    /* one character of ASCII */
};

extern const struct map_mark map_marks[];
const struct map_mark *map_mark_of(const struct point_record *point);
/* How many of the sweep's points have it. */
int map_count_marks(const struct sweep_record *sweep, const struct map_mark *mark);

/* A point's value on the axis so many levels out from its own sweep; else NAN, and "". */
double point_value(const struct point_record *point, int out);
const char *point_text(const struct point_record *point, int out);
/* The index after the points that share all but their last `inner` values with that at `first`. */
int sweep_group_end(const struct sweep_record *sweep, int first, int inner);
/* "v 1.65 V, t 5 ms": a point's values but for the last `inner`. */
struct phrase sweep_group_label(const struct sweep_record *sweep, int first, int inner);

/* The columns: a point for each value of the sweep's own axis, from the lowest. */
struct map_columns {
    const struct point_record **items;
    int count;
};

/* The caller frees the items. */
struct map_columns map_columns(const struct sweep_record *sweep);
int map_column_of(struct map_columns columns, const struct point_record *point);
