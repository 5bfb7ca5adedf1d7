/* The value of a constant expression, for the readers that run no code. */
#pragma once

#include "import/machine.h"

struct constant {
    int64_t number;
    const struct token *unknown; /* the token that has no value; NULL if the value is known */
    const char *why;             /* the rest of a message that starts with that token */
    int64_t octal; /* `number` reads 012 as twelve, like a script; this reads it like C */
};

/* `place` is blamed where the value does not say what is wrong with it. */
struct constant constant_of(struct value value, const struct token *place);
struct constant constant_value(struct machine *m, struct span expression);
/* Like constant_value, but stops at the first token that cannot continue the expression. */
struct constant constant_prefix(struct machine *m, struct span text);
