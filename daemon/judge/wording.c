#include "judge/wording.h"

#include <math.h>

const char *origin_text(struct origin origin)
{
    return origin.section ? origin.section : "assumed";
}

char *bounds_text(double min, double max, enum unit unit)
{
    if (isnan(max))
        return g_strconcat("at least ", units_format(min, unit).text, NULL);
    if (isnan(min))
        return g_strconcat("at most ", units_format(max, unit).text, NULL);
    return g_strconcat(units_format(min, unit).text, " to ", units_format(max, unit).text, NULL);
}

char *rails_text(const struct panel *panel, rail_set rails)
{
    GString *text = g_string_new(NULL);
    foreach_rail(rail, rails)
        g_string_append_printf(text, "%s%s",
                               !text->len          ? ""
                               : rails >> rail > 1 ? ", "
                                                   : " and ",
                               panel->rails[rail].name);
    return g_string_free(text, false);
}

/* "on VSP" as the state that it leaves: "VSP is on". */
static char *state_text(const struct panel *panel, const struct event *state)
{
    const char *on = state->level ? "on" : "off";
    if (state->kind == EVENT_RAIL)
        return g_strdup_printf("%s is %s", panel->rails[state->index].name, on);
    if (state->kind == EVENT_LINE)
        return g_strdup_printf("%s is %s", panel->lines[state->index].name,
                               state->level ? "high" : "low");
    if (state->kind == EVENT_ULPS)
        return g_strdup_printf("the link is %s ULPS", state->level ? "in" : "not in");
    return g_strdup_printf("%s is %s", state->kind == EVENT_VIDEO ? "video" : "the link", on);
}

static char *state_rule_text(const struct panel *panel, const struct rule *rule)
{
    g_autofree char *subject = rule->kind == RULE_WHILE
                                   ? state_text(panel, &rule->to)
                                   : g_strdup_printf("'%s' comes", rule->to.text);
    GString *text = g_string_new(subject);
    for (int i = 0; i < rule->need_count; i++) {
        g_autofree char *need = state_text(panel, &rule->needs[i]);
        g_string_append_printf(text, "%s %s", i ? " and" : " only while", need);
    }
    return g_string_free(text, false);
}

char *rule_text(const struct panel *panel, const struct rule *rule)
{
    if (rule->kind == RULE_GAP) {
        g_autofree char *bounds =
            bounds_text(rule->min ? to_seconds(rule->min) : NAN,
                        rule->max < FOREVER ? to_seconds(rule->max) : NAN, UNIT_SECOND);
        return g_strdup_printf("'%s' comes %s after '%s'", rule->to.text, bounds, rule->from.text);
    }
    if (rule->kind == RULE_TOGETHER) {
        g_autofree char *rails = rails_text(panel, rule->rails);
        return g_strdup_printf("%s switch within %s", rails, units_format_time(rule->max).text);
    }
    if (rule->kind != RULE_ORDER)
        return state_rule_text(panel, rule);
    if (rule->since.kind == EVENT_NONE)
        return g_strdup_printf("'%s' comes before '%s'", rule->from.text, rule->to.text);
    return g_strdup_printf("after '%s', '%s' comes before '%s'", rule->since.text, rule->from.text,
                           rule->to.text);
}

static char *found_text(const struct panel *panel, const struct observation *seen)
{
    if (seen->breach == BREACH_TOO_SOON)
        return g_strconcat("the gap is ", units_format_time(seen->gap.least).text, NULL);
    if (seen->breach == BREACH_ORDER)
        return g_strdup("wrong order");
    if (seen->pulses)
        return g_strdup_printf("%s pulses, and has no 'pwm' in panel.json",
                               panel->lines[seen->missing->index].name);
    if (seen->breach == BREACH_STATE) {
        struct event opposite = *seen->missing;
        opposite.level = !opposite.level;
        return state_text(panel, &opposite);
    }
    if (seen->gap.greatest >= FOREVER / 2)
        return g_strdup(seen->breach == BREACH_APART ? "they are not in one step"
                                                     : "the gap has no bound");
    return g_strconcat("the gap can reach ", units_format_time(seen->gap.greatest).text, NULL);
}

static bool rests_on_assumed_rails(const struct panel *panel, const struct rule *rule)
{
    return panel->link.rails_assumed && rule->need_count > 1 &&
           (g_str_equal(rule->id, "link-needs-power") ||
            g_str_equal(rule->id, "packet-needs-power"));
}

char *breach_text(const struct panel *panel, const struct observation *observation)
{
    g_autofree char *found = found_text(panel, observation);
    const struct rule *rule = &panel->rules[observation->rule];
    g_autofree char *text = rule_text(panel, rule);
    return g_strdup_printf("%s; the rule is that %s%s", found, text,
                           rests_on_assumed_rails(panel, rule) ? LINK_RAILS_ADVICE : "");
}
