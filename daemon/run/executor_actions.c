/* The steps that make no edge. */
#include "run/executor_state.h"

/* A new picture shows from the next frame, and the current follows it within a frame more. */
enum { SETTLING_FRAMES = 3 };
/* A panel refreshes from its frame memory at its own rate, which is taken to be at least 50 Hz. */
#define MEMORY_FRAME_TIME (20 * MILLISECOND)

bool executor_is_powered(const struct executor *executor)
{
    return executor_monitor(executor)->at.rails || job_is_manual(executor->parts.job);
}

static void follow(struct executor *e, const struct step *step)
{
    setup_follow(&e->setup, executor_monitor(e), &e->parts.job->adapter, step);
    executor_after_change(e);
}

/* A `volt` or `current` step. The supervisor stands back until the supply has got there. */
static bool set_supply(struct executor *e, const struct step *step, struct err *err)
{
    struct power *power = e->roles->power;
    rail_set live = executor_monitor(e)->at.rails & 1U << step->index;
    if (live && executor_actor(e, step) == BY_BENCH && !executor_last_look(e, err))
        return false;
    nanos unwatched = clock_now(e->parts.clock);
    supervisor_unwatch(e->supervisor, live);
    supervisor_before_edge(e->supervisor);
    if (!(step->kind == STEP_CURRENT
              ? power_set_amps(power, step->index, step->amps, live, err)
              : power_set_volts(power, step->index,
                                setup_volts(e->parts.job->panel, &e->parts.job->adapter, step),
                                live, err))) {
        control_stop(e->parts.control, (struct stop){*err, .hurry = !instrument_is_lost(err)});
        return false;
    }
    struct step done = *step;
    done.amps = power_limit(power, step->index);
    follow(e, &done);
    supervisor_watch(e->supervisor, live);
    if (live && e->parts.job->adapter.rails[step->index].supply)
        recorder_blind_time(e->parts.recorder, clock_now(e->parts.clock) - unwatched);
    return true;
}

bool executor_set_pattern(struct executor *executor, const struct step *step, struct err *err)
{
    if (screen_equal(step->screen, executor->setup.screen))
        return true;
    if (executor_actor(executor, step) == BY_BENCH && !executor_look_ahead(executor, step, 1, err))
        return false;
    supervisor_before_edge(executor->supervisor);
    if (!picture_show(executor->roles->picture, step->screen, err))
        return false;
    follow(executor, step);
    executor->picture_changed = clock_now(executor->parts.clock);
    return true;
}

static bool expect_line(struct executor *e, const struct step *step, struct err *err)
{
    const struct line *line = &e->parts.job->panel->lines[step->index];
    bool level = false;
    if (!pins_read(e->roles->pins, e->parts.job->adapter.lines[step->index].pin, &level, err))
        return false;
    if (!level) /* only a panel can pull it down */
        presence_shown(e->parts.presence);
    return level == step->level ||
           fail(err, ERR_PANEL, "%s is %s%s", line->name, level ? "high" : "low",
                level && line->shows_fitted ? ": no panel is fitted, or another maker's" : "");
}

static bool take_readings(struct executor *e, int state, struct readings *readings, struct err *err)
{
    struct readings_order order = {e->roles, e->supervisor,       e->scopes,
                                   state,    executor_monitor(e), &e->setup};
    bool taken = readings_take(&order, readings, err);
    if (!taken && err->kind != ERR_ABORTED)
        recorder_missing(e->parts.recorder, readings->missing, &e->setup);
    for (int i = 0; i < readings->count; i++)
        if (readings->limits[i]->quantity >= QUANTITY_RISE_TIME)
            executor_identify(e); /* a scope may have been opened for it */
    return taken;
}

static bool measure(struct executor *e, int state, enum verdict *found, struct err *err)
{
    const struct panel *panel = e->parts.job->panel;
    nanos frame =
        panel_has_frame_memory(panel) ? MEMORY_FRAME_TIME : timing_frame_time(&panel->video.timing);
    nanos settled = e->picture_changed + SETTLING_FRAMES * frame;
    nanos lag = readings_lag(e->roles, executor_monitor(e)->at.rails);
    struct readings readings;
    return climate_keep_until(e->parts.climate, MAX(settled, clock_now(e->parts.clock)) + lag,
                              err) &&
           take_readings(e, state, &readings, err) && executor_judge(e, &readings, found, err);
}

static bool set_climate(struct executor *e, struct climate climate, struct err *err)
{
    if (!climate_equal(climate, e->setup.climate) &&
        !climate_reach(e->parts.climate, climate, executor_is_powered(e), err))
        return false;
    e->setup.climate = climate;
    return true;
}

static bool ask(struct executor *e, const char *question, enum verdict *found, struct err *err)
{
    bool yes = false;
    if (!wait_for_answer(e->parts.waiting, question, executor_is_powered(e), &yes, err))
        return false;
    if (!yes)
        *found = VERDICT_FAIL;
    else if (monitor_is_lit(executor_monitor(e)))
        presence_hearing(e->parts.presence)->heard = true;
    return yes || fail(err, ERR_PANEL, "the operator answered no to \"%s\"", question);
}

static bool act(struct executor *e, const struct step *step, enum verdict *found, struct err *err)
{
    switch (step->kind) {
    case STEP_VOLT:
    case STEP_CURRENT:
        return set_supply(e, step, err);
    case STEP_PATTERN:
        return executor_set_pattern(e, step, err);
    case STEP_EXPECT:
        return expect_line(e, step, err);
    case STEP_MEASURE:
        return measure(e, step->index, found, err);
    case STEP_CHAMBER:
        return set_climate(e, step->climate, err);
    case STEP_PROBE:
        return executor_place(e, step, err);
    case STEP_LIGHT:
        return executor_light(e, step, found, err);
    default:
        return step->question ? ask(e, step->question, found, err)
                              : executor_ask_defects(e, found, err);
    }
}

/* With what a corner and a current came to, and the pattern that was next. */
static void record(struct executor *e, const struct step *step, nanos began)
{
    struct step done = *step;
    done.volts = step->kind == STEP_VOLT ? e->setup.volts[step->index] : 0;
    done.amps = step->kind == STEP_CURRENT ? e->setup.amps[step->index] : step->amps;
    done.next_pattern = false;
    g_autofree char *made = step->next_pattern || step->corner || done.amps != step->amps
                                ? step_format(e->parts.job->panel, &done)
                                : NULL;
    recorder_step(e->parts.recorder, made ? made : step->text, began, clock_now(e->parts.clock));
}

bool executor_action(struct executor *executor, const struct step *step, enum verdict *found,
                     struct err *err)
{
    if (!executor_await(executor, err))
        return false;
    executor_announce(executor, step);
    nanos began = clock_now(executor->parts.clock);
    bool theirs = executor_actor(executor, step) == BY_OPERATOR;
    if (!act(executor, step, found, err))
        return false;
    if (theirs) {
        handover_done(executor->parts.handover, step, &executor->setup);
        executor_after_change(executor);
        began = handover_asked_at(executor->parts.handover);
    }
    record(executor, step, began);
    executor_count_from_now(executor);
    return true;
}
