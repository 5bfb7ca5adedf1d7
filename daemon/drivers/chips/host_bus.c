#include "drivers/chips/host_bus.h"

#include "drivers/chips/chip.h"

struct host_bus {
    struct bus base;
    struct port *port;
    int hertz;
    struct err fault;
};

struct port *host_bus_port(const struct bus *bus)
{
    return ((const struct host_bus *)bus)->port;
}

/* NULL once the batch has failed. */
static struct host_bus *usable_bus(const struct chip *chip)
{
    struct host_bus *bus = (struct host_bus *)chip->bus;
    return bus->fault.kind == ERR_NONE ? bus : NULL;
}

static bool flush(const struct chip *chip, struct err *err)
{
    if (usable_bus(chip))
        return true;
    struct host_bus *bus = (struct host_bus *)chip->bus;
    *err = bus->fault;
    bus->fault.kind = ERR_NONE;
    return false;
}

static void write_register(const struct chip *chip, uint8_t reg, const uint8_t *bytes, size_t size)
{
    struct host_bus *bus = usable_bus(chip);
    struct err err;
    if (bus &&
        !bus->port->i2c->write(bus->port, chip->device.instrument->address, reg, bytes, size, &err))
        bus->fault = err;
}

static void read_register(const struct chip *chip, uint8_t reg, uint8_t *bytes, size_t size)
{
    struct host_bus *bus = usable_bus(chip);
    struct err err;
    if (bus &&
        !bus->port->i2c->read(bus->port, chip->device.instrument->address, reg, bytes, size, &err))
        bus->fault = err;
}

static void begin_frames(const struct chip *chip, int hertz)
{
    ((struct host_bus *)chip->bus)->hertz = hertz;
}

static void frame(const struct chip *chip, const uint8_t *out, uint8_t *in, size_t size)
{
    struct host_bus *bus = usable_bus(chip);
    struct err err;
    if (bus && !bus->port->spi->frame(bus->port, bus->hertz, out, in, size, &err))
        bus->fault = err;
}

static void let_pass(const struct chip *chip, nanos duration)
{
    if (usable_bus(chip))
        clock_sleep(chip->clock, duration);
}

static struct device *open_bus(const struct driver *driver, const struct bus_ops *ops,
                               const struct attachment *attachment, struct err *err)
{
    struct port *port = chip_open_port(attachment, err);
    if (!port)
        return NULL;
    struct host_bus *bus = g_new0(struct host_bus, 1);
    chip_describe_host(&bus->base.device, driver, attachment->instrument, port);
    bus->base.ops = ops;
    bus->port = port;
    lock_init(&bus->base.lock, attachment->clock);
    return &bus->base.device;
}

static struct device *open_i2c(const struct attachment *attachment, struct err *err)
{
    static const struct i2c_bus_ops i2c = {.write = write_register, .read = read_register};
    static const struct bus_ops ops = {.i2c = &i2c, .flush = flush};
    return open_bus(&i2c_dev_driver, &ops, attachment, err);
}

static struct device *open_spi(const struct attachment *attachment, struct err *err)
{
    static const struct spi_bus_ops spi = {.begin = begin_frames, .frame = frame, .wait = let_pass};
    static const struct bus_ops ops = {.spi = &spi, .flush = flush};
    return open_bus(&spidev_driver, &ops, attachment, err);
}

static void close_bus(struct device *device)
{
    struct host_bus *bus = (struct host_bus *)device;
    if (!bus)
        return;
    bus->port->close(bus->port);
    lock_finish(&bus->base.lock);
    g_free(bus);
}

static bool validate_i2c(const struct instrument *instrument, struct err *err)
{
    return chip_validate(instrument, err) && chip_check_kind(instrument, KIND_I2C, err);
}

static bool validate_spi(const struct instrument *instrument, struct err *err)
{
    return chip_validate(instrument, err) && chip_check_kind(instrument, KIND_SPI, err);
}

const struct driver i2c_dev_driver = {
    .name = "i2c-dev",
    .validate = validate_i2c,
    .open = open_i2c,
    .close = close_bus,
    .host_bus = true,
};

const struct driver spidev_driver = {
    .name = "spidev",
    .validate = validate_spi,
    .open = open_spi,
    .close = close_bus,
    .host_bus = true,
};
