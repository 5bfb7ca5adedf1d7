/* What the panel answered to a `read`. */
#pragma once

#include "base/list.h"
#include "judge/verdict.h"

#include <stdbool.h>
#include <stdint.h>

/*
 * One answer to one read. A read in a loop has one of these for each distinct answer, and they
 * share its `occurrence`. A text that is not given is "".
 */
struct reply {
    const char *step;    /* "read dcs 0A expect 9C" */
    const char *request; /* "dcs 0A" */
    const char *file;
    int64_t line;
    int64_t index;      /* of the step in its plan */
    const char *page;   /* the bytes that chose a vendor's register page: "01" */
    int64_t point;      /* of a sweep, from 1; 0 outside any */
    const char *label;  /* its values: "level 0x10" */
    int64_t occurrence; /* from 1, among the reads of this request, page and sweep values */

    const char *bytes;    /* "9C 00"; "" if no whole answer came */
    const char *trouble;  /* then what came instead: "no answer" */
    enum verdict verdict; /* VERDICT_NONE for an answer of which nothing was expected */
    int64_t count;
    int64_t first_cycle; /* of the outermost loop, from 1; 0 outside any */
};

/* Whether they ask for the same register under the same sweep values. */
bool reply_asks_the_same(const struct reply *a, const struct reply *b);

/* Whether they are answers to one read. */
bool reply_is_of_same_read(const struct reply *a, const struct reply *b);

/* How many bytes it has; and one of them, or -1 past the end. */
int reply_length(const struct reply *reply);
int reply_byte(const struct reply *reply, int offset);
/* How many bytes its step asked for. */
int reply_length_asked(const struct reply *reply);

/* "9C 00". The caller frees it. */
char *reply_hex(const uint8_t *bytes, int length);
