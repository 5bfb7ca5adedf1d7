/*
 * The defects that the operator enters while one picture is shown, on top of the run's earlier
 * ones. It has no lock: see wait_for_defects.
 */
#pragma once

#include "result/result.h"

enum { INSPECTION_MAX_ENTRIES = 200 }; /* of a run */

struct inspection;

/* `picture` is a pattern as a step names it, or "unlit". The table must outlive it. */
struct inspection *inspection_new(const struct cosmetics *table, const struct result *result,
                                  const char *picture);
void inspection_free(struct inspection *inspection);
DEFINE_OWNED(inspection)

/* The `defects` of an `ask` and of a slot. */
json_t *inspection_to_json(const struct inspection *inspection);
/* Takes a line, and gives the reply to `answer`. One that is refused changes nothing. */
MUST_CHECK json_t *inspection_hear(struct inspection *inspection, const char *line,
                                   enum entry_kind *heard, struct err *err);
/* Adds the operator's no to one of defects_questions. */
void inspection_deny(struct inspection *inspection, const struct ruling *question);

/*
 * Puts its defects and the panel's class into the result. The picture counts as inspected only if
 * it is `finished`.
 */
void inspection_store(const struct inspection *inspection, bool finished, struct result *result);
/* The table's pictures that a run has not inspected: "red, unlit"; or "". The caller frees it. */
char *inspection_pictures_left(const struct cosmetics *table, const struct result *result);
