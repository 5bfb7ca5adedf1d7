/* The question of `ask defects`, for people. Each takes an `ask` or a slot, and accepts NULL. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

bool defects_are_asked(const json_t *ask);
/* How to look, what counts, what is entered so far, and how to enter more; or nothing. */
void defects_print_criteria(FILE *stream, const json_t *ask);
/* The daemon's reply to an entry. */
void defects_print_reply(FILE *stream, const json_t *reply);

/* The names of the kinds. Free them with g_strfreev. */
char **defects_kinds(const json_t *ask);
