/* What --keep-going makes of a cycle that was cut short. */
#include "run/interpreter_state.h"
#include "run/restart.h"

int interpreter_carrying_depth(const struct cursor *cursor)
{
    int depth = cursor->depth;
    while (depth > 0 && !cursor_loop(cursor, depth)->carries_on)
        depth--;
    return depth;
}

void interpreter_clear_failures(struct interpreter *interpreter, int depth)
{
    interpreter->failures &= (1U << depth) - 1;
    if (!interpreter->failures)
        interpreter->waited_on = 0;
}

/* Of the loop whose cycle ends now that the steps have stopped; or 0. */
static int ending_depth(const struct interpreter *interpreter)
{
    if (interpreter->gave_up && interpreter->failures)
        return __builtin_ctz(interpreter->failures);
    return interpreter_carrying_depth(&interpreter->cursor);
}

static bool is_proven(const struct interpreter *interpreter, int depth)
{
    return (interpreter->failures >> depth) & 1;
}

/*
 * From between two cycles, moves to the head of the next one, if that follows with no step between.
 * Otherwise it moves out of a loop that is done.
 */
static bool find_next_cycle(struct cursor *cursor, nanos now)
{
    while (cursor->index < cursor->plan->count && cursor->plan->steps[cursor->index].carries_on) {
        cursor_arrive(cursor, now);
        if (!cursor_is_done(cursor, now))
            return true;
        cursor_decide(cursor, now);
    }
    return false;
}

void interpreter_suspect(struct interpreter *interpreter, const struct err *cause)
{
    struct cursor *cursor = &interpreter->cursor;
    if (!interpreter->parts.job->keep_going || !cursor->plan || !err_is_of_panel_or_link(cause))
        return;
    nanos now = clock_now(interpreter->parts.clock);
    if (!interpreter->gave_up && find_next_cycle(cursor, now))
        interpreter_mark(interpreter, cursor, &interpreter->checkpoint.setup, now);
    int depth = ending_depth(interpreter);
    notifier_set_quiet(interpreter->parts.notifier, depth > 0);
    if (!depth || cause->kind != ERR_PANEL)
        return;
    if (!is_proven(interpreter, depth))
        scoring_acquit(interpreter->scoring);
    scoring_accuse(interpreter->scoring, depth, cause->text);
}

void interpreter_secure(struct interpreter *interpreter)
{
    scoring_secure(interpreter->scoring);
}

/* The last `chamber` step from this index to the end of the loop, or NULL. */
static const struct step *last_chamber_step(const struct plan *plan, int from,
                                            const struct step *loop)
{
    for (int i = loop->partner; i >= from; i--)
        if (plan->steps[i].kind == STEP_CHAMBER)
            return &plan->steps[i];
    return NULL;
}

/* Counts the cycle of the loop at this depth, and moves the checkpoint past it. */
static struct recovery cut_cycle(struct interpreter *interpreter, struct cursor cursor, int depth,
                                 enum verdict verdict, const char *reason)
{
    const struct job *job = interpreter->parts.job;
    const struct step *loop = cursor_loop(&cursor, depth);
    nanos now = clock_now(interpreter->parts.clock);
    nanos off =
        MAX(restart_time_off(job->plan, loop), restart_longest_gap(job->panel, job->waived));
    struct recovery recovery = {true, now + off,
                                last_chamber_step(job->plan, cursor.index, loop) != NULL};
    struct setup setup = interpreter->checkpoint.setup;
    const struct step *chamber =
        last_chamber_step(job->plan, interpreter->checkpoint.cursor.index, loop);
    setup.climate = chamber ? chamber->climate : setup.climate;

    cursor.depth = depth;
    scoring_cut_cycle(interpreter->scoring, &cursor, verdict, reason);
    nanos due = cursor_come_round(&cursor, now);
    struct cursor next = cursor;
    interpreter_mark(interpreter, find_next_cycle(&next, due) ? &next : &cursor, &setup, due);
    recovery.due = MAX(recovery.due, due);
    interpreter->recovering = true;
    return recovery;
}

struct recovery interpreter_settle(struct interpreter *interpreter, const struct err *cause)
{
    const struct cursor *cursor = &interpreter->cursor;
    int depth = ending_depth(interpreter);
    if (!interpreter->parts.job->keep_going)
        return (struct recovery){0};
    bool proven = is_proven(interpreter, depth);
    interpreter_clear_failures(interpreter, MAX(depth, 1));
    notifier_set_quiet(interpreter->parts.notifier, false);
    if (!depth || !(proven || err_is_of_panel_or_link(cause))) {
        scoring_acquit(interpreter->scoring);
        return (struct recovery){0};
    }
    struct err reason = *cause;
    if (proven)
        err_set(&reason, ERR_PANEL, "%s", scoring_reason(interpreter->scoring));
    return cut_cycle(interpreter, *cursor, depth, outcome_of_stop(&reason), reason.text);
}

void interpreter_settle_stored(struct interpreter *interpreter)
{
    const struct resume_point *point = &recorder_result(interpreter->parts.recorder)->checkpoint;
    struct cursor cursor =
        checkpoint_cursor(&interpreter->checkpoint, clock_now(interpreter->parts.clock));
    if (*point->failing && point->failing_depth > 0 && point->failing_depth <= cursor.depth)
        cut_cycle(interpreter, cursor, (int)point->failing_depth, VERDICT_FAIL, point->failing);
}
