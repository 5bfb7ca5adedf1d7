/* Reads the states, and the limits that `measure` judges in them. */
#include "base/suggest.h"
#include "model/optics.h"
#include "model/panel_reader_parts.h"

#include <math.h>

/* Those of light are listed only for the message; read_light_limit has taken them. */
static const char quantity_words[] =
    "current power voltage frequency rise-time inrush ripple " LIGHT_QUANTITY_WORDS;

static void read_states(struct node states, struct panel *panel)
{
    for (int i = 0; i < count_members(states, PANEL_MAX_STATES); i++) {
        struct node node = node_at(states, i);
        node_keys(node, "standby entered_by");
        panel->states[i] = (struct state){
            .name = read_new_name(node, panel, panel_find_state),
            .standby = node_bool(node_get(node, "standby"), false),
        };
        panel->state_count++;
    }
}

int read_pattern(struct node name)
{
    const char *text = node_text(name, NULL);
    enum pattern pattern = 0;
    struct err err;
    if (text && !pattern_parse(text, &pattern, &err))
        node_fail(name, "%s", err.text);
    if (pattern == PATTERN_IMAGE || pattern == PATTERN_MARK)
        node_fail(name, "must be one of the bench's own patterns");
    return text ? (int)pattern : -1;
}

static struct node find_conditions(struct node root, struct node when)
{
    if (!json_is_string(when.json))
        return when;
    const char *name = json_string_value(when.json);
    struct node sets = node_get(root, "conditions");
    struct suggestion near = suggest_for(name);
    for (int i = 0; i < count_members(sets, PANEL_MAX_LIMITS); i++)
        suggest_consider(&near, node_at(sets, i).key);
    if (!node_get(sets, name).json && !node_is_faulty(sets))
        node_fail(when, "'conditions' has no '%.40s'%s", name, near.text);
    return node_get(sets, name);
}

void read_conditions(struct node root, struct node when, const struct panel *panel,
                     struct limit *limit)
{
    struct node node = find_conditions(root, when);
    g_autoptr(GString) keys = g_string_new("temperature pattern frame_rate rise");
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++)
        limit->at_volts[rail] = NAN;
    for (int rail = 0; rail < panel->rail_count; rail++) {
        const char *name = panel->rails[rail].name;
        g_string_append_printf(keys, " %s", name);
        limit->at_volts[rail] = node_quantity(node_get(node, name), UNIT_VOLT, NAN);
    }
    node_keys(node, keys->str);
    limit->at_temperature = node_quantity(node_get(node, "temperature"), UNIT_CELSIUS, NAN);
    limit->at_rise = node_quantity(node_get(node, "rise"), UNIT_SECOND, NAN);
    limit->at_frame_rate = read_size(node_get(node, "frame_rate"), UNIT_HERTZ, NAN);
    if (!isnan(limit->at_frame_rate) && !panel_has_video(panel))
        node_fail(node_get(node, "frame_rate"), "the panel has no 'video', and so no frames");
    limit->at_pattern = read_pattern(node_get(node, "pattern"));
    if (limit->at_pattern >= 0 && !panel_has_picture(panel))
        node_fail(node_get(node, "pattern"), "the panel has no 'video' to show a pattern with");
}

static void read_subject(struct node node, const struct panel *panel, struct limit *limit)
{
    limit->line = -1;
    if (node_get(node, limit->quantity == QUANTITY_FREQUENCY ? "rail" : "line").json)
        node_fail(node, "a frequency is a line's, and every other quantity a rail's");
    if (limit->quantity == QUANTITY_FREQUENCY) {
        limit->line = read_index(node_need(node, "line"), panel, panel_find_line);
        if (node_is_faulty(node_get(node, "line")))
            return;
        g_strlcpy(limit->name, panel->lines[limit->line].name, sizeof limit->name);
        if (!panel->lines[limit->line].from_panel)
            node_fail(node_get(node, "line"), "%s does not come from the panel", limit->name);
        if (!(limit->range.typ > 0))
            node_fail(node, "a frequency needs its 'typ'");
        return;
    }
    limit->rails = read_rail_set(node_need(node, "rail"), panel);
    foreach_rail(rail, limit->rails) {
        g_strlcat(limit->name, *limit->name ? "+" : "", sizeof limit->name);
        g_strlcat(limit->name, panel->rails[rail].name, sizeof limit->name);
    }
    if (__builtin_popcount(limit->rails) > 1 && limit->quantity > QUANTITY_POWER)
        node_fail(node, "only currents and powers can be summed");
}

static void read_limit(struct node root, struct node node, struct panel *panel, struct limit *limit)
{
    node_keys(node, "state rail line quantity min typ max max_drift when source assumed");
    limit->quantity = node_choice(node_need(node, "quantity"), quantity_words, QUANTITY_CURRENT);
    limit->state = read_index(node_need(node, "state"), panel, panel_find_state);
    limit->origin = read_origin(node);
    if (node_is_faulty(node_get(node, "quantity")))
        return;
    limit->range = read_range(node, quantity_unit(limit->quantity));
    if (limit->quantity != QUANTITY_VOLTAGE && (limit->range.min < 0 || limit->range.max < 0))
        node_fail(node, "a %s is a magnitude, also on a negative rail",
                  quantity_name(limit->quantity));
    limit->max_drift = node_number(node_get(node, "max_drift"), NAN);
    if (limit->max_drift <= 1)
        node_fail(node_get(node, "max_drift"), "must be above 1");
    read_subject(node, panel, limit);
    read_conditions(root, node_get(node, "when"), panel, limit);
    if (limit->quantity == QUANTITY_RISE_TIME || limit->quantity == QUANTITY_INRUSH)
        panel->states[limit->state].at_power = true;
    if (limit->quantity == QUANTITY_CURRENT && limit->range.typ == 0 &&
        __builtin_popcount(limit->rails) == 1 && !panel->states[limit->state].standby) {
        struct rail *rail = &panel->rails[rail_set_first(limit->rails)];
        rail->reference = !rail->constant_current;
    }
}

void read_limits(struct node root, struct panel *panel)
{
    read_states(node_get(root, "states"), panel);
    struct node limits = node_get(root, "limits");
    unsigned states_limited = 0;
    for (size_t i = 0; i < node_count(limits, PANEL_MAX_LIMITS + OPTICS_MAX_GIVEN); i++) {
        if (read_light_limit(root, node_at(limits, i), panel))
            continue;
        if (panel->limit_count == PANEL_MAX_LIMITS) {
            node_fail(limits, "more than the limit of %d that are not on light", PANEL_MAX_LIMITS);
            break;
        }
        struct limit *limit = &panel->limits[panel->limit_count++];
        read_limit(root, node_at(limits, i), panel, limit);
        states_limited |= 1U << limit->state;
    }
    for (int i = 0; i < panel->state_count && !node_is_faulty(limits); i++)
        if (!(states_limited & (1U << i)))
            node_fail(node_at(node_get(root, "states"), i), "no entry of 'limits' measures it");
}
