/*
 * ArgyllCMS's spotread as a stream. It probes every device that it can see, so it runs confined,
 * with one meter. Once it has ended and its output is read, every call is ERR_GONE until a clear.
 */
#pragma once

#include "ports/port.h"

MUST_CHECK struct port *port_open_spotread(const struct resource *resource,
                                           const struct port_options *options, struct err *err);
