/* A result's register replies, for people. */
#pragma once

#include "result/result.h"

#include <stdio.h>

/* A row for each distinct answer, and more for a long one. Those under a large map are counted. */
void replies_print(FILE *stream, const struct result *result);
