/*
 * The engine as the API sees it: a fixture's slots, and the runs on them. Any thread may call.
 * The JSON that comes back is the caller's, and is what docs/protocol.md describes. Slots count
 * from 1; 0 means the only slot, or the first idle one, or all of them, as each call says.
 */
#pragma once

#include "model/fixture.h"
#include "model/operator_action.h"
#include "ports/port.h"
#include "run/request.h"
#include "store/store.h"

struct station;

struct station_config {
    const struct fixture *fixture;
    struct clock *clock;
    struct ports *ports;
    struct store *store;
    /* On the virtual bench only: puts the panel into the slot before a run. */
    bool (*fit)(void *bench, const struct slot *slot, const struct panel *panel,
                const struct plan *startup, const struct adapter *adapter, struct err *err);
    void *bench;
    /* Called from the engine's tasks, and must not block. It takes over `params`. */
    void (*notify)(void *listener, const char *method, json_t *params);
    void *listener;
    nanos unattended; /* how long a panel stays on while nobody types or answers */
    struct operator_listener operator_listener;
};

/* Touches no instrument yet. All that the config points to must outlive the station. */
MUST_CHECK struct station *station_new(const struct station_config *config, struct err *err);
/* Stops every run, in order and resumably, and blocks until the panels are off. Accepts NULL. */
void station_free(struct station *station);

/*
 * Takes the fixture, which a second daemon then cannot, and starts to make it safe. With
 * `resume`, it then resumes the runs that a restart interrupted. Every call below that needs the
 * instruments does the first part by itself.
 */
MUST_CHECK bool station_claim(struct station *station, bool resume, struct err *err);

/* These return promptly. What follows comes as notifications. */

/* One run for each serial (NULL for none), as one lot; on `slot` and up, or else the idle ones. */
MUST_CHECK json_t *station_run(struct station *station, const struct request *request, int slot,
                               const char *const *serials, int count, struct err *err);
MUST_CHECK json_t *station_resume(struct station *station, const int64_t *runs, int count,
                                  struct err *err);
/* Steps by hand. A "done" notification with the result's `ticket` tells how they went. */
MUST_CHECK json_t *station_do(struct station *station, const struct request *request, int slot,
                              const char *serial, struct err *err);
/* Slot 0 and run 0 stand for all. Gives the runs that will now end. A `reason` is stored, and bars
 * a pass even of a run that is in its last shutdown; it may be NULL. */
MUST_CHECK json_t *station_abort(struct station *station, int slot, int64_t run, const char *reason,
                                 struct err *err);
/* Like that, but for work by hand it is the normal end. The shutdown may yet ask the operator. */
MUST_CHECK json_t *station_stop(struct station *station, int slot, struct err *err);
/* Has it turn off what it is trying, and try no more. `abort` and `off` do that too. */
void station_stop_doctor(struct station *station);
json_t *station_status(struct station *station);
/* False if a task of the engine has been stuck for longer than any deadline allows. */
bool station_alive(struct station *station);

/* These block for up to seconds, so the event loop leaves them to another thread. */

/*
 * Ends what runs on the slot (0: all), and turns every output off, whatever its state seems. It
 * asks the operator nothing, and gives what is left to do.
 */
MUST_CHECK json_t *station_off(struct station *station, int slot, struct err *err);
/* That for every slot. It fails, and logs what to do, if anything is left. */
MUST_CHECK bool station_make_safe(struct station *station, struct err *err);
/*
 * Slot 0 stands for every slot that has a question open. For one slot by its number, what is left
 * there counts as one; only a yes to that blocks.
 */
MUST_CHECK bool station_answer(struct station *station, int slot, bool yes, struct err *err);
/* A line for `ask defects`. With slot 0, just one may be asking. Gives the reply to `answer`. */
MUST_CHECK json_t *station_enter_defect(struct station *station, int slot, const char *line,
                                        struct err *err);
/* Proves the fixture, more fully if its slots are `empty`, and surveys it. Its faults are in the
 * result. */
MUST_CHECK json_t *station_doctor(struct station *station, const struct request *request,
                                  bool empty, struct err *err);
