/* The host's own I2C and SPI devices, as buses for chips. Each transfer is made at once. */
#pragma once

#include "drivers/chips/bus.h"

extern const struct driver i2c_dev_driver, spidev_driver;

/* The port of a bus of either driver, for whoever holds its lock. */
struct port *host_bus_port(const struct bus *bus);
