/* What the machine's own files share. */
#pragma once

#include "import/machine.h"

enum truth { TRUTH_NO, TRUTH_YES, TRUTH_UNKNOWN };
enum scope { SCOPE_FILE, SCOPE_SCRIPT, SCOPE_BLOCK };

/* The body of a class, or of one of its methods outside it. */
struct class_part {
    const char *name, *base;
    struct span text;
};

static inline bool token_is_among(const struct token *token, const char *const *words)
{
    while (*words && !token_is(token, *words))
        words++;
    return *words != NULL;
}

#define IS(token, ...) token_is_among(token, (const char *const[]){__VA_ARGS__, NULL})
/* An operator that stands in no text. Values may point to it. */
#define SIGN(text)                                                                                 \
    ({                                                                                             \
        static const struct token made = {text, .kind = TOKEN_MARK};                               \
        &made;                                                                                     \
    })

/* Takes this token off the front of `rest`, if it stands there. */
static inline bool take(struct span *rest, const char *text)
{
    bool found = !span_is_empty(*rest) && token_is(rest->from, text);
    rest->from += found;
    return found;
}

/* "if (", "for (", "while (" or "switch (...) {". */
static inline bool is_head(const struct token *t)
{
    return token_opens(t + 1, '(') &&
           (IS(t, "if", "for", "while") ||
            (token_is(t, "switch") && token_opens(token_skip(t + 1), '{')));
}

static inline bool is_call(const struct token *t)
{
    return t->kind == TOKEN_NAME && token_opens(t + 1, '(') && !IS(t, "return", "sizeof", "typeof");
}

static inline struct operand plain(struct value value)
{
    return (struct operand){value, .name = value.from};
}

/* Counts work. False once the machine has halted. */
bool machine_spend(struct machine *m, const struct token *token, size_t work);
/* Counts depth too. If it is true, `m->depth--` must follow. */
bool machine_enter(struct machine *m, const struct token *token, size_t work);
/* Inside a function, it is a local. */
void machine_define(struct machine *m, struct symbol symbol);
/* NULL if there is none. It is valid until the next local is defined. */
struct symbol *machine_local_symbol(struct machine *m, const char *name, bool tag);
/* The local of this name, or else what machine_symbol gives. */
struct symbol *machine_find(struct machine *m, const struct token *name);
/* Corrects the file's `nearest` by the class of the use. NULL if "Base::name" is not the file's. */
struct symbol *machine_in_class(struct machine *m, struct symbol *nearest, const struct token *use);
/* Of the functions with this one's name and class, the one for so many arguments. */
struct value machine_overload(struct machine *m, struct value function, int count);

struct trial machine_begin_trial(struct machine *m, struct value cause);
/* Gives the way by which the code left, which is not taken but noted. */
enum course machine_end_trial(struct machine *m, struct trial trial);
/* Notes that this way out may have been taken since the trial's mark, and goes on. */
void machine_may_leave(struct machine *m, enum course course, struct trial trial);
/* For an `if` whose test is unknown: what it gives if no call fails, where that can be told. */
enum truth machine_presume(struct value value, struct span test, struct span yes, struct span no);

const struct token *machine_statement_end(struct machine *m, struct span rest);
/* The name of the function that this statement defines; or NULL. */
const struct token *machine_defined(struct span statement);
bool machine_declares(struct machine *m, const struct token *first);
void machine_declare(struct machine *m, struct span statement, enum scope scope);
/* Makes the symbol's cell, with nothing in it yet. `lasts`: it is global or static. */
struct cell *machine_make(struct machine *m, const struct symbol *symbol, bool lasts);
void machine_initialize(struct machine *m, struct cell *cell, struct span initializer);

struct specifiers {
    const struct type *type;
    bool is_typedef, is_static, external, constant;
};

/* Each reads off the front of `rest`. `*name` is set if one is declared. */
struct specifiers machine_specifiers(struct machine *m, struct span *rest);
const struct type *machine_declarator(struct machine *m, struct span *rest, const struct type *base,
                                      const struct token **name);
/* Both of them, where the name is not wanted. */
const struct type *machine_type(struct machine *m, struct span text);

/* These leave a fault of syntax in the frame. */
struct operand machine_whole(struct machine *m, struct span text);
struct value machine_expression(struct machine *m, struct span text);
struct operand machine_unary(struct machine *m, struct span *rest);
/* Notes a fault of syntax at the front of `rest`, and takes all of it. */
struct operand machine_broken(struct machine *m, struct span *rest, const char *why);
/* Like machine_evaluate, for its type alone: nothing is called or stored. */
struct operand machine_unrun(struct machine *m, struct span text);
struct value machine_fetch(struct machine *m, struct operand operand);
struct operand machine_store(struct machine *m, struct operand to, struct value value);

const struct type *machine_integer(int bytes, bool is_signed);
/* The type that C works out a sum of the two in; NULL if it is not known. */
const struct type *machine_common_type(const struct type *a, const struct type *b);
enum truth machine_truth(struct value value);
struct value machine_literal(const struct token *token);
/* Takes the strings at the front of `rest`, and gives their array. */
struct cell *machine_string(struct machine *m, struct span *rest);
struct value machine_calculate(struct machine *m, const struct token *sign, struct value a,
                               struct value b);
