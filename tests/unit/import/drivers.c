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

Test(linux_driver, a_write_gives_zero_or_its_length)
{
    static const char *const failures[] = {"ret",      "ret < 0",  "ret <= 0",
                                           "ret != 2", "ret != 0", "ret < sizeof b"};
    for (size_t i = 0; i < G_N_ELEMENTS(failures); i++) {
        g_autofree char *text = g_strdup_printf(
            "int put(u8 *b) { return mipi_dsi_dcs_write_buffer(dsi, b, 2); }\n" ON(
                "u8 b[] = {0xB0, 1}; ssize_t ret = put(b); if (%s) return -EIO;" DCS("0x11")),
            failures[i]);
        expect_import(text, "dcs B0 01; dcs 11");
    }
    expect_import(ON("for (int n = 3; n--; msleep(5))\n"
                     "if (mipi_dsi_generic_write(dsi, \"\\xB0\", 1) > 0) break;"),
                  "generic B0");
}

Test(linux_driver, a_call_that_is_passed_over_may_fill_a_buffer)
{
#define FILLED_BY(call) ON("u8 b[2] = {0xE0};" call "; mipi_dsi_dcs_write_buffer(dsi, b, 2);")
    expect_import(FILLED_BY("load_calibration(b)"), "t:3: 'load_calibration' may change*");
    expect_import(FILLED_BY("drm_pack(b + 1, 7)"), "t:3: 'drm_pack' may change*");
    expect_import(FILLED_BY("to_be8(7, b + 1)"), "t:3: 'to_be8' may change*");
    expect_import(FILLED_BY("get_power_level(&b[1])"), "t:3: 'get_power_level' may change*");
    expect_import(FILLED_BY("dev_dbg(dev, \"%2ph\", b)"), "dcs E0 00");
}

Test(linux_driver, only_the_driver_s_own_state_counts_as_off)
{
    expect_import(ON("if (!ctx->enabled) " DCS("0x29") "ctx->enabled = true;"), "dcs 29");
    expect_import(ON("if (panel->enabled) return 0;" DCS("0x29")), "dcs 29");
    expect_import(ON("if (te->enabled) " DCS("0x35")), "t:3: *'enabled'*--define enabled=VALUE*");
    expect_import(ON("if (board.cabc.enabled) " DCS("0x55") "ctx->enabled = true;"),
                  "t:3: *depends on 'enabled'*");
}

Test(linux_driver, a_call_that_may_send_is_named_wherever_it_stands)
{
#define DRIVER(in_probe, in_power)                                                                 \
    "void x_power_on(struct x *ctx) {" in_power "}\n"                                              \
    "int x_prepare(struct drm_panel *p) { x_power_on(to_x(p));" DCS(                               \
        "0x11") "}\n"                                                                              \
                "int x_probe(struct mipi_dsi_device *dsi) {" in_probe "}\n"                        \
                "struct mipi_dsi_driver x_driver = {.probe = x_probe};"
    expect_import(DRIVER("clk_get(&dsi->dev); mipi_dsi_detach(dsi);", "clk_enable(ctx->clk);"),
                  "dcs 11");
    expect_import(DRIVER("x_send_all();", ""), "dcs 11 ! t:3: *x_send_all()");
    expect_import(DRIVER("x_unlock(dsi);", ""), "dcs 11 ! t:3: *x_unlock(dsi)");
    expect_import(DRIVER("", "x_unlock(ctx->dsi);"), "dcs 11 ! t:1: *x_unlock(ctx->dsi)");
    expect_import(
        ON(DCS("1") "\nload_all(dsi);\nto_page(dsi, 1);\nto_sleep(ctx);\nx_read_id(dsi);"),
        "dcs 01 ! t:4: *load_all* ! t:5: *to_page* ! t:6: *to_sleep* ! t:7: *x_read_id*");
    expect_import(ON(DCS("1") "\nregulator_enable(ctx->avdd); msleep(2);"),
                  "dcs 01; wait 2ms ! t:4: *after the last write: regulator_enable*");
}

Test(linux_driver, two_links_get_one_table)
{
#define ONE "void one(void *dsi) {" DCS("0xF2, 6") DCS("0x11") "}\n"
    expect_import(ONE ON("one(dsi0); one(dsi1);"), "dcs F2 06; dcs 11");
    expect_import("static struct mipi_dsi_device *left, *right;\n" ONE ON("one(left); one(right);"),
                  "dcs F2 06; dcs 11");
    expect_import(ONE ON("one(ctx->dsi); if (ctx->second) one(ctx->second);"), "dcs F2 06; dcs 11");
    expect_import(ONE ON("one(dsi0); mipi_dsi_dcs_nop(dsi1);"), "t:4: *not get the same writes*");
}

Test(linux_driver, two_links_by_the_kernel_s_helpers)
{
    expect_import(
        ON("mipi_dsi_dual_dcs_write_seq_multi(&c, ctx->dsi[0], ctx->dsi[1], 0xF2, 6);"
           "mipi_dsi_dual(mipi_dsi_dcs_exit_sleep_mode_multi, &c, ctx->dsi[0], ctx->dsi[1]);"),
        "dcs F2 06; dcs 11");
    expect_import(ONE ON("one(to_mipi_dsi_device(ctx->dev0)); one(to_mipi_dsi_device(ctx->dev1));"),
                  "dcs F2 06; dcs 11");
}

Test(linux_driver, an_undefined_cast_leads_to_what_probe_has_set)
{
    expect_import(
        "int x_prepare(struct drm_panel *p) {" DCS(
            "0xB2, to_x(p)->type") "}\n"
                                   "struct drm_panel_funcs funcs = {.prepare = x_prepare};\n"
                                   "int x_probe(void *dsi) { struct x *x = kzalloc(sizeof *x); "
                                   "x->type = 2;"
                                   "drm_panel_init(&x->panel, dev, &funcs, 0); return 0; }",
        "dcs B2 02");
}

Test(linux_driver, a_descriptor_is_known_by_its_type)
{
    expect_import("struct glass { u8 key; }; struct x { const struct glass *hw; };\n"
                  "const struct glass a = {0x5A};\n"
                  "int x_prepare(struct drm_panel *p) { struct x *x = to_x(p);" DCS(
                      "0xF0, x->hw->key") "}\n"
                                          "struct of_device_id ids[] = {{.compatible = \"acme,a\", "
                                          ".data = &a}, {}};",
                  "dcs F0 5A");
}

Test(linux_driver, a_file_may_use_the_names_of_the_platforms)
{
#define USES_CONTEXT "int x_prepare(void *p) { void *x = to_x(p); mipi_dsi_dcs_nop(x); }"
    expect_import("typedef int import_context;" USES_CONTEXT, "dcs 00");
    expect_import("void import_context(void) {}" USES_CONTEXT, "dcs 00");
}
