#include "verbs/sample.h"

#include "lot.h"
#include "params.h"
#include "result/lot_text.h"

static void add_class(struct table *table, const char *name, const json_t *plan)
{
    if (!json_is_object(plan))
        return;
    bool all = member_flag(plan, "all");
    table_add_text(table, name);
    table_add(table, STYLE_PLAIN, "%g", member_number(plan, "aql"));
    table_add_text(table, member_text(plan, "letter"));
    table_add(table, STYLE_BOLD, "%s%lld", all ? "all " : "", member_int(plan, "n"));
    table_add(table, STYLE_PLAIN, "%lld", member_int(plan, "accept"));
    table_add(table, STYLE_PLAIN, "%lld", member_int(plan, "reject"));
    if (!all) {
        table_add(table, STYLE_PLAIN, "%.1f %%", 100 * member_number(plan, "chance"));
        table_add(table, STYLE_PLAIN, "%.3g %% bad", member_number(plan, "limiting_quality"));
    }
    table_end_row(table);
}

bool verb_sample(struct command *command, struct err *err)
{
    if (!command_option(command, OPTION_LOT_SIZE))
        return fail(err, ERR_INPUT, "write it as: panelbench sample PANEL --lot-size N");
    json_auto_t *params = params_with_panel(command, err);
    if (!params || !lot_add_plan(params, command, err))
        return false;
    json_auto_t *plan = command_call(command, "sample", params, err);
    if (!plan || command_print_json(command, plan))
        return plan != NULL;

    OWNED(table)
    table = table_new("CLASS|>AQL|LETTER|>SAMPLE|>ACCEPT|>REJECT|>CHANCE AT AQL|>10 % CHANCE AT");
    add_class(table, "major", json_object_get(plan, "major"));
    add_class(table, "minor", json_object_get(plan, "minor"));
    table_print_spaced(table, stdout);
    g_autofree char *text = lot_text_plan(plan);
    print_labelled(stdout, STYLE_BOLD, "Plan", text);
    if (!member_is(plan, "assumed", ""))
        print_labelled(stdout, STYLE_BOLD, "Assumed", member_text(plan, "assumed"));
    print_labelled(stdout, STYLE_BOLD, "Note",
                   "Draw the panels at random. No switching rules are applied.");
    return true;
}
