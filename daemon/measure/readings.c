#include "measure/readings.h"

#include "base/parallel.h"
#include "measure/dimming.h"

#include <math.h>

#define CONDITION_TOLERANCE 0.01

/* What one task reads: a rail's current, or with no rail the limit's line. */
struct meter_task {
    int limit; /* -1 for a rail that none is read for */
    int rail;
};

struct work {
    const struct readings_order *order;
    struct readings *readings;
    struct meter_task tasks[PANEL_MAX_LIMITS + PANEL_MAX_RAILS];
    int task_count;
    rail_set enabled; /* on, and not disabled in a state in which it should work */
    rail_set metered;
    struct reading volts[PANEL_MAX_RAILS];
    double ohms[PANEL_MAX_RAILS]; /* of each meter */
    _Atomic(const struct limit *) missing;
};

static bool comes_from_meters(const struct limit *limit)
{
    return limit->quantity <= QUANTITY_VOLTAGE;
}

static void choose_limits(struct work *work)
{
    const struct readings_order *order = work->order;
    const struct panel *panel = order->roles->panel;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        rail_set on = comes_from_meters(limit) ? work->enabled : order->monitor->at.rails;
        if (limit->state != order->state ||
            !limit_is_read(panel, limit, on, order->setup, order->roles->adapter))
            continue;
        int index = work->readings->count++;
        work->readings->limits[index] = limit;
        if (limit->quantity == QUANTITY_FREQUENCY)
            work->tasks[work->task_count++] = (struct meter_task){index, -1};
        rail_set more = comes_from_meters(limit) ? limit->rails & ~work->metered : 0;
        foreach_rail(rail, more)
            work->tasks[work->task_count++] = (struct meter_task){index, rail};
        work->metered |= more;
    }
}

/* Whether the state is one in which the panel works, rather than a look at one edge or ripple. */
static bool is_at_work(const struct panel *panel, int state)
{
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++)
        if (limit->state == state && limit->quantity < QUANTITY_RISE_TIME)
            return !panel->states[state].standby;
    return false;
}

static void choose_working_rails(struct work *work)
{
    const struct roles *roles = work->order->roles;
    foreach_rail(rail, is_at_work(roles->panel, work->order->state) ? work->enabled : 0) {
        if (!wiring_ammeter(&roles->adapter->rails[rail]) ||
            !rail_takes_current(&roles->panel->rails[rail]))
            continue;
        work->readings->at_work |= 1U << rail;
        if (!rail_set_has(work->metered, rail))
            work->tasks[work->task_count++] = (struct meter_task){-1, rail};
    }
}

static bool read_meter(void *context, int index, struct err *err)
{
    struct work *work = context;
    struct roles *roles = work->order->roles;
    struct meter_task task = work->tasks[index];
    const struct limit *limit = task.limit < 0 ? NULL : work->readings->limits[task.limit];
    bool ok = limit && task.rail < 0
                  ? pins_frequency(roles->pins, roles->adapter->lines[limit->line].pin,
                                   limit->range.typ, &work->readings->values[task.limit], err)
                  : meters_amps(roles->meters, task.rail,
                                roles->panel->states[work->order->state].standby,
                                &work->readings->amps[task.rail], &work->ohms[task.rail], err);
    if (!ok)
        work->missing = limit;
    else if (task.rail >= 0)
        work->readings->amps[task.rail] =
            dimming_widen(work->order->setup, task.rail, work->readings->amps[task.rail]);
    return ok;
}

static bool read_meters(struct work *work, struct err *err)
{
    const struct readings_order *order = work->order;
    supervisor_pause(order->supervisor, true);
    bool ok = in_parallel(order->roles->clock, work->task_count, read_meter, work, err) &&
              supervisor_inspect(order->supervisor, order->monitor->at.rails, work->metered,
                                 work->volts, err) &&
              roles_check_pins(order->roles, err);
    supervisor_pause(order->supervisor, false);
    work->readings->missing = work->missing;
    return ok;
}

static bool read_scopes(const struct readings_order *order, struct readings *readings,
                        struct err *err)
{
    for (int i = 0; i < readings->count; i++) {
        const struct limit *limit = readings->limits[i];
        if (limit->quantity >= QUANTITY_RISE_TIME &&
            !scopes_read(order->scopes, limit, order->setup, &readings->values[i], err)) {
            readings->missing = limit;
            return false;
        }
    }
    return true;
}

/* At the panel, behind the meter's resistance. */
static struct reading voltage_of(const struct work *work, int rail)
{
    struct reading amps = work->readings->amps[rail];
    struct reading volts = work->volts[rail];
    return (struct reading){
        copysign(volts.value - amps.value * work->ohms[rail], work->order->setup->volts[rail]),
        volts.uncertainty + amps.uncertainty * work->ohms[rail]};
}

/* Power is taken at the voltage ahead of the meter, which is the datasheet's condition. */
static struct reading sum_of(const struct work *work, const struct limit *limit)
{
    struct reading sum = {0, 0};
    foreach_rail(rail, limit->rails) {
        struct reading amps = work->readings->amps[rail];
        struct reading volts =
            limit->quantity == QUANTITY_POWER ? work->volts[rail] : (struct reading){1, 0};
        sum.value += volts.value * amps.value;
        sum.uncertainty +=
            (volts.value + volts.uncertainty) * amps.uncertainty + amps.value * volts.uncertainty;
    }
    return sum;
}

/* A limit's conditions are held against what was read, unless a knob has made the difference. */
static bool note_voltages(const struct work *work, struct err *err)
{
    const struct roles *roles = work->order->roles;
    foreach_rail(rail, work->order->monitor->at.rails) {
        double *set = &work->readings->setup.volts[rail];
        struct reading volts = work->volts[rail];
        double slack = CONDITION_TOLERANCE * fabs(*set) + volts.uncertainty +
                       wiring_setting_error(&roles->adapter->rails[rail], *set);
        bool differs = fabs(volts.value - fabs(*set)) > slack;
        bool too_coarse = volts.uncertainty > CONDITION_TOLERANCE * fabs(*set);
        if (roles->panel->rails[rail].constant_current)
            continue;
        if ((differs || too_coarse) && roles->adapter->rails[rail].supply &&
            !power_prove(roles->power, rail, FOREVER, err))
            return false;
        if (differs)
            *set = copysign(round(volts.value * 100) / 100, *set);
    }
    return true;
}

/* Only the voltage of LEDs moves by itself; any other was seen to get to its setting. */
nanos readings_lag(const struct roles *roles, rail_set rails)
{
    nanos lag = 0;
    foreach_rail(index, rails) {
        const struct rail *rail = &roles->panel->rails[index];
        const struct rail_wiring *wiring = &roles->adapter->rails[index];
        if (rail_takes_current(rail))
            lag = MAX(lag,
                      rail->constant_current ? wiring_volts_lag(wiring) : wiring_amps_lag(wiring));
    }
    return lag;
}

bool readings_take(const struct readings_order *order, struct readings *readings, struct err *err)
{
    *readings = (struct readings){.setup = *order->setup};
    struct work work = {order, readings, .enabled = order->monitor->at.rails};
    if (!order->roles->panel->states[order->state].standby)
        work.enabled &= ~state_disabled_rails(order->monitor);
    choose_limits(&work);
    choose_working_rails(&work);
    if (!read_scopes(order, readings, err) || !read_meters(&work, err) ||
        !note_voltages(&work, err))
        return false;
    for (int i = 0; i < readings->count; i++) {
        const struct limit *limit = readings->limits[i];
        if (limit->quantity == QUANTITY_VOLTAGE)
            readings->values[i] = voltage_of(&work, rail_set_first(limit->rails));
        else if (comes_from_meters(limit))
            readings->values[i] = sum_of(&work, limit);
    }
    return true;
}
