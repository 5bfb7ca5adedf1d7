/* A patch, as mailing lists and makers send them. */
#pragma once

#include "import/code.h"

/*
 * The source that the code's patch adds, on the lines where the patch has it; NULL if it is no
 * patch. A file that the patch both adds and includes goes into `headers` instead, as a source.
 */
char *patch_added_text(struct code *code, GPtrArray *headers);
