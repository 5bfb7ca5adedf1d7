/* What the files of the comparison share. */
#pragma once

#include "result/comparison.h"

/* A text that lasts as long as the comparison. */
const char *comparison_keep(struct comparison *comparison, const char *format, ...)
    G_GNUC_PRINTF(2, 3);
/* Of copies that last as long. */
struct fact_pair comparison_fact(struct comparison *comparison, const char *name, const char *a,
                                 const char *b);
/* Whether the run may lack a reading or a reply through no fault of its panel's. */
bool comparison_is_cut_short(const struct result *run);

/* Each fills its own list. */
void comparison_pair_facts(struct comparison *comparison);
void comparison_pair_outcomes(struct comparison *comparison);
void comparison_pair_readings(struct comparison *comparison);
void comparison_pair_replies(struct comparison *comparison);
