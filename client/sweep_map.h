/* Where a sweep passed and where it failed, with a character for each point. */
#pragma once

#include "result/sweeps.h"

#include <stdio.h>

/* One row for a lone sweep, a grid for two, and with more a grid for each of the outer values. */
void sweep_map_print(FILE *stream, const struct sweep_record *sweep);
