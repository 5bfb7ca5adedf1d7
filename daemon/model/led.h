/* What any string of LEDs does away from its rated current. No datasheet of a panel gives it. */
#pragma once

#include "model/panel.h"

/* At the least current that lights them, they keep this share of their voltage. */
#define LED_KNEE 0.75

/* The least share of their rated voltage that they have at this current. */
static inline double led_dimming(const struct rail *leds, double amps)
{
    return fmin(1, LED_KNEE + (1 - LED_KNEE) * amps / leds->current_limit);
}
