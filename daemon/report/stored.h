/* The stored runs that a report is written from. Private to report/. */
#pragma once

#include "store/store.h"

#include <stdio.h>

struct report {
    struct store *store;
    const int64_t *runs; /* they exist, and are loaded one at a time */
    int count;
    FILE *out;                 /* its errors are for the caller to find */
    const json_t *lot_verdict; /* or NULL */
};

typedef bool result_writer(const struct report *report, const struct result *result, void *context,
                           struct err *err);
MUST_CHECK bool report_each_result(const struct report *report, result_writer *write, void *context,
                                   struct err *err);
MUST_CHECK bool report_flush(FILE *out, struct err *err);
