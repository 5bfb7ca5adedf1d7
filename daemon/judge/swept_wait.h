/*
 * What a swept wait comes to at the connector: the gap between the edges on either side of it, less
 * the other waits there. `check` tells it of the usual times, and a run of the true ones.
 */
#pragma once

#include "judge/monitor.h"

/* Starts as zeros. */
struct wait_watch {
    bool after_edge;         /* nothing but waits has come since */
    struct span edge;        /* when that was */
    nanos waits;             /* their sum */
    const struct step *wait; /* the swept one among them, or NULL */
};

struct swept_wait {
    const struct step *step; /* NULL if there was none */
    struct span gap;
    bool departs; /* so far that the sweep's value does not tell it */
};

/* A step that makes no edge. */
void wait_watch_pass(struct wait_watch *watch, const struct step *step);
/* An edge that came within `window`. Gives the swept wait that it ends. */
struct swept_wait wait_watch_edge(struct wait_watch *watch, const struct step *step,
                                  struct span window);
