/* An FTDI channel as an instrument: its profile, opening it, and its spare pins. */
#include "drivers/chips/mpsse.h"

enum {
    FTDI_VENDOR = 0x0403,
    FIRST_STOCK_PRODUCT = 0x6001, /* a board's maker may have chosen another */
    LAST_STOCK_PRODUCT = 0x6015,
    PIN_COUNT = 16,
    RESTING_HERTZ = 1000000,
};

struct model {
    unsigned product;
    int channels;
    size_t fifo_bytes;
    bool open_drain;
};

static bool read_model(const struct profile *profile, struct model *model, struct err *err)
{
    struct reader reader = {.file = profile->file, .err = err};
    struct node root = node_root(&reader, profile->json);
    struct node port = node_need(root, "port");
    node_keys(port, "product channels fifo open_drain");
    node_int(node_need(root, "pins"), 1, PIN_COUNT, 0);
    *model = (struct model){
        .product = g_ascii_strtoull(node_text(node_need(port, "product"), ""), NULL, 16),
        .channels = (int)node_int(node_need(port, "channels"), 1, 2, 1),
        .fifo_bytes = node_int(node_need(port, "fifo"), 64, MPSSE_MAX_FIFO, 0),
        .open_drain = node_bool(node_need(port, "open_drain"), false),
    };
    return !reader.failed;
}

static bool validate(const struct instrument *instrument, struct err *err)
{
    const struct resource *resource = &instrument->resource;
    const char *name = instrument->profile->model;
    struct model model;
    if (!chip_validate(instrument, err) || !chip_check_kind(instrument, KIND_FTDI, err) ||
        !read_model(instrument->profile, &model, err))
        return false;
    if (resource->vendor == FTDI_VENDOR && resource->product >= FIRST_STOCK_PRODUCT &&
        resource->product <= LAST_STOCK_PRODUCT && resource->product != model.product)
        return fail(err, ERR_INPUT, "product 0x%04X is no %s, which is 0x%04X; correct the model",
                    resource->product, name, model.product);
    if (resource->channel >= model.channels)
        return fail(err, ERR_INPUT, "the %s has only channel A", name);
    return true;
}

static void close_channel(struct device *device)
{
    struct mpsse *bus = (struct mpsse *)device;
    if (!bus)
        return;
    mpsse_disconnect(bus);
    bus->port->close(bus->port);
    lock_finish(&bus->base.lock);
    g_free(bus);
}

static bool flush(const struct chip *chip, struct err *err)
{
    return mpsse_flush(mpsse_of(chip), err);
}

static struct device *open_channel(const struct attachment *attachment, struct err *err)
{
    static const struct bus_ops ops = {&mpsse_spi_ops, &mpsse_i2c_ops, flush};
    const struct instrument *instrument = attachment->instrument;
    struct model model;
    if (!read_model(instrument->profile, &model, err))
        return NULL;
    struct port *port = chip_open_port(attachment, err);
    if (!port)
        return NULL;

    struct mpsse *bus = g_new0(struct mpsse, 1);
    g_autofree char *which =
        g_strdup_printf("%s/%c", port->serial, 'A' + instrument->resource.channel);
    chip_describe(&bus->base.device, &mpsse_driver, instrument, which);
    bus->base.ops = &ops;
    bus->clock = attachment->clock;
    bus->port = port;
    bus->fifo_bytes = model.fifo_bytes;
    bus->has_open_drain = model.open_drain;
    if (instrument->scl)
        bus->bus_pins = 1U << instrument->scl | 1U << instrument->sda;
    lock_init(&bus->base.lock, bus->clock);
    if (mpsse_connect(bus, err))
        return &bus->base.device;
    close_channel(&bus->base.device);
    return NULL;
}

static bool write_pins(struct device *device, pin_set mask, pin_set levels, struct err *err)
{
    struct mpsse *bus = (struct mpsse *)device;
    WITH_LOCK(&bus->base.lock);
    if (!chip_check_pins(device, mask, err))
        return false;
    if (mask & bus->bus_pins)
        return fail(err, ERR_INPUT, "pin %d belongs to a chip on this channel",
                    __builtin_ctzll(mask & bus->bus_pins));
    mpsse_begin(bus, bus->hertz ? bus->hertz : RESTING_HERTZ);
    mpsse_require_held(bus, mask);
    bus->dropped &= ~mask;
    mpsse_set_pins(bus, mask, mask, levels);
    return mpsse_flush(bus, err);
}

static bool read_pin(struct device *device, int pin, bool *level, struct err *err)
{
    struct mpsse *bus = (struct mpsse *)device;
    if (!chip_check_pin(device, pin, err))
        return false;
    WITH_LOCK(&bus->base.lock);
    uint8_t high = 0;
    mpsse_begin(bus, bus->hertz ? bus->hertz : RESTING_HERTZ);
    mpsse_read_pin(bus, 1U << pin, &high, NULL);
    if (!mpsse_flush(bus, err))
        return false;
    *level = high;
    return true;
}

const struct driver mpsse_driver = {
    .name = "mpsse",
    .validate = validate,
    .open = open_channel,
    .close = close_channel,
    .pins = &(const struct pin_ops){.write = write_pins, .read = read_pin},
};
