/* Asks for a named lot's verdict, and prints it. */
#pragma once

#include "command.h"

/* `lot_size`, `level`, `aql_major` and `aql_minor`, if those options were given. */
MUST_CHECK bool lot_add_plan(json_t *params, const struct command *command, struct err *err);
/* Those, and `lot` and `panel`: the params of the method `lot`. */
MUST_CHECK json_t *lot_params(const struct command *command, struct err *err);

/* The verdict with its caveats, on two lines. */
void lot_print_verdict(FILE *stream, const json_t *verdict);
/* Ahead of that, the panels that matter, the plan and the notes. */
void lot_print(FILE *stream, const json_t *verdict);
