#include "slot/instruments.h"

#include "drivers/registry.h"

struct entry {
    struct lock lock;
    struct device *device, *bus;
    int users;
    struct shared_output outputs[PROFILE_MAX_CHANNELS];
};

struct instruments {
    const struct fixture *fixture;
    struct clock *clock;
    struct ports *ports;
    struct entry *entries; /* by instrument */
};

struct instruments *instruments_new(const struct fixture *fixture, struct clock *clock,
                                    struct ports *ports)
{
    struct instruments *instruments = g_new(struct instruments, 1);
    *instruments = (struct instruments){fixture, clock, ports,
                                        g_new0(struct entry, fixture->instrument_count)};
    for (int i = 0; i < fixture->instrument_count; i++) {
        lock_init(&instruments->entries[i].lock, clock);
        for (int n = 0; n < PROFILE_MAX_CHANNELS; n++)
            lock_init(&instruments->entries[i].outputs[n].lock, clock);
    }
    return instruments;
}

void instruments_free(struct instruments *instruments)
{
    for (int i = 0; i < instruments->fixture->instrument_count; i++) {
        lock_finish(&instruments->entries[i].lock);
        for (int n = 0; n < PROFILE_MAX_CHANNELS; n++)
            lock_finish(&instruments->entries[i].outputs[n].lock);
    }
    g_free(instruments->entries);
    g_free(instruments);
}

struct clock *instruments_clock(const struct instruments *instruments)
{
    return instruments->clock;
}

bool instrument_failed(const struct instrument *instrument, struct err *err)
{
    if (!g_str_has_prefix(err->text, instrument->name))
        err_wrap(err, "%s", instrument->name);
    return false;
}

static bool attach(struct instruments *instruments, const struct instrument *instrument,
                   struct entry *entry, struct err *err)
{
    if (instrument->bus && !(entry->bus = instruments_open(instruments, instrument->bus, err)))
        return false;
    struct attachment attachment = {instrument, instruments->clock, instruments->ports, entry->bus,
                                    instruments->fixture};
    entry->device = driver_of(instrument)->open(&attachment, err);
    if (entry->device)
        return true;
    instruments_release(instruments, g_steal_pointer(&entry->bus));
    return instrument_failed(instrument, err);
}

struct device *instruments_open(struct instruments *instruments,
                                const struct instrument *instrument, struct err *err)
{
    struct entry *entry = &instruments->entries[instrument->index];
    WITH_LOCK(&entry->lock);
    if (!entry->device && !attach(instruments, instrument, entry, err))
        return NULL;
    entry->users++;
    return entry->device;
}

void instruments_release(struct instruments *instruments, struct device *device)
{
    if (!device)
        return;
    struct entry *entry = &instruments->entries[device->instrument->index];
    WITH_LOCK(&entry->lock);
    if (--entry->users > 0)
        return;
    device->driver->close(g_steal_pointer(&entry->device));
    instruments_release(instruments, g_steal_pointer(&entry->bus));
}

struct shared_output *instruments_output(struct instruments *instruments,
                                         const struct rail_wiring *wiring)
{
    return &instruments->entries[wiring->supply->index].outputs[wiring->channel - 1];
}
