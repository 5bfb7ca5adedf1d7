/* Text for people. Whatever is printed through here has lost its control characters. */
#pragma once

#include "base/err.h"

#include <stdio.h>

enum style { STYLE_PLAIN, STYLE_BOLD, STYLE_DIM, STYLE_GOOD, STYLE_BAD, STYLE_WARNING };

/* For a verdict, a finding's severity or a slot's state. */
enum style style_of(const char *word);

/* A terminal on which the cursor can be moved. */
bool terminal_is_live(FILE *stream);
/* INT_MAX where there is no edge. */
int terminal_columns(FILE *stream);
int terminal_rows(FILE *stream);
/* `fancy` in a UTF-8 locale, else `plain`. */
const char *terminal_glyph(const char *fancy, const char *plain);

/*
 * Valid UTF-8 with a barcode's separators by name, and '?' for each other control character but
 * those of `keep`. The caller frees it.
 */
char *text_clean(const char *text, const char *keep);
/* Likewise with none kept, and with "+/-" for "±" outside a UTF-8 locale. */
char *text_shown(const char *text);
/* In columns, of clean text. */
int text_width(const char *text);
/* Cuts clean text down to so many columns, ending it with "..." if it was longer. */
void text_fit(char *text, int columns);

void print(FILE *stream, enum style style, const char *format, ...) G_GNUC_PRINTF(3, 4);
void print_line(FILE *stream, enum style style, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* A label, and a paragraph that hangs from it, wrapped if the stream is a terminal. */
void print_labelled(FILE *stream, enum style style, const char *label, const char *text);

/* Shows a line on standard error, if that is a terminal, until the next thing is printed. */
void transient_show(const char *text);
void transient_clear(void);
/* Says whether the cursor's line, drawn by another, is such a line; and gives what held so far. */
bool transient_mark(bool shown);
