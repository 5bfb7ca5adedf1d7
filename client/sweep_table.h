/* A sweep's readings, listed against its values. */
#pragma once

#include "result/curves.h"

#include <stdio.h>

/* A row for each point that was reached. Where the columns are many, they make several tables. */
void sweep_table_print(FILE *stream, const struct curves *curves, const struct sweep_record *sweep);
