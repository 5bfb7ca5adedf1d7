/* Writes to a chip that is on the panel or its adapter, and so no instrument of the fixture. */
#pragma once

#include "drivers/device.h"

/*
 * `packet` is the 7-bit address, then at least one byte. If nothing acknowledges the address on a
 * bus that works, that is ERR_LINK.
 */
MUST_CHECK bool panel_i2c_write(struct device *bus, const struct packet *packet, struct err *err);
