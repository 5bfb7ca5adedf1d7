#include "base/process.h"

#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <unistd.h>

/* GLib's g_spawn would pass on the daemon's signal mask, and may run code between fork and exec. */
int process_start(const struct launch *launch, pid_t *pid)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, launch->socket, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, launch->socket, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, launch->errors, STDERR_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);

    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setschedpolicy(&attributes, SCHED_OTHER);
    int flags = POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF;
    if (launch->apart)
        flags |= POSIX_SPAWN_SETSID;
    if (launch->apart && sched_getscheduler(0) == SCHED_FIFO)
        flags |= POSIX_SPAWN_SETSCHEDULER;
    posix_spawnattr_setflags(&attributes, (short)flags);

    /* With SIGCHLD ignored, the kernel would discard its exit status, and free its number early. */
    signal(SIGCHLD, SIG_DFL);
    int error =
        posix_spawn(pid, launch->path, &files, &attributes, launch->arguments, launch->environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}
