/*
 * Evaluates C, and a little C++, straight from its tokens. It knows nothing of panels: every call
 * goes to a host, which may run the callee with machine_run.
 *
 * A value that the file does not decide is unknown, and carries its cause. Code under an unknown
 * condition, or an undecided #if, is run "on trial": the host sees the condition, and whatever the
 * code assigns is unknown afterwards. Only a way out that reports an error is taken as not used.
 */
#pragma once

#include "import/heap.h"

enum { MACHINE_MAX_NESTING = 1000 }; /* of statements, operators and calls together */

struct operand {
    struct value value; /* until a place is loaded, only the type that a pointer sees it as */
    struct cell *place; /* NULL if it is no lvalue */
    const struct token *name;
    struct span text;
};

struct call {
    const char *callee;    /* a function's name, or else that of the member which is called */
    struct value function; /* its `from` is the name in the definition, if there is one */
    struct span text;
    const struct operand *arguments;
    int count;
};

struct host {
    struct value (*call)(struct host *host, const struct call *call);
    /* Takes a statement that is not C, and gives the token after it; or NULL. */
    const struct token *(*line)(struct host *host, struct span rest);
    /* Text that is not run. `reason` follows "left out, as", and is NULL for a definition. */
    void (*stray)(struct host *host, struct span text, const char *reason);
    /* May give a better value for a name whose own is unknown. */
    struct value (*guess)(struct host *host, const struct token *name, struct value value);
};

/* What a name stands for. Of several at the top of a file, the nearest above the use holds. */
struct symbol {
    enum { SYMBOL_FREE, SYMBOL_VARIABLE, SYMBOL_FUNCTION, SYMBOL_TYPE, SYMBOL_TAG } kind;
    const struct token *name;
    const struct type *type;
    struct span initializer;
    bool constant, external;
    struct cell *cell; /* made when it is first used */
    struct symbol *earlier;
};

enum course { COURSE_ON, COURSE_BREAK, COURSE_CONTINUE, COURSE_GOTO, COURSE_RETURN, COURSE_HALT };

struct trial {
    struct value cause; /* VALUE_NONE while there is no trial */
    size_t mark;
};

struct frame {
    const struct token *function;   /* NULL in a script */
    guint locals, jumps;            /* where its own begin */
    uint16_t doubt;                 /* the undecided #if that counts as holding here */
    struct value condition;         /* what the code at hand depends on */
    struct value guard;             /* what a caller may have returned by */
    struct trial left[COURSE_HALT]; /* each way out that may have been taken */
    int loops;                      /* and switches, around the code at hand */
    bool unrun;                     /* inside sizeof or typeof */
    const struct token *broken;     /* the first fault of syntax in this expression */
};

struct machine {
    struct code *code;
    struct heap *heap;
    struct host *host; /* without one, only the platforms' functions are run */
    GHashTable *symbols, *tags, *statics;
    GHashTable *assigned;   /* the names that some statement assigns to */
    GPtrArray *definitions; /* the file's own symbols, in its order */
    GArray *classes;
    GArray *locals;    /* symbols */
    GPtrArray *jumps;  /* the labels of each goto that may have been taken */
    struct token rest; /* the name of a function's arguments from "..." on */
    struct frame frame;
    enum course course;
    struct value result; /* of the last statement; after a goto, `from` is the label */
    struct value fault;  /* what halted it */
    int depth;
    size_t work_limit;     /* it halts when the code's work passes this */
    size_t foreign_stores; /* so far */
};

struct machine *machine_new(struct code *code);
void machine_free(struct machine *m);
DEFINE_OWNED(machine)

/* Notes what stands outside the functions. Nothing is run. */
void machine_declare_all(struct machine *m, struct span text);
/*
 * Never NULL. `name` is a token's text, or from code_word. One that ends like a platform's name
 * that starts with ANY_ stands for that.
 */
struct symbol *machine_symbol(struct machine *m, const char *name, const struct token *use);
/* The local variable of this name; or NULL. */
struct cell *machine_local(struct machine *m, const char *name);
/* The function, or the variable with its first value. */
struct operand machine_operand(struct machine *m, struct symbol *symbol);

/* Parameters without an argument are unknown. The result is VALUE_NONE if it returns nothing. */
struct value machine_run(struct machine *m, struct value function, const struct operand *arguments,
                         int count);
void machine_block(struct machine *m, struct span statements);
/* Its `value` is loaded. A fault of syntax gives an unknown value that says so. */
struct operand machine_evaluate(struct machine *m, struct span expression);
/* Stops at the first token that cannot continue a sum or a comparison. */
struct value machine_prefix(struct machine *m, struct span text);

/* What the code at hand depends on; or VALUE_NONE. */
struct value machine_condition(const struct machine *m);
/* The same for a plain early return, which is seldom taken. */
struct value machine_guard(const struct machine *m);
void machine_halt(struct machine *m, const struct token *token, const char *why);
/* The first token that hangs on an undecided #if; or NULL. */
const struct token *machine_undecided(const struct machine *m, struct span text);

/* The opening brace of a function's body, given its name; NULL if this is no definition. */
const struct token *machine_body(const struct token *name);
bool machine_names_type(struct machine *m, const struct token *token);
/* 0 if it is no binary operator, or one that may skip its right side. */
int machine_precedence(const struct token *token);

/* Comes before machine_declare_all. */
void machine_find_classes(struct machine *m);
/* The class that stands before the token's "::", or else the one that it stands in; or NULL. */
const char *machine_class(struct machine *m, const struct token *token);
/* What the class or its nearest base has by this name, or with NULL as a constructor; or NULL. */
struct symbol *machine_member(struct machine *m, const char *class, const char *name);
