/* Whether the panel is in the state that a step needs. Only what is certain is refused. */
#include "judge/check_parts.h"
#include "judge/monitor.h"

#define refuse(check, step, ...)                                                                   \
    findings_add((check)->findings, (struct finding){RULE_SEQUENCE, .step = (step)}, __VA_ARGS__)
#define warn(check, step, ...)                                                                     \
    findings_add((check)->findings,                                                                \
                 (struct finding){RULE_PANEL_STATE, true, step, (check)->panel->file},             \
                 __VA_ARGS__)

static bool surely(struct mode mode, bool on)
{
    return mode.on == on && !mode.doubtful;
}

/* Why the panel cannot be showing a picture, or NULL. The caller frees it. */
static char *why_dark(const struct monitor *monitor)
{
    const struct panel *panel = monitor->panel;
    int reset = state_reset_line(monitor);
    int deep = state_deep_standby(monitor);
    if (reset >= 0)
        return g_strdup_printf("it is in reset: %s is low", panel->lines[reset].name);
    if (deep >= 0)
        return g_strdup_printf("it is in '%s'", panel->states[deep].name);
    if (surely(monitor->controller.awake, false))
        return g_strdup("it is asleep, and needs sleep out (dcs 11)");
    if (surely(monitor->controller.display, false))
        return g_strdup("its display is off, and needs display on (dcs 29)");
    bool needs_video = panel->lit.known ? panel->lit.video : panel_has_video(panel);
    return needs_video && !monitor->at.video ? g_strdup("it has no picture: video is off") : NULL;
}

/* With the logic off, as for a backlight by itself, the panel's state is of no account. */
static void check_normal(const struct check *check, const struct step *step,
                         const struct position *at)
{
    const struct monitor *monitor = &at->monitor;
    const char *name = check->panel->states[step->index].name;
    g_autofree char *reason = why_dark(monitor);
    if (reason && (monitor->at.rails & state_logic_rails(check->panel)))
        refuse(check, step, "'%s' is measured on a lit panel, but %s", name, reason);
    else if (at->setup.picture_unknown && monitor->controller.memory == MEMORY_OTHER)
        warn(check, step,
             "the sequence has written the frame memory itself, so '%s' is only recorded; a "
             "'pattern' gives a known picture",
             name);
    else if (at->setup.picture_unknown)
        refuse(check, step, "'%s' is measured on a known picture, but %s has not been written: %s",
               name, screen_text(at->setup.screen).text,
               monitor->controller.vendor_page
                   ? "a vendor page is selected; put 'pattern' before that"
               : !monitor->packet_sent ? "no packet has set the panel up"
                                       : "a rule forbids that here");
}

/* A rail that is off may have put it into a standby, unless it sleeps by command. */
static bool is_as_lit(const struct monitor *monitor)
{
    const struct lit_state *lit = &monitor->panel->lit;
    return state_is_as_started(monitor) &&
           (lit->by_dcs || (monitor->at.rails & lit->rails) == lit->rails);
}

/* Why the panel is not in this standby state, or NULL. The caller frees it. */
static char *why_not_in(const struct monitor *monitor, int index)
{
    const struct panel *panel = monitor->panel;
    const struct state *state = &panel->states[index];
    const struct event *entry = &state->entered_by;
    bool asleep = event_is_dcs(entry, DCS_SLEEP_IN);
    int deep = state_deep_standby(monitor);
    if (!entry->kind) {
        bool awake = panel->lit.by_dcs && surely(monitor->controller.awake, true) &&
                     state_has_startups_lines(monitor) &&
                     g_ascii_strcasecmp(state->name, "sleep") == 0;
        return awake ? g_strdup("it is awake, and needs sleep in (dcs 10)") : NULL;
    }
    if (asleep && deep >= 0)
        return g_strdup_printf("it is in '%s'", panel->states[deep].name);
    if (state_is_entered(monitor, index) || (asleep && monitor->controller.awake.doubtful))
        return NULL;
    if (entry->kind == EVENT_PACKET && state_reset_line(monitor) >= 0)
        return g_strdup("it is in reset");
    return g_strdup_printf("that needs '%s'", entry->text);
}

static void check_standby(const struct check *check, const struct step *step,
                          const struct monitor *monitor, bool asked)
{
    const struct panel *panel = check->panel;
    const char *name = panel->states[step->index].name;
    /* With no picture, what the bench does not see may be all that tells the states apart. */
    bool unseen = !panel_has_picture(panel) && (asked || !panel->lit.lines);
    g_autofree char *reason = why_not_in(monitor, step->index);
    if (is_as_lit(monitor) && !unseen)
        refuse(check, step, "'%s' is a standby state, but the panel is lit", name);
    else if (reason)
        refuse(check, step, "the panel is not in '%s': %s", name, reason);
    else if (is_as_lit(monitor) && !asked)
        warn(check, step, "'%s' is a standby state, but the panel is as its startup left it", name);
    else if (panel->link.lanes && monitor->at.video)
        warn(check, step,
             "'%s' is measured while high-speed video runs, which adds to the current; put 'video "
             "off' and 'link ulps' before it",
             name);
}

void check_measured_state(const struct check *check, const struct step *step,
                          const struct position *at, bool asked)
{
    const struct state *state = &check->panel->states[step->index];
    if (state->standby)
        check_standby(check, step, &at->monitor, asked);
    else if (g_ascii_strcasecmp(state->name, "normal") == 0)
        check_normal(check, step, at);
}

void check_lit(const struct check *check, const struct step *step, const struct position *at)
{
    rail_set off = (check->panel->lit.known ? check->panel->lit.rails : 0) & ~at->monitor.at.rails;
    g_autofree char *reason =
        off ? g_strdup_printf("%s is off", check->panel->rails[rail_set_first(off)].name)
            : why_dark(&at->monitor);
    if (reason && step->light.task == TASK_EXPECT)
        warn(check, step, "'expect light' cannot fail here, as %s", reason);
    else if (reason && step->light.task != TASK_READ)
        refuse(check, step, "this reads the light of a lit panel, but %s", reason);
}

void check_edge_state(const struct check *check, const struct step *step,
                      const struct monitor *monitor)
{
    if (step->ulps && monitor->at.video)
        refuse(check, step, "the link cannot enter ULPS while video runs; put 'video off' first");
    struct err err;
    if (step->kind == STEP_PATTERN && check->adapter->frame_writer &&
        !memory_format_is_usable(monitor->controller.format, &err))
        refuse(check, step, "the picture cannot be written here: %s", err.text);
    const struct packet *write = &step->packet;
    bool has_value = write->length > 2 || (write->length == 2 && write->bytes[1] != 0);
    if (state_meaning(monitor, step).doubtful && !write->generic && has_value)
        findings_add(check->findings,
                     (struct finding){RULE_PANEL_STATE, true, .file = check->panel->file},
                     "%s gives parameters to DCS commands that take none; if those are registers "
                     "of a vendor page, the panel needs 'link.pages'",
                     step->file);
}

void check_startup(const struct check *check)
{
    const struct lit_state *lit = &check->panel->lit;
    if (lit->left_asleep || lit->left_blank)
        findings_add(check->findings,
                     (struct finding){RULE_PANEL_STATE, true, .file = check->panel->file},
                     "startup: it leaves the panel %s%s",
                     lit->left_asleep ? "asleep, with no sleep out (dcs 11)"
                                      : "blank, with no display on (dcs 29)",
                     check->panel->link.pages.select_length ? " on the standard page" : "");
}
