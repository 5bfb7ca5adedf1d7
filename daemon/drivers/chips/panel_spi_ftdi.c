/* A panel's transfers on an FTDI's serial engine, which can shift any number of bits. */
#include "drivers/chips/mpsse.h"
#include "drivers/chips/panel_spi_state.h"

#include <string.h>

enum { DESELECTED = 1, PARAMETERS = 2, LISTENING = 4 };

static uint16_t select_pin(const struct panel_spi *panel)
{
    return 1U << panel->wiring->select;
}

static uint16_t dc_pin(const struct panel_spi *panel)
{
    return panel->dc ? 1U << panel->wiring->dc.number : 0;
}

/*
 * Behind a level shifter the select rests high, as those of the other chips on the bus do, and its
 * resistor holds it once it is given up. Direct wires have the engine to themselves, and stay low.
 */
static void attach(struct panel_spi *panel, bool attached)
{
    struct mpsse *bus = mpsse_of(&panel->chip);
    bool direct = !panel->wiring->rail;
    uint16_t own = select_pin(panel) | dc_pin(panel) | (direct ? MPSSE_SERIAL_PINS : 0);
    WITH_LOCK(&bus->base.lock);
    if (attached) {
        bus->bus_pins |= MPSSE_SERIAL_PINS | own;
        bus->selects |= direct ? 0 : select_pin(panel);
        bus->hertz = 0; /* so that the next batch sets the pins up */
    } else {
        bus->bus_pins &= ~own;
        bus->selects &= ~own;
        bus->dropped = 0;
        bus->outputs &= direct ? 0xFFFF : ~own;
    }
}

/* With the clock and the data pin low. */
static void set_pins(const struct panel_spi *panel, unsigned state)
{
    uint16_t pins = MPSSE_SERIAL_PINS | select_pin(panel) | dc_pin(panel);
    uint16_t inputs = MPSSE_IN_PIN | (state & LISTENING ? MPSSE_OUT_PIN : 0);
    mpsse_set_pins(mpsse_of(&panel->chip), pins, ~inputs,
                   (state & DESELECTED ? select_pin(panel) : 0) |
                       (state & PARAMETERS ? dc_pin(panel) : 0));
}

static void send_nine_bits(const struct panel_spi *panel, const struct transfer *transfer)
{
    size_t bits = 9 * transfer_words(transfer);
    g_autofree uint8_t *packed = g_malloc0(bits / 8 + 1);
    transfer_pack(transfer, 0, packed);
    mpsse_spi_write(&panel->chip, packed, bits / 8);
    if (bits % 8)
        memcpy(mpsse_command(mpsse_of(&panel->chip), 3, bits % 8, NULL),
               (uint8_t[]){MPSSE_WRITE_BITS, bits % 8 - 1, packed[bits / 8]}, 3);
}

static void send_with_dc(const struct panel_spi *panel, const struct transfer *transfer)
{
    if (transfer->command != NO_COMMAND)
        mpsse_spi_write(&panel->chip, &(uint8_t){transfer->command}, 1);
    if (transfer->size) {
        set_pins(panel, PARAMETERS);
        mpsse_spi_write(&panel->chip, transfer->data, transfer->size);
    }
}

/* `listening` lasts until the panel is deselected, and has let go of the pin. */
static void receive(const struct panel_spi *panel, const struct transfer *transfer,
                    unsigned listening)
{
    struct mpsse *bus = mpsse_of(&panel->chip);
    size_t most = MIN(bus->fifo_bytes / 2, 256);
    set_pins(panel, listening);
    mpsse_clocks(bus, transfer->dummy_clock);
    for (size_t have = 0; have < transfer->reply_size; have += most) {
        struct mpsse_reply reply = {transfer->reply + have, MIN(transfer->reply_size - have, most)};
        memcpy(mpsse_command(bus, 3, 8 * reply.size, &reply),
               (uint8_t[]){MPSSE_READ_BYTES, reply.size - 1, 0}, 3);
    }
    set_pins(panel, DESELECTED | listening);
}

/* One clock times the gap. It also ends whatever a panel has heard while its select rested low. */
static void deselect(const struct panel_spi *panel)
{
    set_pins(panel, DESELECTED);
    mpsse_clocks(mpsse_of(&panel->chip), 1);
}

static bool carry(struct panel_spi *panel, int hertz, const struct transfer *transfers, int count,
                  struct err *err)
{
    struct mpsse *bus = mpsse_of(&panel->chip);
    mpsse_begin(bus, hertz);
    mpsse_require_held(bus, count ? 0xFFFF : 0);
    if (count)
        deselect(panel);
    for (const struct transfer *transfer = transfers; count--; transfer++) {
        set_pins(panel, 0);
        (panel->dc ? send_with_dc : send_nine_bits)(panel, transfer);
        if (transfer->reply)
            receive(panel, transfer, panel->wiring->replies == SPI_REPLIES_SHARED ? LISTENING : 0);
        deselect(panel);
    }
    set_pins(panel, panel->wiring->rail ? DESELECTED : 0);
    return mpsse_flush(bus, err);
}

const struct carrier panel_spi_on_ftdi = {attach, carry};
