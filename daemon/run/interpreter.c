#include "judge/frame.h"
#include "run/interpreter_state.h"

/* A batch cannot be aborted, and during video each packet may take a frame. */
enum { MAX_BATCH = 64 };
/* In all, with a rail on. */
#define LONGEST_WAITS_AFTER_FAILURE (10 * MINUTE)

/* One walk through one plan. */
struct walk {
    struct interpreter *interpreter;
    const struct run_parts *parts;
    struct executor *executor;
    struct cursor *cursor;
    bool returning; /* the plan is a loop's `resume` */
    enum verdict found;
    struct wait_watch watch;
    int handed_over; /* the steps before this index have been asked of the operator */
};

struct interpreter *interpreter_new(const struct run_parts *parts, const struct checkpoint *start)
{
    struct interpreter *interpreter = g_new(struct interpreter, 1);
    *interpreter = (struct interpreter){*parts, scoring_new(parts), *start};
    recorder_checkpoint(parts->recorder, start);
    const struct result *result = recorder_result(parts->recorder);
    progress_set_cycles(parts->progress, &result->cycles);
    /* A run that is resumed may have failed a reading outside its cycles. */
    interpreter->failures = result_count_measurements(result, VERDICT_FAIL) &&
                            !result->cycles.failed && !*result->checkpoint.failing;
    struct err never; /* one plan is within the limit */
    if (parts->job->plan && !result->sweeps.count &&
        !scoring_list_points(interpreter->scoring, parts->job->plan, &never))
        g_assert_not_reached();
    return interpreter;
}

void interpreter_free(struct interpreter *interpreter)
{
    g_free(interpreter->scoring);
    g_free(interpreter);
}

void interpreter_mark(struct interpreter *interpreter, const struct cursor *cursor,
                      const struct setup *setup, nanos now)
{
    interpreter->checkpoint =
        (struct checkpoint){*cursor, *setup, now, timeline_tested(interpreter->parts.timeline)};
    recorder_checkpoint(interpreter->parts.recorder, &interpreter->checkpoint);
}

static const struct step *step_at(const struct cursor *cursor)
{
    return &cursor->plan->steps[cursor->index];
}

static bool is_in_job(const struct walk *w)
{
    return w->cursor == &w->interpreter->cursor;
}

static int carrying_depth(const struct walk *w)
{
    return interpreter_carrying_depth(&w->interpreter->cursor);
}

static nanos time_waited_on(const struct walk *w, const struct step *step)
{
    bool counts = w->interpreter->failures && executor_monitor(w->executor)->at.rails;
    return counts && step->kind == STEP_WAIT ? step->time : 0;
}

/* In a sweep, a loop that only acts, such as a ramp, is part of the point. */
static bool is_long_test(const struct plan *plan, const struct step *loop)
{
    return !loop->is_point &&
           (!loop->point || !loop->count || loop->period || plan_loop_judges(plan, loop));
}

/*
 * What follows a failed reading. The panel goes on through quick steps, so that a qualification
 * fills its table and a sweep its curve, and through no long test. Stopping ends the cycle that the
 * failure was in if its loop carries on, and else the run.
 */
static bool stops_for_failure(const struct walk *w, const struct step *step)
{
    const struct cursor *cursor = w->cursor;
    if (!w->interpreter->failures || job_is_manual(w->parts->job))
        return false;
    if (w->returning)
        return (w->interpreter->failures >> carrying_depth(w)) & 1;
    if (step->kind == STEP_REPEAT)
        return is_long_test(cursor->plan, step);
    return (cursor->depth && is_long_test(cursor->plan, cursor_loop(cursor, cursor->depth))) ||
           step->kind == STEP_CHAMBER ||
           w->interpreter->waited_on + time_waited_on(w, step) > LONGEST_WAITS_AFTER_FAILURE;
}

static bool worth_going_on(const struct walk *w, struct err *err)
{
    struct interpreter *interpreter = w->interpreter;
    if (!stops_for_failure(w, step_at(w->cursor)))
        return true;
    interpreter->gave_up = !w->returning;
    if (!(interpreter->failures & 1) ||
        !result_count_measurements(recorder_result(w->parts->recorder), VERDICT_FAIL))
        return fail(err, ERR_PANEL, "%s", scoring_reason(interpreter->scoring));
    g_autofree char *text = measurement_sentence(result_worst(recorder_result(w->parts->recorder)));
    return fail(err, ERR_PANEL, "%s", text);
}

static bool play_repeat(struct walk *w, struct err *err)
{
    const struct step *loop = step_at(w->cursor);
    if (!executor_await(w->executor, err) || !climate_check(w->parts->climate, err))
        return false;
    nanos now = clock_now(w->parts->clock);
    cursor_arrive(w->cursor, now);
    if (cursor_in_first_cycle(w->cursor))
        executor_announce(w->executor, loop);
    if (is_in_job(w) && (loop->resume || connector_is_off(executor_monitor(w->executor)->at)))
        interpreter_mark(w->interpreter, w->cursor, executor_setup(w->executor), now);
    if (!w->returning && !cursor_is_done(w->cursor, now))
        scoring_begin_cycle(w->interpreter->scoring, w->cursor);
    cursor_decide(w->cursor, now);
    return true;
}

/* A cycle is counted together with the checkpoint after it, so that no crash comes between. */
static bool play_end(struct walk *w, struct err *err)
{
    if (!executor_await(w->executor, err))
        return false;
    struct cursor next = *w->cursor;
    nanos now = clock_now(w->parts->clock);
    nanos due = cursor_come_round(&next, now);
    if (due > now) {
        progress_set_step(w->parts->progress, step_at(&next)->text);
        if (!climate_keep_until(w->parts->climate, due, err))
            return false;
        executor_count_from_now(w->executor);
    }
    if (!w->returning)
        scoring_end_cycle(w->interpreter->scoring, w->cursor);
    *w->cursor = next;
    if (step_at(w->cursor)->carries_on) {
        interpreter_mark(w->interpreter, w->cursor, executor_setup(w->executor),
                         clock_now(w->parts->clock));
        interpreter_clear_failures(w->interpreter, w->cursor->depth);
    }
    w->handed_over = 0;
    return true;
}

/* A resume sequence belongs to no point, but what fails in it fails the cycle that it leads to. */
static void score(struct walk *w, enum verdict verdict, const char *reason)
{
    struct interpreter *interpreter = w->interpreter;
    w->found = MAX(w->found, verdict);
    scoring_judged(interpreter->scoring, w->returning ? &(struct cursor){0} : w->cursor, verdict,
                   reason);
    if (verdict != VERDICT_FAIL)
        return;
    int depth = carrying_depth(w);
    interpreter->failures |= 1U << depth;
    if (depth && !w->returning && cursor_loop(w->cursor, depth)->counted) {
        scoring_accuse(interpreter->scoring, depth, scoring_reason(interpreter->scoring));
        scoring_secure(interpreter->scoring);
    }
}

/* By hand each packet goes by itself, so that a failure names the one. */
static int batch_size(const struct walk *w)
{
    const struct step *steps = step_at(w->cursor);
    int most = job_is_manual(w->parts->job)
                   ? 1
                   : MIN(w->cursor->plan->count - w->cursor->index, MAX_BATCH);
    if (w->handed_over > w->cursor->index)
        most = MIN(most, w->handed_over - w->cursor->index);
    int count = 1;
    while (steps->kind == STEP_WRITE && count < most && steps[count].kind == STEP_WRITE)
        count++;
    return count;
}

static bool play_edge(struct walk *w, const struct step *step, struct err *err)
{
    int count = batch_size(w);
    if (step->level && step->rails && !executor_monitor(w->executor)->at.rails && carrying_depth(w))
        presence_forget(w->parts->presence);
    if (!executor_edge(w->executor, w->cursor->plan, step, count, err))
        return false;
    struct swept_wait wait = wait_watch_edge(&w->watch, step, executor_last_edge(w->executor));
    if (wait.step && !w->returning)
        scoring_waited(w->interpreter->scoring, wait);
    if (step->expected)
        score(w, VERDICT_PASS, NULL);
    w->cursor->index += count;
    return true;
}

static bool play_action(struct walk *w, const struct step *step, struct err *err)
{
    enum verdict found = VERDICT_NONE;
    bool done = executor_action(w->executor, step, &found, err);
    if (done && (step->kind == STEP_EXPECT || step->kind == STEP_ASK))
        found = MAX(found, VERDICT_PASS);
    if (found != VERDICT_NONE || (done && step_judges(step)))
        score(w, found, !done && step->kind == STEP_ASK ? err->text : NULL);
    if (!done || !worth_going_on(w, err))
        return false;
    w->cursor->index++;
    return true;
}

static bool hand_over(struct walk *w, struct err *err)
{
    int index = w->cursor->index;
    int length = 0;
    if (index < w->handed_over)
        return true;
    bool done = executor_hand_over(w->executor, step_at(w->cursor), w->cursor->plan->count - index,
                                   &length, err);
    w->handed_over = index + length;
    return done;
}

/* Writes the frame memory, if it has to hold its picture before `next`. */
static bool play_due_frame(struct walk *w, const struct step *next, struct err *err)
{
    struct step write;
    if (!frame_is_due(executor_monitor(w->executor), executor_setup(w->executor), next, &write))
        return true;
    enum actor actor = executor_actor(w->executor, &write);
    bool to_ask = actor_is_operator(actor) && w->cursor->index >= w->handed_over;
    int length = 0;
    return actor == LEFT_OUT ||
           ((!to_ask || executor_hand_over(w->executor, &write, 1, &length, err)) &&
            executor_edge(w->executor, w->cursor->plan, &write, 1, err));
}

static bool play_step(struct walk *w, struct err *err)
{
    struct interpreter *interpreter = w->interpreter;
    const struct step *step = step_at(w->cursor);
    if (!worth_going_on(w, err) || !play_due_frame(w, step, err))
        return false;
    const struct job *job = w->parts->job;
    bool repeat = frame_is_repeat(&job->adapter, executor_monitor(w->executor),
                                  executor_setup(w->executor), step, job_is_manual(job));
    enum actor actor = executor_actor(w->executor, step);
    if (repeat || actor == LEFT_OUT) {
        w->cursor->index++;
        return true;
    }
    if (actor_is_operator(actor) && !hand_over(w, err))
        return false;
    struct step chosen;
    if (step->next_pattern) {
        interpreter->next_pattern =
            pattern_after(w->parts->job->adapter.patterns, interpreter->next_pattern);
        chosen = *step;
        chosen.screen = screen_of(interpreter->next_pattern);
        step = &chosen;
    }
    if (monitor_is_edge(executor_monitor(w->executor), step))
        return play_edge(w, step, err);
    wait_watch_pass(&w->watch, step_at(w->cursor));
    switch (step->kind) {
    case STEP_REPEAT:
        return play_repeat(w, err);
    case STEP_END:
        return play_end(w, err);
    case STEP_WAIT:
    case STEP_POWER: /* these five find the connector as they want it */
    case STEP_SET:
    case STEP_PWM:
    case STEP_LINK:
    case STEP_VIDEO:
        interpreter->waited_on += time_waited_on(w, step);
        executor_pass(w->executor, step);
        w->cursor->index++;
        return true;
    default:
        return play_action(w, step, err);
    }
}

/* By hand, the replies at each point of a sweep are what the engineer is waiting for. */
static bool is_routine(const struct walk *w)
{
    if (w->returning && w->interpreter->recovering)
        return true;
    return !cursor_in_first_cycle(w->cursor) ||
           (!job_is_manual(w->parts->job) && cursor_in_later_point(w->cursor));
}

static bool follows_wait(const struct cursor *cursor)
{
    return cursor->index > 0 && step_at(cursor)[-1].kind == STEP_WAIT &&
           step_at(cursor)->kind != STEP_WAIT;
}

static bool play_to_end(struct walk *w, struct err *err)
{
    bool ok = true;
    recorder_follow(w->parts->recorder, w->cursor);
    while (ok && w->cursor->index < w->cursor->plan->count) {
        notifier_set_quiet(w->parts->notifier, is_routine(w));
        scoring_move_to(w->interpreter->scoring, w->returning ? NULL : step_at(w->cursor)->point);
        /* A wait goes by only as the next step begins, and the progress stays with it until then.
         */
        if (is_in_job(w) && !follows_wait(w->cursor))
            progress_set_cursor(w->parts->progress, w->cursor);
        ok = control_goes_on(w->parts->control, err) && play_step(w, err) &&
             (w->cursor->index != w->handed_over || executor_check_operator(w->executor, err));
    }
    notifier_set_quiet(w->parts->notifier, false);
    recorder_follow(w->parts->recorder, NULL);
    scoring_move_to(w->interpreter->scoring, NULL);
    return ok && executor_await(w->executor, err);
}

bool interpreter_return(struct interpreter *interpreter, struct executor *executor, struct err *err)
{
    const struct cursor *head = &interpreter->checkpoint.cursor;
    struct cursor cursor = {.plan = head->depth ? step_at(head)->resume : NULL};
    if (interpreter->parts.job->keep_going)
        interpreter_rewind(interpreter);
    struct walk walk = {interpreter, &interpreter->parts, executor, &cursor, .returning = true};
    bool ok = !cursor.plan || play_to_end(&walk, err);
    interpreter->recovering = false;
    return ok;
}

bool interpreter_play_job(struct interpreter *interpreter, struct executor *executor,
                          struct err *err)
{
    interpreter_rewind(interpreter);
    progress_set_cursor(interpreter->parts.progress, &interpreter->cursor);
    struct walk walk = {interpreter, &interpreter->parts, executor, &interpreter->cursor};
    return play_to_end(&walk, err) && executor_last_look(executor, err);
}

bool interpreter_play_steps(struct interpreter *interpreter, struct executor *executor,
                            const struct plan *plan, enum verdict *found, struct err *err)
{
    struct cursor cursor = {.plan = plan};
    struct walk walk = {interpreter, &interpreter->parts, executor, &cursor, .found = VERDICT_PASS};
    if (!scoring_list_points(interpreter->scoring, plan, err))
        return false;
    executor_count_from_now(executor);
    bool ok = play_to_end(&walk, err) && play_due_frame(&walk, NULL, err) &&
              executor_last_look(executor, err);
    if (!ok)
        scoring_stopped(interpreter->scoring, &cursor, err);
    *found = walk.found;
    return ok;
}

void interpreter_rewind(struct interpreter *interpreter)
{
    interpreter->cursor =
        checkpoint_cursor(&interpreter->checkpoint, clock_now(interpreter->parts.clock));
    interpreter->gave_up = false;
}

void interpreter_end(struct interpreter *interpreter, const struct err *cause)
{
    if (!interpreter->gave_up)
        scoring_stopped(interpreter->scoring, &interpreter->cursor, cause);
}

const struct checkpoint *interpreter_checkpoint(const struct interpreter *interpreter)
{
    return &interpreter->checkpoint;
}

const struct cursor *interpreter_cursor(const struct interpreter *interpreter)
{
    return &interpreter->cursor;
}

bool interpreter_has_failed(const struct interpreter *interpreter)
{
    return interpreter->failures != 0;
}

bool interpreter_has_given_up(const struct interpreter *interpreter)
{
    return interpreter->gave_up;
}

bool interpreter_has_changed_climate(const struct interpreter *interpreter)
{
    const struct cursor *cursor = &interpreter->cursor;
    for (int i = interpreter->checkpoint.cursor.index;
         cursor->plan && i <= cursor->index && i < cursor->plan->count; i++)
        if (cursor->plan->steps[i].kind == STEP_CHAMBER)
            return true;
    return false;
}
