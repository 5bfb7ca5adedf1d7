#include "drivers/chips/ssd2828_packets.h"

#include "drivers/chips/ssd2828_spi.h"
#include "model/dcs.h"

#include <string.h>

enum {
    BUFFER_BYTES = 1024,
    HEADER_BYTES = 4,    /* reckoned with in the buffer, too */
    LP_EXTRA_BYTES = 12, /* on the wire: entry, header, checksum, EoT and exit */
    GROUPS_PER_BATCH = 16,
    PIXEL_BYTES = 42 * PIXELS_UNIT, /* of one packet */
    CANCEL = 1 << 0,                /* SSD_OPERATION */
    RESET_LOGIC = 1 << 8,
    READ_FLAGS =
        SSD_BUS_RETURNED | SSD_ACKNOWLEDGED | SSD_NO_ERROR | SSD_HS_TIMEOUT | SSD_LP_TIMEOUT,
    OUTCOMES = SSD_REPLY_READY | SSD_ACKNOWLEDGED | SSD_LP_TIMEOUT,
    RECEIVE_ERRORS = SSD_BAD_CRC | SSD_BAD_ECC,
};

#define PANEL_TIMEOUT (60 * MILLISECOND)
#define OPERATION_TIME (10 * MICROSECOND)

/* Twice what a packet takes in LP, since the datasheet gives no figure. */
static nanos lp_time(double lp_hertz, int length)
{
    return (nanos)(2 * 8 * (length + LP_EXTRA_BYTES) / lp_hertz * SECOND);
}

/* The same at high speed, where starting and stopping the lanes takes microseconds. */
static nanos hs_time(const struct ssd2828 *ssd, int length)
{
    return OPERATION_TIME + (nanos)(2 * 8 * length / (ssd->plan.rate * ssd->link.lanes) * SECOND);
}

static nanos leaving_timeout(const struct ssd2828 *ssd, int packets)
{
    return PANEL_TIMEOUT + (ssd->video ? (packets + 1) * ssd->frame_time : 0);
}

static void put_packet(struct ssd2828 *ssd, const struct packet *packet)
{
    ssd_write(ssd, SSD_SIZE_LOW, packet->length);
    ssd_select(ssd, SSD_PACKET);
    for (int i = 0; i < packet->length; i += 2)
        ssd_put(ssd, packet->bytes[i] | (i + 1 < packet->length ? packet->bytes[i + 1] << 8 : 0));
}

/* Sets the lanes up for a read, or back for writes and video. */
static void tune_lanes(struct ssd2828 *ssd, bool reading)
{
    const struct ssd2828_plan *plan = &ssd->plan;
    if (plan->read_hertz != plan->lp_hertz)
        ssd_write(ssd, SSD_LP_DIVIDER,
                  ssd2828_lp_divider(plan, reading ? plan->read_hertz : plan->lp_hertz));
    if (ssd->link.hs_blanking)
        ssd_write(ssd, SSD_VIDEO_MODE,
                  ssd2828_planned(plan, SSD_VIDEO_MODE) | (reading ? SSD_LP_IN_BLANKING : 0));
}

/* Drops a packet that a failure left half written or unsent, and takes the bus back. */
static bool recover(struct ssd2828 *ssd, struct err *err)
{
    struct ssd_report report;
    WITH_LOCK(&ssd->chip.bus->lock);
    spi_begin(&ssd->chip, ssd->spi_hertz);
    ssd_write(ssd, SSD_OPERATION, RESET_LOGIC);
    spi_wait(&ssd->chip, OPERATION_TIME);
    tune_lanes(ssd, false);
    ssd_write(ssd, SSD_CONFIG, ssd_config(ssd, 0));
    ssd_write(ssd, SSD_ERRORS, SSD_OVERFLOW);
    ssd->drained = ssd_finish(ssd, &report, err);
    return ssd->drained;
}

/* Until the caller says otherwise, the buffer then counts as dirty. */
static bool take_buffer(struct ssd2828 *ssd, struct err *err)
{
    if (!ssd->started)
        return fail(err, ERR_BENCH, "the link is off");
    if (ssd->ulps)
        return fail(err, ERR_BENCH, "the link is in ULPS");
    if (!ssd->drained && !recover(ssd, err))
        return false;
    ssd->drained = false;
    ssd->clock_runs = ssd->link.continuous_clock;
    return true;
}

/* ---- Writing ---- */

/* Queues the group that starts `packets`, and gives how many are in it. */
static int put_group(struct ssd2828 *ssd, const struct packet *packets, int count)
{
    ssd_write(ssd, SSD_CONFIG, ssd_config(ssd, packets->generic ? 0 : SSD_DCS));
    nanos backlog = 0;
    int taken = 0;
    for (int bytes = 0; taken < count && packets[taken].generic == packets->generic; taken++) {
        int length = packets[taken].length;
        bytes += HEADER_BYTES + length + length % 2;
        if (taken > 0 && bytes > BUFFER_BYTES)
            break;
        put_packet(ssd, &packets[taken]);
        /* The earlier packets drain while this one comes in, at 12 clocks a byte. */
        nanos coming_in = 12 * length * SECOND / ssd->spi_hertz;
        backlog = MAX(backlog - coming_in, 0) + lp_time(ssd->plan.lp_hertz, length);
    }
    if (!ssd->video)
        spi_wait(&ssd->chip, backlog);
    return taken;
}

/* The lanes go back to LP after each, long before the bridge's timer would end their burst. */
static int put_pixels(struct ssd2828 *ssd, const struct packet *packet, G_GNUC_UNUSED int count)
{
    ssd_write(ssd, SSD_CONFIG, ssd_config(ssd, SSD_DCS | SSD_HS | SSD_HS_CLOCK));
    put_packet(ssd, packet);
    spi_wait(&ssd->chip, hs_time(ssd, packet->length));
    ssd_write(ssd, SSD_CONFIG, ssd_config(ssd, SSD_DCS));
    return 1;
}

typedef int group_putter(struct ssd2828 *ssd, const struct packet *packets, int count);

struct batch {
    group_putter *put;
    struct ssd_report reports[GROUPS_PER_BATCH];
    int groups, packets;
};

static bool send_batch(struct ssd2828 *ssd, const struct packet *packets, int count,
                       struct batch *batch, struct err *err)
{
    int most_groups = ssd->video ? 1 : GROUPS_PER_BATCH;
    WITH_LOCK(&ssd->chip.bus->lock);
    spi_begin(&ssd->chip, ssd->spi_hertz);
    while (batch->packets < count && batch->groups < most_groups) {
        batch->packets += batch->put(ssd, packets + batch->packets, count - batch->packets);
        ssd_ask(ssd, &batch->reports[batch->groups++]);
    }
    return chip_flush(&ssd->chip, err);
}

static bool check_batch(struct ssd2828 *ssd, struct batch *batch, struct err *err)
{
    for (int i = 0; i < batch->groups; i++) {
        struct ssd_report *report = &batch->reports[i];
        if (!ssd_check(ssd, report, err))
            return false;
        if (i == batch->groups - 1 &&
            !ssd_await(ssd, SSD_BUFFER_EMPTY, leaving_timeout(ssd, batch->packets), report, err))
            return false;
        if (ssd_value(report->errors) & SSD_OVERFLOW)
            return fail(err, ERR_BENCH, "its buffer overflowed, and a packet was lost");
        if (!(ssd_value(report->status) & SSD_BUFFER_EMPTY))
            return fail(err, ERR_BENCH, "a packet did not leave in time%s",
                        ssd->video ? "; check that the RGB input runs" : "");
    }
    return true;
}

static bool check_length(const char *what, int length, int most, struct err *err)
{
    if (length < 1 || length > most)
        return fail(err, ERR_INPUT, "%s has %d bytes, and must have 1 to %d", what, length, most);
    return true;
}

static bool send_packets(struct ssd2828 *ssd, group_putter *put, const struct packet *packets,
                         int count, struct err *err)
{
    WITH_LOCK(&ssd->chip.lock);
    if (!take_buffer(ssd, err))
        return false;
    for (int sent = 0; sent < count;) {
        struct batch batch = {put};
        if (!send_batch(ssd, packets + sent, count - sent, &batch, err) ||
            !check_batch(ssd, &batch, err))
            return false;
        sent += batch.packets;
    }
    ssd->drained = true;
    return true;
}

static bool write_packets(struct device *bridge, const struct packet *packets, int count,
                          struct err *err)
{
    for (int i = 0; i < count; i++)
        if (!check_length("a packet", packets[i].length, PACKET_MAX_BYTES, err))
            return false;
    return send_packets((struct ssd2828 *)bridge, put_group, packets, count, err);
}

static bool write_pixels(struct device *bridge, struct pixels pixels, struct err *err)
{
    size_t count = (pixels.size + PIXEL_BYTES - 1) / PIXEL_BYTES;
    g_autofree struct packet *packets = g_new(struct packet, count);
    g_autofree uint8_t *bytes = g_malloc(count + pixels.size);
    for (size_t i = 0; i < count; i++) {
        size_t size = MIN(pixels.size - i * PIXEL_BYTES, PIXEL_BYTES);
        uint8_t *payload = bytes + i * (1 + PIXEL_BYTES);
        *payload = pixels.first && i == 0 ? DCS_WRITE_MEMORY : DCS_WRITE_MEMORY_ON;
        memcpy(payload + 1, pixels.bytes + i * PIXEL_BYTES, size);
        packets[i] = (struct packet){false, 1 + (int)size, payload};
    }
    return send_packets((struct ssd2828 *)bridge, put_pixels, packets, (int)count, err);
}

/* ---- Reading ---- */

struct answer {
    struct ssd_report report;
    struct ssd_word count, dsi_errors, words[(READ_MAX_BYTES + 1) / 2];
};

/*
 * As in production testers, the clock lane runs, and a cancel clears the way. That is not valid
 * during video (Solomon Systech SSD2828, 8.1.17).
 */
static bool send_request(struct ssd2828 *ssd, const struct packet *request, int length,
                         struct ssd_report *report, struct err *err)
{
    WITH_LOCK(&ssd->chip.bus->lock);
    spi_begin(&ssd->chip, ssd->spi_hertz);
    tune_lanes(ssd, true);
    ssd_write(ssd, SSD_CONFIG,
              ssd_config(ssd, SSD_READ | SSD_HS_CLOCK | (request->generic ? 0 : SSD_DCS)));
    ssd_write(ssd, SSD_RETURN_SIZE, length);
    if (!ssd->video) {
        ssd_write(ssd, SSD_OPERATION, CANCEL);
        spi_wait(&ssd->chip, OPERATION_TIME);
    }
    ssd_write(ssd, SSD_STATUS, READ_FLAGS); /* so that old flags cannot pass for new ones */
    ssd_write(ssd, SSD_ERRORS, RECEIVE_ERRORS);
    put_packet(ssd, request);
    /* The return size, the request and the reply. */
    spi_wait(&ssd->chip,
             2 * lp_time(ssd->plan.read_hertz, 2) + lp_time(ssd->plan.read_hertz, length));
    return ssd_finish(ssd, report, err);
}

/*
 * The flag for the bus says that the bridge has it, which also holds while the request waits for
 * the blanking (Solomon Systech SSD2828, 9.3.1.6). So it counts only after something has come.
 */
static bool await_answer(struct ssd2828 *ssd, struct ssd_report *report, struct err *err)
{
    if (!ssd_await(ssd, OUTCOMES, leaving_timeout(ssd, 2), report, err))
        return false;
    uint16_t status = ssd_value(report->status);
    if (status & OUTCOMES)
        return ssd_await(ssd, SSD_BUS_RETURNED | SSD_LP_TIMEOUT, PANEL_TIMEOUT, report, err);
    return !ssd->video || (status & SSD_BUFFER_EMPTY) ||
           fail(err, ERR_BENCH, "the request did not leave; check that the RGB input runs");
}

static bool fetch_answer(struct ssd2828 *ssd, int length, struct answer *answer, struct err *err)
{
    struct ssd_report after;
    WITH_LOCK(&ssd->chip.bus->lock);
    spi_begin(&ssd->chip, ssd->spi_hertz);
    if (ssd_value(answer->report.status) & SSD_REPLY_READY) {
        ssd_read(ssd, SSD_RETURN_COUNT, &answer->count);
        for (int i = 0; 2 * i < length; i++)
            ssd_read(ssd, SSD_REPLY, &answer->words[i]);
    }
    ssd_read(ssd, SSD_ERROR_REPORT, &answer->dsi_errors);
    tune_lanes(ssd, false);
    ssd_write(ssd, SSD_CONFIG, ssd_config(ssd, 0));
    return ssd_finish(ssd, &after, err);
}

static struct dsi_reply reply_of(const struct answer *answer, int length, bool checked)
{
    uint16_t status = ssd_value(answer->report.status);
    bool reported = (status & SSD_ACKNOWLEDGED) && !(status & SSD_NO_ERROR);
    struct dsi_reply reply = {REPLY_WHOLE, reported ? ssd_value(answer->dsi_errors) : 0,
                              MIN(ssd_value(answer->count), length)};
    for (int i = 0; i < reply.length; i++)
        reply.bytes[i] = ssd_value(answer->words[i / 2]) >> (i % 2 * 8);
    if (checked && (ssd_value(answer->report.errors) & RECEIVE_ERRORS))
        reply.outcome = REPLY_CORRUPT;
    else if (!(status & SSD_REPLY_READY))
        reply.outcome = reply.errors ? REPLY_ONLY_REPORT : REPLY_NONE;
    else if (reply.length < length)
        reply.outcome = REPLY_SHORT;
    return reply;
}

static bool read_packet(struct device *bridge, const struct packet *request,
                        struct dsi_reply *reply, int length, struct err *err)
{
    struct ssd2828 *ssd = (struct ssd2828 *)bridge;
    struct answer answer = {0};
    WITH_LOCK(&ssd->chip.lock);
    if (!check_length("the request", request->length, request->generic ? 2 : 1, err) ||
        !check_length("the reply", length, READ_MAX_BYTES, err) || !take_buffer(ssd, err) ||
        !send_request(ssd, request, length, &answer.report, err) ||
        !await_answer(ssd, &answer.report, err) || !fetch_answer(ssd, length, &answer, err))
        return false;

    uint16_t status = ssd_value(answer.report.status);
    ssd->drained = (status & OUTCOMES) && (status & SSD_BUS_RETURNED) && !(status & SSD_LP_TIMEOUT);
    *reply = reply_of(&answer, length, !ssd->link.unchecked_replies);
    return ssd->drained || recover(ssd, err);
}

const struct command_ops ssd_command_ops = {
    .write = write_packets,
    .read = read_packet,
    .pixels = write_pixels,
};
