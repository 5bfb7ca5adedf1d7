/*
 * One slot's instruments, wired to one panel, as the roles that they play. It turns steps into
 * channels, pins and packets, and knows no rule and no order.
 */
#pragma once

#include "slot/command_link.h"
#include "slot/picture.h"
#include "slot/power.h"

/* Each role is there on every slot; one with no instrument behind it does nothing. */
struct roles {
    const struct panel *panel;
    const struct adapter *adapter;
    struct clock *clock;
    struct devices *devices;
    struct pins *pins;
    struct failsafe *failsafe;
    struct meters *meters;
    struct power *power;
    struct command_link *link;
    struct picture *picture;
    bool video_on;
};

/* `volts` is by rail. Touches no instrument yet; roles_close must follow. */
struct roles roles_new(struct instruments *instruments, const struct panel *panel,
                       const struct adapter *adapter, const double *volts);
/* Opens all that the panel is wired to, except a scope. After a failure, the others are open. */
MUST_CHECK bool roles_open(struct roles *roles, struct err *err);
/* Makes every pin safe, and sets the supplies, meters and video up. No rail comes on. */
MUST_CHECK bool roles_prepare(struct roles *roles, struct screen screen, struct err *err);
/*
 * Once the panel is off: turns off the supplies and the pixel clock, disarms the dead-man if
 * `pins_safe`, and frees everything. Goes on after a failure.
 */
MUST_CHECK bool roles_close(struct roles *roles, bool pins_safe, struct err *err);

/*
 * A power, set, pwm, link or video step; it returns once the change has reached the connector. With
 * a `gap`, the pins change that long after the last write to them; only where roles_can_time.
 */
MUST_CHECK bool roles_make_edge(struct roles *roles, const struct step *step, nanos gap,
                                struct err *err);
bool roles_can_time(const struct roles *roles, const struct step *step);

/* Proves that whatever holds the gates and lines still obeys. */
MUST_CHECK bool roles_check_pins(struct roles *roles, struct err *err);
/* If the FPGA no longer obeys, leaves the pins to its dead-man, and waits for that to play. */
void roles_fall_back_on_failsafe(struct roles *roles);
