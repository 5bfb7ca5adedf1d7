/*
 * The probe keeps its settings over a power-off, and anybody may have changed them. So all that a
 * reading rests on is set before the first, and again after any failure or restart. It is not set
 * for each reading, which might wear out the probe's memory.
 */
#include "drivers/ca410.h"

#include "base/log.h"
#include "drivers/ca410_link.h"
#include "drivers/light_accuracy.h"
#include "ports/serial.h"

#include <math.h>

enum { USUAL_BAUD = 38400, LAST_CHANNEL = 99, CANDELAS = 1, XY_DISPLAY = 0 };
enum zero_state { NEVER_ZEROED, ZERO_ADVISED, ZEROED };
enum mode { MODE_UNKNOWN, MODE_COLOUR, MODE_FLICKER };

/* A stale zero that could not be renewed is left for this long. */
#define ZERO_RETRY (10 * MINUTE)
#define MOST_FLICKER 999.9
#define LEAST_SYNC_HERTZ 0.5
#define MOST_SYNC_HERTZ 240.0

static const int known_warnings =
    CA410_STALE_ZERO | CA410_BELOW_RANGE | CA410_NO_PERIOD | CA410_LOW_BATTERY;

struct ca410_profile {
    int baud, channel;
    double stale_zero;       /* the most that one shifts a reading, in cd/m2 */
    double flicker_from;     /* cd/m2 */
    struct accuracy flicker; /* in percent */
};

struct ca410 {
    struct device device;
    struct lock lock;
    struct ca410_link link;
    struct ca410_profile profile;
    struct light_accuracy accuracy;
    struct ca410_reply identity;

    bool set_up;
    enum mode mode;
    struct phrase sync; /* the command that set it */

    bool stale;        /* it has said so since it was zeroed */
    nanos zero_barred; /* a zero that still works is not renewed before then */
};

/* The arguments and results of one of `light_ops`. */
struct call {
    double frame_seconds;
    bool covered, needs_cover;
    struct light light;
    double flicker;
};

static double read_figure(struct node object, const char *key, enum unit unit)
{
    return node_positive(node_need(object, key), unit, 1);
}

static bool read_profile(const struct instrument *instrument, struct ca410_profile *profile,
                         struct err *err)
{
    struct reader reader = {.file = instrument->profile->file, .err = err};
    struct node commands = node_need(node_root(&reader, instrument->profile->json), "commands");
    node_keys(commands, "accuracy stale_zero flicker");
    light_accuracy_check(node_need(commands, "accuracy"));
    profile->stale_zero = read_figure(commands, "stale_zero", UNIT_LUMINANCE);
    struct node flicker = node_need(commands, "flicker");
    node_keys(flicker, "from gain offset");
    profile->flicker_from = read_figure(flicker, "from", UNIT_LUMINANCE);
    profile->flicker.gain = read_figure(flicker, "gain", UNIT_PERCENT) / 100;
    profile->flicker.offset = read_figure(flicker, "offset", UNIT_PERCENT);

    reader.file = "settings";
    struct node settings = node_root(&reader, instrument->settings);
    node_keys(settings, "baud channel");
    profile->baud = serial_read_baud(node_get(settings, "baud"), USUAL_BAUD);
    profile->channel = (int)node_int(node_get(settings, "channel"), 0, LAST_CHANNEL, 0);
    if (reader.failed)
        return false;
    return instrument->resource.kind == RESOURCE_SERIAL ||
           fail(err, ERR_INPUT,
                "resource: a CA-410 is on a serial port, such as ASRL/dev/ca410::INSTR");
}

static bool ca410_validate(const struct instrument *instrument, struct err *err)
{
    struct ca410_profile profile;
    return read_profile(instrument, &profile, err);
}

static bool set(struct ca410 *meter, const char *command, struct err *err)
{
    struct ca410_reply reply;
    return ca410_link_ask(&meter->link, command, CA410_DONE, CA410_QUERY_TIME, &reply, err);
}

static bool get(struct ca410 *meter, const char *query, int *state, struct err *err)
{
    struct ca410_reply reply;
    bool ok = ca410_link_ask(&meter->link, query, CA410_STATE, CA410_QUERY_TIME, &reply, err);
    *state = reply.state;
    return ok;
}

static bool get_zero_state(struct ca410 *meter, int *state, struct err *err)
{
    if (!get(meter, "STR,23", state, err))
        return false;
    meter->stale |= *state == ZERO_ADVISED;
    meter->set_up &= *state != NEVER_ZEROED; /* it may have restarted */
    return *state <= ZEROED || fail(err, ERR_TIMEOUT, "STR,23 gave %d, which is no state", *state);
}

/*
 * The probe closes its own shutter for it, so a cover is needed only if light gets past that. Even
 * then, a zero that still works is kept, and nobody is called to a long run. As a failed try might
 * lose that zero, none is made without a cause.
 */
static bool zero_if_due(struct ca410 *meter, struct call *call, struct err *err)
{
    int state = 0;
    if (!get_zero_state(meter, &state, err))
        return false;
    nanos now = clock_now(meter->link.clock);
    bool wanted = meter->stale && now >= meter->zero_barred;
    if (state != NEVER_ZEROED && !wanted)
        return true;

    struct ca410_reply reply;
    if (ca410_link_ask(&meter->link, "ZRC", CA410_DONE, CA410_MEASURE_TIME, &reply, err)) {
        meter->stale = false;
        return get_zero_state(meter, &state, err) &&
               (state != NEVER_ZEROED || fail(err, ERR_TIMEOUT, "it is not zeroed after ZRC"));
    }
    if (reply.form != CA410_REFUSAL || reply.code != CA410_LIGHT_LEAK || call->covered)
        return false;
    log_message(LOG_WARNING, "%s: %s", meter->device.instrument->name, err->text);
    meter->zero_barred = now + ZERO_RETRY;
    bool ok = get_zero_state(meter, &state, err);
    call->needs_cover = ok && state == NEVER_ZEROED;
    return ok;
}

/* Automatic speed is that of the maker's figures. */
static bool set_up(struct ca410 *meter, struct err *err)
{
    if (meter->set_up)
        return true;
    meter->mode = MODE_UNKNOWN;
    meter->sync = (struct phrase){0};
    meter->set_up = set(meter, "COM,1", err) && set(meter, "FSC,3", err) &&
                    set(meter, phrase("MCH,%d", meter->profile.channel).text, err) &&
                    set(meter, "LUS,1", err);
    return meter->set_up;
}

/* It integrates over whole frames if it can, and else for its universal time. */
static bool set_sync(struct ca410 *meter, double frame_seconds, struct err *err)
{
    double hertz = frame_seconds > 0 ? 1 / frame_seconds : 0;
    struct phrase sync = phrase("SCS,3");
    if (hertz >= LEAST_SYNC_HERTZ && hertz <= MOST_SYNC_HERTZ) {
        char number[G_ASCII_DTOSTR_BUF_SIZE];
        sync = phrase("SCS,4,%s", g_ascii_formatd(number, sizeof number, "%.2f", hertz));
    }
    bool same = g_str_equal(sync.text, meter->sync.text);
    meter->sync = sync;
    return same || set(meter, sync.text, err);
}

static bool set_mode(struct ca410 *meter, enum mode mode, struct err *err)
{
    static const char *const commands[][5] = {
        [MODE_COLOUR] = {"MMS,1", "MDS,0"},
        [MODE_FLICKER] = {"MMS,2", "FMS,0", "FCS,0,0", "MDS,6"},
    };
    for (const char *const *command = commands[mode]; *command && mode != meter->mode; command++)
        if (!set(meter, *command, err))
            return false;
    meter->mode = mode;
    return true;
}

static bool prove_unit(struct ca410 *meter, struct err *err)
{
    int unit = 0;
    if (!get(meter, "STR,6", &unit, err))
        return false;
    return unit == CANDELAS || fail(err, ERR_TIMEOUT, "its unit is not cd/m2: STR,6 gave %d", unit);
}

static bool measure(struct ca410 *meter, struct ca410_reply *reply, struct err *err)
{
    if (!ca410_link_ask(&meter->link, "MES,1", CA410_READING, CA410_MEASURE_TIME, reply, err))
        return false;
    meter->stale |= (reply->code & CA410_STALE_ZERO) != 0;
    return !(reply->code & ~known_warnings) ||
           fail(err, ERR_BENCH, "MES,1 gave %s, which voids the reading",
                ca410_code_text(reply).text);
}

static void allow_for_stale_zero(struct light *light, double shift)
{
    double share = fmin(shift / light->luminance.value, 1);
    light->luminance.uncertainty += shift;
    light->white_error += share;
    light->primary_error += share;
    light->scatter = fmin(light->scatter + share, 1);
}

static bool read_light(struct ca410 *meter, struct call *call, struct err *err)
{
    int state = 0;
    struct ca410_reply reply;
    if (!get_zero_state(meter, &state, err))
        return false;
    /* It may have restarted since the caller saw to that. With light in the way, this fails. */
    if (state == NEVER_ZEROED && !zero_if_due(meter, &(struct call){.covered = true}, err))
        return false;
    if (!set_up(meter, err) || !set_sync(meter, call->frame_seconds, err) ||
        !set_mode(meter, MODE_COLOUR, err) || !prove_unit(meter, err) ||
        !measure(meter, &reply, err))
        return false;

    bool below_range = reply.code & CA410_BELOW_RANGE;
    if (reply.display_mode != XY_DISPLAY)
        return fail(err, ERR_TIMEOUT, "MES,1 gave no x and y, but mode %d", reply.display_mode);
    if (isnan(reply.luminance) && !below_range)
        return fail(err, ERR_BENCH, "MES,1 gave %s and no luminance", ca410_code_text(&reply).text);
    if (reply.luminance < -meter->profile.stale_zero) {
        meter->stale = true;
        return fail(err, ERR_BENCH, "its zero is wrong: it reads %s",
                    units_format(reply.luminance, UNIT_LUMINANCE).text);
    }
    struct raw_light raw = {isnan(reply.luminance) ? 0 : reply.luminance, reply.x, reply.y,
                            below_range};
    call->light = light_accuracy_apply(&meter->accuracy, raw);
    if (meter->stale)
        allow_for_stale_zero(&call->light, meter->profile.stale_zero);
    return true;
}

/* The luminance comes first, as a dark panel must not pass for a steady one. */
static bool read_flicker(struct ca410 *meter, struct call *call, struct err *err)
{
    if (!read_light(meter, call, err))
        return false;
    if (call->light.luminance.value < meter->profile.flicker_from)
        return fail(err, ERR_LINK, "it sees %s, and needs %s to read flicker",
                    units_format(call->light.luminance.value, UNIT_LUMINANCE).text,
                    units_format(meter->profile.flicker_from, UNIT_LUMINANCE).text);
    if (call->light.unspecified)
        return fail(err, ERR_LINK,
                    "it reads no flicker, as the probe reports %s to be below its range",
                    units_format(call->light.luminance.value, UNIT_LUMINANCE).text);

    struct ca410_reply reply;
    if (!set_mode(meter, MODE_FLICKER, err))
        return false;
    if (!measure(meter, &reply, err)) {
        int refusal = reply.form == CA410_REFUSAL ? reply.code : 0;
        if (refusal == CA410_FLICKER_DARK)
            err->kind = ERR_LINK;
        call->flicker = MOST_FLICKER;
        return refusal == CA410_FLICKER_OVER;
    }
    call->flicker = reply.flicker;
    if (reply.code & CA410_BELOW_RANGE)
        return fail(err, ERR_LINK, "MES,1 gave %s for flicker", ca410_code_text(&reply).text);
    return reply.flicker >= 0 ||
           fail(err, ERR_BENCH, "MES,1 gave %s and no flicker", ca410_code_text(&reply).text);
}

/* Another probe has other errors, and is not the one that the result names. */
static bool prove_identity(struct ca410 *meter, struct err *err)
{
    struct ca410_reply now;
    if (!ca410_link_greet(&meter->link, &now, err))
        return false;
    return g_str_equal(now.identity, meter->identity.identity) ||
           fail(err, ERR_BENCH, "another probe has taken its place: %s", now.identity);
}

/* After a lapse it begins anew, once. */
static bool perform(struct device *device,
                    bool (*body)(struct ca410 *, struct call *, struct err *), struct call *call,
                    struct err *err)
{
    struct ca410 *meter = (struct ca410 *)device;
    WITH_LOCK(&meter->lock);
    for (int tries = 0; tries < 2; tries++) {
        if (prove_identity(meter, err) && body(meter, call, err))
            return true;
        meter->set_up = meter->link.remote = false;
        meter->link.input.size = 0;
        if (err->kind != ERR_TIMEOUT && err->kind != ERR_GONE)
            break;
    }
    return false;
}

static bool ca410_zero(struct device *meter, bool covered, bool *needs_cover, struct err *err)
{
    struct call call = {.covered = covered};
    bool ok = perform(meter, zero_if_due, &call, err);
    *needs_cover = call.needs_cover;
    return ok;
}

static bool ca410_read(struct device *meter, double frame_seconds, struct light *light,
                       struct err *err)
{
    struct call call = {frame_seconds};
    if (!perform(meter, read_light, &call, err))
        return false;
    *light = call.light;
    return true;
}

static bool ca410_flicker(struct device *device, double frame_seconds, struct flicker *flicker,
                          struct err *err)
{
    const struct ca410 *meter = (struct ca410 *)device;
    struct call call = {frame_seconds};
    if (!perform(device, read_flicker, &call, err))
        return false;
    *flicker = (struct flicker){
        .percent = {call.flicker, accuracy_at(meter->profile.flicker, call.flicker)},
        .jeita = {NAN, NAN},
        .formula = "contrast method (FMA): (max - min) / ((max + min) / 2)",
    };
    return true;
}

static void ca410_close(struct device *device)
{
    struct ca410 *meter = (struct ca410 *)device;
    ca410_link_close(&meter->link);
    lock_finish(&meter->lock);
    g_free(meter);
}

static bool identify(struct ca410 *meter, struct err *err)
{
    struct device *device = &meter->device;
    const char *identity = meter->identity.identity;
    if (!ca410_link_greet(&meter->link, &meter->identity, err))
        return false;
    int channel = meter->profile.channel;
    g_snprintf(device->identity, sizeof device->identity, "Konica Minolta,%s%s", identity,
               channel ? phrase(",channel %d", channel).text : "");
    if (!g_str_has_prefix(identity, "CA-410,"))
        return fail(err, ERR_BENCH, "it is no CA-410: IDO,0,1 gives '%s'", identity);
    return light_accuracy_find(device->instrument->profile, meter->identity.probe, &meter->accuracy,
                               err);
}

static struct device *ca410_open(const struct attachment *attachment, struct err *err)
{
    struct ca410 *meter = g_new0(struct ca410, 1);
    meter->device.driver = &ca410_driver;
    meter->device.instrument = attachment->instrument;
    meter->link.device = &meter->device;
    lock_init(&meter->lock, attachment->clock);
    if (read_profile(attachment->instrument, &meter->profile, err) &&
        ca410_link_open(&meter->link, attachment, meter->profile.baud, err) && identify(meter, err))
        return &meter->device;
    if (meter->link.port && err->kind == ERR_GONE) /* its port was there */
        err->kind = ERR_TIMEOUT;
    ca410_close(&meter->device);
    return NULL;
}

static const struct light_ops ca410_ops = {ca410_zero, ca410_read, ca410_flicker};

const struct driver ca410_driver = {
    .name = "ca410",
    .validate = ca410_validate,
    .open = ca410_open,
    .close = ca410_close,
    .light = &ca410_ops,
};
