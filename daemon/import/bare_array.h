/* The refusal of a file in which no reader finds a table. */
#pragma once

#include "import/code.h"

/* If the file has bytes that nothing explains, it names them and says what to add. */
void bare_array_refuse(struct code *code);
