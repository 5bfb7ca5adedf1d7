/* The values that a `sweep` goes through, and the point of a plan that each becomes. */
#pragma once

#include "base/units.h"

#include <stdint.h>

/* Of a plan's innermost sweeps: those of nested sweeps multiply, and those in turn add up. */
enum { SWEEP_MAX_POINTS = 4096, SWEEP_MAX_NAME_BYTES = 24 };

/* What a sweep's name stands for in its steps. That decides how its figures are read. */
enum sweep_use {
    USE_PASSED_ON = 1, /* to a parameter, or to the bounds of a sweep inside */
    USE_BYTE = 2,
    USE_GRAY = 4,
    USE_AS_WRITTEN = 8, /* a quantity, or a count */
};

struct sweep_figures {
    const char *from, *to, *step; /* `step` may be "" for 1, unless they have units */
};

/* Its values are whole multiples of a power of ten, so that adding steps loses nothing. */
struct sweep_range {
    enum unit unit; /* UNIT_NONE for bytes and for whole numbers */
    bool decimal;   /* they are whole numbers */
    bool doubtful;  /* the figures may have been meant otherwise */
    int64_t first, stride;
    int exponent;
    int count;
};

struct sweep_value {
    double number;      /* in the base unit */
    struct phrase text; /* for people: "0x10", "1.65 V" */
};

/* One value of one sweep, at one value of each sweep around it. */
struct sweep_point {
    const struct sweep_point *outer; /* or NULL */
    int number;                      /* from 1, in the order of the plan; 0 in a resume sequence */
    int sweep; /* from 0. A nested sweep is one and the same at all points around it */
    const char *name;
    struct sweep_range range;
    double value;
    const char *text;  /* "0x10" */
    const char *label; /* with the outer ones: "v 1.65 V, level 0x10" */
};

/*
 * It goes up or down from `from`, and takes in `to` only if a step lands on it. `uses` is a set of
 * sweep_use; with none, any reading of the figures will do.
 */
MUST_CHECK bool sweep_range_parse(struct sweep_figures figures, unsigned uses,
                                  struct sweep_range *range, struct err *err);
struct sweep_value sweep_range_value(const struct sweep_range *range, int index);
/* The value as a step of this use takes it: "0x10", "16", "1.65V". */
struct phrase sweep_range_word(const struct sweep_range *range, int index, enum sweep_use use);
