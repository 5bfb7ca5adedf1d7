#include "slot/switch_off.h"

#include "slot/blind_order.h"
#include "slot/channel.h"
#include "slot/failsafe.h"
#include "slot/pins.h"

/* Several times what the shipped panels ask for between two falling edges. */
#define RAIL_GAP (100 * MILLISECOND)
#define LINE_GAP (10 * MILLISECOND)
/* An output's setting is not known. It counts as down where a rail of this voltage would. */
#define LOGIC_VOLTS 3.3

/* A transfer that was cut short may have left them high. The rails go off in any case. */
static void lower_spi(struct instruments *instruments, const struct slot *slot)
{
    for (const struct adapter *it = slot->adapters; it < slot->adapters + slot->adapter_count;
         it++) {
        pin_set mask = blind_spi_pins(slot, it);
        struct err ignored;
        struct device *bus = mask ? instruments_open(instruments, it->spi.bus, &ignored) : NULL;
        if (bus)
            bus->driver->pins->write(bus, mask, 0, &ignored);
        instruments_release(instruments, bus);
    }
}

bool switch_off_by_deadman(struct instruments *instruments, const struct slot *slot,
                           struct err *err)
{
    lower_spi(instruments, slot);
    if (!slot->fpga)
        return true;
    struct device *fpga = instruments_open(instruments, slot->fpga, err);
    bool ok = fpga && deadman_play_out(fpga, err);
    instruments_release(instruments, fpga);
    return ok;
}

struct sweep {
    struct instruments *instruments;
    struct clock *clock;
    GHashTable *done;                             /* of struct shared_output */
    struct devices *devices;                      /* those with pins stay open to the end */
    struct err failures[FIXTURE_MAX_INSTRUMENTS]; /* of opening them, which is tried once */
    json_t *outputs;
    struct err first;
};

/* `failure` is NULL if this channel or pin is off now. */
static void note(struct sweep *sweep, const struct instrument *instrument, int number,
                 struct err *failure)
{
    if (failure) {
        instrument_failed(instrument, failure);
        err_keep_first(&sweep->first, failure);
    } else if (sweep->outputs) {
        json_array_append_new(sweep->outputs, json_sprintf("%s.%d", instrument->name, number));
    }
}

/* Whether this call has turned it off. */
static bool switch_off_channel(struct sweep *sweep, const struct rail_wiring *wiring)
{
    struct shared_output *output = instruments_output(sweep->instruments, wiring);
    WITH_LOCK(&output->lock);
    if (output->users > 0 || !g_hash_table_add(sweep->done, output))
        return false;
    struct err err;
    struct device *supply = instruments_open(sweep->instruments, wiring->supply, &err);
    bool ok = supply && supply->driver->supply->output(supply, wiring->channel, false, &err);
    instruments_release(sweep->instruments, supply);
    note(sweep, wiring->supply, wiring->channel, ok ? NULL : &err);
    return ok;
}

/* An output with no load may take longer than its time to fall. That holds nothing up. */
static void await_channel(struct sweep *sweep, const struct rail_wiring *wiring)
{
    struct channel channel = {devices_new(sweep->instruments), sweep->clock,
                              &(struct rail){.name = wiring->name}, wiring, LOGIC_VOLTS};
    struct err unseen;
    if (!devices_open_one(channel.devices, wiring->supply, &unseen) ||
        !channel_await_down(&channel, &unseen))
        clock_sleep(sweep->clock, wiring->supply->profile->switch_time);
    devices_free(channel.devices);
}

static bool write_pins(struct sweep *sweep, struct pin_change change, struct err *err)
{
    struct err *failure = &sweep->failures[change.instrument->index];
    struct device *pins =
        failure->kind ? NULL : devices_open_one(sweep->devices, change.instrument, failure);
    *err = *failure;
    return pins && pins->driver->pins->write(pins, change.mask, change.levels, err);
}

/* The rails go off whether or not this works. */
static bool lower(struct sweep *sweep, struct pin pin)
{
    struct err ignored;
    return write_pins(sweep, pin_change_to(pin, false), &ignored);
}

/* SPI, the bridge's reset, and then the lines as they are listed. None may drive a dead panel. */
static void lower_signals(struct sweep *sweep, const struct slot *slot)
{
    lower_spi(sweep->instruments, slot);
    pin_set tried[FIXTURE_MAX_INSTRUMENTS] = {0};
    bool any = slot->bridge && slot->bridge->reset.instrument != slot->fpga &&
               lower(sweep, slot->bridge->reset);
    for (int i = 0; i < slot->adapter_count; i++) {
        for (int n = 0; n < slot->adapters[i].line_count; n++) {
            const struct line_wiring *line = &slot->adapters[i].lines[n];
            struct pin pin = line->pin;
            if (!blind_may_lower(slot, line) || (tried[pin.instrument->index] >> pin.number & 1))
                continue;
            tried[pin.instrument->index] |= (pin_set)1 << pin.number;
            clock_sleep(sweep->clock, any ? LINE_GAP : 0);
            any |= lower(sweep, pin);
        }
    }
    clock_sleep(sweep->clock, any ? RAIL_GAP : 0);
}

/* One write for each instrument. Gives the rails whose gates failed. */
static rail_set open_gates(struct sweep *sweep, const struct rail_wiring *wirings, rail_set rails)
{
    rail_set failed = 0;
    while (rails) {
        rail_set written = 0;
        struct err err;
        bool ok = write_pins(sweep, gates_change_to(wirings, rails, false, &written), &err);
        /* A rail that has a supply goes off by that in any case. */
        foreach_rail(rail, written) {
            struct pin gate = wirings[rail].gate;
            if (!wirings[rail].supply)
                note(sweep, gate.instrument, gate.number, ok ? NULL : &err);
        }
        failed |= ok ? 0 : written;
        rails &= ~written;
    }
    return failed;
}

/* Returns once they are down. A supply of the slot's own makes up for a gate that fails. */
static void switch_off_rails(struct sweep *sweep, const struct slot *slot, struct blind_step step)
{
    rail_set gated = 0;
    rail_set commanded = 0;
    nanos fall = 0;
    foreach_rail(rail, step.rails)
        if (blind_means_of(slot, &step.wirings[rail]) == BLIND_BY_GATE)
            gated |= 1U << rail;
    rail_set opened = gated & ~open_gates(sweep, step.wirings, gated);
    foreach_rail(rail, step.rails) {
        const struct rail_wiring *wiring = &step.wirings[rail];
        if (rail_set_has(opened, rail))
            fall = MAX(fall, wiring->fall);
        else if (wiring->supply && wiring->sharers == 1 && switch_off_channel(sweep, wiring))
            commanded |= 1U << rail;
    }
    foreach_rail(rail, commanded)
        await_channel(sweep, &step.wirings[rail]);
    clock_sleep(sweep->clock, opened | commanded ? fall + RAIL_GAP : 0);
}

bool switch_off_supplies(struct instruments *instruments, const struct slot *slots, int count,
                         json_t *outputs, struct err *err)
{
    g_autoptr(GHashTable) done = g_hash_table_new(NULL, NULL);
    g_autofree struct sweep *sweep = g_new0(struct sweep, 1);
    sweep->instruments = instruments;
    sweep->clock = instruments_clock(instruments);
    sweep->done = done;
    sweep->devices = devices_new(instruments);
    sweep->outputs = outputs;
    for (const struct slot *slot = slots; slot < slots + count; slot++) {
        lower_signals(sweep, slot);
        struct blind_order order = blind_order_start(slot);
        for (struct blind_step step; blind_order_next(&order, &step);)
            switch_off_rails(sweep, slot, step);
    }
    for (const struct slot *slot = slots; slot < slots + count; slot++)
        for (int i = 0; i < slot->adapter_count; i++)
            for (int rail = slot->adapters[i].rail_count - 1; rail >= 0; rail--)
                if (slot->adapters[i].rails[rail].supply)
                    switch_off_channel(sweep, &slot->adapters[i].rails[rail]);
    devices_free(sweep->devices);
    *err = sweep->first;
    return err->kind == ERR_NONE;
}
