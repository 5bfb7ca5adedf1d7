#include "verbs/scan.h"

#include "output.h"
#include "params.h"
#include "phrase.h"

static void print_lines_to_paste(const json_t *result)
{
    json_auto_t *lines = json_array();
    foreach_item(instrument, result, "instruments")
        if (!member_is(instrument, "line", ""))
            json_array_append(lines, json_object_get(instrument, "line"));
    if (json_array_size(lines))
        fputs("\nFor the \"instruments\" of a fixture file:\n", stdout);
    foreach_in(line, lines) {
        bool comma = line_at + 1 < json_array_size(lines) && !g_str_has_suffix(text_of(line), ",");
        print_line(stdout, STYLE_PLAIN, "    %s%s", text_of(line), comma ? "," : "");
    }
}

static void print_table(const json_t *result)
{
    OWNED(table) table = table_new("NAME|MODEL|RESOURCE|IDENTITY");
    foreach_item(instrument, result, "instruments") {
        const char *model = member_text(instrument, "model");
        table_add_text(table, member_text(instrument, "name"));
        table_add(table, *model ? STYLE_PLAIN : STYLE_WARNING, "%s", *model ? model : "unknown");
        table_add_text(table, member_text(instrument, "resource"));
        table_add_text(table, member_text(instrument, "identity"));
    }
    table_print(table, stdout);
}

/* A fixture file is wired by hand, so none is ever overwritten. */
bool verb_scan(struct command *command, struct err *err)
{
    const char *path = command_option(command, OPTION_OUTPUT);
    bool only_file = path ? strcmp(path, "-") == 0 : command->arguments[0] != NULL;
    json_auto_t *params =
        command->arguments[0] ? params_with_panel(command, err) : params_new(command, err);
    json_auto_t *result = params ? command_call(command, "scan", params, err) : NULL;
    const char *fixture = member_text(result, "fixture");
    if (!result || (path && !only_file && !output_new_file(path, fixture, err)))
        return false;
    if (command_print_json(command, result))
        return true;
    if (only_file && !output_document(NULL, fixture, err))
        return false;
    if (!only_file)
        print_table(result);
    if (!only_file && path)
        print_line(stdout, STYLE_PLAIN, "Wrote %s. Wire the rails in it, and run doctor.", path);
    else if (!only_file)
        print_lines_to_paste(result);
    fflush(stdout);
    foreach_item(instrument, result, "instruments")
        if (!member_is(instrument, "problem", ""))
            print_line(stderr, STYLE_WARNING, "%s: %s", member_text(instrument, "name"),
                       member_text(instrument, "problem"));
    if (member_count(result, "instruments") == 0)
        print_line(stderr, STYLE_PLAIN, "No instrument was found.");
    return true;
}
