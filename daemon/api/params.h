/*
 * A call's params, read in full before the method starts. A name means the same in every method
 * that takes it. Nothing here opens a path that a client gave.
 */
#pragma once

#include "model/sampling.h"
#include "run/request.h"

enum { PARAMS_MAX_RUNS = 1000, PARAMS_MAX_LIST = 256, PARAMS_MAX_WORD_BYTES = 256 };

/* What is absent is NULL or 0. Text lives as long as the JSON. */
struct params {
    const char *panel;      /* an installed panel's name */
    GPtrArray *panel_files; /* or else its folder's sources */
    GPtrArray *images;      /* more of those, or NULL */
    const char *sequence;
    struct source *source; /* `sequence` as a file, `file`, or `steps` */
    json_t *settings, *waivers;
    int slot;
    const char *serial;
    const char *defect; /* in place of `yes` */
    const char *reason;
    struct labels labels;
    struct sampling sampling; /* `level`, `aql_major` and `aql_minor` */
    GPtrArray *serials;       /* NULL-terminated, like `defines` */
    GPtrArray *runs;          /* `run` or `runs`, each as text: a number or "last" */
    const char *format, *target;
    int most;
    bool yes, empty, keep_going;
    const char *table, *into;
    int generic_from; /* -1 if absent */
    GPtrArray *defines;
    GPtrArray *headers; /* sources */
};

/*
 * `needed` and `optional` are blank-separated keys; "a|b" needs just one of the two. Call
 * params_clear after a failure too.
 */
MUST_CHECK bool params_read(json_t *json, const char *needed, const char *optional,
                            struct params *params, struct err *err);
void params_clear(struct params *params);

/* The panel's files with the images and the common sequences. Call folder_clear after a failure
 * too. */
MUST_CHECK bool params_folder(const struct params *params, struct folder *folder, struct err *err);
