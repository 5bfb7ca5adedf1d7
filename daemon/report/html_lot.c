/* The page of several runs: their yield, and the spread of each limit. */
#include "base/member.h"
#include "report/html_parts.h"

#include <math.h>
#include <string.h>

/* One run's worst reading of a limit. */
struct sample {
    double value;
    enum verdict verdict;
};

struct spread {
    struct phrase group;            /* the panel, the state and the conditions */
    struct measurement measurement; /* the first run's, for the name and the limit */
    GArray *samples;
};

/* What the table of runs shows of one. */
struct row {
    int64_t run, slot;
    const char *serial, *started, *verdict, *remark, *note;
    double duration;
    bool is_virtual, interrupted;
};

struct lot {
    struct result *merged; /* the lists of all results, with no item twice; it keeps every text */
    struct texts panels, sequences, datasheets, fixtures, names, operators;
    LIST_OF(struct row) rows;
    LIST_OF(struct spread) spreads;
    int virtual_runs;
    int qualified_passes; /* with caveats */
};

static void lot_clear(struct lot *lot)
{
    foreach_of(spread, lot->spreads)
        g_array_unref(spread->samples);
    void *lists[] = {lot->panels.items,   lot->sequences.items, lot->datasheets.items,
                     lot->fixtures.items, lot->rows.items,      lot->spreads.items,
                     lot->names.items,    lot->operators.items};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        g_free(lists[i]);
    result_free(lot->merged);
}

static struct spread *find_spread(struct lot *lot, const char *panel,
                                  const struct measurement *measurement)
{
    struct phrase group = phrase("%s: %s", panel, measurement_situation(measurement).text);
    foreach_of(spread, lot->spreads)
        if (measurement_is_same(&spread->measurement, measurement) &&
            strcmp(spread->group.text, group.text) == 0)
            return spread;
    int kept = result_find_measurement(lot->merged, *measurement);
    list_append(lot->spreads, (struct spread){group, lot->merged->measurements.items[kept],
                                              g_array_new(false, false, sizeof(struct sample))});
    return &lot->spreads.items[lot->spreads.count - 1];
}

static void merge_texts(struct lot *lot, struct texts *merged, struct texts more)
{
    foreach_of(text, more)
        result_note(lot->merged, merged, *text);
}

static bool add_run(G_GNUC_UNUSED const struct report *report, const struct result *result,
                    void *context, G_GNUC_UNUSED struct err *err)
{
    struct lot *lot = context;
    struct result *merged = lot->merged;
    g_autofree char *remark = result_remark(result);
    struct row row = {result->run,
                      result->slot,
                      result_keep(merged, result->serial),
                      result_keep(merged, result->started),
                      result_verdict_name(result),
                      result_keep(merged, remark),
                      result_keep(merged, result->labels.note),
                      result->duration,
                      result->is_virtual,
                      result->gaps.count > 0};
    list_append(lot->rows, row);
    lot->qualified_passes += result->verdict == VERDICT_PASS && *remark;
    lot->virtual_runs += result->is_virtual;

    result_note(merged, &lot->panels, result->panel);
    result_note(merged, &lot->sequences, result->sequence);
    result_note(merged, &lot->datasheets, result->datasheet);
    result_note(merged, &lot->fixtures, result->fixture);
    result_note(merged, &lot->names, result->labels.lot);
    result_note(merged, &lot->operators, result->labels.operator_name);
    merge_texts(lot, &merged->waivers, result->waivers);
    merge_texts(lot, &merged->warnings, result->warnings);
    merge_texts(lot, &merged->assumptions, result->assumptions);
    merge_texts(lot, &merged->not_covered, result->not_covered);
    foreach_of(instrument, result->instruments)
        result_add_instrument(merged, *instrument);
    OWNED(curves) curves = curves_new(result);
    foreach_of(measurement, curves->folded) {
        struct sample sample = {measurement->worst.value, measurement->verdict};
        if (measurement_has_limit(measurement) && sample.verdict != VERDICT_NONE)
            g_array_append_val(find_spread(lot, result->panel, measurement)->samples, sample);
    }
    return true;
}

static int count_runs(const struct lot *lot, const char *verdict)
{
    int count = 0;
    foreach_of(row, lot->rows)
        count += strcmp(row->verdict, verdict) == 0;
    return count;
}

/* The note of the whole lot; or "" if its runs differ in theirs. */
static const char *shared_note(const struct lot *lot)
{
    const char *note = "";
    foreach_of(row, lot->rows) {
        if (row != lot->rows.items && strcmp(row->note, note) != 0)
            return "";
        note = row->note;
    }
    return note;
}

static void write_fact(FILE *out, const char *name, struct texts texts)
{
    g_autofree char *joined = texts_join(texts, ", ");
    page_fact(out, name, joined);
}

static void write_heading(FILE *out, const struct lot *lot, const json_t *verdict)
{
    static const char *const others[] = {"fail", "inconclusive", "error", "aborted", "running"};
    g_autofree char *panels = texts_join(lot->panels, ", ");
    g_autofree char *sequences = texts_join(lot->sequences, ", ");
    g_autofree char *title = g_strdup_printf("Lot report, %s %s", panels, sequences);
    int total = lot->rows.count;
    int passed = count_runs(lot, "pass");

    page_begin(out, title, lot->virtual_runs > 0);
    markup(out,
           "<header>\n<div><p class=\"kicker\">Lot report</p><h1>%s <span>%s</span></h1>"
           "<p>%d of %d runs passed",
           panels, sequences, passed, total);
    if (lot->qualified_passes)
        markup(out, ", %d of them with a remark", lot->qualified_passes);
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
        if (count_runs(lot, others[i]))
            markup(out, " · %d %s", count_runs(lot, others[i]), others[i]);
    double yield = 100.0 * passed / total;
    if (verdict && !member_is(verdict, "verdict", "unknown")) {
        markup(out, " · %.3g%% yield</p></div>\n", yield);
        stamp_acceptance(out, verdict);
    } else {
        markup(out, "</p></div>\n<p class=\"stamp %s\">%.3g%% yield</p>\n",
               passed == total           ? "pass"
               : count_runs(lot, "fail") ? "fail"
                                         : "inconclusive",
               yield);
    }
    fputs("</header>\n<dl>\n", out);
    write_fact(out, "Lot", lot->names);
    write_fact(out, "Operator", lot->operators);
    write_fact(out, "Fixture", lot->fixtures);
    write_fact(out, "Datasheet", lot->datasheets);
    page_fact(out, "Note", shared_note(lot));
    fputs("</dl>\n", out);
}

static void write_runs(FILE *out, const struct lot *lot)
{
    fputs("<section id=\"runs\">\n<h2>Runs</h2>\n", out);
    html_table_begin(out, "judged runs", ">Run|Serial|>Slot|Started|>Under test|Verdict|Remark");
    bool mixed = lot->virtual_runs < lot->rows.count;
    bool own_notes = !*shared_note(lot);
    foreach_of(row, lot->rows) {
        markup(out,
               "<tr class=\"%s\"><td class=\"number\">%lld</td><th>%s</th>"
               "<td class=\"number\">%lld</td><td>%s</td><td class=\"number\">%s</td>",
               row->verdict, (long long)row->run, row->serial, (long long)row->slot,
               show_date(row->started).text, or_dash(units_format_duration(row->duration)).text);
        table_verdict(out, row->verdict, "");
        markup(out, "<td><small>%s%s%s</small>", mixed && row->is_virtual ? "Virtual. " : "",
               row->interrupted ? "Interrupted. " : "", row->remark);
        if (own_notes && *row->note)
            markup(out, "<p class=\"own-note\">Note: %s</p>", row->note);
        fputs("</td></tr>\n", out);
    }
    html_table_end(out);
    fputs("</section>\n", out);
}

struct statistics {
    int passed;
    enum verdict worst;
    double lowest, highest, mean, deviation; /* NAN with too few values */
};

static struct statistics statistics_of(const GArray *samples)
{
    struct statistics all = {.lowest = NAN, .highest = NAN};
    int count = 0;
    double squares = 0; /* Welford's method */
    for (guint i = 0; i < samples->len; i++) {
        struct sample sample = g_array_index(samples, struct sample, i);
        all.passed += sample.verdict == VERDICT_PASS;
        all.worst = MAX(all.worst, sample.verdict);
        if (isnan(sample.value))
            continue;
        all.lowest = fmin(all.lowest, sample.value);
        all.highest = fmax(all.highest, sample.value);
        double step = sample.value - all.mean;
        all.mean += step / ++count;
        squares += step * (sample.value - all.mean);
    }
    all.mean = count ? all.mean : NAN;
    all.deviation = count > 1 ? sqrt(squares / (count - 1)) : NAN;
    return all;
}

static int worst_last(const void *a, const void *b)
{
    return (int)((const struct sample *)a)->verdict - (int)((const struct sample *)b)->verdict;
}

static void write_spread(FILE *out, const struct spread *spread)
{
    struct statistics all = statistics_of(spread->samples);
    const struct measurement *m = &spread->measurement;
    markup(out,
           "<tr class=\"%s\"><th>%s</th><td class=\"number\">%s</td>"
           "<td class=\"number\"><b>%s</b></td><td class=\"number\">%s</td>"
           "<td class=\"number\">%s</td><td>",
           verdict_name(all.worst), measurement_subject(m).text,
           or_dash(measurement_format(m, all.lowest)).text,
           or_dash(measurement_format(m, all.mean)).text,
           or_dash(measurement_format(m, all.highest)).text,
           or_dash(measurement_format(m, all.deviation)).text);
    g_array_sort(spread->samples, worst_last); /* so that no pass hides it */
    struct gauge gauge;
    if (gauge_begin(&gauge, out, m)) {
        for (guint i = 0; i < spread->samples->len; i++) {
            struct sample sample = g_array_index(spread->samples, struct sample, i);
            gauge_mark(&gauge, sample.value, NAN, verdict_name(sample.verdict));
        }
        gauge_end(&gauge);
    }
    markup(out,
           "</td><td class=\"number\">%s</td>"
           "<td class=\"number\"><span class=\"badge %s\">%d of %u</span></td></tr>\n",
           measurement_figures(m).limit.text, verdict_name(all.worst), all.passed,
           spread->samples->len);
}

static void write_spreads(FILE *out, const struct lot *lot)
{
    if (!lot->spreads.count)
        return;
    fputs("<section id=\"spread\">\n<h2>Spread of each limit</h2>\n", out);
    html_table_begin(out, "judged spread", "|>Lowest|>Mean|>Highest|>Std. dev.||>Limit|>Passed");
    g_autoptr(GHashTable) written = g_hash_table_new(g_str_hash, g_str_equal);
    foreach_of(first, lot->spreads) {
        if (!g_hash_table_add(written, first->group.text))
            continue;
        table_group(out, first->group.text);
        foreach_of(spread, lot->spreads)
            if (strcmp(spread->group.text, first->group.text) == 0)
                write_spread(out, spread);
    }
    html_table_end(out);
    fputs("<p class=\"caption\">Each dot is one run's worst reading. A run that ended early counts "
          "only for the limits that it reached.</p>\n</section>\n",
          out);
}

bool html_write_lot(const struct report *report, struct err *err)
{
    __attribute__((cleanup(lot_clear))) struct lot lot = {result_new()};
    if (!report_each_result(report, add_run, &lot, err))
        return false;
    write_heading(report->out, &lot, report->lot_verdict);
    section_acceptance(report->out, report->lot_verdict);
    write_runs(report->out, &lot);
    write_spreads(report->out, &lot);
    section_remarks(report->out, lot.merged);
    section_instruments(report->out, lot.merged);
    page_end(report->out);
    return true;
}
