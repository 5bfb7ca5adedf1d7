/* What the files of the recorder share. */
#pragma once

#include "run/recorder.h"

/* Where a limit's readings go, for as long as the setup stays. */
struct destination {
    bool known;
    struct setup setup;
    const char *link;
    int64_t point;
    int measurement, drift; /* indexes into the result's; the latter -1 until it is needed */
};

struct recorder {
    struct recorder_config config;
    struct result *result;
    bool changed;
    nanos saved_at; /* on the real clock */
    GArray *held;   /* the readings that wait for the next save, which explains them */
    bool failure_is_stored;
    struct destination destinations[PANEL_MAX_LIMITS];
    struct measurement worst; /* since it was last taken */
    struct err missed_rule;
    const struct cursor *cursor; /* or NULL */
    int64_t point;
    const char *label;
    struct link_history link_history;

    const struct limit *missing; /* or NULL */
    struct setup missing_setup;

    const char *interruption; /* its reason, or NULL */
    nanos interrupted_at;
};

/* Whether the result is small enough to be saved for each new measurement. */
bool recorder_saves_at_once(const struct recorder *recorder);
/* Gives the verdict "error" to the measurement that the bench failed to read, if there is one. */
void recorder_list_missing(struct recorder *recorder);
