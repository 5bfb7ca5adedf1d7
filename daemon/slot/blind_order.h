/*
 * An order in which a slot's rails can go off, whichever of its adapters is fitted. Each adapter
 * lists its rails in the order of coming on, so this is the reverse of all their lists at once.
 */
#pragma once

#include "model/fixture.h"

enum blind_means {
    BLIND_BY_NOTHING, /* the rail is the dead-man's or the operator's, or its channel is shared */
    BLIND_BY_GATE,
    BLIND_BY_SUPPLY,
};

enum blind_means blind_means_of(const struct slot *slot, const struct rail_wiring *wiring);
/* Whether pulling this line's pin low is harmless in every adapter. */
bool blind_may_lower(const struct slot *slot, const struct line_wiring *line);
/* The adapter's SPI pins that reach the panel with no shifter, and are as harmless to pull low. */
uint64_t blind_spi_pins(const struct slot *slot, const struct adapter *adapter);

struct blind_order {
    const struct slot *slot;
    rail_set on[SLOT_MAX_ADAPTERS];
};

/* Rails of one adapter that go off together. */
struct blind_step {
    const struct rail_wiring *wirings;
    rail_set rails;
};

struct blind_order blind_order_start(const struct slot *slot);
/* False once no rail is left. Where the adapters contradict each other, the first one decides. */
bool blind_order_next(struct blind_order *order, struct blind_step *step);
