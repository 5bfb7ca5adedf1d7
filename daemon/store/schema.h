/* The tables, as docs/store.md describes them. Private to store/. */
#pragma once

#include "result/result.h"
#include "store/db.h"

/* Creates the tables, or brings those of an older version up to date, in one transaction. */
MUST_CHECK bool schema_upgrade(sqlite3 *db, struct err *err);
/* For a database that cannot be written: fails unless it can be read as it is. */
MUST_CHECK bool schema_is_readable(sqlite3 *db, struct err *err);
/* The runs of a database of version 1 have no `lot_name`, and it has no such column. */
MUST_CHECK bool schema_has_lot_names(sqlite3 *db, bool *has, struct err *err);
/* Replaces a run's result, inside a transaction. `size` gets that of its JSON, unless it is NULL.
 */
MUST_CHECK bool schema_put_result(sqlite3 *db, const struct result *result, size_t *size,
                                  struct err *err);
