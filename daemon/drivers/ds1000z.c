#include "drivers/ds1000z.h"

#include "drivers/ds1000z_light.h"
#include "drivers/ds1000z_shot.h"

#include <math.h>

/* AC coupling has its corner near 5 Hz, and must shed the rail's whole voltage. */
#define AC_SETTLING (500 * MILLISECOND)
/* The record then spans a whole frame, and with it the load's every change. */
#define RIPPLE_TIMEBASE 2e-3
/* Without a gate, the edge is the supply's own, of up to 50 ms. */
#define SUPPLY_RISE 50e-3
#define USUAL_RIPPLE 0.1
#define USUAL_INRUSH 2.0
/* An amplifier on a single supply of 3.3 V is still linear there. */
#define USUAL_PHOTODIODE_MAX 2.0

enum {
    VOLTAGE_PROBE = 10,
    MOST_RERANGES = 3,
};

static double read_fraction(struct node node)
{
    return fabs(node_quantity(node, UNIT_PERCENT, 0)) / 100;
}

static bool read_tolerances(const struct profile *profile, struct tolerances *tolerances,
                            struct err *err)
{
    struct reader reader = {.file = profile->file, .err = err};
    struct node commands = node_need(node_root(&reader, profile->json), "commands");
    node_keys(commands, "gain_error fine_gain_error time_error probe_error");
    *tolerances = (struct tolerances){
        .gain = read_fraction(node_need(commands, "gain_error")),
        .fine_gain = read_fraction(node_need(commands, "fine_gain_error")),
        .time = read_fraction(node_need(commands, "time_error")),
        .probe = read_fraction(node_need(commands, "probe_error")),
    };
    return !reader.failed;
}

static bool read_photodiode_max(json_t *settings, double *volts, struct err *err)
{
    struct reader reader = {.file = "settings", .err = err};
    struct node node = node_get(node_root(&reader, settings), "photodiode_max");
    *volts = node_quantity(node, UNIT_VOLT, USUAL_PHOTODIODE_MAX);
    if (!(*volts >= 0.1 && *volts <= 30))
        node_fail(node, "must be from 0.1 V to 30 V");
    return !reader.failed;
}

static bool scope_validate(const struct instrument *instrument, struct err *err)
{
    struct scpi_link link;
    struct tolerances tolerances;
    double photodiode_max;
    return scpi_read_link(instrument->profile, instrument->settings, &link, err) &&
           read_photodiode_max(instrument->settings, &photodiode_max, err) &&
           read_tolerances(instrument->profile, &tolerances, err);
}

static struct device *scope_open(const struct attachment *attachment, struct err *err)
{
    struct tolerances tolerances;
    double photodiode_max;
    if (!read_tolerances(attachment->instrument->profile, &tolerances, err) ||
        !read_photodiode_max(attachment->instrument->settings, &photodiode_max, err))
        return NULL;
    struct scope *scope =
        (struct scope *)scpi_open(sizeof(struct scope), &ds1000z_driver, attachment, err);
    if (!scope)
        return NULL;
    scope->tolerances = tolerances;
    scope->photodiode_max = photodiode_max;
    return &scope->scpi.device;
}

/* A difference of codes, in volts. The offset's error is in both, and drops out. */
static struct reading to_volts(const struct scope *scope, const struct vertical *vertical,
                               const struct record *record, struct reading codes)
{
    const struct tolerances *tolerances = &scope->tolerances;
    double gain = shot_gain_error(scope, vertical);
    double volts = codes.value * record->volts;
    return (struct reading){volts, codes.uncertainty * record->volts + tolerances->probe * volts +
                                       gain * DIVISIONS_HIGH * vertical->scale};
}

static bool check_probing(const struct scope *scope, const struct probing *probing, struct err *err)
{
    const struct rail_wiring *wiring = probing->wiring;
    if (wiring->voltage_probe < 1 || MAX(wiring->voltage_probe, wiring->current_probe) > CHANNELS)
        return fail(err, ERR_INPUT, "%s has channels 1 to %d", name_of(scope), CHANNELS);
    if (wiring->current_probe && !(wiring->current_probe_ohms > 0))
        return fail(err, ERR_INPUT, "%s: the current probe's gain must be above zero",
                    name_of(scope));
    return fabs(probing->volts) >= 0.1 ||
           fail(err, ERR_INPUT, "%s cannot trigger on a rail of %s", name_of(scope),
                units_format(probing->volts, UNIT_VOLT).text);
}

/* The edge is in the middle of the record, which also holds one some twenty times as slow. */
static struct shot edge_shot(const struct probing *probing)
{
    const struct rail_wiring *wiring = probing->wiring;
    double rise = wiring->gate.instrument ? to_seconds(wiring->rise) * 3 : SUPPLY_RISE / 3;
    struct shot shot = {
        .voltage = {wiring->voltage_probe, VOLTAGE_PROBE, "DC",
                    shot_scale_for(fabs(probing->volts), 7, VOLTAGE_PROBE), -probing->volts / 2},
        .timebase = shot_round_up(CLAMP(rise, 1e-4, 0.1)),
        .depth = wiring->current_probe ? MEMORY / 2 : MEMORY,
        .acquisition = "NORM",
        .slope = probing->volts > 0 ? "POS" : "NEG",
        .level = probing->volts / 2,
    };
    if (wiring->current_probe) {
        /* Zero is a division from the edge of the screen, which shows half as much again. */
        double amps = probing->most_amps > 0 ? probing->most_amps : USUAL_INRUSH;
        double scale = shot_scale_for(1.5 * amps * wiring->current_probe_ohms, 7, 1);
        shot.current = (struct vertical){wiring->current_probe, 1, "DC", scale,
                                         -copysign(3 * scale, probing->volts)};
    }
    return shot;
}

static bool scope_arm(struct device *device, const struct probing *probing, struct err *err)
{
    struct scope *scope = (struct scope *)device;
    if (!check_probing(scope, probing, err))
        return false;
    WITH_LOCK(&scope->scpi.lock);
    struct shot shot = edge_shot(probing);
    if (!shot_set_up(scope, &shot, err) || !shot_arm(scope, err))
        return false;
    scope->armed = ARMED_FOR_RAIL;
    return true;
}

static bool measure_rise(struct scope *scope, double volts, uint8_t *codes, struct reading *rise,
                         struct err *err)
{
    struct record record;
    struct reading samples;
    if (!shot_fetch(scope, &scope->shot.voltage, codes, &record, err))
        return false;
    if (trace_clips(record.trace))
        return fail(err, ERR_BENCH, "%s: the rail leaves the screen; check the probe's 10:1 switch",
                    name_of(scope));
    if (!trace_rise(record.trace, volts / record.volts, &samples, err))
        return fail_within(err, "%s", name_of(scope));
    rise->value = samples.value * record.seconds;
    rise->uncertainty = samples.uncertainty * record.seconds + scope->tolerances.time * rise->value;
    return true;
}

static bool measure_inrush(struct scope *scope, double ohms, uint8_t *codes, struct reading *inrush,
                           struct err *err)
{
    const struct vertical *current = &scope->shot.current;
    struct record record;
    if (!shot_fetch(scope, current, codes, &record, err))
        return false;
    struct reading volts = to_volts(scope, current, &record, trace_peak(record.trace));
    *inrush = (struct reading){volts.value / ohms, volts.uncertainty / ohms};
    return !trace_clips(record.trace) ||
           fail(err, ERR_BENCH,
                "%s: the inrush leaves the screen at %s; it is that high, or the current probe is "
                "the wrong way round",
                name_of(scope), units_format(inrush->value, UNIT_AMPERE).text);
}

static bool measure_edge(struct scope *scope, const struct probing *probing, struct err *err)
{
    g_autofree uint8_t *codes = g_malloc(MEMORY);
    scope->inrush = (struct reading){NAN, NAN};
    return shot_await(scope, "saw no edge; check the probe", err) &&
           measure_rise(scope, probing->volts, codes, &scope->rise, err) &&
           (!scope->shot.current.channel ||
            measure_inrush(scope, probing->wiring->current_probe_ohms, codes, &scope->inrush, err));
}

static bool scope_edge(struct device *device, const struct probing *probing, struct reading *rise,
                       struct reading *inrush, struct err *err)
{
    struct scope *scope = (struct scope *)device;
    WITH_LOCK(&scope->scpi.lock);
    if (scope->armed != ARMED_FOR_RAIL ||
        scope->shot.voltage.channel != probing->wiring->voltage_probe)
        return fail(err, ERR_BENCH, "%s was not armed for this rail", name_of(scope));
    scope->measured = scope->measured || measure_edge(scope, probing, err);
    *rise = scope->rise;
    *inrush = scope->inrush;
    return scope->measured;
}

static bool scope_ripple(struct device *device, const struct probing *probing,
                         struct reading *ripple, struct err *err)
{
    struct scope *scope = (struct scope *)device;
    if (!check_probing(scope, probing, err))
        return false;
    WITH_LOCK(&scope->scpi.lock);
    g_autofree uint8_t *codes = g_malloc(MEMORY);
    double most = probing->most_ripple > 0 ? probing->most_ripple : USUAL_RIPPLE;
    for (int round = 0; round <= MOST_RERANGES; round++, most *= 5) {
        double scale = shot_scale_for(1.5 * most, DIVISIONS_HIGH, VOLTAGE_PROBE);
        struct shot shot = {
            .voltage = {probing->wiring->voltage_probe, VOLTAGE_PROBE, "AC", scale},
            .timebase = RIPPLE_TIMEBASE,
            .depth = MEMORY,
            .acquisition = "PEAK",
            .slope = "POS",
            .level = 4.5 * scale,
        };
        struct record record;
        if (!shot_set_up(scope, &shot, err))
            return false;
        clock_sleep(scope->scpi.clock, AC_SETTLING);
        if (!shot_force(scope, err) || !shot_fetch(scope, &shot.voltage, codes, &record, err))
            return false;
        if (!trace_clips(record.trace)) {
            *ripple = to_volts(scope, &shot.voltage, &record, trace_peak_to_peak(record.trace));
            return true;
        }
    }
    return fail(err, ERR_BENCH, "%s: the ripple leaves the screen at every scale", name_of(scope));
}

static const struct scope_ops scope_ops = {
    .arm = scope_arm,
    .edge = scope_edge,
    .ripple = scope_ripple,
    .record = ds1000z_light_record,
    .arm_swing = ds1000z_light_arm,
    .swing = ds1000z_light_swing,
};

const struct driver ds1000z_driver = {
    .name = "ds1000z",
    .validate = scope_validate,
    .open = scope_open,
    .close = scpi_close,
    .scope = &scope_ops,
};
