/* What the files of the comparison share. */
#pragma once

#include "result/comparison.h"

/* A text that lasts as long as the comparison. */
const char *comparison_keep(struct comparison *comparison, const char *format, ...)
    G_GNUC_PRINTF(2, 3);

/* Each fills its own list. */
void comparison_pair_facts(struct comparison *comparison);
void comparison_pair_readings(struct comparison *comparison);
void comparison_pair_replies(struct comparison *comparison);
