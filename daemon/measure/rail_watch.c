#include "measure/rail_watch.h"

#include "measure/blame.h"
#include "measure/life.h"

#include <stdatomic.h>

/* Any supply may show the voltage from before an edge for this long. */
#define READ_BACK_LAG (120 * MILLISECOND)
/* After an edge, currents are left this long to settle. */
#define SETTLING (300 * MILLISECOND)
#define LATCH_INTERVAL SECOND
/* For a current that no latch watches, and for the supply of a rail that one does. */
#define SLOW_INTERVAL (5 * SECOND)
#define SETTINGS_INTERVAL (30 * SECOND)
/* What lasts this long fills one of a latch's means. */
#define LATCH_BLIND_TIME (80 * MILLISECOND)
/* A picture may change a current a few times over, but not this much. */
#define GONE 20

enum { OF_VOLTS = LOW_VOLTS | HIGH_VOLTS };

struct rail_watch {
    struct roles *roles;
    int rail;
    bool can_latch, latches_all;
    _Atomic nanos rose;    /* FOREVER while it is not watched */
    _Atomic nanos on_duty; /* since when; FOREVER while it rests */
    _Atomic nanos edge;    /* when the last one ended; FOREVER during one */
    atomic_bool vital;
    _Atomic nanos volts_seen, amps_seen, blind;
    pthread_mutex_t mutex; /* guards the setup */
    struct setup setup;

    struct lock lock; /* guards all below */
    nanos armed_rose; /* the rise that the latch was set after */
    nanos armed_work; /* the start of the work that `bounds` are for; FOREVER for none */
    struct meter_bounds bounds;
    struct reading baseline;
    nanos baseline_time;
    unsigned crossed; /* by the current, and not judged yet */
    nanos latch_read, looked;
};

static nanos now(const struct rail_watch *w)
{
    return clock_now(w->roles->clock);
}

static const struct rail *rail_of(const struct rail_watch *w)
{
    return &w->roles->panel->rails[w->rail];
}

static const struct rail_wiring *wiring_of(const struct rail_watch *w)
{
    return &w->roles->adapter->rails[w->rail];
}

static struct setup setup_of(struct rail_watch *w)
{
    WITH_MUTEX(&w->mutex);
    return w->setup;
}

struct rail_watch *rail_watch_new(struct roles *roles, const struct setup *setup, int rail)
{
    struct rail_watch *w = g_new(struct rail_watch, 1);
    *w = (struct rail_watch){roles,
                             rail,
                             meters_can_watch(roles->meters, rail),
                             meters_watch_all(roles->meters, rail),
                             .rose = FOREVER,
                             .on_duty = FOREVER,
                             .mutex = PTHREAD_MUTEX_INITIALIZER,
                             .setup = *setup,
                             .armed_rose = -1,
                             .armed_work = FOREVER};
    lock_init(&w->lock, roles->clock);
    return w;
}

void rail_watch_free(struct rail_watch *watch)
{
    lock_finish(&watch->lock);
    g_free(watch);
}

static bool is_armed(const struct rail_watch *w)
{
    return w->armed_rose == w->rose;
}

/* Whether the latch sees all that a look would. */
static bool is_covered(const struct rail_watch *w)
{
    return w->latches_all && is_armed(w);
}

/* Since when its current has to be watched; or FOREVER. */
static nanos work_began(const struct rail_watch *w)
{
    return MAX(w->rose, w->on_duty);
}

static bool has_settled(const struct rail_watch *w, nanos time)
{
    return now(w) >= time + SETTLING + wiring_amps_lag(wiring_of(w));
}

/* From when a look shows what the rail's rising has done to its voltage. */
static nanos rise_shows(const struct rail_watch *w)
{
    return w->rose + MAX(READ_BACK_LAG, power_read_back_time(w->roles->power, w->rail));
}

/* Whether the bounds of the current are those of the work that it is still at. */
static bool holds_amps(const struct rail_watch *w)
{
    return w->armed_work != FOREVER && w->armed_work == work_began(w);
}

/* Whether no edge can have changed the current since the baseline. None changes that of LEDs. */
static bool is_calm(const struct rail_watch *w)
{
    return rail_of(w)->constant_current || w->edge <= w->baseline_time;
}

/* Counts the time since the last sight as blind, as far as it is after `start`. */
static void end_gap(struct rail_watch *w, _Atomic nanos *seen, nanos start, nanos time, nanos lag)
{
    nanos before = atomic_exchange(seen, time);
    nanos gap = time - MAX(before - lag, start);
    for (nanos blind = w->blind;
         gap > blind && !atomic_compare_exchange_weak(&w->blind, &blind, gap);)
        continue;
}

static void end_amps_gap(struct rail_watch *w)
{
    end_gap(w, &w->amps_seen, work_began(w), now(w), wiring_amps_lag(wiring_of(w)));
}

static void end_volts_gap(struct rail_watch *w, nanos rose, nanos time)
{
    const struct instrument *supply = w->latches_all ? NULL : wiring_of(w)->supply;
    end_gap(w, &w->volts_seen, rose, time, supply ? supply->profile->read_lag : 0);
}

void rail_watch_begin(struct rail_watch *watch)
{
    watch->rose = now(watch);
}

void rail_watch_end(struct rail_watch *watch)
{
    end_volts_gap(watch, watch->rose, now(watch));
    end_amps_gap(watch);
    watch->rose = FOREVER;
}

void rail_watch_before_edge(struct rail_watch *watch)
{
    watch->edge = FOREVER;
}

void rail_watch_rest(struct rail_watch *watch)
{
    end_amps_gap(watch);
    watch->on_duty = FOREVER;
}

void rail_watch_after_edge(struct rail_watch *watch, enum duty duty, const struct setup *setup)
{
    WITH_MUTEX(&watch->mutex);
    watch->setup = *setup;
    if (duty == DUTY_NONE)
        rail_watch_rest(watch);
    else
        watch->on_duty = MIN(watch->on_duty, now(watch));
    watch->vital = duty == DUTY_VITAL;
    watch->edge = now(watch);
}

/* LEDs that take too little may be open, or starved. Only open ones let their supply rise. */
static bool tells_open_leds(const struct rail_watch *w)
{
    return rail_of(w)->constant_current && wiring_of(w)->supply;
}

static bool read_latch(struct rail_watch *w, struct err *err)
{
    unsigned crossed = 0;
    unsigned more = 0;
    unsigned faults = tells_open_leds(w) ? LOW_VOLTS : OF_VOLTS;
    if (!is_armed(w))
        return true;
    w->latch_read = now(w);
    if (w->latches_all)
        w->volts_seen = w->latch_read;
    if (!meters_crossings(w->roles->meters, w->rail, &crossed, err))
        return false;
    if (!w->latches_all)
        return !crossed || blame_collapse(w->roles, w->rail, &w->bounds, err);
    /* A fault that began late in a mean shows the whole of itself only in the next. */
    if (crossed & (LOW_VOLTS | LOW_AMPS) && !(crossed & HIGH_AMPS)) {
        clock_sleep(w->roles->clock, LATCH_BLIND_TIME / 2);
        if (!meters_crossings(w->roles->meters, w->rail, &more, err))
            return false;
    }
    crossed |= more;
    if (crossed & faults)
        return blame_volts(w->roles, w->rail, crossed, &w->bounds, err);
    w->crossed |= crossed & ~OF_VOLTS ? crossed : 0;
    if (!w->crossed && holds_amps(w) && !isnan(w->bounds.least_amps))
        w->amps_seen = w->latch_read;
    return true;
}

static bool look(struct rail_watch *w, bool precisely, struct reading *volts, struct err *err)
{
    struct inspection inspection;
    bool steady = now(w) >= rise_shows(w);
    if (!read_latch(w, err) ||
        !power_inspect(w->roles->power, w->rail, precisely, steady, &inspection, err))
        return false;
    w->looked = inspection.time;
    if (!is_covered(w) && (wiring_of(w)->supply || wiring_of(w)->meter))
        end_volts_gap(w, w->rose, inspection.time);
    *volts = inspection.volts;
    return true;
}

bool rail_watch_look(struct rail_watch *watch, bool precisely, struct reading *volts,
                     struct err *err)
{
    WITH_LOCK(&watch->lock);
    return look(watch, precisely, volts, err);
}

static struct meter_bounds bounds_for(struct rail_watch *w)
{
    const struct rail *rail = rail_of(w);
    struct range band = power_band(w->roles->power, w->rail);
    const struct instrument *meter = wiring_of(w)->meter;
    double error = w->can_latch ? accuracy_at(meter->profile->read_volts, band.typ) : 0;
    struct meter_bounds bounds = {band.min - error, band.max + error, NAN,
                                  AT_LIMIT * rail->current_limit};
    if (rail->constant_current) {
        struct setup setup = setup_of(w);
        struct range amps = led_amps_at(&setup, w->rail, wiring_of(w));
        bounds.least_amps = amps.min > 0 ? amps.min : NAN;
        bounds.most_amps = amps.max;
        bounds.most_volts = tells_open_leds(w) ? OPEN_LEDS * band.typ : bounds.most_volts;
    } else if (w->armed_work != FOREVER) {
        bool clear = w->baseline.value / GONE > 2 * w->baseline.uncertainty;
        bounds.least_amps = clear ? w->baseline.value / GONE : NAN;
        bounds.most_amps =
            fmin(bounds.most_amps, rail_most_amps(w->roles->panel, w->rail, band.typ));
    }
    return bounds;
}

/* Also judges what holds across any edge: LEDs take their drive, and a vital rail something. */
static bool read_amps(struct rail_watch *w, struct reading *amps, struct err *err)
{
    double ohms = 0;
    nanos edge = w->edge;
    end_amps_gap(w);
    if (!meters_amps(w->roles->meters, w->rail, false, amps, &ohms, err))
        return false;
    bool vital = w->vital && edge != FOREVER && edge == w->edge;
    struct setup setup = setup_of(w);
    return !holds_amps(w) || !(vital || rail_of(w)->constant_current) ||
           life_judge(w->roles, &setup, w->rail, *amps, true, err);
}

/* Takes the current that is to be kept from now on, and has the latch watch for it. */
static bool set_bounds(struct rail_watch *w, nanos work, struct err *err)
{
    nanos rose = w->rose;
    w->armed_work = work;
    w->baseline = (struct reading){0, INFINITY};
    w->baseline_time = now(w);
    if (work != FOREVER && wiring_ammeter(wiring_of(w)) && !read_amps(w, &w->baseline, err))
        return false;
    if (!read_latch(w, err))
        return false;
    w->crossed = 0;
    w->bounds = bounds_for(w);
    if (!w->can_latch)
        return true;
    if (!meters_watch(w->roles->meters, w->rail, &w->bounds, err))
        return false;
    w->armed_rose = rose;
    if (w->latches_all)
        end_volts_gap(w, rose, now(w));
    return true;
}

static bool has_gone(const struct rail_watch *w, struct reading amps)
{
    return amps.value + amps.uncertainty < w->baseline.value - w->baseline.uncertainty &&
           amps.value <= fmax(w->baseline.value / GONE, amps.uncertainty);
}

/* By what was latched, and by a reading. That also shows a meter which is stuck past its range. */
static bool judge_amps(struct rail_watch *w, struct err *err)
{
    struct reading amps;
    unsigned crossed = w->crossed;
    w->crossed = 0;
    if (!read_amps(w, &amps, err))
        return false;
    if (!holds_amps(w))
        return true;
    if (crossed & HIGH_AMPS || amps.value - amps.uncertainty > w->bounds.most_amps)
        return blame_high(w->roles, w->rail, amps, w->bounds.most_amps, err);
    if (crossed & LOW_AMPS && tells_open_leds(w) && !(crossed & HIGH_VOLTS))
        return blame_starved(w->roles, w->rail, w->bounds.least_amps, err);
    if ((crossed & LOW_AMPS || has_gone(w, amps)) && is_calm(w))
        return blame_gone(w->roles, w->rail, w->baseline, amps, err);
    if (!current_flows(w->baseline))
        w->baseline = amps;
    return true;
}

static bool check_amps(struct rail_watch *w, nanos since, struct err *err)
{
    bool due = w->crossed || w->amps_seen <= MAX(since, now(w) - SLOW_INTERVAL);
    if (due && holds_amps(w) && wiring_ammeter(wiring_of(w)) && !judge_amps(w, err))
        return false;
    nanos work = work_began(w);
    work = has_settled(w, work) ? work : FOREVER;
    bool stale = work != w->armed_work || (w->can_latch && !is_armed(w)) ||
                 (work != FOREVER && !is_calm(w) && has_settled(w, w->edge));
    return since || !stale || set_bounds(w, work, err);
}

static bool check_volts(struct rail_watch *w, nanos since, struct err *err)
{
    struct reading volts;
    bool due = since ? w->looked < MAX(since, rise_shows(w))
                     : !is_covered(w) || now(w) >= w->looked + SLOW_INTERVAL;
    if (due)
        return look(w, false, &volts, err);
    return (!since && now(w) < w->latch_read + LATCH_INTERVAL) || read_latch(w, err);
}

static bool check_settings(struct rail_watch *w, nanos since, struct err *err)
{
    return !wiring_of(w)->supply || w->rose > since ||
           power_prove(w->roles->power, w->rail, since, err);
}

static bool while_watched(struct rail_watch *w, rail_check *check, nanos since, struct err *err)
{
    WITH_LOCK(&w->lock);
    nanos rose = w->rose;
    return rose == FOREVER || check(w, since, err) || w->rose != rose;
}

bool rail_watch_volts(struct rail_watch *watch, nanos since, struct err *err)
{
    if (since)
        clock_sleep_until(watch->roles->clock, rise_shows(watch));
    return while_watched(watch, check_volts, since, err);
}

bool rail_watch_amps(struct rail_watch *watch, nanos since, struct err *err)
{
    return while_watched(watch, check_amps, since, err);
}

bool rail_watch_settings(struct rail_watch *watch, struct err *err)
{
    return while_watched(watch, check_settings, now(watch) - SETTINGS_INTERVAL, err);
}

bool rail_watch_needs_polling(const struct rail_watch *watch)
{
    return !watch->latches_all;
}

nanos rail_watch_blind_time(const struct rail_watch *watch)
{
    return watch->latches_all && watch->blind ? MAX(watch->blind, LATCH_BLIND_TIME) : watch->blind;
}
