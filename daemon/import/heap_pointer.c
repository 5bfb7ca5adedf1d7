/* Pointers and casts: a cell that is seen as another type than its own. */
#include "import/heap_parts.h"

const char *value_text(struct value value)
{
    const struct cell *string = value.kind == VALUE_POINTER ? value.cell->parent : NULL;
    int64_t offset = string ? value.cell->index + value.number : -1;
    return offset >= 0 && string->text && offset < string->type->length ? string->text + offset
                                                                        : NULL;
}

static int64_t size_of(const struct type *type)
{
    return type_is(type, TYPE_OPEN) ? 1 : MAX(type->size, 1);
}

/* A platform's structs have only some members, which are found by name. */
static bool is_the_files(const struct type *type)
{
    return type->body && type->body->line;
}

/* Whether the pointer's type and that of its cell lay out their bytes differently. */
static bool is_punned(struct value pointer)
{
    const struct type *seen = pointer.type ? pointer.type->of : NULL;
    const struct type *real = pointer.cell->type;
    if (type_is(seen, TYPE_OPEN) || type_is(real, TYPE_OPEN))
        return false;
    if (seen->kind == TYPE_STRUCT && real->kind == TYPE_STRUCT)
        return is_the_files(seen) && is_the_files(real) && seen->body != real->body;
    return seen->kind != real->kind || seen->size != real->size;
}

/* A cell at an unknown place in the array around `near`, which may be NULL. */
static struct cell *somewhere(struct heap *heap, struct value cause, struct cell *near)
{
    struct cell *cell = heap_cell(heap, NULL, value_because(cause, NULL));
    cell->value.why = cause.why ? cell->value.why : why_outside;
    cell->astray = near ? near->astray : cause.lost;
    cell->value.lost = near || cause.lost;
    cell->alias = near && near->alias ? near->alias : near;
    while (cell->alias && cell->alias->index >= 0 && !cell->alias->parent->points)
        cell->alias = cell->alias->parent;
    return cell;
}

static bool is_byte(const struct type *type)
{
    return type_is(type, TYPE_INTEGER) && type->size == 1;
}

struct cell *heap_overlaid_member(struct heap *heap, struct cell *cell, const char *name)
{
    if (!cell->alias || cell->value.kind != VALUE_POINTER || !type_is(cell->type, TYPE_STRUCT))
        return NULL;
    struct value bytes = cell->value;
    const struct member *member = cell->type->members;
    for (; member && member->name != name && member->type && member->type->unit == 1 &&
           code_spend(heap->code, 1);
         member = member->next)
        bytes.number += cell->type->is_union ? 0 : member->type->size;
    const struct type *type = member && member->name == name ? member->type : NULL;
    if (type_is(type, TYPE_ARRAY) && is_byte(type->of))
        return heap_cell(heap, NULL, bytes);
    bool same = is_byte(type) && type->is_signed == bytes.cell->type->is_signed;
    return heap_target(heap, bytes, same ? value_number(0, NULL) : (struct value){0});
}

struct cell *heap_target(struct heap *heap, struct value pointer, struct value index)
{
    struct cell *cell = pointer.cell;
    const struct type *seen = pointer.type ? pointer.type->of : NULL;
    bool certain = index.kind == VALUE_NUMBER && !index.why;
    if (pointer.kind == VALUE_UNKNOWN && cell && !pointer.lost) {
        cell->points |= !cell->elements;
        if (certain)
            return heap_typed_element(heap, cell, index.number, seen);
        return somewhere(heap, pointer, cell->elements ? cell : NULL);
    }
    if (pointer.kind != VALUE_POINTER) {
        cell = somewhere(heap, pointer, NULL);
        cell->foreign = pointer.kind == VALUE_NUMBER;
        return cell;
    }
    if (!certain) {
        struct cell *any = somewhere(heap, index, cell);
        any->type = type_is(cell->type, TYPE_INTEGER) && !is_punned(pointer) ? cell->type : NULL;
        return any;
    }
    int64_t offset = pointer.number + CLAMP(index.number, INT32_MIN, INT32_MAX);
    if (type_is(seen, TYPE_STRUCT) && seen->body && is_byte(cell->type) && cell->index >= 0 &&
        !offset) {
        struct cell *overlay = heap_cell(heap, seen, value_pointer(cell, pointer.from));
        overlay->alias = cell->parent;
        return overlay;
    }
    if (is_punned(pointer) || (offset && cell->index < 0))
        return somewhere(heap, cell->alias && cell->value.why ? cell->value : (struct value){0},
                         cell);
    return offset ? heap_typed_element(heap, cell->parent, cell->index + offset, cell->type) : cell;
}

/* `type` is the cell's own, if it has one. */
static struct value byte_of(struct heap *heap, struct cell *cell, const struct type *type,
                            int64_t offset)
{
    if (cell->type && size_of(cell->type) != size_of(type))
        return value_unknown(NULL, why_outside);
    if (type_is(type, TYPE_ARRAY))
        return byte_of(heap, heap_element(heap, cell, offset / size_of(type->of)), type->of,
                       offset % size_of(type->of));
    const struct member *member = type && type->unit && !type->is_union ? type->members : NULL;
    for (; member && code_spend(heap->code, 1); member = member->next) {
        if (offset < member->type->size || member->type->size < 0)
            return byte_of(heap, heap_nth_member(heap, cell, member), member->type, offset);
        offset -= member->type->size;
    }
    struct value value = heap_load(heap, cell);
    if (value.kind == VALUE_NUMBER && size_of(type) > 1)
        value.number = offset < 8 ? (value.number >> (8 * offset)) & 0xFF : 0;
    else if (value.kind == VALUE_NUMBER && value.number < 0 && type && type->bits)
        value.number &= 0xFF;
    return value;
}

struct value heap_byte(struct heap *heap, struct value pointer, int64_t offset)
{
    const struct type *type = pointer.kind == VALUE_POINTER ? pointer.cell->type : NULL;
    offset = MIN(offset, INT32_MAX);
    if (type && is_punned(pointer)) {
        offset += pointer.number * MIN(size_of(pointer.type->of), INT32_MAX);
        pointer.number = 0;
    }
    if (offset < 0)
        return value_unknown(NULL, why_outside);
    const struct type *seen = pointer.type ? pointer.type->of : NULL;
    type = !type && type_is(seen, TYPE_INTEGER) ? seen : type;
    pointer.type = NULL;
    struct cell *cell = heap_target(heap, pointer, value_number(offset / size_of(type), NULL));
    return byte_of(heap, cell, type, offset % size_of(type));
}

static struct value convert_pointer(struct heap *heap, struct value value,
                                    const struct type *target)
{
    if (value.type && value.type->of == target)
        return value;
    if (value.number)
        value = value_pointer(heap_target(heap, value, value_number(0, NULL)), value.from);
    struct cell *cell = value.cell;
    struct cell *outer = cell;
    while (outer->type != target && outer->parent)
        outer = outer->parent;
    if (outer->type == target && type_is(target, TYPE_STRUCT))
        return value_pointer(outer, value.from);
    while (type_is(target, TYPE_INTEGER) && type_is(value.cell->type, TYPE_ARRAY))
        value.cell = heap_element(heap, value.cell, 0);
    /* Allocated memory takes the type that it is first used as. */
    if (!cell->type && !cell->members && cell->index >= 0 && cell->depth == 1)
        cell->type = target;
    return value;
}

struct value heap_convert(struct heap *heap, struct value value, const struct type *type)
{
    if (type && type->is_real)
        return value_unknown(value.from, "is used as a floating-point number");
    if (type_is(type, TYPE_OPEN))
        return value;
    if (value.kind == VALUE_POINTER && type->kind == TYPE_POINTER) {
        value = convert_pointer(heap, value, type->of);
    } else if (type->is_bool && value.kind != VALUE_UNKNOWN) {
        value = value_number(value.kind != VALUE_NUMBER || value.number, value.from);
    } else if (value.kind == VALUE_NUMBER && type->bits && type->bits < 64 && !value.as_written) {
        uint64_t high = (uint64_t)value.number << (64 - type->bits);
        int64_t cut = type->is_signed ? (int64_t)high >> (64 - type->bits)
                                      : (int64_t)(high >> (64 - type->bits));
        if (value.rough && cut != value.number)
            value = value_unknown(value.from, "has a size that is not known");
        value.number = cut;
    }
    value.type = type;
    return value;
}
