/* Which replies of two runs answer the same read, and in which bytes they differ. */
#include "result/comparison_parts.h"

#include <inttypes.h>
#include <string.h>

/* Replies to one read have the same key, which the caller frees. */
typedef char *key_maker(const struct reply *reply);

static char *key_by_order(const struct reply *reply)
{
    return g_strdup_printf("%s\n%s\n%s\n%" PRId64, reply->request, reply->page, reply->label,
                           reply->occurrence);
}

static char *key_by_place(const struct reply *reply)
{
    g_autofree char *file = g_path_get_basename(reply->file);
    return g_strdup_printf("%s\n%s\n%s\n%s\n%s\n%" PRId64 "\n%" PRId64, reply->request, reply->page,
                           reply->label, reply->step, file, reply->line, reply->index);
}

/* The set of the files in which `run` has read at a place at which `other` has not. */
static GHashTable *files_with_more(const struct result *run, const struct result *other)
{
    g_autoptr(GHashTable) places = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    foreach_of(reply, other->replies)
        g_hash_table_add(places, key_by_place(reply));
    GHashTable *files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    foreach_of(reply, run->replies) {
        g_autofree char *place = key_by_place(reply);
        if (!g_hash_table_contains(places, place))
            g_hash_table_add(files, g_path_get_basename(reply->file));
    }
    return files;
}

/*
 * Then a read is known by its place, for a fresh start may come between any two and shift their
 * order. A file in which each run has a read that the other lacks has been edited.
 */
static bool played_the_same(const struct result *a, const struct result *b)
{
    if (strcmp(a->panel, b->panel) != 0 || strcmp(a->sequence, b->sequence) != 0 ||
        strcmp(a->sequence, MANUAL_SEQUENCE) == 0)
        return false;
    g_autoptr(GHashTable) ours = files_with_more(a, b);
    g_autoptr(GHashTable) theirs = files_with_more(b, a);
    g_autofree void **files = g_hash_table_get_keys_as_array(ours, NULL);
    for (void **file = files; *file; file++)
        if (g_hash_table_contains(theirs, *file))
            return false;
    return true;
}

/* `places` gives each key's place among the pairs, from 1. */
static struct reply_pair *pair_for(struct comparison *c, GHashTable *places, key_maker *make_key,
                                   const struct reply *reply)
{
    g_autofree char *key = make_key(reply);
    int place = GPOINTER_TO_INT(g_hash_table_lookup(places, key));
    if (!place) {
        list_append(c->replies, (struct reply_pair){reply});
        place = c->replies.count;
        g_hash_table_insert(places, g_steal_pointer(&key), GINT_TO_POINTER(place));
    }
    return &c->replies.items[place - 1];
}

static bool begin_alike(const struct reply *a, const struct reply *b, int length)
{
    for (int offset = 0; offset < length; offset++)
        if (reply_byte(a, offset) != reply_byte(b, offset))
            return false;
    return true;
}

/* Whether each answer of the one came in the other too. A missing one counts as an answer. */
static bool is_within(struct reply_list some, struct reply_list all, int length)
{
    foreach_of(reply, some) {
        bool found = false;
        foreach_of(other, all)
            found |= begin_alike(*reply, *other, length);
        if (!found)
            return false;
    }
    return true;
}

/* In bytes; 0 if no answer came. */
static int longest(struct reply_list replies)
{
    int most = 0;
    foreach_of(reply, replies)
        most = MAX(most, reply_length(*reply));
    return most;
}

/* Which values a byte took. The last stands for an answer that ended before it. */
struct values {
    bool seen[257];
};

static struct values values_at(struct reply_list replies, int offset)
{
    struct values values = {0};
    foreach_of(reply, replies) {
        int byte = reply_byte(*reply, offset);
        if (*(*reply)->bytes)
            values.seen[byte < 0 ? 256 : byte] = true;
    }
    return values;
}

static void find_offsets(struct reply_pair *pair, int length)
{
    for (int offset = 0; offset < length; offset++) {
        struct values a = values_at(pair->a, offset);
        struct values b = values_at(pair->b, offset);
        if (memcmp(&a, &b, sizeof a) != 0)
            list_append(pair->offsets, offset);
    }
}

static void judge_single(const struct comparison *c, struct reply_pair *pair)
{
    const struct result *lacking = pair->a.count ? c->b : c->a;
    if (lacking->replies_dropped || comparison_is_cut_short(lacking))
        pair->likeness = LIKENESS_UNKNOWN;
    else
        pair->likeness = pair->a.count ? LIKENESS_ONLY_A : LIKENESS_ONLY_B;
}

static void judge_both(struct reply_pair *pair)
{
    int asked_a = reply_length_asked(pair->a.items[0]);
    int asked_b = reply_length_asked(pair->b.items[0]);
    pair->compared = asked_a == asked_b ? 0 : MIN(asked_a, asked_b);
    int length = pair->compared ? pair->compared : MAX(longest(pair->a), longest(pair->b));
    if (!longest(pair->a) && !longest(pair->b))
        pair->likeness = LIKENESS_UNKNOWN;
    else if (is_within(pair->a, pair->b, length) && is_within(pair->b, pair->a, length))
        pair->likeness = LIKENESS_SAME;
    else
        pair->likeness = LIKENESS_DIFFERENT;
    if (pair->likeness == LIKENESS_DIFFERENT && longest(pair->a) && longest(pair->b))
        find_offsets(pair, length);
}

void comparison_pair_replies(struct comparison *comparison)
{
    struct comparison *c = comparison;
    key_maker *make_key = played_the_same(c->a, c->b) ? key_by_place : key_by_order;
    g_autoptr(GHashTable) places = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    foreach_of(reply, c->a->replies) {
        struct reply_pair *pair = pair_for(c, places, make_key, reply);
        list_append(pair->a, reply);
    }
    foreach_of(reply, c->b->replies) {
        struct reply_pair *pair = pair_for(c, places, make_key, reply);
        list_append(pair->b, reply);
    }
    foreach_of(pair, c->replies) {
        if (pair->a.count && pair->b.count)
            judge_both(pair);
        else
            judge_single(c, pair);
    }
}
