/* How a run's task waits: for a time, or for a person. A stop ends the wait, with its cause. */
#pragma once

#include "run/inspection.h"
#include "run/recorder.h"

struct waiting;

/* `patience` is how long a panel stays on while nobody comes. Free it with g_free. */
struct waiting *waiting_new(struct control *control, struct recorder *recorder,
                            struct notifier *notifier, struct progress *progress,
                            struct clock *clock, nanos patience);

MUST_CHECK bool wait_until(struct waiting *waiting, nanos time, struct err *err);
/* Until control_wake. ERR_ABORTED once nobody has come for too long after `since`. */
MUST_CHECK bool wait_for_person(struct waiting *waiting, nanos since, struct err *err);

/* Asks the operator, and records the answer. Only a `powered` panel runs out of patience. */
MUST_CHECK bool wait_for_answer(struct waiting *waiting, const char *question, bool powered,
                                bool *yes, struct err *err);
/*
 * Likewise, while the inspection hears the operator's lines from other threads. Patience starts
 * anew with each. The result gets the defects in place of an answer, also if the wait fails.
 */
MUST_CHECK bool wait_for_defects(struct waiting *waiting, const char *question,
                                 struct inspection *inspection, bool powered, struct err *err);
/*
 * Like wait_for_answer, for a run that is ending. Once it is `hurried`, now or by an alarm, it
 * waits only for `grace`. A further request to stop gives up on the operator, and so does an
 * earlier time-out.
 */
bool wait_for_yes_in_shutdown(struct waiting *waiting, const char *question, nanos grace,
                              bool hurried);

/* Any thread may call these. */

/* False if no question is open. */
bool waiting_answer(struct waiting *waiting, bool yes);
bool waiting_takes_defects(struct waiting *waiting);
/* See inspection_hear. */
MUST_CHECK json_t *waiting_enter_defect(struct waiting *waiting, const char *line, struct err *err);
