/* Shared by the files of starter.h. */
#pragma once

#include "import/facts.h"
#include "import/starter.h"
#include "model/panel.h"

struct starter {
    const struct table *on, *off;
    struct facts facts;
    char *origin; /* the source file's name */
    json_t *files, *remaining;
};

/* Adds a line to what the user has left to do. */
void starter_remains(struct starter *s, const char *format, ...) G_GNUC_PRINTF(2, 3);
void starter_add_file(struct starter *s, const char *name, const char *text);

void starter_add_panel(struct starter *s, const char *name);
void starter_add_sequences(struct starter *s);
