#include "base/member.h"
#include "scratch.h"

#include <glib/gstdio.h>
#include <math.h>

TestSuite(store, .init = scratch_open, .fini = scratch_remove);

static bool print_reading(void *text, const struct stored_reading *r)
{
    g_string_append_printf(text, "%ld #%d %g~%g %s; ", (long)r->time, r->measurement, r->value,
                           r->uncertainty, verdict_name(r->verdict));
    return true;
}

static bool print_event(void *text, const struct stored_event *e)
{
    g_string_append_printf(text, "%ld-%ld %s; ", (long)e->earliest, (long)e->latest, e->text);
    return true;
}

static void assert_json(json_t *found, const char *expected)
{
    json_auto_t *wanted = parse(expected);
    g_autofree char *text = json_dumps(found, 0);
    cr_assert(json_equal(found, wanted), "found %s", text);
    json_decref(found);
}

static void assert_sample(int64_t run)
{
    g_autoptr(GString) text = g_string_new(NULL);
    assert_ok(store_each_reading(store, run, print_reading, text, &err));
    assert_ok(store_each_event(store, run, print_event, text, &err));
    cr_assert_str_eq(text->str, "1000 #0 0.017~0.001 pass; 2000 #1 nan~nan error; "
                                "3000 #0 0.03~0.001 fail; 0-125 on VDD; 4000-4125 off VDD; ");
    struct err ignored;
    assert_json(store_files(store, run, &ignored),
                "{'sequence': [{'name': 'a.seq', 'text': 'on VDD\\n'}]}");
    assert_json(store_tally(store, &ignored),
                "[{'panel': 'demo', 'verdict': 'fail', 'runs': 1, 'virtual': 0}]");
    assert_result(run, "{'serial': 'S1', 'verdict': 'fail'}");
}

Test(store, a_run_comes_back_as_it_was_written)
{
    OWNED(result) result = result_new();
    json_auto_t *files = parse("{'sequence': [{'name': 'a.seq', 'text': 'on VDD\\n'}]}");
    assert_ok(store_begin(store, result, files, &err));
    int64_t run = result->run;
    cr_assert_eq(run, 1);
    store_event(store, run, &(struct stored_event){0, 125, "on VDD"});
    store_reading(store, run, &(struct stored_reading){1000, 0, 0.017, 0.001, VERDICT_PASS});
    store_reading(store, run, &(struct stored_reading){2000, 1, NAN, NAN, VERDICT_ERROR});
    store_reading(store, run, &(struct stored_reading){3000, 0, 0.03, 0.001, VERDICT_FAIL});
    store_event(store, run, &(struct stored_event){4000, 4125, "off VDD"});
    end(run, "{'panel': 'demo', 'serial': 'S1', 'verdict': 'fail'}");
    scratch_reopen();
    assert_sample(run);
}

Test(store, a_database_of_version_1_opens_whole_and_takes_new_runs)
{
    scratch_make_version_1();
    scratch_reopen();
    assert_sample(7);
    cr_assert_eq(begin("{}"), 8);
    count_up(8, 0, 3);
    end(8, "{}");
    cr_assert_eq(count_readings(8), 3);
}

Test(store, runs_are_found_by_number_or_as_the_last)
{
    int64_t run = 0;
    struct err refusal;
    cr_assert_not(store_find(store, "last", &run, &refusal));
    cr_assert_str_eq(refusal.text, "there are no runs yet");
    begin("{}");
    begin("{}");
    assert_ok(store_find(store, "last", &run, &err) && run == 2);
    assert_ok(store_find(store, "1", &run, &err) && run == 1);
    const char *unknown[] = {"0", "3", "-1", "", "1 OR 1", "1x", "99999999999999999999"};
    for (size_t i = 0; i < G_N_ELEMENTS(unknown); i++) {
        cr_assert_not(store_find(store, unknown[i], &run, &refusal), "%s", unknown[i]);
        cr_assert_eq(refusal.kind, ERR_INPUT);
    }
}

Test(store, the_list_holds_the_newest_runs_without_their_details)
{
    for (int i = 0; i < 3; i++)
        begin("{'verdict': 'running', 'rules': [], 'settings': {}}");
    struct err err;
    json_auto_t *list = store_list(store, 2, &err);
    cr_assert_eq(json_array_size(list), 2);
    foreach_in(run, list) {
        cr_assert_eq(member_int(run, "run"), 2 + (int)run_at);
        cr_assert_str_eq(member_text(run, "verdict"), "running");
        cr_assert(!json_object_get(run, "rules") && !json_object_get(run, "settings"));
    }
}

static void assert_found(struct run_filter filter, int most, const char *expected)
{
    struct err err;
    json_auto_t *list = store_search(store, filter, most, &err);
    cr_assert_not_null(list, "%s", err.text);
    g_autoptr(GString) runs = g_string_new(NULL);
    foreach_in(run, list)
        g_string_append_printf(runs, "%lld ", member_int(run, "run"));
    cr_assert_str_eq(runs->str, expected);
}

Test(store, filters_match_exactly_and_come_before_the_count)
{
    begin("{'panel': 'p', 'serial': 'A', 'lot_name': '3'}");
    begin("{'panel': 'q', 'serial': 'A', 'lot_name': '3'}");
    begin("{'panel': 'p', 'serial': 'a', 'lot': 3}");
    begin("{'panel': 'p', 'serial': 'A1', 'lot_name': '%'}");
    assert_found((struct run_filter){.serial = "A"}, 2, "1 2 ");
    assert_found((struct run_filter){.serial = "A"}, 1, "2 ");
    assert_found((struct run_filter){.panel = "p"}, 9, "1 3 4 ");
    assert_found((struct run_filter){.panel = "Q"}, 9, "2 ");
    assert_found((struct run_filter){.lot = "3"}, 9, "1 2 ");
    assert_found((struct run_filter){"A", "p", "3"}, 1, "1 ");
    assert_found((struct run_filter){.lot = "%"}, 9, "4 ");
    assert_found((struct run_filter){.serial = "A_"}, 9, "");
    assert_found((struct run_filter){.serial = "' OR ''='"}, 9, "");
}

Test(store, writes_are_committed_without_being_asked_for)
{
    int64_t run = begin("{}");
    OWNED(result) result = result_of(run, "{'duration': 5}");
    store_result(store, result);
    result->duration = 0;
    count_up(run, 0, 1);
    while (count_readings(run) == 0)
        g_usleep(20000);
    assert_result(run, "{'duration': 5.0}");
}

Test(store, a_resumed_run_goes_on_after_its_readings)
{
    int64_t run = begin("{}");
    count_up(run, 0, 1024);
    end(run, "{'verdict': 'aborted'}");
    assert_ok(store_reclaim(store, run, &err));
    count_up(run, 1024, 1024);
    assert_ok(store_sync(store, run, &err));
    cr_assert_eq(count_readings(run), 2048);
}

enum { FLOOD = 10000 };

static void *flood(void *run)
{
    count_up(*(int64_t *)run, 0, FLOOD);
    return NULL;
}

Test(store, threads_that_overfill_the_queue_lose_nothing)
{
    pthread_t threads[4];
    int64_t runs[4];
    for (int i = 0; i < 4; i++) {
        runs[i] = begin("{}");
        pthread_create(&threads[i], NULL, flood, &runs[i]);
    }
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
    scratch_reopen();
    for (int i = 0; i < 4; i++)
        cr_assert_eq(count_readings(runs[i]), FLOOD);
}

static bool write_much_then_stop(void *run, G_GNUC_UNUSED const struct stored_reading *reading)
{
    count_up(*(int64_t *)run, 1, 500000);
    assert_ok(store_sync(store, *(int64_t *)run, &err));
    return false;
}

Test(store, a_stalled_reader_does_not_make_the_log_grow)
{
    int64_t run = begin("{}");
    count_up(run, 0, 1);
    assert_ok(store_sync(store, run, &err));
    assert_ok(store_each_reading(store, run, write_much_then_stop, &run, &err));
    g_autofree char *path = scratch_path("results.db-wal");
    GStatBuf log;
    cr_assert_eq(g_stat(path, &log), 0);
    cr_assert_lt(log.st_size, 6 << 20);
}

static void *be_a_daemon(void *err)
{
    struct store *own = store_open(scratch_folder, err);
    OWNED(result) result = result_new();
    bool ok = own && store_begin(own, result, NULL, err);
    result->verdict = VERDICT_PASS;
    ok = ok && store_end(own, result, err);
    store_close(own);
    return ok ? NULL : err;
}

Test(store, several_daemons_may_create_the_database_at_once)
{
    for (int round = 0; round < 5; round++) {
        scratch_remove_database();
        pthread_t threads[6];
        struct err errs[6];
        for (int i = 0; i < 6; i++)
            pthread_create(&threads[i], NULL, be_a_daemon, &errs[i]);
        for (int i = 0; i < 6; i++) {
            void *failed = NULL;
            pthread_join(threads[i], &failed);
            cr_assert_null(failed, "%s", errs[i].text);
        }
        scratch_reopen();
        assert_json(store_tally(store, errs),
                    "[{'panel': null, 'verdict': 'pass', 'runs': 6, 'virtual': 0}]");
    }
}
