/* A comparison of two runs, for people. */
#pragma once

#include "result/comparison.h"

#include <stdio.h>

/* The runs, their readings and their replies; with `only_differences`, not those that agree. */
void differences_print(FILE *stream, const struct comparison *comparison, bool only_differences);
