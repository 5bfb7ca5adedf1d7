/*
 * Keeps one live rail in view: its voltage, and while it works its current. A meter that can latch
 * bounds watches between the looks. Any task may look, and one at a time does.
 */
#pragma once

#include "judge/function.h"
#include "slot/roles.h"

struct rail_watch;

struct rail_watch *rail_watch_new(struct roles *roles, const struct setup *setup, int rail);
void rail_watch_free(struct rail_watch *watch);

/* These five are for the one task that makes the edges, and never wait. */

/* Once the rail has risen, or has been set anew. */
void rail_watch_begin(struct rail_watch *watch);
/* Before it falls or is changed. */
void rail_watch_end(struct rail_watch *watch);
/* Around whatever may change its current. */
void rail_watch_before_edge(struct rail_watch *watch);
void rail_watch_after_edge(struct rail_watch *watch, enum duty duty, const struct setup *setup);
/* Its current is not judged until the next rail_watch_after_edge has put it to work again. */
void rail_watch_rest(struct rail_watch *watch);

/*
 * A panel that loses one rail stops drawing on the others, so all voltages are to be checked before
 * any current. Each check reads what is due, and with a `since` also what has not been read since
 * then. None fails for a rail that has left the watch meanwhile.
 */
typedef bool rail_check(struct rail_watch *watch, nanos since, struct err *err);
MUST_CHECK rail_check rail_watch_volts, rail_watch_amps;
/* That its supply's settings are as they were left; a knob that changes no reading shows so. */
MUST_CHECK bool rail_watch_settings(struct rail_watch *watch, struct err *err);

/* Reads the voltage now, and what was latched of it. For `precisely`, see power_inspect. */
MUST_CHECK bool rail_watch_look(struct rail_watch *watch, bool precisely, struct reading *volts,
                                struct err *err);

/* Whether a fault of this rail shows only to a look. */
bool rail_watch_needs_polling(const struct rail_watch *watch);
/* The longest that a fault could have lasted unseen; 0 if the rail has not been on. */
nanos rail_watch_blind_time(const struct rail_watch *watch);
