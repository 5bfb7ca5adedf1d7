/* An array that nothing explains is refused, and the refusal's advice makes it import. */
#include "imported.h"

#define NONE ": no init table found: "

Test(bare_array, c_needs_its_sender)
{
#define PAIRS "/* Page 1. */\nstatic const uint8_t pairs[][2] = {\n{0xFE, 0x01}, {0x24, 0xC0}};\n"
    expect_import(PAIRS, "t:2" NONE "pairs does not show *; add the function that sends *");
    expect_import(PAIRS "void p_init(void) { for (int i = 0; i < 2; i++)"
                        "MIPI_DSI_DCS_Write(dsi, pairs[i], 2); }",
                  "dcs FE 01; dcs 24 C0");
    expect_import("const char *names[] = {\"a\", \"b\"};", "t: no init table found; *");
}

Test(bare_array, unisocs_rows_need_their_array)
{
#define ROWS "{LCM_SEND(1), {0x11}},\n{LCM_SLEEP(70)},\n"
    expect_import(ROWS, "t:1" NONE "*put them into 'LCM_Init_Code init_data[] = { ... };'");
    expect_import("LCM_Init_Code init_data[] = {" ROWS "};",
                  "dcs 11; wait 70ms ! *only the array*");
}

Test(bare_array, amlogics_needs_its_name)
{
#define CELLS "[] = {\n0x05, 1, 0x11,\nLCD_EXT_CMD_TYPE_DELAY, 1, 70,\nLCD_EXT_CMD_TYPE_END, 0};"
    expect_import("u8 glass" CELLS, "t:1" NONE "glass has Amlogic's *name it mipi_init_on_table");
    expect_import("u8 mipi_init_on_table" CELLS, "dcs 11; wait 70ms");
}

Test(bare_array, pythons_needs_its_name)
{
    expect_import("_GLASS = (\nb'\\x11\\x80\\x46')", "t:1" NONE "_GLASS *name it init_sequence");
    expect_import("glass = bytes((0x11, 0))", "t:1" NONE "glass *name it init_sequence");
    expect_import("init_sequence = (\nb'\\x11\\x80\\x46')", "dcs 11; wait 70ms ! *");
}

Test(bare_array, esphomes_list_needs_its_key)
{
#define LIST "- [0xB1, 0x07]\n- delay 10ms\n"
    expect_import(LIST, "t:1" NONE "[0xB1, 0x07] is in *put 'init_sequence:' above it");
    expect_import("init_sequence:\n" LIST, "dcs B1 07; wait 10ms ! *");
}
