/* What a photodiode's amplifier gives, in closed form. */
#pragma once

#include "drivers/device.h"
#include "support/asserts.h"

#include <math.h>
#include <string.h>

enum shape { EXPONENTIAL, RAMP, OVERSHOOT };

struct scene {
    double dark, gain; /* volts with no light, and what white adds */
    double rail;       /* where the amplifier saturates, either way; 0 for nowhere */

    /* The picture goes `from` one share of white `to` another, starting `at`. */
    double from, to, at;
    enum shape shape;
    double rise, fall;      /* from 10 to 90 %, in seconds, if there is no tail */
    double tail, tail_time; /* the share of the step that comes slowly, and its time constant */

    double flicker, hertz, phase; /* peak to peak over the mean */
    bool square;
    double pwm_hertz;      /* of the backlight, at half duty, behind an amplifier of 10 kHz */
    double hum, hum_hertz; /* in volts, peak to peak */
};

double scene_volts(const struct scene *scene, double time);

/* 1.2 s from time 0 on, rounded to `step` after noise with a deviation of `noise` steps. */
struct slow_record *scene_record(const struct scene *scene, double step, double noise,
                                 GRand *random);

#define assert_within(reading, truth)                                                              \
    cr_assert_leq(fabs((reading).value - (truth)), (reading).uncertainty, "%g +- %g for %g",       \
                  (reading).value, (reading).uncertainty, (double)(truth))
