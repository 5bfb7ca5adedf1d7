/* What `check` says of a sweep. */
#include "trial.h"

static void assert_all_findings(struct trial trial, const char *expected)
{
    g_autofree char *text = findings_of(trial);
    cr_expect_str_eq(text, expected, "got:\n%s", text);
}

#define finds_only(expected, ...) assert_all_findings((struct trial){__VA_ARGS__}, expected)
#define LOW_VOLTS "run startup\nsweep v 3V to 2V step 10mV\nvolt VCI $v\nmeasure normal\nend"

Test(sweeps, one_finding_names_the_values_and_the_waiver)
{
    finds_only(
        "t.seq:3: 2.49 V is outside VCI's operating range of 2.5 V to 3.3 V (at v 2.49 V, and "
        "at 49 more values as far as v 2 V); to go there on purpose, add --waive "
        "operating-range [operating-range, assumed]\n",
        SPI, LOW_VOLTS);
    finds_only(
        "t.seq:3: waived: 2.49 V is outside VCI's operating range of 2.5 V to 3.3 V (at v 2.49 "
        "V, and at 49 more values as far as v 2 V) [operating-range, assumed]\n",
        SPI, LOW_VOLTS, .waiver = "operating-range");
}

Test(sweeps, a_loop_around_or_inside_counts_no_value_twice)
{
    finds("(at t 0 s, and at t 500 us); to go there on purpose, add --waive power-to-reset", SPI,
          "repeat 5\nsweep t 0ms to 2ms step 0.5ms\nrepeat 5\non VCI\nwait $t\nset RESET high\n"
          "run power-off\nend\nend\nend");
}

Test(sweeps, no_waiver_is_urged_for_a_mistake_that_no_value_causes)
{
    finds("(at a 0x00, and at a 0x01) [packet-needs-power", SPI,
          "sweep a 00 to 01\ndcs B0 $a\nend");
}

Test(sweeps, a_waiver_does_not_reach_an_absolute_maximum)
{
    finds("t.seq:2: 3.7 V on VCI", SPI, "sweep v 3.3V to 4V step 0.2V\nvolt VCI $v\nend",
          .waiver = "operating-range");
    finds("(at i 90 mA) [absolute-maximum", SPI,
          "sweep i 10mA to 90mA step 10mA\ncurrent LED $i\nend");
}

Test(sweeps, a_finding_with_no_figure_comes_once_too)
{
    finds_only("t.seq:3: 40 on i2c is the bench's own ina1; the panel's chip needs another bus or "
               "address (at a 0x40, and at 3 more values as far as a 0x45) [fixture]\n",
               SPI, "run power-on\nsweep a 3E to 50\ni2c $a 00\nend");
}

/* Walking on to the plan's end from each value would take 25 million steps, far past the limit. */
Test(sweeps, the_resume_paths_of_many_values_stay_within_the_limit)
{
    accepts(SPI, "run startup\nsweep v 2.6V to 3.2V step 0.25mV resume startup\nvolt VCI "
                 "$v\nmeasure normal\nend");
}

Test(sweeps, figures_that_may_be_meant_as_decimal_are_warned_of)
{
    finds("t.seq:2: warning: these figures are read as hex, so the last value is 0x30, which is 48",
          SPI, "run startup\nsweep g 10 to 30 step 10\npattern gray $g\nend");
    finds("the last value is 0x20, which is 32", SPI,
          "run startup\nsweep a 0 to 20\ndcs 51 $a\nend");
    finds_only("", SPI, "run startup\nsweep a 10 to 30 step 10\ndcs 51 $a\nend");
    finds_only("", SPI, "run startup\nsweep g 0 to 64 step 16\npattern gray $g\nend");
}

Test(sweeps, a_wait_that_bears_on_the_next_point_is_warned_of)
{
    finds("nothing follows this wait in its point", SPI,
          "sweep off_time 1s to 2s step 1s\nrun readings\nend");
}
