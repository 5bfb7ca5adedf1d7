/* Cells and their parts, and the log of changes to them. */
#include "import/heap_parts.h"

const char why_unset[] = "has no constant value in this file";
const char why_outside[] = "leads outside its array, or to another type";
const char why_undecided[] = "depends on an #if that the file does not decide";
const char why_endless[] = "never ends";
const char why_default[] = "may be set by code that power-on does not run";

struct change {
    struct cell *cell; /* NULL for a mark */
    struct value before;
};

struct heap *heap_new(struct code *code)
{
    struct heap *heap = g_new(struct heap, 1);
    *heap = (struct heap){code, g_ptr_array_new_with_free_func(g_free), g_ptr_array_new(),
                          g_array_new(false, false, sizeof(struct change)), .epoch = 1};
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

static bool count_bytes(struct heap *heap, size_t size)
{
    heap->taken += size;
    if (heap->taken > (size_t)HEAP_MAX_MIB << 20)
        code_fail(heap->code, heap->code->line,
                  "more than the limit of %d MiB of variables to follow", HEAP_MAX_MIB);
    return code_spend(heap->code, size / 256);
}

void *heap_take(struct heap *heap, size_t size)
{
    count_bytes(heap, size + 3 * sizeof(void *));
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
    return heap_type(heap, (struct type){TYPE_ARRAY, size, length, of ? of->unit : 0, .of = of});
}

const struct type *heap_pointer(struct heap *heap, const struct type *to)
{
    return heap_type(heap, (struct type){TYPE_POINTER, 8, .unit = 8, .of = to});
}

struct cell *heap_cell(struct heap *heap, const struct type *type, struct value value)
{
    struct cell *cell = heap_take(heap, sizeof *cell);
    *cell = (struct cell){type, value, .index = -1, .born = heap->changes->len};
    return cell;
}

static struct cell *new_part(struct heap *heap, struct cell *parent, const struct type *type)
{
    if (parent->depth == CODE_MAX_NESTING)
        return heap_cell(heap, NULL, value_unknown(NULL, why_outside));
    struct cell *part = heap_cell(heap, type, (struct value){0});
    part->parent = parent;
    part->depth = parent->depth + 1;
    part->constant = parent->constant;
    part->foreign = parent->foreign;
    part->astray = parent->astray;
    part->alias = parent->alias;
    part->born = parent->born;
    return part;
}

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
    part->name = name;
    part->next = cell->members;
    return cell->members = part;
}

struct cell *heap_nth_member(struct heap *heap, struct cell *cell, const struct member *nth)
{
    return named_part(heap, cell, nth->name, nth->type);
}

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

const struct member *heap_find_member(struct heap *heap, const struct type *type, const char *name)
{
    return find_member(heap, type, name, 0);
}

struct cell *heap_member(struct heap *heap, struct cell *cell, const char *name)
{
    struct cell *overlaid = heap_overlaid_member(heap, cell, name);
    if (overlaid)
        return overlaid;
    const struct member *member = NULL;
    while ((member = find_member(heap, cell->type, name, 0)) && !member->name)
        cell = heap_nth_member(heap, cell, member);
    return named_part(heap, cell, name, member ? member->type : NULL);
}

struct cell *heap_typed_element(struct heap *heap, struct cell *cell, int64_t index,
                                const struct type *type)
{
    bool bounded = type_is(cell->type, TYPE_ARRAY) && cell->type->length >= 0;
    bool inside = index >= 0 && index < CODE_MAX_TOKENS && (!bounded || index < cell->type->length);
    if (inside && !cell->elements)
        g_ptr_array_add(heap->lists, cell->elements = g_ptr_array_new());
    if (inside && index >= cell->elements->len) {
        inside = count_bytes(heap, 2 * sizeof(void *) * (index + 1 - cell->elements->len) +
                                       (cell->elements->len ? 0 : 192));
        g_ptr_array_set_size(cell->elements, inside ? (int)index + 1 : (int)cell->elements->len);
    }
    if (inside && cell->elements->pdata[index])
        return cell->elements->pdata[index];
    struct cell *part = new_part(heap, cell, type);
    part->index = part->parent && index >= 0 && index <= INT32_MAX ? (int)index : -1;
    if (inside) {
        cell->elements->pdata[index] = part;
        if (cell->text)
            part->value = value_number((uint8_t)cell->text[index], cell->value.from);
        return part;
    }
    /* Its address counts, as in "p < &a[n]". A store may hit whatever lies around the array. */
    part->value = value_unknown(NULL, why_outside);
    for (part->alias = cell; part->alias->parent && !part->alias->points;)
        part->alias = part->alias->parent;
    return part;
}

struct cell *heap_element(struct heap *heap, struct cell *cell, int64_t index)
{
    return heap_typed_element(heap, cell, index, cell->type ? cell->type->of : NULL);
}

/* The cell's own value, or the one that it has from its parents. */
static struct value held(struct cell *cell)
{
    const struct cell *holder = cell;
    while (!holder->value.kind && holder->parent)
        holder = holder->parent;
    struct value value = holder->value;
    bool zero = value.kind == VALUE_NUMBER && !value.number && !type_is(holder->type, TYPE_POINTER);
    if (holder != cell && value.kind == VALUE_UNKNOWN) {
        value = value_because(value, NULL);
        value.lost = holder->value.lost;
        value.from = value.why == why_unset && !value.lost ? NULL : value.from;
    } else if (!value.kind || (holder != cell && !zero)) {
        value = value_unknown(NULL, why_unset);
    }
    if (value.kind == VALUE_UNKNOWN && !value.cell)
        value.cell = cell;
    return value;
}

struct value heap_load(struct heap *heap, struct cell *cell)
{
    struct value value = held(cell);
    /* One without a type is what it was used as. */
    bool open = type_is(cell->type, TYPE_OPEN);
    bool shaped = open && value.kind != VALUE_POINTER && value.kind != VALUE_FUNCTION &&
                  (value.kind != VALUE_NUMBER || !value.number);
    if (type_is(cell->type, TYPE_STRUCT) || (shaped && cell->members))
        return (struct value){VALUE_OBJECT, .cell = cell, .type = cell->type};
    if (type_is(cell->type, TYPE_ARRAY) || (shaped && cell->elements && !cell->points))
        return value_pointer(heap_element(heap, cell, 0), value.from);
    value.type = !open ? cell->type : value.kind == VALUE_NUMBER ? NULL : value.type;
    return value;
}

static void log_change(struct heap *heap, struct cell *cell)
{
    struct change change = {cell, cell ? cell->value : (struct value){0}};
    g_array_append_val(heap->changes, change);
    count_bytes(heap, sizeof change);
}

static void change_cell(struct heap *heap, struct cell *cell, struct value value, bool logged)
{
    if (logged && cell->epoch != heap->epoch) {
        log_change(heap, cell);
        cell->epoch = heap->epoch;
    }
    if (heap->forgotten && cell->value.kind == VALUE_POINTER)
        g_ptr_array_add(heap->forgotten, cell->value.cell);
    cell->value = value;
}

/* With its parts. */
static void write_cell(struct heap *heap, struct cell *cell, struct value value, bool logged)
{
    if (!code_spend(heap->code, 1 + (cell->elements ? cell->elements->len : 0)))
        return;
    change_cell(heap, cell, value, logged);
    for (struct cell *part = cell->members; part; part = part->next)
        write_cell(heap, part, (struct value){0}, logged);
    for (guint i = 0; cell->elements && i < cell->elements->len; i++)
        if (cell->elements->pdata[i])
            write_cell(heap, cell->elements->pdata[i], (struct value){0}, logged);
}

/* The members of a union are separate cells, so a store into one makes the others unknown. */
static void take_over_unions(struct heap *heap, struct cell *cell, bool logged)
{
    for (struct cell *outer = NULL; (outer = cell->parent); cell = outer) {
        if (!outer->type || !outer->type->is_union)
            continue;
        if (!cell->value.kind)
            change_cell(heap, cell, held(cell), logged);
        change_cell(heap, outer, value_unknown(NULL, "shares its place with another in a union"),
                    logged);
        for (struct cell *other = outer->members; other; other = other->next)
            if (other != cell)
                write_cell(heap, other, (struct value){0}, logged);
    }
}

static void copy(struct heap *heap, struct cell *to, struct cell *from, bool logged)
{
    write_cell(heap, to, held(from), logged);
    for (struct cell *part = from->members; part && !code_failed(heap->code); part = part->next)
        copy(heap, named_part(heap, to, part->name, part->type), part, logged);
    for (guint i = 0;
         from->elements && !from->points && i < from->elements->len && code_spend(heap->code, 1);
         i++) {
        struct cell *part = from->elements->pdata[i];
        if (part)
            copy(heap, heap_typed_element(heap, to, i, part->type), part, logged);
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
    take_over_unions(heap, cell, logged);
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
        assign(heap, cell->alias, value_unknown(NULL, "is changed in an unknown place"), true);
    if (cell->parent)
        cell->parent->edited = true;
    assign(heap, cell, value, true);
}

void heap_forget(struct heap *heap, struct value pointer, struct value cause)
{
    if (pointer.kind == VALUE_UNKNOWN && pointer.cell && pointer.cell->elements)
        for (guint i = 0; i < pointer.cell->elements->len && code_spend(heap->code, 1); i++)
            if (pointer.cell->elements->pdata[i])
                heap_store(heap, pointer.cell->elements->pdata[i], cause);
    if (pointer.kind != VALUE_POINTER)
        return;
    g_autoptr(GPtrArray) cells = heap->forgotten = g_ptr_array_new();
    g_ptr_array_add(cells, pointer.cell);
    for (guint i = 0; i < cells->len; i++) {
        struct cell *cell = cells->pdata[i];
        if (!cell->constant)
            heap_store(heap, cell->index >= 0 ? cell->parent : cell, cause);
    }
    heap->forgotten = NULL;
}

size_t heap_mark(struct heap *heap)
{
    heap->epoch++;
    log_change(heap, NULL);
    return heap->changes->len - 1;
}

static bool is_same(struct value a, struct value b)
{
    return a.kind == b.kind && a.number == b.number && a.cell == b.cell &&
           (a.kind != VALUE_FUNCTION || a.from == b.from);
}

/* Whether a store or a call through it could matter, once it is not known where it points. */
static bool gets_lost(struct value value, size_t mark)
{
    return value.lost || value.kind == VALUE_FUNCTION ||
           (value.kind == VALUE_POINTER && !value.cell->constant && value.cell->born <= mark);
}

bool heap_doubt(struct heap *heap, size_t mark, struct value cause)
{
    bool was_known = false;
    unsigned seen = ++heap->epoch;
    for (size_t i = mark; i < heap->changes->len && code_spend(heap->code, 1); i++) {
        struct change change = g_array_index(heap->changes, struct change, i);
        struct cell *cell = change.cell;
        if (!cell)
            continue;
        if (!is_same(cell->value, change.before)) {
            was_known |=
                cell->epoch != seen && cell->born <= mark && change.before.kind != VALUE_UNKNOWN;
            bool lost = gets_lost(cell->value, mark) || gets_lost(change.before, mark);
            if (cell->value.kind != VALUE_UNKNOWN || cell->value.why == why_default)
                cell->value = value_because(cause, NULL);
            cell->value.lost = lost;
        }
        cell->epoch = seen;
    }
    heap->epoch++;
    return was_known;
}

void heap_roll_back(struct heap *heap, size_t mark)
{
    for (size_t i = heap->changes->len; i-- > mark;) {
        struct change change = g_array_index(heap->changes, struct change, i);
        if (change.cell)
            change.cell->value = change.before;
    }
    g_array_set_size(heap->changes, mark);
    heap->epoch++;
}
