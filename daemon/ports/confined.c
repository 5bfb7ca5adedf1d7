#include "ports/confined.h"

#include "base/process.h"
#include "ports/deadline.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define SETUP_TIME (10 * SECOND)
#define DYING_TIME (2 * SECOND)

/*
 * A shell inside sends this byte, and then becomes the program. So a failure of bwrap is never
 * taken for the program's, and if the daemon has died during the set-up, nothing is started.
 */
#define STANDS '\006'
#define LAUNCHER "ulimit -c 0 && printf '\\006' && exec \"$0\" \"$@\""

/* Without /proc, which cannot be mounted anew where systemd has hidden parts of the host's. */
#define WALLS                                                                                      \
    "--unshare-all --unshare-user --die-with-parent --cap-drop ALL "                               \
    "--ro-bind /usr /usr --ro-bind-try /bin /bin --ro-bind-try /lib /lib "                         \
    "--ro-bind-try /lib64 /lib64 --ro-bind-try /etc/ld.so.cache /etc/ld.so.cache "                 \
    "--dev-bind /dev/null /dev/null --dev-bind /dev/urandom /dev/urandom "                         \
    "--tmpfs " CONFINED_HOME " --chdir " CONFINED_HOME " --setenv HOME " CONFINED_HOME

struct confined {
    char **arguments;
    int socket, far_end;
    pid_t pid; /* of bwrap, and of the process group; 0 if it could not be started */
    int error;
    struct task *parent;
    struct bell spawned;
};

static char *find_program(const char *name)
{
    g_autofree char *found = g_find_program_in_path(name);
    return found ? realpath(found, NULL) : NULL;
}

static void add_all(GStrvBuilder *list, const char *const *words)
{
    while (*words)
        g_strv_builder_add(list, *words++);
}

static char **make_arguments(const char *const *command, const char *const *grants, struct err *err)
{
    g_autofree char *bwrap = find_program("bwrap");
    g_autofree char *program = find_program(command[0]);
    if (!bwrap || !program) {
        err_set(err, ERR_BENCH,
                program ? "%s is not run, as there is no bwrap to confine it; install bubblewrap"
                        : "%s is not installed, or not on the daemon's PATH",
                command[0]);
        return NULL;
    }
    g_autofree char *inside = g_build_filename("/run", command[0], NULL);
    g_auto(GStrv) walls = g_strsplit(WALLS, " ", 0);
    g_autoptr(GStrvBuilder) all = g_strv_builder_new();
    g_strv_builder_add(all, bwrap);
    add_all(all, (const char *const *)walls);
    add_all(all, grants);
    add_all(all, (const char *[]){"--ro-bind", program, inside, "--remount-ro", "/", "--",
                                  "/bin/sh", "-c", LAUNCHER, inside, NULL});
    add_all(all, command + 1);
    return g_strv_builder_end(all);
}

/*
 * In a session of its own it has no terminal, and one signal reaches all its parts at any stage.
 * It inherits neither a run's real-time priority nor the environment, which may preload a library.
 */
static int spawn(struct confined *confined)
{
    char *environment[] = {"PATH=/usr/bin:/bin", NULL};
    struct launch launch = {confined->arguments[0], confined->arguments, environment,
                            confined->far_end,      confined->far_end,   .apart = true};
    return process_start(&launch, &confined->pid);
}

/* The parent that it dies with is a thread, so that must last as long as it does. */
static void be_parent(void *argument)
{
    struct confined *confined = argument;
    confined->error = spawn(confined);
    bell_ring(&confined->spawned);
    siginfo_t ended;
    if (!confined->error)
        TEMP_FAILURE_RETRY(waitid(P_PID, confined->pid, &ended, WEXITED | WNOWAIT));
}

/* False at the end of the output, or at the deadline. */
static bool receive(const struct confined *confined, void *bytes, size_t size, nanos deadline)
{
    struct pollfd waiting = {.fd = confined->socket, .events = POLLIN};
    return clock_now(clock_real()) < deadline &&
           TEMP_FAILURE_RETRY(poll(&waiting, 1, milliseconds_until(deadline))) > 0 &&
           recv(confined->socket, bytes, size, 0) > 0;
}

static bool await_setup(const struct confined *confined, const char *name, struct err *err)
{
    nanos deadline = clock_now(clock_real()) + SETUP_TIME;
    char said[200] = "";
    size_t size = 0;
    for (char byte = 0; receive(confined, &byte, 1, deadline);) {
        if (byte == STANDS)
            return true;
        if (size < sizeof said - 1)
            said[size++] = g_ascii_isprint(byte) ? byte : ' ';
    }
    if (confined->error)
        g_snprintf(said, sizeof said, "bwrap: %s", g_strerror(confined->error));
    return fail(err, ERR_BENCH,
                "%s is not run, as it cannot be confined (%s); allow user namespaces, and on a "
                "station install the drop-in spotread.conf, as docs/spotread.md says",
                name, *g_strstrip(said) ? said : "bwrap gave no reason");
}

struct confined *confined_start(const char *const *command, const char *const *grants,
                                struct err *err)
{
    g_auto(GStrv) arguments = make_arguments(command, grants, err);
    int ends[2];
    if (!arguments)
        return NULL;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) {
        err_set(err, ERR_BENCH, "cannot start %s: %s", command[0], g_strerror(errno));
        return NULL;
    }
    struct confined *confined = g_new(struct confined, 1);
    *confined = (struct confined){g_steal_pointer(&arguments), ends[0], ends[1]};
    bell_init(&confined->spawned, clock_real());
    confined->parent = task_start(clock_real(), be_parent, confined);
    bell_wait(&confined->spawned, FOREVER);
    close(confined->far_end);
    if (await_setup(confined, command[0], err))
        return confined;
    confined_end(confined);
    return NULL;
}

int confined_socket(const struct confined *confined)
{
    return confined->socket;
}

/* The group holds the first process of the namespace, whose death kills all the others in it. */
void confined_end(struct confined *confined)
{
    if (!confined)
        return;
    if (!confined->error)
        kill(-confined->pid, SIGKILL);
    task_join(confined->parent);
    if (!confined->error)
        TEMP_FAILURE_RETRY(waitpid(confined->pid, NULL, 0));

    /* The output ends once the last of them has closed its files, and so let go of its device. */
    nanos deadline = clock_now(clock_real()) + DYING_TIME;
    char rest[4096];
    while (receive(confined, rest, sizeof rest, deadline))
        continue;
    close(confined->socket);
    bell_finish(&confined->spawned);
    g_strfreev(confined->arguments);
    g_free(confined);
}
