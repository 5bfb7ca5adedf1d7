/* The pins that a panel's lines and gates and the bridge's reset are wired to. */
#pragma once

#include "slot/devices.h"

struct pins;

/* Pins of one instrument that change together. */
struct pin_change {
    const struct instrument *instrument; /* NULL if nothing is wired */
    pin_set mask, levels;
};

struct pin_change pin_change_to(struct pin pin, bool level);
struct pin_change gate_change_to(const struct rail_wiring *wiring, bool on);
/* For those of `rails` whose gates are on the same instrument as the first one's: `written`. */
struct pin_change gates_change_to(const struct rail_wiring *wirings, rail_set rails, bool on,
                                  rail_set *written);
/* The write that makes a step's whole edge. False if it takes more, or something else. */
bool pin_change_of_step(const struct panel *panel, const struct adapter *adapter,
                        const struct step *step, struct pin_change *change);

/* Free it with g_free. */
struct pins *pins_new(struct devices *devices, const struct adapter *adapter);

/* With a `gap`, the pins change that long after the last write; only where pins_can_time. */
MUST_CHECK bool pins_write(struct pins *pins, struct pin_change change, nanos gap, struct err *err);
/* Until the pin is next written. One that is not wired is the operator's, and counts as done. */
MUST_CHECK bool pins_pulse(struct pins *pins, struct pin pin, double hertz, double duty,
                           struct err *err);
/* Whether this instrument made the last edge, and can time its next write from that. */
bool pins_can_time(const struct pins *pins, const struct instrument *instrument);
/* Something other than a write has happened, so the next gap does not count from the last one. */
void pins_forget_last_write(struct pins *pins);

/* A write that failed while its instrument held a gate closed or a line high. */
struct pins_loss {
    const struct instrument *instrument; /* NULL if there was none */
    struct err err;
};

/* The first of those that no dead-man makes up for. An FPGA's does, unless it is unplugged. */
const struct pins_loss *pins_loss(const struct pins *pins);

MUST_CHECK bool pins_read(struct pins *pins, struct pin pin, bool *level, struct err *err);
MUST_CHECK bool pins_frequency(struct pins *pins, struct pin pin, double expected_hertz,
                               struct reading *hertz, struct err *err);
/* Proves that the FTDI chips with gates or lines are still there; their pins drop if not. */
MUST_CHECK bool pins_check(struct pins *pins, struct err *err);
