#include "model/panel_reader.h"

#include "base/suggest.h"
#include "model/lot_code.h"
#include "model/optics.h"
#include "model/panel_reader_parts.h"
#include "model/sampling.h"

#include <math.h>

int read_index(struct node name, const struct panel *panel, panel_finder *find)
{
    struct err err;
    int index = find(panel, node_text(name, ""), &err);
    if (index < 0)
        node_fail(name, "%s", err.text);
    return MAX(index, 0);
}

const char *read_new_name(struct node member, const struct panel *panel, panel_finder *find)
{
    struct err unused;
    if (find(panel, member.key, &unused) >= 0)
        node_fail(member, "differs from an earlier name only in letter case");
    return read_pin_name(member, member.key);
}

rail_set read_rail_set(struct node names, const struct panel *panel)
{
    if (!json_is_array(names.json))
        return 1U << read_index(names, panel, panel_find_rail);
    rail_set set = 0;
    for (size_t i = 0; i < node_count(names, PANEL_MAX_RAILS); i++)
        set |= 1U << read_index(node_at(names, i), panel, panel_find_rail);
    if (!set)
        node_fail(names, "names no rail");
    return set ? set : 1;
}

struct origin read_origin(struct node object)
{
    struct origin origin = {node_text(node_get(object, "source"), NULL),
                            node_text(node_get(object, "assumed"), NULL)};
    if (!origin.section && !origin.assumed)
        node_fail(node_get(object, "source"),
                  "missing; give the datasheet's section, or say in 'assumed' what is assumed");
    else if (g_strcmp0(origin.section, PANEL_BLANK) == 0)
        node_fail(node_get(object, "source"), "is not filled in; give the datasheet's section");
    return origin;
}

struct range read_range(struct node object, enum unit unit)
{
    struct range range = {node_quantity(node_get(object, "min"), unit, NAN),
                          node_quantity(node_get(object, "typ"), unit, NAN),
                          node_quantity(node_get(object, "max"), unit, NAN)};
    if (range.min > range.typ || range.typ > range.max || range.min > range.max)
        node_fail(object, "min, typ and max must rise in that order, also below zero");
    return range;
}

static void read_levels(struct node node, struct line *line)
{
    struct node high = node_get(node, "high");
    if (high.json && !strchr(node_text(high, ""), '%'))
        line->high_volts = read_size(high, UNIT_VOLT, 0);
    else
        line->high_factor = read_size(high, UNIT_PERCENT, 70) / 100;
    line->most_volts = read_size(node_get(node, "max"), UNIT_VOLT, NAN);
    if (line->high_volts > line->most_volts)
        node_fail(node, "'high' is above 'max'");
    node_keys(node_get(node, "pwm"), "min max");
    line->pwm = read_range(node_get(node, "pwm"), UNIT_HERTZ);
}

static void read_lines(struct node lines, struct panel *panel)
{
    for (int i = 0; i < count_members(lines, PANEL_MAX_LINES); i++) {
        struct node node = node_at(lines, i);
        node_keys(node, "direction rail high max pwm reset tied_low source assumed");
        panel->lines[i] = (struct line){
            .name = read_new_name(node, panel, panel_find_line),
            .from_panel = node_choice(node_need(node, "direction"), "to-panel from-panel", 0),
            .rail = read_index(node_need(node, "rail"), panel, panel_find_rail),
            .is_reset = node_bool(node_get(node, "reset"), false),
            .shows_fitted = node_bool(node_get(node, "tied_low"), false),
            .origin = read_origin(node),
        };
        read_levels(node, &panel->lines[i]);
        panel->line_count++;
    }
}

static struct climate_rating read_rating(struct node node)
{
    node_keys(node,
              "min max humidity least_humidity humidity_up_to wet_bulb longest_cold longest_hot");
    if (node_get(node, "humidity_up_to").json)
        node_need(node, "humidity");
    return (struct climate_rating){
        .temperature = read_range(node, UNIT_CELSIUS),
        .humidity = read_size(node_get(node, "humidity"), UNIT_PERCENT, NAN),
        .least_humidity = read_size(node_get(node, "least_humidity"), UNIT_PERCENT, NAN),
        .humidity_up_to = node_quantity(node_get(node, "humidity_up_to"), UNIT_CELSIUS, NAN),
        .wet_bulb = node_quantity(node_get(node, "wet_bulb"), UNIT_CELSIUS, NAN),
        .longest_cold = node_time(node_get(node, "longest_cold"), FOREVER),
        .longest_hot = node_time(node_get(node, "longest_hot"), FOREVER),
    };
}

static void read_climate(struct node node, struct panel *panel)
{
    node_keys(node, "operating storage source assumed");
    panel->operating = read_rating(node_get(node, "operating"));
    panel->storage = read_rating(node_get(node, "storage"));
    if (node.json)
        panel->climate_origin = read_origin(node);
}

static struct sampling *read_sampling(struct node node)
{
    if (!node.json)
        return NULL;
    node_keys(node, "level major minor source assumed");
    struct sampling sampling =
        sampling_read(node_get(node, "level"), node_need(node, "major"), node_get(node, "minor"));
    struct origin origin = read_origin(node);
    sampling.source = origin.section;
    sampling.assumed = origin.assumed;
    return g_memdup2(&sampling, sizeof sampling);
}

/* `folder` may be NULL. */
static struct flow read_flow(struct node list, const struct folder *folder)
{
    if (list.json && !json_is_array(list.json))
        node_fail(list, "must be a list of sequences");
    struct flow flow = {.count = (int)node_count(list, PANEL_MAX_FLOW)};
    for (int i = 0; i < flow.count; i++) {
        const char *name = flow.names[i] = node_text(node_at(list, i), "");
        if (folder && !folder_sequence(folder, name))
            node_fail(node_at(list, i), "there is no sequence '%.60s'%s", name,
                      folder_suggest(folder, name).text);
    }
    return flow;
}

/* A list or an object whose every entry is text. */
static json_t *read_texts(struct node container, json_type type)
{
    if (container.json && json_typeof(container.json) != type)
        node_fail(container, type == JSON_ARRAY ? "must be a list" : "must be an object");
    for (size_t i = 0; i < node_count(container, 64); i++)
        node_text(node_at(container, i), NULL);
    return container.json;
}

/* An option's choices are fragments of panel.json; the chosen one is laid over the rest. */
static void apply_option(struct node root, struct node option, const json_t *settings,
                         struct panel *panel)
{
    node_keys(option, "default choices");
    struct node choices = node_need(option, "choices");
    const char *chosen = node_text(node_need(option, "default"), "");
    if (json_is_string(json_object_get(settings, option.key)))
        chosen = json_string_value(json_object_get(settings, option.key));

    g_autoptr(GString) known = g_string_new(NULL);
    for (int i = 0; i < count_members(choices, 16); i++)
        g_string_append_printf(known, " %s", node_at(choices, i).key);
    struct node fragment = node_get(choices, chosen);
    if (!fragment.json)
        node_fail(option, "'%.40s' is not one of:%s", chosen, known->str);
    node_keys(fragment, "rails lines video link conditions limits optical rules params");
    if (node_is_faulty(option))
        return;
    json_auto_t *copy = json_deep_copy(fragment.json);
    json_object_update_recursive(root.json, copy);
    json_object_set_new(panel->options, option.key, json_string(chosen));
}

static void read_panel(struct node root, const json_t *settings, const struct folder *folder,
                       struct panel *panel)
{
    read_format(root);
    if (root.reader->failed)
        return;
    node_keys(root, "$schema format name maker model description datasheet options rails lines "
                    "video link states conditions limits rules startup shutdown climate params "
                    "optical tests assumptions lot_code not_covered cosmetic sampling");
    struct node options = node_get(root, "options");
    for (int i = 0; i < count_members(options, 8); i++)
        apply_option(root, node_at(options, i), settings, panel);
    if (node_is_faulty(options))
        return; /* what they would have laid over the rest is missing */

    struct node name = node_need(root, "name");
    panel->name = read_name(name, node_text(name, ""));
    panel->maker = node_text(node_get(root, "maker"), "");
    panel->model = node_text(node_get(root, "model"), panel->name);
    panel->description = node_text(node_get(root, "description"), "");
    panel->datasheet = node_text(node_get(root, "datasheet"), panel->model);
    read_rails(node_need(root, "rails"), panel);
    if (panel->rail_count == 0)
        return; /* all that follows refers to them */

    read_lines(node_get(root, "lines"), panel);
    read_video(root, panel);
    read_limits(root, panel);
    read_optical(root, panel);
    read_rules(root, panel);
    read_climate(node_get(root, "climate"), panel);
    panel->lot_code = lot_code_read(node_get(root, "lot_code"));
    panel->cosmetics = read_cosmetic(node_get(root, "cosmetic"));
    panel->sampling = read_sampling(node_get(root, "sampling"));
    panel->startup = read_flow(node_need(root, "startup"), folder);
    panel->shutdown = read_flow(node_need(root, "shutdown"), folder);
    panel->params = read_texts(node_get(root, "params"), JSON_OBJECT);
    panel->test_pattern = MAX(read_pattern(node_get(node_get(root, "params"), "test_pattern")), 0);
    panel->assumptions = read_texts(node_get(root, "assumptions"), JSON_ARRAY);
    panel->not_covered = read_texts(node_get(root, "not_covered"), JSON_ARRAY);
    struct node tests = node_get(root, "tests");
    for (int i = 0; i < count_members(tests, 64); i++)
        read_texts(node_at(tests, i), JSON_OBJECT);
    panel->tests = tests.json;
    if (!root.reader->failed)
        assume_rail_figures(root, panel);
}

static struct panel *parse(const struct source *source, const json_t *settings,
                           const struct folder *folder, GArray *faults, struct err *err)
{
    OWNED(panel) panel = g_new0(struct panel, 1);
    panel->json = json_text_parse(source, err);
    if (!panel->json)
        return NULL;
    panel->file = g_strdup(source->name);
    panel->options = json_object();
    panel->optics = g_new0(struct optics, 1);
    panel->images = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    struct reader reader = {.file = source->name, .err = err, .source = source, .faults = faults};
    read_panel(node_root(&reader, panel->json), settings, folder, panel);
    return reader.failed ? NULL : g_steal_pointer(&panel);
}

struct panel *panel_parse(const struct source *source, const json_t *settings, struct err *err)
{
    return parse(source, settings, NULL, NULL, err);
}

static int by_line(const void *a, const void *b)
{
    return ((const struct read_fault *)a)->line - ((const struct read_fault *)b)->line;
}

json_t *panel_faults(const struct folder *folder, const json_t *settings)
{
    const struct source *source = folder_panel(folder);
    g_autoptr(GArray) faults = g_array_new(false, false, sizeof(struct read_fault));
    struct err first;
    OWNED(panel) panel = parse(source, settings, folder, faults, &first);
    if (!panel && faults->len == 0)
        return json_pack("[s]", first.text);
    g_array_sort(faults, by_line);
    json_t *texts = json_array();
    for (guint i = 0; i < faults->len; i++) {
        const struct err *fault = &g_array_index(faults, struct read_fault, i).err;
        if (fault->kind != ERR_NONE)
            json_array_append_new(texts, json_string(fault->text));
    }
    if (faults->len >= READER_MAX_FAULTS)
        json_array_append_new(texts, json_sprintf("%s: the rest was not read", source->name));
    return texts;
}
