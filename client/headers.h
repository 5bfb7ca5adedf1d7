/* The headers that a C file includes from its own folder, which an import sends along with it. */
#pragma once

#include <jansson.h>

enum { HEADERS_MAX_NAMES = 256 };

/*
 * A list of {name, text}: what `#include "NAME"` leads to from the file at `path`, which holds
 * `text`, and from each such header. A header is sought beside its includer, beside the file and in
 * include/ there, and never through "..", from the root or through a symbolic link. File and
 * headers together stay within the size of one file. What is left out adds to `warnings`.
 */
json_t *headers_of(const char *path, const char *text, json_t *warnings);
