#include "judge/swept_wait.h"

void wait_watch_pass(struct wait_watch *watch, const struct step *step)
{
    switch (step->kind) {
    case STEP_WAIT:
        watch->waits = time_add(watch->waits, step->time);
        watch->wait = step->swept && watch->after_edge ? step : watch->wait;
        break;
    case STEP_POWER: /* these find the connector as they want it */
    case STEP_SET:
    case STEP_LINK:
    case STEP_VIDEO:
    case STEP_END:
        break;
    case STEP_REPEAT:
        if (step->period)
            *watch = (struct wait_watch){0};
        break;
    default:
        *watch = (struct wait_watch){0};
    }
}

static bool is_within(const struct sweep_point *point, const struct sweep_point *outer)
{
    while (point && point != outer)
        point = point->outer;
    return point != NULL;
}

/* A short wait may be off by what USB hides of its two edges, unless that dwarfs it. */
static bool departs(nanos asked, nanos greatest)
{
    return greatest - asked > MAX(asked / 10, MIN(2 * asked, 2 * MILLISECOND));
}

/* Bytes on a bus end a gap as they begin, and begin one as they end. */
struct swept_wait wait_watch_edge(struct wait_watch *watch, const struct step *step,
                                  struct span window)
{
    bool bytes = step->kind == STEP_WRITE || step->kind == STEP_READ || step->kind == STEP_I2C ||
                 step->kind == STEP_PATTERN;
    const struct wait_watch was = *watch;
    *watch = (struct wait_watch){true, {bytes ? window.greatest : window.least, window.greatest}};
    if (!was.wait || !is_within(step->point, was.wait->swept))
        return (struct swept_wait){0};
    nanos others = was.waits - was.wait->time;
    nanos least = MAX(window.least - was.edge.greatest - others, was.wait->time);
    nanos greatest = MAX((bytes ? window.least : window.greatest) - was.edge.least - others, least);
    return (struct swept_wait){was.wait, {least, greatest}, departs(was.wait->time, greatest)};
}
