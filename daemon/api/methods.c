#include "api/methods.h"

#include "api/convert.h"
#include "api/describe.h"
#include "base/member.h"
#include "base/suggest.h"
#include "drivers/scan.h"
#include "model/panel_reader.h"
#include "report/lot.h"
#include "report/metrics.h"
#include "report/report.h"
#include "result/comparison.h"
#include "station/draft.h"
#include "station/review.h"

#include <stdlib.h>
#include <string.h>

enum { RUNS_LISTED = 50 };

/* The numbers of the runs that the params name. The caller frees them. */
static int64_t *find_runs(const struct call *call, struct err *err)
{
    const GPtrArray *names = call->params.runs;
    g_autofree int64_t *runs = g_new0(int64_t, names->len + 1);
    for (guint i = 0; i < names->len; i++)
        if (!store_find(call->store, names->pdata[i], &runs[i], err))
            return NULL;
    return g_steal_pointer(&runs);
}

static json_t *serve_panels(struct call *call, struct err *err)
{
    if (!call->request.folder)
        return describe_installed_panels();
    json_t *panel = describe_panel(call->request.folder, call->params.settings, err);
    return panel ? json_pack("[o]", panel) : NULL;
}

static json_t *serve_check(struct call *call, struct err *err)
{
    const struct request *request = &call->request;
    json_t *reviewed = review(call->fixture, call->params.slot, request, err);
    if (reviewed || err->kind != ERR_INPUT)
        return reviewed;
    json_auto_t *faults = panel_faults(request->folder, request->settings);
    if (json_array_size(faults))
        call->details = json_pack("{s:O}", "faults", faults);
    return NULL;
}

static json_t *serve_sample(struct call *call, struct err *err)
{
    OWNED(panel) panel = panel_parse(folder_panel(call->request.folder), NULL, err);
    if (!panel)
        return NULL;
    struct sampling sampling = sampling_choose(panel->sampling, call->params.sampling);
    return sampling_to_json(&sampling, call->params.labels.lot_size, err);
}

/* Without a lot, these params would be lost unseen. */
static bool check_lot_is_named(const struct params *params, struct err *err)
{
    const struct sampling *given = &params->sampling;
    bool has_plan = params->labels.lot_size || given->level || given->aql[SAMPLED_MAJOR] > 0 ||
                    given->aql[SAMPLED_MINOR] > 0;
    return params->labels.lot || !has_plan ||
           fail(err, ERR_INPUT, "a lot's size, level or AQL needs its name too: give --lot NAME");
}

static json_t *serve_run(struct call *call, struct err *err)
{
    if (!check_lot_is_named(&call->params, err))
        return NULL;
    const GPtrArray *serials = call->params.serials;
    return station_run(call->station, &call->request, call->params.slot,
                       (const char *const *)serials->pdata, MAX((int)serials->len - 1, 1), err);
}

static json_t *serve_resume(struct call *call, struct err *err)
{
    g_autofree int64_t *runs = find_runs(call, err);
    return runs ? station_resume(call->station, runs, (int)call->params.runs->len, err) : NULL;
}

static json_t *serve_do(struct call *call, struct err *err)
{
    return station_do(call->station, &call->request, call->params.slot, call->params.serial, err);
}

static json_t *serve_status(struct call *call, G_GNUC_UNUSED struct err *err)
{
    return station_status(call->station);
}

static json_t *serve_abort(struct call *call, struct err *err)
{
    g_autofree int64_t *run = find_runs(call, err);
    return run ? station_abort(call->station, call->params.slot, *run, call->params.reason, err)
               : NULL;
}

static json_t *serve_answer(struct call *call, struct err *err)
{
    if (call->params.defect)
        return station_enter_defect(call->station, call->params.slot, call->params.defect, err);
    return station_answer(call->station, call->params.slot, call->params.yes, err) ? json_object()
                                                                                   : NULL;
}

static json_t *serve_stop(struct call *call, struct err *err)
{
    return station_stop(call->station, call->params.slot, err);
}

static json_t *serve_off(struct call *call, struct err *err)
{
    return station_off(call->station, call->params.slot, err);
}

static json_t *serve_doctor(struct call *call, struct err *err)
{
    return station_doctor(call->station, &call->request, call->params.empty, err);
}

static json_t *serve_scan(struct call *call, struct err *err)
{
    struct ports *hardware = service_hardware(call->service, err);
    const struct folder *folder = call->request.folder;
    if (!hardware)
        return NULL;
    OWNED(panel)
    panel = folder ? panel_parse(folder_panel(folder), call->params.settings, err) : NULL;
    json_t *instruments = panel || !folder ? scan_instruments(hardware, err) : NULL;
    if (!instruments)
        return NULL;
    g_autofree char *fixture = draft_fixture(instruments, panel);
    return json_pack("{s:o, s:s}", "instruments", instruments, "fixture", fixture);
}

/* `panel` is set to what holds the filter's text, if anything does. */
static bool read_filter(const struct call *call, struct run_filter *filter, struct panel **panel,
                        struct err *err)
{
    const struct params *params = &call->params;
    const struct folder *folder = call->request.folder;
    *panel = folder ? panel_parse(folder_panel(folder), NULL, err) : NULL;
    *filter = (struct run_filter){params->serial, *panel ? (*panel)->name : params->panel,
                                  params->labels.lot};
    return *panel || !folder;
}

static json_t *serve_runs(struct call *call, struct err *err)
{
    struct run_filter filter;
    OWNED(panel) panel = NULL;
    int most = call->params.most ? call->params.most : RUNS_LISTED;
    return read_filter(call, &filter, &panel, err) ? store_search(call->store, filter, most, err)
                                                   : NULL;
}

static json_t *serve_lot(struct call *call, struct err *err)
{
    struct run_filter filter;
    OWNED(panel) panel = NULL;
    if (!read_filter(call, &filter, &panel, err))
        return NULL;
    return report_lot_verdict(call->store, filter, call->params.labels.lot_size,
                              call->params.sampling, err);
}

static json_t *serve_compare(struct call *call, struct err *err)
{
    if (call->params.runs->len != 2) {
        err_set(err, ERR_INPUT, "give two runs to compare, not %u", call->params.runs->len);
        return NULL;
    }
    g_autofree int64_t *runs = find_runs(call, err);
    OWNED(result) a = runs ? store_load(call->store, runs[0], err) : NULL;
    OWNED(result) b = a ? store_load(call->store, runs[1], err) : NULL;
    OWNED(comparison) comparison = b ? comparison_new(a, b) : NULL;
    return comparison ? comparison_to_json(comparison) : NULL;
}

static json_t *serve_report(struct call *call, struct err *err)
{
    const struct params *params = &call->params;
    json_auto_t *verdict = NULL;
    if (!check_lot_is_named(params, err) ||
        (params->labels.lot && !(verdict = serve_lot(call, err))))
        return NULL;
    g_autofree int64_t *runs = find_runs(call, err);
    int count = (int)params->runs->len;
    if (!runs ||
        !report_write_lot(call->store, runs, count, verdict, params->format, call->out, err))
        return NULL;
    json_t *numbers = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(numbers, json_integer(runs[i]));
    return json_pack("{s:o}", "runs", numbers);
}

static json_t *serve_metrics(struct call *call, struct err *err)
{
    struct station *station = service_open_station(call->service);
    json_auto_t *status = station
                              ? station_status(station)
                              : json_pack("{s:b}", "virtual", service_is_virtual(call->service));
    g_autofree char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        err_set(err, ERR_BENCH, "out of memory");
        return NULL;
    }
    bool written = report_metrics(call->store, status, out, err);
    fclose(out);
    return written ? json_pack("{s:s}", "text", text) : NULL;
}

static json_t *serve_import(struct call *call, struct err *err)
{
    const struct params *params = &call->params;
    struct import_options options = {
        .table = params->table,
        .generic_from = params->generic_from,
        .defines = (const char *const *)params->defines->pdata,
        .panel_name = params->into,
        .headers = params->headers,
    };
    return convert_import(call->service, params->source, &options, err);
}

static json_t *serve_export(struct call *call, struct err *err)
{
    return convert_export(call->service, call->request.folder, call->params.settings,
                          call->params.target, err);
}

#define LOT_PARAMS "panel lot_size level aql_major aql_minor"

static const struct method methods[] = {
    {"panels", serve_panels, "", "panel set", LANE_FILES},
    {"check", serve_check, "panel", "sequence images set waive slot keep_going", LANE_FILES,
     NEEDS_FIXTURE},
    {"sample", serve_sample, "panel lot_size", "level aql_major aql_minor", LANE_FILES},
    {"run", serve_run, "panel sequence",
     "images set waive slot serials keep_going operator note lot lot_size", LANE_BENCH,
     NEEDS_STATION, FOLLOW_RESULT},
    {"resume", serve_resume, "runs", "", LANE_BENCH, NEEDS_STATION | NEEDS_STORE, FOLLOW_RESULT},
    {"do", serve_do, "panel steps", "images set waive slot serial operator note lot", LANE_BENCH,
     NEEDS_STATION, FOLLOW_RESULT},
    {"status", serve_status, "", "", LANE_NONE, NEEDS_STATION | NEEDS_STORE},
    {"watch", serve_status, "", "", LANE_NONE, NEEDS_STATION | NEEDS_STORE, FOLLOW_ALL},
    {"abort", serve_abort, "", "run slot reason", LANE_NONE, NEEDS_STATION | NEEDS_STORE},
    {"answer", serve_answer, "yes|defect", "slot", LANE_OFF, NEEDS_STATION},
    {"stop", serve_stop, "", "slot", LANE_NONE, NEEDS_STATION, FOLLOW_RESULT},
    {"off", serve_off, "", "slot", LANE_OFF, NEEDS_STATION},
    {"doctor", serve_doctor, "", "panel set empty", LANE_BENCH, NEEDS_STATION},
    {"scan", serve_scan, "", "panel set", LANE_BENCH},
    {"runs", serve_runs, "", "most serial panel lot", LANE_FILES, NEEDS_RECORDS | NEEDS_NO_FOLDER},
    {"compare", serve_compare, "runs", "", LANE_FILES, NEEDS_RECORDS},
    {"lot", serve_lot, "lot", LOT_PARAMS, LANE_FILES, NEEDS_RECORDS | NEEDS_NO_FOLDER},
    {"report", serve_report, "format", "runs lot " LOT_PARAMS, LANE_REPORT,
     NEEDS_RECORDS | NEEDS_NO_FOLDER},
    {"metrics", serve_metrics, "", "", LANE_BENCH, NEEDS_RECORDS},
    {"import", serve_import, "file", "headers table generic_from defines into", LANE_FILES},
    {"export", serve_export, "panel to", "set", LANE_FILES},
};

const struct method *method_find(const char *name, struct err *err)
{
    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++)
        if (strcmp(methods[i].name, name) == 0)
            return &methods[i];
    struct suggestion near = suggest_for(name);
    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++)
        suggest_consider(&near, methods[i].name);
    err_set(err, ERR_INPUT, "unknown method '%.40s'%s", name, near.text);
    return NULL;
}

static bool provide(struct call *call, unsigned needs, struct err *err)
{
    return (!(needs & NEEDS_FIXTURE) || (call->fixture = service_fixture(call->service, err))) &&
           (!(needs & NEEDS_STATION) || (call->station = service_station(call->service, err))) &&
           (!(needs & NEEDS_RECORDS) || (call->store = service_records(call->service, err))) &&
           (!(needs & NEEDS_STORE) || (call->store = service_store(call->service, err)));
}

json_t *method_call(const struct method *method, struct call *call, struct err *err)
{
    const struct params *params = &call->params;
    __attribute__((cleanup(folder_clear))) struct folder folder = {0};
    if (params->panel_files || (params->panel && !(method->needs & NEEDS_NO_FOLDER))) {
        if (!params_folder(params, &folder, err))
            return NULL;
        call->request =
            (struct request){&folder,         params->sequence,   params->source, params->settings,
                             params->waivers, params->keep_going, params->labels};
    }
    json_t *result = provide(call, method->needs, err) ? method->serve(call, err) : NULL;
    call->request.folder = NULL;
    return result;
}
