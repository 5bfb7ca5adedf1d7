#include "started.h"

/* A file of tests/samples, as a started folder. */
static json_t *started_sample(const char *name)
{
    g_autofree char *path = g_build_filename(paths_roots()[0], "tests/samples", name, NULL);
    g_autofree char *text = NULL;
    cr_assert(g_file_get_contents(path, &text, NULL, NULL));
    return started(text, NULL);
}

#define LCM(rows, init)                                                                            \
    "static LCM_UTIL_FUNCS lcm_util; void set(void *u) { memcpy(&lcm_util, u, 9); }\n"             \
    "struct LCM_setting_table { unsigned cmd; unsigned char count, para_list[8]; };\n"             \
    "static struct LCM_setting_table init_rows[] = {" rows "};\n"                                  \
    "static void lcm_init(void) {\n" init "\n}\n"
#define PUSH "push_table(init_rows, ARRAY_SIZE(init_rows), 1);"
#define WORDS(words, count)                                                                        \
    "void lcm_init(void) { u32 w[] = {" words "}; dsi_set_cmdq(w, " count "); }"

Test(mediatek_driver, writes_around_the_array_go_through_lcm_util)
{
    expect_import(LCM("{0x11,0,{}}",
                      "lcm_util.dsi_set_cmdq_V2(0x01, 0, NULL, 1);" PUSH "lcm_util.mdelay(9);"),
                  "dcs 01; dcs 11; wait 9ms");
}

Test(mediatek_driver, a_wait_that_wraps_on_the_phone_is_kept)
{
    expect_import(LCM("{0x11,0,{}},{REGFLAG_DELAY,300,{}}", PUSH),
                  "dcs 11; wait 300ms ! t:3: *wraps 300 to 44*");
}

Test(mediatek_driver, an_if_around_the_only_array_needs_no_define)
{
    const char *text = LCM("{0x11,0,{}}", PUSH "\n#ifdef BUILD_LK\nMDELAY(5);\n#endif");
    expect_import(text, "dcs 11 ! t:6: BUILD_LK is taken as undefined");
    expect_defining("BUILD_LK", text, "dcs 11; wait 5ms");
    expect_import(LCM("{0x11,0,{}},\n#ifdef WIDE\n{0x29,0,{}}\n#endif\n", PUSH), "t:*--define*");
}

Test(mediatek_driver, an_array_that_only_the_boot_loader_sends_still_imports)
{
    expect_import(LCM("{0x11,0,{}}", "bias();\n#ifdef BUILD_LK\n" PUSH "\n#endif"),
                  "dcs 11 ! *BUILD_LK is taken as undefined ! t:3: this is only the array*");
}

Test(mediatek_driver, a_kernel_copy_sends_its_table_on_resume)
{
    expect_import(LCM("{0x11,0,{}}", "") "void lcm_resume(void) {" PUSH "MDELAY(7); }",
                  "dcs 11; wait 7ms");
}

Test(mediatek_driver, packed_words_must_agree_with_their_header)
{
    expect_import(WORDS("0x00053902, 0x030201A1, 0x04", "3"), "dcs A1 01 02 03 04");
    expect_import(WORDS("0x77361500", "1"), "dcs 36 77");
    expect_import(WORDS("0x77110500", "1"), "dcs 11");
    expect_import(WORDS("0x00053902, 0x030201A1, 0x04", "2"), "t:1: the length in this word*");
    expect_import(WORDS("0x00023902, 0x01A1, 0x04", "3"), "dcs A1 01 ! t:1: more words*");
    expect_import(WORDS("0x00023900, 0x01A1", "2"), "t:1: *a short one's flags");
}

Test(mediatek_driver, a_folder_gets_its_figures_and_both_sequences)
{
    json_auto_t *result = started_sample("mediatek-driver.c");
    expect_panel(result, "*'horizontal':{'active':720,'sync':12,'back':44,'front':52}*"
                         "'lanes':4,'rate':'462Mbit/s','mode':'sync-pulse'*");
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; wait 7ms; set RESET low; wait 3ms; set RESET high; "
                "wait 35ms");
    expect_file(result, "display-off.seq", "dcs 28; wait 25ms; dcs 10; wait 90ms");
}

#define COMPONENT(create, init)                                                                    \
    "typedef struct { esp_lcd_panel_t base; int value; } x_t;\n"                                   \
    "static esp_err_t x_init(esp_lcd_panel_t *p) { x_t *x = __containerof(p, x_t, base);\n" init   \
    "\nreturn ESP_OK; }\n"                                                                         \
    "esp_err_t esp_lcd_new_panel_x(void *io, const esp_lcd_panel_dev_config_t *c, void **made) {"  \
    "x_t *x = calloc(1, sizeof(x_t));\n" create "\nx->base.init = x_init; *made = &x->base;"       \
    "return ESP_OK; }"
#define TX(command) "esp_lcd_panel_io_tx_param(0, " command ", NULL, 0);"

Test(esp_component, what_the_application_decides_is_named_and_can_be_defined)
{
    const char *text =
        COMPONENT("x->value = c->bits_per_pixel;"
                  "ESP_RETURN_ON_FALSE(x->value < 24, ESP_ERR_NOT_SUPPORTED, TAG, \"deep\");",
                  "esp_lcd_panel_io_tx_param(0, 0x3A, (u8[]){x->value}, 1);" TX("0x29"));
    expect_import(text, "dcs 3A 10; dcs 29 ! t:6: bits_per_pixel is taken as 16*");
    expect_defining("bits_per_pixel=18", text, "dcs 3A 12; dcs 29");
    expect_defining("bits_per_pixel=24", text, "t:*the driver fails here");
    expect_import(COMPONENT("", TX("0x11")), "dcs 11 ! t:3: display on * left to the application*");
}

Test(esp_component, a_command_for_quad_spi_is_unwrapped)
{
    expect_import(COMPONENT("", TX("0x02 << 24 | 0x29 << 8")), "dcs 29 ! t:3: *quad SPI*");
    expect_import(COMPONENT("", TX("0x2900")), "t:3: 0x2900 is a 16-bit address*");
}

Test(esp_component, a_prototype_in_a_header_is_no_call)
{
    expect_import(
        "extern \"C\" { esp_err_t esp_lcd_new_panel_x(void *, void *, void **); }\n" COMPONENT(
            "x->value = 0x29;", TX("x->value")),
        "dcs 29");
}

Test(esp_component, an_applications_array_is_not_all_that_is_sent)
{
    expect_import("static const x_lcd_init_cmd_t init_cmds[] = {{0x29, NULL, 0, 5}};\n"
                  "void lcd_init(void) { x_vendor_config_t v = {.init_cmds = init_cmds};\n"
                  "esp_lcd_panel_init(panel);" TX("0x21") "}",
                  "dcs 29; wait 5ms ! t:1: this is only the array*");
}

Test(esp_component, an_init_hook_by_itself_is_followed)
{
    expect_import("esp_err_t panel_x_init(esp_lcd_panel_t *p) { x_t *x = p->user_data;\n"
                  "esp_lcd_panel_io_tx_param(x->io, LCD_CMD_COLMOD, (u8[]){x->colmod_val}, 1); }",
                  "dcs 3A 55 ! t:2: colmod_val is taken as 85*");
}

Test(esp_component, a_folder_gets_the_figures_of_its_header)
{
    json_auto_t *result = started_sample("esp-component.c");
    expect_panel(result, "*'clock':'33MHz','bits':16,'horizontal':{'active':480,'sync':6,'back':34,"
                         "'front':38}*'interface':'dsi','lanes':2,'rate':'820Mbit/s'*");
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; set RESET low; wait 8ms; set RESET high; wait 45ms");
}

#define ST_INIT(body)                                                                              \
    "int X_Init(st7789h2_object_t *o, int coding) { u8 p[] = {1, 2, 3, 4};" body "}"

Test(stm32, a_count_means_what_the_controllers_bus_makes_of_it)
{
    expect_import(ST_INIT("otm8009a_write_reg(o, 0x51, p, 0); otm8009a_write_reg(o, 0x52, p, 1);"
                          "otm8009a_write_reg(o, 0x53, p, 2);"),
                  "dcs 51 01; dcs 52 02; dcs 53 01 02");
    expect_import(ST_INIT("nt35510_write_reg(o, 0x51, p + 3, 1);"),
                  "dcs 51 04 ! t:1: the first byte is taken*");
    expect_import(ST_INIT("st7789h2_write_reg(o, 0x51, p, 2); st7789h2_send_data(o, p, 1);"),
                  "dcs 51 01 03; dcs 01 ! t:1: the board may send more*");
    expect_import(ST_INIT("st7735_write_reg(o, 0x51, p, 0); st7735_send_data(o, p, 2);"),
                  "dcs 51 01 02 ! t:1: the board may send more*");
    expect_import(ST_INIT("other_write_reg(o, 0x51, p, 2);"), "t*: no init table found*");
}

Test(stm32, a_folder_gets_the_timing_of_the_tables_orientation)
{
    json_auto_t *result = started_sample("stm32-component.c");
    expect_panel(result, "*'horizontal':{'active':480,'sync':5,'back':27,'front':29},"
                         "'vertical':{'active':854,'sync':3,'back':12,'front':14}*");
}

Test(stm32, starting_the_host_succeeds_and_the_systems_wait_counts)
{
    expect_import("int LCD_Init(void) { if (HAL_DSI_Start(&h) != HAL_OK) return 1;\n"
                  "HAL_DSI_ShortWrite(&h, 0, DSI_DCS_SHORT_PKT_WRITE_P0, 0x11, 0);\nosDelay(70); }",
                  "dcs 11; wait 70ms ! t:3: osDelay is taken to count milliseconds*ticks");
}

Test(nxp, start_follows_an_init_that_leaves_the_display_off)
{
#define NXP(init)                                                                                  \
    "status_t X_Init(display_handle_t *h) { return " init "; }"                                    \
    "status_t X_Start(display_handle_t *h) { return MIPI_DSI_DCS_SetDisplayOn(h, true); }"
    expect_import(NXP("MIPI_DSI_DCS_Write(h, (u8[]){0x29, 5}, 2)"), "dcs 29 05; dcs 29");
    expect_import(NXP("MIPI_DSI_GenericWrite(h, (u8[]){0x29}, 1)"), "generic 29");
    expect_import(NXP("MIPI_DSI_DCS_EnterSleepMode(h, false) ?: "
                      "MIPI_DSI_DCS_Write(h, (u8[]){0x29, 0}, 2)"),
                  "dcs 11; dcs 29 00");
    expect_import(NXP("MIPI_DSI_DCS_SetDisplayOn(h, true)"), "dcs 29");
}

Test(nxp, the_first_of_several_resolutions_is_taken_with_a_warning)
{
    const char *text = "status_t X_Init(display_handle_t *h, const display_config_t *c) {\n"
                       "if (c->resolution == FSL_VIDEO_RESOLUTION(400, 400))\n"
                       "    return MIPI_DSI_DCS_EnterIdleMode(h, true);\n"
                       "if (c->resolution == FSL_VIDEO_RESOLUTION(400, 392))\n"
                       "    return MIPI_DSI_DCS_EnterIdleMode(h, false);\n"
                       "return kStatus_InvalidArgument; }";
    expect_import(text, "dcs 39 ! *width is taken as 400* ! *height is taken as 400*");
    expect_defining("height=392", text, "dcs 38 ! *width is taken as 400*");
    expect_defining("height=1", text, "t:*the driver fails here");
}

Test(nxp, a_folder_gets_its_size_and_power_off)
{
    json_auto_t *result = started_sample("nxp-dsi.c");
    expect_panel(result, "*'horizontal':{'active':480,*'vertical':{'active':800,*");
    expect_file(result, "display-off.seq", "dcs 10; wait 70ms");
}
