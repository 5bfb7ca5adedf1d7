#include "judge/wording.h"
#include "result/replies.h"
#include "result/rules.h"
#include "run/coverage.h"
#include "run/recorder_state.h"

#define SAVE_INTERVAL (250 * MILLISECOND)

enum {
    MOST_READ_WARNINGS = 10,
    ENTRIES_PER_INTERVAL = 500, /* a result with more is saved so much less often */
};

struct recorder *recorder_new(const struct recorder_config *config, struct result *result)
{
    struct recorder *recorder = g_new(struct recorder, 1);
    *recorder = (struct recorder){*config, result, .label = "",
                                  .worst = measurement_new("", "", "", UNIT_NONE)};
    recorder->held = g_array_new(false, false, sizeof(struct stored_reading));
    foreach_of(reply, result->replies)
        if (!*reply->bytes && reply->verdict == VERDICT_FAIL)
            recorder->link_history.silences += reply->count;
    rules_uncover(result, config->job->uncovered);
    return recorder;
}

void recorder_free(struct recorder *recorder)
{
    result_free(recorder->result);
    g_array_unref(recorder->held);
    g_free(recorder);
}

const struct result *recorder_result(const struct recorder *recorder)
{
    return recorder->result;
}

struct result *recorder_edit(struct recorder *recorder)
{
    recorder->changed = true;
    return recorder->result;
}

static void bring_up_to_date(struct recorder *recorder)
{
    struct timeline *timeline = recorder->config.timeline;
    struct resume_point *point = &recorder->result->checkpoint;
    point->time = recorder->interruption ? recorder->interrupted_at : timeline_now(timeline);
    point->date_us = g_get_real_time();
    point->fitted = presence_is_shown(recorder->config.presence);
    recorder->result->duration = to_seconds(timeline_tested(timeline));
    coverage_list_gaps(recorder->result, recorder->config.job);
    progress_set_result(recorder->config.progress, recorder->result);
}

bool recorder_begin(struct recorder *recorder, int64_t lot, struct err *err)
{
    struct result *result = recorder->result;
    json_auto_t *files = job_files(recorder->config.job);
    bring_up_to_date(recorder);
    if (!store_begin(recorder->config.store, result, files, err))
        return false;
    result->lot = lot ? lot : result->run;
    return true;
}

void recorder_save(struct recorder *recorder)
{
    bring_up_to_date(recorder);
    store_result(recorder->config.store, recorder->result);
    for (guint i = 0; i < recorder->held->len; i++)
        store_reading(recorder->config.store, recorder->result->run,
                      &g_array_index(recorder->held, struct stored_reading, i));
    g_array_set_size(recorder->held, 0);
    recorder->changed = false;
    recorder->saved_at = clock_now(clock_real());
}

void recorder_sync(struct recorder *recorder)
{
    struct err err;
    recorder_save(recorder);
    if (!store_sync(recorder->config.store, recorder->result->run, &err))
        control_stop(recorder->config.control, (struct stop){err});
}

/* A save writes the whole result, which a long sweep makes large. */
static nanos save_interval(const struct result *result)
{
    int entries = result->measurements.count + result->replies.count;
    foreach_of(sweep, result->sweeps)
        entries += sweep->points.count;
    return SAVE_INTERVAL * (1 + entries / ENTRIES_PER_INTERVAL);
}

bool recorder_saves_at_once(const struct recorder *recorder)
{
    return save_interval(recorder->result) == SAVE_INTERVAL;
}

/* Virtual hours pass in milliseconds, so there it is real time that paces the saving. */
void recorder_save_if_due(struct recorder *recorder, nanos coming_wait)
{
    nanos interval = save_interval(recorder->result);
    bool long_wait = coming_wait >= interval && recorder->config.clock == clock_real();
    if (recorder->changed &&
        (long_wait || clock_now(clock_real()) - recorder->saved_at >= interval))
        recorder_save(recorder);
}

void recorder_end(struct recorder *recorder, struct ending ending)
{
    struct result *result = recorder->result;
    const struct job *job = recorder->config.job;
    if (recorder->held->len)
        recorder_save(recorder);
    ending.doubt = "";
    if (!job_is_manual(job) && !presence_is_shown(recorder->config.presence))
        ending.doubt = plan_has(job->plan, STEP_MEASURE)
                           ? "nothing showed that a panel is fitted; no meter could see its current"
                           : "nothing showed that a panel is fitted; add a 'read' or a 'measure'";
    ending.missed_a_rule = recorder_missed_rule(recorder) != NULL;
    outcome_decide(result, recorder->config.job, &ending);
    if (result->verdict == VERDICT_ERROR)
        recorder_list_missing(recorder);
    outcome_close(result, recorder->config.job);
    bring_up_to_date(recorder);

    struct err err;
    if (!store_end(recorder->config.store, result, &err) && result->verdict < VERDICT_ERROR) {
        result->verdict = VERDICT_ERROR;
        result->reason = result_keep(result, err.text);
    }
}

void recorder_follow(struct recorder *recorder, const struct cursor *cursor)
{
    recorder->cursor = cursor;
}

void recorder_point(struct recorder *recorder, int64_t number, const char *label)
{
    recorder->point = number;
    recorder->label = result_keep(recorder->result, label);
}

void recorder_instrument(struct recorder *recorder, const struct device *device)
{
    const struct instrument *instrument = device->instrument;
    const struct instrument *reached = instrument->bus ? instrument->bus : instrument;
    result_add_instrument(recorder->result,
                          (struct instrument_record){instrument->name, instrument->profile->model,
                                                     reached->resource.text, device->identity});
    recorder->result->is_virtual |= strstr(device->identity, VIRTUAL_MARK) != NULL;
    if (strstr(device->identity, FROM_PROFILE_MARK))
        recorder_warn(recorder, phrase("%s was emulated from its own profile: this run proves the "
                                       "sequence, and not the profile",
                                       instrument->name)
                                    .text);
}

void recorder_step(struct recorder *recorder, const char *text, nanos earliest, nanos latest)
{
    struct timeline *timeline = recorder->config.timeline;
    struct stored_event event = {timeline_at(timeline, earliest), timeline_at(timeline, latest),
                                 text};
    store_event(recorder->config.store, recorder->result->run, &event);
    recorder->changed = true;
}

void recorder_rule(struct recorder *recorder, const struct observation *observation)
{
    const struct job *job = recorder->config.job;
    if (rule_set_has(job->uncovered, observation->rule))
        return;
    bool waived = rule_set_has(job->waived, observation->rule);
    rules_observe(recorder->result, job->panel, observation, waived,
                  timeline_now(recorder->config.timeline));
    if (observation->breach == BREACH_NONE || waived || recorder->missed_rule.kind)
        return;
    g_autofree char *text = breach_text(job->panel, observation);
    err_set(&recorder->missed_rule, ERR_BENCH, "the bench missed the rule %s: %s",
            job->panel->rules[observation->rule].id, text);
}

void recorder_read(struct recorder *recorder, const char *step, int tries, const char *trouble)
{
    struct result *result = recorder->result;
    result->reads++;
    result->read_retries += tries - 1;
    result->reads_with_errors += trouble != NULL;
    recorder->changed = true;
    if (!trouble || result->reads_with_errors > MOST_READ_WARNINGS)
        return;
    g_autofree char *warning = g_strdup_printf("'%s' got %s, and took %d %s.", step, trouble, tries,
                                               tries > 1 ? "tries" : "try");
    recorder_warn(recorder, warning);
}

void recorder_reply(struct recorder *recorder, struct reply reply)
{
    const struct cursor *cursor = recorder->cursor;
    reply.index = cursor ? cursor->index : 0;
    reply.first_cycle = cursor ? cursor_cycle(cursor) : 0;
    reply.point = recorder->point;
    reply.label = recorder->label;
    /* Each `do` is a plan of its own, so the same place there is another read. */
    bool fresh = job_is_manual(recorder->config.job) && (!cursor || cursor_in_first_cycle(cursor));
    replies_add(recorder_edit(recorder), reply, fresh);
}

struct link_history *recorder_link_history(struct recorder *recorder)
{
    return &recorder->link_history;
}

const struct err *recorder_missed_rule(const struct recorder *recorder)
{
    return recorder->missed_rule.kind ? &recorder->missed_rule : NULL;
}

void recorder_upset(struct recorder *recorder, const char *cause)
{
    struct result *result = recorder->result;
    g_autofree char *warning = g_strdup_printf(
        "A fault of the bench struck the live panel, so no rule counts as kept: %s.", cause);
    result_note(result, &result->upsets, cause);
    recorder_warn(recorder, warning);
    rules_uncover(result, ~(rule_set)0);
}

void recorder_doubt(struct recorder *recorder, const char *text)
{
    if (!*text || *recorder->result->checkpoint.doubt)
        return;
    recorder->result->checkpoint.doubt = result_keep(recorder->result, text);
    recorder->changed = true;
}

void recorder_blind_time(struct recorder *recorder, nanos time)
{
    if (time)
        recorder->result->blind_time = fmax(recorder->result->blind_time, to_seconds(time));
}

void recorder_answer(struct recorder *recorder, const char *question, bool yes)
{
    struct answer answer = {to_seconds(timeline_now(recorder->config.timeline)),
                            result_keep(recorder->result, question), yes};
    list_append(recorder->result->answers, answer);
    recorder->changed = true;
}

void recorder_assume(struct recorder *recorder, const char *text)
{
    result_note(recorder->result, &recorder->result->assumptions, text);
}

void recorder_warn(struct recorder *recorder, const char *text)
{
    result_note(recorder->result, &recorder->result->warnings, text);
}

void recorder_checkpoint(struct recorder *recorder, const struct checkpoint *checkpoint)
{
    checkpoint_write(checkpoint, &recorder->result->checkpoint);
    recorder->changed = true;
}

void recorder_chamber_away(struct recorder *recorder, bool away)
{
    recorder->result->checkpoint.chamber = away;
    recorder->changed = true;
}

void recorder_unsafe(struct recorder *recorder, bool unsafe)
{
    recorder->result->checkpoint.unsafe = unsafe;
}

void recorder_left(struct recorder *recorder, const char *text)
{
    if (strcmp(recorder->result->checkpoint.left, text) == 0)
        return;
    recorder->result->checkpoint.left = result_keep(recorder->result, text);
    recorder_sync(recorder);
}

void recorder_interrupt(struct recorder *recorder, const char *reason, nanos since_on_axis)
{
    if (recorder->interruption)
        return;
    recorder->interruption = result_keep(recorder->result, reason);
    recorder->interrupted_at = since_on_axis;
}

bool recorder_is_interrupted(const struct recorder *recorder)
{
    return recorder->interruption != NULL;
}

void recorder_end_interruption(struct recorder *recorder)
{
    nanos length = timeline_now(recorder->config.timeline) - recorder->interrupted_at;
    struct interruption gap = {to_seconds(recorder->interrupted_at), to_seconds(length),
                               g_steal_pointer(&recorder->interruption)};
    list_append(recorder->result->gaps, gap);
}
