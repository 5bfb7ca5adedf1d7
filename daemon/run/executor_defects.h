/* `ask defects`: the operator tells what is wrong with a picture, and the bench classes it. */
#pragma once

#include "run/executor.h"

/* For `found`, see executor_action. */
MUST_CHECK bool executor_ask_defects(struct executor *executor, const struct step *step,
                                     enum verdict *found, struct err *err);
