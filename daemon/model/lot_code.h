/* What a maker's serial says of a panel: the `lot_code` of panel.json (docs/batch.md). */
#pragma once

#include "base/node.h"

enum { LOT_CODE_MAX_PATTERN_BYTES = 1024, LOT_CODE_MAX_FIELDS = 16, LOT_CODE_MAX_MEANINGS = 256 };

/* Its members live as long as the panel's JSON. */
struct lot_code {
    const char *pattern;
    json_t *fields; /* a group's name: {what it matched: what that means} */
    bool names_lot; /* the panels of a lot share one code, so it does not tell them apart */
};

/* NULL if the node is absent. Free it with g_free. */
struct lot_code *lot_code_read(struct node node);

/*
 * An object of each field's name and its text, in the order of the file. NULL unless the whole
 * serial fits the pattern, in any letter case, within a bounded number of steps.
 */
json_t *lot_code_decode(const struct lot_code *code, const char *serial);
