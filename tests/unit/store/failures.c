/* Dead daemons, full disks and damaged files. */
#include "scratch.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(failures, .init = scratch_open, .fini = scratch_remove);

/* Another daemon begins run 1, syncs ten readings, and is killed. */
static void crash_during(const char *result)
{
    json_auto_t *json = parse(result);
    scratch_close();
    pid_t child = fork();
    if (child == 0) {
        struct err err;
        OWNED(result) running = result_from_json(json);
        store = store_open(scratch_folder, &err);
        if (store && store_begin(store, running, NULL, &err))
            count_up(running->run, 0, 10);
        if (running->run && store_sync(store, running->run, &err))
            raise(SIGKILL);
        _exit(1);
    }
    int status = 0;
    waitpid(child, &status, 0);
    cr_assert(WIFSIGNALED(status));
    scratch_reopen();
}

Test(failures, a_killed_run_is_aborted_and_resumable)
{
    crash_during("{'verdict': 'running', 'measurements': [{'verdict': 'pass'}], 'slot': 4}");
    assert_result(1, "{'verdict': 'aborted', 'resumable': true, 'crashed': true, 'slot': 4,"
                     " 'reason': 'the daemon died during the run'}");
    cr_assert_eq(count_readings(1), 10);
    assert_ok(store_reclaim(store, 1, &err));
}

Test(failures, a_killed_run_keeps_the_failure_that_it_found)
{
    crash_during("{'verdict': 'running', 'measurements': [{}, {'verdict': 'fail'}]}");
    assert_result(1, "{'verdict': 'fail', 'resumable': false, 'crashed': true}");
}

Test(failures, a_killed_run_that_keeps_going_has_failed_and_may_go_on)
{
    crash_during("{'verdict': 'running', 'keep_going': true, 'checkpoint': {'failing': 'blank'}}");
    assert_result(1, "{'verdict': 'fail', 'resumable': true,"
                     " 'reason': 'the panel failed, and then the daemon died'}");
}

Test(failures, a_killed_run_keeps_a_failed_point)
{
    crash_during("{'verdict': 'running', 'sweeps': [{'points': [{}, {'verdict': 'fail'}]}]}");
    assert_result(1, "{'verdict': 'fail', 'resumable': false}");
}

Test(failures, a_killed_run_keeps_a_wrong_reply)
{
    crash_during("{'verdict': 'running', 'replies': [{'bytes': '08', 'verdict': 'fail'}]}");
    assert_result(1, "{'verdict': 'fail', 'resumable': false}");
}

Test(failures, killed_manual_work_is_not_resumable)
{
    crash_during("{'verdict': 'running', 'sequence': 'manual'}");
    assert_result(1, "{'verdict': 'aborted', 'resumable': false, 'crashed': true}");
}

Test(failures, a_run_is_its_daemons_for_as_long_as_that_lives)
{
    int64_t run = begin("{'verdict': 'running'}");
    struct store *first = g_steal_pointer(&store);
    scratch_reopen();
    assert_result(run, "{'verdict': 'running'}");
    struct err refusal;
    cr_assert_not(store_reclaim(first, run, &refusal));
    cr_assert_not(store_reclaim(store, run, &refusal));
    cr_assert_str_eq(refusal.text, "run 1 is still in a daemon's hands");

    store_close(first);
    assert_result(run, "{'verdict': 'aborted', 'crashed': true}");
    assert_ok(store_reclaim(store, run, &err));
    assert_result(run, "{'verdict': 'aborted', 'crashed': true}");
}

/* As on a full disk, files cannot grow, while the blocks that they have can be written. */
static void limit_files(rlim_t bytes)
{
    struct rlimit limit;
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = MIN(bytes, limit.rlim_max);
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

/* Returns how many readings were synced. */
static int fill_the_disk(int64_t run)
{
    limit_files(300000);
    struct err err;
    int synced = 0;
    for (count_up(run, 0, 100); store_sync(store, run, &err); count_up(run, synced, 100))
        synced += 100;
    cr_assert(strstr(err.text, "results.db: the disk is full"), "%s", err.text);
    cr_assert_gt(synced, 0);
    limit_files(100000); /* no room even for the smallest commit */
    return synced;
}

Test(failures, a_full_disk_keeps_what_was_committed_and_the_last_result)
{
    int64_t run = begin("{'verdict': 'running'}");
    int synced = fill_the_disk(run);
    struct err refusal;
    cr_assert_not(store_healthy(store, run, &refusal));
    count_up(run, 0, 20000); /* more than the queue holds, and it must not block */
    end(run, "{'verdict': 'error', 'reason': 'full'}");
    assert_result(run, "{'verdict': 'error', 'reason': 'full'}");

    OWNED(result) another = result_new();
    cr_assert_not(store_begin(store, another, NULL, &refusal));
    scratch_reopen();
    assert_result(run, "{'verdict': 'error', 'reason': 'full'}");

    limit_files(RLIM_INFINITY);
    scratch_reopen();
    g_autofree char *reserve = scratch_path("reserve-1");
    cr_assert_not(g_file_test(reserve, G_FILE_TEST_EXISTS));
    assert_result(run, "{'verdict': 'error', 'reason': 'full'}");
    cr_assert_eq(count_readings(run), synced);
}

Test(failures, the_reserve_grows_with_the_result)
{
    int64_t run = begin("{'verdict': 'running'}");
    OWNED(result) result = result_of(run, "{}");
    g_autofree char *text = g_strnfill(300000, 'x');
    result_note(result, &result->warnings, text);
    store_result(store, result);
    assert_ok(store_sync(store, run, &err));
    g_autofree char *path = scratch_path("reserve-1");
    struct stat reserve;
    cr_assert_eq(stat(path, &reserve), 0);
    cr_assert_geq(reserve.st_size, 600000);
}

Test(failures, a_run_resumes_once_there_is_room_again)
{
    int64_t run = begin("{'verdict': 'running'}");
    int synced = fill_the_disk(run);
    end(run, "{'verdict': 'error', 'slot': 9}");
    limit_files(RLIM_INFINITY);
    assert_ok(store_reclaim(store, run, &err));
    assert_result(run, "{'slot': 9}");
    count_up(run, synced, 5);
    end(run, "{'verdict': 'pass'}");
    assert_result(run, "{'verdict': 'pass'}");
    cr_assert_eq(count_readings(run), synced + 5);
}

Test(failures, a_run_that_lost_readings_is_never_stored_as_a_pass)
{
    int64_t run = begin("{'verdict': 'running'}");
    fill_the_disk(run);
    OWNED(result) passed = result_of(run, "{'verdict': 'pass'}");
    struct err err;
    cr_assert_not(store_end(store, passed, &err));
    cr_assert(strstr(err.text, "the disk is full"));
    assert_result(run, "{'verdict': 'error'}");
}

Test(failures, a_damaged_database_is_named_and_left_alone)
{
    scratch_close();
    g_autofree char *path = scratch_path("results.db");
    g_autofree char *junk = g_strnfill(5000, 'x');
    cr_assert(g_file_set_contents(path, junk, -1, NULL));
    struct err err;
    cr_assert_null(store_open(scratch_folder, &err));
    cr_assert(strstr(err.text, "results.db: file is not a database"), "%s", err.text);
    g_autofree char *after = NULL;
    cr_assert(g_file_get_contents(path, &after, NULL, NULL));
    cr_assert_str_eq(after, junk);
}

Test(failures, a_folder_that_cannot_hold_the_database_is_named)
{
    g_autofree char *below_a_file = scratch_path("runs.lock/state");
    struct err err;
    cr_assert_null(store_open(below_a_file, &err));
    cr_assert(strstr(err.text, "runs.lock/state: cannot create the state folder"), "%s", err.text);
    cr_assert_null(store_open("/proc", &err));
    cr_assert(g_str_has_prefix(err.text, "/proc/results.db: "), "%s", err.text);
}
