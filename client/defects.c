#include "defects.h"

#include "base/member.h"
#include "terminal.h"

static const json_t *defects_of(const json_t *ask)
{
    return json_object_get(ask, "defects");
}

bool defects_are_asked(const json_t *ask)
{
    return json_is_object(defects_of(ask));
}

static void print_lines(FILE *stream, const char *label, const json_t *ask, const char *key)
{
    foreach_item(line, defects_of(ask), key)
        print_labelled(stream, STYLE_BOLD, line_at ? "" : label, text_of(line));
}

static bool has_criterion(const json_t *ask, const json_t *kind)
{
    foreach_item(line, defects_of(ask), "criteria")
        if (g_str_has_prefix(text_of(line), member_text(kind, "name")))
            return true;
    return false;
}

void defects_print_criteria(FILE *stream, const json_t *ask)
{
    if (!defects_are_asked(ask))
        return;
    print_line(stream, STYLE_PLAIN, "%s", "");
    print_labelled(stream, STYLE_BOLD, "Picture", member_text(defects_of(ask), "picture"));
    print_lines(stream, "Viewing", ask, "conditions");
    print_lines(stream, "Criteria", ask, "criteria");
    print_lines(stream, "Entered", ask, "entries");

    g_autoptr(GString) help = g_string_new("`none` if there is no defect; or one a line, in mm:");
    foreach_item(kind, defects_of(ask), "kinds")
        if (has_criterion(ask, kind))
            g_string_append_printf(help, " `%s`", member_text(kind, "example"));
    print_labelled(stream, STYLE_BOLD, "Enter", help->str);
}

void defects_print_reply(FILE *stream, const json_t *reply)
{
    bool rejects = member_is(reply, "class", "minor") || member_is(reply, "class", "major");
    if (!member_is(reply, "text", ""))
        print_line(stream, rejects ? STYLE_BAD : STYLE_PLAIN, "%s", member_text(reply, "text"));
}

char **defects_kinds(const json_t *ask)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    foreach_item(kind, defects_of(ask), "kinds")
        g_strv_builder_add(names, member_text(kind, "name"));
    return g_strv_builder_end(names);
}
