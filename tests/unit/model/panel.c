/* Writing a panel.json: all of its faults at once, and the figures that a rail may lack. */
#include "model/panel_reader.h"
#include "support/shipped.h"

#include <math.h>

/* With single quotes for JSON's. */
static struct source *file_of(const char *text)
{
    struct source *source = source_new("panel.json", text);
    g_strdelimit(source->text, "'", '"');
    return source;
}

/* With the sequences of that folder, or with none. */
static json_t *faults_of(struct source *file, const struct folder *sequences)
{
    g_autoptr(GPtrArray) own = g_ptr_array_new();
    g_ptr_array_add(own, file);
    return panel_faults(&(struct folder){own, sequences ? sequences->own : NULL}, NULL);
}

static struct panel *with_rail(const char *figures, const char *limits, struct err *err)
{
    g_autofree char *text =
        g_strdup_printf("{'name': 'p', 'rails': {'V+': {%s, 'source': '1'}}, 'startup': [], "
                        "'shutdown': [], 'states': {%s}, 'limits': [%s]}",
                        figures, *limits ? "'normal': {}" : "", limits);
    OWNED(source) source = file_of(text);
    return panel_parse(source, NULL, err);
}

Test(panel, a_rail_needs_only_the_figures_that_its_datasheet_has)
{
    const struct {
        const char *figures;
        double min, typ, max, absolute;
    } cases[] = {
        {"'typ': '2V'", 1.9, 2, 2.1, 2.31},
        {"'typ': '-2V'", -2.1, -2, -1.9, -2.31},
        {"'min': '3V', 'max': '4V'", 3, 3.5, 4, 4.4},
        {"'typ': '2V', 'max': '3V'", 1.9, 2, 3, 3.3},
        {"'max': '4V'", 3.61, 3.8, 4, 4.4},
        {"'typ': '2V', 'absolute': {'max': '2.05V'}", 1.9, 2, 2.05, 2.05},
        {"'typ': '-2V', 'absolute': {'max': '0.3V'}", -2.1, -2, -1.9, -2.31},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        OWNED(panel) panel = NULL;
        assert_ok(panel = with_rail(cases[i].figures, "", &err));
        const struct rail *rail = &panel->rails[0];
        cr_expect_float_eq(rail->volts.min, cases[i].min, 1e-9, "%s", cases[i].figures);
        cr_expect_float_eq(rail->volts.typ, cases[i].typ, 1e-9, "%s", cases[i].figures);
        cr_expect_float_eq(rail->volts.max, cases[i].max, 1e-9, "%s", cases[i].figures);
        cr_expect_float_eq(rail->volts.typ < 0 ? rail->absolute.min : rail->absolute.max,
                           cases[i].absolute, 1e-9, "%s", cases[i].figures);
    }
}

Test(panel, what_the_bench_fills_in_is_declared_as_an_assumption)
{
    OWNED(panel) lacking = NULL;
    OWNED(panel) whole = NULL;
    assert_ok(lacking = with_rail("'typ': '2V', 'max': '3V'", "", &err));
    cr_expect_str_eq(json_string_value(json_array_get(lacking->assumptions, 0)),
                     "The bench fills in what V+ lacks: 'min' 1.9 V, 'absolute' 3.3 V, "
                     "'current_limit' 100 mA.");
    assert_ok(whole = with_rail("'min': '1V', 'typ': '2V', 'max': '3V', 'current_limit': '1A', "
                                "'absolute': {'max': '4V'}",
                                "", &err));
    cr_expect_null(whole->assumptions);
}

Test(panel, a_missing_current_limit_follows_the_rails_limits)
{
    const struct {
        const char *limit;
        double amps;
    } cases[] = {{"'quantity': 'current', 'typ': '100mA', 'max': '150mA'", 0.3},
                 {"'quantity': 'current', 'typ': '11mA'", 0.04},
                 {"'quantity': 'power', 'max': '1W'", 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *limit =
            g_strdup_printf("{'state': 'normal', 'rail': 'V+', 'source': '1', %s}", cases[i].limit);
        OWNED(panel) panel = NULL;
        assert_ok(panel = with_rail("'typ': '2V'", limit, &err));
        cr_expect_float_eq(panel->rails[0].current_limit, cases[i].amps, 1e-9, "%s", limit);
    }
}

Test(panel, a_rail_with_no_voltage_or_a_contradiction_is_refused)
{
    const char *const cases[][2] = {
        {"'current_limit': '1A'", "*rails.V+: needs a voltage*"},
        {"'typ': '2V', 'absolute': {'max': '1.9V'}", "*must include the operating range*"},
        {"'min': '-1V', 'typ': '2V'", "*either positive or negative*"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct err err;
        cr_assert_null(with_rail(cases[i][0], "", &err));
        cr_expect(g_pattern_match_simple(cases[i][1], err.text), "%s", err.text);
    }
}

Test(panel, every_fault_is_listed_with_its_line_and_none_that_only_follows_from_one)
{
    OWNED(source)
    source = file_of(
        "{'name': 'p', 'startup': ['inti'],\n"
        " 'rails': {'VDD': {'typ': 3.3, 'current_limit': '1V'},\n"
        "           'LED': {'tpy': '9V', 'source': '1'}},\n"
        " 'lines': {'L/R': {'direction': 'in', 'rail': 'VD', 'source': '1'}},\n"
        " 'link': {'interface': 'spi', 'size': [8, 8], 'source': '1'},\n"
        " 'video': {'interface': 'rgb', 'rails': 'VDD', 'clock': '9MHz', 'horizontal': 8, "
        "'source': '1'},\n"
        " 'states': {'normal': {}},\n"
        " 'limits': [{'state': 'normal', 'rail': 'LED', 'quantity': 'volts', 'max': '9V', "
        "'source': '1'}],\n"
        " 'rules': {'a': {'from': 'set L/R high', 'to': 'dcs 11', 'min': '1', 'source': '1'}}}");
    const char *const expected[] = {
        "panel.json: startup[0]: there is no sequence 'inti' (line 1)",
        "panel.json: shutdown: missing (line 1)",
        "panel.json: rails.VDD.typ: 3.3 has no unit*(line 2)",
        "panel.json: rails.VDD.current_limit: *(line 2)",
        "panel.json: rails.VDD.source: missing*(line 2)",
        "panel.json: rails.LED.tpy: unknown key; did you mean 'typ'? (line 3)",
        "panel.json: lines.L/R.direction: *(line 4)",
        "panel.json: lines.L/R.rail: unknown rail 'VD'*(line 4)",
        "panel.json: link.interface: *(line 5)",
        "panel.json: video.horizontal: must be an object (line 6)",
        "panel.json: video.vertical: missing (line 6)",
        "panel.json: limits[0].quantity: *(line 8)",
        "panel.json: rules.a.min: *(line 9)",
    };
    json_auto_t *faults = faults_of(source, NULL);
    g_autofree char *all = json_dumps(faults, JSON_INDENT(1));
    cr_assert_eq(json_array_size(faults), G_N_ELEMENTS(expected), "%s", all);
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        cr_expect(g_pattern_match_simple(expected[i], json_string_value(json_array_get(faults, i))),
                  "%s in %s", expected[i], all);
}

/* Every member of `json`, and of those, as pairs of a container and a key or an index. */
static void list_members(json_t *json, json_t *members)
{
    const char *key = NULL;
    size_t index = 0;
    json_t *value = NULL;
    json_object_foreach(json, key, value) {
        json_array_append_new(members, json_pack("[Os]", json, key));
        list_members(value, members);
    }
    json_array_foreach(json, index, value) {
        json_array_append_new(members, json_pack("[OI]", json, (json_int_t)index));
        list_members(value, members);
    }
}

static void damage(json_t *panel, GRand *random)
{
    json_auto_t *members = json_array();
    json_auto_t *wrong = json_loads("[7, \"x\", \"-1V\", [], {}, null]", 0, NULL);
    list_members(panel, members);
    json_t *member =
        json_array_get(members, g_rand_int_range(random, 0, (int)json_array_size(members)));
    json_t *container = json_array_get(member, 0);
    json_t *place = json_array_get(member, 1);
    json_t *value = json_array_get(wrong, g_rand_int_range(random, 0, 8));
    if (json_is_array(container))
        json_array_set(container, json_integer_value(place), value);
    else if (value)
        json_object_set(container, json_string_value(place), value);
    else
        json_object_del(container, json_string_value(place));
}

Test(panel, reading_on_finds_the_first_fault_and_in_a_sound_file_only_sequences)
{
    const char *const panels[] = {"dem640480l", "lh500wf1-sd02", "examples/st7701s"};
    g_autoptr(GRand) random = g_rand_new_with_seed(13);
    for (size_t i = 0; i < G_N_ELEMENTS(panels); i++) {
        struct shipped shipped;
        shipped_load(&shipped, panels[i], "reference");
        for (int round = 0; round < 40; round++) {
            json_auto_t *json = json_loads(folder_panel(&shipped.folder)->text, 0, NULL);
            for (int count = round % 8; count >= 0; count--)
                damage(json, random);
            g_autofree char *text = json_dumps(json, JSON_INDENT(1));
            OWNED(source) source = source_new("panel.json", text);
            struct err first;
            OWNED(panel) panel = panel_parse(source, NULL, &first);
            json_auto_t *faults = faults_of(source, &shipped.folder);
            bool listed = false;
            for (size_t n = 0; n < json_array_size(faults); n++) {
                const char *fault = json_string_value(json_array_get(faults, n));
                listed |= !panel && strcmp(fault, first.text) == 0;
                cr_assert(!panel || strstr(fault, "there is no sequence"), "%s", fault);
            }
            cr_assert(panel || listed, "%s", text);
        }
        shipped_clear(&shipped);
    }
}
