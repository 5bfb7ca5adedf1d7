/* Input a line at a time and never read ahead, so that poll can be trusted on it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum input { INPUT_PARTIAL, INPUT_LINE, INPUT_ENDED };
enum { INPUT_MAX_LINE_BYTES = 64 * 1024 };

/* Whether a read would return at once. */
bool input_is_ready(int fd);
/*
 * Call it when there is something to read. It adds to `line` what is there, up to a newline,
 * which it drops. A line of more than 64 KiB is cut to that, and so is still too long for a step.
 */
enum input input_read(int fd, GString *line);
