#include "run/checkpoint.h"

struct cursor checkpoint_cursor(const struct checkpoint *checkpoint, nanos now)
{
    struct cursor cursor = checkpoint->cursor;
    for (int i = 0; i < cursor.depth; i++) {
        cursor.frames[i].began += now - checkpoint->taken;
        cursor.frames[i].cycle_began = now;
    }
    return cursor;
}

void checkpoint_write(const struct checkpoint *checkpoint, struct resume_point *point)
{
    point->loops.count = point->volts.count = 0;
    for (int i = 0; i < checkpoint->cursor.depth; i++) {
        const struct frame *frame = &checkpoint->cursor.frames[i];
        list_append(point->loops, (struct loop_record){frame->head, frame->cycle,
                                                       checkpoint->taken - frame->began});
    }
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++)
        list_append(point->volts, checkpoint->setup.volts[rail]);
    point->tested = checkpoint->tested;
    point->pattern = pattern_name(checkpoint->setup.screen.pattern);
    point->climate = checkpoint->setup.climate;
}

bool checkpoint_read(struct checkpoint *checkpoint, const struct resume_point *point)
{
    struct cursor *cursor = &checkpoint->cursor;
    if (point->loops.count > PLAN_MAX_LOOPS || point->volts.count != PANEL_MAX_RAILS)
        return false;
    cursor->depth = 0;
    foreach_of(loop, point->loops) {
        if (loop->step < 0 || loop->step >= cursor->plan->count ||
            cursor->plan->steps[loop->step].kind != STEP_REPEAT)
            return false;
        cursor->index = (int)loop->step;
        cursor->frames[cursor->depth++] =
            (struct frame){cursor->index, loop->cycles, -loop->elapsed, 0};
    }
    checkpoint->taken = 0;
    checkpoint->tested = point->tested;
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++)
        checkpoint->setup.volts[rail] = point->volts.items[rail];
    checkpoint->setup.climate = point->climate;
    struct err unknown;
    enum pattern pattern = 0;
    bool known = pattern_parse(point->pattern, &pattern, &unknown);
    checkpoint->setup.screen = screen_of(pattern);
    return known;
}
