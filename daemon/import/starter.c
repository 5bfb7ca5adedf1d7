/*
 * What the source does not give is written as FILL-IN, which neither panel.json nor a sequence
 * takes as a value. So nothing reaches a panel until a person has replaced every one.
 */
#include "import/starter_parts.h"

void starter_remains(struct starter *s, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    json_array_append_new(s->remaining, json_vsprintf(format, args));
    va_end(args);
}

void starter_add_file(struct starter *s, const char *name, const char *text)
{
    json_array_append_new(s->files, json_pack("{ss ss}", "name", name, "text", text));
}

bool starter_add(json_t *result, const struct table *on, const struct table *off, struct err *err)
{
    const struct code *code = on->import->code;
    g_autofree char *name = g_utf8_make_valid(on->import->options->panel_name, -1);
    if (!*name || *name == '.' || strlen(name) > 32 ||
        name[strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-.")])
        return fail(
            err, ERR_INPUT,
            "'%.40s' cannot name a panel: a name is 1 to 32 letters, digits, '_', '-' or '.'",
            name);
    g_autofree char *origin = g_path_get_basename(code->source->name);
    struct starter s = {on, off, facts_of(on, off), origin, json_array(), json_array()};
    starter_add_panel(&s, name);
    starter_add_sequences(&s);
    facts_clear(&s.facts);
    json_object_set_new(result, "files", s.files);
    json_object_set_new(result, "remaining", s.remaining);
    if (code_failed(code))
        *err = code->fault;
    return !code_failed(code);
}
