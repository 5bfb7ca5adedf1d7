/* The values that a `sweep` goes through, and the point of a plan that each becomes. */
#pragma once

#include "base/units.h"

#include <stdint.h>

/* Of a plan: those of nested sweeps multiply, and those of sweeps in turn add up. */
enum { SWEEP_MAX_POINTS = 4096, SWEEP_MAX_NAME_BYTES = 24 };

/* Its values are whole multiples of a power of ten, so that adding steps loses nothing. */
struct sweep_range {
    enum unit unit; /* UNIT_NONE for bytes */
    int64_t first, stride;
    int exponent;
    int count;
};

struct sweep_value {
    double number;      /* in the base unit */
    struct phrase text; /* for people: "0x10", "1.65 V" */
    struct phrase word; /* for steps: "0x10", "1.65V" */
};

/* One value of one sweep, at one value of each sweep around it. */
struct sweep_point {
    const struct sweep_point *outer; /* or NULL */
    int number;                      /* from 1, in the order of the plan; 0 in a resume sequence */
    int sweep; /* from 0. A nested sweep is one and the same at all points around it */
    const char *name;
    enum unit unit;
    double value;
    const char *text;  /* "0x10" */
    const char *label; /* with the outer ones: "v 1.65 V, level 0x10" */
};

/*
 * It goes up or down from `from`, and takes in `to` only if a step lands on it. Without units they
 * are bytes in hex, and `step` may be "" for 1.
 */
MUST_CHECK bool sweep_range_parse(const char *from, const char *to, const char *step,
                                  struct sweep_range *range, struct err *err);
struct sweep_value sweep_range_value(const struct sweep_range *range, int index);
