/* A serial port as a stream: 8N1 with no handshake, or what its options ask for. */
#pragma once

#include "base/node.h"
#include "ports/port.h"

enum { SERIAL_USUAL_BAUD = 9600 };

MUST_CHECK struct port *port_open_serial(const struct resource *resource,
                                         const struct port_options *options, struct err *err);

/*
 * A non-blocking 8N1 descriptor, locked with flock and with no input; or -1. `baud` may be 0.
 * ERR_GONE means that there is no such device.
 */
MUST_CHECK int serial_open(const char *path, int baud, struct err *err);

/*
 * The same, for a port that went away at `lost_at`: USB gets a second from then to bring it back.
 * It may now be another device. Any failure is ERR_GONE.
 */
MUST_CHECK int serial_reopen(const char *path, int baud, nanos lost_at, struct err *err);

/* Whether both paths lead to one device. Opens nothing. */
bool serial_is_same_port(const char *one, const char *other);

/* Fails if another process has the port open, as far as /proc shows. Opens nothing. */
MUST_CHECK bool serial_check_idle(const char *path, struct err *err);

/* Refuses a rate that is not one of the standard ones from 1200 to 115200. */
int serial_read_baud(struct node node, int fallback);
