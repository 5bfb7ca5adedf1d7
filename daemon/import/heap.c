#include "import/heap.h"

const char why_unset[] = "has no constant value in this file";
const char why_outside[] = "leads outside its array, or to another type";

struct change {
    struct cell *cell;
    struct value before;
};

struct heap {
    struct code *code;
    GPtrArray *blocks, *lists;
    GArray *changes;
    unsigned epoch; /* only a cell's first change since the last mark is logged */
};

struct heap *heap_new(struct code *code)
{
    struct heap *heap = g_new(struct heap, 1);
    *heap = (struct heap){code, g_ptr_array_new_with_free_func(g_free), g_ptr_array_new(),
                          g_array_new(false, false, sizeof(struct change)), 1};
    return heap;
}

void heap_free(struct heap *heap)
{
    for (guint i = 0; i < heap->lists->len; i++)
        g_ptr_array_unref(heap->lists->pdata[i]);
    g_ptr_array_unref(heap->lists);
    g_ptr_array_unref(heap->blocks);
    g_array_unref(heap->changes);
    g_free(heap);
}

void *heap_take(struct heap *heap, size_t size)
{
    code_spend(heap->code, size / CODE_BYTES_PER_WORK + 4);
    void *block = g_malloc0(size);
    g_ptr_array_add(heap->blocks, block);
    return block;
}

struct type *heap_type(struct heap *heap, struct type type)
{
    return memcpy(heap_take(heap, sizeof type), &type, sizeof type);
}

const struct type *heap_array(struct heap *heap, const struct type *of, int64_t length)
{
    int64_t size = -1;
    if (!of || of->size < 0 || length < 0 || __builtin_mul_overflow(of->size, length, &size) ||
        size > INT32_MAX)
        size = -1;
    return heap_type(heap, (struct type){TYPE_ARRAY, size, length, .of = of});
}

struct cell *heap_cell(struct heap *heap, const struct type *type, struct value value)
{
    struct cell *cell = heap_take(heap, sizeof *cell);
    *cell = (struct cell){type, value, .index = -1};
    return cell;
}

static struct cell *nowhere(struct heap *heap, struct value cause, struct cell *alias)
{
    struct cell *cell = heap_cell(heap, NULL, value_unknown(cause.from, cause.why));
    cell->alias = alias && alias->index >= 0 ? alias->parent : alias;
    return cell;
}

static struct cell *new_part(struct heap *heap, struct cell *parent, const struct type *type)
{
    if (parent->depth == CODE_MAX_NESTING)
        return nowhere(heap, value_unknown(NULL, why_outside), NULL);
    struct cell *part = heap_cell(heap, type, (struct value){0});
    part->parent = parent;
    part->depth = parent->depth + 1;
    part->constant = parent->constant;
    part->foreign = parent->foreign;
    part->alias = parent->alias;
    return part;
}

/* The members of a union are separate cells, so all but the first that is used are unknown. */
static struct cell *named_part(struct heap *heap, struct cell *cell, const char *name,
                               const struct type *type)
{
    struct cell *part = cell->members;
    while (part && (part->name != name || (!name && part->type != type)) &&
           code_spend(heap->code, 1))
        part = part->next;
    if (part)
        return part;
    part = new_part(heap, cell, type);
    if (cell->type && cell->type->is_union && cell->members) {
        part->value = value_unknown(NULL, "shares its place in a union with another member");
        part->alias = cell->members;
    }
    part->name = name;
    part->next = cell->members;
    return cell->members = part;
}

struct cell *heap_nth_member(struct heap *heap, struct cell *cell, const struct member *nth)
{
    return named_part(heap, cell, nth->name, nth->type);
}

/* The member of this name, or the anonymous one that holds it. */
static const struct member *find_member(struct heap *heap, const struct type *type,
                                        const char *name, int depth)
{
    const struct member *member = type && depth < CODE_MAX_NESTING ? type->members : NULL;
    for (; member && code_spend(heap->code, 1); member = member->next)
        if (member->name ? member->name == name
                         : find_member(heap, member->type, name, depth + 1) != NULL)
            return member;
    return NULL;
}

struct cell *heap_member(struct heap *heap, struct cell *cell, const char *name)
{
    const struct member *member = NULL;
    while ((member = find_member(heap, cell->type, name, 0)) && !member->name)
        cell = heap_nth_member(heap, cell, member);
    return named_part(heap, cell, name, member ? member->type : NULL);
}

static struct cell *element(struct heap *heap, struct cell *cell, int64_t index,
                            const struct type *type)
{
    bool bounded = type_is(cell->type, TYPE_ARRAY) && cell->type->length >= 0;
    if (index < 0 || index >= (bounded ? MIN(cell->type->length, INT32_MAX) : CODE_MAX_TOKENS))
        return heap_cell(heap, type, value_unknown(NULL, why_outside));
    if (!cell->elements)
        g_ptr_array_add(heap->lists, cell->elements = g_ptr_array_new());
    if (index >= cell->elements->len) {
        if (!code_spend(heap->code, 2 * (index - cell->elements->len) + 4))
            return nowhere(heap, value_unknown(NULL, why_outside), NULL);
        g_ptr_array_set_size(cell->elements, (int)index + 1);
    }
    struct cell *part = cell->elements->pdata[index];
    if (!part) {
        part = cell->elements->pdata[index] = new_part(heap, cell, type);
        part->index = part->parent ? (int)index : -1;
        if (cell->text)
            part->value = value_number((uint8_t)cell->text[index], cell->value.from);
    }
    return part;
}

struct cell *heap_element(struct heap *heap, struct cell *cell, int64_t index)
{
    return element(heap, cell, index, cell->type ? cell->type->of : NULL);
}

static bool is_punned(const struct type *seen, const struct type *real)
{
    if (type_is(seen, TYPE_OPEN) || type_is(real, TYPE_OPEN))
        return false;
    return seen->kind != real->kind || (seen->kind != TYPE_STRUCT && seen->size != real->size);
}

struct cell *heap_target(struct heap *heap, struct value pointer, struct value index)
{
    const struct type *type = pointer.type ? pointer.type->of : NULL;
    struct cell *cell = pointer.cell;
    if (pointer.kind == VALUE_UNKNOWN && cell && index.kind == VALUE_NUMBER)
        return element(heap, cell, index.number, type);
    if (pointer.kind != VALUE_POINTER) {
        cell = nowhere(heap, pointer.why ? pointer : value_unknown(NULL, why_outside), NULL);
        cell->foreign = pointer.kind == VALUE_NUMBER;
        return cell;
    }
    if (index.kind != VALUE_NUMBER)
        return nowhere(heap, index.why ? index : value_unknown(NULL, why_outside), cell);
    int64_t offset = (int64_t)((uint64_t)pointer.number + (uint64_t)index.number);
    if (is_punned(type, cell->type) || (offset && cell->index < 0) || offset > INT32_MAX)
        return nowhere(heap, cell->alias ? cell->value : value_unknown(NULL, why_outside),
                       cell->alias ? cell->alias : cell);
    return offset ? element(heap, cell->parent, cell->index + offset, cell->type) : cell;
}

/* The cell's own value, or the one that it has from its parents. */
static struct value held(struct cell *cell)
{
    const struct cell *holder = cell;
    while (!holder->value.kind && holder->parent)
        holder = holder->parent;
    struct value value = holder->value;
    bool zero = value.kind == VALUE_NUMBER && !value.number && !type_is(holder->type, TYPE_POINTER);
    if (holder != cell && value.kind == VALUE_UNKNOWN)
        value = value_unknown(value.why == why_unset ? NULL : value.from, value.why);
    else if (!value.kind || (holder != cell && !zero))
        value = value_unknown(NULL, why_unset);
    if (value.kind == VALUE_UNKNOWN && !value.cell)
        value.cell = cell;
    return value;
}

struct value heap_load(struct heap *heap, struct cell *cell)
{
    struct value value = held(cell);
    bool shaped = type_is(cell->type, TYPE_OPEN) && value.kind != VALUE_POINTER &&
                  (value.kind != VALUE_NUMBER || !value.number);
    if (type_is(cell->type, TYPE_STRUCT) || (shaped && cell->members))
        return (struct value){VALUE_OBJECT, .cell = cell, .type = cell->type};
    if (type_is(cell->type, TYPE_ARRAY) || (shaped && cell->elements))
        return value_pointer(heap_element(heap, cell, 0), value.from);
    value.type = type_is(cell->type, TYPE_OPEN) ? value.type : cell->type;
    return value;
}

static int64_t size_of(const struct type *type)
{
    return type_is(type, TYPE_OPEN) ? 1 : MAX(type->size, 1);
}

static struct value byte_of(struct heap *heap, struct cell *cell, int64_t offset)
{
    const struct type *type = cell->type;
    if (type_is(type, TYPE_ARRAY))
        return byte_of(heap, heap_element(heap, cell, offset / size_of(type->of)),
                       offset % size_of(type->of));
    /* Only a struct of bytes is sure to have no padding. */
    for (const struct member *m = type ? type->members : NULL; m && !type->is_union; m = m->next) {
        const struct type *leaf = type_is(m->type, TYPE_ARRAY) ? m->type->of : m->type;
        if (!leaf || leaf->bits != 8 || !code_spend(heap->code, 1))
            break;
        if (offset < m->type->size || m->type->size < 0)
            return byte_of(heap, heap_nth_member(heap, cell, m), offset);
        offset -= m->type->size;
    }
    struct value value = heap_load(heap, cell);
    if (value.kind == VALUE_NUMBER && size_of(type) > 1)
        value.number = (value.number >> (8 * offset)) & 0xFF;
    return value;
}

struct value heap_byte(struct heap *heap, struct value pointer, int64_t offset)
{
    const struct type *type = pointer.kind == VALUE_POINTER ? pointer.cell->type : NULL;
    pointer.type = NULL;
    struct value index = value_number(offset / size_of(type), NULL);
    struct cell *cell = heap_target(heap, pointer, index);
    return byte_of(heap, cell, cell->type == type ? offset % size_of(type) : 0);
}

static struct value convert_pointer(struct heap *heap, struct value value,
                                    const struct type *target)
{
    struct cell *cell = value.cell;
    for (struct cell *outer = cell; outer && !value.number; outer = outer->parent)
        if (outer->type == target && type_is(target, TYPE_STRUCT))
            return value_pointer(outer, value.from);
    if (type_is(target, TYPE_INTEGER) && type_is(cell->type, TYPE_ARRAY) && !value.number)
        value.cell = heap_element(heap, cell, 0);
    /* Allocated memory takes the type that it is first used as. */
    if (!cell->type && !cell->members && cell->index >= 0 && !cell->parent->parent)
        cell->type = target;
    return value;
}

struct value heap_convert(struct heap *heap, struct value value, const struct type *type)
{
    if (type_is(type, TYPE_OPEN))
        return value;
    if (value.kind == VALUE_POINTER && type->kind == TYPE_POINTER) {
        bool moved =
            value.number && is_punned(value.type ? value.type->of : NULL, value.cell->type);
        value =
            moved ? value_unknown(value.from, why_outside) : convert_pointer(heap, value, type->of);
    } else if (type->is_bool && value.kind != VALUE_UNKNOWN) {
        value = value_number(value.kind != VALUE_NUMBER || value.number, value.from);
    } else if (value.kind == VALUE_NUMBER && type->bits && type->bits < 64 && !value.as_written) {
        uint64_t high = (uint64_t)value.number << (64 - type->bits);
        value.number = type->is_signed ? (int64_t)high >> (64 - type->bits)
                                       : (int64_t)(high >> (64 - type->bits));
    }
    value.type = type;
    return value;
}

static void write_cell(struct heap *heap, struct cell *cell, struct value value, bool logged)
{
    if (!code_spend(heap->code, 1 + (cell->elements ? cell->elements->len : 0)))
        return;
    if (logged && cell->epoch != heap->epoch) {
        struct change change = {cell, cell->value};
        g_array_append_val(heap->changes, change);
        code_spend(heap->code, 2 * sizeof change / CODE_BYTES_PER_WORK);
        cell->epoch = heap->epoch;
    }
    cell->value = value;
    for (struct cell *part = cell->members; part; part = part->next)
        write_cell(heap, part, (struct value){0}, logged);
    for (guint i = 0; cell->elements && i < cell->elements->len; i++)
        if (cell->elements->pdata[i])
            write_cell(heap, cell->elements->pdata[i], (struct value){0}, logged);
}

static void copy(struct heap *heap, struct cell *to, struct cell *from, bool logged)
{
    write_cell(heap, to, held(from), logged);
    for (struct cell *part = from->members; part && !code_failed(heap->code); part = part->next)
        copy(heap, named_part(heap, to, part->name, part->type), part, logged);
    for (guint i = 0; from->elements && i < from->elements->len && !code_failed(heap->code); i++) {
        struct cell *part = from->elements->pdata[i];
        if (part)
            copy(heap, element(heap, to, i, part->type), part, logged);
    }
}

static bool is_within(const struct cell *cell, const struct cell *outer)
{
    while (cell && cell != outer)
        cell = cell->parent;
    return cell != NULL;
}

static void assign(struct heap *heap, struct cell *cell, struct value value, bool logged)
{
    if (value.kind != VALUE_OBJECT)
        write_cell(heap, cell, heap_convert(heap, value, cell->type), logged);
    else if (!is_within(cell, value.cell) && !is_within(value.cell, cell))
        copy(heap, cell, value.cell, logged);
    else if (cell != value.cell)
        write_cell(heap, cell, value_unknown(NULL, why_outside), logged);
}

void heap_set(struct heap *heap, struct cell *cell, struct value value)
{
    assign(heap, cell, value, false);
}

void heap_store(struct heap *heap, struct cell *cell, struct value value)
{
    if (cell->alias)
        write_cell(heap, cell->alias, value_unknown(NULL, "is changed in an unknown place"), true);
    if (cell->parent)
        cell->parent->edited = true;
    assign(heap, cell, value, true);
}

void heap_forget(struct heap *heap, struct value pointer, struct value cause)
{
    struct cell *cell = pointer.cell;
    if (pointer.kind == VALUE_POINTER && !cell->constant)
        heap_store(heap, cell->index >= 0 ? cell->parent : cell, cause);
}

size_t heap_mark(struct heap *heap)
{
    heap->epoch++;
    return heap->changes->len;
}

void heap_doubt(struct heap *heap, size_t mark, struct value cause)
{
    cause = value_unknown(cause.from, cause.why);
    size_t count = heap->changes->len;
    for (size_t i = mark; i < count && code_spend(heap->code, 1); i++) {
        struct change change = g_array_index(heap->changes, struct change, i);
        struct value now = change.cell->value;
        bool same = now.kind == change.before.kind && now.number == change.before.number &&
                    now.cell == change.before.cell && now.kind != VALUE_FUNCTION;
        if (!same && now.kind != VALUE_UNKNOWN)
            change.cell->value = cause;
    }
}

void heap_roll_back(struct heap *heap, size_t mark)
{
    for (size_t i = heap->changes->len; i-- > mark;) {
        struct change change = g_array_index(heap->changes, struct change, i);
        change.cell->value = change.before;
    }
    g_array_set_size(heap->changes, mark);
    heap->epoch++;
}
