/* Currents, luminance and the climate against time: a chart for each, on one time axis. */
#include "report/html_parts.h"
#include "report/series.h"

#include <math.h>
#include <string.h>

enum {
    BOTTOM = 96,
    MOST_DOTS = 40, /* more readings than this are joined by a line */
};

struct trace {
    const struct measurement *measurement;
    struct series *series; /* NULL unless it is drawn */
};

struct trend {
    FILE *out;
    const struct result *result;
    struct trace *traces; /* one for each measurement */
    size_t count;
    double end_s;
    GPtrArray *states; /* a state has one colour in all charts */
};

struct chart {
    const struct trend *trend;
    GPtrArray *traces;
    struct plot plot;
};

static bool add_reading(void *context, const struct stored_reading *reading)
{
    struct trend *trend = context;
    size_t index = reading->measurement;
    if (index < trend->count && trend->traces[index].series) {
        series_add(trend->traces[index].series, reading);
        trend->end_s = fmax(trend->end_s, to_seconds(reading->time));
    }
    return true;
}

static struct range range_of(const GPtrArray *traces)
{
    struct range range = {NAN, NAN, NAN};
    for (guint i = 0; i < traces->len; i++) {
        const struct trace *trace = traces->pdata[i];
        plot_include(&range, trace->measurement->limit.min);
        plot_include(&range, trace->measurement->limit.max);
        for (const struct span *s = trace->series->spans; s < trace->series->spans + SERIES_SPANS;
             s++)
            if (s->used) {
                plot_include(&range, s->lowest);
                plot_include(&range, s->highest);
            }
    }
    return range;
}

static void draw_time_axis(const struct chart *chart)
{
    const struct plot *plot = &chart->plot;
    double unit_s = plot->last > 3 * 3600 ? 3600 : plot->last > 300 ? 60 : 1;
    const char *unit = unit_s == 3600 ? "h" : unit_s == 60 ? "min" : "s";
    double step = plot_round_step(plot->last / unit_s / 12);
    for (int i = 0; i * step * unit_s <= plot->last; i++)
        plot_tick(plot, i * step * unit_s, phrase("%g %s", i * step, unit).text);
    foreach_of(gap, chart->trend->result->gaps) {
        double x = plot_x(plot, gap->time);
        double width = plot_x(plot, gap->time + gap->length) - x;
        markup(plot->out,
               "<rect class=\"gap\" x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\"/>\n", x,
               PLOT_TOP, fmax(width, 2), BOTTOM - PLOT_TOP);
    }
}

static bool has_gap_between(const struct trend *trend, double from_s, double to_s)
{
    foreach_of(gap, trend->result->gaps)
        if (gap->time >= from_s && gap->time < to_s)
            return true;
    return false;
}

/* Each span is a stroke from its lowest to its highest value; as dots, only its two ends. */
static void draw_values(const struct chart *chart, const struct series *series)
{
    FILE *out = chart->trend->out;
    bool dots = series->count <= MOST_DOTS;
    const struct span *last = NULL;
    fprintf(out, "<path class=\"%s\" d=\"", dots ? "dots" : "line");
    for (const struct span *s = series->spans; s < series->spans + SERIES_SPANS; s++) {
        if (!s->used || isnan(s->lowest))
            continue;
        bool joined = !dots && last && !has_gap_between(chart->trend, last->time_s, s->time_s);
        /* In the direction of the change, so that a ramp is no saw. */
        bool falling = last && s->lowest + s->highest < last->lowest + last->highest;
        double from = plot_y(&chart->plot, falling ? s->highest : s->lowest);
        double to = plot_y(&chart->plot, falling ? s->lowest : s->highest);
        fprintf(out, dots ? "%c%.1f %.1fh0m0 %.1fh0" : "%c%.1f %.1fv%.1f", joined ? 'L' : 'M',
                plot_x(&chart->plot, s->time_s), from, to - from);
        last = s;
    }
    fputs("\"/>\n", out);
}

/* A dot on the worse end of each span with that verdict; on the axis if it has no value. */
static void draw_findings(const struct chart *chart, const struct trace *trace,
                          enum verdict verdict)
{
    double min = trace->measurement->limit.min;
    double max = trace->measurement->limit.max;
    g_autoptr(GString) path = g_string_new(NULL);
    for (int i = 0; i < SERIES_SPANS; i++) {
        const struct span *s = &trace->series->spans[i];
        if (s->worst != verdict)
            continue;
        bool low = verdict_margin(s->lowest, min, max) < verdict_margin(s->highest, min, max);
        g_string_append_printf(
            path, "M%.1f %.1fh0", plot_x(&chart->plot, s->time_s),
            verdict == VERDICT_ERROR ? BOTTOM : plot_y(&chart->plot, low ? s->lowest : s->highest));
    }
    if (path->len)
        markup(chart->trend->out, "<path class=\"dots finding %s\" d=\"%s\"/>\n",
               verdict_name(verdict), path->str);
}

static guint colour_of(const struct trend *trend, const struct trace *trace)
{
    const char *state = trace->measurement->state;
    guint index = trend->states->len;
    if (!g_ptr_array_find_with_equal_func(trend->states, state, g_str_equal, &index))
        g_ptr_array_add(trend->states, (char *)state);
    return index % PLOT_COLOURS;
}

static void draw_trace(const struct chart *chart, const struct trace *trace)
{
    FILE *out = chart->trend->out;
    markup(out, "<g class=\"colour%u\">", colour_of(chart->trend, trace));
    plot_limit(&chart->plot, trace->measurement->limit, PLOT_LEFT, chart->plot.right);
    draw_values(chart, trace->series);
    fputs("</g>\n", out);
    draw_findings(chart, trace, VERDICT_INCONCLUSIVE);
    draw_findings(chart, trace, VERDICT_ERROR);
    draw_findings(chart, trace, VERDICT_FAIL);
}

static void write_legend(const struct chart *chart)
{
    g_autoptr(GHashTable) named = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < chart->traces->len; i++) {
        const struct trace *trace = chart->traces->pdata[i];
        const char *state = trace->measurement->state;
        if (g_hash_table_add(named, (char *)state))
            markup(chart->trend->out, " <span class=\"key colour%u\">%s</span>",
                   colour_of(chart->trend, trace), state);
    }
}

/* A state with a line has a chart and a scale of its own; states with a few dots share one. */
static struct phrase chart_key(const struct trend *trend, const struct trace *trace)
{
    struct phrase subject = measurement_subject(trace->measurement);
    const char *state = trace->measurement->state;
    for (const struct trace *other = trend->traces; other < trend->traces + trend->count; other++)
        if (other->series && other->series->count > MOST_DOTS &&
            strcmp(other->measurement->state, state) == 0 &&
            strcmp(measurement_subject(other->measurement).text, subject.text) == 0)
            return phrase("%s, %s", subject.text, state);
    return subject;
}

static void draw_chart(const struct trend *trend, const struct measurement *first, const char *key)
{
    struct phrase subject = measurement_subject(first);
    g_autoptr(GPtrArray) traces = g_ptr_array_new();
    for (struct trace *trace = trend->traces; trace < trend->traces + trend->count; trace++)
        if (trace->series && strcmp(chart_key(trend, trace).text, key) == 0)
            g_ptr_array_add(traces, trace);
    struct chart chart = {
        trend, traces, {trend->out, FIGURE_WIDTH - 14, BOTTOM, 0, trend->end_s, first->unit}};
    /* A standby current would vanish beside that of a lit panel. */
    plot_fit(&chart.plot, range_of(traces), first->unit == UNIT_AMPERE);

    markup(trend->out, "<figure>\n<figcaption>%s <small>%s</small>", subject.text,
           chart.plot.logarithmic ? "logarithmic" : "");
    write_legend(&chart);
    fputs("</figcaption>\n", trend->out);
    plot_begin(&chart.plot, subject.text);
    draw_time_axis(&chart);
    for (guint i = 0; i < traces->len; i++)
        draw_trace(&chart, traces->pdata[i]);
    plot_end(&chart.plot);
    fputs("</figure>\n", trend->out);
}

static bool is_climate(const struct measurement *measurement)
{
    return strcmp(measurement->state, "climate") == 0;
}

/* Other quantities only to show how they came to fail. What was swept has plots of its own. */
static bool is_charted(const struct measurement *measurement)
{
    if (measurement->point)
        return false;
    if (is_climate(measurement) || strcmp(measurement->quantity, "current") == 0)
        return true;
    return measurement->count > 2 &&
           (measurement->verdict == VERDICT_FAIL || measurement->unit == UNIT_LUMINANCE);
}

static void draw_charts(const struct trend *trend, bool climate)
{
    g_autoptr(GHashTable) drawn = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (struct trace *trace = trend->traces; trace < trend->traces + trend->count; trace++) {
        if (!trace->series || is_climate(trace->measurement) != climate)
            continue;
        struct phrase key = chart_key(trend, trace);
        if (g_hash_table_add(drawn, g_strdup(key.text)))
            draw_chart(trend, trace->measurement, key.text);
    }
}

static void write_section(const struct trend *trend)
{
    fputs("<section id=\"trend\">\n<h2>Over time</h2>\n", trend->out);
    draw_charts(trend, false);
    draw_charts(trend, true);
    fputs("<p class=\"caption\">Dashed lines are limits, larger dots are readings that did not "
          "pass, and amber bands are interruptions. Where readings crowd, the line covers the "
          "lowest and the highest, so no spike is lost.</p>\n</section>\n",
          trend->out);
}

bool section_trend(const struct report *report, const struct result *result, struct err *err)
{
    size_t count = result->measurements.count;
    g_autofree struct trace *traces = g_new0(struct trace, count);
    g_autoptr(GPtrArray) all_series = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < count; i++) {
        if (!is_charted(&result->measurements.items[i]))
            continue;
        traces[i] = (struct trace){&result->measurements.items[i], g_new0(struct series, 1)};
        g_ptr_array_add(all_series, traces[i].series);
    }
    if (!all_series->len)
        return true;

    g_autoptr(GPtrArray) states = g_ptr_array_new();
    struct trend trend = {report->out, result, traces, count, fmax(result->duration, 0.001),
                          states};
    foreach_of(gap, result->gaps)
        trend.end_s += fmax(gap->length, 0);
    if (!store_each_reading(report->store, result->run, add_reading, &trend, err))
        return false;
    trend.end_s *= 1.01; /* keeps the last reading off the edge */
    write_section(&trend);
    return true;
}
