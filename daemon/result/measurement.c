#include "result/measurement.h"

#include "judge/wording.h"
#include "model/step.h"

#include <math.h>
#include <string.h>

#define ROOM_HUMIDITY 50

struct measurement measurement_new(const char *rail, const char *state, const char *quantity,
                                   enum unit unit)
{
    return (struct measurement){
        .rail = rail,
        .state = state,
        .quantity = quantity,
        .conditions = "",
        .link = "",
        .label = "",
        .unit = unit,
        .limit = {NAN, NAN, NAN},
        .source = "",
        .meter = "",
        .note = "",
        .worst = {NAN, NAN},
        .margin = NAN,
        .first = NAN,
        .lowest = NAN,
        .highest = NAN,
    };
}

static bool same_bound(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

bool measurement_has_same_limit(const struct measurement *a, const struct measurement *b)
{
    return same_bound(a->limit.min, b->limit.min) && same_bound(a->limit.max, b->limit.max);
}

bool measurement_is_same(const struct measurement *a, const struct measurement *b)
{
    return a->point == b->point && strcmp(a->rail, b->rail) == 0 &&
           strcmp(a->state, b->state) == 0 && strcmp(a->quantity, b->quantity) == 0 &&
           strcmp(a->conditions, b->conditions) == 0 &&
           (!*a->link || strcmp(a->link, b->link) == 0) && measurement_has_same_limit(a, b);
}

bool measurement_has_limit(const struct measurement *measurement)
{
    return !isnan(measurement->limit.min) || !isnan(measurement->limit.max);
}

struct measurement measurement_showing(const struct measurement *measurement,
                                       struct reading reading)
{
    struct measurement shown = *measurement;
    struct range limit = measurement->limit;
    shown.worst = reading;
    shown.margin = verdict_margin(reading.value, limit.min, limit.max);
    shown.verdict = verdict_judge(reading.value, reading.uncertainty, limit.min, limit.max);
    if (measurement->inflated && shown.verdict == VERDICT_FAIL)
        shown.verdict = VERDICT_INCONCLUSIVE;
    if (measurement->unproven)
        shown.verdict = measurement_has_limit(measurement) ? VERDICT_INCONCLUSIVE : VERDICT_NONE;
    return shown;
}

bool measurement_is_doubted(const struct measurement *measurement)
{
    return measurement->verdict == VERDICT_INCONCLUSIVE &&
           measurement_showing(measurement, measurement->worst).verdict != VERDICT_INCONCLUSIVE;
}

/* A climate is extreme on either side of a room's; any other quantity, by its size. */
static double extremity(const struct measurement *measurement)
{
    if (measurement->unit == UNIT_DECIBEL)
        return measurement->worst.value;
    double usual = 0;
    if (strcmp(measurement->state, "climate") == 0)
        usual = measurement->unit == UNIT_CELSIUS ? climate_celsius(ROOM_CLIMATE) : ROOM_HUMIDITY;
    return fabs(measurement->worst.value - usual);
}

static bool is_worse(const struct measurement *a, const struct measurement *b)
{
    if (a->verdict != b->verdict)
        return a->verdict > b->verdict;
    return isnan(a->margin) ? extremity(a) > extremity(b) : a->margin < b->margin;
}

enum verdict measurement_add(struct measurement *measurement, struct reading reading)
{
    struct measurement latest = measurement_showing(measurement, reading);
    if (measurement->count == 0 || is_worse(&latest, measurement))
        *measurement = latest;
    if (measurement->count++ == 0)
        measurement->first = reading.value;
    measurement->lowest = fmin(measurement->lowest, reading.value);
    measurement->highest = fmax(measurement->highest, reading.value);
    return latest.verdict;
}

struct phrase measurement_format(const struct measurement *measurement, double value)
{
    return units_format_reading((struct reading){value, measurement->worst.uncertainty},
                                measurement->unit);
}

struct figures measurement_figures(const struct measurement *measurement)
{
    return (struct figures){
        units_format_reading(measurement->worst, measurement->unit),
        units_format_uncertainty(measurement->worst, measurement->unit),
        units_format_limit(measurement->limit.min, measurement->limit.max, measurement->unit),
        measurement_format(measurement, measurement->margin),
    };
}

struct phrase measurement_summary(const struct measurement *measurement)
{
    const struct measurement *m = measurement;
    bool differ = m->highest - m->lowest > 2 * fmax(m->worst.uncertainty, 0);
    if (measurement_has_limit(m) || !differ)
        return measurement_figures(m).reading;
    return phrase("%s to %s", measurement_format(m, m->lowest).text,
                  measurement_format(m, m->highest).text);
}

struct phrase measurement_subject(const struct measurement *measurement)
{
    if (strcmp(measurement->rail, measurement->quantity) == 0) /* the pattern `flicker` */
        return phrase("%s", measurement->quantity);
    return phrase("%s %s", measurement->rail, measurement->quantity);
}

struct phrase measurement_conditions(const struct measurement *measurement)
{
    const struct measurement *m = measurement;
    if (!*m->link || (strcmp(m->link, "video") == 0 && strcmp(m->state, "normal") == 0))
        return phrase("%s", m->conditions);
    return phrase("%s%slink %s", m->conditions, *m->conditions ? ", " : "", m->link);
}

struct phrase measurement_situation(const struct measurement *measurement)
{
    struct phrase conditions = measurement_conditions(measurement);
    return phrase("%s%s%s%s%s", measurement->state, *conditions.text ? ", " : "", conditions.text,
                  *measurement->label ? ", " : "", measurement->label);
}

char *measurement_sentence(const struct measurement *measurement)
{
    const struct measurement *m = measurement;
    struct figures figures = measurement_figures(m);
    g_autofree char *bounds = bounds_text(m->limit.min, m->limit.max, m->unit);
    g_autofree char *at = *m->label ? g_strdup_printf(" (at %s)", m->label) : g_strdup("");
    struct phrase what = strcmp(m->rail, m->quantity) == 0
                             ? phrase("%s %s", m->state, m->quantity)
                             : phrase("%s %s of %s", m->state, m->quantity, m->rail);
    if (!*figures.reading.text)
        return g_strdup_printf("the %s could not be read%s", what.text, at);
    return g_strdup_printf("the %s is %s %s, and must be %s%s", what.text, figures.reading.text,
                           figures.uncertainty.text, bounds, at);
}
