/*
 * A DCS panel's way into sleep and out again, made from its own shutdown and startup. So its
 * backlight, its video and its maker's commands go in the order that those give them.
 */
#pragma once

#include "model/plan.h"

/*
 * Both give steps with no loop, which point into the two plans. One that is in neither has no file.
 * The way in ends by judging that the panel sleeps.
 */
GArray *doze_way_in(const struct panel *panel, const struct plan *startup,
                    const struct plan *shutdown);
GArray *doze_way_out(const struct panel *panel, const struct plan *startup,
                     const struct plan *shutdown);
