/* What `check` says of a panel.json that leaves things to defaults, and how often it says it. */
#include "trial.h"

#define BIASED "examples/ili9881c"

static int count_found(struct trial trial, const char *text)
{
    g_autofree char *all = findings_of(trial);
    int count = 0;
    for (const char *at = all; (at = strstr(at, text)); at++)
        count++;
    return count;
}

Test(findings, one_that_several_callers_meet_comes_once)
{
    struct trial trial = {SPI, "run qualify\nwait 1s\nrun startup", .from = "\"min\": \"1ms\"",
                          .to = "\"min\": \"1s\""};
    cr_expect_eq(count_found(trial, "[power-to-reset"), 1);
}

Test(findings, assumed_link_rails_are_named_once_and_blame_no_sleep)
{
    const char *steps = "on VDDI\non VCI\nwait 5ms\nset RESET high\nwait 10ms\ndcs 11\n"
                        "wait 120ms\ndcs 29\non VBAT\nmeasure normal";
    struct trial trial = {OLED, steps, .from = "\"rails\": [\"VDDI\", \"VCI\"],", .to = ""};
    cr_expect_eq(count_found(trial, "list those in 'link.rails' [packet-needs-power"), 1);
    cr_expect_eq(count_found(trial, "asleep"), 0);
    accepts(OLED, steps);
    cr_expect_eq(count_found((struct trial){OLED, "on VDDI\ndcs 11"}, "link.rails"), 0);
}

Test(findings, i2c_needs_some_rail_unless_that_is_waived)
{
    finds("t.seq:1: every rail is off", BIASED, "i2c 2C 00 0F");
    finds("waived: every rail is off", BIASED, "i2c 2C 00 0F", .waiver = "i2c-needs-power");
    accepts(BIASED, "on IOVCC\nwait 10ms\ni2c 2C 00 0F");
}

Test(findings, a_typed_pattern_needs_a_picture)
{
    const char *video = "\"size\": [240, 320],";
    finds("has no picture to show it on", SPI, "pattern red", .from = video, .to = "",
          .by_hand = true);
    accepts(SPI, "pattern red", .from = video, .to = "");
}

Test(findings, a_reference_keeps_its_range)
{
    finds("outside VCOM's operating range of 2.6 V to 4.6 V", "examples/at070tn92", "volt VCOM 0V");
}

Test(findings, a_guessed_current_limit_is_warned_of)
{
    finds("nothing says what VCOM draws, so it is limited to 100 mA", "examples/at070tn92",
          "run startup", .from = "\"current_limit\": \"10mA\", \"reference\": true,", .to = "");
}
