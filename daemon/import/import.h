/* Turns a maker's init table into steps. See docs/import.md. */
#pragma once

#include "base/source.h"
#include "import/options.h"

#include <jansson.h>

/*
 * Gives {family, table, tables: [name], steps: text, warnings: ["FILE:LINE: cause"]}, and with a
 * `panel_name` also {files: [{name, text}], remaining: [text]}. It writes no file.
 */
MUST_CHECK json_t *import_source(const struct source *source, const struct import_options *options,
                                 struct err *err);
