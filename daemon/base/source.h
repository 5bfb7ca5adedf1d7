/* A user's text file, decoded. This is the one place that knows about encodings. */
#pragma once

#include "base/err.h"
#include "base/owned.h"

enum { SOURCE_MAX_BYTES = 4 * 1024 * 1024 };

/* The name under which X_Defines.h goes with X_Init.h, which needs it and does not include it. */
#define SOURCE_COMPANION "companion"

struct source {
    char *name; /* as messages should show it */
    char *text; /* UTF-8 with LF line ends, no BOM and no NUL */
};

/* Takes UTF-8, UTF-16, UTF-32, GBK or Windows-1252, with any line ends. */
MUST_CHECK struct source *source_decode(const char *name, const void *bytes, size_t size,
                                        struct err *err);
/* Reads and decodes a file, which may be a pipe. */
MUST_CHECK struct source *source_read(const char *path, struct err *err);
/* A file that is no text, with its bytes in base64 as the text. */
MUST_CHECK struct source *source_read_binary(const char *path, struct err *err);
/* Copies text that is already clean. */
struct source *source_new(const char *name, const char *text);
void source_free(struct source *source);
DEFINE_OWNED(source)

/* An empty list that owns the sources added to it. */
GPtrArray *source_list_new(void);
