#include "scratch.h"

#include "base/paths.h"

#include "base/log.h"
#include <sqlite3.h>

#include <glib/gstdio.h>

char *scratch_folder;
struct store *store;

void scratch_open(void)
{
    log_set_threshold(LOG_CRIT);
    scratch_folder = g_dir_make_tmp("panelbench-store-XXXXXX", NULL);
    scratch_reopen();
}

void scratch_remove(void)
{
    scratch_close();
    g_autoptr(GDir) folder = g_dir_open(scratch_folder, 0, NULL);
    for (const char *name = NULL; (name = g_dir_read_name(folder));) {
        g_autofree char *path = scratch_path(name);
        g_remove(path);
    }
    g_rmdir(scratch_folder);
    g_free(scratch_folder);
}

void scratch_close(void)
{
    store_close(g_steal_pointer(&store));
}

void scratch_reopen(void)
{
    scratch_close();
    assert_ok(store = store_open(scratch_folder, &err));
}

char *scratch_path(const char *name)
{
    return g_build_filename(scratch_folder, name, NULL);
}

void scratch_execute(const char *sql)
{
    g_autofree char *path = scratch_path("results.db");
    sqlite3 *db = NULL;
    sqlite3_open(path, &db);
    cr_assert_eq(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK, "%s", sqlite3_errmsg(db));
    sqlite3_close(db);
}

void scratch_remove_database(void)
{
    scratch_close();
    static const char *const names[] = {"results.db", "results.db-wal", "results.db-shm"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autofree char *path = scratch_path(names[i]);
        g_remove(path);
    }
}

void scratch_make_version_1(void)
{
    scratch_remove_database();
    g_autofree char *path = paths_find("tests/unit/store/version-1.sql");
    g_autofree char *sql = NULL;
    cr_assert(g_file_get_contents(path, &sql, NULL, NULL));
    scratch_execute("PRAGMA journal_mode = WAL");
    scratch_execute(sql);
}

json_t *parse(const char *text)
{
    g_autofree char *quoted = g_strdelimit(g_strdup(text), "'", '"');
    json_error_t error;
    json_t *json = json_loads(quoted, 0, &error);
    cr_assert(json, "%s in %s", error.text, text);
    return json;
}

struct result *result_of(int64_t run, const char *text)
{
    json_auto_t *json = parse(text);
    struct result *result = result_from_json(json);
    result->run = run;
    return result;
}

int64_t begin(const char *text)
{
    OWNED(result) result = result_of(0, text);
    assert_ok(store_begin(store, result, NULL, &err));
    return result->run;
}

void end(int64_t run, const char *text)
{
    OWNED(result) result = result_of(run, text);
    assert_ok(store_end(store, result, &err));
}

void count_up(int64_t run, int first, int count)
{
    for (int i = first; i < first + count; i++)
        store_reading(store, run, &(struct stored_reading){i * SECOND, 0, i, 0.5, VERDICT_PASS});
}

static bool expect_next(void *context, const struct stored_reading *reading)
{
    int *count = context;
    if (reading->value != *count)
        cr_assert_fail("reading %d is %g", *count, reading->value);
    ++*count;
    return true;
}

int count_readings(int64_t run)
{
    int count = 0;
    assert_ok(store_each_reading(store, run, expect_next, &count, &err));
    return count;
}

void assert_result(int64_t run, const char *members)
{
    json_auto_t *expected = parse(members);
    OWNED(result) stored = NULL;
    assert_ok(stored = store_load(store, run, &err));
    json_auto_t *result = result_to_json(stored);
    g_autofree char *text = json_dumps(result, 0);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(expected, key, value)
        cr_assert(json_equal(value, json_object_get(result, key)), "%s of %s", key, text);
}
