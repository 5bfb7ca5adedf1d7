/* Places on the glass, and the light that is read there. */
#pragma once

#include "base/units.h"

#include <math.h>

/* As shares of the active area's width and height, from its top left corner. */
struct spot {
    double across, down;
};

#define CENTRE_SPOT ((struct spot){0.5, 0.5})

static inline bool spot_equal(struct spot a, struct spot b)
{
    return a.across == b.across && a.down == b.down;
}

/* How far it is from the crosstalk pattern's box, on a glass of this size; 0 inside. */
static inline double spot_beside_box(struct spot spot, double width, double height)
{
    return hypot(fmax(fabs(spot.across - 0.5) - 0.25, 0) * width,
                 fmax(fabs(spot.down - 0.5) - 0.25, 0) * height);
}

enum sensor { SENSOR_NONE, SENSOR_METER, SENSOR_PHOTODIODE };

/* What the operator has put on the glass, and where. */
struct placement {
    enum sensor sensor;
    struct spot spot;
};

static inline bool placement_equal(struct placement a, struct placement b)
{
    return a.sensor == b.sensor && spot_equal(a.spot, b.spot);
}

/* One reading of a light meter. */
struct light {
    /* In cd/m2. If it is `unspecified`, its uncertainty reaches up to where the meter's begins. */
    struct reading luminance;
    double x, y; /* CIE 1931; NAN if it is too dark to tell */
    /* The most that each of those can be off: near white, and on a saturated colour. */
    double white_error, primary_error;
    /* The share of the luminance by which two readings of like light can be off from each other. */
    double scatter;
    bool unspecified; /* the maker promises nothing of this reading; the errors of x and y are void
                       */
    double aperture;  /* the diameter that the probe takes in, in metres; NAN if it is not known */
};

/* By the contrast method: (max - min) / mean of the two, in percent. */
struct flicker {
    struct reading percent;
    struct reading jeita; /* in dB; its value is NAN if the instrument does not give it */
    const char *formula;  /* static; names the formulas, for the result */
};
