/*
 * Commands to a CA-410, and their replies. A reply does not say what it answers, and the probe may
 * still owe one. So each call of the driver begins with ca410_link_greet, and each reply must have
 * the form that its command expects. Any lapse is ERR_TIMEOUT. Every wait heeds `called_off`.
 */
#pragma once

#include "drivers/ca410_reply.h"
#include "drivers/device.h"

/* CA-410 Communication Specifications, "Timeout Duration". It gives none for zeroing. */
#define CA410_QUERY_TIME (1500 * MILLISECOND)
#define CA410_MEASURE_TIME (31 * SECOND)

struct ca410_link {
    const struct device *device;
    struct clock *clock;
    struct port *port;
    struct scpi_input input;
    nanos busy_until; /* it may be at work on a command until then */
    bool remote;      /* it has been told so, and there was no lapse since */
    int warnings;     /* those that were logged last */
};

MUST_CHECK bool ca410_link_open(struct ca410_link *link, const struct attachment *attachment,
                                int baud, struct err *err);
/* Leaves remote mode, unless it never answered. Accepts a link that failed to open. */
void ca410_link_close(struct ca410_link *link);

/* Asks for the identity, and drops all that comes before it; after a lapse, also what follows. */
MUST_CHECK bool ca410_link_greet(struct ca410_link *link, struct ca410_reply *identity,
                                 struct err *err);

/* An ERnn is ERR_BENCH, and is then in `reply`. Warnings are logged. */
MUST_CHECK bool ca410_link_ask(struct ca410_link *link, const char *command, enum ca410_form form,
                               nanos timeout, struct ca410_reply *reply, struct err *err);
