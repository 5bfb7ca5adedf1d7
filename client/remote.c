#include "remote.h"

#include "base/member.h"
#include "base/status.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { READ_BYTES = 64 * 1024, MAX_MESSAGE_BYTES = 64 * 1024 * 1024 };

struct remote {
    struct peer peer;
    GString *input;
    size_t searched; /* so much of the input holds no newline */
    int last_id;
    bool abandoned; /* the user would not wait for it */
    remote_listener *listener;
    void *context;
    json_t *error; /* the daemon's, if the latest call had one */
};

/* They are blocked except in ppoll, so that none can slip in between a check and a wait. */
static volatile sig_atomic_t signals_caught;

static void on_signal(G_GNUC_UNUSED int number)
{
    signals_caught++;
}

void remote_catch(int signal_number)
{
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, signal_number);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    sigaction(signal_number, &(struct sigaction){.sa_handler = on_signal}, NULL);
}

struct remote *remote_open(const struct options *options, enum need need, struct err *err)
{
    struct remote *remote = g_new0(struct remote, 1);
    remote->input = g_string_new(NULL);
    if (!reach(options, need, &remote->peer, err))
        g_clear_pointer(&remote, remote_close);
    return remote;
}

void remote_close(struct remote *remote)
{
    if (!remote)
        return;
    if (remote->peer.fd >= 0)
        close(remote->peer.fd);
    if (remote->peer.child > 0 && !remote->peer.is_private)
        kill(remote->peer.child, SIGTERM);
    if (remote->peer.child > 0 && !remote->abandoned)
        waitpid(remote->peer.child, NULL, 0);
    g_string_free(remote->input, true);
    json_decref(remote->error);
    g_free(remote);
}

bool remote_is_private(const struct remote *remote)
{
    return remote->peer.is_private;
}

void remote_listen(struct remote *remote, remote_listener *listener, void *context)
{
    remote->listener = listener;
    remote->context = context;
}

static bool receive(struct remote *remote, struct err *err)
{
    char block[READ_BYTES];
    ssize_t count = read(remote->peer.fd, block, sizeof block);
    if (count <= 0)
        return fail(err, ERR_BENCH, "%s",
                    remote->peer.is_private ? "the private daemon has gone"
                                            : "the connection to the station is lost");
    g_string_append_len(remote->input, block, count);
    return remote->input->len <= MAX_MESSAGE_BYTES ||
           fail(err, ERR_BENCH, "the daemon's message is longer than the limit of %d MiB",
                MAX_MESSAGE_BYTES >> 20);
}

static bool has_line(struct remote *remote)
{
    const GString *input = remote->input;
    const char *end = memchr(input->str + remote->searched, '\n', input->len - remote->searched);
    remote->searched = end ? (size_t)(end - input->str) : input->len;
    return end != NULL;
}

static json_t *take_message(struct remote *remote, struct err *err)
{
    json_t *message = json_loadb(remote->input->str, remote->searched, 0, NULL);
    if (!message)
        err_set(err, ERR_BENCH, "the daemon's answer is no JSON: '%.*s'",
                (int)MIN(remote->searched, 60), remote->input->str);
    g_string_erase(remote->input, 0, (gssize)remote->searched + 1);
    remote->searched = 0;
    return message;
}

/* ppoll lets signals in only if it has to wait, and a busy daemon may never let it. */
static void let_signals_in(const sigset_t *none)
{
    sigset_t blocked;
    sigprocmask(SIG_SETMASK, none, &blocked);
    sigprocmask(SIG_SETMASK, &blocked, NULL);
}

bool remote_has_signal(void)
{
    sigset_t none;
    sigemptyset(&none);
    let_signals_in(&none);
    return signals_caught > 0;
}

/* WAKE_NOTIFIED stands for any whole line here. Bears with `patience` signals. */
static enum wake await_line(struct remote *remote, int input, nanos timeout, int patience,
                            struct err *err)
{
    struct pollfd fds[] = {{remote->peer.fd, POLLIN}, {input, POLLIN}};
    struct timespec span = {timeout / SECOND, timeout % SECOND};
    sigset_t none;
    sigemptyset(&none);
    while (!has_line(remote)) {
        let_signals_in(&none);
        if (signals_caught > patience)
            return WAKE_SIGNAL;
        int ready = ppoll(fds, G_N_ELEMENTS(fds), timeout < FOREVER ? &span : NULL, &none);
        if (ready == 0)
            return WAKE_TIMEOUT;
        if (ready > 0 && fds[1].revents) {
            let_signals_in(&none); /* keys that follow a Ctrl-C belong to the next line */
            return signals_caught > patience ? WAKE_SIGNAL : WAKE_INPUT;
        }
        if (ready > 0 && !receive(remote, err))
            return WAKE_LOST;
    }
    return WAKE_NOTIFIED;
}

/* False if the message is no notification. */
static bool deliver(struct remote *remote, json_t *message)
{
    const char *method = member_text(message, "method");
    if (*method && remote->listener)
        remote->listener(remote->context, method, json_object_get(message, "params"));
    return *method;
}

enum wake remote_wait(struct remote *remote, int input, nanos timeout, struct err *err)
{
    enum wake wake = await_line(remote, input, timeout, 0, err);
    if (wake == WAKE_SIGNAL)
        signals_caught--;
    if (wake != WAKE_NOTIFIED)
        return wake;
    json_auto_t *message = take_message(remote, err);
    if (!message)
        return WAKE_LOST;
    deliver(remote, message);
    return WAKE_NOTIFIED;
}

/* A failure shows when the reply is read; a daemon that hangs up may have said why. */
static void send_request(struct remote *remote, const char *method, json_t *params)
{
    json_auto_t *request = json_pack("{s:s, s:i, s:s, s:o*}", "jsonrpc", "2.0", "id",
                                     ++remote->last_id, "method", method, "params", params);
    g_autofree char *line = json_dumps(request, JSON_COMPACT);
    size_t size = strlen(line) + 1;
    line[size - 1] = '\n';
    ssize_t count = 0;
    for (size_t sent = 0; sent < size && count >= 0; sent += count)
        count = send(remote->peer.fd, line + sent, size - sent, MSG_NOSIGNAL);
}

static json_t *result_of(struct remote *remote, json_t *reply, struct err *err)
{
    json_t *result = json_object_get(reply, "result");
    if (result)
        return json_incref(result);
    json_t *error = json_object_get(reply, "error");
    remote->error = json_incref(error);
    long long status = member_int(json_object_get(error, "data"), "status");
    const char *message = member_text(error, "message");
    /* The user typed an option, and knows of no params. */
    if (g_str_has_prefix(message, "params: "))
        message += strlen("params: ");
    err_set(err,
            status == STATUS_INPUT  ? ERR_INPUT
            : status == STATUS_FAIL ? ERR_PANEL
                                    : ERR_BENCH,
            "%s", *message ? message : "the daemon's answer is no JSON-RPC");
    return NULL;
}

json_t *remote_call(struct remote *remote, const char *method, json_t *params, struct err *err)
{
    g_clear_pointer(&remote->error, json_decref);
    send_request(remote, method, params);
    for (;;) {
        enum wake wake = await_line(remote, NO_INPUT, FOREVER, 1, err);
        if (wake == WAKE_SIGNAL) {
            remote->abandoned = true;
            err_set(err, ERR_ABORTED, "interrupted before the daemon had answered");
        }
        json_auto_t *message = wake == WAKE_NOTIFIED ? take_message(remote, err) : NULL;
        if (!message)
            return NULL;
        if (!deliver(remote, message))
            return result_of(remote, message, err);
    }
}

bool remote_tell(struct remote *remote, const char *method, json_t *params, struct err *err)
{
    json_auto_t *result = remote_call(remote, method, params, err);
    return result || err->kind == ERR_INPUT;
}

json_t *remote_error_data(const struct remote *remote)
{
    return remote ? json_object_get(remote->error, "data") : NULL;
}
