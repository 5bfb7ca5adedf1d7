/* Parts of Linux drivers, as people paste them: without probe, get_modes or the structs' types. */
#include "started.h"

#define INIT(name, byte)                                                                           \
    "int " name "(struct x *ctx) { mipi_dsi_dcs_write_seq(ctx->dsi, " byte "); return 0; }\n"
#define IDS(a, b)                                                                                  \
    "const struct of_device_id ids[] = { { .compatible = \"acme,a\", .data = " a " },\n"           \
    "  { .compatible = \"acme,b\", .data = " b " }, { } };\n"
#define TIMING                                                                                     \
    "{ .clock = 27000, .hdisplay = 480, .hsync_start = 500, .hsync_end = 506, .htotal = 540,\n"    \
    "  .vdisplay = 800, .vsync_start = 812, .vsync_end = 815, .vtotal = 830 }"
/* The arguments are further members of each. */
#define DESCRIPTORS(a, b)                                                                          \
    "const struct drm_display_mode large = { .hdisplay = 720, .vdisplay = 1280 };\n"               \
    "const struct drm_display_mode small = " TIMING ";\n"                                          \
    "const struct desc a = { .mode = &large, .lanes = 4, .format = MIPI_DSI_FMT_RGB888,\n"         \
    "  .mode_flags = MIPI_DSI_MODE_LPM, " a " };\n"                                                \
    "const struct desc b = { .lanes = 2, .format = MIPI_DSI_FMT_RGB565, " b " };\n"
#define BURST "MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST"
#define B_MEMBERS ".mode = &small, .mode_flags = " BURST
#define TWO_INITS                                                                                  \
    INIT("a_init", "1")                                                                            \
    INIT("b_init", "2") DESCRIPTORS(".init = a_init", B_MEMBERS ", .init = b_init")
#define PROBE(body) "int x_probe(struct mipi_dsi_device *dsi) { " body " return 0; }\n"

static void expect_started(const char *text, const char *table, const char *pattern)
{
    json_auto_t *result = started(text, table);
    expect_panel(result, pattern);
}

static void expect_figures_of_b(const char *text, const char *table)
{
    expect_started(text, table,
                   "*'clock':'27MHz','bits':16,'horizontal':{'active':480,'sync':6,'back':34,"
                   "'front':20*'active':800,'sync':3,'back':15,'front':12*'lanes':2,*'burst'*");
}

Test(excerpts, panels_are_listed_by_compatible)
{
    const char *text = TWO_INITS IDS("&a", "&b");
    expect_import(text, "t: 2 tables fit; choose with --table from: acme,a, acme,b");
    expect_table("acme,b", text, "dcs 02");
    expect_table("a_init", text, "dcs 01");
    expect_table("acme,b",
                 TWO_INITS IDS("&a", "&b") "int x_on(struct x *ctx) { ctx->desc->init(ctx);\n"
                                           "  return mipi_dsi_dcs_set_display_on(ctx->dsi); }",
                 "dcs 02; dcs 29");
}

Test(excerpts, the_figures_are_those_of_the_chosen_descriptor)
{
    expect_figures_of_b(TWO_INITS IDS("&a", "&b"), "acme,b");
    expect_figures_of_b(TWO_INITS, "b_init");
    expect_figures_of_b(TWO_INITS IDS("&a", "&b") "int x_prepare(struct drm_panel *p) {\n"
                                                  "  return to_x(p)->desc->init(to_x(p)); }",
                        "acme,b");
    expect_figures_of_b(INIT("x_on", "1") DESCRIPTORS("", B_MEMBERS) IDS("&a", "&b"), "acme,b");
    expect_figures_of_b(INIT("x_on", "1") DESCRIPTORS("", ".timing = " TIMING ", .flags = " BURST)
                            IDS("&a", "&b"),
                        "acme,b");
}

Test(excerpts, panels_that_share_an_init_function_are_told_apart)
{
    const char *text =
        INIT("x_init", "1") DESCRIPTORS(".init = x_init", B_MEMBERS ", .init = x_init");
    expect_import(text, "dcs 01");
    expect_with((struct import_options){.panel_name = "new"}, text, "t: 2 tables fit*: a, b");
    expect_figures_of_b(text, "b");
}

Test(excerpts, what_the_descriptor_leaves_open_is_not_taken_from_another)
{
    const char *text = INIT("x_on", "1")
        DESCRIPTORS("", ".mode = &small, .other = &large, .flags = 2") IDS("&a", "&b");
    expect_started(text, "acme,b", "*'active':'FILL-IN*'lanes':2,*'mode':'FILL-IN*");
}

Test(excerpts, a_probe_is_run_without_its_driver_struct)
{
    expect_started(TWO_INITS IDS("&a", "&b") PROBE("dsi->lanes = 3;"), "acme,b",
                   "*'lanes':3,*'mode':'burst'*");
    expect_started(TWO_INITS IDS("&a", "&b") PROBE("dsi->lanes = board_lanes;"), "acme,b",
                   "*'lanes':'FILL-IN*");
    expect_started(INIT("x_on", "1") PROBE("dsi->mode_flags = MIPI_DSI_MODE_LPM;"
                                           "dsi->mode_flags |= " BURST ";"),
                   NULL, "*'mode':'burst'*");
    expect_started(INIT("x_on", "1") PROBE("dsi->lanes = 1;"), NULL, "*'mode':'FILL-IN*");
}

/* A driver whose probe and prepare have these statements. */
#define DRIVER(probe, prepare)                                                                     \
    "struct x { struct drm_panel panel; struct mipi_dsi_device *dsi; int kind; };\n"               \
    "int x_prepare(struct drm_panel *p) { struct x *ctx = container_of(p, struct x, panel);\n"     \
    "  " prepare " return mipi_dsi_dcs_set_display_on(ctx->dsi); }\n"                              \
    "const struct drm_panel_funcs funcs = { .prepare = x_prepare };\n"                             \
    "int x_probe(struct mipi_dsi_device *dsi) { struct x *ctx = devm_kzalloc(0, 1, 0);\n"          \
    "  ctx->dsi = dsi; " probe " drm_panel_init(&ctx->panel, 0, &funcs, 0);\n"                     \
    "  return mipi_dsi_attach(dsi); }\n"
#define NOP "mipi_dsi_dcs_nop(ctx->dsi);"

Test(excerpts, probe_hands_the_match_data_on)
{
    const char *text = DRIVER("ctx->kind = (uintptr_t)of_device_get_match_data(0);",
                              "if (ctx->kind) " NOP) IDS("(void *)0", "(void *)1");
    expect_table("acme,a", text, "dcs 29");
    expect_table("acme,b", text, "dcs 00; dcs 29");
}

Test(excerpts, commands_are_low_power_if_they_are_at_the_first_write)
{
#define LPM(sign) "ctx->dsi->mode_flags " sign "MIPI_DSI_MODE_LPM;"
    json_auto_t *slow = started(DRIVER("", LPM("|=") NOP LPM("&= ~")), NULL);
    json_auto_t *fast = started(DRIVER(LPM("|="), LPM("&= ~") NOP LPM("|=")), NULL);
    expect_panel(slow, "*'lp_commands':true*");
    cr_expect_null(strstr(file_in(fast, "panel.json"), "\"lp_commands\": true"));
}

Test(excerpts, each_compatible_gets_its_own_hooks_or_none)
{
#define TWO_PREPARES                                                                               \
    INIT("a_prepare", "1")                                                                         \
    INIT("b_prepare", "2")                                                                         \
    "const struct drm_panel_funcs fa = { .prepare = a_prepare };\n"                                \
    "const struct drm_panel_funcs fb = { .prepare = b_prepare };\n"
    expect_table("acme,b", TWO_PREPARES IDS("&fa", "&fb"), "dcs 02");
    expect_table("acme,b", TWO_PREPARES "struct d b = { .funcs = &fb };" IDS("&fa", "&b"),
                 "dcs 02");
    expect_table("acme,b", TWO_PREPARES IDS("0", "0"), "t:*: *which prepare is this panel's*");
    expect_table("b_prepare", TWO_PREPARES IDS("0", "0"), "dcs 02");
}

Test(excerpts, a_bridges_hooks_count_as_a_panels)
{
    expect_import(INIT("one", "1") INIT("two", "2") "struct drm_bridge_funcs f = {\n"
                                                    "  .enable = two, .pre_enable = one };",
                  "dcs 01; dcs 02");
    expect_import(INIT("x_pre_enable", "1"), "dcs 01");
    expect_import(INIT("prepare", "1") "int enable(void) { msleep(85); }", "dcs 01; wait 85ms");
}

Test(excerpts, an_init_function_that_fails_gives_no_table)
{
    expect_import("int x_on(struct x *ctx) { " NOP "\nif (1) return -EIO; " NOP "}",
                  "t:*: *the driver fails here");
}

Test(excerpts, the_power_function_gives_the_waits_before_the_table)
{
    json_auto_t *result =
        started(INIT("x_on", "1") "void x_reset(struct x *ctx) { gpiod_set_value(ctx->reset, 1);\n"
                                  "  msleep(3); gpiod_set_value(ctx->reset, 0); msleep(25); }\n"
                                  "void x_power_on(struct x *ctx) { regulator_enable(ctx->vdd);\n"
                                  "  msleep(40); x_reset(ctx); }",
                NULL);
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; wait 40ms; set RESET low; wait 3ms; set RESET high; "
                "wait 25ms");
}

Test(excerpts, runtime_resume_is_the_panels_own_and_not_that_of_system_sleep)
{
#define WAKING(call, ops) INIT("x_resume", "0x11") ops DRIVER("", call)
#define RUNTIME "struct dev_pm_ops ops = { SET_RUNTIME_PM_OPS(NULL, x_resume, NULL) };"
    expect_import(WAKING("pm_runtime_resume_and_get(p->dev);", RUNTIME), "dcs 11; dcs 29");
    expect_import(WAKING("pm_runtime_get_sync(p->dev);", ""), "dcs 11; dcs 29");
    expect_import(WAKING("pm_runtime_get_sync(ctx->dsi->host->dev);", RUNTIME), "dcs 29");
    expect_import(WAKING("pm_runtime_get_sync(p->dev);", "SIMPLE_DEV_PM_OPS(ops, NULL, x_resume);"),
                  "dcs 29");
}

Test(excerpts, the_boards_orientation_and_the_kernels_options_can_be_given)
{
    const char *turned = DRIVER("of_drm_get_panel_orientation(0, &ctx->kind);",
                                "if (ctx->kind == DRM_MODE_PANEL_ORIENTATION_BOTTOM_UP) " NOP);
    expect_import(turned, "dcs 29 ! t:3: kind is taken as -1*");
    expect_defining("kind=1", turned, "dcs 00; dcs 29");
#define OPTIONAL DRIVER("", "if (IS_ENABLED(CONFIG_X)) " NOP)
    expect_import(OPTIONAL, "dcs 00; dcs 29 ! *CONFIG_X is taken as set*");
    expect_defining("CONFIG_X=", OPTIONAL, "dcs 29");
    expect_import("#define CONFIG_X 0\n" OPTIONAL, "dcs 29");
}

Test(excerpts, a_small_displays_offsets_come_from_probe)
{
    expect_started("void x_enable(void *pipe) { mipi_dbi_command(0, 0x29); }\n"
                   "struct drm_simple_display_pipe_funcs funcs = { .enable = x_enable };\n"
                   "struct drm_display_mode mode = { DRM_SIMPLE_MODE(96, 64, 20, 14) };\n"
                   "int x_probe(struct spi_device *spi) { struct mipi_dbi_dev *d = kzalloc();\n"
                   "  mipi_dbi_spi_init(spi, &d->dbi, 0); d->left_offset = 4; d->top_offset = 7;\n"
                   "  return mipi_dbi_dev_init(d, &funcs, &mode, 0); }",
                   NULL, "*'offset':?4,7?*");
}

Test(excerpts, a_type_is_no_list_of_compatibles)
{
    expect_import(INIT("x_prepare", "1") "typedef int a[2] = { .compatible = \"a\" };", "dcs 01");
}
