#include "measure/presence.h"

#include "measure/dimming.h"
#include "measure/life.h"

/* A meter that reads a typical current this many times over its error should see some of it. */
#define CLEARLY 10

struct presence {
    bool shown;
    rail_set alive;
    /* Since the rail came on: */
    rail_set working; /* seen with a current that no dead rail has */
    rail_set hidden;  /* by dimming, at some look */
    struct hearing hearing;
    /* What an earlier time on has left in doubt: */
    rail_set never_working;
    bool never_heard;
};

struct presence *presence_new(void)
{
    return g_new0(struct presence, 1);
}

void presence_forget(struct presence *presence)
{
    *presence = (struct presence){.never_working = presence->never_working,
                                  .never_heard = presence->never_heard};
}

void presence_shown(struct presence *presence)
{
    presence->shown = true;
}

void presence_answered(struct presence *presence)
{
    presence->shown = presence->hearing.heard = true;
}

struct hearing *presence_hearing(struct presence *presence)
{
    return &presence->hearing;
}

void presence_rails_off(struct presence *presence, const struct panel *panel, rail_set rails)
{
    presence->never_working |= rails & presence->hidden & ~presence->working;
    presence->working &= ~rails;
    presence->hidden &= ~rails;
    if (!(rails & state_logic_rails(panel)))
        return;
    presence->never_heard |= hearing_is_in_doubt(&presence->hearing);
    presence->hearing = (struct hearing){0};
}

bool presence_is_shown(const struct presence *presence)
{
    return presence->shown;
}

static void note_working(struct presence *presence, const struct panel *panel, int rail,
                         struct reading amps)
{
    struct reading least = {amps.value - amps.uncertainty, 0};
    bool clear = !rail_is_dead(panel, rail, least) && !rail_is_faint(panel, rail, least);
    presence->working |= (rail_set)(current_flows(amps) && clear) << rail;
}

static bool judge_rail(struct presence *presence, struct roles *roles, const struct setup *setup,
                       int rail, struct reading amps, bool gently, struct err *doubt,
                       struct err *err)
{
    if (!rail_takes_current(&roles->panel->rails[rail]))
        return true;
    if (!life_judge(roles, setup, rail, amps, gently, err))
        return false;
    presence->shown |= current_flows(amps);
    note_working(presence, roles->panel, rail, amps);
    struct share share = setup_share(setup, rail);
    if (share_hides_death(share))
        return true;
    bool leds = roles->panel->rails[rail].constant_current;
    bool flows = current_flows(amps);
    if (!flows && leds && !share_is_full(share) && !life_leds_conduct(roles, rail, &flows, err))
        return false;
    presence->alive |= (rail_set)flows << rail;
    presence->working |= (rail_set)(flows && leds) << rail; /* however small their drive is */
    if (!flows)
        err_set(doubt, ERR_PANEL, "%s showed no life: %s reads it only to %s%s",
                roles->panel->rails[rail].name, wiring_ammeter(&roles->adapter->rails[rail])->name,
                units_format_uncertainty(amps, UNIT_AMPERE).text, life_advice(roles->panel, rail));
    else if (!gently && rail_is_faint(roles->panel, rail, amps))
        err_set(doubt, ERR_PANEL,
                "%s draws only %s, which may be no life; if that is usual, give it as the 'typ' of "
                "a limit",
                roles->panel->rails[rail].name, units_format_reading(amps, UNIT_AMPERE).text);
    return true;
}

static bool may_draw_less(const struct setup *setup, const struct limit *limit)
{
    foreach_rail(rail, setup->panel->states[limit->state].standby ? 0 : limit->rails) {
        struct share share = setup_share(setup, rail);
        if (share.least * share.picture < 1)
            return true;
    }
    return false;
}

/* A panel may sleep on far less than is typical, so none at all is only a doubt. */
static bool judge_limit(struct presence *presence, const struct setup *setup,
                        const struct limit *limit, struct reading reading, struct err *doubt,
                        struct err *err)
{
    const struct panel *panel = setup->panel;
    if (limit->quantity == QUANTITY_FREQUENCY && reading.value == 0)
        return fail(err, ERR_PANEL, "%s does not toggle", limit->name);
    if (limit->quantity > QUANTITY_POWER || may_draw_less(setup, limit))
        return true;
    const struct state *state = &panel->states[limit->state];
    enum unit unit = quantity_unit(limit->quantity);
    double usual = isnan(limit->range.typ) ? limit->range.max / 2 : limit->range.typ;
    bool is_sum = __builtin_popcount(limit->rails) > 1;
    if (is_sum && !state->standby && reading.value + reading.uncertainty < usual / CLEARLY)
        return fail(
            err, ERR_PANEL, "%s draws only %s where %s is usual: the panel is dead or not fitted",
            limit->name, units_format_reading(reading, unit).text, units_format(usual, unit).text);
    presence->shown |= reading.value > 2 * reading.uncertainty;
    if (!doubt->kind && !current_flows(reading) && limit->range.typ > CLEARLY * reading.uncertainty)
        err_set(doubt, ERR_PANEL, "%s draws nothing in %s, where %s is typical", limit->name,
                state->name, units_format(limit->range.typ, unit).text);
    return true;
}

bool presence_judge(struct presence *presence, struct roles *roles, const struct readings *readings,
                    struct err *doubt, struct err *err)
{
    foreach_rail(rail, readings->at_work)
        if (!judge_rail(presence, roles, &readings->setup, rail, readings->amps[rail], false, doubt,
                        err))
            return false;
    for (int i = 0; i < readings->count; i++)
        if (!judge_limit(presence, &readings->setup, readings->limits[i], readings->values[i],
                         doubt, err))
            return false;
    return true;
}

static bool is_lit(const struct monitor *monitor)
{
    return monitor_is_lit(monitor) && panel_has_picture(monitor->panel);
}

rail_set presence_awaited(const struct presence *presence, const struct roles *roles,
                          const struct monitor *monitor)
{
    rail_set rails = monitor->at.rails & ~state_disabled_rails(monitor) & ~presence->alive;
    rail_set awaited = 0;
    foreach_rail(rail, presence->shown && !is_lit(monitor) ? 0 : rails)
        if (wiring_ammeter(&roles->adapter->rails[rail]) &&
            rail_takes_current(&roles->panel->rails[rail]))
            awaited |= 1U << rail;
    return awaited;
}

bool presence_by_current(struct presence *presence, struct roles *roles, const struct position *at,
                         bool steady, struct err *doubt, struct err *err)
{
    const struct monitor *monitor = &at->monitor;
    const struct panel *panel = roles->panel;
    bool lit = is_lit(monitor);
    bool gently = !steady || !state_is_as_started(monitor) || monitor->at.rails != panel->lit.rails;
    foreach_rail(rail, presence_awaited(presence, roles, monitor)) {
        struct reading amps;
        double ohms = 0;
        if (presence->shown && !lit)
            break;
        if (!meters_amps(roles->meters, rail, !lit, &amps, &ohms, err) ||
            (lit && !judge_rail(presence, roles, &at->setup, rail,
                                dimming_widen(&at->setup, rail, amps), gently, doubt, err)))
            return false;
        presence->shown |= amps.value > 2 * amps.uncertainty;
    }
    return true;
}

static rail_set readable_rails(const struct roles *roles, const struct monitor *monitor)
{
    rail_set rails = 0;
    foreach_rail(rail, monitor_is_lit(monitor) ? monitor->at.rails : 0)
        if (wiring_ammeter(&roles->adapter->rails[rail]) &&
            rail_takes_current(&roles->panel->rails[rail]))
            rails |= 1U << rail;
    return rails & ~state_disabled_rails(monitor);
}

rail_set presence_hidden_by(const struct setup *setup)
{
    rail_set rails = 0;
    for (int rail = 0; rail < setup->panel->rail_count; rail++)
        rails |= (rail_set)share_hides_death(setup_share(setup, rail)) << rail;
    return rails;
}

void presence_note_hidden(struct presence *presence, const struct roles *roles,
                          const struct position *at)
{
    presence->hidden |= readable_rails(roles, &at->monitor) & presence_hidden_by(&at->setup);
    presence->alive &= ~presence->hidden | presence->working;
    hearing_expect(&presence->hearing, &at->monitor);
}

rail_set presence_could_show_work(const struct presence *presence, const struct roles *roles,
                                  const struct position *at)
{
    return readable_rails(roles, &at->monitor) & ~presence_hidden_by(&at->setup) &
           ~presence->working;
}

bool presence_glimpse(struct presence *presence, struct roles *roles, rail_set rails,
                      struct err *err)
{
    foreach_rail(rail, rails) {
        struct reading amps;
        double ohms = 0;
        if (!meters_amps(roles->meters, rail, false, &amps, &ohms, err))
            return false;
        note_working(presence, roles->panel, rail, amps);
    }
    return true;
}

void presence_doubt_hidden(const struct presence *presence, const struct panel *panel,
                           struct err *doubt)
{
    rail_set dimmed = presence->never_working | (presence->hidden & ~presence->working);
    if (dimmed)
        err_set(doubt, ERR_PANEL,
                "%s never drew enough to tell a dimmed panel from a dead one; each time that it is "
                "on, have it once at full drive, with the test pattern",
                panel->rails[rail_set_first(dimmed)].name);
    else if (presence->never_heard || hearing_is_in_doubt(&presence->hearing))
        err_set(doubt, ERR_PANEL,
                "nothing showed that the panel takes its commands: it answered no read, and no "
                "meter saw its logic draw more awake than asleep; wire its replies back, or 'ask' "
                "for the picture");
}

bool presence_by_line(struct presence *presence, struct roles *roles, bool powered, struct err *err)
{
    const struct panel *panel = roles->panel;
    for (int line = 0; line < panel->line_count && !presence->shown; line++) {
        bool high = false;
        if (!panel->lines[line].shows_fitted || !roles->adapter->lines[line].name)
            continue;
        if (!pins_read(roles->pins, roles->adapter->lines[line].pin, &high, err))
            return false;
        if (high && powered)
            return fail(err, ERR_PANEL, "%s is high: no panel is fitted, or another maker's",
                        panel->lines[line].name);
        presence->shown = !high;
    }
    return true;
}

/* Asleep, a panel may draw on only one of its logic rails. */
static bool logic_draws_anything(struct roles *roles, const struct setup *setup, rail_set rails,
                                 struct err *err)
{
    struct reading amps = {0};
    int last = -1;
    foreach_rail(rail, rails) {
        double ohms = 0;
        if (!wiring_ammeter(&roles->adapter->rails[rail]))
            return true;
        if (!meters_amps(roles->meters, rail, true, &amps, &ohms, err))
            return false;
        if (!rail_draws_nothing(&roles->panel->rails[rail], amps))
            return true;
        last = rail;
    }
    return last < 0 || life_judge(roles, setup, last, amps, true, err);
}

bool presence_rule_out_absence(struct roles *roles, const struct position *at, struct err *err)
{
    const struct monitor *monitor = &at->monitor;
    struct presence anew = {0};
    struct err doubt;
    rail_set logic = monitor->at.rails & roles->panel->video.rails;
    return presence_by_line(&anew, roles, monitor->at.rails != 0, err) &&
           (!monitor_is_lit(monitor) ||
            presence_by_current(&anew, roles, at, false, &doubt, err)) &&
           logic_draws_anything(roles, &at->setup, logic, err);
}
