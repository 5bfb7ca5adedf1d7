#include "run/cursor.h"

static struct frame *innermost(struct cursor *cursor)
{
    return &cursor->frames[cursor->depth - 1];
}

void cursor_arrive(struct cursor *cursor, nanos now)
{
    if (cursor->depth == 0 || innermost(cursor)->head != cursor->index)
        cursor->frames[cursor->depth++] = (struct frame){cursor->index, 0, now, now};
}

const struct step *cursor_loop(const struct cursor *cursor, int depth)
{
    return &cursor->plan->steps[cursor->frames[depth - 1].head];
}

bool cursor_is_done(const struct cursor *cursor, nanos now)
{
    const struct frame *frame = &cursor->frames[cursor->depth - 1];
    const struct step *loop = cursor_loop(cursor, cursor->depth);
    return loop->count ? frame->cycle >= loop->count
                       : frame->cycle > 0 && now - frame->began >= loop->time;
}

void cursor_decide(struct cursor *cursor, nanos now)
{
    const struct frame *frame = innermost(cursor);
    const struct step *loop = &cursor->plan->steps[frame->head];
    bool done = cursor_is_done(cursor, now);
    cursor->depth -= done;
    cursor->index = (done ? loop->partner : frame->head) + 1;
}

nanos cursor_come_round(struct cursor *cursor, nanos now)
{
    struct frame *frame = innermost(cursor);
    const struct step *loop = &cursor->plan->steps[frame->head];
    nanos due = frame->cycle_began + loop->period;
    if (!loop->count)
        due = MIN(due, frame->began + loop->time);
    frame->cycle++;
    frame->cycle_began = MAX(due, now);
    cursor->index = frame->head;
    return frame->cycle_began;
}

bool cursor_in_first_cycle(const struct cursor *cursor)
{
    for (int i = 0; i < cursor->depth; i++)
        if (cursor->frames[i].cycle > 0)
            return false;
    return true;
}

bool cursor_in_later_point(const struct cursor *cursor)
{
    for (int i = 0; i < cursor->depth; i++)
        if (plan_continues_sweep(cursor->plan, cursor->frames[i].head))
            return true;
    return plan_continues_sweep(cursor->plan, cursor->index);
}

int64_t cursor_cycle(const struct cursor *cursor)
{
    for (int i = 0; i < cursor->depth; i++)
        if (!cursor_loop(cursor, i + 1)->is_point)
            return cursor->frames[i].cycle + 1;
    return 0;
}

struct span cursor_progress(const struct cursor *cursor, const nanos *schedule, nanos now)
{
    if (cursor->depth == 0)
        return (struct span){schedule[cursor->index],
                             schedule[MIN(cursor->index + 1, cursor->plan->count)]};
    const struct frame *frame = &cursor->frames[0];
    const struct step *loop = &cursor->plan->steps[frame->head];
    struct span whole = {schedule[frame->head], schedule[loop->partner + 1]};
    if (!loop->count)
        return (struct span){MIN(whole.least + now - frame->began, whole.greatest), whole.greatest};
    nanos cycle = (whole.greatest - whole.least) / loop->count;
    nanos start = whole.least + cycle * frame->cycle;
    nanos end = MIN(start + cycle, whole.greatest);
    return (struct span){MIN(start + now - frame->cycle_began, end), end};
}

bool plan_is_long(const struct plan *plan)
{
    for (const struct step *step = plan->steps; step < plan->steps + plan->count; step++)
        if (step->kind == STEP_REPEAT &&
            (step->resume || step->is_point || !step->count || step->count > 1))
            return true;
    return false;
}
