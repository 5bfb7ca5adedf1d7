/* Two results side by side. */
#include "result/comparison.h"

#include "base/member.h"

#include <criterion/criterion.h>

/* JSON, written with ' for ". */
static struct result *parse(const char *text)
{
    g_autofree char *quoted = g_strdelimit(g_strdup(text), "'", '"');
    json_auto_t *json = json_loads(quoted, 0, NULL);
    cr_assert_not_null(json, "%s", text);
    return result_from_json(json);
}

static struct result *first, *second;
static struct comparison *c;

static void forget(void)
{
    g_clear_pointer(&c, comparison_free);
    g_clear_pointer(&first, result_free);
    g_clear_pointer(&second, result_free);
}

TestSuite(comparison, .fini = forget);

static void compare(const char *a, const char *b)
{
    forget();
    first = parse(a);
    second = parse(b);
    c = comparison_new(first, second);
}

#define PASSED "'verdict': 'pass', 'replies_dropped': 0"

static void compare_lists(const char *key, const char *a, const char *b)
{
    g_autofree char *one = g_strdup_printf("{" PASSED ", '%s': [%s]}", key, a);
    g_autofree char *other = g_strdup_printf("{" PASSED ", '%s': [%s]}", key, b);
    compare(one, other);
}

static void assert_likenesses(const char *expected)
{
    g_autoptr(GString) found = g_string_new(NULL);
    foreach_of(pair, c->readings)
        g_string_append_printf(found, "%s ", likeness_name(pair->likeness));
    foreach_of(pair, c->replies) {
        g_string_append_printf(found, "%s ", likeness_name(pair->likeness));
        foreach_of(offset, pair->offsets)
            g_string_append_printf(found, "%d ", *offset);
    }
    cr_assert_str_eq(g_strchomp(found->str), expected);
}

Test(comparison, readings_differ_only_by_more_than_both_uncertainties)
{
    const char *golden = "{'value': 10, 'uncertainty': 1}";
    compare_lists("measurements", golden, "{'value': 13, 'uncertainty': 2}");
    assert_likenesses("same");
    cr_assert_eq(c->count.all.differing, 0);
    compare_lists("measurements", golden, "{'value': 6.5, 'uncertainty': 2}");
    assert_likenesses("different");
    cr_assert_eq(c->count.all.differing, 1);
    cr_assert_eq(c->readings.items->difference.value, -3.5);
    cr_assert_eq(c->readings.items->difference.uncertainty, 3);
}

Test(comparison, a_missing_reading_is_neither_zero_nor_the_same)
{
    compare_lists("measurements", "{'value': 0, 'uncertainty': 1}", "{'verdict': 'error'}");
    assert_likenesses("unknown");
    cr_assert(c->count.all.differing == 0 && c->outcome == LIKENESS_UNKNOWN);
    json_auto_t *json = comparison_to_json(c);
    json_t *pair = json_array_get(json_object_get(json, "readings"), 0);
    cr_assert(json_is_null(json_object_get(pair, "difference")));
    cr_assert(json_is_null(json_object_get(json_object_get(pair, "b"), "value")));
    compare_lists("measurements", "{'value': 1}", "{'value': 1}");
    assert_likenesses("unknown");
}

Test(comparison, a_dip_shows_though_the_worst_readings_agree)
{
    compare_lists("measurements", "{'value': 9, 'uncertainty': 0.1, 'lowest': 9, 'unit': 'A'}",
                  "{'value': 9, 'uncertainty': 0.1, 'lowest': 2, 'unit': 'A'}");
    assert_likenesses("different");
    cr_assert_str_eq(c->readings.items->remark, "lowest 9.00 A against 2.00 A");
}

Test(comparison, like_conditions_pair_first_and_sweep_values_must_agree)
{
    compare_lists("measurements",
                  "{'conditions': '70 C', 'value': 1, 'uncertainty': 0},"
                  "{'value': 2, 'uncertainty': 0}, {'label': 'v 1 V', 'point': 1},"
                  "{'label': 'v 2 V', 'point': 2, 'value': 3, 'uncertainty': 0}",
                  "{'value': 2, 'uncertainty': 0}, {'rail': 'VSP'},"
                  "{'conditions': '60 C', 'value': 1, 'uncertainty': 0},"
                  "{'label': 'v 2 V', 'point': 1, 'value': 3, 'uncertainty': 0}");
    assert_likenesses("same same only-a same only-b");
    cr_assert_str_eq(c->readings.items[0].remark, "conditions 70 C against 60 C");
    cr_assert_str_empty(c->readings.items[1].remark);
}

Test(comparison, replies_pair_by_request_page_and_occurrence_wherever_they_stand)
{
    compare_lists("replies",
                  "{'request': 'B1', 'page': '01', 'bytes': '00 11 22', 'line': 1},"
                  "{'request': 'B1', 'bytes': '33'}, {'request': 'B1', 'occurrence': 2}",
                  "{'request': 'B1', 'bytes': '33'}, {'request': 'B1', 'page': '02'},"
                  "{'request': 'B1', 'page': '01', 'bytes': '00 10 22 00', 'line': 9}");
    assert_likenesses("different 1 3 same only-a only-b");
    cr_assert_eq(c->count.all.differing, 3);
}

Test(comparison, one_odd_answer_in_a_loop_is_a_difference)
{
    const char *steady = "{'bytes': '9C 00', 'count': 100}";
    compare_lists("replies", steady, "{'bytes': '9C 00', 'count': 7}");
    assert_likenesses("same");
    compare_lists("replies", steady, "{'bytes': '9C 00', 'count': 99}, {'bytes': '9C 01'}");
    assert_likenesses("different 1");
    compare_lists("replies", steady, "{'bytes': '9C 00', 'count': 99}, {'trouble': 'no answer'}");
    assert_likenesses("different");
}

Test(comparison, no_answer_is_never_bytes_and_never_the_same)
{
    const char *silent = "{'trouble': 'no answer'}";
    compare_lists("replies", "{'bytes': '00'}", silent);
    assert_likenesses("different");
    compare_lists("replies", silent, silent);
    assert_likenesses("unknown");
}

Test(comparison, only_the_bytes_that_both_asked_for_are_compared)
{
    const char *three =
        "{'step': 'read dcs 04 expect D1 FD 12 mask FF 00 FF', 'bytes': 'D1 FD 12'}";
    compare_lists("replies", three, "{'step': 'read dcs 04 length 4', 'bytes': 'D1 FD 12 00'}");
    assert_likenesses("same");
    cr_assert_eq(c->replies.items->compared, 3);
    compare_lists("replies", three, "{'step': 'read dcs 04 length 4', 'bytes': 'D1 FE 12 00'}");
    assert_likenesses("different 1");
    compare_lists("replies", three, "{'step': 'read dcs 04 length 3', 'bytes': 'D1 FD'}");
    assert_likenesses("different 2");
    compare_lists("replies", three, "{'step': 'read dcs 04', 'trouble': 'no answer'}");
    assert_likenesses("different");
}

Test(comparison, a_fresh_start_does_not_shift_the_reads_after_it)
{
    compare_lists("replies", "{'file': 'a/r.seq', 'line': 7, 'occurrence': 1, 'bytes': '98'}",
                  "{'file': 'b/up.seq', 'line': 2, 'occurrence': 1, 'bytes': '9C'},"
                  "{'file': 'b/r.seq', 'line': 7, 'occurrence': 2, 'bytes': '98'}");
    assert_likenesses("same only-b");
}

Test(comparison, the_reads_of_an_edited_file_pair_in_their_order)
{
    compare_lists(
        "replies",
        "{'line': 2, 'occurrence': 1, 'bytes': '08'}, {'line': 3, 'occurrence': 2, 'bytes': '9C'}",
        "{'line': 3, 'occurrence': 1, 'bytes': '08'}, {'line': 4, 'occurrence': 2, 'bytes': '9C'}");
    assert_likenesses("same same");
}

Test(comparison, what_a_run_did_not_keep_or_reach_is_no_difference)
{
    const char *whole = "{" PASSED ", 'replies': [{'bytes': '9C'}], 'measurements': [{}]}";
    compare(whole, "{'verdict': 'pass'}");
    assert_likenesses("only-a unknown");
    compare("{'verdict': 'error', 'replies_dropped': 0}", whole);
    assert_likenesses("unknown unknown");
    cr_assert_eq(c->outcome, LIKENESS_UNKNOWN);
}

/* Of two runs with one equal reply, and these members. */
static const char *outcome_of(const char *a, const char *b)
{
    const char *alike = "'replies': [{'bytes': '9C'}], 'replies_dropped': 0";
    g_autofree char *one = g_strdup_printf("{%s, %s}", alike, a);
    g_autofree char *other = g_strdup_printf("{%s, %s}", alike, b);
    compare(one, other);
    return comparison_outcome_name(c);
}

static void assert_outcomes(const char *expected)
{
    g_autoptr(GString) found = g_string_new(NULL);
    foreach_of(pair, c->outcomes)
        g_string_append_printf(found, "%s %s: %s/%s; ", pair->fact.name,
                               likeness_name(pair->likeness), pair->fact.a, pair->fact.b);
    cr_assert_str_eq(found->str, expected);
}

Test(comparison, only_runs_that_both_passed_or_failed_alike_are_the_same)
{
    static const char *const verdicts[] = {"pass",  "fail",    "inconclusive",
                                           "error", "aborted", "running"};
    for (size_t a = 0; a < G_N_ELEMENTS(verdicts); a++)
        for (size_t b = 0; b < G_N_ELEMENTS(verdicts); b++)
            cr_assert_str_eq(outcome_of(phrase("'verdict': '%s'", verdicts[a]).text,
                                        phrase("'verdict': '%s'", verdicts[b]).text),
                             a > 1 || b > 1 ? "inconclusive"
                             : a == b       ? "same"
                                            : "different");
    cr_assert_str_eq(
        outcome_of("'verdict': 'fail', 'reason': 'a short'", "'verdict': 'fail', 'reason': 'a no'"),
        "inconclusive");
}

Test(comparison, failure_rates_differ_if_their_intervals_do_not_meet)
{
    const char *often = "'verdict': 'fail', "
                        "'cycles': {'tried': 40, 'failed': 36, 'low': 0.7634, 'high': 0.9721}";
    cr_assert_str_eq(outcome_of(often, "'verdict': 'fail', 'cycles': {'tried': 40, 'failed': 1, "
                                       "'low': 0.0006, 'high': 0.1316}"),
                     "different");
    assert_outcomes("failed cycles different: 36 of 40 (76.3 to 97.3 %)/1 of 40 (0 to 13.2 %); ");
    cr_assert_str_eq(outcome_of(often, "'verdict': 'fail', 'cycles': {'tried': 40, 'failed': 30, "
                                       "'low': 0.588, 'high': 0.873}"),
                     "same");
}

#define FAILED_AT(points) "'verdict': 'fail', 'sweeps': [{'points': [" points "]}]"
#define POINT(verdict, rest) "{'label': 'v', 'reached': true, 'verdict': '" verdict "'" rest "}"

Test(comparison, each_point_counts_by_its_verdict_and_its_rate)
{
    cr_assert_str_eq(outcome_of(FAILED_AT(POINT("fail", "") "," POINT("pass", "")),
                                FAILED_AT(POINT("fail", "") "," POINT("fail", ""))),
                     "different");
    assert_outcomes("at v #2 different: pass/fail; ");
    cr_assert_str_eq(outcome_of(FAILED_AT(POINT("fail", ", 'tried': 40, 'failed': 36")),
                                FAILED_AT(POINT("fail", ", 'tried': 40, 'failed': 1"))),
                     "different");
}

Test(comparison, facts_are_only_what_differs)
{
    compare("{'run': 1, 'panel': 'p', 'serial': 'A', 'fixture': 'f', 'verdict': 'pass',"
            " 'settings': {'a': '1', 'b': '2'}, 'climates': [{'temperature': 60}],"
            " 'instruments': [{'name': 'psu', 'identity': 'X'}, {'name': 'dmm'}],"
            " 'sweeps': [{'points': [{'label': 't 1 ms', 'reached': true, 'verdict': 'pass'}]}]}",
            "{'run': 2, 'panel': 'p', 'serial': 'B', 'fixture': 'g', 'virtual': true,"
            " 'settings': {'b': '2', 'c': '3'}, 'replies_dropped': 5,"
            " 'instruments': [{'name': 'psu', 'identity': 'Y'}],"
            " 'sweeps': [{'points': [{'label': 't 1 ms'}]}]}");
    g_autoptr(GString) found = g_string_new(NULL);
    foreach_of(fact, c->facts)
        g_string_append_printf(found, "%s: %s/%s; ", fact->name, fact->a, fact->b);
    cr_assert_str_eq(found->str, "parameter a: 1/; parameter c: /3; climates: 60 C/; "
                                 "bench: real/virtual; fixture: f/g; instrument psu: X/Y; ");
    assert_outcomes("verdict unknown: pass/running; at t 1 ms unknown: pass/not reached; ");
    g_autofree char *warnings = texts_join(c->warnings, " ");
    cr_assert_str_eq(warnings, "Run 1 was stored by a release that kept no replies. "
                               "Run 2 has not ended. Run 2 had more replies than a result keeps. "
                               "Neither run has a reading or a reply.");
}

static struct result *random_result(GRand *random)
{
    static const char *const words[] = {"", "a", "b"};
    struct result *result = result_new();
    result->verdict = VERDICT_PASS;
    for (int i = g_rand_int_range(random, 0, 20); i > 0; i--) {
        struct measurement m = measurement_new(words[g_rand_int_range(random, 0, 3)], "normal",
                                               "current", UNIT_AMPERE);
        m.conditions = words[g_rand_int_range(random, 0, 3)];
        m.label = words[g_rand_int_range(random, 0, 3)];
        m.worst = (struct reading){g_rand_double(random), 0.1};
        list_append(result->measurements, m);
    }
    return result;
}

Test(comparison, each_reading_is_shown_once_and_a_run_is_the_same_as_itself)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(13);
    for (int round = 0; round < 100; round++) {
        OWNED(result) a = random_result(random);
        OWNED(result) b = random_result(random);
        OWNED(comparison) itself = comparison_new(a, a);
        OWNED(comparison) forth = comparison_new(a, b);
        OWNED(comparison) back = comparison_new(b, a);
        cr_assert(itself->count.all.differing == 0 && itself->facts.count == 0);
        cr_assert_eq(forth->count.all.differing, back->count.all.differing);
        g_autoptr(GHashTable) shown = g_hash_table_new(NULL, NULL);
        bool once = true;
        foreach_of(pair, forth->readings)
            once &= (!pair->a || g_hash_table_add(shown, (void *)pair->a)) &&
                    (!pair->b || g_hash_table_add(shown, (void *)pair->b));
        cr_assert(once);
        cr_assert_eq((int)g_hash_table_size(shown), a->measurements.count + b->measurements.count);
    }
}
