/* The CA-410's driver against its emulator, which was written apart from it. */
#include "base/log.h"
#include "rig.h"
#include "virtual/bench.h"

#include <math.h>

#define PORT "ASRL/dev/ca410::INSTR"
#define FRAME (1 / 60.0)

static const char by_hand[] =
    "{\"name\": \"by-hand\", \"instruments\": {"
    " \"light\": {\"model\": \"ca410\", \"resource\": \"" PORT "\"}},"
    " \"slots\": [{\"adapters\": {\"mi1500ht\": {\"lines\": {}, \"rails\": {"
    " \"VDD\": {\"supply\": \"external\"}, \"BACKLIGHT\": {\"supply\": \"external\"}}}}}]}";

static struct shipped shipped;
static struct clock *virtual_time;
static struct bench *bench;
static const struct light_ops *ops;
static struct light light;

static void tear_down(void)
{
    rig_clear();
    if (bench) {
        bench_free(g_steal_pointer(&bench));
        clock_free(virtual_time);
        shipped_clear(&shipped);
    }
}

TestSuite(ca410_bench, .fini = tear_down);

static void show(enum pattern pattern)
{
    bench_operate(bench, &(struct operator_action){1, STEP_PATTERN, .screen = screen_of(pattern)});
    clock_sleep(virtual_time, SECOND);
}

static bool connect_meter(struct err *err)
{
    rig_describe("ca410", PORT, NULL);
    return rig_open(bench_ports(bench), virtual_time, err);
}

/* A panel whose white is 300 cd/m2 once it is warm, which takes until 30 minutes. */
static void set_up(const char *faults, uint32_t seed)
{
    static const struct operator_action actions[] = {
        {1, STEP_POWER, true, .name = "VDD", .volts = 3.3, .amps = 3},
        {1, STEP_VIDEO, true},
        {1, STEP_POWER, true, .name = "BACKLIGHT", .volts = 12, .amps = 2},
        {1, STEP_PROBE, .placement = {SENSOR_METER, {0.5, 0.5}}},
    };
    tear_down();
    log_set_threshold(LOG_ERR);
    shipped_load(&shipped, "mi1500ht", "reference");
    OWNED(source) source = source_new("by-hand.json", by_hand);
    fixture_free(shipped.fixture);
    assert_ok(shipped.fixture = fixture_parse(source, catalog_profile, &err));
    const struct slot *slot = shipped.fixture->slots;
    assert_ok(fixture_wire(shipped.fixture, slot, shipped.panel, false, &shipped.adapter, &err));
    virtual_time = clock_virtual();
    g_autofree char *words = g_strjoin(" ", "luminance=300", faults, NULL);
    g_auto(GStrv) list = g_strsplit(words, " ", 0);
    struct bench_options options = {seed, (const char **)list};
    assert_ok(bench = bench_new(shipped.fixture, virtual_time, &options, &err));
    assert_ok(bench_fit(bench, slot, shipped.panel, NULL, &shipped.adapter, &err));
    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++)
        bench_operate(bench, &actions[i]);
    show(PATTERN_WHITE);
    assert_ok(connect_meter(&err));
    ops = rig.device->driver->light;
    clock_sleep_until(virtual_time, 30 * MINUTE);
}

static bool read_light(struct err *err)
{
    bool needs_cover = false;
    return ops->zero(rig.device, false, &needs_cover, err) &&
           (!needs_cover || ops->zero(rig.device, true, &needs_cover, err)) &&
           ops->read(rig.device, FRAME, &light, err);
}

static bool is_true_white(void)
{
    return fabs(light.luminance.value - 300) <= light.luminance.uncertainty;
}

Test(ca410_bench, the_truth_is_within_the_uncertainty)
{
    for (uint32_t seed = 1; seed <= 10; seed++) {
        set_up("tint=0.33,0.35", seed);
        assert_ok(read_light(&err));
        cr_assert(is_true_white() && !light.unspecified, "%g", light.luminance.value);
        cr_assert(fmax(fabs(light.x - 0.33), fabs(light.y - 0.35)) <= light.white_error, "%g, %g",
                  light.x, light.y);
    }
    cr_assert(strstr(rig.device->identity, VIRTUAL_MARK));
}

Test(ca410_bench, darkness_is_a_reading_but_has_no_flicker)
{
    struct flicker flicker;
    set_up(NULL, 1);
    bench_operate(bench, &(struct operator_action){1, STEP_POWER, false, .name = "BACKLIGHT"});
    clock_sleep(virtual_time, SECOND);
    assert_ok(read_light(&err));
    cr_assert(light.unspecified && light.luminance.value + light.luminance.uncertainty < 0.1);
    assert_fails(ops->flicker(rig.device, FRAME, &flicker, &err), ERR_LINK, "to read flicker");
}

Test(ca410_bench, flicker_is_read_between_colours)
{
    struct flicker flicker;
    set_up("flicker=30%", 1);
    show(PATTERN_FLICKER);
    assert_ok(ops->flicker(rig.device, FRAME, &flicker, &err));
    cr_assert_float_eq(flicker.percent.value, 30, flicker.percent.uncertainty, "%g",
                       flicker.percent.value);
    show(PATTERN_WHITE);
    assert_ok(read_light(&err));
    cr_assert(is_true_white());
}

Test(ca410_bench, a_zero_that_drifts_is_renewed)
{
    set_up("zero-drift:light=0.2cd/m2@31min", 1);
    show(PATTERN_BLACK);
    assert_ok(read_light(&err));
    struct reading before = light.luminance;
    clock_sleep(virtual_time, 5 * MINUTE);
    assert_ok(read_light(&err));
    cr_assert_float_eq(light.luminance.value, before.value, before.uncertainty);
}

Test(ca410_bench, a_leak_leaves_the_old_zero_and_calls_nobody)
{
    bool needs_cover = true;
    set_up("zero-drift:light=0.02cd/m2@31min leak:light@31min", 1);
    assert_ok(read_light(&err));
    double fresh = light.scatter;
    clock_sleep(virtual_time, 5 * MINUTE);
    assert_ok(ops->zero(rig.device, false, &needs_cover, &err));
    cr_assert(!needs_cover);
    assert_ok(ops->read(rig.device, FRAME, &light, &err));
    cr_assert(light.scatter > fresh);
    clock_sleep(virtual_time, 10 * MINUTE);
    assert_ok(read_light(&err));
    cr_assert(light.scatter == fresh);
}

Test(ca410_bench, it_is_gone_only_if_its_port_cannot_be_opened)
{
    set_up("unplug:light@31min", 1);
    rig_clear();
    clock_sleep_until(virtual_time, 31 * MINUTE - MILLISECOND);
    assert_fails(connect_meter(&err), ERR_TIMEOUT, "was unplugged");
    rig_clear();
    assert_fails(connect_meter(&err), ERR_GONE, "not connected");
}

/* Alternates between white and black, so that an answer which is one behind shows. */
Test(ca410_bench, no_fault_makes_a_wrong_reading_and_it_recovers)
{
    static const char *const faults[] = {
        "late:light@1830s",
        "late:light@1830s+20s",
        "missing:light@1830s+5s",
        "surplus:light@1830s",
        "surplus:light@1830s+20s",
        "garble:light@1830s+20s",
        "drop:light@1830s+5s",
        "mute:light@1830s+20s",
        "unplug:light@1830s+5s",
        "overload:light@1830s+20s",
        "no-value:light@1830s+20s",
        "error:light=99@1830s+20s",
        "split:light",
        "leak:light",
        "busy:light=1s",
        "warning:light=64",
        "quirk:light:needs-remote",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(faults); i++) {
        set_up(faults[i], 1);
        struct err err = {0};
        bool read = false;
        for (bool white = true; clock_now(virtual_time) < 33 * MINUTE; white = !white) {
            show(white ? PATTERN_WHITE : PATTERN_BLACK);
            read = read_light(&err);
            cr_assert(!read || (white ? is_true_white() : light.luminance.value < 1), "%s: %g",
                      faults[i], light.luminance.value);
        }
        cr_assert(read, "%s: %s", faults[i], err.text);
    }
}
