/* Reads the rails. Where a datasheet lacks a figure, a cautious one is assumed and declared. */
#include "model/panel_reader_parts.h"

#include <math.h>

#define USUAL_TOLERANCE 0.05 /* of a supply's typical voltage */
#define USUAL_HEADROOM 1.1   /* of an absolute maximum over the operating range */
#define USUAL_CURRENT_LIMIT 0.1

static bool is_negative(struct range volts)
{
    return fmin(fmin(volts.min, volts.typ), volts.max) < 0;
}

static struct range whole_range(struct range given, double tolerance)
{
    struct range volts = given;
    /* With one end alone, the rail is run that far inside it. */
    if (isnan(volts.typ))
        volts.typ = isnan(given.min)   ? given.max - tolerance * fabs(given.max)
                    : isnan(given.max) ? given.min + tolerance * fabs(given.min)
                                       : (given.min + given.max) / 2;
    if (isnan(volts.min))
        volts.min = volts.typ - tolerance * fabs(volts.typ);
    if (isnan(volts.max))
        volts.max = volts.typ + tolerance * fabs(volts.typ);
    return volts;
}

static void read_volts(struct node node, struct rail *rail)
{
    struct range given = read_range(node, UNIT_VOLT);
    bool negative = is_negative(given);
    if (isnan(fmin(fmin(given.min, given.typ), given.max)))
        node_fail(node, "needs a voltage: 'min', 'typ' or 'max'");
    if (negative && fmax(given.typ, given.max) > 0)
        node_fail(node, "a rail is either positive or negative");

    struct node absolute = node_get(node, "absolute");
    node_keys(absolute, "min max");
    rail->absolute = read_range(absolute, UNIT_VOLT);
    rail->volts = whole_range(given, rail->constant_current ? LED_TOLERANCE : USUAL_TOLERANCE);
    if (isnan(given.min) && rail->absolute.min > rail->volts.min)
        rail->volts.min = fmin(rail->absolute.min, rail->volts.typ);
    if (isnan(given.max) && rail->absolute.max < rail->volts.max)
        rail->volts.max = fmax(rail->absolute.max, rail->volts.typ);
    if (rail->absolute.min > rail->volts.min || rail->absolute.max < rail->volts.max)
        node_fail(absolute, "must include the operating range");

    double *rating = negative ? &rail->absolute.min : &rail->absolute.max;
    rail->absolute_assumed = isnan(*rating) && !rail->constant_current;
    if (rail->absolute_assumed)
        *rating = USUAL_HEADROOM * (negative ? rail->volts.min : rail->volts.max);
}

static void read_drive(struct node node, struct rail *rail)
{
    struct node limit =
        node_get(node, rail->constant_current ? "constant_current" : "current_limit");
    rail->current_limit = node_quantity(limit, UNIT_AMPERE, NAN);
    if (rail->current_limit <= 0)
        node_fail(limit, "must be above zero");
    if (rail->constant_current && node_get(node, "current_limit").json)
        node_fail(node_get(node, "current_limit"), "cannot stand beside 'constant_current'");
    struct node most = node_get(node, "max_current");
    rail->most_current = node_quantity(most, UNIT_AMPERE, rail->current_limit);
    if (most.json && (!rail->constant_current || rail->most_current < rail->current_limit))
        node_fail(most, "needs a 'constant_current' that is not above it");
    /* Cold LEDs need more voltage than their limit at room temperature. */
    rail->compliance =
        read_size(node_get(node, "compliance"), UNIT_VOLT, fabs(rail->volts.max) * 1.15);
}

static void read_one_rail(struct node node, const struct panel *panel, struct rail *rail)
{
    rail->name = read_new_name(node, panel, panel_find_rail);
    node_keys(node, "min typ max absolute current_limit constant_current compliance max_current "
                    "reference not_above source assumed");
    rail->constant_current = node_get(node, "constant_current").json != NULL;
    read_volts(node, rail);
    read_drive(node, rail);
    rail->reference = node_bool(node_get(node, "reference"), false);
    if (rail->reference && rail->constant_current)
        node_fail(node_get(node, "reference"), "cannot stand beside 'constant_current'");
    rail->origin = read_origin(node);
}

void read_rails(struct node rails, struct panel *panel)
{
    int count = count_members(rails, PANEL_MAX_RAILS);
    if (count == 0)
        node_fail(rails, "needs at least one rail");
    for (; panel->rail_count < count; panel->rail_count++)
        read_one_rail(node_at(rails, panel->rail_count), panel, &panel->rails[panel->rail_count]);
    for (int i = 0; i < count; i++) {
        struct node other = node_get(node_at(rails, i), "not_above");
        panel->rails[i].not_above = other.json ? read_index(other, panel, panel_find_rail) : -1;
    }
}

/* Twice the most that the limits allow the rail, or three times the typical; or NAN. */
static double usual_current_limit(const struct panel *panel, int rail)
{
    double amps = NAN;
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        if (!rail_set_has(limit->rails, rail) || limit->quantity > QUANTITY_POWER ||
            panel->states[limit->state].standby)
            continue;
        double most = isnan(limit->range.max) ? 3 * limit->range.typ : 2 * limit->range.max;
        double volts = fabs(panel->rails[rail].volts.typ);
        amps = fmax(amps, limit->quantity == QUANTITY_POWER ? most / volts : most);
    }
    return amps > 0 && isfinite(amps) ? ceil(amps / 0.01 - 1e-9) * 0.01 : NAN;
}

static void list_if(GString *list, bool assumed, const char *key, double value, enum unit unit)
{
    if (assumed)
        g_string_append_printf(list, "%s '%s' %s", list->len ? "," : "", key,
                               units_format(value, unit).text);
}

void assume_rail_figures(struct node root, struct panel *panel)
{
    for (int i = 0; i < panel->rail_count; i++) {
        struct rail *rail = &panel->rails[i];
        struct node node = node_at(node_get(root, "rails"), i);
        bool unlimited = isnan(rail->current_limit);
        double amps = unlimited ? usual_current_limit(panel, i) : rail->current_limit;
        rail->limit_guessed = isnan(amps);
        rail->current_limit = rail->limit_guessed ? USUAL_CURRENT_LIMIT : amps;
        rail->most_current = fmax(rail->most_current, rail->current_limit);

        g_autoptr(GString) list = g_string_new(NULL);
        list_if(list, !node_get(node, "min").json, "min", rail->volts.min, UNIT_VOLT);
        list_if(list, !node_get(node, "typ").json, "typ", rail->volts.typ, UNIT_VOLT);
        list_if(list, !node_get(node, "max").json, "max", rail->volts.max, UNIT_VOLT);
        list_if(list, rail->absolute_assumed, "absolute",
                is_negative(rail->volts) ? rail->absolute.min : rail->absolute.max, UNIT_VOLT);
        list_if(list, unlimited, "current_limit", rail->current_limit, UNIT_AMPERE);
        if (list->len == 0)
            continue;
        if (!panel->assumptions)
            json_object_set_new(root.json, "assumptions", panel->assumptions = json_array());
        json_array_append_new(
            panel->assumptions,
            json_sprintf("The bench fills in what %s lacks:%s.", rail->name, list->str));
    }
}
