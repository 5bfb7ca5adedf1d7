/*
 * A user's PNG. It travels and is stored as one more file of the panel's folder, with its bytes in
 * base64 as its text; so the daemon never opens a path that a request names.
 */
#pragma once

#include "model/folder.h"
#include "model/panel.h"

enum { IMAGES_MAX_BYTES = 128 * 1024 * 1024 }; /* of all that one run decodes */

/* The name of the file that a step in the file `beside` means. The caller frees it. */
char *image_path(const char *beside, const char *written);

/*
 * The picture that a step in the file `beside` names; failing that, and with NULL for `beside`, the
 * one of that very name. It must be as large as the panel, which keeps it for as long as it lives.
 * Its values are the file's, with no colour management, and what is transparent is black.
 */
MUST_CHECK const struct image *image_find(const struct panel *panel, const struct folder *folder,
                                          const char *beside, const char *written, struct err *err);
