/*
 * I2C, on any bus that has it, for chips with numbered registers. The transfers go into a batch, as
 * bus.h describes. Its flush fails if any byte was not acknowledged, with ERR_GONE if that was the
 * address.
 */
#pragma once

#include "drivers/chips/chip.h"

enum { I2C_MAX_BYTES = I2C_STEP_MAX_BYTES }; /* of one transfer */

static inline void i2c_begin(const struct chip *chip)
{
    if (chip->bus->ops->i2c->begin)
        chip->bus->ops->i2c->begin(chip);
}

static inline void i2c_write(const struct chip *chip, uint8_t reg, const uint8_t *bytes,
                             size_t size)
{
    chip->bus->ops->i2c->write(chip, reg, bytes, size);
}

/* Sends the register's number, and reads after a repeated start. */
static inline void i2c_read(const struct chip *chip, uint8_t reg, uint8_t *bytes, size_t size)
{
    chip->bus->ops->i2c->read(chip, reg, bytes, size);
}
