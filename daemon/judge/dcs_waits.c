#include "judge/dcs_waits.h"

#include "judge/monitor.h"

#define BEFORE_ANY_PACKET (5 * MILLISECOND)
#define BEFORE_SLEEP_CHANGES (120 * MILLISECOND)

static const struct {
    const char *name;
    enum dcs_command command;
    enum dcs_command held_back; /* what has to wait the longer time */
} marks[MARK_COUNT] = {
    [MARK_HARD_RESET] = {"a reset", DCS_OTHER, DCS_SLEEP_OUT},
    [MARK_SOFT_RESET] = {"a software reset", DCS_SOFT_RESET, DCS_SLEEP_OUT},
    [MARK_SLEEP_IN] = {"sleep in", DCS_SLEEP_IN, DCS_SLEEP_OUT},
    [MARK_SLEEP_OUT] = {"sleep out", DCS_SLEEP_OUT, DCS_SLEEP_IN},
};

void dcs_waits_elapse(struct dcs_waits *waits, nanos time)
{
    for (int mark = 0; mark < MARK_COUNT; mark++)
        waits->marks[mark].age = time_add(waits->marks[mark].age, time);
}

void dcs_waits_skip(struct dcs_waits *waits, const struct dcs_waits *entry, nanos whole_loop)
{
    for (int mark = 0; mark < MARK_COUNT; mark++)
        if (waits->marks[mark].count == entry->marks[mark].count)
            waits->marks[mark].age = time_add(entry->marks[mark].age, whole_loop);
}

static bool event_is_mark(const struct panel *panel, const struct event *event, enum dcs_mark mark)
{
    if (mark != MARK_HARD_RESET)
        return event_is_dcs(event, marks[mark].command);
    return event->kind == EVENT_LINE && event->level && panel->lines[event->index].is_reset;
}

/* A rule for any packet that asks no more than the short wait says nothing of the long one. */
static bool panel_has_rule(const struct monitor *monitor, enum dcs_mark mark,
                           const struct step *step, bool held)
{
    const struct panel *panel = monitor->panel;
    for (const struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++)
        if (rule->kind == RULE_GAP &&
            rule->min > (held && rule->to.packet == PACKET_ANY ? BEFORE_ANY_PACKET : 0) &&
            event_is_mark(panel, &rule->from, mark) && state_packet_is(monitor, step, &rule->to))
            return true;
    return false;
}

/* DCS_OTHER also for a command that may be a register's, or that changes nothing. */
static enum dcs_command command_of(const struct monitor *monitor, const struct step *step)
{
    struct dcs_meaning meaning = state_meaning(monitor, step);
    struct mode awake = monitor->controller.awake;
    bool idle = meaning.command == (awake.on ? DCS_SLEEP_OUT : DCS_SLEEP_IN) && !awake.doubtful;
    return meaning.doubtful || idle ? DCS_OTHER : meaning.command;
}

static void check_packet(struct dcs_waits *waits, struct findings *findings,
                         const struct monitor *monitor, const struct step *step, enum dcs_mark mark)
{
    bool held = marks[mark].held_back == command_of(monitor, step);
    nanos least = held ? BEFORE_SLEEP_CHANGES : BEFORE_ANY_PACKET;
    nanos age = waits->marks[mark].age;
    bool told = !held && waits->marks[mark].followed;
    waits->marks[mark].followed = true;
    if (!waits->marks[mark].count || age >= least || told ||
        panel_has_rule(monitor, mark, step, held))
        return;
    struct phrase found = units_format_time(age);
    struct phrase needed = units_format_time(least);
    findings_add(
        findings,
        (struct finding){RULE_DCS_WAIT, true, step, monitor->panel->file, found.text, needed.text},
        "the gap is %s; DCS asks for %s between %s and %s, and the panel has no rule of "
        "its own",
        found.text, needed.text, marks[mark].name,
        !held                    ? "the next packet"
        : mark == MARK_SLEEP_OUT ? "sleep in"
                                 : "sleep out");
}

void dcs_waits_step(struct dcs_waits *waits, struct findings *findings,
                    const struct monitor *monitor, const struct step *step)
{
    if (!monitor->panel->lit.by_dcs)
        return;
    bool packet = state_is_packet(monitor, step);
    bool releases =
        step->kind == STEP_SET && step->level && monitor->panel->lines[step->index].is_reset;
    enum dcs_command command = command_of(monitor, step);
    for (int mark = 0; mark < MARK_COUNT; mark++) {
        if (packet)
            check_packet(waits, findings, monitor, step, mark);
        if (mark == MARK_HARD_RESET ? releases : command == marks[mark].command)
            waits->marks[mark] = (struct dcs_age){waits->marks[mark].count + 1};
        else if (!state_is_running(monitor))
            waits->marks[mark].age = FOREVER;
    }
}
