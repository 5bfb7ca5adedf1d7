/* Deadlines as the libraries' time-outs. Private to ports/. */
#pragma once

#include "base/clock.h"

#include <glib.h>

/* For poll and libusb. At least 1, since 0 would tell libusb to wait for ever. */
static inline int milliseconds_until(nanos deadline)
{
    nanos left = deadline - clock_now(clock_real());
    return (int)CLAMP((left + MILLISECOND - 1) / MILLISECOND, 1, G_MAXINT);
}
