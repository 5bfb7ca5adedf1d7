#include "judge/function.h"

#include "model/led.h"

/* Of the usual current; and where there is no figure, of the current limit. */
#define LEAST_OF_USUAL 0.1
#define LEAST_OF_LIMIT 0.005
#define DEPARTURE 2.0
/* A reading is a mean over some 20 ms. Slower pulses than these may all fall outside it. */
#define AVERAGED_HERTZ 100
/* Many LED drivers do not start within a shorter pulse. */
#define SHORTEST_PULSE 10e-6

bool rail_takes_current(const struct rail *rail)
{
    return rail->volts.min > 0 || rail->volts.max < 0;
}

/* It pulses, or it is an input for pulses and is lower than the startup leaves it. */
static bool line_may_dim(const struct monitor *monitor, int line)
{
    struct range takes = monitor->panel->lines[line].pwm;
    bool is_dimmer = !isnan(takes.min) || !isnan(takes.typ) || !isnan(takes.max);
    return ((monitor->at.pulsing | monitor->paused) >> line) & 1 ||
           (is_dimmer && (((monitor->panel->lit.lines & ~monitor->at.lines) >> line) & 1));
}

enum duty rail_duty(const struct monitor *monitor, int rail)
{
    const struct panel *panel = monitor->panel;
    for (int line = 0; line < panel->line_count; line++)
        if (line_may_dim(monitor, line) && rail_set_has(line_dims(panel, line), rail))
            return DUTY_NONE;
    if (panel->rails[rail].constant_current)
        return DUTY_WORK;
    if (!rail_takes_current(&panel->rails[rail]) || !monitor_is_lit(monitor) ||
        rail_set_has(state_disabled_rails(monitor), rail))
        return DUTY_NONE;
    bool vital = panel_has_picture(panel) && rail_set_has(state_logic_rails(panel), rail) &&
                 state_is_as_started(monitor);
    return vital ? DUTY_VITAL : DUTY_WORK;
}

static bool is_of_work(const struct panel *panel, const struct limit *limit)
{
    return limit->quantity <= QUANTITY_POWER && !panel->states[limit->state].standby;
}

double limit_stated_volts(const struct panel *panel, const struct limit *limit, int rail)
{
    return fabs(isnan(limit->at_volts[rail]) ? panel->rails[rail].volts.typ
                                             : limit->at_volts[rail]);
}

static double to_amps(const struct panel *panel, const struct limit *limit, int rail, double value)
{
    return limit->quantity == QUANTITY_POWER ? value / limit_stated_volts(panel, limit, rail)
                                             : value;
}

double rail_usual_amps(const struct panel *panel, int rail)
{
    if (panel->rails[rail].constant_current)
        return panel->rails[rail].current_limit;
    double least = NAN;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        struct range range = limit->range;
        double usual = isnan(range.typ) ? fmin(range.min, range.max / 2) : range.typ;
        if (limit->rails == 1U << rail && is_of_work(panel, limit))
            least = fmin(least, to_amps(panel, limit, rail, usual));
    }
    return least;
}

bool rail_draws_nothing(const struct rail *rail, struct reading amps)
{
    return !current_flows(amps) &&
           amps.value + amps.uncertainty < LEAST_OF_LIMIT * rail->current_limit;
}

bool rail_is_dead(const struct panel *panel, int rail, struct reading amps)
{
    double usual = rail_usual_amps(panel, rail);
    return isnan(usual) ? rail_draws_nothing(&panel->rails[rail], amps)
                        : amps.value + amps.uncertainty < LEAST_OF_USUAL * usual;
}

/* The least share of its full current that a reading may find under one line's pulses. */
static double least_under_pulses(const struct setup *setup, int line)
{
    struct pulses pulses = setup->pwm[line];
    const struct lit_state *lit = &setup->panel->lit;
    /* If the startup leaves the line low, low may be what lights the LEDs. */
    bool active_high = (lit->lines >> line) & 1;
    double duty = active_high ? pulses.duty : fmin(pulses.duty, 1 - pulses.duty);
    if (pulses.hertz < AVERAGED_HERTZ || duty / pulses.hertz < SHORTEST_PULSE)
        return 0;
    return duty / 2; /* the mean takes in no whole number of periods */
}

static double least_share(const struct setup *setup, int rail)
{
    const struct panel *panel = setup->panel;
    bool follows_picture =
        !panel->rails[rail].constant_current && !rail_set_has(state_logic_rails(panel), rail);
    bool other_frame =
        panel_has_frame_memory(panel) && !screen_is(setup->screen, panel->test_pattern);
    if (follows_picture && (other_frame || setup_has_odd_picture(setup) || setup->brightness))
        return 0;
    /* With no rail of its own for the light, the logic's share is left. */
    double share = setup->brightness && rail_set_has(light_rails(panel), rail) ? LEAST_OF_USUAL : 1;
    for (int line = 0; line < panel->line_count; line++)
        if (rail_set_has(setup_dimmed_by(setup, line), rail))
            share *= least_under_pulses(setup, line);
    return share;
}

bool rail_may_idle(const struct setup *setup, int rail)
{
    return least_share(setup, rail) == 0;
}

bool rail_is_dead_at(const struct setup *setup, int rail, struct reading amps)
{
    double share = least_share(setup, rail);
    return share > 0 &&
           rail_is_dead(setup->panel, rail,
                        (struct reading){amps.value / share, amps.uncertainty / share});
}

bool rail_is_faint(const struct panel *panel, int rail, struct reading amps)
{
    return isnan(rail_usual_amps(panel, rail)) &&
           amps.value + amps.uncertainty < LEAST_OF_LIMIT * panel->rails[rail].current_limit;
}

/* A resistive load draws more at a higher voltage, and a converter at a lower one. */
static double stretch(double volts, double stated)
{
    return fmax(fabs(volts) / stated, stated / fabs(volts));
}

/* How far above its limit a working panel may be, at a voltage that stretches that so much. */
static double headroom(double stretched)
{
    return fmax(DEPARTURE, 1.5 * stretched);
}

double rail_most_amps(const struct panel *panel, int rail, double volts)
{
    double most = NAN;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++)
        if (rail_set_has(limit->rails, rail) && is_of_work(panel, limit))
            most = fmax(most, to_amps(panel, limit, rail, limit->range.max) *
                                  headroom(stretch(volts, limit_stated_volts(panel, limit, rail))));
    return most;
}

struct range led_amps_at(const struct setup *setup, int rail, const struct rail_wiring *wiring)
{
    double drive = setup->amps[rail];
    bool by_supply = wiring->supply && isnan(wiring->gate_limit);
    double slack = LED_TOLERANCE * drive +
                   (by_supply ? accuracy_at(wiring_channel(wiring)->read_amps, drive) : 0);
    return (struct range){(drive - slack) * least_share(setup, rail), drive, drive + slack};
}

/* Of a rail's LED current over the datasheet's; at least 1. */
static double overdrive(const struct setup *setup, int rail)
{
    return fmax(1, setup->amps[rail] / setup->panel->rails[rail].current_limit);
}

/*
 * An LED's voltage rises in the cold, and falls in the heat. Between pulses the string is open, and
 * the supply goes up to its compliance.
 */
static struct range led_volts(const struct setup *setup, int index, double own)
{
    const struct rail *rail = &setup->panel->rails[index];
    double least = isnan(own) ? rail->volts.min * led_dimming(rail, setup->amps[index]) : own;
    double rise = LED_KNEE + (1 - LED_KNEE) * overdrive(setup, index);
    double most = isnan(own) ? rail->volts.max * rise : own;
    if (least_share(setup, index) < 1) {
        least = rail->volts.min * LED_KNEE;
        most = NAN;
    }
    return (struct range){least - LED_TOLERANCE * fabs(least), NAN,
                          most + LED_TOLERANCE * fabs(most)};
}

/* The most that the datasheet allows the same rails at work; or NAN. */
static double most_at_work(const struct panel *panel, const struct limit *standby)
{
    double most = NAN;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++)
        if ((limit->rails & standby->rails) == standby->rails &&
            limit->quantity == standby->quantity && is_of_work(panel, limit))
            most = fmax(most, limit->range.max);
    return most;
}

struct range function_bounds(const struct panel *panel, const struct limit *limit,
                             const struct setup *setup, double own)
{
    foreach_rail(rail, limit->rails)
        if (panel->rails[rail].constant_current && limit->quantity == QUANTITY_VOLTAGE)
            return led_volts(setup, rail, own);
    if (!is_of_work(panel, limit))
        return (struct range){NAN, NAN, most_at_work(panel, limit)};
    if (!isnan(own))
        return (struct range){own / DEPARTURE, own, own * DEPARTURE};

    double factor = 1;
    foreach_rail(rail, limit->rails)
        factor =
            fmax(factor, panel->rails[rail].constant_current
                             ? overdrive(setup, rail)
                             : stretch(setup->volts[rail], limit_stated_volts(panel, limit, rail)));
    return (struct range){
        NAN, NAN,
        limit->range.max * headroom(limit->quantity == QUANTITY_POWER ? factor * factor : factor)};
}
