/* What a fixture may say of a panel's SPI and I2C, and what is made up where it says nothing. */
#include "support/asserts.h"

static struct source *find_profile(const char *model, G_GNUC_UNUSED const char *fixture_file,
                                   struct err *err)
{
    g_autofree char *path =
        g_strdup_printf("%s/fixtures/instruments/%s.json", paths_roots()[0], model);
    return source_read(path, err);
}

/* Wires the ILI9341 by these keys. In them and in the further instruments, ' stands for ". */
static bool wire(const char *instruments, const char *keys, struct err *err)
{
    g_autofree char *text = g_strdup_printf(
        "{'name': 'test', 'instruments': {%s"
        " 'usb': {'model': 'ft232h', 'resource': 'FTDI::0x0403::0x6014::A::A'},"
        " 'both': {'model': 'ft232h', 'resource': 'FTDI::0x0403::0x6014::B::A',"
        "          'i2c_pins': {'scl': 8, 'sda': 9}},"
        " 'spi': {'model': 'spidev', 'resource': 'SPI::/dev/spidev0.0'},"
        " 'gpio': {'model': 'gpiochip', 'resource': 'GPIO::gpiochip0'}},"
        " 'slots': [{'adapters': {'ili9341': {%s,"
        " 'rails': {'VCI': {'supply': 'external'}, 'LED': {'supply': 'external'}}}}}]}",
        instruments, keys);
    OWNED(source) source = source_new("test.json", g_strdelimit(text, "'", '"'));
    OWNED(fixture) fixture = fixture_parse(source, find_profile, err);
    struct shipped shipped = {0};
    shipped_load(&shipped, "examples/ili9341", "reference");
    bool ok = fixture &&
              fixture_wire(fixture, fixture->slots, shipped.panel, false, &shipped.adapter, err);
    shipped_clear(&shipped);
    return ok;
}

#define ON_USB "'bus': 'usb', 'select': 3, 'dc': 'usb.5'"
#define ON_BOTH "'bus': 'both', 'select': 3, 'dc': 'both.5'"
#define BRIDGE_ON(where)                                                                           \
    "'b': {'model': 'ssd2828', " where ", 'reset': 'gpio.1', 'reference': '24MHz'},"
#define MONITOR "'ina': {'model': 'ina226', 'bus': 'usb', 'address': '0x40', 'shunt': '1ohm'},"

Test(panel_wiring, whatever_could_feed_an_unpowered_panel_needs_a_shifter)
{
    const struct {
        const char *instruments, *keys, *cause;
    } cases[] = {
        {"", "'spi': {'bus': 'spi', 'dc': 'gpio.5'", "holds its chip select high"},
        {BRIDGE_ON("'bus': 'usb', 'select': 4"), "'spi': {" ON_USB, "has others on its clock"},
        {"", "'i2c': {'bus': 'both'}, 'spi': {" ON_BOTH, "times its I2C on the SPI clock"},
    };
    assert_ok(wire("", "'spi': {" ON_USB "}", &err));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *direct = g_strconcat(cases[i].keys, "}", NULL);
        g_autofree char *shifted = g_strconcat(cases[i].keys, ", 'level': 'VCI'}", NULL);
        assert_fails(wire(cases[i].instruments, direct, &err), ERR_INPUT, cases[i].cause);
        assert_ok(wire(cases[i].instruments, shifted, &err));
    }
}

Test(panel_wiring, each_mistake_is_named)
{
    const char *const cases[][3] = {
        {"", "'spi': {'bus': 'usb', 'select': 3}", "a four-wire panel needs 'dc'"},
        {"", "'spi': {'bus': 'usb', 'dc': 'usb.5'}", "select"},
        {"", "'spi': {'bus': 'usb', 'select': 5, 'dc': 'usb.5'}", "more than one wire uses usb.5"},
        {"", "'spi': {'bus': 'usb', 'select': 3, 'dc': 'usb.1'}", "a bus already uses usb.1"},
        {"", "'spi': {'bus': 'usb', 'select': 3, 'dc': 'gpio.5'}", "must be a pin of usb"},
        {"", "'spi': {'bus': 'both', 'select': 8, 'dc': 'both.5'}", "a bus already uses both.8"},
        {"", "'spi': {'bus': 'spi', 'select': 3}", "takes no 'select'"},
        {"", "'spi': {'bus': 'gpio'}", "wrong kind of instrument"},
        {"", "'spi': {" ON_USB ", 'level': 'VDD'}", "VDD"},
        {"", "'spi': {" ON_USB ", 'clock': '0Hz'}", "at least 10 kHz"},
        {"", "'spi': {" ON_USB "}, 'lines': {'RESET': {'pin': 'usb.3'}}", "more than one wire"},
        {"", "'spi': {" ON_USB "}, 'i2c': {'bus': 'usb'}", "SPI and I2C cannot share usb"},
        {MONITOR, "'spi': {" ON_USB "}", "SPI and I2C cannot share usb"},
        {BRIDGE_ON("'bus': 'usb', 'select': 3"), "'spi': {" ON_USB "}", "a bus already uses usb.3"},
        {BRIDGE_ON("'bus': 'spi'"), "'spi': {'bus': 'spi'}", "a chip has it"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_fails(wire(cases[i][0], cases[i][1], &err), ERR_INPUT, cases[i][2]);
}

Test(panel_wiring, each_shipped_bench_with_a_bus_is_wired_for_any_such_panel)
{
    const char *const fixtures[] = {"reference", "rack", "starter"};
    const char *const panels[] = {"examples/ili9341", "examples/st7701s"};
    for (size_t i = 0; i < G_N_ELEMENTS(fixtures) * G_N_ELEMENTS(panels); i++) {
        struct shipped it = {0};
        shipped_load(&it, panels[i % 2], fixtures[i / 2]);
        const struct spi_wiring *spi = &it.adapter.spi;
        cr_assert(adapter_reads(&it.adapter) && spi->rail, "%s", fixtures[i / 2]);
        cr_assert_eq(it.adapter.frame_writer, i % 2 ? NULL : spi->bus);
        cr_assert_eq(spi->dc.instrument != NULL, i % 2 == 0);
        cr_assert(fixture_i2c_chip(it.fixture, it.adapter.i2c, 0x40));
        cr_assert_null(fixture_i2c_chip(it.fixture, it.adapter.i2c, 0x3E));
        shipped_clear(&it);
    }
}

Test(panel_wiring, an_image_needs_a_frame_memory_and_that_needs_no_video)
{
    struct shipped it = {0};
    shipped_load(&it, "examples/ams559nk06", "reference");
    cr_assert(it.adapter.frame_writer && it.adapter.frame_writer == it.adapter.bridge);
    cr_assert(!it.adapter.video_source && !it.adapter.pixel_clock && !it.adapter.video_lacks);
    cr_assert(pattern_set_has(it.adapter.patterns, PATTERN_IMAGE));
    shipped_clear(&it);

    it = (struct shipped){0};
    shipped_load(&it, "examples/st7701s", "reference");
    cr_assert_not(pattern_set_has(it.adapter.patterns, PATTERN_IMAGE));
    shipped_clear(&it);
}
