/* Arduino's libraries, whose lists look alike and mean different things. */
#include "started.h"

#define TFT_ESPI " ! t:*: TFT_eSPI resets the panel before this*"
#define LOVYANGFX " ! t:*: LovyanGFX goes on to send 20 or 21, 3A *"
#define ONLY_ARRAY " ! t:*: this is only the array*"
#define WRONG_COUNT ": the rows do not end where the list does*"
#define OPERATIONS(list) "const uint8_t x_init_operations[] = {\n" list "};"
#define LISTS(list)                                                                                \
    "const uint8_t *getInitCommands(uint8_t n) const override {\n"                                 \
    "  static constexpr uint8_t list0[] = {" list "};\n"                                           \
    "  return n ? nullptr : list0; }\n"

Test(arduino, standard_names_need_no_header)
{
    expect_import("writecommand(XY1_SLPOUT); writecommand(XY1_MADCTL);"
                  "writedata(XY1_MADCTL_MX | XY1_MADCTL_BGR);",
                  "dcs 11; dcs 36 48");
    expect_import("enum { XY1_SLPOUT = 0x12 }; writecommand(XY1_SLPOUT);", "dcs 12");
}

Test(arduino, a_name_that_only_ends_like_a_standard_one_is_refused)
{
    expect_import("writecommand(0x11); delay(DELAY_AFTER_SLPOUT);", "t:1: 'DELAY_AFTER_SLPOUT' *");
    expect_import("writecommand(XY1_RDD_MADCTL);", "t:1: 'XY1_RDD_MADCTL' has no *");
    expect_import("writecommand(XY1_GAMMASET);", "t:1: 'XY1_GAMMASET' has no *");
}

Test(arduino, a_missing_header_is_advised)
{
    expect_import("const uint8_t cmds[] = {1,\n XY1_PWCTR1, TFT_INIT_DELAY, 5};",
                  "t:2: 'XY1_PWCTR1' has no *beside the file, or join the two with cat");
    expect_import("void Arduino_XY1::tftInit() {\n"
                  "  _bus->batchOperation(xy1_init_operations, sizeof(xy1_init_operations)); }",
                  "t:2: 'xy1_init_operations' has no *join the two with cat");
}

Test(arduino, a_counted_list_waits_and_255_is_500)
{
    expect_import("{ static const uint8_t PROGMEM a[] = {2, 0x11, TFT_INIT_DELAY, 255,\n"
                  "0xB1, 1 + TFT_INIT_DELAY, 7, 10}; commandList(a); writecommand(0x29); }",
                  "dcs 11; wait 500ms; dcs B1 07; wait 10ms; dcs 29" TFT_ESPI);
    expect_import("const uint8_t Xcmd[] = {1, 0x11, ST_CMD_DELAY, 9};",
                  "dcs 11; wait 9ms" ONLY_ARRAY);
}

Test(arduino, a_wrong_count_is_refused_at_its_line)
{
    expect_import("const uint8_t cmds[] = {\n3,\n0x11, ST_CMD_DELAY, 5,\n0x29, 0};",
                  "t:2" WRONG_COUNT);
    expect_import("const uint8_t cmds[] = {\n1,\n0x11, ST_CMD_DELAY, 5,\n0x29, 0};",
                  "t:2" WRONG_COUNT);
    expect_import(LISTS("\n0xB0, 1, 2,\n0xB1, 1, 5, 6,\n0xB2, 9, 1,2,3,4,5,6,7,8,9,\n0xFF, 0xFF"),
                  "t:4" WRONG_COUNT);
    expect_import(LISTS("\n0x11, 0,\n0x29, 0"), "t:4: this list does not end in 0xFF, 0xFF");
}

Test(arduino, counts_that_are_wrong_and_add_up_get_a_warning)
{
    expect_import(LISTS("\n0xB1, 1, 5, 6, 0,\n0x11, 0,\n0x29, 0,\n0xFF, 0xFF"),
                  "dcs B1 05; dcs 06; dcs 11; dcs 29 ! t:3: this row ends in the middle*");
}

Test(arduino, rows_that_share_one_line_are_no_sign_of_a_wrong_count)
{
    expect_import(LISTS("0x11, 0, 0xB1, 1, 5, 0x29, 0, 0xFF, 0xFF"),
                  "dcs 11; dcs B1 05; dcs 29 ! t:?: LovyanGFX goes on *");
}

Test(arduino, a_sketchs_writes_are_not_the_librarys_table)
{
#define SKETCH " ! t:*: these are only the sketch's own writes*"
    expect_import("Arduino_GFX *gfx = new Arduino_XY1(bus);\n"
                  "void regs_init() { bus->writeC8D8(0xB1, 7); }\n"
                  "void setup() { gfx->begin(); regs_init(); }",
                  "dcs B1 07" SKETCH);
    expect_import("TFT_eSPI tft; void setup() { tft.writecommand(0x21); }", "dcs 21" SKETCH);
    expect_import("Adafruit_ST7789 tft; void setup() { tft.sendCommand(0x21); }", "dcs 21" SKETCH);
    expect_import("Adafruit_Sensor s; void setup() { writecommand(0x21); }", "dcs 21");
}

Test(arduino, a_bare_initcmd_needs_evidence_for_its_waits)
{
    const char *unnamed = "const uint8_t initcmd[] = {0xB1, 1, 7,\n0x11, 0x80,\n0x00};";
    expect_import(unnamed, "t:2: bit 0x80 of this count asks for a wait*");
    expect_defining("WAIT_MS=120", unnamed, "dcs B1 07; dcs 11; wait 120ms" ONLY_ARRAY);
    expect_import("const uint8_t initcmd[] = {ILI9341_SLPOUT, 0x80, 0x00};",
                  "dcs 11; wait 150ms ! t:1: the waits are taken as 150 ms*");
    expect_import("const uint8_t initcmd[] = {0xB1, 1, 7, 0x00};", "dcs B1 07" ONLY_ARRAY);
    expect_import("const uint8_t initcmd[] = {0xB1, 2, 7, 0x00};", "t:1" WRONG_COUNT);
}

Test(arduino, a_drivers_own_loop_decides_what_its_list_means)
{
    expect_defining("_rst=-1",
                    "const uint8_t initcmd[] = {0x11, 0x80 + 4, 0};\n"
                    "void Adafruit_XY1::begin(uint32_t freq) { initSPI(freq);\n"
                    "  for (const uint8_t *p = initcmd; pgm_read_byte(p); p += 2)\n"
                    "    sendCommand(p[0]), delay((p[1] & 0x7F) * 5); }",
                    "dcs 11; wait 20ms");
}

Test(arduino, what_the_sketch_decides_is_said_and_can_be_set)
{
    const char *driver =
        "Adafruit_XY1::Adafruit_XY1(int t) : Adafruit_SPITFT(1), displayType(t) {}\n"
        "void Adafruit_XY1::begin() { sendCommand(displayType == 0xB ? 1 : 2); }";
    expect_import(driver, "dcs 02 ! t:2: displayType is taken as 13*");
    expect_defining("displayType=0xB", driver, "dcs 01");
}

Test(arduino, operations_go_by_name_and_are_checked)
{
    expect_import(OPERATIONS("BEGIN_WRITE, WRITE_C8_BYTES, 0xB0, 2, 1, 2, WRITE_DATA_16, 3, 4,"
                             "DELAY, 255, WRITE_COMMAND_BYTES, 2, 0x11, 0x29, END_WRITE"),
                  "dcs B0 01 02 03 04; wait 255ms; dcs 11; dcs 29" ONLY_ARRAY);
    expect_import("enum { DELAY, WRITE_C8_D8 };" OPERATIONS("WRITE_C8_D8, 0xB0, 1, DELAY, 5"),
                  "dcs B0 01; wait 5ms" ONLY_ARRAY);
    expect_import(OPERATIONS("WRITE_COMMAND_8, 0xB0,\nWRITE_BYTES, 3, 1, 2,\nEND_WRITE"),
                  "t:3: this operation has fewer bytes*");
    expect_import(OPERATIONS("WRITE_C8_D8, 0xB0, 1, 2,\nEND_WRITE"),
                  "t:2: this operation has more*");
    expect_import(OPERATIONS("1, 0x11, 12, 120"), "t:2: this is not the name of an operation*");
    expect_import(OPERATIONS("WRITE_COMMAND_16, 0x00, 0x11"), "t:2: this has a 16-bit address*");
}

Test(arduino, a_constant_is_its_own_classs_or_a_bases)
{
    const char *panels =
        "struct A { static constexpr uint8_t CMD_X = 0xB1; };\n"
        "struct B : public A { static constexpr uint8_t CMD_X = 0xB2;" LISTS(
            "CMD_X, 0, 0xFF, 0xFF") "};\n"
                                    "struct C : public A {" LISTS(
                                        "CMD_X, 0, 0xFF, 1, 0xFF, 0xFF, 0xFF") "};\n";
    expect_import(panels, "t: 2 tables fit; choose with --table from: B, C");
    expect_table("B", panels, "dcs B2" LOVYANGFX);
    expect_table("C", panels, "dcs B1; dcs FF FF" LOVYANGFX);
}

Test(arduino, lovyangfxs_second_argument_is_a_length)
{
    expect_import("struct A : Panel_LCD {" LISTS(
                      "0x11, 0, 0xFF, 0xFF") "void writeData(uint32_t data, uint8_t length) { "
                                             "shift(data, length); }\n"
                                             "bool init(bool reset) { Panel_LCD::init(reset);\n"
                                             "  writeCommand(0xB0, 1); writeData(0x0201, 2); "
                                             "_bus->writeData(3, 8); } };",
                  "dcs 11; dcs B0 01 02 03" LOVYANGFX);
    expect_import("_bus->writeCommand(0x11, 8);",
                  "t:1: the file does not show what writeCommand *");
}

Test(arduino, a_sketch_gives_an_rgb_panels_timing)
{
    json_auto_t *result = started(
        OPERATIONS("WRITE_COMMAND_8, 0x11") "\n"
                                            "Arduino_ESP32RGBPanel *rgb = new "
                                            "Arduino_ESP32RGBPanel(1, 2, 3, 4, 5, 6, 7, 8, 9, 10,\n"
                                            "  11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 1, 10, 8, "
                                            "50, 1, 12, 4, 20, 0, 12000000);\n"
                                            "Arduino_RGB_Display *gfx = new "
                                            "Arduino_RGB_Display(400, 600, rgb, 0, true, bus, -1,\n"
                                            "  x_init_operations, sizeof(x_init_operations));",
        NULL);
    expect_panel(result, "*'interface':'rgb'*'12MHz'*'active':400,'sync':8,'back':50,'front':10*"
                         "'active':600,'sync':4,'back':20,'front':12*");
    expect_panel(result, "*'spi-3wire'*");
}

Test(arduino, a_driver_gives_its_size_and_its_power_off)
{
    json_auto_t *result =
        started("#define XY1_TFTWIDTH 96\n#define XY1_TFTHEIGHT 200\n"
                "void Arduino_XY1::displayOff() { _bus->sendCommand(XY1_SLPIN); delay(70); }\n"
                "void Arduino_XY1::tftInit() { _bus->sendCommand(XY1_SLPOUT); }",
                NULL);
    expect_panel(result, "*'size':[96,200]*");
    expect_file(result, "display-off.seq", "dcs 10; wait 70ms");
}

Test(arduino, an_init_that_is_only_declared_gets_a_warning)
{
    expect_import(
        "struct A : Panel_LCD { bool init(bool) override;" LISTS("0x11, 0, 0xFF, 0xFF") "};",
        "dcs 11 ! t:1: this class has an init of its own*");
}

Test(arduino, a_dsi_row_with_a_wrong_count_is_refused)
{
    expect_import("const lcd_init_cmd_t x_init_operations[] = {\n{0xB0, (uint8_t[]){1, 2}, 1, 0}};",
                  "t:2: the count is 1, but 2 bytes follow*");
}

/* A list comes back as it was written, and without its last byte it is refused. */
Test(arduino, random_counted_lists)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    for (int round = 0; round < 20; round++) {
        int rows = g_rand_int_range(random, 1, 6);
        g_autoptr(GString) text = g_string_new(NULL);
        g_autoptr(GString) steps = g_string_new(NULL);
        g_string_printf(text, "const uint8_t cmds[] = {%d", rows);
        for (int row = 0; row < rows; row++) {
            int count = g_rand_int_range(random, 0, 5);
            int ms = g_rand_int_range(random, 1, 255);
            g_string_append_printf(text, ",\n%d, ST_CMD_DELAY + %d", 0xB0 + row, count);
            g_string_append_printf(steps, "%sdcs B%d", row ? "; " : "", row);
            for (int i = 0; i < count; i++) {
                int byte = g_rand_int_range(random, 0, 256);
                g_string_append_printf(text, ", %d", byte);
                g_string_append_printf(steps, " %02X", byte);
            }
            g_string_append_printf(text, ", %d", ms);
            g_string_append_printf(steps, "; wait %dms", ms);
        }
        expect_import(g_string_append(text, "};")->str, g_string_append(steps, ONLY_ARRAY)->str);
        g_string_truncate(text, strrchr(text->str, ',') - text->str);
        expect_import(g_string_append(text, "};")->str, "t:*" WRONG_COUNT);
    }
}

Test(arduino, a_tab_that_the_setup_decides_is_asked_for)
{
    const char *init =
        "#define TFT_INIT_DELAY 0x80\n"
        "#ifdef XY1_BLUE\n#define TAB_COLOUR 1\n#else\n#define TAB_COLOUR 2\n#endif\n"
        "{ writecommand(0x11); if (tabcolor == 1) writecommand(0x21); }";
    expect_import(init, "t:2: the table depends on XY1_BLUE*");
    expect_defining("XY1_BLUE", init, "dcs 11; dcs 21" TFT_ESPI);
    expect_defining("XY1_BLUE=", init, "dcs 11" TFT_ESPI);
}
