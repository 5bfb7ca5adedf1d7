/* A line that the operator types during an inspection, as far as it can be read with no table. */
#pragma once

#define WORDS_CLEAN "yes y none done ok"
#define WORDS_FLAWED "no n"
#define WORD_UNDO "undo"
#define WORD_DISCARD "discard" /* the client's, for lines that were not entered */

enum entry_kind { ENTRY_DEFECT, ENTRY_UNDO, ENTRY_CLEAN, ENTRY_FLAWED };

/* In small letters, with single blanks, and with signs in ASCII. The caller frees it. */
char *entry_tidy(const char *line);
/* ENTRY_DEFECT for whatever is none of the others. */
enum entry_kind entry_kind_of(const char *line);
