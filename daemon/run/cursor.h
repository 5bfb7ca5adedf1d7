/* Where a run is in its plan. */
#pragma once

#include "judge/monitor.h"
#include "model/plan.h"

struct frame {
    int head;      /* the index of the `repeat` */
    int64_t cycle; /* how many are done */
    nanos began, cycle_began;
};

struct cursor {
    const struct plan *plan;
    int index;
    int depth;
    struct frame frames[PLAN_MAX_LOOPS];
};

/* At a `repeat`: enters the loop, unless its `end` has just come back to it. */
void cursor_arrive(struct cursor *cursor, nanos now);
/* Then: whether the loop has had all its cycles. */
bool cursor_is_done(const struct cursor *cursor, nanos now);
/* Then moves into the next cycle, or past the loop. */
void cursor_decide(struct cursor *cursor, nanos now);
/* At an `end`: goes back to the `repeat`, and gives the time at which the next cycle is due. */
nanos cursor_come_round(struct cursor *cursor, nanos now);

/* The `repeat` of one of the loops that it is in: with 1, of the outermost. */
const struct step *cursor_loop(const struct cursor *cursor, int depth);
bool cursor_in_first_cycle(const struct cursor *cursor);
/* Whether it is in a sweep, past its first value. */
bool cursor_in_later_point(const struct cursor *cursor);
/* Of the outermost loop that is no sweep, from 1; 0 outside any. */
int64_t cursor_cycle(const struct cursor *cursor);

/* By plan_schedule: the time from the start to here, and to the end of this step or loop. */
struct span cursor_progress(const struct cursor *cursor, const nanos *schedule, nanos now);

/* Whether the plan loops, and so is worth reconnecting for. */
bool plan_is_long(const struct plan *plan);
