/* What the files of the executor share. */
#pragma once

#include "run/executor.h"
#include "run/heartbeat.h"
#include "run/sequencer.h"

#include <stdatomic.h>

struct executor {
    struct run_parts parts;
    struct roles *roles;
    struct sequencer *sequencer;
    struct heartbeat *heartbeat;
    struct supervisor *supervisor;
    struct scopes *scopes;
    struct setup setup;
    nanos picture_changed;
    nanos bright_since;  /* it has been lit at full drive; FOREVER if it is not */
    GArray *sightings;   /* the latest of each picture at each spot */
    bool no_light_meter; /* `expect light` has to do without */
    struct span last_edge;
    nanos glanced;        /* when the supplies were last read ahead of a rail's rise */
    rail_set believed_on; /* as of the last look at the operator's rails */
    nanos progress_told;  /* on the real clock; the supervisor's own */
    bool watching_shutdown;
    bool upset; /* one is in the result */
    atomic_bool alarmed;
    struct stop alarm; /* the first; to be read once the supervisor has stopped */
};

/* Around `count` steps that may change the panel's currents; the second also after a failure. */
void executor_before_change(struct executor *executor, const struct step *steps, int count);
void executor_after_change(struct executor *executor);
/* As of the last edge, unlike executor_position. */
struct position executor_last_position(const struct executor *executor);

/* Whether it runs out of patience with an operator who does not come. */
bool executor_is_powered(const struct executor *executor);
/* For video, or for a frame memory that cannot take it yet. */
MUST_CHECK bool executor_set_pattern(struct executor *executor, const struct step *step,
                                     struct err *err);
/* After any change: notes when the warm-up began. */
void executor_follow_warmth(struct executor *executor);
/* Whether it is lit as its startup leaves it, and has been for its warm-up. */
bool executor_is_at_full_drive(const struct executor *executor);
bool executor_is_warm(const struct executor *executor);
/* If that is due. With `put_back`, a probe that had to be covered goes back to where it was. */
MUST_CHECK bool executor_zero_meter(struct executor *executor, bool put_back, struct err *err);
MUST_CHECK bool executor_place(struct executor *executor, const struct step *step, struct err *err);
MUST_CHECK bool executor_light(struct executor *executor, const struct step *step,
                               enum verdict *found, struct err *err);

/* Puts the instruments that are open into the result. */
void executor_identify(struct executor *executor);
/* Before rails come on: their supplies are as they were left, and the live rails well. */
MUST_CHECK bool executor_prove_power(struct executor *executor, const struct step *step,
                                     struct err *err);
/* Tries a read as often as the panel's link allows, records that, and judges the answer. */
MUST_CHECK bool executor_read(struct executor *executor, const struct step *step, struct err *err);
/*
 * Before steps that may dim the panel, the last chance for its rails to show a working current; and
 * before those that wake it or put it to sleep, to show that it takes them.
 */
MUST_CHECK bool executor_look_ahead(struct executor *executor, const struct step *steps, int count,
                                    struct err *err);
/* Fails if the panel answers a read now, though its logic was found to draw nothing. */
MUST_CHECK bool executor_believes_meters(struct executor *executor, struct err *err);
/* Records the readings, if they are those of a live panel. For `found`, see executor_action. */
MUST_CHECK bool executor_judge(struct executor *executor, const struct readings *readings,
                               enum verdict *found, struct err *err);
/* For `found`, see executor_action. */
MUST_CHECK bool executor_ask_defects(struct executor *executor, enum verdict *found,
                                     struct err *err);
/* Like executor_last_look, before a step of the shutdown. A fault only raises the alarm. */
void executor_look_in_shutdown(struct executor *executor, const struct step *step);
/* The sequencer's hook. */
int executor_hand_over_in_shutdown(void *executor, const struct step *steps, int count,
                                   bool hurried);
