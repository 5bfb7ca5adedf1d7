/* Starting another program. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

struct launch {
    const char *path;
    char *const *arguments, *const *environment;
    int socket; /* its standard input and output */
    int errors; /* its standard error */
    bool apart; /* in a session of its own, and without the caller's real-time priority */
};

/*
 * It gets no other descriptor, and no blocked or ignored signal. The caller reaps it.
 * Gives 0 or an errno.
 */
int process_start(const struct launch *launch, pid_t *pid);
