/* A result's swept measurements, put in line along their sweeps, for the client and the reports. */
#pragma once

#include "result/result.h"

/* One quantity at each point of one sweep. */
struct curve {
    const struct sweep_record *sweep;
    const struct measurement **at; /* for each of the sweep's points; NULL where there is none */
    const struct measurement *worst;
    /* Their sum, or that of those judged. It has the worst's reading, and a label: "over v". */
    struct measurement whole;
};

struct curves {
    struct curve *items;
    int count;
    /* The measurements of no sweep, and then each curve's `whole`: what a table of limits lists. */
    LIST_OF(struct measurement) folded;
    GStringChunk *kept;
};

/* The result must outlive them. */
struct curves *curves_new(const struct result *result);
void curves_free(struct curves *curves);
DEFINE_OWNED(curves)

/* The limit that all its points have: "max 20 mA", "" for none, or "varies". */
struct phrase curve_limit(const struct curve *curve);
/* Its state, and the conditions that all its points have. */
struct phrase curve_situation(const struct curve *curve);

/* Whether a sweep has anything to show that those inside it do not. */
bool curves_show_sweep(const struct curves *curves, const struct sweep_record *sweep);
/* Whether its map adds to its readings: it is nested, has none, or has a point that is no pass. */
bool curves_need_map(const struct curves *curves, const struct sweep_record *sweep);
/* "v and t" */
struct phrase sweep_names(const struct sweep_record *sweep);
/* " #2" for the second sweep of these names; "" for the first. */
struct phrase sweep_ordinal(const struct result *result, const struct sweep_record *sweep);
/* Whether its points are few enough for a row each. The map stands for those of a large nest. */
bool sweep_is_listed(const struct sweep_record *sweep);
/* Whether the point of this number is of such a sweep, or of none. */
bool point_is_listed(const struct result *result, int64_t number);
/* "2 of 50" cycles that failed there; "" if it had no more than one. */
struct phrase point_failures(const struct point_record *point);
/* Whether any of its points has such a figure. */
bool sweep_has_rates(const struct sweep_record *sweep);
/* Whether its points have more to tell than a map does: such figures, or their real waits. */
bool sweep_needs_table(const struct sweep_record *sweep);
