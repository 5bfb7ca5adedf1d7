/* Gives a batch its next serial, once that panel can be taken to be in the connector. */
#pragma once

#include "questions.h"

struct feeder {
    struct questions *questions;
    struct serials serials;
    bool confirms; /* somebody at a terminal changes the panels */
    bool ahead;    /* the next serial came before the last panel was done */
    bool interrupted;
    int skipped;
};

/*
 * Standard input becomes the serials', and the questions move to the terminal. A list for the
 * virtual bench needs nobody to change panels.
 */
void feeder_init(struct feeder *feeder, struct questions *questions, bool is_virtual);
/* Accepts one that is all zero. */
void feeder_clear(struct feeder *feeder);

/* Call it when a run has ended, and before its verdict is shown. */
MUST_CHECK bool feeder_look_ahead(struct feeder *feeder, struct err *err);
/* `*serial` is the caller's to free, and may be a refused one; NULL at the end, or after Ctrl-C. */
MUST_CHECK bool feeder_next(struct feeder *feeder, struct serial **serial, struct err *err);
