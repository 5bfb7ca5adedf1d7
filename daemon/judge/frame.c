#include "judge/frame.h"

/* A wait up to this is taken to be the startup's, which the picture must not come before. */
#define LONGEST_SETTLING SECOND

static bool looks_at_picture(const struct step *step)
{
    return !step || step->kind == STEP_MEASURE || step->kind == STEP_ASK ||
           step->kind == STEP_LIGHT || step->kind == STEP_PROBE;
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

static bool is_named_by(const struct monitor *monitor, const struct step *step,
                        const struct event *event)
{
    return event->packet == PACKET_DCS && state_packet_is(monitor, step, event);
}

bool frame_is_repeat(const struct adapter *adapter, const struct monitor *monitor,
                     const struct setup *setup, const struct step *step, bool by_hand)
{
    struct step raising_the_link;
    if (step->kind != STEP_PATTERN || !adapter->frame_writer || step->next_pattern ||
        (by_hand && !step->caller_file) || !screen_equal(step->screen, setup->screen) ||
        !state_holds(monitor, step->screen) || monitor->controller.format.changed ||
        monitor_implies(monitor, step, &raising_the_link))
        return false;
    for (int i = 0; i < monitor->panel->rule_count; i++) {
        const struct rule *rule = &monitor->panel->rules[i];
        if (is_named_by(monitor, step, &rule->from) ||
            (is_named_by(monitor, step, &rule->to) && monitor->tracks[i].open))
            return false;
    }
    return true;
}
