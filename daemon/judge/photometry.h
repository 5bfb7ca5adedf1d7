/* From a light meter's readings to the figures that a datasheet limits, with their uncertainty. */
#pragma once

#include "model/optics.h"

/* One picture at one spot. */
struct sighting {
    enum pattern pattern;
    struct spot spot;
    struct light light;
    bool cold; /* the panel had not warmed up */
};

struct photometry {
    struct reading reading; /* its value is NAN if there is none */
    /* The reading that leaves its error unknown, as the meter is not specified there; or NULL. */
    const struct sighting *unspecified;
    bool cold;      /* one of its readings is */
    bool overhangs; /* the probe takes in more than the glass, or a part of the crosstalk box */
    bool too_alike; /* the points of a uniformity read as if the probe had never moved */
};

/* `sightings` has each of the limit's pictures at each of its spots. */
struct photometry photometry_of(const struct optics *optics, const struct light_limit *limit,
                                const GArray *sightings);

/* Its x or y, with the error that suits its colour. That is NAN where the meter promises none. */
struct reading sighting_coordinate(const struct sighting *sighting, enum light_quantity which);
