/* Databases of other releases. */
#include "base/member.h"
#include "scratch.h"

#include <signal.h>
#include <sqlite3.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(migration, .init = scratch_open, .fini = scratch_remove);

static int append_row(void *text, int count, char **values, G_GNUC_UNUSED char **names)
{
    for (int i = 0; i < count; i++)
        g_string_append_printf(text, "%s|", values[i] ? values[i] : "null");
    return 0;
}

/* The caller frees these. */
static char *query(const char *sql)
{
    g_autofree char *path = scratch_path("results.db");
    GString *text = g_string_new(NULL);
    sqlite3 *db = NULL;
    sqlite3_open(path, &db);
    cr_assert_eq(sqlite3_exec(db, sql, append_row, text, NULL), SQLITE_OK, "%s",
                 sqlite3_errmsg(db));
    sqlite3_close(db);
    return g_string_free(text, false);
}

static char *schema(void)
{
    return query("PRAGMA user_version; SELECT sql FROM sqlite_schema ORDER BY name");
}

static char *rows(void)
{
    return query(
        "PRAGMA integrity_check; SELECT * FROM readings; SELECT * FROM events;"
        "SELECT * FROM sources; SELECT * FROM sqlite_sequence;"
        "SELECT run, panel, sequence, serial, started, verdict, sources, result FROM runs");
}

static void assert_same(char *(*look)(void), const char *expected)
{
    g_autofree char *found = look();
    cr_assert_str_eq(found, expected);
}

static size_t count_matching(struct run_filter filter)
{
    struct err err;
    json_auto_t *list = store_search(store, filter, 10, &err);
    cr_assert_not_null(list, "%s", err.text);
    return json_array_size(list);
}

Test(migration, version_1_becomes_as_a_new_database_is_and_keeps_its_rows)
{
    g_autofree char *newest = schema();
    scratch_make_version_1();
    g_autofree char *before = rows();
    scratch_reopen();
    assert_same(schema, newest);
    assert_same(rows, before);
    assert_result(7,
                  "{'lot_name': null, 'operator': null, 'replies': [], 'replies_dropped': null}");

    begin("{'serial': 'S1', 'lot_name': 'L', 'operator': 'Li'}");
    cr_assert_eq(count_matching((struct run_filter){.serial = "S1"}), 2);
    cr_assert_eq(count_matching((struct run_filter){.lot = "L"}), 1);
    g_autofree char *labels = query("SELECT lot_name, operator FROM runs");
    cr_assert_str_eq(labels, "null|null|L|Li|");
}

static int statements_to_live;

static int count_down(G_GNUC_UNUSED unsigned type, G_GNUC_UNUSED void *context,
                      G_GNUC_UNUSED void *statement, G_GNUC_UNUSED void *sql)
{
    if (statements_to_live-- == 0)
        raise(SIGKILL);
    return 0;
}

static int watch_statements(sqlite3 *db)
{
    return sqlite3_trace_v2(db, SQLITE_TRACE_STMT, count_down, NULL);
}

/* False if the store was open before that many statements had run. */
static bool die_while_opening(int statements)
{
    pid_t child = fork();
    if (child == 0) {
        struct err err;
        statements_to_live = statements;
        sqlite3_auto_extension((void (*)(void))watch_statements);
        _exit(store_open(scratch_folder, &err) ? 0 : 1);
    }
    int status = 0;
    waitpid(child, &status, 0);
    cr_assert(WIFSIGNALED(status) || status == 0);
    return WIFSIGNALED(status);
}

Test(migration, a_kill_at_any_statement_leaves_one_version_or_the_other)
{
    g_autofree char *newest = schema();
    int deaths[2] = {0}; /* before the upgrade's commit, and after it */
    for (int statements = 0;; statements++) {
        scratch_make_version_1();
        g_autofree char *oldest = schema();
        g_autofree char *before = rows();
        if (!die_while_opening(statements))
            break;
        g_autofree char *left = schema();
        bool upgraded = strcmp(left, newest) == 0;
        cr_assert(upgraded || strcmp(left, oldest) == 0, "after %d: %s", statements, left);
        deaths[upgraded]++;
        scratch_reopen();
        assert_same(schema, newest);
        assert_same(rows, before);
    }
    cr_assert(deaths[0] > 5 && deaths[1] > 0, "%d and %d", deaths[0], deaths[1]);
}

Test(migration, an_upgrade_that_fails_halfway_changes_nothing)
{
    scratch_make_version_1();
    scratch_execute("CREATE INDEX runs_by_lot ON runs (started)");
    g_autofree char *before = schema();
    struct err err;
    cr_assert_null(store_open(scratch_folder, &err));
    cr_assert(strstr(err.text, "results.db: index runs_by_lot already exists"), "%s", err.text);
    assert_same(schema, before);
}

Test(migration, version_1_is_read_as_it_is_where_nothing_may_be_written)
{
    scratch_make_version_1();
    g_autofree char *before = schema();
    assert_ok(store = store_open_to_read(scratch_folder, &err));
    assert_result(7, "{'serial': 'S1', 'verdict': 'fail'}");
    cr_assert_eq(count_matching((struct run_filter){"S1", "demo"}), 1);
    cr_assert_eq(count_matching((struct run_filter){.lot = "L"}), 0);
    scratch_close();
    assert_same(schema, before);
}

Test(migration, a_newer_schema_is_refused_also_to_read)
{
    scratch_close();
    scratch_execute("PRAGMA user_version = 99");
    g_autofree char *before = schema();
    struct store *(*const openers[])(const char *, struct err *) = {store_open, store_open_to_read};
    for (size_t i = 0; i < G_N_ELEMENTS(openers); i++) {
        struct err err;
        cr_assert_null(openers[i](scratch_folder, &err));
        cr_assert(strstr(err.text, "results.db: its schema is version 99"), "%s", err.text);
    }
    assert_same(schema, before);
}
