#include "result/least_flicker.h"

#include "base/member.h"

#include <criterion/criterion.h>

#define END " It is at an end of the range that was read, so there may be less beyond."

/* Sweeps v from 0 to `across` - 1, inside a sweep of t if there are more readings. NAN is unread.
 */
static struct result *swept(const double *percents, int count, int across, double uncertainty)
{
    struct result *result = result_new();
    struct sweep_record sweep = {.file = "vcom.seq"};
    bool nested = count > across;
    if (nested)
        list_append(sweep.axes, (struct sweep_axis){"t"});
    list_append(sweep.axes, (struct sweep_axis){"v"});
    for (int i = 0; i < count; i++) {
        int outer = i / across;
        struct point_record point = {i + 1, .reached = true, .reason = ""};
        if (nested) {
            list_append(point.values, outer);
            list_append(point.texts, "t");
        }
        list_append(point.values, i % across);
        list_append(point.texts, result_keep(result, phrase("%d", i % across).text));
        point.label = result_keep(result, phrase("v %d", i % across).text);
        list_append(sweep.points, point);
        struct measurement flicker = measurement_new("flicker", "optical", "flicker", UNIT_PERCENT);
        flicker.point = point.number;
        measurement_add(&flicker, (struct reading){percents[i], uncertainty});
        list_append(result->measurements, flicker);
    }
    list_append(result->sweeps, sweep);
    return result;
}

/* A line for each least. */
static void assert_says(const struct result *result, const char *expected)
{
    OWNED(curves) curves = curves_new(result);
    struct least_flickers leasts = least_flickers_of(curves, result->sweeps.items);
    g_autoptr(GString) said = g_string_new(NULL);
    foreach_of(least, leasts) {
        g_autofree char *text = least_flicker_text(least);
        g_string_append_printf(said, "%s%s", said->len ? "\n" : "", text);
    }
    g_free(leasts.items);
    cr_assert_str_eq(said->str, expected);
}

Test(least_flicker, names_the_values_that_the_uncertainty_cannot_tell_from_it)
{
    OWNED(result) vague = swept((double[]){9, 4, 3, 2, 3.5, 4.1, 3}, 7, 7, 1);
    assert_says(vague, "2.0 % ±1.0 % at v 3. The uncertainty cannot tell it from 1 to 2, 4, 6.");
    OWNED(result) sharp = swept((double[]){9, 2, 3}, 3, 3, NAN);
    assert_says(sharp, "2 % at v 1.");
}

Test(least_flicker, a_missing_reading_is_no_least_and_does_not_widen_the_range)
{
    OWNED(result) cut_short = swept((double[]){9, 2, NAN}, 3, 3, 1);
    assert_says(cut_short, "2.0 % ±1.0 % at v 1." END);
    OWNED(result) unread = swept((double[]){NAN, NAN}, 2, 2, 1);
    assert_says(unread, "");
}

Test(least_flicker, a_point_that_was_read_again_counts_by_its_worst)
{
    OWNED(result) result = swept((double[]){1, 5, 9}, 3, 3, 1);
    measurement_add(&result->measurements.items[0], (struct reading){20, 1});
    assert_says(result, "5.0 % ±1.0 % at v 1. The uncertainty cannot tell it from 0.");
}

Test(least_flicker, each_line_of_a_nest_has_its_own)
{
    OWNED(result) result = swept((double[]){9, 2, 3, 1, 5, 9}, 6, 3, 1);
    assert_says(result, "2.0 % ±1.0 % at v 1. The uncertainty cannot tell it from 2.\n"
                        "1.0 % ±1.0 % at v 0." END);
}

Test(least_flicker, decibels_and_other_percentages_have_none)
{
    OWNED(result) result = swept((double[]){9, 2}, 2, 2, 1);
    result->measurements.items[0].unit = UNIT_DECIBEL;
    result->measurements.items[1].quantity = "uniformity";
    assert_says(result, "");
}

Test(least_flicker, the_true_least_is_always_among_the_values_in_the_json)
{
    enum { COUNT = 12 };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 200; round++) {
        int best = g_rand_int_range(random, 0, COUNT);
        double percents[COUNT];
        for (int i = 0; i < COUNT; i++)
            percents[i] = 2 + 0.7 * abs(i - best) + g_rand_double_range(random, -1, 1);
        OWNED(result) result = swept(percents, COUNT, COUNT, 1);
        json_auto_t *json = result_to_full_json(result);
        const json_t *all = json_object_get(json, "least_flicker");
        cr_assert_eq(json_array_size(all), 1);
        const json_t *least = json_array_get(all, 0);
        int at = (int)member_number(least, "at");
        cr_assert_eq(member_number(least, "value"), percents[at]);
        cr_assert_eq(member_flag(least, "at_end"), at == 0 || at == COUNT - 1);
        bool named = at == best;
        foreach_item(value, least, "alike") {
            named |= json_number_value(value) == best;
            cr_assert_leq(percents[(int)json_number_value(value)], percents[at] + 2);
        }
        cr_assert(named, "round %d", round);
    }
}
