/* A line of panels: one run for each serial on standard input (docs/batch.md). */
#pragma once

#include "command.h"

bool verb_batch(struct command *command, struct err *err);
