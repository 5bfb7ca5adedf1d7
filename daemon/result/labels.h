/* What people say of a run. The bench keeps it, and no run acts on it. */
#pragma once

#include "base/err.h"

#include <stdint.h>

enum { LABEL_MAX_BYTES = 256, NOTE_MAX_BYTES = 4096 };
enum { LEAST_LOT_SIZE = 2, MOST_LOT_SIZE = 1000000000 };

/* One that is not given is NULL; in a result it is "". Only a note may have several lines. */
struct labels {
    const char *operator_name;
    const char *note;
    const char *lot;  /* the name that ties runs together, on any day and any station */
    int64_t lot_size; /* how many panels that lot has; 0 if not given */
};

/* End the copy with labels_clear. */
struct labels labels_copy(struct labels labels);
void labels_clear(struct labels *labels);

/* For more steps of work by hand: fails if they come with a label that the work does not have. */
MUST_CHECK bool labels_agree(struct labels begun, struct labels given, struct err *err);
