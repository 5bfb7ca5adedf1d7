/*
 * One thing that the operator has done to a panel. An emulated bench has nobody at it, so it is
 * told of each. This holds no pointer, as it may go to another process.
 */
#pragma once

#include "model/step.h"

struct operator_action {
    int slot;
    enum step_kind kind; /* STEP_END: has turned everything off */
    bool level, ulps;
    char name[64];        /* of the rail or the line */
    double volts, amps;   /* a rail's setting and its current limit, as magnitudes */
    struct screen screen; /* less its image */
    double hertz, duty;
    /* STEP_PROBE: has put this there; or with `level`, has covered the light meter's probe. */
    struct placement placement;
    bool generic;
    int length;
    uint8_t bytes[PACKET_MAX_BYTES];
};

struct operator_listener {
    void (*act)(void *context, const struct operator_action *action); /* NULL on a real bench */
    void *context;
};
