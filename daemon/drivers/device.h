/*
 * An open instrument. A driver is a const table, with one small table for each thing that its
 * instrument can do.
 *
 * Any task may call at any time: a driver locks its own port, and every exchange has a deadline.
 * After a failure the instrument's state is unknown, so an output counts as live. The driver
 * brings its link back in step before the next call, and never gives one call another's answer.
 */
#pragma once

#include "model/fixture.h"
#include "model/step.h"
#include "ports/port.h"

#include <stdatomic.h>

struct device;

/* Volts and amperes are positive, also on a reversed channel. Channels count from 1. */
struct supply_ops {
    /*
     * Sets the limit, then the voltage, and reads both back. Leaves the output as it is. A supply
     * that proves coarser than its profile may get fewer volts, by no more than its setting error.
     */
    bool (*configure)(struct device *supply, int channel, double volts, double amps,
                      struct err *err);
    /* The same, but any setting on the profile's grid that it does not take is ERR_BENCH. */
    bool (*configure_exactly)(struct device *supply, int channel, double volts, double amps,
                              struct err *err);
    /*
     * Switches, and reads back that it did. The output takes up to `switch_time` to follow. Going
     * on, it first proves the levels; a supply that has been out of touch gets them anew.
     */
    bool (*output)(struct device *supply, int channel, bool on, struct err *err);
    /* Fails with ERR_BENCH unless the voltage and the limit are still as `configure` set them. */
    bool (*prove)(struct device *supply, int channel, struct err *err);
    /* False in `on` if the output is off or has tripped. */
    bool (*is_on)(struct device *supply, int channel, bool *on, struct err *err);
    bool (*volts)(struct device *supply, int channel, struct reading *volts, struct err *err);
    bool (*amps)(struct device *supply, int channel, struct reading *amps, struct err *err);
};

/* Magnitudes, ahead of the shunt; NAN for no bound. The meter's own error is not allowed for. */
struct meter_bounds {
    double least_volts, most_volts, least_amps, most_amps;
};

enum crossing { LOW_VOLTS = 1 << 0, HIGH_VOLTS = 1 << 1, LOW_AMPS = 1 << 2, HIGH_AMPS = 1 << 3 };

/* Under this share of its least volts, a rail has collapsed. */
#define METER_COLLAPSE 0.5

/* A meter in series with one rail. Its sign is that of the wiring; callers take the magnitude. */
struct meter_ops {
    /* Goes to the range that carries `most_amps`, and rests there. Comes before the rail is on. */
    bool (*prepare)(struct device *meter, double most_amps, struct err *err);
    /*
     * A conversion that starts after the call. With `standby` it may go down in range, as far as
     * a first reading allows; it is back up on return, also after a failure, if it still answers.
     * `ohms` is the meter's resistance during the reading. An overload is an error; with it, a
     * shunt monitor gives the end of its range, with an infinite uncertainty.
     */
    bool (*amps)(struct device *meter, bool standby, struct reading *amps, double *ohms,
                 struct err *err);
    /*
     * The voltage ahead of the shunt. During a watch it is the last mean, which ended up to 20 ms
     * ago. One that adds the shunt's drop fails at an overload, and gives what it has. NULL on a
     * meter that has none.
     */
    bool (*volts)(struct device *meter, struct reading *volts, struct err *err);
    /*
     * From now on the meter itself latches each bound that a mean over some 20 ms crosses, also
     * between and during readings. What lasts 80 ms fills such a mean. Earlier crossings are
     * forgotten, and `prepare` ends the watch. NULL on a meter that cannot.
     */
    bool (*watch)(struct device *meter, const struct meter_bounds *bounds, struct err *err);
    /*
     * The crossings since `watch` or the last call. If some may have been missed, as the meter was
     * reset or an exchange failed, this is ERR_GONE until the next `watch`.
     */
    bool (*crossings)(struct device *meter, unsigned *crossings, struct err *err);
    /* Of the bounds it watches none but for a collapse, as LOW_VOLTS. The rest needs readings. */
    bool latches_only_collapse;
};

/* Bit n stands for pin n. */
typedef uint64_t pin_set;

struct pin_ops {
    /*
     * Makes the pins of `mask` outputs at `levels`, with no glitch, and returns when they are.
     * On an FPGA, and within one FTDI bank, they change at the same instant.
     */
    bool (*write)(struct device *pins, pin_set mask, pin_set levels, struct err *err);
    /*
     * The same, but no sooner than `gap` after this device's previous write, by the device's own
     * clock. Best called a few milliseconds ahead. NULL where the device cannot time it.
     */
    bool (*write_after)(struct device *pins, nanos gap, pin_set mask, pin_set levels,
                        struct err *err);
    bool (*read)(struct device *pins, int pin, bool *level, struct err *err);
    /* From timestamped edges; 0 if the pin does not toggle. NULL where there are no timestamps. */
    bool (*frequency)(struct device *pins, int pin, double expected_hertz, struct reading *hertz,
                      struct err *err);
    /*
     * Pulses the pin, high for the share `duty` of each period, until it is next written, which a
     * dead-man's step also does. NULL where the device cannot.
     */
    bool (*pwm)(struct device *pins, int pin, double hertz, double duty, struct err *err);
    /* Needs no device: can it make those pulses? If not, ERR_INPUT. */
    bool (*pwm_fits)(double hertz, double duty, struct err *err);
    int pwm_pins; /* how many it can pulse at once */
};

struct pixel_clock_ops {
    /* Returns once it is locked and running. */
    bool (*start)(struct device *clock, double hertz, struct err *err);
    bool (*stop)(struct device *clock, struct err *err);
};

struct video_ops {
    /* Only while video is off. */
    bool (*configure)(struct device *video, const struct timing *timing, struct err *err);
    bool (*pattern)(struct device *video, struct screen screen, struct err *err);
    /* Going on, it proves that the pixel clock arrives. */
    bool (*enable)(struct device *video, bool on, struct err *err);
    /* Needs no device: can it make this raster? If not, ERR_INPUT. The clock is the profile's. */
    bool (*fits)(const struct timing *timing, struct err *err);
};

enum { DEADMAN_MAX_STEPS = 16 };
#define DEADMAN_TIMEOUT (2 * SECOND)

struct deadman_step {
    nanos delay; /* before it */
    pin_set mask, levels;
    bool video_off;
};

struct deadman_ops {
    /* Loads the steps, reads them back, clears an earlier firing, and starts the count. */
    bool (*arm)(struct device *fpga, const struct deadman_step *steps, int count, struct err *err);
    /* Starts the count anew. Once it has fired this fails, and so do pin writes and video. */
    bool (*feed)(struct device *fpga, struct err *err);
    /* Also clears a firing, once that has played out. */
    bool (*disarm)(struct device *fpga, struct err *err);
    /* If it is armed, fires it now. Returns when no step is left to play. */
    bool (*fire)(struct device *fpga, struct err *err);
};

enum reply_outcome {
    REPLY_WHOLE,
    REPLY_NONE,
    REPLY_CORRUPT,     /* its ECC or its checksum is wrong */
    REPLY_ONLY_REPORT, /* an error report came, and no data */
    REPLY_SHORT,
};

struct dsi_reply {
    enum reply_outcome outcome;
    uint16_t errors; /* the bits of the panel's error report, which may come beside data; or 0 */
    int length;
    uint8_t bytes[READ_MAX_BYTES];
    const char *cause; /* what came in place of a whole reply, if the outcome says too little */
};

/* Whole pixels of two or of three bytes, which also pack into whole bytes as words of nine bits. */
enum { PIXELS_UNIT = 24 };

/* A piece of a picture for a frame memory. */
struct pixels {
    bool first; /* it starts at the window's corner; the others go on from the last */
    const uint8_t *bytes;
    size_t size; /* a multiple of PIXELS_UNIT, but for the last piece */
};

/* The way that a panel's commands take: a bridge that has started, or SPI. None proves a panel. */
struct command_ops {
    /* Returns when the last packet has left, also during video. */
    bool (*write)(struct device *link, const struct packet *packets, int count, struct err *err);
    /*
     * One try at reading `length` bytes. It fails only if the link does, whatever the panel did.
     * SPI has panel_spi_read in its place.
     */
    bool (*read)(struct device *link, const struct packet *request, struct dsi_reply *reply,
                 int length, struct err *err);
    /* No other command may come between the pieces of a picture. */
    bool (*pixels)(struct device *link, struct pixels pixels, struct err *err);
};

/* The caller works the bridge's reset pin, and calls `start` straight after releasing it. */
struct bridge_ops {
    double rated_clock; /* the fastest pixel clock at which its input's timing can be kept */
    /* Waits out the reset, checks the ID, and locks the PLL. The lanes are then in LP-11. */
    bool (*start)(struct device *bridge, const struct link *link, const struct timing *timing,
                  struct err *err);
    /* Like `start`, as far as the ID. */
    bool (*probe)(struct device *bridge, struct err *err);
    /* From now until the next `start`, its video is PATTERN_CYCLE. `own` is from `own_timing`. */
    bool (*own_colours)(struct device *bridge, const struct timing *own, struct err *err);
    /* The RGB input runs before it goes on, and stops after it has gone off. */
    bool (*video)(struct device *bridge, bool on, struct err *err);
    /* Enters ULPS, with video off; or leaves it, and returns once the lanes are back in LP-11. */
    bool (*ulps)(struct device *bridge, bool on, struct err *err);
    /* Needs no device: can this bridge make the link within D-PHY's limits? If not, ERR_INPUT. */
    bool (*fits)(const struct instrument *bridge, const struct link *link,
                 const struct timing *timing, struct err *err);
    /* Likewise: the time that a byte of pixels takes to reach a frame memory, in seconds. */
    double (*byte_time)(const struct instrument *bridge, const struct link *link);
    /* Likewise: the raster of its own colours, as near to the panel's frame rate as it can come. */
    bool (*own_timing)(const struct instrument *bridge, const struct link *link,
                       const struct video *video, struct timing *own, struct err *err);
};

/* What to expect of a rail, so that the scope can choose its scales. */
struct probing {
    const struct rail_wiring *wiring;
    double volts;       /* signed */
    double most_amps;   /* of the inrush */
    double most_ripple; /* peak to peak */
};

enum { SLOW_SAMPLES = 120000 };

/* About a second of a photodiode amplifier's output. It is too large for a stack. */
struct slow_record {
    float volts[SLOW_SAMPLES];
    double interval;     /* between samples, in seconds */
    double step;         /* of the converter, in volts */
    double offset_error; /* the most that the level of the whole record can be off, in volts */
    double gain_error, time_error; /* of differences within it, as fractions */
    bool clipped;                  /* it left the converter's range, and says nothing */
};

/* A change that is expected of such a signal, in volts. */
struct swing {
    double low, high; /* what the record must take in; it triggers half way */
    bool rising;
};

struct scope_ops {
    /* Returns once a single shot really waits for the rail's turning on. */
    bool (*arm)(struct device *scope, const struct probing *probing, struct err *err);
    /* The 10 to 90 % time of that shot, and its peak current if there is a current probe. */
    bool (*edge)(struct device *scope, const struct probing *probing, struct reading *rise,
                 struct reading *inrush, struct err *err);
    bool (*ripple)(struct device *scope, const struct probing *probing, struct reading *ripple,
                   struct err *err);

    /*
     * A photodiode's amplifier on a 1:1 input, from the call on, in a range that it finds itself.
     * The record is never `clipped`. Here and in `swing`, an amplifier that may be saturated is
     * ERR_BENCH.
     */
    bool (*record)(struct device *scope, int channel, struct slow_record *record, struct err *err);
    /* Returns once a single shot really waits for that change. */
    bool (*arm_swing)(struct device *scope, int channel, struct swing swing, struct err *err);
    /* That shot, with the change in its middle. */
    bool (*swing)(struct device *scope, struct slow_record *record, struct err *err);
};

/* In degrees Celsius and percent, whatever the controller is set to. */
struct chamber_ops {
    /* Starts the chamber, and reads the set points back. The temperature is never NAN. */
    bool (*set)(struct device *chamber, struct climate climate, struct err *err);
    /* The humidity's value is NAN on a chamber without it, or if its sensor fails while it is not
     * controlled. */
    bool (*read)(struct device *chamber, struct reading *temperature, struct reading *humidity,
                 struct err *err);
};

/* A probe on the glass. What it reads takes in its accuracy at that level, by its profile. */
struct light_ops {
    /*
     * Zeroes it if that is due, and else does next to nothing. If that takes a cover on the probe
     * and `covered` is false, it only sets `needs_cover`. It comes before each reading, and once
     * while the panel is still dark.
     */
    bool (*zero)(struct device *meter, bool covered, bool *needs_cover, struct err *err);
    /*
     * A reading that starts after the call, of a panel with this frame time, or 0 if that is not
     * known. No light is a reading, and too much is an error.
     */
    bool (*read)(struct device *meter, double frame_seconds, struct light *light, struct err *err);
    /*
     * Likewise. Past its range it gives the end of that; too little light is ERR_LINK. NULL on a
     * meter whose profile has no `flicker`.
     */
    bool (*flicker)(struct device *meter, double frame_seconds, struct flicker *flicker,
                    struct err *err);
};

struct attachment {
    const struct instrument *instrument;
    struct clock *clock;
    struct ports *ports;
    struct device *bus;            /* the open device of instrument->bus, or NULL */
    const struct fixture *fixture; /* that it is part of, or NULL */
};

struct driver {
    const char *name; /* as profiles spell it */
    /* Needs no device: checks the driver's part of the profile, and the settings. May be NULL. */
    bool (*validate)(const struct instrument *instrument, struct err *err);
    /*
     * Proves that it is the model that the fixture names. Changes no output. A light meter may be
     * optional, so it gives ERR_GONE only if it is not plugged in.
     */
    struct device *(*open)(const struct attachment *attachment, struct err *err);
    /* Changes no output. */
    void (*close)(struct device *device);

    bool host_bus; /* it does nothing but carry the chips that hang on it */
    const struct supply_ops *supply;
    const struct meter_ops *meter;
    const struct pin_ops *pins;
    const struct pixel_clock_ops *pixel_clock;
    const struct video_ops *video;
    const struct deadman_ops *deadman;
    const struct bridge_ops *bridge;
    const struct command_ops *commands;
    const struct scope_ops *scope;
    const struct chamber_ops *chamber;
    const struct light_ops *light;
};

/* The first member of each driver's own struct. */
struct device {
    const struct driver *driver;
    const struct instrument *instrument;
    char identity[160];     /* printable ASCII */
    atomic_bool called_off; /* nobody waits for the call under way, which may end early */
};

/* For a call of many exchanges, between them. */
static inline bool device_goes_on(const struct device *device, struct err *err)
{
    return !device->called_off || fail(err, ERR_ABORTED, "it was called off");
}
