/*
 * Whether a panel on SPI takes its commands. Nothing acknowledges a write there, and a panel that
 * never woke may draw a plausible current, above all with LEDs on its logic's rail.
 */
#pragma once

#include "judge/setup.h"
#include "slot/roles.h"

struct logic_currents {
    rail_set rails; /* those that were read */
    struct reading amps[PANEL_MAX_RAILS];
    struct connector at;
    struct setup setup;
};

/* It starts as all zeros. */
struct hearing {
    bool expected; /* the panel has been taken for lit by its commands */
    bool heard;    /* by an answer, by the operator's word, or by its currents */
    struct logic_currents asleep, awake; /* the last of each */
};

static inline bool hearing_is_in_doubt(const struct hearing *hearing)
{
    return hearing->expected && !hearing->heard;
}

/* At a look for life. */
void hearing_expect(struct hearing *hearing, const struct monitor *monitor);
/* The rails whose currents could help to show it now. */
rail_set hearing_rails(const struct hearing *hearing, const struct adapter *adapter,
                       const struct monitor *monitor);
/* Whether the currents at `now` tell what those at `next` will not. */
bool hearing_ends_a_phase(const struct position *now, const struct position *next);
/* Reads those rails. It fails only if a meter does, or for a short. */
MUST_CHECK bool hearing_listen(struct hearing *hearing, struct roles *roles,
                               const struct position *at, struct err *err);
