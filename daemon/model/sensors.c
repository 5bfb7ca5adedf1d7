#include "model/sensors.h"

enum sensor light_limit_sensor(const struct light_limit *limit, const struct adapter *adapter)
{
    const struct instrument *meter = adapter ? adapter->light_meter : NULL;
    enum sensor photodiode =
        adapter && adapter->photodiode.instrument ? SENSOR_PHOTODIODE : SENSOR_NONE;
    if (limit->quantity == LIGHT_RESPONSE)
        return photodiode && adapter->pixel_clock ? photodiode : SENSOR_NONE;
    if (limit->quantity == LIGHT_FLICKER)
        return meter && meter->profile->reads_flicker && !adapter->frame_memory ? SENSOR_METER
                                                                                : photodiode;
    return meter ? SENSOR_METER : SENSOR_NONE;
}

const char *light_limit_needs(const struct light_limit *limit)
{
    if (limit->quantity == LIGHT_RESPONSE)
        return "a photodiode, and video from the FPGA";
    return limit->quantity == LIGHT_FLICKER
               ? "a photodiode; or, with video, a light meter that reads flicker"
               : "a light meter";
}
