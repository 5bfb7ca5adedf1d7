/* One word in letters that can be read from across a room. */
#pragma once

#include <stdio.h>

/* In its colour, and as large as there is room for. The font has the letters of a batch's words. */
void banner_print(FILE *stream, const char *word);
