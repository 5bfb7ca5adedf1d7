/* A result's beginning and its end: what it says of the run, and how the verdict is reached. */
#pragma once

#include "result/result.h"
#include "run/cursor.h"
#include "run/job.h"

/* `serial` may be NULL. */
struct result *outcome_open(const struct job *job, const char *serial, bool is_virtual);
/* Takes a run's end back, so that it can go on. */
void outcome_reopen(struct result *result);

struct ending {
    struct err cause;            /* why it stopped; ERR_NONE if it came to its end */
    const struct cursor *cursor; /* where; may be NULL */
    bool interrupted;            /* by the daemon's own end */
    const char *doubt;           /* the evidence that a pass would lack; or "" */
    bool missed_a_rule;
    bool shorted; /* a rail was, or drew too much */
    bool gave_up; /* for a reading that failed at the cursor, or before it */
};

/* Notes how far the run came; sets the verdict, the reason, and whether it can be resumed. */
void outcome_decide(struct result *result, const struct job *job, const struct ending *ending);
/* Then adds what qualifies that verdict, and the date. */
void outcome_close(struct result *result, const struct job *job);

/* The verdict of a run that only this has gone wrong in. */
enum verdict outcome_of_stop(const struct err *cause);
