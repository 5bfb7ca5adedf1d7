/* What a look over the whole file tells: who calls what, and which functions are hooks. */
#include "import/follow.h"

const struct spelling *program_spelling(struct program *program, const char *name)
{
    const struct spelling *spelling = g_hash_table_lookup(program->spellings, name);
    if (!spelling) {
        code_spend(program->import->code, SPELLING_COST);
        spelling = spelling_find(name);
        g_hash_table_insert(program->spellings, (char *)name, (void *)spelling);
    }
    return spelling;
}

/* Whether this SSD_SEND may start with a mode. A prototype may, as it has no values. */
static bool allows_mode(const struct program *p, struct span arguments)
{
    struct constant first = constant_prefix(p->import->machine, arguments);
    span_take_item(&arguments);
    return first.unknown || (!span_is_empty(arguments) && (first.number & ~0x11) == 0);
}

static void survey_name(struct program *p, const struct token *t, struct span within)
{
    const struct token *last = t - 1;
    bool member = token_is(last, ".") || token_is(last, "->");
    bool declared =
        token_is(last, "*") || token_is(last, "::") ||
        (last->kind == TOKEN_NAME && !token_is(last, "return") && !token_is(last, "else"));
    if (t < within.to)
        g_hash_table_add(p->mentioned, (char *)t->text);
    if (token_opens(t + 1, '(')) {
        if (!machine_body(t) && !(declared && t >= within.to))
            g_hash_table_add(p->called, (char *)t->text);
        if (name_matches(t->text, "ssd_send"))
            p->ssd_send_has_mode &= allows_mode(p, token_inside(t + 1));
        p->drives_bridge |= name_matches(t->text, "gp_comma* generic_* dcs_short_* dcs_long_*");
    } else if (member && token_is(t + 1, "=")) {
        struct hook hook = {t->text, t[2 + token_is(t + 2, "&")].text, within};
        const struct symbol *symbol =
            g_hash_table_lookup(p->import->machine->symbols, hook.function);
        if (symbol && symbol->kind == SYMBOL_FUNCTION)
            g_array_append_val(p->hooks, hook);
    } else if (!member && !declared && t < within.to &&
               (token_is(t + 1 + !!machine_precedence(t + 1), "=") || token_is(last, "&"))) {
        g_hash_table_add(p->import->machine->assigned, (char *)t->text);
    }
}

void program_start(struct program *p, struct import *import)
{
    *p = (struct program){import,
                          g_hash_table_new(NULL, NULL),
                          g_array_new(false, false, sizeof(struct hook)),
                          g_hash_table_new(NULL, NULL),
                          g_hash_table_new(g_str_hash, g_str_equal),
                          import->tables->len,
                          true};
    struct span all = import->code->all;
    struct span within = {all.from, all.from};
    for (const struct token *t = all.from; t < all.to; t++) {
        /* The braces of extern "C" hold no code. */
        if (t >= within.to && token_opens(t, '{') && t[-1].kind != TOKEN_STRING)
            within = token_inside(t);
        else if (t->kind == TOKEN_NAME)
            survey_name(p, t, within);
    }
}

void program_clear(struct program *p)
{
    g_hash_table_unref(p->spellings);
    g_array_unref(p->hooks);
    g_hash_table_unref(p->called);
    g_hash_table_unref(p->mentioned);
    if (p->idle)
        table_free(p->idle);
}

static bool fits(struct program *p, const struct symbol *symbol, const char *wanted)
{
    const char *name = symbol->name->text;
    if (wanted[0] == '[')
        return type_is(symbol->type, TYPE_ARRAY) && name_matches(name, wanted + 1);
    if (wanted[0] == '{')
        return symbol->kind == SYMBOL_VARIABLE && !span_is_empty(symbol->initializer) &&
               name_matches(symbol->name[-1].text, wanted + 1);
    if (symbol->kind != SYMBOL_FUNCTION)
        return false;
    if (wanted[0] == ':')
        return name_matches(name, wanted + 1) && machine_class(p->import->machine, symbol->name);
    if (wanted[0] != '.')
        return !g_hash_table_contains(p->called, name) && name_matches(name, wanted);
    for (guint i = 0; i < p->hooks->len && code_spend(p->import->code, 1); i++) {
        struct hook hook = g_array_index(p->hooks, struct hook, i);
        if (hook.function == name && name_matches(hook.member, wanted + 1))
            return true;
    }
    return false;
}

GPtrArray *program_find(struct program *p, const char *alternatives)
{
    const GPtrArray *symbols = p->import->machine->definitions;
    GPtrArray *found = g_ptr_array_new();
    g_auto(GStrv) wanted = g_strsplit(alternatives, "|", -1);
    for (char **each = wanted; *each && !found->len; each++)
        for (guint i = 0; i < symbols->len && code_spend(p->import->code, 1); i++)
            if (fits(p, symbols->pdata[i], *each))
                g_ptr_array_add(found, symbols->pdata[i]);
    return found;
}

bool program_names(struct program *p, struct span text, const char *names)
{
    for (const struct token *t = text.from; t < text.to; t++)
        if (t->kind == TOKEN_NAME && code_spend(p->import->code, 1) && name_matches(t->text, names))
            return true;
    return false;
}

bool program_has(struct program *p, const char *names)
{
    g_autoptr(GList) macros = macros_names(p->import->macros);
    for (const GList *name = macros; name && code_spend(p->import->code, 1); name = name->next)
        if (name_matches(name->data, names))
            return true;
    return program_names(p, p->import->code->all, names);
}

struct value program_value(struct program *p, struct symbol *symbol)
{
    struct operand operand = machine_operand(p->import->machine, symbol);
    return operand.place ? heap_load(p->import->machine->heap, operand.place) : operand.value;
}

static bool cell_fits(struct program *p, const struct cell *cell, const char *wanted)
{
    if (!cell->name)
        return false;
    if (wanted[0] == '{') {
        const struct symbol *symbol = g_hash_table_lookup(p->import->machine->symbols, cell->name);
        return symbol && symbol->cell == cell && fits(p, symbol, wanted);
    }
    bool function = cell->value.kind == VALUE_FUNCTION;
    return cell->value.kind && !cell->members && function == (wanted[0] == '.') &&
           name_matches(cell->name, wanted + (function || wanted[0] == '='));
}

/* Of an array, only the element that is pointed to counts. */
static void search(struct program *p, struct cell *cell, const char *wanted, GHashTable *found,
                   int depth)
{
    struct heap *heap = p->import->machine->heap;
    if (!depth || !code_spend(p->import->code, 4))
        return;
    if (cell_fits(p, cell, wanted))
        g_hash_table_add(found, wanted[0] == '=' ? cell->parent : cell);
    for (struct cell *part = cell->members; part; part = part->next)
        search(p, part, wanted, found, depth - 1);
    struct value value = heap_load(heap, cell);
    if (value.kind == VALUE_POINTER)
        search(p, heap_target(heap, value, value_number(0, NULL)), wanted, found, depth - 1);
}

struct cell *program_search(struct program *p, struct value pointer, const char *wanted)
{
    enum { DEPTH = 6 };
    g_autoptr(GHashTable) found = g_hash_table_new(NULL, NULL);
    if (pointer.kind == VALUE_POINTER)
        search(p, heap_target(p->import->machine->heap, pointer, value_number(0, NULL)), wanted,
               found, DEPTH);
    g_autoptr(GList) cells = g_hash_table_get_keys(found);
    return cells && !cells->next ? cells->data : NULL;
}
