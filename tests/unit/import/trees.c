#include "imported.h"

#define ROCKCHIP(bytes) "panel {\npanel-init-sequence = [\n" bytes "\n];\n};"
#define QUALCOMM(bytes) "panel {\nqcom,mdss-dsi-on-command = [\n" bytes "\n];\n};"

Test(rockchip, the_type_picks_the_kind_and_every_byte_is_sent)
{
    expect_import(ROCKCHIP("15 78 02 11 00\n13 00 02 b0 04\n15 0a 04 C1 01 02 03"),
                  "dcs 11 00; wait 120ms; generic B0 04; dcs C1 01 02 03; wait 10ms");
}

Test(rockchip, packets_may_wrap_or_share_a_line)
{
    expect_import(
        ROCKCHIP("39 00 04 B9 // key\n 01 /* old: 07 */ 02\n 03\n05 00 01 11 05 00 01 29"),
        "dcs B9 01 02 03; dcs 11; dcs 29");
    expect_import("panel-init-sequence = [05780111], [05 00 01 29];", "dcs 11; wait 120ms; dcs 29");
}

Test(rockchip, a_decompiled_tree_has_cells)
{
    expect_import("/dts-v1/; / { #address-cells = <0x1>; panel@0 {\n"
                  "panel-init-sequence = <0x5780111 0x39000604 0x10203 0x5000129>; }; };",
                  "t:2: the length 06 *");
    expect_import("/ { #size-cells = <0>; p { panel-init-sequence = <0x5780111 0x390005b9 0x10203 "
                  "0x5000129>; }; };",
                  "dcs 11; wait 120ms; dcs B9 00 01 02 03; dcs 29");
    expect_import("panel-init-sequence = /bits/ 8 <0x05 120 1 0x11>;", "dcs 11; wait 120ms");
}

Test(rockchip, a_wrong_length_is_blamed_where_it_stands)
{
    expect_import(ROCKCHIP("05 00 01 11\n39 00 05 B9 01 02 03\n15 00 02 36 00"),
                  "t:4: the length 05*");
    expect_import(ROCKCHIP("05 00 01 11 05 00 01 00\n39 00 09 B9 01"), "t:4: *past the end*");
    expect_import(ROCKCHIP("39 00 02 B9 01\n02 77\n05 00 01 11"), "t:3: the length 02*");
    expect_import(ROCKCHIP("39 00 02 B9 01\n15\n05 01 01 11\n05 00 01 29"), "t:3: the length 02*");
    /* The byte left over reads as a type, and the stream falls back into step by chance. */
    expect_import(ROCKCHIP("39 00 02 B9 01 15\n05 01 01 11\n05 00 01 29"), "t:3: the length 02*");
    expect_import(ROCKCHIP("39 00 06 B9 01\n05 78 01 11"), "dcs B9 01 05 78 01 11 ! t:3: *line 4*");
}

Test(rockchip, any_slip_of_a_length_is_refused_at_its_line)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 500; round++) {
        g_autoptr(GString) text = g_string_new("panel-init-sequence = [\n");
        int wrong = g_rand_int_range(random, 0, 12);
        for (int row = 0; row < 12; row++) {
            int length = g_rand_int_range(random, 2, 9);
            int slip = g_rand_boolean(random) ? 1 : -1;
            g_string_append_printf(text, "39 00 %02X", length + (row == wrong ? slip : 0));
            while (length--)
                g_string_append_printf(text, " %02X", g_rand_int_range(random, 0, 0x40));
            g_string_append(text, "\n");
        }
        g_string_append(text, "];");
        g_autofree char *outcome = g_strdup_printf("t:%d: the length *", wrong + 2);
        expect_import(text->str, outcome);
    }
}

Test(rockchip, other_packets_are_reported)
{
    expect_import(ROCKCHIP("07 05 01 01\n0A 00 02 11 00\n32 00 00\n05 00 01 29"),
                  "wait 5ms; dcs 29 ! t:3: *compression* ! t:4: *picture* ! t:5: *turn on*");
    expect_import(ROCKCHIP("E0 00 01 00"), "t:3: E0 is no DSI packet type");
    expect_import("p { dsi,lanes = <2>;\npanel-init-sequence = [00 00 01 11]; };",
                  "t:2: 00 is no DSI packet type");
    expect_import(ROCKCHIP("05 78 01 1"), "t:3: '1' is not a byte*");
    expect_import("panel-init-sequence = [\n05 78 01 11\n", "t:1: this '[' is not closed");
}

#define WORDS(about, bytes) "p { " about "\npanel-init-sequence = [\n" bytes "\n]; };"
#define SPI "compatible = \"maker,glass\", \"simple-panel-spi\";"

Test(rockchip, an_spi_table_has_an_entry_for_each_word)
{
    const char *text = WORDS("", "00 00 01 E0\n01 00 01 05\n01 0A 01 39\n00 78 01 11");
    expect_import(text, "dcs E0 05 39; wait 10ms; dcs 11; wait 120ms");
    expect_with((struct import_options){.generic_from = 0xB0}, text, "dcs E0 *");
    expect_import(WORDS(SPI, "00 00 02 01 E0\n01 00 02 05 06"), "dcs 01; dcs E0 05 06");
    expect_import(WORDS(SPI, "00 05 01 E0\n01 01 01 07"), "dcs E0 07; wait 6ms ! t:3: *moved*");
    expect_import(WORDS("rockchip,cmd-type = \"mcu\";", "00 00 01 11"), "dcs 11 ! t:2: *parallel*");
    expect_import("p { " SPI " panel-init-sequence = <0x1e0 0x1020107>; };", "dcs E0 07; wait 2ms");
}

Test(rockchip, an_spi_table_that_is_not_certain_is_refused)
{
    expect_import(WORDS("rockchip,cmd-type = \"spi\";", "00 00 01 11\n00 00 02 F0 00"),
                  "t:4: *16-bit word");
    expect_import(WORDS(SPI, "01 00 01 11"), "t:3: this parameter follows no command");
    expect_import(WORDS(SPI, "05 00 01 11"), "t:3: 05 is neither 00*");
    expect_import(WORDS(SPI, "00 00 01 E0\n01 00 02 05\n01 00 01 06\n00 00 01 29"),
                  "t:4: the length 02*");
}

Test(rockchip, spare_and_exit_tables_are_there_for_the_asking)
{
    const char *text = "&dsi { fragment@0 { __overlay__ {\npanel-exit-sequence = [];\n"
                       "panel-init-sequence-old = [05 00 09 11];\n"
                       "panel-init-sequence-b = [05 00 01 01];\n"
                       "/delete-property/ panel-init-sequence;\n"
                       "panel-init-sequence = [05 00 01 29]; }; }; };";
    expect_import(text, "dcs 29");
    expect_table("panel-init-sequence-b", text, "dcs 01");
    expect_table("off", text, "");
    expect_table("old", text, "t:3: the length 09*");
    expect_table("new", text, "t: it has no table 'new'; choose with --table from: panel-exit-*");
}

Test(qualcomm, the_type_limits_the_payload)
{
    expect_import(QUALCOMM("05 01 00 40 78 00 02 11 00\n23 00 00 00 00 00 02 b0 04"),
                  "dcs 11; wait 120ms; generic B0 04");
    expect_import(QUALCOMM("15 01 00 00 00 00 03 51 0F FF"),
                  "dcs 51 0F ! t:3: *sends 2 of these 3*");
    expect_import(QUALCOMM("05 01 00 00 00 00 02 35 01"), "dcs 35 ! t:3: *sends 1 of these 2*");
    expect_import(QUALCOMM("39 01 00 00 00\n00 04 51 0F FF"), "t:4: the length 04*");
}

Test(qualcomm, only_the_exact_name_is_the_power_on_table)
{
    expect_import("p { qcom,mdss-dsi-on-command-state = \"dsi_lp_mode\";\n"
                  "qcom,mdss-dsi-post-panel-on-command = [05 01 00 00 00 00 01 29];\n"
                  "qcom,mdss-dsi-panel-status-command = [06 01 00 01 05 00 01 0a];\n"
                  "qcom,mdss-dsi-on-command =\n[05 01 00 00 00 00 01 11]; };",
                  "dcs 11 ! t:2: left out: qcom,mdss-dsi-post-panel-on-command, *first frames*");
}

Test(qualcomm, what_is_sent_around_a_table_is_held_or_named)
{
    const char *text = "p { qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 11];\n"
                       "qcom,mdss-dsi-pre-on-command = [05 01 00 00 05 00 01 01];\n"
                       "qcom,mdss-dsi-post-panel-on-command = [];\n"
                       "qcom,cmd-on-commands = [05 01 00 00 00 00 01 13];\n"
                       "qcom,compression-mode = \"dsc\";\n"
                       "qcom,mdss-dsi-post-off-command = [15 01 00 00 00 00 02 4F 01];\n"
                       "qcom,mdss-dsi-off-command = [05 01 00 00 00 00 01 10];\n"
                       "qcom,mdss-dsi-pre-off-command = [05 01 00 00 00 00 01 28]; };\n"
                       "q { qcom,mdss-dsi-pre-on-command = [05 01 00 00 00 00 09 00]; };";
    expect_import(text, "dcs 01; wait 5ms; dcs 11 ! t:4: left out: qcom,cmd-on-commands, *"
                        " ! t:1: left out: the picture parameter set*");
    expect_table("off", text, "dcs 28; dcs 10; dcs 4F 01");
    expect_table("cmd-on", text, "dcs 13");
}

Test(qualcomm, a_neighbour_in_another_branch_is_asked_about)
{
    const char *text = "p { qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 11];\n#ifdef OLD\n"
                       "qcom,mdss-dsi-pre-on-command = [05 01 00 00 00 00 01 01];\n#endif\n};";
    expect_import(text, "t:2: the table depends on OLD*");
    expect_defining("OLD", text, "dcs 01; dcs 11");
}

Test(qualcomm, several_timings_are_listed)
{
    const char *text = "p { timings {\n"
                       "timing@0 { qcom,mdss-dsi-on-command = [15 01 00 00 00 00 02 60 00];\n"
                       "           qcom,mdss-dsi-off-command = [05 01 00 00 00 00 01 28]; };\n"
                       "t1: timing@1{ qcom,mdss-dsi-on-command = [15 01 00 00 00 00 02 60 01]; };\n"
                       "}; };";
    expect_import(text, "t: 2 tables fit; choose with --table from: "
                        "timing@0/qcom,mdss-dsi-on-command, timing@1/qcom,mdss-dsi-on-command");
    expect_table("timing@1", text, "dcs 60 01");
    expect_table("timing@0/qcom,mdss-dsi-on-command", text, "dcs 60 00");
}

#define UNISOC(about, bytes) "p { " about "\nsprd,initial-command = [\n" bytes "\n]; };"

Test(unisoc, the_node_and_not_the_type_decides_what_is_dcs)
{
    expect_import(UNISOC("sprd,use-dcs-write;", "23 00 00 02 B0 04\n13 78 00 02 11 00"),
                  "dcs B0 04; dcs 11 00; wait 120ms");
    expect_import(UNISOC("", "13 00 00 01 11"), "generic 11");
    const char *mixed = UNISOC("", "39 00 00 02 B0 04\n13 00 00 01 11");
    expect_import(mixed, "dcs B0 04; generic 11 ! t:2: without sprd,use-dcs-write*");
    expect_with((struct import_options){.generic_from = 1}, mixed,
                "generic B0 04; generic 11 ! t:2: without*");
}

Test(unisoc, its_lengths_have_two_bytes_and_sleep_in_is_the_power_off_table)
{
    expect_import(UNISOC("", "29 00 00 03 B0 04\n13 00 00 01 11"), "t:3: the length 03*");
    expect_import(UNISOC("", "29 00 01 02 B0 04"), "t:3: the length 102*past the end*");
    const char *text = "p { sprd,sleep-out-command = [13 00 00 01 11];\n"
                       "sprd,sleep-in-command = [13 00 00 01 10];\n"
                       "sprd,initial-command = <0x29010004 0xb0010203>; };";
    expect_import(text, "generic B0 01 02 03; wait 1ms");
    expect_table("off", text, "generic 10");
    expect_table("sleep-out", text, "generic 11");
}

Test(trees, a_panel_is_chosen_by_any_of_its_names)
{
    const char *text =
        "lcd_1 { model_name = \"STINT\"; dsi_init_on = <5 1 1 0xff 0>; };\n"
        "lcd_10 { dsi_init_on = <5 1 2 0xff 0>; };\n"
        "own: p { compatible = \"maker,glass\", \"simple-panel-dsi\";\n"
        "panel-exit-sequence = [05 00 01 10]; panel-init-sequence = [05 00 01 03]; };\n"
        "q { qcom,mdss-dsi-panel-name = \"a video panel\"; list { timing@0 {\n"
        "qcom,mdss-dsi-on-command = [05 01 00 00 00 00 01 04]; }; }; };";
    expect_table("lcd_1", text, "dcs 01");
    expect_table("stint", text, "dcs 01");
    expect_table("maker,glass", text, "dcs 03");
    expect_table("own", text, "dcs 03");
    expect_table("a video panel", text, "dcs 04");
}

Test(trees, equal_tables_are_not_one_panel)
{
    const char *text = "a { dsi_init_on = <5 1 1 0xff 0>; }; b { dsi_init_on = <5 1 1 0xff 0>; };";
    expect_import(text, "dcs 01");
    expect_with((struct import_options){.panel_name = "new"}, text, "t: 2 tables fit*");
}
