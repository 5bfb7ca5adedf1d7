#include "verbs/batch.h"

#include "feeder.h"
#include "follow.h"
#include "lot.h"
#include "params.h"
#include "result.h"
#include "verdicts.h"

#include <signal.h>

enum { EARLIER_RUNS_SEARCHED = 100 };

struct batch {
    struct command *command;
    json_t *params;  /* of every `run` */
    json_t *checked; /* the reply to `check` */
    struct follower follower;
    struct feeder feeder;
    struct yield yield;
    int refused;
};

static void clear_batch(struct batch *batch)
{
    feeder_clear(&batch->feeder);
    follower_clear(&batch->follower);
    json_decref(batch->params);
    json_decref(batch->checked);
    json_decref(batch->yield.panels);
}

static bool refuse(const json_t *reply, struct err *err)
{
    print_findings(stderr, reply);
    return fail(err, ERR_INPUT, "the sequence is refused, and nothing was switched on");
}

static bool prepare(struct batch *batch, struct err *err)
{
    struct command *command = batch->command;
    struct follower *follower = &batch->follower;
    batch->params = params_with_panel(command, err);
    if (!batch->params || !params_add_sequence(batch->params, command->arguments[1], err))
        return false;
    batch->checked = command_call(command, "check", batch->params, err);
    if (!batch->checked || !params_add_labels(batch->params, command, err))
        return false;
    if (!member_flag(batch->checked, "ok"))
        return refuse(batch->checked, err);
    print_findings(stderr, batch->checked);

    json_auto_t *status = command_call(command, "status", NULL, err);
    if (!status || !follower_start(follower, command, err))
        return false;
    follower->hides_steps = !command_option(command, OPTION_VERBOSE);
    /* However it ends, the terminal is given back. */
    remote_catch(SIGTERM);
    signal(SIGPIPE, SIG_IGN);
    feeder_init(&batch->feeder, &follower->questions, member_flag(status, "virtual"));
    return true;
}

/* The run of this sequence that stands for the panel: in this batch, or else in its lot. */
static bool find_earlier(struct batch *batch, const char *serial, json_t **earlier, struct err *err)
{
    const char *lot = command_option(batch->command, OPTION_LOT);
    *earlier = json_incref(yield_find(&batch->yield, serial));
    if (*earlier || !lot)
        return true;
    json_auto_t *params =
        json_pack("{s:s, s:s, s:s, s:i}", "serial", serial, "lot", lot, "panel",
                  member_text(batch->checked, "panel"), "most", EARLIER_RUNS_SEARCHED);
    json_auto_t *runs = command_call(batch->command, "runs", params, err);
    const json_t *sequence = json_array_get(json_object_get(batch->checked, "sequences"), 0);
    json_auto_t *panels = json_object();
    struct yield before = {panels};
    foreach_in(run, runs) {
        OWNED(result) result = result_from_json(run);
        if (strcmp(result->sequence, text_of(sequence)) == 0)
            yield_add(&before, result);
    }
    *earlier = json_incref(yield_find(&before, serial));
    return runs != NULL;
}

/* Gives the result, which is lent until the next run. */
static json_t *play(struct batch *batch, const char *serial, struct err *err)
{
    struct follower *follower = &batch->follower;
    json_object_set_new(batch->params, "serials", json_pack("[s]", serial));
    json_auto_t *started = command_call(batch->command, "run", batch->params, err);
    const json_t *run = json_array_get(json_object_get(started, "runs"), 0);
    if (!started || (!run && !refuse(started, err)))
        return NULL;
    /* The operator changes panels in one connector, whichever the daemon chose. */
    json_object_set(batch->params, "slot", json_object_get(run, "slot"));
    json_array_clear(follower->results);
    follower_add(follower, member_int(run, "run"));
    if (follower_wait(follower, 0, err))
        return json_array_get(follower->results, 0);
    err_wrap(err, "run %lld", member_int(run, "run"));
    return NULL;
}

static bool check_slot_is_safe(const struct result *result, struct err *err)
{
    const struct resume_point *end = &result->checkpoint;
    return verdicts_slot_is_off(result) ||
           fail(err, ERR_BENCH, "slot %lld is not known to be off, so leave the panel in: %s%s",
                (long long)result->slot, *end->left ? "left to the operator: " : "",
                *end->left ? end->left : "check the bench, and run 'panelbench off'");
}

static bool test_panel(struct batch *batch, const struct serial *serial, struct err *err)
{
    struct command *command = batch->command;
    json_auto_t *earlier = NULL;
    if (!find_earlier(batch, serial->text, &earlier, err))
        return false;
    if (remote_has_signal())
        return fail(err, ERR_ABORTED, "interrupted before %s was tested", serial->text);
    struct turn turn = {serial, .earlier = earlier};
    verdicts_print_start(command, &turn);
    turn.result = play(batch, serial->text, err);
    if (!turn.result)
        return false;

    OWNED(result) result = result_from_json(turn.result);
    command_settle(command, status_of_verdict(result_verdict_name(result)));
    yield_add(&batch->yield, result);
    batch->feeder.interrupted = batch->follower.interrupted;
    bool readable = feeder_look_ahead(&batch->feeder, err);
    turn.gave_up = questions_gave_up(&batch->follower.questions);
    if (turn.gave_up)
        command_settle(command, STATUS_BENCH);
    if (command_option(command, OPTION_VERBOSE))
        results_print(stderr, turn.result);
    verdicts_print(command, &turn, &batch->yield, true);
    return check_slot_is_safe(result, err) && readable;
}

static void refuse_serial(struct batch *batch, const struct serial *serial, bool just_scanned)
{
    batch->refused++;
    command_settle(batch->command, STATUS_INPUT);
    verdicts_print(batch->command, &(struct turn){serial}, &batch->yield, just_scanned);
}

static bool test_all(struct batch *batch, struct err *err)
{
    /* Panels whose verdicts nobody can read are not worth testing. */
    while (!ferror(stdout)) {
        bool waited = g_queue_is_empty(&batch->feeder.serials.waiting);
        OWNED(serial) serial = NULL;
        if (!feeder_next(&batch->feeder, &serial, err))
            return false;
        if (!serial)
            return true;
        if (serial->fault)
            refuse_serial(batch, serial, waited);
        else if (!test_panel(batch, serial, err))
            return false;
    }
    return fail(err, ERR_BENCH, "cannot write to standard output");
}

/* A batch that leaves serials untested has not passed. */
static void tell_of_the_rest(struct batch *batch)
{
    const struct feeder *feeder = &batch->feeder;
    const struct serial *next = serials_next_valid(&feeder->serials);
    bool cut_short = feeder->interrupted && !feeder->questions->scans && !feeder->serials.ended;
    if (next)
        print_line(stderr, STYLE_WARNING, "Not tested: %s, and any serial after it.", next->text);
    if (next || cut_short || feeder->skipped)
        command_settle(batch->command, STATUS_BENCH);
}

/* Of the whole lot, with its earlier batches; nothing if its size is not known. */
static bool tell_of_lot(struct batch *batch, struct err *err)
{
    struct command *command = batch->command;
    if (!command_option(command, OPTION_LOT) || !batch->yield.runs || batch->feeder.interrupted)
        return true;
    /* The size is left to the stored runs, so that a report says the same. */
    json_auto_t *params = json_pack("{s:s}", "lot", command_option(command, OPTION_LOT));
    json_auto_t *verdict = command_call(command, "lot", params, err);
    if (!verdict || !member_flag(verdict, "has_size"))
        return verdict != NULL;
    FILE *stream = command->json ? stderr : stdout;
    lot_print_verdict(stream, verdict);
    if (member_is(verdict, "verdict", "unknown"))
        print_line(stream, STYLE_PLAIN, "Give such options to: panelbench report --lot %s",
                   member_text(verdict, "lot"));
    return true;
}

bool verb_batch(struct command *command, struct err *err)
{
    __attribute__((cleanup(clear_batch))) struct batch batch = {command, .yield = {json_object()}};
    if (!prepare(&batch, err))
        return false;
    bool whole = test_all(&batch, err);
    tell_of_the_rest(&batch);
    verdicts_print_summary(command, &batch.yield, batch.refused);
    bool is_list = !batch.follower.questions.scans;
    if (whole && is_list && !batch.yield.runs && command->status == STATUS_PASS)
        return fail(err, ERR_INPUT, "standard input holds no serial");
    return whole && tell_of_lot(&batch, err);
}
