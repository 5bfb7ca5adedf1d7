/* What a table's own writes tell of its panel. */
#pragma once

#include "model/memory_format.h"

/* The columns or rows that 2A or 2B sets. */
struct window {
    int start, size; /* the size is 0 if the table sets none */
};

struct writes {
    int count;
    bool has_generic;
    bool starts_with_wait;

    struct pages pages;  /* `select_length` is 0 if no write is seen to select a page */
    bool pages_in_doubt; /* it seems to have pages, but the standard one is not certain */

    bool has_sleep_out, has_display_on; /* on a page that may be the standard one */

    /* The rest are of the standard page. */
    struct memory_format format;
    struct window columns, rows;
};

/* `steps` is a table's text. */
struct writes writes_of(const char *steps);
