/* The evaluator of C. The values are those that gcc and g++ give. */
#include "imported.h"

/* `top` is line 1, and `body` starts in line 3. */
#define PROGRAM(top, body) top "\nint main(void) {\n" body "\n}\n"
#define expect_run(body, outcome) expect_import(PROGRAM("", body), outcome)
#define UNKNOWN_FLIP "t:3: 'flip' has no constant value*"
#define ASKS_FOR_A "t:*--define A*"
#define EITHER(one, other) "#ifdef A\n" one "\n#else\n" other "\n#endif\n"

Test(evaluator, numbers_are_worked_out_in_their_common_type)
{
    expect_run("u8 a = 200; regw(1, a + a > 255, (u8)(a + a), ~a < 0);", "dcs 01 01 90 01");
    expect_run("regw(1, -1 < 1u, -1 < 1L, -1 < sizeof(char), -1u / 2 >> 24);",
               "dcs 01 00 01 00 7F");
    expect_run("regw(1, -1ul >> 60, (0x80 << 24) < 0, -7 / 2 & 0xFF, -7 % 2 & 0xFF);",
               "dcs 01 0F 01 FD FF");
    expect_run("regw(1, (1 ? -1 : 0u) > 0, (1 ? -1 : 0) > 0);", "dcs 01 01 00");
}

Test(evaluator, what_has_no_whole_result_is_refused)
{
    expect_run("regw(1, 4 / 0);", "t:3: '/' has no defined result");
    expect_run("float half = 5; regw(1, half / 2 * 10);", "t:3: '5' is used as a floating-point*");
    expect_run("u8 a[12] = {0}; regw(1, a[010]);", "t:3: '010' could be octal*");
}

Test(evaluator, bit_fields_are_cut_to_their_width)
{
    expect_run("struct { unsigned a : 2; int b : 2; bool c : 1; } s = {7, 3, 2};"
               "regw(1, s.a, s.b < 0, s.c, s.a - 4 < 0);",
               "dcs 01 03 01 01 01");
    expect_import(
        PROGRAM("enum turn { A, B, C, D };", "struct { enum turn t : 2; } s = {D}; regw(1, s.t);"),
        "dcs 01 03");
}

Test(evaluator, an_enum_may_use_bit_and_have_a_type)
{
    expect_import(PROGRAM("enum flag : u8 { A = BIT(3), B }; const flag all[2];",
                          "regw(1, A, B, sizeof(enum flag));"),
                  "dcs 01 08 09 01");
}

Test(evaluator, a_size_with_padding_only_counts_elements)
{
    const char *top = "struct row { u8 a; u32 b; } rows[3]; struct pair { u8 a, b[2]; };\n";
    g_autofree char *count =
        g_strconcat(top, "void main() { regw(1, ARRAY_SIZE(rows), sizeof(struct pair)); }", NULL);
    g_autofree char *cut =
        g_strconcat(top, "void main() { u8 n = sizeof rows; regw(1, n); }", NULL);
    expect_import(count, "dcs 01 03 03");
    expect_import(cut, "t:2: 'sizeof' has a size that is not known");
    expect_run("u8 a[4]; regw(1, sizeof a / sizeof(CELL));", "t:3: *size that is not known");
}

Test(evaluator, initializers_go_on_from_a_designator)
{
    expect_run("struct { struct { u8 a, b; } in; u8 c; } s = {.in.a = 1, 2, 3};"
               "regw(s.in.a, s.in.b, s.c);",
               "dcs 01 02 03");
    expect_run("struct { u8 a; struct { u8 b, c; }; } s = {.b = 1, 2}; regw(s.b, s.c, s.a);",
               "dcs 01 02 00");
    expect_run("u8 a[] = {[2] = 5, 6}; char t[] = {\"ab\"}; regw(a[3], sizeof a, t[1], sizeof t);",
               "dcs 06 04 62 03");
}

Test(evaluator, an_item_without_braces_is_run_once_and_keeps_its_place)
{
    expect_run("int i = 1; struct { u8 a, b; } s[] = {i++, 7}; regw(s[0].a, s[0].b, i);",
               "dcs 01 07 02");
    expect_run("struct { u8 a, b; } s[] = {flip, 1, 2, 3}; regw(1, s[1].a);",
               "t:3: *no constant value*");
}

Test(evaluator, a_member_that_no_declaration_places_is_not_zero)
{
    expect_import(PROGRAM("const struct glass_row rows[] = {{1, 2}};", "regw(1, rows[0].value);"),
                  "t:1: 'glass_row' is a struct that the file does not declare*");
    expect_run("struct timing_entry t = {1, 2}; regw(t.typ, t.max);", "dcs 02 00");
    expect_run("struct timing_entry t = {1, 2}, u = t; regw(1, u.usual);",
               "t:3: '1' is part of a struct that the file does not declare");
}

Test(evaluator, memory_without_a_type_takes_that_of_its_pointer)
{
    expect_import(PROGRAM("struct own { u8 level; void *links[2]; };",
                          "struct own *p = other; p->level = 0x80; p->level *= 3;"
                          "regw(ARRAY_SIZE(p->links), p->level);"),
                  "dcs 02 80");
    expect_run("words[0] = 1; words[1] = 0x21; words[2] = 0x43; u16 *p = words;"
               "mipi_dsi_generic_write(d, p + 1, 3);",
               "generic 21 00 43");
}

Test(evaluator, a_method_of_a_new_object_goes_by_its_name)
{
    expect_import(PROGRAM("Bus *bus = new Spi(1, 2);", "if (bus) bus->WriteComm(0x11);"), "dcs 11");
}

Test(evaluator, a_store_into_a_union_spoils_its_other_members)
{
    expect_run("union { u32 w; u8 b[4]; } u = {1}; u.b[0] = 2; regw(1, u.b[0]);", "dcs 01 02");
    expect_run("union { u32 w; u8 b; } u = {1}; u.b = 2; u.w = 3; regw(1, u.b);",
               "t:3: 'b' shares its place with another in a union");
}

Test(evaluator, a_name_ends_with_its_block)
{
    expect_import(
        "enum { A = 1 }; struct s { u8 a, b; };\n"
        "void inner(void) { enum { A = 2 }; struct s { u8 b, a; } v = {3}; regw(A, v.b); }\n"
        "void main(void) { inner(); struct s v = {4}; regw(A, v.a); }",
        "dcs 02 03; dcs 01 04");
}

Test(evaluator, a_static_local_lasts_for_one_table)
{
    const char *text = "int next(void) { static int n = 1; return n++; }\n"
                       "void a_init(void) { regw(next()); regw(next()); }\n"
                       "void b_init(void) { regw(next(), 0); }";
    expect_table("a_init", text, "dcs 01; dcs 02");
    expect_table("b_init", text, "dcs 01 00");
}

Test(evaluator, pointers_see_bytes_as_their_own_type)
{
    expect_run("u8 a[] = {0xFF, 2, 3}; regw(1, *(s8 *)a < 0);"
               "for (u8 *p = a + 1; p != &a[3]; p++) regw(*p);",
               "dcs 01 01; dcs 02; dcs 03");
    expect_run("u16 w[] = {0x0201, 0x0403}; mipi_dsi_generic_write(d, (u8 *)w + 1, 3);",
               "generic 02 03 04");
    expect_run("u8 a[] = {1, 2, 3}; struct { u8 n, rest[]; } *p = (void *)a; a[2] = 9;"
               "regw(p->n, p->rest[1]);",
               "dcs 01 09");
    expect_run("u8 a[2] = {0}; *(u16 *)a = 1; regw(1, a[0]);", "t:3: *changed in an unknown place");
}

Test(evaluator, a_statement_expression_gives_its_last_value)
{
    expect_run("regw(1, ({ int a = 2; a + 3; }));", "dcs 01 05");
    expect_import(PROGRAM("int f(void) { return 1 + ({ return 7; 0; }); }", "regw(f());"),
                  "dcs 07");
}

Test(evaluator, a_method_is_chosen_by_its_class_and_its_arguments)
{
    expect_import("struct A { void put(u8 a) { regw(0xA0, a); } };\n"
                  "struct B { void put(u8 a) { regw(a); } void put(u8 a, u8 b, u8 c = 3) {\n"
                  "regw(a, b, c); } void init() { put(1); put(1, 2); } };",
                  "dcs 01; dcs 01 02 03");
    expect_import(PROGRAM("void put(u8 a) { regw(a); } void put(u16 a) { regw(a, 0); }", "put(1);"),
                  "t:1: 'put' is overloaded*");
}

Test(unknown_condition, what_it_may_change_is_unknown_and_the_rest_is_kept)
{
    expect_run("int a = 1, b = 2; if (flip) a = 3, b = 2; regw(b);", "dcs 02");
    expect_run("int a = 1; flip && (a = 3); regw(a);", UNKNOWN_FLIP);
    expect_run("int a = 1; switch (flip) { case 4: a = 3; } regw(a);", UNKNOWN_FLIP);
}

Test(unknown_condition, a_way_out_keeps_the_values_that_it_left_with)
{
    expect_run("int a = 0; do { if (flip) { a = 1; break; } a = 0; } while (0); regw(1, a);",
               UNKNOWN_FLIP);
    expect_run("for (;;) { if (flip) break; return 0; } regw(1);", "dcs 01 ! t:3: *may not be*");
}

Test(unknown_condition, a_value_spreads_through_every_round_of_a_loop)
{
    expect_run("int a = 0, b = 0, c = 0, d = 0; while (flip) { a = b; b = c; c = d; d = 1; } "
               "regw(1, a);",
               UNKNOWN_FLIP);
}

Test(unknown_condition, a_loop_that_polls_ends)
{
    expect_import(PROGRAM("void poll(void) { while (1) { if (ready) return; } }",
                          "regw(1); poll(); regw(2);"),
                  "dcs 01; dcs 02");
}

Test(unknown_condition, a_goto_counts_up_to_its_label)
{
    expect_run("int a = 1; if (flip) goto on; a = 2; on: regw(3);", "dcs 03");
    expect_run("int a = 1; if (flip) goto on; a = 2; on: regw(a);", UNKNOWN_FLIP);
    expect_run("regw(1); if (flip) goto more; return 0; more: regw(2);",
               "dcs 01; dcs 02 ! t:3: *may not be*");
    expect_run("again: regw(1); if (flip) goto again;", "t:3: 'again' is jumped back to*");
}

Test(unknown_condition, a_pointer_that_it_chooses_is_not_stored_or_called_through)
{
    expect_run("int a = 1, b = 1, *p = flip ? &a : &b; *p = 2; regw(a);", UNKNOWN_FLIP);
    expect_run("int a = 1, b = 1, *p = &a; if (flip) p = &b; *p = 2; regw(a);", UNKNOWN_FLIP);
    expect_import(
        PROGRAM("void f(void) { regw(2); } void g(void) {}", "regw(1); (flip ? f : g)();"),
        UNKNOWN_FLIP);
}

Test(unknown_condition, a_pointer_stays_unknown_after_it_was_followed)
{
    expect_run("if (ctx->extra) ctx->extra->on = 1; regw(1); if (ctx->extra) regw(2);",
               "t:3: *depends on 'extra'*");
}

Test(unknown_condition, only_an_error_is_taken_as_not_happening)
{
    expect_run("regw(1); if (flip) return -EIO; regw(2);", "dcs 01; dcs 02");
    expect_import(
        PROGRAM("int least(int a) { if (a < 0) return 0; return 9; }", "regw(1, least(flip));"),
        UNKNOWN_FLIP);
    expect_run("regw(1); if (flip) { pr_err(\"other\"); regw(2); return 0; }", "t:3: *'flip'*");
    expect_run("int ret = flip; regw(1); if (ret) regw(2);", "t:3: *'flip'*");
    expect_run("regw(1); if (status) regw(2);", "t:3: *'status'*");
}

Test(unknown_call, it_may_change_all_that_it_can_reach)
{
    expect_run("u8 id = 0; struct xfer x = {.rx = &id}; regw(1); transfer(&x); regw(2, id);",
               "t:3: 'transfer' may change what it is given");
}

Test(undecided_if, a_macro_has_neither_of_its_values)
{
    expect_import(PROGRAM(EITHER("#define V 1", "#define V 0"), "regw(1); if (V) regw(2);"),
                  ASKS_FOR_A);
    expect_import(PROGRAM(EITHER("#define V 1", "#define V 0"), "int a = 0; a = V; regw(1, a);"),
                  ASKS_FOR_A);
    expect_import(PROGRAM(EITHER("#define V 1", "#define V 0"), "regw(1); int a = regw(V);"),
                  ASKS_FOR_A);
    expect_import(PROGRAM(EITHER("#define V 1", "#define V 0"), "int a = V; regw(1);"), "dcs 01");
}

Test(undecided_if, each_definition_of_a_function_counts)
{
    expect_import(
        PROGRAM(EITHER("void f(void) { regw(2); }", "void f(void) { ; }"), "regw(1); f();"),
        ASKS_FOR_A);
}

Test(undecided_if, each_declaration_of_a_local_counts)
{
    expect_run(EITHER("static const u8 a[] = {1};", "static const u8 a[] = {2};") "regw(a[0]);",
               ASKS_FOR_A);
}

Test(undecided_if, it_may_hold_a_test_without_its_branch)
{
    expect_run("regw(1);\n#ifdef A\nif (0)\n#endif\nregw(2);", ASKS_FOR_A);
    expect_run("regw(1); if (1) ;\n#ifdef A\nelse\n#endif\nregw(2);", ASKS_FOR_A);
}

Test(evaluator_limits, endless_code_is_refused_at_its_line)
{
    expect_import(PROGRAM("void f(void) { f(); }", "regw(1); f();"),
                  "t:1: 'f' nests deeper than the limit of 1000");
    expect_run("regw(1); again: goto again;", "t:3: more than the limit of 32000000 units*");
    expect_run("regw(1); for (int i = 0; i < 99; i++) { u8 a[2000000]; a[1999999] = 1; }",
               "t:3: more than the limit of 256 MiB*");
}

Test(evaluator, a_case_inside_a_block_is_not_passed_over)
{
    expect_import("void main() { regw(1); switch (2) { case 1: { regw(2);\ncase 2: regw(3); } } }",
                  "t:2: 'case' stands inside a block*");
    expect_import(
        "void main() { regw(1); switch (2) { case 1: { switch (2) { case 2: regw(3); } } } }",
        "dcs 01");
}
