/* Initializers, with designators and with braces left out. */
#include "import/machine_parts.h"

/* Each takes items off the front of `list`, and gives what spoils the items after them, if any. */
static struct value fill_item(struct machine *m, struct cell *cell, struct span *list);

static bool is_aggregate(const struct type *type)
{
    return type_is(type, TYPE_ARRAY) || (type_is(type, TYPE_STRUCT) && type->body);
}

static bool is_designator(const struct token *t)
{
    return token_opens(t, '[') || (token_is(t, ".") && t[1].kind == TOKEN_NAME);
}

/* "{0}". */
static bool is_all_zero(const struct token *first, struct span rest)
{
    return rest.from == first && token_is(first, "0") && first + 1 == rest.to;
}

/* The part that the next item is for. */
struct cursor {
    int64_t index;
    const struct member *member;
};

/*
 * Takes ".name" or "[index]", and moves the cursor there. For a member of an anonymous struct, it
 * takes nothing and gives that struct. NULL if the index is not known.
 */
static struct cell *designated(struct machine *m, struct cell *cell, struct span *list,
                               struct cursor *cursor)
{
    const struct token *t = list->from;
    if (token_is(t, "[")) {
        struct value index = machine_evaluate(m, token_inside(t)).value;
        list->from = token_skip(t);
        cursor->index = index.number;
        bool fits =
            index.kind == VALUE_NUMBER && !index.why && (uint64_t)index.number < CODE_MAX_TOKENS;
        return fits ? heap_element(m->heap, cell, index.number) : NULL;
    }
    cursor->member = heap_find_member(m->heap, cell->type, t[1].text);
    if (cursor->member && !cursor->member->name)
        return heap_nth_member(m->heap, cell, cursor->member);
    list->from = MIN(t + 2, list->to);
    return heap_member(m->heap, cell, t[1].text);
}

/* For an item that has only its place: the members that it may be for are not known by name. */
static void doubt_members(struct machine *m, struct cell *cell, const struct token *item)
{
    const struct type *type = cell->type;
    if (cell->value.kind == VALUE_UNKNOWN)
        return;
    /* A platform's struct stands in for one in a header, which may call them otherwise. */
    for (const struct member *member = type && type->body ? type->members : NULL; member;
         member = member->next) {
        struct cell *part = heap_nth_member(m->heap, cell, member);
        part->value = part->value.kind ? part->value : value_number(0, item);
    }
    cell->value =
        type && type->name && type->name->line
            ? value_unknown(type->name,
                            "is a struct that the file does not declare; add it from its header")
            : value_unknown(item, "is part of a struct that the file does not declare");
}

/* How the items for a struct or an array begin. Without braces, they end when it is full. */
enum opening { OPENED_BY_BRACE, OPENED_BY_DESIGNATOR, OPENED_BY_ITEM };

static struct value fill(struct machine *m, struct cell *cell, struct span *list,
                         enum opening opening);

static struct value fill_designated(struct machine *m, struct cell *cell, struct span *list,
                                    struct cursor *cursor)
{
    const struct token *t = list->from;
    struct cell *part = designated(m, cell, list, cursor);
    if (!part)
        return value_because(machine_unrun(m, token_inside(t)).value, t + 1);
    if (!machine_enter(m, t, 1))
        return m->fault;
    struct value spoiler = !take(list, "=") && is_designator(list->from)
                               ? fill(m, part, list, OPENED_BY_DESIGNATOR)
                               : fill_item(m, part, list);
    m->depth--;
    /* The next item's place is certain if it says it. */
    return span_is_empty(*list) || is_designator(list->from) ? (struct value){0} : spoiler;
}

static struct value fill(struct machine *m, struct cell *cell, struct span *list,
                         enum opening opening)
{
    const struct type *type = cell->type;
    const struct token *first = list->from;
    bool by_member = type_is(type, TYPE_STRUCT) && type->body;
    struct cursor cursor = {0, by_member ? type->members : NULL};
    struct value spoiler = {0};
    while (!span_is_empty(*list) && !spoiler.kind && !m->course) {
        const struct token *t = list->from;
        bool full = by_member ? !cursor.member
                              : type_is(type, TYPE_ARRAY) && type->length >= 0 &&
                                    cursor.index >= type->length;
        bool own = opening == OPENED_BY_BRACE || (opening == OPENED_BY_DESIGNATOR && t == first);
        if (!own && (full || is_designator(t)))
            break;
        if (is_designator(t)) {
            spoiler = fill_designated(m, cell, list, &cursor);
        } else if (full) {
            return value_unknown(t, "is one item more than its array or struct has room for");
        } else if (by_member) {
            if (t->line && !type->body->line && !type->is_union && !is_all_zero(first, *list))
                doubt_members(m, cell, t);
            spoiler = fill_item(m, heap_nth_member(m->heap, cell, cursor.member), list);
        } else if (!type_is(type, TYPE_ARRAY) && is_all_zero(first, *list)) {
            break;
        } else {
            if (!type_is(type, TYPE_ARRAY))
                doubt_members(m, cell, t);
            spoiler = fill_item(m, heap_element(m->heap, cell, cursor.index), list);
        }
        cursor.index += !spoiler.kind;
        cursor.member = cursor.member && !type->is_union ? cursor.member->next : NULL;
    }
    return spoiler;
}

static void copy_string(struct machine *m, struct cell *to, struct cell *string)
{
    heap_set(m->heap, to, string->value);
    for (int64_t i = 0; i < string->type->length && code_spend(m->code, 1); i++)
        heap_set(m->heap, heap_element(m->heap, to, i),
                 heap_load(m->heap, heap_element(m->heap, string, i)));
}

static bool takes_string(const struct type *type, const struct token *t)
{
    return type_is(type, TYPE_ARRAY) && type->of && type->of->size == 1 && t->text[0] == '"';
}

static void fill_braces(struct machine *m, struct cell *cell, const struct token *brace)
{
    struct span inside = token_inside(brace);
    bool one = type_is(cell->type, TYPE_INTEGER) || type_is(cell->type, TYPE_POINTER) ||
               (takes_string(cell->type, inside.from) && !token_opens(inside.from + 1, '['));
    heap_set(m->heap, cell, value_number(0, brace));
    struct value spoiler = one && !span_is_empty(inside) ? fill_item(m, cell, &inside)
                                                         : fill(m, cell, &inside, OPENED_BY_BRACE);
    if (spoiler.kind)
        heap_set(m->heap, cell, value_because(spoiler, brace));
}

/* Whether the item is for the cell's first part, with the braces around that left out. */
static bool is_for_part(struct machine *m, const struct cell *cell, struct span item)
{
    if (!is_aggregate(cell->type) || cell->type->kind == TYPE_ARRAY)
        return is_aggregate(cell->type);
    struct value value = machine_unrun(m, item).value;
    return value.kind == VALUE_UNKNOWN
               ? type_is(value.type, TYPE_INTEGER) || type_is(value.type, TYPE_POINTER)
               : value.kind != VALUE_OBJECT;
}

static struct value fill_from(struct machine *m, struct cell *cell, struct span *list)
{
    struct span before = *list;
    struct span item = span_take_item(list);
    code_spend(m->code, (item.to - item.from) / 64);
    bool braced = token_opens(item.from, '{') && token_skip(item.from) == item.to;
    const struct token *undecided =
        machine_undecided(m, (struct span){item.from, braced ? item.from + 1 : item.to});
    if (undecided && !braced)
        machine_evaluate(m, item); /* for the calls in it */
    if (undecided)
        return value_unknown(undecided, why_undecided);
    if (braced) {
        fill_braces(m, cell, item.from);
        return (struct value){0};
    }
    if (takes_string(cell->type, item.from) && item.to[-1].kind == TOKEN_STRING) {
        copy_string(m, cell, machine_string(m, &item));
        return span_is_empty(item) ? (struct value){0}
                                   : value_unknown(item.from, "is not understood");
    }
    if (is_for_part(m, cell, item)) {
        *list = before;
        struct value spoiler = fill(m, cell, list, OPENED_BY_ITEM);
        return list->from > before.from ? spoiler : value_unknown(item.from, "has no place");
    }
    const struct token *outer = g_steal_pointer(&m->frame.broken);
    struct value value = machine_expression(m, item);
    bool broken = m->frame.broken;
    m->frame.broken = outer;
    if (broken && value.kind != VALUE_UNKNOWN)
        return value_unknown(item.from, "is not understood");
    /* What is unknown may be the whole struct, or its first member. */
    if (broken || (is_aggregate(cell->type) && value.kind != VALUE_OBJECT))
        return value_because(value, item.from);
    /* A byte such as 0x100 is a slip, and must not become 00 without a word. */
    value.as_written |= item.to - item.from == 1 && item.from->kind == TOKEN_NUMBER &&
                        value.number > UINT8_MAX && cell->type && cell->type->size == 1;
    heap_set(m->heap, cell, value);
    return (struct value){0};
}

static struct value fill_item(struct machine *m, struct cell *cell, struct span *list)
{
    if (!machine_enter(m, list->from, 1))
        return m->fault;
    struct value spoiler = fill_from(m, cell, list);
    if (spoiler.kind)
        heap_set(m->heap, cell, value_because(spoiler, NULL));
    m->depth--;
    return spoiler;
}

struct cell *machine_make(struct machine *m, const struct symbol *symbol, bool lasts)
{
    struct value first =
        symbol->external ? value_unknown(NULL, why_unset) : value_number(0, symbol->name);
    struct cell *cell = heap_cell(m->heap, symbol->type, first);
    cell->name = symbol->name->text;
    cell->constant = symbol->constant;
    cell->born = lasts ? 0 : cell->born;
    return cell;
}

void machine_initialize(struct machine *m, struct cell *cell, struct span initializer)
{
    const struct token *first = initializer.from;
    if (span_is_empty(initializer))
        return;
    fill_item(m, cell, &initializer);
    if (m->course)
        heap_set(m->heap, cell, value_unknown(first, "could not be read to its end"));
    if (type_is(cell->type, TYPE_ARRAY) && cell->type->length == -1 &&
        cell->value.kind == VALUE_NUMBER)
        cell->type = heap_array(m->heap, cell->type->of, cell->elements ? cell->elements->len : 0);
}
