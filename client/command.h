/* One invocation: its verb, its options, its daemon, and the exit status so far. */
#pragma once

#include "base/member.h"
#include "base/status.h"
#include "remote.h"
#include "table.h"

struct command {
    struct options options;
    const char *const *arguments; /* those after the verb; NULL-terminated */
    enum need need;
    bool json;
    struct remote *remote; /* NULL until it is needed */
    enum status status;
};

/* NULL if the option was not given. */
const char *command_option(const struct command *command, enum option option);

MUST_CHECK bool command_connect(struct command *command, struct err *err);
/* Connects if need be. `params` is only lent, and may be NULL. */
MUST_CHECK json_t *command_call(struct command *command, const char *method, json_t *params,
                                struct err *err);

/* Worst is bad input, then a failed panel, a bench error, and inconclusive. */
enum status status_worse(enum status a, enum status b);
enum status status_of_verdict(const char *verdict);
/* Keeps the worse one. */
void command_settle(struct command *command, enum status status);

/* With --json prints the JSON and gives true; otherwise the caller prints its text. */
bool command_print_json(const struct command *command, const json_t *json);
/* On one line of standard output. */
void print_json_line(const json_t *json);
void print_error(const struct err *err);
/* "FILE:LINE: cause", with the place in the severity's colour. */
void print_finding(FILE *stream, const char *severity, const char *text);
/* The `findings` of a result. */
void print_findings(FILE *stream, const json_t *result);
