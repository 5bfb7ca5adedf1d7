/* Dates, progress and lists from the daemon's JSON, as people read them. One not known gives "". */
#pragma once

#include "base/units.h"

#include <jansson.h>

/* An ISO 8601 date, in local time and to the minute. */
struct phrase phrase_date(const char *iso);
/* "1 run", "2 runs". */
struct phrase phrase_count(size_t count, const char *noun);
/* The start of a text, with one blank for each run of white space inside it. */
struct phrase phrase_one_line(const char *text);
/* A bar and a percentage. */
struct phrase phrase_progress(double fraction, int columns);
/* A slot's swept values and failures so far: "level 0x10  2 of 17 failed". */
struct phrase phrase_loop(const json_t *slot);

/* These are the caller's to free. A list has each of its texts once. */
char *phrase_list(const json_t *texts, const char *separator);
/* A slot's latest readings: "IOVCC 17.02 mA, VSP 14.1 mA". */
char *phrase_readings(const json_t *slot);
/* How far a slot's run has come, on one line; with a bar if `bar_columns` is not 0. */
char *phrase_slot_progress(const json_t *slot, int bar_columns);
