/* The evidence that all is as it seems, before a gate closes, a reading counts or a rail falls. */
#include "base/parallel.h"
#include "judge/function.h"
#include "judge/wording.h"
#include "measure/dimming.h"
#include "model/dcs.h"
#include "run/executor_state.h"

/* How old a proof of a supply's settings, and a reading of it, may be when its gate closes. */
#define PROOF_HOLDS SECOND
#define GLANCE_HOLDS (250 * MILLISECOND)
/* What each takes of a slow supply, so that it can be done inside the wait before the step. */
#define PROOF_TIME (150 * MILLISECOND)
#define GLANCE_TIME (28 * MILLISECOND)
/* A rail that was seen to be well this long ago still counts as well. */
#define LOOK_HOLDS (400 * MILLISECOND)
#define LATCHES_TIME (20 * MILLISECOND)
/* For an LED driver's soft start. */
#define LIGHTING_TIME (100 * MILLISECOND)

static bool is_due_soon(const struct executor *e)
{
    return monitor_deadline(executor_monitor(e), e->parts.job->waived) >= 0;
}

static bool prove_supplies(struct executor *e, rail_set rails, nanos due, struct err *err)
{
    if (!climate_keep_until(e->parts.climate,
                            due - __builtin_popcount(rails) * (PROOF_TIME + GLANCE_TIME), err))
        return false;
    nanos since = MAX(due, clock_now(e->parts.clock)) - PROOF_HOLDS;
    foreach_rail(rail, rails)
        if (!power_prove(e->roles->power, rail, since, err))
            return false;
    return true;
}

static bool prove_off(struct executor *e, rail_set rails, nanos by, struct err *err)
{
    return !rails || (climate_keep_until(e->parts.climate,
                                         by - __builtin_popcount(rails) * GLANCE_TIME, err) &&
                      power_prove_off(e->roles->power, rails, FOREVER, err));
}

/* A gap that is too short for this is kept, if the last glance was only just before. */
static bool glance(struct executor *e, rail_set rising, nanos due, struct err *err)
{
    rail_set live = executor_monitor(e)->at.rails;
    nanos begin = due - __builtin_popcount(rising | live) * GLANCE_TIME;
    nanos now = clock_now(e->parts.clock);
    if (now > begin && live && (is_due_soon(e) || now - e->glanced < GLANCE_HOLDS))
        return true;
    if (!climate_keep_until(e->parts.climate, begin, err))
        return false;
    foreach_rail(rail, rising)
        if (!power_glance(e->roles->power, rail, err))
            return false;
    struct reading volts[PANEL_MAX_RAILS];
    bool well = supervisor_inspect(e->supervisor, live, 0, volts, err);
    e->glanced = clock_now(e->parts.clock);
    return well;
}

/* The first rail's proof takes in the others, which may follow too closely for their own. */
bool executor_prove_power(struct executor *executor, const struct step *step, struct err *err)
{
    const struct monitor *monitor = executor_monitor(executor);
    rail_set gated = power_behind_gates(executor->roles->power);
    rail_set rising = step->rails & ~monitor->at.rails & gated;
    nanos due = sequencer_due_for(executor->sequencer, step);
    rail_set switched = step->rails & ~monitor->at.rails & ~gated;
    if (!monitor->at.rails)
        switched |= power_ungated(executor->roles->power);
    return prove_supplies(executor, monitor->at.rails ? rising : gated, due, err) &&
           prove_off(executor, switched,
                     due - __builtin_popcount(rising | monitor->at.rails) * GLANCE_TIME, err) &&
           glance(executor, rising, due, err);
}

static bool read_power_mode(struct executor *e, struct err *err)
{
    const struct monitor *monitor = executor_monitor(e);
    struct presence *presence = e->parts.presence;
    struct step read = dcs_power_mode_read();
    return (presence_is_shown(presence) && !hearing_is_in_doubt(presence_hearing(presence))) ||
           !adapter_reads(&e->parts.job->adapter) || !monitor_takes_dcs(monitor) ||
           executor_read(e, &read, err);
}

/* Where the last look can ask the panel for its power mode, there is no need of its currents. */
static bool listen_by_current(struct executor *e, nanos due, struct err *err)
{
    const struct job *job = e->parts.job;
    struct hearing *hearing = presence_hearing(e->parts.presence);
    struct position at = executor_last_position(e);
    rail_set rails = hearing_rails(hearing, &job->adapter, &at.monitor);
    if (!rails || is_due_soon(e) || (adapter_reads(&job->adapter) && !job_is_manual(job)))
        return true;
    due = MAX(due, clock_now(e->parts.clock)) + readings_lag(e->roles, rails);
    return climate_keep_until(e->parts.climate, due, err) &&
           hearing_listen(hearing, e->roles, &at, err);
}

static bool prove_presence(struct executor *e, struct err *err)
{
    const struct monitor *monitor = executor_monitor(e);
    rail_set on = monitor->at.rails;
    struct err doubt = {0};
    struct position at = executor_last_position(e);
    presence_note_hidden(e->parts.presence, e->roles, &at);
    if (!presence_by_line(e->parts.presence, e->roles, on != 0, err) ||
        (on && !read_power_mode(e, err)) || !listen_by_current(e, 0, err))
        return false;
    nanos lag = readings_lag(e->roles, presence_awaited(e->parts.presence, e->roles, monitor));
    if ((lag && !climate_keep_until(e->parts.climate, clock_now(e->parts.clock) + lag, err)) ||
        !presence_by_current(e->parts.presence, e->roles, &at, e->parts.job->steady, &doubt, err))
        return false;
    recorder_doubt(e->parts.recorder, doubt.text);
    return true;
}

/* They may only just have been lit, so they get a second chance. */
static bool look_before_dimming(struct executor *executor, rail_set rails, struct err *err)
{
    const struct run_parts *parts = &executor->parts;
    struct position at = executor_last_position(executor);
    nanos due = sequencer_due(executor->sequencer);
    for (int look = 0; look < 2 && !is_due_soon(executor); look++) {
        rails &= presence_could_show_work(parts->presence, executor->roles, &at);
        if (!rails)
            break;
        if (look)
            due = clock_now(parts->clock) + LIGHTING_TIME + readings_lag(executor->roles, rails);
        if (!climate_keep_until(parts->climate, due, err) ||
            !presence_glimpse(parts->presence, executor->roles, rails, err))
            return false;
    }
    return true;
}

/* Commands or a reset may put the picture out long before a rail falls, with its last look. */
static bool ask_while_lit(struct executor *e, struct err *err)
{
    if (job_is_manual(e->parts.job))
        return true;
    struct hearing *hearing = presence_hearing(e->parts.presence);
    hearing_expect(hearing, executor_monitor(e));
    return !hearing_is_in_doubt(hearing) || is_due_soon(e) ||
           (executor_await(e, err) && read_power_mode(e, err));
}

bool executor_look_ahead(struct executor *executor, const struct step *steps, int count,
                         struct err *err)
{
    struct position at = executor_last_position(executor);
    struct position next = at;
    rail_set hidden = 0;
    for (const struct step *step = steps; step < steps + count; step++) {
        position_follow(&next, &executor->parts.job->adapter, step);
        hidden |= presence_hidden_by(&next.setup);
    }
    bool unlights = monitor_is_lit(&at.monitor) && !monitor_is_lit(&next.monitor);
    return look_before_dimming(executor, hidden, err) &&
           (!unlights || ask_while_lit(executor, err)) &&
           (!hearing_ends_a_phase(&at, &next) ||
            listen_by_current(executor, sequencer_due(executor->sequencer), err));
}

/* While a greatest gap is running, there is no time for it. */
bool executor_last_look(struct executor *executor, struct err *err)
{
    if (is_due_soon(executor))
        return true;
    const struct run_parts *parts = &executor->parts;
    nanos due = sequencer_due(executor->sequencer);
    if (!climate_keep_until(parts->climate, due - LOOK_HOLDS / 2, err))
        return false;
    nanos since = clock_now(parts->clock) - LOOK_HOLDS;
    if (!supervisor_confirm(executor->supervisor, since, err) ||
        (!job_is_manual(parts->job) && !prove_presence(executor, err)))
        return false;
    /* The slow instruments were read early in the wait. The latches can wait until its end. */
    return clock_now(parts->clock) > due - LATCHES_TIME ||
           (climate_keep_until(parts->climate, due - LATCHES_TIME, err) &&
            supervisor_confirm(executor->supervisor, since, err));
}

void executor_look_in_shutdown(struct executor *executor, const struct step *step)
{
    struct err raised;
    if (executor->watching_shutdown && !executor->alarmed && step_darkens(step) &&
        !is_due_soon(executor) && sequencer_await(executor->sequencer, step, &raised) &&
        !supervisor_confirm(executor->supervisor, clock_now(executor->parts.clock) - LOOK_HOLDS,
                            &raised))
        supervisor_unwatch(executor->supervisor, ~0U);
}

/* Where the limit holds, this is left to judge the sides that it has no bound for. */
static struct range open_bounds(struct executor *e, const struct limit *limit,
                                const struct setup *setup)
{
    const struct job *job = e->parts.job;
    double own = job->steady ? recorder_first_in_room(e->parts.recorder, limit, setup) : NAN;
    struct range bounds = function_bounds(job->panel, limit, setup, own);
    if (!isnan(limit->max_drift) && climate_equal(setup->climate, ROOM_CLIMATE) && !isnan(own))
        bounds.max = NAN;
    if (limit_holds(limit, setup, &job->adapter)) {
        bounds.min = isnan(limit->range.min) ? bounds.min : NAN;
        bounds.max = isnan(limit->range.max) ? bounds.max : NAN;
    }
    return bounds;
}

static bool is_outside(struct reading reading, struct range range)
{
    return verdict_judge(reading.value, reading.uncertainty, range.min, range.max) == VERDICT_FAIL;
}

/*
 * A working panel is well inside its bounds, so a reading past one counts even where its error
 * covers the excess. Only a meter whose error alone could put it there says nothing.
 */
static bool is_suspect(struct reading reading, struct range bounds)
{
    return (reading.value > bounds.max && reading.uncertainty < fabs(bounds.max) / 2) ||
           (reading.value < bounds.min && reading.uncertainty < fabs(bounds.min) / 2);
}

/* Dimming withholds a pass, but less drive excuses no reading above the limit of full drive. */
static enum verdict judge_ceiling(struct executor *e, const struct readings *readings, int index)
{
    const struct limit *limit = readings->limits[index];
    struct reading reading = readings->values[index];
    struct range ceiling = {NAN, NAN,
                            limit_ceiling(limit, &readings->setup, &e->parts.job->adapter)};
    if (!is_outside(reading, ceiling) && !is_suspect(reading, ceiling))
        return VERDICT_NONE;
    recorder_malfunction(e->parts.recorder, limit, &readings->setup,
                         monitor_link_name(executor_monitor(e)), reading, ceiling);
    return verdict_judge(reading.value, reading.uncertainty, ceiling.min, ceiling.max);
}

static bool judge_function(struct executor *e, const struct readings *readings, int index,
                           struct range bounds, enum verdict *found, struct err *err)
{
    const struct limit *limit = readings->limits[index];
    struct reading reading = readings->values[index];
    const struct panel *panel = e->parts.job->panel;
    enum verdict verdict =
        verdict_judge(reading.value, reading.uncertainty, bounds.min, bounds.max);
    if (verdict != VERDICT_NONE)
        recorder_assume(e->parts.recorder, DEPARTURE_ASSUMPTION);
    if (verdict != VERDICT_FAIL && !is_suspect(reading, bounds))
        return true;
    recorder_malfunction(e->parts.recorder, limit, &readings->setup,
                         monitor_link_name(executor_monitor(e)), reading, bounds);
    if (verdict != VERDICT_FAIL) {
        *found = MAX(*found, verdict);
        return true;
    }
    enum unit unit = quantity_unit(limit->quantity);
    g_autofree char *needed = bounds_text(bounds.min, bounds.max, unit);
    return fail(
        err, ERR_PANEL,
        "the %s %s of %s is %s; no limit forbids that, but a working panel's is %s (assumed)",
        panel->states[limit->state].name, quantity_name(limit->quantity), limit->name,
        units_format_reading(reading, unit).text, needed);
}

/* Work by hand has no last look, so each of its readings has to be of a panel. */
static bool judge_life(struct executor *e, const struct readings *readings, struct err *doubt,
                       struct err *err)
{
    struct presence *presence = e->parts.presence;
    if (readings->at_work)
        recorder_assume(e->parts.recorder, FUNCTION_ASSUMPTION);
    foreach_rail(rail, readings->at_work)
        if (setup_share(&readings->setup, rail).pulsing)
            recorder_assume(e->parts.recorder, PULSES_ASSUMPTION);
    struct position at = executor_last_position(e);
    presence_note_hidden(presence, e->roles, &at);
    if (!presence_judge(presence, e->roles, readings, doubt, err) ||
        !presence_by_line(presence, e->roles, true, err) || !listen_by_current(e, 0, err))
        return false;
    if (job_is_manual(e->parts.job) && !presence_is_shown(presence) && !doubt->kind)
        err_set(doubt, ERR_PANEL, "nothing showed that a panel is fitted");
    if (job_is_manual(e->parts.job) && !doubt->kind)
        presence_doubt_hidden(presence, e->parts.job->panel, doubt);
    return true;
}

/* A reading out of bounds is held against the panel only if the bench is as it was set. */
static bool clear_the_bench(struct executor *e, const struct readings *readings, struct err *err)
{
    for (int i = 0; i < readings->count; i++) {
        const struct limit *limit = readings->limits[i];
        if (is_outside(readings->values[i], limit->range) ||
            is_outside(readings->values[i], open_bounds(e, limit, &readings->setup)))
            return supervisor_look_again(e->supervisor, err);
    }
    return true;
}

struct comparison {
    struct meters *meters;
    const struct readings *readings;
};

static bool vouch_for_meter(void *context, int rail, struct err *err)
{
    const struct comparison *it = context;
    return !rail_set_has(it->readings->at_work, rail) ||
           setup_share(&it->readings->setup, rail).pulsing ||
           meters_vouch(it->meters, rail, it->readings->amps[rail], err);
}

static bool vouch_for_meters(struct executor *e, const struct readings *readings, struct err *err)
{
    return in_parallel(e->parts.clock, e->parts.job->panel->rail_count, vouch_for_meter,
                       &(struct comparison){e->roles->meters, readings}, err);
}

bool executor_judge(struct executor *executor, const struct readings *readings, enum verdict *found,
                    struct err *err)
{
    struct recorder *recorder = executor->parts.recorder;
    struct err doubt = {0};
    if (!judge_life(executor, readings, &doubt, err) ||
        !vouch_for_meters(executor, readings, err) || !clear_the_bench(executor, readings, err))
        return false;
    recorder_doubt(recorder, doubt.text);
    *found = MAX(*found, doubt.kind ? VERDICT_INCONCLUSIVE : VERDICT_NONE);

    struct err departure = {0};
    for (int i = 0; i < readings->count; i++) {
        const struct limit *limit = readings->limits[i];
        struct range bounds = open_bounds(executor, limit, &readings->setup);
        enum verdict verdict =
            recorder_reading(recorder, limit, &readings->setup,
                             monitor_link_name(executor_monitor(executor)), readings->values[i]);
        enum verdict excess = judge_ceiling(executor, readings, i);
        *found = MAX(*found, MAX(verdict, excess));
        if (excess != VERDICT_FAIL && !judge_function(executor, readings, i, bounds, found, err))
            err_keep_first(&departure, err);
    }
    if (departure.kind)
        *err = departure;
    return departure.kind == ERR_NONE;
}
