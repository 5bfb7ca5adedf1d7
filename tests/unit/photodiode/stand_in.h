/*
 * A DS1000Z that sees a scene, for signals that the virtual bench does not have. It is as bad as
 * its data sheet allows: gain and offset are off in full, and the high-resolution mode averages
 * nothing.
 */
#pragma once

#include "scene.h"

extern struct stand_in {
    struct clock *clock;
    struct ports ports;
    struct scene scene; /* its times are the clock's */
    int lost_codes;     /* what the preamble's zero is off by */
} stand_in;

void stand_in_start(struct scene scene);
void stand_in_stop(void);
