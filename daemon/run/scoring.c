#include "run/scoring.h"

#include <inttypes.h>
#include <math.h>

struct scoring {
    struct run_parts parts;
    int64_t offset; /* by hand, the points of earlier steps */
    const struct sweep_point *point;
    enum verdict found[PLAN_MAX_LOOPS]; /* in the present cycle of each loop */
    bool looked[PLAN_MAX_LOOPS];        /* a step of it has, which could have found a failure */
    bool cycles_differ;                 /* on purpose, so that they have no common rate to bound */
    struct err reason, accusation;
};

struct scoring *scoring_new(const struct run_parts *parts)
{
    struct scoring *scoring = g_new0(struct scoring, 1);
    scoring->parts = *parts;
    const struct plan *plan = parts->job->plan;
    for (int i = 0; plan && i < plan->count; i++)
        scoring->cycles_differ |= plan->steps[i].counted && plan->steps[i].point;
    return scoring;
}

static void list_axes(struct result *result, struct sweep_record *sweep,
                      const struct sweep_point *point)
{
    if (point->outer)
        list_axes(result, sweep, point->outer);
    list_append(sweep->axes, (struct sweep_axis){result_keep(result, point->name),
                                                 point->range.unit, point->range.decimal});
}

static void list_values(struct result *result, struct point_record *record,
                        const struct sweep_point *point)
{
    if (point->outer)
        list_values(result, record, point->outer);
    list_append(record->values, point->value);
    list_append(record->texts, result_keep(result, point->text));
}

bool scoring_list_points(struct scoring *scoring, const struct plan *plan, struct err *err)
{
    if (plan_count_points(plan) == 0)
        return true;
    struct result *result = recorder_edit(scoring->parts.recorder);
    int earlier = result->sweeps.count;
    scoring->offset = 0;
    foreach_of(sweep, result->sweeps)
        scoring->offset += sweep->points.count;
    if (scoring->offset && scoring->offset + plan_count_points(plan) > 4L * SWEEP_MAX_POINTS)
        return fail(err, ERR_INPUT, "work by hand has swept more than the limit of %d values",
                    4 * SWEEP_MAX_POINTS);

    for (const struct step *step = plan->steps; step < plan->steps + plan->count; step++) {
        const struct sweep_point *point = step->point;
        if (!step->is_point)
            continue;
        if (earlier + point->sweep == result->sweeps.count) {
            struct sweep_record sweep = {result_keep(result, step->file), step->line_number};
            list_axes(result, &sweep, point);
            list_append(result->sweeps, sweep);
        }
        if (point->outer)
            result->sweeps.items[earlier + point->outer->sweep].has_inner = true;
        struct point_record record = {scoring->offset + point->number,
                                      .label = result_keep(result, point->label), .reason = ""};
        list_values(result, &record, point);
        list_append(result->sweeps.items[earlier + point->sweep].points, record);
    }
    return true;
}

/* NULL only if a stored result does not have it. */
static struct point_record *record_of(struct scoring *scoring, const struct sweep_point *point)
{
    return sweeps_find(&recorder_edit(scoring->parts.recorder)->sweeps,
                       scoring->offset + point->number, NULL);
}

void scoring_move_to(struct scoring *scoring, const struct sweep_point *point)
{
    if (point == scoring->point)
        return;
    scoring->point = point;
    const struct point_record *record = point ? record_of(scoring, point) : NULL;
    recorder_point(scoring->parts.recorder, record ? record->number : 0,
                   record ? record->label : "");
    progress_set_sweep(scoring->parts.progress, record ? record->label : NULL);
}

static void worsen(struct scoring *scoring, const struct sweep_point *point, enum verdict verdict)
{
    struct point_record *record = record_of(scoring, point);
    if (!record)
        return;
    if (verdict > record->verdict && verdict > VERDICT_PASS)
        record->reason = result_keep(recorder_edit(scoring->parts.recorder), scoring->reason.text);
    record->verdict = MAX(record->verdict, verdict);
    record->reached = true;
}

/* At its own `sweep` line, a point has not begun, or is over. */
static const struct sweep_point *point_at(const struct cursor *cursor)
{
    if (!cursor->plan || cursor->index >= cursor->plan->count)
        return NULL;
    const struct step *step = &cursor->plan->steps[cursor->index];
    return step->is_point ? step->point->outer : step->point;
}

/* A pass waits for the end of its point; anything worse holds at once. */
static void take_in(struct scoring *scoring, const struct cursor *cursor,
                    const struct sweep_point *point, enum verdict verdict)
{
    for (int i = 0; i < cursor->depth; i++) {
        scoring->found[i] = MAX(scoring->found[i], verdict);
        scoring->looked[i] = true;
    }
    for (; point && verdict > VERDICT_PASS; point = point->outer)
        worsen(scoring, point, verdict);
}

void scoring_begin_cycle(struct scoring *scoring, const struct cursor *cursor)
{
    scoring->found[cursor->depth - 1] = VERDICT_NONE;
    scoring->looked[cursor->depth - 1] = false;
}

void scoring_judged(struct scoring *scoring, const struct cursor *cursor, enum verdict verdict,
                    const char *reason)
{
    struct measurement worst = recorder_take_worst(scoring->parts.recorder);
    if (verdict > VERDICT_PASS) {
        g_autofree char *sentence = worst.verdict >= verdict ? measurement_sentence(&worst) : NULL;
        g_autofree char *other =
            result_objection(recorder_result(scoring->parts.recorder), verdict);
        err_set(&scoring->reason, ERR_PANEL, "%s", reason ? reason : sentence ? sentence : other);
    }
    take_in(scoring, cursor, scoring->point ? point_at(cursor) : NULL, verdict);
}

static struct real_wait *wait_in(struct scoring *scoring, struct point_record *record,
                                 const struct step *step)
{
    foreach_of(wait, record->waits)
        if (strcmp(wait->name, step->swept->name) == 0)
            return wait;
    const char *name = result_keep(recorder_edit(scoring->parts.recorder), step->swept->name);
    list_append(record->waits, (struct real_wait){name, to_seconds(step->time), INFINITY});
    return &record->waits.items[record->waits.count - 1];
}

void scoring_waited(struct scoring *scoring, struct swept_wait wait)
{
    struct point_record *record = record_of(scoring, wait.step->point);
    if (!record)
        return;
    struct real_wait *real = wait_in(scoring, record, wait.step);
    real->least = fmin(real->least, to_seconds(wait.gap.least));
    real->greatest = fmax(real->greatest, to_seconds(wait.gap.greatest));
    real->departs |= wait.departs;
    if (wait.departs)
        recorder_warn(scoring->parts.recorder,
                      phrase("%s:%d: the bench did not keep this wait to every value of %s; those "
                             "points show what it came to.",
                             wait.step->file, wait.step->line_number, real->name)
                          .text);
}

/* A pass says nothing of a time that the panel may not have got, here or in a point around. */
static void doubt_waits(struct scoring *scoring, const struct cursor *cursor,
                        const struct sweep_point *point)
{
    for (const struct sweep_point *at = point; at; at = at->outer) {
        const struct point_record *record = record_of(scoring, at);
        struct phrase real = record ? point_real_waits(record) : (struct phrase){0};
        if (!*real.text)
            continue;
        err_set(&scoring->reason, ERR_PANEL, "the panel passed at %s, but with %s", point->label,
                real.text);
        take_in(scoring, cursor, point, VERDICT_INCONCLUSIVE);
        recorder_doubt(scoring->parts.recorder, scoring->reason.text);
        return;
    }
}

/* A result never lets go of a text, so past its list of failures it is given no more. */
void scoring_accuse(struct scoring *scoring, int depth, const char *reason)
{
    struct result *result = recorder_edit(scoring->parts.recorder);
    if (*result->checkpoint.failing)
        return;
    bool listed = result->cycles.failures.count < CYCLES_MAX_FAILURES;
    err_set(&scoring->accusation, ERR_PANEL, "%s", reason);
    result->checkpoint.failing = result_keep(result, listed ? reason : "the cycle failed");
    result->checkpoint.failing_depth = depth;
    if (scoring->parts.clock == clock_real())
        recorder_save(scoring->parts.recorder);
}

void scoring_secure(struct scoring *scoring)
{
    const struct result *result = recorder_result(scoring->parts.recorder);
    if (*result->checkpoint.failing && result->cycles.failed == 0)
        recorder_sync(scoring->parts.recorder);
}

void scoring_acquit(struct scoring *scoring)
{
    struct resume_point *point = &recorder_edit(scoring->parts.recorder)->checkpoint;
    point->failing = "";
    point->failing_depth = 0;
    scoring->accusation = (struct err){0};
}

static void count_cycle(struct scoring *scoring, const struct sweep_point *point,
                        enum verdict verdict)
{
    struct result *result = recorder_edit(scoring->parts.recorder);
    struct cycles *cycles = &result->cycles;
    cycles_count(cycles, verdict);
    if (scoring->cycles_differ)
        cycles->interval = (struct interval){NAN, NAN};
    for (const struct sweep_point *at = point; at; at = at->outer) {
        struct point_record *record = record_of(scoring, at);
        if (record) {
            record->tried++;
            record->failed += verdict == VERDICT_FAIL;
        }
    }
    const char *reason = scoring->accusation.kind ? scoring->accusation.text : scoring->reason.text;
    if (verdict == VERDICT_FAIL && cycles->failures.count < CYCLES_MAX_FAILURES)
        list_append(cycles->failures,
                    (struct failed_cycle){cycles->tried,
                                          to_seconds(timeline_now(scoring->parts.timeline)),
                                          result_keep(result, point ? point->label : ""),
                                          result_keep(result, reason)});
    progress_set_cycles(scoring->parts.progress, cycles);
    if (verdict == VERDICT_FAIL)
        notify_failed_cycle(scoring->parts.notifier, cycles->tried, point ? point->label : NULL,
                            reason);
    scoring_acquit(scoring);
}

void scoring_end_cycle(struct scoring *scoring, const struct cursor *cursor)
{
    const struct step *loop = cursor_loop(cursor, cursor->depth);
    if (loop->is_point && scoring->found[cursor->depth - 1] == VERDICT_PASS)
        doubt_waits(scoring, cursor, loop->point);
    enum verdict verdict = scoring->found[cursor->depth - 1];
    if (loop->is_point)
        worsen(scoring, loop->point, verdict);
    if (loop->counted)
        count_cycle(scoring, loop->point,
                    scoring->looked[cursor->depth - 1] ? verdict : VERDICT_INCONCLUSIVE);
}

void scoring_cut_cycle(struct scoring *scoring, const struct cursor *cursor, enum verdict verdict,
                       const char *reason)
{
    const struct step *loop = cursor_loop(cursor, cursor->depth);
    err_set(&scoring->reason, ERR_PANEL, "%s", reason);
    take_in(scoring, cursor, loop->point, verdict);
    if (verdict == VERDICT_INCONCLUSIVE)
        recorder_doubt(scoring->parts.recorder, reason);
    count_cycle(scoring, loop->point, verdict);
}

/* What is no fault of the panel takes nothing from what earlier visits found. */
void scoring_stopped(struct scoring *scoring, const struct cursor *cursor, const struct err *cause)
{
    scoring->reason = *cause;
    for (const struct sweep_point *point = point_at(cursor); point && cause->kind;
         point = point->outer) {
        const struct point_record *record = record_of(scoring, point);
        if (record && (!record->reached || err_is_of_panel_or_link(cause)))
            worsen(scoring, point, outcome_of_stop(cause));
    }
}

const char *scoring_reason(const struct scoring *scoring)
{
    return scoring->reason.text;
}
