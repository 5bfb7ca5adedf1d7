/* The parts of the reader of fixture files. Private to model/. */
#pragma once

#include "model/fixture.h"
#include "model/format.h"

/* Where a name is looked up: among the slot's own instruments, then among the shared ones. */
struct fixture_scope {
    struct fixture *fixture;
    int slot;
};

#define KIND_BIT(kind) (1U << (kind))

/* The named instrument, if it is of one of the `kinds`; NULL if the node is absent or at fault. */
const struct instrument *read_instrument_name(struct node node, struct fixture_scope scope,
                                              unsigned kinds);
/* "NAME.NUMBER", which names a channel or a probe as well as a pin. */
struct pin read_terminal(struct node node, struct fixture_scope scope, unsigned kinds);
struct pin read_pin(struct node node, struct fixture_scope scope);
/* A pin that the bench drives; adds it to its instrument's `outputs`. */
struct pin read_output(struct node node, struct fixture_scope scope);

/* Whether one of the bench's chips hangs on the bus by I2C; or else by SPI. */
bool bus_has_chip(const struct fixture *fixture, const struct instrument *bus, bool on_i2c);
/* Whether a chip or an adapter puts I2C on it. */
bool bus_has_i2c(const struct fixture *fixture, const struct instrument *bus);
/* Whether it is the clock, a data line or a chip's select of an SPI or I2C bus. */
bool pin_belongs_to_bus(const struct fixture *fixture, struct pin pin);

void read_adapter(struct node node, struct fixture_scope scope, struct adapter *adapter);
/* Counts the sharers of each channel, and refuses what two slots cannot share. */
void relate_slots(struct node slots, struct fixture *fixture);

/* A load switch with a small capacitor on its ramp pin, and a discharge resistor. */
#define DEFAULT_RISE (100 * MICROSECOND)
#define DEFAULT_FALL (1 * MILLISECOND)
