/* Whether a `measure` step can be taken where it stands, and whether the meters can resolve it. */
#include "judge/check_parts.h"

/* The error with which the slot would read a current or a power that is just at the limit. */
static double expected_error(const struct check *check, const struct limit *limit,
                             const struct setup *setup)
{
    double error = 0;
    foreach_rail(rail, limit->rails) {
        const struct rail_wiring *wiring = &check->adapter->rails[rail];
        double volts = limit->quantity == QUANTITY_POWER ? fabs(setup->volts[rail]) : 1;
        double amps = limit->range.max / volts;
        error +=
            volts * (wiring->meter ? meter_error(wiring->meter->profile, wiring->meter->shunt, amps)
                                   : accuracy_at(wiring_channel(wiring)->read_amps, amps));
        if (wiring->meter)
            error += volts * profile_own_amps(wiring->meter->profile, fabs(setup->volts[rail]));
    }
    return error;
}

static void check_resolution(const struct check *check, const struct limit *limit,
                             const struct setup *setup)
{
    if (limit->quantity > QUANTITY_POWER || isnan(limit->range.max))
        return;
    double error = expected_error(check, limit, setup);
    double room =
        isnan(limit->range.typ) ? limit->range.max / 4 : limit->range.max - limit->range.typ;
    if (error < room)
        return;
    enum unit unit = quantity_unit(limit->quantity);
    g_autofree char *trouble =
        isnan(error) ? g_strdup("is out of the meter's range")
                     : g_strconcat("is read to ±", units_format(error, unit).text, NULL);
    findings_add(check->findings,
                 (struct finding){RULE_RESOLUTION, true, .file = check->fixture->file,
                                  .origin = &limit->origin},
                 "the %s %s of %s %s, which cannot resolve its limit of %s",
                 check->panel->states[limit->state].name, quantity_name(limit->quantity),
                 limit->name, trouble, units_format(limit->range.max, unit).text);
}

/* Whatever a scope is asked next replaces the shot that it holds. */
static void use_scope(struct turn_ons *turn_ons, const struct adapter *adapter, int rail)
{
    foreach_rail(other, turn_ons->held)
        if (adapter->rails[other].scope == adapter->rails[rail].scope)
            turn_ons->held &= ~(1U << other);
}

static bool is_of_edge(const struct limit *limit)
{
    return limit->quantity == QUANTITY_RISE_TIME || limit->quantity == QUANTITY_INRUSH;
}

bool plan_arms_scope(const struct plan *plan, const struct panel *panel,
                     const struct adapter *adapter, int rail)
{
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        if (!is_of_edge(limit) || !rail_set_has(limit->rails, rail) ||
            limit_lacks(panel, limit, adapter))
            continue;
        for (int i = 0; i < plan->count; i++)
            if (plan->steps[i].kind == STEP_MEASURE && plan->steps[i].index == limit->state)
                return true;
    }
    return false;
}

rail_set rails_with_scope_armed(const struct check *check, const struct plan *plan)
{
    rail_set rails = 0;
    for (int rail = 0; rail < check->panel->rail_count; rail++)
        rails |= (rail_set)plan_arms_scope(plan, check->panel, check->adapter, rail) << rail;
    return rails;
}

void turn_ons_add(struct turn_ons *turn_ons, const struct check *check, rail_set rising)
{
    turn_ons->risen |= rising;
    foreach_rail(rail, rising & turn_ons->armed) {
        use_scope(turn_ons, check->adapter, rail);
        turn_ons->held |= 1U << rail;
    }
}

static void check_scope(const struct check *check, const struct step *step,
                        const struct limit *limit, struct turn_ons *turn_ons)
{
    if (limit->quantity == QUANTITY_RIPPLE)
        use_scope(turn_ons, check->adapter, rail_set_first(limit->rails));
    else if (is_of_edge(limit) && (limit->rails & ~turn_ons->held))
        findings_add(check->findings, (struct finding){RULE_SEQUENCE, .step = step},
                     "%s does not hold the turning on of %s here; measure '%s' after that, and "
                     "before the scope takes a ripple or another rail's edge",
                     check->adapter->rails[rail_set_first(limit->rails)].scope->name, limit->name,
                     check->panel->states[limit->state].name);
}

void check_measure(const struct check *check, const struct step *step, const struct position *at,
                   struct turn_ons *turn_ons, bool asked)
{
    const struct panel *panel = check->panel;
    const struct state *state = &panel->states[step->index];
    rail_set on = at->monitor.at.rails;
    bool powered = false;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        if (limit->state != step->index)
            continue;
        powered |= on && (on & limit->rails) == limit->rails &&
                   !(state->at_power && (limit->rails & ~turn_ons->risen));
        if (limit_is_read(panel, limit, on, &at->setup, check->adapter) &&
            limit_holds(limit, &at->setup, check->adapter))
            check_resolution(check, limit, &at->setup);
    }
    if (!powered) {
        findings_add(check->findings, (struct finding){RULE_SEQUENCE, .step = step},
                     state->at_power ? "'%s' is caught as its rail turns on, and none has"
                                     : "the rails that '%s' measures are off",
                     state->name);
        return;
    }
    check_measured_state(check, step, at, asked);
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++)
        if (limit->state == step->index &&
            limit_is_read(panel, limit, on, &at->setup, check->adapter))
            check_scope(check, step, limit, turn_ons);
}

void check_light(const struct check *check, const struct step *step, const struct position *at,
                 struct turn_ons *turn_ons)
{
    if (step->light.task == TASK_LACKING) {
        findings_add(check->findings, (struct finding){RULE_FIXTURE, .step = step},
                     "this needs %s, which slot %d of %s lacks", step->light.needs,
                     check->slot->number, check->fixture->name);
        return;
    }
    check_lit(check, step, at);
    bool by_scope = step->light.task == TASK_DARK || step->light.task == TASK_RESPONSE;
    foreach_rail(rail, by_scope ? turn_ons->held : 0)
        if (check->adapter->rails[rail].scope == check->adapter->photodiode.instrument)
            turn_ons->held &= ~(1U << rail);
}
