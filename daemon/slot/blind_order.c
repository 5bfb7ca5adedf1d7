#include "slot/blind_order.h"

#define foreach_adapter(it, slot)                                                                  \
    for (const struct adapter *(it) = (slot)->adapters;                                            \
         (it) < (slot)->adapters + (slot)->adapter_count; (it)++)

static bool is_same_pin(struct pin a, struct pin b)
{
    return a.instrument == b.instrument && a.number == b.number;
}

/* An FTDI holds its pins when the daemon dies, and so may a gpiochip. An FPGA has its dead-man. */
static bool may_be_held(struct pin pin)
{
    return pin.instrument && pin.instrument->profile->kind != KIND_FPGA;
}

/* Whether the level that opens this gate would turn something on in another of the adapters. */
static bool is_disputed(const struct slot *slot, const struct rail_wiring *wiring)
{
    foreach_adapter(it, slot) {
        for (int i = 0; i < it->rail_count; i++)
            if (is_same_pin(it->rails[i].gate, wiring->gate) &&
                it->rails[i].gate_active_low != wiring->gate_active_low)
                return true;
        for (int i = 0; i < it->line_count; i++)
            if (is_same_pin(it->lines[i].pin, wiring->gate) && wiring->gate_active_low)
                return true;
    }
    return false;
}

enum blind_means blind_means_of(const struct slot *slot, const struct rail_wiring *wiring)
{
    if (wiring->gate.instrument && !may_be_held(wiring->gate))
        return BLIND_BY_NOTHING;
    if (wiring->gate.instrument && !is_disputed(slot, wiring))
        return BLIND_BY_GATE;
    return wiring->supply && wiring->sharers == 1 ? BLIND_BY_SUPPLY : BLIND_BY_NOTHING;
}

static bool is_gate(const struct slot *slot, struct pin pin)
{
    foreach_adapter(it, slot)
        for (int i = 0; i < it->rail_count; i++)
            if (is_same_pin(it->rails[i].gate, pin))
                return true;
    return false;
}

bool blind_may_lower(const struct slot *slot, const struct line_wiring *line)
{
    struct pin pin = line->pin;
    return !is_gate(slot, pin) && may_be_held(pin) && (pin.instrument->outputs >> pin.number & 1);
}

uint64_t blind_spi_pins(const struct slot *slot, const struct adapter *adapter)
{
    enum { CLOCK, DATA };
    const struct spi_wiring *spi = &adapter->spi;
    const int numbers[] = {CLOCK, DATA, spi->select, spi->dc.instrument ? spi->dc.number : CLOCK};
    uint64_t pins = 0;
    for (size_t i = 0; spi->bus && !spi->rail && i < G_N_ELEMENTS(numbers); i++)
        pins |= (uint64_t)!is_gate(slot, (struct pin){spi->bus, numbers[i]}) << numbers[i];
    return pins;
}

struct blind_order blind_order_start(const struct slot *slot)
{
    struct blind_order order = {slot};
    for (int i = 0; i < slot->adapter_count; i++)
        for (int rail = 0; rail < slot->adapters[i].rail_count; rail++)
            if (blind_means_of(slot, &slot->adapters[i].rails[rail]) != BLIND_BY_NOTHING)
                order.on[i] |= 1U << rail;
    return order;
}

static int common_prefix(const char *a, const char *b)
{
    int length = 0;
    while (a[length] && a[length] == b[length])
        length++;
    return length;
}

/*
 * A negative rail and its opposite: the neighbour whose name is more like its own, as VSP's is to
 * VSN's. The first rail is nobody's, since it has to outlast the others.
 */
static rail_set pair_of(const struct adapter *adapter, int rail)
{
    const struct rail_wiring *it = &adapter->rails[rail];
    if (rail == 0 || !(it->reversed || it->fixed_volts < 0))
        return 0;
    int before = rail > 1 ? common_prefix(it->name, it[-1].name) : 0;
    int after = rail + 1 < adapter->rail_count ? common_prefix(it->name, it[1].name) : 0;
    if (after > before)
        return 3U << rail;
    return rail > 1 ? 3U << (rail - 1) : 0;
}

/* What is to go off next, if this adapter is the one. */
static struct blind_step next_of(const struct blind_order *order, int index)
{
    const struct adapter *adapter = &order->slot->adapters[index];
    rail_set last = 0;
    foreach_rail(rail, order->on[index])
        last = 1U << rail;
    rail_set rails = last;
    foreach_rail(rail, order->on[index])
        if (pair_of(adapter, rail) & last)
            rails |= pair_of(adapter, rail);
    return (struct blind_step){adapter->rails, rails & order->on[index]};
}

/* The rails that a step takes away, if this adapter is the one. */
static rail_set taken_by(const struct blind_order *order, struct blind_step step, int index)
{
    rail_set taken = 0;
    foreach_rail(n, step.rails) {
        const struct rail_wiring *cut = &step.wirings[n];
        bool by_gate = blind_means_of(order->slot, cut) == BLIND_BY_GATE;
        foreach_rail(rail, order->on[index]) {
            const struct rail_wiring *it = &order->slot->adapters[index].rails[rail];
            if (by_gate ? is_same_pin(it->gate, cut->gate)
                        : it->supply == cut->supply && it->channel == cut->channel)
                taken |= 1U << rail;
        }
    }
    return taken;
}

static bool suits_all(const struct blind_order *order, struct blind_step step)
{
    for (int i = 0; i < order->slot->adapter_count; i++) {
        rail_set taken = taken_by(order, step, i);
        if (taken && taken != next_of(order, i).rails)
            return false;
    }
    return true;
}

bool blind_order_next(struct blind_order *order, struct blind_step *step)
{
    *step = (struct blind_step){0};
    for (int i = order->slot->adapter_count - 1, best = 0; i >= 0; i--) {
        int merit = order->on[i] ? 1 + suits_all(order, next_of(order, i)) : 0;
        if (merit && merit >= best) {
            *step = next_of(order, i);
            best = merit;
        }
    }
    for (int i = 0; i < order->slot->adapter_count; i++)
        order->on[i] &= ~taken_by(order, *step, i);
    return step->rails != 0;
}
