/* Which measurements of two runs belong side by side, and whether they agree. */
#include "result/comparison_parts.h"

#include <math.h>
#include <string.h>

/* From the best match to the worst. A measurement takes the best partner that is left. */
enum match { MATCH_WHOLLY, MATCH_CONDITIONS, MATCH_SUBJECT, MATCHES };

/* Two that match have the same key. The caller frees it. */
static char *key_of(const struct measurement *m, enum match match)
{
    GString *key = g_string_new(NULL);
    g_string_printf(key, "%s\n%s\n%s\n%s", m->state, m->rail, m->quantity, m->label);
    if (match <= MATCH_CONDITIONS)
        g_string_append_printf(key, "\n%s", m->conditions);
    if (match == MATCH_WHOLLY)
        g_string_append_printf(key, "\n%s\n%g\n%g", m->link, m->limit.min, m->limit.max);
    return g_string_free(key, false);
}

static void remark(GString *remarks, const char *what, const char *a, const char *b)
{
    if (strcmp(a, b) != 0)
        g_string_append_printf(remarks, "%s%s %s against %s", remarks->len ? "; " : "", what,
                               *a ? a : "none", *b ? b : "none");
}

static void remark_on_setting(GString *remarks, const struct measurement *a,
                              const struct measurement *b)
{
    remark(remarks, "conditions", *a->conditions ? a->conditions : "as usual",
           *b->conditions ? b->conditions : "as usual");
    if (*a->link && *b->link) /* the first release did not record it */
        remark(remarks, "link", a->link, b->link);
    remark(remarks, "limit", measurement_figures(a).limit.text, measurement_figures(b).limit.text);
    remark(remarks, "verdict", verdict_name(a->verdict), verdict_name(b->verdict));
}

/* A dip in a long test does not show in the worst reading against an upper limit. */
static bool ranges_differ(GString *remarks, const struct reading_pair *pair)
{
    const struct measurement *a = pair->a;
    const struct measurement *b = pair->b;
    double allowed = pair->difference.uncertainty;
    bool lowest = fabs(b->lowest - a->lowest) > allowed;
    bool highest = fabs(b->highest - a->highest) > allowed;
    if (lowest)
        remark(remarks, "lowest", measurement_format(a, a->lowest).text,
               measurement_format(b, b->lowest).text);
    if (highest)
        remark(remarks, "highest", measurement_format(a, a->highest).text,
               measurement_format(b, b->highest).text);
    return lowest || highest;
}

static void judge(struct comparison *c, struct reading_pair *pair)
{
    struct reading a = pair->a->worst;
    struct reading b = pair->b->worst;
    g_autoptr(GString) remarks = g_string_new(NULL);
    remark_on_setting(remarks, pair->a, pair->b);
    pair->difference = (struct reading){b.value - a.value, a.uncertainty + b.uncertainty};
    if (!isfinite(pair->difference.value) || !isfinite(pair->difference.uncertainty))
        pair->likeness = LIKENESS_UNKNOWN;
    else if (fabs(pair->difference.value) > pair->difference.uncertainty ||
             ranges_differ(remarks, pair))
        pair->likeness = LIKENESS_DIFFERENT;
    else
        pair->likeness = LIKENESS_SAME;
    pair->remark = comparison_keep(c, "%s", remarks->str);
}

static void add_single(struct comparison *c, const struct measurement *a,
                       const struct measurement *b)
{
    enum likeness likeness = a ? LIKENESS_ONLY_A : LIKENESS_ONLY_B;
    if (comparison_is_cut_short(a ? c->b : c->a))
        likeness = LIKENESS_UNKNOWN;
    list_append(c->readings, (struct reading_pair){a, b, likeness, {NAN, NAN}, ""});
}

/* `left` holds the measurements of b, with NULL for those that have a partner. */
static void pair_up(struct comparison *c, const struct measurement **left, enum match match)
{
    g_autoptr(GHashTable) waiting =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_queue_free);
    for (int i = 0; i < c->b->measurements.count; i++) {
        if (!left[i])
            continue;
        g_autofree char *key = key_of(left[i], match);
        if (!g_hash_table_contains(waiting, key))
            g_hash_table_insert(waiting, g_strdup(key), g_queue_new());
        g_queue_push_tail(g_hash_table_lookup(waiting, key), (void *)&left[i]);
    }
    foreach_of(pair, c->readings) {
        g_autofree char *key = pair->b ? NULL : key_of(pair->a, match);
        GQueue *partners = key ? g_hash_table_lookup(waiting, key) : NULL;
        if (!partners || g_queue_is_empty(partners))
            continue;
        const struct measurement **partner =
            (const struct measurement **)g_queue_pop_head(partners);
        pair->b = g_steal_pointer(partner);
        judge(c, pair);
    }
}

void comparison_pair_readings(struct comparison *comparison)
{
    struct comparison *c = comparison;
    int count = c->b->measurements.count;
    g_autofree const struct measurement **left = g_new0(const struct measurement *, count + 1);
    for (int i = 0; i < count; i++)
        left[i] = &c->b->measurements.items[i];
    foreach_of(measurement, c->a->measurements)
        add_single(c, measurement, NULL);
    for (enum match match = MATCH_WHOLLY; match < MATCHES; match++)
        pair_up(c, left, match);
    for (int i = 0; i < count; i++)
        if (left[i])
            add_single(c, NULL, left[i]);
}
