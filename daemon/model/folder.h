/* The files that describe a panel: panel.json, its sequences and pictures, and those of common/. */
#pragma once

#include "base/source.h"
#include "base/suggest.h"

struct folder {
    GPtrArray *own;    /* of struct source, named by paths that end in the file's name */
    GPtrArray *common; /* likewise */
};

void folder_clear(struct folder *folder);
void folder_copy(const struct folder *folder, struct folder *copy);
/* NAME.seq, the panel's own before the common one; or NULL. */
const struct source *folder_sequence(const struct folder *folder, const char *name);
/* The sequence that was probably meant. */
struct suggestion folder_suggest(const struct folder *folder, const char *name);
/* panel.json, or NULL. */
const struct source *folder_panel(const struct folder *folder);
/* Whether a file of this name is a picture; see model/image.h. */
bool is_image_name(const char *name);
/* The picture of that very name, or NULL. */
const struct source *folder_image(const struct folder *folder, const char *name);
/* "qualify" for "x/qualify.seq", or NULL if it is no sequence. The caller frees it. */
char *sequence_name(const struct source *source);
