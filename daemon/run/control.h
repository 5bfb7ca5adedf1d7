/*
 * How other threads reach a run's task: they ask it to stop, wake it, and see whether it is stuck.
 * Any thread may call, but only the run's own task waits.
 */
#pragma once

#include "base/errands.h"

struct control;

/* Why a run is to stop. */
struct stop {
    struct err err;
    bool hurry;       /* a rail or a pin is not as it should be, so no packets */
    bool interrupted; /* by the daemon's own end */
    bool gentle;      /* for work by hand, that is its normal end */
    bool alone;       /* the shutdown is not to wait for the operator */
    bool voids;       /* it bars a pass, even if the last step is done */
};

struct control *control_new(struct clock *clock);
void control_free(struct control *control);

/* The first cause stays, unless that is a lost instrument, which may yet come back. */
void control_stop(struct control *control, struct stop stop);
/* False if nobody has asked it to stop. `stop` may be NULL. */
bool control_is_stopping(struct control *control, struct stop *stop);
/* From now on, a stop calls these errands off. */
void control_calls_off(struct control *control, struct errands *errands);
/* How often it has been aborted or ended by request. A stop that is `alone` counts twice. */
int control_requests(struct control *control);
/* Withdraws a stop for a lost instrument, so that the run can reconnect. */
void control_forget_loss(struct control *control);
/* Withdraws a stop for the panel's own failure. One that was asked for since then takes its place.
 */
void control_forget_failure(struct control *control);

/* Fails with the cause if the run is to stop. It also counts as a sign that the task is alive. */
MUST_CHECK bool control_goes_on(struct control *control, struct err *err);
/* True if it was woken, as by a stop; false at the deadline. */
bool control_wait(struct control *control, nanos deadline);
void control_wake(struct control *control);

/* The task may give no sign of life until then, and for a minute after. */
void control_busy_until(struct control *control, nanos time);
bool control_is_stuck(const struct control *control);
