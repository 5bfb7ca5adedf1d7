#include "run/departures.h"

#include "base/member.h"
#include "base/suggest.h"

#define WARNING "Not the datasheet's test: "
#define EARLY_END "it ended early"

enum { LEAST_READINGS = 10 };

static void note(struct result *result, const char *departure)
{
    g_autofree char *warning = g_strconcat(WARNING, departure, ".", NULL);
    result_note(result, &result->departures, departure);
    result_note(result, &result->warnings, warning);
}

/* "96h" is "5760 min". */
static bool same_figure(const char *a, const char *b)
{
    static const enum unit units[] = {UNIT_SECOND, UNIT_CELSIUS, UNIT_PERCENT, UNIT_VOLT};
    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        struct err other_unit;
        double x = 0;
        double y = 0;
        if (units_parse(a, units[i], &x, &other_unit) && units_parse(b, units[i], &y, &other_unit))
            return fabs(x - y) <= 1e-9 * fabs(y);
    }
    return g_ascii_strcasecmp(a, b) == 0;
}

static const char *figure_in(const json_t *figures, const char *name)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach((json_t *)figures, key, value)
        if (g_ascii_strcasecmp(key, name) == 0)
            return json_string_value(value);
    return NULL;
}

/* The test's own figure, or else the panel's, or else the sequence's default; NULL if none. */
static const char *figure_wanted(const struct job *job, const struct plan *plain, const char *name)
{
    const char *figure = figure_in(json_object_get(job->panel->tests, job->sequence), name);
    figure = figure ? figure : figure_in(job->panel->params, name);
    if (!figure && plain && json_object_get(job->settings, name))
        figure = figure_in(plain->params, name);
    return figure;
}

/* How often the bench takes readings makes no difference to the panel, if there are enough. */
static bool is_free(const json_t *params, const char *name)
{
    const char *duration = figure_in(params, "duration");
    struct err not_a_time;
    nanos interval = 0;
    nanos whole = 0;
    return strcmp(name, "interval") == 0 &&
           (!duration || !units_parse_time(duration, &whole, &not_a_time) ||
            !units_parse_time(figure_in(params, name), &interval, &not_a_time) ||
            interval <= whole / LEAST_READINGS);
}

/* The slot's stand-in has taken the place of the panel's own `test_pattern`. */
static void note_picture(struct result *result, const struct job *job)
{
    enum pattern wanted = job->panel->test_pattern;
    if (!pattern_set_has(job->adapter.patterns, wanted))
        note(result, phrase("the slot cannot show %s", pattern_name(wanted)).text);
}

void departures_of_figures(struct result *result, const struct job *job)
{
    if (job_is_manual(job) || !json_object_get(job->panel->tests, job->sequence))
        return;
    note_picture(result, job);
    struct plan_context unset = {job->panel, &job->folder, NULL, &job->adapter};
    struct err needs_a_setting;
    OWNED(plan) plain = NULL;
    if (json_object_size(job->settings))
        plain = plan_from_names(&unset, (const char *[]){job->sequence}, 1, &needs_a_setting);

    const char *name = NULL;
    json_t *used = NULL;
    json_object_foreach(job->plan->params, name, used) {
        const char *wanted = figure_wanted(job, plain, name);
        if (!wanted || same_figure(text_of(used), wanted) || is_free(job->plan->params, name))
            continue;
        g_autofree char *text = g_strdup_printf("%s is %s, not %s", name, text_of(used), wanted);
        note(result, text);
    }

    json_t *figure = NULL;
    json_object_foreach(json_object_get(job->panel->tests, job->sequence), name, figure) {
        if (figure_in(job->plan->params, name) || word_index(name, "source assumed comment") >= 0)
            continue;
        g_autofree char *text =
            g_strdup_printf("the sequence does not use its %s of %s", name, text_of(figure));
        note(result, text);
    }
}

void departures_note_early_end(struct result *result, const struct job *job)
{
    if (!job_is_manual(job) && json_object_get(job->panel->tests, job->sequence))
        note(result, EARLY_END);
}

void departures_reopen(struct result *result)
{
    texts_drop(&result->departures, EARLY_END);
    texts_drop(&result->warnings, WARNING EARLY_END);
}
