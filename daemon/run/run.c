#include "run/run.h"

#include "base/log.h"
#include "base/member.h"
#include "run/attempt.h"
#include "run/restart.h"

#include <sched.h>
#include <sys/resource.h>

enum { MAX_INTERRUPTIONS = 10, REAL_TIME_PRIORITY = 10 };
static const nanos reconnect_delays[] = {2 * SECOND, 5 * SECOND, 15 * SECOND, 40 * SECOND, MINUTE};

struct run {
    struct job *job;
    struct run_parts parts;
    struct attempt_config attempts;
    struct attempt last_attempt;
    bool was_ready; /* the bench, at any attempt */
};

static struct run *assemble(const struct run_services *services, struct job *job,
                            struct result *result, const struct checkpoint *start)
{
    struct run *run = g_new0(struct run, 1);
    struct run_parts *p = &run->parts;
    run->job = job;
    *p = (struct run_parts){job, services->clock, services->store};
    p->control = control_new(p->clock);
    p->timeline = timeline_new(p->clock);
    p->presence = presence_new();
    p->notifier = notifier_new(services->listener, job->slot->number);
    p->progress = progress_new(job, *result->serial ? result->serial : NULL, p->timeline, p->clock);
    p->recorder =
        recorder_new(&(struct recorder_config){job, p->store, p->clock, p->timeline, p->presence,
                                               p->control, p->notifier, p->progress},
                     result);
    p->waiting = waiting_new(p->control, p->recorder, p->notifier, p->progress, p->clock,
                             services->unattended);
    p->climate =
        climate_new(services->chamber, p->control, p->waiting, p->recorder, p->notifier, p->clock);
    p->handover = handover_new(job, p->waiting, p->recorder, p->clock, services->operator_listener);
    run->attempts = (struct attempt_config){p, services->instruments, interpreter_new(p, start),
                                            job_is_manual(job) ? manual_new(p) : NULL};
    return run;
}

static struct checkpoint first_checkpoint(const struct job *job)
{
    return (struct checkpoint){.cursor.plan = job->plan, .setup = job_start(job).setup};
}

struct run *run_new(const struct run_services *services, struct job *job, const char *serial)
{
    struct checkpoint start = first_checkpoint(job);
    return assemble(services, job, outcome_open(job, serial, services->is_virtual), &start);
}

static bool find_latest(void *latest, const struct stored_reading *reading)
{
    *(nanos *)latest = MAX(*(nanos *)latest, reading->time);
    return true;
}

/* When the run was last under test. A crash may have lost the last saves, but not the readings. */
static bool find_interruption(struct store *store, const struct result *result, nanos *time,
                              struct err *err)
{
    *time = result->checkpoint.time;
    return !result->crashed || store_each_reading(store, result->run, find_latest, time, err);
}

struct run *run_restore(const struct run_services *services, struct job *job, struct result *result,
                        struct err *err)
{
    const struct resume_point *point = &result->checkpoint;
    struct checkpoint start = first_checkpoint(job);
    nanos interrupted = 0;
    bool fits =
        checkpoint_read(&start, point, job) && result->rules.count == job->panel->rule_count;
    if (!fits)
        err_set(err, ERR_INPUT, "its checkpoint does not fit its sequence and its slot");
    if (!fits || !find_interruption(services->store, result, &interrupted, err)) {
        result_free(result);
        job_free(job);
        return NULL;
    }

    /* Only the date spans two daemons. If it was set meanwhile, just the gap's length is off. */
    nanos away = CLAMP((g_get_real_time() - point->date_us) * MICROSECOND, 0, 24 * HOUR * 3650);
    const char *reason = result->reason;
    outcome_reopen(result);
    struct run *run = assemble(services, job, result, &start);
    timeline_restore(run->parts.timeline, interrupted + away, start.tested);
    recorder_interrupt(run->parts.recorder, reason, interrupted);
    if (point->fitted)
        presence_shown(run->parts.presence);
    return run;
}

void run_free(struct run *run)
{
    if (!run)
        return;
    struct run_parts *p = &run->parts;
    manual_free(run->attempts.manual);
    climate_free(p->climate);
    interpreter_free(run->attempts.interpreter);
    void *plain[] = {p->handover, p->waiting, p->notifier, p->presence, p->timeline};
    for (size_t i = 0; i < G_N_ELEMENTS(plain); i++)
        g_free(plain[i]);
    recorder_free(p->recorder);
    progress_free(p->progress);
    control_free(p->control);
    job_free(run->job);
    g_free(run);
}

bool run_register(struct run *run, int64_t lot, const json_t *findings, struct err *err)
{
    /* What is not covered has a list of its own. */
    foreach_in(finding, run_number(run) ? NULL : findings)
        if (!member_is(finding, "rule", RULE_NOT_COVERED))
            recorder_warn(run->parts.recorder, member_text(finding, "text"));
    if (!(run_number(run) ? store_reclaim(run->parts.store, run_number(run), err)
                          : recorder_begin(run->parts.recorder, lot, err)))
        return false;
    notifier_set_run(run->parts.notifier, run_number(run));
    progress_set_run(run->parts.progress, run_number(run));
    return true;
}

void run_abandon(struct run *run, const struct err *cause)
{
    recorder_end(run->parts.recorder, (struct ending){*cause});
}

struct climate run_first_climate(const struct run *run)
{
    return interpreter_checkpoint(run->attempts.interpreter)->setup.climate;
}

void run_reserve_chamber(struct run *run)
{
    if (run->job->plan && plan_has(run->job->plan, STEP_CHAMBER))
        climate_reserve(run->parts.climate, run_first_climate(run));
}

/* Only where the service's limits grant it, as the shipped unit's do. */
static void raise_priority(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_RTPRIO, &limit) == 0 && limit.rlim_cur >= REAL_TIME_PRIORITY)
        pthread_setschedparam(pthread_self(), SCHED_FIFO,
                              &(struct sched_param){REAL_TIME_PRIORITY});
}

void run_begin(struct run *run)
{
    timeline_start(run->parts.timeline);
    interpreter_settle_stored(run->attempts.interpreter);
    recorder_save(run->parts.recorder);
    if (run->parts.clock == clock_real())
        raise_priority();
    log_run(LOG_INFO, run_number(run), run->job->slot->number, "%s %s starts",
            run->job->panel->name, run->job->sequence);
}

/* Only a failure of the panel alone, after which all is off and as it should be. */
static bool may_start_afresh(const struct run *run, struct recovery recovery)
{
    const struct run_parts *p = &run->parts;
    const struct attempt *last = &run->last_attempt;
    return recovery.counted && err_is_of_panel_or_link(&last->stop.err) && !last->shorted &&
           !last->bad_ending && last->left == LEFT_OFF && !last->lost_gates &&
           !recorder_missed_rule(p->recorder) && !handover_is_deserted(p->handover) &&
           !(recovery.skips_climates && climate_is_shared(p->climate));
}

/* With --keep-going: counts the cycle that failed, and keeps the panel off until the next. */
static bool recover(struct run *run)
{
    const struct run_parts *p = &run->parts;
    struct err *cause = &run->last_attempt.stop.err;
    struct recovery recovery = interpreter_settle(run->attempts.interpreter, cause);
    run->attempts.in_climate = false;
    if (!may_start_afresh(run, recovery))
        return false;
    interpreter_rewind(run->attempts.interpreter);
    control_forget_failure(p->control);
    presence_forget(p->presence);
    progress_set_state(p->progress, RUN_RUNNING);
    progress_set_step(p->progress, "off after a failed cycle");
    bool rested =
        control_goes_on(p->control, cause) && climate_keep_until(p->climate, recovery.due, cause);
    run->attempts.in_climate = rested && !recovery.skips_climates;
    return rested;
}

static void try_cycles(struct run *run)
{
    do {
        run->last_attempt = attempt_run(&run->attempts);
        run->was_ready |= run->last_attempt.ready;
        if (run->last_attempt.left != LEFT_AS_FOUND)
            recorder_unsafe(run->parts.recorder, run->last_attempt.left == LEFT_UNSAFE);
    } while (recover(run));
}

/* False if somebody has asked for the run's end meanwhile. */
static bool wait_to_reconnect(struct run *run, nanos delay)
{
    const struct run_parts *p = &run->parts;
    struct err *cause = &run->last_attempt.stop.err;
    delay = MAX(delay, restart_longest_gap(run->job->panel, run->job->waived));
    recorder_interrupt(p->recorder, cause->text, timeline_now(p->timeline));
    climate_suspend(p->climate);
    progress_set_state(p->progress, RUN_RECONNECTING);
    notify_note(p->notifier, "%s; reconnecting in %s", cause->text, units_format_time(delay).text);
    control_forget_loss(p->control);
    return wait_until(p->waiting, clock_now(p->clock) + delay, cause);
}

static bool worth_reconnecting(const struct run *run)
{
    const struct run_parts *p = &run->parts;
    const struct interpreter *interpreter = run->attempts.interpreter;
    const struct err *cause = &run->last_attempt.stop.err;
    /* An instrument that is only half back may fail in other ways. */
    bool still_away = recorder_is_interrupted(p->recorder) && cause->kind == ERR_BENCH;
    /* Going back would take the lot's other runs through a climate again. */
    bool holds_others_up =
        interpreter_has_changed_climate(interpreter) && climate_is_shared(p->climate);
    return (instrument_is_lost(cause) || still_away) && !run->last_attempt.steps_done &&
           !run->last_attempt.lost_gates && !interpreter_has_failed(interpreter) &&
           !recorder_missed_rule(p->recorder) && !holds_others_up &&
           !handover_is_deserted(p->handover);
}

static void try_until_done(struct run *run)
{
    try_cycles(run);
    /* A bench that was never there is not waited for, and a short run is quicker done again. */
    if (!run->was_ready || job_is_manual(run->job) || !plan_is_long(run->job->plan))
        return;
    size_t tries = 0;
    for (int interruptions = 0; worth_reconnecting(run); tries++) {
        if (!recorder_is_interrupted(run->parts.recorder)) {
            tries = 0;
            interruptions++;
        }
        if (interruptions > MAX_INTERRUPTIONS || tries == G_N_ELEMENTS(reconnect_delays) ||
            !wait_to_reconnect(run, reconnect_delays[tries]))
            return;
        try_cycles(run);
    }
}

struct aftermath run_play(struct run *run, const struct err *obstacle, struct aftermath found)
{
    recorder_unsafe(run->parts.recorder, found.unsafe);
    recorder_left(run->parts.recorder, found.left);
    if (obstacle)
        run->last_attempt.stop.err = *obstacle;
    else if (handover_clear_slot(run->parts.handover, found.left, &run->last_attempt.stop.err))
        try_until_done(run);
    struct err err;
    if (!climate_leave(run->parts.climate, &err))
        attempt_add_late_fault(&run->attempts, &run->last_attempt, &err);
    const struct resume_point *point = &recorder_result(run->parts.recorder)->checkpoint;
    return (struct aftermath){point->unsafe, point->left};
}

void run_end(struct run *run)
{
    const struct run_parts *p = &run->parts;
    struct manual *manual = run->attempts.manual;
    struct ending ending = {run->last_attempt.stop.err,
                            interpreter_cursor(run->attempts.interpreter)};
    struct stop asked = {0};
    ending.interrupted = control_is_stopping(p->control, &asked) && asked.interrupted &&
                         ending.cause.kind == ERR_ABORTED;
    if (asked.voids && ending.cause.kind == ERR_NONE)
        ending.cause = asked.err;
    if (manual && ending.cause.kind == ERR_NONE)
        ending.cause = manual_wrong_reply(manual);
    ending.shorted = run->last_attempt.shorted;
    ending.gave_up = interpreter_has_given_up(run->attempts.interpreter);
    interpreter_end(run->attempts.interpreter, &ending.cause);
    control_busy_until(p->control, FOREVER);
    recorder_end(p->recorder, ending);

    const struct result *result = recorder_result(p->recorder);
    log_run(result->verdict == VERDICT_ERROR ? LOG_WARNING : LOG_INFO, result->run,
            run->job->slot->number, "%s%s%s", result_verdict_name(result),
            *result->reason ? ": " : "", result->reason);
    if (manual)
        manual_close(manual, result);
    progress_end(p->progress, result);
    notify_finished(p->notifier, result);
}

int64_t run_number(const struct run *run)
{
    return recorder_result(run->parts.recorder)->run;
}

const struct job *run_job(const struct run *run)
{
    return run->job;
}

void run_stop(struct run *run, struct stop stop)
{
    control_stop(run->parts.control, stop);
}

bool run_answer(struct run *run, bool yes)
{
    return waiting_answer(run->parts.waiting, yes);
}

bool run_takes_defects(struct run *run)
{
    return waiting_takes_defects(run->parts.waiting);
}

json_t *run_enter_defect(struct run *run, const char *line, struct err *err)
{
    return waiting_enter_defect(run->parts.waiting, line, err);
}

bool run_submit(struct run *run, const struct request *request, int64_t ticket,
                struct findings *findings, struct err *err)
{
    return manual_submit(run->attempts.manual, request, ticket, findings, err);
}

bool run_has_ended(struct run *run)
{
    return progress_has_ended(run->parts.progress);
}

bool run_is_stuck(const struct run *run)
{
    return control_is_stuck(run->parts.control);
}

json_t *run_status(struct run *run, int slot, bool unsafe)
{
    return progress_to_json(run ? run->parts.progress : NULL, slot, unsafe);
}
