/* Which replies of two runs answer the same read, and in which bytes they differ. */
#include "result/comparison_parts.h"

#include <string.h>

static struct reply_pair *pair_for(struct comparison *c, const struct reply *reply)
{
    foreach_of(pair, c->replies)
        if (reply_is_of_same_read(pair->read, reply))
            return pair;
    list_append(c->replies, (struct reply_pair){reply});
    return &c->replies.items[c->replies.count - 1];
}

/* Whether each answer of the one came in the other too. A missing one counts as an answer. */
static bool is_within(struct reply_list some, struct reply_list all)
{
    foreach_of(reply, some) {
        bool found = false;
        foreach_of(other, all)
            found |= strcmp((*reply)->bytes, (*other)->bytes) == 0;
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

static void find_offsets(struct reply_pair *pair)
{
    int length = MAX(longest(pair->a), longest(pair->b));
    for (int offset = 0; offset < length; offset++) {
        struct values a = values_at(pair->a, offset);
        struct values b = values_at(pair->b, offset);
        if (memcmp(&a, &b, sizeof a) != 0)
            list_append(pair->offsets, offset);
    }
}

static enum likeness likeness_of(const struct reply_pair *pair)
{
    if (!pair->a.count || !pair->b.count)
        return pair->a.count ? LIKENESS_ONLY_A : LIKENESS_ONLY_B;
    if (!longest(pair->a) && !longest(pair->b))
        return LIKENESS_UNKNOWN;
    return is_within(pair->a, pair->b) && is_within(pair->b, pair->a) ? LIKENESS_SAME
                                                                      : LIKENESS_DIFFERENT;
}

void comparison_pair_replies(struct comparison *comparison)
{
    foreach_of(reply, comparison->a->replies) {
        struct reply_pair *pair = pair_for(comparison, reply);
        list_append(pair->a, reply);
    }
    foreach_of(reply, comparison->b->replies) {
        struct reply_pair *pair = pair_for(comparison, reply);
        list_append(pair->b, reply);
    }
    foreach_of(pair, comparison->replies) {
        pair->likeness = likeness_of(pair);
        if (pair->likeness == LIKENESS_DIFFERENT && longest(pair->a) && longest(pair->b))
            find_offsets(pair);
    }
}
