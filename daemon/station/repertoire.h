/* The sequences that a panel offers: its own, and the standard ones that it has figures for. */
#pragma once

#include "run/job.h"

struct offer {
    char *name;
    struct plan *plan; /* NULL if it cannot be read */
    struct err fault;  /* why not */
    bool is_piece;     /* other sequences run it, as they do the way out of standby */
    bool is_derived;   /* the bench makes it from the panel's other sequences, which may not suit */
    bool lacks_parts;  /* it judges the picture, and the slot is not equipped for that */
};

struct repertoire {
    LIST_OF(struct offer) offers;
};

/* The job must outlive it. */
struct repertoire *repertoire_new(const struct job *job);
void repertoire_free(struct repertoire *repertoire);
DEFINE_OWNED(repertoire)
