/* The machine's limits, its names and its frames. */
#include "import/machine_parts.h"

struct machine *machine_new(struct code *code)
{
    struct machine *m = g_new0(struct machine, 1);
    m->code = code;
    m->heap = heap_new(code);
    m->symbols = g_hash_table_new(NULL, NULL);
    m->tags = g_hash_table_new(NULL, NULL);
    m->statics = g_hash_table_new(NULL, NULL);
    m->assigned = g_hash_table_new(NULL, NULL);
    m->definitions = g_ptr_array_new();
    m->locals = g_array_new(false, false, sizeof(struct symbol));
    m->classes = g_array_new(false, false, sizeof(struct class_part));
    m->jumps = g_ptr_array_new();
    m->rest = (struct token){code_word(code, "import_rest"), .kind = TOKEN_NAME};
    m->work_limit = SIZE_MAX;
    return m;
}

void machine_free(struct machine *m)
{
    heap_free(m->heap);
    g_hash_table_unref(m->symbols);
    g_hash_table_unref(m->tags);
    g_hash_table_unref(m->statics);
    g_hash_table_unref(m->assigned);
    g_ptr_array_unref(m->definitions);
    g_array_unref(m->locals);
    g_ptr_array_unref(m->jumps);
    g_array_unref(m->classes);
    g_free(m);
}

void machine_halt(struct machine *m, const struct token *token, const char *why)
{
    if (m->course != COURSE_HALT)
        m->fault = value_unknown(token, why);
    m->course = COURSE_HALT;
}

bool machine_spend(struct machine *m, const struct token *token, size_t work)
{
    m->code->line = token->line ? token->line : m->code->line;
    if (!code_spend(m->code, work) || m->code->work > m->work_limit)
        machine_halt(m, token, "is still running at the limit of work; does a loop never end?");
    return m->course != COURSE_HALT;
}

bool machine_enter(struct machine *m, const struct token *token, size_t work)
{
    G_STATIC_ASSERT(MACHINE_MAX_NESTING == 1000);
    if (m->depth == MACHINE_MAX_NESTING)
        machine_halt(m, m->frame.function && m->frame.function->line ? m->frame.function : token,
                     "nests deeper than the limit of 1000");
    bool entered = machine_spend(m, token, work);
    m->depth += entered;
    return entered;
}

void machine_define(struct machine *m, struct symbol symbol)
{
    if (m->frame.function) {
        g_array_append_val(m->locals, symbol);
        return;
    }
    struct symbol *known = g_hash_table_lookup(m->symbols, symbol.name->text);
    for (struct symbol *s = known; s && code_spend(m->code, 1); s = s->earlier)
        if (s->name == symbol.name)
            return;
    bool announced = known && known->kind == SYMBOL_VARIABLE && known->name->line && !known->cell &&
                     span_is_empty(known->initializer) && (known->external || !known->name->doubt);
    symbol.earlier = announced ? known->earlier : known;
    struct symbol *defined = announced ? known : heap_take(m->heap, sizeof symbol);
    *defined = symbol;
    g_hash_table_insert(m->symbols, (char *)symbol.name->text, defined);
    if (symbol.name->line && !announced)
        g_ptr_array_add(m->definitions, defined);
}

static struct symbol *free_symbol(struct machine *m, const char *name)
{
    struct symbol *symbol = heap_take(m->heap, sizeof *symbol);
    symbol->cell = heap_cell(m->heap, NULL, value_unknown(NULL, why_unset));
    symbol->cell->name = name;
    symbol->cell->foreign = true;
    symbol->cell->born = 0;
    return symbol;
}

static struct symbol *undeclared(struct machine *m, const char *name)
{
    struct symbol *symbol = NULL;
    for (const char *end = strchr(name, '_'); end && !symbol && code_spend(m->code, 32);
         end = strchr(end + 1, '_')) {
        char any[64];
        g_snprintf(any, sizeof any, "ANY%.60s", end);
        symbol = g_hash_table_lookup(m->symbols, code_word(m->code, any));
        /* DELAY_AFTER_SLPOUT and X_RDD_MADCTL are not what they end like. */
        g_snprintf(any, sizeof any, "%.*s", (int)MIN(end - name, 60), name);
        if (symbol && symbol->constant &&
            name_matches(any, "*delay* *time* *wait* *_after *_rd* rd* *read* *get"))
            symbol = NULL;
    }
    symbol = symbol && symbol->kind != SYMBOL_FREE ? symbol : free_symbol(m, name);
    g_hash_table_insert(m->symbols, (char *)name, symbol);
    return symbol;
}

static bool is_the_files(const struct symbol *symbol)
{
    return symbol && symbol->name && symbol->name->line;
}

struct symbol *machine_symbol(struct machine *m, const char *name, const struct token *use)
{
    struct symbol *symbol = g_hash_table_lookup(m->symbols, name);
    while (is_the_files(symbol) && symbol->name > use && symbol->earlier &&
           (is_the_files(symbol->earlier) || !use->line) && code_spend(m->code, 1))
        symbol = symbol->earlier;
    if (!is_the_files(symbol) || !use->line)
        return symbol ? symbol : undeclared(m, name);
    symbol = machine_in_class(m, symbol, use);
    return symbol ? symbol : free_symbol(m, name);
}

struct symbol *machine_local_symbol(struct machine *m, const char *name, bool tag)
{
    code_spend(m->code, (m->locals->len - m->frame.locals) / 8);
    for (guint i = m->locals->len; i-- > m->frame.locals;) {
        struct symbol *local = &g_array_index(m->locals, struct symbol, i);
        if (local->name->text == name && (local->kind == SYMBOL_TAG) == tag)
            return local;
    }
    return NULL;
}

struct cell *machine_local(struct machine *m, const char *name)
{
    const struct symbol *local = machine_local_symbol(m, name, false);
    return local ? local->cell : NULL;
}

struct symbol *machine_find(struct machine *m, const struct token *name)
{
    struct symbol *local = machine_local_symbol(m, name->text, false);
    return local ? local : machine_symbol(m, name->text, name);
}

static void make_global(struct machine *m, struct symbol *symbol)
{
    struct frame outer = m->frame;
    m->frame = (struct frame){.locals = m->locals->len,
                              .jumps = m->jumps->len,
                              .doubt = symbol->name->doubt,
                              .condition = outer.condition};
    struct cell *cell = symbol->cell = machine_make(m, symbol, true);
    machine_initialize(m, cell, symbol->initializer);
    m->frame = outer;
    bool number = cell->value.kind == VALUE_NUMBER && !cell->members && !cell->elements &&
                  (type_is(cell->type, TYPE_INTEGER) || type_is(cell->type, TYPE_OPEN));
    if (number && symbol->name->line && !symbol->constant &&
        g_hash_table_contains(m->assigned, cell->name))
        cell->value =
            (struct value){VALUE_UNKNOWN, .number = cell->value.number, .why = why_default};
}

struct operand machine_operand(struct machine *m, struct symbol *symbol)
{
    if (symbol->kind == SYMBOL_FUNCTION)
        return (struct operand){{VALUE_FUNCTION, .from = symbol->name}, .name = symbol->name};
    if (symbol->kind == SYMBOL_TYPE)
        return plain(value_unknown(symbol->name, "is a type"));
    if (!symbol->cell)
        make_global(m, symbol);
    return (struct operand){.place = symbol->cell, .name = symbol->name};
}

/* `may_default`: the caller is in the file, so an argument that it leaves out is the default. */
static void bind_parameters(struct machine *m, struct span list, const struct operand *arguments,
                            int count, bool may_default)
{
    for (int i = 0; !span_is_empty(list) && !m->course; i++) {
        struct span text = span_take_item(&list);
        struct symbol local = {SYMBOL_VARIABLE, .external = true};
        if (token_is(text.from, ".")) {
            local.name = &m->rest;
            local.type = heap_array(m->heap, machine_integer(8, true), MAX(count - i, 0));
            local.cell = machine_make(m, &local, false);
            for (int k = i; k < count; k++)
                heap_set(m->heap, heap_element(m->heap, local.cell, k - i), arguments[k].value);
            machine_define(m, local);
            return;
        }
        const struct type *base = machine_specifiers(m, &text).type;
        local.type = machine_declarator(m, &text, base, &local.name);
        if (!local.name)
            continue;
        if (type_is(local.type, TYPE_ARRAY))
            local.type = heap_pointer(m->heap, local.type->of);
        bool by_reference = i < count && token_is(local.name - 1, "&") && arguments[i].place;
        local.cell = by_reference ? arguments[i].place : machine_make(m, &local, false);
        if (i < count && !by_reference)
            heap_set(m->heap, local.cell, arguments[i].value);
        else if (i >= count && may_default && take(&text, "="))
            machine_initialize(m, local.cell, text);
        machine_define(m, local);
    }
}

/* What the function at hand gives, once its body has run. */
static struct value returned(struct machine *m, const struct type *type)
{
    if (m->course == COURSE_GOTO)
        machine_halt(m, m->result.from, "is a label that cannot be jumped to");
    if (m->jumps->len > m->frame.jumps)
        machine_halt(m, m->jumps->pdata[m->frame.jumps],
                     "is jumped back to, or into a block, if the running program so decides");
    struct value result = m->course == COURSE_RETURN ? m->result : (struct value){0};
    struct trial left = m->frame.left[COURSE_RETURN];
    if (left.cause.kind) {
        heap_doubt(m->heap, left.mark, left.cause);
        result = value_because(left.cause, NULL);
        result.lost = type_is(type, TYPE_POINTER);
    }
    return result.kind ? heap_convert(m->heap, result, type) : result;
}

struct value machine_run(struct machine *m, struct value function, const struct operand *arguments,
                         int count)
{
    const struct token *name = function.from;
    const struct token *brace = machine_body(name);
    if (!brace->reach)
        machine_halt(m, name, "is not closed; is the file cut short?");
    if (function.why)
        machine_halt(m, name, function.why);
    if (m->course || !machine_enter(m, name, 4 + name[1].reach / 8))
        return value_unknown(name, why_unset);
    struct frame outer = m->frame;
    m->frame = (struct frame){name,        m->locals->len,       m->jumps->len,
                              name->doubt, machine_condition(m), machine_guard(m)};
    bind_parameters(m, token_inside(name + 1), arguments, count,
                    outer.function && outer.function->line);
    machine_block(m, token_inside(brace));
    const struct type *type = machine_symbol(m, name->text, name)->type;
    struct value result = returned(m, type_is(type, TYPE_FUNCTION) ? type->of : NULL);
    g_array_set_size(m->locals, m->frame.locals);
    g_ptr_array_set_size(m->jumps, (int)m->frame.jumps);
    m->frame = outer;
    m->course = m->course == COURSE_HALT ? COURSE_HALT : COURSE_ON;
    m->depth--;
    return result;
}
