/* compare: two runs side by side. */
#pragma once

#include "command.h"

bool verb_compare(struct command *command, struct err *err);
