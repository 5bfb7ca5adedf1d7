/*
 * Hands the steps that no instrument can do to the operator, a row at a time, and keeps track of
 * what the operator may have left on. The bench then plays the row as usual, as steps that are
 * done.
 */
#pragma once

#include "judge/row.h"
#include "model/operator_action.h"
#include "run/waiting.h"
#include "slot/power.h"

struct handover;

/* Free it with g_free. */
struct handover *handover_new(const struct job *job, struct waiting *waiting,
                              struct recorder *recorder, struct clock *clock,
                              struct operator_listener listener);

/* Before anything else: has the operator do what an earlier run has `left`, unless that is "". */
MUST_CHECK bool handover_clear_slot(struct handover *handover, const char *left, struct err *err);

/* Asks for the row, which starts from there. Anything but a yes is ERR_ABORTED, or the stop. */
MUST_CHECK bool handover_ask(struct handover *handover, const struct row *row, struct position at,
                             struct err *err);
/* What the last row may have turned on, though the run has not got as far as playing it. */
struct connector handover_maybe_on(const struct handover *handover);

/* Once a row of the shutdown is not confirmed, no more are asked for. */
void handover_ask_in_shutdown(struct handover *handover, const struct row *row, struct position at,
                              bool hurried);
bool handover_is_deserted(const struct handover *handover);
/* After the shutdown. Fails if some of it is left to the operator, or if the meters say so. */
MUST_CHECK bool handover_finish(struct handover *handover, struct power *power, struct err *err);

/* Has the operator put a sensor there, unless it is there. Anything but a yes is ERR_ABORTED. */
MUST_CHECK bool handover_place(struct handover *handover, struct placement placement, bool powered,
                               struct err *err);
/* Likewise for covering the light meter's probe, which takes it off the glass. */
MUST_CHECK bool handover_cover_probe(struct handover *handover, bool powered, struct err *err);
/* The last of those; SENSOR_NONE before the first. */
struct placement handover_placement(const struct handover *handover);

/* When the last row was asked for, and so the earliest that its edges can have been. */
nanos handover_asked_at(const struct handover *handover);
/* The bench has come to an edge or a setting of a confirmed row; `setup` is as it leaves it. */
void handover_done(struct handover *handover, const struct step *step, const struct setup *setup);
