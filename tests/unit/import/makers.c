#include "started.h"

Test(demo, a_display_name_may_stand_before_a_stem)
{
    expect_import("LCD_WR_REG(0xB2); LCD_WR_DATA8(1); Lcd_WriteIndex(0xB3); Lcd_WriteData(2);"
                  "LCD_2IN4_SendCommand(0x2A); LCD_2IN4_SendData_16Bit(0x13F); LCD_Delay(5);"
                  "u8 a[] = {3, 4}; ST7000_WriteCommand(0xE0); ST7000_WriteData(a, sizeof a);",
                  "dcs B2 01; dcs B3 02; dcs 2A 01 3F; wait 5ms; dcs E0 03 04");
    expect_import("Write_Command(0x11);\nGT911_WriteCmd(0x12);\nflash_write_data(1);",
                  "dcs 11 ! t:2: *GT911_WriteCmd* ! t:3: *flash_write_data*");
}

Test(demo, the_definition_tells_how_wide_data_is)
{
#define CALLS "\nvoid LCD_Init(void) { LCD_WR_REG(0x44); LCD_WR_DATA(0x20); }"
    expect_import("void LCD_WR_DATA(u16 d) { shift(d); }" CALLS, "dcs 44 20");
    expect_import("void LCD_WR_DATA(u16 d) { shift(d >> 8); shift(d); }" CALLS,
                  "dcs 44 00 20 ! t:1: *two bytes*");
    expect_import("void LCD_WR_DATA(u16 d) { P2 = d >> 8; P0 = d; }" CALLS,
                  "dcs 44 20 ! t:1: *high byte*");
    expect_import("void LCD_WR_REG(u16 c) { shift(c >> 8); shift(c); }" CALLS,
                  "dcs 44 20 ! t:1: LCD_WR_REG *high byte*");
    expect_import("LCD_WR_REG(0x44); LCD_WR_DATA(0x20); LCD_WR_REG(0x36); LCD_WR_DATA8(8);",
                  "dcs 44 00 20; dcs 36 08 ! t:1: *two bytes*");
    expect_import("void LCD_WR_DATA(u16 d) { shift16(d); }\nvoid f(void) { LCD_WR_REG(2); "
                  "LCD_WR_DATA8(1); }" CALLS,
                  "dcs 44 00 20 ! t:1: *two bytes*");
    expect_import("LCD_Write_COM(0x00, 0x11);\nLCD_Write_DATA(0x20, 0x04);",
                  "dcs 00 11 20 04 ! t:2: *halves of a 16-bit word*");
}

Test(demo, a_wrapper_is_followed_and_a_shifter_is_not)
{
    expect_import("void LCD_WriteReg(u8 r, u16 v) { LCD_WR_REG(r); Lcd_WriteData_16Bit(v); }\n"
                  "void LCD_Init(void) { LCD_WriteReg(0x10, 1); }",
                  "dcs 10 00 01");
    expect_import("void Lcd_WriteIndex(u8 c) { rs = 0; SPI_WriteData(c); }\n"
                  "void Lcd_Init(void) { Lcd_WriteIndex(0x11); Lcd_WriteIndex(0x29); }",
                  "dcs 11; dcs 29");
    expect_import("void lcd_send_data(void *bytes, int len) { out(bytes, len); }\n"
                  "void lcd_init(void) { lcd_send_cmd(0x36); lcd_send_data(&modes[mode], 1); }",
                  "t:2: *has no constant value*");
    expect_import("sbit sda = P1^0;\nvoid out(u8 c) { sda = c & 1; }\n"
                  "void Lcd_Init(void) { Lcd_WriteIndex(0x11); out(0x29); }",
                  "dcs 11 ! t:3: *may send*out(0x29)");
}

#define INIT(calls) "\nvoid lcd_init(void) {" calls "}"

Test(demo, a_wrapper_keeps_what_it_adds)
{
    expect_import("void write_cmd(u8 c) { WriteComm(c); Delay(5); }" INIT("write_cmd(0x11);"),
                  "dcs 11; wait 5ms");
    expect_import("void page(void) { WriteComm(0xFE); WriteData(1); }\n"
                  "void LCD_WriteReg(u8 r) { page(); WriteComm(r); }" INIT("LCD_WriteReg(0x29);"),
                  "dcs FE 01; dcs 29");
    expect_import("void write_cmd(u8 c) { WriteComm(c | 0x80); }" INIT("write_cmd(1);"), "dcs 81");
    expect_import(
        "void WriteComm(u8 c) { W_COM(c); Delay(5); }" INIT("WriteComm(1); WriteData(2);"),
        "dcs 01 02 ! t:1: WriteComm goes by its name*");
}

Test(demo, a_write_over_a_bridge_or_a_bus_goes_by_its_name)
{
    expect_import("void write_cmd(u8 c) { W_COM(0xBC); W_DATA(1); W_COM(0xBF); W_DATA(c); }" INIT(
                      "write_cmd(0x11);"),
                  "dcs 11");
    expect_import("void WriteComm(u8 c) { SPI_WriteCmd(PACKET); SPI_WriteData(c); Delay(1); }" INIT(
                      "WriteComm(0x11);"),
                  "dcs 11");
    expect_import("void write_data(u8 d) { SPI_WriteData(0x40); SPI_WriteData(d); }" INIT(
                      "write_cmd(0x36); write_data(8);"),
                  "dcs 36 08");
    expect_import("void write_cmd(u8 c) { CS = 0; WriteComm(c); delay_us(1); CS = 1; }" INIT(
                      "write_cmd(0x36); write_data(8);"),
                  "dcs 36 08");
}

Test(demo, a_wait_that_calls_another_has_that_one_s_time)
{
#define WAITS(call) INIT("regw(0x11);" call ";")
    expect_import("void Delay_ms(int n) { HAL_Delay(n * 10); }" WAITS("Delay_ms(12)"),
                  "dcs 11; wait 120ms");
    expect_import("#define Delay(n) usleep(n)" WAITS("Delay(120)"), "dcs 11; wait 120us");
    expect_import("void Delay(int n) { delay_us(n); }" WAITS("Delay(7)"), "dcs 11; wait 7us");
    expect_import("void Delay_ms(int n) { while (n--) udelay(1000); }" WAITS("Delay_ms(3)"),
                  "dcs 11; wait 3ms");
    expect_import("void Delay_ms(int n) { Delay(n * 250); }" WAITS("Delay_ms(3)"),
                  "dcs 11; wait 3ms");
}

Test(demo, a_number_is_cut_only_after_its_own_high_byte)
{
    expect_import("#define H 300\nregw(0x2B, (H - 1) >> 8, H - 1);", "dcs 2B 01 2B");
    expect_import("#define H 300\nregw(0xB1, 0x01, H);", "t:2: 300 does not fit in a byte");
}

Test(demo, a_class_inherits_its_library_s_writes)
{
    expect_import("void Glass::init() { this->command(0x36); this->data(0x48); writeCommand(0x2A);"
                  "SPI_WRITE16(239); spiWrite(1); }",
                  "dcs 36 48; dcs 2A 00 EF 01");
    expect_import("regw(1);\ndata(2);", "dcs 01 ! t:2: *data(2)");
}

Test(demo, a_refusal_says_what_would_help)
{
    expect_import("u8 b[] = {0x11};\nlcd_write_cmd(bus, b, 1);", "t:2: *lcd_write_cmd*definition");
    expect_import("regw(LCD_REG_17);", "t:1: *If a header defines it*");
}

Test(demo, a_macro_is_expanded_only_if_it_calls)
{
    expect_import("#define LCD_WR_REG(c) (LCD->REG = (c))\nLCD_WR_REG(0x11);", "dcs 11");
    expect_import("#define LCD_WriteReg(r, v) LCD_WR_REG(r); LCD_WR_DATA16(v)\n"
                  "LCD_WriteReg(0x10, 1);",
                  "dcs 10 00 01");
}

Test(demo, a_wait_of_empty_loops_goes_by_its_name)
{
#define COUNTING(name)                                                                             \
    "void " name "(int n) { while (n--) for (int i = 0; i < 99; i++); }\n"                         \
    "void lcd_init(void) { LCD_WR_REG(0x11); " name "(3); }"
    expect_import(COUNTING("delay_ms"), "dcs 11; wait 3ms");
    expect_import(COUNTING("Delay"), "dcs 11; wait 3ms ! t:1: *names no unit*");
    expect_import(COUNTING("pause"), "dcs 11 ! t:1: *empty loop*");
}

Test(demo, reset_levels_come_from_the_names)
{
    json_auto_t *result = started("LCD_RES_Clr(); delay_ms(7); LCD_RST_SET; delay_ms(9);"
                                  "LCD_WR_REG(0x11);",
                                  NULL);
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; set RESET low; wait 7ms; set RESET high; wait 9ms");
}

Test(spellings, a_name_that_may_send_is_never_silent)
{
    static const char *const calls[] = {"DEV_SPI_WriteByte(1)", "load_gamma()",
                                        "LoadInitCode()",       "LCD_SoftReset()",
                                        "SPI_Read_Write(1)",    "gpio_spi_out(1)",
                                        "Set_Power_Reg(1)",     "apply_preset()",
                                        "Power_Setting()",      "SLEEP_OUT",
                                        "drm_dp_dpcd_writeb()", "LCD_Clear(0)",
                                        "x_set_power_save(0)",  "LCD_Reset_Registers()",
                                        "x_read_modify(1, 2)"};
    for (size_t i = 0; i < G_N_ELEMENTS(calls); i++) {
        g_autofree char *text = g_strdup_printf("regw(0x11);\n%s;", calls[i]);
        expect_import(text, "dcs 11 ! t:2: left out*");
    }
}

Test(script, no_note_takes_a_step_with_it)
{
    static const char *const notes[] = {
        "switch (page 1)", "return to page 0", "break", "break;", "continue;",  "do not change",
        "for 2 lanes:",    "long packet",      "int",   "GIP_1",  "设置电压",   ")",
        "case 1:",         "default",          "else",  "12.",    "goto page 1"};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(notes); i++) {
        g_autofree char *text =
            g_strdup_printf("%sregw(1)\n%s\nregw(2); regw(3)\n%s", i % 2 ? "main()\n{\n" : "",
                            notes[i / 2], i % 2 ? "}" : "");
        g_autofree char *got = imported(text, (struct import_options){0});
        cr_expect(g_str_has_prefix(got, "dcs 01; dcs 02; dcs 03"), "%s\n gave: %s", text, got);
    }
}

Test(script, slips_that_leave_no_doubt)
{
    expect_import("regw(1) 设置电压\nregw(2));\nDelay 120 ms",
                  "dcs 01; dcs 02; wait 120ms ! t:1: *");
    expect_import("B1[2] = {0xB1, 2};\nDCS_Long_Write_FIFO(2, B1);", "dcs B1 02");
    expect_import("void 初始化(void) { regw(1); }", "dcs 01");
    expect_import("void init(void)\n2 {\n3 regw(1);\n}", "dcs 01 ! t:3: *3");
    expect_import("LCD_WR_REG(1);\nLCD->LCD_REG = 2;", "dcs 01 ! t:2: *the bus itself*");
    expect_import("void 7701_init(void) { regw(1); }", "dcs 01");
    expect_import("regw(1);\nPage(1)\n{\nregw(2);\n}", "dcs 01; dcs 02 ! t:2: *Page(1)");
    expect_import("main() {\nGIP\n{\nregw(2);\n}\n}", "dcs 02 ! t:2: *GIP");
    expect_import("regw(1);\nlong regw(2);", "dcs 01; dcs 02 ! t:2: *long");
    expect_import("void init() { regw(1); }\nvoid init() { regw(2); }", "t: 2 tables fit*");
}

Test(script, what_may_be_a_first_step_is_no_note)
{
    expect_import("1 REGISTER,FF,01,5C\nREGISTER,11,00", "dcs 11 ! t:1: left out*FF,01,5C");
    expect_import("1: mipi.write 0x05 0x01\nmipi.write 0x05 0x11", "dcs 11 ! t:1: left out*");
    expect_import(
        "void lcd_reset(void) { spi_send(1); }\nvoid lcd_init(void) { lcd_reset(); regw(2); }",
        "dcs 02 ! t:1: *spi_send(1)");
}

#define FBTFT(members)                                                                             \
    "static int init_display(struct fbtft_par *par) { write_reg(par, 0x11); return 0; }\n"         \
    "static int set_var(struct fbtft_par *par) { write_reg(par, 0x36, par->bgr << 3); }\n"         \
    "static struct fbtft_display display = {" members "};\n"                                       \
    "FBTFT_REGISTER_DRIVER(\"fb_x\", \"acme,x\", &display);"
#define HOOK ".fbtftops = {.init_display = init_display"

Test(fbtft, the_device_tree_s_choices_are_named)
{
    expect_import(FBTFT(HOOK ", .set_var = set_var}"),
                  "dcs 11; dcs 36 00 ! t:2: bgr is taken as 0* ! *whole frame*");
    expect_defining("bgr=1", FBTFT(HOOK ", .set_var = set_var}"),
                    "dcs 11; dcs 36 08 ! *whole frame*");
}

Test(fbtft, other_wire_formats_are_refused)
{
    expect_import(FBTFT(".regwidth = 16, " HOOK "}"), "t:3: *16-bit words*");
    expect_import(FBTFT(HOOK ", .write_register = set_var}"), "t:*write_register of its own*");
    expect_import(FBTFT(".gamma_num = 1, .gamma_len = 3, .gamma = \"01 02\", " HOOK "}"),
                  "t:3: the gamma text*");
    expect_import("s16 list[] = {-1, 0x11, -2, 5,\n0x29, -3};\n" FBTFT(".init_sequence = list"),
                  "t:2: -1 and a command*");
}

Test(fbtft, an_excerpt_says_what_it_lacks)
{
    expect_import("int init_display(struct fbtft_par *par) { write_reg(par, 0xB1, 2); }",
                  "dcs B1 02 ! *not whole*");
    expect_import("int init_display(struct fbtft_par *par) { write_reg(par, 0xB1, 0x1234); }",
                  "t:1: *does not fit in a byte");
    expect_import("static const s16 default_init_sequence[] = {-1, 0x11, -2, 5, -3};",
                  "dcs 11; wait 5ms ! *not whole*");
    expect_import("regw(1);\nwrite_reg(0x5D, 1, 2);", "dcs 01 ! t:2: left out*write_reg*");
}

#define INITCMD(rows) "static const uint8_t PROGMEM INITCMD_X[] = {\n" rows "\n};"

Test(esphome_array, waits_and_counts)
{
    expect_import(INITCMD("ILI9XXX_SLPOUT, 0x80,\nILI9XXX_DELAY(10),\n0xB1, 0x81, 7,\n0"),
                  "dcs 11; wait 150ms; wait 10ms; dcs B1 07; wait 150ms ! *YAML decides*");
    expect_import(INITCMD("ILI9XXX_PWCTR1, 2, 7,\nILI9XXX_PWCTR2, 1, 0,\nILI9XXX_DISPON, 0,\n0"),
                  "t:2: this count ends its command in the middle of a line");
    expect_import(INITCMD("0x36, 1, ILI9XXX_SWRESET,\nILI9XXX_PWCTR1, 1, 7,\n0"),
                  "dcs 36 01; dcs C0 07 ! t:4: ESPHome then sends*21)");
    expect_import(INITCMD("ILI9XXX_PWCTR1, 1, 7"), "t:2: the array does not end with 0x00");
    expect_import(INITCMD("ILI9XXX_PWCTR1, 1, 0,\nOTHER, 0,\n0"), "t:3: 'OTHER' has no constant*");
}

#define BOARD(rows, tail)                                                                          \
    "uint8_t list[] = {\n" rows "};\nvoid board_init(void) {\n"                                    \
    "common_hal_busdisplay_busdisplay_construct(d, b, 160, 80, 26, 1, 90, 16, 0, 0, 1, 0, 1, "     \
    "0x2A, 0x2B, 0x2C, list, sizeof(list), " tail ");\n}"
#define PLAIN "&pin, NO_BRIGHTNESS_COMMAND, 1.0f, false, false"

Test(circuitpython_board, it_reads_like_python)
{
    expect_import(BOARD("0x11, 0x80, 255,\n0, 0,\n0xB1, 0x81, 7, 5", PLAIN),
                  "dcs 11; wait 500ms; dcs 00; dcs B1 07; wait 5ms ! t:6: *also waits 10 ms*");
    expect_import(BOARD("0xB1, 2, 7,\n0xB2, 1, 0,\n0x29, 0", PLAIN), "t:2: *middle of a line");
    expect_import(BOARD("0x11, 0,\n0xB1, 2, 7", PLAIN), "t:3: *runs past the end");
    expect_import(BOARD("0xAF, 0", "NULL, 0x81, 1.0f, true, true"),
                  "dcs AF ! *10 ms* ! *as commands* ! *brightness_command*");
    expect_import("uint8_t display_init_sequence[] = {\n0x11, 0 | DELAY, 5,\n0x29, 0};",
                  "t:2: 'DELAY' has no constant value*");
    expect_import("#define DELAY 0x80\nuint8_t display_init_sequence[] = {0x11, 0 | DELAY, 5};",
                  "dcs 11; wait 5ms ! *nothing in this file sends*");
}

Test(circuitpython_board, the_size_is_that_before_rotation)
{
    json_auto_t *result = started(BOARD("0x29, 0", PLAIN), NULL);
    expect_panel(result, "*80*160*");
}
