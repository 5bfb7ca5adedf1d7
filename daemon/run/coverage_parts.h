/* What the files of the coverage share. */
#pragma once

#include "run/coverage.h"

#include <string.h>

#define SKIPPED_WARNING "Skipped "

/* Adds it to `not_covered`, with a capital. */
void coverage_list_omission(struct result *result, char *omission);

/* The share of coverage_tally_limits and of coverage_list_gaps that is about light. */
void coverage_tally_light(struct result *result, const struct job *job, int steps_done,
                          struct limit_tally *tally);
void coverage_list_light(struct result *result, const struct job *job);
