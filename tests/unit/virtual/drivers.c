/* The chip drivers and the emulators were written apart. Here they have to agree. */
#include "drivers/device.h"
#include "rig.h"

#include "drivers/registry.h"

static struct device *devices[FIXTURE_MAX_INSTRUMENTS];

static struct device *device_of(const struct instrument *instrument)
{
    struct device **device = &devices[instrument->index];
    if (*device)
        return *device;
    struct attachment attachment = {instrument, rig.clock, bench_ports(rig.bench),
                                    instrument->bus ? device_of(instrument->bus) : NULL};
    const struct driver *driver = NULL;
    assert_ok((driver = driver_for(instrument, &err)) &&
              (*device = driver->open(&attachment, &err)));
    return *device;
}

static struct device *named(const char *name)
{
    return device_of(vinstrument_config(vinstrument_of(name)));
}

static void stop(void)
{
    for (int i = FIXTURE_MAX_INSTRUMENTS - 1; i >= 0; i--) {
        if (devices[i])
            devices[i]->driver->close(devices[i]);
        devices[i] = NULL;
    }
    rig_stop();
}

TestSuite(drivers, .fini = stop);

static void write_pins(pin_set mask, pin_set levels, int then_ms)
{
    struct device *fpga = named("fpga");
    assert_ok(fpga->driver->pins->write(fpga, mask, levels, &err));
    pause_for(then_ms * MILLISECOND);
}

static void start_video(void)
{
    const struct timing *timing = &rig.shipped.panel->video.timing;
    struct device *clock = named("clock");
    struct device *fpga = named("fpga");
    assert_ok(clock->driver->pixel_clock->start(clock, timing->clock, &err));
    assert_ok(fpga->driver->video->configure(fpga, timing, &err));
    assert_ok(fpga->driver->video->pattern(fpga, screen_of(PATTERN_COLORBAR), &err));
    assert_ok(fpga->driver->video->enable(fpga, true, &err));
}

static void light_dsi_panel(void)
{
    const struct panel *panel = rig.shipped.panel;
    struct device *bridge = named("bridge");
    const struct bridge_ops *ops = bridge->driver->bridge;
    const uint8_t *commands = (const uint8_t *)"\x11\x29\x0A";
    struct packet packets[] = {
        {false, 1, commands}, {false, 1, commands + 1}, {false, 1, commands + 2}};
    struct dsi_reply mode;
    write_pins(PIN_RESET, PIN_RESET, 120);
    write_pins(PIN_BRIDGE, PIN_BRIDGE, 0);
    assert_ok(ops->start(bridge, &panel->link, &panel->video.timing, &err));
    assert_ok(bridge->driver->commands->write(bridge, packets, 1, &err));
    start_video();
    assert_ok(ops->video(bridge, true, &err));
    assert_ok(bridge->driver->commands->write(bridge, packets + 1, 1, &err));
    expect_logged("dsi 05 11\nvideo on\ndsi 05 29\n");
    assert_ok(bridge->driver->commands->read(bridge, packets + 2, &mode, 1, &err));
    cr_expect_eq(mode.length, 1);
    cr_expect_eq(mode.bytes[0] & 0x7C, 0x1C);
}

static void expect_true_reading(const char *meter, const char *rail)
{
    struct device *monitor = named(meter);
    struct reading amps = {0};
    double ohms = 0;
    assert_ok(monitor->driver->meter->prepare(monitor, output_of(rail).amps * 1.5, &err));
    assert_ok(monitor->driver->meter->amps(monitor, false, &amps, &ohms, &err));
    cr_expect_float_eq(amps.value, output_of(rail).amps, amps.uncertainty);
    expect_no_violation();
}

Test(drivers, light_lh500wf1)
{
    RIG(LG, .unopened = true, .faults = "stale:board stale:spi stale:i2c");
    supplies_on();
    write_pins(LG_IOVCC, LG_IOVCC, 101);
    write_pins(LG_ANALOG, LG_ANALOG, 51);
    light_dsi_panel();
    expect_true_reading("ina1", "VSP");
}

Test(drivers, light_dem640480l)
{
    RIG("dem640480l", .unopened = true);
    pin_set straps = (pin_set)(rig.shipped.panel->link.lanes - 1);
    supplies_on();
    write_pins(0x0003, 0x0003, 1);
    write_pins(0x0E00, 1 << 9 | (straps >> 1) << 10 | (straps & 1) << 11, 1);
    light_dsi_panel();
    expect_true_reading("ina1", "VCI");
}

Test(drivers, light_the_panels_without_a_bridge)
{
    const char *panels[] = {"mi1500ht", "tcg062hvlba-g20"};
    for (size_t i = 0; i < G_N_ELEMENTS(panels); i++, stop()) {
        RIG(panels[i], .unopened = true);
        supplies_on();
        named("clock"); /* opening takes longer than a panel may wait for its video */
        write_pins(1, 1, 2);
        start_video();
        pause_for(20 * MILLISECOND);
        expect_logged("video on\n");
        expect_true_reading("ina3", "VDD");
    }
}

Test(drivers, load_the_real_bitstream)
{
    const char *build = g_getenv("PANELBENCH_BUILD");
    g_autofree char *path =
        g_build_filename(build ? build : "", "fixtures/gateware/panelbench.bin", NULL);
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        cr_skip_test("the gateware has not been built");
    RIG(LG, .unopened = true, .fpga_blank = true);
    supplies_on();
    write_pins(LG_IOVCC, LG_IOVCC, 1);
    expect_logged("on IOVCC\n");
}
