/* What the platform of a C++ library needs beyond C. platforms/common.inc describes each call. */
#include "import/follow.h"

bool program_has(struct program *p, const char *names)
{
    struct code *code = p->import->code;
    for (const struct token *t = code->all.from; t < code->all.to; t++)
        if (t->kind == TOKEN_NAME && code_spend(code, 1) && name_matches(t->text, names))
            return true;
    g_autoptr(GList) macros = macros_names(p->import->macros);
    for (const GList *name = macros; name && code_spend(code, 1); name = name->next)
        if (name_matches(name->data, names))
            return true;
    return false;
}

static struct value function_value(struct machine *m, struct symbol *symbol)
{
    return symbol && symbol->kind == SYMBOL_FUNCTION ? machine_operand(m, symbol).value
                                                     : value_number(0, NULL);
}

struct value follow_stand_in(struct follower *f, const struct call *call)
{
    struct machine *m = f->machine;
    const struct token *first = call->text.from;
    const char *library = f->program->library;
    if (!library || !first->line)
        return (struct value){0};
    char name[128];
    g_snprintf(name, sizeof name, "%s_%s_%s", library, first->text, call->callee);
    if (!token_is(first + 1, "::") || !g_hash_table_contains(m->symbols, code_word(m->code, name)))
        g_snprintf(name, sizeof name, "%s_%s", library, call->callee);
    return function_value(m, g_hash_table_lookup(m->symbols, code_word(m->code, name)));
}

static struct value method(struct machine *m, const struct token *beside, const char *name)
{
    const char *class = machine_class(m, beside);
    struct value found =
        function_value(m, machine_member(m, class, name ? code_word(m->code, name) : NULL));
    if (!name || (found.from && machine_class(m, found.from) == class))
        return found;
    for (const struct token *t = m->code->all.from; t < m->code->all.to && code_spend(m->code, 1);
         t++)
        if (token_is(t, name) && t[-1].kind == TOKEN_NAME && !token_is(t - 1, "return") &&
            token_opens(t + 1, '(') && class && machine_class(m, t) == class)
            return value_unknown(t, "is only declared");
    return found;
}

/* No token of the file has the macro's doubt, so one is made. Readers look at its neighbours. */
static struct value undecided(struct machine *m, const char *name, uint16_t doubt)
{
    const struct token tokens[] = {{""}, {name, .doubt = doubt}, {""}};
    struct token *kept = memcpy(heap_take(m->heap, sizeof tokens), tokens, sizeof tokens);
    return value_unknown(kept + 1, why_undecided);
}

/* Unknown if no macro fits, or several that differ. */
static struct value macro_value(struct follower *f, const char *names)
{
    struct macros *macros = f->program->import->macros;
    struct value value = value_unknown(NULL, why_unset);
    g_autoptr(GList) all = macros_names(macros);
    for (const GList *name = all; name && code_spend(f->machine->code, 1); name = name->next) {
        int64_t number = 0;
        if (!name_matches(name->data, names))
            continue;
        uint16_t doubt = macros_find(macros, name->data)->doubt;
        if (doubt)
            return undecided(f->machine, name->data, doubt);
        if (!macros_value(macros, name->data, &number) ||
            (value.kind == VALUE_NUMBER && value.number != number))
            return value_unknown(NULL, why_unset);
        value = value_number(number, NULL);
    }
    return value;
}

static struct value length_from(struct value pointer)
{
    const struct cell *array =
        pointer.kind == VALUE_POINTER && pointer.cell->index >= 0 ? pointer.cell->parent : NULL;
    if (array && type_is(array->type, TYPE_ARRAY) && array->type->length >= 0)
        return value_number(array->type->length - pointer.cell->index - pointer.number, NULL);
    struct value cause = array ? array->value : pointer;
    return value_unknown(cause.from, cause.why ? cause.why : "is no array");
}

/* With several objects of a class, it is not known which is the panel's. */
static void construct(struct follower *f, const char *class)
{
    struct code *code = f->machine->code;
    const struct token *only = NULL;
    for (const struct token *t = code->all.from; t < code->all.to && code_spend(code, 1); t++) {
        if (!token_is(t - 1, "new") || !token_is(t, class) || !token_opens(t + 1, '('))
            continue;
        if (only || t->doubt)
            return;
        only = t;
    }
    if (only)
        machine_evaluate(f->machine, (struct span){only, token_skip(only + 1)});
}

struct value follow_library(struct follower *f, const char *verb, struct value first,
                            struct value second)
{
    struct machine *m = f->machine;
    const char *text = value_text(first);
    const char *names = value_text(second);
    if (!strcmp(verb, "has") && text)
        return value_number(program_has(f->program, text), NULL);
    if (!strcmp(verb, "macro") && text)
        return macro_value(f, text);
    if (!strcmp(verb, "named") && names)
        return value_number(first.from && name_matches(first.from->text, names), NULL);
    if (!strcmp(verb, "length"))
        return length_from(first);
    if (!strcmp(verb, "method") && first.kind == VALUE_FUNCTION)
        return method(m, first.from, names);
    if (strcmp(verb, "construct") != 0 || !text)
        return (struct value){0};
    construct(f, text);
    return value_number(0, NULL);
}
