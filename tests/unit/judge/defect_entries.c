/* What an operator types, and what a table may say. */
#include "base/member.h"
#include "judge/defect.h"
#include "model/panel_reader_parts.h"
#include "support/shipped.h"

#define SOURCED "'source': '5', 'text': 'it', 'on': ['lit']"

static const char kinds[] =
    "'kinds': {"
    "  'dark-dot': {'source': '5', 'text': 'it', 'on': ['lit'], 'class': 'minor', 'most': 3},"
    "  'pair': {'source': '5', 'text': 'it', 'on': ['lit'], 'class': 'minor', 'most': 2,"
    "    'counts': 2},"
    "  'no-picture': {'source': '5', 'text': 'it', 'on': ['lit']},"
    "  'spot': {'source': '5', 'text': 'it', 'on': ['lit'],"
    "    'sizes': [{'diameter': '0.2mm', 'most': 'any'}, {'diameter': '0.3mm', 'most': 1}]},"
    "  'line': {'source': '5', 'text': 'it', 'on': ['lit'], 'also': 'scratch', 'wider': 'spot',"
    "    'sizes': [{'width': '50um', 'length': '3mm', 'most': 2}]}},"
    "'groups': {'dots': {'source': '5', 'kinds': ['dark-dot', 'pair'], 'most': 3, 'apart': '5mm'}}";

struct sample {
    json_t *json;
    struct cosmetics *table;
    struct err err;
};

/* The members are JSON with single quotes. */
static struct sample *sample_new(const char *members)
{
    struct sample *sample = g_new0(struct sample, 1);
    g_autofree char *text = g_strdup_printf("{'source': '5', %s}", members);
    sample->json = json_loads(g_strdelimit(text, "'", '"'), 0, NULL);
    cr_assert(sample->json, "%s", text);
    struct reader reader = {"panel.json", &sample->err};
    sample->table = read_cosmetic(node_root(&reader, sample->json));
    return sample;
}

static void sample_free(struct sample *sample)
{
    g_free(sample->table);
    json_decref(sample->json);
    g_free(sample);
}

DEFINE_OWNED(sample)

Test(defect_entries, are_read_as_people_type_them)
{
    OWNED(sample) sample = sample_new(kinds);
    const char *const cases[][2] = {
        {"spot 0.2", "spot 0.2 mm"},
        {"\uFEFF  SPOT\t0,2 MM\r\n", "spot 0.2 mm"},
        {"spot: .2mm", "spot 0.2 mm"},
        {"spot 2mm", "spot 2 mm"},
        {"scratch 0.04 x2", "line 0.04 x 2 mm"},
        {"spot200um", "spot 0.2 mm"},
        {"spot 200 µm", "spot 0.2 mm"},
        {"ｓｐｏｔ　０．２", "spot 0.2 mm"},
        {"spot 0.2x0.3 mm", "spot 0.2 x 0.3 mm"},
        {"3 Spots 0,3 × 0,2", "3 spot 0.2 x 0.3 mm"},
        {"2 dark-dot", "2 dark-dot"},
        {"2x dark dots", "2 dark-dot"},
        {"2 × Dark_Dot", "2 dark-dot"},
        {"scratch 0.04 x 2.5", "line 0.04 x 2.5 mm"},
        {"2 scratches 2.5*0.04", "2 line 0.04 x 2.5 mm"},
        {"scratch 40 by 2500 um", "line 0.04 x 2.5 mm"},
        {"scratch 40um x 2.5", "line 0.04 x 2.5 mm"},
        {"No picture", "no-picture"},
        {"Other: Bent frame\r", "Other: Bent frame"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct defect_entry entry;
        assert_ok(defect_parse(sample->table, cases[i][0], &entry, &err));
        cr_expect_eq(entry.kind, ENTRY_DEFECT);
        cr_expect_str_eq(entry.text.text, cases[i][1]);
    }
}

Test(defect_entries, words_end_or_correct_them)
{
    OWNED(sample) sample = sample_new(kinds);
    const struct {
        const char *line;
        enum entry_kind kind;
    } cases[] = {
        {"yes", ENTRY_CLEAN},  {"Y\r", ENTRY_CLEAN},         {" None", ENTRY_CLEAN},
        {"DONE", ENTRY_CLEAN}, {"no", ENTRY_FLAWED},         {"N", ENTRY_FLAWED},
        {"Undo", ENTRY_UNDO},  {"No  defects", ENTRY_CLEAN}, {"no more defects", ENTRY_CLEAN}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct defect_entry entry;
        assert_ok(defect_parse(sample->table, cases[i].line, &entry, &err));
        cr_expect_eq(entry.kind, cases[i].kind, "%s", cases[i].line);
    }
}

Test(defect_entries, are_refused_with_the_cause)
{
    OWNED(sample) sample = sample_new(kinds);
    g_autofree char *long_line = g_strnfill(DEFECT_MAX_LINE_BYTES + 1, ' ');
    const char *const cases[][2] = {
        {"sopt 0.2", "did you mean 'spot'?"},
        {"help", "known: dark-dot pair no-picture spot line other"},
        {"no defects but one", "unknown kind"},
        {"spot 2", "is 2 a size or a number? Write '2 mm'"},
        {"spot 0.1mm x2", "as in '2 spot 0.2'"},
        {"no-picture0042", "a size or a number"},
        {"2 scratches", "scratches needs its width"},
        {"yes but", "unknown kind"},
        {"otherwise", "unknown kind"},
        {"spot", "needs its size"},
        {"scratch 2.5", "needs its width and length"},
        {"dark-dot 3", "a number comes first"},
        {"spot 0", "outside the limit"},
        {"spot 2001", "outside the limit"},
        {"scratch 0.04 x 2500um", "0.04 um is outside the limit"},
        {"0 dark-dot", "from 1 to 999"},
        {"99999999999999999999 dark-dot", "from 1 to 999"},
        {"spot -0.2", "[NUMBER] KIND"},
        {"spot 0.2 0.3", "[NUMBER] KIND"},
        {"spot 0.2 in", "[NUMBER] KIND"},
        {"spot 0.1, spot 0.4", "[NUMBER] KIND"},
        {"spot 0.1\nspot 0.4", "[NUMBER] KIND"},
        {"M4B3AX0001", "[NUMBER] KIND"},
        {" ", "[NUMBER] KIND"},
        {"spot \xFF", "text of at most 120 bytes"},
        {long_line, "text of at most 120 bytes"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct defect_entry entry;
        struct err err = {0};
        cr_expect_not(defect_parse(sample->table, cases[i][0], &entry, &err), "%s", cases[i][0]);
        cr_expect(strstr(err.text, cases[i][1]), "%s: %s", cases[i][0], err.text);
    }
}

Test(defect_entries, a_pair_may_count_twice)
{
    OWNED(sample) sample = sample_new(kinds);
    struct defect defects[] = {{.kind = "pair", .count = 1},
                               {.kind = "dark-dot", .count = 1},
                               {.kind = "dark-dot", .count = 1}};
    cr_expect_eq(defects_judge(sample->table, (struct defect_list){defects, 2}).class, CLASS_NONE);
    struct ruling ruling = defects_judge(sample->table, (struct defect_list){defects, 3});
    cr_expect_eq(ruling.class, CLASS_MINOR);
    cr_expect_str_eq(ruling.text.text, "that makes 4, above the limit of 3 for all dots");
}

Test(defect_entries, criteria_say_what_the_table_does)
{
    OWNED(sample) sample = sample_new(kinds);
    json_auto_t *lit = defect_criteria(sample->table, 1);
    cr_expect_str_eq(text_of(json_array_get(lit, 0)), "dark-dot (minor): it. Allowed: 3.");
    cr_expect_str_eq(text_of(json_array_get(lit, 2)), "no-picture (major): it. Allowed: none.");
    cr_expect_str_eq(text_of(json_array_get(lit, 3)),
                     "spot (major): it. Allowed: any up to 0.2 mm, 1 up to 0.3 mm.");
    cr_expect_str_eq(text_of(json_array_get(lit, 4)),
                     "line (major): it. Allowed: 2 up to 0.05 mm wide and 3 mm long; a wider one "
                     "counts as spot.");
    cr_expect_str_eq(text_of(json_array_get(lit, 6)), "All dots: at most 3, at least 5 mm apart.");
    json_auto_t *unlit = defect_criteria(sample->table, 1 << PICTURE_UNLIT);
    cr_expect_eq(json_array_size(unlit), 1);
}

Test(defect_entries, a_wrong_table_is_refused)
{
#define KIND(members) "'kinds': {'spot': {" SOURCED members "}}"
    const char *const cases[][2] = {
        {"'kinds': {}", "kinds: names no kind"},
        {"'kinds': {'Spot 1': {" SOURCED "}}", "small letters"},
        {"'kinds': {'done': {" SOURCED "}}", "'done' is taken"},
        {"'kinds': {'a': {" SOURCED "}, 'b': {" SOURCED ", 'also': 'a'}}", "'a' is taken"},
        {"'kinds': {'spot': {'text': '', 'on': ['lit']}}", "spot.source: missing"},
        {"'kinds': {'spot': {'text': '', 'source': '', 'on': []}}", "not empty"},
        {"'kinds': {'spot': {'text': '', 'source': '', 'on': ['pink']}}", "'pink' is not one of"},
        {KIND(", 'most': 1, 'lost': true"), "only one of"},
        {KIND(", 'most': 'all'"), "is not one of: any"},
        {KIND(", 'sizes': [{'most': 1}]"), "needs a 'diameter'"},
        {KIND(", 'sizes': [{'diameter': '1mm'}]"), "most: missing"},
        {KIND(", 'sizes': [{'diameter': '0mm', 'most': 1}]"), "from 1 um to 1 m"},
        {KIND(", 'sizes': [{'diameter': '2mm', 'most': 1}, {'diameter': '1mm', 'most': 2}]"),
         "an earlier row"},
        {KIND(", 'wider': 'spot'"), "a kind with widths"},
        {KIND("") ", 'groups': {'g': {'source': '', 'kinds': ['dot'], 'most': 1}}",
         "no kind 'dot'"},
        {KIND("") ", 'groups': {'g': {'source': '', 'kinds': ['spot']}}",
         "needs 'most' or 'apart'"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        OWNED(sample) sample = sample_new(cases[i][0]);
        cr_expect(strstr(sample->err.text, cases[i][1]), "%s: %s", cases[i][1], sample->err.text);
    }
}
