/* Python's operators and subscripts. */
#include "import/python_parts.h"

#include <math.h>

/* `a` or `b` if that is the cause. */
static struct datum *unknown_of(struct datum_heap *heap, const char *sign, struct datum *a,
                                struct datum *b)
{
    if (a->kind == DATUM_UNKNOWN || b->kind == DATUM_UNKNOWN)
        return a->kind == DATUM_UNKNOWN ? a : b;
    return datum_unknown(heap, "what '%s' gives here", sign);
}

/* NAN where Python would raise an exception. */
static double calculate(const char *sign, double a, double b)
{
    int64_t x = (int64_t)a, y = (int64_t)b;
    bool whole = (double)x == a && (double)y == b;
    bool doubled = sign[1] == sign[0];
    bool shifts = whole && y >= 0 && y < 64;
    switch (sign[0]) {
    case '+':
        return a + b;
    case '-':
        return a - b;
    case '*':
        return doubled ? pow(a, b) : a * b;
    case '/':
        return b == 0 || (doubled && !whole) ? NAN : doubled ? floor(a / b) : a / b;
    case '%':
        return whole && y ? (double)((x % y + y) % y) : NAN;
    case '&':
        return whole ? (double)(x & y) : NAN;
    case '|':
        return whole ? (double)(x | y) : NAN;
    case '^':
        return whole ? (double)(x ^ y) : NAN;
    default:
        return shifts && doubled ? floor(ldexp(a, sign[0] == '<' ? (int)y : -(int)y)) : NAN;
    }
}

/* 1 or 0; -1 if it cannot be told. */
static int equal(const struct datum *a, const struct datum *b)
{
    if (a->kind == DATUM_UNKNOWN || b->kind == DATUM_UNKNOWN)
        return -1;
    if (a->kind != b->kind || (datum_is_sequence(a) && a->items->len != b->items->len))
        return 0;
    if (a->kind == DATUM_TEXT)
        return strcmp(a->text, b->text) == 0;
    return a->kind < DATUM_TEXT ? a->number == b->number : -1;
}

/* NULL if it can be no key here. */
static char *key_of(const struct datum *index)
{
    if (index->kind == DATUM_NUMBER)
        return g_strdup_printf("#%.17g", index->number);
    return index->kind == DATUM_TEXT ? g_strdup(index->text) : NULL;
}

static struct datum *contains(struct datum_heap *heap, struct datum *holder, struct datum *wanted)
{
    g_autofree char *key = key_of(wanted);
    if (holder->kind == DATUM_DICT && key) {
        bool has = datum_member(holder, key);
        return !has && holder->outer ? holder->outer : datum_truth(heap, has);
    }
    int found = holder->kind == DATUM_LIST ? 0 : -1;
    for (guint i = 0; !found && datum_item(holder, i) && code_spend(heap->import->code, 1); i++)
        found = equal(wanted, datum_item(holder, i));
    return found < 0 ? unknown_of(heap, "in", wanted, holder) : datum_truth(heap, found);
}

static struct datum *compare(struct datum_heap *heap, const char *sign, struct datum *a,
                             struct datum *b)
{
    int same = equal(a, b);
    if (python_among(sign, "is") && same == 1) /* 1 is not True */
        same = python_among(a->text, "True False") == python_among(b->text, "True False");
    if (python_among(sign, "== != is") && same >= 0)
        return datum_truth(heap, same != (*sign == '!'));
    if (a->kind != DATUM_NUMBER || b->kind != DATUM_NUMBER)
        return unknown_of(heap, sign, a, b);
    return datum_truth(heap, same ? sign[1] == '=' : (a->number < b->number) == (*sign == '<'));
}

struct datum *python_operate(struct datum_heap *heap, const char *sign, struct datum *a,
                             struct datum *b)
{
    if (python_among(sign, "in"))
        return contains(heap, b, a);
    if (python_among(sign, "== != is < <= > >="))
        return compare(heap, sign, a, b);
    if (a->kind == DATUM_NUMBER && b->kind == DATUM_NUMBER) {
        double result = calculate(sign, a->number, b->number);
        return isnan(result) ? unknown_of(heap, sign, a, b) : datum_number(heap, result);
    }
    if (python_among(sign, "*") && datum_is_sequence(b) && a->kind == DATUM_NUMBER)
        return python_operate(heap, sign, b, a);
    bool joins = python_among(sign, "+") && a->kind == b->kind;
    bool repeats = python_among(sign, "*") && datum_is_whole(b) && b->number <= PACKET_MAX_BYTES;
    if (!datum_is_sequence(a) || !(joins || repeats))
        return unknown_of(heap, sign, a, b);
    struct datum *result = datum_new(heap, a->kind);
    result->changeable = a->changeable;
    for (int i = 0; i < (joins ? 2 : b->number); i++)
        datum_add_items(heap, result, joins && i ? b : a);
    return result;
}

void python_spoil(struct datum *datum, const struct datum *cause)
{
    if (!datum->changeable)
        return;
    datum->kind = DATUM_UNKNOWN;
    datum->changeable = false;
    datum->text = cause->text;
    datum->line = cause->line;
    datum->definable = cause->definable;
    g_clear_pointer(&datum->members, g_hash_table_unref);
}

struct datum *python_update(struct python_frame *frame, const char *sign, struct datum *a,
                            struct datum *b)
{
    if (!a->changeable)
        return python_operate(frame->heap, sign, a, b);
    if (frame->doubt)
        python_spoil(a, frame->doubt);
    else if (*sign == '+' && datum_is_sequence(a) && datum_is_sequence(b))
        datum_add_items(frame->heap, a, b);
    else if (*sign == '|' && a->kind == DATUM_DICT && b->kind == DATUM_DICT && !b->outer)
        datum_add_members(frame->heap, a, b);
    else
        python_spoil(a, unknown_of(frame->heap, sign, a, b));
    return a;
}

/* Where the item is kept, or NULL. */
static void **place_of(const struct datum *holder, const struct datum *index)
{
    if (!datum_is_sequence(holder) || !datum_is_whole(index))
        return NULL;
    double at = index->number + (index->number < 0 ? holder->items->len : 0);
    return at >= 0 && at < holder->items->len ? &holder->items->pdata[(guint)at] : NULL;
}

struct datum *python_item(struct datum_heap *heap, struct datum *holder, struct datum *index)
{
    void **place = place_of(holder, index);
    g_autofree char *key = holder->kind == DATUM_DICT ? key_of(index) : NULL;
    struct datum *item = place ? *place : key ? datum_member(holder, key) : NULL;
    if (item || (key && holder->outer))
        return item ? item : holder->outer;
    if (key && index->kind == DATUM_TEXT)
        return datum_of_define(heap, key);
    if (holder->definable) /* as no number or word has items */
        return datum_unknown(heap, "an item of %s", holder->text);
    return unknown_of(heap, "[]", holder, index);
}

void python_set_item(struct python_frame *frame, struct datum *holder, struct datum *index,
                     struct datum *value)
{
    void **place = holder->changeable && value ? place_of(holder, index) : NULL;
    g_autofree char *key = holder->kind == DATUM_DICT ? key_of(index) : NULL;
    if (frame->doubt || (!place && !key)) {
        python_spoil(holder,
                     frame->doubt ? frame->doubt : unknown_of(frame->heap, "[]", holder, index));
    } else if (key) {
        datum_set(frame->heap, holder, key, value);
    } else {
        if (value->kind == DATUM_NUMBER) { /* it joins the line of the one that it replaces */
            value = datum_copy(frame->heap, value);
            value->line = ((struct datum *)*place)->line;
        }
        *place = value;
    }
}

struct datum *python_slice(struct datum_heap *heap, struct datum *holder, struct datum *from,
                           struct datum *to)
{
    if (!datum_is_sequence(holder) || !datum_is_whole(from) || !datum_is_whole(to))
        return unknown_of(heap, "[:]", holder, datum_is_whole(from) ? to : from);
    struct datum *slice = datum_copy(heap, holder);
    double length = slice->items->len;
    double end = CLAMP(to->number + (to->number < 0 ? length : 0), 0, length);
    double start = CLAMP(from->number + (from->number < 0 ? length : 0), 0, end);
    g_ptr_array_set_size(slice->items, (int)end);
    g_ptr_array_remove_range(slice->items, 0, (guint)start);
    return slice;
}
