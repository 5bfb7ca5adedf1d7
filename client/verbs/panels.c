#include "verbs/panels.h"

#include "params.h"
#include "phrase.h"

static void print_panel(const json_t *panel)
{
    static const char *const lists[][2] = {
        {"Sequences", "sequences"}, {"Common", "common"}, {"Rails", "rails"},
        {"Lines", "lines"},         {"States", "states"}, {"Patterns", "patterns"},
    };
    print_labelled(stdout, STYLE_BOLD, "Panel", member_text(panel, "name"));
    print_labelled(stdout, STYLE_BOLD, "", member_text(panel, "description"));
    print_labelled(stdout, STYLE_BOLD, "Datasheet", member_text(panel, "datasheet"));
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        g_autofree char *list = phrase_list(json_object_get(panel, lists[i][1]), " ");
        if (*list)
            print_labelled(stdout, STYLE_BOLD, lists[i][0], list);
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(panel, "options"), name, value) {
        g_autofree char *setting = g_strjoin("=", name, text_of(value), NULL);
        print_labelled(stdout, STYLE_BOLD, "Option", setting);
    }
}

bool verb_panels(struct command *command, struct err *err)
{
    bool one = command->arguments[0] != NULL;
    json_auto_t *params = one ? params_with_panel(command, err) : json_object();
    json_auto_t *panels = params ? command_call(command, "panels", params, err) : NULL;
    if (!panels || command_print_json(command, panels))
        return panels != NULL;
    if (one) {
        print_panel(json_array_get(panels, 0));
        return true;
    }
    OWNED(table) table = table_new("PANEL|MAKER|DESCRIPTION");
    foreach_in(panel, panels) {
        bool broken = !member_is(panel, "error", "");
        table_add_text(table, member_text(panel, "name"));
        table_add_text(table, member_text(panel, "maker"));
        table_add(table, broken ? STYLE_BAD : STYLE_PLAIN, "%s",
                  member_text(panel, broken ? "error" : "description"));
    }
    table_print(table, stdout);
    return true;
}

static size_t count_findings(const json_t *result, const char *severity)
{
    size_t count = 0;
    foreach_item(finding, result, "findings")
        count += member_is(finding, "severity", severity);
    return count;
}

/* `err` has the first fault of a panel.json, which is enough if it is the only one. */
static bool list_faults(const struct command *command, struct err *err)
{
    json_t *faults = json_object_get(remote_error_data(command->remote), "faults");
    json_auto_t *refusal = json_pack("{s:b, s:O?}", "ok", false, "faults", faults);
    if (!faults || command_print_json(command, refusal) || json_array_size(faults) == 1)
        return false;
    foreach_in(fault, faults)
        print_finding(stderr, "error", text_of(fault));
    return fail(err, ERR_INPUT, "refused: panel.json has %zu faults", json_array_size(faults));
}

bool verb_check(struct command *command, struct err *err)
{
    json_auto_t *params = params_with_panel(command, err);
    if (!params || !params_add_sequence(params, command->arguments[1], err))
        return false;
    json_auto_t *result = command_call(command, "check", params, err);
    if (!result)
        return list_faults(command, err);

    size_t count = member_count(result, "sequences");
    g_autofree char *names = phrase_list(json_object_get(result, "sequences"), "");
    g_autofree char *summary = g_strdup_printf(
        "%s, %s, on the fixture %s: %s, %s", member_text(result, "panel"),
        count == 1 ? names : phrase_count(count, "sequence").text, member_text(result, "fixture"),
        phrase_count(count_findings(result, "error"), "error").text,
        phrase_count(count_findings(result, "warning"), "warning").text);
    bool ok = member_flag(result, "ok");
    if (!command_print_json(command, result)) {
        print_findings(stdout, result);
        if (ok) {
            print(stdout, STYLE_GOOD, "OK");
            print_line(stdout, STYLE_PLAIN, "  %s", summary);
        }
    }
    return ok || fail(err, ERR_INPUT, "refused: %s", summary);
}
