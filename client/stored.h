/* Fetches reports of stored runs. */
#pragma once

#include "command.h"

/* Calls `report`, and hands each notification to the listener meanwhile. */
MUST_CHECK bool stored_report(struct command *command, json_t *params, remote_listener *listener,
                              void *context, struct err *err);
/* The result of the one run in the params' `runs`, or the list of several. */
MUST_CHECK json_t *stored_results(struct command *command, json_t *params, struct err *err);
