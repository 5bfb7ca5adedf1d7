#include "run/manual.h"

#include "model/optics.h"
/* Steps that were submitted together. */
struct ticket {
    int64_t number;
    struct folder folder;
    struct source *source;
    struct plan *plan;
};

struct manual {
    struct run_parts parts;
    struct err wrong_reply;

    pthread_mutex_t mutex;   /* guards all below */
    struct ticket *ticket;   /* not done yet, or NULL */
    struct position resting; /* where the last one left the panel */
    bool closed;
};

static void ticket_free(struct ticket *ticket)
{
    if (!ticket)
        return;
    plan_free(ticket->plan);
    source_free(ticket->source);
    folder_clear(&ticket->folder);
    g_free(ticket);
}

DEFINE_OWNED(ticket)

struct manual *manual_new(const struct run_parts *parts)
{
    struct manual *manual = g_new(struct manual, 1);
    *manual = (struct manual){*parts, .mutex = PTHREAD_MUTEX_INITIALIZER,
                              .resting = job_start(parts->job)};
    return manual;
}

void manual_free(struct manual *manual)
{
    if (manual)
        ticket_free(manual->ticket);
    g_free(manual);
}

/* The sequence files are the request's, so that an edited init table can be tried at once. */
static struct ticket *ticket_new(const struct job *job, const struct request *request,
                                 int64_t number, struct err *err)
{
    OWNED(ticket) ticket = g_new0(struct ticket, 1);
    ticket->number = number;
    folder_copy(request->folder, &ticket->folder);
    ticket->source = source_new(request->file->name, request->file->text);
    struct plan_context context = {job->panel, &ticket->folder, request->settings, &job->adapter};
    ticket->plan = plan_from_source(&context, ticket->source, err);
    return ticket->plan ? g_steal_pointer(&ticket) : NULL;
}

static void check_steps(const struct job *job, const struct plan *plan,
                        const struct position *start, struct findings *findings)
{
    for (int i = 0; i < plan->count && job->fixture->slot_count > 1; i++)
        if (plan->steps[i].kind == STEP_CHAMBER)
            findings_add(findings, (struct finding){RULE_FIXTURE, .step = &plan->steps[i]},
                         "the slots share the chamber, so it is not set by hand");
    struct check check = job_check(job, findings);
    check.by_hand = true;
    check_sequence(&check, plan, start);
}

/* Gives where the panel rests, unless it is in no state to take steps. */
static bool find_resting(struct manual *manual, struct position *resting, struct err *err)
{
    WITH_MUTEX(&manual->mutex);
    *resting = manual->resting;
    return !(manual->ticket || manual->closed ||
             control_is_stopping(manual->parts.control, NULL)) ||
           fail(err, ERR_BENCH, "slot %d is still busy with earlier steps",
                manual->parts.job->slot->number);
}

bool manual_submit(struct manual *manual, const struct request *request, int64_t ticket,
                   struct findings *findings, struct err *err)
{
    const struct job *job = manual->parts.job;
    OWNED(ticket) steps = ticket_new(job, request, ticket, err);
    struct position resting;
    if (!steps || !find_resting(manual, &resting, err))
        return false;
    check_steps(job, steps->plan, &resting, findings);
    if (findings->errors)
        return true;

    WITH_MUTEX(&manual->mutex);
    struct stop stop = {{ERR_ABORTED, "its run has ended"}};
    if (control_is_stopping(manual->parts.control, &stop) || manual->closed)
        return fail(err, ERR_BENCH, "the panel is being turned off: %s", stop.err.text);
    manual->ticket = g_steal_pointer(&steps);
    control_wake(manual->parts.control);
    return true;
}

static const struct plan *pending_steps(struct manual *manual)
{
    WITH_MUTEX(&manual->mutex);
    return manual->ticket ? manual->ticket->plan : NULL;
}

/* The ticket is taken away first, so that whoever hears of its end may send the next. */
static void end_ticket(struct manual *manual, enum verdict verdict, const char *reason)
{
    pthread_mutex_lock(&manual->mutex);
    OWNED(ticket) ticket = g_steal_pointer(&manual->ticket);
    pthread_mutex_unlock(&manual->mutex);
    if (ticket)
        notify_done(manual->parts.notifier, ticket->number, verdict, reason);
}

static int64_t count_judged(const struct result *result)
{
    int64_t count = 0;
    foreach_of(m, result->measurements)
        if (measurement_has_limit(m) && strcmp(m->quantity, "drift") != 0)
            count += m->count;
    return count;
}

static bool is_to_judge_limits(const struct panel *panel, const struct plan *plan)
{
    for (const struct step *step = plan->steps; step < plan->steps + plan->count; step++) {
        for (int i = 0; step->kind == STEP_MEASURE && i < panel->limit_count; i++)
            if (panel->limits[i].state == step->index && limit_has_bounds(&panel->limits[i]))
                return true;
        foreach_light_limit(light, panel->optics, step->light.asked)
            if (limit_has_bounds(&light->limit))
                return true;
    }
    return false;
}

/* A wrong or missing reply is what an engineer came to find out, so the panel stays on. */
static bool play_ticket(struct manual *manual, struct interpreter *interpreter,
                        struct executor *executor, struct err *err)
{
    const struct run_parts *parts = &manual->parts;
    enum verdict found = VERDICT_PASS;
    int64_t judged = count_judged(recorder_result(parts->recorder));
    progress_set_state(parts->progress, RUN_RUNNING);
    bool ok = interpreter_play_steps(interpreter, executor, pending_steps(manual), &found, err);
    if (!ok && (!err_is_of_panel_or_link(err) || control_is_stopping(parts->control, NULL)))
        return false;
    if (!ok && outcome_of_stop(err) > outcome_of_stop(&manual->wrong_reply))
        manual->wrong_reply = *err;

    struct position resting = executor_position(executor);
    pthread_mutex_lock(&manual->mutex);
    manual->resting = resting;
    pthread_mutex_unlock(&manual->mutex);
    progress_set_state(parts->progress, RUN_MANUAL);
    const struct result *result = recorder_result(parts->recorder);
    const struct measurement *worst = result_worst(result);
    g_autofree char *sentence = worst && worst->verdict >= found && found > VERDICT_PASS
                                    ? measurement_sentence(worst)
                                    : NULL;
    g_autofree char *other = found > VERDICT_PASS ? result_objection(result, found) : NULL;
    const char *reason = sentence ? sentence : other;
    if (found <= VERDICT_PASS && judged == count_judged(result) &&
        is_to_judge_limits(parts->job->panel, pending_steps(manual))) {
        found = VERDICT_INCONCLUSIVE;
        reason = "no limit was judged: their conditions or their instruments are lacking";
        recorder_doubt(parts->recorder, reason);
    }
    end_ticket(manual, ok ? found : MAX(found, outcome_of_stop(err)), ok ? reason : err->text);
    return true;
}

static bool await_ticket(struct manual *manual, struct err *err)
{
    nanos since = clock_now(manual->parts.clock);
    while (!pending_steps(manual))
        if (!wait_for_person(manual->parts.waiting, since, err))
            return false;
    return true;
}

struct stop manual_serve(struct manual *manual, struct interpreter *interpreter,
                         struct executor *executor)
{
    struct stop stop = {0};
    while (await_ticket(manual, &stop.err) && play_ticket(manual, interpreter, executor, &stop.err))
        continue;
    control_is_stopping(manual->parts.control, &stop);
    return stop.gentle && !pending_steps(manual) ? (struct stop){0} : stop;
}

struct err manual_wrong_reply(const struct manual *manual)
{
    return manual->wrong_reply;
}

void manual_close(struct manual *manual, const struct result *result)
{
    pthread_mutex_lock(&manual->mutex);
    manual->closed = true;
    pthread_mutex_unlock(&manual->mutex);
    end_ticket(manual, result->verdict == VERDICT_PASS ? VERDICT_ABORTED : result->verdict,
               result->reason);
}
