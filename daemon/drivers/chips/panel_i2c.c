#include "drivers/chips/panel_i2c.h"

#include "drivers/chips/i2c.h"

bool panel_i2c_write(struct device *bus, const struct packet *packet, struct err *err)
{
    const uint8_t *bytes = packet->bytes;
    if (packet->length < 2 || packet->length - 2 > I2C_MAX_BYTES)
        return fail(err, ERR_INPUT, "a write over I2C is an address and 1 to %d bytes",
                    I2C_MAX_BYTES + 1);
    struct instrument addressed = {.address = bytes[0]};
    struct chip chip = {.device.instrument = &addressed, .bus = (struct bus *)bus};
    WITH_LOCK(&chip.bus->lock);
    i2c_begin(&chip);
    i2c_write(&chip, bytes[1], bytes + 2, packet->length - 2);
    if (chip_flush(&chip, err))
        return true;
    if (err->kind != ERR_GONE)
        return fail_within(err, "I2C address %02X", bytes[0]);

    /* An unplugged bus gives the same kind of error, but also gives it for an empty batch. */
    i2c_begin(&chip);
    return chip_flush(&chip, err) &&
           fail(err, ERR_LINK,
                "nothing on %s acknowledges the I2C address %02X; check that it has seven bits, "
                "the wiring, and that the chip is powered and enabled by then",
                bus->instrument->name, bytes[0]);
}
