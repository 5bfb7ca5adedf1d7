/* What the user may choose for an import. */
#pragma once

#include <glib.h>

struct import_options {
    const char *table;          /* a table's name or a part of it; NULL for the power-on table */
    int generic_from;           /* untyped commands from this one up are generic; -1 for none */
    const char *const *defines; /* NAME or NAME=VALUE, NULL-terminated; may be NULL */
    const char *panel_name;     /* if not NULL, also start a panel folder of this name */
    const GPtrArray *headers;   /* sources, each named as its #include names it; may be NULL */

    /* These two make an import quick enough to fuzz. */
    size_t work_spent;     /* counts against the limit of work from the start */
    const char *platforms; /* C that stands in for the files of platforms/; may be NULL */
};
