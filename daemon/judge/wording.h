/* Rules, and breaches of them, in words. The caller frees each text. */
#pragma once

#include "judge/monitor.h"

/* Ends the text of a breach that may come only of a default. */
#define LINK_RAILS_ADVICE "; if the link needs fewer rails, list those in 'link.rails'"

/* "VSP and VSN" */
char *rails_text(const struct panel *panel, rail_set rails);
char *rule_text(const struct panel *panel, const struct rule *rule);
char *breach_text(const struct panel *panel, const struct observation *observation);
/* "at least 100 ms", "0.5 ms to 50 ms"; a bound is NAN if there is none. */
char *bounds_text(double min, double max, enum unit unit);
/* The datasheet section, or "assumed". Not to be freed. */
const char *origin_text(struct origin origin);
