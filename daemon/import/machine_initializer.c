/* Initializers, with designators and with braces left out. */
#include "import/machine.h"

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

struct cursor {
    int64_t index;
    const struct member *member;
};

/* Follows ".a[2].b =", and leaves the cursor at the first of these. */
static struct cell *designated(struct machine *m, struct cell *cell, struct span *list,
                               struct cursor *cursor)
{
    struct cursor inner;
    for (; list->from < list->to && is_designator(list->from) && cell; cursor = &inner) {
        const struct token *t = list->from;
        if (token_is(t, ".")) {
            cursor->member = cell->type ? cell->type->members : NULL;
            while (cursor->member && cursor->member->name != t[1].text && code_spend(m->code, 1))
                cursor->member = cursor->member->next;
            cell = heap_member(m->heap, cell, t[1].text);
        } else {
            struct value index = machine_evaluate(m, token_inside(t)).value;
            cursor->index = CLAMP(index.number, -1, INT32_MAX);
            cell = index.kind == VALUE_NUMBER ? heap_element(m->heap, cell, index.number) : NULL;
        }
        list->from = token_is(t, ".") ? MIN(t + 2, list->to) : token_skip(t);
    }
    list->from += list->from < list->to && token_is(list->from, "=");
    return cell;
}

static struct value fill(struct machine *m, struct cell *cell, struct span *list, bool braced)
{
    const struct type *type = cell->type;
    bool by_member = type_is(type, TYPE_STRUCT) && type->body;
    struct cursor cursor = {0, by_member ? type->members : NULL};
    struct value spoiler = {0};
    while (!span_is_empty(*list) && !spoiler.kind && !m->course) {
        const struct token *t = list->from;
        bool full =
            by_member ? !cursor.member : type_is(type, TYPE_ARRAY) && cursor.index == type->length;
        if (!braced && (full || is_designator(t)))
            break;
        if (is_designator(t)) {
            struct cell *part = designated(m, cell, list, &cursor);
            if (!part)
                return value_unknown(t + 1, why_unset);
            if (machine_undecided(m, (struct span){t, t + 1}))
                span_take_item(list), heap_set(m->heap, part, value_unknown(t, why_undecided));
            else
                fill_item(m, part, list);
        } else if (full) {
            return value_unknown(t, "is one item more than its array or struct has room for");
        } else if (by_member) {
            spoiler = fill_item(m, heap_nth_member(m->heap, cell, cursor.member), list);
        } else {
            /* Without a declaration, the items can be told only by their places. */
            if (!type_is(type, TYPE_ARRAY) &&
                !(token_is(t, "0") && list->to - t == 1 && !cursor.index))
                cell->value =
                    value_unknown(t, "is part of a struct that the file does not declare");
            else if (!type_is(type, TYPE_ARRAY))
                break;
            spoiler = fill_item(m, heap_element(m->heap, cell, cursor.index), list);
        }
        cursor.index++;
        cursor.member = cursor.member && !type->is_union ? cursor.member->next : NULL;
    }
    return spoiler;
}

static void copy_string(struct machine *m, struct cell *to, struct cell *string)
{
    heap_set(m->heap, to, string->value);
    for (int64_t i = 0; i < string->type->length && !code_failed(m->code); i++)
        heap_set(m->heap, heap_element(m->heap, to, i),
                 heap_load(m->heap, heap_element(m->heap, string, i)));
}

static struct value fill_from(struct machine *m, struct cell *cell, struct span *list)
{
    struct span before = *list;
    struct span item = span_take_item(list);
    bool braced = token_opens(item.from, '{') && token_skip(item.from) == item.to;
    const struct token *undecided =
        machine_undecided(m, (struct span){item.from, braced ? item.from + 1 : item.to});
    if (undecided)
        return value_unknown(undecided, why_undecided);
    if (braced) {
        struct span inside = token_inside(item.from);
        bool scalar = type_is(cell->type, TYPE_INTEGER) || type_is(cell->type, TYPE_POINTER);
        heap_set(m->heap, cell, value_number(0, item.from));
        struct value spoiler = scalar && !span_is_empty(inside) ? fill_item(m, cell, &inside)
                                                                : fill(m, cell, &inside, true);
        if (spoiler.kind)
            heap_set(m->heap, cell, spoiler);
        return (struct value){0};
    }
    bool of_bytes = type_is(cell->type, TYPE_ARRAY) && cell->type->of && cell->type->of->size == 1;
    if (of_bytes && item.from->text[0] == '"') {
        copy_string(m, cell, machine_string(m, &item));
        return (struct value){0};
    }
    struct value value = {0};
    if (!type_is(cell->type, TYPE_ARRAY)) {
        m->frame.broken = NULL;
        value = machine_expression(m, item);
        if (g_steal_pointer(&m->frame.broken))
            return value.kind == VALUE_UNKNOWN ? value
                                               : value_unknown(item.from, "is not understood");
    }
    if (is_aggregate(cell->type) && value.kind != VALUE_OBJECT && value.kind != VALUE_UNKNOWN) {
        *list = before;
        struct value spoiler = fill(m, cell, list, false);
        return list->from > before.from ? spoiler : value_unknown(item.from, "has no place");
    }
    /* A byte such as 0x100 is a slip, and must not become 00 without a word. */
    value.as_written |= item.to - item.from == 1 && item.from->kind == TOKEN_NUMBER &&
                        value.number > UINT8_MAX && cell->type && cell->type->size == 1;
    heap_set(m->heap, cell, value);
    return (struct value){0};
}

static struct value fill_item(struct machine *m, struct cell *cell, struct span *list)
{
    if (!machine_enter(m, list->from, 2))
        return m->fault;
    struct value spoiler = fill_from(m, cell, list);
    if (spoiler.kind)
        heap_set(m->heap, cell, value_unknown(spoiler.from, spoiler.why));
    m->depth--;
    return spoiler;
}

void machine_initialize(struct machine *m, struct cell **made, const struct symbol *symbol)
{
    struct span list = symbol->initializer;
    struct cell *cell = *made = heap_cell(m->heap, symbol->type,
                                          symbol->external ? value_unknown(NULL, why_unset)
                                                           : value_number(0, symbol->name));
    cell->name = symbol->name->text;
    cell->constant = symbol->constant;
    if (span_is_empty(list))
        return;
    fill_item(m, cell, &list);
    if (type_is(cell->type, TYPE_ARRAY) && cell->type->length == -1 &&
        cell->value.kind == VALUE_NUMBER)
        cell->type = heap_array(m->heap, cell->type->of, cell->elements ? cell->elements->len : 0);
}
