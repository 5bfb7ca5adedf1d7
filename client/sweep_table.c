#include "sweep_table.h"

#include "result/map.h"
#include "table.h"

#include <math.h>

enum { MOST_CURVES = 6 };

/* The columns of one table. */
struct sheet {
    const struct sweep_record *sweep;
    const struct curve *curves[MOST_CURVES];
    int count;
};

static struct table *begin(const struct sheet *sheet)
{
    g_autoptr(GString) headings = g_string_new(NULL);
    foreach_of(axis, sheet->sweep->axes)
        g_string_append_printf(headings, ">%s|", axis->name);
    for (int i = 0; i < sheet->count; i++)
        g_string_append_printf(headings, ">%s|", measurement_subject(sheet->curves[i]->worst).text);
    struct table *table = table_new(g_string_append(headings, ">FAILED|VERDICT|WAIT")->str);

    table_skip_to(table, sheet->sweep->axes.count);
    for (int i = 0; i < sheet->count; i++)
        table_add(table, STYLE_DIM, "%s", curve_situation(sheet->curves[i]).text);
    table_end_row(table);
    return table;
}

/* One that did not pass has its verdict's sign before it. */
static void add_reading(struct table *table, const struct measurement *measurement)
{
    if (!measurement) {
        table_add_text(table, "");
        return;
    }
    struct phrase reading = measurement_summary(measurement);
    const char *text = *reading.text ? reading.text : "none";
    const struct map_mark *mark =
        map_mark_of(&(struct point_record){.reached = true, .verdict = measurement->verdict});
    if (measurement->verdict > VERDICT_PASS)
        table_add(table, style_of(mark->outcome), "%s %s", mark->sign, text);
    else
        table_add_text(table, text);
}

static void add_point(struct table *table, const struct sheet *sheet, int index)
{
    const struct point_record *point = &sheet->sweep->points.items[index];
    for (int out = sheet->sweep->axes.count - 1; out >= 0; out--)
        table_add_text(table, point_text(point, out));
    for (int i = 0; i < sheet->count; i++)
        add_reading(table, sheet->curves[i]->at[index]);
    table_add_text(table, point_failures(point).text);
    table_add_word(table, verdict_name(point->verdict));
    table_add(table, STYLE_WARNING, "%s", point_real_waits(point).text);
}

static struct phrase greatest_uncertainty(const struct curve *curve)
{
    const struct measurement *vaguest = curve->worst;
    for (int i = 0; i < curve->sweep->points.count; i++)
        if (curve->at[i] && curve->at[i]->worst.uncertainty > fmax(vaguest->worst.uncertainty, 0))
            vaguest = curve->at[i];
    return measurement_figures(vaguest).uncertainty;
}

/* Left out if no curve has anything to say. */
static void add_footer(struct table *table, const struct sheet *sheet, const char *name,
                       struct phrase (*say)(const struct curve *))
{
    struct phrase cells[MOST_CURVES];
    bool any = false;
    for (int i = 0; i < sheet->count; i++) {
        cells[i] = say(sheet->curves[i]);
        any |= *cells[i].text != '\0';
    }
    if (!any)
        return;
    table_add(table, STYLE_DIM, "%s", name);
    table_skip_to(table, sheet->sweep->axes.count);
    for (int i = 0; i < sheet->count; i++)
        table_add(table, STYLE_DIM, "%s", cells[i].text);
    table_end_row(table);
}

static void print_sheet(FILE *stream, const struct sheet *sheet)
{
    OWNED(table) table = begin(sheet);
    for (int i = 0; i < sheet->sweep->points.count; i++)
        if (sheet->sweep->points.items[i].reached)
            add_point(table, sheet, i);
    add_footer(table, sheet, "within", greatest_uncertainty);
    add_footer(table, sheet, "limit", curve_limit);
    table_print_spaced(table, stream);
}

void sweep_table_print(FILE *stream, const struct curves *curves, const struct sweep_record *sweep)
{
    struct sheet sheet = {sweep};
    foreach_of(curve, *curves) {
        if (curve->sweep != sweep)
            continue;
        if (sheet.count == MOST_CURVES) {
            print_sheet(stream, &sheet);
            sheet.count = 0;
        }
        sheet.curves[sheet.count++] = curve;
    }
    if (sheet.count || sweep_needs_table(sweep))
        print_sheet(stream, &sheet);
}
