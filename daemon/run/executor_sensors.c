/* What comes before a reading of light: the warm-up, and a sensor that is zeroed and in place. */
#include "measure/light_meter.h"
#include "model/optics.h"
#include "run/executor_state.h"

/* A wait counts from the edge itself, of which the executor hears a little later. */
#define WARM_UP_SLACK SECOND

bool executor_is_at_full_drive(const struct executor *executor)
{
    const struct monitor *monitor = executor_monitor(executor);
    rail_set needed = monitor->panel->lit.rails;
    return state_is_as_started(monitor) && (monitor->at.rails & needed) == needed &&
           !limit_is_dimmed(&executor->parts.job->panel->optics->limits->limit, &executor->setup);
}

void executor_follow_warmth(struct executor *executor)
{
    if (!executor_is_at_full_drive(executor))
        executor->bright_since = FOREVER;
    else if (executor->bright_since == FOREVER)
        executor->bright_since = clock_now(executor->parts.clock);
}

bool executor_is_warm(const struct executor *executor)
{
    return clock_now(executor->parts.clock) + WARM_UP_SLACK - executor->bright_since >=
           executor->parts.job->panel->optics->warm_up;
}

bool executor_zero_meter(struct executor *executor, bool put_back, struct err *err)
{
    struct handover *handover = executor->parts.handover;
    struct placement before = handover_placement(handover);
    bool needs_cover = false;
    bool zeroed = light_meter_zero(executor->roles, false, &needs_cover, err);
    executor_identify(executor);
    if (!zeroed || !needs_cover)
        return zeroed;
    if (!handover_cover_probe(handover, executor_is_powered(executor), err) ||
        !light_meter_zero(executor->roles, true, &needs_cover, err))
        return false;
    if (before.sensor != SENSOR_METER)
        before = (struct placement){SENSOR_METER, CENTRE_SPOT};
    return !put_back || handover_place(handover, before, executor_is_powered(executor), err);
}

static bool has_read_light(const struct result *result, const struct instrument *meter)
{
    foreach_of(instrument, result->instruments)
        if (strcmp(instrument->name, meter->name) == 0)
            return true;
    return false;
}

static bool go_without_meter(struct executor *e, const char *cause)
{
    e->no_light_meter = true;
    recorder_warn(e->parts.recorder,
                  phrase("No light was read, so a dark panel could pass: %s.", cause).text);
    return true;
}

bool executor_prepare_light(struct executor *executor, struct err *err)
{
    const struct job *job = executor->parts.job;
    const struct instrument *meter = job->adapter.light_meter;
    bool watches = false;
    bool places[SENSOR_PHOTODIODE + 1] = {false};
    for (int i = 0; job->plan && i < job->plan->count; i++) {
        const struct step *step = &job->plan->steps[i];
        watches |= step->kind == STEP_LIGHT && step->light.task == TASK_EXPECT;
        places[step->placement.sensor] = true;
    }
    struct devices *devices = executor->roles->devices;
    if (places[SENSOR_PHOTODIODE] &&
        !devices_open_one(devices, job->adapter.photodiode.instrument, err))
        return false;
    if (watches && adapter_shows_own_colours(&job->adapter))
        return go_without_meter(executor, "the bridge's own colours do not stand still");
    if (!watches && !places[SENSOR_METER])
        return true;
    bool may_be_absent = meter->optional && !places[SENSOR_METER] &&
                         !has_read_light(recorder_result(executor->parts.recorder), meter);
    if (devices_open_one(devices, meter, err))
        return executor_zero_meter(executor, !places[SENSOR_METER], err);
    return may_be_absent && err->kind == ERR_GONE &&
           go_without_meter(executor,
                            phrase("the light meter was not plugged in (%.100s)", err->text).text);
}

bool executor_place(struct executor *executor, const struct step *step, struct err *err)
{
    struct handover *handover = executor->parts.handover;
    return (step->if_away && handover_placement(handover).sensor == step->placement.sensor) ||
           handover_place(handover, step->placement, executor_is_powered(executor), err);
}
