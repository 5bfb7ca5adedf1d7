/* The functions of a DRM panel driver that play the startup and the shutdown. */
#pragma once

#include "export/exporter.h"

struct linux_driver {
    struct exporter *exporter;
    const struct panel *panel;
    rail_set supplied; /* all but the backlight */
    /* As the device tree and the driver's struct name them; NULL for those that it does not use. */
    char *supplies[PANEL_MAX_RAILS], *lines[PANEL_MAX_LINES];
    /* A line with a `pwm` step is a PWM device, and this is its first period. A GPIO has 0. */
    nanos periods[PANEL_MAX_LINES];
    bool pwm, i2c; /* it has such steps */
};

/* The helpers that they call, and panel_prepare, _enable, _disable and _unprepare. */
void linux_flows_write(const struct linux_driver *d);

static inline nanos pwm_period(const struct step *step)
{
    return llround((double)SECOND / step->hertz);
}
