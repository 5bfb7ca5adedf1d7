#include "result/least_flicker.h"

#include "base/member.h"
#include "result/map.h"

static bool is_flicker(const struct measurement *measurement)
{
    return strcmp(measurement->quantity, "flicker") == 0 && measurement->unit == UNIT_PERCENT;
}

static bool was_read(const struct measurement *measurement)
{
    return measurement && isfinite(measurement->worst.value);
}

/* Its index is -1 if none of these points has a reading. */
static struct least_flicker find_least(const struct curve *curve, int first, int end)
{
    struct least_flicker least = {curve, first, end, -1};
    int first_read = -1;
    int last_read = -1;
    for (int i = first; i < end; i++) {
        if (!was_read(curve->at[i]))
            continue;
        if (least.index < 0)
            least.index = first_read = i;
        if (curve->at[i]->worst.value < curve->at[least.index]->worst.value)
            least.index = i;
        last_read = i;
    }
    least.at_end = least.index == first_read || least.index == last_read;
    return least;
}

struct least_flickers least_flickers_of(const struct curves *curves,
                                        const struct sweep_record *sweep)
{
    struct least_flickers all = {0};
    foreach_of(curve, *curves) {
        if (curve->sweep != sweep || !is_flicker(curve->worst))
            continue;
        for (int first = 0, end = 0; first < sweep->points.count; first = end) {
            end = sweep_group_end(sweep, first, 1);
            struct least_flicker least = find_least(curve, first, end);
            if (least.index >= 0)
                list_append(all, least);
        }
    }
    return all;
}

static const struct point_record *point_at(const struct least_flicker *least, int index)
{
    return &least->curve->sweep->points.items[index];
}

/* Whether another point may truly flicker as little. */
static bool is_alike(const struct least_flicker *least, int index)
{
    if (index == least->index || index >= least->end || !was_read(least->curve->at[index]))
        return false;
    const struct measurement *other = least->curve->at[index];
    struct reading best = least->curve->at[least->index]->worst;
    return fmin(other->lowest, other->worst.value) - fmax(other->worst.uncertainty, 0) <=
           best.value + fmax(best.uncertainty, 0);
}

/* Neighbours are run together. */
static void append_alike(GString *text, const struct least_flicker *least)
{
    const char *before = " The uncertainty cannot tell it from ";
    size_t length = text->len;
    for (int i = least->first; i < least->end; i++) {
        if (!is_alike(least, i))
            continue;
        g_string_append_printf(text, "%s%s", before, point_text(point_at(least, i), 0));
        before = ", ";
        int from = i;
        while (is_alike(least, i + 1))
            i++;
        if (i > from)
            g_string_append_printf(text, " to %s", point_text(point_at(least, i), 0));
    }
    g_string_append(text, text->len > length ? "." : "");
}

char *least_flicker_text(const struct least_flicker *least)
{
    struct figures figures = measurement_figures(least->curve->at[least->index]);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s%s%s at %s.", figures.reading.text,
                    *figures.uncertainty.text ? " " : "", figures.uncertainty.text,
                    point_at(least, least->index)->label);
    append_alike(text, least);
    if (least->at_end)
        g_string_append(
            text, " It is at an end of the range that was read, so there may be less beyond.");
    return g_string_free(text, false);
}

static json_t *to_json(const struct least_flicker *least)
{
    const struct measurement *measurement = least->curve->at[least->index];
    const struct point_record *point = point_at(least, least->index);
    json_t *alike = json_array();
    for (int i = least->first; i < least->end; i++)
        if (is_alike(least, i))
            json_array_append_new(alike, number_json(point_value(point_at(least, i), 0)));
    return json_pack(
        "{sI ss so sf so sb so}", "point", (json_int_t)point->number, "label", point->label, "at",
        number_json(point_value(point, 0)), "value", measurement->worst.value, "uncertainty",
        number_json(measurement->worst.uncertainty), "at_end", least->at_end, "alike", alike);
}

json_t *result_to_full_json(const struct result *result)
{
    json_t *list = json_array();
    OWNED(curves) curves = curves_new(result);
    foreach_of(sweep, result->sweeps) {
        struct least_flickers all = least_flickers_of(curves, sweep);
        foreach_of(least, all)
            json_array_append_new(list, to_json(least));
        g_free(all.items);
    }
    json_t *json = result_to_json(result);
    json_object_set_new(json, "least_flicker", list);
    return json;
}
