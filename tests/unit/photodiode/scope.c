/* From photodiode.h through the driver, to amplifiers of any gain. */
#include "drivers/registry.h"
#include "measure/photodiode.h"
#include "stand_in.h"

#define FRAME (1 / 60.0)

static struct fixture *fixture;
static struct instruments *instruments;
static struct adapter adapter;
static struct roles roles;
static struct scopes *scopes;
static struct flicker flicker;
static struct response response;

static void stop(void)
{
    if (!fixture)
        return;
    g_free(scopes);
    devices_free(roles.devices);
    instruments_free(instruments);
    stand_in_stop();
    g_clear_pointer(&fixture, fixture_free);
}

TestSuite(scope, .fini = stop, .timeout = 120);

static void start(struct scene scene, const char *settings)
{
    stop();
    g_autofree char *text =
        g_strdup_printf("{\"name\": \"rig\", \"slots\": [{}], \"instruments\": {\"scope\": "
                        "{\"model\": \"ds1054z\", "
                        "\"resource\": \"TCPIP::127.0.0.1::5555::SOCKET\", \"settings\": {%s}}}}",
                        settings);
    OWNED(source) source = source_new("rig.json", text);
    assert_ok(fixture = fixture_parse(source, catalog_profile, &err));
    stand_in_start(scene);
    instruments = instruments_new(fixture, stand_in.clock, &stand_in.ports);
    adapter.photodiode = (struct pin){fixture->instruments, 4};
    roles = (struct roles){.adapter = &adapter, .devices = devices_new(instruments)};
    scopes = scopes_new(&roles);
}

struct job {
    bool (*body)(struct err *err);
    struct err *err;
    bool done;
};

static void do_job(void *data)
{
    struct job *job = data;
    job->done = job->body(job->err);
}

/* Only a task can wait for an errand. */
static bool in_task(bool (*body)(struct err *err), struct err *err)
{
    struct job job = {body, err};
    task_join(task_start(stand_in.clock, do_job, &job));
    return job.done;
}

static bool dark_then_flicker(struct err *err)
{
    if (!photodiode_read_dark(scopes, err))
        return false;
    stand_in.scene.from = stand_in.scene.to = 1;
    return photodiode_read_flicker(scopes, FRAME, &flicker, err);
}

static bool read_flicker(struct err *err)
{
    return in_task(dark_then_flicker, err);
}

static bool show(void *context, enum pattern pattern, struct err *err)
{
    (void)context, (void)err;
    struct scene *scene = &stand_in.scene;
    scene->from = scene->to;
    scene->to = pattern == PATTERN_WHITE;
    scene->at = to_seconds(clock_now(stand_in.clock)) + FRAME;
    return true;
}

static bool wait(void *context, nanos time, struct err *err)
{
    (void)context, (void)err;
    clock_sleep(stand_in.clock, time);
    return true;
}

static bool both_edges(struct err *err)
{
    return photodiode_read_response(scopes, FRAME, (struct stimulus){show, wait}, &response, err);
}

static bool read_response(struct err *err)
{
    return in_task(both_edges, err);
}

Test(scope, it_finds_the_range_at_any_gain_and_sign)
{
    const double gains[] = {0.05, -0.11, 0.36, -0.75, 1.45, 3.3, -9};
    for (size_t i = 0; i < G_N_ELEMENTS(gains); i++) {
        struct scene scene = {.dark = 0.012, .gain = gains[i], .rise = 18e-3, .fall = 12e-3};
        start(scene, fabs(gains[i]) > 2 ? "\"photodiode_max\": \"10V\"" : "");
        assert_ok(read_response(&err));
        assert_within(response.to_white, 18e-3);
        assert_within(response.to_black, 12e-3);
        cr_assert_lt(response.to_white.uncertainty + response.to_black.uncertainty, 3.5e-3);
        cr_assert_eq(stand_in.scene.to, 0, "the panel is left black");

        clock_sleep(stand_in.clock, SECOND);
        stand_in.scene.flicker = 0.05;
        stand_in.scene.hertz = 30;
        assert_ok(read_flicker(&err));
        assert_within(flicker.percent, 5);
        assert_within(flicker.jeita, -38.05);
        cr_assert_lt(flicker.percent.uncertainty, 1.6, "%g", flicker.percent.uncertainty);
    }
}

/* At 100,000 samples a second, the fifth harmonic of the one and the other itself land on 30 Hz. */
Test(scope, a_backlight_does_not_alias_into_flicker)
{
    const double rates[] = {20006, 100030};
    for (size_t i = 0; i < G_N_ELEMENTS(rates); i++) {
        start((struct scene){.gain = 1.5, .pwm_hertz = rates[i]}, "");
        assert_ok(read_flicker(&err));
        assert_within(flicker.percent, 0);
        cr_assert_lt(flicker.percent.value, 0.5, "%g %%", flicker.percent.value);
    }
}

Test(scope, a_record_that_clips_is_taken_again)
{
    /* So slow a flicker hides from the short looks that choose the range. */
    start((struct scene){.gain = 1, .flicker = 1.2, .hertz = 1.1, .phase = 1}, "");
    assert_ok(read_flicker(&err));
    assert_within(flicker.percent, 120);

    start((struct scene){.gain = 1.39, .shape = OVERSHOOT, .rise = 6e-3, .fall = 4e-3}, "");
    assert_ok(read_response(&err));
    assert_within(response.to_white, 6e-3);
}

Test(scope, a_saturated_amplifier_is_refused)
{
    const double rails[] = {2.15, 4.8, 13};
    for (size_t i = 0; i < G_N_ELEMENTS(rails); i++) {
        struct scene scene = {
            .gain = i % 2 ? -20 : 20, .rail = rails[i], .rise = 0.05, .fall = 0.05};
        scene.flicker = 0.4;
        scene.hertz = 30;
        start(scene, "");
        assert_fails(read_flicker(&err), ERR_BENCH, "more than 2 V, so its amplifier may be");
        assert_fails(read_response(&err), ERR_BENCH, "saturated");
    }
}

Test(scope, no_light_or_too_little_is_an_error)
{
    for (int millivolts = 0; millivolts <= 10; millivolts += 10) {
        start((struct scene){.gain = millivolts * 1e-3, .rise = 0.01, .fall = 0.01}, "");
        assert_fails(read_flicker(&err), ERR_LINK, "sees no light");
        assert_fails(read_response(&err), ERR_LINK, "sees no light");
    }
}

Test(scope, pulsed_light_has_no_response_time)
{
    start((struct scene){.gain = 1, .pwm_hertz = 1000, .rise = 0.01, .fall = 0.01}, "");
    assert_fails(read_response(&err), ERR_LINK, "backlight on steady current");
}

Test(scope, a_panel_that_creeps_has_none_either)
{
    start((struct scene){.gain = 1, .rise = 4e-3, .fall = 4e-3, .tail = 0.2, .tail_time = 2}, "");
    assert_fails(read_response(&err), ERR_LINK, "has not settled");
}

Test(scope, a_preamble_with_a_wrong_zero_is_refused)
{
    start((struct scene){.gain = 1}, "");
    stand_in.lost_codes = 127;
    assert_fails(read_flicker(&err), ERR_BENCH, "does not fit the settings");
}

Test(scope, what_it_cannot_do_is_refused)
{
    start((struct scene){.gain = 1}, "");
    assert_fails(photodiode_read_flicker(scopes, FRAME, &flicker, &err), ERR_INPUT, "on black");
    assert_ok(read_flicker(&err));
    assert_fails(photodiode_read_flicker(scopes, 1 / 240.0, &flicker, &err), ERR_INPUT, "150");
    adapter.photodiode.number = 5;
    assert_fails(read_flicker(&err), ERR_INPUT, "channels 1 to 4");

    start((struct scene){0}, "\"photodiode_max\": \"0V\"");
    assert_fails(drivers_validate(fixture, &err), ERR_INPUT, "must be from 0.1 V to 30 V");
}
