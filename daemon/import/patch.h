/* A patch, as mailing lists and makers send them. */
#pragma once

/* A call of this name stands where a hunk leaves lines of its file out. */
#define PATCH_GAP "lines_that_the_patch_leaves_out"
#define PATCH_REFUSAL "the patch shows only a part of this table; import the patched file"

/* The source that the patch adds, on the lines where the patch has it; NULL if it is no patch. */
char *patch_added_text(const char *text);
