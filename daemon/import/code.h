/*
 * A source file after the preprocessor.
 *
 * An #if that depends on a name which the file does not define is a "doubt". All its branches are
 * kept, and their tokens are marked with it. So the user is asked only about the #ifs that touch
 * the chosen table.
 */
#pragma once

#include "base/source.h"
#include "import/token.h"

enum {
    CODE_MAX_TOKENS = 2000000,
    CODE_MAX_NESTING = 64, /* of brackets, of #ifs, of macros and of structs */
    CODE_MAX_NAME = 1000,
    CODE_MAX_DOUBTS = 50000,
    CODE_MAX_EXPANSION = 2000000, /* tokens that macros produce */
    CODE_MAX_WORK = 32000000,     /* a unit is about one token read, or CODE_BYTES_PER_WORK taken */
    CODE_BYTES_PER_WORK = 8,
};

/* A call of such a name stands where the tokens lack a part of the source. */
#define GAP_PATCH "lines_that_the_patch_leaves_out"
#define GAP_INCLUDE "lines_of_a_missing_include"
#define GAP_BRANCH "lines_of_another_branch" /* it has the doubt of that #if */

struct doubt {
    const char *name; /* that the file does not define */
    int line;
};

struct code {
    const struct source *source;
    GStringChunk *texts;
    GArray *tokens;        /* the platforms' and the file's, with a TOKEN_END around each */
    struct span platforms; /* these have the line 0 */
    struct span all;       /* the file's */
    GPtrArray *lists;      /* other lists of tokens, which values may point into */
    GArray *comments;      /* tokens too, in the order of their lines */
    GArray *doubts;        /* a token's `doubt` is an index into these */
    GArray *assumed;       /* doubts taken as undefined, because the user defined other names */
    size_t work;           /* so far, against CODE_MAX_WORK */
    int line;              /* that was run last, and is blamed if a limit is passed; or 0 */
    struct err fault;      /* the first; it ends the whole import */
};

/* It has no tokens until the preprocessor has run. The source must outlive it. */
struct code *code_new(const struct source *source);
void code_free(struct code *code);
DEFINE_OWNED(code)

/* `line` is 0 for a fault of the whole file. */
void code_fail(struct code *code, int line, const char *format, ...) G_GNUC_PRINTF(3, 4);

static inline bool code_failed(const struct code *code)
{
    return code->fault.kind != ERR_NONE;
}

/* Why a table with this name in it is refused; NULL if the name is no gap. */
const char *code_gap(const char *name);

/* The pointer that tokens with this text have. */
const char *code_word(struct code *code, const char *text);
/* Pairs the brackets. One may stay unpaired, since makers' notes hold stray round ones. */
void code_pair_brackets(struct code *code, struct span text);

/* Counts work against the limit. False once the code has failed, for whatever reason. */
bool code_spend(struct code *code, size_t work);
