/* The values of a Python or YAML file, each with its line, and how they get into a table. */
#pragma once

#include "import/table.h"

enum datum_kind {
    DATUM_UNKNOWN, /* the file does not decide it; `text` says what it depends on */
    DATUM_NONE,
    DATUM_NUMBER,
    DATUM_TEXT,
    DATUM_BYTES,
    DATUM_LIST,
    DATUM_DICT,
    DATUM_FUNCTION,
    DATUM_CLASS,
    DATUM_OBJECT,
};

struct datum {
    enum datum_kind kind;
    int line;
    bool changeable; /* a bytearray, a list or a dict, but not bytes or a tuple */
    bool definable;  /* unknown, and --define takes its `text` */
    double number;
    const char *text;
    const char *name; /* of the variable that got it last, or NULL */
    GPtrArray *items; /* NULL up to DATUM_TEXT; of a class or an object, its classes in order */
    GHashTable *members;
    struct datum *outer; /* the scope around a scope or a function; what a dict's other keys hold */
    struct datum *self;  /* what it is an attribute of */
    const struct token *definition, *end; /* of a function, from its name on */
    struct datum *owner;                  /* of a method: its class */
};

/* Owns data. Each counts against the import's limit on work, which so bounds their memory. */
struct datum_heap {
    struct import *import;
    GPtrArray *data;
    int line; /* that new data get */
};

struct datum_heap datum_heap_start(struct import *import);
void datum_heap_clear(struct datum_heap *heap);

struct datum *datum_new(struct datum_heap *heap, enum datum_kind kind);
/* Unknown if it is too large to be exact. */
struct datum *datum_number(struct datum_heap *heap, double number);
struct datum *datum_truth(struct datum_heap *heap, bool truth);
struct datum *datum_unknown(struct datum_heap *heap, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* A number such as 12, 0x0C, 0b1100 or 1.5; true, false and their like; or else text. */
struct datum *datum_of_word(struct datum_heap *heap, const char *word);
/* What --define gives the name; without that, unknown. */
struct datum *datum_of_define(struct datum_heap *heap, const char *name);
/* It shares the items and members themselves. */
struct datum *datum_copy(struct datum_heap *heap, const struct datum *datum);

/* NULL if there is none. `datum` may be NULL. */
struct datum *datum_member(const struct datum *datum, const char *key);
void datum_set(struct datum_heap *heap, struct datum *datum, const char *key, struct datum *value);
/* Each adds those of `more`. */
void datum_add_members(struct datum_heap *heap, struct datum *datum, const struct datum *more);
void datum_add_items(struct datum_heap *heap, struct datum *datum, const struct datum *more);

static inline bool datum_is(const struct datum *datum, enum datum_kind kind)
{
    return datum && datum->kind == kind;
}

static inline bool datum_is_sequence(const struct datum *datum)
{
    return datum_is(datum, DATUM_BYTES) || datum_is(datum, DATUM_LIST);
}

static inline bool datum_is_whole(const struct datum *datum)
{
    return datum_is(datum, DATUM_NUMBER) && datum->number == (double)(int64_t)datum->number;
}

/* NULL past the end. */
static inline struct datum *datum_item(const struct datum *datum, guint index)
{
    return index < datum->items->len ? datum->items->pdata[index] : NULL;
}

/* Fails the table, because the datum is unknown or else is not `wanted`, such as "a byte". */
void datum_refuse(struct table *table, const struct datum *datum, const char *wanted);
/* Its value, after the comments of its line. If it is no byte, 0, and the table fails. */
int datum_byte(struct table *table, const struct datum *datum);
/* Adds the comments of this line, unless they were the last to be added. */
void datum_comments(struct table *table, int line);
/*
 * Gives the table the figures that a dict has under CircuitPython's or ESPHome's keys. The size is
 * that of a `video` mode or of a frame memory; if `turned`, its width is the panel's height.
 */
void datum_give(struct table *table, const struct datum *dict, bool video, bool turned);
