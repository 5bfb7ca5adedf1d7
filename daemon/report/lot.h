/* The verdict of a named lot, from all its stored runs and the panel.json that each was run with.
 */
#pragma once

#include "model/sampling.h"
#include "store/store.h"

/*
 * The filter must name a lot, and fails with ERR_INPUT if no run matches it. See acceptance_judge
 * for the rest.
 */
MUST_CHECK json_t *report_lot_verdict(struct store *store, struct run_filter filter,
                                      int64_t lot_size, struct sampling given, struct err *err);
