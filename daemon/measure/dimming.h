/* What pulses on a line, and a dark picture, do to the reading of a rail's current. */
#pragma once

#include "judge/function.h"

#define PULSES_ASSUMPTION                                                                          \
    "A reading of a pulsed current is its mean over at least 16 ms, also on a supply; its "        \
    "uncertainty includes the part of a period that this may cut off."

/* Whether its current may come in pulses. */
bool dimming_pulses(const struct setup *setup, int rail);
/* Whether a good rail may now draw as little as a dead one, whose driver still idles. */
bool dimming_hides(const struct setup *setup, int rail);
/* All the rails of which that is so. */
rail_set dimming_hidden_rails(const struct setup *setup);

/* The reading, with the error added that comes of taking in no whole number of periods. */
struct reading dimming_widen(const struct setup *setup, int rail, struct reading amps);

/* Like rail_duty; but a rail stays at work under pulses that each of its meter's means evens out.
 */
enum duty dimming_duty(const struct monitor *monitor, const struct setup *setup,
                       const struct rail_wiring *wiring, int rail);
