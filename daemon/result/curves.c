#include "result/curves.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MOST_NESTED_POINTS_LISTED = 64 };

/*
 * How well a measurement goes on with a curve; 0 if not at all. The conditions may follow the swept
 * value, so they only decide between two readings of one quantity at one point.
 */
static int fit(const struct curve *curve, const struct measurement *m)
{
    const struct measurement *known = curve->worst;
    if (strcmp(known->rail, m->rail) != 0 || strcmp(known->quantity, m->quantity) != 0 ||
        strcmp(known->state, m->state) != 0 || strcmp(known->link, m->link) != 0)
        return 0;
    return 1 + 2 * (*m->conditions && strcmp(known->conditions, m->conditions) == 0) +
           (strcmp(known->source, m->source) == 0);
}

static struct curve *curve_for(struct curves *curves, const struct sweep_record *sweep,
                               ptrdiff_t index, const struct measurement *m)
{
    struct curve *best = NULL;
    foreach_of(curve, *curves)
        if (curve->sweep == sweep && !curve->at[index] && fit(curve, m) > (best ? fit(best, m) : 0))
            best = curve;
    if (best)
        return best;
    list_append(*curves,
                (struct curve){sweep, g_new0(const struct measurement *, sweep->points.count), m});
    return &curves->items[curves->count - 1];
}

static bool is_worse(const struct measurement *a, const struct measurement *b)
{
    if (a->verdict != b->verdict)
        return a->verdict > b->verdict;
    return isnan(a->margin) ? fabs(a->worst.value) > fabs(b->worst.value) : a->margin < b->margin;
}

/* Readings that no limit held for stay out of a judged sum, or they would seem to have passed. */
static struct measurement sum_up(const struct curve *curve, GStringChunk *kept)
{
    struct measurement whole = *curve->worst;
    whole.point = 0;
    whole.count = 0;
    int points = 0;
    int taken = 0;
    for (int i = 0; i < curve->sweep->points.count; i++) {
        const struct measurement *m = curve->at[i];
        points += m != NULL;
        if (m && strcmp(m->conditions, whole.conditions) != 0)
            whole.conditions = "";
        if (!m || (m->verdict == VERDICT_NONE && whole.verdict != VERDICT_NONE))
            continue;
        if (taken++ == 0)
            whole.first = m->first;
        whole.count += m->count;
        whole.lowest = fmin(whole.lowest, m->lowest);
        whole.highest = fmax(whole.highest, m->highest);
    }
    if (taken < points) {
        g_autofree char *note = g_strdup_printf("judged at only %d of %d points%s%s", taken, points,
                                                *whole.note ? "; " : "", whole.note);
        whole.note = g_string_chunk_insert(kept, note);
    }
    return whole;
}

struct curves *curves_new(const struct result *result)
{
    struct curves *curves = g_new0(struct curves, 1);
    curves->kept = g_string_chunk_new(256);
    foreach_of(m, result->measurements) {
        const struct sweep_record *sweep = NULL;
        const struct point_record *point = sweeps_find(&result->sweeps, m->point, &sweep);
        if (!point) {
            list_append(curves->folded, *m);
            continue;
        }
        struct curve *curve = curve_for(curves, sweep, point - sweep->points.items, m);
        curve->at[point - sweep->points.items] = m;
        if (is_worse(m, curve->worst))
            curve->worst = m;
    }
    foreach_of(curve, *curves) {
        curve->whole = sum_up(curve, curves->kept);
        curve->whole.label = g_string_chunk_insert_const(
            curves->kept, phrase("over %s%s", sweep_names(curve->sweep).text,
                                 sweep_ordinal(result, curve->sweep).text)
                              .text);
        list_append(curves->folded, curve->whole);
    }
    return curves;
}

void curves_free(struct curves *curves)
{
    foreach_of(curve, *curves)
        g_free(curve->at);
    g_free(curves->items);
    g_free(curves->folded.items);
    g_string_chunk_free(curves->kept);
    g_free(curves);
}

struct phrase curve_limit(const struct curve *curve)
{
    for (int i = 0; i < curve->sweep->points.count; i++)
        if (curve->at[i] && !measurement_has_same_limit(curve->at[i], curve->worst))
            return phrase("varies");
    return measurement_figures(curve->worst).limit;
}

struct phrase curve_situation(const struct curve *curve)
{
    struct measurement whole = curve->whole;
    whole.label = "";
    return measurement_situation(&whole);
}

static bool has_curve(const struct curves *curves, const struct sweep_record *sweep)
{
    foreach_of(curve, *curves)
        if (curve->sweep == sweep)
            return true;
    return false;
}

bool curves_show_sweep(const struct curves *curves, const struct sweep_record *sweep)
{
    return sweep->axes.count && sweep->points.count &&
           (!sweep->has_inner || has_curve(curves, sweep));
}

bool curves_need_map(const struct curves *curves, const struct sweep_record *sweep)
{
    bool needed = sweep->axes.count > 1 || !has_curve(curves, sweep);
    foreach_of(point, sweep->points)
        needed |= !point->reached || point->verdict > VERDICT_PASS;
    return needed && !sweep->has_inner;
}

struct phrase sweep_names(const struct sweep_record *sweep)
{
    g_autoptr(GString) names = g_string_new(NULL);
    foreach_of(axis, sweep->axes) {
        bool is_last = axis == &sweep->axes.items[sweep->axes.count - 1];
        g_string_append_printf(names, "%s%s",
                               !names->len ? ""
                               : is_last   ? " and "
                                           : ", ",
                               axis->name);
    }
    return phrase("%s", names->str);
}

struct phrase sweep_ordinal(const struct result *result, const struct sweep_record *sweep)
{
    struct phrase names = sweep_names(sweep);
    int ordinal = 1;
    for (const struct sweep_record *other = result->sweeps.items; other < sweep; other++)
        ordinal += strcmp(sweep_names(other).text, names.text) == 0;
    return ordinal > 1 ? phrase(" #%d", ordinal) : phrase("%s", "");
}

bool sweep_is_listed(const struct sweep_record *sweep)
{
    return sweep->axes.count < 2 || sweep->points.count <= MOST_NESTED_POINTS_LISTED;
}

bool point_is_listed(const struct result *result, int64_t number)
{
    const struct sweep_record *sweep = NULL;
    return !sweeps_find(&result->sweeps, number, &sweep) || sweep_is_listed(sweep);
}

struct phrase point_failures(const struct point_record *point)
{
    return point->tried > 1 ? phrase("%" PRId64 " of %" PRId64, point->failed, point->tried)
                            : phrase("%s", "");
}

bool sweep_has_rates(const struct sweep_record *sweep)
{
    foreach_of(point, sweep->points)
        if (point->tried > 1)
            return true;
    return false;
}

bool sweep_needs_table(const struct sweep_record *sweep)
{
    foreach_of(point, sweep->points)
        if (*point_real_waits(point).text)
            return true;
    return sweep_has_rates(sweep);
}
