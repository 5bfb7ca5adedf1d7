/* Declarations, in functions and outside them. */
#include "import/machine_parts.h"

/* "B1[3] = {...}", as testers take it. */
static bool is_untyped_array(const struct token *name)
{
    return token_opens(name + 1, '[') && token_is(token_skip(name + 1), "=") &&
           token_is(token_skip(name + 1) + 1, "{");
}

bool machine_declares(struct machine *m, const struct token *first)
{
    const struct token *t = first + 1;
    if (first->kind != TOKEN_NAME || IS(first, "return", "goto", "else", "case", "sizeof"))
        return false;
    if (is_untyped_array(first))
        return true;
    while (token_is(t, "::") && t[1].kind == TOKEN_NAME && t - first < 16)
        t += 2;
    if (t->kind != TOKEN_NAME && !IS(t, "*", "&", "{", "("))
        return false;
    if (machine_local(m, first->text))
        return false;
    if (machine_names_type(m, first))
        return true;
    /* With a type that is not declared, it must look like nothing else, prose included. */
    while (IS(t, "*", "&"))
        t++;
    const struct token *name = t;
    while ((t->kind == TOKEN_NAME && !t->starts_line) || (t > name && IS(t, "*", "::")))
        t++;
    code_spend(m->code, t - first);
    if (token_opens(t, '('))
        return t > name && t[1].kind != TOKEN_NUMBER && token_is(token_skip(t), ";") &&
               !m->frame.function;
    return t > name && IS(t, "=", ";", ",", "[", ":");
}

static void declare_local(struct machine *m, struct symbol symbol, bool is_static)
{
    symbol.cell = g_hash_table_lookup(m->statics, symbol.name);
    if (token_is(symbol.name - 1, "&"))
        symbol.cell = machine_evaluate(m, symbol.initializer).place;
    bool fresh = !symbol.cell;
    if (fresh)
        symbol.cell = machine_make(m, &symbol, is_static);
    if (fresh && is_static)
        g_hash_table_insert(m->statics, (void *)symbol.name, symbol.cell);
    g_array_append_val(m->locals, symbol);
    if (fresh)
        machine_initialize(m, symbol.cell, symbol.initializer);
}

void machine_declare(struct machine *m, struct span statement, enum scope scope)
{
    struct specifiers s = is_untyped_array(statement.from)
                              ? (struct specifiers){machine_integer(4, true)}
                              : machine_specifiers(m, &statement);
    while (!span_is_empty(statement) && !m->course) {
        struct span item = span_take_item(&statement);
        struct symbol symbol = {s.is_typedef ? SYMBOL_TYPE : SYMBOL_VARIABLE};
        symbol.type = machine_declarator(m, &item, s.type, &symbol.name);
        bool understood = span_is_empty(item) || take(&item, "=") || token_is(item.from, "{");
        symbol.initializer = item;
        symbol.constant = s.constant && !type_is(symbol.type, TYPE_POINTER);
        symbol.external = s.external || (scope == SCOPE_BLOCK && !s.is_static);
        if (!understood)
            m->frame.broken = item.from;
        else if (symbol.name && type_is(symbol.type, TYPE_FUNCTION) &&
                 symbol.name[2].kind == TOKEN_NUMBER)
            m->frame.broken = symbol.name; /* a call, after a word such as "long" */
        else if (!symbol.name || (type_is(symbol.type, TYPE_FUNCTION) && !s.is_typedef))
            continue;
        else if (scope == SCOPE_FILE || s.is_typedef)
            machine_define(m, symbol);
        else if (scope == SCOPE_BLOCK && !s.external)
            declare_local(m, symbol, s.is_static);
        else if (!type_is(symbol.type, TYPE_ARRAY) && !type_is(symbol.type, TYPE_STRUCT))
            machine_operand(m, machine_symbol(m, symbol.name->text, symbol.name));
    }
}

void machine_declare_all(struct machine *m, struct span text)
{
    struct frame outer = m->frame;
    while (!span_is_empty(text) && machine_enter(m, text.from, 1)) {
        m->frame = (struct frame){
            .locals = m->locals->len, .jumps = m->jumps->len, .doubt = text.from->doubt};
        struct span statement = {text.from, machine_statement_end(m, text)};
        const struct token *name = machine_defined(statement);
        const struct token *brace = text.from;
        while (brace < statement.to && !token_opens(brace, '{'))
            brace++;
        bool encloses = token_is(text.from + token_is(text.from, "inline"), "namespace") ||
                        (token_is(text.from, "extern") && brace == text.from + 2);
        if (encloses && brace < text.to && token_opens(brace, '{')) {
            machine_declare_all(m, token_inside(brace));
            statement.to = token_skip(brace);
        } else if (name) {
            struct span head = {statement.from, token_skip(name + 1)};
            machine_define(m, (struct symbol){SYMBOL_FUNCTION, name, machine_type(m, head)});
        } else if (machine_declares(m, text.from)) {
            machine_declare(
                m, (struct span){text.from, statement.to - token_is(statement.to - 1, ";")},
                SCOPE_FILE);
        }
        text.from = statement.to;
        m->depth--;
    }
    m->frame = outer;
}
