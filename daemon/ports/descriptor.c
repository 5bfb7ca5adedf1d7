#include "ports/descriptor.h"

#include "ports/deadline.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

/* After a read or a write that moved nothing: waits, if that is all it takes. */
static enum transfer await(int fd, ssize_t result, short events, nanos deadline)
{
    struct pollfd waiting = {.fd = fd, .events = events};
    if (result == 0 || (errno != EAGAIN && errno != EINTR))
        return TRANSFER_ENDED;
    return poll(&waiting, 1, milliseconds_until(deadline)) != 0 ? TRANSFER_DONE : TRANSFER_LATE;
}

enum transfer descriptor_write(struct descriptor to, const void *bytes, size_t size, nanos deadline)
{
    enum transfer state = TRANSFER_DONE;
    for (size_t done = 0; done < size && state == TRANSFER_DONE;) {
        const char *rest = (const char *)bytes + done;
        ssize_t sent = to.is_socket ? send(to.fd, rest, size - done, MSG_DONTWAIT | MSG_NOSIGNAL)
                                    : write(to.fd, rest, size - done);
        if (sent > 0)
            done += sent;
        else
            state = await(to.fd, sent, POLLOUT, deadline);
    }
    return state;
}

enum transfer descriptor_read(struct descriptor from, void *bytes, size_t capacity, size_t *size,
                              nanos deadline)
{
    enum transfer state = TRANSFER_DONE;
    for (*size = 0; *size == 0 && state == TRANSFER_DONE;) {
        ssize_t got = from.is_socket ? recv(from.fd, bytes, capacity, MSG_DONTWAIT)
                                     : read(from.fd, bytes, capacity);
        if (got > 0)
            *size = got;
        else
            state = await(from.fd, got, POLLIN, deadline);
    }
    return state;
}
