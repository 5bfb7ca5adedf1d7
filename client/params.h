/* Turns arguments and options into a call's params. Files are read here, and go as content. */
#pragma once

#include "command.h"

enum { REPORT_MAX_RUNS = 1000 };

/* With `slot`, `set`, `waive` and `keep_going` if those options were given. */
MUST_CHECK json_t *params_new(const struct command *command, struct err *err);
/* Likewise, and with the first argument as `panel`. */
MUST_CHECK json_t *params_with_panel(const struct command *command, struct err *err);

/* Each of these leaves the params alone if the text is NULL. */
MUST_CHECK bool params_add_text(json_t *params, const char *key, const char *text, struct err *err);
/* A folder if there is one, or else a name. */
MUST_CHECK bool params_add_panel(json_t *params, const char *text, struct err *err);
/* A file, if it ends in .seq or has a slash; or else a name. With its `images`. */
MUST_CHECK bool params_add_sequence(json_t *params, const char *text, struct err *err);
/* "-" is standard input. */
MUST_CHECK bool params_add_file(json_t *params, const char *key, const char *path, struct err *err);

/*
 * Makes `images` the pictures that the params' `set` and these steps name. Those of the steps lie
 * beside the file `beside`, or with NULL in the working folder.
 */
MUST_CHECK bool params_add_images(json_t *params, const char *steps, const char *beside,
                                  struct err *err);
/* `lot_size`, if that option was given. */
MUST_CHECK bool params_add_lot_size(json_t *params, const struct command *command, struct err *err);
/* `operator`, `note`, `lot` and `lot_size`, if those options were given. */
MUST_CHECK bool params_add_labels(json_t *params, const struct command *command, struct err *err);

/* Every value of the option; where `split`, a comma separates values too. */
MUST_CHECK bool params_add_list(json_t *params, const char *key, const GPtrArray *values,
                                bool split, struct err *err);
/* `runs`, from numbers, ranges such as 3-12, and `last`. */
MUST_CHECK bool params_add_runs(json_t *params, const char *const *arguments, struct err *err);
