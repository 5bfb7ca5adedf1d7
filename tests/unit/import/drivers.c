#include "imported.h"

#define ON(calls) "static int x_on(struct x *ctx)\n{\n" calls "\n}\n"
#define DCS(bytes) "mipi_dsi_dcs_write_seq(dsi, " bytes ");"

Test(linux_driver, named_calls)
{
    expect_import(ON("mipi_dsi_dcs_soft_reset(d); mipi_dsi_dcs_enter_sleep_mode_multi(&c);"
                     "mipi_dsi_dcs_set_display_off(d); mipi_dsi_dcs_set_tear_off(d);"
                     "mipi_dsi_dcs_set_tear_on(d, MIPI_DSI_DCS_TEAR_MODE_VHBLANK);"
                     "mipi_dsi_dcs_set_pixel_format(d, 0x77);"
                     "mipi_dsi_dcs_set_column_address(d, 0, 1080 - 1);"
                     "mipi_dsi_dcs_set_page_address_multi(&c, 0x0001, 0x077f);"
                     "mipi_dsi_dcs_set_tear_scanline(d, 0x102);"
                     "mipi_dsi_dcs_set_display_brightness_large_multi(&c, 0x0304);"
                     "mipi_dsi_dcs_set_display_brightness(d, 0x0304);"
                     "mipi_dsi_generic_write_seq(d, MIPI_DCS_WRITE_POWER_SAVE, 0);"
                     "usleep_range(2000, 3000); msleep(0); udelay(5);"),
                  "dcs 01; dcs 10; dcs 28; dcs 34; dcs 35 01; dcs 3A 77; dcs 2A 00 00 04 37; "
                  "dcs 2B 00 01 07 7F; dcs 44 01 02; dcs 51 03 04; dcs 51 04 03; generic 55 00; "
                  "wait 2ms; wait 5us");
}

Test(linux_driver, error_checks_are_passed_over)
{
    expect_import(
        ON("int ret; struct device *dev = &dsi->dev;\n"
           "dsi->mode_flags |= MIPI_DSI_MODE_LPM;\n"
           "ret = mipi_dsi_dcs_exit_sleep_mode(dsi);\n"
           "if (ret < 0) { dev_err(dev, \"failed: %d }\\n\", ret); msleep(9); goto out; }\n"
           "if (!ret)\nret =\nmipi_dsi_dcs_nop(dsi);\n"
           "if (mipi_dsi_dcs_set_display_on(dsi) < 0)\nreturn -EIO;\n"
           "return 0;\nout:\nmipi_dsi_dcs_set_display_off(dsi);"),
        "dcs 11; dcs 00; dcs 29");
}

Test(linux_driver, local_macros_and_helpers_are_followed)
{
    expect_import(
        "#define x_switch_page(d, page) \\\n\tmipi_dsi_dcs_write_seq_multi((d), 0xE0, (page))\n"
        "#define raw(dsi, seq...) do { static const u8 d[] = { seq }; int ret; \\\n"
        "ret = mipi_dsi_generic_write(dsi, d, ARRAY_SIZE(d)); if (ret < 0) return ret; } "
        "while (0)\n"
        "static int x_page(struct x *ctx, u8 page)\n{ u8 buf[4] = { 0xff, 0x98, page };\n"
        "return mipi_dsi_dcs_write_buffer(ctx->dsi, buf, sizeof(buf)); }\n" ON(
            "u8 level = 7; x_switch_page(dsi, 2); raw(dsi, 0xb0, 4); raw(dsi, 0xb1); "
            "x_page(ctx, 3); mipi_dsi_dcs_write(dsi, 0x51, &level, 1);"
            "mipi_dsi_dcs_write(dsi, 0x53, (u8[]){ 0x24 }, 1);"
            "mipi_dsi_dcs_write(dsi, 0x29, NULL, 0);"),
        "dcs E0 02; generic B0 04; generic B1; dcs FF 98 03 00; dcs 51 07; dcs 53 24; dcs 29");
}

Test(linux_driver, what_only_the_running_driver_knows_is_not_guessed)
{
    expect_import(ON(DCS("1") "\nif (ctx->flip)\n" DCS("2")), "t:5: *depends on 'flip' in line 4*");
    expect_import(ON("for (i = 0; i < n; i++) { " DCS("2") " }"),
                  "t:3: *depends on 'n' in line 3*");
    expect_import(ON(DCS("0x51, ctx->level")), "t:3: 'level' has no constant value*");
    expect_defining("level=0x80", ON(DCS("0x51, ctx->level")), "dcs 51 80");
    expect_import(ON("u8 v = 1; v |= flip; " DCS("0x36, v")), "t:3: 'flip' has no constant value*");
    expect_import("void fill(u8 *to) { to[1] = x; }\n" ON(
                      "u8 b[] = {1, 2}; fill(b); mipi_dsi_generic_write(dsi, b, 2);"),
                  "t:1: 'x' has no constant value*");
    expect_import(ON("u8 b[] = {1, 2}; fill(b); mipi_dsi_generic_write(dsi, b, 2);"),
                  "t:3: 'fill' may change what it is given");
    expect_import(ON("u8 v = 0; mipi_dsi_dcs_read(dsi, 0xDA, &v, 1);\nif (v) " DCS("1")),
                  "t:4: *depends on 'mipi_dsi_dcs_read' in line 3*");
    expect_import(ON("u8 b[] = {1, 2}; mipi_dsi_generic_write(dsi, b, 3);"),
                  "t:3: the count is 3*");
    expect_import(ON(DCS("1") " msleep(ctx->delay);"), "t:3: 'delay' has no constant value*");
    expect_import(ON(DCS("1") "\nx_gamma(ctx);\nmipi_dsi_compression_mode(dsi, true);\n"
                              "if (ctx->slow) msleep(5);"),
                  "dcs 01 ! t:4: *unknown: x_gamma(ctx) ! t:5: *compression* ! t:6: *msleep(5)");
}

#define HOOKS(call)                                                                                \
    "static void x_reset(struct x *ctx) { gpiod_set_value(ctx->reset, 1); msleep(7); }\n"          \
    "static int x_prepare(struct drm_panel *p) { struct x *ctx = to_x(p); if (ctx->prepared) "     \
    "return 0;\nregulator_enable(ctx->vdd); msleep(3); x_reset(ctx); ret = " call ";\n"            \
    "if (ret) return ret; mipi_dsi_dcs_exit_sleep_mode(dsi); msleep(120); return 0; }\n"           \
    "static int x_enable(struct drm_panel *p) { return mipi_dsi_dcs_set_display_on(dsi); }\n"      \
    "static int x_disable(struct drm_panel *p) { return mipi_dsi_dcs_set_display_off(dsi); }\n"    \
    "static int x_unprepare(struct drm_panel *p) { return mipi_dsi_dcs_enter_sleep_mode(dsi); }\n"

Test(linux_driver, the_table_goes_on_in_prepare_and_enable)
{
    const char *text = ON("msleep(1);" DCS("0xB9")) HOOKS("x_on(ctx)");
    expect_import(text, "dcs B9; dcs 11; wait 120ms; dcs 29");
    expect_table("off", text, "dcs 28; dcs 10");
    expect_table("x_disable", text, "dcs 28 ! t:10: x_disable is only a piece of x_prepare/off");
    expect_import(HOOKS("0"), "dcs 11; wait 120ms; dcs 29");
    expect_import("int x_init_cmds(void) {" DCS("1") "}\nint x_enable(void) {" DCS("2") "}",
                  "dcs 01; dcs 02");
}

Test(linux_driver, one_of_several_panels_is_chosen)
{
    const char *text = "int a_init_sequence(struct x *ctx) {" DCS(
        "0xA0") "}\n"
                "int b_init_sequence(struct x *ctx) {" DCS(
                    "0xB0") "}\n"
                            "int x_hbm_on(struct x *ctx) {" DCS(
                                "0x53") "}\n"
                                        "struct desc a = { .init = a_init_sequence }, b = { .init "
                                        "= b_init_sequence };\n" HOOKS("ctx->desc->init(ctx)");
    expect_import(text,
                  "t: 2 tables fit; choose with --table from: a_init_sequence, b_init_sequence");
    expect_table("b_init_sequence", text, "dcs B0; dcs 11; wait 120ms; dcs 29");
}
