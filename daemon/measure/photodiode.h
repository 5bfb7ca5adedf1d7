/* The photodiode on a slot's oscilloscope. A run that is stopped need not wait for any of this. */
#pragma once

#include "measure/photodiode_edges.h"
#include "measure/scope.h"

/* While the panel shows black: takes the level that a flicker reading is counted from. */
MUST_CHECK bool photodiode_read_dark(struct scopes *scopes, struct err *err);
/*
 * After that, on the picture that is shown. With no light above the dark level, this and the next
 * are ERR_LINK, as the panel may be dark or the photodiode elsewhere.
 */
MUST_CHECK bool photodiode_read_flicker(struct scopes *scopes, double frame_seconds,
                                        struct flicker *flicker, struct err *err);

/* Provokes a response: a full screen from the next frame on, and a wait that can be stopped. */
struct stimulus {
    bool (*show)(void *context, enum pattern pattern, struct err *err);
    bool (*wait)(void *context, nanos time, struct err *err);
    void *context;
};

/* Switches between black and white, and leaves the panel black if it succeeds. */
MUST_CHECK bool photodiode_read_response(struct scopes *scopes, double frame_seconds,
                                         struct stimulus stimulus, struct response *response,
                                         struct err *err);
