#include "model/optics.h"

#include "base/suggest.h"

const char *light_quantity_name(enum light_quantity quantity)
{
    static const char *const names[] = {
        "luminance", "contrast",           "uniformity", "x",       "y",
        "gamut",     "colour-temperature", "crosstalk",  "flicker", "response-time"};
    return names[quantity];
}

light_set optics_named(const struct optics *optics, const char *word)
{
    int quantity = word_index(word, LIGHT_QUANTITY_WORDS);
    bool all = word_index(word, OPTICAL_STATE) == 0;
    if (all && optics->given_count)
        return optics_given(optics);
    light_set set = 0;
    foreach_light_limit(limit, optics, ~(light_set)0)
        if (all || (int)limit->quantity == quantity)
            set |= light_set_of(optics, limit);
    return set;
}

const char *light_subject(enum pattern pattern)
{
    return pattern == PATTERN_FLICKER ? "stripes" : pattern_name(pattern);
}

const struct light_limit *optics_first(const struct optics *optics, const char *quantity)
{
    return &optics->limits[__builtin_ctzll(optics_named(optics, quantity))];
}

pattern_set light_limit_pictures(const struct light_limit *limit)
{
    switch (limit->quantity) {
    case LIGHT_CONTRAST:
        return 1U << PATTERN_WHITE | 1U << PATTERN_BLACK;
    case LIGHT_GAMUT:
        return 1U << PATTERN_RED | 1U << PATTERN_GREEN | 1U << PATTERN_BLUE;
    case LIGHT_CROSSTALK:
        return 1U << PATTERN_GRAY | 1U << PATTERN_CROSSTALK;
    case LIGHT_FLICKER:
    case LIGHT_RESPONSE:
        return 0;
    default:
        return 1U << limit->pattern;
    }
}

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
