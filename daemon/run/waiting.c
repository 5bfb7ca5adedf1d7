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
};

struct waiting *waiting_new(struct control *control, struct recorder *recorder,
                            struct notifier *notifier, struct progress *progress,
                            struct clock *clock, nanos patience)
{
    struct waiting *waiting = g_new(struct waiting, 1);
    *waiting = (struct waiting){control, recorder, notifier, progress, clock, patience};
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

static void open_question(struct waiting *waiting, const char *question)
{
    waiting->reply = AWAITED;
    progress_set_question(waiting->progress, question);
    clock_pace(waiting->clock, true);
    notify_question(waiting->notifier, question);
}

/* Gives AWAITED if no answer has come. */
static enum response close_question(struct waiting *waiting)
{
    enum response reply = atomic_exchange(&waiting->reply, NOT_ASKED);
    clock_pace(waiting->clock, false);
    progress_set_question(waiting->progress, NULL);
    return reply;
}

bool wait_for_answer(struct waiting *waiting, const char *question, bool powered, bool *yes,
                     struct err *err)
{
    nanos deadline = powered ? clock_now(waiting->clock) + waiting->patience : FOREVER;
    open_question(waiting, question);
    bool goes_on = true;
    do
        goes_on = wait_until_woken(waiting, deadline, err);
    while (goes_on && waiting->reply == AWAITED);

    enum response reply = close_question(waiting);
    if (!goes_on)
        return false;
    *yes = reply == YES;
    recorder_answer(waiting->recorder, question, *yes);
    return true;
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
    open_question(waiting, question);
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

bool waiting_answer(struct waiting *waiting, bool yes)
{
    enum response awaited = AWAITED;
    if (!atomic_compare_exchange_strong(&waiting->reply, &awaited, yes ? YES : NO))
        return false;
    control_wake(waiting->control);
    return true;
}
