/* The command line. Options may stand anywhere; after `--`, everything is an argument. */
#pragma once

#include "base/err.h"

#include <stdint.h>

enum option {
    /* Every verb takes these. */
    OPTION_SOCKET,
    OPTION_HOST,
    OPTION_FIXTURE,
    OPTION_STATE_DIR,
    OPTION_VIRTUAL,
    OPTION_IO_LOG,
    OPTION_SEED,
    OPTION_FAULT,
    OPTION_WIRE_LOG,
    OPTION_REPLAY,
    OPTION_REAL_TIME,
    OPTION_JSON,
    OPTION_HELP,
    OPTION_VERSION,
    /* A verb takes these if it lists them. */
    OPTION_SERIAL,
    OPTION_SLOT,
    OPTION_SET,
    OPTION_WAIVE,
    OPTION_KEEP_GOING,
    OPTION_OPERATOR,
    OPTION_NOTE,
    OPTION_LOT,
    OPTION_LOT_SIZE,
    OPTION_LEVEL,
    OPTION_AQL_MAJOR,
    OPTION_AQL_MINOR,
    OPTION_PANEL,
    OPTION_DETACH,
    OPTION_QUIET,
    OPTION_VERBOSE,
    OPTION_EXIT_CODE,
    OPTION_EMPTY,
    OPTION_LAST,
    OPTION_FORMAT,
    OPTION_TO,
    OPTION_OUTPUT,
    OPTION_TABLE,
    OPTION_GENERIC_FROM,
    OPTION_DEFINE,
    OPTION_INTO,
    OPTION_COUNT,
    OPTION_FIRST_OF_A_VERB = OPTION_SERIAL,
};

struct option_info {
    const char *name;  /* with its dashes */
    const char *brief; /* likewise; may be NULL */
    const char *value; /* what it takes, or NULL if it is a flag */
    const char *help;
    bool repeats;
};

const struct option_info *option_info(enum option option);

/* The text is argv's. */
struct options {
    GPtrArray *words; /* the verb, then its arguments */
    GPtrArray *values[OPTION_COUNT];
};

/* Call options_clear after a failure too. */
MUST_CHECK bool options_parse(struct options *options, char **argv, struct err *err);
void options_clear(struct options *options);

/* NULL if the option was not given; a flag gives "". */
const char *option_text(const struct options *options, enum option option);
/* Leaves `number` alone if the option was not given. */
MUST_CHECK bool option_number(const struct options *options, enum option option, int64_t least,
                              int64_t most, int64_t *number, struct err *err);
