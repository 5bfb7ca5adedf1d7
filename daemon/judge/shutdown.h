/* The way from any state to off: the panel's shutdown, less what does not apply. */
#pragma once

#include "judge/monitor.h"
#include "model/plan.h"

enum shutdown_pace {
    SHUTDOWN_ORDERLY,
    SHUTDOWN_HURRIED, /* a short, or the dead-man: no packets or `i2c`, but the same order and gaps
                       */
};

/*
 * Gives the steps, for the caller to free. Waits are added for the rules' least gaps, and so is
 * whatever the shutdown leaves out, so the steps always end with everything off. An added step
 * has no text. In a hurry, `set LINE low` stands for `pwm LINE ... 0%`.
 */
GArray *shutdown_plan(const struct monitor *monitor, const struct plan *shutdown,
                      enum shutdown_pace pace);
