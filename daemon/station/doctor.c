#include "station/doctor.h"

#include "base/errands.h"
#include "slot/command_link.h"
#include "slot/failsafe.h"
#include "station/supply_trial.h"
#include "station/vacancy.h"

#include <math.h>
#include <string.h>

#define TRIAL "steps and times"

/* Gives the check, which the list owns. */
static json_t *add(struct examination *exam, const struct instrument *instrument, const char *check,
                   bool ok, const char *detail)
{
    json_t *entry = json_pack("{ss ss sb sb ss}", "instrument", instrument->name, "check", check,
                              "ok", ok, "skipped", false, "detail", detail);
    exam->failed |= !ok;
    json_array_append_new(exam->checks, entry);
    return entry;
}

static void skip(struct examination *exam, const struct instrument *instrument, const char *check,
                 const char *reason)
{
    json_object_set_new(add(exam, instrument, check, true, reason), "skipped", json_true());
}

struct figure {
    const char *check;
    const char *key; /* in the profile */
    enum unit unit;
    double assumed, measured;
    bool wrong;
    double advised;
};

static void add_figure(struct examination *exam, const struct instrument *supply,
                       struct figure figure)
{
    g_autoptr(GString) detail = g_string_new(NULL);
    g_string_printf(detail, "%s; its profile says %s",
                    units_format(figure.measured, figure.unit).text,
                    units_format(figure.assumed, figure.unit).text);
    if (figure.wrong)
        g_string_append_printf(detail, ": set %s to %s in a copy of %s.json", figure.key,
                               units_format(figure.advised, figure.unit).text, supply->model);
    bool unsettled = !figure.wrong && figure.measured > figure.assumed;
    if (unsettled)
        g_string_append(detail, ", and it answers too slowly to show whether that holds");
    json_t *entry = add(exam, supply, figure.check, !figure.wrong, detail->str);
    json_object_update_new(entry, json_pack("{sb sf sf ss}", "skipped", unsettled, "measured",
                                            figure.measured, "assumed", figure.assumed, "unit",
                                            units_symbol(figure.unit)));
}

static struct figure step_figure(const char *check, const char *key, enum unit unit, double assumed,
                                 double measured)
{
    return (struct figure){check, key, unit, assumed, measured, measured > assumed, measured};
}

/* It is wrong only if a reading that began after the assumed time still showed what was before. */
static struct figure time_figure(const char *check, const char *key, nanos assumed,
                                 struct bracket time)
{
    double most = ceil(to_seconds(time.most) * 1000) / 1000;
    double with_margin = ceil(most * 1.25 * 10) / 10;
    return (struct figure){
        check, key, UNIT_SECOND, to_seconds(assumed), most, time.least > assumed, with_margin};
}

/* The first that feeds a rail; 0 if none does. Any other may feed something else. */
static int wired_channel(const struct fixture *fixture, const struct instrument *supply)
{
    for (const struct slot *slot = fixture->slots; slot < fixture->slots + fixture->slot_count;
         slot++)
        for (int i = 0; i < slot->adapter_count; i++)
            for (int rail = 0; rail < slot->adapters[i].rail_count; rail++)
                if (slot->adapters[i].rails[rail].supply == supply)
                    return slot->adapters[i].rails[rail].channel;
    return 0;
}

static bool try_supply(struct examination *exam, struct device *supply, int channel)
{
    const struct instrument *it = supply->instrument;
    const struct profile *profile = it->profile;
    struct supply_figures found;
    struct err err;
    if (!supply_trial(supply, channel, instruments_clock(exam->instruments), exam->stop, &found,
                      &err)) {
        add(exam, it, TRIAL, false, err.text);
        return false;
    }
    const struct figure figures[] = {
        step_figure("voltage step", "commands.voltage.step", UNIT_VOLT, profile->volts_step,
                    found.volts_step),
        step_figure("current step", "commands.current.step", UNIT_AMPERE, profile->amps_step,
                    found.amps_step),
        time_figure("switch time", "switch_time", profile->switch_time, found.switch_time),
        time_figure("read-back lag", "read_lag", profile->read_lag, found.read_lag),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(figures); i++)
        add_figure(exam, it, figures[i]);
    return true;
}

/* Something may be in a slot after all, so nothing more is driven. */
static void hold_back(struct examination *exam)
{
    exam->held_back = "a slot may not be empty";
}

static void examine_outputs(struct examination *exam, struct device *supply)
{
    for (int channel = 1; channel <= supply->instrument->profile->channel_count; channel++) {
        bool on = false;
        struct err err;
        bool off = supply->driver->supply->is_on(supply, channel, &on, &err) && !on;
        if (on)
            err_set(&err, ERR_BENCH, "it is on; run 'panelbench off'");
        add(exam, supply->instrument, phrase("output %d off", channel).text, off,
            off ? "off" : err.text);
        if (!off && exam->empty)
            hold_back(exam);
    }
}

static void examine_meter(struct examination *exam, struct device *meter)
{
    const struct meter_ops *ops = meter->driver->meter;
    struct reading amps;
    double ohms = 0;
    struct err err;
    if (!ops->prepare(meter, 0.1, &err) || !ops->amps(meter, false, &amps, &ohms, &err)) {
        add(exam, meter->instrument, "no current", false, err.text);
        return;
    }
    g_autofree char *detail = g_strdup_printf("%s %s", units_format_reading(amps, UNIT_AMPERE).text,
                                              units_format_uncertainty(amps, UNIT_AMPERE).text);
    bool none = ABS(amps.value) <= 2 * amps.uncertainty;
    add(exam, meter->instrument, "no current", none, detail);
    if (!none && exam->empty)
        hold_back(exam);
}

/* The bridge answers only out of reset, where it drives the lanes. It is left in reset. */
static bool probe_bridge(struct examination *exam, struct device *bridge, struct err *err)
{
    struct pin reset = bridge->instrument->reset;
    struct device *pins = instruments_open(exam->instruments, reset.instrument, err);
    if (!pins)
        return false;
    const struct pin_ops *ops = pins->driver->pins;
    pin_set mask = (pin_set)1 << reset.number;
    bool ok =
        (!pins->driver->deadman || deadman_play_out(pins, err)) && ops->write(pins, mask, 0, err);
    clock_sleep(instruments_clock(exam->instruments), BRIDGE_RESET_TIME);
    ok = ok && ops->write(pins, mask, mask, err) && bridge->driver->bridge->probe(bridge, err);
    struct err later;
    ok &= ops->write(pins, mask, 0, ok ? err : &later);
    instruments_release(exam->instruments, pins);
    return ok;
}

static void examine_chamber(struct examination *exam, struct device *chamber)
{
    struct reading temperature;
    struct reading humidity;
    struct err err;
    bool ok = chamber->driver->chamber->read(chamber, &temperature, &humidity, &err);
    add(exam, chamber->instrument, "temperature", ok,
        ok ? units_format(temperature.value, UNIT_CELSIUS).text : err.text);
}

struct light_trial {
    struct device *meter;
    bool needs_cover;
    struct light light;
};

static bool try_light_meter(void *data, struct err *err)
{
    struct light_trial *trial = data;
    const struct light_ops *ops = trial->meter->driver->light;
    return ops->zero(trial->meter, false, &trial->needs_cover, err) &&
           (trial->needs_cover || ops->read(trial->meter, 0, &trial->light, err));
}

static bool is_stopped(void *examination)
{
    return *((struct examination *)examination)->stop;
}

/* Any light will do, or none. Zeroing takes seconds, which a stop does not wait for. */
static void examine_light_meter(struct examination *exam, struct device *meter)
{
    struct light_trial trial = {meter};
    struct errand errand = {try_light_meter, &trial, sizeof trial, &meter->called_off};
    struct errands *errands = errands_new(instruments_clock(exam->instruments));
    struct err err;
    errands_heed(errands, is_stopped, exam);
    bool ok = errands_run(errands, errand, &err);
    errands_free(errands);

    struct reading luminance = trial.light.luminance;
    if (!ok)
        add(exam, meter->instrument, "luminance", false, err.text);
    else if (trial.needs_cover)
        skip(exam, meter->instrument, "luminance", "it must first be zeroed under a cover");
    else if (trial.light.unspecified)
        add(exam, meter->instrument, "luminance", true, "dark, or below its range");
    else
        add(exam, meter->instrument, "luminance", true,
            phrase("%s %s", units_format_reading(luminance, UNIT_LUMINANCE).text,
                   units_format_uncertainty(luminance, UNIT_LUMINANCE).text)
                .text);
}

/* What no panel can feel. */
static void look_at(struct examination *exam, struct device *device)
{
    if (!device->driver->bridge)
        add(exam, device->instrument, "identity", true, device->identity);
    exam->is_virtual |= strstr(device->identity, VIRTUAL_MARK) != NULL;
    if (strstr(device->identity, FROM_PROFILE_MARK))
        skip(exam, device->instrument, "profile",
             "its emulator was made from it, and so proves nothing of it");
    if (device->driver->supply)
        examine_outputs(exam, device);
    if (device->driver->meter)
        examine_meter(exam, device);
    if (device->driver->chamber)
        examine_chamber(exam, device);
    if (device->driver->light)
        examine_light_meter(exam, device);
}

static bool may_drive(struct examination *exam, const struct device *device, const char *check)
{
    if (!exam->held_back && *exam->stop) {
        add(exam, device->instrument, check, false, "stopped");
        exam->held_back = "stopped";
    } else if (exam->held_back) {
        skip(exam, device->instrument, check, exam->held_back);
    }
    return !exam->held_back;
}

static void examine_supply(struct examination *exam, struct device *supply)
{
    int channel = wired_channel(exam->fixture, supply->instrument);
    if (!channel)
        skip(exam, supply->instrument, TRIAL, "no adapter names one of its channels");
    else if (may_drive(exam, supply, TRIAL) && !try_supply(exam, supply, channel))
        hold_back(exam);
}

static void examine_bridge(struct examination *exam, struct device *bridge)
{
    struct err err;
    if (!may_drive(exam, bridge, "identity"))
        return;
    bool known = probe_bridge(exam, bridge, &err);
    add(exam, bridge->instrument, "identity", known, known ? bridge->identity : err.text);
}

static void skip_absent(struct examination *exam, const struct instrument *meter,
                        const struct err *cause)
{
    g_autofree char *reason = g_strdup_printf(
        "it is optional, and not plugged in; no light can be measured without it (%s)",
        cause->text);
    skip(exam, meter, "identity", reason);
}

/* From the most harmless to the least, since each part may find that a slot is not empty. */
void doctor_examine(void *examination)
{
    struct examination *exam = examination;
    const struct fixture *fixture = exam->fixture;
    g_autofree struct device **devices = g_new0(struct device *, fixture->instrument_count);
    const struct instrument *witness = NULL;
    struct err err;
    exam->held_back = exam->empty ? NULL : "needs an empty slot";
    for (int i = 0; i < fixture->instrument_count; i++) {
        devices[i] = instruments_open(exam->instruments, &fixture->instruments[i], &err);
        if (devices[i])
            look_at(exam, devices[i]);
        else if (fixture->instruments[i].optional && err.kind == ERR_GONE)
            skip_absent(exam, &fixture->instruments[i], &err);
        else
            add(exam, &fixture->instruments[i], "identity", false, err.text);
    }
    if (exam->empty && !vacancy_check(fixture, exam->instruments, exam->folder, &witness, &err)) {
        add(exam, witness, "no panel", false, err.text);
        hold_back(exam);
    }
    for (int i = 0; i < fixture->instrument_count; i++)
        if (devices[i] && devices[i]->driver->supply)
            examine_supply(exam, devices[i]);
    for (int i = 0; i < fixture->instrument_count; i++)
        if (devices[i] && devices[i]->driver->bridge)
            examine_bridge(exam, devices[i]);
    for (int i = 0; i < fixture->instrument_count; i++)
        instruments_release(exam->instruments, devices[i]);
}
