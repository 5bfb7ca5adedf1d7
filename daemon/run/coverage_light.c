/* What became of the limits on light. */
#include "judge/wording.h"
#include "model/sensors.h"
#include "run/coverage_parts.h"

/* The measurement by which it was judged, or else the last that was taken for it, or NULL. */
static const struct measurement *taken_for(const struct result *result,
                                           const struct light_limit *light, bool *judged)
{
    const struct measurement *taken = NULL;
    *judged = false;
    foreach_of(m, result->measurements) {
        if (!m->count || strcmp(m->state, OPTICAL_STATE) != 0 ||
            strcmp(m->rail, light->limit.name) != 0 ||
            strcmp(m->quantity, light_quantity_name(light->quantity)) != 0 ||
            strcmp(m->source, origin_text(light->limit.origin)) != 0)
            continue;
        *judged = measurement_has_same_limit(m, &(struct measurement){.limit = light->limit.range});
        if (*judged)
            return m;
        taken = measurement_has_limit(m) ? taken : m;
    }
    return taken;
}

/* "the x of red (2.6): it needs a light meter". The caller frees it. */
static char *omission(const struct job *job, const struct light_limit *light,
                      const struct measurement *taken)
{
    struct phrase why = phrase("this run did not judge it");
    if (!light_limit_sensor(light, &job->adapter))
        why = phrase("it needs %s", light_limit_needs(light));
    else if (taken && strcmp(taken->note, COLD_NOTE) == 0)
        why = phrase("the panel had not been lit for %s",
                     units_format_time(job->panel->optics->warm_up).text);
    else if (taken)
        why = phrase("no reading was taken under its conditions");
    return g_strdup_printf("the %s of %s (%s): %s", light_quantity_name(light->quantity),
                           light->limit.name, origin_text(light->limit.origin), why.text);
}

void coverage_tally_light(struct result *result, const struct job *job, int steps_done,
                          struct limit_tally *tally)
{
    const struct optics *optics = job->panel->optics;
    light_set asked = 0;
    for (int i = 0; i < steps_done; i++)
        asked |= job->plan->steps[i].light.asked;
    foreach_light_limit(light, optics, optics_given(optics)) {
        bool judged = false;
        const struct measurement *taken = taken_for(result, light, &judged);
        if (!limit_has_bounds(&light->limit) || !(taken || (asked & light_set_of(optics, light))))
            continue;
        *(judged ? &tally->judged : taken ? &tally->unmatched : &tally->unread) += 1;
        if (judged)
            continue;
        g_autofree char *text = omission(job, light, taken);
        g_autofree char *warning = g_strconcat(SKIPPED_WARNING, text, ".", NULL);
        result_note(result, &result->warnings, warning);
    }
}

void coverage_list_light(struct result *result, const struct job *job)
{
    const struct optics *optics = job->panel->optics;
    g_autoptr(GPtrArray) gaps = g_ptr_array_new_with_free_func(g_free);
    bool any_judged = false;
    foreach_light_limit(light, optics, optics_given(optics)) {
        bool judged = false;
        const struct measurement *taken = taken_for(result, light, &judged);
        any_judged |= judged && limit_has_bounds(&light->limit);
        if (!judged && limit_has_bounds(&light->limit))
            g_ptr_array_add(gaps, omission(job, light, taken));
    }
    for (guint i = 0; any_judged && i < gaps->len; i++)
        coverage_list_omission(result, gaps->pdata[i]);
    const char *section = optics->origin.section;
    if (!any_judged && gaps->len)
        result_note(result, &result->not_covered,
                    section ? phrase("Optical limits (%s)", section).text : "Optical limits");
}
