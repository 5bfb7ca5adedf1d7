#include "report/junit.h"

#include "report/markup.h"
#include "result/curves.h"
#include "result/reply_text.h"

#include <math.h>
#include <string.h>

enum outcome { PASSED, FAILED, ERRED, SKIPPED, OUTCOMES };

struct test_case {
    const char *group, *verdict;
    char *name, *message;
};

/* JUnit has no word for "inconclusive", "aborted" or "running", and they must not turn green. */
static enum outcome outcome_of(const struct test_case *test)
{
    if (strcmp(test->verdict, "pass") == 0)
        return PASSED;
    if (strcmp(test->verdict, "fail") == 0)
        return FAILED;
    return !*test->verdict || strcmp(test->verdict, "waived") == 0 ? SKIPPED : ERRED;
}

static void clear_case(void *pointer)
{
    struct test_case *test = pointer;
    g_free(test->name);
    g_free(test->message);
}

static struct test_case run_case(const struct result *result)
{
    const char *verdict = result_verdict_name(result);
    g_autofree char *remark = result_remark(result);
    char *message = *result->reason ? g_strdup(remark)
                                    : g_strconcat(verdict, *remark ? ", " : "", remark, NULL);
    return (struct test_case){"run", verdict, g_strdup("verdict"), message};
}

/* The link's state is in the message, so that a case keeps its name from build to build. */
static struct test_case measurement_case(const struct measurement *measurement)
{
    const struct measurement *m = measurement;
    struct figures figures = measurement_figures(m);
    struct phrase reading = measurement_summary(m);
    return (struct test_case){
        "measurements", verdict_name(m->verdict),
        g_strdup_printf("%s, %s%s%s%s%s", measurement_subject(m).text, m->state,
                        *m->conditions ? ", " : "", m->conditions, *m->label ? ", " : "", m->label),
        g_strdup_printf("%s %s, %s%s%s%s%s%s", *reading.text ? reading.text : "none",
                        figures.uncertainty.text, *figures.limit.text ? "limit " : "no limit",
                        figures.limit.text, *m->link ? ", link " : "", m->link,
                        *m->note ? "; " : "", m->note)};
}

static struct test_case point_case(const struct point_record *point, const char *ordinal)
{
    struct phrase failures = point_failures(point);
    struct phrase waits = point_real_waits(point);
    if (strstr(point->reason, waits.text))
        waits = phrase("%s", "");
    return (struct test_case){
        "sweeps", verdict_name(point->verdict), g_strconcat(point->label, ordinal, NULL),
        g_strdup_printf("%s%s%s%s%s", failures.text, *failures.text ? " cycles failed; " : "",
                        *point->reason ? point->reason : point_outcome_name(point),
                        *waits.text ? "; " : "", waits.text)};
}

static struct test_case cycles_case(const struct cycles *cycles)
{
    const char *verdict = cycles->failed ? "fail" : cycles->inconclusive ? "inconclusive" : "pass";
    return (struct test_case){"run", verdict, g_strdup("cycles"),
                              g_strdup(cycles_sentence(cycles).text)};
}

static struct test_case waiver_case(const char *rule)
{
    return (struct test_case){"waivers", "waived", g_strdup(rule),
                              g_strdup_printf("%s was waived for this run", rule)};
}

static struct test_case rule_case(const struct rule_record *rule)
{
    GString *message = g_string_new(rule->text);
    if (!isnan(rule->gap))
        g_string_append_printf(message, "; found %s", units_format(rule->gap, UNIT_SECOND).text);
    if (rule->outcome == OUTCOME_WAIVED)
        g_string_append(message, "; waived");
    else if (rule->outcome == OUTCOME_NONE)
        g_string_append(message, rule->not_covered ? "; not covered" : "; never applied");
    return (struct test_case){"rules", rule_outcome_name(rule->outcome), g_strdup(rule->name),
                              g_string_free(message, false)};
}

static struct test_case answer_case(const struct answer *answer)
{
    bool yes = answer->yes;
    return (struct test_case){"answers", yes ? "pass" : "fail", g_strdup(answer->question),
                              g_strdup_printf("the operator said %s", yes ? "yes" : "no")};
}

static struct test_case defect_case(const struct defect *defect, int number)
{
    return (struct test_case){"defects", verdict_name(MAX(defect_verdict(defect), VERDICT_PASS)),
                              g_strdup_printf("%d, %s", number, defect->kind),
                              defect_sentence(defect)};
}

static void add_case(GArray *cases, struct test_case test)
{
    g_array_append_val(cases, test);
}

static GArray *list_cases(const struct result *result)
{
    GArray *cases = g_array_new(false, false, sizeof(struct test_case));
    g_array_set_clear_func(cases, clear_case);
    add_case(cases, run_case(result));
    if (result->cycles.tried)
        add_case(cases, cycles_case(&result->cycles));
    OWNED(curves) curves = curves_new(result);
    foreach_of(measurement, curves->folded)
        add_case(cases, measurement_case(measurement));
    foreach_of(sweep, result->sweeps)
        for (int i = 0; !sweep->has_inner && i < sweep->points.count; i++)
            add_case(cases, point_case(&sweep->points.items[i], sweep_ordinal(result, sweep).text));
    foreach_of(rule, result->rules)
        add_case(cases, rule_case(rule));
    foreach_of(waiver, result->waivers)
        add_case(cases, waiver_case(*waiver));
    for (int i = 0; i < result->defects.count; i++)
        add_case(cases, defect_case(&result->defects.items[i], i + 1));
    foreach_of(answer, result->answers)
        add_case(cases, answer_case(answer));
    return cases;
}

static void write_case(FILE *out, const char *suite, const struct test_case *test)
{
    markup_xml(out, "    <testcase classname=\"%s.%s\" name=\"%s\">", suite, test->group,
               test->name);
    enum outcome outcome = outcome_of(test);
    if (outcome == PASSED)
        markup_xml(out, "<system-out>%s</system-out>", test->message);
    else if (outcome == SKIPPED)
        markup_xml(out, "<skipped message=\"%s\"/>", test->message);
    else
        markup_xml(out, "<%s type=\"%s\" message=\"%s\"/>", outcome == FAILED ? "failure" : "error",
                   test->verdict, test->message);
    fputs("</testcase>\n", out);
}

static void write_properties(FILE *out, const struct result *result)
{
    struct phrase run = phrase("%lld", (long long)result->run);
    struct phrase skipped = phrase("%lld", (long long)result->skipped_limits);
    struct phrase reads = phrase("%lld", (long long)result->reads_with_errors);
    g_autofree char *waivers = texts_join(result->waivers, " ");
    g_autofree char *departures = texts_join(result->departures, "; ");
    g_autofree char *upsets = texts_join(result->upsets, "; ");
    const char *const properties[][2] = {
        {"run", run.text},
        {"panel", result->panel},
        {"sequence", result->sequence},
        {"serial", result->serial},
        {"fixture", result->fixture},
        {"verdict", result_verdict_name(result)},
        {"virtual", result->is_virtual ? "true" : "false"},
        {"reason", result->reason},
        {"waivers", waivers},
        {"skipped_limits", result->skipped_limits < 0 ? "" : skipped.text},
        {"departures", departures},
        {"upsets", upsets},
        {"reads_with_errors", reads.text},
        {"operator", result->labels.operator_name},
        {"note", result->labels.note},
        {"lot", result->labels.lot},
    };
    fputs("    <properties>\n", out);
    for (size_t i = 0; i < G_N_ELEMENTS(properties); i++)
        markup_xml(out, "      <property name=\"%s\" value=\"%s\"/>\n", properties[i][0],
                   properties[i][1]);
    fputs("    </properties>\n", out);
}

static void write_replies(FILE *out, const struct result *result)
{
    if (!result->replies.count)
        return;
    fputs("    <system-out>", out);
    foreach_of(reply, result->replies) {
        markup_xml(out, "%s: %s%s", reply_title(reply).text, reply->bytes, reply->trouble);
        if (reply->count > 1)
            markup_xml(out, ", %lld times", (long long)reply->count);
        markup_xml(out, "%s%s\n", reply->verdict == VERDICT_NONE ? "" : ", ",
                   verdict_name(reply->verdict));
    }
    fputs("</system-out>\n", out);
}

static bool write_suite(const struct report *report, const struct result *result,
                        G_GNUC_UNUSED void *context, G_GNUC_UNUSED struct err *err)
{
    FILE *out = report->out;
    g_autoptr(GArray) cases = list_cases(result);
    int counts[OUTCOMES] = {0};
    for (guint i = 0; i < cases->len; i++)
        counts[outcome_of(&g_array_index(cases, struct test_case, i))]++;

    /* With no run number, so that a CI server follows a case from build to build. */
    const char *serial = result->serial;
    g_autofree char *suite =
        g_strdup_printf("%s.%s%s%s", result->panel, result->sequence, *serial ? "." : "", serial);
    markup_xml(
        out,
        "  <testsuite name=\"%s%s\" tests=\"%u\" failures=\"%d\" errors=\"%d\" skipped=\"%d\" "
        "time=\"%.3f\" timestamp=\"%.19s\">\n",
        suite, result->is_virtual ? " (virtual)" : "", cases->len, counts[FAILED], counts[ERRED],
        counts[SKIPPED], fmax(result->duration, 0), result->started);
    write_properties(out, result);
    for (guint i = 0; i < cases->len; i++)
        write_case(out, suite, &g_array_index(cases, struct test_case, i));
    write_replies(out, result);
    g_autofree char *warnings = texts_join(result->warnings, "\n");
    if (*warnings)
        markup_xml(out, "    <system-err>%s</system-err>\n", warnings);
    fputs("  </testsuite>\n", out);
    return true;
}

bool junit_write(const struct report *report, struct err *err)
{
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"panelbench\">\n",
          report->out);
    if (!report_each_result(report, write_suite, NULL, err))
        return false;
    fputs("</testsuites>\n", report->out);
    return true;
}
