#include "report/plot.h"

#include "report/markup.h"

#include <math.h>

enum { RIGHT_MARGIN = 14, BOTTOM_MARGIN = 20 };

void plot_include(struct range *range, double value)
{
    range->min = fmin(range->min, value);
    range->max = fmax(range->max, value);
}

void plot_fit(struct plot *plot, struct range values, bool may_be_logarithmic)
{
    double low = isnan(values.min) ? 0 : values.min;
    double high = isnan(values.max) ? 0 : values.max;
    plot->logarithmic = may_be_logarithmic && low > 0 && high > 30 * low;
    double room = plot->logarithmic ? 0.25 : fmax(high - low, fabs(high) / 20) / 10;
    room = room > 0 ? room : 1e-3;
    plot->low = (plot->logarithmic ? log10(low) : low) - room;
    plot->high = (plot->logarithmic ? log10(high) : high) + room;
}

static double share(double value, double from, double to)
{
    return fmin(fmax((value - from) / (to - from), 0), 1);
}

double plot_x(const struct plot *plot, double value)
{
    return PLOT_LEFT + share(value, plot->first, plot->last) * (plot->right - PLOT_LEFT);
}

double plot_y(const struct plot *plot, double value)
{
    double place = plot->logarithmic ? log10(value) : value;
    return plot->bottom - share(place, plot->low, plot->high) * (plot->bottom - PLOT_TOP);
}

double plot_round_step(double rough)
{
    double power = pow(10, floor(log10(rough)));
    return power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
}

void plot_begin(const struct plot *plot, const char *label)
{
    markup(plot->out, "<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">\n",
           plot->right + RIGHT_MARGIN, plot->bottom + BOTTOM_MARGIN, label);
    double step = plot_round_step((plot->high - plot->low) / (plot->bottom > 120 ? 8 : 5));
    step = plot->step ? plot->step : plot->logarithmic ? ceil(step) : step;
    for (long i = lround(ceil(plot->low / step)); (double)i * step <= plot->high; i++) {
        double value = plot->logarithmic ? pow(10, (double)i * step) : (double)i * step;
        double y = plot_y(plot, value);
        markup(plot->out,
               "<path class=\"grid\" d=\"M%d %.1fH%d\"/>"
               "<text class=\"tick\" x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%s</text>\n",
               PLOT_LEFT, y, plot->right, PLOT_LEFT - 6, y + 3.5,
               units_format(value, plot->unit).text);
    }
}

void plot_tick(const struct plot *plot, double value, const char *text)
{
    double x = plot_x(plot, value);
    markup(plot->out,
           "<path class=\"grid\" d=\"M%.1f %dV%d\"/>"
           "<text class=\"tick\" x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
           x, PLOT_TOP, plot->bottom + 3, x, plot->bottom + 15, text);
}

void plot_limit(const struct plot *plot, struct range limit, double from_x, double to_x)
{
    const double bounds[] = {limit.min, limit.max};
    for (size_t i = 0; i < G_N_ELEMENTS(bounds); i++)
        if (plot_y(plot, bounds[i]) > PLOT_TOP && plot_y(plot, bounds[i]) < plot->bottom)
            markup(plot->out, "<path class=\"limit\" d=\"M%.1f %.1fH%.1f\"/>", from_x,
                   plot_y(plot, bounds[i]), to_x);
}

const char *plot_sign(enum verdict verdict)
{
    if (verdict == VERDICT_FAIL)
        return "m-4-4l8 8m0-8l-8 8";
    return verdict > VERDICT_PASS ? "m0-5l5 5l-5 5l-5-5z" : "h0";
}

void plot_end(const struct plot *plot)
{
    markup(plot->out, "<path class=\"axis\" d=\"M%d %dV%dH%d\"/>\n</svg>\n", PLOT_LEFT, PLOT_TOP,
           plot->bottom, plot->right);
}
