/*
 * A program that runs under bubblewrap. Of the host it sees /usr and the libraries, read-only, and
 * what it is given. Its /dev has null and urandom, and its home is empty and goes with it. It has
 * no network, no other process and no descriptor of the daemon's, and it dies with the daemon.
 */
#pragma once

#include "base/clock.h"
#include "base/err.h"

#define CONFINED_HOME "/home"

struct confined;

/*
 * `command` begins with the program's name, which is looked for on PATH. `grants` are further
 * options of bwrap. Both lists end with NULL. Returns once the confinement stands; if it does not,
 * the program has not run, and that is ERR_BENCH.
 */
MUST_CHECK struct confined *confined_start(const char *const *command, const char *const *grants,
                                           struct err *err);

/* Its input, its output and its errors, as one blocking socket. */
int confined_socket(const struct confined *confined);

/* Kills it and all that it started, and waits for that. Any thread may call. Accepts NULL. */
void confined_end(struct confined *confined);
