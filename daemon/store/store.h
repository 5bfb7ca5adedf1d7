/*
 * Results, in SQLite. A run is a result (docs/results.md), its readings and events, and
 * the files that it used. Several daemons may share one state folder.
 *
 * Any thread or task may write. Writes are queued and return at once, unless the bounded queue is
 * full; a thread of the store's own commits them, in order, within half a second.
 */
#pragma once

#include "base/clock.h"
#include "base/source.h"
#include "result/result.h"

#include <jansson.h>

struct store;

/* Times count from the start of the run, through its gaps. */
struct stored_reading {
    nanos time;
    int measurement; /* its index in the result's `measurements` */
    double value, uncertainty;
    enum verdict verdict;
};

struct stored_event {
    nanos earliest, latest; /* it reached the connector between these */
    const char *text;       /* as a step: "on VSP VSN", "set RESET high", "dcs 11", "video on" */
};

/*
 * Creates the folder and the database as needed, and refuses a newer schema. A run that is
 * "running" but whose daemon is gone becomes "aborted", resumable, with "crashed": true.
 */
MUST_CHECK struct store *store_open(const char *folder, struct err *err);
/* Whether the folder has a database that this process may not write. */
bool store_is_read_only(const char *folder);
/* Writes nothing in the folder, so an older schema stays. It serves only the calls that read. */
MUST_CHECK struct store *store_open_to_read(const char *folder, struct err *err);
/* Commits what is queued. Accepts NULL. */
void store_close(struct store *store);

/*
 * Numbers a new run, sets `run` in the result, and commits it with its files: an object of
 * role ("panel", "common", "sequence", "fixture") to a list of {"name", "text"}. The run is this
 * process's until store_end.
 */
MUST_CHECK bool store_begin(struct store *store, struct result *result, const json_t *files,
                            struct err *err);
/* Takes a run again, to resume it. Fails if another daemon has it. */
MUST_CHECK bool store_reclaim(struct store *store, int64_t run, struct err *err);

void store_reading(struct store *store, int64_t run, const struct stored_reading *reading);
void store_event(struct store *store, int64_t run, const struct stored_event *event);
/* Replaces its run's result with a copy of this one. */
void store_result(struct store *store, const struct result *result);

/* Never blocks. False, with the cause (a full disk), once a write of this run has been lost. */
MUST_CHECK bool store_healthy(struct store *store, int64_t run, struct err *err);
/* Returns when everything queued so far is on the disk. */
MUST_CHECK bool store_sync(struct store *store, int64_t run, struct err *err);
/*
 * Stores the last result durably and lets the run go; on a full disk, in room kept for this. If
 * writes were lost, a "pass" is stored as an "error", and the call fails with the cause.
 */
MUST_CHECK bool store_end(struct store *store, const struct result *result, struct err *err);

/* Reading never holds up the writers, and any thread may do it. */

/* `name` is a number or "last". An unknown run is ERR_INPUT. */
MUST_CHECK bool store_find(struct store *store, const char *name, int64_t *run, struct err *err);
/* The run that was last begun or reclaimed there; 0 if none. */
MUST_CHECK bool store_last_on_slot(struct store *store, const char *fixture, bool is_virtual,
                                   int slot, int64_t *run, struct err *err);
MUST_CHECK struct result *store_load(struct store *store, int64_t run, struct err *err);
/* As given to store_begin. */
MUST_CHECK json_t *store_files(struct store *store, int64_t run, struct err *err);
/* A number that is the same for the runs that have the same files. */
MUST_CHECK bool store_files_number(struct store *store, int64_t run, int64_t *number,
                                   struct err *err);
/* Each that is not NULL must match exactly, but a panel in any letter case. */
struct run_filter {
    const char *serial, *panel, *lot;
};

/* Appends the int64_t numbers of the newest `most` runs that match, from the newest. */
MUST_CHECK bool store_match(struct store *store, struct run_filter filter, int most, GArray *runs,
                            struct err *err);
/* The newest `most` runs that match, oldest first, as result_summary_to_json gives them. */
MUST_CHECK json_t *store_search(struct store *store, struct run_filter filter, int most,
                                struct err *err);
/* Likewise of all runs. */
MUST_CHECK json_t *store_list(struct store *store, int most, struct err *err);
/* How many runs there are of each panel and verdict: a list of {panel, verdict, runs, virtual}. */
MUST_CHECK json_t *store_tally(struct store *store, struct err *err);

/* In the order of storing, in constant memory. A visitor returns false to stop early. */
typedef bool reading_visitor(void *context, const struct stored_reading *reading);
typedef bool event_visitor(void *context, const struct stored_event *event);
MUST_CHECK bool store_each_reading(struct store *store, int64_t run, reading_visitor *visit,
                                   void *context, struct err *err);
MUST_CHECK bool store_each_event(struct store *store, int64_t run, event_visitor *visit,
                                 void *context, struct err *err);
