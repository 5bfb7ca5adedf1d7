/* The light of a panel that has no model of its own. */
#include "model/optics.h"
#include "rig_light.h"
#include "virtual/panels/generic.h"

TestSuite(light_generic, .fini = rig_stop);

static void fit_again(void)
{
    struct shipped *it = &rig.shipped;
    assert_ok(bench_fit(rig.bench, it->fixture->slots, it->panel, NULL, &it->adapter, &err));
}

Test(light_generic, pwm_dims_the_mean_and_chops_the_photodiodes_signal)
{
    enum { FPGA_PERIOD = 0x11, FPGA_HIGH, FPGA_PWM = 0x14, LED_PWM = 1 };
    WARM_RIG("examples/g133han01", .fixture = "reference");
    rig.shipped.adapter.lvds_links = 2;
    fit_again();
    uint16_t pin = (uint16_t)(1 << rig.shipped.adapter.lines[LED_PWM].pin.number);
    double full = luminance_now();
    cr_assert_gt(full, 100);
    fpga_put(FPGA_PERIOD, 12000);
    fpga_put(FPGA_HIGH, 3000);
    fpga_put(FPGA_PWM, pin);
    expect_near(luminance_now(), full / 4, 1e-6);

    struct waveform signal = photodiode_now();
    int bright = 0;
    for (int i = 0; i < 100; i++)
        bright += waveform_at(&signal, clock_now(rig.clock) + 10 * MICROSECOND * i) > 1;
    cr_expect_eq(bright, 25);
    set_pins(pin, false);
    cr_expect_eq(luminance_now(), 0);
}

Test(light_generic, frame_memory_shows_what_was_written_at_the_brightness_of_51)
{
    RIG("examples/ams559nk06", .fixture = "reference");
    power_all();
    bridge_start(4, 870);
    dcs("11");
    dcs("29");
    pause_for(HOUR);
    bench_operate(rig.bench, &(struct operator_action){1, STEP_PATTERN, .screen = {PATTERN_WHITE}});
    double white = luminance_now();
    cr_assert_gt(white, 100);
    dcs("51 01 55");
    expect_near(luminance_now(), white / 3, 1e-6);
    dcs("51 03 FF");

    dcs("2A 00 00 00 07");
    dcs("2B 00 00 00 07");
    for (int i = 0; i < 64; i++)
        dcs(i ? "3C FF 00 00" : "2C FF 00 00");
    expect_near(luminance_now(), 0.22 * white, 0.01);
    put_sensor(SENSOR_METER, 0, 0);
    struct glow corner = glow_now();
    expect_near(xy_of(corner.after).x, 0.64, 0.005);
}

Test(light_generic, takes_the_typical_figures_of_its_file)
{
    RIG(KYOCERA);
    struct glass glass = generic_glass(rig.shipped.panel);
    expect_near(glass.luminance * (1 - 0.12 * 4 * 0.7 / 5), 300, 1e-9);
    expect_near(glass.contrast, 500, 1e-9);
    expect_near(glass.white.y, 0.35, 1e-9);
    expect_near(glass.primaries[2].y, 0.13, 1e-9);
    expect_near(glass.to_white, 15e-3, 1e-9);
    expect_near(glass.to_black, 10e-3, 1e-9);
}

static struct glass glass_for(enum light_quantity quantity, enum unit unit, struct range range)
{
    static struct optics optics = {.given_count = 1, .count = 1};
    optics.limits[0] = (struct light_limit){quantity,      {.range = range},      unit,
                                            PATTERN_WHITE, .spots = {{0.5, 0.5}}, .spot_count = 1};
    return generic_glass(&(struct panel){.optics = &optics});
}

#define AT_LEAST(value) ((struct range){value, NAN, NAN})
#define AT_MOST(value) ((struct range){NAN, NAN, value})

Test(light_generic, keeps_well_inside_a_limit_with_no_typical_value_or_one_at_its_end)
{
    expect_near(glass_for(LIGHT_LUMINANCE, UNIT_LUMINANCE, AT_LEAST(1000)).luminance, 1120, 1e-9);
    expect_near(glass_for(LIGHT_LUMINANCE, UNIT_LUMINANCE, (struct range){100, 100, NAN}).luminance,
                112, 1e-9);
    expect_near(glass_for(LIGHT_LUMINANCE, UNIT_LUMINANCE, (struct range){100, 100, 110}).luminance,
                105, 1e-9);
    expect_near(glass_for(LIGHT_CONTRAST, UNIT_NONE, AT_LEAST(2000)).contrast, 2300, 1e-9);
    expect_near(glass_for(LIGHT_UNIFORMITY, UNIT_PERCENT, AT_LEAST(90)).uniformity, 0.954, 1e-9);
    expect_near(glass_for(LIGHT_UNIFORMITY, UNIT_NONE, AT_MOST(1.1)).uniformity, 1 / 1.034, 1e-9);
    expect_near(glass_for(LIGHT_CROSSTALK, UNIT_PERCENT, AT_MOST(1)).crosstalk, 0.005, 1e-9);
    expect_near(glass_for(LIGHT_FLICKER, UNIT_PERCENT, AT_MOST(2)).flicker, 0.014, 1e-9);
    expect_near(glass_for(LIGHT_TEMPERATURE, UNIT_KELVIN, (struct range){9000, NAN, 11000}).white.x,
                0.2788, 0.001);
    struct glass glass = glass_for(LIGHT_GAMUT, UNIT_PERCENT, AT_LEAST(100));
    expect_near(glass_gamut(&glass), 1.1, 1e-6);
    glass = glass_for(LIGHT_RESPONSE, UNIT_SECOND, AT_MOST(5e-3));
    expect_near(glass.to_white + glass.to_black, 4.4e-3, 1e-9);
}

Test(light_generic, one_that_takes_no_picture_is_white_while_it_has_power)
{
    RIG("examples/one-rail", .fixture = "reference");
    cr_expect_eq(luminance_now(), 0);
    power_all();
    expect_near(luminance_now(), 416, 0.031);
}
