/* Whether two runs came out alike. A panel may fail with no reading or reply to show it. */
#include "result/comparison_parts.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Of a run, or of a point of its sweeps. */
struct standing {
    struct phrase text;
    enum verdict verdict;
    struct interval rate; /* of failure; NAN if there is none */
};

static bool is_decided(enum verdict verdict)
{
    return verdict == VERDICT_PASS || verdict == VERDICT_FAIL;
}

static enum likeness likeness_of(const struct standing *a, const struct standing *b)
{
    if (a->rate.high < b->rate.low || b->rate.high < a->rate.low)
        return LIKENESS_DIFFERENT;
    if (a->verdict == b->verdict)
        return LIKENESS_SAME;
    return is_decided(a->verdict) && is_decided(b->verdict) ? LIKENESS_DIFFERENT : LIKENESS_UNKNOWN;
}

static void add(struct comparison *c, const char *name, const char *a, const char *b,
                enum likeness likeness)
{
    if (strcmp(a, b) != 0 || likeness != LIKENESS_SAME)
        list_append(c->outcomes, (struct outcome_pair){comparison_fact(c, name, a, b), likeness});
}

static void compare(struct comparison *c, const char *name, struct standing a, struct standing b)
{
    add(c, name, a.text.text, b.text.text, likeness_of(&a, &b));
}

/* "36 of 40 (76.3 to 97.3 %)", with the interval rounded outwards. */
static struct phrase rate_text(int64_t failed, int64_t tried, struct interval rate)
{
    struct phrase bounds =
        phrase(" (%g to %g %%)", floor(rate.low * 1e3) / 10, ceil(rate.high * 1e3) / 10);
    return phrase("%" PRId64 " of %" PRId64 "%s", failed, tried,
                  isnan(rate.low) ? "" : bounds.text);
}

static struct standing of_run(const struct result *run)
{
    return (struct standing){phrase("%s", result_verdict_name(run)), run->verdict, {NAN, NAN}};
}

static struct standing of_cycles(const struct cycles *cycles)
{
    if (!cycles->tried)
        return (struct standing){.rate = {NAN, NAN}};
    return (struct standing){rate_text(cycles->failed, cycles->tried, cycles->interval),
                             .rate = cycles->interval};
}

static struct standing of_point(const struct point_record *point)
{
    const char *outcome = point_outcome_name(point);
    if (point->tried < 2 || !is_decided(point->verdict))
        return (struct standing){phrase("%s", outcome), point->verdict, {NAN, NAN}};
    struct interval rate = binomial_interval(point->failed, point->tried);
    return (struct standing){
        phrase("%s, %s", outcome, rate_text(point->failed, point->tried, rate).text),
        point->verdict, rate};
}

/* Two sweeps in turn may go through the same values, so the second has "v 3 V #2" for a name. */
static const char *name_point(struct comparison *c, GHashTable *named,
                              const struct point_record *point)
{
    int ordinal = GPOINTER_TO_INT(g_hash_table_lookup(named, point->label)) + 1;
    g_hash_table_insert(named, (void *)point->label, GINT_TO_POINTER(ordinal));
    return comparison_keep(c, "at %s%s", point->label,
                           ordinal > 1 ? phrase(" #%d", ordinal).text : "");
}

static void compare_points(struct comparison *c)
{
    g_autoptr(GHashTable) named = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) theirs = g_hash_table_new(g_str_hash, g_str_equal);
    foreach_of(sweep, c->b->sweeps)
        foreach_of(b, sweep->points)
            g_hash_table_insert(theirs, (void *)name_point(c, named, b), b);
    g_hash_table_remove_all(named);
    foreach_of(sweep, c->a->sweeps) {
        foreach_of(a, sweep->points) {
            const char *name = name_point(c, named, a);
            const struct point_record *b = g_hash_table_lookup(theirs, name);
            if (b)
                compare(c, name, of_point(a), of_point(b));
        }
    }
}

void comparison_pair_outcomes(struct comparison *comparison)
{
    struct comparison *c = comparison;
    const struct result *a = c->a;
    const struct result *b = c->b;
    compare(c, "verdict", of_run(a), of_run(b));
    /* Other words may be another fault, or only another figure for the same. */
    if (a->verdict == b->verdict && strcmp(a->reason, b->reason) != 0)
        add(c, "reason", a->reason, b->reason, LIKENESS_UNKNOWN);
    compare(c, "failed cycles", of_cycles(&a->cycles), of_cycles(&b->cycles));
    compare_points(c);
}
