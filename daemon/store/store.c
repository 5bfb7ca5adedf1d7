/* Opening the store, and the beginning and end of a run. */
#include "base/log.h"
#include "store/store_state.h"

#include <errno.h>
#include <unistd.h>

static bool open_parts(struct store *store, const char *folder, struct err *err)
{
    if (g_mkdir_with_parents(folder, 0750) < 0)
        return fail(err, ERR_BENCH, "%s: cannot create the state folder: %s", folder,
                    g_strerror(errno));
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    g_autofree char *path = g_build_filename(absolute, "results.db", NULL);
    /* SQLite would blame a missing file. */
    if (eaccess(absolute, W_OK) < 0)
        return fail(err, ERR_BENCH, "%s: cannot write in its folder: %s", path, g_strerror(errno));
    store->writer = db_open(path, err);
    if (!store->writer || !schema_upgrade(store->writer, err))
        return false;
    store->reader = db_open(path, err);
    store->owner = store->reader ? owner_open(absolute, err) : NULL;
    if (!store->owner)
        return false;

    /* On a full disk the results can still be read. */
    struct err unsettled = {0};
    if (!orphans_settle(store->writer, store->owner, &unsettled))
        log_message(LOG_WARNING, "%s", unsettled.text);
    return queue_start(store, err);
}

static struct store *store_new(void)
{
    struct store *store = g_new(struct store, 1);
    *store = (struct store){
        .reading = PTHREAD_MUTEX_INITIALIZER,
        .writing = PTHREAD_MUTEX_INITIALIZER,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .work = PTHREAD_COND_INITIALIZER,
        .room = PTHREAD_COND_INITIALIZER,
    };
    return store;
}

struct store *store_open(const char *folder, struct err *err)
{
    struct store *store = store_new();
    if (open_parts(store, folder, err))
        return store;
    store_close(store);
    return NULL;
}

bool store_is_read_only(const char *folder)
{
    static const char *const names[] = {".", "results.db", "results.db-wal", "results.db-shm",
                                        "runs.lock"};
    bool refused = false;
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *path = g_build_filename(folder, names[i], NULL);
        refused |= eaccess(path, W_OK) < 0 && errno != ENOENT;
    }
    g_autofree char *database = g_build_filename(folder, "results.db", NULL);
    return refused && eaccess(database, F_OK) == 0;
}

struct store *store_open_to_read(const char *folder, struct err *err)
{
    g_autofree char *absolute = g_canonicalize_filename(folder, NULL);
    g_autofree char *path = g_build_filename(absolute, "results.db", NULL);
    struct store *store = store_new();
    store->reader = db_open_to_read(path, &store->unlocked, err);
    if (store->reader && schema_is_readable(store->reader, err))
        store->owner = owner_open_to_read(absolute, err);
    if (store->owner)
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    queue_stop(store);
    sqlite3_close(store->reader);
    sqlite3_close(store->writer);
    owner_close(store->owner);
    g_free(store);
}

/* Runs that use the same files share one copy of them. */
static bool insert_run(sqlite3 *db, const json_t *files, int64_t *run, struct err *err)
{
    static const char *const steps[] = {
        "INSERT OR IGNORE INTO sources VALUES (?1, ?2)",
        "INSERT INTO runs (sources, result) VALUES (?1, '{}')",
    };
    g_autofree char *text = files ? json_dumps(files, JSON_COMPACT) : g_strdup("{}");
    g_autofree char *sha256 = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        g_autoptr(sqlite3_stmt) insert = db_prepare(db, steps[i], 0, err);
        if (!insert)
            return false;
        sqlite3_bind_text(insert, 1, sha256, -1, SQLITE_STATIC);
        if (sqlite3_bind_parameter_count(insert) > 1)
            sqlite3_bind_text(insert, 2, text, -1, SQLITE_STATIC);
        if (!db_step(insert, err))
            return false;
    }
    *run = sqlite3_last_insert_rowid(db);
    return true;
}

static bool take_slot(sqlite3 *db, const struct result *result, struct err *err)
{
    g_autoptr(sqlite3_stmt) replace =
        db_prepare(db, "REPLACE INTO slots VALUES (?2, ?3, ?4, ?1)", result->run, err);
    if (!replace)
        return false;
    sqlite3_bind_text(replace, 2, result->fixture, -1, SQLITE_STATIC);
    sqlite3_bind_int(replace, 3, result->is_virtual);
    sqlite3_bind_int64(replace, 4, result->slot);
    return db_step(replace, err);
}

/* Ends the open transaction, in which the run was taken, and makes it ready for writes. */
static bool commit_claim(struct store *store, const struct result *result, struct err *err)
{
    sqlite3 *db = store->writer;
    int64_t run = result->run;
    struct claim claim = {.run = run};
    size_t size = 0;
    bool ok =
        schema_put_result(db, result, &size, err) && take_slot(db, result, err) &&
        db_number(db, "SELECT max(number) FROM readings WHERE run = ?", run, &claim.readings,
                  err) &&
        db_number(db, "SELECT max(number) FROM events WHERE run = ?", run, &claim.events, err);
    /* A reserve that is in use holds the only durable copy of that result, so it stays for now. */
    json_auto_t *reserved = reserve_read(store->owner, run);
    ok = db_finish(db, ok && (reserved || reserve_create(store->owner, run, size, err)), err);
    if (ok && reserved)
        ok = db_sync(db, err) && reserve_create(store->owner, run, size, err);
    if (!ok) {
        owner_release(store->owner, run);
        return false;
    }
    queue_add_claim(store, &claim);
    return true;
}

bool store_begin(struct store *store, struct result *result, const json_t *files, struct err *err)
{
    WITH_MUTEX(&store->writing);
    sqlite3 *db = store->writer;
    int64_t run = 0;
    if (!db_begin(db, err) || !insert_run(db, files, &run, err) ||
        !owner_take(store->owner, run, err))
        return db_finish(db, false, err);
    result->run = run;
    return commit_claim(store, result, err);
}

bool store_reclaim(struct store *store, int64_t run, struct err *err)
{
    WITH_MUTEX(&store->writing);
    sqlite3 *db = store->writer;
    OWNED(result) result = NULL;
    if (!db_begin(db, err) || !(result = orphan_aware_result(db, store->owner, run, err)) ||
        !owner_take(store->owner, run, err))
        return db_finish(db, false, err);
    return commit_claim(store, result, err);
}

bool store_sync(struct store *store, int64_t run, struct err *err)
{
    queue_flush(store, true);
    return store_healthy(store, run, err);
}

static bool put_last_result(struct store *store, const struct result *result, struct err *err)
{
    WITH_MUTEX(&store->writing);
    sqlite3 *db = store->writer;
    struct err refused = {0};
    if (db_finish(db, db_begin(db, &refused) && schema_put_result(db, result, NULL, &refused),
                  &refused) &&
        db_sync(db, &refused)) {
        reserve_remove(store->owner, result->run);
        return true;
    }
    json_auto_t *json = result_to_json(result);
    return reserve_write(store->owner, result->run, json, err) ||
           fail_within(err, "%s", refused.text);
}

bool store_end(struct store *store, const struct result *result, struct err *err)
{
    queue_flush(store, false);

    /* A pass whose readings are lost proves nothing. */
    struct result last = *result;
    struct err lost = {0};
    if (!store_healthy(store, last.run, &lost) && last.verdict == VERDICT_PASS) {
        last.verdict = VERDICT_ERROR;
        last.reason = lost.text;
        *err = lost;
    }

    queue_drop_claim(store, last.run);
    bool stored = put_last_result(store, &last, err);
    owner_release(store->owner, last.run);
    return stored && last.verdict == result->verdict;
}
