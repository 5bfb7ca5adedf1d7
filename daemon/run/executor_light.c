/* The steps that read light. */
#include "judge/photometry.h"
#include "judge/wording.h"
#include "measure/light_meter.h"
#include "measure/photodiode.h"
#include "model/sensors.h"
#include "run/executor_state.h"

/* For the liquid crystal to follow a new picture, down to a thousandth of its step. */
#define SETTLING_TIME (500 * MILLISECOND)
/* And far enough to tell bright from dark. */
#define GLANCE_TIME (100 * MILLISECOND)
/* In cd/m2: below this no panel shows a bright picture. */
#define DARK 1.0
/* Of the datasheet's luminance, at which the trade takes a backlight's life to have ended. */
#define END_OF_LIFE 0.5
#define UNKNOWN_FRAME_SECONDS (1.0 / 60)

static const struct optics *optics_of(const struct executor *e)
{
    return e->parts.job->panel->optics;
}

static struct measurement measurement_of(const struct executor *e, const char *subject,
                                         const char *quantity, enum unit unit, enum sensor sensor)
{
    const struct adapter *adapter = &e->parts.job->adapter;
    struct measurement m = measurement_new(subject, OPTICAL_STATE, quantity, unit);
    m.meter =
        (sensor == SENSOR_METER ? adapter->light_meter : adapter->photodiode.instrument)->name;
    return m;
}

/* A reading out of bounds is held against the panel only if the bench is as it was set. */
static bool record(struct executor *e, struct measurement m, struct reading reading,
                   enum verdict *found, struct err *err)
{
    if (measurement_showing(&m, reading).verdict == VERDICT_FAIL &&
        !supervisor_look_again(e->supervisor, err))
        return false;
    const struct job *job = e->parts.job;
    g_autofree char *set =
        limit_conditions(job->panel, &optics_of(e)->limits->limit, &e->setup, &job->adapter);
    g_autofree char *conditions =
        g_strconcat(set, *set && *m.conditions ? ", " : "", m.conditions, NULL);
    m.conditions = conditions;
    enum verdict verdict = recorder_measured(e->parts.recorder, m, reading);
    *found = MAX(*found, verdict);
    return true;
}

/*
 * With the limit's bounds, if they hold; else with a note of why they do not. The panel may warm up
 * in the course of a `measure`, so one cold figure is enough to withhold the pass.
 */
static struct measurement measurement_by(struct executor *e, const struct light_limit *light,
                                         const char *method, bool cold)
{
    const struct limit *limit = &light->limit;
    const struct adapter *adapter = &e->parts.job->adapter;
    struct measurement m = measurement_of(e, limit->name, light_quantity_name(light->quantity),
                                          light->unit, light_limit_sensor(light, adapter));
    m.note = method;
    if (!(optics_given(optics_of(e)) & light_set_of(optics_of(e), light)))
        return m;
    m.source = origin_text(limit->origin);
    recorder_assume(e->parts.recorder, optics_of(e)->origin.assumed);
    recorder_assume(e->parts.recorder, limit->origin.assumed);
    if (!limit_holds(limit, &e->setup, adapter)) {
        m.note = limit_is_dimmed(limit, &e->setup) ? DIMMED_NOTE : OTHER_CONDITIONS_NOTE;
    } else if (cold) {
        m.note = COLD_NOTE;
        m.conditions = "not warmed up";
        if (limit_has_bounds(limit))
            recorder_doubt(e->parts.recorder,
                           phrase("light was read before the panel had been lit for %s",
                                  units_format_time(optics_of(e)->warm_up).text)
                               .text);
    } else {
        m.limit = limit->range;
    }
    return m;
}

/* Whatever the reading is, it neither passes nor fails. The cause must outlast the measurement. */
static void leave_unproven(struct executor *e, struct measurement *m, const char *cause)
{
    m->unproven = true;
    m->note = cause;
    g_autofree char *doubt =
        g_strdup_printf("the %s of %s cannot be judged: %s", m->quantity, m->rail, cause);
    if (measurement_has_limit(m))
        recorder_doubt(e->parts.recorder, doubt);
}

static struct phrase method_of(const struct light_limit *limit)
{
    int count = limit->spot_count;
    if (limit->quantity == LIGHT_UNIFORMITY)
        return phrase(limit->unit ? "the darkest of %d points over the brightest"
                                  : "the brightest of %d points over the darkest",
                      count);
    if (limit->quantity == LIGHT_CROSSTALK)
        return phrase("the greatest change that a black box makes, of %d points beside it", count);
    const char *what = limit->quantity == LIGHT_GAMUT ? "of NTSC's area in CIE 1931" : "";
    return count > 1 ? phrase("%s%sby the mean of %d points", what, *what ? ", " : "", count)
                     : phrase("%s", what);
}

/* Why the figure is in doubt, whatever it is; or "". */
static struct phrase doubt_of(const struct photometry *figure)
{
    const struct sighting *sighting = figure->unspecified;
    if (sighting)
        return phrase("the light meter is not specified at the %s that it read on %s",
                      units_format(sighting->light.luminance.value, UNIT_LUMINANCE).text,
                      pattern_name(sighting->pattern));
    if (isnan(figure->reading.value + figure->reading.uncertainty))
        return phrase("the colour is too far from any white");
    return phrase(
        "%s", figure->too_alike ? "all points read alike, as if the probe had not been moved" : "");
}

static bool judge_limit(struct executor *e, const struct light_limit *limit, enum verdict *found,
                        struct err *err)
{
    struct photometry figure = photometry_of(optics_of(e), limit, e->sightings);
    struct phrase method = method_of(limit);
    struct phrase doubt = doubt_of(&figure);
    struct measurement m = measurement_by(e, limit, method.text, figure.cold);
    m.inflated = figure.overhangs;
    if (*doubt.text)
        leave_unproven(e, &m, doubt.text);
    else if (m.inflated && measurement_has_limit(&m))
        m.note = "the probe is too wide for these points, so it cannot fail the panel";
    return record(e, m, figure.reading, found, err);
}

static bool settle(struct executor *e, struct err *err)
{
    return climate_keep_until(e->parts.climate, e->picture_changed + SETTLING_TIME, err);
}

static bool sight(struct executor *e, nanos settling, struct sighting *sighting, struct err *err)
{
    if (!executor_zero_meter(e, true, err) ||
        !climate_keep_until(e->parts.climate, e->picture_changed + settling, err))
        return false;
    struct placement placement = handover_placement(e->parts.handover);
    *sighting =
        (struct sighting){e->setup.screen.pattern, placement.sensor ? placement.spot : CENTRE_SPOT,
                          .cold = !executor_is_warm(e)};
    return light_meter_read(e->roles, &sighting->light, err);
}

static void keep(struct executor *e, const struct sighting *sighting)
{
    for (guint i = 0; i < e->sightings->len; i++) {
        const struct sighting *old = &g_array_index(e->sightings, struct sighting, i);
        if (old->pattern == sighting->pattern && spot_equal(old->spot, sighting->spot))
            g_array_remove_index_fast(e->sightings, i);
    }
    g_array_append_val(e->sightings, *sighting);
    const struct light *light = &sighting->light;
    recorder_spot(e->parts.recorder,
                  (struct spot_record){pattern_name(sighting->pattern), sighting->spot,
                                       light->luminance, light->x, light->y});
    if (light->aperture > optics_of(e)->aperture)
        recorder_assume(
            e->parts.recorder,
            phrase("The probe takes in %s, and reads as the datasheet's spot of %s would.",
                   units_format(light->aperture, UNIT_METRE).text,
                   units_format(optics_of(e)->aperture, UNIT_METRE).text)
                .text);
}

/* A meter that promises nothing of so little light is still trusted to tell it from a picture. */
static bool is_dark(const struct light *light, double floor)
{
    return light->luminance.value + (light->unspecified ? 0 : light->luminance.uncertainty) < floor;
}

static bool fail_as_dark(struct executor *e, struct reading luminance, double floor,
                         struct err *err)
{
    return supervisor_look_again(e->supervisor, err) &&
           fail(
               err, ERR_PANEL,
               "the panel is too dark, or the light meter's probe is not on it: %s gives %s, and a "
               "working panel at least %s (assumed)",
               screen_text(e->setup.screen).text,
               units_format_reading(luminance, UNIT_LUMINANCE).text,
               units_format(floor, UNIT_LUMINANCE).text);
}

static bool gather(struct executor *e, light_set limits, enum verdict *found, struct err *err)
{
    struct sighting sighting;
    if (!sight(e, SETTLING_TIME, &sighting, err))
        return false;
    keep(e, &sighting);
    foreach_light_limit(limit, optics_of(e), limits)
        if (!judge_limit(e, limit, found, err))
            return false;
    if (sighting.pattern != PATTERN_WHITE || !executor_is_at_full_drive(e))
        return true;
    return !is_dark(&sighting.light, DARK) || fail_as_dark(e, sighting.light.luminance, DARK, err);
}

static struct phrase where(struct spot spot)
{
    return spot_equal(spot, CENTRE_SPOT)
               ? phrase("%s", "")
               : phrase("at %.3g %% and %.3g %%", 100 * spot.across, 100 * spot.down);
}

/* The picture is its subject; but that of a sweep's readings has to stay, for them to make a curve.
 */
static struct phrase subject_now(const struct executor *e, const struct step *step)
{
    struct screen screen = e->setup.screen;
    bool plain = step->point || screen_is(screen, screen.pattern);
    return plain ? phrase("%s", light_subject(screen.pattern)) : screen_text(screen);
}

static bool read_light(struct executor *e, const struct step *step, enum verdict *found,
                       struct err *err)
{
    struct sighting sighting;
    if (!sight(e, SETTLING_TIME, &sighting, err))
        return false;
    struct phrase subject = subject_now(e, step);
    struct phrase place = where(sighting.spot);
    for (int i = 0; i < 3; i++) {
        enum light_quantity quantity =
            (enum light_quantity[]){LIGHT_LUMINANCE, LIGHT_X, LIGHT_Y}[i];
        struct reading reading =
            i ? sighting_coordinate(&sighting, quantity) : sighting.light.luminance;
        struct measurement m = measurement_of(e, subject.text, light_quantity_name(quantity),
                                              i ? UNIT_NONE : UNIT_LUMINANCE, SENSOR_METER);
        m.conditions = place.text;
        if (!isnan(reading.uncertainty) && !record(e, m, reading, found, err))
            return false;
    }
    return true;
}

/* The least that a working panel gives of this picture; NAN if it may rightly be dark. */
static double least_light(const struct executor *e)
{
    enum pattern pattern = e->setup.screen.pattern;
    if (!executor_is_at_full_drive(e) || setup_has_odd_picture(&e->setup) ||
        pattern == PATTERN_BLACK || pattern == PATTERN_BORDER || pattern == PATTERN_CROSSTALK)
        return NAN;
    foreach_light_limit(it, optics_of(e), optics_named(optics_of(e), "luminance")) {
        double rated = fmin(it->limit.range.min, it->limit.range.typ);
        if (it->pattern == pattern && rated > 0 &&
            limit_holds(&it->limit, &e->setup, &e->parts.job->adapter))
            return END_OF_LIFE * rated * (executor_is_warm(e) ? 1 : optics_of(e)->cold_share);
    }
    return DARK;
}

/* A probe is not made for a chamber, and while the photodiode is on the glass it is elsewhere. */
static bool expect_light(struct executor *e, enum verdict *found, struct err *err)
{
    if (e->no_light_meter || !climate_equal(e->setup.climate, ROOM_CLIMATE))
        return true;
    struct sighting sighting;
    struct step back = {.placement = {SENSOR_METER, CENTRE_SPOT}};
    if ((handover_placement(e->parts.handover).sensor == SENSOR_PHOTODIODE &&
         !executor_place(e, &back, err)) ||
        !sight(e, GLANCE_TIME, &sighting, err))
        return false;
    struct phrase subject = screen_text(e->setup.screen);
    struct measurement m =
        measurement_of(e, subject.text, "luminance", UNIT_LUMINANCE, SENSOR_METER);
    m.limit.min = least_light(e);
    if (!isnan(m.limit.min)) {
        m.source = "assumed";
        m.note = "the least of a working panel, and no limit of the datasheet";
    }
    struct reading luminance = sighting.light.luminance;
    return record(e, m, luminance, found, err) &&
           (!is_dark(&sighting.light, m.limit.min) || fail_as_dark(e, luminance, m.limit.min, err));
}

static double frame_seconds(const struct executor *e)
{
    const struct job *job = e->parts.job;
    return panel_has_video(job->panel) ? timing_frame_seconds(&job->adapter.timing)
                                       : UNKNOWN_FRAME_SECONDS;
}

/* Light that is unfit for one figure, such as too little for flicker, withholds the pass, but need
 * not end the others. */
static bool leave_unread(struct executor *e, light_set limits, enum verdict *found, struct err *err)
{
    if (err->kind != ERR_LINK || !limits)
        return false;
    struct err cause = *err;
    foreach_light_limit(limit, optics_of(e), limits) {
        struct measurement m = measurement_by(e, limit, "", !executor_is_warm(e));
        leave_unproven(e, &m, cause.text);
        recorder_doubt(e->parts.recorder, cause.text);
        *found = MAX(*found, VERDICT_INCONCLUSIVE);
        if (!record(e, m, (struct reading){NAN, NAN}, found, err))
            return false;
    }
    *err = (struct err){0};
    return true;
}

static bool read_flicker(struct executor *e, const struct step *step, enum verdict *found,
                         struct err *err)
{
    enum sensor sensor =
        light_limit_sensor(optics_first(optics_of(e), "flicker"), &e->parts.job->adapter);
    if ((sensor == SENSOR_METER && !executor_zero_meter(e, true, err)) || !settle(e, err))
        return false;
    bool cold = !executor_is_warm(e);
    struct flicker flicker;
    if (!(sensor == SENSOR_METER
              ? light_meter_flicker(e->roles, &flicker, err)
              : photodiode_read_flicker(e->scopes, frame_seconds(e), &flicker, err)))
        return leave_unread(e, step->light.limits, found, err);
    struct phrase subject = subject_now(e, step);
    struct measurement m = measurement_of(e, subject.text, "flicker", UNIT_PERCENT, sensor);
    struct measurement jeita =
        measurement_of(e, subject.text, "flicker-jeita", UNIT_DECIBEL, sensor);
    m.note = jeita.note = flicker.formula;
    foreach_light_limit(limit, optics_of(e), step->light.limits)
        m = measurement_by(e, limit, flicker.formula, cold);
    return record(e, m, flicker.percent, found, err) &&
           (!isfinite(flicker.jeita.value) || record(e, jeita, flicker.jeita, found, err));
}

static bool show(void *executor, enum pattern pattern, struct err *err)
{
    return executor_set_pattern(
        executor, &(struct step){.kind = STEP_PATTERN, .screen = screen_of(pattern)}, err);
}

static bool wait_for(void *executor, nanos time, struct err *err)
{
    struct executor *e = executor;
    return climate_keep_until(e->parts.climate, clock_now(e->parts.clock) + time, err);
}

static bool read_response(struct executor *e, light_set limits, enum verdict *found,
                          struct err *err)
{
    bool cold = !executor_is_warm(e);
    struct response it;
    if (!photodiode_read_response(e->scopes, frame_seconds(e), (struct stimulus){show, wait_for, e},
                                  &it, err))
        return leave_unread(e, limits, found, err);
    const struct reading readings[] = {
        [THERE_AND_BACK] = {it.to_white.value + it.to_black.value,
                            it.to_white.uncertainty + it.to_black.uncertainty},
        [TO_WHITE] = it.to_white,
        [TO_BLACK] = it.to_black,
    };
    foreach_light_limit(limit, optics_of(e), limits)
        if (!record(e, measurement_by(e, limit, "from 10 to 90 % of the settled levels", cold),
                    readings[limit->transition], found, err))
            return false;
    return true;
}

static bool do_task(struct executor *e, const struct step *step, enum verdict *found,
                    struct err *err)
{
    switch (step->light.task) {
    case TASK_GATHER:
        return gather(e, step->light.limits, found, err);
    case TASK_READ:
        return read_light(e, step, found, err);
    case TASK_EXPECT:
        return expect_light(e, found, err);
    case TASK_DARK:
        return settle(e, err) && photodiode_read_dark(e->scopes, err);
    case TASK_FLICKER:
        return read_flicker(e, step, found, err);
    case TASK_RESPONSE:
        return read_response(e, step->light.limits, found, err);
    case TASK_LACKING:
        break;
    }
    return fail(err, ERR_INPUT, "this needs %s", step->light.needs);
}

bool executor_light(struct executor *executor, const struct step *step, enum verdict *found,
                    struct err *err)
{
    bool done = do_task(executor, step, found, err);
    executor_identify(executor);
    return done;
}
