#include "input.h"

#include <poll.h>
#include <unistd.h>

bool input_is_ready(int fd)
{
    return poll(&(struct pollfd){fd, POLLIN}, 1, 0) > 0;
}

enum input input_read(int fd, GString *line)
{
    for (int taken = 0; taken < INPUT_MAX_LINE_BYTES && input_is_ready(fd); taken++) {
        char c = 0;
        if (read(fd, &c, 1) != 1)
            return line->len ? INPUT_LINE : INPUT_ENDED;
        if (c == '\n')
            return INPUT_LINE;
        if (line->len < INPUT_MAX_LINE_BYTES)
            g_string_append_c(line, c ? c : '?');
    }
    return INPUT_PARTIAL;
}
