#include "imported.h"

#define MEDIATEK(rows) "static struct LCM_setting_table init_setting[] = {\n" rows "\n};"
#define ESP(rows) "static const x_lcd_init_cmd_t cmds[] = {\n" rows "\n};\n"

Test(mediatek, flags_go_by_their_names)
{
    expect_import(
        "#define REGFLAG_DELAY (0XAB)\n#define REGFLAG_END_OF_TABLE 0x00\n" MEDIATEK(
            "{0x11,0,{0x00}},{(REGFLAG_DELAY),120,{}},{REGFLAG_DELAY,0,{}},"
            "{REGFLAG_UDELAY,200,{0}},{REGFLAG_DELAY,1,{}},{REGFLAG_END_OF_TABLE,0x00,{}}"),
        "dcs 11; wait 120ms; wait 200us; wait 1ms");
    expect_import(MEDIATEK("{REGFLAG_DELAY,5,{}},{0x11,0,{}},\n{REGFLAG_END_OF_TABLE,0,{}},\n"
                           "{0x29,0,{}}"),
                  "wait 5ms; dcs 11 ! t:4: left out, as the driver stops*");
    expect_import(MEDIATEK("{REGFLAG_RESET_LOW,0,{}},{0x11,0,{}}"), "dcs 11 ! t:2: *RESET_LOW");
}

Test(mediatek, what_the_phone_gets_wrong_is_kept_with_a_warning)
{
    expect_import("#define REGFLAG_DELAY 0xAA\n" MEDIATEK("{0xAA,1,{0x05}}"),
                  "dcs AA 05 ! t:3: *equals REGFLAG_DELAY*");
    expect_import(MEDIATEK("{0x11,0,{}},{REGFLAG_DELAY,300,{}}"),
                  "dcs 11; wait 300ms ! t:2: *wraps 300 to 44*");
}

Test(mediatek, vendor_commands_are_dcs_unless_asked)
{
    const char *text = MEDIATEK("{0xAF,1,{1}},\n{0xB0,1,{2}}");
    expect_import(text, "dcs AF 01; dcs B0 02 ! t:3: *--generic-from B0*");
    expect_with((struct import_options){.generic_from = 0xB0}, text, "dcs AF 01; generic B0 02");
}

Test(mediatek, a_time_in_the_data_needs_allwinners_flag_in_the_count)
{
    const char *refusal = "t:2: this wait has its time in the data; *need REGFLAG_DELAY there";
    expect_import(MEDIATEK("{0x11,0,{}},{REGFLAG_DELAY,0,{120}}"), refusal);
    expect_import(MEDIATEK("{0x11,0,{}},{REGFLAG_DELAY,1,{120}}"), refusal);
    expect_import(MEDIATEK("{0xE0,1,{0}},{REGFLAG_DELAY,REGFLAG_DELAY,{120}}"),
                  "dcs E0 00; wait 120ms");
    expect_import(MEDIATEK("{0xE0,1,{0}},{0,REGFLAG_DELAY,{120}}"), "dcs E0 00; wait 120ms");
}

Test(mediatek, counts_are_checked)
{
    expect_import(MEDIATEK("{0x35,1,0x00},{0x36,01,{0X0a,},},{0x2A,0x02,{1,\n// 3,\n2}},"
                           "{0x21,010,{1,2,3,4,5,6,7,8,9,0}},{0x22,08,{1,2,3,4,5,6,7,8}}"),
                  "dcs 35 00; dcs 36 0A; dcs 2A 01 02; dcs 21 *; dcs 22 * 08");
    expect_import(MEDIATEK("{0x11,0,{}},\n{0x2A,\n3,\n{1,2}}"),
                  "t:4: the count is 3, but 2 bytes*");
    expect_import(MEDIATEK("{0x2A,1,{1,2}}"), "t:2: the count is 1, but 2 bytes follow*");
    expect_import(MEDIATEK("{0x29,0,{1}}"), "t:2: the count is 0, but 1 byte follows*");
    expect_import(MEDIATEK("{0x29,1,{}}"), "t:2: the count is 1, but 0 bytes*");
}

Test(mediatek, what_is_not_a_byte_is_refused)
{
    expect_import(MEDIATEK("{0x51,1,{\nLEVEL}}"), "t:3: 'LEVEL' has no constant value*");
    expect_import(MEDIATEK("{0x51,1,{0x100}}"), "t:2: 256 does not fit in a byte");
    expect_import(MEDIATEK("{0x51,1,{0x10 0x20}}"), "t:2: '0x20' *comma missing?");
    expect_import(MEDIATEK("{0x51,1,{0x1O}}"), "t:2: '0x1O' is not a whole number");
    expect_import(MEDIATEK("{0x51,1,{011}}"), "t:2: '011' could be octal*");
    expect_import(MEDIATEK("{0x51,2,{1,,2}}"), "t:2: ',' stands where a value should");
    expect_import(MEDIATEK("{0x11,0,{}},\n0x29,0,{}"), "t:3: *not a whole row");
    expect_import("struct LCM_setting_table init[] = {\n{0x11,0,{}},", "t:1: *not closed*");
}

Test(mediatek, bare_rows_and_version_3)
{
    expect_import("HBP:34 分辨率：720 (HD\n{0x11,0,{}},\n{REGFLAG_DELAY,120,{}},\n{0x29,1,{0x00}}",
                  "dcs 11; wait 120ms; dcs 29 00");
    expect_import("Initial code (rev B)\n{0x11,0,{}}", "dcs 11");
    expect_import("struct a { int b; };\nstruct c d = {1, {2}, 1};\nregw(0x11);", "dcs 11");
    expect_import("static LCM_setting_table_V3 lcm_initialization_setting[] = {\n"
                  "{0x29,0xB0,1,{4}},{REGFLAG_ESCAPE_ID,REGFLAG_DELAY_MS_V3,10,{}},"
                  "{0x39,0xB1,2,{1,2}},{0x05,0x11,0,{}}};",
                  "generic B0 04; wait 10ms; dcs B1 01 02; dcs 11");
}

#define NAMED(name, rows) "static struct LCM_setting_table " name "[] = {" rows "};\n"

Test(mediatek, the_power_on_table_is_found_by_its_name)
{
    const char *others = NAMED("lcm_sleep_out_setting", "{0x11,5,{}}")
        NAMED("lcm_deep_sleep_mode_in_setting", "{0x10,0,{}}")
            NAMED("lcm_set_window", "{0x2A,1,{x}}");
    g_autofree char *one = g_strconcat(others, NAMED("init_setting_vdo", "{0x01,0,{}}"), NULL);
    g_autofree char *two = g_strconcat(one, NAMED("init_setting_cmd", "{0x02,0,{}}"), NULL);
    expect_import(others, "t: no table is named like a power-on table; choose *lcm_set_window");
    expect_import(one, "dcs 01");
    expect_table("off", one, "dcs 10");
    expect_import(two, "t: 2 tables fit; *: init_setting_vdo, init_setting_cmd");
    expect_table("init_setting_cmd", two, "dcs 02");
}

Test(esp_idf, rows_with_names_fillers_and_an_end)
{
    expect_import("#define PAGE 0xE0\n" ESP("{LCD_CMD_SLPOUT, NULL, 0, 120},"
                                            "{PAGE, (uint8_t[]){0x00}, 1, 0},"
                                            "{LCD_CMD_DISPON, (uint8_t []){0x00}, 0, 0},"
                                            "{0, (uint8_t []){0}, 0xff, 0}"),
                  "dcs 11; wait 120ms; dcs E0 00; dcs 29");
    expect_import(ESP("{0xC8, (uint8_t []){1,\n2}, 3, 0}"), "t:3: the count is 3, but 2 bytes*");
}

Test(esp_idf, older_rows_keep_their_wait_in_the_code)
{
#define OLD ESP("{0x36, {0x48}, 1},\n{0x11, {0}, 0x80},\n{0x29, {1}, 0x80 | 1},{0, {0}, 0xff}")
    expect_import(OLD, "dcs 36 48; dcs 11; dcs 29 01 ! t:3: a wait is missing* ! t:4: *");
    expect_defining("WAIT_MS=50", OLD, "dcs 36 48; dcs 11; wait 50ms; dcs 29 01; wait 50ms");
#define SENDER(ticks)                                                                              \
    "typedef struct { u8 cmd, data[16], size; } x_lcd_init_cmd_t;\n" OLD                           \
    "void lcd_init() { for (int i = 0; cmds[i].size != 0xff; i++) { writecommand(cmds[i].cmd);\n"  \
    "for (int k = 0; k < (cmds[i].size & 0x1F); k++) writedata(cmds[i].data[k]);\n"                \
    "if (cmds[i].size & 0x80) vTaskDelay(" ticks "); } }"
    expect_import(SENDER("100 / portTICK_RATE_MS"),
                  "dcs 36 48; dcs 11; wait 100ms; dcs 29 01; wait 100ms");
    expect_import(SENDER("10"), "* ! t:4: a wait is missing* ! t:2: this is only the array*ticks*");
}
