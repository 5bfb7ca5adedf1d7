/*
 * The seam between the drivers and the hardware. The virtual bench provides the same tables,
 * and replaces nothing else.
 *
 * One task at a time uses a port. Deadlines are times of the bench's clock. A missed deadline is
 * ERR_TIMEOUT, and a device that is absent or unplugged is ERR_GONE. After that, a stream or a
 * Modbus port opens anew by itself, and its driver must prove that the same instrument is there.
 */
#pragma once

#include "base/clock.h"
#include "model/resource.h"

#include <stddef.h>
#include <stdint.h>

struct fixture;
struct port;

/* Bytes to and from a USBTMC instrument, a TCP socket, a serial port, or an MPSSE engine. */
struct stream_ops {
    /* On USBTMC, one write is one message. After a failure, how much was sent is unknown. */
    bool (*write)(struct port *port, const void *bytes, size_t size, nanos deadline,
                  struct err *err);
    /* Waits for at least one byte, and gives as many as are ready; a reply may come in pieces. */
    bool (*read)(struct port *port, void *bytes, size_t capacity, size_t *size, nanos deadline,
                 struct err *err);
    /*
     * Drops what is under way in both directions: USBTMC aborts and clears, TCP connects anew,
     * and FTDI flushes its FIFOs, which leaves the pins as they are. A serial port drops only what
     * has arrived: the instrument knows nothing of it, and may still answer. spotread is ended,
     * and the next read or write starts it anew.
     */
    bool (*clear)(struct port *port, struct err *err);
    /*
     * FTDI only: resets the bit mode and enters MPSSE, which makes the pins glitch. Opening does
     * not, so a chip that is in MPSSE already keeps its pins and its clock settings.
     */
    bool (*enter_mpsse)(struct port *port, struct err *err);
};

/* Modbus holding registers, numbered as on the wire. An exception reply is ERR_BENCH. */
struct register_ops {
    bool (*read)(struct port *port, int address, int count, uint16_t *values, struct err *err);
    /* One register goes by function 06, several by function 10. */
    bool (*write)(struct port *port, int address, int count, const uint16_t *values,
                  struct err *err);
};

/* A gpiochip's lines, by offset. A line is requested at its first use, and held until close. */
struct gpio_ops {
    bool (*set)(struct port *port, int line, bool level, struct err *err);
    bool (*get)(struct port *port, int line, bool *level, struct err *err);
    /* Times of the next rising edges: `capacity` of them, or as many as came by the deadline. */
    bool (*edges)(struct port *port, int line, nanos *times, size_t capacity, size_t *count,
                  nanos deadline, struct err *err);
};

/* An I2C bus of the host, for chips with numbered registers. No acknowledgement is ERR_GONE. */
struct i2c_ops {
    bool (*write)(struct port *port, int address, uint8_t reg, const uint8_t *bytes, size_t size,
                  struct err *err);
    /* Sends the register's number, and reads after a repeated start. */
    bool (*read)(struct port *port, int address, uint8_t reg, uint8_t *bytes, size_t size,
                 struct err *err);
};

enum { SPI_MAX_FRAME = 4096 };

/* One chip select on an SPI bus of the host, in mode 0. */
struct spi_ops {
    /* One frame, from select to deselect, at no more than `hertz`. `in` may be NULL. */
    bool (*frame)(struct port *port, int hertz, const uint8_t *out, uint8_t *in, size_t size,
                  struct err *err);
    /*
     * The same for words of nine bits, of which each counts as two bytes. A controller that lacks
     * them sends nothing, and gives ERR_INPUT; or this is NULL.
     */
    bool (*nine_bits)(struct port *port, int hertz, const uint16_t *words, size_t count,
                      struct err *err);
};

/* The first member of each port's own struct. It has exactly one of the tables. */
struct port {
    const struct stream_ops *stream;
    const struct register_ops *registers;
    const struct gpio_ops *gpio;
    const struct i2c_ops *i2c;
    const struct spi_ops *spi;
    void (*close)(struct port *port);
    char serial[128]; /* a USB device's serial number, else empty */
};

struct port_options {
    int modbus_unit; /* not 0: speak Modbus, on a TCP or serial resource */
    int baud;        /* serial; 0 for 9600 */
    bool seven_bits; /* serial: 7E2 with RTS and CTS, in place of 8N1 with no handshake */
    bool spotread;   /* the stream is the input and output of ArgyllCMS's spotread, on that meter */
    /* spotread's -y, and the file for its -X. Each may be NULL, and outlasts the port. */
    const char *display_type, *correction;
    /* spotread is not given the port of another of its instruments. Likewise. */
    const struct fixture *fixture;
    nanos modbus_timeout;  /* for one reply; 0 for the usual */
    nanos read_delay;      /* USBTMC: from a command to the request for its reply */
    bool configure_always; /* USBTMC: set the configuration even if it is the active one */
    bool no_clear;         /* USBTMC: a clear only aborts the read, and sends no INITIATE_CLEAR */
    bool only_if_idle;     /* USBTMC: fail rather than take it from a user of the kernel's driver */
};

/* Opens ports; any task may call it. */
struct ports {
    struct port *(*open)(struct ports *ports, const struct resource *resource,
                         const struct port_options *options, struct err *err);
};

/* Emulated instruments carry this in their identity, and emulated USB devices in their serial. */
#define VIRTUAL_MARK "VIRTUAL"
/* One that was made from a profile carries this too, since it cannot show that profile wrong. */
#define FROM_PROFILE_MARK "FROM-PROFILE"
/* In place of the marks, where an identity is only numbers: "VIRT" and "PROF" as a serial. */
enum { VIRTUAL_SERIAL = 0x56495254, FROM_PROFILE_SERIAL = 0x50524F46 };
