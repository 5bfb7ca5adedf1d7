/* The panel folder that an import starts. */
#include "import/preprocessor.h"
#include "import/starter.h"
#include "model/panel_reader.h"
#include "started.h"

Test(starter, leaves_blank_what_the_source_does_not_give)
{
    json_auto_t *result =
        started("HBP:34,HFP:52\n#define VBP 9\nJDEVB_RSOX(600); JDEVB_DOTCLK(41.5);\n"
                "VFP=1\nVFP=2\nregw(0x11);",
                NULL);
    expect_panel(result, "*'VDD':{'typ':'FILL-IN'*'clock':'41.5MHz','bits':'FILL-IN',"
                         "'horizontal':{'active':600,'sync':'FILL-IN','back':34,'front':52},"
                         "'vertical':{*'back':9,'front':'FILL-IN'}*");
    expect_file(result, "init.seq", "dcs 11");
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; wait FILL-IN; set RESET high; wait FILL-IN");
    expect_file(result, "display-off.seq", "dcs 28; wait FILL-IN; dcs 10; wait FILL-IN");

    OWNED(source) file = source_new("panel.json", file_in(result, "panel.json"));
    struct err err;
    cr_assert_null(panel_parse(file, NULL, &err));
    cr_expect(g_str_has_prefix(err.text, "panel.json: rails.VDD."), "%s", err.text);
}

Test(starter, knows_the_pages_of_an_ili9881c)
{
    json_auto_t *result = started("regw(0xFF, 0x98, 0x81, 0x03);\nregw(0x11, 0x00);", NULL);
    expect_panel(result, "*'pages':{'select':'FF 98 81','standard':'00'}*");
}

Test(starter, knows_linuxs_flag_for_no_eot_under_both_its_names)
{
    const char *const flags[] = {"MIPI_DSI_MODE_NO_EOT_PACKET", "MIPI_DSI_MODE_EOT_PACKET"};
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++) {
        g_autofree char *text =
            g_strdup_printf("mode_flags = MIPI_DSI_MODE_VIDEO | %s;\nregw(0x11);", flags[i]);
        json_auto_t *result = started(text, NULL);
        expect_panel(result, "*'mode':'sync-event','eot':false,*");
    }
}

Test(starter, low_power_commands_may_be_turned_on_later)
{
    json_auto_t *result = started("mode_flags = MIPI_DSI_MODE_VIDEO;\n"
                                  "mode_flags |= MIPI_DSI_MODE_LPM;\nregw(0x11);",
                                  NULL);
    expect_panel(result, "*'mode':'sync-event'*'lp_commands':true*");
}

Test(starter, a_drivers_last_reset_level_is_the_released_one)
{
    json_auto_t *result =
        started("void x_reset(void) { gpiod_set_value(ctx->reset_gpio, 1); msleep(3);\n"
                "gpiod_set_value(ctx->reset_gpio, 0); msleep(25); }\n"
                "int x_on(void) { return mipi_dsi_dcs_nop(dsi); }",
                NULL);
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; set RESET low; wait 3ms; set RESET high; wait 25ms");
}

Test(starter, takes_only_what_belongs_to_the_chosen_timing)
{
    json_auto_t *result = started(
        "other { qcom,mdss-dsi-panel-height = <99>; };\n"
        "p { qcom,mdss-dsi-lane-0-state; qcom,mdss-dsi-reset-sequence = <1 6>, <0 3>, <1 25>;\n"
        "list { timing@0 { qcom,mdss-dsi-panel-width = <720>; qcom,mdss-dsi-h-back-porch = <7>;\n"
        "qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 11];\n"
        "qcom,mdss-dsi-off-command = [05 01 00 00 00 00 01 28]; };\n"
        "timing@1 { qcom,mdss-dsi-panel-width = <1080>;\n"
        "qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 29];\n"
        "qcom,mdss-dsi-off-command = [05 01 00 00 00 00 01 10]; }; }; };",
        "timing@1");
    expect_panel(result, "*'horizontal':{'active':1080,'sync':'FILL-IN','back':'FILL-IN'*"
                         "'vertical':{'active':'FILL-IN'*'lanes':1,*");
    expect_file(result, "display-off.seq", "dcs 10");
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; set RESET high; wait 6ms; "
                "set RESET low; wait 3ms; set RESET high; wait 25ms");
}

/* "11,FF 01" is two writes. */
static void add_writes(struct table *table, const char *writes)
{
    g_auto(GStrv) packets = g_strsplit(writes, ",", -1);
    for (char **packet = packets; *packet; packet++) {
        g_auto(GStrv) bytes = g_strsplit(*packet, " ", -1);
        table_begin(table, 1, PACKET_DCS);
        for (char **byte = bytes; *byte; byte++)
            table_byte(table, 1, hex_byte(*byte));
    }
    table_end(table);
}

/* S is a supply, L and H are reset levels, 0 and 1 gpiod's, ? an unknown one; w waits, x unknown.
 */
static void add_power(struct table *table, const char *letters)
{
    int wait_ms = 0;
    for (const char *c = letters; c && *c; c++) {
        struct prelude_step step = {PRELUDE_RESET, *c == '?' ? -1 : *c == 'H' || *c == '1',
                                    strchr("01?", *c)};
        if (*c == 'w')
            table_power(table, (struct prelude_step){PRELUDE_WAIT, 1000LL * ++wait_ms});
        else if (*c == 'x')
            table_power(table, (struct prelude_step){PRELUDE_WAIT, -1});
        else
            table_power(table, *c == 'S' ? (struct prelude_step){PRELUDE_SUPPLY} : step);
    }
}

/* What a reader has found. */
struct found {
    const char *given; /* "lanes=4 bpp=24" */
    const char *writes, *power, *family, *text;
    const char *power_off; /* what follows the writes of a power-off table */
};

static json_t *started_from(struct found found)
{
    OWNED(source) source = source_new("t", found.text ? found.text : "");
    OWNED(code) code = code_new(source);
    OWNED(machine) machine = machine_new(code);
    OWNED(macros) macros = macros_new(machine);
    preprocess(code, macros, &(struct import_options){0});
    machine_declare_all(machine, code->platforms);
    g_autoptr(GPtrArray) tables = g_ptr_array_new();
    struct import import = {code,
                            macros,
                            machine,
                            &(struct import_options){.panel_name = "new"},
                            found.family ? found.family : "tester",
                            tables};
    OWNED(table) table = table_new(&import, "on", NULL);
    g_auto(GStrv) given = g_strsplit_set(found.given ? found.given : "", "= ", -1);
    for (char **name = given; *name; name += 2)
        table_give(table, name[0], g_ascii_strtod(name[1], NULL));
    add_power(table, found.power);
    add_writes(table, found.writes ? found.writes : "11,29");
    table_submit(table, 0);
    OWNED(table) off = table_new(&import, "off", NULL);
    add_writes(off, "28,10");
    add_power(off, found.power_off);
    json_t *result = json_object();
    assert_ok(starter_add(result, table, off, &err));
    return result;
}

/* `absent` is a key that panel.json must not have, or NULL. */
static void expect_found(struct found found, const char *pattern, const char *absent)
{
    json_auto_t *result = started_from(found);
    expect_panel(result, pattern);
    g_autofree char *key = g_strdup_printf("\"%s\":", absent ? absent : "");
    cr_expect_null(strstr(file_in(result, "panel.json"), key), "%s for %s", key, pattern);
}

#define expect_given(given, pattern) expect_found((struct found){given}, pattern, NULL)
#define MODE                                                                                       \
    "clock=30000 hdisplay=480 hsync_start=490 hsync_end=494 htotal=514 vdisplay=800 "              \
    "vsync_start=808 vsync_end=810 vtotal=816"

Test(starter, the_text_adds_nothing_to_what_a_reader_gave)
{
    const char *text = "HACT:720 HBP:34\nlanes = 2; hs_rate = 500000000;";
    expect_found((struct found){"hactive=480", .text = text},
                 "*'active':480,'sync':'FILL-IN','back':'FILL-IN'*'lanes':2,'rate':'500Mbit/s'*",
                 NULL);
    expect_found((struct found){"lanes=nan bpp=18 bpp=16", .text = text},
                 "*'bits':16,*'active':720,*'back':34*'lanes':'FILL-IN','rate':'FILL-IN'*", NULL);
}

Test(starter, the_text_lends_no_figure_that_may_be_another_panels)
{
    json_auto_t *two =
        started("HBP:34\nvoid a_init() { regw(1); }\nvoid b_init() { regw(2); }", "b_init");
    expect_panel(two, "*'horizontal':{*'back':'FILL-IN'*'vertical'*");
    const char *const texts[] = {"#ifdef WIDE\nhbp = 34;\n#endif\n", "hbp = 34; hbp = measure();",
                                 "HACT:720 HBP:34\nHACT:1080\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        expect_found((struct found){.text = texts[i]},
                     "*'horizontal':{*'back':'FILL-IN'*'vertical'*", NULL);
    expect_found((struct found){.text = "width = 68; link = 2; clock = 18;"},
                 "*'clock':'FILL-IN'*'horizontal':{'active':'FILL-IN'*'interface':'FILL-IN'*",
                 NULL);
}

Test(starter, linuxs_flags_give_the_mode)
{
    expect_given("mode_flags=0x401", "*'mode':'sync-event','assumed'*");
    expect_given("mode_flags=0x405 lanes=2 format=0 " MODE,
                 "*'rate':'360Mbit/s','mode':'sync-pulse'*at the rate of its pixels*");
    expect_given("mode_flags=0xA07",
                 "*'mode':'burst','eot':false,'continuous_clock':true,'lp_commands':true*");
    expect_given("mode_flags=0x400 hs_rate=0", "*'rate':'FILL-IN','mode':'command'*");
    expect_given("link-mode=3 mode_flags=3", "*'mode':'command'*");

    json_auto_t *result = started_from((struct found){"mode_flags=0x402"});
    expect_panel(result, "*lack MIPI_DSI_MODE_VIDEO*'mode':'FILL-IN'*");
    expect_remaining(result, "lack MIPI_DSI_MODE_VIDEO", true);
}

Test(starter, mediatek_numbers_its_modes_and_formats_in_its_own_way)
{
    expect_found((struct found){"mode=3 format=2 LANE_NUM=3 PLL_CLOCK=230", .family = "mediatek"},
                 "*'bits':24*'lanes':3,'rate':'460Mbit/s','mode':'burst'*", NULL);
    expect_found((struct found){.text = "params->dsi.mode = CMD_MODE;", .family = "mediatek"},
                 "*'mode':'command'*", "video");
    expect_found((struct found){"mode=1 format=2 LANE_NUM=3 PLL_CLOCK=286", .family = "mediatek"},
                 "*'clock':'71.5MHz'*that its lane rate gives*'rate':'572Mbit/s'*that of t.'*",
                 NULL);
    expect_given("mode=3 format=2 lanes=3", "*'bits':18*'mode':'FILL-IN'*");
}

Test(starter, command_mode_has_a_size_and_no_video_steps)
{
    json_auto_t *result = started_from((struct found){"mode_flags=0 format=0 " MODE});
    expect_panel(result, "*'front':10*'mode':'command'*'size':[480,800],'offset':[0,0]*");
    expect_file(result, "display-on.seq", "");
    expect_file(result, "power-off.seq", "set RESET low; wait FILL-IN; off VDD");
    expect_found((struct found){"link-mode=3 hactive=320 vactive=320", "2A 00 14 01 53"},
                 "*'size':[320,320],'offset':[20,0]*", "video");
}

Test(starter, the_link_is_of_the_kind_that_the_source_says)
{
    expect_given("", "*'video':{*'interface':'FILL-IN'*dsi, spi-3wire or*'interface':'FILL-IN'*");
    expect_found((struct found){"link=2 width=135 height=240 x-offset=52 y-offset=40 "
                                "spi-max-frequency=20000000"},
                 "*'link':{'interface':'spi-4wire','clock':'20MHz','size':[135,240],"
                 "'offset':[52,40],*",
                 "video");
    expect_found((struct found){.family = "mipi-dbi"},
                 "*'interface':'FILL-IN','clock':'FILL-IN','size':'FILL-IN','offset':'FILL-IN'*",
                 "video");
    expect_found((struct found){"link=1 video=2 " MODE},
                 "*'interface':'rgb'*'polarity':'FILL-IN'*'edge':'FILL-IN'*'spi-3wire'*", "size");
    expect_found((struct found){"video=2"}, "*with nine-bit words*", "lanes");
    expect_found((struct found){"link=4 bus-format=0x1012 links=2", ""},
                 "*'interface':'lvds'*'bits':24*'mapping':'jeida','links':2*"
                 "'startup':['power-on','display-on']*",
                 "link");

    const char *const dsi[] = {"MipiWrite(Gen, 0xB0, 4);", "SSD_LANE(4, 0); regw(0x11);",
                               "DCS_Short_Write_NP(0x11);"};
    for (size_t i = 0; i < G_N_ELEMENTS(dsi); i++) {
        json_auto_t *result = started(dsi[i], NULL);
        expect_panel(result, "*'interface':'dsi'*'link':{*'interface':'dsi'*");
    }
}

Test(starter, a_size_is_that_before_the_table_swaps_the_axes)
{
    expect_found((struct found){"link=2 width=320 height=240", "36 28"}, "*'size':[240,320]*",
                 NULL);
    expect_found((struct found){"link=2", "2A 00 02 00 81,2B 00 01 00 A0"},
                 "*addresses 128 by 160 pixels from [2, 1]*'size':'FILL-IN'*", NULL);
}

Test(starter, syncs_and_the_edge_follow_either_of_linuxs_structs)
{
    const char *pattern = "*'polarity':'positive'}*'polarity':'negative'},'edge':'falling'*";
    expect_given("link=1 video=2 flags=9 bus_flags=4 " MODE, pattern);
    expect_given("link=1 video=2 flags=0x46 hactive=480", pattern);
    expect_given("link=1 video=2 hsync-active=1 vsync-active=0 pixelclk-active=1", pattern);
}

Test(starter, the_table_gives_the_bits_if_nothing_else_does)
{
    expect_found((struct found){"", "3A 60"}, "*'bits':18*", NULL);
    expect_found((struct found){"bpp=24", "3A 55"}, "*'bits':24*", NULL);
    expect_found((struct found){"", "FF 98 81 03,3A 55"}, "*'bits':'FILL-IN'*", NULL);
}

Test(starter, finds_register_pages_in_the_writes)
{
    static const char *const cases[][3] = {
        {"FF FF 98 06 04 01,10 00,FF FF 98 06 04 00,11,29", "FF FF 98 06 04", "00"},
        {"FF 77 01 00 00 10,E0 00,E0 01", "FF 77 01 00 00", "00"},
        {"FF 6A 17 01,28 33,FF 6A 17 00,11,29", "FF 6A 17", "00"},
        {"E0 00,E0 01,11 11,FF 01,FF 02,E0 00,11 00,29 00", "E0", "00"},
        {"FF 20,11 00,29 03,FF 10,11,29", "FF", "10"},
        {"FF 30,FF 52,FF 01,E0 17,E0 5A,FF 30,FF 52,FF 00,11,29", "FF", "00"},
        {"11,FE 40,28 40,FE 00,29,FE 40", "FE", "00"},
        {"BD 01,BD 00,11,29", "BD", "00"},
        {"FF 20,28 01,FF 10", "FILL-IN", "FILL-IN"},
        {"FE 10,FE 07,11,29", "FILL-IN", "FILL-IN"},
        {"FF 00,11,FF 10,29", "FILL-IN", "FILL-IN"},
        {"FF 01,FF 00,28 40,11,29", "FILL-IN", "FILL-IN"},
        {"B1 01,10 61,B1 00,11,29", "FILL-IN", "FILL-IN"},
        {"BD 01,BD 02,11,29"},
        {"FF 80 09 01,FF 80 09,FF FF FF FF,11 00,29 00"},
        {"E0 00 07 10,E0 00 07 10,B0 04,B0 03,11,29"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *pattern = cases[i][1] ? g_strdup_printf("*'select':'%s',*'standard':'%s'*",
                                                                 cases[i][1], cases[i][2])
                                               : g_strdup("*");
        expect_found((struct found){"link=0", cases[i][0]}, pattern, cases[i][1] ? NULL : "pages");
    }
}

Test(starter, says_what_the_bench_will_miss)
{
    json_auto_t *whole = started_from((struct found){"link=0"});
    json_auto_t *odd =
        started_from((struct found){"link=0 links=2 compressed=1", "FF 98 81 03,11 00,29 00"});
    const char *const notes[] = {"no sleep out", "no display on", "two DSI links", "DSC"};
    for (size_t i = 0; i < G_N_ELEMENTS(notes); i++) {
        expect_remaining(whole, notes[i], false);
        expect_remaining(odd, notes[i], true);
    }
}

Test(starter, a_gap_in_the_reset_timing_is_a_blank)
{
    static const char *const cases[][2] = {
        {"1Sw0w", "on VDD; wait 1ms; set RESET high; wait 2ms"},
        {"0Sw1w", "on VDD; wait 1ms; set RESET high; wait 2ms"},
        {"Sw0w", "on VDD; wait 1ms; set RESET high; wait 2ms"},
        {"SwH", "on VDD; wait 1ms; set RESET high; wait FILL-IN"},
        {"SwHx", "on VDD; wait 1ms; set RESET high; wait FILL-IN"},
        {"1wS0w", "wait 1ms; on VDD; wait FILL-IN; set RESET high; wait 2ms"},
        {"0Sw", "on VDD; wait FILL-IN; set RESET high; wait 1ms"},
        {"HwLHw", "on VDD; set RESET high; wait 1ms; set RESET low; wait FILL-IN; "
                  "set RESET high; wait 2ms"},
        {"LwHwHS", "on VDD; set RESET low; wait 1ms; set RESET high; wait 2ms; set RESET high"},
        {"Sw", "on VDD; wait 1ms; wait FILL-IN; set RESET high; wait FILL-IN"},
        {"SLw", "on VDD; set RESET low; wait 1ms; wait FILL-IN; set RESET high; wait FILL-IN"},
        {"1w?w", "on VDD; set RESET FILL-IN; wait 1ms; set RESET FILL-IN; wait 2ms"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        json_auto_t *result = started_from((struct found){.power = cases[i][0]});
        g_autofree char *steps = g_strconcat("set RESET low; ", cases[i][1], NULL);
        expect_file(result, "power-on.seq", steps);
        expect_panel(result, "*'reset':true*");
    }
}

Test(starter, asks_about_a_reset_line_that_is_low_while_the_panel_runs)
{
    const struct found cases[] = {{.power = "SHwLw"}, {"reset-active-high=1", .power = "S1w0w"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        json_auto_t *result = started_from(cases[i]);
        expect_panel(result, "*If its board inverts*'reset':'FILL-IN'*");
        expect_file(result, "power-on.seq",
                    "set RESET low; on VDD; set RESET low; wait 1ms; set RESET high; wait 2ms");
    }
}

Test(starter, the_power_off_order_is_the_sources_or_a_blank)
{
    static const char *const cases[][2] = {
        {"1wSwSw", "set RESET low; wait 1ms; wait 2ms; off VDD; wait 3ms"},
        {"S1w", "set RESET low; off VDD; wait 1ms"},
        {"1w0wS", "set RESET low; wait 1ms; set RESET high; wait 2ms; set RESET low; off VDD"},
        {"1w", "set RESET low; wait 1ms; off VDD"},
        {"w1", "wait 1ms; set RESET low; wait FILL-IN; off VDD"},
        {"", "set RESET low; wait FILL-IN; off VDD"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        json_auto_t *result =
            started_from((struct found){"link-mode=3", .power = "Sw0w", .power_off = cases[i][0]});
        expect_file(result, "display-off.seq", "dcs 28; dcs 10");
        expect_file(result, "power-off.seq", cases[i][1]);
    }
}
