/* The page of one run. */
#include "report/html_parts.h"

/* "12 of 14 limits met" */
static void append_score(GString *text, int passed, int judged, const char *what)
{
    if (judged)
        g_string_append_printf(text, "%s%d of %d %s", text->len ? " · " : "", passed, judged, what);
}

static void append_count(GString *text, int count, const char *noun)
{
    if (count)
        g_string_append_printf(text, "%s%d %s%s", text->len ? " · " : "", count, noun,
                               count > 1 ? "s" : "");
}

static void write_heading(FILE *out, const struct result *result, const struct curves *curves)
{
    int judged = 0;
    int met = 0;
    foreach_of(measurement, curves->folded) {
        judged += measurement->verdict != VERDICT_NONE;
        met += measurement->verdict == VERDICT_PASS;
    }
    g_autoptr(GString) summary = g_string_new(NULL);
    append_score(summary, met, judged, "limits met");
    append_score(summary, result_count_rules(result, OUTCOME_KEPT),
                 result->rules.count - result_count_rules(result, OUTCOME_NONE), "rules kept");
    append_count(summary, result_count_uncovered_rules(result), "uncovered rule");
    g_autofree char *caveats = result_caveats(result);
    g_string_append_printf(summary, "%s%s", summary->len && *caveats ? " · " : "", caveats);
    append_count(summary, result->gaps.count, "interruption");
    append_count(summary, result->warnings.count, "warning");
    const char *verdict = result_verdict_name(result);
    markup(out,
           "<header>\n<div><p class=\"kicker\">Test report · run %lld</p>"
           "<h1>%s <span>%s</span></h1><p>%s</p></div>\n<p class=\"stamp %s\">%s</p>\n</header>\n",
           (long long)result->run, result->panel, result->sequence, summary->str, verdict, verdict);
}

static void write_reason(FILE *out, const struct result *result)
{
    const struct stopping_place *stop = &result->stopped_at;
    if (!*result->reason && !stop->line)
        return;
    markup(out, "<p class=\"reason %s\"><b>%s</b>", result_verdict_name(result), result->reason);
    if (stop->line) {
        g_autofree char *file = g_path_get_basename(stop->file);
        markup(out, "<span>Stopped at <code>%s</code>, line %lld of %s", stop->step,
               (long long)stop->line, file);
        if (stop->cycle)
            markup(out, ", in cycle %lld", (long long)stop->cycle);
        fputs(".</span>", out);
    }
    if (result->resumable)
        fputs("<span>The run can be resumed.</span>", out);
    fputs("</p>\n", out);
}

static void write_facts(FILE *out, const struct result *result)
{
    const char *serial = result->serial;
    g_autoptr(GString) settings = g_string_new(NULL);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(result->settings, name, value)
        if (json_is_string(value))
            g_string_append_printf(settings, "%s%s=%s", settings->len ? ", " : "", name,
                                   json_string_value(value));

    fputs("<dl>\n", out);
    page_fact(out, "Serial", *serial ? serial : "not given");
    g_autofree char *lot_code = result_lot_code(result);
    page_fact(out, "Lot code", lot_code);
    page_fact(out, "Lot", result->labels.lot);
    page_fact(out, "Operator", result->labels.operator_name);
    page_fact(out, "Started", show_date(result->started).text);
    page_fact(out, "Ended", show_date(result->ended).text);
    page_fact(out, "Under test", units_format_duration(result->duration).text);
    page_fact(out, "Longest blind time", units_format(result->blind_time, UNIT_SECOND).text);
    g_autofree char *climates = result_climates(result);
    page_fact(out, "Climates held", climates);
    page_fact(out, "Fixture",
              phrase("%s, slot %lld", result->fixture, (long long)result->slot).text);
    page_fact(out, "Datasheet", result->datasheet);
    page_fact(out, "Settings", settings->str);
    page_fact(out, "Note", result->labels.note);
    fputs("</dl>\n", out);
}

static bool write_page(const struct report *report, const struct result *result,
                       G_GNUC_UNUSED void *context, struct err *err)
{
    FILE *out = report->out;
    g_autofree char *title =
        g_strdup_printf("Run %lld, %s %s: %s", (long long)result->run, result->panel,
                        result->sequence, result_verdict_name(result));
    page_begin(out, title, result->is_virtual);
    OWNED(curves) curves = curves_new(result);
    write_heading(out, result, curves);
    write_reason(out, result);
    write_facts(out, result);
    section_acceptance(out, report->lot_verdict);
    section_measurements(out, curves);
    section_colour(out, curves);
    section_uniformity(out, result, curves);
    section_sweeps(out, result, curves);
    section_cycles(out, &result->cycles);
    section_replies(out, result);
    section_defects(out, result);
    section_answers(out, result);
    section_gaps(out, result);
    /* What a long test is read for comes first. */
    bool is_long = result->duration > to_seconds(10 * MINUTE);
    if ((is_long && !section_trend(report, result, err)) || !section_timing(report, result, err))
        return false;
    section_rules(out, result);
    if (!is_long && !section_trend(report, result, err))
        return false;
    section_remarks(out, result);
    section_instruments(out, result);
    page_end(out);
    return true;
}

bool html_write_run(const struct report *report, struct err *err)
{
    return report_each_result(report, write_page, NULL, err);
}
