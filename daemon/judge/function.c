#include "judge/function.h"

#include "model/led.h"

/* Of the usual current; and where there is no figure, of the current limit. */
#define LEAST_OF_USUAL 0.1
#define LEAST_OF_LIMIT 0.005
#define DEPARTURE 2.0

bool rail_takes_current(const struct rail *rail)
{
    return !rail->reference && (rail->volts.min > 0 || rail->volts.max < 0);
}

enum duty rail_duty(const struct monitor *monitor, const struct setup *setup,
                    const struct rail_wiring *wiring, int rail)
{
    const struct panel *panel = monitor->panel;
    struct share share = setup_share(setup, rail);
    if (panel->rails[rail].constant_current)
        return share.lines ? DUTY_NONE : DUTY_WORK;
    if (share.lines != share.pulsing || share.uneven || (share.pulsing && !wiring->meter))
        return DUTY_NONE;
    if (!rail_takes_current(&panel->rails[rail]) || !monitor_is_lit(monitor) ||
        rail_set_has(state_disabled_rails(monitor), rail))
        return DUTY_NONE;
    bool vital = panel_has_picture(panel) && rail_set_has(state_logic_rails(panel), rail) &&
                 state_is_as_started(monitor) && !share.pulsing;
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
    return isnan(usual)
               ? !panel->rails[rail].limit_guessed && rail_draws_nothing(&panel->rails[rail], amps)
               : amps.value + amps.uncertainty < LEAST_OF_USUAL * usual;
}

bool rail_is_dead_at(const struct setup *setup, int rail, struct reading amps)
{
    struct share share = setup_share(setup, rail);
    double least = share.least * share.picture;
    return least > 0 &&
           rail_is_dead(setup->panel, rail,
                        (struct reading){amps.value / least, amps.uncertainty / least});
}

bool rail_is_silent_at(const struct setup *setup, int rail, struct reading amps)
{
    const struct rail *it = &setup->panel->rails[rail];
    struct share share = setup_share(setup, rail);
    double least = share.least * share.picture;
    double usual = rail_usual_amps(setup->panel, rail);
    return least > 0 && rail_draws_nothing(it, amps) &&
           (isnan(usual) ? !it->limit_guessed : amps.value + amps.uncertainty < usual * least / 2);
}

bool rail_is_faint(const struct panel *panel, int rail, struct reading amps)
{
    return isnan(rail_usual_amps(panel, rail)) &&
           amps.value + amps.uncertainty < LEAST_OF_LIMIT * panel->rails[rail].current_limit;
}

double rail_standby_amps(const struct panel *panel, int rail)
{
    double most = NAN;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++)
        if (rail_set_has(limit->rails, rail) && limit->quantity <= QUANTITY_POWER &&
            panel->states[limit->state].standby)
            most = fmax(most, to_amps(panel, limit, rail, limit->range.max));
    return most;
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
    struct share share = setup_share(setup, rail);
    return (struct range){(drive - slack) * (share.least / share.most), drive, drive + slack};
}

/* Of a rail's LED current over the datasheet's; at least 1. */
static double overdrive(const struct setup *setup, int rail)
{
    return fmax(1, setup_share(setup, rail).most);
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
    if (setup_share(setup, index).lines) {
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
    foreach_rail(rail, limit->rails)
        own = setup_share(setup, rail).uneven ? NAN : own;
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
