#include "result/result.h"

#include <string.h>

struct result *result_new(void)
{
    struct result *result = result_from_json(NULL);
    result->replies_dropped = 0;
    return result;
}

const char *result_keep(struct result *result, const char *text)
{
    if (!result->kept)
        result->kept = g_string_chunk_new(1024);
    return text ? g_string_chunk_insert_const(result->kept, text) : "";
}

void result_note(struct result *result, struct texts *list, const char *text)
{
    if (!text || !*text)
        return;
    foreach_of(known, *list)
        if (strcmp(*known, text) == 0)
            return;
    list_append(*list, result_keep(result, text));
}

void result_warn_of_left(struct result *result)
{
    g_autofree char *warning = g_strconcat(LEFT_WARNING, result->checkpoint.left, ".", NULL);
    if (*result->checkpoint.left)
        result_note(result, &result->warnings, warning);
}

static void keep_all(struct result *result, const char **const *texts)
{
    for (; *texts; texts++)
        **texts = result_keep(result, **texts);
}

void result_add_instrument(struct result *result, struct instrument_record it)
{
    foreach_of(known, result->instruments)
        if (strcmp(known->name, it.name) == 0 && strcmp(known->identity, it.identity) == 0)
            return;
    keep_all(result, (const char **[]){&it.name, &it.model, &it.resource, &it.identity, NULL});
    list_append(result->instruments, it);
}

void result_add_defect(struct result *result, struct defect it)
{
    keep_all(result,
             (const char **[]){&it.picture, &it.kind, &it.text, &it.class, &it.reason, NULL});
    list_append(result->defects, it);
}

int result_find_measurement(struct result *result, struct measurement m)
{
    for (int i = 0; i < result->measurements.count; i++)
        if (measurement_is_same(&result->measurements.items[i], &m))
            return i;
    keep_all(result, (const char **[]){&m.rail, &m.state, &m.quantity, &m.conditions, &m.link,
                                       &m.label, &m.source, &m.meter, &m.note, NULL});
    list_append(result->measurements, m);
    return result->measurements.count - 1;
}

int result_count_measurements(const struct result *result, enum verdict verdict)
{
    int count = 0;
    foreach_of(measurement, result->measurements)
        count += measurement->verdict == verdict;
    return count;
}

int result_count_rules(const struct result *result, enum rule_outcome outcome)
{
    int count = 0;
    foreach_of(rule, result->rules)
        count += rule->outcome == outcome;
    return count;
}

int result_count_uncovered_rules(const struct result *result)
{
    int count = 0;
    foreach_of(rule, result->rules)
        count += rule->not_covered;
    return count;
}

bool result_has_failure(const struct result *result)
{
    foreach_of(sweep, result->sweeps)
        foreach_of(point, sweep->points)
            if (point->verdict == VERDICT_FAIL)
                return true;
    return result_count_measurements(result, VERDICT_FAIL) || result->cycles.failed ||
           *result->checkpoint.failing ||
           defect_verdict(defects_worst(result->defects, 0)) == VERDICT_FAIL;
}

const struct measurement *result_worst(const struct result *result)
{
    const struct measurement *worst = NULL;
    foreach_of(measurement, result->measurements)
        if (!worst || measurement->verdict > worst->verdict)
            worst = measurement;
    return worst;
}

char *result_objection(const struct result *result, enum verdict verdict)
{
    for (int i = result->defects.count - 1; i >= 0; i--)
        if (verdict > VERDICT_PASS && defect_verdict(&result->defects.items[i]) == verdict)
            return defect_sentence(&result->defects.items[i]);
    return g_strdup(result->checkpoint.doubt);
}

void texts_drop(struct texts *list, const char *prefix)
{
    int kept = 0;
    foreach_of(text, *list)
        if (!g_str_has_prefix(*text, prefix))
            list->items[kept++] = *text;
    list->count = kept;
}

static void append_item(GString *list, const char *separator, const char *text)
{
    if (*text)
        g_string_append_printf(list, "%s%s", list->len ? separator : "", text);
}

char *texts_join(struct texts list, const char *separator)
{
    GString *joined = g_string_new(NULL);
    foreach_of(text, list)
        append_item(joined, separator, *text);
    return g_string_free(joined, false);
}

static void append_count(GString *list, long long count, const char *noun, const char *rest)
{
    if (count > 0)
        append_item(list, ", ",
                    phrase("%lld %s%s %s", count, noun, count > 1 ? "s" : "", rest).text);
}

char *result_caveats(const struct result *result)
{
    GString *text = g_string_new(NULL);
    append_count(text, result->skipped_limits, "limit", "skipped");
    append_count(text, result->departures.count, "departure", "from the datasheet");
    append_count(text, result->upsets.count, "upset", "by the bench");
    append_count(text, result->reads_with_errors, "read", "with errors");
    if (!result->cycles.failed) /* or else the reason says it */
        append_item(text, ", ", cycles_tally(&result->cycles).text);
    g_autofree char *waivers = texts_join(result->waivers, " and ");
    append_item(text, ", ", waivers);
    g_string_append(text, *waivers ? " waived" : "");
    return g_string_free(text, false);
}

char *result_remark(const struct result *result)
{
    g_autofree char *caveats = result_caveats(result);
    return g_strconcat(caveats, *caveats && *result->reason ? ": " : "", result->reason, NULL);
}

char *result_climates(const struct result *result)
{
    GString *text = g_string_new(NULL);
    foreach_of(climate, result->climates) {
        append_item(text, "; ",
                    isnan(climate->temperature) ? "room"
                                                : phrase("%g C", climate->temperature).text);
        if (!isnan(climate->humidity))
            g_string_append_printf(text, ", %g %%", climate->humidity);
    }
    return g_string_free(text, false);
}

char *result_lot_code(const struct result *result)
{
    GString *text = g_string_new(NULL);
    foreach_of(field, result->lot_code)
        g_string_append_printf(text, "%s%s %s", text->len ? ", " : "", field->name, field->text);
    return g_string_free(text, false);
}

bool result_names_unit(const struct result *result)
{
    return *result->serial && strcmp(result->serial_kind, "lot") != 0;
}

const char *result_cosmetic_summary(const struct result *result)
{
    bool whole = *result->defect_class;
    switch (defect_class(defects_worst(result->defects, 0))) {
    case CLASS_MAJOR:
        return "a major defect";
    case CLASS_MINOR:
        return whole ? "a minor defect, and no major one"
                     : "a minor defect, but the inspection is not whole";
    case CLASS_UNJUDGED:
        return "a defect whose limit is not known";
    default:
        return whole ? "no defect past the limits"
                     : "no defect past the limits, but the inspection is not whole";
    }
}

const char *result_verdict_name(const struct result *result)
{
    return result->verdict == VERDICT_NONE ? "running" : verdict_name(result->verdict);
}

const char *rule_outcome_name(enum rule_outcome outcome)
{
    static const char *const names[] = {[OUTCOME_NONE] = "",
                                        [OUTCOME_KEPT] = "pass",
                                        [OUTCOME_MISSED] = "error",
                                        [OUTCOME_WAIVED] = "waived"};
    return names[outcome];
}
