#include "drivers/light_accuracy.h"

#include <math.h>

enum { MAX_NAMES = 16 };

static double read_colour_error(struct node node)
{
    double error = node_number(node, NAN);
    if (error <= 0 || error > 0.1)
        node_fail(node, "must be above 0 and at most 0.1");
    return error;
}

static double read_share(struct node node)
{
    double percent = node_positive(node, UNIT_PERCENT, 1);
    if (percent > 100)
        node_fail(node, "must be at most 100%%");
    return percent / 100;
}

static struct light_band read_band(struct node node)
{
    node_keys(node, "from gain offset scatter white primary");
    struct light_band band = {
        .from = node_positive(node_need(node, "from"), UNIT_LUMINANCE, 1),
        .luminance.gain = read_share(node_need(node, "gain")),
        .luminance.offset = node_positive(node_get(node, "offset"), UNIT_LUMINANCE, 0),
        .scatter = read_share(node_need(node, "scatter")),
        .white_error = read_colour_error(node_get(node, "white")),
        .primary_error = read_colour_error(node_get(node, "primary")),
    };
    if (!isnan(band.white_error) != !isnan(band.primary_error))
        node_fail(node, "needs both white and primary, or neither");
    return band;
}

static void read_entry(struct node node, struct light_accuracy *accuracy)
{
    node_keys(node, "names source aperture bands");
    struct node names = node_need(node, "names");
    for (size_t i = 0; i < MAX(node_count(names, MAX_NAMES), 1); i++)
        if (!json_is_array(names.json) || !*node_text(node_at(names, i), ""))
            node_fail(names, "must list what the instrument calls itself");
    node_text(node_need(node, "source"), "");
    accuracy->aperture = node_positive(node_get(node, "aperture"), UNIT_METRE, NAN);

    struct node bands = node_need(node, "bands");
    accuracy->band_count = (int)node_count(bands, LIGHT_MAX_BANDS);
    if (accuracy->band_count == 0)
        node_fail(bands, "needs at least one band");
    for (int i = 0; i < accuracy->band_count; i++) {
        accuracy->bands[i] = read_band(node_at(bands, i));
        if (i > 0 && accuracy->bands[i].from <= accuracy->bands[i - 1].from)
            node_fail(node_at(bands, i), "bands must go from dark to bright");
    }
}

void light_accuracy_check(struct node table)
{
    size_t count = node_count(table, LIGHT_MAX_ENTRIES);
    if (count == 0)
        node_fail(table, "needs at least one entry");
    for (size_t i = 0; i < count; i++)
        read_entry(node_at(table, i), &(struct light_accuracy){0});
}

static bool is_named(struct node entry, const char *name)
{
    struct node names = node_get(entry, "names");
    for (size_t i = 0; i < node_count(names, MAX_NAMES); i++)
        if (g_pattern_match_simple(node_text(node_at(names, i), ""), name))
            return true;
    return false;
}

bool light_accuracy_find(const struct profile *profile, const char *name,
                         struct light_accuracy *accuracy, struct err *err)
{
    struct reader reader = {.file = profile->file, .err = err};
    struct node commands = node_need(node_root(&reader, profile->json), "commands");
    struct node table = node_need(commands, "accuracy");
    for (size_t i = 0; i < node_count(table, LIGHT_MAX_ENTRIES); i++)
        if (is_named(node_at(table, i), name)) {
            read_entry(node_at(table, i), accuracy);
            return !reader.failed;
        }
    if (reader.failed)
        return false;
    return fail(err, ERR_BENCH,
                "the accuracy of a '%.60s' is not known; add it from its data sheet to "
                "commands.accuracy in a copy of %s",
                name, profile->file);
}

/* The lowest one also stands for all that is darker. */
static const struct light_band *band_of(const struct light_accuracy *accuracy, double luminance)
{
    const struct light_band *band = &accuracy->bands[accuracy->band_count - 1];
    while (band > accuracy->bands && luminance < band->from)
        band--;
    return band;
}

struct light light_accuracy_apply(const struct light_accuracy *accuracy, struct raw_light raw)
{
    double value = fmax(raw.luminance, 0);
    const struct light_band *band = band_of(accuracy, raw.below_range ? 0 : value);
    bool unspecified = raw.below_range || value < band->from;
    bool coloured = !unspecified && !isnan(band->white_error) && raw.x > 0 && raw.y > 0 &&
                    raw.x + raw.y <= 1 + band->primary_error;
    struct light light = {
        .luminance = {value, accuracy_at(band->luminance, value)},
        .x = coloured ? raw.x : NAN,
        .y = coloured ? raw.y : NAN,
        .white_error = band->white_error,
        .primary_error = band->primary_error,
        .scatter = band->scatter,
        .unspecified = unspecified,
        .aperture = accuracy->aperture,
    };
    if (unspecified) {
        /* Anything from darkness to the most that could still read as under the range. */
        double top = band->from + accuracy_at(band->luminance, band->from);
        light.luminance.uncertainty = fmax(top - value, value);
        light.scatter = 1;
    }
    return light;
}
