#include "api/rpc.h"

#include "base/status.h"

#include <string.h>

static int append(const char *text, size_t size, void *line)
{
    g_string_append_len(line, text, (gssize)size);
    return 0;
}

static GBytes *to_line(json_t *message)
{
    GString *line = g_string_new(NULL);
    json_dump_callback(message, append, line, JSON_COMPACT | JSON_REAL_PRECISION(15));
    json_decref(message);
    return g_string_free_to_bytes(g_string_append_c(line, '\n'));
}

GBytes *rpc_result(json_t *id, json_t *result)
{
    return to_line(json_pack("{s:s, s:O, s:o}", "jsonrpc", "2.0", "id", id, "result", result));
}

GBytes *rpc_notification(const char *method, json_t *params)
{
    return to_line(
        json_pack("{s:s, s:s, s:o*}", "jsonrpc", "2.0", "method", method, "params", params));
}

GBytes *rpc_error_with(json_t *id, int code, const struct err *err, json_t *details)
{
    int status = status_of_error(err);
    json_t *data = json_pack("{s:i}", "status", status);
    if (details)
        json_object_update(data, details);
    return to_line(json_pack("{s:s, s:O?, s:{s:i, s:s, s:o}}", "jsonrpc", "2.0", "id", id, "error",
                             "code", code ? code : status, "message", err->text, "data", data));
}

GBytes *rpc_error(json_t *id, int code, const struct err *err)
{
    return rpc_error_with(id, code, err, NULL);
}

GBytes *rpc_too_long(void)
{
    struct err err;
    err_set(&err, ERR_INPUT, "the message is longer than the limit of %d MiB", RPC_MAX_BYTES >> 20);
    return rpc_error(NULL, RPC_INVALID_REQUEST, &err);
}

/* Looks at the text alone, so that a refusal costs no memory. */
static bool within_limits(const char *text, size_t size, struct err *err)
{
    int depth = 0;
    int values = 1;
    bool quoted = false;
    for (size_t i = 0; i < size; i++) {
        char c = text[i];
        quoted ^= c == '"';
        if (quoted) {
            i += c == '\\';
            continue;
        }
        bool opens = c == '[' || c == '{';
        depth += opens - (c == ']' || c == '}');
        values += opens || c == ',';
        if (depth > RPC_MAX_DEPTH)
            return fail(err, ERR_INPUT, "the message nests deeper than the limit of %d",
                        RPC_MAX_DEPTH);
        if (values > RPC_MAX_VALUES)
            return fail(err, ERR_INPUT, "the message has more than the limit of %d values",
                        RPC_MAX_VALUES);
    }
    return true;
}

static bool fits_a_batch(const json_t *message, struct err *err)
{
    size_t count = json_is_array(message) ? json_array_size(message) : 1;
    return (count >= 1 && count <= RPC_MAX_BATCH) ||
           fail(err, ERR_INPUT, "a batch of %zu requests is outside the limit of 1 to %d", count,
                RPC_MAX_BATCH);
}

json_t *rpc_parse(const char *text, size_t size, GBytes **refusal)
{
    struct err err;
    int code = RPC_INVALID_REQUEST;
    if (within_limits(text, size, &err)) {
        json_error_t error;
        json_auto_t *message =
            json_loadb(text, size, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &error);
        if (!message) {
            code = RPC_PARSE_ERROR;
            err_set(&err, ERR_INPUT, "not valid JSON at byte %d: %s", error.position, error.text);
        } else if (fits_a_batch(message, &err)) {
            return json_incref(message);
        }
    }
    *refusal = rpc_error(NULL, code, &err);
    return NULL;
}

bool rpc_read_request(json_t *json, struct rpc_request *request, struct err *err)
{
    json_t *id = json_object_get(json, "id");
    bool named = json_is_string(id) || json_is_number(id);
    *request = (struct rpc_request){
        .id = named ? id : json_null(),
        .method = json_string_value(json_object_get(json, "method")),
        .params = json_object_get(json, "params"),
    };
    if (!json_is_object(json))
        return fail(err, ERR_INPUT, "a request must be an object");
    if (g_strcmp0(json_string_value(json_object_get(json, "jsonrpc")), "2.0") != 0)
        return fail(err, ERR_INPUT, "'jsonrpc' must be \"2.0\"");
    if (id && !named && !json_is_null(id))
        return fail(err, ERR_INPUT, "'id' must be text, a number or null");
    if (!request->method)
        return fail(err, ERR_INPUT, "'method' must be text");
    if (request->params && !json_is_object(request->params) && !json_is_array(request->params))
        return fail(err, ERR_INPUT, "'params' must be an object");
    if (json_object_size(json) > 2U + (id != NULL) + (request->params != NULL))
        return fail(err, ERR_INPUT, "a request has only 'jsonrpc', 'id', 'method' and 'params'");

    request->id = id;
    if (json_is_array(request->params) && json_array_size(request->params) == 0)
        request->params = NULL;
    return true;
}
