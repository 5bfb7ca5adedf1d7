#include "measure/dimming.h"

/* The shortest mean of any meter: one cycle of 60 Hz mains. */
#define MEAN_SECONDS 16e-3

static bool line_pulses(const struct setup *setup, int line, int rail)
{
    return setup->pwm[line].duty > 0 && rail_set_has(setup_dimmed_by(setup, line), rail);
}

bool dimming_pulses(const struct setup *setup, int rail)
{
    for (int line = 0; line < setup->panel->line_count; line++)
        if (line_pulses(setup, line, rail))
            return true;
    return false;
}

bool dimming_hides(const struct setup *setup, int rail)
{
    return dimming_pulses(setup, rail) || rail_may_idle(setup, rail);
}

rail_set dimming_hidden_rails(const struct setup *setup)
{
    rail_set rails = 0;
    for (int rail = 0; rail < setup->panel->rail_count; rail++)
        rails |= (rail_set)dimming_hides(setup, rail) << rail;
    return rails;
}

/* How far the share of a mean that is high can be from the duty. */
static double duty_error(struct pulses pulses)
{
    double high = pulses.duty;
    double low = 1 - high;
    return fmin(high * low / (pulses.hertz * MEAN_SECONDS), fmax(high, low));
}

struct reading dimming_widen(const struct setup *setup, int rail, struct reading amps)
{
    double error = 0;
    double least_lit = 1; /* the share of the mean in which the current surely flowed */
    for (int line = 0; line < setup->panel->line_count; line++) {
        struct pulses pulses = setup->pwm[line];
        if (!line_pulses(setup, line, rail))
            continue;
        bool active_high = (setup->panel->lit.lines >> line) & 1;
        error += duty_error(pulses);
        least_lit -= 1 - (active_high ? pulses.duty : fmin(pulses.duty, 1 - pulses.duty));
    }
    least_lit -= error;
    double peak = setup->amps[rail];
    if (least_lit > 0)
        peak = fmin(peak, (amps.value + amps.uncertainty) / least_lit);
    return (struct reading){amps.value, amps.uncertainty + error * peak};
}

enum duty dimming_duty(const struct monitor *monitor, const struct setup *setup,
                       const struct rail_wiring *wiring, int rail)
{
    if (!wiring->meter || setup->panel->rails[rail].constant_current ||
        !dimming_pulses(setup, rail) || rail_may_idle(setup, rail))
        return rail_duty(monitor, rail);
    struct monitor steady = *monitor;
    steady.at.pulsing = 0;
    return MIN(rail_duty(&steady, rail), DUTY_WORK);
}
