/*
 * What a daemon holds for a run, outside the database: a lock that the kernel drops when the
 * daemon dies, and room on the disk for the run's last result. Private to store/.
 */
#pragma once

#include "base/err.h"

#include <jansson.h>

struct owner;

MUST_CHECK struct owner *owner_open(const char *folder, struct err *err);
/* Only for owner_is_alive and reserve_read; it creates nothing. */
MUST_CHECK struct owner *owner_open_to_read(const char *folder, struct err *err);
/* Lets every run go. Accepts NULL. */
void owner_close(struct owner *owner);

/* Only inside a transaction, so that taking a run and settling an orphan never overlap. */
MUST_CHECK bool owner_take(struct owner *owner, int64_t run, struct err *err);
void owner_release(struct owner *owner, int64_t run);
/* Whether any daemon, this one included, holds the run. */
bool owner_is_alive(struct owner *owner, int64_t run);

/* Keeps room for a result of this size, and for its growth until the next call. */
MUST_CHECK bool reserve_create(struct owner *owner, int64_t run, size_t size, struct err *err);
MUST_CHECK bool reserve_grow(struct owner *owner, int64_t run, size_t size, struct err *err);
/* Durably, and into blocks that the file already has. */
MUST_CHECK bool reserve_write(struct owner *owner, int64_t run, const json_t *result,
                              struct err *err);
/* NULL unless a whole result was written. */
json_t *reserve_read(struct owner *owner, int64_t run);
void reserve_remove(struct owner *owner, int64_t run);
/* Appends the int64_t number of each run that has a reserve. */
void reserve_list(struct owner *owner, GArray *runs);
