#include "run/progress.h"

#include "base/member.h"
#include "judge/schedule.h"

struct latest_current {
    const struct limit *limit; /* NULL until the rail has been read */
    double amps;
    enum verdict verdict;
};

struct progress {
    const struct job *job;
    const char *serial;
    struct timeline *timeline;
    struct clock *clock;
    nanos *schedule; /* NULL for work by hand */

    pthread_mutex_t mutex; /* guards all below */
    int64_t run;
    enum run_state state;
    const char *question;
    json_t *defects;
    char step[96];
    const char *sweep;
    int64_t cycle;
    struct cycles cycles; /* less its failures */
    struct span done;     /* see cursor_progress */
    nanos done_at;        /* when that was so */
    rail_set rails;
    struct latest_current currents[PANEL_MAX_RAILS];
    enum verdict verdict;
    json_t *standing; /* replies get copies, as other threads write them out */
};

struct progress *progress_new(const struct job *job, const char *serial, struct timeline *timeline,
                              struct clock *clock)
{
    struct progress *progress = g_new(struct progress, 1);
    *progress =
        (struct progress){job,
                          serial,
                          timeline,
                          clock,
                          job->plan ? plan_schedule(job->plan, job->panel, &job->adapter) : NULL,
                          PTHREAD_MUTEX_INITIALIZER};
    return progress;
}

void progress_free(struct progress *progress)
{
    json_decref(progress->standing);
    json_decref(progress->defects);
    g_free(progress->schedule);
    g_free(progress);
}

/* Between two steps, the estimate moves on with the clock. */
static nanos done_by(const struct progress *progress, nanos now)
{
    nanos passed = progress->state == RUN_RUNNING ? now - progress->done_at : 0;
    return MIN(progress->done.least + passed, progress->done.greatest);
}

void progress_set_run(struct progress *progress, int64_t run)
{
    WITH_MUTEX(&progress->mutex);
    progress->run = run;
}

void progress_set_state(struct progress *progress, enum run_state state)
{
    WITH_MUTEX(&progress->mutex);
    nanos now = clock_now(progress->clock);
    progress->done.least = done_by(progress, now);
    progress->done_at = now;
    progress->state = state;
}

void progress_set_question(struct progress *progress, const char *question)
{
    WITH_MUTEX(&progress->mutex);
    progress->question = question;
}

void progress_set_defects(struct progress *progress, json_t *defects)
{
    WITH_MUTEX(&progress->mutex);
    json_decref(progress->defects);
    progress->defects = defects;
}

void progress_set_step(struct progress *progress, const char *text)
{
    WITH_MUTEX(&progress->mutex);
    const char *end = NULL; /* a cut may fall inside a character */
    g_strlcpy(progress->step, text, sizeof progress->step);
    g_utf8_validate(progress->step, -1, &end);
    progress->step[end - progress->step] = '\0';
}

void progress_set_cursor(struct progress *progress, const struct cursor *cursor)
{
    WITH_MUTEX(&progress->mutex);
    progress->cycle = cursor_cycle(cursor);
    progress->done_at = clock_now(progress->clock);
    progress->done = cursor_progress(cursor, progress->schedule, progress->done_at);
}

void progress_set_sweep(struct progress *progress, const char *label)
{
    WITH_MUTEX(&progress->mutex);
    progress->sweep = label;
}

void progress_set_cycles(struct progress *progress, const struct cycles *cycles)
{
    WITH_MUTEX(&progress->mutex);
    progress->cycles = (struct cycles){cycles->tried, cycles->failed, cycles->inconclusive,
                                       cycles->rate, cycles->interval};
}

void progress_set_rails(struct progress *progress, rail_set rails)
{
    WITH_MUTEX(&progress->mutex);
    progress->rails = rails;
}

void progress_set_current(struct progress *progress, const struct limit *limit, double amps,
                          enum verdict verdict)
{
    WITH_MUTEX(&progress->mutex);
    progress->currents[rail_set_first(limit->rails)] =
        (struct latest_current){limit, amps, verdict};
}

/* What qualifies a verdict; all null with no result. */
static json_t *standing_json(const struct result *result)
{
    static const char *const keys[] = {
        "virtual",           "reason",   "waivers", "skipped_limits", "departures", "upsets",
        "reads_with_errors", "operator", "note",    "lot_name",       "keep_going"};
    json_auto_t *summary = result ? result_summary_to_json(result) : NULL;
    json_t *standing = json_object();
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        json_object_set(standing, keys[i],
                        summary ? json_object_get(summary, keys[i]) : json_null());
    return standing;
}

void progress_set_result(struct progress *progress, const struct result *result)
{
    json_t *standing = standing_json(result);
    WITH_MUTEX(&progress->mutex);
    json_decref(progress->standing);
    progress->standing = standing;
}

void progress_end(struct progress *progress, const struct result *result)
{
    progress_set_result(progress, result);
    WITH_MUTEX(&progress->mutex);
    progress->verdict = result->verdict;
    progress->state = RUN_ENDED;
}

bool progress_has_ended(struct progress *progress)
{
    WITH_MUTEX(&progress->mutex);
    return progress->state == RUN_ENDED;
}

static json_t *currents_json(const struct progress *progress)
{
    json_t *readings = json_array();
    for (int rail = 0; rail < PANEL_MAX_RAILS; rail++) {
        const struct latest_current *latest = &progress->currents[rail];
        if (latest->limit)
            json_array_append_new(
                readings, json_pack("{ss ss ss sf ss so}", "rail", latest->limit->name, "state",
                                    progress->job->panel->states[latest->limit->state].name,
                                    "quantity", "current", "value", latest->amps, "unit", "A",
                                    "verdict", text_json(verdict_name(latest->verdict))));
    }
    return readings;
}

static json_t *cycles_json(const struct cycles *cycles)
{
    OWNED(result) bare = result_new();
    bare->cycles = *cycles;
    json_auto_t *summary = result_summary_to_json(bare);
    return json_incref(json_object_get(summary, "cycles"));
}

static json_t *run_json(struct progress *progress, const char *idle)
{
    static const char *const states[] = {
        [RUN_STARTING] = "starting",         [RUN_RUNNING] = "running",   [RUN_MANUAL] = "manual",
        [RUN_RECONNECTING] = "reconnecting", [RUN_STOPPING] = "stopping",
    };
    const struct job *job = progress->job;
    WITH_MUTEX(&progress->mutex);
    bool ended = progress->state == RUN_ENDED;
    const char *state = ended ? idle : progress->question ? "asking" : states[progress->state];
    double whole = job->plan ? to_seconds(progress->schedule[job->plan->count]) : NAN;
    double done = to_seconds(done_by(progress, clock_now(progress->clock)));

    json_t *rails = json_array();
    foreach_rail(rail, progress->rails)
        json_array_append_new(rails, json_string(job->panel->rails[rail].name));
    json_t *json = json_pack(
        "{ss sI ss ss ss? ss? so sf so so so so ss? so}", "state", state, "run",
        (json_int_t)progress->run, "panel", job->panel->name, "sequence", job->sequence, "serial",
        progress->serial, "step", ended || !*progress->step ? NULL : progress->step, "cycle",
        progress->cycle ? json_integer(progress->cycle) : json_null(), "elapsed",
        to_seconds(timeline_tested(progress->timeline)), "progress", number_json(done / whole),
        "remaining", number_json(ended ? NAN : whole - done), "rails", rails, "readings",
        currents_json(progress), "question", progress->question, "verdict",
        text_json(verdict_name(progress->verdict)));
    json_object_update_new(json, json_deep_copy(progress->standing));
    json_object_set_new(json, "sweep", text_json(progress->sweep));
    if (progress->question && progress->defects)
        json_object_set_new(json, "defects", json_deep_copy(progress->defects));
    if (job->keep_going)
        json_object_set_new(json, "cycles", cycles_json(&progress->cycles));
    return json;
}

json_t *progress_to_json(struct progress *progress, int slot, bool unsafe)
{
    const char *idle = unsafe ? "unsafe" : "idle";
    json_t *json = json_pack("{si ss sn sn sn sn sn sn sn sn sn s[] s[] sn sn sn sn sn}", "slot",
                             slot, "state", idle, "run", "panel", "sequence", "serial", "step",
                             "cycle", "elapsed", "progress", "remaining", "rails", "readings",
                             "question", "defects", "verdict", "sweep", "cycles");
    json_object_update_new(json, standing_json(NULL));
    if (progress)
        json_object_update_new(json, run_json(progress, idle));
    return json;
}
