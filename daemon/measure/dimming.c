#include "measure/dimming.h"

/* The shortest mean of any meter: one cycle of 60 Hz mains. */
#define MEAN_SECONDS 16e-3

/* How far the share of a mean that is high can be from the duty. */
static double duty_error(struct pulses pulses)
{
    double high = pulses.duty;
    double low = 1 - high;
    return fmin(high * low / (pulses.hertz * MEAN_SECONDS), fmax(high, low));
}

struct reading dimming_widen(const struct setup *setup, int rail, struct reading amps)
{
    uint32_t pulsing = setup_share(setup, rail).pulsing;
    double error = 0;
    double least_lit = 1; /* the share of the mean in which the current surely flowed */
    for (int line = 0; line < setup->panel->line_count; line++) {
        if (!((pulsing >> line) & 1))
            continue;
        error += duty_error(setup->pwm[line]);
        least_lit -= 1 - setup_lit_duty(setup, line);
    }
    least_lit -= error;
    double peak = setup->amps[rail];
    if (least_lit > 0)
        peak = fmin(peak, (amps.value + amps.uncertainty) / least_lit);
    return (struct reading){amps.value, amps.uncertainty + error * peak};
}
