/* JSON-RPC 2.0 messages, one a line: reading requests and writing replies. No I/O. */
#pragma once

#include "base/err.h"

#include <jansson.h>

enum {
    RPC_MAX_BYTES = 8 * 1024 * 1024, /* holds the largest source file in base64 */
    RPC_MAX_DEPTH = 32,
    RPC_MAX_VALUES = 50000, /* a parsed value takes some fifty times the room of its text */
    RPC_MAX_BATCH = 256,
};

/* The codes of the specification. Any other error has the command's exit status as its code. */
enum rpc_code {
    RPC_PARSE_ERROR = -32700,
    RPC_INVALID_REQUEST = -32600,
    RPC_METHOD_NOT_FOUND = -32601,
    RPC_INVALID_PARAMS = -32602,
    RPC_INTERNAL_ERROR = -32603,
};

/* Points into the message. */
struct rpc_request {
    json_t *id; /* NULL for a notification, which gets no reply */
    const char *method;
    json_t *params; /* NULL if there are none */
};

/* A request or a batch within the limits; or else NULL, and the line that says why in `refusal`. */
json_t *rpc_parse(const char *text, size_t size, GBytes **refusal);
/* On failure the id is one that an error can carry: the request's if it is valid, else null. */
MUST_CHECK bool rpc_read_request(json_t *json, struct rpc_request *request, struct err *err);

/* Each gives a line with its newline, and takes over `result` or `params`. */
GBytes *rpc_result(json_t *id, json_t *result);
GBytes *rpc_notification(const char *method, json_t *params);
/* A `code` of 0 stands for the exit status that goes with the error's kind. */
GBytes *rpc_error(json_t *id, int code, const struct err *err);
/* Likewise, with the members of `details` in its data. That may be NULL. */
GBytes *rpc_error_with(json_t *id, int code, const struct err *err, json_t *details);
/* The answer to a line of more than RPC_MAX_BYTES. */
GBytes *rpc_too_long(void);
