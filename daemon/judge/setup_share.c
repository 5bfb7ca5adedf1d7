/* How hard a setup drives each rail. Limits, signs of life and coverage all follow from this. */
#include "judge/setup.h"

/* A reading is a mean over some 20 ms. Slower pulses than these may all fall outside it. */
#define AVERAGED_HERTZ 100
/* Many LED drivers do not start within a shorter pulse. */
#define SHORTEST_PULSE 10e-6
/* What is left of a rail that feeds both the logic and the light, when that is out. */
#define LOGIC_SHARE 0.1
/* Of white: the light of a coloured pattern, and that under which a picture is as good as black. */
#define COLOURED 0.1
#define NEAR_BLACK 0.01
#define GAMMA 2.2

/* The rails that may feed the light: those outside the logic; or all, if there are none outside. */
static rail_set light_rails(const struct panel *panel)
{
    rail_set all = (1U << panel->rail_count) - 1;
    rail_set outside = all & ~state_logic_rails(panel);
    return outside ? outside : all;
}

double setup_lit_duty(const struct setup *setup, int line)
{
    double duty = setup->pwm[line].duty;
    /* If the startup leaves the line low, low may be what lights the LEDs. */
    return (setup->panel->lit.lines >> line) & 1 ? duty : fmin(duty, 1 - duty);
}

/* Pulses too slow for a backlight may also switch the logic that the line belongs to. */
static bool may_switch(const struct setup *setup, int line, int rail)
{
    struct pulses pulses = setup->pwm[line];
    return setup->panel->lines[line].rail == rail && pulses.duty > 0 &&
           pulses.hertz < AVERAGED_HERTZ;
}

static void dim_by_line(struct share *share, const struct setup *setup, int line)
{
    struct pulses pulses = setup->pwm[line];
    bool dark = (setup->dark >> line) & 1;
    bool pulsing = pulses.duty > 0 && pulses.duty < 1;
    if (!dark && !pulsing)
        return;
    double duty = setup_lit_duty(setup, line);
    bool even = pulsing && pulses.hertz >= AVERAGED_HERTZ && duty / pulses.hertz >= SHORTEST_PULSE;
    share->lines |= 1U << line;
    share->pulsing |= (uint32_t)pulsing << line;
    share->uneven |= pulsing && !even;
    share->least *= even ? duty / 2 : 0; /* a mean takes in no whole number of periods */
}

/* No key says so, but an OLED has a controller, and no backlight. */
static bool may_be_emissive(const struct panel *panel)
{
    for (int line = 0; line < panel->line_count; line++)
        if (line_is_dimmer(&panel->lines[line]))
            return false;
    return !panel_led_rails(panel) &&
           (panel_has_frame_memory(panel) || panel->link.interface == LINK_DSI);
}

/* The least light of the picture, as a share of that for which the panel's currents are given. */
static double picture_light(const struct setup *setup)
{
    const struct panel *panel = setup->panel;
    enum pattern pattern = setup->screen.pattern;
    if (!setup_has_odd_picture(setup) &&
        (pattern == panel->test_pattern || !panel_has_frame_memory(panel)))
        return 1;
    if (setup->picture_unknown || pattern == PATTERN_IMAGE || pattern == PATTERN_BLACK ||
        pattern == PATTERN_BORDER)
        return 0;
    double light = pattern == PATTERN_GRAY ? pow(setup->screen.gray / 255.0, GAMMA) : COLOURED;
    return light < NEAR_BLACK ? 0 : light;
}

struct share setup_share(const struct setup *setup, int rail)
{
    const struct panel *panel = setup->panel;
    bool light = rail_set_has(light_rails(panel), rail);
    bool logic = rail_set_has(state_logic_rails(panel), rail);
    double drive = setup->amps[rail] / panel->rails[rail].current_limit;
    drive = fabs(drive - 1) > 1e-6 ? drive : 1;

    struct share share = {drive, drive, .picture = 1, .by_command = light && setup->brightness};
    for (int line = 0; line < panel->line_count; line++)
        if (light || may_switch(setup, line, rail))
            dim_by_line(&share, setup, line);
    if (share.by_command)
        share.least = 0;
    if (logic && !panel->rails[rail].constant_current &&
        (panel_has_picture(panel) || panel->link.interface != LINK_NONE))
        share.least = fmax(share.least, LOGIC_SHARE);
    if (!logic && may_be_emissive(panel))
        share.picture = picture_light(setup);
    return share;
}
