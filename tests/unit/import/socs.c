/* The C of U-Boot, Allwinner, Unisoc and Amlogic. */
#include "started.h"

#define U_BOOT(ids, body)                                                                          \
    "static int p_on(struct udevice *dev) { struct p *priv = dev_get_priv(dev);"                   \
    "struct mipi_dsi_device *dsi = ((struct mipi_dsi_panel_plat "                                  \
    "*)dev_get_plat(dev))->device;\n" body                                                         \
    "return 0; } static const struct panel_ops ops = { .enable_backlight = p_on };"                \
    "static const struct udevice_id ids[] = {" ids ", {} };"                                       \
    "U_BOOT_DRIVER(p) = { .of_match = ids, .ops = &ops };"
#define ONE "{ .compatible = \"acme,one\" }"

Test(u_boot, panels_go_by_their_compatible)
{
    const char *text = U_BOOT("{ .compatible = \"acme,one\", .data = 5 },"
                              "{ .compatible = \"acme,two\", .data = 7 }",
                              "mipi_dsi_dcs_set_pixel_format(dsi, dev_get_driver_data(dev));");
    expect_import(text, "*choose with --table from: acme,one, acme,two");
    expect_table("acme,two", text, "dcs 3A 07");
}

Test(u_boot, a_property_that_chooses_a_write_is_named)
{
    const char *text = U_BOOT(ONE, "if (dev_read_bool(dev, \"acme,tear\"))"
                                   "mipi_dsi_dcs_set_tear_off(dsi); mipi_dsi_dcs_nop(dsi);");
    expect_import(text, "dcs 00 ! t:2: acme,tear is taken as absent; --define acme_tear=VALUE *");
    expect_defining("acme_tear=1", text, "dcs 34; dcs 00");
}

Test(u_boot, spi_needs_a_line_that_marks_data)
{
#define BYTES                                                                                      \
    "dm_gpio_set_value(&priv->a, 0); dm_spi_xfer(dev, 8, (u8[]){0xB1}, NULL, 3);"                  \
    "dm_gpio_set_value(&priv->a, 1); dm_spi_xfer(dev, 16, (u8[]){1, 2}, NULL, 3);"
    expect_import(U_BOOT(ONE, "gpio_request_by_name(dev, \"dc-gpios\", 0, &priv->a, 0);" BYTES),
                  "dcs B1 01 02");
    expect_import(U_BOOT(ONE, BYTES), "t:2: this SPI transfer is not known to be a command *");
}

Test(u_boot, an_excerpt_goes_on_to_set_backlight)
{
#define LIGHT(before)                                                                              \
    "int p_set_backlight(struct udevice *dev, int percent) {" before                               \
    "mipi_dsi_dcs_set_display_on(dsi); }"
    expect_import("int p_enable_backlight(struct udevice *dev) {"
                  "mipi_dsi_dcs_exit_sleep_mode(dsi); mdelay(70); }" LIGHT(""),
                  "dcs 11; wait 70ms; dcs 29");
    expect_import("void p_init(struct udevice *dev) { mipi_dsi_dcs_exit_sleep_mode(dsi); }" LIGHT(
                      "p_init(dev);"),
                  "dcs 11; dcs 29");
    /* Where the ops are shown, they decide. */
    expect_import(U_BOOT(ONE, "mipi_dsi_dcs_nop(dsi);") LIGHT(""), "dcs 00");
}

#define FLOW(power, init)                                                                          \
    "void up(u32 sel) {\n" power "} void lcd_panel_init(u32 sel) {\n" init "}\n"                   \
    "s32 lcd_open_flow(u32 sel) { LCD_OPEN_FUNC(sel, up, 30);"                                     \
    "LCD_OPEN_FUNC(sel, lcd_panel_init, 9); }"
#define SLEEP_OUT "sunxi_lcd_dsi_dcs_write_0para(sel, 0x11);"

Test(allwinner, reset_is_known_by_its_macro_or_its_pulse)
{
    json_auto_t *named = started(
        "#define lcd_reset(v) sunxi_lcd_gpio_set_value(sel, 0, v)\n"
        "#define power_en(v) sunxi_lcd_gpio_set_value(sel, 1, v)\n" FLOW(
            "power_en(0);\npower_en(1);\nsunxi_lcd_delay_ms(4);\nlcd_reset(1);\n", SLEEP_OUT),
        NULL);
    expect_file(named, "power-on.seq",
                "set RESET low; on VDD; wait 4ms; set RESET high; wait 30ms");
    json_auto_t *pulsed =
        started(FLOW("sunxi_lcd_gpio_set_value(sel, 3, 1); sunxi_lcd_gpio_set_value(sel, 2, 0);"
                     "sunxi_lcd_delay_ms(4); sunxi_lcd_gpio_set_value(sel, 2, 1);",
                     SLEEP_OUT),
                NULL);
    expect_file(pulsed, "power-on.seq",
                "set RESET low; on VDD; set RESET low; wait 4ms; set RESET high; wait 30ms");
}

Test(allwinner, an_excerpt_goes_on_to_bl_open)
{
#define OPEN(body)                                                                                 \
    "void lcd_panel_init(u32 sel) {" SLEEP_OUT "}\nvoid lcd_bl_open(u32 sel) {" body "}"
    expect_import(OPEN("sunxi_lcd_dsi_dcs_write_0para(sel, 0x29);"),
                  "dcs 11; dcs 29 ! t:2: the open flow is not in this file*");
    expect_import(OPEN("sunxi_lcd_pwm_enable(sel);"), "dcs 11");
}

Test(allwinner, what_the_board_decides_is_asked_for)
{
    const char *text = FLOW("", "static struct disp_panel_para info;"
                                "bsp_disp_get_panel_info(sel, &info);"
                                "sunxi_lcd_dsi_gen_write_1para(sel, 0xC2, info.lcd_vbp - 1);");
    expect_import(text, "t:3: *--define lcd_vbp=VALUE*");
    expect_defining("lcd_vbp=9", text, "wait 30ms; generic C2 08; wait 9ms");
}

Test(allwinner, spi_from_gpios_is_decoded_or_refused)
{
#define BITS(count)                                                                                \
    "#define spi_cs(v) sunxi_lcd_gpio_set_value(0, 1, v)\n"                                        \
    "#define spi_sda(v) sunxi_lcd_gpio_set_value(0, 2, v)\n"                                       \
    "#define spi_scl(v) sunxi_lcd_gpio_set_value(0, 3, v)\n"                                       \
    "void shift(int word) {\nspi_cs(0);\nfor (int i = " count "; i--;) {\nspi_scl(0);\n"           \
    "spi_sda(word >> i & 1);\nspi_scl(1);\n}\nspi_cs(1);\n}\n"                                     \
    "void lcd_panel_init(u32 sel) { shift(0xB1); shift(0x14C); shift(0x11); }"
    expect_import(BITS("9"), "dcs B1 4C; dcs 11");
    g_autoptr(GString) unnamed = g_string_new(BITS("9"));
    g_string_replace(unnamed, "spi_sda", "spi_out", 0);
    expect_import(unnamed->str, "t:9: this clocks out bits, but no macro's name shows *");
    expect_import(BITS("16"), "t:11: the bits that these GPIOs send are not words of nine*");
}

Test(allwinner, rows_have_the_wait_in_their_data)
{
    expect_import("#define REGFLAG_DELAY 0xFE\n#define REGFLAG_END_OF_TABLE 0xFF\n"
                  "struct LCM_setting_table init[] = { {0xFF, 1, {2}},"
                  "{REGFLAG_DELAY, REGFLAG_DELAY, {120}}, {0x29, 0, {}},"
                  "{REGFLAG_END_OF_TABLE, REGFLAG_END_OF_TABLE, {}} };",
                  "dcs FF 02; wait 120ms; dcs 29");
}

Test(allwinner, a_nodes_back_porch_includes_the_sync)
{
#define NODE(more)                                                                                 \
    "&lcd0 { lcd_driver_name = \"default_lcd\"; lcd_x = <480>; lcd_y = <800>; lcd_width = <52>;"   \
    "lcd_dclk_freq = <30>; lcd_ht = <526>; lcd_hspw = <6>; lcd_hbp = <24>; lcd_vt = <829>;"        \
    "lcd_vspw = <3>; lcd_vbp = <15>; lcd_dsi_lane = <2>; lcd_lvds_colordepth = <1>;" more "};"
    json_auto_t *dsi = started(NODE("lcd_if = <4>; lcd_dsi_if = <2>; lcd_dsi_format = <3>;"), NULL);
    expect_panel(dsi, "*'interface':'dsi',*'clock':'30MHz','bits':16,"
                      "'horizontal':{'active':480,'sync':6,'back':18,'front':22*"
                      "'vertical':{'active':800,'sync':3,'back':12,'front':14*"
                      "'lanes':2,*'mode':'burst'*");
    json_auto_t *lvds = started(NODE("lcd_if = <3>;"), NULL);
    expect_panel(lvds, "*'interface':'lvds',*'bits':18,*");
    cr_expect_null(strstr(file_in(lvds, "panel.json"), "\"lanes\""));
}

Test(unisoc, an_old_rows_counts_must_fit_its_bytes)
{
#define ROWS(row) "LCM_Init_Code init_data[] = {\n" row ",\n{LCM_SLEEP(20)} };"
#define ONLY " ! t:2: this is only the array*"
    expect_import(ROWS("{LCM_SEND(5), {3, 0, 0xB1, 1, 2}}"), "dcs B1 01 02; wait 20ms" ONLY);
    expect_import(ROWS("{LCM_SEND(1), {0x11, 0}}"), "dcs 11; wait 20ms" ONLY);
    expect_import(ROWS("{LCM_SEND(5), {4, 0, 0xB1, 1, 2}}"), "t:2: the count of this row *");
    expect_import(ROWS("{LCM_SEND(5), {3, 0, 0xB1, 1, 2, 3}}"), "t:2: the count of this row *");
    expect_import(ROWS("{LCM_SEND(5), {3, 0, 0xB1, 1}}"), "t:2: the count of this row *");
}

Test(unisoc, a_loop_needs_no_macros_for_its_tags)
{
    expect_import(
        ROWS(
            "{LCM_SEND(2), {0xB1, 7}}") "int p_init(struct panel_spec *self) {"
                                        "for (LCM_Init_Code *r = init_data; r < init_data + 2; r++)"
                                        "if (r->tag >> LCM_TAG_SHIFT & LCM_TAG_SEND)"
                                        "self->info.mipi->ops->mipi_gen_write(r->data, r->tag & "
                                        "LCM_TAG_MASK);"
                                        "else if (r->tag >> 24 & LCM_TAG_SLEEP) msleep(r->tag & "
                                        "LCM_TAG_MASK); }",
        "generic B1 07; wait 20ms");
}

Test(unisoc, a_parallel_panel_imports_unless_its_registers_are_words)
{
#define MCU(body) "int p_init(struct panel_spec *self) { void *o = self->info.mcu->ops;\n" body "}"
    expect_import(MCU("o->send_cmd(0xB1); o->send_data(7); o->send_cmd_data(0x36, 8);"),
                  "dcs B1 07; dcs 36 08 ! t:2: this table is for a parallel bus, which no bench "
                  "drives");
    expect_import(MCU("o->send_cmd_data(0x0011, 0x2604);"), "t:2: *does not fit in a byte*");
}

#define SPRD(rows)                                                                                 \
    "uint8_t init_data[] = {\n" rows ",\n0x05, 9, 0, 1, 0x11, CMD_END };\n"                        \
    "int p_init(void) { for (struct dsi_cmd_desc *r = (void *)init_data; r->data_type != CMD_END;" \
    "r = (void *)(r->payload + r->wc_l)) {"                                                        \
    "mipi_dsi_gen_write(&dsi_device, r->payload, r->wc_l); msleep(r->wait); } }"

Test(unisoc, the_drivers_loop_decides_the_packet_type)
{
    expect_import(SPRD("0x39, 0, 0, 2, 0xB1, 0x44"), "generic B1 44; generic 11; wait 9ms");
    expect_import(SPRD("0x39, 0, 0, 1, 0xB1, 0x44"), "t:2: this length does not fit the bytes*");
    expect_import(SPRD("0x39, 0, 0, 1, 0xB1, 0x00"), "t:2: this length does not fit the bytes*");
}

Test(unisoc, porches_may_be_given_in_their_order)
{
    json_auto_t *result = started(
        SPRD("0x39, 0, 0, 2, 0xB1, 0x44") "struct panel_info info = { .width = 480, .height = 800,"
                                          ".rgb_timing = { 22, 18, 6, 14, 12, 3 }, .work_mode = "
                                          "SPRD_MIPI_MODE_VIDEO };",
        NULL);
    expect_panel(result, "*{'active':480,'sync':6,'back':18,'front':22*"
                         "{'active':800,'sync':3,'back':12,'front':14*'mode':'sync-pulse'*");
}

#define PANEL(name, width, outside)                                                                \
    "{\"" name "\", LCD_MIPI, 8, " width ", 800, 900, 829, 6, 18, 0, 3, 12, 0,"                    \
    "0, 0, 1, 30000000, 0, 0, 0, 0, 0, 0, 2, 480, 0, 1, 0, 2, 1, 0, 0, " outside ", up, up},"
#define BOARD                                                                                      \
    "struct lcd_power_step_s up[] = {{LCD_POWER_TYPE_SIGNAL}, {LCD_POWER_TYPE_MAX}};"              \
    "struct ext_lcd_config_s ext_lcd_config[] = {" PANEL("lcd_0", "480", "Rsv_val")                \
        PANEL("lcd_1", "600", "1") "};\n"                                                          \
                                   "u8 mipi_init_on_table[] = {0x05, 1, 0x11, 0xff, 0};\n"         \
                                   "u8 mipi_init_on_table_B[] = {0xfd, 1, 7, 0xff, 0};\n"          \
                                   "u8 mipi_init_on_table_C[] = {0x05, 1, 0x13, 0xff, 0};\n"       \
                                   "void choose(int i) { switch (i) { case 1: c.dsi_init_on = "    \
                                   "mipi_init_on_table_B; break;"                                  \
                                   "default: c.dsi_init_on = mipi_init_on_table; } }"
#define EXTERN(type)                                                                               \
    "u8 ext_init_on_table_B[] = {0x15, 2, 0x8A, 5, 0xff, 0};"                                      \
    "struct lcd_extern_config_s ext_config_dtf[] = {"                                              \
    "{.index = 1, .type = " type ", .table_init_on = ext_init_on_table_B}};"

Test(amlogic_c, a_row_leads_to_its_own_tables_and_figures)
{
    expect_table("lcd_0", BOARD, "dcs 11");
    expect_table("lcd_1", BOARD EXTERN("LCD_EXTERN_MIPI"), "wait 7ms; dcs 8A 05");
    json_auto_t *result = started(BOARD EXTERN("LCD_EXTERN_MIPI"), "lcd_1");
    expect_panel(result, "*'horizontal':{'active':600,'sync':6,'back':18,'front':276*");
}

Test(amlogic_c, a_part_is_not_taken_for_the_table)
{
    expect_table("lcd_1", BOARD, "t:1: the commands are in the driver or the lcd_extern node *");
    expect_table("lcd_1", BOARD EXTERN("LCD_EXTERN_I2C"), "t:1: the commands are in *");
    expect_table("mipi_init_on_table_C", BOARD, "dcs 13 ! t:4: no row of ext_lcd_config *");
    expect_import("u8 ext_init_on_table_B[] = {0x05, 1, 0x11, 0xff, 0};",
                  "dcs 11 ! t:1: the board's lcd.c may send *");
}

Test(amlogic_c, a_wrong_length_is_refused)
{
    expect_import("u8 mipi_init_on_table[] = {\n0x05, 1, 0x11,\n0x39, 2, 0xB1, 0x44, 0x55,\n"
                  "0x05, 1, 0x29,\n0xff, 0 };",
                  "t:3: the length 2 does not fit the bytes*");
}
