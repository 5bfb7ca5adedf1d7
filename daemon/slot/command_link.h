/*
 * The way that packets take to the panel: a DSI bridge or an SPI bus, and beside it I2C. Where the
 * slot has none, the user's own board is the link, and every call succeeds and does nothing.
 */
#pragma once

#include "drivers/chips/panel_spi.h"
#include "slot/pins.h"

/* How long a bridge is held in reset. */
#define BRIDGE_RESET_TIME (10 * MILLISECOND)

struct command_link;

struct command_link *command_link_new(struct devices *devices, struct pins *pins,
                                      const struct panel *panel, const struct adapter *adapter,
                                      struct clock *clock);
/* Before its devices are released. */
void command_link_free(struct command_link *link);

/*
 * Brings the lanes to LP-11, from off or from ULPS; or lets them go, by way of ULPS. SPI is always
 * ready, and this only brings its pins to rest.
 */
MUST_CHECK bool command_link_switch(struct command_link *link, bool on, struct err *err);
/* Takes the lanes from LP-11 into ULPS. */
MUST_CHECK bool command_link_rest(struct command_link *link, struct err *err);
/* Starts or stops passing video on. If only a reset can stop it, the link goes off too. */
MUST_CHECK bool command_link_carry_video(struct command_link *link, bool on, struct err *err);
/* One `i2c` step, or `count` writes as one batch. */
MUST_CHECK bool command_link_write(struct command_link *link, const struct step *steps, int count,
                                   struct err *err);
/* One try, only where adapter_reads. */
MUST_CHECK bool command_link_read(struct command_link *link, const struct step *step,
                                  struct read_context context, struct dsi_reply *reply,
                                  struct err *err);

/* Makes the next pixels fill a window of this size, from the glass's first pixel on. */
MUST_CHECK bool command_link_open_window(struct command_link *link, int width, int height,
                                         struct err *err);
MUST_CHECK bool command_link_send_pixels(struct command_link *link, struct pixels pixels,
                                         struct err *err);
/* The time that a byte of pixels takes on the bus, in seconds; 0 if nothing carries them. */
double command_link_byte_time(const struct panel *panel, const struct adapter *adapter);

/* The panel's reset has moved, so its next error report is of no account. */
void command_link_disturbed(struct command_link *link);
/* Whether there has been a read since then, and since the lanes last came up; or SPI needs none. */
bool command_link_is_settled(const struct command_link *link);
/* The dead-man has put the bridge into reset. */
void command_link_dropped(struct command_link *link);
