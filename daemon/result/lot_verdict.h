/* Holds a lot's panels to a plan, and words the outcome. */
#pragma once

#include "result/lot_draw.h"

/*
 * `verdict` has the plan's members, as sampling_to_json gives them, and the lists `caveats` and
 * `notes`. This adds the counts, the panels and the verdict.
 */
void lot_verdict_decide(json_t *verdict, const struct lot_draw *draw);
/* In place of that, where no plan applies. */
void lot_verdict_withhold(json_t *verdict, const char *why);
