/* The pattern FPGA's gate and line pins. The chip's lock keeps one write from replacing another. */
#include "drivers/chips/fpga_state.h"

/* The last part of a gap, which the FPGA times while the bus waits. The host sleeps the rest. */
#define LEAD (10 * MILLISECOND)
#define PENDING_TIMEOUT (100 * MILLISECOND)

struct pin_write {
    pin_set mask, levels;
    uint32_t pins, driven; /* as read back */
};

/* Once the latch holds the levels: queues making new pins outputs, and reading all back. */
static void take_and_ask(struct fpga *fpga, struct pin_write *write)
{
    write->driven = fpga->driven;
    if (write->mask & ~fpga->driven) {
        fpga_write(fpga, FPGA_DRIVE, fpga->driven | write->mask);
        /* These pins move only now, so the next gap has to count from here. */
        fpga_write(fpga, FPGA_PINS, 0);
        fpga_read(fpga, FPGA_DRIVE, &write->driven);
    }
    fpga_read(fpga, FPGA_PINS, &write->pins);
}

static bool check_pins(struct fpga *fpga, const struct pin_write *write, struct err *err)
{
    fpga->driven = write->driven;
    pin_set not_taken = ((write->pins ^ write->levels) | ~write->driven) & write->mask;
    pin_set overpowered = ((write->pins >> 16) ^ write->levels) & write->mask;
    if (not_taken)
        return fail(err, ERR_BENCH, "pin %d did not switch", __builtin_ctzll(not_taken));
    if (overpowered)
        return fail(err, ERR_BENCH, "something holds pin %d at the other level; check for a short",
                    __builtin_ctzll(overpowered));
    return true;
}

/* In a batch of its own: after a damaged frame, a new pin would drive whatever the latch holds. */
static bool preset_new_pins(struct fpga *fpga, pin_set mask, pin_set levels, struct err *err)
{
    if (!fpga_begin_live(fpga, err))
        return false;
    if (!(mask & ~fpga->driven))
        return true;
    fpga_write(fpga, FPGA_PINS, fpga_pin_word(mask & ~fpga->driven, levels));
    return fpga_flush_live(fpga, err);
}

static bool write_now(struct fpga *fpga, pin_set mask, pin_set levels, struct err *err)
{
    struct pin_write write = {mask, levels};
    if (!preset_new_pins(fpga, mask, levels, err) || !fpga_begin_live(fpga, err))
        return false;
    fpga_write(fpga, FPGA_PINS, fpga_pin_word(mask, levels));
    take_and_ask(fpga, &write);
    bool flushed = fpga_flush_live(fpga, err);
    fpga->written_at = clock_now(fpga->chip.clock);
    return flushed && check_pins(fpga, &write, err);
}

static bool write_held(struct fpga *fpga, nanos gap, pin_set mask, pin_set levels, struct err *err)
{
    struct pin_write write = {mask, levels, .driven = fpga->driven};
    uint32_t delay = fpga_microseconds(gap);
    if (!fpga_begin_live(fpga, err))
        return false;
    /* When the gap is over, even on a slow crystal. */
    nanos due = fpga->written_at + fpga_microseconds(delay * MICROSECOND) * MICROSECOND;
    nanos wait = CLAMP(due - clock_now(fpga->chip.clock), 0, 2 * LEAD);
    fpga_write(fpga, FPGA_DELAY, delay);
    fpga_write(fpga, FPGA_PINS, fpga_pin_word(mask, levels));
    spi_wait(&fpga->chip, wait);
    fpga_read(fpga, FPGA_PINS, &write.pins);
    if (!fpga_flush_live(fpga, err))
        return false;

    bool switched = !(fpga->status & FPGA_PENDING) && !((write.pins ^ levels) & mask);
    if (switched && !(mask & ~fpga->driven)) {
        /* Uses the due time. With `now`, each write of a chain would add a round trip. */
        nanos now = clock_now(fpga->chip.clock);
        fpga->written_at = CLAMP(due, now - wait, now);
        return check_pins(fpga, &write, err);
    }
    /* A plain write then proves the levels, and takes any pin that was not yet an output. */
    return fpga_await_clear(fpga, FPGA_PENDING, gap + PENDING_TIMEOUT, err) &&
           write_now(fpga, mask, levels, err);
}

/* With the chip's lock held. A gap of 0 is none. */
static bool write_locked(struct fpga *fpga, nanos gap, pin_set mask, pin_set levels,
                         struct err *err)
{
    WITH_LOCK(&fpga->chip.bus->lock);
    if (gap <= 0 || gap > FPGA_LONGEST_DELAY)
        return write_now(fpga, mask, levels, err);
    bool written = write_held(fpga, gap, mask, levels, err);
    fpga->in_step &= written;
    return written;
}

/* When the host's part of the gap ends. */
static nanos handover(struct fpga *fpga, nanos gap)
{
    WITH_LOCK(&fpga->chip.bus->lock);
    return fpga->written_at + gap + (gap > FPGA_LONGEST_DELAY ? gap / 1000 : -LEAD);
}

static bool write_after(struct device *device, nanos gap, pin_set mask, pin_set levels,
                        struct err *err)
{
    struct fpga *fpga = (struct fpga *)device;
    struct chip *chip = &fpga->chip;
    if (!chip_check_pins(device, mask, err))
        return false;
    WITH_LOCK(&chip->lock);
    /* Another task may write meanwhile, and the gap then counts from that. */
    for (nanos until; gap > 0 && (until = handover(fpga, gap)) > clock_now(chip->clock);) {
        lock_give(&chip->lock);
        clock_sleep_until(chip->clock, until);
        lock_take(&chip->lock);
    }
    return write_locked(fpga, gap, mask, levels, err);
}

static bool write_pins(struct device *device, pin_set mask, pin_set levels, struct err *err)
{
    return write_after(device, 0, mask, levels, err);
}

static bool read_pin(struct device *device, int pin, bool *level, struct err *err)
{
    struct fpga *fpga = (struct fpga *)device;
    uint32_t pins = 0;
    WITH_LOCK(&fpga->chip.bus->lock);
    if (!chip_check_pin(device, pin, err) || !fpga_begin(fpga, err))
        return false;
    fpga_read(fpga, FPGA_PINS, &pins);
    if (!fpga_flush(fpga, err))
        return false;
    *level = (pins >> (16 + pin)) & 1;
    return true;
}

/* With the chip's lock held. A pin that still floats is taken low first. */
static bool pulse_locked(struct fpga *fpga, int pin, struct fpga_pulses pulses, struct err *err)
{
    pin_set mask = 1U << pin;
    WITH_LOCK(&fpga->chip.bus->lock);
    return fpga_begin_live(fpga, err) && ((fpga->driven & mask) || write_now(fpga, mask, 0, err)) &&
           fpga_pulse(fpga, pin, pulses, err);
}

static bool pwm(struct device *device, int pin, double hertz, double duty, struct err *err)
{
    struct fpga *fpga = (struct fpga *)device;
    struct fpga_pulses pulses;
    if (!chip_check_pin(device, pin, err) || !fpga_plan_pulses(hertz, duty, &pulses, err))
        return false;
    pin_set mask = 1U << pin;
    if (!pulses.period)
        return write_pins(device, mask, duty ? mask : 0, err);
    WITH_LOCK(&fpga->chip.lock);
    return pulse_locked(fpga, pin, pulses, err);
}

static bool pwm_fits(double hertz, double duty, struct err *err)
{
    return fpga_plan_pulses(hertz, duty, &(struct fpga_pulses){0}, err);
}

const struct pin_ops fpga_pin_ops = {
    .write = write_pins,
    .write_after = write_after,
    .read = read_pin,
    .pwm = pwm,
    .pwm_fits = pwm_fits,
    .pwm_pins = FPGA_GENERATORS,
};
