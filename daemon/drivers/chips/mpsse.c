#include "drivers/chips/mpsse.h"

#include <string.h>

enum opcode {
    SET_LOW_BANK = 0x80,
    READ_LOW_BANK = 0x81,
    SET_HIGH_BANK = 0x82,
    READ_HIGH_BANK = 0x83,
    LOOPBACK_OFF = 0x85,
    SET_DIVISOR = 0x86,
    SEND_NOW = 0x87,
    BASE_60_MHZ = 0x8A,
    THREE_PHASE_ON = 0x8C,
    THREE_PHASE_OFF = 0x8D,
    CLOCK_BITS = 0x8E,
    CLOCK_BYTES = 0x8F,
    ADAPTIVE_OFF = 0x97,
    SET_OPEN_DRAIN = 0x9E,
    BAD_OPCODE = 0xAA, /* and so is the next */
    BAD_OPCODE_REPLY = 0xFA,
};

enum {
    BASE_HERTZ = 60000000,
    STATUS_BYTES = 2,      /* of the FIFO towards the host */
    USB_PACKET_BYTES = 64, /* a write up to this size arrives whole or not at all */
    SYNC_OPCODES = 4,
    ENTRY_TRIES = 4,
};

#define REPLY_TIMEOUT (1 * SECOND)
/* A chip that is not in MPSSE never answers, so every cold start waits this out. */
#define FIRST_SYNC_TIMEOUT (50 * MILLISECOND)
#define SYNC_TIMEOUT (250 * MILLISECOND)
/* For a chip that holds gates. The tries must be fewer than the 16 that the opcodes can count. */
#define LONGEST_STALL (5 * SECOND)
#define STALL_SYNC_TIMEOUT (500 * MILLISECOND)

/* ---- Sending ---- */

static bool receive(struct mpsse *bus, uint8_t *bytes, nanos deadline, struct err *err)
{
    size_t have = 0;
    while (have < bus->awaited) {
        size_t size = 0;
        /* Asking for one byte more shows up a surplus. */
        if (!bus->port->stream->read(bus->port, bytes + have, bus->awaited + 1 - have, &size,
                                     deadline, err))
            return false;
        have += size;
    }
    return have == bus->awaited || fail(err, ERR_BENCH, "sent more than it was asked for");
}

static void deliver(struct mpsse *bus, const uint8_t *bytes)
{
    for (size_t i = 0; i < bus->reply_count; i++) {
        const struct mpsse_reply *reply = &bus->replies[i];
        const struct mpsse_check *check = reply->check;
        uint8_t first = reply->pin ? (*bytes & reply->pin) != 0 : *bytes;
        if (check && (first & check->mask) != check->value) {
            err_set(&bus->fault, check->kind, "%s", check->complaint);
            return;
        }
        if (reply->into && reply->pin)
            *reply->into = *reply->into << 1 | first;
        else if (reply->into)
            memcpy(reply->into, bytes, reply->size);
        bytes += reply->size;
    }
}

static void lose_link(struct mpsse *bus, enum mpsse_link link)
{
    if (bus->link == MPSSE_IN_STEP)
        bus->lost_at = clock_now(bus->clock);
    bus->link = link;
    err_wrap(&bus->fault, "%s", bus->base.device.instrument->name);
}

static void exchange(struct mpsse *bus)
{
    uint8_t bytes[MPSSE_MAX_FIFO];
    nanos deadline = clock_now(bus->clock) + bus->run_time + REPLY_TIMEOUT;
    if (bus->awaited)
        bus->queue[bus->queued++] = SEND_NOW;
    if (!bus->port->stream->write(bus->port, bus->queue, bus->queued, deadline, &bus->fault))
        lose_link(bus, bus->queued > USB_PACKET_BYTES ? MPSSE_TORN : MPSSE_LOST);
    else if (!receive(bus, bytes, deadline, &bus->fault))
        lose_link(bus, MPSSE_LOST);
    else if (bus->awaited)
        deliver(bus, bytes);
}

static void send_queue(struct mpsse *bus)
{
    if (bus->fault.kind == ERR_NONE)
        exchange(bus);
    if (bus->awaited)
        bus->run_time = 0;
    bus->queued = bus->awaited = bus->reply_count = 0;
}

bool mpsse_flush(struct mpsse *bus, struct err *err)
{
    if (!bus->awaited)
        mpsse_read_bank(bus, false, NULL, NULL);
    send_queue(bus);
    if (bus->fault.kind == ERR_NONE)
        return true;
    *err = bus->fault;
    bus->fault.kind = ERR_NONE;
    bus->i2c_idle = false;
    return false;
}

/* ---- Queueing ---- */

static int phases(const struct mpsse *bus)
{
    return bus->i2c ? 3 : 2;
}

/* The base clock's period is 50/3 ns. */
static nanos three_bit_times(const struct mpsse *bus)
{
    return 50 * phases(bus) * (bus->divisor + 1);
}

/* With more unread replies than its FIFO holds, the engine stops and the write never ends. */
static void make_room(struct mpsse *bus, size_t bytes, size_t replies, size_t reply_bytes)
{
    if (bus->queued + bytes > MPSSE_QUEUE_BYTES || bus->reply_count + replies > MPSSE_MAX_REPLIES ||
        bus->awaited + reply_bytes > bus->fifo_bytes - STATUS_BYTES)
        send_queue(bus);
}

void mpsse_reserve(struct mpsse *bus, size_t bytes, size_t replies)
{
    make_room(bus, bytes, replies, replies);
}

uint8_t *mpsse_command(struct mpsse *bus, size_t size, size_t clocks,
                       const struct mpsse_reply *reply)
{
    make_room(bus, size, reply != NULL, reply ? reply->size : 0);
    if (reply) {
        bus->replies[bus->reply_count++] = *reply;
        bus->awaited += reply->size;
    }
    bus->run_time += (nanos)clocks * three_bit_times(bus) / 3;
    bus->queued += size;
    return bus->queue + bus->queued - size;
}

static void put(struct mpsse *bus, enum opcode opcode, uint8_t first, uint8_t second, size_t clocks)
{
    memcpy(mpsse_command(bus, 3, clocks, NULL), (uint8_t[]){opcode, first, second}, 3);
}

void mpsse_set_pins(struct mpsse *bus, uint16_t mask, uint16_t outputs, uint16_t levels)
{
    /* Ignored after a failure, or the bank's next write would carry out the dropped change. */
    if (bus->fault.kind != ERR_NONE)
        return;
    bus->levels = (bus->levels & ~mask) | (levels & mask);
    bus->outputs = (bus->outputs & ~mask) | (outputs & mask);
    if (mask & 0x00FF)
        put(bus, SET_LOW_BANK, bus->levels, bus->outputs, 0);
    if (mask & 0xFF00)
        put(bus, SET_HIGH_BANK, bus->levels >> 8, bus->outputs >> 8, 0);
}

void mpsse_read_bank(struct mpsse *bus, bool high, uint8_t *into, const struct mpsse_check *check)
{
    struct mpsse_reply reply = {into, 1, check};
    *mpsse_command(bus, 1, 0, &reply) = high ? READ_HIGH_BANK : READ_LOW_BANK;
}

void mpsse_read_pin(struct mpsse *bus, uint16_t pin, uint8_t *into, const struct mpsse_check *check)
{
    struct mpsse_reply reply = {into, 1, check, pin | pin >> 8};
    *mpsse_command(bus, 1, 0, &reply) = pin >> 8 ? READ_HIGH_BANK : READ_LOW_BANK;
}

void mpsse_clocks(struct mpsse *bus, int64_t count)
{
    while (count >= 8) {
        int64_t bytes = MIN(count / 8, 65536);
        put(bus, CLOCK_BYTES, bytes - 1, (bytes - 1) >> 8, 8 * bytes);
        count -= 8 * bytes;
    }
    if (count > 0)
        memcpy(mpsse_command(bus, 2, count, NULL), (uint8_t[]){CLOCK_BITS, count - 1}, 2);
}

void mpsse_wait(struct mpsse *bus, nanos duration)
{
    mpsse_clocks(bus, (3 * duration + three_bit_times(bus) - 1) / three_bit_times(bus));
}

/* ---- Getting in step ---- */

/*
 * Sends bad opcodes, and skips whatever comes before their echo. The opcodes encode a counter, so
 * that the late echo of an earlier try does not pass for this one's.
 */
static bool synchronise(struct mpsse *bus, nanos timeout, struct err *err)
{
    uint8_t request[SYNC_OPCODES + 1] = {[SYNC_OPCODES] = SEND_NOW};
    uint64_t echo = 0;
    bus->sync_count++;
    for (int i = 0; i < SYNC_OPCODES; i++) {
        request[i] = BAD_OPCODE + ((bus->sync_count >> i) & 1);
        echo = echo << 16 | BAD_OPCODE_REPLY << 8 | request[i];
    }
    const struct stream_ops *stream = bus->port->stream;
    if (!stream->clear(bus->port, err) || !stream->write(bus->port, request, sizeof request,
                                                         clock_now(bus->clock) + SYNC_TIMEOUT, err))
        return false;

    nanos deadline = clock_now(bus->clock) + timeout;
    uint64_t latest = 0;
    for (size_t total = 0, size = 0; latest != echo; total += size) {
        uint8_t bytes[256];
        if (total > 2 * MPSSE_MAX_FIFO)
            return fail(err, ERR_TIMEOUT, "sends data without being asked");
        if (!stream->read(bus->port, bytes, sizeof bytes, &size, deadline, err))
            return false;
        for (size_t i = 0; i < size; i++)
            latest = latest << 8 | bytes[i];
    }
    return true;
}

/* Makes every pin an input. FTDI's examples wait 50 ms here; retrying is quicker. */
static bool enter(struct mpsse *bus, struct err *err)
{
    if (!bus->port->stream->enter_mpsse(bus->port, err))
        return false;
    bus->outputs = 0;
    for (int try = 0; try < ENTRY_TRIES; try++) {
        if (synchronise(bus, FIRST_SYNC_TIMEOUT << try, err))
            return true;
        if (err->kind != ERR_TIMEOUT)
            return false;
    }
    return fail_within(err, "its MPSSE does not answer");
}

/* Takes the levels that the pins have, so that writing a bank moves none of them. */
static bool adopt_pins(struct mpsse *bus, struct err *err)
{
    uint8_t low = 0, high = 0;
    mpsse_read_bank(bus, false, &low, NULL);
    mpsse_read_bank(bus, true, &high, NULL);
    if (!mpsse_flush(bus, err))
        return false;
    bus->levels = high << 8 | low;
    bus->link = MPSSE_IN_STEP;
    return true;
}

static bool get_in_step(struct mpsse *bus, nanos timeout, struct err *err)
{
    bus->hertz = 0;
    bool running = bus->link != MPSSE_TORN && synchronise(bus, timeout, err);
    return (running || enter(bus, err)) && adopt_pins(bus, err);
}

bool mpsse_connect(struct mpsse *bus, struct err *err)
{
    /* If it is in MPSSE already, an earlier daemon may have left these driven. */
    bus->outputs = bus->base.device.instrument->outputs;
    return get_in_step(bus, FIRST_SYNC_TIMEOUT, err);
}

static bool holds_gates_or_lines(const struct mpsse *bus)
{
    return bus->outputs & ~bus->bus_pins & ~bus->resets;
}

/*
 * Only a reset mends a command that was cut short: any bytes to fill it up might be taken for the
 * levels of pins, or reach the panel. As it would drop every gate at once, that is left until the
 * supplies are off. But where there is only a panel's SPI and lines, it is best that those drop
 * while the rails are still on.
 */
static bool wait_out_stall(struct mpsse *bus, struct err *err)
{
    bool may_reset = bus->base.device.instrument->may_be_reset;
    bool torn = bus->link == MPSSE_TORN;
    if (torn && !may_reset)
        return bus->port->stream->clear(bus->port, err) && /* which tells if it is unplugged */
               fail(err, ERR_TIMEOUT, "a write to it was cut short");
    bus->hertz = 0;
    for (;;) {
        nanos next = clock_now(bus->clock) + STALL_SYNC_TIMEOUT;
        bool last = next > bus->lost_at + LONGEST_STALL;
        if ((!torn && synchronise(bus, STALL_SYNC_TIMEOUT, err)) ||
            (may_reset && (torn || last) && enter(bus, err)))
            return adopt_pins(bus, err);
        if (err->kind != ERR_TIMEOUT || last)
            return false;
        clock_sleep_until(bus->clock, next);
    }
}

void mpsse_disconnect(struct mpsse *bus)
{
    struct err gone;
    if (bus->link == MPSSE_TORN && holds_gates_or_lines(bus))
        bus->port->stream->enter_mpsse(bus->port, &gone);
}

static void fail_for_reset(struct mpsse *bus)
{
    err_set(&bus->fault, ERR_BENCH, "%s had to be reset, which let go of its pins",
            bus->base.device.instrument->name);
}

void mpsse_require_held(struct mpsse *bus, uint16_t pins)
{
    if ((bus->dropped & pins) && bus->fault.kind == ERR_NONE)
        fail_for_reset(bus);
}

static void recover(struct mpsse *bus)
{
    struct err err;
    const struct instrument *instrument = bus->base.device.instrument;
    uint16_t driven = bus->outputs & ~bus->bus_pins;
    uint16_t high = driven & bus->levels;
    bool patient = holds_gates_or_lines(bus) || instrument->may_be_reset;
    if (!(patient ? wait_out_stall(bus, &err) : get_in_step(bus, SYNC_TIMEOUT, &err)))
        err_set(&bus->fault, err.kind, "%s: %s", instrument->name, err.text);
    else if (driven & ~bus->outputs) /* A chip behind it has been reset too. */
        fail_for_reset(bus);
    bus->dropped |= instrument->may_be_reset ? high & ~bus->outputs : 0;
}

/* Sends every setting, since the chip keeps them from the last program that used it. */
static void set_up(struct mpsse *bus)
{
    uint8_t modes[] = {BASE_60_MHZ, ADAPTIVE_OFF, LOOPBACK_OFF,
                       bus->i2c ? THREE_PHASE_ON : THREE_PHASE_OFF};
    memcpy(mpsse_command(bus, sizeof modes, 0, NULL), modes, sizeof modes);
    if (bus->has_open_drain)
        put(bus, SET_OPEN_DRAIN, bus->i2c ? MPSSE_SERIAL_PINS : 0, 0, 0);
    if (bus->selects) {
        /* Any open frame ends before the clock moves. */
        mpsse_set_pins(bus, bus->selects, bus->selects, bus->selects);
        mpsse_set_pins(bus, MPSSE_SERIAL_PINS, MPSSE_CLOCK_PIN | MPSSE_OUT_PIN, 0);
    }
}

void mpsse_begin(struct mpsse *bus, int hertz)
{
    if (bus->link != MPSSE_IN_STEP)
        recover(bus);
    if (hertz == bus->hertz || bus->fault.kind != ERR_NONE)
        return;
    if (!bus->hertz)
        set_up(bus);
    bus->hertz = hertz;
    bus->divisor = (BASE_HERTZ / phases(bus) - 1) / hertz;
    put(bus, SET_DIVISOR, bus->divisor, bus->divisor >> 8, 0);
}
