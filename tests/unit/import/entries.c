/* Where power-on begins, and which tables a file offers. */
#include "started.h"

#define DCS(bytes) "mipi_dsi_dcs_write_seq(ctx->dsi, " bytes ");"

/* Two panels. `probe` and `prepare` are further statements for those functions. */
#define DRIVER(probe, prepare)                                                                     \
    "struct desc { void (*init)(struct x *); const struct drm_display_mode *mode; int lanes; };\n" \
    "struct x { int tag; struct drm_panel panel; struct mipi_dsi_device *dsi, *second;\n"          \
    "  const struct desc *desc; struct gpio_desc *line; bool prepared; u32 turn; };\n"             \
    "static void page(struct x *ctx, u8 n) {" DCS(                                                 \
        "0xFE, n") "}\n"                                                                           \
                   "static void a_init(struct x *ctx) { page(ctx, 1); }\n"                         \
                   "static void b_init(struct x *ctx) { page(ctx, 2); }\n"                         \
                   "static int x_prepare(struct drm_panel *p) { struct x *ctx = container_of(p, "  \
                   "struct x, panel);\n"                                                           \
                   "  if (ctx->prepared) return 0;\n"                                              \
                   "  msleep(3); gpiod_set_value(ctx->line, 0); msleep(40); "                      \
                   "ctx->desc->init(ctx);\n" prepare "\n"                                          \
                   "  ctx->prepared = true; return 0; }\n"                                         \
                   "static int x_unprepare(struct drm_panel *p) { struct x *ctx = "                \
                   "container_of(p, struct x, panel);\n"                                           \
                   "  if (!ctx->prepared) return 0;" DCS(                                          \
                       "0x10") "msleep(50); gpiod_set_value(ctx->line, 1);\n"                      \
                               "  msleep(7); regulator_disable(0); ctx->prepared = false; return " \
                               "0; }\n"                                                            \
                               "static int x_modes(struct drm_panel *p, void *c) {\n"              \
                               "  return drm_connector_helper_get_modes_fixed(c, container_of(p, " \
                               "struct x, panel)->desc->mode); }\n"                                \
                               "static const struct drm_panel_funcs funcs = {\n"                   \
                               "  .prepare = x_prepare, .unprepare = x_unprepare, .get_modes = "   \
                               "x_modes };\n"                                                      \
                               "static int x_probe(struct mipi_dsi_device *dsi) { struct x *ctx "  \
                               "= devm_kzalloc(0, sizeof *ctx, 0);\n"                              \
                               "  ctx->dsi = dsi; ctx->desc = "                                    \
                               "of_device_get_match_data(&dsi->dev);\n"                            \
                               "  ctx->line = devm_gpiod_get(&dsi->dev, \"reset\", "               \
                               "GPIOD_OUT_HIGH);\n"                                                \
                               "  dsi->lanes = ctx->desc->lanes;\n" probe "\n"                     \
                               "  drm_panel_init(&ctx->panel, 0, &funcs, 0); return "              \
                               "mipi_dsi_attach(dsi); }\n"                                         \
                               "static const struct drm_display_mode small = { .hdisplay = 480, "  \
                               ".vdisplay = 800 },\n"                                              \
                               "  large = { .hdisplay = 720, .vdisplay = 1280 };\n"                \
                               "static const struct desc a = { a_init, &small, 2 }, b = { "        \
                               "b_init, &large, 4 },\n"                                            \
                               "  c = { b_init, &small, 1 };\n"                                    \
                               "static const struct of_device_id ids[] = { { .compatible = "       \
                               "\"acme,a\", .data = &a },\n"                                       \
                               "  { .compatible = \"acme,b\", .data = &b }, { .compatible = "      \
                               "\"acme,c\", .data = &c }, { } };\n"                                \
                               "static struct mipi_dsi_driver driver = { .probe = x_probe, "       \
                               ".driver.of_match_table = ids };\n"

Test(entries, panels_are_listed_by_compatible_and_no_piece_is)
{
    expect_import(DRIVER("", ""),
                  "t: 3 tables fit; choose with --table from: acme,a, acme,b, acme,c");
    expect_table("acme,b", DRIVER("", ""), "dcs FE 02");
    expect_table("ACME,A", DRIVER("", ""), "dcs FE 01");
    expect_table("acme,a/off", DRIVER("", ""), "dcs 10; wait 50ms");
    expect_table("nothing", DRIVER("", ""),
                 "t: it has no table 'nothing'; *: acme,a, acme,a/off, acme,b, acme,b/off, acme,c, "
                 "acme,c/off");
}

Test(entries, an_init_functions_name_gives_the_whole_table)
{
    expect_table("a_init", DRIVER("", DCS("0x29")), "dcs FE 01; dcs 29");
    expect_table("x_prepare", DRIVER("", ""), "t: 3 tables fit*");
    expect_table("page", DRIVER("", ""), "t:4: 'n' has no constant value*");
}

Test(entries, the_two_hooks_joined_by_a_plus_name_their_table)
{
    const char *text = "int x_prepare(void) {" DCS("1") "} int x_enable(void) {" DCS(
        "2") "}"
             "int x_disable(void) {" DCS("3") "} int x_unprepare(void) {" DCS("4") "}";
    expect_table("x_prepare+x_enable", text, "dcs 01; dcs 02");
    expect_table("x_disable+x_unprepare", text, "dcs 03; dcs 04");
}

Test(entries, a_folder_gets_the_chosen_panels_own_figures)
{
    json_auto_t *result = started(DRIVER("", ""), "acme,b");
    expect_panel(result, "*'lanes':4,*'mode':'command',*'size':?720,1280?*");
    expect_file(result, "power-on.seq",
                "set RESET low; on VDD; set RESET low; wait 3ms; set RESET high; wait 40ms");
    expect_file(result, "power-off.seq", "set RESET low; wait 7ms; off VDD");
    /* These two send the same, but are not the same panel. */
    expect_table("b_init", DRIVER("", ""), "dcs FE 02");
    expect_with((struct import_options){"b_init", .panel_name = "new"}, DRIVER("", ""),
                "t: 2 tables fit*");
}

Test(entries, no_folder_starts_from_power_off)
{
    expect_with((struct import_options){"acme,a/off", .panel_name = "new"}, DRIVER("", ""),
                "t:*: acme,a/off turns the panel off*");
}

Test(entries, what_probe_sends_comes_first)
{
    expect_table("acme,a", DRIVER(DCS("0x01") "msleep(5);", ""),
                 "dcs 01; wait 5ms; wait 3ms; wait 40ms; dcs FE 01 ! *reset line between writes*");
}

Test(entries, a_panel_that_the_boot_loader_lit_is_turned_off_first)
{
    expect_table("acme,a", DRIVER("ctx->prepared = true;", ""), "dcs FE 01");
}

Test(entries, a_property_of_the_board_is_absent_until_it_is_defined)
{
    const char *text =
        DRIVER("of_property_read_u32(0, \"acme,turn\", &ctx->turn);", DCS("0x36, ctx->turn"));
    expect_table("acme,a", text,
                 "dcs FE 01; dcs 36 00 ! *acme,turn is taken as absent; --define acme_turn=*");
    expect_with((struct import_options){"acme,a", .defines = (const char *[]){"acme_turn=3", NULL}},
                text, "dcs FE 01; dcs 36 03");
    expect_table("acme,a",
                 DRIVER("if (of_property_read_u32(0, \"turn\", &ctx->turn)) return -EINVAL;",
                        DCS("0x36, ctx->turn")),
                 "t:*: 'of_property_read_u32' fills it with what only the running program knows");
}

Test(entries, two_links_give_one_table_only_if_they_get_the_same)
{
#define TWO_LINKS "ctx->second = mipi_dsi_device_register_full(0, 0);"
    expect_table("acme,a", DRIVER(TWO_LINKS, "mipi_dsi_dcs_write_seq(ctx->second, 0xFE, 1);"),
                 "dcs FE 01");
    expect_table("acme,a", DRIVER(TWO_LINKS, "mipi_dsi_dcs_write_seq(ctx->second, 0xFE, 9);"),
                 "t:10: *the two links do not get the same writes*");
    expect_import(
        "void x_on(struct x *ctx) { for (int i = 0; i < 2; i++) mipi_dsi_dcs_nop(ctx->link[i]); }",
        "dcs 00");
    expect_import("void x_on(struct mipi_dsi_device *left, struct mipi_dsi_device *right) {\n"
                  "mipi_dsi_dcs_nop(left); mipi_dsi_dcs_nop(right); }",
                  "dcs 00");
}

Test(entries, a_driver_that_fails_or_cannot_be_followed_gives_no_table)
{
    expect_table("acme,a", DRIVER("", "if (ctx->turn == 0) return -EIO;"),
                 "t:10: *the driver fails here");
    expect_import("int x_prepare(struct drm_panel *p) { return send_all(p); }\n"
                  "struct of_device_id ids[] = { { .compatible = \"acme,a\" } };",
                  "t:1: power-on sends no write that import knows; it cannot follow send_all(p)");
}

Test(entries, an_init_function_that_power_on_does_not_call_is_named)
{
    expect_import("int x_prepare(struct x *ctx) {" DCS(
                      "1") "}\nvoid x_init_gamma(struct x *ctx) {" DCS("2") "}",
                  "dcs 01 ! t:2: power-on does not call x_init_gamma*");
    expect_import("void lcd_init() { regw(1); }\nvoid setup() { regw(2); lcd_init(); }",
                  "dcs 01 ! t:2: setup calls lcd_init and sends more*");
    expect_import("void lcd_init() { regw(1); }\nvoid begin(int turn) { regw(turn); lcd_init(); }",
                  "dcs 01 ! t:2: begin calls lcd_init and may send more*");
}

Test(entries, a_variable_that_other_code_sets_is_not_taken_in_silence)
{
    const char *text = "static int id;\nvoid compare_id() { id = read_id(); }\n"
                       "void lcd_init() { if (id == 2) regw(2); else regw(1); }";
    expect_import(text, "dcs 01 ! t:3: id is taken as 0*--define id=VALUE*");
    expect_defining("id=2", text, "dcs 02");
}

#define ROWS(name, rows) "static struct LCM_setting_table " name "[] = {" rows "};\n"
#define PUSH(name) "push_table(" name ", ARRAY_SIZE(" name "), 1);"

Test(arrays, one_that_power_on_sends_is_a_piece)
{
    const char *text = ROWS("init_a", "{1,0,{}}") ROWS("init_old", "{2,0,{}}")
        ROWS("wake", "{3,0,{}}") "void lcm_init(void) {" PUSH("init_a") PUSH("wake") "}";
    expect_import(text, "dcs 01; dcs 03");
    expect_table("init_a", text, "dcs 01 ! t:1: init_a is only a piece of lcm_init");
    expect_table("init_old", text, "dcs 02 ! t:2: lcm_init does not send this array");
    expect_table("x", text, "t: it has no table 'x'; choose with --table from: init_old, lcm_init");
}

Test(arrays, their_sender_is_the_table_whatever_its_name)
{
    const char *text =
        ROWS("init_a", "{1,0,{}}") ROWS("wake", "{3,0,{}}") "void first(void) {" PUSH(
            "init_a") "} void start(void) { first();" PUSH("wake") "}";
    expect_import(text, "dcs 01; dcs 03");
    expect_table("x", text, "t: it has no table 'x'; choose with --table from: start");
}

Test(arrays, one_gets_the_reset_of_an_entry_that_sends_nothing)
{
    json_auto_t *result =
        started(ROWS("init_a", "{1,0,{}}") "void lcm_init(void) { SET_RESET_PIN(0); MDELAY(9);"
                                           "SET_RESET_PIN(1); MDELAY(70); }",
                NULL);
    g_autofree char *steps = steps_in(file_in(result, "power-on.seq"));
    cr_expect(g_str_has_suffix(steps, "wait 9ms; set RESET high; wait 70ms"), "%s", steps);
}

Test(arrays, their_counts_are_checked_though_the_driver_would_send_them)
{
    expect_import(ROWS("init_a", "\n{0x2A,3,{1,2}}") "void lcm_init(void) {" PUSH("init_a") "}",
                  "t:2: the count is 3, but 2 bytes follow*");
}

Test(arrays, one_stands_alone_with_a_warning_if_its_sender_cannot_be_followed)
{
    expect_import(ROWS("init_a", "{1,0,{}}") "void lcm_init(void) { send(init_a); }",
                  "dcs 01 ! t:1: this is only the array*does not show what send does with init_a");
    expect_import(
        ROWS("init_old", "{1,0,{}}") "void lcm_init(void) { dsi_set_cmdq_V2(x, 0, 0, 1); }",
        "t:2: 'x' has no constant value*");
    expect_import(
        ROWS("init_a", "{1,0,{}}") "void lcm_init(void) {\n#if A\n" PUSH("init_a") "\n#endif\n}",
        "dcs 01 ! t:3: A is taken as undefined ! t:1: lcm_init sends nothing*");
}

Test(arrays, the_comments_of_their_rows_come_along)
{
    struct err err;
    json_auto_t *result = import_text(
        ROWS("init_a", "\n/* key */\n{1,0,{}},\n{2,0,{}}, // wake\n") "void lcm_init(void) {\n// "
                                                                      "go\n" PUSH("init_a") "}",
        (struct import_options){0}, &err);
    cr_assert_str_eq(text_at(result, "steps"), "# go\n# key\ndcs 01\n# wake\ndcs 02\n");
}

Test(headers, give_their_names_and_stand_at_their_include)
{
    g_autoptr(GPtrArray) headers = source_list_new();
    g_ptr_array_add(headers,
                    source_new("a.h", "#include \"b.h\"\n#define KEY 0xB9\n\n\nu8 bad[] = {X};"));
    g_ptr_array_add(headers, source_new("b.h", "#include \"a.h\"\nenum { ONE = 1 };"));
    struct import_options options = {.headers = headers};
    expect_with(options, "#include \"a.h\"\nregw(KEY, ONE);", "dcs B9 01");
    expect_with(options, "\n#include \"a.h\"\nregw(bad[0]);", "t:2: 'X' has no constant value*");
    expect_with(options, "#if 0\n#include \"a.h\"\n#endif\nregw(KEY);", "t:4: 'KEY' has no*");
}
