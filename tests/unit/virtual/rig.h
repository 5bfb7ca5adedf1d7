/* A virtual bench that tests work with raw bytes, and without any of the daemon's drivers. */
#pragma once

#include "support/shipped.h"
#include "virtual/channel.h"
#include "virtual/climate.h"
#include "virtual/pins.h"
#include "virtual/probe.h"
#include "virtual/vinstrument.h"

#include <math.h>

/* FPGA registers, and the pins of every shipped adapter. */
enum { FPGA_ID, FPGA_STATUS, FPGA_CONTROL, FPGA_DRIVE, FPGA_DELAY, FPGA_PINS, FPGA_VIDEO };
enum { FPGA_PATTERN = 0x0C, FPGA_STEPS = 0x10, FPGA_STEP = 0x20 };
enum { PIN_BACKLIGHT = 1 << 3, PIN_RESET = 1 << 8, PIN_BRIDGE = 1 << 15 };
enum { LG_IOVCC = 1 << 0, LG_ANALOG = 1 << 1 | 1 << 2 };

#define LG "lh500wf1-sd02"

struct rig_options {
    const char *panel;     /* NULL for an empty slot */
    const char *as;        /* fits it under this name instead */
    const char *fixture;   /* NULL for the reference */
    const char *from, *to; /* replaces that text everywhere in the fixture file */
    const char *faults;    /* blank-separated */
    uint32_t seed;
    bool real_time, fpga_blank;
    bool unopened; /* leaves the FTDI channels to the drivers */
};

/* Criterion gives each test a process of its own, so there is one rig. */
extern struct rig {
    struct shipped shipped;
    struct clock *clock;
    struct bench *bench;
    struct port *board, *spi, *i2c; /* in MPSSE, of the slot in use */
    char *folder, *log;
} rig;

#define RIG(...) rig_start((struct rig_options){__VA_ARGS__})
void rig_start(struct rig_options options);
void rig_stop(void);
/* Fits the panel there too, and works that slot from now on. */
void rig_use_slot(int number);

struct vinstrument *vinstrument_of(const char *instrument);
struct port *port_of(const char *instrument);
void pause_for(nanos time);

/* Bytes are written as in a datasheet: "80 00 0B". */
struct bytes {
    size_t size;
    uint8_t data[256];
};
struct bytes hex(const char *text);
void send_hex(struct port *port, const char *format, ...) G_GNUC_PRINTF(2, 3);
struct bytes receive(struct port *port, size_t size);
void expect_hex(struct port *port, const char *expected);
void expect_silence(struct port *port);

void fpga_put(unsigned address, uint32_t value);
uint32_t fpga_get(unsigned address);
void set_pins(uint16_t mask, bool high);
/* These reach the bridge and I2C chips through the FTDI channels, or else the host's buses. */

/* Frames apart by '|'. */
void bridge_frames(const char *frames);
void bridge_put(unsigned address, unsigned value);
unsigned bridge_get(unsigned address);
/* False unless every byte is acknowledged. */
bool i2c_put(unsigned address, const char *bytes);
/* A pointer of -1 is not sent. */
uint32_t i2c_get(unsigned address, int pointer, size_t size);

/* Sets every channel of the adapter to its rail's typical value, at once. */
void supplies_on(void);
/* Likewise, then closes every gate and sets every line high, on the FPGA. */
void power_all(void);
void set_supply(const char *rail, double volts, double amps);
/* What the rail's channel gives. */
struct output output_of(const char *rail);
/* Starts a pixel clock that is near the timing's, and gives the FPGA that timing. */
void video_prepare(const struct timing *timing);
/* Likewise, and starts the video. */
void video_start(const struct timing *timing);
/* Locks the bridge, with D-PHY timing that fits 480, 582 and 870 Mbit/s. */
void bridge_lock(int lanes, int megabits);
/* Takes it out of reset first. */
void bridge_start(int lanes, int megabits);
void bridge_video(const struct timing *timing, bool burst);
/* Each returns once the packet has left. */
void dcs(const char *bytes);
void generic(const char *bytes);
/* -1 if nothing answers. */
int dcs_read(unsigned command);

extern const struct timing lg_timing;
void lg_power_on(void);
/* Table 3.9.2, without the register `skipped`. */
void lg_init(const char *skipped);
void lg_display_on(void);
void lg_light(void);

/* Of the LG panel's VSYNC; 0 if there is none. */
double vsync_hertz(void);

/* The wire log without its times, valid until the next call. */
const char *wire_log(void);
/* In microseconds, of the last such event. */
int64_t time_of(const char *event);
void expect_logged(const char *lines);
void expect_no_violation(void);
/* `text` is part of a violation. */
void expect_violation(const char *text);

#define expect_near(value, expected, fraction)                                                     \
    do {                                                                                           \
        double found_ = (value);                                                                   \
        double wanted_ = (expected);                                                               \
        cr_expect_float_eq(found_, wanted_, fabs(wanted_ *(fraction)), "%s is %g, not %g", #value, \
                           found_, wanted_);                                                       \
    } while (0)
