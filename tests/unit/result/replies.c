/* Which replies a result keeps. */
#include "result/replies.h"

#include <criterion/criterion.h>

static struct reply answer_at(int index, const char *bytes, enum verdict verdict)
{
    return (struct reply){.step = "read dcs 0A",
                          .request = "dcs 0A",
                          .file = "a.seq",
                          .line = 1,
                          .index = index,
                          .page = "",
                          .label = "",
                          .bytes = bytes,
                          .trouble = *bytes ? "" : "no answer",
                          .verdict = verdict};
}

Test(replies, a_loop_keeps_each_distinct_answer_with_its_count_and_first_cycle)
{
    OWNED(result) result = result_new();
    for (int cycle = 1; cycle <= 1000; cycle++) {
        struct reply reply = answer_at(3, cycle % 400 ? "9C" : "08", VERDICT_NONE);
        reply.first_cycle = cycle;
        replies_add(result, reply, false);
    }
    const struct reply *kept = result->replies.items;
    cr_assert_eq(result->replies.count, 2);
    cr_assert(kept[0].count == 998 && kept[0].first_cycle == 1);
    cr_assert(kept[1].count == 2 && kept[1].first_cycle == 400);
    cr_assert_str_eq(kept[1].bytes, "08");
    cr_assert(reply_is_of_same_read(&kept[0], &kept[1]));
    cr_assert(result->replies_dropped == 0 && result->warnings.count == 0);
}

Test(replies, occurrences_count_the_reads_of_one_register_on_one_page)
{
    OWNED(result) result = result_new();
    struct reply paged = answer_at(2, "9C", VERDICT_NONE);
    paged.page = "01";
    replies_add(result, answer_at(1, "9C", VERDICT_NONE), false);
    replies_add(result, paged, false);
    replies_add(result, answer_at(3, "9C", VERDICT_NONE), false);
    replies_add(result, answer_at(3, "9C", VERDICT_NONE), true);
    const int64_t expected[] = {1, 1, 2, 3};
    cr_assert_eq(result->replies.count, 4);
    for (int i = 0; i < 4; i++)
        cr_assert_eq(result->replies.items[i].occurrence, expected[i]);
}

Test(replies, a_restless_read_crowds_out_neither_its_own_failure_nor_another_read)
{
    OWNED(result) result = result_new();
    for (int i = 0; i < 200; i++)
        replies_add(result, answer_at(1, phrase("%02X", i).text, VERDICT_PASS), false);
    cr_assert_eq(result->replies.count, REPLIES_PER_READ);
    cr_assert_eq(result->replies_dropped, 200 - REPLIES_PER_READ);
    cr_assert_eq(result->warnings.count, 1);
    cr_assert_str_eq(*result->warnings.items,
                     "Not every answer is kept of 'read dcs 0A' at a.seq:1: "
                     "it had more than the limit of 32 different ones.");
    cr_assert(replies_add(result, answer_at(1, "", VERDICT_FAIL), false));
    cr_assert(replies_add(result, answer_at(2, "FF", VERDICT_PASS), false));
}

Test(replies, a_full_result_says_so_and_still_takes_a_wrong_answer)
{
    OWNED(result) result = result_new();
    g_autofree char *bytes = reply_hex((uint8_t[READ_MAX_BYTES]){0}, READ_MAX_BYTES);
    int index = 0;
    while (replies_add(result, answer_at(index++, bytes, VERDICT_NONE), false))
        cr_assert_lt(index, REPLIES_MOST);
    cr_assert_eq(result->replies_dropped, 1);
    cr_assert(g_str_has_prefix(*result->warnings.items, "Not every reply is kept"));
    cr_assert(replies_add(result, answer_at(index++, bytes, VERDICT_FAIL), false));
    while (replies_add(result, answer_at(index++, bytes, VERDICT_FAIL), false))
        cr_assert_lt(index, REPLIES_MOST);
    cr_assert_eq(result->replies.count, REPLIES_MOST_BYTES / READ_MAX_BYTES);
}

Test(replies, every_random_answer_is_counted_once_also_across_a_resume)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(13);
    OWNED(result) result = result_new();
    for (int i = 0; i < 3000; i++) {
        int index = g_rand_int_range(random, 0, 5);
        int byte = g_rand_int_range(random, 0, 1 + 25 * index);
        replies_add(
            result,
            answer_at(index, phrase("%02X", byte).text, byte % 2 ? VERDICT_FAIL : VERDICT_PASS),
            false);
        if (i % 500 == 0) {
            json_auto_t *json = result_to_json(result);
            result_free(result);
            result = result_from_json(json);
        }
    }
    int64_t total = result->replies_dropped;
    bool sound = true;
    foreach_of(reply, result->replies) {
        total += reply->count;
        foreach_of(other, result->replies) {
            bool same = reply->index == other->index;
            sound &= reply_is_of_same_read(reply, other) == same &&
                     (reply == other || !same || reply_byte(reply, 0) != reply_byte(other, 0));
        }
    }
    cr_assert(sound);
    cr_assert(total == 3000 && result->replies_dropped > 0);
}
