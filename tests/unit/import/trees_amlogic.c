#include "imported.h"

#define NODE(about, cells) "lcd_0 { " about "\ndsi_init_on = <\n" cells "\n>; };\n"
#define AMLOGIC(cells) NODE("", cells)
#define EXTERN(index, type, tables)                                                                \
    "extern_" #index " { index = <" #index ">; type = <" #type ">; " tables " };\n"

Test(amlogic, has_two_kinds_of_wait_and_two_ends)
{
    expect_import(AMLOGIC("0x05 1 0x11\n0xff 120\n0x23 2 0xB0 4\n0xfd 3 200 100 1\n0xff 0xff"),
                  "dcs 11; wait 120ms; generic B0 04; wait 301ms");
    expect_import(AMLOGIC("0x05 1 0x11 0xff 20 0x05 1 0x29\n0xff 0\n0xff 0"),
                  "dcs 11; wait 20ms; dcs 29");
    expect_import(AMLOGIC("0x05 1 0x11\n0xfd 1 300\n0xff 0"),
                  "dcs 11; wait 300ms ! t:4: *waits 44");
    expect_import(AMLOGIC("0x05 1 0x11\n0xff 0\n0x05 1 0x29\n0xff 0"),
                  "dcs 11 ! t:4: the table ends here*");
}

Test(amlogic, may_be_spelled_in_any_way)
{
    const char *const texts[] = {
        "dsi_init_on = <0x39 0x03 0xc1 0x02 0x03 0xfd 0x01 0x14 0xff 0x00>;",
        "dsi_init_on=<0x39 3 0xC1 2 3>,<0xfd 1 (4 * 5)>,<0xff 0>;",
        "dsi_init_on = /bits/ 8 <0x39 3 0xc1 2 3 0xfd 1 20 0xff 0>;",
        "dsi_init_on = [39 03 c1 02 03 fd 01 14 ff 00];",
        "#define WAIT(ms) 0xfd 1 ms\n#define END 0xff 0\n" AMLOGIC("0x39 3 0xc1 2 3 WAIT(20) END"),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        expect_import(texts[i], "dcs C1 02 03; wait 20ms");
    expect_import("c.dsi_init_on = &table[0]; c.init_on = \"x\"; c.dsi_init_off = table;",
                  "t: no*");
}

Test(amlogic, lines_and_checks_are_no_writes)
{
    expect_import(AMLOGIC("0xff 3\n0xf0 3 0 0 10\n0xf0 2 0 1\n0xfd 1 9\n0xfc 2 0x04 3\n"
                          "0x05 1 0x11\n0xf0 3 2 1 30\n0x05 1 0x29\n0xff 0"),
                  "wait 9ms; dcs 11; wait 30ms; dcs 29 ! t:7: left out: a check that register 04*"
                  " ! t:9: left out: GPIO 2 is set to 1");
    expect_import(AMLOGIC("0xf0 1 0\n0xff 0"), "t:3: the length 1 does not fit 0xf0*");
    expect_import(NODE("power_on_step = <3 1 0 0 2 0 0 0 0 1 1 0 0xff 0 0 0>;", "5 1 0x11 0xff 0"),
                  "dcs 11 ! t:1: *extern 1 ! t:1: left out: step 3 of power_on_step, after*");
}

Test(amlogic, a_short_type_limits_the_payload)
{
    expect_import(AMLOGIC("0x05 2 0x11 0\n0x13 2 0xB0 4\n0x15 1 0x29\n0xff 0"),
                  "dcs 11; generic B0; dcs 29 ! t:4: *sends 1 of these 2* ! t:5: *may add 00*");
}

Test(amlogic, the_older_layout_has_the_command_before_the_count)
{
#define OLD "0x39 0xB9 2 1 2\n0xff 0\n0x05 0x11 0\n0xff 9\n0xff 0xff"
    expect_import(NODE("dsi_lane_num = <4>;", OLD), "dcs B9 01 02; dcs 11; wait 9ms");
    expect_import(AMLOGIC(OLD), "dcs B9 01 02; dcs 11; wait 9ms ! t:3: *older layout*");
    expect_import(AMLOGIC("0x05 0x11 0\n0x39 0xB9 3 1 2\n0x05 0x29 0\n0xff 0xff"),
                  "t:4: the length 3 *leaves out the command byte");
    /* Both layouts fit this one. */
    expect_import(NODE("dsi_lane_num = <4>;", "0x15 2 1 7 0xff 0xff"), "dcs 02 07");
    expect_import(AMLOGIC("0x15 2 1 7 0xff 0xff"), "dcs 01 07");
}

Test(amlogic, a_wrong_length_is_blamed_where_it_stands)
{
    expect_import(AMLOGIC("0x05 1 0x11\n0x05 1 0x29"), "t:4: *no 0xff mark*");
    expect_import(AMLOGIC("0x39 4 0xB0 1\n0xff 0"), "t:3: the length 4 *");
    expect_import(AMLOGIC("0x39 2 0xB0 1 0xff 0\n0x05 1 0x29\n0xff 0"), "t:3: the length 2 *end*");
    expect_import(AMLOGIC("0x39 2 0xB0 1 0xff 7\n0xff 0"), "dcs B0 01; wait 7ms ! t:3: *a wait");
    expect_import(AMLOGIC("0x39 5 0xB0 1\n0xfd 1 9\n0xff 0"), "dcs B0 01 FD 01 09 ! t:3: *line 4*");
    expect_import(AMLOGIC("0x39 2 0xB0 0x100\n0xff 0"), "t:3: 256 does not fit in a byte");
    expect_import("dsi_init_on = <5 1 0x11 0x39 3 0xb0 1 5 1 0x29 0xff 0>;", "t:1: the length 3 *");
}

Test(amlogic, no_slip_of_a_length_passes_in_silence)
{
    static const int likely[] = {0x00, 0x01, 0x02, 0x03, 0x05, 0x15, 0x39, 0xF0, 0xFD, 0xFF};
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    for (int round = 0; round < 1000; round++) {
        g_autoptr(GString) text = g_string_new("dsi_init_on = <\n");
        int wrong = g_rand_int_range(random, 0, 6);
        int slip = g_rand_int_range(random, 1, 3) * (g_rand_boolean(random) ? 1 : -1);
        for (int row = 0; row < 6; row++) {
            int length = g_rand_int_range(random, 3, 7);
            g_string_append_printf(text, "0x39 %d", length + (row == wrong ? slip : 0));
            while (length--)
                g_string_append_printf(text, " %d",
                                       likely[g_rand_int_range(random, 0, G_N_ELEMENTS(likely))]);
            g_string_append(text, "\n");
        }
        g_string_append(text, "0xff 0>;");
        g_autofree char *outcome = imported(text->str, (struct import_options){0});
        g_autofree char *line = g_strdup_printf("t:%d: ", wrong + 2);
        cr_expect(strstr(outcome, line), "%s\n%s", text->str, outcome);
    }
}

Test(amlogic, an_extern_nodes_table_is_a_part_of_its_panels)
{
#define TABLES "init_on = <5 1 0x11 0xff 0>; init_off = <5 1 0x28 0xff 0>;"
#define USER(index, cells)                                                                         \
    NODE("extern_init = <" #index ">; dsi_init_off = <0xfd 1 4 0xff 0>;", cells)
    const char *text =
        USER(2, "0xfd 1 3 0xff 0") EXTERN(1, 2, "init_on = <5 1 1 0xff 0>;") EXTERN(2, 2, TABLES);
    expect_import(text, "wait 3ms; dcs 11");
    expect_table("off", text, "dcs 28; wait 4ms ! t:6: older kernels send this table after*");
    expect_table("extern_1", text, "t: it has no table 'extern_1'*");
    expect_import(USER(2, "5 1 1 0xff 0") EXTERN(2, 2, TABLES),
                  "dcs 01; dcs 11 ! t:5: older kernels send this table before dsi_init_on");
    expect_import(USER(0xff, "5 1 1 0xff 0") EXTERN(2, 2, TABLES), "dcs 01");
    expect_import(USER(2, "0xff 0") EXTERN(2, 2, TABLES) "bl_extern {" EXTERN(2, 2, "") "};",
                  "dcs 11");
    expect_import(EXTERN(2, 2, TABLES), "dcs 11");
    expect_import(EXTERN(2, 0, TABLES), "t:1: *I2C or SPI*");
}

Test(amlogic, commands_that_are_elsewhere_are_missed)
{
    expect_import(USER(2, "0xfd 1 3 0xff 0"), "t:1: the commands are in the driver or*");
    expect_import(USER(2, "0xff 0") EXTERN(2, 2, TABLES) EXTERN(2, 2, TABLES), "t:1: *no single*");
    expect_import(USER(2, "5 1 1 0xff 0") EXTERN(2, 2, ""), "dcs 01 ! t:1: further commands*");
    expect_import(NODE("lcd_extern_init = <1>;", "0xff 0xff"), "t:1: the commands are in*");
}

Test(amlogic, each_node_is_a_panel)
{
    const char *text =
        "lcd { " AMLOGIC("5 1 0x11 0xff 0") "lcd_1 { dsi_init_on = <5 1 1 0xff 0>; }; };";
    expect_import(text, "t: 2 tables fit; *lcd_0/dsi_init_on, lcd_1/dsi_init_on");
    expect_table("lcd_1", text, "dcs 01");
}
