#include "slot/picture.h"

struct picture {
    struct devices *devices;
    const struct timing *timing;
    const struct instrument *source, *pixel_clock; /* or NULL */
    const struct instrument *bridge;               /* in place of those, or NULL */
    struct device *running_clock;                  /* or NULL */
    struct command_link *link;
    const struct panel *panel;
    const struct adapter *adapter;
};

struct picture *picture_new(struct devices *devices, struct command_link *link,
                            const struct panel *panel, const struct adapter *adapter)
{
    struct picture *picture = g_new(struct picture, 1);
    *picture = adapter_shows_own_colours(adapter)
                   ? (struct picture){devices, &adapter->timing, .bridge = adapter->bridge}
                   : (struct picture){devices, &adapter->timing, adapter->video_source,
                                      adapter->pixel_clock};
    picture->link = link;
    picture->panel = panel;
    picture->adapter = adapter;
    return picture;
}

static bool start_clock(struct picture *picture, struct err *err)
{
    struct device *clock = devices_get(picture->devices, picture->pixel_clock, err);
    picture->running_clock = clock;
    return (clock && clock->driver->pixel_clock->start(clock, picture->timing->clock, err)) ||
           instrument_failed(picture->pixel_clock, err);
}

bool picture_prepare(struct picture *picture, struct screen screen, struct err *err)
{
    if (!picture->source)
        return true;
    if (!start_clock(picture, err))
        return false;
    struct device *source = devices_get(picture->devices, picture->source, err);
    if (!source || !source->driver->video->configure(source, picture->timing, err))
        return instrument_failed(picture->source, err);
    return picture_show(picture, screen, err);
}

bool picture_show(struct picture *picture, struct screen screen, struct err *err)
{
    if (!picture->source)
        return true;
    struct device *source = devices_get(picture->devices, picture->source, err);
    return (source && source->driver->video->pattern(source, screen, err)) ||
           instrument_failed(picture->source, err);
}

bool picture_write(struct picture *picture, struct screen screen, struct memory_format format,
                   struct pacer pacer, struct err *err)
{
    return !picture->adapter->frame_writer ||
           frame_write(picture->link, picture->panel, picture->adapter, screen, format, pacer, err);
}

static bool choose_own_colours(struct picture *picture, struct err *err)
{
    struct device *bridge = devices_get(picture->devices, picture->bridge, err);
    return (bridge && bridge->driver->bridge->own_colours(bridge, picture->timing, err)) ||
           instrument_failed(picture->bridge, err);
}

bool picture_switch(struct picture *picture, bool on, struct err *err)
{
    if (picture->bridge && on)
        return choose_own_colours(picture, err);
    if (!picture->source)
        return true;
    struct device *source = devices_get(picture->devices, picture->source, err);
    return (source && source->driver->video->enable(source, on, err)) ||
           instrument_failed(picture->source, err);
}

bool picture_finish(struct picture *picture, struct err *err)
{
    struct device *clock = g_steal_pointer(&picture->running_clock);
    return !clock || clock->driver->pixel_clock->stop(clock, err) ||
           instrument_failed(picture->pixel_clock, err);
}
