/* Whether a named lot is accepted, from the results of all its runs (docs/lots.md). */
#pragma once

#include "model/sampling.h"
#include "result/result.h"

struct acceptance;

struct acceptance *acceptance_new(const char *lot);
void acceptance_free(struct acceptance *acceptance);
DEFINE_OWNED(acceptance)

/*
 * Takes the runs in the order of their numbers, and keeps little of each. `sampling` is that of the
 * run's own panel.json, or NULL.
 */
void acceptance_add(struct acceptance *acceptance, const struct result *result,
                    const struct sampling *sampling);

/*
 * The lot's verdict, once at least one run is added. A `lot_size` other than 0, and whatever is
 * `given`, stand in place of what the runs have.
 */
json_t *acceptance_judge(const struct acceptance *acceptance, int64_t lot_size,
                         struct sampling given);
