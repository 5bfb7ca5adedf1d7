#include "slot/pins.h"

#include "model/edge.h"

struct pins {
    struct devices *devices;
    const struct adapter *adapter;
    const struct device *written_last; /* or NULL */
    /* By instrument: the pins that have been written high, and low. */
    pin_set high[FIXTURE_MAX_INSTRUMENTS], low[FIXTURE_MAX_INSTRUMENTS];
    struct pins_loss loss;
};

struct pin_change pin_change_to(struct pin pin, bool level)
{
    pin_set mask = (pin_set)1 << pin.number;
    return (struct pin_change){pin.instrument, mask, level ? mask : 0};
}

struct pin_change gate_change_to(const struct rail_wiring *wiring, bool on)
{
    return pin_change_to(wiring->gate, on != wiring->gate_active_low);
}

struct pin_change gates_change_to(const struct rail_wiring *wirings, rail_set rails, bool on,
                                  rail_set *written)
{
    struct pin_change change = {wirings[rail_set_first(rails)].gate.instrument};
    *written = 0;
    foreach_rail(rail, rails) {
        struct pin_change gate = gate_change_to(&wirings[rail], on);
        if (gate.instrument != change.instrument)
            continue;
        change.mask |= gate.mask;
        change.levels |= gate.levels;
        *written |= 1U << rail;
    }
    return change;
}

bool pin_change_of_step(const struct panel *panel, const struct adapter *adapter,
                        const struct step *step, struct pin_change *change)
{
    *change = (struct pin_change){0};
    if (step->kind == STEP_SET)
        *change = pin_change_to(adapter->lines[step->index].pin, step->level);
    if (step->kind == STEP_LINK && !step->level && adapter->bridge)
        *change = pin_change_to(adapter->bridge->reset, false);
    foreach_rail(rail, step->rails) {
        struct pin_change gate = gate_change_to(&adapter->rails[rail], step->level);
        if (!gate.instrument ||
            supply_makes_edge(&panel->rails[rail], &adapter->rails[rail], step->level) ||
            (change->instrument && change->instrument != gate.instrument))
            return false;
        *change = (struct pin_change){gate.instrument, change->mask | gate.mask,
                                      change->levels | gate.levels};
    }
    return change->instrument != NULL;
}

struct pins *pins_new(struct devices *devices, const struct adapter *adapter)
{
    struct pins *pins = g_new(struct pins, 1);
    *pins = (struct pins){devices, adapter};
    return pins;
}

static bool holds(const struct pins *pins, const struct instrument *instrument, struct pin pin,
                  bool level)
{
    return pin.instrument == instrument &&
           ((level ? pins->high : pins->low)[instrument->index] >> pin.number & 1);
}

static bool holds_anything_on(const struct pins *pins, const struct instrument *instrument)
{
    const struct adapter *adapter = pins->adapter;
    for (int i = 0; i < adapter->rail_count; i++)
        if (holds(pins, instrument, adapter->rails[i].gate, !adapter->rails[i].gate_active_low))
            return true;
    for (int i = 0; i < adapter->line_count; i++)
        if (holds(pins, instrument, adapter->lines[i].pin, true))
            return true;
    return false;
}

static bool write_failed(struct pins *pins, const struct instrument *instrument, struct err *err)
{
    instrument_failed(instrument, err);
    bool covered = instrument == pins->adapter->fpga && err->kind != ERR_GONE;
    if (!pins->loss.instrument && !covered && holds_anything_on(pins, instrument))
        pins->loss = (struct pins_loss){instrument, *err};
    return false;
}

const struct pins_loss *pins_loss(const struct pins *pins)
{
    return &pins->loss;
}

static void note_levels(struct pins *pins, struct pin_change change)
{
    int index = change.instrument->index;
    pins->high[index] = (pins->high[index] & ~change.mask) | (change.levels & change.mask);
    pins->low[index] = (pins->low[index] & ~change.mask) | (~change.levels & change.mask);
}

bool pins_write(struct pins *pins, struct pin_change change, nanos gap, struct err *err)
{
    struct device *device = devices_get(pins->devices, change.instrument, err);
    pins->written_last = NULL;
    if (!device)
        return false;
    const struct pin_ops *ops = device->driver->pins;
    if (!(gap ? ops->write_after(device, gap, change.mask, change.levels, err)
              : ops->write(device, change.mask, change.levels, err)))
        return write_failed(pins, change.instrument, err);
    note_levels(pins, change);
    pins->written_last = device;
    return true;
}

bool pins_pulse(struct pins *pins, struct pin pin, double hertz, double duty, struct err *err)
{
    if (!pin.instrument)
        return true;
    if (duty == 0 || duty == 1)
        return pins_write(pins, pin_change_to(pin, duty == 1), 0, err);
    struct device *device = devices_get(pins->devices, pin.instrument, err);
    pins->written_last = NULL;
    if (!device)
        return false;
    const struct pin_ops *ops = device->driver->pins;
    if (!ops->pwm)
        return fail(err, ERR_BENCH, "%s cannot pulse a pin", pin.instrument->name);
    if (!ops->pwm(device, pin.number, hertz, duty, err))
        return write_failed(pins, pin.instrument, err);
    note_levels(pins, pin_change_to(pin, true));
    return true;
}

bool pins_can_time(const struct pins *pins, const struct instrument *instrument)
{
    const struct device *last = pins->written_last;
    return last && last->instrument == instrument && last->driver->pins->write_after;
}

void pins_forget_last_write(struct pins *pins)
{
    pins->written_last = NULL;
}

bool pins_read(struct pins *pins, struct pin pin, bool *level, struct err *err)
{
    struct device *device = devices_get(pins->devices, pin.instrument, err);
    return (device && device->driver->pins->read(device, pin.number, level, err)) ||
           instrument_failed(pin.instrument, err);
}

bool pins_frequency(struct pins *pins, struct pin pin, double expected_hertz, struct reading *hertz,
                    struct err *err)
{
    struct device *device = devices_get(pins->devices, pin.instrument, err);
    return (device &&
            device->driver->pins->frequency(device, pin.number, expected_hertz, hertz, err)) ||
           instrument_failed(pin.instrument, err);
}

bool pins_check(struct pins *pins, struct err *err)
{
    const struct adapter *adapter = pins->adapter;
    for (int i = 0; i < adapter->rail_count + adapter->line_count; i++) {
        struct pin pin = i < adapter->rail_count ? adapter->rails[i].gate
                                                 : adapter->lines[i - adapter->rail_count].pin;
        bool level = false;
        if (pin.instrument && pin.instrument->profile->kind == KIND_FTDI &&
            !pins_read(pins, pin, &level, err))
            return false;
    }
    return true;
}
