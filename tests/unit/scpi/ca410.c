/* The CA-410's driver against scripted replies. IDENTITY and READING are those of real probes. */
#include "fake.h"

#include "base/log.h"
#include "drivers/registry.h"

#include <math.h>

#define IDENTITY "OK00,CA-410,00800,CA-VP427A       ,Ver.1.80.0002,80005086,"
#define READING "OK00,P1,0,0.3362781,0.3559744,12.563168,-0.01,-99999999"
#define WHITE "P1,0,0.3020000,0.3230000,450.00000,+0.02,-99999999"
#define PORT "ASRL/dev/ca410::INSTR"

static const struct light_ops *ops;
static struct light light;
static struct flicker flicker;
static bool needs_cover;

static void start(void)
{
    static const char *const settings[] = {"COM,1", "COM,0", "FSC,3",   "MCH,0",      "LUS,1",
                                           "SCS,3", "MMS,1", "MMS,2",   "MDS,0",      "MDS,6",
                                           "FMS,0", "ZRC",   "FCS,0,0", "SCS,4,60.00"};
    log_set_threshold(LOG_ERR);
    fake_start();
    fake.ending = "\r";
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        fake_answer(settings[i], "OK00");
    fake_answer("IDO,0,1", IDENTITY);
    fake_answer("STR,6", "OK00,0");
    fake_after("LUS,1", "STR,6", "OK00,1");
    fake_answer("STR,23", "OK00,2");
    fake_answer("MES,1", READING);
}

TestSuite(ca410, .init = start, .fini = fake_stop);

static bool try_open(const char *settings, struct err *err)
{
    ops = driver_of(rig_describe("ca410", PORT, settings))->light;
    return fake_connect(err);
}

static void open_meter(void)
{
    assert_ok(try_open(NULL, &err));
    fake_commands();
}

static bool read_light(struct err *err)
{
    return ops->read(rig.device, 1 / 60.0, &light, err);
}

static bool zero(bool covered, struct err *err)
{
    return ops->zero(rig.device, covered, &needs_cover, err);
}

static bool read_flicker(const char *reply, struct err *err)
{
    fake_after("MMS,1", "MES,1", "OK00," WHITE);
    fake_after("MMS,2", "MES,1", reply);
    return ops->flicker(rig.device, 1 / 60.0, &flicker, err);
}

static bool was_sent(const char *command)
{
    return strstr(fake_commands(), command);
}

Test(ca410, opening_changes_no_setting_and_closing_leaves_remote_mode)
{
    assert_ok(try_open(NULL, &err));
    cr_assert(fake.options.seven_bits && fake.options.baud == 38400);
    cr_assert_str_eq(rig.device->identity,
                     "Konica Minolta,CA-410,CA-VP427A,80005086,Ver.1.80.0002");
    rig_clear();
    cr_assert_str_eq(fake_commands(), "COM,1\rIDO,0,1\rCOM,0\r");
}

Test(ca410, what_is_no_known_probe_is_refused)
{
    fake_answer("IDO,0,1", "OK00,CA-410,00800,CA-MP410H       ,Ver.1.80.0002,1,");
    assert_fails(try_open(NULL, &err), ERR_BENCH, "a 'CA-MP410H' is not known; add it");
    cr_assert(was_sent("COM,0"));
    fake_answer("IDO,0,1", "OK00,CA-527,00800,CA-P427,Ver.1,1,");
    assert_fails(try_open(NULL, &err), ERR_BENCH, "it is no CA-410");
    fake_answer("IDO,0,1", "ER10");
    assert_fails(try_open(NULL, &err), ERR_TIMEOUT, "with 'ER10'");
    fake.mute = true;
    assert_fails(try_open(NULL, &err), ERR_TIMEOUT, "no reply");
    assert_fails(driver_for(rig_describe("ca410", "USB::0x132B::0x210D::*::INSTR", NULL), &err),
                 ERR_INPUT, "is on a serial port");
    assert_fails(try_open("{\"channel\": 100}", &err), ERR_INPUT, "must be from 0 to 99");
}

Test(ca410, every_setting_is_made_once_and_the_unit_is_proven_each_time)
{
    open_meter();
    assert_ok(read_light(&err));
    cr_assert_str_eq(fake_commands(), "IDO,0,1\rSTR,23\rCOM,1\rFSC,3\rMCH,0\rLUS,1\rSCS,4,60.00\r"
                                      "MMS,1\rMDS,0\rSTR,6\rMES,1\r");
    cr_assert(light.x == 0.3362781 && light.y == 0.3559744 && light.luminance.value == 12.563168);
    cr_assert_float_eq(light.luminance.uncertainty, 12.563168 * 0.015, 1e-9);
    assert_ok(read_light(&err));
    cr_assert_str_eq(fake_commands(), "IDO,0,1\rSTR,23\rSTR,6\rMES,1\r");
    assert_ok(ops->read(rig.device, 0, &light, &err));
    cr_assert(was_sent("SCS,3\r"));

    fake_answer("STR,6", "OK00,0");
    assert_ok(read_light(&err));
    cr_assert(was_sent("LUS,1"));
    fake_answer("STR,6", "OK00,0");
    fake_after("LUS,1", "STR,6", "OK00,0");
    assert_fails(read_light(&err), ERR_TIMEOUT, "not cd/m2");
    cr_assert(!was_sent("MES"));
}

Test(ca410, a_calibration_channel_is_chosen_and_named)
{
    fake_answer("MCH,7", "OK00");
    assert_ok(try_open("{\"channel\": 7}", &err) && read_light(&err));
    cr_assert(was_sent("MCH,7") && g_str_has_suffix(rig.device->identity, ",channel 7"));
}

Test(ca410, every_error_and_voiding_warning_shows_its_code)
{
    open_meter();
    for (int code = 0; code < 100; code++) {
        struct phrase error = phrase("ER%02d", code);
        struct phrase warning = phrase("OK%02d", code);
        fake_answer("MES,1", error.text);
        assert_fails(read_light(&err), ERR_BENCH, error.text);
        fake_answer("MES,1", phrase("%s," WHITE, warning.text).text);
        if (code & (1 | 16 | 32)) {
            assert_fails(read_light(&err), ERR_BENCH, warning.text);
        } else {
            assert_ok(read_light(&err));
            cr_assert_eq(light.unspecified, (code & 4) != 0);
        }
    }
}

Test(ca410, no_value_is_no_number)
{
    open_meter();
    fake_answer("MES,1", "OK00,P1,0,0.3,0.3,-99999999,+0.02,-99999999");
    assert_fails(read_light(&err), ERR_BENCH, "no luminance");
    fake_answer("MES,1", "OK00,P1,0,-99999999,-99999999.0,450.0,+0.02,-99999999");
    assert_ok(read_light(&err));
    cr_assert(isnan(light.x) && isnan(light.y));
    fake_answer("MES,1", "OK04,P1,0,-99999999,-99999999,-99999999,+0.02,-99999999");
    assert_ok(read_light(&err));
    cr_assert(light.unspecified && light.luminance.uncertainty < 0.01);
}

Test(ca410, a_malformed_reading_is_none)
{
    static const char *const replies[] = {
        "OK00",
        "OK00,P1 230;182;12.4",
        "OK00,P1,0,0.3,0.3,450.0,+0.02,-99999999,",
        "OK00,P1,0,0.3,0.3,450.0,+0.02",
        "OK00,P1,0,0.3,0.3,45\377.0,+0.02,-99999999",
        "OK00,P1,0,0.3,0.3,nan,+0.02,-99999999",
        "OK00,P1,0,0.3,0.3,,+0.02,-99999999",
        "OK00,P1,7,420.0,450.0,522.0,+0.02,-99999999",
        "OK0,P1,0,0.3,0.3,450.0,+0.02,-99999999",
    };
    open_meter();
    for (size_t i = 0; i < G_N_ELEMENTS(replies); i++) {
        fake_answer("MES,1", replies[i]);
        assert_fails(read_light(&err), ERR_TIMEOUT, "MES,1 gave");
    }
}

Test(ca410, it_is_zeroed_when_it_never_was_or_says_so_and_not_for_its_age)
{
    fake_after("ZRC", "STR,23", "OK00,2");
    open_meter();
    clock_sleep(fake.clock, 24 * HOUR);
    assert_ok(zero(false, &err));
    cr_assert(!was_sent("ZRC"));
    for (int reason = 0; reason < 3; reason++) {
        if (reason < 2)
            fake_answer("STR,23", reason ? "OK00,1" : "OK00,0");
        if (reason == 2) {
            fake_answer("MES,1", "OK02," WHITE);
            assert_ok(read_light(&err));
        }
        assert_ok(zero(false, &err));
        cr_assert(was_sent("ZRC") && !needs_cover, "%d", reason);
        assert_ok(zero(false, &err));
        cr_assert(!was_sent("ZRC"), "%d", reason);
    }
}

Test(ca410, light_during_zeroing_asks_for_a_cover_once)
{
    fake_answer("STR,23", "OK00,0");
    fake_answer("ZRC", "ER21");
    open_meter();
    assert_ok(zero(false, &err));
    cr_assert(needs_cover);
    assert_fails(zero(true, &err), ERR_BENCH, "ER21");
    assert_fails(read_light(&err), ERR_BENCH, "ER21");
}

Test(ca410, a_stale_zero_that_cannot_be_renewed_widens_the_reading)
{
    fake_answer("MES,1", "OK00,P1,0,0.3,0.3,0.5,+0.02,-99999999");
    open_meter();
    assert_ok(read_light(&err));
    struct light fresh = light;
    fake_answer("STR,23", "OK00,1");
    fake_answer("ZRC", "ER21");
    assert_ok(zero(false, &err) && read_light(&err));
    cr_assert(was_sent("ZRC") && !needs_cover);
    cr_assert_float_eq(light.luminance.uncertainty, fresh.luminance.uncertainty + 0.05, 1e-9);
    cr_assert(light.white_error > fresh.white_error && light.scatter > fresh.scatter);
    assert_ok(zero(false, &err));
    cr_assert(!was_sent("ZRC"));
}

Test(ca410, a_zero_that_was_taken_in_light_fails_no_panel)
{
    open_meter();
    fake_answer("MES,1", "OK04,P1,0,0.3,0.3,-3.5,+0.02,-99999999");
    assert_fails(read_light(&err), ERR_BENCH, "its zero is wrong");
    assert_ok(zero(false, &err));
    cr_assert(was_sent("ZRC"));
}

Test(ca410, after_a_restart_it_is_set_up_anew_but_another_probe_is_refused)
{
    fake_after("ZRC", "STR,23", "OK00,2");
    open_meter();
    assert_ok(read_light(&err));
    fake_commands();
    fake_answer("STR,23", "OK00,0");
    assert_ok(read_light(&err));
    cr_assert(was_sent("ZRC\rSTR,23\rCOM,1\rFSC,3\rMCH,0\rLUS,1\rSCS,4,60.00\r"));
    fake.unplugged = true;
    fake_answer("IDO,0,1", "OK00,CA-410,00800,CA-VP427A,Ver.1.80.0002,80005087,");
    assert_fails(read_light(&err), ERR_BENCH, "another probe");
}

Test(ca410, flicker_is_read_by_the_contrast_method)
{
    open_meter();
    assert_ok(read_flicker("OK00,P1,6,-99999999,-99999999,-99999999,+0.02,10.6", &err));
    cr_assert(was_sent("MMS,2\rFMS,0\rFCS,0,0\rMDS,6\rMES,1\r"));
    cr_assert(flicker.percent.value == 10.6 && flicker.percent.uncertainty >= 1);
    cr_assert(isnan(flicker.jeita.value) && strstr(flicker.formula, "contrast"));
    assert_ok(read_flicker("ER50", &err));
    cr_assert(flicker.percent.value == 999.9 && isfinite(flicker.percent.uncertainty));
    assert_fails(read_flicker("OK08," WHITE, &err), ERR_BENCH, "OK08");
    assert_fails(read_flicker("ER53", &err), ERR_BENCH, "ER53");
    assert_fails(read_flicker("ER52", &err), ERR_LINK, "ER52");
    assert_fails(read_flicker("OK04,P1,6,0,0,0,0,0.0", &err), ERR_LINK, "OK04");
}

Test(ca410, a_dark_panel_is_not_free_of_flicker)
{
    open_meter();
    fake_answer("MES,1", "OK00,P1,0,0.3,0.3,0.4,+0.02,0.0");
    assert_fails(ops->flicker(rig.device, 1 / 60.0, &flicker, &err), ERR_LINK, "needs 15 cd/m2");
    fake_answer("MES,1", "OK04," WHITE);
    assert_fails(ops->flicker(rig.device, 1 / 60.0, &flicker, &err), ERR_LINK, "below its range");
}

static GRand *dice;
static int measurements;

/* Each reading is its own number. */
static enum mischief count_and_meddle(const char *message)
{
    static const enum mischief kinds[] = {LATE, MISSING, SPLIT, SURPLUS, DUPLICATE, GARBLED};
    if (g_str_equal(message, "MES,1"))
        fake_answer(message, phrase("OK00,P1,0,0.3,0.3,%d.0,+0.02,0", ++measurements).text);
    fake.lateness = g_rand_int_range(dice, 1, 50) * SECOND;
    guint pick = g_rand_int_range(dice, 0, 60);
    return pick < G_N_ELEMENTS(kinds) ? kinds[pick] : NONE;
}

Test(ca410, no_call_gets_an_earlier_reading)
{
    dice = g_rand_new_with_seed(410);
    open_meter();
    fake.meddle = count_and_meddle;
    int read = 0;
    for (int i = 0; i < 1000; i++) {
        int before = measurements;
        struct err err;
        if (!read_light(&err))
            continue;
        read++;
        cr_assert_gt(light.luminance.value, before, "call %d", i);
    }
    fake.meddle = NULL;
    g_rand_free(dice);
    cr_assert(read > 300 && read < 1000, "%d", read);
}

static enum mischief call_off_at_measuring(const char *message)
{
    if (!g_str_equal(message, "MES,1"))
        return NONE;
    rig.device->called_off = true;
    return LATE;
}

Test(ca410, a_call_that_is_called_off_ends_and_its_reply_is_dropped)
{
    open_meter();
    fake.lateness = 20 * SECOND;
    fake.meddle = call_off_at_measuring;
    assert_fails(read_light(&err), ERR_ABORTED, "called off");
    cr_assert_lt(clock_now(fake.clock), SECOND);
    fake.meddle = NULL;
    rig.device->called_off = false;
    fake_answer("MES,1", "OK00," WHITE);
    assert_ok(read_light(&err));
    cr_assert_eq(light.luminance.value, 450);
}
