#include "judge/tuning.h"

#include "judge/function.h"

#include <string.h>

static bool is_part_of(const struct plan *plan, const struct step *step)
{
    for (guint i = 0; plan && i < plan->used->len; i++)
        if (strcmp(((const struct source *)plan->used->pdata[i])->name, step->file) == 0)
            return true;
    return false;
}

/* Sleep, display and the like, which the panel's state follows. */
static bool changes_state(const struct panel *panel, const struct step *write)
{
    struct monitor monitor = monitor_start(panel);
    for (int i = 0; i < panel->state_count; i++)
        if (state_packet_is(&monitor, write, &panel->states[i].entered_by))
            return true;
    return state_meaning(&monitor, write).command != DCS_OTHER;
}

static bool tunes(const struct panel *panel, const struct step *step)
{
    switch (step->kind) {
    case STEP_WRITE:
        return !changes_state(panel, step);
    case STEP_SET:
        return !panel->lines[step->index].is_reset;
    case STEP_PWM: /* any other is among the conditions of a reading, as a `current` is */
        return step->duty == 1 && !((panel->lit.lines >> step->index) & 1);
    case STEP_I2C:
        return true;
    case STEP_VOLT:
        return !rail_takes_current(&panel->rails[step->index]);
    case STEP_POWER:
        foreach_rail(rail, step->rails)
            if (!rail_takes_current(&panel->rails[rail]))
                return true;
        return false;
    default:
        return false;
    }
}

static bool is_test_picture(const struct panel *panel, const struct step *step)
{
    bool named = screen_is(step->screen, panel->test_pattern);
    for (int i = 0; i < panel->limit_count; i++)
        named |= screen_is(step->screen, panel->limits[i].at_pattern);
    return named && !step->next_pattern;
}

bool plan_tunes_panel(const struct plan *plan, const struct panel *panel,
                      const struct plan *startup, const struct plan *shutdown)
{
    bool odd_picture = false;
    /* Twice, as a loop brings its last picture to its first steps. */
    for (int i = 0; i < 2 * plan->count; i++) {
        const struct step *step = &plan->steps[i % plan->count];
        if (step->kind == STEP_PATTERN)
            odd_picture = !is_test_picture(panel, step);
        if ((step->kind == STEP_MEASURE && odd_picture) ||
            (!is_part_of(startup, step) && !is_part_of(shutdown, step) && tunes(panel, step)))
            return true;
    }
    return false;
}
