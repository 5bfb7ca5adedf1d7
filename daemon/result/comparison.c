#include "result/comparison_parts.h"

const char *comparison_keep(struct comparison *comparison, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);
    return g_string_chunk_insert(comparison->kept, text);
}

struct fact_pair comparison_fact(struct comparison *comparison, const char *name, const char *a,
                                 const char *b)
{
    GStringChunk *kept = comparison->kept;
    return (struct fact_pair){g_string_chunk_insert(kept, name), g_string_chunk_insert(kept, a),
                              g_string_chunk_insert(kept, b)};
}

bool comparison_is_cut_short(const struct result *run)
{
    return run->verdict == VERDICT_NONE || run->verdict == VERDICT_ERROR ||
           run->verdict == VERDICT_ABORTED;
}

static void warn(struct comparison *c, const struct result *run, const char *text)
{
    list_append(c->warnings, comparison_keep(c, "Run %" G_GINT64_FORMAT " %s.", run->run, text));
}

static void warn_of_gaps(struct comparison *c, const struct result *run)
{
    if (comparison_is_cut_short(run))
        warn(c, run, run->verdict == VERDICT_NONE ? "has not ended" : "was cut short");
    if (run->verdict == VERDICT_INCONCLUSIVE)
        warn(c, run, "is inconclusive");
    if (run->replies_dropped < 0)
        warn(c, run, "was stored by a release that kept no replies");
    if (run->replies_dropped > 0)
        warn(c, run, "had more replies than a result keeps");
}

static void count(struct comparison *c, struct pair_count *own, enum likeness likeness)
{
    if (likeness == LIKENESS_UNKNOWN) {
        own->unknown++;
        c->count.all.unknown++;
    } else if (likeness != LIKENESS_SAME) {
        own->differing++;
        c->count.all.differing++;
    }
}

static void sum_up(struct comparison *c)
{
    foreach_of(pair, c->outcomes)
        count(c, &c->count.outcomes, pair->likeness);
    foreach_of(pair, c->readings)
        count(c, &c->count.readings, pair->likeness);
    foreach_of(pair, c->replies)
        count(c, &c->count.replies, pair->likeness);
    if (c->count.all.differing)
        c->outcome = LIKENESS_DIFFERENT;
    else if (c->count.all.unknown || c->warnings.count)
        c->outcome = LIKENESS_UNKNOWN;
}

struct comparison *comparison_new(const struct result *a, const struct result *b)
{
    struct comparison *c = g_new(struct comparison, 1);
    *c = (struct comparison){a, b, .kept = g_string_chunk_new(1024)};
    comparison_pair_facts(c);
    comparison_pair_outcomes(c);
    comparison_pair_readings(c);
    comparison_pair_replies(c);

    warn_of_gaps(c, a);
    if (b->run != a->run)
        warn_of_gaps(c, b);
    if (!c->readings.count && !c->replies.count)
        list_append(c->warnings, "Neither run has a reading or a reply.");
    sum_up(c);
    return c;
}

void comparison_free(struct comparison *comparison)
{
    if (!comparison)
        return;
    foreach_of(pair, comparison->replies) {
        g_free((void *)pair->a.items);
        g_free((void *)pair->b.items);
        g_free(pair->offsets.items);
    }
    g_free(comparison->facts.items);
    g_free(comparison->outcomes.items);
    g_free(comparison->readings.items);
    g_free(comparison->replies.items);
    g_free((void *)comparison->warnings.items);
    g_string_chunk_free(comparison->kept);
    g_free(comparison);
}

const char *likeness_name(enum likeness likeness)
{
    static const char *const names[] = {
        [LIKENESS_SAME] = "same",       [LIKENESS_DIFFERENT] = "different",
        [LIKENESS_UNKNOWN] = "unknown", [LIKENESS_ONLY_A] = "only-a",
        [LIKENESS_ONLY_B] = "only-b",
    };
    return names[likeness];
}

const char *comparison_outcome_name(const struct comparison *comparison)
{
    return comparison->outcome == LIKENESS_UNKNOWN ? "inconclusive"
                                                   : likeness_name(comparison->outcome);
}
