/*
 * The command queue of one FTDI channel. With the channel's lock held, a batch is
 *
 *     mpsse_begin(bus, hertz);
 *     ... any number of commands, from here ...
 *     if (!mpsse_flush(bus, err))
 *
 * The first failure sticks, and the rest of the batch is dropped. A batch is one USB round trip
 * unless it outgrows the queue or the chip's FIFO. Nothing here allocates.
 */
#pragma once

#include "drivers/chips/chip.h"

enum {
    MPSSE_CLOCK_PIN = 1 << 0,
    MPSSE_OUT_PIN = 1 << 1,
    MPSSE_IN_PIN = 1 << 2,
    MPSSE_SERIAL_PINS = MPSSE_CLOCK_PIN | MPSSE_OUT_PIN | MPSSE_IN_PIN,

    MPSSE_QUEUE_BYTES = 16384,
    MPSSE_MAX_REPLIES = 256,
    MPSSE_MAX_FIFO = 4096,
};

/* Most significant bit first; data changes on the falling edge and is read on the rising one. */
enum mpsse_shift {
    MPSSE_WRITE_BYTES = 0x11,
    MPSSE_WRITE_BITS = 0x13,
    MPSSE_READ_BYTES = 0x20,
    MPSSE_READ_BITS = 0x22,
    MPSSE_EXCHANGE_BYTES = 0x31,
};

/* What a reply byte has to be, and the error if it is not. */
struct mpsse_check {
    uint8_t mask, value;
    enum err_kind kind;
    const char *complaint;
};

struct mpsse_reply {
    uint8_t *into; /* may be NULL */
    size_t size;
    const struct mpsse_check *check; /* may be NULL */
    uint8_t pin; /* if not 0, only this bit of the one byte counts; see mpsse_read_pin */
};

enum mpsse_link {
    MPSSE_IN_STEP,
    MPSSE_LOST, /* replies may be missing or left over */
    MPSSE_TORN, /* the engine may be waiting for the rest of a command */
};

struct mpsse {
    struct bus base;
    struct clock *clock;
    struct port *port;
    size_t fifo_bytes;
    bool has_open_drain;

    bool i2c;                   /* the serial engine carries it */
    bool i2c_idle;              /* no chip can be in the middle of a transaction */
    uint16_t bus_pins, selects; /* taken by the chips */
    uint16_t resets;            /* of those chips */
    uint16_t levels, outputs;   /* a bank is written whole, and directions cannot be read back */
    uint16_t dropped;   /* a panel's lines that a reset took low, until each is next written */
    int hertz, divisor; /* `hertz` is 0 until the clock settings have been sent */
    enum mpsse_link link;
    nanos lost_at; /* when it was last found to be out of step */
    unsigned sync_count;

    struct err fault;
    nanos run_time; /* of the clocks that have not been seen to end */
    size_t queued, awaited, reply_count;
    uint8_t queue[MPSSE_QUEUE_BYTES + 1]; /* with room for "send now" */
    struct mpsse_reply replies[MPSSE_MAX_REPLIES];
};

/* The channel of a chip that can hang on nothing else, or whose bus is known to be one. */
static inline struct mpsse *mpsse_of(const struct chip *chip)
{
    return (struct mpsse *)chip->bus;
}

/* Gets in step with a port that has just been opened, if possible without moving a pin. */
MUST_CHECK bool mpsse_connect(struct mpsse *bus, struct err *err);

/* Before the port is closed. Resets an engine that would take the next bytes for a command's rest.
 */
void mpsse_disconnect(struct mpsse *bus);

/*
 * Gets back in step after a failure, and sets the bit rate to `hertz` or just below. A chip that
 * drives gates or lines is waited for, and never reset unless the fixture says that it may be.
 */
void mpsse_begin(struct mpsse *bus, int hertz);
/* Fails the batch if any of these pins is `dropped`, whichever call it was that met the reset. */
void mpsse_require_held(struct mpsse *bus, uint16_t pins);
/* Returns once the last reply has come. A batch that asks for none has run to its end. */
MUST_CHECK bool mpsse_flush(struct mpsse *bus, struct err *err);

/*
 * Room for one command of `size` bytes, at most MPSSE_QUEUE_BYTES, that takes `clocks` bit times.
 * `reply` is NULL if it has none; what it points into must last until the flush.
 */
uint8_t *mpsse_command(struct mpsse *bus, size_t size, size_t clocks,
                       const struct mpsse_reply *reply);
/* Sends the queue now, unless so many more bytes, and replies of one byte, will fit into it. */
void mpsse_reserve(struct mpsse *bus, size_t bytes, size_t replies);

/* Of the pins of `mask`, those of `outputs` go to `levels`, and the others become inputs. */
void mpsse_set_pins(struct mpsse *bus, uint16_t mask, uint16_t outputs, uint16_t levels);
/* The levels of AD0 to AD7, or of AC0 to AC7. `into` and `check` may be NULL. */
void mpsse_read_bank(struct mpsse *bus, bool high, uint8_t *into, const struct mpsse_check *check);
/* The level of one pin, as 0 or 1: for `check`, and to be shifted into `into` from below. */
void mpsse_read_pin(struct mpsse *bus, uint16_t pin, uint8_t *into,
                    const struct mpsse_check *check);
/* Toggles the clock pin, and leaves the data pin as it is. */
void mpsse_clocks(struct mpsse *bus, int64_t count);
/* Lets at least this long pass by the chip's own clock, which toggles the clock pin. SPI only. */
void mpsse_wait(struct mpsse *bus, nanos duration);

/* For an SPI frame of any number of bytes, or with other commands inside it. */
void mpsse_spi_select(const struct chip *chip, bool selected);
void mpsse_spi_write(const struct chip *chip, const uint8_t *bytes, size_t size);

extern const struct spi_bus_ops mpsse_spi_ops;
extern const struct i2c_bus_ops mpsse_i2c_ops;

/* The channel as an instrument, whose device is a struct mpsse. */
extern const struct driver mpsse_driver;
