/* What panel_spi.c shares with the two kinds of bus that carry its transfers. */
#pragma once

#include "drivers/chips/chip.h"

enum { NO_COMMAND = -1 };

/* What passes while the panel is selected. */
struct transfer {
    int command; /* or NO_COMMAND, for more of the last one's data */
    const uint8_t *data;
    size_t size;
    uint8_t *reply; /* in place of data; NULL for a write */
    size_t reply_size;
    bool dummy_clock; /* before the reply */
};

struct panel_spi;

/* `carry` is called with the bus's lock held, and leaves the pins at rest, also for no transfer. */
struct carrier {
    void (*attach)(struct panel_spi *panel, bool attached); /* may be NULL */
    bool (*carry)(struct panel_spi *panel, int hertz, const struct transfer *transfers, int count,
                  struct err *err);
};

extern const struct carrier panel_spi_on_ftdi, panel_spi_on_host;

struct panel_spi {
    struct chip chip;
    const struct spi_wiring *wiring;
    const struct link *link;
    const struct carrier *carrier;
    struct device *dc;    /* NULL on three wires */
    bool lacks_nine_bits; /* the host's controller has refused such words */
};

/* The transfer's words of nine bits. */
static inline size_t transfer_words(const struct transfer *transfer)
{
    return (transfer->command != NO_COMMAND) + transfer->size;
}

static inline uint16_t transfer_word(const struct transfer *transfer, size_t index)
{
    size_t commands = transfer->command != NO_COMMAND;
    return index < commands ? transfer->command : 0x100 | transfer->data[index - commands];
}

/* Packs them, highest bit first, into `bytes`, which are zero, from word number `place` on. */
void transfer_pack(const struct transfer *transfer, size_t place, uint8_t *bytes);
