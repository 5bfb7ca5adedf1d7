#include "judge/actor.h"

rail_set operator_rails(const struct adapter *adapter)
{
    rail_set rails = 0;
    for (int rail = 0; rail < adapter->rail_count; rail++)
        rails |= (rail_set)wiring_needs_operator(&adapter->rails[rail]) << rail;
    return rails;
}

static enum actor power_actor(const struct adapter *adapter, rail_set rails)
{
    rail_set theirs = rails & operator_rails(adapter);
    return !theirs ? BY_BENCH : theirs == rails ? BY_OPERATOR : BY_BOTH;
}

/* External video may pass through the slot's bridge, which can then stop it, but not start it. */
static enum actor video_actor(const struct adapter *adapter, bool on)
{
    if (adapter->video_source)
        return BY_BENCH;
    return !adapter->bridge ? BY_OPERATOR : on ? BY_BOTH : BY_BENCH;
}

enum actor edge_actor(const struct adapter *adapter, const struct step *step)
{
    switch (step->kind) {
    case STEP_POWER:
        return power_actor(adapter, step->rails);
    case STEP_SET:
    case STEP_PWM:
        return adapter->lines[step->index].name ? BY_BENCH : BY_OPERATOR;
    case STEP_VIDEO:
        return video_actor(adapter, step->level);
    case STEP_LINK:
    case STEP_WRITE:
        return adapter_link(adapter) ? BY_BENCH : BY_OPERATOR;
    case STEP_PATTERN:
        return adapter->frame_memory && !adapter->frame_writer ? BY_OPERATOR : BY_BENCH;
    case STEP_I2C:
        return adapter->i2c ? BY_BENCH : BY_OPERATOR;
    default:
        return BY_BENCH;
    }
}

/* While its rail is off, a setting is only noted, for the step that turns that on. */
static enum actor supply_actor(const struct adapter *adapter, const struct monitor *monitor,
                               const struct setup *setup, const struct step *step)
{
    bool changes = step->kind == STEP_CURRENT
                       ? step->amps != setup->amps[step->index]
                       : setup_volts(monitor->panel, adapter, step) != setup->volts[step->index];
    bool live = rail_set_has(monitor->at.rails & operator_rails(adapter), step->index);
    return changes && live ? BY_OPERATOR : BY_BENCH;
}

/* Likewise a picture, while the video is off or the frame memory cannot take it. */
static enum actor picture_actor(const struct adapter *adapter, const struct monitor *monitor,
                                const struct setup *setup, const struct step *step)
{
    if (bench_makes_picture(adapter))
        return BY_BENCH;
    if (step->next_pattern || !panel_has_picture(monitor->panel))
        return LEFT_OUT;
    bool changes = monitor->at.video && !screen_equal(step->screen, setup->screen);
    return changes || state_takes_frame(monitor) ? BY_OPERATOR : BY_BENCH;
}

enum actor step_actor(const struct adapter *adapter, const struct monitor *monitor,
                      const struct setup *setup, const struct step *step)
{
    if (step->kind == STEP_VOLT || step->kind == STEP_CURRENT)
        return supply_actor(adapter, monitor, setup, step);
    if (step->kind == STEP_PATTERN)
        return picture_actor(adapter, monitor, setup, step);
    if (step->kind == STEP_READ)
        return adapter_reads(adapter) ? BY_BENCH : LEFT_OUT;
    if (step->kind == STEP_EXPECT)
        return adapter->lines[step->index].name ? BY_BENCH : LEFT_OUT;
    if (!monitor_is_edge(monitor, step))
        return BY_BENCH;

    struct step change = monitor_narrow(monitor, step);
    enum actor actor = edge_actor(adapter, &change);
    struct step implied;
    bool after_theirs =
        monitor_implies(monitor, step, &implied) && edge_actor(adapter, &implied) == BY_OPERATOR;
    return actor == BY_BENCH && after_theirs ? BY_BOTH : actor;
}

static bool bench_makes(const struct adapter *adapter, const struct event *event)
{
    switch (event->kind) {
    case EVENT_NONE:
        return true;
    case EVENT_RAIL:
        return !wiring_needs_operator(&adapter->rails[event->index]);
    case EVENT_LINE:
        return adapter->lines[event->index].name != NULL;
    case EVENT_VIDEO:
        return adapter->video_source != NULL;
    default:
        return (event->packet == PACKET_I2C ? adapter->i2c : adapter_link(adapter)) != NULL;
    }
}

static bool is_covered(const struct adapter *adapter, const struct rule *rule)
{
    bool covered = bench_makes(adapter, &rule->from) && bench_makes(adapter, &rule->to) &&
                   bench_makes(adapter, &rule->since) && !(rule->rails & operator_rails(adapter));
    for (int i = 0; i < rule->need_count; i++)
        covered &= bench_makes(adapter, &rule->needs[i]);
    return covered;
}

rule_set uncovered_rules(const struct panel *panel, const struct adapter *adapter)
{
    rule_set rules = 0;
    for (int i = 0; i < panel->rule_count; i++)
        rules |= (rule_set)!is_covered(adapter, &panel->rules[i]) << i;
    return rules;
}
