#include "run/control.h"

#include "slot/instruments.h"

#include <stdatomic.h>

/* Longer than any step's deadlines add up to. */
#define GRACE MINUTE

struct control {
    struct clock *clock;
    struct bell bell;
    _Atomic nanos stuck_after;
    atomic_bool stopping;
    pthread_mutex_t mutex; /* guards all below, and is held to change `stopping` */
    struct stop stop;
    struct stop next; /* the first after it that is no failure of the panel */
    int requests;
};

struct control *control_new(struct clock *clock)
{
    struct control *control = g_new(struct control, 1);
    *control = (struct control){clock, .stuck_after = FOREVER, .mutex = PTHREAD_MUTEX_INITIALIZER};
    bell_init(&control->bell, clock);
    return control;
}

void control_free(struct control *control)
{
    bell_finish(&control->bell);
    g_free(control);
}

void control_stop(struct control *control, struct stop stop)
{
    WITH_MUTEX(&control->mutex);
    bool hurry = stop.hurry || control->stop.hurry;
    if (!control->stopping ||
        (instrument_is_lost(&control->stop.err) && !instrument_is_lost(&stop.err)))
        control->stop = stop;
    else if (!control->next.err.kind && !err_is_of_panel_or_link(&stop.err))
        control->next = stop;
    control->stop.hurry = hurry;
    control->requests += (stop.err.kind == ERR_ABORTED) + stop.alone;
    control->stopping = true;
    bell_ring(&control->bell);
}

bool control_is_stopping(struct control *control, struct stop *stop)
{
    WITH_MUTEX(&control->mutex);
    if (stop && control->stopping)
        *stop = control->stop;
    return control->stopping;
}

static bool is_stopping(void *control)
{
    return control_is_stopping(control, NULL);
}

void control_calls_off(struct control *control, struct errands *errands)
{
    errands_heed(errands, is_stopping, control);
}

int control_requests(struct control *control)
{
    WITH_MUTEX(&control->mutex);
    return control->requests;
}

void control_forget_loss(struct control *control)
{
    WITH_MUTEX(&control->mutex);
    if (instrument_is_lost(&control->stop.err)) {
        control->stop = control->next = (struct stop){0};
        control->stopping = false;
    }
}

void control_forget_failure(struct control *control)
{
    WITH_MUTEX(&control->mutex);
    if (err_is_of_panel_or_link(&control->stop.err)) {
        control->stop = control->next;
        control->next = (struct stop){0};
        control->stopping = control->stop.err.kind != ERR_NONE;
    }
}

bool control_goes_on(struct control *control, struct err *err)
{
    control_busy_until(control, clock_now(control->clock));
    if (!control->stopping)
        return true;
    WITH_MUTEX(&control->mutex);
    *err = control->stop.err;
    return false;
}

bool control_wait(struct control *control, nanos deadline)
{
    control_busy_until(control, deadline);
    return bell_wait(&control->bell, deadline);
}

void control_wake(struct control *control)
{
    bell_ring(&control->bell);
}

void control_busy_until(struct control *control, nanos time)
{
    control->stuck_after = time + GRACE;
}

bool control_is_stuck(const struct control *control)
{
    return clock_now(control->clock) > control->stuck_after;
}
