#include "judge/setup.h"

#include <math.h>
#include <string.h>

#define MILLIVOLT 1e-3

double setup_volts(const struct panel *panel, const struct adapter *adapter,
                   const struct step *volt)
{
    if (volt->corner == CORNER_NONE)
        return volt->volts;
    struct range absolute = panel->rails[volt->index].absolute;
    double rating = fabs(volt->volts < 0 ? absolute.min : absolute.max);
    const struct rail_wiring *wiring = &adapter->rails[volt->index];
    double step = fmax(wiring->supply ? wiring->supply->profile->volts_step : 0, MILLIVOLT);
    double most = profile_setting(step, rating - wiring_setting_error(wiring, rating));
    /* A supply rounds down, which would take it out of the range at its low end. */
    struct range range = panel->rails[volt->index].volts;
    double least = ceil(fmin(fabs(range.min), fabs(range.max)) / step - 1e-6) * step;
    double volts = fabs(volt->volts);
    return copysign(fmin(least > volts + 1e-9 ? least : volts, most), volt->volts);
}

struct setup setup_start(const struct panel *panel, const struct adapter *adapter)
{
    struct setup setup = {panel, .screen = screen_of(panel->test_pattern), .climate = ROOM_CLIMATE};
    if (!pattern_set_has(adapter->patterns, panel->test_pattern))
        setup.screen = screen_of(pattern_after(adapter->patterns, panel->test_pattern));
    for (int i = 0; i < panel->rail_count; i++) {
        const struct rail *rail = &panel->rails[i];
        struct step typical = {.index = i, .volts = rail->volts.typ, .corner = CORNER_TYP};
        setup.volts[i] = rail->constant_current ? copysign(rail->compliance, rail->volts.typ)
                                                : setup_volts(panel, adapter, &typical);
        if (!isnan(adapter->rails[i].fixed_volts))
            setup.volts[i] = adapter->rails[i].fixed_volts;
        setup.amps[i] = rail->current_limit;
    }
    return setup;
}

static bool dims(struct pulses pulses)
{
    return pulses.hertz > 0 && pulses.duty < 1;
}

bool setup_pulses_alike(const struct setup *a, const struct setup *b)
{
    for (int line = 0; line < PANEL_MAX_LINES; line++) {
        struct pulses ours = a->pwm[line];
        struct pulses theirs = b->pwm[line];
        if ((dims(ours) || dims(theirs)) &&
            (ours.hertz != theirs.hertz || ours.duty != theirs.duty))
            return false;
    }
    return true;
}

bool setup_equal(const struct setup *a, const struct setup *b)
{
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++)
        if (a->volts[rail] != b->volts[rail] || a->amps[rail] != b->amps[rail])
            return false;
    return setup_pulses_alike(a, b) && a->dark == b->dark && screen_equal(a->screen, b->screen) &&
           a->picture_unknown == b->picture_unknown && a->brightness == b->brightness &&
           climate_equal(a->climate, b->climate);
}

/* Where the bench drives the LEDs itself, the controller cannot dim them. */
static int other_brightness(const struct monitor *monitor)
{
    const struct panel *panel = monitor->panel;
    int brightness = monitor->controller.brightness;
    bool other = panel->lit.known && brightness != panel->lit.brightness;
    return other && !panel_led_rails(panel) ? brightness : 0;
}

void setup_follow(struct setup *setup, const struct monitor *monitor, const struct adapter *adapter,
                  const struct step *step)
{
    if (step->kind == STEP_VOLT)
        setup->volts[step->index] = setup_volts(setup->panel, adapter, step);
    else if (step->kind == STEP_CURRENT)
        setup->amps[step->index] = step->amps;
    else if (step->kind == STEP_PWM ||
             (step->kind == STEP_SET && !((monitor->paused >> step->index) & 1)))
        setup->pwm[step->index] = (struct pulses){step->hertz, step->duty};
    else if (step->kind == STEP_PATTERN)
        setup->screen = step->screen;
    else if (step->kind == STEP_CHAMBER)
        setup->climate = step->climate;
    if (connector_is_off(monitor->at))
        memset(setup->pwm, 0, sizeof setup->pwm);
    setup->dark = state_dark_lines(monitor);
    setup->brightness = other_brightness(monitor);
    setup->picture_unknown = panel_has_frame_memory(setup->panel) && state_may_be_lit(monitor) &&
                             !state_holds(monitor, setup->screen);
}

void position_follow(struct position *at, const struct adapter *adapter, const struct step *step)
{
    monitor_step(&at->monitor, step, (struct edge_window){0}, NULL, NULL);
    setup_follow(&at->setup, &at->monitor, adapter, step);
}

bool setup_has_odd_picture(const struct setup *setup)
{
    return setup->picture_unknown || setup->screen.pattern == PATTERN_IMAGE ||
           !screen_is(setup->screen, setup->screen.pattern);
}

/* Those of its rails whose dimming changes what the limit is about. */
static rail_set dimmable_rails(const struct setup *setup, const struct limit *limit)
{
    bool at_rest = limit->state >= 0 && setup->panel->states[limit->state].standby;
    return at_rest || limit->quantity == QUANTITY_RISE_TIME ? 0 : limit->rails;
}

/* Any rail but the LEDs' may feed pixels. */
static bool may_follow_picture(const struct setup *setup, const struct limit *limit)
{
    if (limit->at_pattern >= 0)
        return true;
    bool of_load = limit->quantity <= QUANTITY_POWER || limit->quantity == QUANTITY_RIPPLE;
    foreach_rail(rail, of_load ? dimmable_rails(setup, limit) : 0)
        if (!setup->panel->rails[rail].constant_current)
            return true;
    return false;
}

/* Within 1 %, which leaves room for backing off from an absolute maximum. */
static bool near_volts(double volts, double wanted)
{
    return !(fabs(volts - wanted) > 0.01 * fabs(wanted));
}

bool limit_is_dimmed(const struct limit *limit, const struct setup *setup)
{
    foreach_rail(rail, dimmable_rails(setup, limit)) {
        struct share share = setup_share(setup, rail);
        /* An inrush is over before a line or a command can dim anything. */
        if (limit->quantity == QUANTITY_INRUSH ? share.most != 1 : !share_is_full(share))
            return true;
    }
    return setup_has_odd_picture(setup) && may_follow_picture(setup, limit);
}

/* Each comparison with the NAN of a condition that is not given is false. */
static bool meets_stated_conditions(const struct limit *limit, const struct setup *setup,
                                    const struct adapter *adapter)
{
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++)
        if (!near_volts(setup->volts[rail], limit->at_volts[rail]))
            return false;
    foreach_rail(rail, limit->rails)
        if (fabs(to_seconds(adapter->rails[rail].rise) / limit->at_rise - 1) > 0.15)
            return false;
    if (fabs(climate_celsius(setup->climate) - limit->at_temperature) > 5)
        return false;
    return timing_runs_at(&adapter->timing, limit->at_frame_rate) &&
           (limit->at_pattern < 0 ||
            (screen_is(setup->screen, limit->at_pattern) && !setup->picture_unknown));
}

bool limit_holds(const struct limit *limit, const struct setup *setup,
                 const struct adapter *adapter)
{
    return meets_stated_conditions(limit, setup, adapter) && !limit_is_dimmed(limit, setup);
}

double limit_ceiling(const struct limit *limit, const struct setup *setup,
                     const struct adapter *adapter)
{
    bool kept = limit->quantity <= QUANTITY_VOLTAGE && limit_is_dimmed(limit, setup) &&
                meets_stated_conditions(limit, setup, adapter);
    foreach_rail(rail, limit->rails) {
        struct share share = setup_share(setup, rail);
        /* While a line holds LEDs off, their supply goes up to its compliance. */
        bool may_be_open = setup->panel->rails[rail].constant_current && share.lines;
        kept &= share.most <= 1 && !(may_be_open && limit->quantity != QUANTITY_CURRENT);
    }
    return kept ? limit->range.max : NAN;
}

bool limit_rests_on_trust(const struct limit *limit, const struct adapter *adapter)
{
    for (int rail = 0; rail < adapter->rail_count; rail++) {
        bool matters = !isnan(limit->at_volts[rail]) ||
                       (limit->quantity == QUANTITY_POWER && rail_set_has(limit->rails, rail));
        if (matters && !wiring_reads_volts(&adapter->rails[rail]))
            return true;
    }
    return (limit->at_pattern >= 0 && !bench_makes_picture(adapter)) ||
           (!isnan(limit->at_frame_rate) && !adapter->pixel_clock);
}

static const char *scope_lacks(const struct limit *limit, const struct rail_wiring *wiring)
{
    if (!wiring->scope || (limit->quantity == QUANTITY_INRUSH && !wiring->current_probe))
        return "the fixture has no scope probe on it";
    bool of_edge = limit->quantity != QUANTITY_RIPPLE;
    return of_edge && wiring_needs_operator(wiring) ? "the operator makes its edge" : NULL;
}

const char *limit_lacks(const struct panel *panel, const struct limit *limit,
                        const struct adapter *adapter)
{
    if (limit->quantity == QUANTITY_FREQUENCY) {
        const struct instrument *input = adapter->lines[limit->line].pin.instrument;
        return input && input->profile->kind == KIND_GPIO ? NULL : "it is not wired to a gpiochip";
    }
    if (limit->quantity >= QUANTITY_RISE_TIME)
        return scope_lacks(limit, &adapter->rails[rail_set_first(limit->rails)]);
    foreach_rail(rail, limit->rails) {
        /* A regulated rail's power can be had from its stated voltage; an LED string's cannot. */
        bool needs_volts =
            limit->quantity == QUANTITY_VOLTAGE ||
            (limit->quantity == QUANTITY_POWER && panel->rails[rail].constant_current);
        if (!wiring_ammeter(&adapter->rails[rail]))
            return "the fixture has no meter on it";
        if (needs_volts && !wiring_reads_volts(&adapter->rails[rail]))
            return "nothing reads its voltage";
    }
    return NULL;
}

enum { DOES_NOT_HOLD, ONLY_ITS_CEILING, HOLDS };

static int rank_of(const struct limit *limit, const struct setup *setup,
                   const struct adapter *adapter)
{
    if (limit_holds(limit, setup, adapter))
        return HOLDS;
    return isnan(limit_ceiling(limit, setup, adapter)) ? DOES_NOT_HOLD : ONLY_ITS_CEILING;
}

bool limit_is_read(const struct panel *panel, const struct limit *limit, rail_set on,
                   const struct setup *setup, const struct adapter *adapter)
{
    rail_set needed = limit->line < 0 ? limit->rails : 1U << panel->lines[limit->line].rail;
    if ((on & needed) != needed || limit_lacks(panel, limit, adapter))
        return false;
    int rank = rank_of(limit, setup, adapter);
    for (const struct limit *other = panel->limits;
         rank < HOLDS && other < panel->limits + panel->limit_count; other++) {
        bool rival = other->state == limit->state && other->quantity == limit->quantity &&
                     other->rails == limit->rails && other->line == limit->line;
        if (rival &&
            (rank_of(other, setup, adapter) > rank || (rank == DOES_NOT_HOLD && other < limit)))
            return false;
    }
    return true;
}

static void append_dimming(GString *text, const struct setup *setup, rail_set rails)
{
    const struct panel *panel = setup->panel;
    uint32_t lines = 0;
    bool by_command = false;
    foreach_rail(rail, rails) {
        struct share share = setup_share(setup, rail);
        lines |= share.lines;
        by_command |= share.by_command;
        if (share.most != 1)
            g_string_append_printf(text, ", %s %s", panel->rails[rail].name,
                                   units_format(setup->amps[rail], UNIT_AMPERE).text);
    }
    for (int line = 0; line < panel->line_count; line++) {
        struct pulses pulses = setup->pwm[line];
        if (!((lines >> line) & 1))
            continue;
        g_string_append_printf(text, ", %s ", panel->lines[line].name);
        if (pulses.hertz > 0)
            g_string_append_printf(text, "%s %g %%", units_format(pulses.hertz, UNIT_HERTZ).text,
                                   pulses.duty * 100);
        else
            g_string_append(text, "low");
    }
    if (by_command)
        g_string_append_printf(text, ", brightness 0x%02X", setup->brightness - 1);
}

static void append_picture(GString *text, const struct setup *setup, const struct limit *limit)
{
    const struct panel *panel = setup->panel;
    bool of_video = limit->at_pattern >= 0 ||
                    ((limit->rails & panel->video.rails) && limit->quantity <= QUANTITY_POWER);
    bool any_rail = setup_has_odd_picture(setup) || panel_has_frame_memory(panel);
    if (!may_follow_picture(setup, limit) || !(of_video || any_rail))
        return;
    if (setup->picture_unknown)
        g_string_append(text, ", an unknown picture");
    else if (!screen_is(setup->screen, panel->test_pattern))
        g_string_append_printf(text, ", %s", screen_text(setup->screen).text);
}

char *limit_conditions(const struct panel *panel, const struct limit *limit,
                       const struct setup *setup, const struct adapter *adapter)
{
    struct setup usual = setup_start(panel, adapter);
    GString *text = g_string_new(NULL);
    for (int rail = 0; rail < panel->rail_count; rail++) {
        bool matters = rail_set_has(limit->rails, rail) || !isnan(limit->at_volts[rail]);
        if (matters && setup->volts[rail] != usual.volts[rail])
            g_string_append_printf(text, ", %s %s", panel->rails[rail].name,
                                   units_format(setup->volts[rail], UNIT_VOLT).text);
    }
    append_dimming(text, setup, dimmable_rails(setup, limit));
    append_picture(text, setup, limit);
    if (!timing_runs_at(&adapter->timing, limit->at_frame_rate))
        g_string_append_printf(text, ", %.0f Hz", 1 / timing_frame_seconds(&adapter->timing));
    if (!isnan(setup->climate.temperature))
        g_string_append_printf(text, ", %g C", setup->climate.temperature);
    if (!isnan(setup->climate.humidity))
        g_string_append_printf(text, ", %g %%", setup->climate.humidity);
    return g_string_free(g_string_erase(text, 0, text->len ? 2 : 0), false);
}

double meter_error(const struct profile *profile, double shunt, double amps)
{
    double scale = profile->kind == KIND_SHUNT_MONITOR ? shunt : 1;
    for (int i = 0; i < profile->range_count; i++)
        if (amps * scale <= profile->ranges[i].full_scale)
            return accuracy_at(profile->ranges[i].accuracy, amps * scale) / scale;
    return NAN;
}
