/* The ways in which a bad lot could be accepted. A lot of 100 needs 20 (Ac 0) and 32 (Ac 1). */
#include "result/acceptance.h"

#include "base/member.h"

#include <criterion/criterion.h>

#define READING "'measurements': [{'state': 'normal', 'verdict': 'pass'}]"
#define PASS READING ", 'verdict': 'pass'"
#define FAIL READING ", 'verdict': 'fail'"
#define CLEAN "'verdict': 'pass', 'defect_class': 'none'"
#define FLAWED "'verdict': 'fail', 'defects': [{'class': 'minor'}]"
#define MINOR FLAWED ", 'defect_class': 'minor', 'major_verdict': 'pass'"
#define MAJOR "'verdict': 'fail', 'defects': [{'class': 'major'}], 'defect_class': 'major'"

static struct acceptance *lot;
static const struct sampling *sampling;
static json_t *verdict;
static int runs;

static void begin(void)
{
    static const struct sampling usual = {"II", {0.65, 1.5}, "7.1"};
    sampling = &usual;
    lot = acceptance_new("L");
}

static void end(void)
{
    acceptance_free(lot);
    json_decref(g_steal_pointer(&verdict));
}

TestSuite(acceptance, .init = begin, .fini = end);

/* A run for each of the panels P`first` to P`last`. `members` is JSON with single quotes. */
static void test(int first, int last, const char *sequence, const char *members)
{
    for (int panel = first; panel <= last; panel++) {
        g_autofree char *text = g_strdup_printf(
            "{'run': %d, 'panel': 'p', 'lot_size': 100, 'serial': 'P%d', 'sequence': '%s', %s}",
            ++runs, panel, sequence, members);
        json_auto_t *json = json_loads(g_strdelimit(text, "'", '"'), 0, NULL);
        cr_assert(json, "%s", text);
        OWNED(result) result = result_from_json(json);
        acceptance_add(lot, result, sampling);
    }
}

static const char *judge_as(int64_t size, struct sampling given)
{
    json_decref(verdict);
    verdict = acceptance_judge(lot, size, given);
    return member_text(verdict, "headline");
}

#define expect(headline) cr_expect_str_eq(judge_as(0, (struct sampling){0}), headline)

static bool says(const char *part)
{
    g_autofree char *text = json_dumps(verdict, 0);
    return strstr(text, part) != NULL;
}

Test(acceptance, it_counts_down_and_accepts_no_lot_that_is_known_to_be_bad)
{
    test(1, 19, "qualify", PASS);
    expect("1 STILL TO TEST");
    test(20, 20, "qualify", PASS);
    expect("ACCEPT");
    cr_expect(says("no switching rules were applied") && says("minor defects not judged"));
    test(21, 40, "qualify", PASS);
    test(41, 42, "qualify", FAIL);
    expect("ACCEPT");
    cr_expect(says("2 failed panels outside the sample") && says("judged by qualify"));
    cr_expect(says("\"tested_outside\": 22, \"nonconforming_outside\": 2"));
    test(43, 59, "qualify", PASS);
    test(60, 60, "qualify", FAIL);
    expect("REJECT");
    cr_expect(says("but 3 of all 60 tested, and 1 in 20 rejects") && says("another lot name"));
    test(61, 61, "qualify", PASS);
    expect("ACCEPT");
}

Test(acceptance, it_rejects_at_once_and_no_later_pass_undoes_that)
{
    test(1, 1, "qualify", FAIL);
    expect("REJECT");
    test(1, 40, "burn-in", PASS);
    test(1, 40, "qualify", PASS);
    expect("REJECT");
    cr_expect(says("major; retested"));
}

Test(acceptance, a_retested_panel_counts_once_however_its_serial_is_typed)
{
    test(1, 19, "qualify", PASS);
    test(1, 19, "qualify", PASS);
    test(1, 1, "qualify", PASS ", 'serial': ' p 1\\u00a0\\u200b\\u001d'");
    test(1, 1, "qualify", PASS ", 'serial': '\\uff301'");
    expect("1 STILL TO TEST");
}

Test(acceptance, a_panel_that_fails_twice_is_one_nonconforming_panel)
{
    test(1, 1, "qualify", FAIL);
    test(1, 1, "qualify", FAIL);
    test(2, 80, "qualify", PASS);
    cr_expect_str_eq(judge_as(1000, (struct sampling){0}), "ACCEPT");
    cr_expect(says("run 1 has a lot size of 100"));
    test(80, 80, "qualify", FAIL);
    cr_expect_str_eq(judge_as(1000, (struct sampling){0}), "REJECT");
}

Test(acceptance, these_are_no_tests_and_another_panel_may_take_the_place)
{
    test(1, 19, "qualify", PASS);
    test(20, 20, "qualify", READING ", 'verdict': 'error'");
    test(21, 21, "qualify", READING ", 'verdict': 'aborted'");
    test(22, 22, "manual", PASS);
    test(23, 23, "startup", "'verdict': 'pass'");
    test(24, 24, "qualify", "'verdict': 'pass'");
    test(25, 25, "soak", PASS ", 'measurements': [{'state': 'climate', 'verdict': 'pass'}]");
    test(26, 26, "qualify", PASS ", 'serial': null");
    test(27, 27, "qualify", PASS ", 'serial': '  '");
    test(28, 28, "qualify", PASS ", 'virtual': true");
    test(29, 29, "optical", "'verdict': 'error'");
    expect("1 STILL TO TEST");
    test(30, 30, "qualify", PASS);
    expect("ACCEPT");
    cr_expect(says("optical was never finished") && says("which were virtual"));
}

Test(acceptance, a_fail_counts_also_by_hand_or_with_no_serial_or_before_any_reading)
{
    test(1, 1, "manual", FAIL);
    test(2, 2, "qualify", FAIL ", 'serial': null");
    test(3, 3, "startup", "'verdict': 'fail'");
    test(4, 4, "burn-in", "'measurements': [{'verdict': 'fail'}], 'verdict': 'running'");
    expect("REJECT");
    cr_expect(says("4 nonconforming"));
}

Test(acceptance, a_doubtful_panel_cannot_be_replaced)
{
    test(1, 1, "qualify", "'verdict': 'inconclusive'");
    test(2, 30, "qualify", PASS);
    expect("1 STILL TO TEST");
    test(1, 1, "qualify", PASS);
    expect("ACCEPT");
    test(5, 5, "qualify", "'verdict': 'running'");
    expect("1 STILL TO TEST");
}

Test(acceptance, a_weaker_run_does_not_settle_a_doubt)
{
    test(1, 1, "qualify", READING ", 'verdict': 'inconclusive'");
    test(2, 20, "qualify", PASS);
    test(1, 1, "qualify", PASS ", 'waivers': ['a']");
    test(1, 1, "qualify", PASS ", 'skipped_limits': 1");
    test(1, 1, "qualify", PASS ", 'departures': ['a']");
    test(1, 1, "qualify", PASS ", 'settings': {'n': '1'}, 'checkpoint': {'settings': {'n': '1'}}");
    expect("1 STILL TO TEST");
    cr_expect(says("4 runs with other settings"));
}

Test(acceptance, a_weakness_of_all_runs_stands_beside_the_verdict)
{
    test(1, 20, "qualify",
         PASS ", 'waivers': ['a'], 'skipped_limits': 1, 'checkpoint': {'settings': {'n': '1'}}");
    expect("ACCEPT");
    cr_expect(says("qualify with n=1") && says("with a waiver") && says("with skipped limits"));
}

Test(acceptance, each_panel_needs_each_sequence)
{
    test(1, 20, "qualify", PASS);
    test(16, 40, "optical", PASS);
    expect("15 STILL TO TEST");
    cr_expect(says("needs optical"));
}

Test(acceptance, a_resumed_run_pushes_no_failed_panel_out)
{
    test(1, 1, "qualify", PASS ", 'gaps': [{}], 'started': '1', 'ended': '3'");
    test(2, 20, "qualify", PASS ", 'started': '2'");
    test(21, 21, "qualify", FAIL ", 'started': '2'");
    expect("REJECT");
}

Test(acceptance, minors_have_their_own_sample_and_number)
{
    test(1, 20, "qualify", PASS);
    test(1, 1, "cosmetic", MINOR);
    test(2, 31, "cosmetic", CLEAN);
    test(32, 32, "cosmetic", "'verdict': 'pass', 'inspected': ['black']");
    expect("1 STILL TO TEST");
    test(32, 32, "cosmetic", CLEAN);
    test(33, 33, "cosmetic", MINOR);
    expect("ACCEPT");
    cr_expect_not(says("not judged"));
    test(32, 32, "cosmetic", FLAWED ", 'major_verdict': 'aborted'");
    test(32, 32, "cosmetic", CLEAN);
    expect("REJECT");
    cr_expect(member_is(json_object_get(verdict, "major"), "verdict", "accept"));
}

Test(acceptance, a_minor_hides_no_major)
{
    test(1, 1, "cosmetic", FLAWED ", 'major_verdict': 'aborted'");
    test(2, 32, "cosmetic", CLEAN);
    test(1, 1, "cosmetic", FLAWED ", 'crashed': true");
    expect("ACCEPT");
    cr_expect(says("no reading was judged"));
    test(2, 2, "cosmetic", MINOR ", 'major_verdict': 'fail'");
    expect("REJECT");
    cr_expect(member_is(json_object_get(verdict, "major"), "verdict", "reject"));
}

Test(acceptance, a_major_defect_in_the_minor_sample_is_major)
{
    test(1, 31, "cosmetic", CLEAN);
    test(32, 32, "cosmetic", MAJOR);
    expect("REJECT");
    cr_expect(member_is(json_object_get(verdict, "major"), "verdict", "reject"));
    cr_expect(member_is(json_object_get(verdict, "minor"), "verdict", "accept"));
}

Test(acceptance, panels_that_share_a_code_are_paired_in_order)
{
#define SHARED ", 'serial': 'K', 'serial_kind': 'lot'"
    test(1, 20, "qualify", PASS SHARED);
    expect("ACCEPT");
    cr_expect(says("a retest goes unseen"));
    test(1, 19, "optical", PASS SHARED);
    expect("1 STILL TO TEST");
    test(20, 20, "optical", FAIL SHARED);
    expect("REJECT");
}

Test(acceptance, there_is_no_verdict_on_runs_that_disagree)
{
    test(1, 20, "qualify", PASS);
    cr_expect_str_eq(judge_as(19, (struct sampling){0}), "NO VERDICT");
    cr_expect(says("more than its size of 19"));
    test(21, 21, "qualify", PASS ", 'lot_size': 50");
    expect("NO VERDICT");
    cr_expect(says("lot sizes of 100 and 50"));
    sampling = &(struct sampling){"II", {6.5, 6.5}};
    test(22, 22, "qualify", PASS);
    expect("NO VERDICT");
    cr_expect(says("runs 1 and 22 differ"));
    test(23, 23, "qualify", PASS ", 'panel': 'q'");
    expect("NO VERDICT");
    cr_expect(says("--panel"));
}

Test(acceptance, runs_with_no_sampling_need_an_aql_for_each_class_that_they_found)
{
    sampling = NULL;
    test(1, 20, "qualify", PASS);
    expect("NO VERDICT");
    cr_expect(says("--aql-major"));
    cr_expect_str_eq(judge_as(0, (struct sampling){.aql = {0.65}}), "ACCEPT");
    test(1, 1, "cosmetic", MINOR);
    cr_expect_str_eq(judge_as(0, (struct sampling){.aql = {0.65}}), "NO VERDICT");
}

Test(acceptance, where_the_sample_is_the_whole_lot_each_fail_counts)
{
    test(1, 3, "qualify", PASS SHARED);
    test(4, 4, "qualify", FAIL SHARED);
    cr_expect_str_eq(judge_as(3, (struct sampling){0}), "REJECT");
}

Test(acceptance, a_sequence_that_few_panels_had_is_no_duty_but_its_fails_count)
{
    test(1, 30, "qualify", PASS);
    test(1, 15, "optical", PASS);
    expect("ACCEPT");
    cr_expect(says("optical was run on only 15 of 30 panels"));
    test(16, 16, "optical", PASS);
    expect("4 STILL TO TEST");
    test(25, 27, "corners", FAIL);
    expect("REJECT");
}

Test(acceptance, a_doubt_from_a_rare_sequence_has_to_be_settled)
{
    test(1, 20, "qualify", PASS);
    test(1, 1, "optical", READING ", 'verdict': 'inconclusive'");
    expect("1 STILL TO TEST");
    cr_expect(says("needs optical") && says("enter no-picture"));
}

Test(acceptance, inspected_panels_do_not_outnumber_the_tested_ones)
{
    test(1, 32, "cosmetic", CLEAN);
    test(1, 5, "qualify", PASS);
    expect("15 STILL TO TEST");
}

Test(acceptance, the_two_samples_of_the_plan_are_enough)
{
    sampling = &(struct sampling){"II", {0.4, 0.65}};
    test(1, 32, "qualify", PASS);
    test(1, 20, "cosmetic", CLEAN);
    expect("ACCEPT");
    cr_expect(says("cosmetic was run on only 20 of 32 panels"));
}

Test(acceptance, a_defect_that_was_not_judged_outlasts_a_retest)
{
    test(1, 1, "cosmetic", "'verdict': 'inconclusive', 'defects': [{'class': 'unjudged'}]");
    test(1, 32, "cosmetic", CLEAN);
    expect("ACCEPT");
    cr_expect(says("1 inspection found a defect that was not judged"));
}

Test(acceptance, the_usual_settings_hold_and_are_compared_by_value)
{
#define LASTING(time)                                                                              \
    ", 'settings': {'t': '" time "'}, 'checkpoint': {'settings': {'t': '" time "'}}"
    test(1, 1, "burn-in", PASS ", 'settings': {'t': '1min'}");
    test(1, 10, "burn-in", PASS LASTING("2min"));
    test(11, 19, "burn-in", PASS LASTING("120 s"));
    test(20, 20, "burn-in", PASS LASTING("1min"));
    expect("1 STILL TO TEST");
    cr_expect(says("needs burn-in with t=2min") && says("2 runs not counted for other settings"));
}

Test(acceptance, a_size_in_doubt_hides_no_rejection)
{
    test(1, 3, "qualify", PASS);
    test(4, 4, "qualify", FAIL ", 'lot_size': 10");
    expect("REJECT");
    cr_expect(says("lot sizes of 100 and 10"));
    cr_expect_str_eq(judge_as(3, (struct sampling){0}), "REJECT");
    cr_expect(says("a serial was misread"));
}

Test(acceptance, a_sequence_that_failed_early_was_finished)
{
    test(1, 2, "qualify", "'verdict': 'fail'");
    expect("REJECT");
    cr_expect(says("judged by qualify") && !says("never finished"));
}
