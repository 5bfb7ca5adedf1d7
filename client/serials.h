/* The serials that wait for a batch: the lines of a list on standard input, or scans. */
#pragma once

#include "base/err.h"
#include "base/owned.h"
#include "base/phrase.h"

struct serial {
    char *text;        /* for one that is refused, its start as valid UTF-8 */
    const char *fault; /* why it is refused; or NULL */
    int line;          /* in the list; 0 for a scan */
};

void serial_free(struct serial *serial);
DEFINE_OWNED(serial)

struct serials {
    GQueue waiting;        /* of struct serial */
    bool ended;            /* no more are to come */
    struct phrase current; /* the one that was last taken for a run */

    /* Of a list. */
    GString *unfinished; /* its last line so far; or all of it, if it is `wide` */
    int lines;
    bool begun, wide, after_return;
};

void serials_init(struct serials *serials);
void serials_clear(struct serials *serials);

/* Gives what it has queued, which is NULL for a blank line. */
const struct serial *serials_add_scan(struct serials *serials, const char *line);
/* Takes the next bytes of a list, or with a size of 0 its end. CR, LF or both end a line. */
MUST_CHECK bool serials_add_bytes(struct serials *serials, const char *bytes, size_t size,
                                  struct err *err);
/* The link of the one that waits with this text; or NULL. */
GList *serials_find(const struct serials *serials, const char *text);
/* Whether nobody would type this line to tell of a defect. In doubt, false. */
bool serials_is_surely_scan(const struct serials *serials, const char *line);
/* The first that waits and is not refused; or NULL. */
const struct serial *serials_next_valid(const struct serials *serials);
