#include "model/lot_code.h"

#include "base/member.h"
#include "support/shipped.h"

/* "name=text;" for each field, or "none". */
static char *decode(const struct lot_code *code, const char *serial)
{
    json_auto_t *decoded = lot_code_decode(code, serial);
    GString *all = g_string_new(decoded ? "" : "none");
    const char *name = NULL;
    json_t *text = NULL;
    json_object_foreach(decoded, name, text)
        g_string_append_printf(all, "%s=%s;", name, text_of(text));
    return g_string_free(all, false);
}

static void expect(const struct lot_code *code, const char *serial, const char *part)
{
    g_autofree char *all = decode(code, serial);
    cr_expect(strstr(all, part), "%s gives %s, without %s", serial, all, part);
}

Test(lot_code, lg_has_a_letter_for_each_day_and_none_is_i_or_o)
{
    struct shipped lg;
    shipped_load(&lg, "lh500wf1-sd02", NULL);
    const struct lot_code *code = lg.panel->lot_code;
    cr_assert_not(code->names_lot);
    expect(code, "M4B3AX0001",
           "factory=Gumi;lot type=normal;year ending in=3;month=October;day=31;unit=0001;");
    expect(code, "xtr0c1z999", "factory=H&H;lot type=rework;year ending in=0;month=December;");
    int day = 0;
    for (const char *c = G_CSET_DIGITS G_CSET_A_2_Z; *c; c++) {
        bool is_day = !strchr("0IOYZ", *c);
        day += is_day;
        expect(code, phrase("J1G91%cA000", *c).text, is_day ? phrase("day=%d;", day).text : "none");
    }
    cr_assert_eq(day, 31);
    const char *misfits[] = {"M4B3AX001",  "M4B3AX00012", "-M4B3AX0001", "M4B3DX0001",
                             "M4B3AXI001", "M4B3AX0000",  "M4B3AX0001\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(misfits); i++)
        expect(code, misfits[i], "none");
    shipped_clear(&lg);
}

Test(lot_code, kyocera_names_a_lot)
{
    struct shipped kyocera;
    shipped_load(&kyocera, "tcg062hvlba-g20", NULL);
    const struct lot_code *code = kyocera.panel->lot_code;
    cr_assert(code->names_lot);
    expect(code, "TCG062HVLBA-G20 - 9Y - 05 - B MADE IN CHINA",
           "year ending in=9;month=November;day=05;version=B;made in=China;");
    expect(code, "TCG062HVLBA-G20-0Z-31-1", "month=December;day=31;version=1;");
    expect(code, "TCG062HVLBA-G20-0A-31-1", "none");
    expect(code, "TCG062HVLBA-G20-0Z-32-1", "none");
    shipped_clear(&kyocera);
}

Test(lot_code, a_pattern_that_backtracks_without_end_is_cut_short)
{
    const char *patterns[] = {"(a|aa|a?)+[bc]", "(a*)*a{128}[bc]", "((?1)|a)*[bc]", "(?R)?a*[bc]"};
    g_autofree char *serial = g_strnfill(128, 'a');
    for (size_t i = 0; i < G_N_ELEMENTS(patterns); i++)
        expect(&(struct lot_code){patterns[i]}, serial, "none");
}

Test(lot_code, a_fault_is_named)
{
    const char *cases[][2] = {
        {"{'pattern': 'a)|(b', 'fields': {}}", "pattern: is no regular expression"},
        {"{'pattern': '(*LIMIT_MATCH=999999999)a', 'fields': {}}", "is no regular expression"},
        {"{'pattern': '', 'fields': {}}", "pattern: is outside the limit"},
        {"{'pattern': '(?<a>.)', 'fields': {'b': {}}}", "fields.b: the pattern has no group"},
        {"{'pattern': '(?<a>.)', 'fields': {'a': {'1': 1}}}", "fields.a.1: must be"},
        {"{'pattern': '(?<a>.)', 'fields': ['a']}", "fields: must be an object"},
        {"{'pattern': 'a', 'fields': {}, 'names': 'box'}", "names: "},
        {"{'fields': {}}", "pattern: missing"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strdelimit(g_strdup(cases[i][0]), "'", '"');
        json_auto_t *json = json_loads(text, 0, NULL);
        struct err err = {0};
        struct reader reader = {"panel.json", &err};
        g_free(lot_code_read(node_root(&reader, json)));
        cr_expect(strstr(err.text, cases[i][1]), "%s: '%s'", text, err.text);
    }
}
