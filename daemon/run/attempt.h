/* One try at a run: opens the instruments, plays from the checkpoint, shuts down, and closes them.
 */
#pragma once

#include "run/manual.h"

struct attempt_config {
    const struct run_parts *parts;
    struct instruments *instruments;
    struct interpreter *interpreter;
    struct manual *manual; /* NULL unless it is work by hand */
    bool in_climate;       /* the last attempt has left the panel in the checkpoint's */
};

struct attempt {
    struct stop stop; /* ERR_NONE if all went well */
    bool ready;       /* the instruments were set up */
    bool steps_done;  /* it went wrong only afterwards, so there is nothing to try again */
    bool lost_gates;  /* or lines of the live panel, on an instrument with no dead-man */
    bool shorted;     /* a rail was, or drew too much, if only for a moment */
    bool bad_ending;  /* something more went wrong on the way down */
    enum { LEFT_AS_FOUND, LEFT_OFF, LEFT_UNSAFE } left;
};

struct attempt attempt_run(const struct attempt_config *config);

/* Adds what went wrong after the steps: as the cause if there is none yet, or as a warning. */
void attempt_add_late_fault(const struct attempt_config *config, struct attempt *attempt,
                            const struct err *late);
