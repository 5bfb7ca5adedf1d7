#include "run/attempt.h"

#include "run/deadman.h"
#include "slot/switch_off.h"

/* A panel that did not answer is not to blame if the bench then turns out to be at fault. */
void attempt_add_late_fault(const struct attempt_config *config, struct attempt *attempt,
                            const struct err *late)
{
    struct stop *stop = &attempt->stop;
    attempt->bad_ending = true;
    bool only_silent = err_is_of_panel_or_link(&stop->err) && !stop->hurry &&
                       !interpreter_has_failed(config->interpreter) && late->kind != ERR_ABORTED;
    if (stop->err.kind == ERR_NONE || only_silent) {
        stop->err = *late;
        err_wrap(&stop->err, "while shutting down");
        attempt->steps_done = true;
    } else if (!instrument_is_lost(&stop->err) && late->kind != ERR_ABORTED) {
        g_autofree char *text = g_strconcat("While shutting down: ", late->text, NULL);
        recorder_warn(config->parts->recorder, text);
    }
}

static bool return_to_checkpoint(const struct attempt_config *config, struct executor *executor,
                                 struct err *err)
{
    const struct run_parts *parts = config->parts;
    const struct checkpoint *checkpoint = interpreter_checkpoint(config->interpreter);
    if (!executor_check_operator(executor, err) || !executor_prepare_light(executor, err) ||
        (!config->in_climate && !climate_enter(parts->climate, checkpoint->setup.climate, err)) ||
        !interpreter_return(config->interpreter, executor, err))
        return false;

    timeline_test_from(parts->timeline, checkpoint->tested);
    if (recorder_is_interrupted(parts->recorder)) {
        recorder_end_interruption(parts->recorder);
        notify_note(parts->notifier, "resumed after %s under test",
                    units_format_time(checkpoint->tested).text);
    }
    if (recorder_result(parts->recorder)->cycles.failed)
        recorder_save_if_due(parts->recorder, 0); /* a large map has thousands of fresh starts */
    else
        recorder_save(parts->recorder);
    return true;
}

/* A stop that somebody has asked for is the cause, whatever the step made of it. */
static struct stop play(const struct attempt_config *config, struct executor *executor)
{
    struct stop stop = {0};
    bool returned = return_to_checkpoint(config, executor, &stop.err);
    if (returned && config->manual)
        return manual_serve(config->manual, config->interpreter, executor);
    if (returned && interpreter_play_job(config->interpreter, executor, &stop.err))
        stop = (struct stop){0};
    control_is_stopping(config->parts->control, &stop);
    return stop;
}

static void store_suspicion(const struct attempt_config *config, const struct attempt *attempt)
{
    interpreter_suspect(config->interpreter, &attempt->stop.err);
    interpreter_secure(config->interpreter);
}

/* False if a rail or a line may have been left on. */
static bool play_and_shut_down(const struct attempt_config *config, struct roles *roles,
                               const struct setup *setup, struct attempt *attempt)
{
    const struct run_parts *parts = config->parts;
    struct executor *executor = executor_start(parts, roles, setup);
    progress_set_state(parts->progress, RUN_RUNNING);
    control_calls_off(parts->control, devices_errands(roles->devices));
    attempt->stop = play(config, executor);
    errands_heed(devices_errands(roles->devices), NULL, NULL);
    control_busy_until(parts->control, clock_now(parts->clock));
    if (!attempt->stop.hurry)
        interpreter_suspect(config->interpreter, &attempt->stop.err);
    executor_find_cause(executor, &attempt->stop);
    /* A rail that is wrong must not wait for the disk. */
    bool hurry = attempt->stop.hurry;
    if (!hurry)
        store_suspicion(config, attempt);

    progress_set_state(parts->progress, RUN_STOPPING);
    bool pins_safe = true;
    struct err late;
    if (!executor_finish(executor, &attempt->stop, &pins_safe, &late))
        attempt_add_late_fault(config, attempt, &late);
    else if (attempt->stop.err.kind == ERR_NONE && recorder_missed_rule(parts->recorder))
        attempt_add_late_fault(config, attempt, recorder_missed_rule(parts->recorder));
    if (hurry)
        store_suspicion(config, attempt);
    /* An alarm while the shutdown waited for the operator. */
    struct stop alarm = {0};
    if (!attempt->stop.hurry && control_is_stopping(parts->control, &alarm) &&
        alarm.err.kind == ERR_PANEL && attempt->stop.err.kind != ERR_PANEL)
        attempt->stop = alarm;
    const struct instrument *lost = pins_loss(roles->pins)->instrument;
    attempt->lost_gates = lost && lost != roles->adapter->fpga;
    attempt->shorted = meters_saw_short(roles->meters);
    timeline_pause_test(parts->timeline);
    return pins_safe;
}

static void identify(void *recorder, const struct device *device)
{
    recorder_instrument(recorder, device);
}

static bool get_ready(const struct run_parts *parts, struct roles *roles, const struct setup *setup,
                      struct err *err)
{
    bool opened = roles_open(roles, err);
    devices_each(roles->devices, identify, parts->recorder);
    struct deadman_program program;
    return opened && roles_prepare(roles, setup->screen, err) &&
           deadman_program_for(parts->job, &program, err) &&
           failsafe_arm(roles->failsafe, &program, err);
}

/* A supply that was away for a moment, unnoticed behind its gates, has to be opened again. */
static bool switch_off_anew(const struct attempt_config *config)
{
    const struct slot *slot = config->parts->job->slot;
    struct err unused;
    clock_sleep(config->parts->clock, SECOND); /* for a lot's other runs to let go of it too */
    bool fired = switch_off_by_deadman(config->instruments, slot, &unused);
    return switch_off_supplies(config->instruments, slot, 1, NULL, &unused) && fired;
}

struct attempt attempt_run(const struct attempt_config *config)
{
    const struct run_parts *parts = config->parts;
    const struct job *job = parts->job;
    struct setup setup = interpreter_checkpoint(config->interpreter)->setup;
    struct attempt attempt = {0};
    recorder_missing(parts->recorder, NULL, &setup);
    if (!control_goes_on(parts->control, &attempt.stop.err))
        return attempt;

    struct roles roles = roles_new(config->instruments, job->panel, &job->adapter, setup.volts);
    power_start_at(roles.power, setup.amps);
    attempt.ready = get_ready(parts, &roles, &setup, &attempt.stop.err);
    bool pins_safe = !attempt.ready || play_and_shut_down(config, &roles, &setup, &attempt);

    control_busy_until(parts->control, clock_now(parts->clock));
    struct err err;
    bool closed = roles_close(&roles, pins_safe, &err) ||
                  (pins_safe && instrument_is_lost(&err) && switch_off_anew(config));
    if (!closed)
        attempt_add_late_fault(config, &attempt, &err);
    if (!closed || !pins_safe)
        attempt.left = LEFT_UNSAFE;
    else if (attempt.ready)
        attempt.left = LEFT_OFF;
    return attempt;
}
