#include "result/comparison_parts.h"

const char *comparison_keep(struct comparison *comparison, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);
    return g_string_chunk_insert(comparison->kept, text);
}

static void warn(struct comparison *c, const struct result *run, const char *text)
{
    list_append(c->warnings, comparison_keep(c, "Run %" G_GINT64_FORMAT " %s.", run->run, text));
}

static void warn_of_gaps(struct comparison *c, const struct result *run)
{
    if (run->verdict == VERDICT_NONE)
        warn(c, run, "has not ended");
    if (run->replies_dropped < 0)
        warn(c, run, "was stored by a release that kept no replies");
    if (run->replies_dropped > 0)
        warn(c, run, "had more replies than a result keeps");
}

struct comparison *comparison_new(const struct result *a, const struct result *b)
{
    struct comparison *c = g_new(struct comparison, 1);
    *c = (struct comparison){a, b, .kept = g_string_chunk_new(1024)};
    comparison_pair_facts(c);
    comparison_pair_readings(c);
    comparison_pair_replies(c);
    foreach_of(pair, c->readings)
        c->differences += pair->likeness != LIKENESS_SAME;
    foreach_of(pair, c->replies)
        c->differences += pair->likeness != LIKENESS_SAME;

    warn_of_gaps(c, a);
    if (b->run != a->run)
        warn_of_gaps(c, b);
    if (!c->readings.count && !c->replies.count)
        list_append(c->warnings, "Neither run has a reading or a reply.");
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
