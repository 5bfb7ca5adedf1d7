/* A fixture file: the instruments, the slots, and how each slot is wired to each panel. */
#pragma once

#include "base/phrase.h"
#include "model/panel.h"
#include "model/profile.h"
#include "model/resource.h"

enum { FIXTURE_MAX_INSTRUMENTS = 256, FIXTURE_MAX_SLOTS = 16, SLOT_MAX_ADAPTERS = 64 };

struct instrument;

/* "fpga.3". FTDI pins count AD0 to AD7 as 0 to 7, and AC0 to AC7 as 8 to 15. */
struct pin {
    const struct instrument *instrument; /* NULL if not wired */
    int number;
};

struct instrument {
    int index;         /* in the fixture */
    int slot;          /* the slot that declares it, or 0 */
    char name[48];     /* that of a slot's own instrument ends in the slot's number: "fpga-3" */
    const char *model; /* the profile's file name without .json, in lower case */
    const struct profile *profile;
    struct resource resource;
    const struct instrument *bus; /* the FTDI channel or host bus that a chip hangs on, or NULL */
    int address;                  /* on I2C; the Modbus unit of a chamber or a supply */
    int select;                   /* on an FTDI's SPI: the pin of its chip select */
    int scl, sda;                 /* an FTDI's own pins for I2C, which leave SPI free; else 0 */
    struct pin reset;             /* a bridge's reset, active low */
    double reference;             /* the crystal of a bridge or a clock chip */
    double shunt;                 /* of a shunt monitor */
    bool panel_spi, panel_i2c;    /* a bus: some adapter names it for that */
    bool may_be_reset; /* an FTDI with one slot's SPI panel on it, and no gate and no chip */
    bool floating;     /* a shunt monitor behind isolated I2C, fit for a negative rail */
    bool optional;     /* a light meter that may be unplugged, if a run only watches with it */
    uint64_t outputs;  /* its pins with a gate, a reset or a line with a level on them */
    json_t *settings;  /* the driver's own, which it checks; may be NULL */
};

/*
 * From the supply to the panel: channel, gate, meter. A shunt monitor reads its bus voltage
 * between the gate and the shunt.
 */
struct rail_wiring {
    const char *name;                /* NULL if the panel's rail is not wired */
    const struct instrument *supply; /* NULL if it is external */
    int channel;                     /* from 1 */
    double fixed_volts;              /* of an external supply that cannot be set; otherwise NAN */
    bool reversed; /* the supply's plus is grounded, which makes the rail negative */
    int sharers;   /* how many slots this channel feeds; 1 if only this one */

    struct pin gate; /* a load switch, which discharges the rail when open */
    bool gate_active_low;
    nanos rise;        /* 10 to 90 % of a straight ramp */
    nanos fall;        /* from opening until the rail is down */
    double gate_limit; /* the current that the gate holds itself to, or NAN */

    const struct instrument *meter; /* NULL to make do with the supply's read-back */

    const struct instrument *scope; /* NULL if no probe is on this rail */
    int voltage_probe;              /* the scope's channel, from 1, through a 10:1 probe */
    int current_probe;              /* 0 if none */
    double current_probe_ohms;      /* its output in volts for one ampere */
};

/* Whether nothing of the bench can switch the rail. */
static inline bool wiring_needs_operator(const struct rail_wiring *wiring)
{
    return !wiring->supply && !wiring->gate.instrument;
}

/* Not for an external supply. */
static inline const struct channel_profile *wiring_channel(const struct rail_wiring *wiring)
{
    return &wiring->supply->profile->channels[wiring->channel - 1];
}

/* How far the supply may be from these volts when it is asked for them; 0 if it is external. */
static inline double wiring_setting_error(const struct rail_wiring *wiring, double volts)
{
    if (!wiring->supply)
        return 0;
    double asked = ABS(volts);
    double rounding = asked - profile_setting(wiring->supply->profile->volts_step, asked);
    return accuracy_at(wiring_channel(wiring)->set_volts, volts) + MAX(rounding, 0);
}

/* What reads the rail's current; NULL if nothing does. */
static inline const struct instrument *wiring_ammeter(const struct rail_wiring *wiring)
{
    return wiring->meter ? wiring->meter : wiring->supply;
}

/* Whether its meter reads the rail's voltage too. */
static inline bool wiring_has_monitor(const struct rail_wiring *wiring)
{
    return wiring->meter && wiring->meter->profile->kind == KIND_SHUNT_MONITOR;
}

static inline bool wiring_reads_volts(const struct rail_wiring *wiring)
{
    return wiring->supply || wiring_has_monitor(wiring);
}

/* How old a reading of the rail's current may be. */
static inline nanos wiring_amps_lag(const struct rail_wiring *wiring)
{
    return wiring->supply && !wiring->meter ? wiring->supply->profile->read_lag : 0;
}

/* Likewise of its voltage, at a `measure`. */
static inline nanos wiring_volts_lag(const struct rail_wiring *wiring)
{
    return wiring->supply && !wiring_has_monitor(wiring) ? wiring->supply->profile->read_lag : 0;
}

/* A line to the panel rests low while its pin is not driven; one from the panel is pulled up. */
struct line_wiring {
    const char *name; /* NULL if the panel's line is not wired */
    struct pin pin;
    double volts;     /* the high level at the connector, or NAN if it follows a rail */
    const char *rail; /* the rail that powers the level shifter, or NULL */
};

/* How a panel's replies come back over SPI. */
enum spi_replies {
    SPI_REPLIES_NONE,
    SPI_REPLIES_MISO,   /* on a pin of their own */
    SPI_REPLIES_SHARED, /* on the pin that the commands go in by */
};

/* The way to a panel that takes its commands over SPI. */
struct spi_wiring {
    const struct instrument *bus; /* an FTDI channel or a spidev; NULL if it is not wired */
    int select;                   /* on an FTDI: the pin of the chip select */
    struct pin dc;                /* low for a command; only a four-wire panel has it */
    enum spi_replies replies;
    double clock; /* the fastest that the wires carry; INFINITY if the fixture does not say */
    double volts; /* the high level at the connector, or NAN if it follows a rail */
    /*
     * The rail that powers the level shifter. With none, the panel is alone on an FTDI, and all its
     * pins rest low between transfers, the select too.
     */
    const char *rail;
};

struct adapter {
    const char *panel;
    struct rail_wiring rails[PANEL_MAX_RAILS];
    struct line_wiring lines[PANEL_MAX_LINES];
    int rail_count, line_count;
    nanos video_settle; /* from the FPGA's video to the connector's: a serializer's lock time */
    int lvds_links;     /* that its serializer splits the pixels over */
    struct spi_wiring spi;
    const struct instrument *i2c; /* the bus of `i2c` steps: an FTDI or an i2c-dev; or NULL */
    double i2c_volts;     /* its high level; NAN if that follows a rail, or the bus is made up */
    const char *i2c_rail; /* that rail, or NULL */

    /* fixture_wire sets these. An instrument is NULL if the slot lacks it, or it is of no use. */
    bool automatic;    /* it was made up, not read from the file */
    bool frame_memory; /* the picture is written to one, by the bench or by the operator */
    const struct instrument *fpga;
    const struct instrument *video_source; /* the FPGA, or the bridge with its own colours */
    const struct instrument *pixel_clock;  /* only with the FPGA as the source */
    const struct instrument *bridge;
    const struct instrument *frame_writer; /* fills a frame memory: the bridge, or the SPI bus */
    const struct instrument *light_meter;
    struct pin photodiode;
    const char *video_lacks; /* the part for want of which the picture is external; or NULL */
    pattern_set patterns;    /* those that the source makes, or the operator may be asked for */
    struct timing timing; /* the panel's, until a job has asked a bridge for that of its colours */
};

/* What carries the panel's commands; NULL if the user's own board does. */
static inline const struct instrument *adapter_link(const struct adapter *adapter)
{
    return adapter->bridge ? adapter->bridge : adapter->spi.bus;
}

/* Whether the bench can read the panel's registers. */
static inline bool adapter_reads(const struct adapter *adapter)
{
    return adapter->bridge || (adapter->spi.bus && adapter->spi.replies != SPI_REPLIES_NONE);
}

/* Whether the picture is the bridge's own. */
static inline bool adapter_shows_own_colours(const struct adapter *adapter)
{
    return adapter->video_source && adapter->video_source == adapter->bridge;
}

struct slot {
    int number;                                           /* from 1 */
    const struct instrument *fpga, *pixel_clock, *bridge; /* each may be NULL */
    bool external_video;      /* the user's own board gives the picture, whatever the slot has */
    bool bridge_video;        /* the bridge gives it, from its own colours */
    struct adapter *adapters; /* rails and lines in the file's order */
    int adapter_count;
    const struct instrument *light_meter; /* or NULL */
    struct pin photodiode;                /* a scope and its channel, from 1 */
};

struct fixture {
    json_t *json;       /* owns every string */
    GPtrArray *sources; /* the fixture file, then the profiles */
    GPtrArray *profiles;
    const char *file, *name, *description;
    struct instrument *instruments; /* a bus comes before its chips */
    int instrument_count;
    struct slot slots[FIXTURE_MAX_SLOTS];
    int slot_count;
    const struct instrument *chamber; /* holds every slot; may be NULL */
    nanos latency;                    /* the most that a step takes to reach the pins */
};

/* Gives the profile file of a model, for the caller to own. */
typedef struct source *profile_finder(const char *model, const char *fixture_file, struct err *err);

MUST_CHECK struct fixture *fixture_parse(const struct source *source, profile_finder *find,
                                         struct err *err);
void fixture_free(struct fixture *fixture);
DEFINE_OWNED(fixture)

/* Slots count from 1. It also takes 0, which stands for any or all of them. */
MUST_CHECK bool fixture_has_slot(const struct fixture *fixture, int slot, struct err *err);

/* NULL if there is none. */
const struct instrument *fixture_instrument(const struct fixture *fixture, const char *name);

/* The bench's own chip at this address on that I2C bus; NULL if there is none, or no bus. */
const struct instrument *fixture_i2c_chip(const struct fixture *fixture,
                                          const struct instrument *bus, int address);

/*
 * Fills `adapter` so that rails[n] and lines[n] are those of the panel's rail and line n. If the
 * slot has no adapter for the panel, `improvise` makes one up from the slot's instruments.
 */
MUST_CHECK bool fixture_wire(const struct fixture *fixture, const struct slot *slot,
                             const struct panel *panel, bool improvise, struct adapter *adapter,
                             struct err *err);

/*
 * The parts of an improvised adapter that go beyond switches and wires, to end a sentence with:
 * ", with parts that are made up: ...". Empty if it has none.
 */
struct phrase adapter_made_up_parts(const struct adapter *adapter, bool uses_i2c);
