/* A sweep's values, and the plan that it becomes. */
#include "spelling.h"

#include <string.h>

static struct shipped lg;

static void load(void)
{
    shipped_load(&lg, "lh500wf1-sd02", "reference");
}

static void clear(void)
{
    shipped_clear(&lg);
}

TestSuite(sweep, .init = load, .fini = clear);

static void assert_values(const char *from, const char *to, const char *step, const char *expected)
{
    struct sweep_range range;
    struct err err = {0};
    g_autoptr(GString) text = g_string_new(NULL);
    if (!sweep_range_parse((struct sweep_figures){from, to, step}, 0, &range, &err))
        g_string_assign(text, err.text);
    for (int i = 0; !err.kind && i < range.count; i++)
        g_string_append_printf(text, "%s%s", i ? " " : "",
                               sweep_range_word(&range, i, USE_PASSED_ON).text);
    cr_assert_str_eq(text->str, expected, "%s to %s gave: %s", from, to, text->str);
}

Test(sweep, it_takes_bytes_and_every_quantity_of_a_step_up_or_down)
{
    assert_values("00", "FF", "40", "0x00 0x40 0x80 0xC0");
    assert_values("0xff", "FDh", "", "0xFF 0xFE 0xFD");
    assert_values("0A", "2A", "10", "0x0A 0x1A 0x2A");
    assert_values("0C", "2C", "10", "0x0C 0x1C 0x2C");
    assert_values("0.1V", "0.3 V", "100mV", "100mV 200mV 300mV");
    assert_values("-4.9V", "-5.1V", "0.1V", "-4.9V -5V -5.1V");
    assert_values("20mA", "0mA", "-8mA", "20mA 12mA 4mA");
    assert_values("500us", "1.5ms", "500us", "500us 1ms 1.5ms");
    assert_values("1h", "3h", "1h", "1h 2h 3h");
    assert_values("-10C", "10C", "10C", "-10C 0C 10C");
    assert_values("0C", "60C", "30C", "0C 30C 60C");
    assert_values("0%", "100%", "50%", "0% 50% 100%");
    assert_values("500Hz", "1.5kHz", "0.5kHz", "500Hz 1kHz 1.5kHz");
    assert_values("1frame", "2frames", "1frame", "1frames 2frames");
    assert_values("1.8V", "1.80002V", "10uV", "1.8V 1.80001V 1.80002V");
    assert_values("5ms", "5ms", "1ms", "5ms");
}

Test(sweep, bad_bounds_are_refused)
{
    assert_values("00", "300", "16",
                  "'300' is neither a byte in hex, from 00 to FF, nor a quantity with its unit");
    assert_values("1ms", "20", "1ms", "'20' has no unit; write a time such as 100ms");
    assert_values("1ms", "2V", "1ms",
                  "'2V' is a voltage; the unit must be that of a time, as in 100ms");
    assert_values("1ms", "2ms", "", "a sweep over a quantity needs its 'step'");
    assert_values("00", "FF", "0", "the step must not be zero");
    assert_values("1V", "2V", "-0.1V", "the step '-0.1V' leads away from 2V");
    assert_values("0s", "1s", "1us", "more than the limit of 4096 values; take a larger step");
    assert_values("0s", "1e15h", "1e-30s",
                  "more than the limit of 4096 values; take a larger step");
}

/* Whole numbers of a small unit are the witness, since they add up with no rounding. */
Test(sweep, values_never_drift_and_the_end_counts_only_if_a_step_lands_on_it)
{
    static const struct {
        enum unit unit;
        const char *large;
        double per_unit;
    } kinds[] = {{UNIT_VOLT, "V", 1e3},   {UNIT_AMPERE, "mA", 1e6}, {UNIT_SECOND, "ms", 1e6},
                 {UNIT_SECOND, "s", 1e3}, {UNIT_HERTZ, "kHz", 1},   {UNIT_PERCENT, "%", 1e3}};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 300; round++) {
        typeof(*kinds) *kind = &kinds[round % G_N_ELEMENTS(kinds)];
        int first = g_rand_int_range(random, -200000, 200000);
        int stride = g_rand_int_range(random, 1, 3000);
        int count = g_rand_int_range(random, 1, 60);
        int beyond = g_rand_boolean(random) ? 0 : g_rand_int_range(random, 0, stride);
        int sign = g_rand_boolean(random) ? 1 : -1;
        int last = first + sign * ((count - 1) * stride + beyond);
        struct sweep_range range;
        assert_ok(sweep_range_parse(
            (struct sweep_figures){phrase("%.3f%s", first / 1e3, kind->large).text,
                                   phrase("%.3f%s", last / 1e3, kind->large).text,
                                   phrase("%.3f%s", stride / 1e3, kind->large).text},
            0, &range, &err));
        cr_assert_eq(range.count, count);
        for (int i = 0; i < count; i++) {
            struct sweep_value value = sweep_range_value(&range, i);
            struct phrase word = sweep_range_word(&range, i, USE_AS_WRITTEN);
            double back = 0;
            cr_assert_eq(value.number, (first + sign * i * stride) / kind->per_unit);
            assert_ok(units_parse(word.text, kind->unit, &back, &err));
            cr_assert_float_eq(back, value.number, fabs(back) * 1e-13, "%s", word.text);
        }
    }
}

Test(sweep, each_value_is_a_loop_with_its_steps_filled_in)
{
    assert_spelled(&lg.context,
                   "sweep Level 10 to 20 step 10\ndcs 51 $level\npattern gray $LEVEL\nend",
                   "sweep level 0x10; dcs 51 10; pattern gray 16; end; "
                   "sweep level 0x20; dcs 51 20; pattern gray 32; end");
    assert_spelled(&lg.context,
                   "param top 2 ms\nsweep a 1ms to $top step 1 ms\nsweep b $a to 2ms step 1ms\n"
                   "wait $b\nend\nend",
                   "sweep a 1 ms; sweep b 1 ms; wait 1ms; end; sweep b 2 ms; wait 2ms; end; end; "
                   "sweep a 2 ms; sweep b 2 ms; wait 2ms; end; end");
}

Test(sweep, it_sets_the_parameter_of_a_sequence_that_it_runs)
{
    g_ptr_array_add(lg.folder.own, source_new("rest.seq", "param t 9s\nrepeat 2\nwait $t\nend"));
    assert_spelled(&lg.context, "sweep t 1s to 2s step 1s\nrun rest\nend\nrun rest",
                   "sweep t 1 s; repeat 2; wait 1s; end; end; sweep t 2 s; repeat 2; wait 2s; end; "
                   "end; repeat 2; wait 9s; end");
}

Test(sweep, a_nested_one_is_the_same_sweep_at_every_outer_point)
{
    OWNED(source)
    source =
        source_new("t.seq", "sweep a 1 to 2\nsweep b 1 to 2\npattern gray $b\nend\n"
                            "sweep c 1 to 1\ndcs $a $c\nend\nend\nsweep d 1 to 1\ndcs $d\nend");
    OWNED(plan) plan = NULL;
    assert_ok(plan = plan_from_source(&lg.context, source, &err));
    g_autoptr(GString) text = g_string_new(NULL);
    int number = 0;
    for (int i = 0; i < plan->count; i++) {
        if (!plan->steps[i].is_point)
            continue;
        cr_assert_eq(plan->steps[i].point->number, ++number);
        g_string_append_printf(text, "%d%s", plan->steps[i].point->sweep,
                               plan_continues_sweep(plan, i) ? "+ " : " ");
    }
    cr_assert_str_eq(text->str, "0 1 1+ 2 0+ 1 1+ 2 3 ");
}

Test(sweep, a_fault_names_its_line_and_the_value)
{
    assert_spelled(&lg.context, "\nsweep t 100C to 200C step 60C\n\nchamber $t\nend",
                   "t.seq:4: the temperature must be from -70 C to 150 C (at t 160 C)");
    assert_spelled(&lg.context, "sweep a 0 to 1\nwait 1s", "t.seq:1: 'sweep' has no 'end'");
    assert_spelled(&lg.context, "sweep a 0 to 1\ndcs $a\nend\ndcs $a",
                   "t.seq:4: no parameter 'a' is declared");
    assert_spelled(&lg.context, "sweep a 0 to 1\nsweep A 0 to 1\nend\nend",
                   "t.seq:2: a sweep around this one is named 'A' too (at a 0x00)");
    assert_spelled(&lg.context, "sweep 00 to FF\nend",
                   "t.seq:1: write it as: sweep NAME FROM to TO [step STEP] [resume SEQUENCE]");
}

Test(sweep, too_many_values_or_steps_are_refused)
{
    g_autofree char *values =
        spelled(&lg.context, "sweep a 0 to FF\nsweep b 0 to FF\nsweep c 0 to FF\n"
                             "dcs $a $b $c\nend\nend\nend");
    cr_assert(strstr(values, "more than the limit of 4096 values"), "%s", values);
    g_autofree char *steps =
        spelled(&lg.context, "sweep off_time 1ms to 4s step 1ms\nrun readings\nend");
    cr_assert(strstr(steps, "more than the limit of 100000 steps"), "%s", steps);
}

Test(sweep, only_the_innermost_values_count_towards_the_limit)
{
    OWNED(source)
    map = source_new("t.seq", "sweep a 00 to 3F\nsweep b 00 to 3F\ndcs $a $b\nend\nend");
    OWNED(plan) plan = NULL;
    assert_ok(plan = plan_from_source(&lg.context, map, &err));
    cr_assert_eq(plan_count_points(plan), 64 + SWEEP_MAX_POINTS);
}

Test(sweep, figures_that_feed_a_packet_are_bytes)
{
    assert_spelled(&lg.context, "sweep a 00h to 10h step 10h\ndcs 51 $a\nend",
                   "sweep a 0x00; dcs 51 00; end; sweep a 0x10; dcs 51 10; end");
    assert_spelled(&lg.context, "sweep a 0A to 2A step 1A\ni2c 3E $a\nend",
                   "sweep a 0x0A; i2c 3E 0A; end; sweep a 0x24; i2c 3E 24; end");
    assert_spelled(&lg.context, "sweep a 2C to 3C step 0C\nread dcs $a\nend",
                   "sweep a 0x2C; read dcs 2C; end; sweep a 0x38; read dcs 38; end");
    assert_spelled(&lg.context, "sweep a FF to E0 step -10\ngeneric $a\nend",
                   "sweep a 0xFF; generic FF; end; sweep a 0xEF; generic EF; end");
    assert_spelled(&lg.context, "sweep a 0 to 255 step 51\ndcs 51 $a\nend",
                   "t.seq:2: $a: bytes are swept in hex, as in 00 to FF step 10; 255 is FF");
    assert_spelled(&lg.context, "sweep a 1mA to 2mA step 1mA\ndcs 51 $a\nend",
                   "t.seq:2: $a: it is swept as a quantity, and this step takes a byte");
}

Test(sweep, figures_that_feed_a_gray_level_or_a_count_are_decimal_unless_they_look_like_bytes)
{
    assert_spelled(&lg.context, "sweep g 0 to 255 step 255\npattern gray $g\nend",
                   "sweep g 0; pattern gray 0; end; sweep g 255; pattern gray 255; end");
    assert_spelled(&lg.context, "sweep g 0 to 20 step 16\npattern gray $g\nend",
                   "sweep g 0; pattern gray 0; end; sweep g 16; pattern gray 16; end");
    assert_spelled(&lg.context, "sweep g 10 to 20 step 10\npattern gray $g\nend",
                   "sweep g 0x10; pattern gray 16; end; sweep g 0x20; pattern gray 32; end");
    assert_spelled(&lg.context, "sweep g 10.0 to 20 step 10\npattern gray $g\nend",
                   "sweep g 10; pattern gray 10; end; sweep g 20; pattern gray 20; end");
    assert_spelled(&lg.context, "sweep n 9 to 10\nrepeat $n\nend\nend",
                   "sweep n 9; repeat 9; end; end; sweep n 10; repeat 10; end; end");
}

Test(sweep, a_later_use_decides_for_the_earlier_ones_too)
{
    assert_spelled(
        &lg.context,
        "sweep a 10 to 10 step 1\nsweep b $a to $a\npattern gray $a\npattern gray $b\n"
        "end\ndcs 51 $a\nend",
        "sweep a 0x10; sweep b 0x10; pattern gray 16; pattern gray 16; end; dcs 51 10; end");
}

Test(sweep, a_decimal_value_never_reaches_a_packet_as_hex)
{
    assert_spelled(&lg.context, "sweep a 51 to 255 step 51\nparam x $a\ndcs 51 $x\nend",
                   "t.seq:3: '51.0' is not a byte in hex, such as 51, 0x51 or 51h (at a 51)");
}

Test(sweep, one_that_nothing_depends_on_is_refused)
{
    assert_spelled(&lg.context, "\nsweep IOVCC 1.7V to 1.9V step 0.1V\nrun readings\nend",
                   "t.seq:2: nothing uses $iovcc, so no value would reach the panel; write it into "
                   "a step, as in 'volt RAIL $iovcc' or 'dcs 51 $iovcc'");
}

Test(sweep, a_minus_turns_the_sign_of_a_value)
{
    assert_spelled(&lg.context,
                   "param n -5V\nvolt VSP -$n\nsweep v 5.1V to 5.1V step 1V\nvolt VSN -$v\nend",
                   "volt VSP 5V; sweep v 5.1 V; volt VSN -5.1V; end");
}
