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

/* Reasons that a host tells apart, by their address. */
extern const char why_undecided[]; /* `from` has the doubt */
extern const char why_endless[];
extern const char why_default[]; /* `number` is a likely value, which a host may take */

struct operand {
    struct value value;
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

/* What the file or a platform defines. Of several with one name, the nearest above the use holds.
 */
struct symbol {
    enum { SYMBOL_FREE, SYMBOL_VARIABLE, SYMBOL_FUNCTION, SYMBOL_TYPE } kind;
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
    guint locals;                   /* where its own begin */
    uint16_t doubt;                 /* the undecided #if that counts as holding here */
    struct value condition;         /* what the code at hand depends on */
    struct value guard;             /* what a caller may have returned by */
    struct trial left[COURSE_HALT]; /* each way out that may have been taken */
    bool unrun;                     /* inside sizeof or typeof */
    const struct token *broken;     /* the first fault of syntax in this expression */
};

struct local {
    const char *name;
    struct cell *cell;
};

struct machine {
    struct code *code;
    struct heap *heap;
    struct host *host; /* without one, every call gives an unknown value */
    GHashTable *symbols, *tags, *statics;
    GHashTable *assigned;   /* the names that some statement assigns to */
    GPtrArray *definitions; /* the file's own symbols, in its order */
    GArray *locals;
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
/* Never NULL. A name that ends like one of a platform's that starts with ANY_ stands for that. */
struct symbol *machine_symbol(struct machine *m, const char *name, const struct token *use);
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
/* The opening brace of a function's body, given its name; NULL if this is no definition. */
const struct token *machine_body(const struct token *name);

/* The rest is for the machine's own files. */

enum truth { TRUTH_NO, TRUTH_YES, TRUTH_UNKNOWN };
enum scope { SCOPE_FILE, SCOPE_SCRIPT, SCOPE_BLOCK };

/* Counts work and depth. If it is true, `m->depth--` must follow. */
bool machine_enter(struct machine *m, const struct token *token, size_t work);
/* The first token that hangs on an undecided #if; or NULL. */
const struct token *machine_undecided(const struct machine *m, struct span text);
struct trial machine_begin_trial(struct machine *m, struct value cause);
void machine_end_trial(struct machine *m, struct trial trial);
struct symbol *machine_define(struct machine *m, struct symbol symbol);
struct cell *machine_local(struct machine *m, const char *name);
const struct type *machine_integer(int bytes, bool is_signed);

/* Like machine_evaluate, but it leaves a fault of syntax in the frame. */
struct value machine_expression(struct machine *m, struct span expression);
enum truth machine_truth(struct value value);
struct value machine_literal(const struct token *token);
/* Takes the strings at the front of `rest`, and gives their array. */
struct cell *machine_string(struct machine *m, struct span *rest);
/* `sign` is the operator's text. */
struct value machine_calculate(struct machine *m, const struct token *sign, struct value a,
                               struct value b);
/* 0 if it is no binary operator, or one that may skip its right side. */
int machine_precedence(const struct token *token);

bool machine_names_type(struct machine *m, const struct token *token);
/* The name of the function that this statement defines; or NULL. */
const struct token *machine_defined(struct span statement);
bool machine_declares(struct machine *m, const struct token *first);
/* Reads a type, and the name that it may declare, off the front of `rest`. */
const struct type *machine_type(struct machine *m, struct span *rest, const struct token **name);
void machine_declare(struct machine *m, struct span statement, enum scope scope);
/* A new cell with this initializer, which may be empty. `*made` is set before that is read. */
void machine_initialize(struct machine *m, struct cell **made, const struct symbol *symbol);
const struct token *machine_statement_end(struct machine *m, struct span rest);
