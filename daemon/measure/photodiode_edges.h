/* Response times from a photodiode's records, as a pure function. */
#pragma once

#include "drivers/device.h"

/* From 10 to 90 % of the settled levels, in seconds. */
struct response {
    struct reading to_white, to_black;
};

/*
 * The two records are in one range, and neither is clipped. Each starts at a level that has been
 * held for long, and has its edge in the middle. It is ERR_LINK if there is no edge, if one does
 * not reach the level at which the other starts, or if the light is too unsteady to time.
 */
MUST_CHECK bool response_of(const struct slow_record *to_white, const struct slow_record *to_black,
                            struct response *response, struct err *err);
