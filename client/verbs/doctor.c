#include "verbs/doctor.h"

#include "params.h"
#include "phrase.h"

struct tally {
    size_t passed, skipped;
    bool needs_empty; /* some check does */
};

static struct tally print_checks(const json_t *result)
{
    OWNED(table) table = table_new("INSTRUMENT|CHECK|RESULT|DETAIL");
    struct tally tally = {0};
    foreach_item(check, result, "checks") {
        bool skipped = member_flag(check, "skipped");
        tally.passed += member_flag(check, "ok") && !skipped;
        tally.skipped += skipped;
        tally.needs_empty |= skipped && member_is(check, "detail", "needs an empty slot");
        table_add_text(table, member_text(check, "instrument"));
        table_add_text(table, member_text(check, "check"));
        table_add_word(table, skipped ? "skipped" : member_flag(check, "ok") ? "ok" : "error");
        table_add_text(table, member_text(check, "detail"));
    }
    table_print(table, stdout);
    return tally;
}

static void print_names(const json_t *panel, const char *label, bool with_operator)
{
    json_auto_t *names = json_array();
    foreach_item(sequence, panel, "sequences")
        if (member_count(sequence, "lacks") == 0 &&
            member_flag(sequence, "operator") == with_operator)
            json_array_append(names, json_object_get(sequence, "name"));
    g_autofree char *text = phrase_list(names, ", ");
    if (*text)
        print_labelled(stdout, STYLE_GOOD, label, text);
}

/* `check` has every finding; here the first stands for them. */
static void print_hindered(const json_t *panel, const char *label, bool waivable)
{
    foreach_item(sequence, panel, "sequences") {
        size_t count = member_count(sequence, "lacks");
        if (count == 0 || member_flag(sequence, "runs") != waivable)
            continue;
        g_autoptr(GString) text = g_string_new(member_text(sequence, "name"));
        foreach_item(rule, sequence, "waive")
            g_string_append_printf(text, " --waive %s", text_of(rule));
        g_string_append_printf(text, ": %s",
                               text_of(json_array_get(json_object_get(sequence, "lacks"), 0)));
        if (count > 1)
            g_string_append_printf(text, " (and %zu more)", count - 1);
        print_labelled(stdout, waivable ? STYLE_WARNING : STYLE_BAD, label, text->str);
        label = "";
    }
}

static void print_panel(const json_t *panel)
{
    const json_t *slots = json_object_get(panel, "slots");
    long long first = json_integer_value(json_array_get(slots, 0));
    long long last = first + (long long)json_array_size(slots) - 1;
    putchar('\n');
    print(stdout, STYLE_BOLD, "%s", member_text(panel, "panel"));
    if (last > first)
        print_line(stdout, STYLE_PLAIN, ", slots %lld to %lld", first, last);
    else
        print_line(stdout, STYLE_PLAIN, ", slot %lld", first);
    print_names(panel, "Runs", false);
    print_names(panel, "Operator", true);
    print_hindered(panel, "Waiver", true);
    print_hindered(panel, "Cannot run", false);
    foreach_item(lack, panel, "lacks")
        print_labelled(stdout, STYLE_WARNING, lack_at ? "" : "Lacks", text_of(lack));
}

/* Gives how many can run a sequence. Those that no slot has an adapter for share one line. */
static size_t print_panels(const json_t *result)
{
    json_auto_t *able = json_object();
    json_auto_t *wired = json_object();
    json_auto_t *unwired = json_array();
    foreach_item(panel, result, "panels") {
        if (!member_flag(panel, "wired"))
            continue;
        print_panel(panel);
        json_object_set_new(wired, member_text(panel, "panel"), json_true());
        foreach_item(sequence, panel, "sequences")
            if (member_flag(sequence, "runs"))
                json_object_set_new(able, member_text(panel, "panel"), json_true());
    }
    foreach_item(panel, result, "panels")
        if (!json_object_get(wired, member_text(panel, "panel")))
            json_array_append(unwired, json_object_get(panel, "panel"));
    g_autofree char *names = phrase_list(unwired, ", ");
    if (*names) {
        putchar('\n');
        print_labelled(stdout, STYLE_WARNING, "No adapter", names);
    }
    return json_object_size(able);
}

bool verb_doctor(struct command *command, struct err *err)
{
    json_auto_t *params =
        command->arguments[0] ? params_with_panel(command, err) : params_new(command, err);
    if (params && command_option(command, OPTION_EMPTY))
        json_object_set_new(params, "empty", json_true());
    json_auto_t *result = params ? command_call(command, "doctor", params, err) : NULL;
    if (!result)
        return false;
    bool ok = member_flag(result, "ok");
    command_settle(command, ok ? STATUS_PASS : STATUS_BENCH);
    if (command_print_json(command, result))
        return true;

    struct tally tally = print_checks(result);
    if (tally.needs_empty)
        print_line(stdout, STYLE_WARNING,
                   "For what needs an empty slot, take every panel out and add --empty.");
    size_t able = print_panels(result);
    putchar('\n');
    print(stdout, ok ? STYLE_GOOD : STYLE_BAD, ok ? "READY" : "NOT READY");
    print(stdout, STYLE_WARNING, "%s", member_flag(result, "virtual") ? " (virtual)" : "");
    print_line(stdout, STYLE_PLAIN, "  fixture %s: %zu of %s passed, and it can run %s",
               member_text(result, "fixture"), tally.passed,
               phrase_count(member_count(result, "checks") - tally.skipped, "check").text,
               phrase_count(able, "panel").text);
    return true;
}
