/* Keeps, in a result, what the panel answered. */
#pragma once

#include "result/result.h"

/*
 * A read that answers differently each time must not crowd out the others, nor good answers a bad
 * one. So each read has room for so many good answers and as many bad ones, and the last eighth of
 * the result's room is for bad ones only.
 */
enum {
    REPLIES_PER_READ = 32,
    REPLIES_MOST = 8192,
    REPLIES_MOST_BYTES = 256 * 1024,
};

/*
 * Counts an answer, and keeps a copy unless the read has had it before; its `occurrence` and
 * `count` are filled in. A read that is `fresh` is another than any so far, even at the same place.
 * One that finds no room is counted in `replies_dropped`, with a warning. Gives whether it was kept
 * as a new one.
 */
bool replies_add(struct result *result, struct reply reply, bool fresh);
