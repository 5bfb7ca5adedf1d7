/* Holds a panel, a slot's wiring and a sequence against the datasheet, with no hardware. */
#pragma once

#include "judge/findings.h"
#include "judge/setup.h"
#include "model/plan.h"

struct check {
    const struct panel *panel;
    const struct plan *shutdown;
    const struct fixture *fixture;
    const struct slot *slot;
    const struct adapter *adapter;
    rule_set waived;
    bool by_hand; /* a least gap is waited out, and nothing may be left due */
    struct findings *findings;
    /* Asks the instrument's driver whether it can make such pulses, with `count` pins pulsing. */
    bool (*can_pulse)(const struct instrument *pins, double hertz, double duty, int count,
                      struct err *err);
};

/* All that does not depend on the sequence: timing, wiring, roles, and the shutdown's steps. */
void check_fixture(const struct check *check);
/* The part of that which needs only the fixture and an adapter, and no panel. */
void check_gate_pins(const struct check *check);

/* Whether a run of the plan arms a scope before this rail turns on. */
bool plan_arms_scope(const struct plan *plan, const struct panel *panel,
                     const struct adapter *adapter, int rail);

/* The sequence from `start`, and the shutdown after it. Loops are not unrolled. */
void check_sequence(const struct check *check, const struct plan *plan,
                    const struct position *start);
