/* Aligned columns. One that is empty all the way down is left out. */
#pragma once

#include "base/owned.h"
#include "terminal.h"

struct table;

/* The headings, separated by '|'; one that starts with '>' is set flush right. */
struct table *table_new(const char *headings);
void table_free(struct table *table);
DEFINE_OWNED(table)

/* Cells fill the rows from left to right. */
void table_add(struct table *table, enum style style, const char *format, ...) G_GNUC_PRINTF(3, 4);
void table_add_text(struct table *table, const char *text);
/* In the colour of what it says. */
void table_add_word(struct table *table, const char *word);
/* Cut down to so many columns. */
void table_add_fitted(struct table *table, const char *text, int columns);
/* Leaves cells empty, until the next is in this column of the row, counted from 0. */
void table_skip_to(struct table *table, int column);
/* Leaves the rest of a row empty, if it is begun. */
void table_end_row(struct table *table);

void table_print(const struct table *table, FILE *stream);
/* With a blank line after it. Like table_print, it prints nothing of a table with no row. */
void table_print_spaced(const struct table *table, FILE *stream);
/* Cuts each line off at the terminal's edge, for a view that is drawn again and again. */
void table_print_clipped(const struct table *table, FILE *stream);
