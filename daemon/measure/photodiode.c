#include "measure/photodiode.h"

#include "measure/scope_parts.h"

#include <math.h>

enum {
    HELD_FRAMES = 30, /* before a level is recorded, besides the time that the scope takes */
    MOST_WIDENINGS = 2,
};

struct call {
    struct device *scope;
    int channel;
    struct swing swing;
    struct slow_record record;
};

static bool record(void *data, struct err *err)
{
    struct call *call = data;
    return call->scope->driver->scope->record(call->scope, call->channel, &call->record, err);
}

static bool arm_swing(void *data, struct err *err)
{
    struct call *call = data;
    return call->scope->driver->scope->arm_swing(call->scope, call->channel, call->swing, err);
}

static bool fetch_swing(void *data, struct err *err)
{
    struct call *call = data;
    return call->scope->driver->scope->swing(call->scope, &call->record, err);
}

static bool call_scope(struct scopes *scopes, bool (*body)(void *, struct err *), struct call *call,
                       struct err *err)
{
    struct pin input = scopes->roles->adapter->photodiode;
    if (!input.instrument)
        return fail(err, ERR_INPUT, "the slot has no photodiode");
    call->channel = input.number;
    scopes_forget(scopes, input.instrument);
    return scopes_call(scopes, input.instrument, &call->scope,
                       (struct errand){body, call, sizeof *call}, err);
}

static bool read_baseline(struct scopes *scopes, struct baseline *baseline, struct err *err)
{
    g_autofree struct call *call = g_new0(struct call, 1);
    if (!call_scope(scopes, record, call, err))
        return false;
    *baseline = baseline_of(&call->record);
    return true;
}

bool photodiode_read_dark(struct scopes *scopes, struct err *err)
{
    scopes->has_dark = read_baseline(scopes, &scopes->dark, err);
    return scopes->has_dark;
}

bool photodiode_read_flicker(struct scopes *scopes, double frame_seconds, struct flicker *flicker,
                             struct err *err)
{
    if (!scopes->has_dark)
        return fail(err, ERR_INPUT, "the photodiode has not been read on black");
    /* A panel flickers at half its frame rate, and the low-pass would make nothing of that. */
    if (frame_seconds > 0 && 0.5 / frame_seconds > FLICKER_BAND_HERTZ)
        return fail(err, ERR_INPUT, "a photodiode reads flicker at up to %.0f frames a second",
                    2 * FLICKER_BAND_HERTZ);
    g_autofree struct call *call = g_new0(struct call, 1);
    return call_scope(scopes, record, call, err) &&
           flicker_of(&scopes->dark, &call->record, flicker, err);
}

struct trial {
    struct scopes *scopes;
    struct stimulus stimulus;
    nanos hold;
};

static bool show(const struct trial *trial, enum pattern pattern, struct err *err)
{
    const struct stimulus *stimulus = &trial->stimulus;
    return stimulus->show(stimulus->context, pattern, err) &&
           stimulus->wait(stimulus->context, trial->hold, err);
}

/* From black to white, which it leaves on the panel. */
static bool find_swing(const struct trial *trial, struct swing *swing, struct err *err)
{
    struct baseline black;
    struct baseline white;
    if (!show(trial, PATTERN_BLACK, err) || !read_baseline(trial->scopes, &black, err) ||
        !show(trial, PATTERN_WHITE, err) || !read_baseline(trial->scopes, &white, err) ||
        !baseline_check_light(&black, &white, err))
        return false;
    *swing = (struct swing){fmin(black.low, white.low), fmax(black.high, white.high),
                            .rising = white.level.value > black.level.value};
    /* Otherwise either picture would trigger the scope by itself. */
    return fmax(black.high - black.low, white.high - white.low) <
               0.4 * (swing->high - swing->low) ||
           fail(err, ERR_LINK,
                "the light pulses; a response time needs a backlight on steady current, and no "
                "light from the room");
}

static bool record_swing(const struct trial *trial, enum pattern pattern, struct swing swing,
                         struct call *call, struct err *err)
{
    call->swing = swing;
    return call_scope(trial->scopes, arm_swing, call, err) && show(trial, pattern, err) &&
           call_scope(trial->scopes, fetch_swing, call, err) &&
           trial->stimulus.wait(trial->stimulus.context, SECOND, err);
}

bool photodiode_read_response(struct scopes *scopes, double frame_seconds, struct stimulus stimulus,
                              struct response *response, struct err *err)
{
    double hold = fmax(0.5, HELD_FRAMES * frame_seconds);
    const struct trial trial = {scopes, stimulus, (nanos)(hold * (double)SECOND)};
    g_autofree struct call *to_black = g_new0(struct call, 1);
    g_autofree struct call *to_white = g_new0(struct call, 1);
    struct swing swing;
    if (!find_swing(&trial, &swing, err))
        return false;
    for (int widenings = 0; widenings <= MOST_WIDENINGS; widenings++) {
        struct swing back = {swing.low, swing.high, !swing.rising};
        if (!record_swing(&trial, PATTERN_BLACK, back, to_black, err) ||
            !record_swing(&trial, PATTERN_WHITE, swing, to_white, err))
            return false;
        if (!to_black->record.clipped && !to_white->record.clipped)
            return stimulus.show(stimulus.context, PATTERN_BLACK, err) &&
                   response_of(&to_white->record, &to_black->record, response, err);
        /* An overshoot left the range. */
        double margin = (swing.high - swing.low) / 4;
        swing.low -= margin;
        swing.high += margin;
    }
    return fail(err, ERR_LINK, "the light overshoots every range that was tried");
}
