/* Queries, on a connection of their own. */
#include "base/member.h"
#include "store/store_state.h"

#include <math.h>

/* Read at a time. No snapshot stays open for a slow visitor, which would make the log grow. */
enum { PAGE_ENTRIES = 1024 };

bool store_find(struct store *store, const char *name, int64_t *run, struct err *err)
{
    bool last = g_ascii_strcasecmp(name, "last") == 0;
    gint64 number = 0;
    if (!last && !g_ascii_string_to_signed(name, 10, 0, INT64_MAX, &number, NULL))
        return fail(err, ERR_INPUT, "'%.40s' is not a run; give its number, or 'last'", name);

    WITH_MUTEX(&store->reading);
    const char *sql = last ? "SELECT max(run) FROM runs" : "SELECT run FROM runs WHERE run = ?";
    if (!db_number(store->reader, sql, number, run, err))
        return false;
    if (*run)
        return true;
    return last ? fail(err, ERR_INPUT, "there are no runs yet")
                : fail(err, ERR_INPUT, "there is no run %.40s", name);
}

bool store_last_on_slot(struct store *store, const char *fixture, bool is_virtual, int slot,
                        int64_t *run, struct err *err)
{
    WITH_MUTEX(&store->reading);
    g_autoptr(sqlite3_stmt) query = db_prepare(
        store->reader,
        "SELECT max(run) FROM slots WHERE slot = ? AND fixture = ? AND is_virtual = ?", slot, err);
    if (!query)
        return false;
    sqlite3_bind_text(query, 2, fixture, -1, SQLITE_STATIC);
    sqlite3_bind_int(query, 3, is_virtual);
    if (sqlite3_step(query) != SQLITE_ROW)
        return db_fail(store->reader, err);
    *run = sqlite3_column_int64(query, 0);
    return true;
}

struct result *store_load(struct store *store, int64_t run, struct err *err)
{
    WITH_MUTEX(&store->reading);
    OWNED(result) result = orphan_aware_result(store->reader, store->owner, run, err);
    return db_is_unchanged(store->reader, store->unlocked, err) ? g_steal_pointer(&result) : NULL;
}

json_t *store_files(struct store *store, int64_t run, struct err *err)
{
    WITH_MUTEX(&store->reading);
    return db_document(store->reader,
                       "SELECT files FROM runs JOIN sources ON sha256 = sources WHERE run = ?", run,
                       err);
}

bool store_files_number(struct store *store, int64_t run, int64_t *number, struct err *err)
{
    WITH_MUTEX(&store->reading);
    return db_number(
        store->reader,
        "SELECT sources.rowid FROM runs JOIN sources ON sha256 = sources WHERE run = ?", run,
        number, err);
}

bool store_match(struct store *store, struct run_filter filter, int most, GArray *runs,
                 struct err *err)
{
    WITH_MUTEX(&store->reading);
    bool has_lot_names = false;
    if (!schema_has_lot_names(store->reader, &has_lot_names, err))
        return false;
    if (filter.lot && !has_lot_names)
        return true;

    /* A condition that is always there would keep SQLite from using its index. */
    g_autofree char *sql =
        g_strconcat("SELECT run FROM runs WHERE true", filter.serial ? " AND serial = ?2" : "",
                    filter.panel ? " AND panel = ?3 COLLATE NOCASE" : "",
                    filter.lot ? " AND lot_name = ?4" : "", " ORDER BY run DESC LIMIT ?1", NULL);
    g_autoptr(sqlite3_stmt) query = db_prepare(store->reader, sql, most, err);
    if (!query)
        return false;
    const char *const wanted[] = {filter.serial, filter.panel, filter.lot};
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
        if (wanted[i])
            sqlite3_bind_text(query, 2 + (int)i, wanted[i], -1, SQLITE_STATIC);
    int code = SQLITE_OK;
    while ((code = sqlite3_step(query)) == SQLITE_ROW)
        g_array_append_vals(runs, &(int64_t){sqlite3_column_int64(query, 0)}, 1);
    return db_is_unchanged(store->reader, store->unlocked, err) &&
           (code == SQLITE_DONE || db_fail(store->reader, err));
}

json_t *store_search(struct store *store, struct run_filter filter, int most, struct err *err)
{
    g_autoptr(GArray) runs = g_array_new(false, false, sizeof(int64_t));
    if (!store_match(store, filter, most, runs, err))
        return NULL;
    json_auto_t *list = json_array();
    for (guint i = runs->len; i-- > 0;) {
        OWNED(result) result = store_load(store, g_array_index(runs, int64_t, i), err);
        if (!result)
            return NULL;
        json_array_append_new(list, result_summary_to_json(result));
    }
    return json_incref(list);
}

json_t *store_list(struct store *store, int most, struct err *err)
{
    return store_search(store, (struct run_filter){0}, most, err);
}

static void add_to(json_t *row, const char *key, int64_t more)
{
    json_object_set_new(row, key, json_integer(member_int(row, key) + more));
}

static json_t *find_tally_row(json_t *tally, const char *panel, const char *verdict)
{
    foreach_in(row, tally)
        if (member_is(row, "panel", panel ? panel : "") &&
            member_is(row, "verdict", verdict ? verdict : ""))
            return row;
    json_t *row = json_pack("{ss?, ss?}", "panel", panel, "verdict", verdict);
    json_array_append_new(tally, row);
    return row;
}

/* Each run that is stored as running has a row of its own, since its daemon may have died. */
json_t *store_tally(struct store *store, struct err *err)
{
    WITH_MUTEX(&store->reading);
    g_autoptr(sqlite3_stmt) query =
        db_prepare(store->reader,
                   "SELECT panel, verdict, count(*), sum(instr(result, '\"virtual\":true') > 0), "
                   "(verdict = 'running') * run AS unfinished "
                   "FROM runs GROUP BY verdict, panel, unfinished",
                   0, err);
    if (!query)
        return NULL;
    json_auto_t *tally = json_array();
    int code = SQLITE_OK;
    while ((code = sqlite3_step(query)) == SQLITE_ROW) {
        int64_t unfinished = sqlite3_column_int64(query, 4);
        OWNED(result) result = NULL;
        if (unfinished &&
            !(result = orphan_aware_result(store->reader, store->owner, unfinished, err)))
            return NULL;
        json_t *row = find_tally_row(tally, (const char *)sqlite3_column_text(query, 0),
                                     result ? result_verdict_name(result)
                                            : (const char *)sqlite3_column_text(query, 1));
        add_to(row, "runs", sqlite3_column_int64(query, 2));
        add_to(row, "virtual", sqlite3_column_int64(query, 3));
    }
    return code == SQLITE_DONE || db_fail(store->reader, err) ? json_incref(tally) : NULL;
}

static double column_number(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? NAN
                                                           : sqlite3_column_double(row, column);
}

static struct entry entry_of(sqlite3_stmt *row, bool is_event)
{
    struct entry entry = {.number = sqlite3_column_int64(row, 0), .is_event = is_event};
    if (is_event) {
        const char *text = (const char *)sqlite3_column_text(row, 3);
        entry.event = (struct stored_event){
            sqlite3_column_int64(row, 1), sqlite3_column_int64(row, 2), g_strdup(text ? text : "")};
        return entry;
    }
    unsigned verdict = sqlite3_column_int(row, 5);
    entry.reading = (struct stored_reading){
        sqlite3_column_int64(row, 1), sqlite3_column_int(row, 2), column_number(row, 3),
        column_number(row, 4), verdict <= VERDICT_FAIL ? verdict : VERDICT_ERROR};
    return entry;
}

static void clear_entry(void *pointer)
{
    struct entry *entry = pointer;
    if (entry->is_event)
        g_free((char *)entry->event.text);
}

/* Replaces the page's entries with those that follow them. */
static bool turn_page(struct store *store, int64_t run, bool events, GArray *page, struct err *err)
{
    int64_t after = page->len ? g_array_index(page, struct entry, page->len - 1).number : 0;
    g_array_set_size(page, 0);

    WITH_MUTEX(&store->reading);
    g_autoptr(sqlite3_stmt) query =
        db_prepare(store->reader,
                   events ? "SELECT number, earliest_ns, latest_ns, step FROM events "
                            "WHERE run = ? AND number > ? ORDER BY number"
                          : "SELECT number, time_ns, measurement, value, uncertainty, verdict "
                            "FROM readings WHERE run = ? AND number > ? ORDER BY number",
                   run, err);
    if (!query)
        return false;
    sqlite3_bind_int64(query, 2, after);
    int code = SQLITE_OK;
    while (page->len < PAGE_ENTRIES && (code = sqlite3_step(query)) == SQLITE_ROW) {
        struct entry entry = entry_of(query, events);
        g_array_append_val(page, entry);
    }
    return db_is_unchanged(store->reader, store->unlocked, err) &&
           (code == SQLITE_ROW || code == SQLITE_DONE || db_fail(store->reader, err));
}

/* One of the two visitors is given. */
static bool each_entry(struct store *store, int64_t run, reading_visitor *visit_reading,
                       event_visitor *visit_event, void *context, struct err *err)
{
    g_autoptr(GArray) page = g_array_sized_new(false, false, sizeof(struct entry), PAGE_ENTRIES);
    g_array_set_clear_func(page, clear_entry);
    do {
        if (!turn_page(store, run, visit_event, page, err))
            return false;
        for (guint i = 0; i < page->len; i++) {
            const struct entry *entry = &g_array_index(page, struct entry, i);
            if (visit_event && !visit_event(context, &entry->event))
                return true;
            if (visit_reading && !visit_reading(context, &entry->reading))
                return true;
        }
    } while (page->len == PAGE_ENTRIES);
    return true;
}

bool store_each_reading(struct store *store, int64_t run, reading_visitor *visit, void *context,
                        struct err *err)
{
    return each_entry(store, run, visit, NULL, context, err);
}

bool store_each_event(struct store *store, int64_t run, event_visitor *visit, void *context,
                      struct err *err)
{
    return each_entry(store, run, NULL, visit, context, err);
}
