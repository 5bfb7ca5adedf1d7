#include "base/member.h"
#include "catalog/catalog.h"
#include "judge/omissions.h"
#include "model/optics.h"
#include "run/coverage_parts.h"
#include "run/inspection.h"

static void note_all(struct result *result, struct texts *list, const json_t *texts)
{
    foreach_in(text, texts)
        result_note(result, list, text_of(text));
}

void coverage_note_assumptions(struct result *result, const struct job *job)
{
    const struct panel *panel = job->panel;
    struct texts *list = &result->assumptions;
    note_all(result, list, panel->assumptions);
    for (int i = 0; i < panel->rail_count; i++)
        result_note(result, list, panel->rails[i].origin.assumed);
    for (int i = 0; i < panel->line_count; i++)
        result_note(result, list, panel->lines[i].origin.assumed);
    result_note(result, list, panel->video.origin.assumed);
    result_note(result, list, panel->link.origin.assumed);
    result_note(result, list, member_text(json_object_get(panel->tests, job->sequence), "assumed"));
    struct phrase parts =
        adapter_made_up_parts(&job->adapter, job->plan && plan_has(job->plan, STEP_I2C));
    g_autofree char *automatic = g_strdup_printf(
        "The fixture has no adapter for this panel; it was wired automatically%s.", parts.text);
    result_note(result, list, job->adapter.automatic ? automatic : NULL);
}

static bool is_of_limit(const struct measurement *m, const struct panel *panel,
                        const struct limit *limit)
{
    return m->count > 0 && strcmp(m->rail, limit->name) == 0 &&
           strcmp(m->state, panel->states[limit->state].name) == 0 &&
           strcmp(m->quantity, quantity_name(limit->quantity)) == 0;
}

static bool was_judged(const struct result *result, const struct panel *panel,
                       const struct limit *limit)
{
    foreach_of(m, result->measurements) {
        bool by_this_limit = isnan(limit->range.max)
                                 ? isnan(limit->range.min) || m->limit.min == limit->range.min
                                 : m->limit.max == limit->range.max;
        if (by_this_limit && is_of_limit(m, panel, limit))
            return true;
    }
    return false;
}

/* A state that the slot has no instrument for leaves no measurement, so the plan is asked too. */
static unsigned measured_states(const struct result *result, const struct job *job, int steps_done)
{
    unsigned states = 0;
    for (int i = 0; i < steps_done; i++)
        if (job->plan->steps[i].kind == STEP_MEASURE)
            states |= 1U << job->plan->steps[i].index;
    foreach_of(m, result->measurements)
        for (int state = 0; state < job->panel->state_count; state++)
            if (m->count > 0 && strcmp(m->state, job->panel->states[state].name) == 0)
                states |= 1U << state;
    return states;
}

static bool was_dimmed(const struct result *result, const struct panel *panel,
                       const struct limit *limit)
{
    foreach_of(m, result->measurements)
        if (is_of_limit(m, panel, limit) && strcmp(m->note, DIMMED_NOTE) == 0)
            return true;
    return false;
}

/* ": no reading was taken at VINB 5 V, 25 C". The caller frees it. */
static char *unmet_conditions(const struct result *result, const struct panel *panel,
                              const struct limit *limit)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (int rail = 0; rail < panel->rail_count; rail++)
        if (!isnan(limit->at_volts[rail]))
            g_string_append_printf(text, ", %s %s", panel->rails[rail].name,
                                   units_format(limit->at_volts[rail], UNIT_VOLT).text);
    if (!isnan(limit->at_temperature))
        g_string_append_printf(text, ", %g C", limit->at_temperature);
    if (!isnan(limit->at_rise))
        g_string_append_printf(text, ", a rise of %s",
                               units_format(limit->at_rise, UNIT_SECOND).text);
    if (!isnan(limit->at_frame_rate))
        g_string_append_printf(text, ", %s", units_format(limit->at_frame_rate, UNIT_HERTZ).text);
    if (limit->at_pattern >= 0)
        g_string_append_printf(text, ", %s", pattern_name(limit->at_pattern));
    if (was_dimmed(result, panel, limit))
        g_string_append(text, ", full drive with a standard pattern");
    return text->len ? g_strconcat(": no reading was taken at", text->str + 1, NULL)
                     : g_strdup(": its rail was off or disabled");
}

struct limit_tally coverage_tally_limits(struct result *result, const struct job *job,
                                         int steps_done)
{
    const struct panel *panel = job->panel;
    unsigned states = measured_states(result, job, steps_done);
    struct limit_tally tally = {0};
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        if (!limit_has_bounds(limit) || !((states >> limit->state) & 1))
            continue;
        if (was_judged(result, panel, limit)) {
            tally.judged++;
            continue;
        }
        bool unread = limit_lacks(panel, limit, &job->adapter) != NULL;
        tally.unread += unread;
        tally.unmatched += !unread;
        g_autofree char *omission = limit_omission(panel, limit, &job->adapter);
        g_autofree char *why = unread ? g_strdup("") : unmet_conditions(result, panel, limit);
        g_autofree char *warning = g_strconcat(SKIPPED_WARNING, omission, why, ".", NULL);
        result_note(result, &result->warnings, warning);
    }
    coverage_tally_light(result, job, steps_done, &tally);
    result->skipped_limits = tally.unread + tally.unmatched;
    return tally;
}

void coverage_list_climates(struct result *result, const struct job *job, int steps_done)
{
    for (int i = 0; i < steps_done; i++) {
        const struct step *step = &job->plan->steps[i];
        bool is_new = step->kind == STEP_CHAMBER;
        foreach_of(known, result->climates)
            is_new = is_new && !climate_equal(*known, step->climate);
        if (is_new)
            list_append(result->climates, step->climate);
    }
}

void coverage_reopen(struct result *result)
{
    texts_drop(&result->warnings, SKIPPED_WARNING);
    result->skipped_limits = -1;
}

void coverage_list_omission(struct result *result, char *omission)
{
    *omission = g_ascii_toupper(*omission);
    result_note(result, &result->not_covered, omission);
}

static void list_limits(struct result *result, const struct job *job)
{
    const struct panel *panel = job->panel;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        const char *lack = limit_lacks(panel, limit, &job->adapter);
        if (was_judged(result, panel, limit) || (!lack && !limit_has_bounds(limit)))
            continue;
        g_autofree char *omission = limit_omission(panel, limit, &job->adapter);
        g_autofree char *text =
            g_strconcat(omission, lack ? "" : ": this run did not judge it", NULL);
        coverage_list_omission(result, text);
    }
}

static void list_climate_tests(struct result *result, const struct job *job)
{
    g_autoptr(GString) tests = g_string_new(NULL);
    const char *name = NULL;
    json_t *figures = NULL;
    bool as_asked = result->verdict != VERDICT_NONE && !result->departures.count;
    json_object_foreach(job->panel->tests, name, figures)
        if (strcmp(name, job->sequence) != 0 || !as_asked)
            g_string_append_printf(tests, "%s%s", tests->len ? ", " : "Climate tests: ", name);
    result_note(result, &result->not_covered, tests->str);
}

static void list_cosmetics(struct result *result, const struct cosmetics *table)
{
    g_autofree char *left = inspection_pictures_left(table, result);
    bool begun = result->inspected.count;
    if (*left)
        result_note(result, &result->not_covered,
                    phrase("Cosmetic criteria%s%s%s",
                           table->origin.section ? phrase(" (%s)", table->origin.section).text : "",
                           begun ? ": nobody looked at " : "", begun ? left : "")
                        .text);
}

void coverage_list_gaps(struct result *result, const struct job *job)
{
    result->not_covered.count = 0;
    g_auto(GStrv) omissions = slot_omissions(job->panel, &job->adapter);
    for (char **omission = omissions; *omission; omission++)
        coverage_list_omission(result, *omission);
    for (int i = 0; job->plan && i < job->plan->count; i++) {
        g_autofree char *omission = step_omission(job->panel, &job->plan->steps[i], &job->adapter);
        if (omission)
            coverage_list_omission(result, omission);
    }
    list_limits(result, job);
    coverage_list_light(result, job);
    if (job->panel->cosmetics)
        list_cosmetics(result, job->panel->cosmetics);
    list_climate_tests(result, job);
    note_all(result, &result->not_covered, job->panel->not_covered);
}

/* The installed DMM that reads this current best, and its error. The caller frees the name. */
static char *best_meter(double amps, double *error)
{
    char *best = NULL;
    *error = INFINITY;
    g_auto(GStrv) models = catalog_models();
    for (char **model = models; *model; model++) {
        struct err unused;
        OWNED(source) source = catalog_profile(*model, NULL, &unused);
        OWNED(profile) profile = source ? profile_parse(source, &unused) : NULL;
        if (!profile || profile->kind != KIND_DMM || !(meter_error(profile, 0, amps) <= *error))
            continue;
        *error = meter_error(profile, 0, amps);
        g_free(best);
        best = g_strdup_printf("%s %s", profile->maker, profile->model);
    }
    return best;
}

static char *advice_for(const struct measurement *m, const struct job *job)
{
    const struct panel *panel = job->panel;
    struct err is_a_sum;
    int rail = panel_find_rail(panel, m->rail, &is_a_sum);
    if (m->unit == UNIT_WATT && rail >= 0 && !wiring_reads_volts(&job->adapter.rails[rail]))
        return g_strdup("nothing reads its voltage; a shunt monitor would");
    double volts = m->unit == UNIT_WATT && rail >= 0 ? fabs(panel->rails[rail].volts.typ) : 1;
    double error = INFINITY;
    bool by_meter = m->unit == UNIT_WATT || strcmp(m->quantity, "current") == 0;
    g_autofree char *meter = by_meter ? best_meter(m->limit.max / volts, &error) : NULL;

    GString *advice = g_string_new(NULL);
    g_string_printf(advice, "%s reads this to %s", m->meter,
                    measurement_figures(m).uncertainty.text);
    if (error * volts < m->worst.uncertainty / 10)
        g_string_append_printf(advice, "; a DMM in series, such as the %s (±%s), would settle it",
                               meter, units_format(error * volts, m->unit).text);
    else
        g_string_append(advice, ", and it is nearer to the limit than that");
    return g_string_free(advice, false);
}

void coverage_advise(struct result *result, const struct job *job)
{
    foreach_of(measurement, result->measurements) {
        /* A note stays if it tells of the run's doubt, or of how light was read. */
        bool explained = *measurement->note && (*result->checkpoint.doubt ||
                                                strcmp(measurement->state, OPTICAL_STATE) == 0);
        if (measurement->verdict != VERDICT_INCONCLUSIVE || explained ||
            measurement_is_doubted(measurement))
            continue;
        g_autofree char *advice = advice_for(measurement, job);
        measurement->note = result_keep(result, advice);
    }
}
