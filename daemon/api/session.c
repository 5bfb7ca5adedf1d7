#include "api/session.h"

#include "api/methods.h"
#include "api/rpc.h"
#include "api/stream.h"

enum {
    QUICK_BYTES = 32 * 1024,         /* a longer line is parsed in a thread */
    MOST_UNSENT_BYTES = 1024 * 1024, /* beyond this, a client must read before it is served */
};

/* One line, from its parsing to its reply: a request, or a batch served one by one. */
struct exchange {
    struct session *session;
    GBytes *line;
    size_t size;
    json_t *message;
    size_t next;         /* in the batch */
    GByteArray *replies; /* a batch's, so far */
    bool holds_feed;

    /* The request being served. */
    struct rpc_request request;
    const struct method *method;
    struct stream *stream;
    json_t *result; /* kept only to follow its runs */
    GBytes *reply;
};

struct session {
    const struct session_context *context;
    struct connection *connection;
    struct feed *feed;
    struct exchange *current; /* later lines wait for this one */
    GPtrArray *reporting;     /* of the exchanges that they may overtake */
};

static void serve_lines(void *argument);
static void advance(struct exchange *exchange);

static void refuse(struct exchange *exchange, int code, const struct err *err, json_t *details)
{
    if (exchange->request.id)
        exchange->reply = rpc_error_with(exchange->request.id, code, err, details);
}

static json_t *call_streaming(struct exchange *exchange, struct call *call, struct err *err)
{
    call->out = stream_open(exchange->stream, err);
    if (!call->out)
        return NULL;
    json_auto_t *result = method_call(exchange->method, call, err);
    return stream_close(exchange->stream, call->out, err) ? json_incref(result) : NULL;
}

/* In the method's lane. The reply is written here too, since a long one takes time. */
static void perform(void *argument)
{
    struct exchange *exchange = argument;
    const struct method *method = exchange->method;
    struct call call = {exchange->session->context->service};
    struct err err = {ERR_NONE, "the daemon could not put its result into JSON"};

    json_auto_t *result = NULL;
    bool valid =
        params_read(exchange->request.params, method->needed, method->optional, &call.params, &err);
    if (valid)
        result = exchange->stream ? call_streaming(exchange, &call, &err)
                                  : method_call(method, &call, &err);
    params_clear(&call.params);
    json_auto_t *details = call.details;

    if (!result)
        refuse(exchange,
               !valid     ? RPC_INVALID_PARAMS
               : err.kind ? 0
                          : RPC_INTERNAL_ERROR,
               &err, details);
    else if (exchange->request.id)
        exchange->reply = rpc_result(exchange->request.id, json_incref(result));
    if (method->follows)
        exchange->result = json_incref(result);
}

/* Back in the loop: passes the reply on, and forgets the request. */
static void conclude(struct exchange *exchange)
{
    struct session *session = exchange->session;
    if (exchange->result && exchange->method->follows == FOLLOW_ALL)
        feed_follow_all(session->feed);
    else if (exchange->result)
        feed_follow_result(session->feed, exchange->result);
    g_clear_pointer(&exchange->result, json_decref);
    g_clear_pointer(&exchange->stream, stream_free);
    g_ptr_array_remove(session->reporting, exchange);

    g_autoptr(GBytes) reply = g_steal_pointer(&exchange->reply);
    if (reply && json_is_array(exchange->message)) {
        GByteArray *replies = exchange->replies;
        g_byte_array_append(replies, (const uint8_t *)(replies->len ? "," : "["), 1);
        g_byte_array_append(replies, g_bytes_get_data(reply, NULL), g_bytes_get_size(reply) - 1);
    } else if (reply) {
        connection_send(session->connection, reply);
    }
}

static void on_job_done(void *argument)
{
    struct exchange *exchange = argument;
    struct session *session = exchange->session;
    conclude(exchange);
    advance(exchange);
    serve_lines(session);
}

/* Only a report that stands alone steps aside; the rest of a batch would lose its place. */
static bool prepare_report(struct exchange *exchange, struct err *err)
{
    struct session *session = exchange->session;
    if (session->reporting->len == SESSION_MAX_REPORTS)
        return fail(err, ERR_INPUT, "more than the limit of %d reports at once on one connection",
                    SESSION_MAX_REPORTS);
    exchange->stream = stream_new(session->context->mailbox, session->context->pool,
                                  session->connection, exchange->request.id);
    g_ptr_array_add(session->reporting, exchange);
    if (!json_is_array(exchange->message))
        session->current = NULL;
    return true;
}

/* On failure, `code` is the one to refuse the request with. */
static bool admit(struct exchange *exchange, json_t *json, int *code, struct err *err)
{
    *code = RPC_INVALID_REQUEST;
    if (!rpc_read_request(json, &exchange->request, err))
        return false;
    if (exchange->replies->len > SESSION_MAX_BATCH_REPLY_BYTES)
        return fail(err, ERR_INPUT, "the batch's replies are longer than the limit of %d MiB",
                    SESSION_MAX_BATCH_REPLY_BYTES >> 20);
    *code = RPC_METHOD_NOT_FOUND;
    exchange->method = method_find(exchange->request.method, err);
    if (!exchange->method)
        return false;
    *code = 0;
    return exchange->method->lane != LANE_REPORT || prepare_report(exchange, err);
}

/* True if the request has gone to a thread. */
static bool begin(struct exchange *exchange, json_t *json)
{
    struct session *session = exchange->session;
    struct err err;
    int code = 0;
    if (!admit(exchange, json, &code, &err)) {
        refuse(exchange, code, &err, NULL);
        return false;
    }
    if (exchange->method->follows && !exchange->holds_feed) {
        exchange->holds_feed = true;
        feed_hold(session->feed);
    }
    enum lane lane = exchange->method->lane;
    if (lane == LANE_NONE)
        perform(exchange);
    else
        pool_submit(session->context->pool, lane, perform, on_job_done, exchange);
    return lane != LANE_NONE;
}

static void end(struct exchange *exchange)
{
    struct session *session = exchange->session;
    if (exchange->replies->len)
        g_byte_array_append(exchange->replies, (const uint8_t *)"]\n", 2);
    g_autoptr(GBytes) replies = g_byte_array_free_to_bytes(exchange->replies);
    if (g_bytes_get_size(replies))
        connection_send(session->connection, replies);
    if (exchange->holds_feed)
        feed_release(session->feed);
    if (session->current == exchange)
        session->current = NULL;
    json_decref(exchange->message);
    g_free(exchange);
}

static json_t *next_request(struct exchange *exchange)
{
    size_t index = exchange->next++;
    if (json_is_array(exchange->message))
        return json_array_get(exchange->message, index);
    return index == 0 ? exchange->message : NULL;
}

/* Serves requests until one goes to a thread, or none is left. */
static void advance(struct exchange *exchange)
{
    for (json_t *json; (json = next_request(exchange)); conclude(exchange))
        if (begin(exchange, json))
            return;
    end(exchange);
}

static void parse(void *argument)
{
    struct exchange *exchange = argument;
    g_autoptr(GBytes) line = g_steal_pointer(&exchange->line);
    exchange->message = rpc_parse(g_bytes_get_data(line, NULL), exchange->size, &exchange->reply);
}

static void serve_lines(void *argument)
{
    struct session *session = argument;
    for (guint i = 0; i < session->reporting->len; i++)
        stream_nudge(((struct exchange *)session->reporting->pdata[i])->stream);

    while (!session->current && connection_unsent(session->connection) < MOST_UNSENT_BYTES) {
        GBytes *line = connection_next_line(session->connection);
        if (!line)
            return;
        struct exchange *exchange = session->current = g_new(struct exchange, 1);
        *exchange =
            (struct exchange){session, line, g_bytes_get_size(line), .replies = g_byte_array_new()};
        if (exchange->size > QUICK_BYTES) {
            pool_submit(session->context->pool, LANE_FILES, parse, on_job_done, exchange);
            return;
        }
        parse(exchange);
        conclude(exchange);
        advance(exchange);
    }
}

struct session *session_new(const struct session_context *context, int fd, struct err *err)
{
    g_autofree struct session *session = g_new0(struct session, 1);
    session->context = context;
    session->connection = connection_new(context->loop, fd, serve_lines, session, err);
    if (!session->connection)
        return NULL;
    session->feed = feed_new(session->connection);
    session->reporting = g_ptr_array_new();
    return g_steal_pointer(&session);
}

void session_free(struct session *session)
{
    g_ptr_array_unref(session->reporting);
    feed_free(session->feed);
    connection_free(session->connection);
    g_free(session);
}

void session_notify(struct session *session, const struct notice *notice)
{
    feed_offer(session->feed, notice);
}

void session_cut(struct session *session)
{
    connection_cut(session->connection);
    serve_lines(session);
}

size_t session_burden(const struct session *session)
{
    const struct exchange *current = session->current;
    return connection_unread(session->connection) + connection_unsent(session->connection) +
           feed_held_bytes(session->feed) + (current ? current->size + current->replies->len : 0);
}

bool session_is_gone(const struct session *session)
{
    return connection_is_gone(session->connection);
}

bool session_is_quiet(const struct session *session)
{
    return !session->current && session->reporting->len == 0 &&
           connection_unsent(session->connection) == 0;
}

bool session_is_over(const struct session *session)
{
    return session_is_quiet(session) && connection_is_drained(session->connection) &&
           (session_is_gone(session) || !feed_is_following(session->feed));
}
