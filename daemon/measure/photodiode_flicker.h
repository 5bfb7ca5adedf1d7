/* Flicker from a photodiode's records, as pure functions. The signal may have either sign. */
#pragma once

#include "drivers/device.h"

/* Up to here the low-pass is flat. */
#define FLICKER_BAND_HERTZ 75.0

/* The signal on a steady picture, in volts. */
struct baseline {
    struct reading level;
    double unrest;    /* from peak to peak, after the low-pass */
    double low, high; /* its extremes, before that */
};

struct baseline baseline_of(const struct slow_record *record);

/* ERR_LINK unless `lit` is clearly brighter than `dark`. */
MUST_CHECK bool baseline_check_light(const struct baseline *dark, const struct baseline *lit,
                                     struct err *err);

/* It makes that check too. The decibels are NAN if no frequency stands out from the noise. */
MUST_CHECK bool flicker_of(const struct baseline *dark, const struct slow_record *lit,
                           struct flicker *flicker, struct err *err);
