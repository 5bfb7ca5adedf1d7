#include "judge/omissions.h"

#include "judge/actor.h"
#include "judge/wording.h"

#include <string.h>

#define add(list, ...) g_ptr_array_add(list, g_strdup_printf(__VA_ARGS__))

static void add_rails(GPtrArray *list, const struct panel *panel, const struct adapter *adapter)
{
    for (int rail = 0; rail < panel->rail_count; rail++) {
        const struct rail_wiring *wiring = &adapter->rails[rail];
        bool unread = !wiring_reads_volts(wiring);
        bool unlimited = !wiring->supply && isnan(wiring->gate_limit);
        if (unread || unlimited)
            add(list, "the %scurrent limit of %s: its supply is external%s",
                unread ? "voltage and " : "", panel->rails[rail].name,
                wiring_needs_operator(wiring) ? ", and the operator switches it" : "");
    }
}

static void add_edges(GPtrArray *list, const struct panel *panel, const struct adapter *adapter)
{
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        struct range range = limit->range;
        if (limit->quantity != QUANTITY_RISE_TIME || !(limit->rails & operator_rails(adapter)) ||
            (isnan(range.min) && isnan(range.max)))
            continue;
        g_autofree char *bounds = bounds_text(range.min, range.max, UNIT_SECOND);
        add(list, "the rise time of %s: the operator has to see to it that it is %s", limit->name,
            bounds);
    }
}

static void add_signals(GPtrArray *list, const struct panel *panel, const struct adapter *adapter)
{
    for (int i = 0; i < panel->line_count; i++)
        if (!adapter->lines[i].name && !panel->lines[i].from_panel)
            add(list, "the line %s: it is not wired, so it rests low unless the operator sets it",
                panel->lines[i].name);
    if (panel->link.interface != LINK_NONE && !adapter_link(adapter))
        add(list,
            "the packets and the panel's replies: with no %s, the operator sends the packets and "
            "'read' is left out",
            link_is_spi(&panel->link) ? "SPI bus" : "bridge");
    else if (panel->link.interface != LINK_NONE && !adapter_reads(adapter))
        add(list, "the panel's replies: its SPI is wired only for writing, so 'read' is left out, "
                  "and nothing shows that a packet has arrived");
    if (panel_has_frame_memory(panel) && !adapter->frame_writer)
        add(list,
            "the picture: the operator writes the frame memory, and 'pattern next' is left out");
    if (panel_has_video(panel) && !adapter->video_source)
        add(list,
            "the video's timing and patterns: %s%s, so the operator works it and 'pattern next' "
            "is left out",
            adapter->video_lacks ? "the slot has no " : "it is ",
            adapter->video_lacks ? adapter->video_lacks : "external");
}

static void add_picture(GPtrArray *list, const struct panel *panel, const struct adapter *adapter)
{
    double frame_rate = 1 / timing_frame_seconds(&adapter->timing);
    if (adapter_shows_own_colours(adapter))
        add(list,
            "a still picture: the %s goes through its own colours, so a reading falls on any of "
            "them; their frame rate of %s is reckoned from the link's",
            adapter->bridge->profile->model, units_format(frame_rate, UNIT_HERTZ).text);
    pattern_set lacking = 0;
    bool other_rate = false;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        lacking |= limit->at_pattern < 0 ? 0 : (1U << limit->at_pattern) & ~adapter->patterns;
        other_rate |= !timing_runs_at(&adapter->timing, limit->at_frame_rate);
    }
    g_autofree char *names = pattern_set_text(lacking);
    if (lacking)
        add(list, "the limits for a pattern that the slot cannot show: %s", names);
    if (other_rate)
        add(list, "the limits for another frame rate than %s",
            units_format(frame_rate, UNIT_HERTZ).text);
}

/* A person can keep an order or a least gap by following the questions, but not a greatest one. */
static void add_rules(GPtrArray *list, const struct panel *panel, const struct adapter *adapter)
{
    g_autoptr(GString) names = g_string_new(NULL);
    rule_set uncovered = uncovered_rules(panel, adapter);
    int count = 0;
    for (int i = 0; i < panel->rule_count; i++) {
        const struct rule *rule = &panel->rules[i];
        if (!rule_set_has(uncovered, i))
            continue;
        if (rule->max == FOREVER) {
            g_string_append_printf(names, "%s%s", count++ ? ", " : "", rule->id);
            continue;
        }
        g_autofree char *text = rule_text(panel, rule);
        add(list, "the rule %s: the operator has to see to it that %s", rule->id, text);
    }
    if (count)
        add(list, "the rule%s %s: the bench does not make all the edges", count > 1 ? "s" : "",
            names->str);
}

char **slot_omissions(const struct panel *panel, const struct adapter *adapter)
{
    GPtrArray *list = g_ptr_array_new();
    add_rails(list, panel, adapter);
    add_edges(list, panel, adapter);
    add_signals(list, panel, adapter);
    if (panel_has_video(panel))
        add_picture(list, panel, adapter);
    add_rules(list, panel, adapter);
    g_ptr_array_add(list, NULL);
    return (char **)g_ptr_array_free(list, false);
}

char *step_omission(const struct panel *panel, const struct step *step,
                    const struct adapter *adapter)
{
    if (step->kind == STEP_I2C && !adapter->i2c)
        return g_strdup(I2C_BY_OPERATOR);
    if (step->kind == STEP_I2C)
        return g_strdup_printf("what the I2C chip %02X makes of its writes: it is not read back, "
                               "and no voltage that it sets is held against a rating",
                               step->packet.bytes[0]);
    if (step->kind != STEP_EXPECT || adapter->lines[step->index].name)
        return NULL;
    return g_strdup_printf("the line %s: it is not wired, so 'expect' is left out",
                           panel->lines[step->index].name);
}

char *limit_omission(const struct panel *panel, const struct limit *limit,
                     const struct adapter *adapter)
{
    const char *lack = limit_lacks(panel, limit, adapter);
    const char *state = panel->states[limit->state].name;
    const char *quantity = quantity_name(limit->quantity);
    g_autoptr(GString) text = g_string_new("the ");
    if (strcmp(state, quantity) != 0)
        g_string_append_printf(text, "%s ", state);
    g_string_append_printf(text, "%s of %s", quantity, limit->name);
    foreach_rail(rail, limit->rails)
        if (!isnan(limit->at_volts[rail]) && limit->at_volts[rail] != panel->rails[rail].volts.typ)
            g_string_append_printf(text, " at %s",
                                   units_format(limit->at_volts[rail], UNIT_VOLT).text);
    return g_strdup_printf("%s (%s)%s%s", text->str, origin_text(limit->origin), lack ? ": " : "",
                           lack ? lack : "");
}
