#include "result/replies.h"

#include <string.h>

enum { MOST_NAMED_IN_WARNINGS = 10 };
#define RESTLESS_WARNING "Not every answer is kept of "

static bool is_bad(const struct reply *reply)
{
    return reply->verdict > VERDICT_PASS;
}

static bool is_at_same_place(const struct reply *a, const struct reply *b)
{
    return a->index == b->index && a->point == b->point && a->line == b->line &&
           strcmp(a->file, b->file) == 0 && strcmp(a->step, b->step) == 0 &&
           reply_asks_the_same(a, b);
}

static int64_t find_occurrence(const struct result *result, const struct reply *reply, bool fresh)
{
    for (int i = result->replies.count - 1; i >= 0 && !fresh; i--)
        if (is_at_same_place(&result->replies.items[i], reply))
            return result->replies.items[i].occurrence;
    int64_t last = 0;
    foreach_of(known, result->replies)
        if (reply_asks_the_same(known, reply))
            last = MAX(last, known->occurrence);
    return last + 1;
}

static bool has_room(const struct result *result, const struct reply *reply)
{
    int bytes = reply_length(reply);
    foreach_of(known, result->replies)
        bytes += reply_length(known);
    int eighths = is_bad(reply) ? 8 : 7;
    return result->replies.count < REPLIES_MOST / 8 * eighths &&
           bytes <= REPLIES_MOST_BYTES / 8 * eighths;
}

static void warn_of_restless_read(struct result *result, const struct reply *reply)
{
    int named = 0;
    foreach_of(warning, result->warnings)
        named += g_str_has_prefix(*warning, RESTLESS_WARNING);
    if (named >= MOST_NAMED_IN_WARNINGS)
        return;
    g_autofree char *warning =
        g_strdup_printf(RESTLESS_WARNING "'read %s' at %s:%" G_GINT64_FORMAT
                                         ": it had more than the limit of %d different ones.",
                        reply->request, reply->file, reply->line, REPLIES_PER_READ);
    result_note(result, &result->warnings, warning);
}

static void warn_of_no_room(struct result *result)
{
    result_note(result, &result->warnings,
                phrase("Not every reply is kept: a run has room for %d, or %d KiB, and the last "
                       "eighth of that only for wrong or missing ones.",
                       REPLIES_MOST, REPLIES_MOST_BYTES / 1024)
                    .text);
}

static void keep(struct result *result, struct reply reply)
{
    const char **texts[] = {&reply.step,  &reply.request, &reply.file,   &reply.page,
                            &reply.label, &reply.bytes,   &reply.trouble};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        *texts[i] = result_keep(result, *texts[i]);
    reply.count = 1;
    list_append(result->replies, reply);
}

bool replies_add(struct result *result, struct reply reply, bool fresh)
{
    reply.occurrence = find_occurrence(result, &reply, fresh);
    int alike = 0;
    foreach_of(known, result->replies) {
        if (known->index != reply.index || !reply_is_of_same_read(known, &reply))
            continue;
        if (known->verdict == reply.verdict && strcmp(known->bytes, reply.bytes) == 0 &&
            strcmp(known->trouble, reply.trouble) == 0) {
            known->count++;
            return false;
        }
        alike += is_bad(known) == is_bad(&reply);
    }
    if (alike < REPLIES_PER_READ && has_room(result, &reply)) {
        keep(result, reply);
        return true;
    }
    if (alike < REPLIES_PER_READ)
        warn_of_no_room(result);
    else
        warn_of_restless_read(result, &reply);
    result->replies_dropped += result->replies_dropped >= 0;
    return false;
}
