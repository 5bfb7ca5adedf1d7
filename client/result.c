#include "result.h"

#include "base/member.h"
#include "phrase.h"
#include "replies.h"
#include "result/least_flicker.h"
#include "sweep_map.h"
#include "sweep_table.h"

enum { MOST_FAILURES_SHOWN = 10, NOTE_COLUMNS = 32 };

static bool has_repeats(const struct curves *curves)
{
    foreach_of(measurement, curves->folded)
        if (measurement->count > 2)
            return true;
    return false;
}

static bool is_light(const struct measurement *measurement)
{
    return strcmp(measurement->state, "optical") == 0;
}

static void print_measurements(FILE *stream, const struct curves *curves)
{
    bool all_light = true;
    foreach_of(measurement, curves->folded)
        all_light &= is_light(measurement);
    OWNED(table)
    table = table_new(
        phrase("%s|STATE|CONDITIONS|QUANTITY|>COUNT|>READING|>UNCERTAINTY|>LIMIT|>MARGIN|VERDICT",
               all_light ? "PICTURE" : "RAIL")
            .text);
    bool counted = has_repeats(curves);
    foreach_of(measurement, curves->folded) {
        struct figures figures = measurement_figures(measurement);
        struct phrase reading = measurement_summary(measurement);
        const char *verdict = verdict_name(measurement->verdict);
        enum style stress = style_of(verdict) == STYLE_GOOD ? STYLE_PLAIN : style_of(verdict);
        table_add_text(table, measurement->rail);
        table_add_text(table, measurement->state);
        struct phrase conditions = measurement_conditions(measurement);
        table_add(table, STYLE_PLAIN, "%s%s%s", conditions.text,
                  *conditions.text && *measurement->label ? ", " : "", measurement->label);
        table_add_text(table, measurement->quantity);
        table_add(table, STYLE_PLAIN, "%.0lld", counted ? (long long)measurement->count : 0);
        table_add(table, stress, "%s", *reading.text ? reading.text : "none");
        table_add_text(table, figures.uncertainty.text);
        table_add_text(table, figures.limit.text);
        table_add(table, stress, "%s", figures.margin.text);
        table_add(table, *verdict ? style_of(verdict) : STYLE_DIM, "%s",
                  *verdict ? verdict : "recorded");
    }
    table_print_spaced(table, stream);
}

/* Labels the first of a kind only, so that the rest read as its list. */
static void print_entry(FILE *stream, enum style style, const char **label, const char *text)
{
    print_labelled(stream, style, *label, text);
    *label = "";
}

/* Measurements with the same note share one entry. */
static void print_notes(FILE *stream, const struct curves *curves)
{
    json_auto_t *subjects = json_object();
    foreach_of(measurement, curves->folded) {
        const char *note = measurement->note;
        if (!*note)
            continue;
        if (!json_object_get(subjects, note))
            json_object_set_new(subjects, note, json_object());
        g_autofree char *subject = is_light(measurement)
                                       ? g_strdup(measurement_subject(measurement).text)
                                       : g_strjoin(" ", measurement->rail, measurement->state,
                                                   measurement->quantity, NULL);
        json_object_set_new(json_object_get(subjects, note), subject, json_true());
    }

    const char *label = "Notes";
    const char *note = NULL;
    json_t *names = NULL;
    json_object_foreach(subjects, note, names) {
        const char *first = json_object_iter_key(json_object_iter(names));
        size_t others = json_object_size(names) - 1;
        g_autofree char *text = others ? g_strdup_printf("%s and %zu more: %s", first, others, note)
                                       : g_strdup_printf("%s: %s", first, note);
        print_entry(stream, STYLE_BOLD, &label, text);
    }
}

static void print_least_flickers(FILE *stream, const struct curves *curves,
                                 const struct sweep_record *sweep)
{
    const char *label = "Flicker";
    struct least_flickers leasts = least_flickers_of(curves, sweep);
    foreach_of(least, leasts) {
        g_autofree char *text = least_flicker_text(least);
        g_autofree char *entry = g_strconcat("The least is ", text, NULL);
        print_entry(stream, least->at_end ? STYLE_WARNING : STYLE_BOLD, &label, entry);
    }
    if (leasts.count) {
        print_entry(stream, STYLE_BOLD, &label, LEAST_FLICKER_CAVEAT);
        fputc('\n', stream);
    }
    g_free(leasts.items);
}

static void print_sweep(FILE *stream, const struct result *result, const struct curves *curves,
                        const struct sweep_record *sweep)
{
    g_autofree char *file = g_path_get_basename(sweep->file);
    print(stream, STYLE_BOLD, "Sweep of %s%s", sweep_names(sweep).text,
          sweep_ordinal(result, sweep).text);
    print_line(stream, STYLE_DIM, "  %s:%lld", file, (long long)sweep->line);
    if (sweep_is_listed(sweep))
        sweep_table_print(stream, curves, sweep);
    if (curves_need_map(curves, sweep))
        sweep_map_print(stream, sweep);
    print_least_flickers(stream, curves, sweep);
}

static void print_cycles(FILE *stream, const struct cycles *cycles)
{
    if (!cycles->tried)
        return;
    print_labelled(stream, cycles->failed ? STYLE_BAD : STYLE_BOLD, "Cycles",
                   cycles_sentence(cycles).text);
    int shown = MIN(cycles->failures.count, MOST_FAILURES_SHOWN);
    for (int i = 0; i < shown; i++) {
        const struct failed_cycle *failure = &cycles->failures.items[i];
        g_autofree char *text = g_strdup_printf("cycle %lld, at %s: %s", (long long)failure->cycle,
                                                !strstr(failure->reason, failure->label)
                                                    ? failure->label
                                                    : units_format_duration(failure->time).text,
                                                failure->reason);
        print_labelled(stream, STYLE_PLAIN, "", text);
    }
    if (cycles->failed > shown)
        print_labelled(stream, STYLE_PLAIN, "",
                       phrase("and %lld more; the HTML report lists the first %d",
                              (long long)cycles->failed - shown, CYCLES_MAX_FAILURES)
                           .text);
}

static void print_defects(FILE *stream, const struct result *result)
{
    const char *label = "Defects";
    foreach_of(defect, result->defects) {
        g_autofree char *sentence = defect_sentence(defect);
        print_entry(stream, defect_class(defect) ? STYLE_BAD : STYLE_BOLD, &label, sentence);
    }
    if (result->inspected.count || result->defects.count)
        print_labelled(stream, STYLE_BOLD, "Cosmetic", result_cosmetic_summary(result));
}

/* What was measured and read, and where it failed. */
static void print_data(FILE *stream, const struct result *result)
{
    OWNED(curves) curves = curves_new(result);
    print_measurements(stream, curves);
    foreach_of(sweep, result->sweeps)
        if (curves_show_sweep(curves, sweep))
            print_sweep(stream, result, curves, sweep);
    replies_print(stream, result);
    print_cycles(stream, &result->cycles);
    print_defects(stream, result);
    print_notes(stream, curves);
}

static void print_labels(FILE *stream, const struct result *result)
{
    struct labels labels = result->labels;
    g_autofree char *lot_code = result_lot_code(result);
    if (*lot_code)
        print_labelled(stream, STYLE_BOLD, "Lot code", lot_code);
    if (*labels.lot)
        print_labelled(stream, STYLE_BOLD, "Lot", labels.lot);
    if (*labels.operator_name)
        print_labelled(stream, STYLE_BOLD, "Operator", labels.operator_name);
    g_autofree char *note = g_strchomp(g_strdup(labels.note));
    g_auto(GStrv) lines = g_strsplit(note, "\n", -1);
    for (char **line = lines; *line; line++)
        print_labelled(stream, STYLE_BOLD, line == lines ? "Note" : "",
                       g_strdelimit(g_strchomp(*line), "\t\r", ' '));
}

static char *describe_gap(const struct rule_record *rule)
{
    double margin = rule->margin;
    if (isnan(margin))
        return g_strdup(rule->text);
    return g_strdup_printf("%s, with a margin of %s", units_format(rule->gap, UNIT_SECOND).text,
                           units_format(margin, UNIT_SECOND).text);
}

static void print_rules(FILE *stream, const struct result *result)
{
    const char *label = "Rules";
    int kept = result_count_rules(result, OUTCOME_KEPT);
    int applied = result->rules.count - result_count_rules(result, OUTCOME_NONE);
    int uncovered = result_count_uncovered_rules(result);
    if (!applied && !uncovered)
        return;
    const struct rule_record *tightest = NULL;
    foreach_of(rule, result->rules)
        if (rule->outcome == OUTCOME_KEPT && !isnan(rule->margin) &&
            (!tightest || rule->margin < tightest->margin))
            tightest = rule;

    g_autoptr(GString) summary = g_string_new(NULL);
    if (applied)
        g_string_printf(summary, "%d of %d kept", kept, applied);
    if (uncovered)
        g_string_append_printf(summary, "%s%d not covered", applied ? ", " : "", uncovered);
    if (tightest) {
        g_autofree char *gap = describe_gap(tightest);
        g_string_append_printf(summary, "; the tightest is %s: %s", tightest->name, gap);
    }
    print_entry(stream, kept == applied ? STYLE_BOLD : STYLE_WARNING, &label, summary->str);

    foreach_of(rule, result->rules) {
        if (rule->outcome == OUTCOME_NONE || rule->outcome == OUTCOME_KEPT)
            continue;
        g_autofree char *gap = describe_gap(rule);
        g_autofree char *text = g_strdup_printf(
            "%s %s: %s", rule->name,
            rule->outcome == OUTCOME_WAIVED ? "was broken, with a waiver" : "was missed", gap);
        print_entry(stream, STYLE_PLAIN, &label, text);
    }
}

static void print_texts(FILE *stream, enum style style, const char *label, struct texts texts)
{
    foreach_of(text, texts)
        print_entry(stream, style, &label, *text);
}

static void print_circumstances(FILE *stream, const struct result *result)
{
    g_autofree char *climates = result_climates(result);
    if (*climates)
        print_labelled(stream, STYLE_BOLD, "Climates", climates);
    if (!isnan(result->blind_time))
        print_labelled(stream, STYLE_BOLD, "Blind time",
                       phrase("a fault of a live rail could have lasted %s unseen",
                              units_format(result->blind_time, UNIT_SECOND).text)
                           .text);
}

static void print_history(FILE *stream, const struct result *result)
{
    const char *label = "Answers";
    foreach_of(answer, result->answers) {
        g_autofree char *text =
            g_strdup_printf("%s %s", answer->question, answer->yes ? "yes" : "no");
        print_entry(stream, STYLE_BOLD, &label, text);
    }
    label = "Gaps";
    foreach_of(gap, result->gaps) {
        g_autofree char *text =
            g_strdup_printf("%s at %s: %s", units_format_duration(gap->length).text,
                            units_format_duration(gap->time).text, gap->reason);
        print_entry(stream, STYLE_WARNING, &label, text);
    }
}

static void print_ending(FILE *stream, const struct result *result)
{
    const struct stopping_place *stop = &result->stopped_at;
    if (stop->line) {
        g_autoptr(GString) text = g_string_new(NULL);
        g_string_printf(text, "%s:%lld: %s", stop->file, (long long)stop->line, stop->step);
        if (stop->cycle)
            g_string_append_printf(text, ", in cycle %lld", (long long)stop->cycle);
        print_labelled(stream, STYLE_WARNING, "Stopped at", text->str);
    }
    if (result->resumable) {
        g_autofree char *text = g_strdup_printf("with `resume %lld`", (long long)result->run);
        print_labelled(stream, STYLE_BOLD, "Can go on", text);
    }
}

void result_print_verdict(FILE *stream, const struct result *result)
{
    const char *verdict = result_verdict_name(result);
    const char *serial = result->serial;
    const char *reason = result->reason;
    g_autofree char *shout = g_ascii_strup(verdict, -1);
    print(stream, style_of(verdict), "%s", shout);
    if (result->is_virtual)
        print(stream, STYLE_WARNING, " (virtual)");
    print(stream, STYLE_PLAIN, "  run %lld, %s %s", (long long)result->run, result->panel,
          result->sequence);
    if (*serial)
        print(stream, STYLE_PLAIN, ", serial %s", serial);
    if (!isnan(result->duration))
        print(stream, STYLE_PLAIN, ", %s", units_format_duration(result->duration).text);
    g_autofree char *caveats = result_caveats(result);
    if (*caveats)
        print(stream, STYLE_WARNING, ", %s", caveats);
    print_line(stream, STYLE_PLAIN, "%s%s", *reason ? ": " : "", reason);
}

static void print_result(FILE *stream, const struct result *result)
{
    print_data(stream, result);
    print_rules(stream, result);
    print_circumstances(stream, result);
    print_texts(stream, STYLE_WARNING, "Waived", result->waivers);
    print_texts(stream, STYLE_WARNING, "Warnings", result->warnings);
    print_texts(stream, STYLE_BOLD, "Assumed", result->assumptions);
    print_texts(stream, STYLE_BOLD, "Not covered", result->not_covered);
    print_history(stream, result);
    print_labels(stream, result);
    print_ending(stream, result);
    fputc('\n', stream);
    result_print_verdict(stream, result);
}

void result_add_note(struct table *table, const struct result *result)
{
    table_add_fitted(table, phrase_one_line(result->labels.note).text, NOTE_COLUMNS);
}

static void print_lot(FILE *stream, const json_t *results)
{
    OWNED(table) table = table_new(">RUN|>SLOT|SERIAL|LOT|OPERATOR|>DURATION|VERDICT|NOTE|REASON");
    size_t passed = 0;
    size_t qualified = 0;
    bool is_virtual = false;
    foreach_in(json, results) {
        OWNED(result) result = result_from_json(json);
        is_virtual |= result->is_virtual;
        g_autofree char *remark = result_remark(result);
        passed += result->verdict == VERDICT_PASS;
        qualified += result->verdict == VERDICT_PASS && *remark;
        if (result->verdict == VERDICT_FAIL || result->verdict == VERDICT_INCONCLUSIVE) {
            print_data(stream, result);
            print_ending(stream, result);
            result_print_verdict(stream, result);
            fputc('\n', stream);
        }
        table_add(table, STYLE_PLAIN, "%lld", (long long)result->run);
        table_add(table, STYLE_PLAIN, "%lld", (long long)result->slot);
        table_add_text(table, result->serial);
        table_add_text(table, result->labels.lot);
        table_add_text(table, result->labels.operator_name);
        table_add_text(table, units_format_duration(result->duration).text);
        table_add_word(table, result_verdict_name(result));
        result_add_note(table, result);
        table_add_text(table, remark);
    }
    table_print_spaced(table, stream);
    print(stream, passed == json_array_size(results) ? STYLE_GOOD : STYLE_BAD, "%zu of %zu passed",
          passed, json_array_size(results));
    if (qualified)
        print(stream, STYLE_WARNING, ", %zu of them with a remark", qualified);
    print_line(stream, STYLE_WARNING, "%s", is_virtual ? " (virtual)" : "");
}

void results_print(FILE *stream, json_t *results)
{
    if (json_is_array(results)) {
        print_lot(stream, results);
        return;
    }
    OWNED(result) result = result_from_json(results);
    print_result(stream, result);
}
