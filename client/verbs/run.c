#include "verbs/run.h"

#include "base/suggest.h"
#include "defects.h"
#include "follow.h"
#include "params.h"
#include "phrase.h"
#include "result.h"

static void print_results(struct command *command, json_t *results)
{
    foreach_in(json, results) {
        OWNED(result) result = result_from_json(json);
        command_settle(command, status_of_verdict(result_verdict_name(result)));
    }
    json_t *only = json_array_size(results) == 1 ? json_array_get(results, 0) : NULL;
    if (command_print_json(command, only ? only : results))
        return;
    if (!command_option(command, OPTION_QUIET))
        fputc('\n', stderr);
    results_print(stdout, only ? only : results);
}

static bool start(struct command *command, const char *method, json_t *params, struct err *err)
{
    bool detach = command_option(command, OPTION_DETACH) != NULL;
    if (detach && reach_asks_for_private(&command->options))
        return fail(err, ERR_INPUT,
                    "--detach needs a station: a private daemon ends with the command");

    __attribute__((cleanup(follower_clear))) struct follower follower = {0};
    if (!detach && !follower_start(&follower, command, err))
        return false;
    json_auto_t *started = command_call(command, method, params, err);
    if (!started)
        return false;
    print_findings(stderr, started);
    if (member_count(started, "runs") == 0) {
        command_print_json(command, started);
        return fail(err, ERR_INPUT, "the sequence is refused, and nothing was switched on");
    }
    if (detach && command_print_json(command, started))
        return true;

    foreach_item(run, started, "runs") {
        if (detach)
            printf("%lld\n", member_int(run, "run"));
        else
            follower_add(&follower, member_int(run, "run"));
    }
    if (detach)
        return true;
    if (!follower_wait(&follower, 0, err))
        return fail_within(err, "run %lld", json_integer_value(json_array_get(follower.runs, 0)));
    print_results(command, follower.results);
    if (questions_gave_up(&follower.questions))
        command_settle(command, STATUS_BENCH);
    return true;
}

bool verb_run(struct command *command, struct err *err)
{
    json_auto_t *params = params_with_panel(command, err);
    return params && params_add_sequence(params, command->arguments[1], err) &&
           params_add_labels(params, command, err) &&
           params_add_list(params, "serials", command->options.values[OPTION_SERIAL], true, err) &&
           start(command, "run", params, err);
}

bool verb_resume(struct command *command, struct err *err)
{
    json_auto_t *params = json_object();
    return params_add_runs(params, command->arguments, err) &&
           start(command, "resume", params, err);
}

/* Keeps each `finished`, and each `ask` of a shutdown, with the latest first. */
static void note_outcome(void *outcomes, const char *method, json_t *params)
{
    if (word_index(method, "finished ask") >= 0)
        json_array_insert(outcomes, 0, params);
}

static json_t *find_outcome(const json_t *outcomes, const json_t *run)
{
    foreach_in(outcome, outcomes)
        if (json_equal(json_object_get(outcome, "run"), run))
            return outcome;
    return NULL;
}

/* It watches first, since a run may be over before the daemon has said that it will end. */
static json_t *abort_and_wait(struct command *command, json_t *params, json_t *outcomes,
                              struct err *err)
{
    json_auto_t *status = command_call(command, "watch", NULL, err);
    json_auto_t *aborted = status ? command_call(command, "abort", params, err) : NULL;
    foreach_item(run, aborted, "runs")
        while (!find_outcome(outcomes, run))
            if (remote_wait(command->remote, NO_INPUT, FOREVER, err) == WAKE_LOST)
                return NULL;
    return json_incref(aborted);
}

/* The question stays open for whoever is at the bench. */
static void tell_outcome(struct command *command, json_t *outcome)
{
    OWNED(result) result = result_from_json(json_object_get(outcome, "result"));
    const char *question = member_text(outcome, "question");
    if (*question || *result->checkpoint.left)
        command_settle(command, STATUS_BENCH);
    if (*question)
        print_line(stderr, STYLE_WARNING, "Run %lld waits for `panelbench answer`: %s",
                   member_int(outcome, "run"), question);
    else if (!command->json)
        result_print_verdict(stdout, result);
    if (*result->checkpoint.left)
        print_line(stderr, STYLE_WARNING, LEFT_WARNING "%s.", result->checkpoint.left);
}

bool verb_abort(struct command *command, struct err *err)
{
    json_auto_t *params = params_new(command, err);
    if (!params || !params_add_text(params, "run", command->arguments[0], err) ||
        !command_connect(command, err))
        return false;
    json_auto_t *outcomes = json_array();
    remote_listen(command->remote, note_outcome, outcomes);
    json_auto_t *aborted = abort_and_wait(command, params, outcomes, err);
    remote_listen(command->remote, NULL, NULL);
    if (!aborted)
        return false;

    foreach_item(run, aborted, "runs")
        tell_outcome(command, find_outcome(outcomes, run));
    if (!command_print_json(command, aborted) && member_count(aborted, "runs") == 0)
        print_line(stderr, STYLE_PLAIN, "Nothing was running.");
    return true;
}

bool verb_off(struct command *command, struct err *err)
{
    json_auto_t *params = params_new(command, err);
    __attribute__((cleanup(follower_clear))) struct follower follower = {0};
    if (!params || !follower_start(&follower, command, err))
        return false;
    follower.silent = true;
    json_auto_t *result = follower_switch_off(&follower, params, err);
    bool whole = member_count(result, "left") == 0;
    command_settle(command, whole ? STATUS_PASS : STATUS_BENCH);
    if (!result || command_print_json(command, result))
        return result != NULL;
    foreach_item(run, result, "runs")
        print_line(stdout, STYLE_PLAIN, "Run %lld has ended.", json_integer_value(run));
    g_autofree char *outputs = phrase_list(json_object_get(result, "outputs"), " ");
    print(stdout, whole ? STYLE_GOOD : STYLE_WARNING, whole ? "OFF" : "OFF but for what is left");
    print_line(stdout, STYLE_PLAIN, "%s%s", *outputs ? "  " : "", outputs);
    return true;
}

bool verb_answer(struct command *command, struct err *err)
{
    g_autofree char *line = g_strjoinv(" ", (char **)command->arguments);
    int yes = answer_of(line);
    json_auto_t *params = params_new(command, err);
    if (!params || !params_add_text(params, "defect", yes < 0 ? line : NULL, err))
        return false;
    if (yes >= 0)
        json_object_set_new(params, "yes", json_boolean(yes));
    else if (!command_connect(command, err))
        return fail(err, ERR_INPUT, "the answer is yes or no, with no station to ask for defects");
    json_auto_t *result = command_call(command, "answer", params, err);
    if (result && !command_print_json(command, result))
        defects_print_reply(stdout, result);
    return result != NULL;
}
