/* The start of a cycle, from which a run can go on. Without a loop so far, it is the plan's start.
 */
#pragma once

#include "judge/setup.h"
#include "result/result.h"
#include "run/cursor.h"
#include "run/job.h"

struct checkpoint {
    struct cursor cursor;
    struct setup setup;
    nanos taken;  /* the time that the cursor's times go with */
    nanos tested; /* the time under test until then */
};

/* The checkpoint's cursor, as if it had been taken now. */
struct cursor checkpoint_cursor(const struct checkpoint *checkpoint, nanos now);

/* PWM is not in it: like any level of a line, it comes back with the loop's `resume`. */
void checkpoint_write(const struct checkpoint *checkpoint, struct resume_point *point);
/* Starts from the job's first checkpoint. False if the point does not fit the job. */
MUST_CHECK bool checkpoint_read(struct checkpoint *checkpoint, const struct resume_point *point,
                                const struct job *job);
