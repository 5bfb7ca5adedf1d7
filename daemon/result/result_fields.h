/* One table for each struct of a result gives its members: to write, read, copy and free them. */
#pragma once

#include "result/result.h"

enum type {
    TEXT,
    TEXT_OR_NULL, /* "" is written as null */
    NUMBER,
    COUNT,
    COUNT_OR_NULL,  /* 0 is written as null */
    COUNT_IF_KNOWN, /* -1 is written as null */
    FLAG,
    UNIT,
    VERDICT,
    RUN_VERDICT,
    OUTCOME,
    SETTINGS,
    PLACE, /* an object, or null if it has no line */
    OBJECT,
    LIST,
};

struct field {
    const char *key; /* NULL ends a table */
    enum type type;
    size_t offset;
    const struct field *inner; /* an object's table; or what one item of a list is */
    size_t item_size;
};

extern const struct field result_fields[], measurement_fields[], reply_fields[];
