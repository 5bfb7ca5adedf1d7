/* The pattern FPGA's registers, and what the files of its driver share. Private to that driver. */
#pragma once

#include "drivers/chips/spi.h"

enum fpga_register {
    FPGA_ID = 0x00,
    FPGA_STATUS = 0x01,
    FPGA_CONTROL = 0x02,
    FPGA_DRIVE = 0x03,
    FPGA_DELAY = 0x04,
    FPGA_PINS = 0x05,
    FPGA_VIDEO = 0x06,
    FPGA_H_SIZE = 0x07,
    FPGA_H_PORCH = 0x08,
    FPGA_V_SIZE = 0x09,
    FPGA_V_PORCH = 0x0A,
    FPGA_PHASE = 0x0B,
    FPGA_PATTERN = 0x0C,
    FPGA_CELL = 0x0D,
    FPGA_RAMP = 0x0E,
    FPGA_STEPS = 0x10,
    FPGA_PWM_PERIOD = 0x11,
    FPGA_PWM_HIGH = 0x12,
    FPGA_PWM = 0x14,       /* and the next, for the second generator */
    FPGA_STEP_PINS = 0x20, /* and every second one after it */
    FPGA_STEP_WAIT = 0x21,
};

enum fpga_status {
    FPGA_ARMED = 1 << 0,
    FPGA_FIRED = 1 << 1,
    FPGA_PLAYING = 1 << 2,
    FPGA_PENDING = 1 << 3,
    FPGA_VIDEO_ON = 1 << 4,
    FPGA_BAD = 1 << 5,
    FPGA_CLOCK = 1 << 6,
};

enum fpga_control {
    FPGA_HEARTBEAT = 0,
    FPGA_ARM = 1 << 0,
    FPGA_DISARM = 1 << 1,
    FPGA_FIRE = 1 << 2,
    FPGA_CLEAR = 1 << 3,
};

enum {
    FPGA_VERSION = 4, /* of the design that this driver speaks to */
    FPGA_HERTZ = 1000000,
    FPGA_FRAME_BYTES = 6,
    FPGA_MAX_READS = 2 * DEADMAN_MAX_STEPS + 2,
    /* On the channel, as the iCE40-HX8K breakout wires them. */
    FPGA_DONE_PIN = 1 << 6,
    FPGA_RESET_PIN = 1 << 7,
};

/* What fits in the FPGA's 24 bits of microseconds, with room for its crystal's error. */
#define FPGA_LONGEST_DELAY (16 * SECOND)

/* The bus's lock guards all of it. */
struct fpga {
    struct chip chip;
    uint32_t status;   /* as the last batch left it */
    bool in_step;      /* false after a failure, which may have left BAD set or a write held */
    bool armed;        /* as far as this driver knows */
    bool fired;        /* seen to have fired, and not cleared since */
    uint16_t driven;   /* DRIVE */
    nanos written_at;  /* the latest that the last write to PINS took effect */
    uint32_t clocking; /* the bits of VIDEO that the fixture's settings give */
    uint32_t video;    /* VIDEO without its enable bit */
    int width, height; /* of the picture */
    bool configured;

    struct fpga_read {
        uint8_t address, frame[FPGA_FRAME_BYTES];
        uint32_t *value;
    } reads[FPGA_MAX_READS];
    int read_count;
};

/*
 * A batch, with the bus's lock held: fpga_begin, writes and reads, then fpga_flush. The flush
 * also reads STATUS, and fails if a frame was damaged on the way there or back.
 */
MUST_CHECK bool fpga_begin(struct fpga *fpga, struct err *err);
void fpga_write(struct fpga *fpga, unsigned address, uint32_t value);
void fpga_read(struct fpga *fpga, unsigned address, uint32_t *value);
MUST_CHECK bool fpga_flush(struct fpga *fpga, struct err *err);

/* The same for writes that a fired dead-man forbids: both fail once it has. */
MUST_CHECK bool fpga_begin_live(struct fpga *fpga, struct err *err);
MUST_CHECK bool fpga_flush_live(struct fpga *fpga, struct err *err);

/* Polls until `flag` has cleared in `status`. The bus's lock is given up while it sleeps. */
MUST_CHECK bool fpga_await_clear(struct fpga *fpga, enum fpga_status flag, nanos timeout,
                                 struct err *err);

/* Gives the version of the pattern design that is running, or 0. */
MUST_CHECK bool fpga_find_design(struct fpga *fpga, int *version, struct err *err);
/* Loads the shipped bitstream, which lets go of every pin. */
MUST_CHECK bool fpga_load(struct fpga *fpga, struct err *err);

/* The FPGA's microseconds that last at least this long, even on a crystal 100 ppm fast. */
static inline uint32_t fpga_microseconds(nanos time)
{
    return time > 0 ? (time + time / 9999) / MICROSECOND + 1 : 0;
}

static inline uint32_t fpga_pin_word(pin_set mask, pin_set levels)
{
    return mask << 16 | (levels & mask);
}

enum { FPGA_GENERATORS = 2 };

/* In cycles of the board's clock. A steady level has a period of 0. */
struct fpga_pulses {
    uint32_t period, high;
};

/* Needs no device: the nearest pulses that a generator makes. If too far off, ERR_INPUT. */
MUST_CHECK bool fpga_plan_pulses(double hertz, double duty, struct fpga_pulses *pulses,
                                 struct err *err);
/* With both locks held: has a generator pulse a pin that is an output already. */
MUST_CHECK bool fpga_pulse(struct fpga *fpga, int pin, struct fpga_pulses pulses, struct err *err);

extern const struct pin_ops fpga_pin_ops;
extern const struct video_ops fpga_video_ops;
extern const struct deadman_ops fpga_deadman_ops;

/* Reads the instrument's settings into their bits of VIDEO. A fault is ERR_INPUT. */
MUST_CHECK bool fpga_read_clocking(const struct instrument *instrument, uint32_t *clocking,
                                   struct err *err);
/* Needs no device: can the timing generator make this raster? If not, ERR_INPUT. */
bool fpga_timing_fits(const struct timing *timing, struct err *err);
