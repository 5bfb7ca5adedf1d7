/* Tells the clients what a run does: the notifications of docs/protocol.md. */
#pragma once

#include "result/result.h"

struct notifier;

struct listener {
    /* Called from the run's tasks, and must not block. It takes over `params`. */
    void (*notify)(void *context, const char *method, json_t *params);
    void *context;
};

/* Free it with g_free. */
struct notifier *notifier_new(struct listener listener, int slot);
/* Comes before the first notification. */
void notifier_set_run(struct notifier *notifier, int64_t run);
/* Past a loop's first cycle it is quiet: steps, replies and routine readings are not told. */
void notifier_set_quiet(struct notifier *notifier, bool quiet);

/* Times are on the run's axis. */
void notify_step(struct notifier *notifier, const struct step *step, const char *text, nanos time,
                 bool shutting_down);
void notify_reply(struct notifier *notifier, const char *hex);
/* A reading that is `news` is told however quiet it is. */
void notify_reading(struct notifier *notifier, const struct measurement *measurement,
                    struct reading reading, nanos time, bool news);
/* Also goes into the log. */
void notify_note(struct notifier *notifier, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* A note too, with the cycle's number. `label` is its sweep values, or NULL. */
void notify_failed_cycle(struct notifier *notifier, int64_t cycle, const char *label,
                         const char *reason);
/* Takes over `defects`, which is NULL for a plain question. */
void notify_question(struct notifier *notifier, const char *question, json_t *defects);
/* Takes over `slot`. Any of the run's tasks may call. */
void notify_progress(struct notifier *notifier, json_t *slot);
/* `reason` may be NULL. */
void notify_done(struct notifier *notifier, int64_t ticket, enum verdict verdict,
                 const char *reason);
void notify_finished(struct notifier *notifier, const struct result *result);
