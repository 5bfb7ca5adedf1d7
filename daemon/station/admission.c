#include "station/admission.h"

#include "base/member.h"
#include "base/separators.h"
#include "station/sharing.h"

#include <string.h>

/* Runs that are not started yet, and what their checks found. */
struct lot {
    const struct admission *admission;
    struct findings findings;
    struct run *runs[FIXTURE_MAX_SLOTS];
    const char *serials[FIXTURE_MAX_SLOTS];
    int count;
};

static void lot_clear(struct lot *lot)
{
    for (int i = 0; i < lot->count; i++)
        run_free(lot->runs[i]);
    findings_clear(&lot->findings);
}

#define LOT __attribute__((cleanup(lot_clear))) struct lot

static int slot_count(const struct admission *admission)
{
    return admission->services->fixture->slot_count;
}

/* Takes the run over. `serial` must last as long as the lot. */
static bool lot_add(struct lot *lot, struct run *run, const char *serial, struct err *err)
{
    const struct job *job = run_job(run);
    lot->serials[lot->count] = serial;
    lot->runs[lot->count++] = run;
    if (serial && strlen(serial) > SERIAL_MAX_BYTES)
        return fail(err, ERR_INPUT, "a serial is longer than the limit of %d bytes",
                    SERIAL_MAX_BYTES);
    for (int i = 0; i < lot->count - 1; i++) {
        if (serial && g_strcmp0(serial, lot->serials[i]) == 0)
            return fail(err, ERR_INPUT, "the serial '%s' is given twice", serial);
        if (!sharing_allows(job, run_job(lot->runs[i]), err))
            return false;
    }
    for (int slot = 1; slot <= slot_count(lot->admission); slot++) {
        const struct run *other = slots_active_run(lot->admission->slots, slot);
        if (other && !sharing_allows(job, run_job(other), err))
            return false;
    }
    job_review(job, &lot->findings);
    return true;
}

/* A run that joins late would take its first readings in the others' heat. */
static bool chamber_admits(const struct lot *lot, struct err *err)
{
    struct chamber *chamber = lot->admission->services->chamber;
    bool busy = false;
    for (int slot = 1; slot <= slot_count(lot->admission); slot++)
        busy |= slots_active_run(lot->admission->slots, slot) != NULL;
    return !busy || !chamber ||
           climate_equal(chamber_status(chamber).target, run_first_climate(lot->runs[0])) ||
           fail(err, ERR_INPUT, "the chamber is in the middle of another run's climate test");
}

static bool register_runs(const struct lot *lot, struct err *err)
{
    for (int i = 0; i < lot->count; i++) {
        if (run_register(lot->runs[i], i ? run_number(lot->runs[0]) : 0, lot->findings.list, err))
            continue;
        while (i-- > 0)
            run_abandon(lot->runs[i], err);
        return false;
    }
    return true;
}

/* Gives the runs that it has started: none if the checks have found an error. */
static json_t *lot_start(struct lot *lot, struct err *err)
{
    const struct admission *admission = lot->admission;
    if (lot->findings.errors)
        return json_array();
    if (!chamber_admits(lot, err))
        return NULL;
    for (int i = 0; i < lot->count; i++)
        if (!admission->take_bench(admission->context, run_job(lot->runs[i]), err))
            return NULL;
    if (!register_runs(lot, err))
        return NULL;

    json_t *started = json_array();
    for (int i = 0; i < lot->count; i++)
        json_array_append_new(
            started, json_pack("{sI si ss?}", "run", (json_int_t)run_number(lot->runs[i]), "slot",
                               run_job(lot->runs[i])->slot->number, "serial", lot->serials[i]));
    slots_start(admission->slots, lot->runs, lot->count);
    lot->count = 0;
    return started;
}

static json_t *start_and_reply(struct lot *lot, struct err *err)
{
    json_t *runs = lot_start(lot, err);
    return runs ? json_pack("{so sO}", "runs", runs, "findings", lot->findings.list) : NULL;
}

/* The first after `last` that is idle; or with a slot named, that one and those after it. */
static const struct slot *next_slot(const struct admission *admission, int named, int last,
                                    struct err *err)
{
    const struct fixture *fixture = admission->services->fixture;
    for (int slot = MAX(last + 1, named); slot <= fixture->slot_count; slot++)
        if (named || fixture->slot_count == 1 || !slots_active_run(admission->slots, slot))
            return &fixture->slots[slot - 1];
    if (last == 0)
        err_set(err, ERR_BENCH, "every slot is busy");
    else
        err_set(err, ERR_INPUT, "%s has too few idle slots for that many serials", fixture->name);
    return NULL;
}

/* Accepts NULL for the slot, after a failure to find one. */
static struct job *job_on(const struct admission *admission, const struct request *request,
                          const struct slot *slot, struct err *err)
{
    const struct run_services *services = admission->services;
    return slot ? job_new(request, services->fixture, slot, services->bench_is_new, err) : NULL;
}

json_t *admission_run(const struct admission *admission, const struct request *request, int slot,
                      const char *const *serials, int count, struct err *err)
{
    LOT lot = {admission, findings_new(request->waivers)};
    for (int i = 0, last = 0; i < MAX(count, 1); i++) {
        const char *serial = serials && count ? serials[i] : NULL;
        OWNED(job) job = job_on(admission, request, next_slot(admission, slot, last, err), err);
        if (!job || !job_plan(job, err))
            return NULL;
        last = job->slot->number;
        if (!lot_add(&lot, run_new(admission->services, g_steal_pointer(&job), serial), serial,
                     err))
            return NULL;
    }
    return start_and_reply(&lot, err);
}

static bool can_go_on_here(const struct run_services *services, const struct result *result,
                           struct err *err)
{
    if (!result->resumable)
        return fail(err, ERR_INPUT, "it cannot be resumed: its verdict is '%s'",
                    result_verdict_name(result));
    if (strcmp(result->fixture, services->fixture->name) != 0 || result->slot < 1 ||
        result->slot > services->fixture->slot_count)
        return fail(err, ERR_INPUT, "it ran on the fixture %s", result->fixture);
    return result->is_virtual == services->is_virtual ||
           fail(err, ERR_INPUT, "a run cannot go on between a virtual and a real bench");
}

static bool add_resumed(struct lot *lot, int64_t number, struct err *err)
{
    const struct run_services *services = lot->admission->services;
    OWNED(result) result = store_load(services->store, number, err);
    json_auto_t *files = result ? store_files(services->store, number, err) : NULL;
    if (!files || !can_go_on_here(services, result, err))
        return false;
    OWNED(job)
    job = job_restore(files, result, services->fixture, &services->fixture->slots[result->slot - 1],
                      services->bench_is_new, err);
    if (!job || !job_plan(job, err))
        return false;

    const char *serial = *result->serial ? result->serial : NULL;
    lot->findings.waivers = job->waivers;
    struct run *run = run_restore(services, g_steal_pointer(&job), g_steal_pointer(&result), err);
    return run && lot_add(lot, run, serial, err);
}

json_t *admission_resume(const struct admission *admission, const int64_t *runs, int count,
                         struct err *err)
{
    if (count < 1 || count > slot_count(admission)) {
        err_set(err, ERR_INPUT, "give one run for each slot at most");
        return NULL;
    }
    LOT lot = {admission, findings_new(NULL)};
    for (int i = 0; i < count; i++) {
        if (!add_resumed(&lot, runs[i], err)) {
            err_wrap(err, "run %" G_GINT64_FORMAT, runs[i]);
            return NULL;
        }
    }
    return start_and_reply(&lot, err);
}

/* The work by hand on this panel: in that slot, or with 0 in any. NULL if there is none. */
static struct run *find_manual(const struct admission *admission, const struct job *job, int slot)
{
    for (int i = 1; i <= slot_count(admission); i++) {
        struct run *run = slots_active_run(admission->slots, i);
        if (run && job_is_manual(run_job(run)) && (!slot || slot == i) &&
            strcmp(run_job(run)->panel->name, job->panel->name) == 0)
            return run;
    }
    return NULL;
}

static bool is_same_work(const struct job *begun, const struct job *job, struct err *err)
{
    if (!json_equal(begun->panel->json, job->panel->json) ||
        (json_array_size(job->waivers) && !json_equal(begun->waivers, job->waivers)))
        return fail(err, ERR_INPUT,
                    "the panel is on with another panel.json, options or waivers; run 'panelbench "
                    "off' first");
    return labels_agree(begun->labels, job->labels, err);
}

/* It is no error, for a script may rely on its steps being taken. */
static void warn_of_other_serial(struct lot *lot, struct run *run, const char *serial)
{
    json_auto_t *status = run_status(run, run_job(run)->slot->number, false);
    const char *begun = member_text(status, "serial");
    if (serial && strcmp(begun, serial) != 0)
        findings_add(&lot->findings, (struct finding){RULE_SEQUENCE, true, .file = "serial"},
                     "'%s' is not recorded, since the panel is on with %s%s; run 'panelbench off' "
                     "first",
                     serial, *begun ? "the serial " : "none", begun);
}

/* The run that is to take the steps: one that is there, or else a new one in the lot. */
static struct run *manual_run_for(struct lot *lot, const struct request *request, int slot,
                                  const char *serial, struct err *err)
{
    const struct admission *admission = lot->admission;
    struct request bare = {request->folder,   MANUAL_SEQUENCE,  NULL,
                           request->settings, request->waivers, .labels = request->labels};
    const struct slot *named = &admission->services->fixture->slots[MAX(slot, 1) - 1];
    OWNED(job) asked = job_on(admission, &bare, named, err);
    if (!asked)
        return NULL;
    struct run *run = find_manual(admission, asked, slot);
    if (run) {
        lot->findings.waivers = run_job(run)->waivers;
        warn_of_other_serial(lot, run, serial);
        return is_same_work(run_job(run), asked, err) ? run : NULL;
    }
    struct job *job = job_on(admission, &bare, next_slot(admission, slot, 0, err), err);
    run = job ? run_new(admission->services, job, serial) : NULL;
    return run && lot_add(lot, run, serial, err) ? run : NULL;
}

json_t *admission_do(const struct admission *admission, const struct request *request, int slot,
                     const char *serial, int64_t ticket, struct err *err)
{
    LOT lot = {admission, findings_new(request->waivers)};
    struct run *run = manual_run_for(&lot, request, slot, serial, err);
    if (!run || !run_submit(run, request, ticket, &lot.findings, err))
        return NULL;
    json_auto_t *started = lot.count ? lot_start(&lot, err) : json_array();
    if (!started)
        return NULL;
    return json_pack(
        "{so si so sO}", "run", run_number(run) ? json_integer(run_number(run)) : json_null(),
        "slot", run_job(run)->slot->number, "ticket",
        lot.findings.errors ? json_null() : json_integer(ticket), "findings", lot.findings.list);
}
