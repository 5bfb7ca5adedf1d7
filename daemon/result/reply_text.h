/* Replies as people read them, in the client and the reports alike. */
#pragma once

#include "base/phrase.h"
#include "result/reply.h"

/* "dcs B1 #2, page 01, level 0x10": what tells its read from the run's others. */
struct phrase reply_title(const struct reply *reply);
/* At most `count` of its bytes from `first` on, up to 64. With none, the first row is its trouble.
 */
struct phrase reply_row(const struct reply *reply, int first, int count);
/* "9C mask 04": what its step expects, or "". It lives as long as the reply. */
const char *reply_expectation(const struct reply *reply);
