#include "run/waiting.h"

#include <stdatomic.h>

enum response { NOT_ASKED, AWAITED, NO, YES };

struct waiting {
    struct control *control;
    struct recorder *recorder;
    struct notifier *notifier;
    struct progress *progress;
    struct clock *clock;
    nanos patience;
    bool deserted; /* patience has run out once */
    _Atomic enum response reply;

    pthread_mutex_t mutex;         /* is held to answer, and guards all below */
    struct inspection *inspection; /* of the open question, or NULL */
    nanos heard_at;                /* its last line */
};

struct waiting *waiting_new(struct control *control, struct recorder *recorder,
                            struct notifier *notifier, struct progress *progress,
                            struct clock *clock, nanos patience)
{
    struct waiting *waiting = g_new(struct waiting, 1);
    *waiting = (struct waiting){
        control, recorder, notifier, progress, clock, patience, .mutex = PTHREAD_MUTEX_INITIALIZER};
    return waiting;
}

bool wait_until(struct waiting *waiting, nanos time, struct err *err)
{
    while (control_goes_on(waiting->control, err)) {
        nanos left = time - clock_now(waiting->clock);
        recorder_save_if_due(waiting->recorder, left);
        if (left <= 0)
            return true;
        control_wait(waiting->control, time);
    }
    return false;
}

static bool wait_until_woken(struct waiting *waiting, nanos deadline, struct err *err)
{
    recorder_save(waiting->recorder);
    if (!control_goes_on(waiting->control, err))
        return false;
    waiting->deserted = !control_wait(waiting->control, deadline);
    if (waiting->deserted)
        return fail(err, ERR_ABORTED, "nobody attended to the panel for %s",
                    units_format_time(waiting->patience).text);
    return control_goes_on(waiting->control, err);
}

bool wait_for_person(struct waiting *waiting, nanos since, struct err *err)
{
    clock_pace(waiting->clock, true);
    bool woken = wait_until_woken(waiting, since + waiting->patience, err);
    clock_pace(waiting->clock, false);
    return woken;
}

static void open_question(struct waiting *waiting, const char *question,
                          struct inspection *inspection)
{
    json_t *defects = inspection ? inspection_to_json(inspection) : NULL;
    progress_set_defects(waiting->progress, json_deep_copy(defects));
    pthread_mutex_lock(&waiting->mutex);
    waiting->inspection = inspection;
    waiting->heard_at = clock_now(waiting->clock);
    waiting->reply = AWAITED;
    pthread_mutex_unlock(&waiting->mutex);
    progress_set_question(waiting->progress, question);
    clock_pace(waiting->clock, true);
    notify_question(waiting->notifier, question, defects);
}

/* Puts the defects so far into the result, and gives when the operator was last heard of. */
static nanos catch_up(struct waiting *waiting)
{
    WITH_MUTEX(&waiting->mutex);
    if (waiting->inspection)
        inspection_store(waiting->inspection, false, recorder_edit(waiting->recorder));
    return waiting->heard_at;
}

/* Gives AWAITED if no answer has come. */
static enum response close_question(struct waiting *waiting)
{
    pthread_mutex_lock(&waiting->mutex);
    enum response reply = atomic_exchange(&waiting->reply, NOT_ASKED);
    struct inspection *inspection = g_steal_pointer(&waiting->inspection);
    pthread_mutex_unlock(&waiting->mutex);
    if (inspection)
        inspection_store(inspection, false, recorder_edit(waiting->recorder));
    clock_pace(waiting->clock, false);
    progress_set_question(waiting->progress, NULL);
    return reply;
}

static bool ask(struct waiting *waiting, const char *question, struct inspection *inspection,
                bool powered, bool *yes, struct err *err)
{
    open_question(waiting, question, inspection);
    bool goes_on = true;
    do {
        nanos heard_at = catch_up(waiting);
        goes_on = wait_until_woken(waiting, powered ? heard_at + waiting->patience : FOREVER, err);
    } while (goes_on && waiting->reply == AWAITED);

    enum response reply = close_question(waiting);
    *yes = reply == YES;
    return goes_on;
}

bool wait_for_answer(struct waiting *waiting, const char *question, bool powered, bool *yes,
                     struct err *err)
{
    if (!ask(waiting, question, NULL, powered, yes, err))
        return false;
    recorder_answer(waiting->recorder, question, *yes);
    return true;
}

bool wait_for_defects(struct waiting *waiting, const char *question, struct inspection *inspection,
                      bool powered, struct err *err)
{
    return ask(waiting, question, inspection, powered, &(bool){false}, err);
}

bool wait_for_yes_in_shutdown(struct waiting *waiting, const char *question, nanos grace,
                              bool hurried)
{
    /* One request may be what the shutdown is for. */
    int requests = control_requests(waiting->control);
    if (waiting->deserted || requests > 1)
        return false;
    nanos deadline = clock_now(waiting->clock) + waiting->patience;
    recorder_save(waiting->recorder);
    open_question(waiting, question, NULL);
    while (waiting->reply == AWAITED && control_requests(waiting->control) == requests) {
        struct stop stop = {0};
        if (hurried || (control_is_stopping(waiting->control, &stop) && stop.hurry))
            deadline = MIN(deadline, clock_now(waiting->clock) + grace);
        if (!control_wait(waiting->control, deadline) || clock_now(waiting->clock) > deadline)
            break;
    }

    enum response reply = close_question(waiting);
    if (reply != AWAITED)
        recorder_answer(waiting->recorder, question, reply == YES);
    return reply == YES;
}

static json_t *hear(struct waiting *waiting, const char *line, struct err *err)
{
    enum entry_kind heard = ENTRY_DEFECT;
    json_t *reply = inspection_hear(waiting->inspection, line, &heard, err);
    if (!reply)
        return NULL;
    progress_set_defects(waiting->progress, inspection_to_json(waiting->inspection));
    waiting->heard_at = clock_now(waiting->clock);
    waiting->reply = heard == ENTRY_CLEAN ? YES : heard == ENTRY_FLAWED ? NO : AWAITED;
    control_wake(waiting->control);
    return reply;
}

bool waiting_answer(struct waiting *waiting, bool yes)
{
    WITH_MUTEX(&waiting->mutex);
    if (waiting->reply != AWAITED)
        return false;
    if (waiting->inspection) {
        json_decref(hear(waiting, yes ? "yes" : "no", &(struct err){0}));
    } else {
        waiting->reply = yes ? YES : NO;
        control_wake(waiting->control);
    }
    return true;
}

bool waiting_takes_defects(struct waiting *waiting)
{
    WITH_MUTEX(&waiting->mutex);
    return waiting->reply == AWAITED && waiting->inspection;
}

json_t *waiting_enter_defect(struct waiting *waiting, const char *line, struct err *err)
{
    WITH_MUTEX(&waiting->mutex);
    if (waiting->reply == AWAITED && waiting->inspection)
        return hear(waiting, line, err);
    err_set(err, ERR_INPUT, "no question for defects is open");
    return NULL;
}
