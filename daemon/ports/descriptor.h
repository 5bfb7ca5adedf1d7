/* Bytes to and from a descriptor, by a deadline. Private to ports/. */
#pragma once

#include "base/clock.h"

#include <stddef.h>

/* A socket, or a terminal that does not block. */
struct descriptor {
    int fd;
    bool is_socket;
};

enum transfer { TRANSFER_DONE, TRANSFER_LATE, TRANSFER_ENDED };

enum transfer descriptor_write(struct descriptor to, const void *bytes, size_t size,
                               nanos deadline);
/* Waits for at least one byte, and gives as many as are ready. */
enum transfer descriptor_read(struct descriptor from, void *bytes, size_t capacity, size_t *size,
                              nanos deadline);
