/*
 * Keeps a run's result, and puts it into the store with the readings and events. Only the run's own
 * task calls it. Times are the clock's.
 */
#pragma once

#include "measure/presence.h"
#include "run/checkpoint.h"
#include "run/control.h"
#include "run/notifier.h"
#include "run/outcome.h"
#include "run/progress.h"
#include "store/store.h"

struct recorder;

/* All of it must outlive the recorder. */
struct recorder_config {
    const struct job *job;
    struct store *store;
    struct clock *clock;
    struct timeline *timeline;
    const struct presence *presence;
    struct control *control; /* is told if the store cannot be written */
    struct notifier *notifier;
    struct progress *progress;
};

/* Takes over the result, which outcome_open or outcome_reopen has made ready. */
struct recorder *recorder_new(const struct recorder_config *config, struct result *result);
void recorder_free(struct recorder *recorder);
const struct result *recorder_result(const struct recorder *recorder);
/* For those who keep a part of it. Each call counts as a change. */
struct result *recorder_edit(struct recorder *recorder);

/* Has the store number a new run, as one of this lot; with 0 it is the first of its own. */
MUST_CHECK bool recorder_begin(struct recorder *recorder, int64_t lot, struct err *err);
/* Stores the result as it is now. */
void recorder_save(struct recorder *recorder);
/* Likewise, and it is on the disk when this returns; if it cannot be, the run is stopped. */
void recorder_sync(struct recorder *recorder);
/* Stores it if it has changed, and has not been for a while or is about to wait that long. */
void recorder_save_if_due(struct recorder *recorder, nanos coming_wait);
/* Sets the verdict, and stores the result for good. */
void recorder_end(struct recorder *recorder, struct ending ending);

/* The place of the steps that are played from now on. It must last until it is replaced, or NULL.
 */
void recorder_follow(struct recorder *recorder, const struct cursor *cursor);
/* The point of a sweep at which readings and replies come from now on; 0 and "" for none. */
void recorder_point(struct recorder *recorder, int64_t number, const char *label);

void recorder_instrument(struct recorder *recorder, const struct device *device);
/* A step has reached the connector between these times. */
void recorder_step(struct recorder *recorder, const char *text, nanos earliest, nanos latest);
void recorder_rule(struct recorder *recorder, const struct observation *observation);
/* A read has taken so many tries. `trouble` is what went wrong with it, or NULL. */
void recorder_read(struct recorder *recorder, const char *step, int tries, const char *trouble);
/* What a read got. The recorder adds its index, cycle and sweep values. */
void recorder_reply(struct recorder *recorder, struct reply reply);

/* What the run's earlier attempts have shown of the way to the panel. */
struct link_history {
    bool answered[2]; /* with video off, and with it on */
    int64_t silences; /* the reads with errors that got no answer in any try */
};

struct link_history *recorder_link_history(struct recorder *recorder);
/* Gives the reading's verdict. */
enum verdict recorder_reading(struct recorder *recorder, const struct limit *limit,
                              const struct setup *setup, const char *link, struct reading reading);
/* Likewise for one that no `struct limit` describes. The recorder adds its point of a sweep. */
enum verdict recorder_measured(struct recorder *recorder, struct measurement measurement,
                               struct reading reading);
/* It takes the place of an earlier one of that picture at that spot. */
void recorder_spot(struct recorder *recorder, struct spot_record spot);
/* A reading again, against the assumed `bounds` of a working panel, which it is past. */
void recorder_malfunction(struct recorder *recorder, const struct limit *limit,
                          const struct setup *setup, const char *link, struct reading reading,
                          struct range bounds);
/* The first reading with the worst verdict since the last call; VERDICT_NONE if none was judged. */
struct measurement recorder_take_worst(struct recorder *recorder);
/* A fault of the bench has struck the live panel. That stays in the result if the run goes on. */
void recorder_upset(struct recorder *recorder, const char *cause);
/* The first reading so far under like conditions at room temperature; or NAN. */
double recorder_first_in_room(const struct recorder *recorder, const struct limit *limit,
                              const struct setup *setup);
/* Why the run cannot pass, unless that is "". The first reason stays. */
void recorder_doubt(struct recorder *recorder, const char *text);
void recorder_blind_time(struct recorder *recorder, nanos time);
/* The bench failed while it read this limit. NULL takes that back. */
void recorder_missing(struct recorder *recorder, const struct limit *limit,
                      const struct setup *setup);
/* A value of NAN is not recorded. */
void recorder_climate(struct recorder *recorder, const char *quantity, enum unit unit,
                      struct reading reading);
void recorder_answer(struct recorder *recorder, const char *question, bool yes);
void recorder_assume(struct recorder *recorder, const char *text);
void recorder_warn(struct recorder *recorder, const char *text);

void recorder_checkpoint(struct recorder *recorder, const struct checkpoint *checkpoint);
/* What a later daemon has to put right if this one dies. */
void recorder_chamber_away(struct recorder *recorder, bool away);
void recorder_unsafe(struct recorder *recorder, bool unsafe);
/* Likewise, and on the disk when it returns; if it cannot be, the run is stopped. */
void recorder_left(struct recorder *recorder, const char *text);

/* An interruption lasts from the first reason until the panel is under test again. */
void recorder_interrupt(struct recorder *recorder, const char *reason, nanos since_on_axis);
bool recorder_is_interrupted(const struct recorder *recorder);
void recorder_end_interruption(struct recorder *recorder);

/* The first rule that the bench has broken with no waiver; NULL if none. */
const struct err *recorder_missed_rule(const struct recorder *recorder);
