/* CircuitPython's display drivers, and programs that set a display up themselves. */
#pragma once

#include "import/table.h"

/* Names the family and submits the tables, if the file is one. It needs no preprocessor. */
void read_circuitpython(struct import *import);
