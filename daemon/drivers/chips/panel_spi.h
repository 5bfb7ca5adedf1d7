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

/* What a read has to know of the panel's state. All zero is that after a reset. */
struct read_context {
    const uint8_t *page; /* what followed `select` in the write that chose a vendor's page */
    int page_length;     /* 0 on the standard page */
    bool partial;        /* it has been put into partial mode */
};

/*
 * As a bridge's `read`. A reply that a loose pin could give counts only if the power mode proves
 * the pin to be driven; that may mean going to the standard page, and back.
 */
MUST_CHECK bool panel_spi_read(struct device *panel, const struct packet *request,
                               struct read_context context, struct dsi_reply *reply, int length,
                               struct err *err);

/* The bus's own time for one byte of a write, in seconds. */
double panel_spi_byte_time(const struct spi_wiring *wiring, const struct link *link);
