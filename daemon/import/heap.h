/*
 * The memory of the C evaluator: trees of cells, not bytes, since a file comes without the headers
 * that declare most of its types. A part of a cell is made when it is first used, so a struct that
 * is not declared has whatever members the file asks for. Cells live as long as the memory.
 */
#pragma once

#include "import/code.h"

/* Stands for a size that is not known. It cancels in a quotient, and is too long for a packet. */
enum { OPEN_SIZE = 4099 };
enum { HEAP_MAX_MIB = 256 };

/* A NULL type stands for void, and for that of a member of a struct which is not declared. */
struct type {
    enum { TYPE_OPEN, TYPE_INTEGER, TYPE_POINTER, TYPE_ARRAY, TYPE_STRUCT, TYPE_FUNCTION } kind;
    int64_t size;   /* -1 if unknown */
    int64_t length; /* of an array; -1 if its initializer tells, and -2 if unknown */
    int unit;       /* the size of each number in it. If they differ, 0, and `size` is rough */
    int bits;
    bool is_signed, is_bool, is_real, is_union;
    const struct type *of;
    struct member *members;
    const struct token *name; /* of one that is not declared; may be NULL */
    const struct token *body; /* NULL unless the members and their order are certain */
};

struct member {
    const char *name; /* NULL for an anonymous struct or union */
    const struct type *type;
    struct member *next;
};

struct value {
    enum {
        VALUE_NONE, /* in a cell: it is zero or unknown, as its parent is */
        VALUE_UNKNOWN,
        VALUE_NUMBER,
        VALUE_POINTER,
        VALUE_FUNCTION,
        VALUE_OBJECT,
    } kind;
    bool as_written;   /* it is not cut to fit a type */
    bool rough;        /* a size that is made with OPEN_SIZE */
    bool lost;         /* unknown, but it may point to a variable or a function that is known */
    bool sent;         /* a write gave this 0, and may as well have given its length */
    int64_t number;    /* for a pointer, how many elements past `cell` it points */
    struct cell *cell; /* for an unknown value, the one that it was first read from */
    const struct type *type;
    const struct token *from; /* where it was written, or what makes it unknown; may be NULL */
    const char *why;          /* the rest of a message that starts with `from`; 011 has one too */
};

struct cell {
    const struct type *type;
    struct value value;
    const char *name;
    int index; /* of an element; else -1 */
    struct cell *parent, *members, *next;
    GPtrArray *elements; /* NULL, or with NULL for each that is not made yet */
    const char *text;    /* the elements of a string */
    struct cell *alias;  /* it lies somewhere in that one, which a store here makes unknown */
    bool constant;
    bool foreign; /* the file does not declare it: it may be a register of the hardware */
    bool edited;  /* one of its parts was assigned to */
    bool points;  /* its elements are what the unknown pointer in it leads to */
    bool astray;  /* it is reached through a lost pointer, so it may be any other cell */
    uint8_t depth;
    unsigned born; /* above each mark that is older; 0 if it is there from the start */
    unsigned epoch;
};

/* Reasons that are told apart, by their address. */
extern const char why_unset[];
extern const char why_outside[];
extern const char why_undecided[]; /* `from` has the doubt */
extern const char why_endless[];
extern const char why_default[]; /* `number` is a likely value, which a host may take */

static inline struct value value_number(int64_t number, const struct token *from)
{
    return (struct value){VALUE_NUMBER, .number = number, .from = from};
}

static inline struct value value_unknown(const struct token *from, const char *why)
{
    return (struct value){VALUE_UNKNOWN, .from = from, .why = why};
}

/* An unknown value, for the same reason as this one. `place` is blamed if that blames nothing. */
static inline struct value value_because(struct value cause, const struct token *place)
{
    return value_unknown(cause.from ? cause.from : place,
                         cause.why && cause.why != why_default ? cause.why : why_unset);
}

static inline struct value value_pointer(struct cell *cell, const struct token *from)
{
    return (struct value){VALUE_POINTER, .cell = cell, .from = from};
}

/* The array that it points into; or NULL. */
static inline struct cell *value_array(struct value value)
{
    return value.kind == VALUE_POINTER && value.cell->index >= 0 ? value.cell->parent : NULL;
}

static inline bool type_is(const struct type *type, unsigned kind)
{
    return (type ? type->kind : TYPE_OPEN) == kind;
}

/* The string that it points to; or NULL. */
const char *value_text(struct value value);

/* It fails the code once it has taken HEAP_MAX_MIB. */
struct heap *heap_new(struct code *code);
void heap_free(struct heap *heap);
/* Zeroed, and freed with the memory. */
void *heap_take(struct heap *heap, size_t size);

struct type *heap_type(struct heap *heap, struct type type);
const struct type *heap_array(struct heap *heap, const struct type *of, int64_t length);
const struct type *heap_pointer(struct heap *heap, const struct type *to);

/* Its parts hold `value` too until they are set, if that is zero or unknown. */
struct cell *heap_cell(struct heap *heap, const struct type *type, struct value value);
/* The member of this name, or the anonymous one that holds it; or NULL. */
const struct member *heap_find_member(struct heap *heap, const struct type *type, const char *name);
/* These never fail: a part that cannot exist is a cell of its own, with an unknown value. */
struct cell *heap_member(struct heap *heap, struct cell *cell, const char *name);
struct cell *heap_nth_member(struct heap *heap, struct cell *cell, const struct member *nth);
struct cell *heap_element(struct heap *heap, struct cell *cell, int64_t index);
/* pointer[index]. An unknown pointer leads to the same unknown cells each time. */
struct cell *heap_target(struct heap *heap, struct value pointer, struct value index);

/* An array gives a pointer to its first element. */
struct value heap_load(struct heap *heap, struct cell *cell);
/* One of the bytes at a pointer, as a little-endian processor has them. */
struct value heap_byte(struct heap *heap, struct value pointer, int64_t offset);
/* A cast. A pointer to a member becomes one to the struct of that type around it. */
struct value heap_convert(struct heap *heap, struct value value, const struct type *type);

/* A first value, which no rollback takes away. */
void heap_set(struct heap *heap, struct cell *cell, struct value value);
void heap_store(struct heap *heap, struct cell *cell, struct value value);
/* All that a pointer leads to, with the rest of its array, becomes unknown unless constant. */
void heap_forget(struct heap *heap, struct value pointer, struct value cause);

size_t heap_mark(struct heap *heap);
/* What was changed since the mark becomes unknown. True if any of that was known at the mark. */
bool heap_doubt(struct heap *heap, size_t mark, struct value cause);
void heap_roll_back(struct heap *heap, size_t mark);
