#include "store/orphan.h"

#include <string.h>

/* After an upset, the bench may have been the cause. */
static bool has_wrong_reply(const struct result *result)
{
    foreach_of(reply, result->replies)
        if (*reply->bytes && reply->verdict == VERDICT_FAIL)
            return !result->upsets.count;
    return false;
}

static const char *why_it_ended(struct result *result, bool failed)
{
    if (result->cycles.failed)
        return result_keep(
            result,
            phrase("%s; and then the daemon died", cycles_sentence(&result->cycles).text).text);
    if (result_count_measurements(result, VERDICT_FAIL))
        return "a reading was outside its limit, and then the daemon died";
    return failed ? "the panel failed, and then the daemon died" : "the daemon died during the run";
}

static void mark_crashed(struct result *result)
{
    bool failed = result_has_failure(result) || has_wrong_reply(result);
    result->verdict = failed ? VERDICT_FAIL : VERDICT_ABORTED;
    result->reason = why_it_ended(result, failed);
    result->resumable =
        (!failed || result->keep_going) && strcmp(result->sequence, MANUAL_SEQUENCE) != 0;
    result->crashed = true;
    result_warn_of_left(result);
}

struct result *orphan_aware_result(sqlite3 *db, struct owner *owner, int64_t run, struct err *err)
{
    /* Asked before and after, since the run may end or be resumed meanwhile. */
    bool alive = owner_is_alive(owner, run);
    json_auto_t *last = alive ? NULL : reserve_read(owner, run);
    json_auto_t *stored = db_document(db, "SELECT result FROM runs WHERE run = ?", run, err);
    if (!stored)
        return NULL;
    alive = alive || owner_is_alive(owner, run);
    struct result *result = result_from_json(!alive && json_is_object(last) ? last : stored);
    result->run = run;
    if (!alive && result->verdict == VERDICT_NONE)
        mark_crashed(result);
    return result;
}

static bool list_unfinished(sqlite3 *db, GArray *runs, struct err *err)
{
    static const char next[] = "SELECT min(run) FROM runs WHERE verdict = 'running' AND run > ?";
    for (int64_t run = 0; db_number(db, next, run, &run, err);) {
        if (!run)
            return true;
        g_array_append_val(runs, run);
    }
    return false;
}

static void drop_living(struct owner *owner, GArray *runs)
{
    for (guint i = runs->len; i-- > 0;)
        if (owner_is_alive(owner, g_array_index(runs, int64_t, i)))
            g_array_remove_index(runs, i);
}

static bool write_down(sqlite3 *db, struct owner *owner, GArray *runs, struct err *err)
{
    drop_living(owner, runs);
    for (guint i = 0; i < runs->len; i++) {
        int64_t run = g_array_index(runs, int64_t, i);
        OWNED(result) result = orphan_aware_result(db, owner, run, err);
        /* A daemon that died while it began a run leaves a reserve and nothing else. */
        if (result ? !schema_put_result(db, result, NULL, err) : err->kind != ERR_INPUT)
            return false;
    }
    return true;
}

bool orphans_settle(sqlite3 *db, struct owner *owner, struct err *err)
{
    g_autoptr(GArray) runs = g_array_new(false, false, sizeof(int64_t));
    reserve_list(owner, runs);
    if (!list_unfinished(db, runs, err))
        return false;
    drop_living(owner, runs);
    if (!runs->len)
        return true;
    if (!db_finish(db, db_begin(db, err) && write_down(db, owner, runs, err), err) ||
        !db_sync(db, err))
        return false;

    /* Under the write lock again, so that no daemon resumes one and loses its new reserve. */
    bool ok = db_begin(db, err);
    drop_living(owner, runs);
    for (guint i = 0; ok && i < runs->len; i++)
        reserve_remove(owner, g_array_index(runs, int64_t, i));
    return db_finish(db, ok, err);
}
