#include "drivers/trace.h"

#include <math.h>

/* Samples in the moving average that edges are found on. */
enum { WINDOW = 16 };

static double mean(struct trace trace, size_t start, size_t count)
{
    unsigned long sum = 0;
    for (size_t i = start; i < start + count; i++)
        sum += trace.codes[i];
    return (double)sum / (double)count;
}

/* The mean of a twelfth of the record, which is one division of the screen. */
static double level_in(struct trace trace, int division)
{
    size_t count = trace.count / 12;
    return mean(trace, division * count, count);
}

struct range trace_extremes(struct trace trace)
{
    uint8_t least = UINT8_MAX;
    uint8_t most = 0;
    for (size_t i = 0; i < trace.count; i++) {
        least = MIN(least, trace.codes[i]);
        most = MAX(most, trace.codes[i]);
    }
    return (struct range){.min = least, .max = most};
}

bool trace_clips(struct trace trace)
{
    struct range codes = trace_extremes(trace);
    return codes.min == 0 || codes.max == UINT8_MAX;
}

/* How far the moving average strays from the level of the first division. */
static double noise(struct trace trace)
{
    double level = level_in(trace, 0);
    double most = 0;
    for (size_t i = 0; i + WINDOW <= trace.count / 12; i += WINDOW)
        most = fmax(most, fabs(mean(trace, i, WINDOW) - level));
    return most;
}

/* Where the moving average first gets to `level`, going in `direction`; NAN if it never does. */
static double reaches(struct trace trace, double level, double direction)
{
    for (size_t i = 0; i + WINDOW <= trace.count; i++)
        if ((mean(trace, i, WINDOW) - level) * direction >= 0)
            return (double)i;
    return NAN;
}

bool trace_rise(struct trace trace, double height, struct reading *samples, struct err *err)
{
    double base = level_in(trace, 0);
    double top = level_in(trace, 11);
    double step = top - base;
    if (!(fabs(step / height - 1) <= 0.25))
        return fail(
            err, ERR_BENCH,
            "the edge is %.0f %% of the rail's voltage; check the probe and its 10:1 switch",
            100 * step / height);
    double drift = fmax(fabs(level_in(trace, 1) - base), fabs(level_in(trace, 10) - top));
    double direction = copysign(1, step);

    /* A threshold and a sample are each off by half a code, so a crossing is a stretch of time. */
    double doubt = (1 + noise(trace) + drift) * direction;
    double low = base + 0.1 * step;
    double high = base + 0.9 * step;
    double longest =
        reaches(trace, high + doubt, direction) - reaches(trace, low - doubt, direction);
    double shortest =
        reaches(trace, high - doubt, direction) - reaches(trace, low + doubt, direction);
    if (fabs(doubt) > 0.08 * fabs(step) || isnan(longest))
        return fail(err, ERR_BENCH, "the rail is not steady before and after its edge");

    /* Averaging stretches an edge by up to its window. */
    shortest = fmax(0, shortest - WINDOW);
    longest += 1;
    *samples = (struct reading){(longest + shortest) / 2, (longest - shortest) / 2};
    return true;
}

struct reading trace_peak(struct trace trace)
{
    double base = level_in(trace, 0);
    struct range codes = trace_extremes(trace);
    /* What the quiet start shows of noise is in the peak as well. */
    struct range quiet = trace_extremes((struct trace){trace.codes, trace.count / 12});
    return (struct reading){fmax(codes.max - base, base - codes.min),
                            1 + fmax(quiet.max - base, base - quiet.min)};
}

struct reading trace_peak_to_peak(struct trace trace)
{
    struct range codes = trace_extremes(trace);
    return (struct reading){codes.max - codes.min, 2};
}
