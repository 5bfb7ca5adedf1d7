/* Writes a picture into a panel's frame memory, over its command link. */
#pragma once

#include "model/memory_format.h"
#include "slot/command_link.h"

/* Asked between the pieces of a long job, with no lock held. Its failure ends the job. */
struct pacer {
    bool (*goes_on)(void *context, struct err *err);
    void *context;
};

/* In pieces of some 50 ms. After a failure, the memory holds parts of two pictures. */
MUST_CHECK bool frame_write(struct command_link *link, const struct panel *panel,
                            const struct adapter *adapter, struct screen screen,
                            struct memory_format format, struct pacer pacer, struct err *err);
