/* Results (docs/results.md), for people. */
#pragma once

#include "result/result.h"
#include "table.h"

#include <stdio.h>

/*
 * One result: the table of measurements, what qualifies it, and the verdict. Or a list of them:
 * those that did not pass in full, then a line for each, then the yield.
 */
void results_print(FILE *stream, json_t *results);
/* The start of the run's note, as a cell. */
void result_add_note(struct table *table, const struct result *result);
/* Only the verdict's line. */
void result_print_verdict(FILE *stream, const struct result *result);
