/* C++ classes. Their methods and constants are the file's own symbols; this tells them apart. */
#include "import/machine_parts.h"

/* `name` follows "struct" or "class". Of several bases, the first counts. */
static void note_class(struct machine *m, const struct token *name)
{
    struct class_part part = {name->text};
    const struct token *t = name + 1 + token_is(name + 1, "final");
    bool derived = token_is(t, ":");
    for (t += derived; derived && (t->kind == TOKEN_NAME || token_is(t, "::")); t++)
        part.base = t->text;
    while (derived && t - name < 32 && t < m->code->all.to && !token_opens(t, '{'))
        t++;
    if (!token_opens(t, '{'))
        return;
    part.text = token_inside(t);
    g_array_append_val(m->classes, part);
}

void machine_find_classes(struct machine *m)
{
    for (const struct token *t = m->code->all.from; t < m->code->all.to; t++) {
        if (t->kind != TOKEN_NAME)
            continue;
        const struct token *body = token_is(t + 1, "::") ? machine_body(t + 2) : NULL;
        if (body)
            g_array_append_vals(m->classes,
                                &(struct class_part){t->text, .text = {t, token_skip(body)}}, 1);
        else if (token_is(t - 1, "struct") || token_is(t - 1, "class"))
            note_class(m, t);
    }
}

const char *machine_class(struct machine *m, const struct token *token)
{
    if (token_is(token - 1, "::"))
        return token[-2].text;
    for (guint i = m->classes->len; i-- > 0 && code_spend(m->code, 1);) {
        struct class_part part = g_array_index(m->classes, struct class_part, i);
        if (token >= part.text.from && token < part.text.to)
            return part.name;
    }
    return NULL;
}

static const char *base_of(struct machine *m, const char *class)
{
    for (guint i = 0; i < m->classes->len && code_spend(m->code, 1); i++) {
        struct class_part part = g_array_index(m->classes, struct class_part, i);
        if (part.name == class && part.base)
            return part.base;
    }
    return NULL;
}

struct symbol *machine_member(struct machine *m, const char *class, const char *name)
{
    for (int depth = 0; class && depth < CODE_MAX_NESTING; class = base_of(m, class), depth++)
        for (struct symbol *symbol = g_hash_table_lookup(m->symbols, name ? name : class);
             symbol && symbol->name && code_spend(m->code, 1); symbol = symbol->earlier)
            if (!token_is(symbol->name - 1, "~") && machine_class(m, symbol->name) == class)
                return symbol;
    return NULL;
}

struct symbol *machine_in_class(struct machine *m, struct symbol *nearest, const struct token *use)
{
    const struct symbol *last = g_hash_table_lookup(m->symbols, nearest->name->text);
    bool qualified = token_is(use - 1, "::") && nearest->kind == SYMBOL_FUNCTION;
    const char *owner = qualified || last->earlier ? machine_class(m, nearest->name) : NULL;
    const char *class = owner ? machine_class(m, use) : NULL;
    if (class == owner)
        return nearest;
    struct symbol *member = machine_member(m, class, nearest->name->text);
    return member || qualified ? member : nearest;
}

static bool takes(struct span parameters, int count)
{
    for (; !span_is_empty(parameters) &&
           !(token_is(parameters.from, "void") && parameters.from + 1 == parameters.to);
         count--) {
        struct span parameter = span_take_item(&parameters);
        for (const struct token *t = parameter.from; t < parameter.to; t++)
            if (token_is(t, ".") || (token_is(t, "=") && !count))
                return count >= 0;
    }
    return count == 0;
}

struct value machine_overload(struct machine *m, struct value function, int count)
{
    const struct token *nearest = function.from;
    const struct token *found = takes(token_inside(nearest + 1), count) ? nearest : NULL;
    for (const struct symbol *other = g_hash_table_lookup(m->symbols, nearest->text);
         other && other->name && other->name->line && code_spend(m->code, 1);
         other = other->earlier) {
        const struct token *name = other->name;
        if (other->kind != SYMBOL_FUNCTION || name == nearest ||
            !code_spend(m->code, name[1].reach + 16) ||
            machine_class(m, name) != machine_class(m, nearest) ||
            !takes(token_inside(name + 1), count))
            continue;
        if (!found)
            found = name;
        else if (strcmp(span_text(token_inside(name + 1)).text,
                        span_text(token_inside(found + 1)).text) != 0)
            function.why =
                "is overloaded, and the number of arguments does not tell which is meant";
    }
    function.from = found ? found : nearest;
    return function;
}
