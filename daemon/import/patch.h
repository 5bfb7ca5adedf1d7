/* A patch, as mailing lists and makers send them. */
#pragma once

/*
 * The source that the patch adds, on the lines where the patch has it; or NULL if the text is no
 * patch. Where a hunk leaves lines of its file out, a call stands that refuses a table.
 */
char *patch_added_text(const char *text);
