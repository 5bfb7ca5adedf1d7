/* The white's luminance at each spot, on a drawing of the glass and in a table. */
#include "report/html_parts.h"

#include <math.h>
#include <string.h>

enum { MOST_WIDTH = 440, MOST_HEIGHT = 380, RADIUS = 30 };

struct glass {
    FILE *out;
    LIST_OF(const struct spot_record *) spots;
    const struct spot_record *darkest, *brightest;
    double width, height; /* as drawn */
};

static void gather_spots(struct glass *glass, const struct light_record *light)
{
    foreach_of(spot, light->spots) {
        double luminance = spot->luminance.value;
        if (strcmp(spot->pattern, "white") != 0 ||
            !isfinite(luminance + spot->spot.across + spot->spot.down))
            continue;
        list_append(glass->spots, spot);
        if (!glass->darkest || luminance < glass->darkest->luminance.value)
            glass->darkest = spot;
        if (!glass->brightest || luminance > glass->brightest->luminance.value)
            glass->brightest = spot;
    }
}

/* NAN on a panel that gives no light. */
static double share_of(const struct glass *glass, const struct spot_record *spot)
{
    double most = glass->brightest->luminance.value;
    return most > 0 ? spot->luminance.value / most : NAN;
}

static struct phrase share_text(const struct glass *glass, const struct spot_record *spot)
{
    double share = share_of(glass, spot);
    return isnan(share) ? phrase("–") : phrase("%.1f %%", 100 * share);
}

/* All to the same digit. */
static struct phrase luminance_text(const struct glass *glass, double value, enum unit unit)
{
    return units_format_reading((struct reading){value, glass->darkest->luminance.uncertainty},
                                unit);
}

static const char *rank_of(const struct glass *glass, const struct spot_record *spot)
{
    if (glass->darkest == glass->brightest)
        return "";
    return spot == glass->darkest ? "darkest" : spot == glass->brightest ? "brightest" : "";
}

/* By which the discs shrink so that none covers another. */
static double disc_scale(const struct glass *glass)
{
    double nearest = 2 * RADIUS + 4;
    foreach_of(a, glass->spots)
        for (const struct spot_record **b = glass->spots.items; b < a; b++)
            nearest = fmin(nearest, hypot(((*a)->spot.across - (*b)->spot.across) * glass->width,
                                          ((*a)->spot.down - (*b)->spot.down) * glass->height));
    return fmax(nearest / (2 * RADIUS + 4), 0.2);
}

/* The shade has one scale in all reports, and ends at 60 %, where the text is still clear. */
static void draw_spot(const struct glass *glass, const struct spot_record *spot, double scale)
{
    const char *rank = rank_of(glass, spot);
    double lightness = 100 - 90 * (1 - fmax(share_of(glass, spot), 0.6));
    int top = *rank ? -8 : -2;
    markup(
        glass->out,
        "<g class=\"spot %s\" transform=\"translate(%.1f %.1f) scale(%.2f)\">"
        "<circle r=\"%d\" fill=\"hsl(215,16%%,%.0f%%)\"/><text y=\"%d\" class=\"level\">%s</text>"
        "<text y=\"%d\">%s</text><text y=\"%d\" class=\"narrow\">%s</text></g>\n",
        rank, spot->spot.across * glass->width, spot->spot.down * glass->height, scale, RADIUS,
        lightness, top, luminance_text(glass, spot->luminance.value, UNIT_NONE).text, top + 14,
        share_text(glass, spot).text, top + 25, rank);
}

static void draw_glass(const struct glass *glass, const struct light_record *light)
{
    markup(glass->out,
           "<figure>\n<figcaption>White, in cd/m² <small>%lld × %lld pixels</small></figcaption>\n"
           "<svg width=\"%.0f\" height=\"%.0f\" role=\"img\" aria-label=\"uniformity map\">\n"
           "<rect class=\"glass\" width=\"%.0f\" height=\"%.0f\"/>\n",
           (long long)light->width, (long long)light->height, glass->width, glass->height,
           glass->width, glass->height);
    double scale = disc_scale(glass);
    foreach_of(spot, glass->spots)
        draw_spot(glass, *spot, scale);
    fputs("</svg>\n</figure>\n", glass->out);
}

static struct phrase coordinate_text(double value)
{
    return isfinite(value) ? phrase("%.4f", value) : phrase("–");
}

static void write_row(const struct glass *glass, const struct spot_record *spot)
{
    markup(glass->out,
           "<tr><th>%.3g %%, %.3g %%</th><td class=\"number\"><b>%s</b></td>"
           "<td class=\"uncertainty\">%s</td><td class=\"number\">%s</td>"
           "<td class=\"number\">%s</td><td class=\"number\">%s</td></tr>\n",
           100 * spot->spot.across, 100 * spot->spot.down,
           luminance_text(glass, spot->luminance.value, UNIT_LUMINANCE).text,
           units_format_uncertainty(spot->luminance, UNIT_NONE).text, share_text(glass, spot).text,
           coordinate_text(spot->x).text, coordinate_text(spot->y).text);
}

static void write_verdict(FILE *out, const struct measurement *uniformity)
{
    struct figures figures = measurement_figures(uniformity);
    const char *verdict = verdict_name(uniformity->verdict);
    markup(out, "<p class=\"reason %s\"><b>%s</b> %s%s%s%s%s<span>%s</span></p>\n", verdict,
           or_dash(figures.reading).text, figures.uncertainty.text,
           *figures.limit.text ? ", limit " : "", figures.limit.text, *verdict ? ": " : "", verdict,
           uniformity->note);
}

static void write_section(const struct glass *glass, const struct result *result,
                          const struct curves *curves)
{
    FILE *out = glass->out;
    fputs("<section id=\"uniformity\" class=\"whole\">\n<h2>Uniformity</h2>\n<div>\n", out);
    draw_glass(glass, &result->light);
    fputs("<div>\n", out);
    foreach_of(m, curves->folded)
        if (strcmp(m->quantity, "uniformity") == 0)
            write_verdict(out, m);
    html_table_begin(out, "spots", "Across, down|>Luminance||>Share|>x|>y");
    foreach_of(spot, glass->spots)
        write_row(glass, *spot);
    html_table_end(out);
    fputs("</div>\n</div>\n<p class=\"caption\">The picture as the operator sees it, with each "
          "spot's latest reading and its share of the brightest. The less that is, the deeper the "
          "shade. A disc is not the size of the probe.</p>\n</section>\n",
          out);
}

void section_uniformity(FILE *out, const struct result *result, const struct curves *curves)
{
    const struct light_record *light = &result->light;
    if (light->width <= 0 || light->height <= 0)
        return;
    double scale = fmin(MOST_WIDTH / (double)light->width, MOST_HEIGHT / (double)light->height);
    struct glass glass = {out, .width = scale * (double)light->width,
                          .height = scale * (double)light->height};
    gather_spots(&glass, light);
    if (glass.spots.count > 1)
        write_section(&glass, result, curves);
    g_free(glass.spots.items);
}
