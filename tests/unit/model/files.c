#include "model/panel_reader.h"
#include "support/shipped.h"

#include <string.h>

/* A shipped file with one piece of its text replaced. */
static struct source *edited(const struct source *original, const char *from, const char *to)
{
    g_autoptr(GString) text = g_string_new(original->text);
    cr_assert_eq(g_string_replace(text, from, to, 1), 1, "no %s in %s", from, original->name);
    return source_new("x.json", text->str);
}

Test(files, every_shipped_panel_is_wired_in_the_one_slot_fixtures)
{
    g_auto(GStrv) panels = catalog_panels();
    cr_assert_geq(g_strv_length(panels), 4);
    for (char **panel = panels; *panel; panel++) {
        for (int i = 0; i < 2; i++) {
            struct shipped shipped;
            shipped_load(&shipped, *panel, i ? "reference" : "supplies-only");
            cr_assert_str_eq(shipped.panel->name, *panel);
            shipped_clear(&shipped);
        }
    }
}

Test(files, a_counted_slot_gets_its_own_instruments_and_shares_the_rest)
{
    struct shipped rack;
    shipped_load(&rack, "lh500wf1-sd02", "rack");
    cr_assert_eq(rack.fixture->slot_count, 10);
    cr_assert_str_eq(rack.fixture->slots[2].fpga->name, "fpga-3");
    cr_assert_str_eq(rack.fixture->slots[2].fpga->bus->resource.name, "PB-FPGA03");
    cr_assert_eq(rack.adapter.rails[0].sharers, 10);
    shipped_clear(&rack);
}

Test(files, a_fault_in_a_panel_is_named_by_its_key_path)
{
    const char *cases[][3] = {
        {"\"typ\": \"1.8V\"", "\"tpy\": \"1.8V\"",
         "x.json: rails.IOVCC.tpy: unknown key; did you mean 'typ'?"},
        {"\"1.8V\"", "1.8", "x.json: rails.IOVCC.typ: 1.8 has no unit"},
        {"\"20mA\"", "\"20mV\"", "x.json: limits[0].max: '20mV' is a voltage"},
        {"\"20mA\"", "\"2mA\"", "x.json: limits[0]: min, typ and max must rise"},
        {"\"needs\": \"on IOVCC\"", "\"needs\": \"on IOVC\"",
         "x.json: rules.vsp-needs-iovcc.needs: unknown rail 'IOVC'; did you mean 'IOVCC'?"},
        {"\"when\": \"bars\"", "\"when\": \"bar\"", "x.json: limits[0].when: 'conditions' has no"},
        {", \"source\": \"3.2\"}", "}", "x.json: limits[0].source: missing"},
        {"\"lanes\"", "\"pages\": {\"select\": \"\", \"standard\": \"00\"}, \"lanes\"",
         "x.json: link.pages.select: must be one or more bytes"},
        {"\"lanes\"",
         "\"pages\": {\"select\": \"01 02 03 04 05 06 07 08\", \"standard\": \"00\"}, \"lanes\"",
         "x.json: link.pages: has 9 bytes"},
        {"\"normal\": {}", "\"normal\": {\"entered_by\": \"dcs 11\"}",
         "x.json: states.normal.entered_by: only a standby state"},
        {"\"format\": 1", "\"format\": 2", "x.json: format: written for a newer panelbench"},
        {"\"maker\"", "maker", "x.json:4: not valid JSON"},
        {"\"maker\"", "\"name\"", "x.json:4: not valid JSON: duplicate object key"},
    };
    struct shipped lg;
    shipped_load(&lg, "lh500wf1-sd02", "reference");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        OWNED(source) source = edited(folder_panel(&lg.folder), cases[i][0], cases[i][1]);
        struct err err;
        cr_assert_null(panel_parse(source, NULL, &err), "%s", cases[i][1]);
        cr_assert(g_str_has_prefix(err.text, cases[i][2]), "%s", err.text);
    }
    shipped_clear(&lg);
}

static void expect_refusal(const char *name, const char *from, const char *to, const char *cause)
{
    OWNED(fixture) sound = NULL;
    assert_ok(sound = catalog_fixture(name, &err));
    OWNED(source) source = edited(sound->sources->pdata[0], from, to);
    struct err err;
    cr_assert_null(fixture_parse(source, catalog_profile, &err), "%s", to);
    cr_expect(strstr(err.text, cause), "%s", err.text);
}

Test(files, impossible_wiring_is_refused)
{
    const char *cases[][3] = {
        {"\"dp832\"", "\"dp823\"", "no model 'dp823' is installed; did you mean 'dp832'?"},
        {"psu1.3", "psu1.4", "IOVCC.supply: psu1 has channels 1 to 3"},
        {"psu1.3", "dmm1.1", "dmm1 (DMM) is the wrong kind of instrument here"},
        {"\"fpga.1\"", "\"fpga.0\"", "more than one wire uses fpga.0"},
        {"\"fpga.1\"", "\"spi.3\"", "a bus already uses spi.3"},
        {"\"0x41\"", "\"0x40\"", "instruments.ina2: has the same address as ina1"},
        {"\"bus\": \"i2c\"", "\"bus\": \"spi\"", "SPI and I2C cannot share spi"},
        {"\"fpga\": \"fpga\",", "\"count\": 2, \"fpga\": \"fpga\",",
         "more than one slot uses fpga"},
        {"::*::INSTR", "::INSTR", "instruments.psu1.resource: 'USB::0x1AB1::0x0E11::INSTR' is not"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        expect_refusal("reference", cases[i][0], cases[i][1], cases[i][2]);
}

Test(files, impossible_sharing_of_a_bus_is_refused)
{
    const char *cases[][4] = {
        {"starter", "\"scl\": 4", "\"scl\": 5", "i2c_pins: must be two pins of one bank"},
        {"starter", "\"sda\": 5", "\"sda\": 8", "i2c_pins: must be two pins of one bank"},
        {"starter", "\"scl\": 4", "\"scl\": 2", "i2c_pins.scl"},
        {"starter", "\"select\": 3", "\"select\": 4", "its 'select' is one of the I2C pins of usb"},
        {"starter", "usb.6", "usb.5", "a bus already uses usb.5"},
        {"starter", "usb.7", "usb.4", "a bus already uses usb.4"},
        {"starter", "\"video\": \"bridge\"", "\"video\": \"ina1\"", "the wrong kind of instrument"},
        {"reference", "::*::A\"", "::*::A\", \"i2c_pins\": {\"scl\": 8, \"sda\": 9}",
         "needs the whole of board"},
        {"raspberry-pi", "\"bus\": \"spi\"", "\"bus\": \"spi\", \"select\": 3",
         "takes no 'select'"},
        {"raspberry-pi", "\"bus\": \"spi\"", "\"bus\": \"i2c\"", "the wrong kind of instrument"},
        {"raspberry-pi", "\"bus\": \"i2c\"", "\"bus\": \"spi\"", "the wrong kind of instrument"},
        {"raspberry-pi", "I2C::/dev/i2c-1", "SPI::/dev/spidev0.1", "is reached this way"},
        {"raspberry-pi", "gpio.25", "gpio.17", "more than one wire uses gpio.17"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        expect_refusal(cases[i][0], cases[i][1], cases[i][2], cases[i][3]);
}

Test(files, an_option_is_laid_over_the_panel)
{
    struct shipped dem;
    shipped_load(&dem, "dem640480l", "reference");
    cr_assert_eq(dem.panel->link.lanes, 4);
    json_auto_t *settings = json_pack("{ss}", "lanes", "2");
    OWNED(panel) two = NULL;
    assert_ok(two = panel_parse(folder_panel(&dem.folder), settings, &err));
    cr_assert_eq(two->link.lanes, 2);
    cr_assert_eq(two->link.allowed_rate.min, 300e6);
    cr_assert_eq(two->link.allowed_rate.max, 630e6);
    shipped_clear(&dem);
}
