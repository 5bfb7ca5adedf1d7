#include "measure/hearing.h"

#include "measure/dimming.h"

/* Of the current asleep; more than it drifts by itself. */
#define CLEAR_RISE 1.1

/* A controller that wakes by itself is at rest until its first packet. */
static bool is_awake(const struct monitor *monitor)
{
    return monitor->packet_sent && monitor->controller.awake.on;
}

void hearing_expect(struct hearing *hearing, const struct monitor *monitor)
{
    hearing->expected |=
        link_is_spi(&monitor->panel->link) && monitor->packet_sent && monitor_is_lit(monitor);
}

rail_set hearing_rails(const struct hearing *hearing, const struct adapter *adapter,
                       const struct monitor *monitor)
{
    const struct panel *panel = monitor->panel;
    if (hearing->heard || !link_is_spi(&panel->link) || !state_is_running(monitor))
        return 0;
    rail_set rails = 0;
    foreach_rail(rail, state_logic_rails(panel))
        rails |= (rail_set)(wiring_ammeter(&adapter->rails[rail]) != NULL) << rail;
    return rails;
}

/* Only then can nothing but the commands have made a difference: a line may switch LEDs. */
static bool are_alike(struct connector a, const struct setup *at_a, struct connector b,
                      const struct setup *at_b)
{
    foreach_rail(rail, state_logic_rails(at_a->panel))
        if (at_a->volts[rail] != at_b->volts[rail])
            return false;
    return a.lines == b.lines && a.video == b.video && setup_pulses_alike(at_a, at_b) &&
           climate_equal(at_a->climate, at_b->climate);
}

bool hearing_ends_a_phase(const struct position *now, const struct position *next)
{
    return is_awake(&now->monitor) != is_awake(&next->monitor) ||
           (is_awake(&now->monitor) &&
            !are_alike(now->monitor.at, &now->setup, next->monitor.at, &next->setup));
}

static bool only_resets_are_driven(const struct panel *panel, struct connector at)
{
    for (int line = 0; line < panel->line_count; line++)
        if (((at.lines >> line) & 1) && !panel->lines[line].is_reset)
            return false;
    return !at.video;
}

static bool draws_more_than_asleep(const struct hearing *hearing, int rail)
{
    const struct logic_currents *asleep = &hearing->asleep;
    const struct logic_currents *awake = &hearing->awake;
    const struct panel *panel = awake->setup.panel;
    struct reading low = asleep->amps[rail];
    struct reading high = awake->amps[rail];
    if (rail_set_has(asleep->rails, rail) &&
        are_alike(asleep->at, &asleep->setup, awake->at, &awake->setup))
        return high.value - high.uncertainty > low.value + low.uncertainty &&
               high.value > CLEAR_RISE * low.value;
    return only_resets_are_driven(panel, awake->at) &&
           high.value - high.uncertainty > rail_standby_amps(panel, rail);
}

bool hearing_listen(struct hearing *hearing, struct roles *roles, const struct position *at,
                    struct err *err)
{
    struct logic_currents seen = {hearing_rails(hearing, roles->adapter, &at->monitor),
                                  .at = at->monitor.at, .setup = at->setup};
    foreach_rail(rail, seen.rails) {
        double ohms = 0;
        if (!meters_amps(roles->meters, rail, false, &seen.amps[rail], &ohms, err))
            return false;
        seen.amps[rail] = dimming_widen(&at->setup, rail, seen.amps[rail]);
    }
    *(is_awake(&at->monitor) ? &hearing->awake : &hearing->asleep) = seen;
    foreach_rail(rail, hearing->awake.rails)
        hearing->heard |= draws_more_than_asleep(hearing, rail);
    return true;
}
