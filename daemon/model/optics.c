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
