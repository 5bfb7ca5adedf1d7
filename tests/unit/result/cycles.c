/* The failure rate and its interval. */
#include "result/cycles.h"

#include <criterion/criterion.h>
#include <math.h>

static void assert_interval(int64_t hits, int64_t trials, double low, double high)
{
    struct interval found = binomial_interval(hits, trials);
    cr_assert_float_eq(found.low, low, 0.00005, "%.6f is not %.4f", found.low, low);
    cr_assert_float_eq(found.high, high, 0.00005, "%.6f is not %.4f", found.high, high);
}

/* The four examples of Newcombe, Statistics in Medicine 17 (1998), 857. */
Test(cycles, the_interval_is_the_published_one)
{
    assert_interval(81, 263, 0.2527, 0.3676);
    assert_interval(15, 148, 0.0578, 0.1617);
    assert_interval(0, 20, 0, 0.1684);
    assert_interval(1, 29, 0.0009, 0.1776);
}

Test(cycles, with_no_failure_or_no_pass_it_has_a_closed_form)
{
    for (int64_t n = 1; n <= 1000000000; n *= 10) {
        double bound = -expm1(log(0.025) / (double)n);
        cr_assert_eq(binomial_interval(0, n).low, 0);
        cr_assert_float_eq(binomial_interval(0, n).high, bound, bound * 1e-4);
        cr_assert_float_eq(binomial_interval(n, n).low, 1 - bound, bound * 1e-4);
        cr_assert_eq(binomial_interval(n, n).high, 1);
    }
    cr_assert(isnan(binomial_interval(0, 0).high));
}

/* What makes it exact: whatever the true share, 95 % of all outcomes have it inside. */
Test(cycles, it_covers_every_true_share)
{
    enum { TRIALS = 60 };
    struct interval intervals[TRIALS + 1];
    for (int k = 0; k <= TRIALS; k++)
        intervals[k] = binomial_interval(k, TRIALS);
    for (int permille = 1; permille < 1000; permille++) {
        double p = permille / 1000.0;
        double chance = pow(1 - p, TRIALS);
        double covered = 0;
        for (int k = 0; k <= TRIALS; k++) {
            covered += intervals[k].low <= p && p <= intervals[k].high ? chance : 0;
            chance *= (TRIALS - k) / (k + 1.0) * p / (1 - p);
        }
        cr_assert_geq(covered, 0.95, "%g at %g", covered, p);
    }
}

Test(cycles, they_are_counted_and_worded)
{
    struct cycles cycles = {0};
    cr_assert_str_empty(cycles_sentence(&cycles).text);
    for (int i = 0; i < 100; i++)
        cycles_count(&cycles, i % 25 ? VERDICT_PASS : VERDICT_FAIL);
    cr_assert_str_eq(cycles_sentence(&cycles).text,
                     "4 of 100 cycles failed: 4 %, 95 % confidence interval 1.1 % to 9.93 %");
}

Test(cycles, an_inconclusive_cycle_is_not_taken_for_a_pass)
{
    struct cycles cycles = {0};
    for (int i = 0; i < 29; i++)
        cycles_count(&cycles, i ? VERDICT_PASS : VERDICT_INCONCLUSIVE);
    cr_assert_str_eq(cycles_tally(&cycles).text, "0 of 29 cycles failed, 1 inconclusive");
    cr_assert_eq(cycles.interval.low, 0);
    cr_assert_float_eq(cycles.interval.high, 0.1776, 0.00005);
}
