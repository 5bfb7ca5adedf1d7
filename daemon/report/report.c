#include "report/report.h"

#include "base/suggest.h"
#include "report/csv.h"
#include "report/html.h"
#include "report/junit.h"
#include "report/vcd.h"
#include "result/least_flicker.h"

#include <inttypes.h>

enum { MAX_RUNS = 1000 };

#define FORMAT_NAMES "html csv replies json junit vcd"
enum format { FORMAT_HTML, FORMAT_CSV, FORMAT_REPLIES, FORMAT_JSON, FORMAT_JUNIT, FORMAT_VCD };

static bool dump_result(const struct report *report, const struct result *result, void *context,
                        G_GNUC_UNUSED struct err *err)
{
    int *written = context;
    if ((*written)++)
        fputs(",\n", report->out);
    json_auto_t *json = result_to_full_json(result);
    if (report->lot_verdict) {
        json_t *verdict = json_copy((json_t *)report->lot_verdict);
        json_object_del(verdict, "panels");
        json_object_set_new(json, "lot_verdict", verdict);
    }
    json_dumpf(json, report->out, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
    return true;
}

static bool json_write(const struct report *report, struct err *err)
{
    int written = 0;
    fputs(report->count > 1 ? "[" : "", report->out);
    if (!report_each_result(report, dump_result, &written, err))
        return false;
    fputs(report->count > 1 ? "]\n" : "\n", report->out);
    return true;
}

static bool check_runs(const struct report *report, struct err *err)
{
    if (report->count < 1 || report->count > MAX_RUNS)
        return fail(err, ERR_INPUT, "a report takes 1 to %d runs", MAX_RUNS);
    for (int i = 0; i < report->count; i++) {
        /* It would count twice in a yield. */
        for (int before = 0; before < i; before++)
            if (report->runs[before] == report->runs[i])
                return fail(err, ERR_INPUT, "run %" PRId64 " is named twice", report->runs[i]);
        OWNED(result) result = store_load(report->store, report->runs[i], err);
        if (!result)
            return false;
    }
    return true;
}

static bool write_as(const struct report *report, const char *format, struct err *err)
{
    switch (word_index(format, FORMAT_NAMES)) {
    case FORMAT_HTML:
        return report->count > 1 ? html_write_lot(report, err) : html_write_run(report, err);
    case FORMAT_CSV:
        return csv_write(report, err);
    case FORMAT_REPLIES:
        return csv_write_replies(report, err);
    case FORMAT_JSON:
        return json_write(report, err);
    case FORMAT_JUNIT:
        return junit_write(report, err);
    case FORMAT_VCD:
        return report->count > 1 ? fail(err, ERR_INPUT, "a vcd file holds one run only")
                                 : vcd_write(report, err);
    default:
        return fail(err, ERR_INPUT,
                    "the format is html, csv, replies, json, junit or vcd, not '%.40s'%s", format,
                    suggest_among(format, FORMAT_NAMES).text);
    }
}

bool report_write(struct store *store, const int64_t *runs, int count, const char *format,
                  FILE *out, struct err *err)
{
    return report_write_lot(store, runs, count, NULL, format, out, err);
}

bool report_write_lot(struct store *store, const int64_t *runs, int count, const json_t *verdict,
                      const char *format, FILE *out, struct err *err)
{
    struct report report = {store, runs, count, out, verdict};
    if (verdict && !count && word_index(format, FORMAT_NAMES) == FORMAT_HTML) {
        html_write_verdict(&report);
        return report_flush(out, err);
    }
    return check_runs(&report, err) && write_as(&report, format, err) && report_flush(out, err);
}
