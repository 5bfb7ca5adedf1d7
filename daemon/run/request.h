/* What a client asks for, with its files already decoded. It owns nothing. */
#pragma once

#include "model/plan.h"
#include "result/labels.h"

struct request {
    const struct folder *folder;
    const char *sequence;      /* a name, or NULL */
    const struct source *file; /* or else a .seq file; for `do`, the steps, one a line */
    const json_t *settings;    /* name: text; may be NULL */
    const json_t *waivers;     /* a list of rule names; may be NULL */
    bool keep_going;           /* a failed cycle does not end its loop */
    struct labels labels;
};
