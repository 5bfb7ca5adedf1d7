/* Judges the current of a rail that should be at work. */
#pragma once

#include "judge/function.h"
#include "slot/roles.h"

/*
 * Fails if the rail is dead, or is LEDs that are off their drive, allowing for the setup's dimming.
 * With `gently`, as for a panel that may have dimmed itself, any current at all will do.
 */
MUST_CHECK bool life_judge(struct roles *roles, const struct setup *setup, int rail,
                           struct reading amps, bool gently, struct err *err);
/* What panel.json may lack, to end a message about a rail that draws nothing; or "". */
const char *life_advice(const struct panel *panel, int rail);
/* For a drive too small to read: whether the LEDs hold their supply clearly under its compliance.
 */
MUST_CHECK bool life_leds_conduct(struct roles *roles, int rail, bool *conduct, struct err *err);
