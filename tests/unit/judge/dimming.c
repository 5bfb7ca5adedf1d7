/* `pwm`, `current`, brightness and gray levels: what is refused, and which limits still hold. */
#include "judge/function.h"
#include "judge/row.h"
#include "judge/shutdown.h"
#include "trial.h"

#define LIT "run startup\n"
#define HALF "pwm LED_PWM 1kHz 50%\n"

/* The limits of `normal` after the steps: "NAME", or "(NAME)" if only recorded; and the conditions.
 */
static void assert_limits(struct trial trial, const char *expected)
{
    struct loaded_trial loaded;
    trial_load(&loaded, trial);
    const struct panel *panel = loaded.shipped.panel;
    const struct adapter *adapter = &loaded.shipped.adapter;
    struct position at = trial_play(&loaded, NULL);
    g_autoptr(GString) text = g_string_new(NULL);
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        if (limit->state != 0)
            continue;
        g_autofree char *conditions = limit_conditions(panel, limit, &at.setup, adapter);
        g_string_append_printf(text,
                               limit_holds(limit, &at.setup, adapter) ? "%s%s%s; " : "(%s%s%s); ",
                               limit->name, *conditions ? " at " : "", conditions);
    }
    cr_expect_str_eq(text->str, expected, "'%s' after: %s", text->str, trial.steps);
    trial_clear(&loaded);
}

#define judges(expected, ...) assert_limits((struct trial){__VA_ARGS__}, expected)

Test(dimming, pulses_put_the_lights_limits_aside_until_they_end)
{
    judges("VDD; VLED; ", DUAL, LIT);
    judges("VDD; (VLED at LED_PWM 1 kHz 50 %); ", DUAL, LIT HALF);
    judges("VDD; (VLED at LED_PWM 1 kHz 0 %); ", DUAL, LIT "pwm LED_PWM 1kHz 0%");
    judges("VDD; (VLED at LED_PWM 1 kHz 0 %); ", DUAL, LIT "pwm LED_PWM 1kHz 0%\nset LED_PWM low");
    judges("VDD; VLED; ", DUAL, LIT HALF "set LED_PWM high");
    judges("VDD; VLED; ", DUAL, LIT HALF "pwm LED_PWM 2kHz 100%");
    judges("VDD; VLED; ", DUAL, LIT HALF "run shutdown\n" LIT);
}

Test(dimming, another_led_current_puts_only_its_own_limits_aside)
{
    judges("VCI; (LED at LED 20 mA); ", SPI, LIT "current LED 20mA");
    judges("VCI; (LED at LED 80 mA); ", SPI, "current LED 80mA\n" LIT);
    judges("VCI; LED; ", SPI, LIT "current LED 20mA\ncurrent LED 60mA");
}

Test(dimming, a_gray_level_or_an_unknown_picture_is_only_recorded)
{
    judges("VCI at gray; LED; ", SPI, LIT "pattern gray 127");
    judges("(VCI at gray 3); LED; ", SPI, LIT "pattern gray 3");
    judges("(VCI at an unknown picture); LED; ", SPI, LIT "dcs 2C 00 00");
    judges(
        "(VDDI at an unknown picture); (VCI at an unknown picture); (VBAT at an unknown picture); ",
        OLED, LIT);
    judges("VDDI at black; VCI at black; (VBAT at black); ", OLED, LIT "pattern black");
}

Test(dimming, so_is_a_panel_that_dims_itself)
{
    judges("VDDI; VCI; (VBAT at brightness 0x10); ", OLED, LIT "pattern white\ndcs 51 00 10");
    judges("VDDI; VCI; VBAT; ", OLED, LIT "pattern white\ndcs 51 00 10\ndcs 51 03 FF");
    judges("VCI; LED; ", SPI, LIT "dcs 51 10");
}

Test(dimming, full_brightness_and_a_makers_register_dim_nothing)
{
    for (const char *const *write = (const char *const[]){"dcs 51 FF", "dcs 51 0F FF",
                                                          "dcs 51 FF 03", "generic 51 10", NULL};
         *write; write++) {
        g_autofree char *steps = g_strconcat(LIT "pattern white\n", *write, NULL);
        judges("VDDI; VCI; VBAT; ", OLED, steps);
    }
    judges("VDDI; VCI; (VBAT at brightness 0xFF); ", OLED, LIT "pattern white\ndcs 51 00 FF");
}

Test(dimming, a_backlights_pulses_leave_the_logic_that_gives_their_level_judged)
{
    const char *from = "\"lines\": {";
    const char *to = "\"lines\": {\"BL\": {\"direction\": \"to-panel\", \"rail\": \"VDD\", "
                     "\"source\": \"-\"},";
    judges("VDD; (VLED at BL 1 kHz 50 %); ", DUAL, LIT "pwm BL 1kHz 50%", .from = from, .to = to);
    judges("(VDD at BL 2 Hz 50 %); (VLED at BL 2 Hz 50 %); ", DUAL, LIT "pwm BL 2Hz 50%",
           .from = from, .to = to);
}

Test(dimming, a_level_dims_only_on_a_line_that_may_be_for_it)
{
    judges("VDD; (VLED at LED_PWM low); ", DUAL, LIT "set LED_PWM low");
    judges("VDD; (VLED at LED_EN 1 kHz 0 %); ", DUAL, LIT "pwm LED_EN 1kHz 0%");
    judges("DVDD; AVDD; VGH; VGL; LED; ", "examples/at070tn92", LIT "pwm U/D 1kHz 0%");
}

static bool is_dead(const char *panel, const char *steps, int rail, double amps)
{
    struct loaded_trial loaded;
    trial_load(&loaded, (struct trial){panel, steps});
    struct position at = trial_play(&loaded, NULL);
    struct reading reading = {amps, 1e-5};
    bool dead = loaded.shipped.panel->rails[rail].constant_current
                    ? amps < led_amps_at(&at.setup, rail, &loaded.shipped.adapter.rails[rail]).min
                    : rail_is_dead_at(&at.setup, rail, reading);
    trial_clear(&loaded);
    return dead;
}

Test(dimming, a_dimmed_rail_has_to_show_its_share_of_life)
{
    cr_expect(is_dead(DUAL, LIT, 1, 0.02));
    cr_expect(!is_dead(DUAL, LIT "pwm LED_PWM 1kHz 5%", 1, 0.02));
    cr_expect(is_dead(DUAL, LIT "pwm LED_PWM 1kHz 5%", 1, 0));
    cr_expect(!is_dead(DUAL, LIT "pwm LED_PWM 1kHz 0%", 1, 0));
    cr_expect(is_dead(DUAL, LIT "pwm LED_PWM 1kHz 0%", 0, 0.02));
    cr_expect(!is_dead(SPI, LIT "current LED 20mA", 1, 0.02));
    cr_expect(is_dead(SPI, LIT "current LED 20mA", 1, 0.002));
    cr_expect(is_dead(OLED, LIT "pattern white", 2, 0.001));
    cr_expect(!is_dead(OLED, LIT "pattern black", 2, 0.001));
    cr_expect(is_dead(OLED, LIT "pattern black", 0, 0.001));
    cr_expect(is_dead(OLED, LIT "pattern red", 2, 0.001));
    cr_expect(is_dead(OLED, LIT "pattern gray 200", 2, 0.01));
    cr_expect(!is_dead(OLED, LIT "pattern gray 20", 2, 0));
    cr_expect(is_dead(DUAL, LIT "pattern gray 0", 1, 0.02));
}

static void on_gpio(struct adapter *adapter)
{
    static const struct profile profile = {.kind = KIND_GPIO};
    static const struct instrument gpio = {.name = "gpio", .profile = &profile};
    adapter->lines[1].pin = (struct pin){&gpio, 5};
}

static void at_9_volts(struct adapter *adapter)
{
    adapter->lines[1].volts = 9;
}

Test(dimming, pulses_need_a_generator_and_keep_the_lines_rules)
{
    accepts(DUAL, LIT HALF "pwm LED_PWM 20kHz 1%\npwm LED_PWM 1Hz 100%");
    finds("t.seq:2: 100 Hz is outside LED_PWM's PWM range of 200 Hz to 20 kHz [operating-range",
          DUAL, LIT "pwm LED_PWM 100Hz 50%");
    finds("LED_PWM is on gpio.5: no generator", DUAL, LIT HALF, .rewire = on_gpio);
    accepts(DUAL, LIT "pwm LED_PWM 1kHz 0%", .rewire = on_gpio);
    finds("no generator for pin number 2", DUAL, LIT HALF "pwm LED_EN 1kHz 50%");
    accepts(DUAL, LIT HALF "set LED_PWM high\npwm LED_EN 1kHz 50%");
    finds("[led_pwm-needs-power", DUAL, HALF);
    finds("[led-needs-video", DUAL, "on VLED\npwm LED_EN 1kHz 50%");
    finds("each pulse would reset the panel", SPI, LIT "pwm RESET 1kHz 99%");
    finds("the fixture drives LED_PWM to 9 V", DUAL, "on VLED\n" HALF, .rewire = at_9_volts);
}

Test(dimming, pulses_meet_a_rules_needs_only_on_a_line_that_takes_them)
{
    finds("LANS0 pulses, and has no 'pwm' in panel.json; the rule is that", DEM,
          LIT "pwm LANS0 1kHz 50%");
    finds("POWER_EN pulses", DEM, LIT "pwm POWER_EN 1kHz 10%\ndcs 29");
    const char *from = "\"needs\": \"video on\"";
    accepts(DUAL, LIT HALF, .from = from, .to = "\"needs\": \"set LED_PWM high\"");
}

Test(dimming, a_resumed_loop_has_to_get_its_pulses_back)
{
    finds("does not leave the lines' pulses", DUAL,
          LIT "repeat 2 resume startup\nmeasure normal\n" HALF "end");
    accepts(DUAL, LIT "repeat 2 resume startup\n" HALF "measure normal\nend");
    accepts(DUAL, LIT
            "sweep d 0% to 100% step 25% resume startup\npwm LED_PWM 1kHz $d\nmeasure normal\nend");
}

static void shared(struct adapter *adapter)
{
    adapter->rails[1].sharers = 2;
    adapter->rails[1].gate_limit = 0.06;
}

static void fixed(struct adapter *adapter)
{
    adapter->rails[1].supply = NULL;
    adapter->rails[1].fixed_volts = 5;
    adapter->rails[1].gate_limit = 0.06;
}

static void by_operator(struct adapter *adapter)
{
    adapter->rails[1].supply = adapter->rails[1].gate.instrument = NULL;
    adapter->lines[1].name = NULL;
}

Test(dimming, a_current_needs_a_supply_that_can_set_it)
{
    accepts(SPI, LIT "current LED 80mA\ncurrent LED 5mA");
    finds("t.seq:1: 81 mA through LED is above its max_current of 80 mA [absolute-maximum", SPI,
          "current LED 81mA", .waiver = "absolute-maximum");
    finds("above its constant_current of 40 mA", SPI_RGB, "current LED 41mA");
    finds("cannot be set to 10 uA", SPI, "current LED 10uA");
    finds("so 2.5 mA needs a finer supply", SPI, "current LED 2.5mA");
    finds("feeds 2 slots, so the current of LED cannot be changed", SPI, "current LED 9mA",
          .rewire = shared);
    finds("LED has an external supply", SPI, "current LED 9mA", .rewire = fixed);
}

static void assert_asks(const char *panel, const char *steps, const char *expected)
{
    struct loaded_trial lit;
    trial_load(&lit, (struct trial){panel, LIT, .rewire = by_operator});
    OWNED(source) source = source_new("t.seq", steps);
    OWNED(plan) plan = NULL;
    assert_ok(plan = plan_from_source(&lit.shipped.context, source, &err));
    struct row row =
        row_find(&lit.shipped.adapter, trial_play(&lit, NULL), 0, plan->steps, plan->count);
    cr_expect_str_eq(row.text, expected, "got: %s", row.text);
    row_clear(&row);
    trial_clear(&lit);
}

Test(dimming, the_operator_dims_what_the_bench_does_not_drive)
{
    assert_asks(SPI, "current LED 20mA", "set LED to 20 mA");
    assert_asks(SPI, "off LED\ncurrent LED 20mA\non LED",
                "turn LED off; turn LED on at 20 mA, limited to 3.91 V");
    assert_asks(DUAL, HALF, "pulse LED_PWM at 1 kHz, high (4 V) for 50 % of the time");
}

static void assert_way_off(const char *shutdown, enum shutdown_pace pace, const char *expected)
{
    struct loaded_trial loaded;
    trial_load(&loaded, (struct trial){DUAL, LIT HALF "pwm LED_EN 1kHz 50%\nwait 1s"});
    OWNED(source) source = source_new("off.seq", shutdown);
    OWNED(plan) plan = NULL;
    assert_ok(plan = plan_from_source(&loaded.shipped.context, source, &err));
    struct position at = trial_play(&loaded, NULL);
    g_autoptr(GArray) steps = shutdown_plan(&at.monitor, plan, pace);
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i < steps->len; i++) {
        const struct step *step = &g_array_index(steps, struct step, i);
        g_autofree char *made = step_format(loaded.shipped.panel, step);
        g_string_append_printf(text, "%s; ", made);
        monitor_step(&at.monitor, step, (struct edge_window){0}, NULL, NULL);
    }
    cr_expect(g_str_has_prefix(text->str, expected), "got: %s", text->str);
    cr_expect(connector_is_off(at.monitor.at));
    trial_clear(&loaded);
}

Test(dimming, a_shutdown_leaves_no_line_pulsing)
{
    const char *own = "pwm LED_PWM 1kHz 0%\ni2c 2C 00 00\noff VLED\noff VDD";
    assert_way_off(own, SHUTDOWN_ORDERLY,
                   "pwm LED_PWM 1000Hz 0%; i2c 2C 00 00; set LED_EN low; off VLED; ");
    assert_way_off(own, SHUTDOWN_HURRIED, "set LED_PWM low; set LED_EN low; off VLED; ");
    assert_way_off("off VLED VDD", SHUTDOWN_ORDERLY,
                   "video off; set LED_EN low; set LED_PWM low; off ");
}
