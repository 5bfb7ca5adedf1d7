#include "measure/photodiode_edges.h"

#include <math.h>

/* These are shares of the step between the two levels. */
#define MOST_CREEP 0.02 /* what may be missing at the end of a record */
#define MOST_DOUBT 0.08 /* a threshold must stay clear of the level beside it */

/* That of an amplifier of 10 kHz. */
#define AMPLIFIER_RISE 35e-6

enum {
    START = SLOW_SAMPLES / 3, /* so many samples give the level before an edge, */
    END = SLOW_SAMPLES / 6,   /* and so many the level after it */
    NARROWEST = 10,           /* samples in a moving average */
    WIDEST = 5120,
    LEAST_STEPS = 20, /* of the converter, between the levels */
};

/* A record as running sums, so that the mean of any stretch is one subtraction. */
struct edge {
    double sums[SLOW_SAMPLES + 1];
    double from, to; /* the settled levels */
    double step;     /* the converter's, as a share of their difference */
};

static double mean(const struct edge *edge, int start, int count)
{
    return (edge->sums[start + count] - edge->sums[start]) / count;
}

static struct edge *edge_new(const struct slow_record *record)
{
    struct edge *edge = g_new(struct edge, 1);
    edge->sums[0] = 0;
    for (int i = 0; i < SLOW_SAMPLES; i++)
        edge->sums[i + 1] = edge->sums[i] + record->volts[i];
    edge->from = mean(edge, 0, START);
    return edge;
}

/* How far a stretch has come: 0 before the edge, and 1 once it has settled. */
static double progress(const struct edge *edge, int start, int count)
{
    return (mean(edge, start, count) - edge->from) / (edge->to - edge->from);
}

static double creep(const struct edge *edge)
{
    return fabs(1 - progress(edge, SLOW_SAMPLES - END, END));
}

static int stride_for(int width)
{
    return width / 5;
}

/*
 * How far a moving average can be off at the level where `edge` starts, and `other` ends. A level
 * and a sample are each rounded by half a step; but noise and ripple blur that of the level.
 */
static double doubt_at_start(const struct edge *edge, const struct edge *other, int width)
{
    double strays = edge->step / 2;
    for (int i = 0; i + width <= START; i += stride_for(width))
        strays = fmax(strays, fabs(progress(edge, i, width)));
    return strays + edge->step / 2 + creep(other);
}

/*
 * The samples between which the light crosses `threshold`, each time if it does so more than once.
 * An average that is surely short of it has a sample that is, and likewise one that is surely past
 * it. So this holds however much the averaging bends the edge. NAN if it finds no such pair.
 */
static struct range crossing(const struct edge *edge, int width, double threshold, double doubt)
{
    struct range when = {.min = NAN, .max = NAN};
    bool passed = false;
    for (int i = 0; i + width <= SLOW_SAMPLES; i += stride_for(width)) {
        double beyond = progress(edge, i, width) - threshold;
        if (beyond < -doubt) {
            when.min = passed ? when.min : i;
            when.max = NAN;
        } else if (beyond > doubt && isnan(when.max)) {
            when.max = i + width;
            passed = true;
        }
    }
    return when;
}

/* In samples. A wider average sheds more noise and blurs more time, so it takes the best width. */
static struct range duration(const struct edge *edge, const struct edge *other)
{
    struct range best = {.min = 0, .max = INFINITY};
    for (int width = NARROWEST; width <= WIDEST && width < best.max - best.min; width *= 2) {
        double before = doubt_at_start(edge, other, width);
        double after = doubt_at_start(other, edge, width);
        if (fmax(before, after) > MOST_DOUBT)
            continue;
        struct range start = crossing(edge, width, 0.1, 0.9 * before + 0.1 * after);
        struct range end = crossing(edge, width, 0.9, 0.1 * before + 0.9 * after);
        struct range found = {.min = end.min - start.max, .max = end.max - start.min};
        if (found.max - found.min < best.max - best.min)
            best = found;
    }
    return best;
}

static bool time_edge(const struct slow_record *record, const struct edge *edge,
                      const struct edge *other, struct reading *time, struct err *err)
{
    struct range samples = duration(edge, other);
    if (isinf(samples.max))
        return fail(err, ERR_LINK,
                    "the light is too unsteady to time; shield the photodiode from the room's");
    double least =
        fmax(0, samples.min * record->interval * (1 - record->time_error) - AMPLIFIER_RISE);
    double most = samples.max * record->interval * (1 + record->time_error);
    *time = (struct reading){(most + least) / 2, (most - least) / 2};
    return true;
}

static bool check_settled(const struct slow_record *record, const struct edge *edge,
                          const char *picture, struct err *err)
{
    return creep(edge) <= MOST_CREEP ||
           fail(err, ERR_LINK,
                "the light has not settled: it is at %.0f %% of its way to %s after %s",
                100 * progress(edge, SLOW_SAMPLES - END, END), picture,
                units_format(record->interval * (SLOW_SAMPLES - END) / 2, UNIT_SECOND).text);
}

bool response_of(const struct slow_record *to_white, const struct slow_record *to_black,
                 struct response *response, struct err *err)
{
    g_autofree struct edge *up = edge_new(to_white);
    g_autofree struct edge *down = edge_new(to_black);
    double height = fabs(up->from - down->from);
    if (!(height >= LEAST_STEPS * to_white->step))
        return fail(err, ERR_LINK, "the photodiode sees too little change from black to white");
    up->to = down->from;
    down->to = up->from;
    up->step = down->step = to_white->step / height;
    return check_settled(to_white, up, "white", err) &&
           check_settled(to_black, down, "black", err) &&
           time_edge(to_white, up, down, &response->to_white, err) &&
           time_edge(to_black, down, up, &response->to_black, err);
}
