/*
 * Measurements on a record of 8-bit samples. Pure functions, whose results are in samples and
 * codes. Their uncertainty covers quantising and noise, and leaves the scope's gain to the caller.
 */
#pragma once

#include "drivers/device.h"

enum { TRACE_LEAST_SAMPLES = 1000 };

struct trace {
    const uint8_t *codes;
    size_t count; /* at least TRACE_LEAST_SAMPLES */
};

struct range trace_extremes(struct trace trace);

/* True if a sample is at either end of the converter's range. */
bool trace_clips(struct trace trace);

/*
 * The 10 to 90 % time of a step of about `height` codes, which is negative for a falling one.
 * The first and last sixth of the record must be flat.
 */
MUST_CHECK bool trace_rise(struct trace trace, double height, struct reading *samples,
                           struct err *err);

/* The farthest that it gets, either way, from the level at its start. */
struct reading trace_peak(struct trace trace);

struct reading trace_peak_to_peak(struct trace trace);
