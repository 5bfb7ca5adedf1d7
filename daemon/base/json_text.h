/* JSON as people write it: with comments and trailing commas, and with a word processor's marks. */
#pragma once

#include "base/source.h"

#include <jansson.h>

/*
 * Takes comments of both of C's kinds, and a comma before a closing bracket. Refuses a repeated
 * key. A fault of syntax is reported as FILE:LINE.
 */
MUST_CHECK json_t *json_text_parse(const struct source *source, struct err *err);

/* Whether a path such as "limits[2].max" is that of `outer`, or of something inside it. */
bool json_path_is_within(const char *path, const char *outer);
/* The line of the member at this path, or else of the nearest one around it. */
int json_text_line(const struct source *source, const char *path);
