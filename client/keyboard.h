/*
 * Where the operator's lines come from: a terminal, or a script's pipe. A terminal can be taken
 * over, since its own line editing, like libedit's, acts on the separators in a barcode.
 */
#pragma once

#include "input.h"

#include <stdio.h>
#include <termios.h>

struct keyboard {
    int fd;       /* -1 if there is none */
    FILE *screen; /* for prompts and the echo */
    GString *line, *echoed;
    bool taken_over, after_return;
    struct termios before;
};

/* Standard input and standard error. */
void keyboard_init(struct keyboard *keyboard);
/* The terminal in whose foreground the program runs, whatever is redirected; or else none. */
void keyboard_use_terminal(struct keyboard *keyboard);
void keyboard_clear(struct keyboard *keyboard);

/*
 * From now on only Enter, Backspace, Tab, Ctrl-U, Ctrl-C, and Ctrl-D on an empty line are special.
 * It does nothing to a pipe.
 */
void keyboard_take_over(struct keyboard *keyboard);
void keyboard_give_back(struct keyboard *keyboard);

void keyboard_prompt(struct keyboard *keyboard, const char *label);
/*
 * Call it when there is something to read. With INPUT_LINE, `*line` is the caller's to free, and
 * has no blanks around it. Tab completes one of `words`, which may be NULL.
 */
enum input keyboard_read(struct keyboard *keyboard, char *const *words, char **line);
