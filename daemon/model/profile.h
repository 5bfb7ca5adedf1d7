/*
 * fixtures/instruments/MODEL.json: what one model of instrument can do. The checker reads the
 * typed part. The objects `port` and `commands` belong to the model's driver, which checks them;
 * only a supply's steps are taken from there.
 */
#pragma once

#include "base/node.h"

enum { PROFILE_MAX_CHANNELS = 4, PROFILE_MAX_RANGES = 10 };

enum instrument_kind {
    KIND_SUPPLY,
    KIND_DMM,
    KIND_SHUNT_MONITOR,
    KIND_SCOPE,
    KIND_CHAMBER,
    KIND_FTDI,
    KIND_GPIO,
    KIND_I2C, /* a bus of the host */
    KIND_SPI,
    KIND_FPGA,
    KIND_BRIDGE,
    KIND_CLOCK,
    KIND_LIGHT_METER,
};

enum { INSTRUMENT_KINDS = KIND_LIGHT_METER + 1 };

/* The most that a value can be off: a fraction of it, plus an offset. */
struct accuracy {
    double gain, offset;
};

static inline double accuracy_at(struct accuracy accuracy, double value)
{
    return accuracy.gain * (value < 0 ? -value : value) + accuracy.offset;
}

/* What a supply is really set to for `asked`. It goes down, so that it stays under a rating. */
double profile_setting(double step, double asked);

struct channel_profile {
    double max_volts, max_amps, min_amps;
    bool isolated; /* from the other channels, so that it may be wired in reverse */
    struct accuracy set_volts, read_volts, read_amps;
};

/* In amperes for a DMM, and in volts across the shunt for a shunt monitor. */
struct range_profile {
    double full_scale;
    struct accuracy accuracy;
    double burden; /* a DMM's resistance in this range */
};

struct profile {
    json_t *json; /* owns every string */
    const char *file, *maker, *model;
    enum instrument_kind kind;
    const char *driver;

    struct channel_profile channels[PROFILE_MAX_CHANNELS];
    int channel_count;
    nanos switch_time; /* a supply's longest time from command to settled output, either way */
    nanos read_lag;    /* how old the voltage or current that it reports may be */
    double volts_step, amps_step; /* of a supply's settings; 0 if the profile does not say */

    struct range_profile ranges[PROFILE_MAX_RANGES]; /* from small to large */
    int range_count;
    struct accuracy read_volts; /* a shunt monitor's bus voltage */
    double max_volts;           /* that its inputs can take */
    double bias_amps, bus_ohms; /* what its inputs may draw through the shunt */

    int pin_count;
    double max_clock;   /* the fastest pixel clock of an FPGA, a bridge or a clock chip */
    bool reads_flicker; /* a light meter */
};

/* The most that a meter itself adds to the current of a rail at these volts. */
static inline double profile_own_amps(const struct profile *profile, double volts)
{
    return profile->bias_amps + (profile->bus_ohms > 0 ? volts / profile->bus_ohms : 0);
}

MUST_CHECK struct profile *profile_parse(const struct source *source, struct err *err);
void profile_free(struct profile *profile);
DEFINE_OWNED(profile)

const char *instrument_kind_name(enum instrument_kind kind);
