#include "base/json_text.h"

#include <criterion/criterion.h>

static json_t *parse(const char *text, struct err *err)
{
    OWNED(source) source = source_new("x.json", text);
    return json_text_parse(source, err);
}

Test(json_text, comments_and_trailing_commas_change_nothing)
{
    struct err err;
    json_auto_t *clean = parse("{\"a\": [1, \"/* // ,]\\\"\"], \"b\": {\"c\": \"\\\\\"}}", &err);
    json_auto_t *loose =
        parse("// “head”\n{\"a\": [1, /* \"one\",\n] */ \"/* // ,]\\\"\", // x\n],\n"
              "\"b\": {\"c\": \"\\\\\",/**/},} // no line end",
              &err);
    cr_assert(clean && json_equal(clean, loose), "%s", err.text);
}

Test(json_text, a_comment_may_stand_between_any_two_tokens)
{
    const char *const tokens[] = {"{", "\"a\"", ":",     "[", "1", ",", "true",
                                  "]", ",",     "\"/\"", ":", "{", "}", "}"};
    const char *const gaps[] = {"", " ", "\n", "/**/", "/* \" , } **/", "// \" /* \n"};
    struct err err;
    json_auto_t *clean = parse("{\"a\": [1, true], \"/\": {}}", &err);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 300; round++) {
        g_autoptr(GString) text = g_string_new(NULL);
        for (size_t i = 0; i < G_N_ELEMENTS(tokens); i++)
            g_string_append_printf(text, "%s%s", tokens[i],
                                   gaps[g_rand_int_range(random, 0, G_N_ELEMENTS(gaps))]);
        json_auto_t *loose = parse(text->str, &err);
        cr_assert(json_equal(clean, loose), "%s", text->str);
    }
}

Test(json_text, a_mark_that_only_looks_like_jsons_is_named_with_its_line)
{
    const char *const cases[][2] = {
        {"{\n“a”: 1}", "x.json:2: *“ is a smart quote*"},
        {"{\n\"a”: \"b\"}", "x.json:2: *” is a smart quote*"},
        {"{\n\"a\": \"b”,\n\"c\": 1}", "x.json:2: *” is a smart quote*"},
        {"{/*\n*/\"a\"：1}", "x.json:2: *： is full-width punctuation; type a plain :"},
        {"{\"a\": \"，\"，\"b\": 1}", "x.json:1: *， is full-width punctuation; type a plain ,"},
        {"{\"a\": 【1】}", "x.json:1: *【 is a full-width bracket; type a plain ["},
        {"{\"a\":\u3000 1}", "x.json:1: *full-width space*"},
        {"{\"a\":\u00A0 1}", "x.json:1: *invisible space (U+00A0)*"},
        {"{'a': 1}", "x.json:1: *double quotes*"},
        {"{\"a\": 1\n/* 1 }", "x.json:2: *never closed"},
        /* Only a comma after a value is passed over, and a mark in a text is no fault. */
        {"{\"a\": [,]}", "x.json:1: *near ','"},
        {"{\"a\": [1,,]}", "x.json:1: *near ','"},
        {"{\"a\": \"5” wide：\" \"b\": 1}", "x.json:1: *a comma is missing*"},
        {"{\"a\": 1 // one\n\n\"b\": 1}", "x.json:1: *a comma is missing*"},
        {"{\"a\": [{},\n{}\n{}]}", "x.json:2: *a comma is missing*"},
        {"{\"a\" \"b\"}", "x.json:1: *':' expected*"},
        {"{\n# one\n}", "x.json:2: *starts with //*"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct err err;
        cr_assert_null(parse(cases[i][0], &err), "%s", cases[i][0]);
        cr_expect(g_pattern_match_simple(cases[i][1], err.text), "%s: %s", cases[i][0], err.text);
    }
}

Test(json_text, a_path_leads_to_its_line_or_to_that_of_the_nearest_member)
{
    OWNED(source)
    source = source_new("x.json", "{\"ab\": {\"c\": \"[,\"},\n"
                                  " /* \"a\": {\n*/ \"a\": [{\"c\": [1, 2]},\n"
                                  "       {\"b\": 1,\n"
                                  "        \"c\": 2,},],\n"
                                  " \"L/R\": {}}");
    cr_expect_eq(json_text_line(source, "ab.c"), 1);
    cr_expect_eq(json_text_line(source, "a[0].c[1]"), 3);
    cr_expect_eq(json_text_line(source, "a[1].c"), 5);
    cr_expect_eq(json_text_line(source, "a[1].missing"), 4);
    cr_expect_eq(json_text_line(source, "L/R.rail"), 6);
    cr_expect_eq(json_text_line(source, "missing"), 1);
}
