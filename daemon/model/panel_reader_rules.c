/* Reads the rules, and adds those that every panel has: nothing is driven into it unpowered. */
#include "base/suggest.h"
#include "model/dcs.h"
#include "model/panel_reader_parts.h"
#include "model/step.h"
#include "model/words.h"

#include <stdio.h>

static bool event_from_step(const struct step *step, struct event *event, struct err *err)
{
    event->level = step->level;
    switch (step->kind) {
    case STEP_POWER:
        event->kind = EVENT_RAIL;
        event->index = rail_set_first(step->rails);
        return __builtin_popcount(step->rails) == 1 || fail(err, ERR_INPUT, "name one rail only");
    case STEP_SET:
        event->kind = EVENT_LINE;
        event->index = step->index;
        return true;
    case STEP_VIDEO:
    case STEP_LINK:
        event->kind = step->kind == STEP_VIDEO ? EVENT_VIDEO : step->ulps ? EVENT_ULPS : EVENT_LINK;
        return true;
    case STEP_I2C:
    case STEP_WRITE:
        if (step->packet.length > EVENT_MAX_BYTES)
            return fail(err, ERR_INPUT, "give at most the first %d bytes", EVENT_MAX_BYTES);
        event->kind = EVENT_PACKET;
        event->packet = step->kind == STEP_I2C ? PACKET_I2C
                        : step->packet.generic ? PACKET_GENERIC
                                               : PACKET_DCS;
        event->prefix_length = step->packet.length;
        memcpy(event->prefix, step->packet.bytes, step->packet.length);
        return true;
    default:
        return fail(err, ERR_INPUT,
                    "an event is on, off, set, video, link, dcs, generic, i2c or packet");
    }
}

static bool event_parse(const struct panel *panel, const char *text, struct event *event,
                        struct err *err)
{
    if (word_index(text, "packet") == 0) {
        *event = (struct event){.kind = EVENT_PACKET, .packet = PACKET_ANY, .text = "packet"};
        return true;
    }
    g_auto(GStrv) words = words_split(text, err);
    if (!words)
        return false;
    /* As a step, an address needs a byte after it. */
    bool only_address = g_strv_length(words) == 2 && word_index(*words, "i2c") == 0;
    if (!*words)
        return fail(err, ERR_INPUT, "must be an event, written as a step");
    g_autoptr(GPtrArray) owned = g_ptr_array_new_with_free_func(g_free);
    struct step step = {0};
    char **whole = only_address ? (char *[]){words[0], words[1], "00", NULL} : words;
    if (!step_parse(panel, whole, owned, &step, err))
        return false;
    step.packet.length -= only_address;
    if (!event_from_step(&step, event, err))
        return false;
    g_autofree char *tidy = step_format(panel, &step);
    g_strlcpy(event->text, tidy, sizeof event->text);
    return true;
}

static struct event read_event(struct node node, const struct panel *panel)
{
    struct event event = {0};
    struct err err;
    const char *text = node_text(node, NULL);
    if (text && !event_parse(panel, text, &event, &err))
        node_fail(node, "%s", err.text);
    return event;
}

static struct event read_state(struct node node, const struct panel *panel)
{
    struct event event = read_event(node, panel);
    if (event.kind == EVENT_PACKET)
        node_fail(node, "a packet is an event, not a state that lasts");
    return event;
}

static nanos read_gap(struct node node, const struct panel *panel, nanos fallback)
{
    struct err err;
    if (!json_is_string(node.json))
        return node_time(node, fallback);
    if (!step_parse_time(panel, json_string_value(node.json), &fallback, &err))
        node_fail(node, "%s", err.text);
    return fallback;
}

static void read_needs(struct node needs, const struct panel *panel, struct rule *rule)
{
    bool list = json_is_array(needs.json);
    rule->need_count = list ? (int)node_count(needs, RULE_MAX_NEEDS) : 1;
    if (rule->need_count == 0)
        node_fail(needs, "names no state");
    for (int i = 0; i < rule->need_count; i++)
        rule->needs[i] = read_state(list ? node_at(needs, i) : needs, panel);
}

static void read_gap_rule(struct node node, const struct panel *panel, struct rule *rule)
{
    node_keys(node, "from to min max source assumed");
    rule->from = read_event(node_need(node, "from"), panel);
    rule->to = read_event(node_need(node, "to"), panel);
    rule->min = read_gap(node_get(node, "min"), panel, 0);
    rule->max = read_gap(node_get(node, "max"), panel, FOREVER);
    if (rule->min > rule->max || (rule->min == 0 && rule->max == FOREVER))
        node_fail(node, "needs a 'min' above zero or a 'max', and 'min' not above 'max'");
}

static void read_rule(struct node node, const struct panel *panel, struct rule *rule)
{
    node_keys(node,
              "from to min max since first then while at needs together within source assumed");
    *rule = (struct rule){.max = FOREVER, .origin = read_origin(node)};
    g_strlcpy(rule->id, read_pin_name(node, node.key), sizeof rule->id);
    if (node_get(node, "together").json) {
        node_keys(node, "together within source assumed");
        rule->kind = RULE_TOGETHER;
        rule->rails = read_rail_set(node_get(node, "together"), panel);
        rule->max = node_time(node_need(node, "within"), 0);
    } else if (node_get(node, "while").json) {
        node_keys(node, "while needs source assumed");
        rule->kind = RULE_WHILE;
        rule->to = read_state(node_get(node, "while"), panel);
        read_needs(node_need(node, "needs"), panel, rule);
    } else if (node_get(node, "at").json) {
        node_keys(node, "at needs source assumed");
        rule->kind = RULE_AT;
        rule->to = read_event(node_get(node, "at"), panel);
        read_needs(node_need(node, "needs"), panel, rule);
    } else if (node_get(node, "first").json || node_get(node, "then").json) {
        node_keys(node, "since first then source assumed");
        rule->kind = RULE_ORDER;
        rule->since = read_event(node_get(node, "since"), panel);
        rule->from = read_event(node_need(node, "first"), panel);
        rule->to = read_event(node_need(node, "then"), panel);
    } else {
        rule->kind = RULE_GAP;
        read_gap_rule(node, panel, rule);
    }
}

static void imply_powered(struct panel *panel, const char *name, struct event driven,
                          rail_set rails, struct origin origin)
{
    struct rule *rule = &panel->rules[panel->rule_count++];
    origin.assumed = origin.section ? NULL : origin.assumed;
    *rule = (struct rule){.kind = driven.kind == EVENT_PACKET ? RULE_AT : RULE_WHILE,
                          .to = driven,
                          .max = FOREVER,
                          .origin = origin};
    g_autofree char *lower = g_ascii_strdown(name, -1);
    snprintf(rule->id, sizeof rule->id, "%s-needs-power", lower);
    foreach_rail(rail, rails) {
        struct event *need = &rule->needs[rule->need_count++];
        *need = (struct event){.kind = EVENT_RAIL, .index = rail, .level = true};
        snprintf(need->text, sizeof need->text, "on %s", panel->rails[rail].name);
    }
}

static void imply_rules(struct panel *panel)
{
    for (int i = 0; i < panel->line_count; i++) {
        const struct line *line = &panel->lines[i];
        struct event high = {.kind = EVENT_LINE, .index = i, .level = true};
        snprintf(high.text, sizeof high.text, "set %s high", line->name);
        if (!line->from_panel)
            imply_powered(panel, line->name, high, 1U << line->rail, line->origin);
    }
    const struct video *video = &panel->video;
    if (panel_has_video(panel))
        imply_powered(panel, "video",
                      (struct event){EVENT_VIDEO, .level = true, .text = "video on"}, video->rails,
                      video->origin);
    if (panel->link.interface == LINK_DSI)
        imply_powered(panel, "link", (struct event){EVENT_LINK, .level = true, .text = "link on"},
                      video->rails, panel->link.origin);
    if (panel->link.interface != LINK_NONE)
        imply_powered(panel, "packet", (struct event){EVENT_PACKET, .text = "packet"}, video->rails,
                      panel->link.origin);
}

/* A rule by which, after some packet, only an edge makes the panel take packets again. */
static const struct rule *deep_standby_rule(const struct panel *panel)
{
    for (const struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++)
        if (rule->kind == RULE_ORDER && rule->since.kind == EVENT_PACKET &&
            rule->since.packet != PACKET_ANY && rule->from.kind != EVENT_PACKET &&
            rule->to.kind == EVENT_PACKET && rule->to.packet == PACKET_ANY)
            return rule;
    return NULL;
}

/* Such a rule tells the states `sleep` and `deep-standby` apart, if the file does not. */
static void imply_entries(struct panel *panel)
{
    struct err none;
    const struct rule *rule = deep_standby_rule(panel);
    int deep = panel_find_state(panel, "deep-standby", &none);
    int sleep = panel_find_state(panel, "sleep", &none);
    if (!rule || deep < 0 || !panel->states[deep].standby || panel->states[deep].entered_by.kind)
        return;
    panel->states[deep].entered_by = rule->since;
    if (sleep >= 0 && panel->states[sleep].standby && !panel->states[sleep].entered_by.kind)
        event_parse(panel, "dcs 10", &panel->states[sleep].entered_by, &none);
}

static void read_entries(struct node states, struct panel *panel)
{
    for (int i = 0; i < panel->state_count; i++) {
        struct node node = node_get(node_at(states, i), "entered_by");
        struct event entry = read_event(node, panel);
        if (node.json && !panel->states[i].standby)
            node_fail(node, "only a standby state has one");
        if (entry.kind == EVENT_PACKET && entry.packet == PACKET_ANY)
            node_fail(node, "must say which packet, as in \"dcs 10\"");
        panel->states[i].entered_by = entry;
    }
    imply_entries(panel);
}

static bool names_sleep_out(const struct panel *panel)
{
    for (const struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++)
        if (event_is_dcs(&rule->from, DCS_SLEEP_OUT) || event_is_dcs(&rule->to, DCS_SLEEP_OUT) ||
            event_is_dcs(&rule->since, DCS_SLEEP_OUT))
            return true;
    return false;
}

void read_rules(struct node root, struct panel *panel)
{
    imply_rules(panel);
    struct node rules = node_get(root, "rules");
    int count = count_members(rules, PANEL_MAX_RULES - panel->rule_count);
    for (int i = 0; i < count; i++)
        read_rule(node_at(rules, i), panel, &panel->rules[panel->rule_count++]);
    read_entries(node_get(root, "states"), panel);
    panel->lit.by_dcs = panel->link.pages.select_length || names_sleep_out(panel);
}
