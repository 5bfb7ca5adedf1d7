/* Stored runs, written out for people, spreadsheets, CI servers and wave viewers. */
#pragma once

#include "store/store.h"

#include <stdio.h>

/*
 * `format` is html, csv, replies, json, junit or vcd. Several runs give a lot report in html, one
 * table in csv and replies, a suite each in junit and a list in json; vcd takes one run only. Bad
 * arguments and unknown runs are ERR_INPUT, with nothing written. Memory does not grow with the
 * length of a run. Stops soon after `out` fails, and flushes it.
 */
MUST_CHECK bool report_write(struct store *store, const int64_t *runs, int count,
                             const char *format, FILE *out, struct err *err);
/*
 * Likewise with a verdict from report_lot_verdict, or NULL. html shows it, and then needs no runs.
 * json adds it to each result, without its panels.
 */
MUST_CHECK bool report_write_lot(struct store *store, const int64_t *runs, int count,
                                 const json_t *verdict, const char *format, FILE *out,
                                 struct err *err);
