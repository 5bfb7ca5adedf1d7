/* The client's end of JSON-RPC: one call at a time, and notifications in between. */
#pragma once

#include "base/clock.h"
#include "reach.h"

#include <jansson.h>

struct remote;

MUST_CHECK struct remote *remote_open(const struct options *options, enum need need,
                                      struct err *err);
/* Waits until a private daemon has turned everything off, and has exited. Accepts NULL. */
void remote_close(struct remote *remote);
bool remote_is_private(const struct remote *remote);

/* Notifications go here, during a call too. The params are only lent. NULL drops them. */
typedef void remote_listener(void *context, const char *method, json_t *params);
void remote_listen(struct remote *remote, remote_listener *listener, void *context);

/* Takes over `params`, which may be NULL. The daemon's error keeps its exit status. */
MUST_CHECK json_t *remote_call(struct remote *remote, const char *method, json_t *params,
                               struct err *err);
/* A call that the daemon turns down if the run has moved on meanwhile, which does no harm. */
MUST_CHECK bool remote_tell(struct remote *remote, const char *method, json_t *params,
                            struct err *err);
/* The `data` of the daemon's error, lent until the next call; or NULL. Accepts NULL. */
json_t *remote_error_data(const struct remote *remote);

enum wake { WAKE_NOTIFIED, WAKE_INPUT, WAKE_SIGNAL, WAKE_TIMEOUT, WAKE_LOST };

enum { NO_INPUT = -1 };

/* Waits for one notification, which it delivers, or for something to read from `input`. */
enum wake remote_wait(struct remote *remote, int input, nanos timeout, struct err *err);

/*
 * From now on this signal ends a remote_wait, and no longer the program. During a call it is kept
 * for the next wait, but a second one ends the call.
 */
void remote_catch(int signal_number);
/* Whether such a signal is kept for the next wait. */
bool remote_has_signal(void);
