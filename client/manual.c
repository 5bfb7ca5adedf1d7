#include "manual.h"

#include "params.h"
#include "result.h"

bool manual_start(struct manual *manual, struct command *command, struct err *err)
{
    *manual = (struct manual){.params = params_with_panel(command, err)};
    if (!manual->params || !params_add_labels(manual->params, command, err) ||
        !params_add_text(manual->params, "serial", command_option(command, OPTION_SERIAL), err))
        return false;
    if (command->options.values[OPTION_SERIAL]->len > 1)
        return fail(err, ERR_INPUT, "work by hand takes one --serial");
    if (!follower_start(&manual->follower, command, err))
        return false;
    manual->follower.by_hand = true;
    manual->follower.data = command->json ? json_array() : NULL;
    return true;
}

void manual_clear(struct manual *manual)
{
    follower_clear(&manual->follower);
    json_decref(manual->params);
    json_decref(manual->reply);
}

bool manual_is_on(const struct manual *manual)
{
    return json_array_size(manual->follower.runs) > 0;
}

enum status manual_tell_end(struct manual *manual)
{
    if (json_array_size(manual->follower.results) == 0)
        return STATUS_PASS;
    OWNED(result) result = result_from_json(json_array_get(manual->follower.results, 0));
    enum status status = status_of_verdict(result_verdict_name(result));
    result_print_verdict(stderr, result);
    print_line(stderr, STYLE_PLAIN, "The run has ended, with the panel's shutdown.");
    json_array_clear(manual->follower.results);
    return status;
}

static void print_json(struct manual *manual, json_t *outcome)
{
    struct follower *follower = &manual->follower;
    if (!follower->data)
        return;
    json_auto_t *whole = json_copy(manual->reply);
    json_object_update_new(
        whole, json_pack("{s:O?, s:O?, s:O}", "verdict", json_object_get(outcome, "verdict"),
                         "reason", json_object_get(outcome, "reason"), "data", follower->data));
    command_print_json(follower->command, whole);
    json_array_clear(follower->data);
}

/* Steps may fail and leave the panel on, or bring the run to its end, which is told after them. */
static bool await_any_end(struct manual *manual, struct err *err)
{
    json_auto_t *status = command_call(manual->follower.command, "status", NULL, err);
    foreach_item(slot, status, "slots")
        if (member_int(slot, "run") == member_int(manual->reply, "run") &&
            member_is(slot, "state", "manual"))
            return true;
    return status && follower_wait(&manual->follower, 0, err);
}

static bool await_steps(struct manual *manual, long long ticket, enum status *status,
                        struct err *err)
{
    struct follower *follower = &manual->follower;
    /* Later steps go to the same slot, whichever the daemon chose. */
    json_object_set(manual->params, "slot", json_object_get(manual->reply, "slot"));
    follower_add(follower, member_int(manual->reply, "run"));
    if (!follower_wait(follower, ticket, err))
        return false;

    bool done = member_int(follower->outcome, "ticket") == ticket;
    if (done && !member_is(follower->outcome, "verdict", "pass") && !await_any_end(manual, err))
        return false;
    json_t *outcome = done ? follower->outcome : json_array_get(follower->results, 0);
    const char *verdict = member_text(outcome, "verdict");
    *status = status_of_verdict(verdict);
    print_json(manual, outcome);
    if (*status != STATUS_PASS && manual_is_on(manual)) {
        print(stderr, style_of(verdict), "%s", verdict);
        print_line(stderr, STYLE_PLAIN, ": %s", member_text(outcome, "reason"));
    }
    *status = status_worse(*status, manual_tell_end(manual));
    return true;
}

/* With one line, its number tells nothing. */
static const char *without_place(const char *text, const char *steps)
{
    static const char place[] = "steps:1: ";
    const char *newline = strchr(steps, '\n');
    bool one_line = !newline || !newline[1];
    return one_line && g_str_has_prefix(text, place) ? text + strlen(place) : text;
}

static void print_objection(const char *severity, const char *text, const char *steps)
{
    print(stderr, style_of(severity), "%s", strcmp(severity, "error") == 0 ? "refused: " : "");
    print_line(stderr, STYLE_PLAIN, "%s", without_place(text, steps));
}

bool manual_take(struct manual *manual, const char *steps, enum status *status, struct err *err)
{
    g_clear_pointer(&manual->reply, json_decref);
    if (params_add_text(manual->params, "steps", steps, err) &&
        params_add_images(manual->params, steps, NULL, err))
        manual->reply = command_call(manual->follower.command, "do", manual->params, err);
    *status = STATUS_INPUT;
    if (!manual->reply) {
        if (err->kind == ERR_INPUT)
            print_objection("error", err->text, steps);
        return err->kind == ERR_INPUT;
    }

    foreach_item(finding, manual->reply, "findings")
        print_objection(member_text(finding, "severity"), member_text(finding, "text"), steps);
    long long ticket = member_int(manual->reply, "ticket");
    if (ticket)
        return await_steps(manual, ticket, status, err);
    print_json(manual, NULL);
    return true;
}

bool manual_switch_off(struct manual *manual, struct err *err)
{
    struct follower *follower = &manual->follower;
    json_auto_t *params = json_pack("{s:O*}", "slot", json_object_get(manual->params, "slot"));
    json_auto_t *result = follower_switch_off(follower, params, err);
    if (!result)
        return false;
    json_array_clear(follower->results);
    if (member_count(result, "left"))
        command_settle(follower->command, STATUS_BENCH);
    return true;
}

bool manual_leave(struct manual *manual, struct err *err)
{
    if (!manual_is_on(manual))
        return true;
    if (!remote_is_private(manual->follower.command->remote)) {
        print_line(stderr, STYLE_DIM, "Slot %lld stays as it is, until `panelbench off`.",
                   member_int(manual->params, "slot"));
        return true;
    }
    print_line(stderr, STYLE_DIM,
               "The daemon is private, so the panel goes off as the command ends.");
    return manual_switch_off(manual, err);
}
