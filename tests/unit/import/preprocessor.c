#include "started.h"

Test(preprocessor, arithmetic_is_that_of_c)
{
    expect_import("#define H (1440)\n#define HI(x) ((x) >> 8)\nenum { A = 4, B };\n"
                  "regw(0x2B, (H/2)>>8, (H - 1) & 0xFF, HI(HI(0x30000)), 1 + 2 * 3, 7 - 2 - 1, "
                  "(u8)~1, BIT(3) | 0b11, B, H > 1 ? 1U : 1 / 0);",
                  "dcs 2B 02 9F 03 07 04 FE 0B 05 01");
    expect_import("regw(1, 1 / 0);", "t:1: '/' has no defined result");
    expect_import("regw(1, 0x7FFFFFFFFFFFFFFF + 1);", "t:1: '+' has no defined result");
    expect_import("regw(1, 99999999999999999999);", "t:1: '9*' is too large");
}

Test(preprocessor, macros_take_arguments_and_may_change)
{
    expect_import(
        "#define PAGE(n, rest...) regw(0xFF, \\\n 0x9##n, ##rest)\n#define V 1\n"
        "PAGE(8); PAGE(1, V, 2);\n#undef V\n#define V 3\n#define regw(x) other(x)\nregw(V);",
        "dcs FF 98; dcs FF 91 01 02; dcs 03");
    expect_import("#define X X\nregw(X);", "t:2: 'X' has no constant value*");
}

Test(preprocessor, dead_branches_are_not_checked)
{
    expect_import(
        "regw(1);\n#if 0\nregw(0x999 it's\n#if 1\nregw(2);\n#endif\n#elif 2 > 1 // yes\n"
        "regw(3);\n# else\nregw(4);\n  #  endif\n/* regw(5);\n#if 0 */ // regw(6);\nregw(7)",
        "dcs 01; dcs 03; dcs 07");
    expect_import("#if 0 && X\nregw(1);\n#endif\n#ifndef V\n#define V 2\n#endif\nregw(V);",
                  "dcs 02");
    expect_import("regw(1);\n#if 0\nregw(2);", "t:2: this #if has no #endif");
    expect_import("regw(1);\n#endif", "t:2: #endif has no #if");
    expect_import("regw(1);\n/* regw(2);", "t:2: this comment is not closed");
}

Test(preprocessor, a_choice_between_panels_is_asked)
{
    const char *text = "regw(1);\n#if defined(CONFIG_A)\nregw(2);\n#elif CONFIG_B == 2\nregw(3);\n"
                       "#else\nregw(4);\n#endif";
    expect_import(text, "t:2: the table depends on CONFIG_A, *--define CONFIG_A*");
    expect_defining("CONFIG_A", text, "dcs 01; dcs 02");
    expect_defining("CONFIG_B=2", text, "dcs 01; dcs 03 ! t:2: CONFIG_A is taken as undefined");
    expect_defining("CONFIG_A=", text, "dcs 01; dcs 04 ! t:4: CONFIG_B is taken as undefined");
    expect_defining("1 2", text, "t: --define 1 2: write it as NAME or NAME=VALUE*");
}

Test(preprocessor, a_doubt_follows_the_names_that_it_defines)
{
    expect_import("#ifdef A\n#define V 1\n#else\n#define V 2\n#endif\nregw(V);",
                  "t:1: *depends on A*");
    expect_import("#ifdef A\n#define V\n#endif\nregw(1);\n#ifdef V\nDelay(5);\n#endif",
                  "t:5: *depends on A*");
    expect_import("#ifdef A\n#define V 1\n#else\n#define V\n#endif\n"
                  "struct LCM_setting_table init[] = {{0x11,0,{}},\n#if B\n{0x29,0,{}}\n#endif\n};",
                  "t:7: *depends on B*");
    expect_import("#ifdef A\nstruct LCM_setting_table init[] = {{1,0,{}}};\n#else\n"
                  "struct LCM_setting_table init[] = {{2,0,{}}};\n#endif",
                  "t: 2 tables fit, depending on A in line 1*: init:2, init:4");
}

Test(preprocessor, a_step_in_either_of_two_definitions_is_asked_about)
{
    expect_import("#ifdef A\n#define W(x) regw(x)\n#else\n#define W(x)\n#endif\nregw(1); W(2);",
                  "t:1: *depends on A*");
    expect_import("#ifdef A\nvoid w() { regw(2); }\n#else\nvoid w() {}\n#endif\nvoid main() { "
                  "regw(1); w(); }",
                  "t:1: *depends on A*");
}

Test(preprocessor, a_doubt_beside_the_table_is_not_asked)
{
    expect_import(
        "#ifdef CONFIG_LCM\n#ifdef BUILD_LK\n#include <a.h>\n#define LOG printf\n#else\n"
        "#define LOG printk\n#endif\n#define V 5\nvoid main() {\n"
        "#ifdef BUILD_LK\nif (a) {\n#else\nif (b) {\n#endif\nLOG(\"x\"); }\nregw(V); }\n#endif",
        "dcs 05");
}

Test(preprocessor, an_argument_is_expanded_unless_it_is_pasted)
{
    expect_import("#define HEX_(x) 0x##x\n#define HEX(x) HEX_(x)\n#define B1 C0\n"
                  "regw(HEX(B1), HEX_(B1));",
                  "dcs C0 B1");
    expect_import("#define CAT_(a, b) a##b\n#define CAT(a, b) CAT_(a, b)\n#define PANEL big\n"
                  "void send_big() { regw(0xB0); }\nvoid main() { regw(1); CAT(send_, PANEL)(); }",
                  "dcs 01; dcs B0");
}

Test(preprocessor, elifdef_and_is_enabled)
{
    expect_import("#define A 0\n#if A\nregw(1);\n#elifndef A\nregw(2);\n#elifdef A\nregw(3);\n"
                  "#else\nregw(4);\n#endif",
                  "dcs 03");
    const char *text = "regw(1);\n#if IS_ENABLED(A)\nregw(2);\n#elif defined(A)\nregw(3);\n#endif";
    expect_defining("A", text, "dcs 01; dcs 02");
    expect_defining("A=0", text, "dcs 01; dcs 03");
    expect_defining("A=", text, "dcs 01");
}

Test(preprocessor, branches_that_share_a_brace_are_asked_about)
{
    const char *opening =
        "void main() { regw(1);\n#ifdef A\nif (1) {\n#else\nif (1) { regw(2);\n#endif\n} }";
    expect_import(opening, "t:2: the table depends on A*");
    expect_defining("A=", opening, "dcs 01; dcs 02");
    expect_defining("A", opening, "dcs 01");
    expect_import("void main() { regw(1);\n#ifdef A\n}\n#else\nregw(2); }\n#endif",
                  "t:2: the table depends on A*");
    expect_import("#ifdef A\nstruct LCM_setting_table init[] = {{1,0,{}},\n#else\n"
                  "struct LCM_setting_table init[] = {{2,0,{}},\n#endif\n{3,0,{}}};",
                  "t:1: the table depends on A*");
    expect_import("void probe() {\n#ifdef A\nif (a) { b();\n#else\nif (c) { d();\n#endif\n} }\n"
                  "void lcd_init() { regw(1); }",
                  "dcs 01");
}

Test(preprocessor, a_define_in_lower_case_reaches_each_reader)
{
    expect_defining("madctl=0x48", "struct LCM_setting_table init[] = {{0x36,1,{madctl}}};",
                    "dcs 36 48");
    expect_defining("madctl=0x48",
                    "/ { panel { panel-init-sequence = /bits/ 8 <0x15 0 2 0x36 madctl>; }; };",
                    "dcs 36 48");
    expect_defining("t=1.5", "regw(1); Delay(t);", "dcs 01; wait 1500us");
    expect_defining("bgr", "void lcd_init(int bgr) { regw(0x36, bgr + p->bgr); }", "dcs 36 02");
}

Test(includes, count_each_time_among_steps)
{
    g_autoptr(GPtrArray) headers = source_list_new();
    g_ptr_array_add(headers, source_new("key.h", "regw(0xB0);"));
    g_ptr_array_add(headers, source_new("self.h", "#include \"self.h\"\n"));
    struct import_options options = {.headers = headers};
    expect_with(options, "void main() {\n#include \"key.h\"\nregw(1);\n#include \"key.h\"\n}",
                "dcs B0; dcs 01; dcs B0");
    expect_with(options, "#include \"key.h\"\nregw(1);\n#include \"key.h\"\n",
                "dcs B0; dcs 01; dcs B0");
    expect_with(options, "void main() { regw(1);\n#include \"self.h\"\n}", "t:2: a part of this *");
}

Test(includes, may_be_absent_only_outside_the_table)
{
    const char *refusal = "t:2: a part of this table is in a file that is not there*";
    expect_import("void main() { regw(1);\n#include \"g.h\"\nregw(2); }", refusal);
    expect_import("regw(1);\n#include <g.h>\nregw(2);", refusal);
    expect_import("struct LCM_setting_table init[] = {{1,0,{}},\n#include \"g.h\"\n};", refusal);
    expect_import("u8 g[] = { 0xE0,\n#include \"g.h\"\n};\n"
                  "void x_on() { mipi_dsi_dcs_write_buffer(dsi, g, sizeof g); }",
                  "t:2: *");
    expect_import("extern \"C\" {\n#include \"a.h\"\n}\nnamespace n {\n#include \"b.h\"\n}\n"
                  "void other() {\n#include \"c.h\"\n}\nvoid lcd_init() { regw(1); }",
                  "dcs 01");
    expect_import("&soc {\n#include \"a.dtsi\"\npanel { panel-init-sequence = [05 00 01 11]; }; };",
                  "dcs 11");
}

Test(tokens, a_flag_that_is_added_later_is_not_missed)
{
    json_auto_t *video = started("mode_flags = MIPI_DSI_MODE_LPM;\n"
                                 "mode_flags |= MIPI_DSI_MODE_VIDEO;\nregw(0x11);",
                                 NULL);
    expect_panel(video, "*'mode':'FILL-IN'*");
    json_auto_t *same =
        started("mode_flags = MIPI_DSI_MODE_VIDEO;\nmode_flags |= MIPI_DSI_MODE_LPM;\n"
                "mode_flags &= ~MIPI_DSI_MODE_LPM;\nregw(0x11);",
                NULL);
    expect_panel(same, "*'mode':'sync-event'*");
}

Test(comments, are_kept_above_their_steps)
{
    struct err err;
    json_auto_t *result =
        import_text("// 解锁，一\nWriteComm(0xB0); // key\nWriteData(1); /* one */\n"
                    "#if 0\n// dead\n#endif\n/*\n * wake\n */\nWriteComm(0x11);\n"
                    "Delay(120); // long\n// end",
                    (struct import_options){0}, &err);
    cr_assert_str_eq(
        text_at(result, "steps"),
        "# 解锁，一\n# key\n# one\ndcs B0 01\n# wake\ndcs 11\n# long\nwait 120ms\n# end\n");
}

Test(comments, never_become_steps)
{
    g_autofree char *filler = g_strnfill(3 * (size_t)PLAN_MAX_LINE_BYTES, 'x');
    g_autofree char *text = g_strconcat("regw(1); /* a\ndcs 02\von VDD\u2028dcs 03\xc2\x85 dcs 04 ",
                                        filler, "*/", NULL);
    struct err err;
    json_auto_t *result = import_text(text, (struct import_options){0}, &err);
    OWNED(source) source = source_new("t.seq", text_at(result, "steps"));
    cr_assert(g_str_is_ascii(source->text) && !strchr(source->text, '\v'));
    struct shipped lg;
    shipped_load(&lg, "lh500wf1-sd02", "reference");
    OWNED(plan) plan = plan_from_source(&lg.context, source, &err);
    cr_assert(plan && plan->count == 1);
    shipped_clear(&lg);
}

static void expect_repeated(const char *start, const char *part, int count, const char *end,
                            const char *outcome)
{
    g_autoptr(GString) text = g_string_new(start);
    for (int i = 0; i < count; i++)
        g_string_append_printf(text, part, i + 1, i, i);
    expect_import(g_string_append(text, end)->str, outcome);
}

Test(limits, nesting)
{
    expect_repeated("regw(", "(", 100, "", "t:1: brackets nest deeper than the limit of 64");
    expect_repeated("regw(", "~", 2000, "1);", "t:1: '~' nests deeper than the limit of 1000");
    expect_repeated("regw(", "1?1:", 20, "1);", "dcs 01");
    expect_repeated("regw(", "0?1:", 2000, "1);", "t:1: * nests deeper than the limit of 1000");
    expect_repeated("", "#if 1\n", 100, "", "t:65: #if nests deeper than the limit of 64");
    expect_repeated("", "if (a) ", 2000, ";", "t:1: 'if' nests deeper than the limit of 1000");
    expect_import("#define A B\n#define B A\nregw(A);", "t:3: macros nest deeper than the limit*");
    expect_import("void main() { regw(1); main(); }",
                  "t:1: 'main' nests deeper than the limit of 1000");
}

Test(limits, growth)
{
    expect_repeated("#define M0 1,\n", "#define M%d M%d M%d\n", 40, "regw(M40);",
                    "t:42: macros expand to more than the limit of 2000000 tokens");
    expect_repeated("void f0() {}\n", "void f%d() { f%d(); f%d(); }\n", 40,
                    "void main() { f40(); }", "t*: more than the limit of 32000000 units of work*");
    expect_repeated("regw(0", ",0", PACKET_MAX_BYTES, ");", "t:1: *limit of 1023 bytes");
    expect_repeated("", "R11\n", PLAN_MAX_STEPS + 1, "", "t:100001: *limit of 100000 steps");
    expect_repeated("", "void f%d() { regw(1); }\n", 1001, "", "t:1001: *limit of 1000 tables");
    expect_repeated("regw(1);", "f%d();", 150, "", "dcs 01 ! * ! t:1: and 50 more warnings*");
    expect_repeated("regw(1); ", "x", 1001, "();", "t:1: a name is longer than the limit of 1000");
    expect_repeated("#define M(x) x\n", "M(", 100000, "", "t:2: *");
    expect_import("regw(1); Delay(3600001);", "t:1: *limit of one hour");
}
