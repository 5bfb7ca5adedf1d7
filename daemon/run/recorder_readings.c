/* Which measurement a reading belongs to, and when it is stored. */
#include "judge/wording.h"
#include "run/recorder_state.h"

#define INFLATED_NOTE "high-speed video ran, which adds to the current"

enum { MOST_HELD_READINGS = 65536 };

static const struct instrument *reader_of(const struct adapter *adapter, const struct limit *limit)
{
    if (limit->line >= 0)
        return adapter->lines[limit->line].pin.instrument;
    const struct rail_wiring *wiring = &adapter->rails[rail_set_first(limit->rails)];
    return limit->quantity >= QUANTITY_RISE_TIME ? wiring->scope : wiring_ammeter(wiring);
}

static int find_measurement(struct recorder *recorder, const struct limit *limit,
                            const struct setup *setup, const char *link, bool drift)
{
    const struct job *job = recorder->config.job;
    g_autofree char *conditions = limit_conditions(job->panel, limit, setup, &job->adapter);
    struct measurement m = measurement_new(limit->name, job->panel->states[limit->state].name,
                                           drift ? "drift" : quantity_name(limit->quantity),
                                           drift ? UNIT_NONE : quantity_unit(limit->quantity));
    m.conditions = conditions;
    m.link = link;
    m.point = recorder->point;
    m.label = recorder->label;
    m.source = origin_text(limit->origin);
    m.meter = reader_of(&job->adapter, limit)->name;
    if (limit_rests_on_trust(limit, &job->adapter))
        m.note = "its conditions are as stated; the bench did not set or read them all";
    if (drift)
        m.limit.max = limit->max_drift;
    else if (limit_holds(limit, setup, &job->adapter))
        m.limit = limit->range;
    else
        m.note = limit_is_dimmed(limit, setup) ? DIMMED_NOTE : OTHER_CONDITIONS_NOTE;
    bool inflated = job->panel->states[limit->state].standby && strcmp(link, "video") == 0;
    if (inflated && measurement_has_limit(&m))
        m.note = INFLATED_NOTE;
    recorder_assume(recorder, limit->origin.assumed);
    int index = result_find_measurement(recorder->result, m);
    recorder->result->measurements.items[index].inflated = inflated;
    return index;
}

/*
 * A reading is not stored before the result explains it, lest a crash come between the two. A small
 * result is saved for that at once; with a large one, the reading waits for the next save.
 */
static enum verdict store_one(struct recorder *recorder, int index, struct reading reading,
                              nanos time)
{
    struct measurement *measurement = &recorder->result->measurements.items[index];
    enum verdict before = measurement->verdict;
    enum verdict verdict = measurement_add(measurement, reading);
    recorder->changed = true;
    struct stored_reading stored = {time, index, reading.value, reading.uncertainty, verdict};
    if (measurement->count > 1 && verdict <= before && !recorder->held->len) {
        store_reading(recorder->config.store, recorder->result->run, &stored);
        return verdict;
    }
    g_array_append_val(recorder->held, stored);
    if (recorder_saves_at_once(recorder) || recorder->held->len >= MOST_HELD_READINGS)
        recorder_save(recorder);
    else
        recorder_save_if_due(recorder, 0);
    return verdict;
}

static enum verdict store_and_tell(struct recorder *recorder, int index, struct reading reading)
{
    const struct measurement *measurement = &recorder->result->measurements.items[index];
    enum verdict before = measurement->verdict;
    nanos time = timeline_now(recorder->config.timeline);
    enum verdict verdict = store_one(recorder, index, reading, time);

    /* A failure is on the disk before anybody hears of it; in a large result, only the first. */
    if (verdict == VERDICT_FAIL && verdict > before &&
        (!recorder->failure_is_stored || recorder_saves_at_once(recorder))) {
        recorder_sync(recorder);
        recorder->failure_is_stored = true;
    }
    if (verdict > recorder->worst.verdict)
        recorder->worst = measurement_showing(measurement, reading);
    notify_reading(recorder->config.notifier, measurement, reading, time, verdict > before);
    return verdict;
}

/* Both readings are taken to be as uncertain as the later one. */
static struct reading drift_from(double first, struct reading reading)
{
    double ratio = reading.value / first;
    return (struct reading){ratio, (1 + ratio) * reading.uncertainty / first};
}

enum verdict recorder_reading(struct recorder *recorder, const struct limit *limit,
                              const struct setup *setup, const char *link, struct reading reading)
{
    struct destination *to = &recorder->destinations[limit - recorder->config.job->panel->limits];
    if (!to->known || to->point != recorder->point || !setup_equal(&to->setup, setup) ||
        strcmp(to->link, link) != 0)
        *to = (struct destination){true,
                                   *setup,
                                   link,
                                   recorder->point,
                                   find_measurement(recorder, limit, setup, link, false),
                                   -1};

    double first = recorder->result->measurements.items[to->measurement].first;
    enum verdict verdict = store_and_tell(recorder, to->measurement, reading);
    if (first > 0 && !isnan(limit->max_drift)) {
        to->drift =
            to->drift < 0 ? find_measurement(recorder, limit, setup, link, true) : to->drift;
        enum verdict drift = store_and_tell(recorder, to->drift, drift_from(first, reading));
        verdict = MAX(verdict, drift);
    }
    if (verdict == VERDICT_INCONCLUSIVE &&
        recorder->result->measurements.items[to->measurement].inflated)
        recorder_doubt(recorder, "a standby limit was not met while " INFLATED_NOTE);
    if (limit->quantity == QUANTITY_CURRENT)
        progress_set_current(recorder->config.progress, limit, reading.value, verdict);
    return verdict;
}

enum verdict recorder_measured(struct recorder *recorder, struct measurement measurement,
                               struct reading reading)
{
    measurement.point = recorder->point;
    measurement.label = recorder->label;
    int index = result_find_measurement(recorder->result, measurement);
    struct measurement *kept = &recorder->result->measurements.items[index];
    kept->inflated = measurement.inflated;
    kept->unproven = measurement.unproven;
    if (measurement_showing(kept, reading).verdict >= kept->verdict)
        kept->note = result_keep(recorder->result, measurement.note);
    return store_and_tell(recorder, index, reading);
}

void recorder_spot(struct recorder *recorder, struct spot_record spot)
{
    struct light_record *light = &recorder_edit(recorder)->light;
    light->width = panel_width(recorder->config.job->panel);
    light->height = panel_height(recorder->config.job->panel);
    foreach_of(old, light->spots) {
        if (strcmp(old->pattern, spot.pattern) == 0 && spot_equal(old->spot, spot.spot)) {
            *old = spot;
            return;
        }
    }
    list_append(light->spots, spot);
}

void recorder_malfunction(struct recorder *recorder, const struct limit *limit,
                          const struct setup *setup, const char *link, struct reading reading,
                          struct range bounds)
{
    int index = find_measurement(recorder, limit, setup, link, false);
    const struct measurement *own = &recorder->result->measurements.items[index];
    struct measurement m = measurement_new(own->rail, own->state, own->quantity, own->unit);
    m.conditions = own->conditions;
    m.link = link;
    m.meter = own->meter;
    m.limit = bounds;
    bool is_ceiling = bounds.max == limit->range.max;
    m.source = is_ceiling ? own->source : "assumed";
    m.note = is_ceiling ? "the limit at full drive, which less drive does not lift"
                        : "the bounds of a working panel, which no datasheet gives";
    recorder_measured(recorder, m, reading);
}

struct measurement recorder_take_worst(struct recorder *recorder)
{
    struct measurement worst = recorder->worst;
    recorder->worst = measurement_new("", "", "", UNIT_NONE);
    return worst;
}

double recorder_first_in_room(const struct recorder *recorder, const struct limit *limit,
                              const struct setup *setup)
{
    const struct job *job = recorder->config.job;
    struct setup room = *setup;
    room.climate = ROOM_CLIMATE;
    g_autofree char *conditions = limit_conditions(job->panel, limit, &room, &job->adapter);
    foreach_of(m, recorder->result->measurements)
        if (strcmp(m->rail, limit->name) == 0 && strcmp(m->conditions, conditions) == 0 &&
            strcmp(m->state, job->panel->states[limit->state].name) == 0 &&
            strcmp(m->quantity, quantity_name(limit->quantity)) == 0)
            return m->first;
    return NAN;
}

void recorder_missing(struct recorder *recorder, const struct limit *limit,
                      const struct setup *setup)
{
    recorder->missing = limit;
    recorder->missing_setup = *setup;
}

void recorder_list_missing(struct recorder *recorder)
{
    if (!recorder->missing)
        return;
    int index = find_measurement(recorder, recorder->missing, &recorder->missing_setup, "", false);
    struct measurement *missing = &recorder->result->measurements.items[index];
    missing->verdict = MAX(missing->verdict, VERDICT_ERROR);
}

void recorder_climate(struct recorder *recorder, const char *quantity, enum unit unit,
                      struct reading reading)
{
    if (isnan(reading.value))
        return;
    struct measurement m = measurement_new("chamber", "climate", quantity, unit);
    m.meter = recorder->config.job->fixture->chamber->name;
    store_one(recorder, result_find_measurement(recorder->result, m), reading,
              timeline_now(recorder->config.timeline));
}
