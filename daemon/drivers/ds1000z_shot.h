/* Sets up a DS1000Z, takes single shots and fetches them. Callers hold the lock. */
#pragma once

#include "drivers/scpi.h"
#include "drivers/trace.h"

enum {
    CHANNELS = 4,
    DIVISIONS_HIGH = 8,
    DIVISIONS_WIDE = 12,
    CODES_A_DIVISION = 25, /* about */
    MEMORY = 120000,       /* the usual number of samples, shared among the channels that are on */
};

/* As fractions. */
struct tolerances {
    double gain, fine_gain; /* of full scale; the second below 10 mV a division at the input */
    double time;
    double probe;
};

struct vertical {
    int channel; /* 0 if unused */
    double probe;
    const char *coupling;
    double scale, offset; /* volts at the probe's tip */
};

struct shot {
    struct vertical voltage, current;
    double timebase;
    size_t depth; /* samples of each channel */
    const char *acquisition;
    const char *slope;
    double level;
};

struct record {
    struct trace trace;
    double seconds, volts; /* of one sample, and of one code */
    double zero;           /* the code of 0 V */
};

struct scope {
    struct scpi scpi;
    struct tolerances tolerances;
    double photodiode_max; /* in volts, either way: how far its amplifier is known to be linear */
    struct shot shot;      /* as last set up */
    enum { NOT_ARMED, ARMED_FOR_RAIL, ARMED_FOR_LIGHT } armed;
    bool measured; /* a rail's edge, with these results: */
    struct reading rise, inrush;
};

static inline const char *name_of(const struct scope *scope)
{
    return scope->scpi.device.instrument->name;
}

/* The next of 1, 2, 5, 10 ... */
double shot_round_up(double value);
/* The finest scale at which `volts` take no more than `divisions`. */
double shot_scale_for(double volts, double divisions, double probe);
double shot_gain_error(const struct scope *scope, const struct vertical *vertical);

/*
 * Sets all that any shot depends on. Leaves the scope running freely, so that no earlier record is
 * left to be mistaken for ours.
 */
MUST_CHECK bool shot_set_up(struct scope *scope, const struct shot *shot, struct err *err);
/* Returns once it really waits for its trigger. */
MUST_CHECK bool shot_arm(struct scope *scope, struct err *err);
/* Waits for that shot to end. If it does not, the error is the scope's name and `otherwise`. */
MUST_CHECK bool shot_await(struct scope *scope, const char *otherwise, struct err *err);
/* In place of those two: takes a shot with no trigger. */
MUST_CHECK bool shot_force(struct scope *scope, struct err *err);
/* `codes` has room for the shot's depth. */
MUST_CHECK bool shot_fetch(struct scope *scope, const struct vertical *vertical, uint8_t *codes,
                           struct record *record, struct err *err);
