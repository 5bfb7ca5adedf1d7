/* What a platform's C cannot say in C. platforms/common.inc describes each of these calls. */
#include "import/follow.h"

#include <math.h>

static const char *text_of(struct value value)
{
    return value_text(value) ? value_text(value) : "";
}

static size_t shared_prefix(const char *a, const char *b)
{
    size_t length = 0;
    while (a[length] && a[length] == b[length] && length < 64)
        length++;
    return length;
}

/* Whether the function is assigned to a member within the same braces that hold `near`. */
static bool stands_beside(struct program *p, const char *function, const char *near)
{
    for (guint i = 0; i < p->hooks->len && code_spend(p->import->code, 1); i++) {
        struct hook hook = g_array_index(p->hooks, struct hook, i);
        for (const struct token *t = hook.within.from;
             hook.function == function && t < hook.within.to && code_spend(p->import->code, 1); t++)
            if (token_is(t, near))
                return true;
    }
    return false;
}

static struct value find_hook(struct follower *f, const char *alternatives)
{
    g_autoptr(GPtrArray) choices = program_find(f->program, alternatives);
    struct symbol *best = NULL;
    size_t best_rank = 0;
    for (guint i = 0; i < choices->len; i++) {
        struct symbol *symbol = choices->pdata[i];
        const char *name = symbol->name->text;
        size_t closeness =
            stands_beside(f->program, name, f->near) ? 100 : shared_prefix(name, f->near);
        size_t rank = (closeness + 1) * 256 - strnlen(name, 255);
        best = rank > best_rank ? symbol : best;
        best_rank = MAX(rank, best_rank);
    }
    if (best && best->kind == SYMBOL_VARIABLE && strchr(alternatives, '{'))
        return value_pointer(machine_operand(f->machine, best).place, NULL);
    return best ? program_value(f->program, best) : value_number(0, NULL);
}

static struct value count_hooks(struct follower *f, const char *alternatives)
{
    g_autoptr(GPtrArray) choices = program_find(f->program, alternatives);
    return value_number(choices->len, NULL);
}

static struct value search_descriptor(struct follower *f, const char *wanted)
{
    struct cell *found = program_search(f->program, f->descriptor, wanted);
    return found ? value_pointer(found, NULL) : value_number(0, NULL);
}

/* Goes by the text, as the name of a macro is not among the tokens. */
static bool line_says(struct follower *f, const char *patterns)
{
    const char *text = f->machine->code->source->text;
    for (int line = follower_line(f, NULL); line > 1 && *text; line--) {
        size_t length = strchrnul(text, '\n') - text;
        if (!code_spend(f->machine->code, 1 + length / 64))
            return false;
        text += length + (text[length] == '\n');
    }
    g_autofree char *code = g_strndup(text, strcspn(text, "/\n"));
    return name_matches(code, patterns);
}

static struct value count_written(struct value pointer)
{
    const struct cell *array = value_array(pointer);
    bool listed = array && array->elements && !array->edited && !pointer.cell->index;
    return value_number(listed && !pointer.number ? array->elements->len : 0, NULL);
}

static void give(struct follower *f, const char *name, struct value value)
{
    bool certain = value.kind == VALUE_NUMBER && !machine_condition(f->machine).kind;
    if (value.kind == VALUE_NUMBER || value.kind == VALUE_UNKNOWN)
        table_give(f->table, name, certain ? (double)value.number : NAN);
}

static void give_members(struct follower *f, const struct cell *cell)
{
    for (const struct cell *part = cell->members; part && code_spend(f->machine->code, 4);
         part = part->next) {
        if (part->members)
            give_members(f, part);
        else if (part->name && !part->elements)
            give(f, part->name, part->value);
    }
}

static struct value property(struct follower *f, const char *name, struct value fallback)
{
    g_autofree char *word =
        g_strcanon(g_strdup(name), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS, '_');
    const char *key = code_word(f->machine->code, word);
    const struct macro *macro = macros_find(f->program->import->macros, key);
    int64_t number = 0;
    if (macro && macro->undefined && !macro->doubt)
        return fallback.number > 0 ? value_number(0, NULL) : fallback;
    /* The file itself may set an option of the kernel, but no property of the board. */
    if (fallback.number > 0 ? macros_value(f->program->import->macros, key, &number)
                            : follower_setting(f, key, &number))
        return value_number(number, NULL);
    if (f->listening >= LISTEN_STEPS && fallback.kind == VALUE_NUMBER)
        table_warn(f->table, follower_line(f, NULL),
                   "%.60s is taken as %s; --define %.60s=VALUE sets it", name,
                   fallback.number > 0 ? "set" : "absent", word);
    return fallback;
}

static struct value try_out(struct follower *f, struct value function, struct value argument)
{
    enum listening listening = f->listening;
    guint given = f->table->given->len;
    size_t mark = heap_mark(f->machine->heap);
    f->listening = LISTEN_NOTHING;
    struct value result = follower_enter(f, function, argument, value_unknown(NULL, why_unset));
    f->listening = listening;
    heap_roll_back(f->machine->heap, mark);
    g_array_set_size(f->table->given, given);
    return result.kind == VALUE_NUMBER ? result : value_number(0, NULL);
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
    const struct cell *array = value_array(pointer);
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

/* VALUE_NONE if the verb is none that gives a value. */
static struct value answer(struct follower *f, const char *verb, struct value first,
                           struct value second)
{
    struct heap *heap = f->machine->heap;
    if (!strcmp(verb, "allocate"))
        return value_pointer(heap_element(heap, heap_cell(heap, NULL, first), 0), NULL);
    if (!strcmp(verb, "byte"))
        return heap_byte(heap, first, MAX(second.number, 0));
    if (!strcmp(verb, "default"))
        return (struct value){VALUE_UNKNOWN, .number = first.number, .why = why_default};
    if (!strcmp(verb, "known"))
        return value_number(first.kind != VALUE_UNKNOWN, NULL);
    if (!strcmp(verb, "line"))
        return value_number(first.from ? first.from->line : 0, NULL);
    if (!strcmp(verb, "effects"))
        return value_number((int64_t)f->effects, NULL);
    if (!strcmp(verb, "hook"))
        return find_hook(f, text_of(first));
    if (!strcmp(verb, "property"))
        return property(f, text_of(first), second);
    if (!strcmp(verb, "says"))
        return value_number(line_says(f, text_of(first)), NULL);
    if (!strcmp(verb, "written"))
        return count_written(first);
    if (!strcmp(verb, "try"))
        return first.kind == VALUE_FUNCTION ? try_out(f, first, second) : value_number(0, NULL);
    if (!strcmp(verb, "hooks"))
        return count_hooks(f, text_of(first));
    if (!strcmp(verb, "described"))
        return search_descriptor(f, text_of(first));
    if (!strcmp(verb, "has"))
        return value_number(program_has(f->program, text_of(first)), NULL);
    if (!strcmp(verb, "macro"))
        return macro_value(f, text_of(first));
    if (!strcmp(verb, "named"))
        return value_number(first.from && name_matches(first.from->text, text_of(second)), NULL);
    if (!strcmp(verb, "length"))
        return length_from(first);
    if (!strcmp(verb, "method") && first.kind == VALUE_FUNCTION)
        return method(f->machine, first.from, value_text(second));
    return (struct value){0};
}

static void complain(struct follower *f, bool refuses, const char *text, struct value value)
{
    if (f->listening < LISTEN_STEPS)
        return;
    if (refuses && value.kind == VALUE_UNKNOWN)
        follower_refuse(f, value);
    else
        (refuses ? table_fail : table_warn)(f->table, follower_line(f, value.from), "%s", text);
}

struct value follow_builtin(struct follower *f, const struct call *call)
{
    if (!g_str_has_prefix(call->callee, "import_") || call->text.from->line)
        return (struct value){0};
    const char *verb = call->callee + strlen("import_");
    struct heap *heap = f->machine->heap;
    struct value first = call->count > 0 ? call->arguments[0].value : value_number(0, NULL);
    struct value second = call->count > 1 ? call->arguments[1].value : value_number(0, NULL);
    if (!strcmp(verb, "listen"))
        f->listening = (enum listening)first.number;
    else if (!strcmp(verb, "settle"))
        table_settle_prelude(f->table);
    else if (!strcmp(verb, "forget"))
        heap_forget(
            heap, first,
            value_unknown(f->site.from, "fills it with what only the running program knows"));
    else if (!strcmp(verb, "give"))
        give(f, text_of(first), second);
    else if (!strcmp(verb, "give_members") && first.kind == VALUE_POINTER)
        give_members(f, heap_target(heap, first, value_number(0, NULL)));
    else if (!strcmp(verb, "enable"))
        table_end(f->table), table_give(f->table, "enable-at", (double)f->table->text->len);
    else if (!strcmp(verb, "on_write"))
        f->on_write = first;
    else if (!strcmp(verb, "construct"))
        construct(f, text_of(first));
    else if (name_matches(verb, "warn refuse"))
        complain(f, !strcmp(verb, "refuse"), text_of(first), second);
    else if (strcmp(verb, "give_members") != 0)
        return answer(f, verb, first, second);
    return value_number(0, NULL);
}
