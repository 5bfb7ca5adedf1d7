/* A result as JSON, and back. */
#include "base/member.h"
#include "result/result.h"

#include <criterion/criterion.h>

Test(json, what_is_absent_or_of_another_type_is_not_given_and_never_zero_or_a_pass)
{
    json_auto_t *json =
        json_pack("{si si s[{ss si}] s[i] ss}", "verdict", 1, "serial", 5, "measurements", "value",
                  "17", "verdict", 1, "rules", 7, "checkpoint", "none");
    OWNED(result) result = result_from_json(json);
    cr_assert_eq(result->verdict, VERDICT_NONE);
    cr_assert_str_empty(result->serial);
    cr_assert(isnan(result->duration));
    cr_assert(isnan(result->measurements.items->worst.value));
    cr_assert_eq(result->measurements.items->verdict, VERDICT_NONE);
    cr_assert_eq(result->rules.items->outcome, OUTCOME_NONE);
    cr_assert_eq(result->checkpoint.volts.count, 0);
}

Test(json, a_copy_outlives_its_original_and_keeps_the_members_of_a_newer_release)
{
    json_auto_t *json = json_pack("{ss s[i]}", "verdict", "fail", "newer", 1);
    struct result *original = result_from_json(json);
    result_note(original, &original->warnings, "mind the cable");
    result_note(original, &original->warnings, "mind the cable");
    OWNED(result) copy = result_copy(original);
    result_free(original);

    json_auto_t *written = result_to_json(copy);
    cr_assert_str_eq(member_text(written, "verdict"), "fail");
    cr_assert_eq(member_count(written, "newer"), 1);
    cr_assert_eq(copy->warnings.count, 1);
    cr_assert_str_eq(*copy->warnings.items, "mind the cable");
}

Test(json, skipped_limits_that_were_never_counted_are_null_and_not_zero)
{
    json_auto_t *older = json_pack("{ss}", "verdict", "pass");
    OWNED(result) result = result_from_json(older);
    json_auto_t *written = result_to_json(result);
    cr_assert(json_is_null(json_object_get(written, "skipped_limits")));
    g_autofree char *caveats = result_caveats(result);
    cr_assert_str_empty(caveats);
}

Test(json, a_copy_is_whole_and_shares_no_list)
{
    json_auto_t *json = json_loads(
        "{\"replies\": [{\"bytes\": \"9C\", \"count\": 2}], \"settings\": {\"a\": \"1\"},"
        " \"sweeps\": [{\"points\": [{\"values\": [1.5], \"texts\": [\"1.5 V\"]}]}],"
        " \"cycles\": {\"tried\": 3, \"failures\": [{\"reason\": \"blank\"}]}}",
        0, NULL);
    struct result *original = result_from_json(json);
    json_auto_t *before = result_to_json(original);
    OWNED(result) copy = result_copy(original);
    original->sweeps.items->points.items->values.items[0] = 0;
    original->replies.items->count++;
    json_object_clear(original->settings);
    result_free(original);
    json_auto_t *after = result_to_json(copy);
    cr_assert(json_equal(before, after));

    json_auto_t *summary = result_summary_to_json(copy);
    const json_t *cycles = json_object_get(summary, "cycles");
    cr_assert_eq(member_int(cycles, "tried"), 3);
    cr_assert(!json_object_get(cycles, "failures") && !json_object_get(summary, "replies"));
}
