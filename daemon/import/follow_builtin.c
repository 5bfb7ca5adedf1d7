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
    struct operand found =
        best ? machine_operand(f->machine, best) : (struct operand){value_number(0, NULL)};
    struct value value = found.place ? heap_load(f->machine->heap, found.place) : found.value;
    return strchr(alternatives, '{') && found.place ? value_pointer(found.place, NULL) : value;
}

/* Goes by the text, as the name of a macro is not among the tokens. */
static bool line_says(struct follower *f, const char *patterns)
{
    const char *text = f->machine->code->source->text;
    int line = follower_line(f, NULL);
    for (; line > 1 && *text && code_spend(f->machine->code, 1); line--)
        text = strchrnul(text, '\n'), text += *text == '\n';
    g_autofree char *code = g_strndup(text, strcspn(text, "/\n"));
    return name_matches(code, patterns);
}

static struct value count_written(struct value pointer)
{
    const struct cell *array = pointer.kind == VALUE_POINTER ? pointer.cell->parent : NULL;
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
    int64_t number = 0;
    if (follower_setting(f, code_word(f->machine->code, word), &number))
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

struct value follow_builtin(struct follower *f, const struct call *call)
{
    if (!g_str_has_prefix(call->callee, "import_") || call->text.from->line)
        return (struct value){0};
    const char *verb = call->callee + strlen("import_");
    struct heap *heap = f->machine->heap;
    struct value first = call->count > 0 ? call->arguments[0].value : value_number(0, NULL);
    struct value second = call->count > 1 ? call->arguments[1].value : value_number(0, NULL);
    int line = follower_line(f, second.from);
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
    else if (!strcmp(verb, "warn") && f->listening >= LISTEN_STEPS)
        table_warn(f->table, line, "%s", text_of(first));
    else if (!strcmp(verb, "refuse") && f->listening >= LISTEN_STEPS &&
             second.kind == VALUE_UNKNOWN)
        follower_refuse(f, second);
    else if (!strcmp(verb, "refuse") && f->listening >= LISTEN_STEPS)
        table_fail(f->table, line, "%s", text_of(first));
    else if (!name_matches(verb, "give_members warn refuse"))
        return follow_library(f, verb, first, second);
    return value_number(0, NULL);
}
