#include "measure/supervisor.h"

#include "base/parallel.h"
#include "measure/rail_watch.h"

#include <stdatomic.h>

/* Shorts mostly show as a rail comes on. Until one is seen, the current limit protects. */
#define CLOSE_WATCH (10 * SECOND)
#define CLOSE_PAUSE (100 * MILLISECOND)
/* Short enough that a short of half a second meets a look. Latches need no such haste. */
#define POLLING_PAUSE (400 * MILLISECOND)
#define STEADY_PAUSE SECOND
/* For an output that is to be off, and has no gate. */
#define IDLE_INTERVAL (10 * SECOND)

struct supervisor {
    struct roles *roles;
    struct clock *clock;
    struct supervisor_hooks hooks;
    struct task *task;
    struct bell bell;
    struct rail_watch *watches[PANEL_MAX_RAILS];
    atomic_bool stopping;
    _Atomic nanos paused; /* since when; FOREVER while it is not */
    _Atomic rail_set watched;
};

static bool rail_alarm(struct supervisor *supervisor, const struct err *err)
{
    if (err->kind != ERR_ABORTED)
        supervisor->hooks.alarm(supervisor->hooks.context, err, !instrument_is_lost(err));
    return false;
}

/* Readings may take seconds, and the voltages cannot wait for those. A look must need no DMM. */
static bool stands_back(const struct supervisor *supervisor, rail_check *check, int rail)
{
    nanos paused = supervisor->paused;
    return paused != FOREVER &&
           (check != rail_watch_volts || clock_now(supervisor->clock) < paused + POLLING_PAUSE ||
            !wiring_reads_volts(&supervisor->roles->adapter->rails[rail]));
}

static bool check_each(struct supervisor *supervisor, rail_check *check, nanos since,
                       struct err *err)
{
    foreach_rail(rail, supervisor->watched)
        if (!stands_back(supervisor, check, rail) && !check(supervisor->watches[rail], since, err))
            return rail_alarm(supervisor, err);
    return true;
}

static bool check_rails(struct supervisor *supervisor, nanos since, struct err *err)
{
    return check_each(supervisor, rail_watch_volts, since, err) &&
           check_each(supervisor, rail_watch_amps, since, err);
}

/* How long the rails can be left until the next round. */
static nanos pause_for(const struct supervisor *supervisor)
{
    foreach_rail(rail, supervisor->watched)
        if (rail_watch_needs_polling(supervisor->watches[rail]))
            return POLLING_PAUSE;
    return STEADY_PAUSE;
}

static void supervise(void *argument)
{
    struct supervisor *supervisor = argument;
    nanos closely_until = 0;
    for (int turn = 0; !supervisor->stopping;
         turn = (turn + 1) % supervisor->roles->panel->rail_count) {
        nanos began = clock_now(supervisor->clock);
        nanos pause = pause_for(supervisor);
        struct err err;
        /* Settings are slow to read, so a round has time for those of one rail only. */
        if (check_rails(supervisor, 0, &err) && supervisor->paused == FOREVER &&
            !(rail_watch_settings(supervisor->watches[turn], &err) &&
              power_prove_off(supervisor->roles->power,
                              power_ungated(supervisor->roles->power) & 1U << turn,
                              began - IDLE_INTERVAL, &err)))
            rail_alarm(supervisor, &err);
        if (!pins_check(supervisor->roles->pins, &err))
            supervisor->hooks.alarm(supervisor->hooks.context, &err, true);
        supervisor->hooks.each_round(supervisor->hooks.context);
        nanos now = clock_now(supervisor->clock);
        if (bell_wait(&supervisor->bell,
                      MAX(now + CLOSE_PAUSE, now < closely_until ? 0 : began + pause)))
            closely_until = clock_now(supervisor->clock) + CLOSE_WATCH;
    }
}

struct supervisor *supervisor_start(struct roles *roles, const struct setup *setup,
                                    struct supervisor_hooks hooks)
{
    struct supervisor *supervisor = g_new(struct supervisor, 1);
    *supervisor = (struct supervisor){roles, roles->clock, hooks, .paused = FOREVER};
    for (int rail = 0; rail < roles->panel->rail_count; rail++)
        supervisor->watches[rail] = rail_watch_new(roles, setup, rail);
    bell_init(&supervisor->bell, roles->clock);
    supervisor->task = task_start(roles->clock, supervise, supervisor);
    return supervisor;
}

nanos supervisor_stop(struct supervisor *supervisor)
{
    supervisor->stopping = true;
    bell_ring(&supervisor->bell);
    task_join(supervisor->task);
    bell_finish(&supervisor->bell);
    nanos blind = 0;
    for (int rail = 0; rail < supervisor->roles->panel->rail_count; rail++) {
        blind = MAX(blind, rail_watch_blind_time(supervisor->watches[rail]));
        rail_watch_free(supervisor->watches[rail]);
    }
    g_free(supervisor);
    return blind;
}

void supervisor_watch(struct supervisor *supervisor, rail_set rails)
{
    rail_set added = rails & ~supervisor->watched;
    foreach_rail(rail, added)
        rail_watch_begin(supervisor->watches[rail]);
    supervisor->watched |= added;
    if (added)
        bell_ring(&supervisor->bell);
}

void supervisor_unwatch(struct supervisor *supervisor, rail_set rails)
{
    rail_set dropped = rails & atomic_fetch_and(&supervisor->watched, ~rails);
    foreach_rail(rail, dropped)
        rail_watch_end(supervisor->watches[rail]);
}

void supervisor_before_edge(struct supervisor *supervisor)
{
    for (int rail = 0; rail < supervisor->roles->panel->rail_count; rail++)
        rail_watch_before_edge(supervisor->watches[rail]);
}

void supervisor_after_edge(struct supervisor *supervisor, const struct monitor *monitor,
                           const struct setup *setup)
{
    const struct rail_wiring *wirings = supervisor->roles->adapter->rails;
    for (int rail = 0; rail < supervisor->roles->panel->rail_count; rail++)
        rail_watch_after_edge(supervisor->watches[rail],
                              rail_duty(monitor, setup, &wirings[rail], rail), setup);
}

void supervisor_before_dimming(struct supervisor *supervisor, rail_set rails)
{
    foreach_rail(rail, rails)
        rail_watch_rest(supervisor->watches[rail]);
}

void supervisor_pause(struct supervisor *supervisor, bool paused)
{
    supervisor->paused = paused ? clock_now(supervisor->clock) : FOREVER;
}

struct round {
    struct supervisor *supervisor;
    int rails[PANEL_MAX_RAILS];
    rail_set precisely;
    struct reading *volts;
};

static bool inspect_one(void *context, int index, struct err *err)
{
    const struct round *round = context;
    int rail = round->rails[index];
    return rail_watch_look(round->supervisor->watches[rail], rail_set_has(round->precisely, rail),
                           &round->volts[rail], err) ||
           rail_alarm(round->supervisor, err);
}

bool supervisor_inspect(struct supervisor *supervisor, rail_set rails, rail_set precisely,
                        struct reading *volts, struct err *err)
{
    struct round round = {supervisor, .precisely = precisely, .volts = volts};
    int count = 0;
    foreach_rail(rail, rails)
        round.rails[count++] = rail;
    return in_parallel(supervisor->clock, count, inspect_one, &round, err);
}

bool supervisor_confirm(struct supervisor *supervisor, nanos since, struct err *err)
{
    return check_rails(supervisor, MAX(since, 1), err);
}

void supervisor_look_back(struct supervisor *supervisor)
{
    struct power *power = supervisor->roles->power;
    struct err err;
    foreach_rail(rail, power_behind_gates(power))
        if (rail_watch_needs_polling(supervisor->watches[rail]) &&
            !power_glance(power, rail, &err) && !instrument_is_lost(&err))
            rail_alarm(supervisor, &err);
    if (!power_prove_off(power, power_ungated(power), FOREVER, &err))
        rail_alarm(supervisor, &err);
    /* A rail that is starved resets the panel, and is up again before any look or latch sees it. */
    if (!power_prove_settings(power, &err) && !instrument_is_lost(&err))
        rail_alarm(supervisor, &err);
}

bool supervisor_look_again(struct supervisor *supervisor, struct err *err)
{
    struct power *power = supervisor->roles->power;
    struct inspection inspection;
    struct reading amps;
    nanos lag = 0;
    foreach_rail(rail, supervisor->watched)
        if (rail_watch_needs_polling(supervisor->watches[rail]))
            lag = MAX(lag, power_read_back_time(power, rail));
    clock_sleep(supervisor->clock, lag);
    foreach_rail(rail, supervisor->watched)
        if (!power_inspect(power, rail, false, false, &inspection, err))
            return false;
    foreach_rail(rail, supervisor->watched & ~power_behind_gates(power))
        if (!power_vouch(power, rail, &amps, err))
            return false;
    return power_vouch_for_gates(power, err);
}
