/* The methods of docs/protocol.md, which know nothing of sockets. */
#pragma once

#include "api/params.h"
#include "api/pool.h"
#include "api/service.h"

#include <stdio.h>

struct call {
    struct service *service;
    struct params params;
    FILE *out; /* in LANE_REPORT: what is written here reaches the client as chunks */

    /* method_call provides these where the method's `needs` ask for them. */
    const struct fixture *fixture;
    struct store *store; /* with NEEDS_RECORDS, only to read */
    struct station *station;
    struct request request; /* where the params name a panel */

    json_t
        *details; /* a method that fails may add members to the error's data; the caller frees it */
};

enum {
    NEEDS_FIXTURE = 1,
    NEEDS_STORE = 2,
    NEEDS_STATION = 4,
    NEEDS_RECORDS = 8,
    NEEDS_NO_FOLDER = 16, /* a `panel` that is a name need not be installed */
};

/* Whose notifications the caller gets from then on. */
enum following { FOLLOW_NONE, FOLLOW_RESULT, FOLLOW_ALL };

struct method {
    const char *name;
    json_t *(*serve)(struct call *call, struct err *err);
    const char *needed, *optional; /* its params */
    enum lane lane;
    unsigned needs;
    enum following follows;
};

MUST_CHECK const struct method *method_find(const char *name, struct err *err);
/* The call's service, params and, for a report, `out` are the caller's to set. */
MUST_CHECK json_t *method_call(const struct method *method, struct call *call, struct err *err);
