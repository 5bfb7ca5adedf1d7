/* The executor's life, and the steps that make an edge. */
#include "judge/check.h"
#include "judge/photometry.h"
#include "run/executor_state.h"

#define PROGRESS_INTERVAL (250 * MILLISECOND)

static void on_alarm(void *context, const struct err *err, bool hurry)
{
    struct executor *e = context;
    struct stop stop = {*err, .hurry = hurry};
    if (!atomic_exchange(&e->alarmed, true))
        e->alarm = stop;
    control_stop(e->parts.control, stop);
}

static void on_round(void *context)
{
    struct executor *e = context;
    struct err err;
    if (!store_healthy(e->parts.store, recorder_result(e->parts.recorder)->run, &err))
        control_stop(e->parts.control, (struct stop){err});
    if (clock_now(clock_real()) - e->progress_told >= PROGRESS_INTERVAL) {
        e->progress_told = clock_now(clock_real());
        notify_progress(e->parts.notifier,
                        progress_to_json(e->parts.progress, e->parts.job->slot->number, false));
    }
}

static bool on_wait(void *context, nanos time, bool shutting_down, struct err *err)
{
    struct executor *e = context;
    if (!shutting_down)
        return climate_keep_until(e->parts.climate, time, err);
    control_busy_until(e->parts.control, MAX(time, clock_now(e->parts.clock)));
    clock_sleep_until(e->parts.clock, time);
    return true;
}

void executor_before_change(struct executor *executor, const struct step *steps, int count)
{
    const struct panel *panel = executor->parts.job->panel;
    struct position next = executor_last_position(executor);
    supervisor_before_edge(executor->supervisor);
    for (const struct step *step = steps; step < steps + count; step++) {
        if (step->kind != STEP_PWM && step->kind != STEP_SET)
            continue;
        position_follow(&next, &executor->parts.job->adapter, step);
        for (int rail = 0; rail < panel->rail_count; rail++)
            if (panel->rails[rail].constant_current && setup_share(&next.setup, rail).lines)
                supervisor_before_dimming(executor->supervisor, 1U << rail);
    }
}

void executor_after_change(struct executor *executor)
{
    supervisor_after_edge(executor->supervisor, executor_monitor(executor), &executor->setup);
    executor_follow_warmth(executor);
}

/* With nobody there, the shutdown goes past the operator's edges, and they have not happened. */
static bool is_undone(const struct executor *e, const struct step *step)
{
    return handover_is_deserted(e->parts.handover) &&
           edge_actor(&e->parts.job->adapter, step) == BY_OPERATOR;
}

static void on_step(void *context, const struct step *step, nanos time, bool shutting_down)
{
    struct executor *e = context;
    if (is_undone(e, step))
        return;
    bool edge = monitor_is_edge(executor_monitor(e), step);
    if (edge && step->kind != STEP_READ)
        executor_before_change(e, step, 1);
    if ((edge || step->kind != STEP_PATTERN) &&
        edge_actor(&e->parts.job->adapter, step) != BY_BENCH &&
        !handover_is_deserted(e->parts.handover))
        handover_done(e->parts.handover, step, &e->setup);
    if (step->kind == STEP_POWER && !step->level)
        supervisor_unwatch(e->supervisor, step->rails);
    g_autofree char *made = step->text ? NULL : step_format(e->parts.job->panel, step);
    const char *text = made ? made : step->text;
    progress_set_step(e->parts.progress, text);
    notify_step(e->parts.notifier, step, text, timeline_at(e->parts.timeline, time), shutting_down);
}

static void on_edge(void *context, const struct step *step, nanos earliest, nanos latest)
{
    struct executor *e = context;
    const struct job *job = e->parts.job;
    if (is_undone(e, step))
        return;
    struct step ours = *step;
    ours.rails &= ~operator_rails(&job->adapter);
    if (handover_is_deserted(e->parts.handover))
        step = &ours;
    if (edge_actor(&job->adapter, step) != BY_BENCH)
        earliest = handover_asked_at(e->parts.handover);
    /* A power step's own text may name rails that were there already. */
    struct step done = *step;
    done.next_pattern = false;
    bool as_written = step->text && step->kind != STEP_POWER && !step->next_pattern;
    g_autofree char *made = as_written ? NULL : step_format(job->panel, &done);
    recorder_step(e->parts.recorder, made ? made : step->text, earliest, latest);
    e->last_edge = (struct span){earliest, latest};
    setup_follow(&e->setup, executor_monitor(e), &job->adapter, step);
    if (step->kind != STEP_READ)
        executor_after_change(e);
    if (step->kind == STEP_VIDEO || step->kind == STEP_POWER || step->kind == STEP_PATTERN ||
        step->kind == STEP_PWM)
        e->picture_changed = latest;
    if (step->kind == STEP_POWER)
        progress_set_rails(e->parts.progress, executor_monitor(e)->at.rails);
    if (step->kind == STEP_POWER && !step->level)
        presence_rails_off(e->parts.presence, job->panel, step->rails);
    if (step->kind == STEP_POWER && step->level)
        supervisor_watch(e->supervisor, executor_monitor(e)->at.rails);
}

static void on_rule(void *context, const struct observation *seen)
{
    struct executor *e = context;
    recorder_rule(e->parts.recorder, seen);
}

struct executor *executor_start(const struct run_parts *parts, struct roles *roles,
                                const struct setup *setup)
{
    struct executor *e = g_new(struct executor, 1);
    *e = (struct executor){*parts,
                           roles,
                           .scopes = scopes_new(roles),
                           .setup = *setup,
                           .believed_on = ~0U,
                           .bright_since = FOREVER,
                           .sightings = g_array_new(false, false, sizeof(struct sighting))};
    e->sequencer = sequencer_new(parts->job, roles, monitor_start_fresh(parts->job->panel),
                                 (struct sequencer_hooks){on_wait, on_step, on_edge, on_rule,
                                                          executor_hand_over_in_shutdown, e});
    /* Pulses and a frame memory do not outlast the power. */
    setup_follow(&e->setup, executor_monitor(e), &parts->job->adapter,
                 &(struct step){.kind = STEP_WAIT});
    if (!parts->job->keep_going)
        *recorder_link_history(parts->recorder) = (struct link_history){0};
    e->heartbeat = heartbeat_start(roles->failsafe, parts->control, parts->clock);
    e->supervisor =
        supervisor_start(roles, &e->setup, (struct supervisor_hooks){on_alarm, on_round, e});
    return e;
}

static void note_upset(struct executor *e, const struct stop *stop)
{
    if (!stop->hurry || stop->err.kind != ERR_BENCH)
        return;
    recorder_upset(e->parts.recorder, stop->err.text);
    e->upset = true;
}

/* Its pins have dropped at once, or have stuck while the supplies went off under them. */
static void note_lost_pins(struct executor *e, bool pins_safe)
{
    const struct pins_loss *loss = pins_loss(e->roles->pins);
    if (!loss->instrument)
        return;
    g_autofree char *cause =
        g_strdup_printf("%s, while it held gates or lines of the panel", loss->err.text);
    if (!e->upset)
        recorder_upset(e->parts.recorder, cause);
    if (pins_safe || loss->err.kind == ERR_GONE || loss->instrument->profile->kind != KIND_FTDI)
        return;
    g_autofree char *warning = g_strdup_printf(
        "If %s still does not answer once the supplies are off, it is reset, which opens all its "
        "gates at once.",
        loss->instrument->name);
    recorder_warn(e->parts.recorder, warning);
}

/* That outlasts the error, so that going on cannot make a pass of it. */
static void note_suspects(struct executor *e)
{
    foreach_rail(rail, meters_noted(e->roles->meters, MAYBE_SHORTED))
        recorder_doubt(e->parts.recorder, phrase("%s may have been shorted for a moment",
                                                 e->parts.job->panel->rails[rail].name)
                                              .text);
}

static void note_hidden_rails(struct executor *e)
{
    struct err doubt = {0};
    presence_doubt_hidden(e->parts.presence, e->parts.job->panel, &doubt);
    recorder_doubt(e->parts.recorder, doubt.text);
}

/* A good panel may need more than a current limit that the bench has made up. */
static void excuse_guessed_limit(const struct executor *e, struct err *err)
{
    rail_set overloaded = meters_noted(e->roles->meters, OVERLOADED);
    const struct rail *rails = e->parts.job->panel->rails;
    foreach_rail(rail, overloaded)
        if (!rails[rail].limit_guessed)
            return;
    if (!overloaded || err->kind != ERR_PANEL)
        return;
    const struct rail *rail = &rails[rail_set_first(overloaded)];
    err_set(err, ERR_LINK,
            "%s needs more than %s, which is only the bench's guess, so it may or may not be "
            "shorted; give it a 'current_limit'",
            rail->name, units_format(rail->current_limit, UNIT_AMPERE).text);
}

bool executor_finish(struct executor *executor, const struct stop *stop, bool *pins_safe,
                     struct err *err)
{
    bool hurry = stop->hurry;
    if (power_has_strayed(executor->roles->power) && stop->err.kind == ERR_BENCH)
        recorder_upset(executor->parts.recorder, stop->err.text);
    else if (executor_monitor(executor)->at.rails)
        note_upset(executor, stop);
    executor->watching_shutdown = stop->err.kind == ERR_NONE;
    if (!executor->watching_shutdown)
        supervisor_unwatch(executor->supervisor, ~0U);
    sequencer_assume_on(executor->sequencer, handover_maybe_on(executor->parts.handover));
    bool ok = sequencer_shut_down(executor->sequencer, hurry ? SHUTDOWN_HURRIED : SHUTDOWN_ORDERLY,
                                  pins_safe, err);
    supervisor_unwatch(executor->supervisor, ~0U);
    struct err later;
    ok &= handover_finish(executor->parts.handover, executor->roles->power, ok ? err : &later);
    progress_set_rails(executor->parts.progress, executor_monitor(executor)->at.rails);
    if (ok && executor->watching_shutdown && !executor->alarmed)
        supervisor_look_back(executor->supervisor);
    recorder_blind_time(executor->parts.recorder, supervisor_stop(executor->supervisor));
    if (ok && executor->watching_shutdown && executor->alarmed) {
        note_upset(executor, &executor->alarm);
        *err = executor->alarm.err;
        excuse_guessed_limit(executor, err);
        ok = false;
    }
    note_suspects(executor);
    if (stop->err.kind == ERR_NONE)
        note_hidden_rails(executor);
    note_lost_pins(executor, *pins_safe);
    heartbeat_stop(executor->heartbeat);
    g_free(executor->sequencer);
    g_array_unref(executor->sightings);
    g_free(executor->scopes);
    g_free(executor);
    return ok;
}

const struct monitor *executor_monitor(const struct executor *executor)
{
    return sequencer_monitor(executor->sequencer);
}

const struct setup *executor_setup(const struct executor *executor)
{
    return &executor->setup;
}

struct span executor_last_edge(const struct executor *executor)
{
    return executor->last_edge;
}

struct position executor_last_position(const struct executor *executor)
{
    return (struct position){*executor_monitor(executor), executor->setup};
}

struct position executor_position(struct executor *executor)
{
    return (struct position){*sequencer_monitor_now(executor->sequencer), executor->setup};
}

void executor_announce(struct executor *executor, const struct step *step)
{
    on_step(executor, step, clock_now(executor->parts.clock), false);
}

void executor_pass(struct executor *executor, const struct step *step)
{
    executor_announce(executor, step);
    sequencer_add_wait(executor->sequencer, step->time);
}

bool executor_await(struct executor *executor, struct err *err)
{
    return climate_keep_until(executor->parts.climate, sequencer_due(executor->sequencer), err);
}

void executor_count_from_now(struct executor *executor)
{
    sequencer_count_from_now(executor->sequencer);
}

static void identify(void *recorder, const struct device *device)
{
    recorder_instrument(recorder, device);
}

void executor_identify(struct executor *executor)
{
    devices_each(executor->roles->devices, identify, executor->parts.recorder);
}

static bool arm_scopes(struct executor *e, const struct plan *plan, rail_set rising,
                       struct err *err)
{
    foreach_rail(rail, rising) {
        if (!plan_arms_scope(plan, e->parts.job->panel, &e->parts.job->adapter, rail))
            continue;
        bool armed = scopes_arm(e->scopes, rail, &e->setup, err);
        executor_identify(e);
        if (!armed)
            return false;
    }
    return true;
}

bool executor_edge(struct executor *executor, const struct plan *plan, const struct step *steps,
                   int count, struct err *err)
{
    const struct monitor *monitor = executor_monitor(executor);
    bool may_disable = steps->kind == STEP_SET && !steps->level && monitor_is_lit(monitor) &&
                       monitor_is_edge(monitor, steps);
    /* Before a row of the operator's, the last look has been taken already. */
    bool ours = executor_actor(executor, steps) == BY_BENCH;
    bool going_dark = ours && (step_darkens(steps) || may_disable);
    rail_set rising = steps->level ? steps->rails & ~monitor->at.rails : 0;
    if ((going_dark && !executor_last_look(executor, err)) ||
        (ours && !executor_look_ahead(executor, steps, count, err)) ||
        !arm_scopes(executor, plan, rising, err) ||
        (rising && !executor_prove_power(executor, steps, err)))
        return false;
    if (!(steps->kind == STEP_READ ? executor_read(executor, steps, err)
                                   : sequencer_play(executor->sequencer, steps, count, err))) {
        if (sequencer_is_in_doubt(executor->sequencer))
            control_stop(executor->parts.control, (struct stop){*err, .hurry = true});
        else if (steps->kind == STEP_I2C) /* by hand, the panel stays on without an acknowledge */
            executor_after_change(executor);
        return false;
    }
    const struct err *missed = recorder_missed_rule(executor->parts.recorder);
    if (missed)
        *err = *missed;
    return !missed;
}

void executor_find_cause(struct executor *executor, struct stop *stop)
{
    struct err cause;
    if (!err_is_of_panel_or_link(&stop->err) && stop->err.kind != ERR_BENCH)
        return;
    if (!roles_check_pins(executor->roles, &cause)) {
        stop->err = cause;
        stop->hurry = true;
    } else if (!stop->hurry && !supervisor_look_again(executor->supervisor, &cause)) {
        *stop = (struct stop){cause, .hurry = !instrument_is_lost(&cause)};
    } else if (stop->err.kind == ERR_PANEL && !executor_believes_meters(executor, &cause)) {
        stop->err = cause;
    }
    excuse_guessed_limit(executor, &stop->err);
}
