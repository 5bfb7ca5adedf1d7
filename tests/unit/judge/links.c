/* SPI, I2C and the picture's source, against the panel and the slot. */
#include "base/member.h"
#include "judge/actor.h"
#include "judge/check.h"
#include "trial.h"

#define WITH_RULE(rule)                                                                            \
    .from = "\"rules\": {", .to = "\"rules\": {\"it\": {" rule ", \"source\": \"1\"},"

Test(links, every_example_is_accepted)
{
    const char *panels[] = {SPI, SPI_RGB, OLED, DUAL, "examples/ili9881c"};
    for (size_t i = 0; i < G_N_ELEMENTS(panels); i++)
        accepts(panels[i], "run qualify");
}

Test(links, spi_packets_keep_the_rules_pages_and_waits_of_dsi)
{
    finds("[packet-needs-power", SPI, "dcs 11");
    finds("[packet-needs-reset", SPI, "on VCI\nread dcs 0A");
    finds("'dcs 29' comes at least 150 ms after 'dcs 11'", SPI_RGB, "run power-on\ndcs 11\ndcs 29");
    accepts(SPI_RGB, "run power-on\ndcs FF 77 01 00 00 10\ndcs 11 00\ndcs 29 00");
    finds("120 ms between a reset and sleep out", SPI, "on VCI\nwait 1ms\nset RESET high\ndcs 11");
    finds("it is asleep", SPI, "run power-on\nmeasure normal");
    finds("video is off", SPI_RGB, "run power-on\nrun init\nmeasure normal");
    finds("'sleep' is a standby state, but the panel is lit", SPI, "run startup\nmeasure sleep");
}

Test(links, spi_has_no_link_to_raise_and_knows_its_page)
{
    struct loaded_trial loaded;
    trial_load(&loaded, (struct trial){SPI_RGB, "run power-on\ndcs FF 77 01 00 00 11"});
    g_autoptr(GString) edges = g_string_new(NULL);
    struct monitor monitor = trial_play(&loaded, edges).monitor;
    cr_expect_str_eq(edges->str, "on VCC; set RESET high; dcs FF 77 01 00 00 11; ");
    cr_expect(monitor.controller.page_length == 1 && monitor.controller.page[0] == 0x11);
    cr_expect(!monitor_takes_dcs(&monitor));
    monitor.controller.vendor_page = false;
    cr_expect(monitor_takes_dcs(&monitor));
    trial_clear(&loaded);
}

static void slow_wires(struct adapter *adapter)
{
    adapter->spi.clock = 1e3;
}

Test(links, a_greatest_gap_allows_for_the_bytes_on_spi)
{
    const char *steps = "run power-on\ndcs B0 00\ndcs B1 00 01 02 03 04 05 06 07 08 09 0A 0B";
#define SOON WITH_RULE("\"from\": \"dcs B0\", \"to\": \"dcs B1\", \"max\": \"100ms\"")
    accepts(SPI, steps, SOON);
    finds("the gap can reach", SPI, steps, SOON, .rewire = slow_wires);
}

static void direct(struct adapter *adapter)
{
    adapter->spi.rail = NULL;
    adapter->spi.volts = 3.3;
}

static void direct_on_ad4(struct adapter *adapter)
{
    direct(adapter);
    adapter->spi.dc.number = 4;
}

static void shifter_on_leds(struct adapter *adapter)
{
    adapter->spi.rail = "LED";
}

Test(links, spis_level_has_to_suit_the_rail)
{
    g_autofree char *found = findings_of((struct trial){SPI, "run startup", .rewire = direct});
    cr_expect(strstr(found, "warning: SPI is wired directly"), "%s", found);
    cr_expect_null(strstr(found, "logic-level"), "%s", found);
    accepts(SPI, "volt VCI 2.5V\nrun startup");
    finds("t.seq:2: the fixture drives SPI to 3.3 V, and high is 1.75 V to 2.5 V; it needs a level "
          "shifter on VCI [logic-level",
          SPI, "run startup\nvolt VCI 2.5V", .rewire = direct);
    finds("drives SPI to 3.3 V", SPI, "volt VCI 2.5V\nrun startup", .rewire = direct);
    finds("packets are sent while LED, and so SPI, is off", SPI, "run startup",
          .rewire = shifter_on_leds);
    finds("LED holds SPI's select high while VCI is off", SPI, "on LED", .rewire = shifter_on_leds);
    finds("warning: SPI's dc: spi.4 goes high", SPI, .rewire = direct_on_ad4);
}

static void write_only(struct adapter *adapter)
{
    adapter->spi.replies = SPI_REPLIES_NONE;
}

Test(links, a_read_needs_a_wire_back)
{
    finds("warning: not covered: the panel's replies: its SPI is wired only for writing", SPI,
          "run qualify", .rewire = write_only);
    finds("t.seq:2: the SPI of slot 1 is wired only for writing", SPI, "run startup\nread dcs 0A",
          .rewire = write_only, .by_hand = true);
}

static void no_i2c(struct adapter *adapter)
{
    adapter->i2c = NULL;
}

Test(links, i2c_stays_off_the_benchs_own_chips)
{
    accepts(SPI, "run power-on\ni2c 3E 00 0F");
    finds("t.seq:1: 40 on i2c is the bench's own ina1", SPI, "i2c 40 00 80 00");
    finds("not covered: the I2C writes: the adapter names no 'i2c' bus", SPI, "i2c 40 00",
          .rewire = no_i2c);
}

static void i2c_at_3v3(struct adapter *adapter)
{
    adapter->i2c_volts = 3.3;
}

static void i2c_on_vddi(struct adapter *adapter)
{
    adapter->i2c_rail = "VDDI";
}

Test(links, i2cs_level_has_to_suit_the_rail_that_a_rule_gives_its_chip)
{
#define ON(rail) WITH_RULE("\"at\": \"i2c 3E\", \"needs\": \"on " rail "\"")
    const char *steps = "run power-on\ni2c 3E 00 0F";
    finds("pulled up to 3.3 V, and the chip's rail is at 1.8 V; it needs a level shifter on VDDI",
          OLED, steps, ON("VDDI"), .rewire = i2c_at_3v3);
    finds("warning: the I2C bus stays at 3.3 V while VBAT is off", OLED, steps, ON("VBAT"),
          .rewire = i2c_at_3v3);
    accepts(OLED, steps, ON("VDDI"), .rewire = i2c_on_vddi);
    finds("pulled up to VDDI, which is off", OLED, "i2c 3E 00 0F", .rewire = i2c_on_vddi);
    finds("'i2c 3E' comes only while VBAT is on", OLED, "i2c 3E 00 0F", ON("VBAT"));
}

Test(links, i2c_is_an_event_of_its_own)
{
#define BIAS WITH_RULE("\"from\": \"i2c 3E\", \"to\": \"dcs 11\", \"min\": \"1s\"")
    finds("'dcs 11' comes at least 1 s after 'i2c 3E'", SPI, "i2c 3E 00 0F\nrun startup", BIAS);
    accepts(SPI, "run power-on\ni2c 3F 00 0F\nrun init", BIAS);
    accepts(SPI, "run power-on\ndcs 3E 00\nrun init", BIAS);

    struct loaded_trial loaded;
    trial_load(&loaded, (struct trial){SPI, BIAS});
    cr_expect_eq(uncovered_rules(loaded.shipped.panel, &loaded.shipped.adapter), 0);
    no_i2c(&loaded.shipped.adapter);
    cr_expect_eq(
        __builtin_popcountll(uncovered_rules(loaded.shipped.panel, &loaded.shipped.adapter)), 1);
    trial_clear(&loaded);
}

static void two_links(struct adapter *adapter)
{
    adapter->lvds_links = 2;
}

Test(links, the_adapter_makes_as_many_lvds_links_as_the_panel_takes)
{
    finds("the panel takes two LVDS links, and the adapter makes one; it needs a serializer", DUAL,
          .fixture = "reference");
    finds("the panel takes one LVDS link, and the adapter makes two", MI, .rewire = two_links);
    finds("edited.json: one LVDS link at 141.2 MHz is beyond", DUAL, .fixture = "reference",
          .from = "\"links\": 2,", .to = "");
}

Test(links, a_command_mode_link_keeps_its_rate)
{
    finds("[link-rate", OLED,
          .from = "\"mode\":", .to = "\"allowed\": {\"max\": \"500Mbit/s\"}, \"mode\":");
}

Test(links, a_source_shows_only_what_it_has)
{
    accepts(LG, "pattern gray 3");
    finds("cannot show gray 3; it has: cycle; gray levels need an FPGA", LG, "pattern gray 3",
          "starter");
    finds("a frame memory cannot show cycle", SPI, "pattern cycle");
}

/* The first finding of `pattern image` after the startup, or "". The caller frees it. */
static char *finding_of_image(const char *panel)
{
    static const struct image logo = {"logo.png"};
    struct loaded_trial loaded;
    trial_load(&loaded, (struct trial){panel, "run startup\npattern red"});
    loaded.plan->steps[loaded.plan->count - 1].screen = (struct screen){PATTERN_IMAGE, 0, &logo};
    const struct shipped *it = &loaded.shipped;
    struct findings findings = findings_new(NULL);
    struct check check = {it->panel,          loaded.shutdown, it->fixture,
                          it->fixture->slots, &it->adapter,    .findings = &findings};
    check_sequence(
        &check, loaded.plan,
        &(struct position){monitor_start(it->panel), setup_start(it->panel, &it->adapter)});
    char *text = g_strdup(member_text(json_array_get(findings.list, 0), "message"));
    findings_clear(&findings);
    trial_clear(&loaded);
    return text;
}

Test(links, an_image_needs_a_frame_memory)
{
    g_autofree char *on_fpga = finding_of_image(SPI_RGB);
    g_autofree char *in_memory = finding_of_image(SPI);
    cr_expect(g_str_has_prefix(on_fpga,
                               "fpga cannot show an image; that needs a panel with a frame memory"),
              "%s", on_fpga);
    cr_expect_str_empty(in_memory);
}

Test(links, an_assumed_absolute_maximum_says_so)
{
    finds("panel.json gives no 'absolute', so that is assumed", SPI, "volt VCI 5V");
}
