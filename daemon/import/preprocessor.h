/* Follows #if and #define, expands macros, and pairs brackets. */
#pragma once

#include "import/macros.h"
#include "import/options.h"

/*
 * Fills `code` from its source, and `macros` with what the source defines. The names in
 * `code->assumed` count as undefined. A fault is left in `code->fault`.
 */
void preprocess(struct code *code, struct macros *macros, const struct import_options *options);
