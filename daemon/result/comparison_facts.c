/* In what two runs differ, apart from what they found. */
#include "base/member.h"
#include "result/comparison_parts.h"

static void compare(struct comparison *c, const char *name, const char *a, const char *b)
{
    if (strcmp(a, b) != 0)
        list_append(c->facts, comparison_fact(c, name, a, b));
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
    compare(c, "lot", a->labels.lot, b->labels.lot);
    compare(c, "operator", a->labels.operator_name, b->labels.operator_name);
    compare(c, "note", a->labels.note, b->labels.note);
    compare_wording(c, "caveats", result_caveats);
}
