/* The verb `sample`: how many panels of a lot to test. */
#pragma once

#include "command.h"

MUST_CHECK bool verb_sample(struct command *command, struct err *err);
