/* The machine's state: its names, its frames and its trials. */
#include "import/machine.h"

const char why_undecided[] = "depends on an #if that the file does not decide";
const char why_endless[] = "never ends";
const char why_default[] = "may be set by code that power-on does not run";

struct machine *machine_new(struct code *code)
{
    struct machine *m = g_new0(struct machine, 1);
    m->code = code;
    m->heap = heap_new(code);
    m->symbols = g_hash_table_new(g_str_hash, g_str_equal);
    m->tags = g_hash_table_new(NULL, NULL);
    m->statics = g_hash_table_new(NULL, NULL);
    m->assigned = g_hash_table_new(NULL, NULL);
    m->definitions = g_ptr_array_new();
    m->locals = g_array_new(false, false, sizeof(struct local));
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
    g_free(m);
}

void machine_halt(struct machine *m, const struct token *token, const char *why)
{
    if (m->course != COURSE_HALT)
        m->fault = value_unknown(token, why);
    m->course = COURSE_HALT;
}

bool machine_enter(struct machine *m, const struct token *token, size_t work)
{
    G_STATIC_ASSERT(MACHINE_MAX_NESTING == 1000);
    if (!code_spend(m->code, work) || m->code->work > m->work_limit)
        machine_halt(m, token, "is still running at the limit of work; does a loop never end?");
    else if (m->depth == MACHINE_MAX_NESTING)
        machine_halt(m, m->frame.function && m->frame.function->line ? m->frame.function : token,
                     "nests deeper than the limit of 1000");
    m->depth += m->course != COURSE_HALT;
    return m->course != COURSE_HALT;
}

const struct token *machine_undecided(const struct machine *m, struct span text)
{
    for (const struct token *t = text.from; m->code->doubts->len > 1 && t < text.to; t++)
        if (t->doubt && t->doubt != m->frame.doubt)
            return t;
    return NULL;
}

/* The trial that it gives holds the condition from before. */
struct trial machine_begin_trial(struct machine *m, struct value cause)
{
    struct trial trial = {m->frame.condition, heap_mark(m->heap)};
    m->frame.condition = cause;
    return trial;
}

void machine_end_trial(struct machine *m, struct trial trial)
{
    heap_doubt(m->heap, trial.mark, m->frame.condition);
    m->frame.condition = trial.cause;
}

struct value machine_condition(const struct machine *m)
{
    struct value cause = m->frame.condition;
    for (int course = COURSE_BREAK; course <= COURSE_RETURN && !cause.kind; course++)
        if (course != COURSE_RETURN || m->frame.left[course].cause.why == why_undecided)
            cause = m->frame.left[course].cause;
    return cause;
}

struct value machine_guard(const struct machine *m)
{
    return m->frame.guard.kind ? m->frame.guard : m->frame.left[COURSE_RETURN].cause;
}

struct symbol *machine_define(struct machine *m, struct symbol symbol)
{
    struct symbol *known = g_hash_table_lookup(m->symbols, symbol.name->text);
    if (known && known->name == symbol.name)
        return known;
    bool announced = known && known->kind == SYMBOL_VARIABLE && known->name->line && !known->cell &&
                     span_is_empty(known->initializer);
    struct symbol *defined = announced ? known : heap_take(m->heap, sizeof symbol);
    symbol.earlier = announced ? known->earlier : known;
    *defined = symbol;
    g_hash_table_insert(m->symbols, (char *)symbol.name->text, defined);
    if (symbol.name->line && !announced)
        g_ptr_array_add(m->definitions, defined);
    return defined;
}

static struct symbol *undeclared(struct machine *m, const char *name)
{
    struct symbol *symbol = NULL;
    for (const char *end = strchr(name, '_'); end && !symbol; end = strchr(end + 1, '_')) {
        char any[64];
        g_snprintf(any, sizeof any, "ANY%.60s", end);
        symbol = code_spend(m->code, 8) ? g_hash_table_lookup(m->symbols, any) : NULL;
    }
    if (!symbol || symbol->kind == SYMBOL_FREE) {
        symbol = heap_take(m->heap, sizeof *symbol);
        symbol->cell = heap_cell(m->heap, NULL, value_unknown(NULL, why_unset));
        symbol->cell->name = name;
        symbol->cell->foreign = true;
    }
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
    return symbol ? symbol : undeclared(m, name);
}

struct cell *machine_local(struct machine *m, const char *name)
{
    code_spend(m->code, (m->locals->len - m->frame.locals) / 8);
    for (guint i = m->locals->len; i-- > m->frame.locals;)
        if (g_array_index(m->locals, struct local, i).name == name)
            return g_array_index(m->locals, struct local, i).cell;
    return NULL;
}

static void make_global(struct machine *m, struct symbol *symbol)
{
    struct frame outer = m->frame;
    m->frame = (struct frame){.locals = m->locals->len, .doubt = symbol->name->doubt};
    m->frame.condition = outer.condition;
    machine_initialize(m, &symbol->cell, symbol);
    m->frame = outer;
    struct cell *cell = symbol->cell;
    bool number = cell->value.kind == VALUE_NUMBER && !cell->members && !cell->elements &&
                  (type_is(cell->type, TYPE_INTEGER) || type_is(cell->type, TYPE_OPEN));
    if (number && symbol->name->line && g_hash_table_contains(m->assigned, cell->name))
        cell->value =
            (struct value){VALUE_UNKNOWN, .number = cell->value.number, .why = why_default};
    if (m->course == COURSE_HALT)
        heap_set(m->heap, cell, m->fault);
}

struct operand machine_operand(struct machine *m, struct symbol *symbol)
{
    if (symbol->kind == SYMBOL_FUNCTION)
        return (struct operand){{VALUE_FUNCTION, .from = symbol->name}, .name = symbol->name};
    if (!symbol->cell)
        make_global(m, symbol);
    return (struct operand){.place = symbol->cell, .name = symbol->name};
}

const struct token *machine_body(const struct token *name)
{
    if (name->kind != TOKEN_NAME || !token_opens(name + 1, '('))
        return NULL;
    const struct token *t = token_skip(name + 1);
    while (token_is(t, "const") || token_is(t, "override") || token_is(t, "noexcept"))
        t++;
    return token_is(t, "{") && !name_matches(name->text, "if for while switch return sizeof")
               ? t
               : NULL;
}

static void bind_parameters(struct machine *m, struct span list, const struct operand *arguments,
                            int count)
{
    for (int i = 0; !span_is_empty(list) && m->course != COURSE_HALT; i++) {
        struct span parameter = span_take_item(&list);
        bool rest = token_is(parameter.from, ".");
        const struct token *name = NULL;
        const struct type *type = machine_type(m, &parameter, &name);
        if (type_is(type, TYPE_ARRAY))
            type = heap_type(m->heap, (struct type){TYPE_POINTER, 8, .of = type->of});
        if (rest)
            type = heap_array(m->heap, machine_integer(8, true), MAX(count - i, 0));
        struct local local = {name ? name->text : NULL,
                              heap_cell(m->heap, type, value_unknown(NULL, why_unset))};
        if (rest)
            local.name = g_string_chunk_insert_const(m->code->texts, "import_rest");
        local.cell->name = local.name;
        for (int k = i; rest && k < count; k++)
            heap_set(m->heap, heap_element(m->heap, local.cell, k - i), arguments[k].value);
        if (name && i < count && token_is(name - 1, "&") && arguments[i].place)
            local.cell = arguments[i].place;
        else if (!rest && i < count)
            heap_set(m->heap, local.cell, arguments[i].value);
        g_array_append_val(m->locals, local);
    }
}

struct value machine_run(struct machine *m, struct value function, const struct operand *arguments,
                         int count)
{
    const struct token *name = function.from;
    const struct token *brace = machine_body(name);
    if (!brace->reach)
        machine_halt(m, name, "is not closed; is the file cut short?");
    if (m->course || !machine_enter(m, name, 16 + name[1].reach))
        return value_unknown(name, why_unset);
    struct frame outer = m->frame;
    m->frame =
        (struct frame){name, m->locals->len, name->doubt, machine_condition(m), machine_guard(m)};
    bind_parameters(m, token_inside(name + 1), arguments, count);
    machine_block(m, token_inside(brace));

    if (m->course == COURSE_GOTO)
        machine_halt(m, m->result.from, "is a label that cannot be jumped to");
    struct value result = m->course == COURSE_RETURN ? m->result : (struct value){0};
    const struct symbol *symbol = machine_symbol(m, name->text, name);
    if (result.kind && type_is(symbol->type, TYPE_FUNCTION))
        result = heap_convert(m->heap, result, symbol->type->of);
    for (int course = COURSE_GOTO; course <= COURSE_RETURN; course++) {
        struct trial left = m->frame.left[course];
        if (left.cause.kind)
            heap_doubt(m->heap, left.mark, result = left.cause);
    }
    g_array_set_size(m->locals, m->frame.locals);
    m->frame = outer;
    m->course = m->course == COURSE_HALT ? COURSE_HALT : COURSE_ON;
    m->depth--;
    return result;
}
