#include "run/outcome.h"

#include "base/member.h"
#include "result/rules.h"
#include "run/coverage.h"
#include "run/departures.h"

static const char unsafe_warning[] =
    "Not every output is known to be off. Check the bench, and run 'panelbench off'.";

static const char *date_now(struct result *result)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *text = g_date_time_format(now, "%FT%TZ");
    return result_keep(result, text);
}

struct result *outcome_open(const struct job *job, const char *serial, bool is_virtual)
{
    struct result *result = result_new();
    result->panel = result_keep(result, job->panel->name);
    result->datasheet = result_keep(result, job->panel->datasheet);
    result->sequence = result_keep(result, job->sequence);
    result->serial = result_keep(result, serial);
    result->fixture = result_keep(result, job->fixture->name);
    result->slot = job->slot->number;
    result->is_virtual = is_virtual;
    result->started = date_now(result);
    result->keep_going = job->keep_going;
    result->labels = (struct labels){result_keep(result, job->labels.operator_name),
                                     result_keep(result, job->labels.note),
                                     result_keep(result, job->labels.lot)};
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
    texts_drop(&result->warnings, unsafe_warning);
    texts_drop(&result->warnings, LEFT_WARNING);
    coverage_reopen(result);
    departures_reopen(result);

    result->verdict = VERDICT_NONE;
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

/* A failed reading outranks whatever stopped the run later: it stays true of the panel. */
static enum verdict decide(const struct result *result, struct limit_tally limits,
                           const struct ending *ending, GString *reason)
{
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
        g_string_assign(reason, text);
        return readings;
    }
    doubt = *doubt ? doubt : *ending->doubt ? ending->doubt : why_reads_are_in_doubt(result);
    g_string_assign(reason, *doubt ? doubt : why_none_was_judged(limits));
    return reason->len ? VERDICT_INCONCLUSIVE : VERDICT_PASS;
}

static void note_stopping_place(struct result *result, const struct cursor *cursor, GString *reason)
{
    if (!cursor || !cursor->plan || cursor->index >= cursor->plan->count)
        return;
    const struct step *step = &cursor->plan->steps[cursor->index];
    result->stopped_at =
        (struct stopping_place){result_keep(result, step->file), result_keep(result, step->text),
                                step->line_number, cursor_cycle(cursor)};
    if (cursor->depth)
        g_string_append_printf(reason, " (cycle %" G_GINT64_FORMAT ")", cursor_cycle(cursor));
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
    if (ending->cause.kind)
        note_stopping_place(result, ending->cursor, reason);
    result->reason = result_keep(result, reason->str);

    /* Going on cannot undo a rule that the bench has broken. */
    result->resumable = (result->verdict == VERDICT_ERROR || result->verdict == VERDICT_ABORTED) &&
                        !job_is_manual(job) && !ending->missed_a_rule;
    result->interrupted = result->resumable && ending->interrupted;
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
    coverage_advise(result, job);
    result->ended = date_now(result);
}
