/* Whether a sequence changes what a lit panel draws in ways that no condition of a limit tells. */
#pragma once

#include "model/plan.h"

/*
 * True if it may dim the panel, say: by a command, a line or a control voltage
 * beyond those of the startup and the shutdown, or by measuring a picture that no limit is for.
 * Without that, readings under like conditions can be compared. `startup` may be NULL.
 */
bool plan_tunes_panel(const struct plan *plan, const struct panel *panel,
                      const struct plan *startup, const struct plan *shutdown);
