/* A panel's transfers on the host's SPI, which sends whole words and works the select itself. */
#include "drivers/chips/host_bus.h"
#include "drivers/chips/panel_spi_state.h"

/* Of one frame: a command with its filling, and whole eights of data. It fits in every form. */
enum { MOST_WORDS = SPI_MAX_FRAME / 2 };

static bool frame(const struct panel_spi *panel, int hertz, const uint8_t *out, uint8_t *in,
                  size_t size, struct err *err)
{
    struct port *port = host_bus_port(panel->chip.bus);
    return port->spi->frame(port, hertz, out, in, size, err);
}

static bool set_dc(const struct panel_spi *panel, bool high, struct err *err)
{
    pin_set pin = (pin_set)1 << panel->wiring->dc.number;
    return !panel->dc || panel->dc->driver->pins->write(panel->dc, pin, high ? pin : 0, err);
}

/* D/C rests low. */
static bool write_with_dc(const struct panel_spi *panel, int hertz, const struct transfer *transfer,
                          struct err *err)
{
    if (transfer->command != NO_COMMAND &&
        !frame(panel, hertz, &(uint8_t){transfer->command}, NULL, 1, err))
        return false;
    if (!transfer->size)
        return true;
    bool ok = set_dc(panel, true, err);
    for (size_t sent = 0; ok && sent < transfer->size; sent += SPI_MAX_FRAME)
        ok = frame(panel, hertz, transfer->data + sent, NULL,
                   MIN(transfer->size - sent, SPI_MAX_FRAME), err);
    struct err later;
    return set_dc(panel, false, ok ? err : &later) && ok;
}

/*
 * Eight words make nine bytes, and the command 00 fills them up. It would end a write to the frame
 * memory, so it goes before a command, and after data only if that is the last.
 */
static bool write_packed(const struct panel_spi *panel, int hertz, const struct transfer *transfer,
                         struct err *err)
{
    uint8_t packed[MOST_WORDS / 8 * 9] = {0};
    size_t words = transfer_words(transfer);
    size_t filling = -words % 8;
    transfer_pack(transfer, transfer->command == NO_COMMAND ? 0 : filling, packed);
    return frame(panel, hertz, packed, NULL, (words + filling) / 8 * 9, err);
}

static bool write_words(struct panel_spi *panel, int hertz, const struct transfer *transfer,
                        struct err *err)
{
    struct port *port = host_bus_port(panel->chip.bus);
    if (port->spi->nine_bits && !panel->lacks_nine_bits) {
        uint16_t words[MOST_WORDS];
        size_t count = transfer_words(transfer);
        for (size_t i = 0; i < count; i++)
            words[i] = transfer_word(transfer, i);
        if (port->spi->nine_bits(port, hertz, words, count, err))
            return true;
        if (err->kind != ERR_INPUT)
            return false;
        panel->lacks_nine_bits = true;
    }
    return write_packed(panel, hertz, transfer, err);
}

static bool write_nine_bits(struct panel_spi *panel, int hertz, const struct transfer *transfer,
                            struct err *err)
{
    struct transfer piece = *transfer;
    size_t left = transfer->size;
    do {
        piece.size = MIN(left, MOST_WORDS - 8);
        if (!write_words(panel, hertz, &piece, err))
            return false;
        left -= piece.size;
        piece = (struct transfer){NO_COMMAND, piece.data + piece.size};
    } while (left);
    return true;
}

/* The command, then zeros while the reply comes in. */
static bool exchange(const struct panel_spi *panel, int hertz, const struct transfer *transfer,
                     struct err *err)
{
    uint8_t out[READ_MAX_BYTES + 3] = {0}, in[sizeof out] = {0};
    size_t lead = (panel->dc ? 0 : 1) + transfer->dummy_clock; /* bits, after the first eight */
    if (panel->dc)
        out[0] = transfer->command;
    else
        transfer_pack(transfer, 0, out);
    if (!frame(panel, hertz, out, in, 1 + (lead > 0) + transfer->reply_size, err))
        return false;
    for (size_t i = 0; i < transfer->reply_size; i++)
        transfer->reply[i] = (in[i + 1] << 8 | in[i + 2]) >> (8 - lead);
    return true;
}

static bool carry(struct panel_spi *panel, int hertz, const struct transfer *transfers, int count,
                  struct err *err)
{
    bool ok = set_dc(panel, false, err);
    for (const struct transfer *transfer = transfers; ok && count--; transfer++)
        ok = transfer->reply ? exchange(panel, hertz, transfer, err)
             : panel->dc     ? write_with_dc(panel, hertz, transfer, err)
                             : write_nine_bits(panel, hertz, transfer, err);
    return ok;
}

const struct carrier panel_spi_on_host = {.carry = carry};
