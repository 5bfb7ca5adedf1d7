/* What pulses on a line do to the reading of a rail's current. */
#pragma once

#include "judge/function.h"

#define PULSES_ASSUMPTION                                                                          \
    "A reading of a pulsed current is its mean over at least 16 ms, also on a supply; its "        \
    "uncertainty includes the part of a period that this may cut off."

/* The reading, with the error added that comes of taking in no whole number of periods. */
struct reading dimming_widen(const struct setup *setup, int rail, struct reading amps);
