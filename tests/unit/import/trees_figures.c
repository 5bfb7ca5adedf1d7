/* What a panel folder takes from a device tree. */
#include "started.h"

#define TABLE "panel-init-sequence = [05 00 01 11];"
#define AMLOGIC_TABLE "dsi_init_on = <5 1 0x11 0xff 0>;"
#define UNISOC_TABLE "sprd,initial-command = [13 00 00 01 11];"
#define QUALCOMM_TABLE "qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 11];"

static void expect_figures(const char *text, const char *pattern)
{
    json_auto_t *result = started(text, NULL);
    expect_panel(result, pattern);
}

static void expect_power_on(const char *text, const char *pattern)
{
    json_auto_t *result = started(text, NULL);
    g_autofree char *steps = steps_in(file_in(result, "power-on.seq"));
    cr_expect(g_pattern_match_simple(pattern, steps), "%s\n%s", text, steps);
}

Test(tree_figures, amlogic_gives_totals_and_its_oldest_back_porch_includes_the_sync)
{
    const char *timing =
        "*'clock':'43.2MHz','bits':24,*"
        "'horizontal':{'active':600,'sync':12,'back':48,'front':60*"
        "'vertical':{'active':960,'sync':3,'back':14,'front':23,'polarity':'positive'}*"
        "'lanes':3,'rate':'380Mbit/s'*";
    expect_figures("lcd_0 { basic_setting = <600 960 720 1000 8 90 154>;"
                   "lcd_timing = <12 48 0 3 14 1>; clk_attr = <0 0 1 43200000>;"
                   "mipi_attr = <3 380 0 1 0 2 1 0>;" AMLOGIC_TABLE "};",
                   timing);
    expect_figures("p { resolution = <600 960>; period = <720 1000>; lcd_bits_option = <8 0>;"
                   "hsync_width_backporch = <12 60>; vsync_width_backporch = <3 17>;"
                   "pol_hsync_vsync = <0 1>; clock_hz_pol = <60 0>; dsi_lane_num = <3>;"
                   "dsi_bit_rate_max = <380>; dsi_init_on = <5 0x11 0 0xff 0xff>; };",
                   timing);
}

Test(tree_figures, each_family_has_its_way_to_name_the_mode)
{
    const char *const cases[][2] = {
        {"mipi_attr = <4 0 0 1 0 0 1 0>;" AMLOGIC_TABLE, "sync-pulse"},
        {"mipi_attr = <4 0 0 1 1 2 1 0>;" AMLOGIC_TABLE, "command"},
        {"sprd,dsi-work-mode = <0>;" UNISOC_TABLE, "command"},
        {"sprd,dsi-work-mode = <0x01>;" UNISOC_TABLE, "burst"},
        {"sprd,dsi-work-mode = <2>;" UNISOC_TABLE, "sync-pulse"},
        {"sprd,dsi-work-mode = <3>;" UNISOC_TABLE, "sync-event"},
        {"sprd,dsi-work-mode = <4>;" UNISOC_TABLE, "FILL-IN"},
        {"qcom,mdss-dsi-traffic-mode = \"burst_mode\";" QUALCOMM_TABLE, "burst"},
        {"qcom,mdss-dsi-panel-type = \"dsi_cmd_mode\"; qcom,mdss-dsi-traffic-mode = \"burst_mode\";"
         "timings { timing@0 {" QUALCOMM_TABLE "}; };",
         "command"},
        {"dsi,flags = <(MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST)>;" TABLE, "burst"},
        {"dsi,flags = <MIPI_DSI_MODE_LPM>;" TABLE, "command"},
        {"dsi,flags = <0xa05>;" TABLE, "sync-pulse"},
        {"dsi,flags = <(MIPI_DSI_MODE_LPM | OWN_FLAGS)>;" TABLE, "FILL-IN"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strdup_printf("p { %s };", cases[i][0]);
        g_autofree char *pattern = g_strdup_printf("*'mode':'%s'*", cases[i][1]);
        expect_figures(text, pattern);
    }
}

Test(tree_figures, unisoc_gives_its_link_and_its_reset)
{
    const char *text = "p { sprd,dsi-lane-number = <2>; sprd,phy-bit-clock = <455000>;"
                       "sprd,dsi-work-mode = <1>; sprd,dsi-color-format = \"rgb666_packed\";"
                       "sprd,reset-on-sequence = <1 4>, <0 9>, <1 33>;" UNISOC_TABLE
                       "display-timings { t { hactive = <480>; }; }; };";
    expect_figures(text, "*'bits':18,*'active':480*'lanes':2,'rate':'455Mbit/s'*");
    expect_power_on(
        text, "*set RESET high; wait 4ms; set RESET low; wait 9ms; set RESET high; wait 33ms");
}

Test(tree_figures, amlogics_reset_is_the_line_that_rises_last)
{
    expect_power_on(
        "p { power_on_step = <0 1 0 60 0 0 0 5 0 0 1 20 2 0 0 0 0xff 0 0 0>;" AMLOGIC_TABLE "};",
        "*on VDD; wait 60ms; set RESET low; wait 5ms; set RESET high; wait 20ms");
    expect_power_on(
        "p { power_on_step = <0 1 0 0 0 1 1 60 2 0 0 0>;"
        "dsi_init_on = <0xff 2 0xf0 3 4 0 5 0xf0 3 4 1 20 0xfd 1 7 5 1 0x11 0xff 0>; };",
        "*wait 60ms; wait 2ms; set RESET low; wait 5ms; set RESET high; wait 20ms");
    expect_power_on("p { power_on_step = <0 0 0 60 4 0 0 5 4 0 1 20 2 0 0 0>;" AMLOGIC_TABLE "};",
                    "*on VDD; wait 60ms; set RESET low; wait 5ms; set RESET high; wait 20ms");
    expect_power_on("p { power_on_step = <0 1 1 60 2 0 0 0>;" AMLOGIC_TABLE "};", "*FILL-IN");
}

Test(tree_figures, allwinners_delays_mean_other_things_than_rockchips)
{
#define ALLWINNER(more)                                                                            \
    "p { compatible = \"allwinner,panel-dsi\"; power-delay-ms = <3>; enable-delay-ms = <50>;"      \
    "reset-delay-ms = <8>; reset-num = <1>;" more TABLE "};"
    expect_power_on(ALLWINNER(""),
                    "*on VDD; wait 3ms; set RESET low; wait 8ms; set RESET high; wait 8ms");
    expect_power_on(ALLWINNER("enable0-gpios = <&pio PD 1 0>; reset-on-sequence = <0 2 1 90>;"),
                    "*wait 3ms;*wait 50ms; set RESET low; wait 2ms; set RESET high; wait 90ms");
    json_auto_t *result = started(ALLWINNER(""), NULL);
    cr_expect_str_eq(text_at(result, "family"), "allwinner");
    expect_file(result, "display-on.seq", "video on");
}

Test(tree_figures, the_native_timing_and_later_changes_hold)
{
#define TIMINGS(native)                                                                            \
    "l: p {" TABLE "dsi,lanes = <4>; display-timings {" native "a: t0 { hactive = <100>; };"       \
    "b: t1 { hactive = <150 200 250>; phandle = <7>; }; }; };"
    expect_figures(TIMINGS(""), "*'horizontal':{'active':100,*'lanes':4*");
    expect_figures(TIMINGS("native-mode = <&b>;"), "*'horizontal':{'active':200,*");
    expect_figures(TIMINGS("native-mode = <0x07>;"), "*'horizontal':{'active':200,*");
    expect_figures(TIMINGS("") "&l { dsi,lanes = <2>; }; &a { hactive = <300>; };",
                   "*'horizontal':{'active':300,*'lanes':2*");
    expect_figures("&panel {" TABLE "}; &timing { hactive = <400>; };", "*'active':400,*");
    expect_figures(TIMINGS("") "\n#ifdef X\n&l { dsi,lanes = <2>; };\n#endif\n",
                   "*'lanes':'FILL-IN'*");
}

Test(tree_figures, a_node_without_a_table_says_so)
{
    expect_import("&lcd0 { lcd_driver_name = \"stint\";\nlcd_x = <800>; };",
                  "t:2: this panel's init table is in the C file of its driver, stint; --into *");
    expect_import("p { compatible = \"simple-panel\"; };", "t:1: this node has no init table; *");
    expect_import("lcd_x = <800>;\nregw(0x11);", "dcs 11");
}
