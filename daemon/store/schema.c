#include "store/schema.h"

#include <inttypes.h>
#include <string.h>

/* Entry N leads from version N to N + 1. A released entry never changes: add another. */
static const char *const migrations[] = {
    "CREATE TABLE sources (\n"
    "  sha256 TEXT PRIMARY KEY,\n"
    "  files TEXT NOT NULL\n"
    ");\n"
    "CREATE TABLE runs (\n"
    "  run INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  panel TEXT,\n"
    "  sequence TEXT,\n"
    "  serial TEXT,\n"
    "  started TEXT,\n"
    "  verdict TEXT,\n"
    "  sources TEXT NOT NULL REFERENCES sources,\n"
    "  result TEXT NOT NULL\n"
    ");\n"
    "CREATE INDEX runs_by_verdict ON runs (verdict, panel);\n"
    "CREATE TABLE slots (\n"
    "  fixture TEXT,\n"
    "  is_virtual INTEGER,\n"
    "  slot INTEGER,\n"
    "  run INTEGER NOT NULL,\n"
    "  UNIQUE (fixture, is_virtual, slot)\n"
    ");\n"
    "CREATE TABLE readings (\n"
    "  run INTEGER NOT NULL REFERENCES runs,\n"
    "  number INTEGER NOT NULL,\n"
    "  time_ns INTEGER NOT NULL,\n"
    "  measurement INTEGER NOT NULL,\n"
    "  value REAL,\n"
    "  uncertainty REAL,\n"
    "  verdict INTEGER NOT NULL,\n"
    "  PRIMARY KEY (run, number)\n"
    ") WITHOUT ROWID;\n"
    "CREATE TABLE events (\n"
    "  run INTEGER NOT NULL REFERENCES runs,\n"
    "  number INTEGER NOT NULL,\n"
    "  earliest_ns INTEGER NOT NULL,\n"
    "  latest_ns INTEGER NOT NULL,\n"
    "  step TEXT NOT NULL,\n"
    "  PRIMARY KEY (run, number)\n"
    ") WITHOUT ROWID;\n",

    "ALTER TABLE runs ADD COLUMN lot_name TEXT;\n"
    "ALTER TABLE runs ADD COLUMN operator TEXT;\n"
    "CREATE INDEX runs_by_serial ON runs (serial);\n"
    "CREATE INDEX runs_by_panel ON runs (panel COLLATE NOCASE);\n"
    "CREATE INDEX runs_by_lot ON runs (lot_name);\n",
};

enum { SCHEMA_VERSION = G_N_ELEMENTS(migrations) };

static bool read_version(sqlite3 *db, int64_t *version, struct err *err)
{
    if (!db_number(db, "PRAGMA user_version", 0, version, err))
        return false;
    if (*version < 0 || *version > SCHEMA_VERSION)
        return fail(err, ERR_BENCH,
                    "%s: its schema is version %" PRId64 ", and this panelbench knows only up to "
                    "%d; use a newer one",
                    sqlite3_db_filename(db, "main"), *version, SCHEMA_VERSION);
    return true;
}

static bool migrate(sqlite3 *db, struct err *err)
{
    /* Read again under the write lock: another daemon may have been quicker. */
    int64_t version = 0;
    if (!read_version(db, &version, err))
        return false;
    for (; version < SCHEMA_VERSION; version++)
        if (!db_execute(db, migrations[version], err))
            return false;
    g_autofree char *mark = g_strdup_printf("PRAGMA user_version = %d", SCHEMA_VERSION);
    return db_execute(db, mark, err);
}

bool schema_upgrade(sqlite3 *db, struct err *err)
{
    int64_t version = 0;
    if (!read_version(db, &version, err))
        return false;
    return version == SCHEMA_VERSION || db_finish(db, db_begin(db, err) && migrate(db, err), err);
}

bool schema_is_readable(sqlite3 *db, struct err *err)
{
    int64_t version = 0;
    return read_version(db, &version, err) &&
           (version > 0 ||
            fail(err, ERR_BENCH, "%s: it holds no results", sqlite3_db_filename(db, "main")));
}

bool schema_has_lot_names(sqlite3 *db, bool *has, struct err *err)
{
    int64_t version = 0;
    bool known = read_version(db, &version, err);
    *has = version >= 2;
    return known;
}

bool schema_put_result(sqlite3 *db, const struct result *result, size_t *size, struct err *err)
{
    const char *const columns[] = {result->panel,
                                   result->sequence,
                                   result->serial,
                                   result->started,
                                   result_verdict_name(result),
                                   result->labels.lot,
                                   result->labels.operator_name};
    json_auto_t *json = result_to_json(result);
    g_autofree char *text = json_dumps(json, JSON_COMPACT);
    if (size)
        *size = strlen(text);
    g_autoptr(sqlite3_stmt) update =
        db_prepare(db,
                   "UPDATE runs SET result = ?2, panel = ?3, sequence = ?4, serial = ?5, "
                   "started = ?6, verdict = ?7, lot_name = ?8, operator = ?9 WHERE run = ?1",
                   result->run, err);
    if (!update)
        return false;
    sqlite3_bind_text(update, 2, text, -1, SQLITE_STATIC);
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++)
        sqlite3_bind_text(update, 3 + (int)i, *columns[i] ? columns[i] : NULL, -1, SQLITE_STATIC);
    return db_step(update, err);
}
