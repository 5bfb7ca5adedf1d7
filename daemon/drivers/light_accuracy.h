/*
 * What a light meter's maker promises, by probe or meter and by luminance: `commands.accuracy` in
 * its profile. docs/light-meters.md describes the table.
 */
#pragma once

#include "model/light.h"
#include "model/profile.h"

enum { LIGHT_MAX_ENTRIES = 64, LIGHT_MAX_BANDS = 8 };

/* It reaches up to the next one. */
struct light_band {
    double from; /* cd/m2 */
    struct accuracy luminance;
    double scatter;
    double white_error, primary_error; /* NAN where no colour is promised */
};

struct light_accuracy {
    double aperture;                          /* in metres, or NAN */
    struct light_band bands[LIGHT_MAX_BANDS]; /* from dark to bright */
    int band_count;
};

/* For a driver's `validate`: reads every entry, and leaves any fault with the table's reader. */
void light_accuracy_check(struct node table);

/*
 * The first entry with `name` among its names, in which '*' stands for any text. With none it is
 * ERR_BENCH, and says how to add one.
 */
MUST_CHECK bool light_accuracy_find(const struct profile *profile, const char *name,
                                    struct light_accuracy *accuracy, struct err *err);

/* What a meter said. */
struct raw_light {
    double luminance; /* finite; one below zero counts as zero */
    double x, y;      /* NAN if it gave none */
    bool below_range; /* by its own word */
};

/* The reading, with all that the table says of it. Its uncertainty is always finite. */
struct light light_accuracy_apply(const struct light_accuracy *accuracy, struct raw_light raw);
