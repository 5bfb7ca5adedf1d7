/* Each fault, at the time of each step of a run. */
#include "bed.h"
#include "result/least_flicker.h"

#include <math.h>

/* When each step of a healthy run began, in microseconds from the first rail's turning on. */
static GArray *step_times(const struct bed *bed)
{
    GArray *times = g_array_new(false, false, sizeof(int));
    double zero = NAN;
    size_t i = 0;
    json_t *step = NULL;
    json_array_foreach(bed->steps, i, step) {
        if (isnan(zero) && g_str_has_prefix(member_text(step, "text"), "on "))
            zero = member_number(step, "time");
        int time = isnan(zero) ? 0 : (int)((member_number(step, "time") - zero) * 1e6);
        /* The packets of a batch begin together. */
        if (times->len == 0 || time != g_array_index(times, int, times->len - 1))
            g_array_append_val(times, time);
    }
    return times;
}

/* Whatever happened, no reading may differ from the healthy panel's by more than the meters allow.
 */
static void assert_no_wrong_reading(const json_t *result, const json_t *healthy, const char *fault)
{
    size_t i = 0;
    json_t *m = NULL;
    json_array_foreach(json_object_get(result, "measurements"), i, m) {
        if (member_number(m, "count") == 0 || *member_text(m, "conditions"))
            continue;
        json_t *right = measurement_of(healthy, member_text(m, "rail"), member_text(m, "state"),
                                       member_text(m, "quantity"));
        if (*member_text(right, "conditions"))
            continue;
        double allowed =
            2 * member_number(right, "uncertainty") + 0.03 * fabs(member_number(right, "value"));
        for (const char *const *end = LIST("lowest", "highest"); *end; end++)
            cr_assert_float_eq(member_number(m, *end), member_number(right, "value"), allowed,
                               "%s: %s %s of %s is %g", fault, member_text(m, "state"),
                               member_text(m, "quantity"), member_text(m, "rail"),
                               member_number(m, *end));
    }
}

enum outcome {
    MAY_RECOVER, /* a pass or a bench error, but never the panel's fault */
    BENCH_ERROR, /* likewise, but at some step it must be an error */
    PANEL_FAILS, /* a fail, unless it came too late to be seen */
};

/* `in_order` is false for a fault that itself takes a rail away, which no software can order. */
static void sweep(const char *panel, const char *kind, enum outcome outcome, bool in_order)
{
    OWNED(bed) healthy = bed_play((struct order){panel, "qualify"});
    g_autoptr(GArray) times = step_times(healthy);
    int passes = 0;
    for (guint i = 0; i < times->len; i++) {
        g_autofree char *fault = g_strdup_printf("%s@%dus", kind, g_array_index(times, int, i));
        OWNED(bed) bed = bed_play((struct order){panel, "qualify", .faults = LIST(fault)});
        OWNED(result) loaded = NULL;
        assert_ok(loaded = store_load(bed->store, 1, &err));
        json_auto_t *stored = result_to_full_json(loaded);
        cr_assert(json_equal(stored, bed_result(bed, 1)), "%s: the store has another result",
                  fault);

        const char *verdict = member_text(stored, "verdict");
        bool passed = strcmp(verdict, "pass") == 0;
        passes += passed;
        cr_assert(passed || strcmp(verdict, outcome == PANEL_FAILS ? "fail" : "error") == 0,
                  "%s: %s: %s", fault, verdict, member_text(stored, "reason"));
        if (passed)
            cr_assert_eq(json_array_size(json_object_get(stored, "measurements")),
                         json_array_size(json_object_get(bed_result(healthy, 1), "measurements")));
        if (outcome != PANEL_FAILS || passed)
            assert_no_wrong_reading(stored, bed_result(healthy, 1), fault);
        if (in_order)
            assert_ends_off(bed, 0, fault);
        else
            assert_rails_off(bed, 0, fault);
    }
    if (outcome != MAY_RECOVER)
        cr_assert_lt(passes, (int)times->len / 2, "%s mostly went unnoticed", kind);
}

static void sweep_each(const char *panel, const char *kind, const char *const *targets,
                       enum outcome outcome, bool in_order)
{
    for (; *targets; targets++) {
        g_autofree char *fault = g_strconcat(kind, ":", *targets, NULL);
        sweep(panel, fault, outcome, in_order);
    }
}

Test(faults, a_shorted_rail_fails_the_panel)
{
    sweep_each(LG, "short", LIST("IOVCC", "VSP", "VSN", "BACKLIGHT"), PANEL_FAILS, false);
    sweep_each(MI, "short", LIST("VDD"), PANEL_FAILS, false);
}

Test(faults, a_mute_instrument_leaves_the_rest_to_go_off_in_order)
{
    sweep_each(LG, "mute", LIST("psu1", "psu2", "dmm1", "board", "spi", "i2c"), BENCH_ERROR, true);
    sweep_each(TCG, "mute", LIST("psu1", "board"), BENCH_ERROR, true);
}

Test(faults, an_unplugged_instrument_is_a_bench_error)
{
    sweep_each(LG, "unplug", LIST("psu1", "psu2", "dmm2", "spi", "i2c", "gpio"), BENCH_ERROR, true);
    sweep_each(LG, "unplug", LIST("board"), BENCH_ERROR, false);
}

Test(faults, a_tripped_output_is_no_fault_of_the_panel)
{
    sweep_each(LG, "trip", LIST("psu1", "psu2"), BENCH_ERROR, false);
}

Test(faults, replies_out_of_step_give_no_wrong_reading)
{
    for (const char *const *kind = LIST("late", "missing", "split", "surplus", "drop"); *kind;
         kind++)
        sweep_each(LG, *kind, LIST("psu1", "dmm1"), MAY_RECOVER, true);
}

Test(faults, an_overloaded_meter_is_an_error_and_not_a_zero)
{
    sweep_each(LG, "overload", LIST("dmm1"), MAY_RECOVER, true);
    /* Before the panel is lit, or the supervisor would come upon it first. */
    OWNED(bed)
    bed = bed_play((struct order){LG, .steps = "run power-on\nmeasure sleep\n",
                                  .faults = LIST("overload:dmm1")});
    json_t *current = measurement_of(bed_result(bed, 1), "IOVCC", "sleep", "current");
    assert_verdict(bed_result(bed, 1), "error");
    assert_verdict(current, "error");
    cr_assert(json_is_null(json_object_get(current, "value")));
}

Test(faults, a_short_during_a_long_wait_is_switched_off_at_once)
{
    OWNED(bed)
    bed = bed_play(
        (struct order){LG, .steps = "run startup\nwait 1h", .faults = LIST("short:VSP@10min")});
    assert_verdict(bed_result(bed, 1), "fail");
    assert_contains(member_text(bed_result(bed, 1), "reason"), "VSP is shorted");
    OWNED(wire) wire = wire_read(bed, 0);
    int off = wire_find(wire, 0, "off IOVCC");
    cr_assert_gt(off, wire_find(wire, 0, "off VSN"));
    cr_assert_lt(g_array_index(wire->times, int64_t, off), (600 + 2) * 1000000LL);
    cr_assert_lt(wire_find(wire, 0, "dsi 05 28"), 0);
}

Test(faults, a_short_fails_even_a_run_that_measures_nothing)
{
    const struct order orders[] = {
        {LG, "power-on", .faults = LIST("short:VSP")},
        {LG, "power-off", .faults = LIST("short:BACKLIGHT")},
        {DEM, "power-on", .faults = LIST("short:VDD")},
        {MI, "power-on", .faults = LIST("short:VDD")},
        {TCG, "display-on", .faults = LIST("short:VINB")},
        {LG, .steps = "on IOVCC\noff IOVCC", .faults = LIST("short:IOVCC")},
        {LG, .steps = "run startup\nwait 20s\nrun shutdown", .faults = LIST("short:VSP@19800ms")},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(orders); i++) {
        OWNED(bed) bed = bed_play(orders[i]);
        assert_verdict(bed_result(bed, 1), "fail");
        assert_contains(member_text(bed_result(bed, 1), "reason"), "is shorted");
    }
}
