#include "follow.h"

#include "base/suggest.h"
#include "narrate.h"
#include "phrase.h"

#include <signal.h>
#include <unistd.h>

enum { BAR_COLUMNS = 20, MOST_TROUBLES = 10 };
/* In a log, where no line can be drawn over. */
#define PROGRESS_EVERY MINUTE
/* A script that turns the bench off must not leave it on because its input stays open. */
#define SCRIPT_PATIENCE (3 * SECOND)

static int find_run(const struct follower *follower, long long run)
{
    foreach_in(number, follower->runs)
        if (json_integer_value(number) == run)
            return (int)number_at;
    return -1;
}

static void show_progress(struct follower *follower, const json_t *slot)
{
    bool live = terminal_is_live(stderr);
    nanos now = clock_now(clock_real());
    if (!member_is(slot, "state", "running") ||
        (!live && (follower->hides_steps || now < follower->progress_told + PROGRESS_EVERY)))
        return;
    follower->progress_told = now;
    g_autofree char *line = phrase_slot_progress(slot, live ? BAR_COLUMNS : 0);
    if (live)
        transient_show(line);
    else
        print_line(stderr, STYLE_PLAIN, "%s", line);
}

static void keep_result(struct follower *follower, json_t *result)
{
    size_t at = json_array_size(follower->results);
    while (at > 0 &&
           member_int(json_array_get(follower->results, at - 1), "run") > member_int(result, "run"))
        at--;
    json_array_insert(follower->results, at, result);
}

/* A sweep or --keep-going may fail thousands of times. The progress line and the result count. */
static bool is_one_too_many(struct follower *follower, const json_t *params)
{
    if (!member_int(params, "point") && !member_int(params, "cycle"))
        return false;
    if (++follower->troubles == MOST_TROUBLES + 1)
        print_line(stderr, STYLE_DIM, "From here on, at most one failure a minute is shown.");
    nanos now = clock_now(clock_real());
    if (follower->troubles > MOST_TROUBLES && now < follower->trouble_told + PROGRESS_EVERY)
        return true;
    follower->trouble_told = now;
    return false;
}

/* The runs of a lot take the same steps, so the first speaks for all unless another has news. */
static void show(struct follower *follower, const char *method, json_t *params, bool leads)
{
    bool is_data = word_index(method, "reply reading") >= 0;
    bool typing = follower->questions.prompted || follower->questions.keyboard.echoed->len;
    bool progress =
        leads && !follower->silent && !command_option(follower->command, OPTION_QUIET) && !typing;
    bool routine = progress && !follower->hides_steps;
    enum style verdict = style_of(member_text(params, "verdict"));
    bool is_trouble = strcmp(method, "note") == 0 ||
                      (is_data && (verdict == STYLE_BAD || (routine && verdict == STYLE_WARNING)));

    if (is_data && follower->data)
        json_array_append(follower->data, params);
    else if (is_data && follower->by_hand)
        narrate_data(stdout, method, params);
    else if (strcmp(method, "progress") == 0 && progress)
        show_progress(follower, params);
    else if (is_trouble
                 ? !is_one_too_many(follower, params)
                 : (routine && word_index(method, "step reply") >= 0) ||
                       (follower->is_lot && !follower->silent && strcmp(method, "finished") == 0))
        narrate(stderr, method, params, follower->is_lot);
}

static void on_notification(void *context, const char *method, json_t *params)
{
    struct follower *follower = context;
    long long run = member_int(params, "run");
    int index = find_run(follower, run);
    if (index < 0)
        return;
    if (word_index(method, "step ask done finished") >= 0 ||
        (strcmp(method, "progress") == 0 && member_is(params, "question", "")))
        questions_close(&follower->questions, run);
    show(follower, method, params, index == 0);

    if (strcmp(method, "ask") == 0) {
        questions_add(&follower->questions, params);
    } else if (strcmp(method, "done") == 0) {
        json_decref(follower->outcome);
        follower->outcome = json_incref(params);
    } else if (strcmp(method, "finished") == 0) {
        keep_result(follower, json_object_get(params, "result"));
        json_array_remove(follower->runs, index);
    }
}

bool follower_start(struct follower *follower, struct command *command, struct err *err)
{
    *follower = (struct follower){command, json_array(), json_array(),
                                  .progress_told = clock_now(clock_real())};
    questions_init(&follower->questions);
    if (!command_connect(command, err))
        return false;
    follower->questions.remote = command->remote;
    remote_listen(command->remote, on_notification, follower);
    remote_catch(SIGINT);
    return true;
}

void follower_clear(struct follower *follower)
{
    if (!follower->command)
        return;
    if (follower->command->remote)
        remote_listen(follower->command->remote, NULL, NULL);
    json_t *held[] = {follower->runs, follower->results, follower->outcome, follower->data};
    for (size_t i = 0; i < G_N_ELEMENTS(held); i++)
        json_decref(held[i]);
    questions_clear(&follower->questions);
}

void follower_add(struct follower *follower, long long run)
{
    if (find_run(follower, run) < 0)
        json_array_append_new(follower->runs, json_integer(run));
    follower->questions.names_slots = follower->is_lot = json_array_size(follower->runs) > 1;
}

static bool on_interrupt(struct follower *follower, struct err *err)
{
    if (follower->aborting) {
        foreach_in(ask, follower->questions.open) {
            fputc('\n', stderr);
            print_line(stderr, STYLE_WARNING, "Slot %lld is not off until this is done: %s",
                       member_int(ask, "slot"), member_text(ask, "question"));
        }
        return fail(err, ERR_ABORTED, "not waiting for the shutdown, which goes on");
    }
    follower->aborting = follower->interrupted = true;
    questions_close(&follower->questions, 0);
    if (isatty(STDERR_FILENO))
        fputc('\n', stderr);
    print_line(stderr, STYLE_WARNING, "Aborting; waiting for the panel to be off.");
    json_auto_t *runs = json_copy(follower->runs);
    foreach_in(run, runs)
        if (!remote_tell(follower->command->remote, "abort", json_pack("{s:O}", "run", run), err))
            return false;
    return true;
}

static bool is_waiting(const struct follower *follower, long long ticket)
{
    bool done = ticket && member_int(follower->outcome, "ticket") == ticket;
    return json_array_size(follower->runs) > 0 && (!done || follower->aborting);
}

bool follower_wait(struct follower *follower, long long ticket, struct err *err)
{
    struct questions *questions = &follower->questions;
    questions_begin(questions, follower->by_hand);
    while (is_waiting(follower, ticket)) {
        if (!questions_put(questions, err))
            return false;
        /* Giving up on a question is a call, during which the run may have ended. */
        enum wake wake =
            is_waiting(follower, ticket) ? questions_wait(questions, err) : WAKE_NOTIFIED;
        if (wake == WAKE_LOST || (wake == WAKE_SIGNAL && !on_interrupt(follower, err)))
            return false;
    }
    questions_end(questions);
    follower->aborting = false;
    transient_clear();
    return true;
}

json_t *follower_switch_off(struct follower *follower, json_t *params, struct err *err)
{
    follower->questions.patience = isatty(STDIN_FILENO) ? FOREVER : SCRIPT_PATIENCE;
    /* An older daemon knows no `stop`, and asks nothing in a shutdown. */
    json_auto_t *stopped = command_call(follower->command, "stop", params, err);
    if (!stopped && err->kind != ERR_INPUT)
        return NULL;
    json_auto_t *runs = json_array();
    foreach_item(run, stopped, "runs") {
        follower_add(follower, member_int(run, "run"));
        json_array_append(runs, json_object_get(run, "run"));
    }
    if (stopped && !follower_wait(follower, 0, err))
        return NULL;

    json_auto_t *result = command_call(follower->command, "off", params, err);
    if (!result || !follower_wait(follower, 0, err))
        return NULL;
    json_array_extend(runs, json_object_get(result, "runs"));
    json_object_set(result, "runs", runs);
    foreach_item(left, result, "left")
        print_line(
            stderr, STYLE_WARNING,
            "Slot %lld: left to the operator: %s. Then run `panelbench answer yes --slot %lld`.",
            member_int(left, "slot"), member_text(left, "text"), member_int(left, "slot"));
    return json_incref(result);
}
