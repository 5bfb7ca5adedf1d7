/* What the files of the Python evaluator share. No function here gives NULL unless it says so. */
#pragma once

#include "import/python.h"

enum { PYTHON_MAX_DEPTH = 256 };

enum leaving { LEAVE_NOTHING, LEAVE_PASS, LEAVE_LOOP, LEAVE_FUNCTION };

/* A module, a class body or a call, while it is followed. */
struct python_frame {
    struct python *python;
    struct datum_heap *heap;
    struct datum *scope;
    struct datum *doubt;    /* the unknown that decides whether this code runs, or NULL */
    struct datum *function; /* NULL outside one */
    struct python_frame *caller;
    struct datum *shared;    /* the names declared global or nonlocal, or NULL */
    enum leaving leaving;    /* for certain */
    enum leaving maybe_left; /* in doubt, which so lasts to the end of that loop or function */
    struct datum *result;
};

/*
 * python_token.c. A string's text is as written, and `starts_line` marks logical lines. A library's
 * tokens have line 0. The file's comments go to the code, each with the line that it is about.
 */
GArray *python_tokens(struct code *code, const char *text, bool library);
/* Among blank-separated words, exactly. */
bool python_among(const char *text, const char *words);
/* The first of these words outside brackets, or the span's end. */
const struct token *python_find(struct span span, const char *words);
/* The last token outside brackets; of a pair of brackets, the opening one. */
const struct token *python_last(struct span span);
/* Joins string literals. */
struct datum *python_string(struct datum_heap *heap, struct span literals);

/* python_operator.c */
struct datum *python_operate(struct datum_heap *heap, const char *sign, struct datum *a,
                             struct datum *b);
/* Like it, but changes `a` itself if Python does. */
struct datum *python_update(struct python_frame *frame, const char *sign, struct datum *a,
                            struct datum *b);
/* Makes a changeable datum unknown, under all its names. */
void python_spoil(struct datum *datum, const struct datum *cause);
struct datum *python_item(struct datum_heap *heap, struct datum *holder, struct datum *index);
/* A NULL value deletes the item. */
void python_set_item(struct python_frame *frame, struct datum *holder, struct datum *index,
                     struct datum *value);
struct datum *python_slice(struct datum_heap *heap, struct datum *holder, struct datum *from,
                           struct datum *to);

/* python_expression.c */
struct datum *python_evaluate(struct python_frame *frame, struct span span);
/* 1 or 0; or -1, and then the frame is in doubt. */
int python_decide(struct python_frame *frame, struct datum *condition);
/* Enters a level of nesting, which the caller leaves with `depth--`. False past any limit. */
bool python_enter(struct python *python, struct span span);

/* python_call.c */
struct datum *python_attribute(struct python_frame *frame, struct datum *holder, const char *name);
void python_set_attribute(struct python_frame *frame, struct datum *holder, const char *name,
                          struct datum *value);
struct datum *python_call(struct python_frame *frame, struct datum *callee,
                          struct datum *arguments);
/* `definition` starts with the name. `decorator` is the last word of the line above, or "". */
struct datum *python_function(struct python_frame *frame, struct span definition,
                              const char *decorator);

/* python_statement.c */
void python_block(struct python_frame *frame, struct span block);
