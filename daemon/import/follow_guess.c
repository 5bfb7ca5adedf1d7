/* What a name stands for that the file leaves open. */
#include "import/follow.h"

bool follower_setting(struct follower *f, const char *name, int64_t *number)
{
    const struct import *import = f->program->import;
    const struct macro *macro = macros_find(import->macros, name);
    return macro && macro->fixed && macros_value(import->macros, name, number);
}

/* Whether the member is the driver's own note that the panel is on, and no setting. */
static bool is_state(struct follower *f, const struct token *name)
{
    if (!name_matches(name->text,
                      "prepared enabled is_prepared is_enabled initialized isinitialized"))
        return false;
    if (name_matches(name->text, "*prepared") || name_matches(name[-2].text, "panel base"))
        return true;
    struct code *code = f->machine->code;
    bool nested = token_is(name - 3, ".") || token_is(name - 3, "->");
    for (const struct token *t = code->all.from; t < code->all.to && !nested && code_spend(code, 1);
         t++)
        if (t->text == name->text && token_is(t - 1, name[-1].text) && token_is(t + 1, "=") &&
            name_matches(t[2].text, "true 1 1u"))
            return true;
    return false;
}

/* By the member's type where a struct of the file declares it, or else by its name. */
static bool is_descriptor(struct follower *f, const struct token *name)
{
    if (f->descriptor.kind != VALUE_POINTER)
        return false;
    const struct type *real = f->descriptor.cell->type;
    g_autoptr(GList) tags = real && real->body ? g_hash_table_get_values(f->machine->tags) : NULL;
    for (const GList *tag = tags; tag && code_spend(f->machine->code, 1); tag = tag->next) {
        const struct member *member = heap_find_member(f->machine->heap, tag->data, name->text);
        if (member && type_is(member->type, TYPE_POINTER) && member->type->of == real)
            return true;
    }
    return name_matches(name->text, "desc *_desc info *_info data variant cfg conf config");
}

struct value follow_guess(struct host *host, const struct token *name, struct value value)
{
    struct follower *f = (struct follower *)host;
    int64_t number = 0;
    if (follower_setting(f, name->text, &number))
        return value_number(number, name);
    if (value.why == why_default) {
        if (f->listening >= LISTEN_STEPS && g_hash_table_add(f->table->parts, (char *)name->text))
            table_warn(f->table, follower_line(f, name),
                       "%.60s is taken as %" G_GINT64_FORMAT ", but the running program decides "
                       "it; --define %.60s=VALUE gives another",
                       name->text, value.number, name->text);
        return value_number(value.number, name);
    }
    if (is_row_flag(name->text))
        return (struct value){VALUE_NUMBER, .as_written = true,
                              .number = row_flag_number(name->text), .from = name};
    if (value.why == why_read || !(token_is(name - 1, "->") || token_is(name - 1, ".")))
        return value;
    if (is_state(f, name))
        return value_number(f->table->role == ROLE_OFF, name);
    return is_descriptor(f, name) ? f->descriptor : value;
}
