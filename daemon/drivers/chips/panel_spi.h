/*
 * A panel on SPI, as a device that takes commands: MIPI DBI's type C, with words of nine bits or
 * with a pin for D/C. It is no instrument of the fixture; an adapter says how it is wired.
 */
#pragma once

#include "drivers/device.h"

/*
 * `bus` and `dc` are the open devices that the wiring names; `dc` is NULL on three wires. They, the
 * wiring and the link must outlast it. Sends nothing. Close it through its driver.
 */
struct device *panel_spi_open(const struct spi_wiring *wiring, const struct link *link,
                              struct device *bus, struct device *dc, struct clock *clock);

/* Brings the pins to where they rest between transfers, which cannot feed an unpowered panel. */
MUST_CHECK bool panel_spi_rest(struct device *panel, struct err *err);

/* The bus's own time for one byte of a write, in seconds. */
double panel_spi_byte_time(const struct spi_wiring *wiring, const struct link *link);
