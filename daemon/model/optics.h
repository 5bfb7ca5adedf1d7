/* What a datasheet says of a panel's light: `optical` in panel.json, and the limits on light. */
#pragma once

#include "model/panel.h"

enum { OPTICS_MAX_GIVEN = 32, OPTICS_MAX_LIMITS = 48, LIMIT_MAX_SPOTS = 25 };

/* The `state` of all that is measured by these limits, and the word that `measure` takes. */
#define OPTICAL_STATE "optical"

enum light_quantity {
    LIGHT_LUMINANCE,
    LIGHT_CONTRAST,
    LIGHT_UNIFORMITY,
    LIGHT_X,
    LIGHT_Y,
    LIGHT_GAMUT,
    LIGHT_TEMPERATURE,
    LIGHT_CROSSTALK,
    LIGHT_FLICKER,
    LIGHT_RESPONSE,
};

#define LIGHT_QUANTITY_WORDS                                                                       \
    "luminance contrast uniformity x y gamut colour-temperature crosstalk flicker response-time"

enum transition { THERE_AND_BACK, TO_WHITE, TO_BLACK };

struct light_limit {
    enum light_quantity quantity;
    /* Its name, range, conditions and origin. It is on all rails, since any may dim the panel. */
    struct limit limit;
    enum unit unit;       /* a uniformity with none is the brightest over the darkest */
    enum pattern pattern; /* unless the quantity has pictures of its own */
    enum transition transition;
    struct spot spots[LIMIT_MAX_SPOTS];
    int spot_count;
};

struct optics {
    nanos warm_up;
    double cold_share;    /* of its luminance, that a good panel gives as it starts */
    double width, height; /* of the active area, in metres; NAN if not given */
    double aperture;      /* the diameter of the datasheet's measuring spot, likewise */
    struct origin origin;
    /* Those of the file come first. The rest have no bounds, and stand in for what it lacks. */
    struct light_limit limits[OPTICS_MAX_LIMITS];
    int given_count, count;
};

#define foreach_light_limit(it, optics, set)                                                       \
    for (const struct light_limit *(it) = (optics)->limits;                                        \
         (it) < (optics)->limits + (optics)->count; (it)++)                                        \
        if (!((set)&light_set_of(optics, it))) {                                                   \
        } else

static inline light_set light_set_of(const struct optics *optics, const struct light_limit *limit)
{
    return (light_set)1 << (limit - optics->limits);
}

static inline light_set optics_given(const struct optics *optics)
{
    return ((light_set)1 << optics->given_count) - 1;
}

const char *light_quantity_name(enum light_quantity quantity);
/* The `rail` of what is measured on this picture. */
const char *light_subject(enum pattern pattern);
/* What `measure` takes by this word, "optical" or a quantity; 0 for any other. */
light_set optics_named(const struct optics *optics, const char *word);

/* The first limit on this quantity, of which there always is one. */
const struct light_limit *optics_first(const struct optics *optics, const char *quantity);

/* The pictures that a light meter reads at each of its spots; none for flicker or response. */
pattern_set light_limit_pictures(const struct light_limit *limit);
