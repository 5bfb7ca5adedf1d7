/*
 * Follows a Python file over constant data, and lists the calls that lead out of it.
 *
 * What the file does not decide is an unknown datum. Code under an unknown condition, or in a loop
 * of unknown length, is followed once and "in doubt": all that it assigns or changes becomes
 * unknown. No exception is thought to occur.
 */
#pragma once

#include "import/datum.h"

/* Stands in for the modules that a family's files import. */
struct library {
    const char *modules; /* the last words of their names */
    const char *text;    /* their functions, classes and constants, in Python */
    const char *readers; /* calls that do not change the lists which they are given */
};

/* A call of something that neither the file nor the library defines. */
struct python_call {
    const char *name;
    int line;
    struct datum *receiver;  /* what stands before the dot, or NULL */
    struct datum *arguments; /* as they were then: items by position, members by keyword */
    struct datum *doubt;     /* the unknown that decides whether it happens, or NULL */
    struct datum *result;
};

struct python {
    struct datum_heap heap;
    const struct library *library;
    GArray *tokens, *library_tokens;
    int depth;

    /* Of the last run. */
    struct datum *builtins, *globals;
    GArray *calls;
    int raise_line; /* of the first `raise` that is certain, or 0 */
};

/* True if a line of the file matches the regular expression, and none looks like C. */
bool matches_unless_c(const struct import *import, const char *pattern);

/* Takes the import's file for Python. Its faults, now and in a run, go to the import's code. */
struct python *python_new(struct import *import, const struct library *library);
void python_free(struct python *python);
DEFINE_OWNED(python)

/*
 * Frees the last run's data and follows the file from its start. Then calls `entry`, a function or
 * a class, and `method` of what that gives; either may be NULL. Their arguments come from --define,
 * or else are their defaults. Gives what `entry` gave, or without one the globals.
 */
struct datum *python_run(struct python *python, const char *entry, const char *method);
