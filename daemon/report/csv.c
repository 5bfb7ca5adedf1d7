#include "report/csv.h"

#include "result/map.h"

#include <math.h>
#include <string.h>

struct table {
    FILE *out;
    /* For each measurement, the cells before and after those of a reading; one spare last. */
    GPtrArray *descriptions, *endings;
    int64_t rows;
    enum verdict worst;
};

/*
 * A spreadsheet runs a cell that starts like a formula, quoted or not. Where it takes semicolons or
 * tabs for separators it does not see our quotes, so a cell may start after one, or a line's end.
 */
static void append_text(GString *row, const char *text)
{
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    g_string_append(row, quoted ? "\"" : "");
    for (const char *p = text; *p; p++) {
        bool starts = p == text || strchr(";\t\r\n", p[-1]);
        const char *first = starts ? p + strspn(p, p == text ? " \n" : " \"") : "";
        if (*first && strchr(p == text ? "=+-@\t\r" : "=+-@", *first))
            g_string_append_c(row, '\'');
        if (*p == '"')
            g_string_append_c(row, '"');
        g_string_append_c(row, *p);
    }
    g_string_append(row, quoted ? "\"," : ",");
}

struct number_cell {
    char text[24];
};

static struct number_cell number_cell(double number)
{
    struct number_cell cell = {""};
    if (isfinite(number))
        snprintf(cell.text, sizeof cell.text, "%.10g", number);
    return cell;
}

/* The cells with which a row of either table begins. */
static GString *begin_row(const struct result *result)
{
    const char *const of_run[] = {result->serial, result->panel, result->sequence};
    GString *row = g_string_new(NULL);
    g_string_printf(row, "%lld,", (long long)result->run);
    for (size_t i = 0; i < G_N_ELEMENTS(of_run); i++)
        append_text(row, of_run[i]);
    return g_string_append(row, result->is_virtual ? "true," : "false,");
}

static char *describe(const struct result *result, const struct measurement *measurement)
{
    const char *const of_measurement[] = {measurement->rail, measurement->state,
                                          measurement->conditions, measurement->quantity,
                                          units_symbol(measurement->unit)};
    GString *row = begin_row(result);
    for (size_t i = 0; i < G_N_ELEMENTS(of_measurement); i++)
        append_text(row, of_measurement[i]);
    g_string_append_printf(row, "%s,%s,", number_cell(measurement->limit.min).text,
                           number_cell(measurement->limit.max).text);
    return g_string_free(row, false);
}

/* The name and the value of the measurement's own sweep, and of the one around that. */
static void append_sweep(GString *row, const struct result *result, int64_t number)
{
    const struct sweep_record *sweep = NULL;
    const struct point_record *point = sweeps_find(&result->sweeps, number, &sweep);
    for (int out = 0; out < 2; out++) {
        bool has = point && out < sweep->axes.count;
        append_text(row, has ? sweep->axes.items[sweep->axes.count - 1 - out].name : "");
        g_string_append_printf(row, "%s,", number_cell(has ? point_value(point, out) : NAN).text);
    }
}

static void append_cycles(GString *row, int64_t tried, int64_t failed)
{
    if (tried)
        g_string_append_printf(row, "%lld,%lld", (long long)tried, (long long)failed);
    else
        g_string_append_c(row, ',');
}

/* Of a point with several swept waits, the figures are those of the last. */
static void append_waits(GString *row, const struct point_record *point)
{
    if (!point || !point->waits.count) {
        g_string_append(row, ",,");
        return;
    }
    const struct real_wait *last = &point->waits.items[point->waits.count - 1];
    append_text(row, point_real_waits(point).text);
    g_string_append_printf(row, "%s,%s", number_cell(last->least).text,
                           number_cell(last->greatest).text);
}

static char *describe_ending(const struct result *result, const struct measurement *measurement)
{
    g_autofree char *waivers = texts_join(result->waivers, " ");
    g_autofree char *departures = texts_join(result->departures, "; ");
    g_autofree char *upsets = texts_join(result->upsets, "; ");
    struct number_cell skipped =
        number_cell(result->skipped_limits < 0 ? NAN : (double)result->skipped_limits);
    struct number_cell reads = number_cell((double)result->reads_with_errors);
    const char *const cells[] = {measurement->link,
                                 result_verdict_name(result),
                                 result->reason,
                                 waivers,
                                 skipped.text,
                                 departures,
                                 upsets,
                                 reads.text,
                                 result->labels.operator_name,
                                 result->labels.note,
                                 result->labels.lot,
                                 measurement->label};
    GString *row = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++)
        append_text(row, cells[i]);
    append_sweep(row, result, measurement->point);
    const struct point_record *point = sweeps_find(&result->sweeps, measurement->point, NULL);
    append_cycles(row, result->cycles.tried, result->cycles.failed);
    g_string_append_c(row, ',');
    append_cycles(row, point ? point->tried : 0, point ? point->failed : 0);
    g_string_append_c(row, ',');
    append_waits(row, point);
    return g_string_free(row, false);
}

static void add_measurement(struct table *table, const struct result *result,
                            const struct measurement *measurement)
{
    g_ptr_array_add(table->descriptions, describe(result, measurement));
    g_ptr_array_add(table->endings, describe_ending(result, measurement));
}

static bool write_row(void *context, const struct stored_reading *reading)
{
    struct table *table = context;
    /* A crash may leave readings of a measurement that the result does not have yet. */
    guint index = MIN((guint)reading->measurement, table->descriptions->len - 1);
    fprintf(table->out, "%s%lld.%06lld,%s,%s,%s,%s\n", (char *)table->descriptions->pdata[index],
            (long long)(reading->time / SECOND), (long long)(reading->time % SECOND / MICROSECOND),
            number_cell(reading->value).text, number_cell(reading->uncertainty).text,
            verdict_name(reading->verdict), (char *)table->endings->pdata[index]);
    table->rows++;
    table->worst = MAX(table->worst, reading->verdict);
    return !ferror(table->out);
}

/* For a run whose readings do not show its verdict, or that has none. */
static void write_run_row(FILE *out, const struct result *result)
{
    struct measurement run = measurement_new("", "", "run", UNIT_NONE);
    g_autofree char *description = describe(result, &run);
    g_autofree char *ending = describe_ending(result, &run);
    double end = fmax(to_seconds(result->checkpoint.time), result->duration);
    fprintf(out, "%s%.6f,,,%s,%s\n", description, end, result_verdict_name(result), ending);
}

/* A point may have failed by a reply, or have no reading at all. */
static void write_point_rows(FILE *out, const struct result *result,
                             const struct sweep_record *sweep)
{
    foreach_of(point, sweep->points) {
        struct measurement row = measurement_new("", "", "point", UNIT_NONE);
        row.point = point->number;
        row.label = point->label;
        g_autofree char *description = describe(result, &row);
        g_autofree char *ending = describe_ending(result, &row);
        fprintf(out, "%s,,,%s,%s\n", description, point_outcome_name(point), ending);
    }
}

static bool write_rows(const struct report *report, const struct result *result,
                       G_GNUC_UNUSED void *context, struct err *err)
{
    g_autoptr(GPtrArray) descriptions = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) endings = g_ptr_array_new_with_free_func(g_free);
    struct table table = {report->out, descriptions, endings};
    foreach_of(measurement, result->measurements)
        add_measurement(&table, result, measurement);
    struct measurement unknown = measurement_new("", "", "", UNIT_NONE);
    add_measurement(&table, result, &unknown);
    if (!store_each_reading(report->store, result->run, write_row, &table, err))
        return false;
    foreach_of(sweep, result->sweeps)
        if (!sweep->has_inner)
            write_point_rows(report->out, result, sweep);
    if (!table.rows || result->verdict > MAX(table.worst, VERDICT_PASS))
        write_run_row(report->out, result);
    return true;
}

bool csv_write(const struct report *report, struct err *err)
{
    fputs("run,serial,panel,sequence,virtual,rail,state,conditions,quantity,unit,min,max,"
          "time,value,uncertainty,verdict,"
          "link,run_verdict,reason,waivers,skipped_limits,departures,upsets,reads_with_errors,"
          "operator,note,lot,sweep,sweep_name,sweep_value,outer_name,outer_value,"
          "cycles,failed_cycles,point_cycles,point_failed_cycles,real_waits,wait_least,wait_"
          "greatest\n",
          report->out);
    return report_each_result(report, write_rows, NULL, err);
}

/* A spreadsheet takes the bytes `10` for ten, so a short answer is also given as its number. */
static double reply_value(const struct reply *reply)
{
    int length = reply_length(reply);
    if (length < 1 || length > 4)
        return NAN;
    double value = 0;
    for (int offset = 0; offset < length; offset++)
        value = value * 256 + reply_byte(reply, offset);
    return value;
}

static void write_reply_row(FILE *out, const struct result *result, const struct reply *reply)
{
    struct number_cell occurrence = number_cell((double)reply->occurrence);
    struct number_cell value = number_cell(reply_value(reply));
    struct number_cell count = number_cell((double)reply->count);
    struct number_cell cycle = number_cell(reply->first_cycle ? (double)reply->first_cycle : NAN);
    const char *const cells[] = {
        reply->request,
        reply->page,
        occurrence.text,
        reply->step,
        reply->bytes,
        value.text,
        reply->trouble,
        verdict_name(reply->verdict),
        count.text,
        cycle.text,
        result_verdict_name(result),
        result->labels.lot,
        reply->label,
    };
    g_autoptr(GString) row = begin_row(result);
    for (size_t i = 0; i < G_N_ELEMENTS(cells); i++)
        append_text(row, cells[i]);
    append_sweep(row, result, reply->point);
    fprintf(out, "%s%lld\n", row->str, (long long)result->replies_dropped);
}

static bool write_reply_rows(const struct report *report, const struct result *result,
                             G_GNUC_UNUSED void *context, G_GNUC_UNUSED struct err *err)
{
    foreach_of(reply, result->replies)
        write_reply_row(report->out, result, reply);
    return true;
}

bool csv_write_replies(const struct report *report, struct err *err)
{
    fputs("run,serial,panel,sequence,virtual,request,page,occurrence,step,bytes,value,trouble,"
          "verdict,count,first_cycle,run_verdict,lot,"
          "sweep,sweep_name,sweep_value,outer_name,outer_value,replies_dropped\n",
          report->out);
    return report_each_result(report, write_reply_rows, NULL, err);
}
