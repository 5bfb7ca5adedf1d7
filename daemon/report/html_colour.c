/* The colours on CIE 1931's chromaticity diagram, and a close-up of each in its tolerance box. */
#include "report/html_parts.h"

#include <math.h>
#include <string.h>

struct xy {
    double x, y;
};

/* The CIE 1931 2 degree observer's colour matching functions, each over the sum of the three. */
static const struct {
    int nanometres;
    double x, y;
} locus[] = {
    {380, 0.1741, 0.0050}, {420, 0.1714, 0.0051}, {440, 0.1644, 0.0109}, {450, 0.1566, 0.0177},
    {460, 0.1440, 0.0297}, {465, 0.1355, 0.0399}, {470, 0.1241, 0.0578}, {475, 0.1096, 0.0868},
    {480, 0.0913, 0.1327}, {485, 0.0687, 0.2007}, {490, 0.0454, 0.2950}, {495, 0.0235, 0.4127},
    {500, 0.0082, 0.5384}, {505, 0.0039, 0.6548}, {510, 0.0139, 0.7502}, {515, 0.0389, 0.8120},
    {520, 0.0743, 0.8338}, {525, 0.1142, 0.8262}, {530, 0.1547, 0.8059}, {535, 0.1929, 0.7816},
    {540, 0.2296, 0.7543}, {545, 0.2658, 0.7243}, {550, 0.3016, 0.6923}, {555, 0.3374, 0.6588},
    {560, 0.3731, 0.6245}, {565, 0.4087, 0.5896}, {570, 0.4441, 0.5547}, {580, 0.5125, 0.4866},
    {590, 0.5752, 0.4242}, {600, 0.6270, 0.3725}, {610, 0.6658, 0.3340}, {620, 0.6915, 0.3083},
    {630, 0.7079, 0.2920}, {640, 0.7190, 0.2809}, {700, 0.7347, 0.2653},
};

enum { WHITE, RED, GREEN, BLUE, COLOURS };
static const char *const names[COLOURS] = {"white", "red", "green", "blue"};
static const struct xy ntsc[COLOURS] = {
    [RED] = {0.67, 0.33}, [GREEN] = {0.21, 0.71}, [BLUE] = {0.14, 0.08}};
/* Where no line is likely to cross a name. */
static const struct xy name_sides[COLOURS] = {{0, -1}, {0, 1}, {-1, 0}, {1, 0}};

struct colour {
    const char *name;
    struct measurement x, y; /* one that the result lacks has no reading and no limit */
};

/* Of several, the one with the worst verdict, so that the drawing hides no failure. */
static struct measurement find(const struct curves *curves, const char *name, const char *quantity)
{
    const struct measurement *worst = NULL;
    foreach_of(m, curves->folded)
        if (strcmp(m->state, "optical") == 0 && strcmp(m->rail, name) == 0 &&
            strcmp(m->quantity, quantity) == 0 && (!worst || m->verdict > worst->verdict))
            worst = m;
    return worst ? *worst : measurement_new(name, "optical", quantity, UNIT_NONE);
}

static struct xy place_of(const struct colour *colour)
{
    return (struct xy){colour->x.worst.value, colour->y.worst.value};
}

static bool is_placed(const struct colour *colour)
{
    return isfinite(colour->x.worst.value) && isfinite(colour->y.worst.value);
}

static enum verdict verdict_of(const struct colour *colour)
{
    return MAX(colour->x.verdict, colour->y.verdict);
}

/* Opens a drawing of a part of the plane, with one scale for both axes. */
static struct plot view_begin(FILE *out, struct xy corner, struct xy size, int width,
                              const char *label)
{
    double scale = width / size.x;
    double step = plot_round_step(28 / scale);
    struct plot view = {out,      PLOT_LEFT + width, PLOT_TOP + (int)lround(size.y * scale),
                        corner.x, corner.x + size.x, UNIT_NONE,
                        corner.y, corner.y + size.y, .step = step};
    plot_begin(&view, label);
    for (long i = lround(ceil(corner.x / step)); (double)i * step <= view.last; i++)
        plot_tick(&view, (double)i * step, units_format((double)i * step, UNIT_NONE).text);
    return view;
}

/* What is out of view stands at its edge. */
static struct xy drawn_at(const struct plot *view, struct xy place)
{
    return (struct xy){plot_x(view, place.x), plot_y(view, place.y)};
}

static void draw_text(const struct plot *view, const char *class, struct xy at, const char *text)
{
    markup(view->out, "<text class=\"%s\" x=\"%.1f\" y=\"%.1f\">%s</text>\n", class, at.x, at.y + 4,
           text);
}

/* The nearest that sRGB has to a colour of the spectrum. */
static struct phrase hue_of(struct xy c)
{
    double z = 1 - c.x - c.y;
    double rgb[] = {3.24 * c.x - 1.54 * c.y - 0.5 * z, -0.97 * c.x + 1.88 * c.y + 0.04 * z,
                    0.06 * c.x - 0.2 * c.y + 1.06 * z};
    double most = fmax(rgb[0], fmax(rgb[1], rgb[2]));
    for (int i = 0; i < 3; i++)
        rgb[i] = 220 * sqrt(fmax(rgb[i], 0) / most);
    return phrase("rgb(%.0f,%.0f,%.0f)", rgb[0], rgb[1], rgb[2]);
}

static void draw_locus(const struct plot *view)
{
    enum { COUNT = G_N_ELEMENTS(locus) };
    FILE *out = view->out;
    struct xy at[COUNT];
    fputs("<polygon class=\"visible\" points=\"", out);
    for (int i = 0; i < COUNT; i++) {
        at[i] = drawn_at(view, (struct xy){locus[i].x, locus[i].y});
        fprintf(out, "%.1f,%.1f ", at[i].x, at[i].y);
    }
    fputs("\"/>\n", out);
    for (int i = 1; i < COUNT; i++)
        markup(out, "<path class=\"spectrum\" stroke=\"%s\" d=\"M%.1f %.1fL%.1f %.1f\"/>",
               hue_of((struct xy){locus[i].x, locus[i].y}).text, at[i - 1].x, at[i - 1].y, at[i].x,
               at[i].y);
    /* Beside the curve, but clear of the axis and of where red and blue have their boxes. */
    for (int i = 1; i < COUNT - 1; i++) {
        int length = locus[i].nanometres;
        if (length % 20 || length < 480 || length > 620 || length == 600)
            continue;
        struct xy along = {at[i + 1].x - at[i - 1].x, at[i + 1].y - at[i - 1].y};
        double step = (length == 500 ? -1 : 1) / hypot(along.x, along.y);
        struct xy aside = {at[i].x + 19 * step * along.y, at[i].y - 13 * step * along.x};
        markup(out, "<circle class=\"wavelength\" cx=\"%.1f\" cy=\"%.1f\" r=\"2\"/>", at[i].x,
               at[i].y);
        draw_text(view, "tick middle", aside,
                  phrase("%d%s", length, length == 520 ? " nm" : "").text);
    }
}

static void draw_triangle(const struct plot *view, const char *class, const struct xy *corners)
{
    markup(view->out, "<polygon class=\"%s\" points=\"", class);
    for (int i = RED; i <= BLUE; i++) {
        struct xy at = drawn_at(view, corners[i]);
        fprintf(view->out, "%.1f,%.1f ", at.x, at.y);
    }
    fputs("\"/>\n", view->out);
}

/* A side that has no limit is left open: the box then reaches the edge of the view. */
static void draw_box(const struct plot *view, const struct colour *colour)
{
    if (!measurement_has_limit(&colour->x) && !measurement_has_limit(&colour->y))
        return;
    struct range x = colour->x.limit;
    struct range y = colour->y.limit;
    struct xy from = drawn_at(view, (struct xy){fmax(x.min, -INFINITY), fmin(y.max, INFINITY)});
    struct xy to = drawn_at(view, (struct xy){fmin(x.max, INFINITY), fmax(y.min, -INFINITY)});
    fprintf(
        view->out,
        "<rect class=\"box\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>"
        "<path class=\"sides\" d=\"M%.1f %.1f%c%.1f %.1f%c%.1f %.1f%c%.1f %.1f%c%.1f %.1f\"/>\n",
        from.x, from.y, to.x - from.x, to.y - from.y, from.x, from.y, isnan(y.max) ? 'M' : 'L',
        to.x, from.y, isnan(x.max) ? 'M' : 'L', to.x, to.y, isnan(y.min) ? 'M' : 'L', from.x, to.y,
        isnan(x.min) ? 'M' : 'L', from.x, from.y);
}

/* Its shape gives the verdict, as in a sweep's plots. */
static void draw_reading(const struct plot *view, const struct colour *colour)
{
    FILE *out = view->out;
    enum verdict verdict = verdict_of(colour);
    struct xy at = drawn_at(view, place_of(colour));
    double across = fmax(colour->x.worst.uncertainty, 0);
    double up = fmax(colour->y.worst.uncertainty, 0);
    struct xy place = place_of(colour);
    struct xy from = drawn_at(view, (struct xy){place.x - across, place.y + up});
    struct xy to = drawn_at(view, (struct xy){place.x + across, place.y - up});
    markup(out,
           "<g class=\"reading %s\"><rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>"
           "<path class=\"%s\" d=\"M%.1f %.1f%s\"/></g>\n",
           verdict_name(verdict), from.x, from.y, to.x - from.x, to.y - from.y,
           verdict > VERDICT_PASS ? "flag" : "dots", at.x, at.y, plot_sign(verdict));
}

/* What the drawing of a colour takes up of one coordinate. */
static struct range extent_of(const struct measurement *m)
{
    double doubt = fmax(m->worst.uncertainty, 0);
    struct range range = {NAN, NAN, NAN};
    const double values[] = {m->worst.value - doubt, m->worst.value + doubt, m->limit.min,
                             m->limit.typ, m->limit.max};
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        plot_include(&range, CLAMP(values[i], 0, 1));
    return range;
}

/* `side` is -1, 0 or 1 each way, in the drawing's directions. */
static void draw_name(const struct plot *view, const struct colour *colour, struct xy side)
{
    struct range x = extent_of(&colour->x);
    struct range y = extent_of(&colour->y);
    struct xy at = drawn_at(view, (struct xy){(x.min + x.max + side.x * (x.max - x.min)) / 2,
                                              (y.min + y.max - side.y * (y.max - y.min)) / 2});
    draw_text(view, "name middle", (struct xy){at.x + 19 * side.x, at.y + 10 * side.y},
              colour->name);
}

static void draw_key(const struct plot *view, int row, const char *class, const char *text)
{
    struct xy at = {view->right - 118, PLOT_TOP + 24 + 18 * row};
    markup(view->out, "<path class=\"%s\" d=\"M%.0f %.0fh24\"/>", class, at.x - 30, at.y);
    draw_text(view, "name", at, text);
}

static void draw_diagram(FILE *out, const struct colour *colours, const struct measurement *gamut)
{
    fputs("<figure class=\"diagram\">\n<figcaption>Chromaticity <small>CIE 1931, x across and y "
          "up</small></figcaption>\n",
          out);
    struct plot view = view_begin(out, (struct xy){0, 0}, (struct xy){0.8, 0.9}, 384,
                                  "CIE 1931 chromaticity diagram");
    struct xy corners[COLOURS];
    for (int i = 0; i < COLOURS; i++) {
        corners[i] = place_of(&colours[i]);
        draw_box(&view, &colours[i]);
    }
    draw_locus(&view);
    draw_triangle(&view, "ntsc", ntsc);
    draw_key(&view, 0, "ntsc", "NTSC");
    if (is_placed(&colours[RED]) && is_placed(&colours[GREEN]) && is_placed(&colours[BLUE])) {
        struct phrase area = measurement_figures(gamut).reading;
        draw_triangle(&view, "gamut", corners);
        draw_key(&view, 1, "gamut", phrase("measured%s%s", *area.text ? ", " : "", area.text).text);
    }
    for (int i = 0; i < COLOURS; i++)
        if (is_placed(&colours[i])) {
            draw_reading(&view, &colours[i]);
            draw_name(&view, &colours[i], name_sides[i]);
        }
    plot_end(&view);
    fputs("</figure>\n", out);
}

static void draw_close_up(FILE *out, const struct colour *colour)
{
    const char *verdict = verdict_name(verdict_of(colour));
    markup(out, "<figure class=\"close-up\">\n<figcaption>%s <small>%s, %s</small>", colour->name,
           or_dash(measurement_figures(&colour->x).reading).text,
           or_dash(measurement_figures(&colour->y).reading).text);
    if (*verdict)
        markup(out, " <span class=\"badge %s\">%s</span>", verdict, verdict);
    fputs("</figcaption>\n", out);
    if (!is_placed(colour)) {
        fputs("<p class=\"caption\">There is no reading to draw.</p>\n</figure>\n", out);
        return;
    }
    struct range x = extent_of(&colour->x);
    struct range y = extent_of(&colour->y);
    double side = 1.3 * fmax(fmax(x.max - x.min, y.max - y.min), 0.02);
    struct xy corner = {(x.min + x.max - side) / 2, (y.min + y.max - side) / 2};
    struct plot view = view_begin(out, corner, (struct xy){side, side}, 166,
                                  phrase("%s in its tolerance box", colour->name).text);
    draw_box(&view, colour);
    struct xy typical = {colour->x.limit.typ, colour->y.limit.typ};
    if (!isnan(typical.x + typical.y)) {
        struct xy at = drawn_at(&view, typical);
        fprintf(out, "<path class=\"target\" d=\"M%.1f %.1fm-9 0h18m-9-9v18\"/>", at.x, at.y);
    }
    draw_reading(&view, colour);
    plot_end(&view);
    fputs("</figure>\n", out);
}

void section_colour(FILE *out, const struct curves *curves)
{
    struct colour colours[COLOURS];
    bool any = false;
    for (int i = 0; i < COLOURS; i++) {
        colours[i] =
            (struct colour){names[i], find(curves, names[i], "x"), find(curves, names[i], "y")};
        any |= is_placed(&colours[i]);
    }
    if (!any)
        return;
    struct measurement gamut = measurement_new("", "", "", UNIT_NONE);
    foreach_of(m, curves->folded)
        if (strcmp(m->quantity, "gamut") == 0)
            gamut = *m;
    fputs("<section id=\"colour\" class=\"whole\">\n<h2>Colour</h2>\n<div>\n", out);
    draw_diagram(out, colours, &gamut);
    for (int i = 0; i < COLOURS; i++)
        if (colours[i].x.count || colours[i].y.count || is_placed(&colours[i]))
            draw_close_up(out, &colours[i]);
    fputs("</div>\n<p class=\"caption\">A green box is the datasheet's tolerance, and a plus the "
          "typical value. A dot is a reading, a cross one that failed, and a diamond one that is "
          "inconclusive; the square around it is its uncertainty.</p>\n</section>\n",
          out);
}
