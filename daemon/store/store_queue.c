/* Writes gather in one batch while the store's thread commits the other. */
#include "base/log.h"
#include "store/store_state.h"

#include <signal.h>

#define COMMIT_DELAY (250 * MILLISECOND)

static struct claim *claim_at(const struct store *store, guint index)
{
    return &g_array_index(store->claims, struct claim, index);
}

static struct claim *find_claim(const struct store *store, int64_t run)
{
    for (guint i = 0; i < store->claims->len; i++)
        if (claim_at(store, i)->run == run)
            return claim_at(store, i);
    return NULL;
}

static void clear_claim(void *claim)
{
    result_free(((struct claim *)claim)->result);
}

void queue_add_claim(struct store *store, const struct claim *claim)
{
    WITH_MUTEX(&store->mutex);
    g_array_append_vals(store->claims, claim, 1);
}

void queue_drop_claim(struct store *store, int64_t run)
{
    WITH_MUTEX(&store->mutex);
    struct claim *claim = find_claim(store, run);
    if (claim)
        g_array_remove_index(store->claims, claim - claim_at(store, 0));
}

bool store_healthy(struct store *store, int64_t run, struct err *err)
{
    WITH_MUTEX(&store->mutex);
    const struct claim *claim = find_claim(store, run);
    if (!claim || claim->lost.kind == ERR_NONE)
        return true;
    *err = claim->lost;
    return false;
}

static void start_delay(struct store *store)
{
    if (store->due != FOREVER)
        return;
    store->due = clock_now(clock_real()) + COMMIT_DELAY;
    pthread_cond_signal(&store->work);
}

/* At half, so that the callers go on filling while the thread wakes. */
static bool is_worth_committing(const struct batch *batch)
{
    return batch->count >= BATCH_ENTRIES / 2;
}

static void enqueue(struct store *store, struct entry entry)
{
    WITH_MUTEX(&store->mutex);
    while (store->filling->count == BATCH_ENTRIES)
        pthread_cond_wait(&store->room, &store->mutex);
    struct claim *claim = find_claim(store, entry.run);
    if (!claim || claim->lost.kind != ERR_NONE)
        return;
    entry.number = entry.is_event ? ++claim->events : ++claim->readings;
    if (entry.is_event)
        entry.event.text = g_strdup(entry.event.text);
    store->filling->entries[store->filling->count++] = entry;
    start_delay(store);
    if (is_worth_committing(store->filling))
        pthread_cond_signal(&store->work);
}

void store_reading(struct store *store, int64_t run, const struct stored_reading *reading)
{
    enqueue(store, (struct entry){.run = run, .reading = *reading});
}

void store_event(struct store *store, int64_t run, const struct stored_event *event)
{
    enqueue(store, (struct entry){.run = run, .is_event = true, .event = *event});
}

void store_result(struct store *store, const struct result *result)
{
    OWNED(result) copy = result_copy(result);
    WITH_MUTEX(&store->mutex);
    struct claim *claim = find_claim(store, result->run);
    if (!claim || claim->lost.kind != ERR_NONE)
        return;
    result_free(claim->result);
    claim->result = g_steal_pointer(&copy);
    start_delay(store);
}

/* Swaps the batches, and moves the results that go with them to a copy of the claims. */
static GArray *take_waiting(struct store *store)
{
    WITH_MUTEX(&store->mutex);
    struct batch *empty = store->draining;
    store->draining = store->filling;
    store->filling = empty;
    store->due = FOREVER;
    pthread_cond_broadcast(&store->room);

    GArray *taken = g_array_copy(store->claims);
    g_array_set_clear_func(taken, clear_claim);
    for (guint i = 0; i < store->claims->len; i++)
        claim_at(store, i)->result = NULL;
    return taken;
}

static bool insert_entry(sqlite3_stmt *insert, const struct entry *entry, struct err *err)
{
    sqlite3_bind_int64(insert, 1, entry->run);
    sqlite3_bind_int64(insert, 2, entry->number);
    if (entry->is_event) {
        sqlite3_bind_int64(insert, 3, entry->event.earliest);
        sqlite3_bind_int64(insert, 4, entry->event.latest);
        sqlite3_bind_text(insert, 5, entry->event.text, -1, SQLITE_STATIC);
    } else {
        sqlite3_bind_int64(insert, 3, entry->reading.time);
        sqlite3_bind_int(insert, 4, entry->reading.measurement);
        sqlite3_bind_double(insert, 5, entry->reading.value); /* NAN becomes NULL */
        sqlite3_bind_double(insert, 6, entry->reading.uncertainty);
        sqlite3_bind_int(insert, 7, (int)entry->reading.verdict);
    }
    return db_step(insert, err);
}

static bool write_batch(struct store *store, const GArray *claims, struct err *err)
{
    sqlite3 *db = store->writer;
    const struct batch *batch = store->draining;
    g_autoptr(sqlite3_stmt) readings =
        db_prepare(db, "INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?)", 0, err);
    g_autoptr(sqlite3_stmt) events =
        db_prepare(db, "INSERT INTO events VALUES (?, ?, ?, ?, ?)", 0, err);
    bool ok = readings && events;
    for (const struct entry *e = batch->entries; ok && e < batch->entries + batch->count; e++)
        ok = insert_entry(e->is_event ? events : readings, e, err);
    for (guint i = 0; ok && i < claims->len; i++) {
        const struct claim *claim = &g_array_index(claims, struct claim, i);
        size_t size = 0;
        ok = !claim->result || (schema_put_result(db, claim->result, &size, err) &&
                                reserve_grow(store->owner, claim->run, size, err));
    }
    return ok;
}

static void empty_batch(struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++)
        if (batch->entries[i].is_event)
            g_free((char *)batch->entries[i].event.text);
    batch->count = 0;
}

/* The runs share the disk, so all of them stop; what they queued since would follow a hole. */
static void lose_writes(struct store *store, const struct err *cause)
{
    WITH_MUTEX(&store->mutex);
    for (guint i = 0; i < store->claims->len; i++) {
        err_keep_first(&claim_at(store, i)->lost, cause);
        result_free(g_steal_pointer(&claim_at(store, i)->result));
    }
    empty_batch(store->filling);
    pthread_cond_broadcast(&store->room);
}

static bool has_results(const GArray *claims)
{
    for (guint i = 0; i < claims->len; i++)
        if (g_array_index(claims, struct claim, i).result)
            return true;
    return false;
}

void queue_flush(struct store *store, bool durably)
{
    WITH_MUTEX(&store->writing);
    sqlite3 *db = store->writer;
    g_autoptr(GArray) claims = take_waiting(store);
    struct err err = {0};
    bool ok = true;
    if (store->draining->count || has_results(claims))
        ok = db_finish(db, db_begin(db, &err) && write_batch(store, claims, &err), &err);
    empty_batch(store->draining);
    if (ok && (!durably || db_sync(db, &err)))
        return;
    log_message(LOG_ERR, "%s", err.text);
    lose_writes(store, &err);
}

/* False when the store closes. */
static bool wait_for_work(struct store *store)
{
    WITH_MUTEX(&store->mutex);
    while (!store->closing && !is_worth_committing(store->filling) &&
           clock_now(clock_real()) < store->due) {
        struct timespec due = {store->due / SECOND, store->due % SECOND};
        if (store->due == FOREVER)
            pthread_cond_wait(&store->work, &store->mutex);
        else
            pthread_cond_clockwait(&store->work, &store->mutex, CLOCK_MONOTONIC, &due);
    }
    return !store->closing;
}

static void *commit_until_closed(void *argument)
{
    struct store *store = argument;
    /* At a bench's pace each commit is synced; only a flood of them shares a sync. */
    for (nanos next_sync = 0; wait_for_work(store);) {
        nanos now = clock_now(clock_real());
        bool durably = now >= next_sync;
        if (durably)
            next_sync = now + COMMIT_DELAY;
        queue_flush(store, durably);
    }
    queue_flush(store, false); /* closing the database syncs it */
    return NULL;
}

bool queue_start(struct store *store, struct err *err)
{
    store->filling = g_new0(struct batch, 1);
    store->draining = g_new0(struct batch, 1);
    store->claims = g_array_new(false, false, sizeof(struct claim));
    g_array_set_clear_func(store->claims, clear_claim);
    store->due = FOREVER;

    /* Signals are for the daemon's event loop, whether or not it has blocked them yet. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int cause = pthread_create(&store->thread, NULL, commit_until_closed, store);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    store->has_thread = cause == 0;
    return !cause || fail(err, ERR_BENCH, "cannot start the store: %s", g_strerror(cause));
}

void queue_stop(struct store *store)
{
    if (store->has_thread) {
        pthread_mutex_lock(&store->mutex);
        store->closing = true;
        pthread_cond_signal(&store->work);
        pthread_mutex_unlock(&store->mutex);
        pthread_join(store->thread, NULL);
    }
    g_clear_pointer(&store->claims, g_array_unref);
    g_free(store->filling);
    g_free(store->draining);
}
