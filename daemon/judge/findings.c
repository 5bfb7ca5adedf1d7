#include "judge/findings.h"

#include "base/suggest.h"
#include "judge/wording.h"

#include <string.h>

enum { MAX_FINDINGS = 1000 };

static const char waivable[] = RULE_OPERATING_RANGE
    " " RULE_LOGIC_LEVEL " " RULE_VIDEO_TIMING " " RULE_LINK_RATE " " RULE_CLIMATE_RATING
    " " RULE_NEEDS_GATE " " RULE_NO_DEAD_MAN " " RULE_I2C_NEEDS_POWER;
static const char unwaivable[] = RULE_ABSOLUTE_MAXIMUM " " RULE_FIXTURE " " RULE_SEQUENCE;

/* A finding that is in the list, with what it takes to word it again for one more value. */
struct entry {
    json_t *json; /* the list's */
    char *head;   /* the text before the message */
    char *claim;  /* the message, as far as it is of the first value */
    char *advice; /* the rest of the message */
    char *tail;   /* the text after the message */
    char *first;  /* that value's label; NULL outside a sweep */
    char *last;   /* that of the last value that breaks it */
    bool only_after_failure;
    int more; /* how many other values break it */
};

static void entry_free(void *data)
{
    struct entry *entry = data;
    if (!entry)
        return;
    g_free(entry->head);
    g_free(entry->claim);
    g_free(entry->advice);
    g_free(entry->tail);
    g_free(entry->first);
    g_free(entry->last);
    g_free(entry);
}

struct findings findings_new(const json_t *waivers)
{
    return (struct findings){
        .list = json_array(),
        .waivers = waivers,
        .reported = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, entry_free),
    };
}

void findings_clear(struct findings *findings)
{
    json_decref(findings->list);
    g_hash_table_unref(findings->reported);
}

static bool is_waived(const struct findings *findings, const char *rule)
{
    for (size_t i = 0; i < json_array_size(findings->waivers); i++)
        if (g_ascii_strcasecmp(json_string_value(json_array_get(findings->waivers, i)), rule) == 0)
            return word_index(rule, unwaivable) < 0;
    return false;
}

static void entry_word(const struct entry *entry)
{
    g_autoptr(GString) message =
        g_string_new(entry->only_after_failure ? "after a failed cycle, " : "");
    g_string_append(message, entry->claim);
    if (entry->more > 1)
        g_string_append_printf(message, " (at %s, and at %d more values as far as %s)",
                               entry->first, entry->more, entry->last);
    else if (entry->more)
        g_string_append_printf(message, " (at %s, and at %s)", entry->first, entry->last);
    else if (entry->first)
        g_string_append_printf(message, " (at %s)", entry->first);
    g_string_append(message, entry->advice);
    json_object_set_new(entry->json, "message", json_string(message->str));
    json_object_set_new(entry->json, "text",
                        json_sprintf("%s%s%s", entry->head, message->str, entry->tail));
}

/* `label` is NULL unless it is of a further value. */
static void entry_meet_again(struct entry *entry, const char *label, bool after_failure)
{
    bool further = label && entry->first;
    if (!further && (after_failure || !entry->only_after_failure))
        return;
    entry->only_after_failure &= after_failure;
    if (further) {
        entry->more++;
        g_free(entry->last);
        entry->last = g_strdup(label);
    }
    entry_word(entry);
}

static char *tail_text(const struct finding *finding)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, " [%s", finding->rule);
    if (finding->origin)
        g_string_append_printf(text, ", %s%s", finding->origin->section ? "datasheet " : "",
                               origin_text(*finding->origin));
    g_string_append_c(text, ']');
    if (finding->step && finding->step->caller_file)
        g_string_append_printf(text, " (run from %s:%d)", finding->step->caller_file,
                               finding->step->caller_line);
    return g_string_free(text, false);
}

/* A loop shows one breach with another gap at each pass, and a sweep with another value. */
static char *key_of(const struct finding *finding, const char *place, const char *format,
                    const char *claim)
{
    const struct step *step = finding->step;
    if (g_str_has_suffix(claim, LINK_RAILS_ADVICE)) /* one cure for all places */
        return g_strdup_printf("%s %d", finding->rule, finding->warning);
    if (!step || !(finding->found || step->point))
        return g_strdup_printf("%s %s %d %s", place, finding->rule, finding->warning, claim);
    return g_strdup_printf("%s %s %d %s %d %s", place, finding->rule, finding->warning,
                           step->caller_file ? step->caller_file : "", step->caller_line,
                           finding->found ? "" : format);
}

/* Whether the key has not yet come with this value. */
static bool is_new_value(struct findings *findings, const char *key, const char *label)
{
    return g_hash_table_insert(findings->reported, g_strconcat(key, "\n", label, NULL), NULL);
}

void findings_add(struct findings *findings, struct finding finding, const char *format, ...)
{
    bool advice = findings->may_need && word_index(finding.rule, findings->may_need) >= 0;
    if (advice)
        finding =
            (struct finding){finding.rule, true, .file = finding.file, .origin = finding.origin};
    const char *severity = finding.warning                     ? "warning"
                           : is_waived(findings, finding.rule) ? "waived"
                                                               : "error";
    bool error = strcmp(severity, "error") == 0;
    if (json_array_size(findings->list) >= MAX_FINDINGS && (!error || findings->errors))
        return;

    va_list args;
    va_start(args, format);
    g_autofree char *claim = g_strdup_vprintf(format, args);
    va_end(args);
    const struct step *step = finding.step =
        finding.step && finding.step->file ? finding.step : NULL;
    const char *file = step ? step->file : finding.file;
    const char *label = step && step->point ? step->point->label : NULL;
    g_autofree char *place =
        step ? g_strdup_printf("%s:%d", file, step->line_number) : g_strdup(file);
    g_autofree char *preface =
        advice ? g_strdup_printf("%s needs --waive %s: ", findings->sequence, finding.rule)
               : g_strdup("");
    g_autofree char *whole = g_strconcat(preface, claim, NULL);
    g_autofree char *key = key_of(&finding, place, format, whole);
    struct entry *entry = g_hash_table_lookup(findings->reported, key);
    bool counts = label && is_new_value(findings, key, label);
    if (entry) {
        entry_meet_again(entry, counts ? label : NULL, findings->after_failure);
        return;
    }

    g_autofree char *said = g_strdup_printf("%s %s %s", place, finding.rule, severity);
    if (!label && !findings->after_failure && !is_new_value(findings, said, whole))
        return; /* the same words, for another caller */

    /* A wrong order or state is a mistake at any value, and no waiver should be urged for it. */
    bool of_figure = finding.found || strcmp(finding.rule, RULE_CLIMATE_RATING) == 0;
    bool on_purpose = label && error && of_figure && word_index(finding.rule, unwaivable) < 0;
    entry = g_new(struct entry, 1);
    *entry = (struct entry){
        .json =
            json_pack("{ss ss so ss ss ss? ss? ss?}", "severity", severity, "file", file, "line",
                      step ? json_integer(step->line_number) : json_null(), "rule", finding.rule,
                      "message", "", "found", finding.found, "needed", finding.needed, "source",
                      finding.origin ? origin_text(*finding.origin) : NULL),
        .head =
            error ? g_strconcat(place, ": ", NULL) : g_strdup_printf("%s: %s: ", place, severity),
        .claim = g_steal_pointer(&whole),
        .only_after_failure = findings->after_failure,
        .advice = on_purpose
                      ? g_strdup_printf("; to go there on purpose, add --waive %s", finding.rule)
                      : g_strdup(""),
        .tail = tail_text(&finding),
        .first = g_strdup(label),
    };
    entry_word(entry);
    findings->errors += error;
    json_array_append_new(findings->list, entry->json);
    g_hash_table_insert(findings->reported, g_steal_pointer(&key), entry);
}

void findings_add_error(struct findings *findings, const struct err *err)
{
    if (!g_hash_table_insert(findings->reported, g_strdup(err->text), NULL))
        return;
    g_auto(GStrv) parts = g_regex_split_simple("^(.+?):(\\d+): ", err->text, 0, 0);
    bool placed = g_strv_length(parts) == 4;
    findings->errors++;
    json_array_append_new(
        findings->list,
        json_pack("{ss ss? so ss ss sn sn sn ss}", "severity", "error", "file",
                  placed ? parts[1] : NULL, "line",
                  placed ? json_integer(g_ascii_strtoll(parts[2], NULL, 10)) : json_null(), "rule",
                  RULE_SEQUENCE, "message", placed ? parts[3] : err->text, "found", "needed",
                  "source", "text", err->text));
}

bool waivers_resolve(const struct panel *panel, const json_t *waivers, rule_set *waived,
                     struct err *err)
{
    *waived = 0;
    for (size_t i = 0; i < json_array_size(waivers); i++) {
        const char *name = json_string_value(json_array_get(waivers, i));
        if (!name)
            return fail(err, ERR_INPUT, "a waiver must be the name of a rule");
        if (word_index(name, unwaivable) >= 0)
            return fail(err, ERR_INPUT, "the rule '%s' cannot be waived", name);
        struct suggestion near = suggest_among(name, waivable);
        bool known = word_index(name, waivable) >= 0;
        for (int rule = 0; rule < panel->rule_count; rule++) {
            suggest_consider(&near, panel->rules[rule].id);
            if (g_ascii_strcasecmp(name, panel->rules[rule].id) == 0) {
                *waived |= (rule_set)1 << rule;
                known = true;
            }
        }
        if (!known)
            return fail(err, ERR_INPUT, "%s has no rule '%.48s' to waive%s", panel->name, name,
                        near.text);
    }
    return true;
}
