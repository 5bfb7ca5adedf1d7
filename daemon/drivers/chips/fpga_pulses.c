/* The pattern FPGA's PWM generators. */
#include "drivers/chips/fpga_state.h"

#define BOARD_HERTZ 12e6
#define LEAST_HERTZ 1.0
/* Up to this, a whole number of cycles is within 0.5 % of any period. */
#define MOST_HERTZ 100e3
/* Of the high or the low share, whichever is smaller. A dim backlight's light goes by that. */
#define DUTY_TOLERANCE 0.05

bool fpga_plan_pulses(double hertz, double duty, struct fpga_pulses *pulses, struct err *err)
{
    *pulses = (struct fpga_pulses){0};
    if (!(duty >= 0 && duty <= 1))
        return fail(err, ERR_INPUT, "a duty is from 0 to 100 %%");
    if (duty == 0 || duty == 1)
        return true;
    if (!(hertz >= LEAST_HERTZ && hertz <= MOST_HERTZ))
        return fail(err, ERR_INPUT, "the PWM is at %s, and the FPGA makes %s to %s",
                    units_format(hertz, UNIT_HERTZ).text,
                    units_format(LEAST_HERTZ, UNIT_HERTZ).text,
                    units_format(MOST_HERTZ, UNIT_HERTZ).text);
    double period = round(BOARD_HERTZ / hertz), high = round(period * duty);
    if (fabs(high / period - duty) > DUTY_TOLERANCE * fmin(duty, 1 - duty))
        return fail(err, ERR_INPUT,
                    "at %s the FPGA's duty has steps of %.2g %%, and none is near enough to "
                    "%.7g %%; a lower frequency has finer ones",
                    units_format(hertz, UNIT_HERTZ).text, 100 / period, 100 * duty);
    *pulses = (struct fpga_pulses){(uint32_t)period, (uint32_t)high};
    return true;
}

/* The one that has the pin already, or else an idle one; -1 if there is neither. */
static int choose_generator(const uint32_t generators[FPGA_GENERATORS], pin_set mask)
{
    int idle = -1;
    for (int i = FPGA_GENERATORS - 1; i >= 0; i--) {
        if (generators[i] & mask)
            return i;
        if (!generators[i])
            idle = i;
    }
    return idle;
}

static bool start(struct fpga *fpga, int generator, int pin, struct err *err)
{
    uint32_t mask = 1U << pin, found = 0;
    if (!fpga_begin_live(fpga, err))
        return false;
    fpga_write(fpga, FPGA_PWM + generator, mask);
    /* The next gap counts from here, as from any write. */
    fpga_write(fpga, FPGA_PINS, 0);
    fpga_read(fpga, FPGA_PWM + generator, &found);
    bool flushed = fpga_flush_live(fpga, err);
    fpga->written_at = clock_now(fpga->chip.clock);
    if (!flushed)
        return false;
    if (!(found & mask))
        return fail(err, ERR_BENCH, "pin %d does not pulse", pin);
    return (found >> 16 & mask) ||
           fail(err, ERR_BENCH, "something holds pin %d low; check for a short", pin);
}

/* The lengths go in a batch of their own: after a damaged frame, older ones would be used. */
bool fpga_pulse(struct fpga *fpga, int pin, struct fpga_pulses pulses, struct err *err)
{
    uint32_t generators[FPGA_GENERATORS] = {0};
    if (!fpga_begin_live(fpga, err))
        return false;
    fpga_write(fpga, FPGA_PWM_PERIOD, pulses.period);
    fpga_write(fpga, FPGA_PWM_HIGH, pulses.high);
    for (int i = 0; i < FPGA_GENERATORS; i++)
        fpga_read(fpga, FPGA_PWM + i, &generators[i]);
    if (!fpga_flush_live(fpga, err))
        return false;
    int generator = choose_generator(generators, 1U << pin);
    if (generator < 0)
        return fail(err, ERR_INPUT, "the FPGA pulses at most %d pins at once", FPGA_GENERATORS);
    return start(fpga, generator, pin, err);
}
