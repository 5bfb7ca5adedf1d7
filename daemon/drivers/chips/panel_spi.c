#include "drivers/chips/panel_spi.h"

#include "drivers/chips/panel_spi_state.h"
#include "model/dcs.h"

#include <string.h>

/* Noise on a floating pin repeats a byte so often once in 16 million reads. */
enum { READINGS = 4 };
/* The power modes with one change of level: partial and idle with the display off. */
enum { PARTIAL_ASLEEP = 0xE0, PARTIAL_AWAKE = 0xF0 };

/* For so long a batch of transfers may keep others from the bus, in seconds. */
#define BATCH_TIME 0.05

void transfer_pack(const struct transfer *transfer, size_t place, uint8_t *bytes)
{
    size_t words = transfer_words(transfer);
    for (size_t i = 0, bit = 9 * place; i < words; i++, bit += 9) {
        unsigned both = transfer_word(transfer, i) << (7 - bit % 8);
        bytes[bit / 8] |= both >> 8;
        bytes[bit / 8 + 1] |= both & 0xFF;
    }
}

double panel_spi_byte_time(const struct spi_wiring *wiring, const struct link *link)
{
    return (link->interface == LINK_SPI_3WIRE ? 9 : 8) / fmin(link->clock, wiring->clock);
}

static bool carry(struct panel_spi *panel, double hertz, const struct transfer *transfers,
                  int count, struct err *err)
{
    WITH_LOCK(&panel->chip.bus->lock);
    return panel->carrier->carry(panel, (int)fmin(hertz, panel->wiring->clock), transfers, count,
                                 err);
}

bool panel_spi_rest(struct device *device, struct err *err)
{
    struct panel_spi *panel = (struct panel_spi *)device;
    return carry(panel, panel->link->clock, NULL, 0, err);
}

static bool write_packets(struct device *device, const struct packet *packets, int count,
                          struct err *err)
{
    struct panel_spi *panel = (struct panel_spi *)device;
    double byte_time = panel_spi_byte_time(panel->wiring, panel->link);
    g_autofree struct transfer *batch = g_new(struct transfer, count);
    for (int sent = 0; sent < count;) {
        int taken = 0;
        for (int bytes = 0; sent < count && bytes * byte_time < BATCH_TIME; sent++) {
            const struct packet *packet = &packets[sent];
            batch[taken++] =
                (struct transfer){packet->bytes[0], packet->bytes + 1, packet->length - 1};
            bytes += packet->length;
        }
        if (!carry(panel, panel->link->clock, batch, taken, err))
            return false;
    }
    return true;
}

static bool write_pixels(struct device *device, struct pixels pixels, struct err *err)
{
    struct panel_spi *panel = (struct panel_spi *)device;
    struct transfer transfer = {pixels.first ? DCS_WRITE_MEMORY : NO_COMMAND, pixels.bytes,
                                pixels.size};
    return carry(panel, panel->link->clock, &transfer, 1, err);
}

static bool read_register(struct panel_spi *panel, uint8_t command, bool standard_page,
                          struct dsi_reply *reply, int length, struct err *err)
{
    uint8_t readings[READINGS][READ_MAX_BYTES];
    struct transfer transfers[READINGS];
    bool dummy_clock = standard_page && link_has_dummy_clock(panel->link, command);
    for (int i = 0; i < READINGS; i++)
        transfers[i] = (struct transfer){command, .reply = readings[i], .reply_size = length,
                                         .dummy_clock = dummy_clock};
    double hertz = fmin(panel->link->read_clock, panel->wiring->clock);
    int at_once = READINGS * 8 * (length + 2) / hertz < BATCH_TIME ? READINGS : 1;
    for (int i = 0; i < READINGS; i += at_once)
        if (!carry(panel, hertz, &transfers[i], at_once, err))
            return false;

    *reply = (struct dsi_reply){REPLY_WHOLE, .length = length};
    memcpy(reply->bytes, readings[0], length);
    for (int i = 1; i < READINGS; i++) {
        if (memcmp(readings[i], readings[0], length) != 0) {
            reply->outcome = REPLY_CORRUPT;
            reply->cause = "answers that differ from one reading to the next, as from a pin that "
                           "floats or too fast a read_clock";
        }
    }
    return true;
}

/* Whether a pin that nothing drives could give it: one that is stuck, or drifts to its rest. */
static bool could_be_silence(const struct dsi_reply *reply)
{
    int changes = 0;
    for (int bit = 1; bit < 8 * reply->length; bit++)
        changes += ((reply->bytes[bit / 8] >> (7 - bit % 8)) ^
                    (reply->bytes[(bit - 1) / 8] >> (7 - (bit - 1) % 8))) &
                   1;
    return changes < 2;
}

static bool is_driven_power_mode(const struct dsi_reply *mode, bool partial)
{
    return !could_be_silence(mode) ||
           (partial && (mode->bytes[0] == PARTIAL_AWAKE || mode->bytes[0] == PARTIAL_ASLEEP));
}

/* Only the standard page has it. */
static bool read_power_mode(struct panel_spi *panel, struct read_context context,
                            struct dsi_reply *reply, struct err *err)
{
    uint8_t command = dcs_power_mode_read().packet.bytes[0];
    if (!context.page_length)
        return read_register(panel, command, true, reply, 1, err);
    const struct pages *pages = &panel->link->pages;
    uint8_t select[2 * PAGE_MAX_BYTES];
    memcpy(select, pages->standard, pages->select_length);
    memcpy(select + pages->select_length, context.page, context.page_length);
    struct packet there = {false, pages->length, pages->standard};
    struct packet back = {false, pages->select_length + context.page_length, select};
    return write_packets(&panel->chip.device, &there, 1, err) &&
           read_register(panel, command, true, reply, 1, err) &&
           write_packets(&panel->chip.device, &back, 1, err);
}

bool panel_spi_read(struct device *device, const struct packet *request,
                    struct read_context context, struct dsi_reply *reply, int length,
                    struct err *err)
{
    struct panel_spi *panel = (struct panel_spi *)device;
    if (panel->wiring->replies == SPI_REPLIES_NONE)
        return fail(err, ERR_INPUT, "the adapter's SPI has no way for replies");
    if (request->length != 1 || length < 1 || length > READ_MAX_BYTES)
        return fail(err, ERR_INPUT, "a read over SPI is one command, and 1 to %d bytes of reply",
                    READ_MAX_BYTES);
    if (!read_register(panel, request->bytes[0], !context.page_length, reply, length, err))
        return false;
    if (reply->outcome != REPLY_WHOLE || !could_be_silence(reply))
        return true;

    struct dsi_reply proof;
    if (!read_power_mode(panel, context, &proof, err))
        return false;
    if (proof.outcome != REPLY_WHOLE)
        *reply = proof;
    else if (!is_driven_power_mode(&proof, context.partial))
        *reply = (struct dsi_reply){REPLY_NONE, .cause = proof.bytes[0] & 1
                                                             ? "no answer: the data pin stays high"
                                                             : "no answer: the data pin stays low"};
    return true;
}

static void close_panel(struct device *device)
{
    struct panel_spi *panel = (struct panel_spi *)device;
    if (panel && panel->carrier->attach)
        panel->carrier->attach(panel, false);
    chip_close(device);
}

struct device *panel_spi_open(const struct spi_wiring *wiring, const struct link *link,
                              struct device *bus, struct device *dc, struct clock *clock)
{
    static const struct command_ops commands = {.write = write_packets, .pixels = write_pixels};
    static const struct driver driver = {"panel-spi", .close = close_panel, .commands = &commands};
    struct panel_spi *panel =
        chip_new(sizeof *panel, &driver, &(struct attachment){wiring->bus, clock, .bus = bus});
    panel->wiring = wiring;
    panel->link = link;
    panel->dc = dc;
    panel->carrier =
        wiring->bus->profile->kind == KIND_FTDI ? &panel_spi_on_ftdi : &panel_spi_on_host;
    if (panel->carrier->attach)
        panel->carrier->attach(panel, true);
    return &panel->chip.device;
}
