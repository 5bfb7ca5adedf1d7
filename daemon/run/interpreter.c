#include "run/interpreter.h"

/* A batch cannot be aborted, and during video each packet may take a frame. */
enum { MAX_BATCH = 64 };

struct interpreter {
    struct run_parts parts;
    struct checkpoint checkpoint;
    struct cursor cursor;
    enum pattern next_pattern; /* the last that `pattern next` has shown */
    bool failed;
};

/* One walk through one plan. */
struct walk {
    struct interpreter *interpreter;
    const struct run_parts *parts;
    struct executor *executor;
    struct cursor *cursor;
    enum verdict found;
    int handed_over; /* the steps before this index have been asked of the operator */
};

struct interpreter *interpreter_new(const struct run_parts *parts, const struct checkpoint *start)
{
    struct interpreter *interpreter = g_new(struct interpreter, 1);
    *interpreter = (struct interpreter){*parts, *start};
    recorder_checkpoint(parts->recorder, start);
    return interpreter;
}

static const struct step *step_at(const struct cursor *cursor)
{
    return &cursor->plan->steps[cursor->index];
}

static bool is_in_job(const struct walk *w)
{
    return w->cursor == &w->interpreter->cursor;
}

/* A qualification goes on after a failed reading, to fill its table; a long test does not. */
static bool worth_going_on(const struct walk *w, struct err *err)
{
    if (!w->interpreter->failed || job_is_manual(w->parts->job))
        return true;
    g_autofree char *text = measurement_sentence(result_worst(recorder_result(w->parts->recorder)));
    return fail(err, ERR_PANEL, "%s", text);
}

static bool play_repeat(struct walk *w, struct err *err)
{
    const struct step *loop = step_at(w->cursor);
    if (!worth_going_on(w, err) || !executor_await(w->executor, err) ||
        !climate_check(w->parts->climate, err))
        return false;
    nanos now = clock_now(w->parts->clock);
    cursor_arrive(w->cursor, now);
    if (cursor_in_first_cycle(w->cursor))
        executor_announce(w->executor, loop);
    if (is_in_job(w) && (loop->resume || connector_is_off(executor_monitor(w->executor)->at))) {
        w->interpreter->checkpoint = (struct checkpoint){*w->cursor, *executor_setup(w->executor),
                                                         now, timeline_tested(w->parts->timeline)};
        recorder_checkpoint(w->parts->recorder, &w->interpreter->checkpoint);
    }
    cursor_decide(w->cursor, now);
    return true;
}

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
    *w->cursor = next;
    w->handed_over = 0;
    return true;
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

static bool play_edge(struct walk *w, struct err *err)
{
    int count = batch_size(w);
    if (!executor_edge(w->executor, w->cursor->plan, step_at(w->cursor), count, err))
        return false;
    w->cursor->index += count;
    return true;
}

static bool play_action(struct walk *w, struct err *err)
{
    struct interpreter *interpreter = w->interpreter;
    struct step step = *step_at(w->cursor);
    if (step.kind == STEP_CHAMBER && !worth_going_on(w, err))
        return false;
    if (step.next_pattern) {
        interpreter->next_pattern =
            pattern_after(w->parts->job->adapter.patterns, interpreter->next_pattern);
        step.screen = screen_of(interpreter->next_pattern);
    }
    bool done = executor_action(w->executor, &step, &w->found, err);
    interpreter->failed |= w->found == VERDICT_FAIL;
    if (!done || (w->cursor->depth && !worth_going_on(w, err)))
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

static bool play_step(struct walk *w, struct err *err)
{
    const struct step *step = step_at(w->cursor);
    enum actor actor = executor_actor(w->executor, step);
    if (actor == LEFT_OUT) {
        w->cursor->index++;
        return true;
    }
    if (actor_is_operator(actor) && !hand_over(w, err))
        return false;
    if (monitor_is_edge(executor_monitor(w->executor), step))
        return play_edge(w, err);
    switch (step->kind) {
    case STEP_REPEAT:
        return play_repeat(w, err);
    case STEP_END:
        return play_end(w, err);
    case STEP_WAIT:
    case STEP_POWER: /* these four find the connector as they want it */
    case STEP_SET:
    case STEP_LINK:
    case STEP_VIDEO:
        executor_pass(w->executor, step);
        w->cursor->index++;
        return true;
    default:
        return play_action(w, err);
    }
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
        notifier_set_quiet(w->parts->notifier, !cursor_in_first_cycle(w->cursor));
        /* A wait goes by only as the next step begins, and the progress stays with it until then.
         */
        if (is_in_job(w) && !follows_wait(w->cursor))
            progress_set_cursor(w->parts->progress, w->cursor);
        ok = control_goes_on(w->parts->control, err) && play_step(w, err) &&
             (w->cursor->index != w->handed_over || executor_check_operator(w->executor, err));
    }
    notifier_set_quiet(w->parts->notifier, false);
    recorder_follow(w->parts->recorder, NULL);
    return ok && executor_await(w->executor, err);
}

bool interpreter_return(struct interpreter *interpreter, struct executor *executor, struct err *err)
{
    const struct cursor *head = &interpreter->checkpoint.cursor;
    struct cursor cursor = {.plan = head->depth ? step_at(head)->resume : NULL};
    struct walk walk = {interpreter, &interpreter->parts, executor, &cursor};
    return !cursor.plan || play_to_end(&walk, err);
}

bool interpreter_play_job(struct interpreter *interpreter, struct executor *executor,
                          struct err *err)
{
    interpreter->cursor =
        checkpoint_cursor(&interpreter->checkpoint, clock_now(interpreter->parts.clock));
    progress_set_cursor(interpreter->parts.progress, &interpreter->cursor);
    struct walk walk = {interpreter, &interpreter->parts, executor, &interpreter->cursor};
    return play_to_end(&walk, err) && executor_last_look(executor, err);
}

bool interpreter_play_steps(struct interpreter *interpreter, struct executor *executor,
                            const struct plan *plan, enum verdict *found, struct err *err)
{
    struct cursor cursor = {.plan = plan};
    struct walk walk = {interpreter, &interpreter->parts, executor, &cursor, VERDICT_PASS};
    executor_count_from_now(executor);
    bool ok = play_to_end(&walk, err) && executor_last_look(executor, err);
    *found = walk.found;
    return ok;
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
    return interpreter->failed;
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
