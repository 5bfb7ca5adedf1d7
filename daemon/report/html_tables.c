/* The tables of one run. */
#include "report/html_parts.h"
#include "result/reply_text.h"

#include <math.h>
#include <string.h>

static bool section_begin(FILE *out, int count, const char *key, const char *title)
{
    if (!count)
        return false;
    markup(out, "<section id=\"%s\">\n<h2>%s</h2>\n", key, title);
    return true;
}

static void write_gauge_cell(FILE *out, const struct measurement *measurement)
{
    struct gauge gauge;
    fputs("<td>", out);
    if (gauge_begin(&gauge, out, measurement)) {
        gauge_range(&gauge, measurement->lowest, measurement->highest);
        gauge_mark(&gauge, measurement->worst.value, measurement->worst.uncertainty,
                   verdict_name(measurement->verdict));
        gauge_end(&gauge);
    }
    fputs("</td>", out);
}

static void write_measurement(FILE *out, const struct measurement *measurement)
{
    const char *verdict = verdict_name(measurement->verdict);
    struct figures figures = measurement_figures(measurement);
    markup(out, "<tr class=\"%s\"><th>%s</th><td class=\"number\"><b>%s</b></td>", verdict,
           measurement_subject(measurement).text, or_dash(measurement_summary(measurement)).text);
    markup(out, "<td class=\"uncertainty\">%s</td>", figures.uncertainty.text);
    write_gauge_cell(out, measurement);

    if (!measurement_has_limit(measurement) && !isnan(measurement->limit.typ))
        markup(out, "<td class=\"number\"><small>typ. %s</small></td>",
               units_format(measurement->limit.typ, measurement->unit).text);
    else
        markup(out, "<td class=\"number\">%s</td>", figures.limit.text);
    markup(out, "<td class=\"number\">%s</td>", figures.margin.text);
    table_verdict(out, verdict, "recorded");
    const char *source = measurement->source;
    const char *meter = measurement->meter;
    markup(out, "<td><small>%s%s%s</small></td></tr>\n", meter, *meter && *source ? " · " : "",
           source);

    g_autoptr(GString) note = g_string_new(NULL);
    if (measurement->count > 2)
        g_string_printf(note, "%lld readings from %s to %s; the first was %s. ",
                        (long long)measurement->count,
                        measurement_format(measurement, measurement->lowest).text,
                        measurement_format(measurement, measurement->highest).text,
                        measurement_format(measurement, measurement->first).text);
    g_string_append(note, measurement->note);
    if (note->len)
        markup(out, "<tr class=\"note %s\"><td></td><td colspan=\"7\">%s</td></tr>\n", verdict,
               note->str);
}

void section_measurements(FILE *out, const struct curves *curves)
{
    if (!section_begin(out, curves->folded.count, "measurements", "Readings"))
        return;
    html_table_begin(out, "judged",
                     "|>Worst|Uncertainty||>Limit|>Margin|Verdict|Meter · datasheet");
    g_autoptr(GHashTable) written = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    foreach_of(first, curves->folded) {
        struct phrase situation = measurement_situation(first);
        if (!g_hash_table_add(written, g_strdup(situation.text)))
            continue;
        table_group(out, situation.text);
        foreach_of(measurement, curves->folded)
            if (strcmp(measurement_situation(measurement).text, situation.text) == 0)
                write_measurement(out, measurement);
    }
    html_table_end(out);
    fputs(
        "<p class=\"caption\">The dot is the worst reading, its whiskers are the uncertainty, and "
        "the grey bar spans all readings. Green is allowed; the white tick is the typical "
        "value.</p>\n</section>\n",
        out);
}

void section_cycles(FILE *out, const struct cycles *cycles)
{
    if (!section_begin(out, cycles->tried > 0, "cycles", "Failure rate"))
        return;
    markup(out, "<p class=\"reason %s\"><b>%s</b></p>\n",
           cycles->failed         ? "fail"
           : cycles->inconclusive ? "inconclusive"
                                  : "pass",
           cycles_sentence(cycles).text);
    if (cycles->failures.count) {
        html_table_begin(out, "log", ">Cycle|>At||Cause");
        foreach_of(failure, cycles->failures)
            markup(out,
                   "<tr><td class=\"number\">%lld</td><td class=\"number\">%s</td><th>%s</th>"
                   "<td>%s</td></tr>\n",
                   (long long)failure->cycle, units_format_duration(failure->time).text,
                   failure->label, failure->reason);
        html_table_end(out);
    }
    fputs("<p class=\"caption\">", out);
    if (cycles->failed > cycles->failures.count)
        markup(out, "Only the first %d are listed. ", cycles->failures.count);
    fputs(isnan(cycles->interval.low)
              ? "The points of a sweep are not alike, so this rate has no confidence interval."
              : "The interval is Clopper and Pearson's. It takes the cycles to be alike and "
                "independent, and its upper end counts inconclusive ones as failed.",
          out);
    fputs("</p>\n</section>\n", out);
}

static void write_reply(FILE *out, const struct reply *reply)
{
    enum { ROW_BYTES = 16 };
    const char *verdict = verdict_name(reply->verdict);
    markup(out, "<tr class=\"%s\"><th>%s</th><td><code>", verdict, reply_title(reply).text);
    for (int first = 0; first == 0 || first < reply_length(reply); first += ROW_BYTES) {
        if (reply_length(reply) > ROW_BYTES)
            markup(out, "<i>%4d</i>  ", first);
        markup(out, "%s\n", reply_row(reply, first, ROW_BYTES).text);
    }
    markup(out, "</code></td><td><code>%s</code></td><td class=\"number\">%lld</td>",
           reply_expectation(reply), (long long)reply->count);
    table_verdict(out, verdict, "recorded");
    fputs("</tr>\n", out);
}

void section_replies(FILE *out, const struct result *result)
{
    if (!section_begin(out, result->replies.count, "replies", "Register replies"))
        return;
    int unlisted = 0;
    foreach_of(reply, result->replies)
        unlisted += !point_is_listed(result, reply->point);
    if (unlisted < result->replies.count) {
        html_table_begin(out, "judged replies", "Read|Reply|Expected|>Times|Verdict");
        foreach_of(reply, result->replies)
            if (point_is_listed(result, reply->point))
                write_reply(out, reply);
        html_table_end(out);
    }
    if (unlisted)
        markup(out,
               "<p class=\"caption\">%d in a large sweep are only in the formats replies and "
               "json.</p>\n",
               unlisted);
    fputs("</section>\n", out);
}

void section_rules(FILE *out, const struct result *result)
{
    if (!section_begin(out, result->rules.count, "rules", "Sequencing rules"))
        return;
    html_table_begin(out, "judged rules",
                     "Rule|Requirement|>Worst gap|>Margin|>Times|Verdict|Datasheet");
    foreach_of(rule, result->rules) {
        markup(out, "<tr class=\"%s\"><th>%s</th><td>%s</td><td class=\"number\">%s</td>",
               rule_outcome_name(rule->outcome), rule->name, rule->text,
               units_format(rule->gap, UNIT_SECOND).text);
        markup(out, "<td class=\"number\">%s</td>", units_format(rule->margin, UNIT_SECOND).text);
        markup(out, "<td class=\"number\">%lld</td>", (long long)rule->count);
        table_verdict(out, rule_outcome_name(rule->outcome),
                      rule->not_covered ? "not covered" : "did not arise");
        markup(out, "<td><small>%s</small></td></tr>\n", rule->source);
    }
    html_table_end(out);
    fputs("</section>\n", out);
}

void section_defects(FILE *out, const struct result *result)
{
    if (!section_begin(out, result->inspected.count + result->defects.count, "defects",
                       "Cosmetic defects"))
        return;
    markup(out, "<p>Found: %s.</p>\n", result_cosmetic_summary(result));
    if (result->defects.count) {
        html_table_begin(out, "defects", "Picture|Class|Defect|Why");
        foreach_of(defect, result->defects)
            markup(out,
                   "<tr><td>%s</td><td><span class=\"badge "
                   "%s\">%s</span></td><td>%s</td><td>%s</td></tr>\n",
                   defect->picture, verdict_name(MAX(defect_verdict(defect), VERDICT_PASS)),
                   defect_class(defect) ? defect->class : "allowed", defect->text, defect->reason);
        html_table_end(out);
    }
    fputs("</section>\n", out);
}

void section_answers(FILE *out, const struct result *result)
{
    if (!section_begin(out, result->answers.count, "answers", "The operator's answers"))
        return;
    html_table_begin(out, "log", ">At|Answer|Question");
    foreach_of(answer, result->answers) {
        bool yes = answer->yes;
        markup(out,
               "<tr><td class=\"number\">%s</td><td><span class=\"badge %s\">%s</span></td>"
               "<td>%s</td></tr>\n",
               units_format_duration(answer->time).text, yes ? "pass" : "fail", yes ? "yes" : "no",
               answer->question);
    }
    html_table_end(out);
    fputs("</section>\n", out);
}

void section_gaps(FILE *out, const struct result *result)
{
    if (!section_begin(out, result->gaps.count, "gaps", "Interruptions"))
        return;
    html_table_begin(out, "log", ">At|>For|Cause");
    foreach_of(gap, result->gaps)
        markup(out,
               "<tr><td class=\"number\">%s</td><td class=\"number\">%s</td><td>%s</td></tr>\n",
               units_format_duration(gap->time).text, units_format_duration(gap->length).text,
               gap->reason);
    html_table_end(out);
    fputs("<p class=\"caption\">These do not count as time under test.</p>\n</section>\n", out);
}
