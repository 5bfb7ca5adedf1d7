/* The pictures that `pattern` names. */
#pragma once

#include "base/err.h"
#include "base/phrase.h"
#include "model/light.h"

#include <stdint.h>

enum pattern {
    PATTERN_COLORBAR, /* white, yellow, cyan, green, magenta, red, blue, black */
    PATTERN_BLACK,
    PATTERN_WHITE,
    PATTERN_RED,
    PATTERN_GREEN,
    PATTERN_BLUE,
    PATTERN_GRAY,
    PATTERN_GRAYBAR,
    PATTERN_HRAMP,
    PATTERN_VRAMP,
    PATTERN_CHECKERBOARD,
    PATTERN_2H1V,
    PATTERN_FLICKER,
    PATTERN_CROSSTALK,
    PATTERN_BORDER,
    PATTERN_COUNT, /* of those above, which stand still */
    /* A bridge's own: full screens of red, green, blue, black and white, at its own pace. */
    PATTERN_CYCLE = PATTERN_COUNT,
    PATTERN_IMAGE, /* the user's own */
    PATTERN_MARK,  /* white, with a black line across and one down through a spot */
};

enum { USUAL_GRAY = 127 };

/* A picture of the user's, as large as the panel. */
struct image {
    const char *name; /* its file's */
    int width, height;
    const uint8_t *rgb; /* three bytes a pixel, by rows from the top */
};

/* What the panel is given to show. */
struct screen {
    enum pattern pattern;
    int gray;                  /* the level of PATTERN_GRAY, from 0 to 255 */
    const struct image *image; /* of PATTERN_IMAGE */
    struct spot mark;          /* of PATTERN_MARK */
};

static inline struct screen screen_of(enum pattern pattern)
{
    return (struct screen){pattern, pattern == PATTERN_GRAY ? USUAL_GRAY : 0,
                           .mark = pattern == PATTERN_MARK ? CENTRE_SPOT : (struct spot){0}};
}

bool screen_equal(struct screen a, struct screen b);
/* Whether it is what the pattern's name alone gives. */
bool screen_is(struct screen screen, enum pattern pattern);
/* As `pattern` takes it: "red", "gray 63", "image logo.png", "mark 25% 75%". */
struct phrase screen_text(struct screen screen);

/* Bit n stands for pattern n. */
typedef unsigned pattern_set;

#define STILL_PATTERNS ((1U << PATTERN_COUNT) - 1)

static inline bool pattern_set_has(pattern_set set, enum pattern pattern)
{
    return (set >> pattern) & 1;
}

/* The one of a set that follows `pattern`, round and round, less the image and the mark. */
enum pattern pattern_after(pattern_set set, enum pattern pattern);
/* "colorbar black white". The caller frees it. */
char *pattern_set_text(pattern_set set);

const char *pattern_name(enum pattern pattern);
/* Any letter case, and British spellings too. */
MUST_CHECK bool pattern_parse(const char *name, enum pattern *pattern, struct err *err);
