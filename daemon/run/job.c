#include "run/job.h"

#include "base/suggest.h"
#include "drivers/registry.h"
#include "judge/actor.h"
#include "judge/monitor.h"
#include "judge/tuning.h"
#include "model/panel_reader.h"
#include "run/restart.h"

#include <string.h>

struct position job_start(const struct job *job)
{
    return (struct position){monitor_start(job->panel), setup_start(job->panel, &job->adapter)};
}

struct plan_context job_context(const struct job *job)
{
    return (struct plan_context){job->panel, &job->folder, job->settings, &job->adapter};
}

static bool can_pulse(const struct instrument *pins, double hertz, double duty, int count,
                      struct err *err)
{
    const struct driver *driver = driver_for(pins, err);
    if (!driver)
        return false;
    const struct pin_ops *ops = driver->pins;
    if (!ops->pwm)
        return fail(err, ERR_INPUT, "it cannot pulse a pin; that needs the FPGA");
    if (count > ops->pwm_pins)
        return fail(err, ERR_INPUT, "it pulses at most %d pins at once", ops->pwm_pins);
    return ops->pwm_fits(hertz, duty, err);
}

struct check job_check(const struct job *job, struct findings *findings)
{
    return (struct check){.panel = job->panel,
                          .shutdown = job->shutdown,
                          .fixture = job->fixture,
                          .slot = job->slot,
                          .adapter = &job->adapter,
                          .waived = job->waived,
                          .findings = findings,
                          .can_pulse = can_pulse};
}

static json_t *lower_keys(const json_t *settings)
{
    json_t *lower = json_object();
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach((json_t *)settings, key, value) {
        g_autofree char *name = g_ascii_strdown(key, -1);
        json_object_set_new(lower, name, json_deep_copy(value));
    }
    return lower;
}

/* What the bridge cannot make at all is left for job_review to report. */
static void fit_picture(struct job *job)
{
    struct panel *panel = job->panel;
    struct adapter *adapter = &job->adapter;
    struct err later;
    const struct driver *driver =
        adapter_shows_own_colours(adapter) ? driver_for(adapter->bridge, &later) : NULL;
    if (driver)
        driver->bridge->own_timing(adapter->bridge, &panel->link, &panel->video, &adapter->timing,
                                   &later);
    enum pattern shown = setup_start(panel, adapter).screen.pattern;
    if (shown != panel->test_pattern)
        panel_set_param(panel, "test_pattern", pattern_name(shown));
}

struct job *job_new(const struct request *request, const struct fixture *fixture,
                    const struct slot *slot, bool improvise, struct err *err)
{
    OWNED(job) job = g_new0(struct job, 1);
    job->fixture = fixture;
    job->slot = slot;
    folder_copy(request->folder, &job->folder);
    job->settings = lower_keys(request->settings);
    job->waivers = request->waivers ? json_deep_copy(request->waivers) : json_array();
    job->labels = labels_copy(request->labels);
    job->keep_going = request->keep_going;
    if (request->file) {
        job->file = source_new(request->file->name, request->file->text);
        job->sequence = g_path_get_basename(request->file->name);
    } else if (request->sequence) {
        job->sequence = g_ascii_strdown(request->sequence, -1);
    }

    job->panel = panel_parse(folder_panel(&job->folder), job->settings, err);
    if (!job->panel || !waivers_resolve(job->panel, job->waivers, &job->waived, err) ||
        !fixture_wire(fixture, slot, job->panel, improvise, &job->adapter, err))
        return NULL;
    fit_picture(job);
    job->uncovered = uncovered_rules(job->panel, &job->adapter);
    struct plan_context context = job_context(job);
    job->shutdown = plan_from_names(&context, (const char *[]){"shutdown"}, 1, err);
    if (!job->shutdown)
        return NULL;
    struct err later; /* whatever runs the startup reports its fault */
    job->startup = plan_from_names(&context, (const char *[]){"startup"}, 1, &later);
    state_learn(job->panel, job->startup, job->shutdown);
    return g_steal_pointer(&job);
}

void job_free(struct job *job)
{
    if (!job)
        return;
    plan_free(job->plan);
    plan_free(job->startup);
    plan_free(job->shutdown);
    panel_free(job->panel);
    json_decref(job->settings);
    json_decref(job->waivers);
    labels_clear(&job->labels);
    g_free(job->sequence);
    source_free(job->file);
    folder_clear(&job->folder);
    g_free(job);
}

/* Takes over the plan, and accepts NULL. */
static struct plan *with_restarts(const struct job *job, struct plan *plan, struct err *err)
{
    if (plan && job->keep_going)
        restart_mark_loops(plan);
    if (plan && !restart_write_resumes(plan, job->panel, &job->adapter, err))
        g_clear_pointer(&plan, plan_free);
    return plan;
}

struct plan *job_plan_named(const struct job *job, const char *name, struct err *err)
{
    struct plan_context context = job_context(job);
    const struct flow *flows[] = {&job->panel->startup, &job->panel->shutdown};
    const char *names[2 * PANEL_MAX_FLOW];
    int count = 0;
    for (int flow = 0; flow < 2; flow++) {
        for (int i = 0; i < flows[flow]->count; i++) {
            names[count++] = flows[flow]->names[i];
            if (g_ascii_strcasecmp(names[count - 1], name) == 0)
                return with_restarts(job, plan_from_names(&context, names, count, err), err);
        }
    }
    return with_restarts(job, plan_from_names(&context, &name, 1, err), err);
}

static bool setting_is_used(const struct job *job, const char *name, struct err *err)
{
    json_t *const lists[] = {job->plan->params, job->shutdown->params, job->panel->options};
    struct suggestion near = suggest_for(name);
    g_autoptr(GString) known = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        const char *key = NULL;
        json_t *value = NULL;
        json_object_foreach(lists[i], key, value) {
            if (strcmp(key, name) == 0)
                return true;
            suggest_consider(&near, key);
            g_string_append_printf(known, "%s %s", known->len ? "" : "; it has", key);
        }
    }
    return fail(err, ERR_INPUT, "%s has no parameter '%.40s'%s", job->sequence, name,
                *near.text ? near.text : known->str);
}

bool job_plan(struct job *job, struct err *err)
{
    struct plan_context context = job_context(job);
    job->plan = job->file ? with_restarts(job, plan_from_source(&context, job->file, err), err)
                          : job_plan_named(job, job->sequence, err);
    if (!job->plan)
        return false;
    if (job->plan->count == 0)
        return fail(err, ERR_INPUT, "%s:1: there is no step in it",
                    ((const struct source *)job->plan->used->pdata[0])->name);
    job->steady = !adapter_shows_own_colours(&job->adapter) &&
                  !plan_tunes_panel(job->plan, job->panel, job->startup, job->shutdown);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(job->settings, name, value)
        if (!setting_is_used(job, name, err))
            return false;
    return true;
}

/* What only a driver knows: whether it can make this timing. */
static void review_drivers(const struct job *job, struct findings *findings)
{
    const struct panel *panel = job->panel;
    const struct instrument *source = job->adapter.video_source;
    const struct instrument *bridge = job->adapter.bridge;
    struct finding finding = {RULE_FIXTURE, .file = panel->file};
    struct err err;
    bool own = adapter_shows_own_colours(&job->adapter);
    if (source && !own && !driver_of(source)->video->fits(&panel->video.timing, &err))
        findings_add(findings, finding, "%s: %s", source->name, err.text);
    if (bridge &&
        !driver_of(bridge)->bridge->fits(bridge, &panel->link, &panel->video.timing, &err))
        findings_add(findings, finding, "%s: %s", bridge->name, err.text);

    if (!bridge || own || job->adapter.frame_memory)
        return;
    double rated = driver_of(bridge)->bridge->rated_clock;
    finding.warning = true;
    if (panel->video.timing.clock > rated)
        findings_add(findings, finding,
                     "the pixel clock is %s, and above %s the setup and hold times in the %s's "
                     "datasheet are not all kept; if the picture is bad, try a slower clock",
                     units_format(panel->video.timing.clock, UNIT_HERTZ).text,
                     units_format(rated, UNIT_HERTZ).text, bridge->profile->model);
}

static bool counts_cycles(const struct plan *plan)
{
    for (int i = 0; i < plan->count; i++)
        if (plan->steps[i].counted)
            return true;
    return false;
}

void job_review(const struct job *job, struct findings *findings)
{
    struct check check = job_check(job, findings);
    check_fixture(&check);
    review_drivers(job, findings);
    struct position off = job_start(job);
    if (job->plan)
        check_sequence(&check, job->plan, &off);
    if (job->plan && job->keep_going && !counts_cycles(job->plan))
        findings_add(findings, (struct finding){RULE_SEQUENCE, true, .file = job->sequence},
                     "--keep-going has no cycles to count: no loop has a 'measure', 'read', "
                     "'expect' or 'ask' in it");
}

static json_t *files_json(const GPtrArray *sources)
{
    json_t *list = json_array();
    for (guint i = 0; i < sources->len; i++) {
        const struct source *source = sources->pdata[i];
        json_array_append_new(list,
                              json_pack("{ss ss}", "name", source->name, "text", source->text));
    }
    return list;
}

json_t *job_files(const struct job *job)
{
    g_autoptr(GPtrArray) sequence = g_ptr_array_new();
    if (job->file)
        g_ptr_array_add(sequence, job->file);
    return json_pack("{so so so so}", "panel", files_json(job->folder.own), "common",
                     files_json(job->folder.common), "sequence", files_json(sequence), "fixture",
                     files_json(job->fixture->sources));
}

static GPtrArray *files_from_json(const json_t *files, const char *role)
{
    GPtrArray *sources = source_list_new();
    size_t i = 0;
    json_t *file = NULL;
    json_array_foreach(json_object_get(files, role), i, file) {
        const char *name = NULL;
        const char *text = NULL;
        if (json_unpack(file, "{ss ss}", "name", &name, "text", &text) == 0)
            g_ptr_array_add(sources, source_new(name, text));
    }
    return sources;
}

struct job *job_restore(const json_t *files, const struct result *result,
                        const struct fixture *fixture, const struct slot *slot, bool improvise,
                        struct err *err)
{
    g_autoptr(GPtrArray) own = files_from_json(files, "panel");
    g_autoptr(GPtrArray) common = files_from_json(files, "common");
    g_autoptr(GPtrArray) sequence = files_from_json(files, "sequence");
    json_auto_t *waivers = json_array();
    foreach_of(waiver, result->waivers)
        json_array_append_new(waivers, json_string(*waiver));
    struct request request = {
        .folder = &(struct folder){own, common},
        .sequence = result->sequence,
        .file = sequence->len ? sequence->pdata[0] : NULL,
        .settings = result->checkpoint.settings,
        .waivers = waivers,
        .keep_going = result->keep_going,
    };
    if (!folder_panel(request.folder) || !*request.sequence) {
        err_set(err, ERR_INPUT, "its files are not in the store");
        return NULL;
    }
    return job_new(&request, fixture, slot, improvise, err);
}
