/* The FPGA's pulses and pixel formats, and what a generic panel makes of them. */
#include "rig.h"

#define LVDS "examples/g133han01"
#define RGB "examples/at070tn92"

enum { FPGA_PERIOD = 0x11, FPGA_HIGH, FPGA_PWM = 0x14 };
enum { ENABLE = 1, FALLING = 32, BITS_16 = 1 << 9, JEIDA = 1 << 10 };
enum { LED_PWM = 1 };

TestSuite(dimming, .fini = rig_stop);

static uint16_t pin_of(int line)
{
    return (uint16_t)(1 << rig.shipped.adapter.lines[line].pin.number);
}

static void pulse(uint16_t pins, uint32_t period, uint32_t high)
{
    fpga_put(FPGA_PERIOD, period);
    fpga_put(FPGA_HIGH, high);
    fpga_put(FPGA_PWM, pins);
}

Test(dimming, led_drivers_current_follows_the_duty)
{
    RIG(LVDS);
    power_all();
    uint16_t pin = pin_of(LED_PWM);
    double full = output_of("VLED").amps;
    expect_near(full, 0.4, 0.031);
    pulse(pin, 12000, 3000);
    expect_near(output_of("VLED").amps, (0.05 + 0.95 / 4) * full, 0.001);
    cr_expect_eq(fpga_get(FPGA_PWM), (uint32_t)pin << 16 | pin);
    pulse(pin, 12000, 6000);
    set_pins(pin, true);
    cr_expect_eq(fpga_get(FPGA_PWM), 0);
    cr_expect_eq(output_of("VLED").amps, full);
    expect_logged("pwm LED_PWM 1 kHz 25 %\npwm LED_PWM 1 kHz 50 %\nset LED_PWM high\n");
    expect_no_violation();
    pulse(pin, 120000, 60000);
    expect_violation("LED_PWM's frequency is 100 Hz; the least is 200 Hz");
}

Test(dimming, pins_read_the_level_of_the_moment)
{
    RIG(NULL);
    pulse(1 << 11, 12000000, 3000000);
    cr_expect_eq(fpga_get(FPGA_PINS) & 0x08000800, 0x08000800);
    pause_for(300 * MILLISECOND);
    cr_expect_eq(fpga_get(FPGA_PINS) & 0x08000800, 0);
    pause_for(700 * MILLISECOND);
    fpga_put(FPGA_PWM, 1 << 12);
    pause_for(300 * MILLISECOND);
    cr_expect_eq(fpga_get(FPGA_PINS) & 0x08000800, 0x08000800, "one that is left out stays");
    cr_expect_eq(fpga_get(FPGA_PWM), 1 << 12, "the pad of one that floats is never high");
}

Test(dimming, dead_man_ends_the_pulses_for_good)
{
    RIG(LVDS);
    power_all();
    uint16_t pin = pin_of(LED_PWM);
    pulse(pin, 12000, 6000);
    fpga_put(FPGA_STEP, (uint32_t)pin << 16);
    fpga_put(FPGA_STEPS, 1);
    fpga_put(FPGA_CONTROL, 1);
    pause_for(3 * SECOND);
    pulse(pin, 12000, 3000);
    cr_expect(g_str_has_suffix(wire_log(), "50 %\nset LED_PWM low\n"), "%s", wire_log());
}

static void start_video(uint32_t mode)
{
    power_all();
    video_prepare(&rig.shipped.panel->video.timing);
    fpga_put(FPGA_VIDEO, ENABLE | mode);
    pause_for(SECOND);
}

Test(dimming, panel_notices_a_wrong_edge_depth_or_mapping)
{
    static const struct {
        const char *panel;
        uint32_t mode;
        const char *violation;
    } cases[] = {
        {RGB, FALLING},
        {RGB, 0, "the data changes on the edge of the clock that latches it"},
        {RGB, FALLING | BITS_16, "with 16 bits, not 800x480 with 24"},
        {"examples/st7701s", BITS_16},
        {LVDS, JEIDA},
        {LVDS, 0, "VESA's mapping, not JEIDA's"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        RIG(cases[i].panel);
        start_video(cases[i].mode);
        expect_logged("video on\n");
        if (cases[i].violation)
            expect_violation(cases[i].violation);
        else
            expect_no_violation();
        rig_stop();
    }
}

Test(dimming, panel_notices_a_serializer_with_one_link)
{
    RIG(LVDS);
    struct shipped *it = &rig.shipped;
    it->adapter.lvds_links = 1;
    assert_ok(bench_fit(rig.bench, it->fixture->slots, it->panel, NULL, &it->adapter, &err));
    start_video(JEIDA);
    expect_violation("the video is on one LVDS link, not two");
}

Test(dimming, current_follows_the_gray_level_and_the_voltage_but_keeps_its_limit)
{
    RIG(RGB);
    start_video(FALLING);
    double usual = output_of("AVDD").amps;
    expect_near(usual, 0.02, 0.031);
    fpga_put(FPGA_PATTERN, 0x333333);
    expect_near(output_of("AVDD").amps, 0.94 * usual, 0.001);
    set_supply("AVDD", 10.4 * 1.05, 0.1);
    expect_near(output_of("AVDD").amps, 0.94 * 1.05 * usual, 0.001);

    struct shipped *it = &rig.shipped;
    it->panel->limits[1].range.max = 0.021;
    assert_ok(bench_fit(rig.bench, it->fixture->slots, it->panel, NULL, &it->adapter, &err));
    fpga_put(FPGA_PATTERN, 0xFFFFFF);
    cr_expect_lt(output_of("AVDD").amps, 0.021);
}

Test(dimming, leds_voltage_falls_a_little_with_their_current)
{
    RIG(RGB);
    power_all();
    double rated = output_of("LED").volts;
    set_supply("LED", 12, 0.018);
    expect_near(output_of("LED").amps, 0.018, 0.001);
    expect_near(output_of("LED").volts, 0.865 * rated, 0.02);
}

Test(dimming, operators_hands_do_the_same)
{
    RIG("examples/ili9341", .fixture = "meter-only", .unopened = true);
    const struct operator_action actions[] = {
        {1, STEP_POWER, true, .name = "VCI", 3.3, 0.1},
        {1, STEP_SET, true, .name = "RESET", 3.3},
        {1, STEP_WRITE, .length = 2, .bytes = {0x36, 0x48}},
        {1, STEP_I2C, .length = 3, .bytes = {0x3E, 0x00, 0x0F}},
        {1, STEP_PATTERN, .screen = {PATTERN_GRAY, 51}},
        {1, STEP_CURRENT, .name = "LED", 4, 0.1},
        {1, STEP_PWM, true, .name = "RESET", 3.3, .hertz = 200, .duty = 0.1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(actions); i++) {
        bench_operate(rig.bench, &actions[i]);
        pause_for(SECOND);
    }
    expect_logged("set RESET high\nspi 36 48\ni2c 3E 00 0F\nframe 240x320 mean 0.200\non LED\n");
    expect_violation("LED is 100 mA");
    expect_logged("pwm RESET 200 Hz 10 %\n");
}
