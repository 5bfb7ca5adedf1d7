#include "ports/spidev.h"

#include "ports/host_port.h"

#include <errno.h>
#include <linux/spi/spidev.h>
#include <sys/ioctl.h>

static bool transfer(struct port *port, struct spi_ioc_transfer message, struct err *err)
{
    const struct host_port *self = (struct host_port *)port;
    int done = ioctl(self->descriptor, SPI_IOC_MESSAGE(1), &message);
    /* The kernel checks a message against the controller before it selects the chip. */
    if (done < 0 && errno == EINVAL && message.bits_per_word != 8)
        return fail(err, ERR_INPUT, "%s has no words of %d bits", self->resource.name,
                    message.bits_per_word);
    if (done < 0)
        return host_port_fail(self, err);
    return (unsigned)done == message.len ||
           fail(err, ERR_BENCH, "%s: only %d of %u bytes were sent", self->resource.name, done,
                message.len);
}

static bool frame(struct port *port, int hertz, const uint8_t *out, uint8_t *in, size_t size,
                  struct err *err)
{
    struct spi_ioc_transfer message = {
        .tx_buf = (uintptr_t)out,
        .rx_buf = (uintptr_t)in,
        .len = size,
        .speed_hz = hertz,
        .bits_per_word = 8,
    };
    return transfer(port, message, err);
}

static bool nine_bits(struct port *port, int hertz, const uint16_t *words, size_t count,
                      struct err *err)
{
    struct spi_ioc_transfer message = {
        .tx_buf = (uintptr_t)words,
        .len = count * sizeof *words,
        .speed_hz = hertz,
        .bits_per_word = 9,
    };
    return transfer(port, message, err);
}

struct port *port_open_spi(const struct resource *resource, struct err *err)
{
    static const struct spi_ops ops = {.frame = frame, .nine_bits = nine_bits};
    struct host_port *self = host_port_open(resource, err);
    if (!self)
        return NULL;
    self->port.spi = &ops;
    /* The kernel keeps the mode of the last program that used the device. */
    uint8_t mode = SPI_MODE_0;
    if (ioctl(self->descriptor, SPI_IOC_WR_MODE, &mode) == 0 || host_port_fail(self, err))
        return &self->port;
    self->port.close(&self->port);
    return NULL;
}
