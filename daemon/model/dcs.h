/* What a write means to a display controller: the power modes of MIPI DCS, and register pages. */
#pragma once

#include "model/step.h"

enum dcs_command {
    DCS_OTHER = -1,
    DCS_SOFT_RESET = 0x01,
    DCS_SLEEP_IN = 0x10,
    DCS_SLEEP_OUT = 0x11,
    DCS_DISPLAY_OFF = 0x28,
    DCS_DISPLAY_ON = 0x29,
};

/* The commands by which a picture goes into a frame memory, and that which dims it. */
enum {
    DCS_SET_COLUMNS = 0x2A,
    DCS_SET_ROWS = 0x2B,
    DCS_WRITE_MEMORY = 0x2C,
    DCS_WRITE_MEMORY_ON = 0x3C,
    DCS_SET_BRIGHTNESS = 0x51,
};

struct dcs_meaning {
    enum dcs_command command;
    /*
     * The panel may take it otherwise: it is a generic packet, or it has parameters and the panel
     * does not say whether it has pages.
     */
    bool doubtful;
};

/* `read dcs 0A`, which every controller answers, and which changes nothing. */
struct step dcs_power_mode_read(void);

struct dcs_meaning dcs_meaning(const struct pages *pages, bool vendor_page,
                               const struct packet *write);

bool packet_selects_page(const struct pages *pages, const struct packet *write);
bool packet_selects_standard_page(const struct pages *pages, const struct packet *write);

/* The rail whose level SPI has: that of the reset line, or else the lowest of the logic's. */
int link_rail(const struct panel *panel);

/* Whether the event is this command, whatever follows it. */
bool event_is_dcs(const struct event *event, enum dcs_command command);
