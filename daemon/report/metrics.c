#include "report/metrics.h"

#include "base/member.h"
#include "report/stored.h"

#include <math.h>

struct family {
    FILE *out;
    const char *name, *help;
    bool begun;
};

/* Labels are pairs of name and value, ended by NULL. An unknown value gives no sample. */
static void sample(struct family *family, double value, const char *const *labels)
{
    if (isnan(value))
        return;
    if (!family->begun)
        fprintf(family->out, "# HELP panelbench_%s %s\n# TYPE panelbench_%s gauge\n", family->name,
                family->help, family->name);
    family->begun = true;
    fprintf(family->out, "panelbench_%s", family->name);
    for (int i = 0; labels[i]; i += 2) {
        g_autoptr(GString) text = g_string_new(labels[i + 1]);
        g_string_replace(text, "\\", "\\\\", 0);
        g_string_replace(text, "\"", "\\\"", 0);
        g_string_replace(text, "\n", "\\n", 0);
        fprintf(family->out, "%c%s=\"%s\"", i ? ',' : '{', labels[i], text->str);
    }
    fprintf(family->out, "%s %.10g\n", labels[0] ? "}" : "", value);
}

#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})

static struct phrase slot_label(const json_t *slot)
{
    return phrase("%lld", member_int(slot, "slot"));
}

/* A series for every choice, so that an alert need not cope with absent ones. */
static void write_choice(struct family family, const json_t *status, const char *key,
                         const char *choices)
{
    g_auto(GStrv) words = g_strsplit(choices, " ", 0);
    foreach_item(slot, status, "slots")
        for (char **word = words; *word; word++)
            sample(&family, member_is(slot, key, *word),
                   LABELS("slot", slot_label(slot).text, key, *word));
}

static void write_slot_numbers(FILE *out, const json_t *status)
{
    static const struct {
        const char *key, *name, *help;
    } numbers[] = {
        {"run", "slot_run", "The number of the slot's present or last run."},
        {"progress", "slot_progress_ratio", "How far the run has come, from 0 to 1."},
        {"elapsed", "slot_elapsed_seconds", "The run's time under test."},
        {"remaining", "slot_remaining_seconds", "The time that the run still needs."},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        struct family family = {out, numbers[i].name, numbers[i].help};
        foreach_item(slot, status, "slots")
            sample(&family, member_number(slot, numbers[i].key),
                   LABELS("slot", slot_label(slot).text));
    }
    struct family rails = {out, "slot_rails_on", "How many of the slot's rails are on."};
    foreach_item(slot, status, "slots")
        sample(&rails, (double)json_array_size(json_object_get(slot, "rails")),
               LABELS("slot", slot_label(slot).text));
}

/* A series may appear only once, so of several conditions the last is taken. */
static bool is_superseded(const json_t *slot, const json_t *reading)
{
    const json_t *last = NULL;
    foreach_item(other, slot, "readings")
        if (member_is(other, "rail", member_text(reading, "rail")) &&
            member_is(other, "state", member_text(reading, "state")) &&
            member_is(other, "quantity", "current"))
            last = other;
    return last != reading;
}

static void write_currents(FILE *out, const json_t *status)
{
    struct family family = {out, "slot_current_amperes", "The latest reading of a rail's current."};
    foreach_item(slot, status, "slots")
        foreach_item(reading, slot, "readings")
            if (!is_superseded(slot, reading))
                sample(&family, member_number(reading, "value"),
                       LABELS("slot", slot_label(slot).text, "rail", member_text(reading, "rail"),
                              "state", member_text(reading, "state")));
}

static void write_chamber(FILE *out, const json_t *chamber)
{
    static const struct {
        const char *key;
        double divisor;
        const char *name, *help;
    } numbers[] = {
        {"temperature", 1, "chamber_temperature_celsius", "The chamber's temperature."},
        {"target_temperature", 1, "chamber_target_temperature_celsius", "The temperature set."},
        {"humidity", 100, "chamber_humidity_ratio", "The chamber's relative humidity."},
        {"target_humidity", 100, "chamber_target_humidity_ratio", "The relative humidity set."},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        sample(&(struct family){out, numbers[i].name, numbers[i].help},
               member_number(chamber, numbers[i].key) / numbers[i].divisor, LABELS(NULL));
}

static void write_info(FILE *out, const char *prefix, const json_t *runs)
{
    struct phrase name = phrase("%s_info", prefix);
    struct family family = {out, name.text, "The run's verdict, its reason and its waivers."};
    foreach_in(json, runs) {
        OWNED(result) run = result_from_json(json);
        g_autofree char *waivers = texts_join(run->waivers, " ");
        sample(&family, run->run ? 1 : NAN,
               LABELS("slot", slot_label(json).text, "panel", run->panel, "sequence", run->sequence,
                      "virtual", run->is_virtual ? "true" : "false", "verdict",
                      result_verdict_name(run), "reason", run->reason, "waivers", waivers, "lot",
                      run->labels.lot, "operator", run->labels.operator_name));
    }
}

/* `runs` are results or slots, which name these members alike. */
static void write_standings(FILE *out, const char *prefix, const json_t *runs)
{
    static const char *const figures[][2] = {
        {"skipped_limits", "How many limits the run skipped."},
        {"departures", "In how many ways the run departs from the datasheet's test."},
        {"upsets", "How many faults of the bench struck the run's live panel."},
        {"reads_with_errors", "How many of the run's reads from the panel had errors."},
        {"cycles", "How many cycles the run has tried with --keep-going."},
        {"failed_cycles", "How many of those have failed."},
        {"failure_low_ratio", "The lower end of the failure rate's 95 % confidence interval."},
        {"failure_high_ratio", "The upper end of the failure rate's 95 % confidence interval."},
    };
    write_info(out, prefix, runs);
    for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
        struct phrase name = phrase("%s_%s", prefix, figures[i][0]);
        struct family family = {out, name.text, figures[i][1]};
        foreach_in(json, runs) {
            OWNED(result) run = result_from_json(json);
            const struct cycles *cycles = &run->cycles;
            const double values[] = {
                run->skipped_limits < 0 ? NAN : (double)run->skipped_limits,
                run->departures.count,
                run->upsets.count,
                (double)run->reads_with_errors,
                cycles->tried ? (double)cycles->tried : NAN,
                cycles->tried ? (double)cycles->failed : NAN,
                cycles->interval.low,
                cycles->interval.high,
            };
            sample(&family, run->run ? values[i] : NAN, LABELS("slot", slot_label(json).text));
        }
    }
}

/* No counter: a resumed run moves from one verdict to another. */
static void write_tally(struct family family, const json_t *tally, const char *key)
{
    foreach_in(row, tally)
        sample(&family, member_number(row, key),
               LABELS("panel", member_text(row, "panel"), "verdict", member_text(row, "verdict")));
}

bool report_metrics(struct store *store, const json_t *status, FILE *out, struct err *err)
{
    json_auto_t *tally = store_tally(store, err);
    json_auto_t *newest = tally ? store_list(store, 1, err) : NULL;
    if (!newest)
        return false;

    sample(&(struct family){out, "info", "The daemon's version and fixture."}, 1,
           LABELS("version", PANELBENCH_VERSION, "fixture", member_text(status, "fixture"),
                  "virtual", member_flag(status, "virtual") ? "true" : "false"));
    write_tally((struct family){out, "runs", "How many runs are stored."}, tally, "runs");
    write_tally((struct family){out, "virtual_runs", "How many of the stored runs are virtual."},
                tally, "virtual");
    write_standings(out, "last_run", newest);
    write_standings(out, "slot_run", json_object_get(status, "slots"));

    write_choice((struct family){out, "slot_state", "1 for the state that the slot is in."}, status,
                 "state", "idle starting running asking manual reconnecting stopping unsafe");
    write_choice((struct family){out, "slot_verdict", "1 for the verdict of the slot's last run."},
                 status, "verdict", "pass fail inconclusive error aborted");
    write_slot_numbers(out, status);
    write_currents(out, status);
    write_chamber(out, json_object_get(status, "chamber"));
    return report_flush(out, err);
}
