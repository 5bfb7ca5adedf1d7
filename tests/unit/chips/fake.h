/*
 * The reference fixture's chip drivers on fake ports, which record what they are sent and answer
 * as a test tells them to.
 */
#pragma once

#include "drivers/device.h"
#include "support/asserts.h"

struct fake {
    struct shipped lg;
    struct clock *clock;
    GPtrArray *open; /* of struct device */

    /* The FTDI channel. */
    bool in_mpsse;
    uint16_t levels, outputs;
    int entries;     /* into MPSSE */
    int round_trips; /* writes */
    size_t most_unread;
    GString *sent;                 /* every byte, as "80 00 0B " */
    GString *wire;                 /* what was shifted out; on SPI, "| " ends a frame */
    int lose_replies, lose_writes; /* how many of the next */
    int nack_at;                   /* refuses the I2C byte of this number, from 1 */
    bool sda_stuck;
    const uint8_t *i2c_data; /* what is read next, also from a panel */
    /* Sees each shift, and may fill in what comes back. */
    void (*spi)(const uint8_t *out, uint8_t *in, size_t size);

    /* The gpiochip. */
    const nanos *edges;
    size_t edge_count;
};

extern struct fake fake;

void fake_start(void);
void fake_stop(void);

/* Opens an instrument of the reference fixture, after its bus. fake_stop closes it. */
struct device *fake_try_open(const char *name, struct err *err);
/* The same, but it has to work; what was recorded so far is then forgotten. */
struct device *fake_open(const char *name);
void fake_forget(void);
