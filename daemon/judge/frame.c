#include "judge/frame.h"

/* A wait up to this is taken to be the startup's, which the picture must not come before. */
#define LONGEST_SETTLING SECOND

static bool looks_at_picture(const struct step *step)
{
    return !step || step->kind == STEP_MEASURE || step->kind == STEP_ASK;
}

/* It is part of a table, or on the way off, or brings a picture of its own. */
static bool needs_no_picture(const struct step *step)
{
    switch (step->kind) {
    case STEP_WRITE:
    case STEP_READ:
    case STEP_PATTERN:
        return true;
    case STEP_WAIT:
        return step->time <= LONGEST_SETTLING;
    case STEP_POWER:
    case STEP_SET:
    case STEP_PWM:
        return !step->level;
    default:
        return false;
    }
}

bool frame_is_due(const struct monitor *monitor, const struct setup *setup, const struct step *next,
                  struct step *write)
{
    if (!state_takes_frame(monitor) || !state_may_be_lit(monitor) ||
        state_holds(monitor, setup->screen) || monitor->controller.memory == MEMORY_OTHER)
        return false;
    if (!looks_at_picture(next) && (needs_no_picture(next) || monitor_deadline(monitor, 0) >= 0))
        return false;
    *write = next ? step_implied_by(next, STEP_PATTERN) : (struct step){.kind = STEP_PATTERN};
    write->screen = setup->screen;
    return !monitor_forbids(monitor, write);
}
