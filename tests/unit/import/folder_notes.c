/* What a started folder tells its user, in its comments and in the list of what is left to do. */
#include "started.h"

static void expect_text(const json_t *result, const char *name, const char *pattern)
{
    cr_expect(g_pattern_match_simple(pattern, file_in(result, name)), "%s", file_in(result, name));
}

static json_t *started_driver(const char *prepare, const char *unprepare, const char *more)
{
    g_autofree char *text =
        g_strdup_printf("int x_prepare(struct drm_panel *p) {\n%s\n"
                        "mipi_dsi_dcs_exit_sleep_mode(dsi); msleep(120); return 0; }\n"
                        "int x_unprepare(struct drm_panel *p) {\n"
                        "mipi_dsi_dcs_enter_sleep_mode(dsi);\n%s\nreturn 0; }\n%s",
                        prepare, unprepare, more);
    return started(text, NULL);
}

#define SUPPLY "regulator_enable(x->vdd); msleep(7);\n"
#define PULSE(line)                                                                                \
    "gpiod_set_value(x->" line ", 1); msleep(2); gpiod_set_value(x->" line ", 0); msleep(9);"

Test(starter, asks_for_the_wait_after_a_supply_that_the_source_lacks)
{
    json_auto_t *without = started_driver(PULSE("reset"), "", "");
    expect_remaining(without, "the wait after 'on VDD'", true);
    json_auto_t *with = started_driver(SUPPLY PULSE("reset"), "", "");
    expect_remaining(with, "the wait after 'on VDD'", false);
}

Test(starter, points_out_a_pulse_that_may_be_the_reset)
{
    json_auto_t *odd = started_driver(PULSE("gpio"), "", "");
    expect_remaining(odd, "if that is the reset", true);
    expect_text(odd, "power-on.seq", "*gpio, 1)\non VDD\nwait 2ms\n*gpio, 0)\nwait 9ms\n*FILL-IN*");
    json_auto_t *supply = started_driver(SUPPLY, "", "");
    expect_remaining(supply, "if that is the reset", false);
    json_auto_t *named = started_driver(PULSE("gpio") PULSE("reset"), "", "");
    expect_remaining(named, "if that is the reset", false);
}

Test(starter, a_late_reset_is_moved_and_its_comment_goes_along)
{
    json_auto_t *late = started_driver(
        SUPPLY PULSE("reset"),
        "regulator_disable(x->vdd);\n/* Hold it */\ngpiod_set_value(x->reset, 1); msleep(4);", "");
    expect_text(late, "display-off.seq", "*dcs 10\n");
    expect_text(late, "power-off.seq", "*# Hold it\n*is moved here*set RESET low\noff VDD\n*");
    json_auto_t *none = started_driver(SUPPLY PULSE("reset"), "regulator_disable(x->vdd);", "");
    expect_text(none, "power-off.seq", "*has no reset here*set RESET low\noff VDD\n");
}

Test(starter, doubtful_pages_hide_no_missing_command)
{
    json_auto_t *result = started("regw(0xE0, 0x26); regw(0xE0, 0x2F); regw(0x11);", NULL);
    expect_panel(result, "*may choose pages with E0.*'select':'FILL-IN','standard':'FILL-IN'*");
    expect_remaining(result, "no sleep out", false);
    expect_remaining(result, "no display on", true);
}

Test(starter, lists_a_length_that_the_bench_refuses)
{
    json_auto_t *result = started("HACT:9000 HBP:1 VBP:0\nregw(0x11);", NULL);
    expect_remaining(result, "video.vertical.back: the source has 0,", true);
    expect_remaining(result, "video.horizontal.active: the source has 9000,", true);
    expect_remaining(result, "video.horizontal.back", false);
}

Test(starter, of_several_panels_each_has_the_link_of_its_own_calls)
{
    const char *text = "void a_init(void) { DCS_Short_Write_NP(0x11); }\n"
                       "void b_init(void) { WriteComm(0x11); }";
    json_auto_t *a = started(text, "a_init");
    expect_panel(a, "*'link':{*'interface':'dsi'*");
    json_auto_t *b = started(text, "b_init");
    expect_panel(b, "*'link':{*'interface':'FILL-IN'*");
}

Test(starter, takes_qualcomms_waits_around_the_table)
{
    static const char *const cases[][2] = {
        {"qcom,mdss-dsi-panel-framerate = <90>;", "video on; wait 34ms"},
        {"", "video on; wait FILL-IN"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strdup_printf(
            "p { qcom,mdss-dsi-reset-sequence = <0 3>, <1 25>; %s\n"
            "qcom,mdss-dsi-init-delay-us = <1001>; qcom,mdss-dsi-post-init-delay = <3>;\n"
            "qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 11]; };",
            cases[i][0]);
        json_auto_t *result = started(text, NULL);
        expect_text(result, "power-on.seq", "*set RESET high\nwait 25ms\nwait 1001us\n");
        expect_file(result, "display-on.seq", cases[i][1]);
    }
}

Test(starter, marks_where_the_drivers_enable_begins)
{
    json_auto_t *result = started_driver(
        "", "",
        "int x_enable(struct drm_panel *p) { msleep(30); mipi_dsi_dcs_set_display_on(dsi); }");
    expect_text(result, "init.seq",
                "dcs 11\nwait 120ms\n# The driver's enable*\nwait 30ms\ndcs 29\n");
    expect_remaining(result, "init.seq:3: the driver's enable begins here", true);
    json_auto_t *empty = started_driver("", "", "int x_enable(struct drm_panel *p) { return 0; }");
    expect_remaining(empty, "enable begins", false);
}
