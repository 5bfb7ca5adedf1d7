/* In what two runs differ, apart from their readings and replies. */
#include "base/member.h"
#include "result/comparison_parts.h"

static void compare(struct comparison *c, const char *name, const char *a, const char *b)
{
    if (strcmp(a, b) != 0)
        list_append(c->facts,
                    (struct fact_pair){comparison_keep(c, "%s", name), comparison_keep(c, "%s", a),
                                       comparison_keep(c, "%s", b)});
}

static void compare_wording(struct comparison *c, const char *name,
                            char *word(const struct result *))
{
    g_autofree char *a = word(c->a);
    g_autofree char *b = word(c->b);
    compare(c, name, a, b);
}

static void compare_setting(struct comparison *c, const char *key)
{
    g_autofree char *name = g_strconcat("parameter ", key, NULL);
    compare(c, name, member_text(c->a->settings, key), member_text(c->b->settings, key));
}

static void compare_settings(struct comparison *c)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(c->a->settings, key, value)
        compare_setting(c, key);
    json_object_foreach(c->b->settings, key, value)
        if (!json_object_get(c->a->settings, key))
            compare_setting(c, key);
}

/* A run that was resumed may have met several under one name; this is the last. */
static const struct instrument_record *instrument_named(const struct result *run, const char *name)
{
    const struct instrument_record *found = NULL;
    foreach_of(instrument, run->instruments)
        if (strcmp(instrument->name, name) == 0)
            found = instrument;
    return found;
}

/* One that only one of the runs needed is no difference. */
static void compare_instruments(struct comparison *c)
{
    foreach_of(a, c->a->instruments) {
        const struct instrument_record *b = instrument_named(c->b, a->name);
        if (b && a == instrument_named(c->a, a->name))
            compare(c, phrase("instrument %s", a->name).text, a->identity, b->identity);
    }
}

/* Of each label, the worst outcome. Two sweeps in turn may go through the same values. */
static GHashTable *points_by_label(const struct result *run)
{
    GHashTable *points = g_hash_table_new(g_str_hash, g_str_equal);
    foreach_of(sweep, run->sweeps) {
        foreach_of(point, sweep->points) {
            const struct point_record *known = g_hash_table_lookup(points, point->label);
            if (!known || point->verdict > known->verdict)
                g_hash_table_insert(points, (void *)point->label, point);
        }
    }
    return points;
}

/* A point may fail with no reading or reply to show it, as by a dead rail. */
static void compare_points(struct comparison *c)
{
    g_autoptr(GHashTable) ours = points_by_label(c->a);
    g_autoptr(GHashTable) theirs = points_by_label(c->b);
    foreach_of(sweep, c->a->sweeps) {
        foreach_of(a, sweep->points) {
            const struct point_record *b = g_hash_table_lookup(theirs, a->label);
            if (b && a == g_hash_table_lookup(ours, a->label))
                compare(c, comparison_keep(c, "at %s", a->label), point_outcome_name(a),
                        point_outcome_name(b));
        }
    }
}

static const char *bench_of(const struct result *run)
{
    return run->is_virtual ? "virtual" : "real";
}

static const char *keep_going_of(const struct result *run)
{
    return run->keep_going ? "yes" : "no";
}

void comparison_pair_facts(struct comparison *comparison)
{
    struct comparison *c = comparison;
    const struct result *a = c->a;
    const struct result *b = c->b;
    compare(c, "panel", a->panel, b->panel);
    compare(c, "datasheet", a->datasheet, b->datasheet);
    compare(c, "sequence", a->sequence, b->sequence);
    compare_settings(c);
    compare(c, "keep going", keep_going_of(a), keep_going_of(b));
    compare_wording(c, "climates", result_climates);
    compare(c, "bench", bench_of(a), bench_of(b));
    compare(c, "fixture", a->fixture, b->fixture);
    compare(c, "slot", phrase("%" G_GINT64_FORMAT, a->slot).text,
            phrase("%" G_GINT64_FORMAT, b->slot).text);
    compare_instruments(c);
    compare(c, "verdict", result_verdict_name(a), result_verdict_name(b));
    compare(c, "cycles", cycles_sentence(&a->cycles).text, cycles_sentence(&b->cycles).text);
    compare_points(c);
    compare(c, "reason", a->reason, b->reason);
    compare_wording(c, "caveats", result_caveats);
}
