#include "judge/schedule.h"

#include "judge/latency.h"

#define STEP_TIME (2 * MILLISECOND)

static nanos typical_time(const struct step *step, const struct panel *panel,
                          const struct adapter *adapter)
{
    switch (step->kind) {
    case STEP_POWER:
        return STEP_TIME + rails_window(panel, adapter, step->rails, step->level, 0).width;
    case STEP_WAIT:
        return step->time;
    case STEP_MEASURE:
        return SECOND / 2;
    case STEP_LIGHT:
        return SECOND;
    case STEP_CHAMBER:
        return 20 * MINUTE;
    default:
        return STEP_TIME + transfer_time(panel, adapter, step);
    }
}

/* A loop that goes by time still plays its last cycle to the end. */
static nanos loop_time(const struct step *loop, nanos body)
{
    nanos cycle = MAX(body, loop->period);
    if (loop->count)
        return time_times(cycle, loop->count);
    nanos last_begins = (loop->time - 1) / cycle * cycle;
    return MAX(loop->time, time_add(last_begins, body));
}

nanos *plan_schedule(const struct plan *plan, const struct panel *panel,
                     const struct adapter *adapter)
{
    nanos *schedule = g_new0(nanos, plan->count + 1);
    for (int i = 0; i < plan->count; i++) {
        const struct step *step = &plan->steps[i];
        schedule[i + 1] = time_add(schedule[i], typical_time(step, panel, adapter));
        if (step->kind != STEP_END)
            continue;
        nanos began = schedule[step->partner];
        nanos body = MAX(schedule[i] - began, STEP_TIME); /* both may have reached FOREVER */
        schedule[i + 1] = time_add(began, loop_time(&plan->steps[step->partner], body));
    }
    return schedule;
}
