#include "judge/monitor.h"

/* One step, between the states before and after it. */
struct change {
    const struct monitor *monitor; /* its state is that before the step */
    const struct step *step;
    struct connector before, after;
    struct edge_window window;
    observer *observe;
    void *context;
};

bool connector_equal(struct connector a, struct connector b)
{
    return a.rails == b.rails && a.lines == b.lines && a.video == b.video && a.link == b.link &&
           a.ulps == b.ulps && a.pulsing == b.pulsing;
}

static uint32_t with_bits(uint32_t bits, uint32_t mask, bool level)
{
    return level ? bits | mask : bits & ~mask;
}

static struct connector after_line_step(struct connector at, const struct step *step)
{
    bool pulses = step->kind == STEP_PWM && step->level && step->duty < 1;
    at.lines = with_bits(at.lines, 1U << step->index, step->level);
    at.pulsing = with_bits(at.pulsing, 1U << step->index, pulses);
    return at;
}

static struct connector after_step(struct connector at, const struct step *step)
{
    if (step->kind == STEP_POWER)
        at.rails = with_bits(at.rails, step->rails, step->level);
    else if (step_drives_line(step))
        at = after_line_step(at, step);
    else if (step->kind == STEP_VIDEO)
        at.video = step->level;
    else if (step->kind == STEP_LINK)
        at = (struct connector){at.rails, at.lines, at.video, step->level, step->ulps, at.pulsing};
    return at;
}

bool connector_shows(struct connector at, const struct event *state)
{
    switch (state->kind) {
    case EVENT_RAIL:
        return rail_set_has(at.rails, state->index) == state->level;
    case EVENT_LINE:
        return ((at.lines >> state->index) & 1) == state->level;
    case EVENT_VIDEO:
        return at.video == state->level;
    case EVENT_LINK:
        return at.link == state->level;
    case EVENT_ULPS:
        return at.ulps;
    default:
        return false;
    }
}

static bool happens(const struct event *event, const struct change *change)
{
    if (event->kind == EVENT_PACKET)
        return state_packet_is(change->monitor, change->step, event);
    /* Leaving ULPS is a `link on` too. */
    bool wakes = event->kind == EVENT_LINK && change->before.ulps && !change->after.ulps;
    return connector_shows(change->after, event) &&
           (wakes || !connector_shows(change->before, event));
}

static bool power_ends(const struct change *change)
{
    return change->before.rails && !change->after.rails;
}

static void report(const struct change *change, struct observation observation)
{
    if (change->observe)
        change->observe(change->context, &observation);
}

static void track_gap(const struct rule *rule, int index, struct rule_track *track,
                      const struct change *change)
{
    bool from = happens(&rule->from, change);
    bool to = happens(&rule->to, change);
    /* Rails of one step switch together; a packet that is both ends first, then starts anew. */
    if (from && to && change->step->kind == STEP_POWER)
        *track = (struct rule_track){{0, change->window.skew}, track->starts + 1, true};

    bool undone = connector_shows(change->before, &rule->from) &&
                  !connector_shows(change->after, &rule->from);
    bool ends = to || undone || power_ends(change);
    struct observation seen = {.rule = index, .gap = track->age};
    if (track->open && ends && track->age.greatest > rule->max)
        seen.breach = BREACH_TOO_LATE;
    else if (track->starts && to && track->age.least < rule->min)
        seen.breach = BREACH_TOO_SOON;
    /* A greatest gap binds only the first `to`. */
    if (seen.breach || (to && (rule->max == FOREVER ? track->starts > 0 : track->open)))
        report(change, seen);

    track->open &= !ends;
    if (from && !(to && change->step->kind == STEP_POWER))
        *track = (struct rule_track){{0, change->window.width}, track->starts + 1, true};
}

static void track_order(const struct rule *rule, int index, struct rule_track *track,
                        const struct change *change)
{
    if (happens(&rule->to, change))
        report(change, (struct observation){index, track->open ? BREACH_ORDER : BREACH_NONE});
    if (happens(&rule->from, change))
        track->open = false;
    if (happens(&rule->since, change))
        track->open = true;
    if (power_ends(change))
        track->open = rule->since.kind == EVENT_NONE;
}

/* Pulses count as high only on a line that is meant for them. Any other is at both levels. */
static bool flutters(const struct panel *panel, struct connector at, const struct event *state)
{
    return state->kind == EVENT_LINE && ((at.pulsing >> state->index) & 1) &&
           !line_is_dimmer(&panel->lines[state->index]);
}

static const struct event *first_missing(const struct panel *panel, const struct rule *rule,
                                         struct connector at)
{
    for (int i = 0; i < rule->need_count; i++)
        if (!connector_shows(at, &rule->needs[i]) || flutters(panel, at, &rule->needs[i]))
            return &rule->needs[i];
    return NULL;
}

static void track_state(const struct rule *rule, int index, struct rule_track *track,
                        const struct change *change)
{
    const struct panel *panel = change->monitor->panel;
    struct connector at = change->after;
    bool begins = happens(&rule->to, change);
    bool applies = flutters(panel, at, &rule->to) ||
                   (rule->kind == RULE_WHILE ? connector_shows(at, &rule->to) : begins);
    const struct event *missing = applies ? first_missing(panel, rule, at) : NULL;
    if (begins || (missing && !track->open))
        report(change,
               (struct observation){index, missing ? BREACH_STATE : BREACH_NONE, .missing = missing,
                                    .pulses = missing && flutters(panel, at, missing)});
    track->open = missing != NULL;
}

static void track_together(const struct rule *rule, int index, const struct change *change)
{
    rail_set switched = (change->before.rails ^ change->after.rails) & rule->rails;
    if (!switched)
        return;
    bool whole = switched == rule->rails;
    struct span gap = {0, whole ? change->window.skew : FOREVER};
    report(change,
           (struct observation){index, gap.greatest > rule->max ? BREACH_APART : BREACH_NONE, gap});
}

void monitor_step(struct monitor *monitor, const struct step *step, struct edge_window window,
                  observer *observe, void *context)
{
    if (!monitor_is_edge(monitor, step))
        return;
    struct change change = {monitor, step,    monitor->at, after_step(monitor->at, step),
                            window,  observe, context};
    for (int i = 0; i < monitor->panel->rule_count; i++) {
        const struct rule *rule = &monitor->panel->rules[i];
        if (rule->kind == RULE_GAP)
            track_gap(rule, i, &monitor->tracks[i], &change);
        else if (rule->kind == RULE_ORDER)
            track_order(rule, i, &monitor->tracks[i], &change);
        else if (rule->kind == RULE_TOGETHER)
            track_together(rule, i, &change);
        else
            track_state(rule, i, &monitor->tracks[i], &change);
    }
    bool packet = state_is_packet(monitor, step);
    monitor->at = change.after;
    state_follow(monitor, step);
    monitor->packet_sent = (monitor->packet_sent || packet) && change.after.rails;
    monitor->i2c_sent = (monitor->i2c_sent || step->kind == STEP_I2C) && !power_ends(&change);
    if (step_drives_line(step))
        monitor->paused =
            with_bits(monitor->paused, 1U << step->index, step->kind == STEP_PWM && !step->level);
    if (connector_is_off(monitor->at))
        monitor->paused = 0;
}

void monitor_elapse(struct monitor *monitor, struct span time)
{
    for (int i = 0; i < monitor->panel->rule_count; i++)
        monitor->tracks[i].age = span_add(monitor->tracks[i].age, time);
}

struct monitor monitor_start(const struct panel *panel)
{
    struct monitor monitor = {.panel = panel, .controller = state_after_reset(panel)};
    for (int i = 0; i < panel->rule_count; i++)
        monitor.tracks[i].open =
            panel->rules[i].kind == RULE_ORDER && panel->rules[i].since.kind == EVENT_NONE;
    return monitor;
}

struct monitor monitor_start_fresh(const struct panel *panel)
{
    struct monitor monitor = monitor_start(panel);
    for (int i = 0; i < panel->rule_count; i++) {
        const struct rule *rule = &panel->rules[i];
        monitor.tracks[i].starts =
            rule->kind == RULE_GAP && rule->from.kind == EVENT_RAIL && !rule->from.level;
    }
    return monitor;
}

struct monitor monitor_start_lit(const struct panel *panel)
{
    struct monitor monitor = {.panel = panel, .controller = {.awake = {true}, .display = {true}}};
    monitor.at.rails = (1U << panel->rail_count) - 1;
    for (int i = 0; i < panel->line_count; i++)
        monitor.at.lines = with_bits(monitor.at.lines, 1U << i, !panel->lines[i].from_panel);
    monitor.at.video = panel_has_video(panel);
    monitor.at.link = panel->link.interface == LINK_DSI;
    monitor.packet_sent = panel->link.interface != LINK_NONE;
    monitor.i2c_sent = true;
    for (int i = 0; i < panel->rule_count; i++) {
        const struct rule *rule = &panel->rules[i];
        monitor.tracks[i].open = rule->kind == RULE_WHILE &&
                                 connector_shows(monitor.at, &rule->to) &&
                                 first_missing(panel, rule, monitor.at);
    }
    return monitor;
}

void monitor_assume_on(struct monitor *monitor, struct connector on)
{
    monitor->at.rails |= on.rails;
    monitor->at.lines |= on.lines;
    monitor->at.pulsing |= on.pulsing;
    monitor->at.video |= on.video;
    monitor->at.link |= on.link;
}

bool monitor_is_edge(const struct monitor *monitor, const struct step *step)
{
    return state_is_packet(monitor, step) || step->kind == STEP_I2C || step->kind == STEP_PWM ||
           !connector_equal(monitor->at, after_step(monitor->at, step));
}

struct step monitor_narrow(const struct monitor *monitor, const struct step *step)
{
    struct step change = *step;
    change.rails &= step->level ? ~monitor->at.rails : monitor->at.rails;
    return change;
}

bool monitor_implies(const struct monitor *monitor, const struct step *step, struct step *implied)
{
    const struct panel *panel = monitor->panel;
    bool uses = state_is_packet(monitor, step) || (step->kind == STEP_VIDEO && step->level);
    bool cuts = step->kind == STEP_POWER && !step->level && (step->rails & panel->video.rails);
    bool raises = uses ? !monitor->at.link || monitor->at.ulps : step->ulps && !monitor->at.link;
    if (panel->link.interface != LINK_DSI || !(raises || (cuts && monitor->at.link)))
        return false;
    *implied = step_implied_by(step, STEP_LINK);
    implied->text = raises ? "link on" : "link off";
    implied->level = raises;
    return true;
}

struct trial {
    const struct panel *panel;
    rule_set waived;
    nanos wait;
    bool forbidden;
};

static void observe_trial(void *context, const struct observation *seen)
{
    struct trial *trial = context;
    if (seen->breach == BREACH_TOO_SOON && !rule_set_has(trial->waived, seen->rule))
        trial->wait = MAX(trial->wait, trial->panel->rules[seen->rule].min - seen->gap.least);
    trial->forbidden |= seen->breach > BREACH_TOO_LATE;
}

static struct trial try_step(const struct monitor *monitor, const struct step *step,
                             rule_set waived)
{
    struct monitor copy = *monitor;
    struct trial trial = {.panel = monitor->panel, .waived = waived};
    monitor_step(&copy, step, (struct edge_window){0}, observe_trial, &trial);
    return trial;
}

nanos monitor_wait_needed(const struct monitor *monitor, const struct step *step, rule_set waived)
{
    return try_step(monitor, step, waived).wait;
}

bool monitor_forbids(const struct monitor *monitor, const struct step *step)
{
    return try_step(monitor, step, 0).forbidden;
}

int monitor_deadline(const struct monitor *monitor, rule_set waived)
{
    for (int i = 0; i < monitor->panel->rule_count; i++) {
        const struct rule *rule = &monitor->panel->rules[i];
        if (rule->kind == RULE_GAP && rule->max < FOREVER && monitor->tracks[i].open &&
            !rule_set_has(waived, i))
            return i;
    }
    return -1;
}

void monitor_merge(struct monitor *monitor, const struct monitor *other)
{
    for (int i = 0; i < monitor->panel->rule_count; i++) {
        struct rule_track *track = &monitor->tracks[i];
        const struct rule_track *theirs = &other->tracks[i];
        if (!track->starts)
            track->age = theirs->age;
        else if (theirs->starts)
            track->age = (struct span){MIN(track->age.least, theirs->age.least),
                                       MAX(track->age.greatest, theirs->age.greatest)};
        track->starts = MAX(track->starts, theirs->starts);
        track->open |= theirs->open;
    }
}
