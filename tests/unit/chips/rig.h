/* The LG panel on the reference fixture, worked through the drivers alone. */
#pragma once

#include "drivers/device.h"
#include "support/asserts.h"

/* The FPGA's pins in the panel's adapter. */
enum { IOVCC = 1 << 0, VSP_VSN = 3 << 1, PANEL_RESET = 1 << 8, BRIDGE_RESET = 1 << 15 };
enum { ID_LINE = 17, VSYNC_LINE = 27 };

struct rig {
    struct shipped lg;
    struct clock *clock;
    struct ports *ports;
    struct device *devices[FIXTURE_MAX_INSTRUMENTS];
    int round_trips; /* on the FTDI channels */
    /* If a test sets it, it sees each write to them. */
    void (*on_write)(const uint8_t *bytes, size_t size);
};

extern struct rig rig;

/* Opens an instrument, and its bus, at the first call. */
struct device *rig_try_device(const char *name, struct err *err);
struct device *rig_device(const char *name);
void rig_close_all(void);

/* Calls an operation of the named instrument: `DO("fpga", pins->write, 1, 1, &err)`. */
#define DO(name, operation, ...) rig_device(name)->driver->operation(rig_device(name), __VA_ARGS__)

/* Rails on, out of reset, and the link up. */
void rig_power_on(void);
/* Sends the packets of one of the panel's sequences, in one call. Gives how many there were. */
int rig_send(const char *sequence);
/* From power_on to colour bars. */
void rig_light(void);
void rig_power_off(void);
/* A read of one DCS byte. */
int rig_read_dcs(uint8_t command);
