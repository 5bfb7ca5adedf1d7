/* Reads `optical`, and those entries of `limits` that are about light. */
#include "base/suggest.h"
#include "model/optics.h"
#include "model/panel_reader_parts.h"

/* The usual grids. The four lie beside the box of the crosstalk pattern. */
static void set_grid(struct light_limit *limit, int points)
{
    static const struct spot four[] = {{0.5, 0.125}, {0.125, 0.5}, {0.875, 0.5}, {0.5, 0.875}};
    static const struct spot five[] = {
        {0.5, 0.5}, {0.25, 0.25}, {0.75, 0.25}, {0.75, 0.75}, {0.25, 0.75}};
    static const double thirds[] = {1.0 / 6, 0.5, 5.0 / 6};
    limit->spot_count = points;
    for (int i = 0; i < points; i++)
        limit->spots[i] = points == 9   ? (struct spot){thirds[i % 3], thirds[i / 3]}
                          : points == 4 ? four[i]
                                        : five[i];
}

static double read_share(struct node node)
{
    double percent = node_quantity(node, UNIT_PERCENT, 50);
    if (percent <= 0 || percent >= 100)
        node_fail(node, "must be between 0 and 100 %%");
    return percent / 100;
}

static void read_spot(struct node pair, struct light_limit *limit)
{
    if (json_array_size(pair.json) != 2) {
        node_fail(pair, "must be how far across and down, as in [\"25%%\", \"75%%\"]");
        return;
    }
    struct spot spot = {read_share(node_at(pair, 0)), read_share(node_at(pair, 1))};
    for (int i = 0; i < limit->spot_count; i++)
        if (spot_equal(spot, limit->spots[i]))
            node_fail(pair, "is given twice");
    limit->spots[limit->spot_count++] = spot;
}

static void read_points(struct node node, struct light_limit *limit)
{
    if (json_is_array(node.json)) {
        limit->spot_count = 0;
        for (size_t i = 0; i < node_count(node, LIMIT_MAX_SPOTS); i++)
            read_spot(node_at(node, i), limit);
    } else if (node.json) {
        int points = (int)node_int(node, 1, 9, 1);
        if (points != 1 && points != 4 && points != 5 && points != 9)
            node_fail(node, "must be 1, 4, 5, 9, or a list of points");
        else
            set_grid(limit, points);
    }
    if (limit->spot_count < (limit->quantity == LIGHT_UNIFORMITY ? 2 : 1))
        node_fail(node, "too few for a %s", light_quantity_name(limit->quantity));
    if (limit->spot_count > 1 && !light_limit_pictures(limit))
        node_fail(node, "a %s is read at one point", light_quantity_name(limit->quantity));
    for (int i = 0; i < limit->spot_count && limit->quantity == LIGHT_CROSSTALK; i++)
        if (spot_beside_box(limit->spots[i], 1, 1) <= 0)
            node_fail(node, "must lie beside the box, which covers the middle half of each side");
}

static const char *subject_of(const struct light_limit *limit)
{
    static const char *const transitions[] = {"rise+fall", "black-to-white", "white-to-black"};
    switch (limit->quantity) {
    case LIGHT_CONTRAST:
        return "white/black";
    case LIGHT_GAMUT:
        return "RGB";
    case LIGHT_CROSSTALK:
        return "gray";
    case LIGHT_RESPONSE:
        return transitions[limit->transition];
    default:
        return light_subject(limit->pattern);
    }
}

static struct light_limit *add_limit(struct node root, struct panel *panel,
                                     enum light_quantity quantity, struct node when)
{
    static const enum unit units[] = {
        [LIGHT_LUMINANCE] = UNIT_LUMINANCE, [LIGHT_UNIFORMITY] = UNIT_PERCENT,
        [LIGHT_GAMUT] = UNIT_PERCENT,       [LIGHT_TEMPERATURE] = UNIT_KELVIN,
        [LIGHT_CROSSTALK] = UNIT_PERCENT,   [LIGHT_FLICKER] = UNIT_PERCENT,
        [LIGHT_RESPONSE] = UNIT_SECOND,
    };
    struct light_limit *light = &panel->optics->limits[panel->optics->count++];
    *light = (struct light_limit){
        .quantity = quantity,
        .limit = {.rails = (1U << panel->rail_count) - 1,
                  .line = -1,
                  .state = -1,
                  .quantity = QUANTITY_VOLTAGE,
                  .range = {NAN, NAN, NAN},
                  .max_drift = NAN},
        .unit = units[quantity],
        .pattern = quantity == LIGHT_FLICKER ? PATTERN_FLICKER : PATTERN_WHITE,
    };
    set_grid(light, quantity == LIGHT_UNIFORMITY ? 9 : quantity == LIGHT_CROSSTALK ? 4 : 1);
    when = when.json ? when : node_get(node_get(root, "optical"), "when");
    read_conditions(root, when, panel, &light->limit);
    if (light->limit.at_pattern >= 0 || !isnan(light->limit.at_rise))
        node_fail(when, "a limit on light takes no 'pattern' and no 'rise' among its conditions");
    return light;
}

/* Plain numbers, where a `tolerance` may stand for the bounds around `typ`. */
static struct range read_plain_range(struct node node)
{
    double typ = node_number(node_get(node, "typ"), NAN);
    double tolerance = node_number(node_get(node, "tolerance"), NAN);
    if (!isnan(tolerance) && (isnan(typ) || tolerance <= 0))
        node_fail(node_get(node, "tolerance"), "must be above zero, and needs a 'typ'");
    struct range range = {node_number(node_get(node, "min"), round((typ - tolerance) * 1e6) / 1e6),
                          typ,
                          node_number(node_get(node, "max"), round((typ + tolerance) * 1e6) / 1e6)};
    if (range.min > range.typ || range.typ > range.max || range.min > range.max)
        node_fail(node, "min, typ and max must rise in that order");
    return range;
}

static void read_bounds(struct node node, struct light_limit *light)
{
    struct range *range = &light->limit.range;
    bool is_ratio = json_is_number(node_get(node, "min").json) ||
                    json_is_number(node_get(node, "typ").json) ||
                    json_is_number(node_get(node, "max").json);
    if (light->quantity == LIGHT_UNIFORMITY && is_ratio)
        light->unit = UNIT_NONE;
    *range = light->unit ? read_range(node, light->unit) : read_plain_range(node);
    if (light->unit && node_get(node, "tolerance").json)
        node_fail(node_get(node, "tolerance"), "is for x and y; give 'min' and 'max'");
    if (range->min < 0 || range->max < 0)
        node_fail(node, "a %s cannot be negative", light_quantity_name(light->quantity));
    if ((light->quantity == LIGHT_X || light->quantity == LIGHT_Y) &&
        (range->min > 1 || range->typ > 1 || range->max > 1))
        node_fail(node, "a coordinate is from 0 to 1");
    /* The other way round, each would be a limit that every panel keeps. */
    bool upside_down = light->unit ? !isnan(range->max) : !isnan(range->min) || range->max <= 1;
    if (light->quantity == LIGHT_UNIFORMITY && upside_down)
        node_fail(node, "a uniformity is darkest over brightest, as in \"min\": \"80%%\"; or "
                        "brightest over darkest, as in \"max\": 1.3");
}

/* A second limit on one figure, over other points, needs a name of its own. */
static void set_name(const struct optics *optics, struct light_limit *light)
{
    g_strlcpy(light->limit.name, subject_of(light), sizeof light->limit.name);
    for (const struct light_limit *other = optics->limits; other < light; other++)
        if (other->quantity == light->quantity && other->spot_count != light->spot_count &&
            strcmp(other->limit.name, light->limit.name) == 0)
            g_snprintf(light->limit.name, sizeof light->limit.name, "%s (%d-point)",
                       subject_of(light), light->spot_count);
}

bool read_light_limit(struct node root, struct node node, struct panel *panel)
{
    const char *word = json_string_value(json_object_get(node.json, "quantity"));
    int quantity = word ? word_index(word, LIGHT_QUANTITY_WORDS) : -1;
    if (quantity < 0)
        return false;
    bool has_own_pictures = quantity == LIGHT_CONTRAST || quantity == LIGHT_GAMUT ||
                            quantity == LIGHT_CROSSTALK || quantity == LIGHT_RESPONSE;
    node_keys(node,
              phrase("quantity min typ max tolerance points when source assumed%s%s",
                     has_own_pictures ? "" : " pattern", quantity == LIGHT_RESPONSE ? " to" : "")
                  .text);
    if (panel->optics->count == OPTICS_MAX_GIVEN) {
        node_fail(node, "more than the limit of %d limits on light", OPTICS_MAX_GIVEN);
        return true;
    }
    if (!panel_has_picture(panel))
        node_fail(node, "a limit on light needs 'video', or 'link.size' for a frame memory");

    struct light_limit *light = add_limit(root, panel, quantity, node_get(node, "when"));
    panel->optics->given_count++;
    int pattern = read_pattern(node_get(node, "pattern"));
    if (pattern >= PATTERN_COUNT)
        node_fail(node_get(node, "pattern"), "must be a still picture");
    else if (pattern >= 0)
        light->pattern = pattern;
    light->transition = node_choice(node_get(node, "to"), "both white black", THERE_AND_BACK);
    light->limit.origin = read_origin(node);
    read_bounds(node, light);
    read_points(node_get(node, "points"), light);
    set_name(panel->optics, light);
    return true;
}

static void add_stand_ins(struct node root, struct panel *panel)
{
    unsigned given = 0;
    for (int i = 0; i < panel->optics->count; i++)
        given |= 1U << panel->optics->limits[i].quantity;
    for (int quantity = LIGHT_LUMINANCE; quantity <= LIGHT_RESPONSE; quantity++) {
        enum pattern last =
            quantity == LIGHT_X || quantity == LIGHT_Y ? PATTERN_BLUE : PATTERN_WHITE;
        for (enum pattern colour = PATTERN_WHITE; colour <= last && !(given >> quantity & 1);
             colour++) {
            struct light_limit *light = add_limit(root, panel, quantity, node_get(root, "when"));
            light->pattern = colour == PATTERN_WHITE ? light->pattern : colour;
            set_name(panel->optics, light);
        }
    }
}

void read_optical(struct node root, struct panel *panel)
{
    struct optics *optics = panel->optics;
    struct node node = node_get(root, "optical");
    struct node size = node_get(node, "size");
    node_keys(node, "warm_up at_start size spot when source assumed");
    optics->warm_up = node_time(node_get(node, "warm_up"), 0);
    optics->cold_share = read_size(node_get(node, "at_start"), UNIT_PERCENT, 100) / 100;
    if (optics->cold_share <= 0 || optics->cold_share > 1)
        node_fail(node_get(node, "at_start"), "must be above 0, and at most 100 %%");
    optics->aperture = read_size(node_get(node, "spot"), UNIT_METRE, NAN);
    optics->width = optics->height = NAN;
    if (json_array_size(size.json) == 2) {
        optics->width = read_size(node_at(size, 0), UNIT_METRE, NAN);
        optics->height = read_size(node_at(size, 1), UNIT_METRE, NAN);
    } else if (size.json) {
        node_fail(size, "must be the width and the height, as in [\"62mm\", \"111mm\"]");
    }
    if (node.json)
        optics->origin = read_origin(node);
    if (!root.reader->failed)
        add_stand_ins(root, panel);
}
