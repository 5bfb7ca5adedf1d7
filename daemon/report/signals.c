#include "report/signals.h"

#include <glib.h>
#include <string.h>

static signal_set find(const struct signals *signals, enum signal_kind kind, const char *name)
{
    for (int i = 0; i < signals->count; i++)
        if (signals->all[i].kind == kind &&
            strncmp(signals->all[i].name, name, sizeof signals->all->name - 1) == 0)
            return (signal_set)1 << i;
    return 0;
}

static signal_set find_or_add(struct signals *signals, enum signal_kind kind, const char *name)
{
    if (!find(signals, kind, name) && signals->count < SIGNALS_MAX) {
        signals->all[signals->count].kind = kind;
        g_strlcpy(signals->all[signals->count++].name, name, sizeof signals->all->name);
    }
    return find(signals, kind, name);
}

/* `percent` is the share of the time that the line is high. */
static struct edge drive_line(struct signals *signals, const char *name, double percent)
{
    struct edge edge = {find_or_add(signals, SIGNAL_LINE, name), percent > 0};
    g_autofree char *pulsing = g_strconcat(name, "_pwm", NULL);
    if (percent > 0 && percent < 100)
        edge.signals |= find_or_add(signals, SIGNAL_PWM, pulsing);
    else
        edge.ends = find(signals, SIGNAL_PWM, pulsing);
    return edge;
}

static bool is(const char *word, const char *text)
{
    return strcmp(word, text) == 0;
}

struct edge signals_read(struct signals *signals, const char *step)
{
    g_auto(GStrv) words = g_strsplit(step, " ", 0);
    guint count = g_strv_length(words);
    struct edge edge = {0};
    if (count >= 2 && (is(words[0], "on") || is(words[0], "off"))) {
        edge.level = is(words[0], "on");
        for (guint i = 1; i < count; i++)
            edge.signals |= find_or_add(signals, SIGNAL_RAIL, words[i]);
    } else if (count == 3 && is(words[0], "set")) {
        edge = drive_line(signals, words[1], is(words[2], "high") ? 100 : 0);
    } else if (count == 4 && is(words[0], "pwm")) {
        edge = drive_line(signals, words[1], g_ascii_strtod(words[3], NULL));
    } else if (is(step, "link ulps")) {
        edge = (struct edge){find_or_add(signals, SIGNAL_ULPS, "ulps"), true};
    } else if (count == 2 && (is(words[0], "link") || is(words[0], "video"))) {
        edge.level = is(words[1], "on");
        edge.signals =
            find_or_add(signals, is(words[0], "link") ? SIGNAL_LINK : SIGNAL_VIDEO, words[0]);
        edge.ends = is(words[0], "link") ? signals_of_kind(signals, SIGNAL_ULPS) : 0;
    }
    return edge;
}

signal_set signals_of_kind(const struct signals *signals, enum signal_kind kind)
{
    signal_set set = 0;
    for (int i = 0; i < signals->count; i++)
        set |= (signal_set)(signals->all[i].kind == kind) << i;
    return set;
}

struct transfer transfer_of(const char *step)
{
    if (g_str_has_prefix(step, "read "))
        step += strlen("read ");
    bool to_chip = g_str_has_prefix(step, "i2c ");
    if (!to_chip && !g_str_has_prefix(step, "dcs ") && !g_str_has_prefix(step, "generic "))
        return (struct transfer){BUS_NONE};
    return (struct transfer){to_chip ? BUS_I2C : BUS_COMMANDS,
                             (int)(g_ascii_strtoull(strchr(step, ' '), NULL, 16) & 0xFF)};
}

bool step_matches(const char *step, const char *pattern)
{
    if (is(pattern, "packet"))
        return transfer_of(step).bus == BUS_COMMANDS;
    g_auto(GStrv) words = g_strsplit(step, " ", 0);
    g_auto(GStrv) wanted = g_strsplit(pattern, " ", 0);
    if (!words[0] || g_strv_length(wanted) < 2 || !is(words[0], wanted[0]))
        return false;
    if (is(words[0], "on") || is(words[0], "off"))
        return g_strv_contains((const char *const *)words + 1, wanted[1]);
    size_t length = strlen(pattern);
    return g_str_has_prefix(step, pattern) && (step[length] == ' ' || step[length] == '\0');
}
