/* #define and its expansion. */
#pragma once

#include "import/machine.h"

struct macro {
    const struct token *body;
    int length;
    int parameter_count; /* -1 without brackets */
    bool variadic;
    bool undefined; /* known not to be defined */
    bool fixed;     /* given with --define; the file cannot change it */
    bool kept;      /* not expanded, because the readers know it by its name */
    uint16_t doubt;
    const struct macro *rival; /* a longer definition in another branch of that #if; or NULL */
};

/* Tokens on their way through expansion. */
struct stream {
    GArray *pending; /* the next one last */
    /* Gives a token once none is pending; NULL if the stream ends there. */
    struct token (*refill)(void *reader);
    /* Whether the reader is inside the branch that a doubt stands for; may be NULL. */
    bool (*within)(void *reader, uint16_t doubt);
    void *reader;
};

/* The machine works out their values. */
struct macros *macros_new(struct machine *machine);
void macros_free(struct macros *macros);
DEFINE_OWNED(macros)

/* From the tokens that follow #define. NULL if they define nothing, or a name of --define. */
struct macro *macros_define(struct macros *macros, struct span line, uint16_t doubt);
struct macro *macros_find(const struct macros *macros, const char *name);
/* Each name, in no order. The caller frees the list alone. */
GList *macros_names(const struct macros *macros);

/* The stream's next token that is no macro. TOKEN_END at its end, or after a fault. */
struct token macros_next(struct macros *macros, struct stream *stream);
/* All of `text` expanded; the code keeps it. `stream` gives only `within` and its reader. */
struct span macros_expand(struct macros *macros, struct span text, struct stream stream);
/* The value of a macro without parameters, kept or not; false if it has no certain one. */
bool macros_value(struct macros *macros, const char *name, int64_t *number);
