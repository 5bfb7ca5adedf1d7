#include "station/station.h"

#include "base/log.h"
#include "base/member.h"
#include "drivers/registry.h"
#include "station/admission.h"
#include "station/claim.h"
#include "station/doctor.h"
#include "station/survey.h"

struct station {
    struct station_config config;
    struct run_services services;
    struct slots *slots;
    atomic_bool doctor_stopped;

    /* Held for the exclusive calls of the slots, and for all below. No task takes it. */
    pthread_mutex_t mutex;
    struct admission admission;
    bool taken;
    struct claim *claim; /* NULL on the virtual bench, which is this daemon's own */
    int64_t tickets;
};

static bool take_fixture(struct station *station, struct err *err)
{
    if (station->taken)
        return true;
    if (!station->config.bench && !station->claim &&
        !(station->claim = claim_take(station->config.fixture, err)))
        return false;
    station->taken = slots_find_last_runs(station->slots, err);
    return station->taken;
}

static bool take_bench(void *context, const struct job *job, struct err *err)
{
    struct station *station = context;
    const struct station_config *config = &station->config;
    if (!take_fixture(station, err))
        return false;
    if (!config->fit)
        return true;
    struct err unused;
    OWNED(plan) startup = job_plan_named(job, "startup", &unused);
    return config->fit(config->bench, job->slot, job->panel, startup, &job->adapter, err);
}

struct station *station_new(const struct station_config *config, struct err *err)
{
    const struct fixture *fixture = config->fixture;
    if (!drivers_validate(fixture, err))
        return NULL;
    struct instruments *instruments = instruments_new(fixture, config->clock, config->ports);
    struct station *station = g_new(struct station, 1);
    *station = (struct station){*config, .mutex = PTHREAD_MUTEX_INITIALIZER};
    station->services = (struct run_services){
        .fixture = fixture,
        .clock = config->clock,
        .instruments = instruments,
        .chamber = fixture->chamber ? chamber_new(instruments, fixture->chamber) : NULL,
        .store = config->store,
        .listener = {config->notify, config->listener},
        .operator_listener = config->operator_listener,
        .unattended = config->unattended,
        .is_virtual = config->bench || g_getenv("UMOCKDEV_DIR"),
        .bench_is_new = config->bench != NULL,
    };
    station->slots = slots_new(&station->services);
    station->admission =
        (struct admission){&station->services, station->slots, take_bench, station};
    /* For `status`. Another daemon may yet use the fixture, so taking that looks again. */
    if (slots_find_last_runs(station->slots, err))
        return station;
    station_free(station);
    return NULL;
}

void station_free(struct station *station)
{
    if (!station)
        return;
    struct stop stop = {{ERR_ABORTED, "the daemon was stopped"},
                        .interrupted = true,
                        .gentle = true,
                        .alone = true};
    json_decref(slots_stop(station->slots, 0, 0, stop));
    slots_free(station->slots);
    chamber_free(station->services.chamber);
    instruments_free(station->services.instruments);
    claim_free(station->claim);
    g_free(station);
}

/* Gives how many of the slots' last runs were cut short by their daemon's end. */
static int find_interrupted(struct station *station, int64_t *runs)
{
    int count = 0;
    for (int slot = 1; slot <= station->config.fixture->slot_count; slot++) {
        int64_t last = slots_last_run(station->slots, slot);
        struct err unused;
        OWNED(result) result = last ? store_load(station->config.store, last, &unused) : NULL;
        if (result && result->resumable && (result->interrupted || result->crashed))
            runs[count++] = last;
    }
    return count;
}

bool station_claim(struct station *station, bool resume, struct err *err)
{
    WITH_MUTEX(&station->mutex);
    if (!take_fixture(station, err))
        return false;
    int64_t runs[FIXTURE_MAX_SLOTS];
    int count = resume ? find_interrupted(station, runs) : 0;
    slots_log_left(station->slots);
    slots_secure(station->slots);

    struct err refusal;
    json_auto_t *started =
        count ? admission_resume(&station->admission, runs, count, &refusal) : json_object();
    if (!started)
        log_message(LOG_ERR, "cannot resume: %s", refusal.text);
    return true;
}

json_t *station_run(struct station *station, const struct request *request, int slot,
                    const char *const *serials, int count, struct err *err)
{
    if (!fixture_has_slot(station->config.fixture, slot, err))
        return NULL;
    WITH_MUTEX(&station->mutex);
    return admission_run(&station->admission, request, slot, serials, count, err);
}

json_t *station_resume(struct station *station, const int64_t *runs, int count, struct err *err)
{
    WITH_MUTEX(&station->mutex);
    return admission_resume(&station->admission, runs, count, err);
}

json_t *station_do(struct station *station, const struct request *request, int slot,
                   const char *serial, struct err *err)
{
    if (!fixture_has_slot(station->config.fixture, slot, err))
        return NULL;
    WITH_MUTEX(&station->mutex);
    return admission_do(&station->admission, request, slot, serial, ++station->tickets, err);
}

json_t *station_abort(struct station *station, int slot, int64_t run, const char *reason,
                      struct err *err)
{
    if (!fixture_has_slot(station->config.fixture, slot, err))
        return NULL;
    if (!run)
        station_stop_doctor(station);
    struct stop stop = {.voids = reason != NULL};
    err_set(&stop.err, ERR_ABORTED, "%s", reason ? reason : "aborted by request");
    json_auto_t *runs = slots_stop(station->slots, slot, run, stop);
    if (run && json_array_size(runs) == 0) {
        err_set(err, ERR_INPUT, "run %" G_GINT64_FORMAT " is not running here", run);
        return NULL;
    }
    return json_pack("{sO}", "runs", runs);
}

static const struct stop turned_off = {{ERR_ABORTED, "turned off by request"}, .gentle = true};

json_t *station_stop(struct station *station, int slot, struct err *err)
{
    if (!fixture_has_slot(station->config.fixture, slot, err))
        return NULL;
    json_auto_t *numbers = slots_stop(station->slots, slot, 0, turned_off);
    json_t *runs = json_array();
    foreach_in(number, numbers)
        json_array_append_new(runs, json_pack("{sO}", "run", number));
    return json_pack("{so}", "runs", runs);
}

json_t *station_off(struct station *station, int slot, struct err *err)
{
    if (!fixture_has_slot(station->config.fixture, slot, err))
        return NULL;
    station_stop_doctor(station);
    /* First without waiting for a start that is under way, and then once none can be. */
    struct stop stop = turned_off;
    stop.alone = true;
    json_auto_t *runs = slots_stop(station->slots, slot, 0, stop);
    WITH_MUTEX(&station->mutex);
    json_decref(slots_stop(station->slots, slot, 0, stop));

    json_auto_t *outputs = json_array();
    if (!take_fixture(station, err) || !slots_switch_off(station->slots, slot, outputs, err))
        return NULL;
    return json_pack("{sO sO so}", "runs", runs, "outputs", outputs, "left",
                     slots_left(station->slots, slot));
}

bool station_answer(struct station *station, int slot, bool yes, struct err *err)
{
    if (!fixture_has_slot(station->config.fixture, slot, err))
        return false;
    if (slots_answer(station->slots, slot, yes))
        return true;
    WITH_MUTEX(&station->mutex);
    json_auto_t *left = slots_left(station->slots, slot);
    if (!slot || !json_array_size(left) || slots_active_run(station->slots, slot))
        return fail(err, ERR_INPUT, "no question is open");
    return !yes || (take_fixture(station, err) && slots_confirm_off(station->slots, slot, err));
}

json_t *station_enter_defect(struct station *station, int slot, const char *line, struct err *err)
{
    return fixture_has_slot(station->config.fixture, slot, err)
               ? slots_enter_defect(station->slots, slot, line, err)
               : NULL;
}

bool station_make_safe(struct station *station, struct err *err)
{
    json_auto_t *result = station_off(station, 0, err);
    return result &&
           (!slots_log_left(station->slots) ||
            fail(err, ERR_BENCH, "the bench's own outputs are off, but not the operator's"));
}

static json_t *chamber_json(struct chamber *chamber)
{
    struct chamber_status status = {ROOM_CLIMATE, ROOM_CLIMATE};
    if (chamber)
        status = chamber_status(chamber);
    if (isnan(status.actual.temperature))
        return json_null();
    return json_pack("{so so so so}", "temperature", number_json(status.actual.temperature),
                     "humidity", number_json(status.actual.humidity), "target_temperature",
                     number_json(status.target.temperature), "target_humidity",
                     number_json(status.target.humidity));
}

json_t *station_status(struct station *station)
{
    const struct run_services *services = &station->services;
    return json_pack("{ss sb so so}", "fixture", services->fixture->name, "virtual",
                     services->is_virtual, "chamber", chamber_json(services->chamber), "slots",
                     slots_status(station->slots));
}

bool station_alive(struct station *station)
{
    return !slots_have_stuck_run(station->slots);
}

void station_stop_doctor(struct station *station)
{
    station->doctor_stopped = true;
}

json_t *station_doctor(struct station *station, const struct request *request, bool empty,
                       struct err *err)
{
    const struct run_services *services = &station->services;
    station->doctor_stopped = false;
    json_auto_t *panels = survey(services->fixture, request, err);
    WITH_MUTEX(&station->mutex);
    if (!panels || !take_fixture(station, err))
        return NULL;
    for (int slot = 1; slot <= services->fixture->slot_count; slot++) {
        if (slots_active_run(station->slots, slot)) {
            err_set(err, ERR_BENCH, "slot %d is busy; the doctor needs an idle bench", slot);
            return NULL;
        }
    }
    struct examination exam = {
        .fixture = services->fixture,
        .instruments = services->instruments,
        .folder = request->folder,
        .empty = empty,
        .stop = &station->doctor_stopped,
        .checks = json_array(),
        .is_virtual = services->is_virtual,
    };
    slots_borrow(station->slots, doctor_examine, &exam);
    bool ok = !exam.failed && !survey_is_hopeless(panels, request->folder != NULL);
    return json_pack("{ss sb sb sb so sO}", "fixture", services->fixture->name, "virtual",
                     exam.is_virtual, "ok", ok, "empty", empty, "checks", exam.checks, "panels",
                     panels);
}
