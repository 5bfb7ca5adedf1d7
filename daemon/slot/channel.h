/* One supply channel, as it feeds one rail. Voltages are magnitudes; errors name the rail. */
#pragma once

#include "slot/meters.h"

/* How far from its setting a live rail may be, whatever its range allows. */
#define CHANNEL_SAG 0.05

struct channel {
    struct devices *devices;
    struct clock *clock;
    const struct rail *rail;
    const struct rail_wiring *wiring;
    double volts;                 /* that it is, or is to be, set to */
    struct shared_output *output; /* NULL for an external supply */
    double amps;                  /* its current limit; for LEDs, their drive */
    struct meters *meters;        /* they read the rail, and are told of a short */
    int index;                    /* of the rail */
};

/* Sets the voltage and the current limit, and leaves the output as it is. */
MUST_CHECK bool channel_configure(const struct channel *channel, struct err *err);
MUST_CHECK bool channel_switch(const struct channel *channel, bool on, struct err *err);
MUST_CHECK bool channel_read(const struct channel *channel, struct reading *volts, struct err *err);

/* Until its read-back has got there. It is `loaded` if its gate is closed, or it has none. */
MUST_CHECK bool channel_await_up(const struct channel *channel, bool loaded, struct err *err);
MUST_CHECK bool channel_await_down(const struct channel *channel, struct err *err);
/*
 * After a reading out of regulation. If that may be from before the output rose, and nothing else
 * is wrong, this waits for the read-back and gives true: read again.
 */
bool channel_catch_up(const struct channel *channel);

/*
 * What a live rail may read: near its setting, and inside the panel's own range and rating. A
 * setting at an end of that range keeps the supply's error. This also serves for an external
 * supply.
 */
struct range channel_band(const struct channel *channel, bool loaded);
/* Whether a reading may be inside that, as far as its instrument can tell. */
bool channel_regulates(const struct channel *channel, struct reading volts, bool loaded);

/* Proves that its voltage and its limit are still as they were set. */
MUST_CHECK bool channel_prove(const struct channel *channel, struct err *err);
/* And that the output is on. */
MUST_CHECK bool channel_vouch(const struct channel *channel, struct err *err);
MUST_CHECK bool channel_is_on(const struct channel *channel, bool *on, struct err *err);
MUST_CHECK bool channel_amps(const struct channel *channel, struct reading *amps, struct err *err);

/*
 * Says why a live rail is at these volts, and gives false. The supply has read them; or else a
 * monitor, whose current is then `monitored`. A short is ERR_PANEL; a supply that has tripped,
 * drifted or been changed is ERR_BENCH.
 */
bool channel_diagnose(const struct channel *channel, struct reading volts,
                      const struct reading *monitored, bool loaded, struct err *err);
