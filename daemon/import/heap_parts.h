/* What the heap's own files share. */
#pragma once

#include "import/heap.h"

struct heap {
    struct code *code;
    GPtrArray *blocks, *lists;
    GArray *changes;
    size_t taken;         /* bytes */
    unsigned epoch;       /* only a cell's first change since the last mark is logged */
    GPtrArray *forgotten; /* during heap_forget: the cells that it has reached */
};

/* Like heap_element, where the array's own type may not tell that of its elements. */
struct cell *heap_typed_element(struct heap *heap, struct cell *cell, int64_t index,
                                const struct type *type);
/* A member of a struct that a cast lays over an array of bytes; NULL if the cell is none. */
struct cell *heap_overlaid_member(struct heap *heap, struct cell *cell, const char *name);
