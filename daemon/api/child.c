/*
 * The child's standard input and output are one socket. The request goes in and the reply comes
 * out, each up to the end of its stream. The reply is JSON: {result} or {kind, text}. Standard
 * error is a pipe, whose text the daemon logs.
 */
#include "api/child.h"

#include "api/rpc.h"
#include "base/log.h"
#include "base/process.h"
#include "base/status.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MAX_MEMORY_BYTES = 512 * 1024 * 1024,
    MAX_STACK_BYTES = 8 * 1024 * 1024,
    MAX_CPU_SECONDS = 30,
    MAX_WALL_SECONDS = 60,
    MAX_REPLY_BYTES = 48 * 1024 * 1024, /* the server holds no more than this for its clients */
    MAX_LOGGED_BYTES = 8 * 1024,
    STOP_CHECK_MS = 100,
    EXIT_NO_MEMORY = 100,
};

/* A sanitizer maps terabytes before main(), so under any limit no allocation would succeed. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED true
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED true
#endif
#endif
#ifndef SANITIZED
#define SANITIZED false
#endif

/* The child's limit: `most`, unless the daemon itself runs under a lower one. */
static struct rlimit limit_of(int resource, rlim_t most)
{
    struct rlimit limit = {most, most};
    getrlimit(resource, &limit);
    limit.rlim_cur = MIN(limit.rlim_cur, most);
    return limit;
}

/* ---- In the daemon ---- */

struct child {
    pid_t pid;
    int socket, errors; /* each -1 from the end of its stream */
    GString *reply, *log;
};

/* /proc/self/exe is the running program, even after an upgrade has replaced its file. */
static int spawn(pid_t *pid, int socket, int errors)
{
    char *argv[] = {"panelbenchd", CHILD_ARGUMENT, NULL};
    return process_start(&(struct launch){"/proc/self/exe", argv, environ, socket, errors}, pid);
}

static void close_stream(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

/* Leaves the daemon's ends of the streams in `child`, also after a failure. */
static bool start(struct child *child, struct err *err)
{
    int sockets[] = {-1, -1};
    int errors[] = {-1, -1};
    bool opened = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) == 0 &&
                  pipe2(errors, O_CLOEXEC) == 0;
    int error = opened ? spawn(&child->pid, sockets[1], errors[1]) : errno;
    close_stream(&sockets[1]);
    close_stream(&errors[1]);
    child->socket = sockets[0];
    child->errors = errors[0];
    return !error || fail(err, ERR_BENCH, "could not be started: %s", g_strerror(error));
}

/* Appends one read to `text`, unless that is longer than `most` already. False at the end. */
static bool read_more(int fd, GString *text, size_t most)
{
    char block[32 * 1024];
    ssize_t size = read(fd, block, sizeof block);
    if (size > 0 && text->len <= most)
        g_string_append_len(text, block, size);
    return size > 0 || (size < 0 && errno == EINTR);
}

/* Gives how much is left. A child that has gone takes nothing more; its exit status says why. */
static size_t send_more(int socket, const GString *request, size_t left)
{
    ssize_t sent =
        send(socket, request->str + request->len - left, left, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0 && (errno == EAGAIN || errno == EINTR))
        return left;
    left = sent < 0 ? 0 : left - (size_t)sent;
    if (!left)
        shutdown(socket, SHUT_WR);
    return left;
}

/* True once the child has closed both streams, which it does only by ending. */
static bool exchange(struct child *child, const GString *request, const struct service *service,
                     struct err *err)
{
    nanos deadline = clock_now(clock_real()) + MAX_WALL_SECONDS * SECOND;
    size_t unsent = request->len;
    while (!service_is_closed(service)) {
        if (child->socket < 0 && child->errors < 0)
            return true;
        if (clock_now(clock_real()) > deadline)
            return fail(err, ERR_INPUT, "takes longer than the limit of %d s", MAX_WALL_SECONDS);

        struct pollfd ready[] = {{child->socket, unsent ? POLLOUT : POLLIN},
                                 {child->errors, POLLIN}};
        poll(ready, G_N_ELEMENTS(ready), STOP_CHECK_MS);
        if (ready[0].revents && unsent)
            unsent = send_more(child->socket, request, unsent);
        else if (ready[0].revents && !read_more(child->socket, child->reply, MAX_REPLY_BYTES))
            close_stream(&child->socket);
        if (ready[1].revents && !read_more(child->errors, child->log, MAX_LOGGED_BYTES))
            close_stream(&child->errors);
        if (child->reply->len > MAX_REPLY_BYTES)
            return fail(err, ERR_INPUT, "gives more than the limit of %d MiB",
                        MAX_REPLY_BYTES >> 20);
    }
    return fail(err, ERR_ABORTED, "was ended, as the daemon is stopping");
}

/* Gives the wait status. The signal does not change that of a child that is already ending. */
static int kill_and_reap(pid_t pid)
{
    int status = 0;
    kill(pid, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(pid, &status, 0));
    return status;
}

static bool check_status(int status, struct err *err)
{
    if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NO_MEMORY)
        return fail(err, ERR_INPUT, "needs more than the limit of %d MiB of memory",
                    (int)(limit_of(RLIMIT_DATA, MAX_MEMORY_BYTES).rlim_cur >> 20));
    if (WIFEXITED(status))
        return WEXITSTATUS(status) == 0 ||
               fail(err, ERR_BENCH, "failed with exit status %d", WEXITSTATUS(status));
    if (WTERMSIG(status) == SIGXCPU)
        return fail(err, ERR_INPUT, "needs more than the limit of %d s of processor time",
                    (int)limit_of(RLIMIT_CPU, MAX_CPU_SECONDS).rlim_cur);
    if (WTERMSIG(status) == SIGKILL)
        return fail(err, ERR_BENCH, "was killed; the host may be out of memory");
    return fail(err, ERR_BENCH, "ended on signal %d (%s)", WTERMSIG(status),
                g_strsignal(WTERMSIG(status)));
}

static bool run(struct child *child, const GString *request, const struct service *service,
                struct err *err)
{
    if (!start(child, err))
        return false;
    bool ended = exchange(child, request, service, err);
    int status = kill_and_reap(child->pid);
    return ended && check_status(status, err);
}

static json_t *read_reply(const char *job, const GString *text, struct err *err)
{
    g_autoptr(GBytes) refusal = NULL;
    json_auto_t *reply = rpc_parse(text->str, text->len, &refusal);
    json_t *result = json_object_get(reply, "result");
    if (result)
        return json_incref(result);
    int kind = 0;
    const char *message = NULL;
    if (json_unpack(reply, "{si ss}", "kind", &kind, "text", &message) == 0)
        err_set(err, kind, "%s", message);
    else
        err_set(err, ERR_BENCH, "%s gave a reply that cannot be read", job);
    return NULL;
}

json_t *child_call(const char *job, const GString *request, const struct service *service,
                   struct err *err)
{
    g_autoptr(GString) reply = g_string_new(NULL);
    g_autoptr(GString) log = g_string_new(NULL);
    struct child child = {.reply = reply, .log = log};
    struct err cause;
    bool answered = run(&child, request, service, &cause);
    close_stream(&child.socket);
    close_stream(&child.errors);
    if (log->len)
        log_message(LOG_WARNING, "%s wrote: %.*s", job, MAX_LOGGED_BYTES, g_strstrip(log->str));
    if (answered)
        return read_reply(job, reply, err);
    err_set(err, cause.kind, "%s %s", job, cause.text);
    log_message(LOG_WARNING, "%s", err->text);
    return NULL;
}

/* ---- In the child ---- */

static bool lower_limit(int resource, rlim_t most)
{
    struct rlimit limit = limit_of(resource, most);
    return setrlimit(resource, &limit) == 0;
}

/*
 * When an allocation fails, GLib logs a fatal error. With no memory for that either, it aborts, or
 * (in 2.74) recurses until the stack overflows. The allocator's errno tells these from other
 * faults.
 */
static void on_glib_error(const char *domain, GLogLevelFlags level, const char *text, void *data)
{
    if (errno == ENOMEM)
        _exit(EXIT_NO_MEMORY);
    g_log_default_handler(domain, level, text, data);
}

static void on_crash(int signal_number)
{
    if (errno == ENOMEM)
        _exit(EXIT_NO_MEMORY);
    raise(signal_number);
}

static bool limit_memory(void)
{
    static char spare_stack[64 * 1024];
    sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK | SA_RESETHAND};
    sigaction(SIGABRT, &action, NULL);
    sigaction(SIGSEGV, &action, NULL);
    g_log_set_handler("GLib", G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL, on_glib_error, NULL);
    /* Jansson would drop a value that it has no memory for, and the result would lack it. */
    json_set_alloc_funcs(g_malloc, g_free);
    return lower_limit(RLIMIT_DATA, MAX_MEMORY_BYTES) && lower_limit(RLIMIT_STACK, MAX_STACK_BYTES);
}

/* If the host runs out of memory, the kernel is to kill this process and not the daemon. */
static void raise_oom_score(void)
{
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("1000", score);
        fclose(score);
    }
}

/* False if the daemon has died already, or if no daemon started this process. */
static bool die_with_daemon(void)
{
    struct ucred daemon;
    socklen_t size = sizeof daemon;
    return prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 &&
           getsockopt(STDIN_FILENO, SOL_SOCKET, SO_PEERCRED, &daemon, &size) == 0 &&
           daemon.pid == getppid();
}

int child_main(json_t *(*work)(const GString *request, struct err *err))
{
    if (!die_with_daemon()) {
        log_message(LOG_CRIT, CHILD_ARGUMENT " is for the daemon's own use");
        return STATUS_INPUT;
    }
    prctl(PR_SET_NAME, "panelbenchd"); /* else ps would show "exe" */
    raise_oom_score();
    /*
     * No core dump: a core limit of 0 would not stop one that the kernel pipes to a program. This
     * comes last, as it also ends the process's right to write its OOM score.
     */
    if (!(SANITIZED || limit_memory()) || !lower_limit(RLIMIT_CPU, MAX_CPU_SECONDS) ||
        prctl(PR_SET_DUMPABLE, 0) != 0) {
        log_message(LOG_CRIT, "cannot set the limits: %s", g_strerror(errno));
        return STATUS_BENCH;
    }

    g_autoptr(GString) request = g_string_new(NULL);
    while (read_more(STDIN_FILENO, request, SIZE_MAX))
        continue;
    struct err err = {ERR_NONE, "the daemon could not put its result into JSON"};
    json_t *result = work(request, &err);
    json_auto_t *reply = result ? json_pack("{so}", "result", result)
                                : json_pack("{si ss}", "kind", err.kind, "text", err.text);
    return json_dumpf(reply, stdout, JSON_COMPACT) == 0 && fflush(stdout) == 0 ? 0 : STATUS_BENCH;
}
