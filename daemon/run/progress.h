/* What `status` shows of a run. The run's task writes it, and any thread may read. */
#pragma once

#include "judge/verdict.h"
#include "run/cursor.h"
#include "run/job.h"
#include "run/timeline.h"

struct progress;

enum run_state {
    RUN_STARTING,
    RUN_RUNNING,
    RUN_MANUAL,
    RUN_RECONNECTING,
    RUN_STOPPING,
    RUN_ENDED,
};

/* `serial` may be NULL. All must outlive it. */
struct progress *progress_new(const struct job *job, const char *serial, struct timeline *timeline,
                              struct clock *clock);
void progress_free(struct progress *progress);

void progress_set_run(struct progress *progress, int64_t run);
void progress_set_state(struct progress *progress, enum run_state state);
/* It shows as asking until the question is set to NULL, and the text must last until then. */
void progress_set_question(struct progress *progress, const char *question);
/* Takes over what goes with a question for defects; NULL with any other. */
void progress_set_defects(struct progress *progress, json_t *defects);
void progress_set_step(struct progress *progress, const char *text);
/* In the job's own plan. */
void progress_set_cursor(struct progress *progress, const struct cursor *cursor);
/* The label of a sweep's point, which must last until the next; or NULL. */
void progress_set_sweep(struct progress *progress, const char *label);
void progress_set_cycles(struct progress *progress, const struct cycles *cycles);
void progress_set_rails(struct progress *progress, rail_set rails);
void progress_set_current(struct progress *progress, const struct limit *limit, double amps,
                          enum verdict verdict);
void progress_set_result(struct progress *progress, const struct result *result);
void progress_end(struct progress *progress, const struct result *result);

bool progress_has_ended(struct progress *progress);
/* A slot of `status`. `progress` is NULL if no run has been on it. */
json_t *progress_to_json(struct progress *progress, int slot, bool unsafe);
