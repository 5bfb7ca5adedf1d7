/* Where a sweep, as of VCOM, found the least flicker. It is worked out from the measurements. */
#pragma once

#include "result/curves.h"

/* Of the points of a curve that share the values of the sweeps around its own. */
struct least_flicker {
    const struct curve *curve;
    int first, end; /* those points, as indexes in the curve */
    int index;      /* the one whose worst reading is the least */
    bool at_end;    /* it is the first or the last that has a reading */
};

struct least_flickers {
    struct least_flicker *items;
    int count;
};

/* One for each such line of the sweep that has a flicker in percent. The caller frees the items. */
struct least_flickers least_flickers_of(const struct curves *curves,
                                        const struct sweep_record *sweep);

/*
 * "2.1 % ±1.0 % at vcom 0x38. The uncertainty cannot tell it from 0x30 to 0x34, 0x3C.", and whether
 * it is at an end. The caller frees it.
 */
char *least_flicker_text(const struct least_flicker *least);
#define LEAST_FLICKER_CAVEAT "The value is only reported: nothing was programmed into the panel."

/* A result as users get it: what is stored, and those of all its sweeps as `least_flicker`. */
json_t *result_to_full_json(const struct result *result);
