/* A section for each sweep: its map, a plot of each reading against the value, and their table. */
#include "report/html_parts.h"
#include "result/least_flicker.h"
#include "result/map.h"

#include <math.h>

enum {
    RIGHT = FIGURE_WIDTH / 2 - 24,
    BOTTOM = 170,
    MOST_DOTS = 40,      /* on one line; past that, only readings that did not pass get one */
    MOST_OPEN_ROWS = 20, /* a longer table is folded away */
    MOST_COLUMNS = 6,
};

/* A plot has a line for each value of the sweeps around its own. */
static int count_lines(const struct sweep_record *sweep)
{
    int count = 0;
    for (int first = 0; first < sweep->points.count; first = sweep_group_end(sweep, first, 1))
        count++;
    return count;
}

/* A few lines have a colour each, and more go from light to dark. */
static void begin_in_colour(FILE *out, const char *tag, const char *class, int line, int lines)
{
    if (lines <= PLOT_COLOURS)
        markup(out, "<%s class=\"%s colour%d\">", tag, class, line);
    else
        markup(out, "<%s class=\"%s\" style=\"--tone:hsl(%d,70%%,%d%%)\">", tag, class,
               175 + 65 * line / (lines - 1), 62 - 38 * line / (lines - 1));
}

static void write_legend(FILE *out, const struct sweep_record *sweep)
{
    int lines = count_lines(sweep);
    fputs("<p>", out);
    for (int first = 0, line = 0; first < sweep->points.count;
         first = sweep_group_end(sweep, first, 1), line++) {
        if (line % ((lines + 7) / 8) && line < lines - 1)
            continue;
        begin_in_colour(out, "span", "key", line, lines);
        markup(out, "%s</span> ", sweep_group_label(sweep, first, 1).text);
    }
    fputs("</p>\n", out);
}

static struct range values_of(const struct sweep_record *sweep)
{
    struct range range = {NAN, NAN, NAN};
    foreach_of(point, sweep->points)
        plot_include(&range, point_value(point, 0));
    return range;
}

/* A limit that is far from all readings would flatten them, so the caption has to do for it. */
static struct range readings_of(const struct curve *curve)
{
    struct range range = {NAN, NAN, NAN};
    for (int i = 0; i < curve->sweep->points.count; i++) {
        const struct measurement *m = curve->at[i];
        if (!m)
            continue;
        plot_include(&range, m->lowest - fmax(m->worst.uncertainty, 0));
        plot_include(&range, m->highest + fmax(m->worst.uncertainty, 0));
    }
    struct range with_limits = range;
    double reach = 3 * (range.max - range.min);
    for (int i = 0; i < curve->sweep->points.count; i++) {
        const struct measurement *m = curve->at[i];
        if (m && (m->verdict > VERDICT_PASS || m->limit.min > range.min - reach))
            plot_include(&with_limits, m->limit.min);
        if (m && (m->verdict > VERDICT_PASS || m->limit.max < range.max + reach))
            plot_include(&with_limits, m->limit.max);
    }
    return with_limits;
}

/* Bytes are marked at multiples of a power of two, and in hex. */
static void draw_axis(const struct plot *plot, struct range values, const struct sweep_axis *axis)
{
    bool bytes = axis->unit == UNIT_NONE && !axis->decimal;
    double rough = (plot->last - plot->first) / 9;
    double step = bytes ? exp2(ceil(log2(rough))) : plot_round_step(rough * 1.2);
    if (axis->unit == UNIT_NONE)
        step = fmax(step, 1);
    for (long i = lround(ceil(plot->first / step)); (double)i * step <= plot->last; i++) {
        double value = (double)i * step;
        if (!bytes)
            plot_tick(plot, value, units_format(value, axis->unit).text);
        else if (value >= values.min && value <= 0x100)
            plot_tick(plot, fmin(value, 0xFF), phrase("0x%02X", (unsigned)fmin(value, 0xFF)).text);
    }
}

static double x_at(const struct plot *plot, const struct curve *curve, int index)
{
    return plot_x(plot, point_value(&curve->sweep->points.items[index], 0));
}

/* A limit may hold at some values only, so it reaches half way to the points at which it does not.
 */
static void draw_limits(const struct plot *plot, const struct curve *curve, int first, int end)
{
    for (int from = first, to = 0; from < end; from = to + 1) {
        const struct measurement *m = curve->at[from];
        to = from;
        while (m && to + 1 < end && curve->at[to + 1] &&
               measurement_has_same_limit(m, curve->at[to + 1]))
            to++;
        double left = (x_at(plot, curve, MAX(from - 1, first)) + x_at(plot, curve, from)) / 2;
        double right = (x_at(plot, curve, MIN(to + 1, end - 1)) + x_at(plot, curve, to)) / 2;
        if (m)
            plot_limit(plot, m->limit, end - first > 1 ? left : PLOT_LEFT,
                       end - first > 1 ? right : plot->right);
    }
}

static bool has_value(const struct measurement *measurement)
{
    return measurement && isfinite(measurement->worst.value);
}

static void draw_line(const struct plot *plot, const struct curve *curve, int first, int end)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_autoptr(GString) dots = g_string_new(NULL);
    g_autoptr(GString) whiskers = g_string_new(NULL);
    for (int i = first; i < end; i++) {
        const struct measurement *m = curve->at[i];
        if (!has_value(m))
            continue;
        double x = x_at(plot, curve, i);
        double y = plot_y(plot, m->worst.value);
        bool joined = i > first && has_value(curve->at[i - 1]);
        g_string_append_printf(line, "%c%.1f %.1f", joined ? 'L' : 'M', x, y);
        if (end - first <= MOST_DOTS || !joined)
            g_string_append_printf(dots, "M%.1f %.1fh0", x, y);
        double doubt = fmax(m->worst.uncertainty, 0);
        g_string_append_printf(whiskers, "M%.1f %.1fV%.1f", x,
                               plot_y(plot, fmin(m->lowest, m->worst.value) - doubt),
                               plot_y(plot, fmax(m->highest, m->worst.value) + doubt));
    }
    markup(plot->out,
           "<path class=\"whiskers\" d=\"%s\"/><path class=\"line\" d=\"%s\"/>"
           "<path class=\"dots\" d=\"%s\"/>",
           whiskers->str, line->str, dots->str);
}

/* A reading that is missing stands on the axis. */
static void draw_findings(const struct plot *plot, const struct curve *curve, enum verdict verdict)
{
    g_autoptr(GString) path = g_string_new(NULL);
    for (int i = 0; i < curve->sweep->points.count; i++) {
        const struct measurement *m = curve->at[i];
        if (m && m->verdict == verdict)
            g_string_append_printf(path, "M%.1f %.1f%s", x_at(plot, curve, i),
                                   has_value(m) ? plot_y(plot, m->worst.value) : plot->bottom,
                                   plot_sign(verdict));
    }
    if (path->len)
        markup(plot->out, "<path class=\"flag %s\" d=\"%s\"/>\n", verdict_name(verdict), path->str);
}

/* A point may have failed by a reply or by another reading. */
static void draw_failed_points(const struct plot *plot, const struct sweep_record *sweep)
{
    g_autoptr(GString) path = g_string_new(NULL);
    foreach_of(point, sweep->points)
        if (point->verdict == VERDICT_FAIL)
            g_string_append_printf(path, "M%.1f %dV%d", plot_x(plot, point_value(point, 0)),
                                   PLOT_TOP, plot->bottom);
    if (path->len)
        markup(plot->out, "<path class=\"failed\" stroke-width=\"%.1f\" d=\"%s\"/>\n",
               fmin((double)(plot->right - PLOT_LEFT) / sweep->points.count, 14), path->str);
}

static void draw_rings(const struct plot *plot, const struct curve *curve,
                       struct least_flickers leasts)
{
    foreach_of(least, leasts)
        if (least->curve == curve)
            markup(plot->out, "<circle class=\"least\" cx=\"%.1f\" cy=\"%.1f\" r=\"7\"/>\n",
                   x_at(plot, curve, least->index),
                   plot_y(plot, curve->at[least->index]->worst.value));
}

static void draw_curve(FILE *out, const struct curve *curve, struct least_flickers leasts)
{
    const struct sweep_record *sweep = curve->sweep;
    const struct sweep_axis *axis = &sweep->axes.items[sweep->axes.count - 1];
    struct range values = values_of(sweep);
    double room = values.max > values.min ? (values.max - values.min) / 30
                                          : fmax(fabs(values.max) / 10, 1e-9);
    struct plot plot = {
        out, RIGHT, BOTTOM, values.min - room, values.max + room, curve->whole.unit};
    plot_fit(&plot, readings_of(curve), false);

    struct phrase title =
        phrase("%s against %s", measurement_subject(curve->worst).text, axis->name);
    struct phrase limit = curve_limit(curve);
    markup(out, "<figure>\n<figcaption>%s <small>%s%s%s</small></figcaption>\n", title.text,
           curve_situation(curve).text, *limit.text ? " · limit " : "", limit.text);
    plot_begin(&plot, title.text);
    draw_axis(&plot, values, axis);
    int lines = count_lines(sweep);
    if (lines == 1)
        draw_failed_points(&plot, sweep);
    for (int first = 0, end = 0, line = 0; first < sweep->points.count; first = end, line++) {
        end = sweep_group_end(sweep, first, 1);
        begin_in_colour(out, "g", "curve", line, lines);
        draw_limits(&plot, curve, first, end);
        draw_line(&plot, curve, first, end);
        fputs("</g>\n", out);
    }
    draw_findings(&plot, curve, VERDICT_INCONCLUSIVE);
    draw_findings(&plot, curve, VERDICT_ERROR);
    draw_findings(&plot, curve, VERDICT_FAIL);
    draw_rings(&plot, curve, leasts);
    plot_end(&plot);
    fputs("</figure>\n", out);
}

static void draw_curves(FILE *out, const struct sweep_record *sweep, const GPtrArray *curves,
                        struct least_flickers leasts)
{
    if (sweep->axes.count > 1)
        write_legend(out, sweep);
    fputs("<div class=\"plots\">\n", out);
    for (guint i = 0; i < curves->len; i++)
        draw_curve(out, curves->pdata[i], leasts);
    fputs("</div>\n<p class=\"caption\">A whisker spans a point's readings and their uncertainty. "
          "Dashed lines are limits; one that is far from every reading is left out. A cross is a "
          "reading that failed, a diamond one that is inconclusive or missing, and a red band a "
          "point that failed for any cause.</p>\n",
          out);
}

static void write_row(FILE *out, const struct sweep_record *sweep, int index,
                      const struct curve *const *curves, guint count)
{
    const struct point_record *point = &sweep->points.items[index];
    markup(out, "<tr><th>%s <small>%s</small></th>", point->label, point_real_waits(point).text);
    for (guint i = 0; i < count; i++) {
        const struct measurement *m = curves[i]->at[index];
        if (m)
            markup(out, "<td class=\"number %s\">%s <small>%s</small></td>",
                   verdict_name(m->verdict), or_dash(measurement_summary(m)).text,
                   measurement_figures(m).uncertainty.text);
        else
            fputs("<td></td>", out);
    }
    markup(out, "<td class=\"number\">%s</td>", point_failures(point).text);
    table_verdict(out, verdict_name(point->verdict), "recorded");
    fputs("</tr>\n", out);
}

static void write_table(FILE *out, const struct sweep_record *sweep,
                        const struct curve *const *curves, guint count)
{
    g_autoptr(GString) headings = g_string_new("At");
    for (guint i = 0; i < count; i++)
        g_string_append_printf(headings, "|>%s, %s", measurement_subject(curves[i]->worst).text,
                               curve_situation(curves[i]).text);
    g_string_append(headings, sweep_has_rates(sweep) ? "|>Failed|Verdict" : "||Verdict");
    html_table_begin(out, "points", headings->str);
    for (int i = 0; i < sweep->points.count; i++)
        if (sweep->points.items[i].reached)
            write_row(out, sweep, i, curves, count);
    html_table_end(out);
}

static void write_tables(FILE *out, const struct sweep_record *sweep, const GPtrArray *curves)
{
    markup(out, "<details%s>\n<summary>The figures</summary>\n",
           sweep->points.count <= MOST_OPEN_ROWS ? " open" : "");
    if (!curves->len)
        write_table(out, sweep, NULL, 0);
    for (guint first = 0; first < curves->len; first += MOST_COLUMNS)
        write_table(out, sweep, (const struct curve *const *)&curves->pdata[first],
                    MIN(curves->len - first, MOST_COLUMNS));
    fputs("</details>\n", out);
}

static void write_least_flickers(FILE *out, struct least_flickers leasts)
{
    if (!leasts.count)
        return;
    fputs("<p class=\"reason\"><b>Least flicker</b>, ringed in the plot", out);
    foreach_of(least, leasts) {
        g_autofree char *text = least_flicker_text(least);
        markup(out, "<span>%s</span>", text);
    }
    fputs("<small>" LEAST_FLICKER_CAVEAT "</small></p>\n", out);
}

void section_sweeps(FILE *out, const struct result *result, const struct curves *curves)
{
    foreach_of(sweep, result->sweeps) {
        if (!curves_show_sweep(curves, sweep))
            continue;
        g_autoptr(GPtrArray) own = g_ptr_array_new();
        foreach_of(curve, *curves)
            if (curve->sweep == sweep)
                g_ptr_array_add(own, curve);
        g_autofree char *file = g_path_get_basename(sweep->file);
        markup(out,
               "<section class=\"sweep\">\n<h2>Sweep of %s%s <small>line %lld of %s</small></h2>\n",
               sweep_names(sweep).text, sweep_ordinal(result, sweep).text, (long long)sweep->line,
               file);
        struct least_flickers leasts = least_flickers_of(curves, sweep);
        write_least_flickers(out, leasts);
        if (curves_need_map(curves, sweep))
            figure_map(out, sweep);
        if (own->len)
            draw_curves(out, sweep, own, leasts);
        g_free(leasts.items);
        if (sweep_is_listed(sweep) && (own->len || sweep_needs_table(sweep)))
            write_tables(out, sweep, own);
        fputs("</section>\n", out);
    }
}
