#include "judge/row.h"

#include "judge/actor.h"
#include "judge/frame.h"
#include "judge/shutdown.h"

#include <string.h>

/* The bench times a longer wait, and asks again after it. */
#define LONGEST_WAIT (10 * SECOND)

enum { LONGEST_TEXT = 800, MOST_PACKETS_SPELT_OUT = 4, LONGEST_PACKET_SPELT_OUT = 16 };

struct builder {
    const struct adapter *adapter;
    struct position at;
    rule_set waived;
    struct row row;
    GString *text;
    nanos waiting;   /* since the last deed */
    rail_set unseen; /* rails that have been turned on or changed in this row */
};

static void G_GNUC_PRINTF(2, 3) say(struct builder *b, const char *format, ...)
{
    if (b->waiting && b->text->len)
        g_string_append_printf(b->text, "; wait %s", units_format_time(b->waiting).text);
    b->waiting = 0;
    if (b->text->len)
        g_string_append(b->text, "; ");
    va_list args;
    va_start(args, format);
    g_string_append_vprintf(b->text, format, args);
    va_end(args);
    b->row.deeds++;
}

static void pass_time(struct builder *b, nanos time)
{
    monitor_elapse(&b->at.monitor, (struct span){time, time});
    b->waiting += time;
}

static void say_rail(struct builder *b, int index, bool on)
{
    const struct rail *rail = &b->at.monitor.panel->rails[index];
    struct phrase volts = units_format(b->at.setup.volts[index], UNIT_VOLT);
    struct phrase amps = units_format(b->at.setup.amps[index], UNIT_AMPERE);
    if (!on)
        say(b, "turn %s off", rail->name);
    else if (rail->constant_current)
        say(b, "turn %s on at %s, limited to %s", rail->name, amps.text, volts.text);
    else
        say(b, "turn %s on at %s, limited to %s", rail->name, volts.text, amps.text);
}

static void say_power(struct builder *b, const struct step *step)
{
    rail_set theirs = step->rails & operator_rails(b->adapter);
    foreach_rail(rail, theirs) {
        say_rail(b, rail, step->level);
        if (rail != rail_set_first(theirs))
            g_string_append(b->text, ", at the same time");
    }
    b->row.raised.rails |= step->level ? theirs : 0;
    b->row.disturbed |= step->level ? 0 : theirs;
    b->unseen |= step->level ? ~0U : 0;
}

static void say_line(struct builder *b, const struct step *step)
{
    const struct line *line = &b->at.monitor.panel->lines[step->index];
    struct phrase high = units_format(line_level(line, b->at.setup.volts[line->rail]), UNIT_VOLT);
    if (!step->level)
        say(b, "set %s low", line->name);
    else if (step->kind == STEP_SET || step->duty == 1)
        say(b, "set %s high (%s)", line->name, high.text);
    else
        say(b, "pulse %s at %s, high (%s) for %g %% of the time", line->name,
            units_format(step->hertz, UNIT_HERTZ).text, high.text, step->duty * 100);
    b->row.raised.lines |= (uint32_t)step->level << step->index;
}

static void say_edge(struct builder *b, const struct step *step)
{
    const struct panel *panel = b->at.monitor.panel;
    struct connector *raised = &b->row.raised;
    if (step->kind == STEP_POWER) {
        say_power(b, step);
    } else if (step_drives_line(step)) {
        say_line(b, step);
    } else if (step->kind == STEP_PATTERN) {
        say(b, "show %s", screen_text(step->screen).text);
        b->unseen = ~0U;
    } else if (step->ulps) {
        say(b, "put the DSI link into ULPS");
    } else if (step->kind == STEP_LINK && step->level && b->at.monitor.at.ulps) {
        say(b, "take the DSI link out of ULPS");
    } else if (step->kind == STEP_LINK) {
        say(b, "%s the DSI link", step->level ? "start" : "stop");
        raised->link |= step->level;
    } else if (step->kind == STEP_WRITE || step->kind == STEP_I2C) {
        g_autofree char *made = step->text ? NULL : step_format(panel, step);
        say(b, "send '%s'", made ? made : step->text);
    } else if (step->level) {
        say(b, "start the video, showing %s", screen_text(b->at.setup.screen).text);
        raised->video |= !b->adapter->bridge;
        b->unseen = ~0U;
    } else {
        say(b, "stop the video");
    }
}

/* Moves on over an edge, with what it implies and has to wait for. */
static void take_edge(struct builder *b, const struct step *step, bool spoken)
{
    struct step implied;
    if (monitor_implies(&b->at.monitor, step, &implied))
        take_edge(b, &implied, true);
    struct step change = monitor_narrow(&b->at.monitor, step);
    pass_time(b, monitor_wait_needed(&b->at.monitor, &change, b->waived));
    if (spoken && actor_is_operator(edge_actor(b->adapter, &change)))
        say_edge(b, &change);
    monitor_step(&b->at.monitor, &change, (struct edge_window){0}, NULL, NULL);
    setup_follow(&b->at.setup, &b->at.monitor, b->adapter, &change);
}

/* An init table is named by its place. Gives how many steps it has taken. */
static int take_packets(struct builder *b, const struct step *steps, int count)
{
    int length = 0;
    bool brief = true;
    for (; length < count && steps[length].kind == STEP_WRITE && steps[length].file == steps->file;
         length++)
        brief &= length < MOST_PACKETS_SPELT_OUT &&
                 steps[length].packet.length <= LONGEST_PACKET_SPELT_OUT;
    for (int i = 0; i < length; i++)
        take_edge(b, &steps[i], brief);
    if (!brief)
        say(b, "send the packets of %s, lines %d to %d", steps->file, steps->line_number,
            steps[length - 1].line_number);
    return length;
}

static void take_setting(struct builder *b, const struct step *step, bool spoken)
{
    const struct panel *panel = b->at.monitor.panel;
    setup_follow(&b->at.setup, &b->at.monitor, b->adapter, step);
    if (!spoken)
        return;
    if (step->kind == STEP_PATTERN) {
        say(b, "show %s", screen_text(step->screen).text);
        return;
    }
    struct phrase value = step->kind == STEP_CURRENT
                              ? units_format(step->amps, UNIT_AMPERE)
                              : units_format(b->at.setup.volts[step->index], UNIT_VOLT);
    say(b, "set %s to %s", panel->rails[step->index].name, value.text);
    b->row.disturbed |= 1U << step->index;
    b->unseen |= 1U << step->index;
}

static bool sets_supply(const struct step *step)
{
    return step->kind == STEP_VOLT || step->kind == STEP_CURRENT;
}

/* The bench has nothing to do for these, so a row goes on past them. */
static bool is_idle(const struct builder *b, const struct step *step)
{
    switch (step->kind) {
    case STEP_WAIT:
        return b->waiting + step->time <= LONGEST_WAIT;
    case STEP_VOLT:
    case STEP_CURRENT:
        return !b->adapter->rails[step->index].supply;
    case STEP_PATTERN:
        return !b->adapter->video_source && !monitor_is_edge(&b->at.monitor, step);
    case STEP_POWER:
    case STEP_SET:
    case STEP_LINK:
    case STEP_VIDEO:
        return !monitor_is_edge(&b->at.monitor, step);
    default:
        return false;
    }
}

static bool undoes_unseen(const struct builder *b, const struct step *step)
{
    return sets_supply(step) ? rail_set_has(b->unseen, step->index)
                             : step_darkens(step) && b->unseen;
}

/* Gives how many steps it has taken. */
static int take(struct builder *b, const struct step *steps, int count, bool theirs)
{
    if (steps->kind == STEP_WRITE)
        return take_packets(b, steps, count);
    if (steps->kind == STEP_WAIT)
        pass_time(b, steps->time);
    else if (monitor_is_edge(&b->at.monitor, steps))
        take_edge(b, steps, true);
    else if (sets_supply(steps) || steps->kind == STEP_PATTERN)
        take_setting(b, steps, theirs);
    return 1;
}

struct row row_find(const struct adapter *adapter, struct position at, rule_set waived,
                    const struct step *steps, int count)
{
    struct builder b = {adapter, at, waived, .text = g_string_new(NULL)};
    for (int i = 0; i < count && b.text->len < LONGEST_TEXT;) {
        const struct step *step = &steps[i];
        struct step write;
        if (i > 0 && frame_is_due(&b.at.monitor, &b.at.setup, step, &write))
            break;
        enum actor actor = step_actor(adapter, &b.at.monitor, &b.at.setup, step);
        bool theirs = actor_is_operator(actor);
        if (theirs ? undoes_unseen(&b, step) : actor != LEFT_OUT && !is_idle(&b, step))
            break;
        i += actor == LEFT_OUT ? 1 : take(&b, step, count - i, theirs);
        if (theirs) {
            b.row.length = i;
            b.row.darkens |= step_darkens(step);
        }
        if (actor == BY_BOTH)
            break;
    }
    b.row.text = g_string_free(b.text, false);
    return b.row;
}

void row_clear(struct row *row)
{
    g_clear_pointer(&row->text, g_free);
}

char *row_way_off(const struct adapter *adapter, struct position at, const struct plan *shutdown)
{
    g_autoptr(GArray) steps = shutdown_plan(&at.monitor, shutdown, SHUTDOWN_HURRIED);
    struct builder b = {adapter, at, .text = g_string_new(NULL)};
    for (guint i = 0; i < steps->len; i++)
        take(&b, &g_array_index(steps, struct step, i), 1, true);
    return g_string_free(b.text, false);
}
