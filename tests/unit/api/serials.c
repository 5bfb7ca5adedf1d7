#include "serials.h"

#include "yield.h"

#include <criterion/criterion.h>
#include <string.h>

Test(serials, a_list_gives_the_same_serials_however_it_is_cut_and_its_lines_end)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const char *texts[] = {"A,1", "B 2", "\035C\036\004", "yes", "屏µ", "", " \t"};
    const char *ends[] = {" \n", "\r", "\r\n"};
    for (int round = 0; round < 500; round++) {
        g_autoptr(GString) list = g_string_new(round % 2 ? "\uFEFF" : "");
        int chosen[8];
        for (int i = 0; i < 8; i++) {
            chosen[i] = g_rand_int_range(random, 0, G_N_ELEMENTS(texts));
            g_string_append(list, texts[chosen[i]]);
            g_string_append(list, i < 7 ? ends[g_rand_int_range(random, 0, 3)] : "");
        }
        struct serials serials;
        struct err err;
        serials_init(&serials);
        for (size_t at = 0, size = 0; !serials.ended; at += size) {
            size = g_rand_int_range(random, 1, 6);
            size = MIN(size, list->len - at);
            cr_assert(serials_add_bytes(&serials, list->str + at, size, &err));
        }
        for (int i = 0; i < 8; i++) {
            if (chosen[i] >= 5)
                continue;
            OWNED(serial) serial = g_queue_pop_head(&serials.waiting);
            cr_assert(serial && !serial->fault && serial->line == i + 1 &&
                      strcmp(serial->text, texts[chosen[i]]) == 0);
        }
        cr_assert(g_queue_is_empty(&serials.waiting));
        serials_clear(&serials);
    }
}

Test(serials, the_yield_is_of_each_panels_latest_judgement)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const enum verdict verdicts[] = {VERDICT_PASS, VERDICT_FAIL, VERDICT_INCONCLUSIVE,
                                     VERDICT_ERROR, VERDICT_ABORTED};
    const char *names[] = {"A", "B", "C", "D"};
    json_auto_t *panels = json_object();
    struct yield yield = {panels};
    int latest[] = {-1, -1, -1, -1};
    for (int run = 1; run <= 200; run++) {
        int panel = g_rand_int_range(random, 0, 4);
        int verdict = g_rand_int_range(random, 0, 5);
        OWNED(result) result = result_new();
        result->run = run;
        result->serial = names[panel];
        result->verdict = verdicts[verdict];
        yield_add(&yield, result);

        latest[panel] = verdict < 3 ? verdict : latest[panel];
        int counts[4] = {0};
        for (int i = 0; i < 4; i++)
            counts[latest[i] + 1]++;
        cr_assert(yield.passed == counts[1] && yield.failed == counts[2] &&
                  yield.inconclusive == counts[3]);
    }
    cr_assert_str_eq(yield_phrase(&(struct yield){.passed = 9999, .failed = 1}).text,
                     "9999 of 10000 (99.9 %)");
}
