#include "drivers/ds1000z_light.h"

#include "drivers/ds1000z_shot.h"

#include <math.h>

/* From 200 ms a division on, the scope sweeps in another way. */
#define RECORD_TIMEBASE 0.1
/* A look, which finds the range, spans two pairs of frames at 40 Hz. */
#define LOOK_TIMEBASE 0.01
/* Below this scale, the offset reaches no further than that. */
#define COARSE_SCALE 0.5
#define FINE_OFFSET 2.0
/* At this many volts a division for each volt of signal, a code is a thousandth of it. */
#define FINEST_SHARE 0.02
#define FINEST_SCALE 2e-3
/* A lesser jump between two samples may be the input's own noise. */
#define LEAST_PULSE 0.02

enum {
    LOOK_DEPTH = 12000,
    MOST_LOOKS = 3,
    OVERSAMPLING = 10, /* of pulsed light */
};

static struct vertical framing(int channel, double low, double high)
{
    double centre = (low + high) / 2;
    double finest =
        fmax(FINEST_SHARE * fabs(centre), fabs(centre) > FINE_OFFSET ? COARSE_SCALE : FINEST_SCALE);
    double scale = fmax(shot_scale_for(high - low, DIVISIONS_HIGH - 1, 1), shot_round_up(finest));
    /* A whole number of millivolts is a setting that the scope reads back as it was sent. */
    return (struct vertical){channel, 1, "DC", scale, round(-centre * 1e3) / 1e3 + 0.0};
}

/* The data sheet's offset accuracy, the gain's error at the screen's edge, and a code. */
static double offset_error(const struct scope *scope)
{
    const struct vertical *vertical = &scope->shot.voltage;
    double divisions =
        0.1 + shot_gain_error(scope, vertical) * DIVISIONS_HIGH / 2 + 1.0 / CODES_A_DIVISION;
    return divisions * vertical->scale + 2e-3 + 0.01 * fabs(vertical->offset);
}

static double volts_of(const struct record *record, double code)
{
    return (code - record->zero) * record->volts;
}

/* Unlike a rail's figures, these rest on the preamble's zero and on the length of the record. */
static bool fetch(struct scope *scope, uint8_t *codes, struct record *record, struct err *err)
{
    const struct shot *shot = &scope->shot;
    if (!shot_fetch(scope, &shot->voltage, codes, record, err))
        return false;
    double centre = volts_of(record, UINT8_MAX / 2.0);
    double length = record->seconds * (double)shot->depth;
    return (fabs(centre + shot->voltage.offset) <=
                shot->voltage.scale + 0.1 * fabs(shot->voltage.offset) &&
            fabs(length / (shot->timebase * DIVISIONS_WIDE) - 1) <= 0.3) ||
           fail(err, ERR_BENCH, "%s: a record of %s around %s does not fit the settings",
                name_of(scope), units_format(length, UNIT_SECOND).text,
                units_format(centre, UNIT_VOLT).text);
}

static bool force(struct scope *scope, struct shot shot, struct err *err)
{
    shot.slope = "POS";
    shot.level = 4.5 * shot.voltage.scale - shot.voltage.offset;
    return shot_set_up(scope, &shot, err) && shot_force(scope, err);
}

static bool may_be_saturated(const struct scope *scope, struct err *err)
{
    return fail(
        err, ERR_BENCH,
        "%s: the photodiode gives more than %s, so its amplifier may be saturated; turn its "
        "gain down, or raise the scope's setting photodiode_max",
        name_of(scope), units_format(scope->photodiode_max, UNIT_VOLT).text);
}

static bool fetch_slow(struct scope *scope, struct slow_record *slow, struct err *err)
{
    g_autofree uint8_t *codes = g_malloc(scope->shot.depth);
    struct record record;
    if (!fetch(scope, codes, &record, err))
        return false;
    size_t group = scope->shot.depth / SLOW_SAMPLES;
    for (size_t i = 0; i < SLOW_SAMPLES; i++) {
        unsigned sum = 0;
        for (size_t k = 0; k < group; k++)
            sum += codes[i * group + k];
        slow->volts[i] = (float)volts_of(&record, sum / (double)group);
    }
    slow->interval = record.seconds * (double)group;
    slow->step = record.volts;
    slow->offset_error = offset_error(scope);
    slow->gain_error = shot_gain_error(scope, &scope->shot.voltage);
    slow->time_error = scope->tolerances.time;
    slow->clipped = trace_clips(record.trace);

    struct range seen = trace_extremes(record.trace);
    double farthest = fmax(-volts_of(&record, seen.min), volts_of(&record, seen.max));
    return farthest <= scope->photodiode_max || may_be_saturated(scope, err);
}

static bool is_pulsed(const struct record *record)
{
    int jump = 0;
    for (size_t i = 1; i < record->trace.count; i++)
        jump = MAX(jump, abs(record->trace.codes[i] - record->trace.codes[i - 1]));
    return jump > CODES_A_DIVISION && jump * record->volts > LEAST_PULSE;
}

/* Closes in on the signal. Peak detection shows pulses of any rate. */
static bool find_range(struct scope *scope, struct vertical *vertical, bool *pulsed,
                       struct err *err)
{
    g_autofree uint8_t *codes = g_malloc(LOOK_DEPTH);
    for (int looks = 0; looks < MOST_LOOKS; looks++) {
        struct shot look = {*vertical, .timebase = LOOK_TIMEBASE, LOOK_DEPTH, "PEAK"};
        struct record record;
        if (!force(scope, look, err) || !fetch(scope, codes, &record, err))
            return false;
        *pulsed = is_pulsed(&record);
        struct range seen = trace_extremes(record.trace);
        struct vertical closer =
            framing(vertical->channel, volts_of(&record, seen.min) - offset_error(scope),
                    volts_of(&record, seen.max) + offset_error(scope));
        if (trace_clips(record.trace) || closer.scale >= vertical->scale)
            break;
        *vertical = closer;
    }
    return true;
}

static bool check_channel(const struct scope *scope, int channel, struct err *err)
{
    return (channel >= 1 && channel <= CHANNELS) ||
           fail(err, ERR_INPUT, "%s has channels 1 to %d", name_of(scope), CHANNELS);
}

/*
 * A backlight's harmonics near the sample rate would pass for flicker. The scope's high-resolution
 * mode averages them away; but that may hold only for its screen, so pulsed light is also sampled
 * faster and averaged here.
 */
bool ds1000z_light_record(struct device *device, int channel, struct slow_record *record,
                          struct err *err)
{
    struct scope *scope = (struct scope *)device;
    WITH_LOCK(&scope->scpi.lock);
    const struct vertical widest = framing(channel, -scope->photodiode_max, scope->photodiode_max);
    struct shot shot = {widest, .timebase = RECORD_TIMEBASE, .acquisition = "HRES"};
    bool pulsed = false;
    if (!check_channel(scope, channel, err) || !find_range(scope, &shot.voltage, &pulsed, err))
        return false;
    shot.depth = pulsed ? OVERSAMPLING * SLOW_SAMPLES : SLOW_SAMPLES;
    while (force(scope, shot, err) && fetch_slow(scope, record, err)) {
        if (!record->clipped)
            return true;
        if (shot.voltage.scale >= widest.scale)
            return may_be_saturated(scope, err);
        shot.voltage.scale = shot_round_up(4 * shot.voltage.scale);
        if (shot.voltage.scale >= widest.scale)
            shot.voltage = widest;
    }
    return false;
}

bool ds1000z_light_arm(struct device *device, int channel, struct swing swing, struct err *err)
{
    struct scope *scope = (struct scope *)device;
    WITH_LOCK(&scope->scpi.lock);
    struct shot shot = {
        .voltage = framing(channel, swing.low, swing.high),
        .timebase = RECORD_TIMEBASE,
        .depth = SLOW_SAMPLES,
        .acquisition = "HRES",
        .slope = swing.rising ? "POS" : "NEG",
        .level = (swing.low + swing.high) / 2,
    };
    if (!check_channel(scope, channel, err) || !shot_set_up(scope, &shot, err) ||
        !shot_arm(scope, err))
        return false;
    scope->armed = ARMED_FOR_LIGHT;
    return true;
}

bool ds1000z_light_swing(struct device *device, struct slow_record *record, struct err *err)
{
    struct scope *scope = (struct scope *)device;
    WITH_LOCK(&scope->scpi.lock);
    if (scope->armed != ARMED_FOR_LIGHT)
        return fail(err, ERR_BENCH, "%s was not armed for the photodiode", name_of(scope));
    return shot_await(scope, "saw no change in the light", err) && fetch_slow(scope, record, err);
}
