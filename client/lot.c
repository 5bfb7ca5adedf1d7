#include "lot.h"

#include "params.h"
#include "result/lot_text.h"

bool lot_add_plan(json_t *params, const struct command *command, struct err *err)
{
    return params_add_lot_size(params, command, err) &&
           params_add_text(params, "level", command_option(command, OPTION_LEVEL), err) &&
           params_add_text(params, "aql_major", command_option(command, OPTION_AQL_MAJOR), err) &&
           params_add_text(params, "aql_minor", command_option(command, OPTION_AQL_MINOR), err);
}

json_t *lot_params(const struct command *command, struct err *err)
{
    json_auto_t *params = json_object();
    return params_add_text(params, "lot", command_option(command, OPTION_LOT), err) &&
                   params_add_panel(params, command_option(command, OPTION_PANEL), err) &&
                   lot_add_plan(params, command, err)
               ? json_incref(params)
               : NULL;
}

void lot_print_verdict(FILE *stream, const json_t *verdict)
{
    print(stream, style_of(lot_text_tone(verdict)), "%s", member_text(verdict, "headline"));
    print(stream, STYLE_WARNING, "%s", member_flag(verdict, "virtual") ? " (virtual)" : "");
    print_line(stream, STYLE_PLAIN, "  lot %s: %s", member_text(verdict, "lot"),
               member_text(verdict, "text"));
    g_autofree char *caveats = lot_text_join(json_object_get(verdict, "caveats"), "; ");
    if (*caveats)
        print_labelled(stream, STYLE_WARNING, "Caveats", caveats);
}

static void print_panels(FILE *stream, const json_t *verdict)
{
    OWNED(table) table = table_new("SERIAL|IN THE LOT|RUNS");
    foreach_item(panel, verdict, "panels") {
        if (member_is(panel, "remark", ""))
            continue;
        g_autofree char *runs = lot_text_runs(panel);
        table_add_text(table, member_text(panel, "serial"));
        table_add_text(table, member_text(panel, "remark"));
        table_add(table, STYLE_DIM, "%s", runs);
    }
    table_print_spaced(table, stream);
}

void lot_print(FILE *stream, const json_t *verdict)
{
    print_panels(stream, verdict);
    bool has_plan = !member_is(verdict, "verdict", "unknown");
    g_autofree char *plan = lot_text_plan(verdict);
    g_autofree char *sequences = lot_text_join(json_object_get(verdict, "sequences"), ", ");
    if (has_plan)
        print_labelled(stream, STYLE_BOLD, "Plan", plan);
    if (!member_is(verdict, "assumed", ""))
        print_labelled(stream, STYLE_BOLD, "Assumed", member_text(verdict, "assumed"));
    if (*sequences)
        print_labelled(stream, STYLE_BOLD, "Sequences", sequences);
    foreach_item(note, verdict, "notes")
        print_labelled(stream, STYLE_BOLD, note_at ? "" : "Notes", text_of(note));
    fputs(has_plan ? "\n" : "", stream);
    lot_print_verdict(stream, verdict);
}
