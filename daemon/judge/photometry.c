#include "judge/photometry.h"

#include <lcms2.h>

/* Of the triangle (0.67, 0.33), (0.21, 0.71), (0.14, 0.08). */
#define NTSC_AREA 0.1582

struct work {
    const struct light_limit *limit;
    const GArray *sightings;
    struct photometry result;
};

/* The bounds within which a figure lies. */
struct bounds {
    double low, high;
};

#define NO_BOUNDS ((struct bounds){INFINITY, -INFINITY})

static void include(struct bounds *bounds, double value)
{
    *bounds = (struct bounds){fmin(bounds->low, value), fmax(bounds->high, value)};
}

static struct reading within(double value, struct bounds bounds)
{
    return (struct reading){value, fmax(value - bounds.low, bounds.high - value)};
}

static const struct sighting *sighting_at(const struct work *work, enum pattern pattern, int spot)
{
    for (guint i = 0; i < work->sightings->len; i++) {
        const struct sighting *it = &g_array_index(work->sightings, struct sighting, i);
        if (it->pattern == pattern && spot_equal(it->spot, work->limit->spots[spot]))
            return it;
    }
    g_assert_not_reached();
}

struct reading sighting_coordinate(const struct sighting *sighting, enum light_quantity which)
{
    const struct light *light = &sighting->light;
    bool neutral = sighting->pattern == PATTERN_WHITE || sighting->pattern == PATTERN_GRAY ||
                   sighting->pattern == PATTERN_BLACK;
    double value = which == LIGHT_X ? light->x : light->y;
    double error = neutral ? light->white_error : light->primary_error;
    return (struct reading){value, light->unspecified || isnan(value) ? NAN : error};
}

/* Over the limit's spots. A meter errs alike at all of them, so its error does not average out. */
static struct reading mean(struct work *work, enum pattern pattern, enum light_quantity which)
{
    struct reading sum = {0, 0};
    int count = work->limit->spot_count;
    for (int i = 0; i < count; i++) {
        const struct sighting *it = sighting_at(work, pattern, i);
        struct reading reading =
            which == LIGHT_LUMINANCE ? it->light.luminance : sighting_coordinate(it, which);
        if (isnan(reading.uncertainty))
            work->result.unspecified = it;
        sum.value += reading.value;
        sum.uncertainty += reading.uncertainty;
    }
    return (struct reading){sum.value / count, sum.uncertainty / count};
}

/* For a ratio of like readings, in which the meter's gain cancels. */
static struct reading relative(struct work *work, enum pattern pattern, int spot)
{
    const struct sighting *it = sighting_at(work, pattern, spot);
    double value = it->light.luminance.value;
    if (it->light.unspecified || value <= 0)
        work->result.unspecified = it;
    return (struct reading){value, it->light.scatter * value};
}

static struct reading ratio(struct reading over, struct reading under)
{
    double value = over.value / under.value;
    double highest = (over.value + over.uncertainty) / (under.value - under.uncertainty);
    return (struct reading){value, highest - value};
}

static struct reading in_percent(struct reading share)
{
    return (struct reading){100 * share.value, 100 * share.uncertainty};
}

static struct reading contrast(struct work *work)
{
    for (int i = 0; i < work->limit->spot_count; i++) {
        const struct sighting *black = sighting_at(work, PATTERN_BLACK, i);
        struct reading level = black->light.luminance;
        if (black->light.unspecified || level.value <= level.uncertainty)
            work->result.unspecified = black;
    }
    return ratio(mean(work, PATTERN_WHITE, LIGHT_LUMINANCE),
                 mean(work, PATTERN_BLACK, LIGHT_LUMINANCE));
}

static struct reading uniformity(struct work *work)
{
    struct reading darkest = {INFINITY, 0};
    struct reading brightest = {-INFINITY, 0};
    for (int i = 0; i < work->limit->spot_count; i++) {
        struct reading it = relative(work, work->limit->pattern, i);
        darkest = it.value < darkest.value ? it : darkest;
        brightest = it.value > brightest.value ? it : brightest;
    }
    work->result.too_alike =
        brightest.value - darkest.value <= brightest.uncertainty + darkest.uncertainty;
    return work->limit->unit == UNIT_PERCENT ? in_percent(ratio(darkest, brightest))
                                             : ratio(brightest, darkest);
}

static struct reading crosstalk(struct work *work)
{
    struct reading worst = {0, 0};
    for (int i = 0; i < work->limit->spot_count; i++) {
        struct reading it =
            ratio(relative(work, PATTERN_CROSSTALK, i), relative(work, PATTERN_GRAY, i));
        worst = (struct reading){fmax(worst.value, fabs(it.value - 1)),
                                 fmax(worst.uncertainty, it.uncertainty)};
    }
    return in_percent(worst);
}

/* A figure of some colours' x and y. It has its extremes at the corners of their errors. */
static struct reading of_colours(struct work *work, enum pattern first, int colours,
                                 double (*figure)(const cmsCIExyY *colours))
{
    struct reading x[3], y[3];
    cmsCIExyY at[3];
    for (int i = 0; i < colours; i++) {
        x[i] = mean(work, first + i, LIGHT_X);
        y[i] = mean(work, first + i, LIGHT_Y);
        at[i] = (cmsCIExyY){x[i].value, y[i].value, 1};
    }
    double value = figure(at);
    struct bounds bounds = NO_BOUNDS;
    for (int corner = 0; corner < 1 << 2 * colours; corner++) {
        for (int i = 0; i < colours; i++) {
            at[i].x = x[i].value + (corner >> 2 * i & 1 ? 1 : -1) * x[i].uncertainty;
            at[i].y = y[i].value + (corner >> 2 * i & 2 ? 1 : -1) * y[i].uncertainty;
        }
        double there = figure(at);
        if (isnan(there))
            return (struct reading){value, NAN};
        include(&bounds, there);
    }
    return within(value, bounds);
}

/* It is negative if two colours have changed places. */
static double gamut(const cmsCIExyY *rgb)
{
    double twice = (rgb[1].x - rgb[0].x) * (rgb[2].y - rgb[0].y) -
                   (rgb[2].x - rgb[0].x) * (rgb[1].y - rgb[0].y);
    return 100 * twice / 2 / NTSC_AREA;
}

static double temperature(const cmsCIExyY *white)
{
    double kelvin = NAN;
    return isfinite(white->x + white->y) && cmsTempFromWhitePoint(&kelvin, white) ? kelvin : NAN;
}

static struct reading figure_of(struct work *work)
{
    const struct light_limit *limit = work->limit;
    switch (limit->quantity) {
    case LIGHT_CONTRAST:
        return contrast(work);
    case LIGHT_UNIFORMITY:
        return uniformity(work);
    case LIGHT_GAMUT:
        return of_colours(work, PATTERN_RED, 3, gamut);
    case LIGHT_TEMPERATURE:
        return of_colours(work, limit->pattern, 1, temperature);
    case LIGHT_CROSSTALK:
        return crosstalk(work);
    default:
        return mean(work, limit->pattern, limit->quantity);
    }
}

static bool overhangs(const struct work *work, const struct optics *optics, int index)
{
    struct spot spot = work->limit->spots[index];
    enum pattern any = __builtin_ctz(light_limit_pictures(work->limit));
    double room = fmin(fmin(spot.across, 1 - spot.across) * optics->width,
                       fmin(spot.down, 1 - spot.down) * optics->height);
    if (work->limit->quantity == LIGHT_CROSSTALK)
        room = fmin(room, spot_beside_box(spot, optics->width, optics->height));
    return sighting_at(work, any, index)->light.aperture / 2 > room;
}

struct photometry photometry_of(const struct optics *optics, const struct light_limit *limit,
                                const GArray *sightings)
{
    struct work work = {limit, sightings};
    struct reading reading = figure_of(&work);
    work.result.reading = (struct reading){isfinite(reading.value) ? reading.value : NAN,
                                           work.result.unspecified ? NAN : reading.uncertainty};
    /* Less light leaves a colour and a contrast as they are. */
    bool by_level = limit->quantity == LIGHT_LUMINANCE || limit->quantity == LIGHT_UNIFORMITY ||
                    limit->quantity == LIGHT_CROSSTALK;
    for (int i = 0; i < limit->spot_count; i++) {
        work.result.overhangs |= by_level && overhangs(&work, optics, i);
        for (enum pattern pattern = 0; pattern < PATTERN_COUNT; pattern++)
            if (pattern_set_has(light_limit_pictures(limit), pattern))
                work.result.cold |= sighting_at(&work, pattern, i)->cold;
    }
    return work.result;
}
