#include "run/outcome.h"

#include "base/member.h"
#include "model/lot_code.h"
#include "result/rules.h"
#include "run/coverage.h"
#include "run/departures.h"

#define UNJUDGED_WARNING "Readings went unjudged at "

static const char unsafe_warning[] =
    "Not every output is known to be off. Check the bench, and run 'panelbench off'.";

static const char *date_now(struct result *result)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *text = g_date_time_format(now, "%FT%TZ");
    return result_keep(result, text);
}

static void decode_serial(struct result *result, const struct lot_code *code)
{
    json_auto_t *decoded = lot_code_decode(code, result->serial);
    result->serial_kind = !decoded ? "unknown" : code->names_lot ? "lot" : "unit";
    const char *name = NULL;
    json_t *text = NULL;
    json_object_foreach(decoded, name, text)
        list_append(result->lot_code, (struct lot_field){result_keep(result, name),
                                                         result_keep(result, text_of(text))});
}

struct result *outcome_open(const struct job *job, const char *serial, bool is_virtual)
{
    struct result *result = result_new();
    result->panel = result_keep(result, job->panel->name);
    result->datasheet = result_keep(result, job->panel->datasheet);
    result->sequence = result_keep(result, job->sequence);
    result->serial = result_keep(result, serial);
    if (serial && job->panel->lot_code)
        decode_serial(result, job->panel->lot_code);
    result->fixture = result_keep(result, job->fixture->name);
    result->slot = job->slot->number;
    result->is_virtual = is_virtual;
    result->started = date_now(result);
    result->keep_going = job->keep_going;
    result->labels = (struct labels){result_keep(result, job->labels.operator_name),
                                     result_keep(result, job->labels.note),
                                     result_keep(result, job->labels.lot), job->labels.lot_size};
    json_object_update_new(result->settings, json_deep_copy(job->panel->options));
    if (job->plan)
        json_object_update_new(result->settings, json_deep_copy(job->plan->params));
    json_object_update_new(result->checkpoint.settings, json_deep_copy(job->settings));

    rules_list(result, job->panel);
    coverage_note_assumptions(result, job);
    departures_of_figures(result, job);
    foreach_in(waiver, job->waivers)
        result_note(result, &result->waivers, text_of(waiver));
    return result;
}

void outcome_reopen(struct result *result)
{
    foreach_of(m, result->measurements)
        if (m->verdict == VERDICT_ERROR)
            m->verdict = m->count ? measurement_showing(m, m->worst).verdict : VERDICT_NONE;
    foreach_of(sweep, result->sweeps)
        foreach_of(point, sweep->points)
            if (point->verdict == VERDICT_ERROR || point->verdict == VERDICT_ABORTED) {
                point->verdict = VERDICT_NONE;
                point->reason = "";
                point->reached = false;
            }
    texts_drop(&result->warnings, UNJUDGED_WARNING);
    texts_drop(&result->warnings, unsafe_warning);
    texts_drop(&result->warnings, LEFT_WARNING);
    coverage_reopen(result);
    departures_reopen(result);

    result->verdict = result->major_verdict = VERDICT_NONE;
    result->reason = result->ended = "";
    result->stopped_at.line = 0;
    result->resumable = result->interrupted = result->crashed = false;
}

enum verdict outcome_of_stop(const struct err *cause)
{
    switch (cause->kind) {
    case ERR_NONE:
        return VERDICT_PASS;
    case ERR_PANEL:
        return VERDICT_FAIL;
    case ERR_LINK:
        return VERDICT_INCONCLUSIVE;
    case ERR_ABORTED:
        return VERDICT_ABORTED;
    default:
        return VERDICT_ERROR;
    }
}

/* How many of the plan's first steps have been done, each at least once. */
static int count_steps_done(const struct job *job, const struct ending *ending)
{
    const struct cursor *cursor = ending->cursor;
    if (job_is_manual(job))
        return 0;
    if (!ending->cause.kind)
        return job->plan->count;
    if (!cursor || !cursor->plan)
        return 0;
    for (int i = 0; i < cursor->depth; i++)
        if (cursor->frames[i].cycle > 0)
            return cursor->plan->steps[cursor->frames[i].head].partner;
    return cursor->index;
}

/* Why a run that was to judge limits has judged none; or "". */
static const char *why_none_was_judged(struct limit_tally limits)
{
    if (limits.judged || !(limits.unread + limits.unmatched))
        return "";
    return limits.unmatched ? "no limit was judged: no reading was taken under their conditions"
                            : "no limit was judged: the slot has no instrument to read them";
}

/* One read in need of another try may be chance. Most of them are a bad panel, or a bad link. */
static const char *why_reads_are_in_doubt(const struct result *result)
{
    return result->reads_with_errors > 1 && 2 * result->reads_with_errors > result->reads
               ? "most reads had errors, so the panel or the link is unsound; see the warnings"
               : "";
}

struct point_counts {
    int all, failed, tried_once;
};

/* Of the innermost sweeps. */
static struct point_counts count_points(const struct result *result)
{
    struct point_counts counts = {0};
    foreach_of(sweep, result->sweeps) {
        for (int i = 0; !sweep->has_inner && i < sweep->points.count; i++) {
            const struct point_record *point = &sweep->points.items[i];
            counts.all++;
            counts.tried_once += point->tried == 1;
            counts.failed += point->verdict == VERDICT_FAIL;
        }
    }
    return counts;
}

static void append_label(GString *reason, const char *label)
{
    if (*label && !strstr(reason->str, label))
        g_string_append_printf(reason, " (at %s)", label);
}

/* Where each cycle is a point of its own, they differ on purpose, and a rate would mean nothing. */
static void tell_of_failed_cycles(const struct result *result, const struct err *cause,
                                  GString *reason)
{
    const struct cycles *cycles = &result->cycles;
    struct point_counts points = count_points(result);
    if (points.failed == cycles->failed && points.tried_once == cycles->tried)
        g_string_printf(reason, "%d of %d points failed", points.failed, points.all);
    else
        g_string_assign(reason, cycles_sentence(cycles).text);
    const struct failed_cycle *first = cycles->failures.items;
    if (cycles->failures.count) {
        g_string_append_printf(reason, "; first, in cycle %" G_GINT64_FORMAT ", %s", first->cycle,
                               first->reason);
        append_label(reason, first->label);
    }
    if (cause->kind && cycles->failed == 1 && first && strcmp(first->reason, cause->text) == 0)
        g_string_append(reason, "; that ended the run");
    else if (cause->kind)
        g_string_append_printf(reason, "; the run ended early: %s", cause->text);
}

/* A failed reading outranks whatever stopped the run later: it stays true of the panel. */
static enum verdict decide(const struct result *result, struct limit_tally limits,
                           const struct ending *ending, GString *reason)
{
    if (result->cycles.failed) {
        tell_of_failed_cycles(result, &ending->cause, reason);
        return VERDICT_FAIL;
    }
    const struct measurement *worst = result_worst(result);
    enum verdict readings = worst ? worst->verdict : VERDICT_NONE;
    enum verdict stopped = outcome_of_stop(&ending->cause);
    if (stopped > VERDICT_PASS && stopped >= readings) {
        g_string_assign(reason, ending->cause.text);
        return stopped;
    }
    const char *doubt = result->checkpoint.doubt;
    if (readings > VERDICT_INCONCLUSIVE || (readings == VERDICT_INCONCLUSIVE && !*doubt)) {
        g_autofree char *text = measurement_sentence(worst);
        struct point_counts points = count_points(result);
        if (points.failed)
            g_string_printf(reason, "%d of %d points failed; ", points.failed, points.all);
        g_string_append(reason, text);
        return readings;
    }
    doubt = *doubt ? doubt : *ending->doubt ? ending->doubt : why_reads_are_in_doubt(result);
    g_string_assign(reason, *doubt ? doubt : why_none_was_judged(limits));
    return reason->len ? VERDICT_INCONCLUSIVE : VERDICT_PASS;
}

/* A lot is judged for major and minor defects apart. A run that a minor one ended is only cut
 * short. */
static void note_major_verdict(struct result *result, const struct err *cause)
{
    if (defect_class(defects_worst(result->defects, 0)) != CLASS_MINOR)
        return;
    result->major_verdict = result->verdict;
    if (result->cycles.failed || result_count_measurements(result, VERDICT_FAIL))
        return;
    foreach_of(defect, result->defects) {
        g_autofree char *sentence = defect_sentence(defect);
        if (cause->kind == ERR_PANEL && strstr(cause->text, sentence))
            result->major_verdict = VERDICT_ABORTED;
    }
}

/* Like a failed reading, a defect stays true of the panel whatever happened later. */
static void weigh_defects(struct result *result, GString *reason)
{
    const struct defect *worst = defects_worst(result->defects, 0);
    if (defect_verdict(worst) < result->verdict)
        return;
    result->verdict = defect_verdict(worst);
    g_autofree char *sentence = defect_sentence(worst);
    if (!strstr(reason->str, sentence))
        g_string_prepend(g_string_prepend(reason, reason->len ? "; " : ""), sentence);
}

static void note_stopping_place(struct result *result, const struct ending *ending, GString *reason)
{
    const struct cursor *cursor = ending->cursor;
    if (!cursor || !cursor->plan || cursor->index >= cursor->plan->count)
        return;
    const struct step *step = &cursor->plan->steps[cursor->index];
    result->stopped_at =
        (struct stopping_place){result_keep(result, step->file), result_keep(result, step->text),
                                step->line_number, cursor_cycle(cursor)};
    if (step->point && !ending->gave_up && strstr(reason->str, ending->cause.text))
        append_label(reason, step->point->label);
    if (cursor_cycle(cursor) && !result->cycles.failed)
        g_string_append_printf(reason, " (cycle %" G_GINT64_FORMAT ")", cursor_cycle(cursor));

    if (!err_is_of_panel_or_link(&ending->cause))
        return;
    if (result->keep_going && ending->shorted)
        g_string_append(reason, "; not even --keep-going goes on after a short or an overload");
    else if (!result->keep_going && step->point && !ending->shorted)
        g_string_append(reason, "; with --keep-going the sweep would go on");
    else if (result->keep_going && !result->cycles.tried && !cursor->depth)
        g_string_append(reason, "; that was outside a loop, so --keep-going does not go on");
}

void outcome_decide(struct result *result, const struct job *job, const struct ending *ending)
{
    int steps_done = count_steps_done(job, ending);
    if (job->plan && steps_done < job->plan->count)
        departures_note_early_end(result, job);
    coverage_list_climates(result, job, steps_done);
    struct limit_tally limits = coverage_tally_limits(result, job, steps_done);

    g_autoptr(GString) reason = g_string_new(NULL);
    result->verdict = decide(result, limits, ending, reason);
    note_major_verdict(result, &ending->cause);
    weigh_defects(result, reason);
    if (ending->cause.kind)
        note_stopping_place(result, ending, reason);
    result->reason = result_keep(result, reason->str);

    /* Going on cannot undo a rule that the bench has broken. A count of failures can go on. */
    enum verdict end =
        job->keep_going && !ending->shorted ? outcome_of_stop(&ending->cause) : result->verdict;
    result->resumable = (end == VERDICT_ERROR || end == VERDICT_ABORTED) && !job_is_manual(job) &&
                        !ending->missed_a_rule;
    result->interrupted = result->resumable && ending->interrupted;
}

/* A point may pass by one limit, and be outside the conditions of another. */
static void warn_of_unjudged_readings(struct result *result)
{
    g_autoptr(GHashTable) points = g_hash_table_new(g_int64_hash, g_int64_equal);
    foreach_of(m, result->measurements)
        if (m->point && m->verdict == VERDICT_NONE && g_str_has_prefix(m->note, "not judged"))
            g_hash_table_add(points, &m->point);
    guint count = g_hash_table_size(points);
    if (count)
        result_note(result, &result->warnings,
                    phrase(UNJUDGED_WARNING "%u point%s of the sweeps, since their limits are for "
                                            "other conditions. The verdict says nothing of them.",
                           count, count > 1 ? "s" : "")
                        .text);
}

void outcome_close(struct result *result, const struct job *job)
{
    if (result->checkpoint.unsafe)
        result_note(result, &result->warnings, unsafe_warning);
    result_warn_of_left(result);
    const struct measurement *worst = result_worst(result);
    if (result->verdict == VERDICT_PASS && worst && worst->verdict == VERDICT_NONE)
        result_note(result, &result->warnings,
                    "No reading was judged: none had a limit for its conditions.");
    warn_of_unjudged_readings(result);
    coverage_advise(result, job);
    result->ended = date_now(result);
}
