#include "measure/light_meter.h"

struct call {
    struct device *meter;
    double frame_seconds;
    bool covered, needs_cover;
    struct light light;
    struct flicker flicker;
};

static bool zero(void *data, struct err *err)
{
    struct call *call = data;
    return call->meter->driver->light->zero(call->meter, call->covered, &call->needs_cover, err);
}

static bool read_light(void *data, struct err *err)
{
    struct call *call = data;
    return call->meter->driver->light->read(call->meter, call->frame_seconds, &call->light, err);
}

static bool read_flicker(void *data, struct err *err)
{
    struct call *call = data;
    return call->meter->driver->light->flicker(call->meter, call->frame_seconds, &call->flicker,
                                               err);
}

static bool call_meter(struct roles *roles, bool (*body)(void *, struct err *), struct call *call,
                       struct err *err)
{
    call->meter = devices_open_one(roles->devices, roles->adapter->light_meter, err);
    if (!call->meter)
        return false;
    call->frame_seconds =
        panel_has_video(roles->panel) ? timing_frame_seconds(&roles->adapter->timing) : 0;
    struct errand errand = {body, call, sizeof *call, &call->meter->called_off};
    return errands_run(devices_errands(roles->devices), errand, err) ||
           instrument_failed(call->meter->instrument, err);
}

bool light_meter_zero(struct roles *roles, bool covered, bool *needs_cover, struct err *err)
{
    struct call call = {.covered = covered};
    bool done = call_meter(roles, zero, &call, err);
    *needs_cover = call.needs_cover;
    return done;
}

bool light_meter_read(struct roles *roles, struct light *light, struct err *err)
{
    struct call call = {0};
    bool done = call_meter(roles, read_light, &call, err);
    *light = call.light;
    return done;
}

bool light_meter_flicker(struct roles *roles, struct flicker *flicker, struct err *err)
{
    struct call call = {0};
    bool done = call_meter(roles, read_flicker, &call, err);
    *flicker = call.flicker;
    return done;
}
