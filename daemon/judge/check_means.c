/* Whether the slot has the means for a step: a picture, pulses, an LED current or a bus. */
#include "judge/actor.h"
#include "judge/check_parts.h"
#include "judge/omissions.h"
#include "judge/wording.h"

#include <math.h>

/* How near a supply's grid has to come to an LED current. */
#define CURRENT_TOLERANCE 0.02

#define refuse(check, step, ...)                                                                   \
    findings_add((check)->findings, (struct finding){RULE_FIXTURE, .step = (step)}, __VA_ARGS__)

static void check_pattern(const struct check *check, const struct step *step)
{
    const struct adapter *adapter = check->adapter;
    if (step->next_pattern || pattern_set_has(adapter->patterns, step->screen.pattern))
        return;
    const char *source = adapter->video_source ? adapter->video_source->name : "external video";
    if (step->screen.pattern == PATTERN_IMAGE) {
        refuse(check, step,
               "%s cannot show an image; that needs a panel with a frame memory, or your own board "
               "as the slot's \"video\": \"external\"",
               source);
        return;
    }
    g_autofree char *known = pattern_set_text(adapter->patterns);
    const char *advice =
        !adapter_shows_own_colours(adapter) ? ""
        : screen_is(step->screen, step->screen.pattern)
            ? " (red, green, blue, black and white in turn), which is its $test_pattern"
            : "; gray levels need an FPGA as the source";
    refuse(check, step, "%s cannot show %s; it has: %s%s",
           adapter->frame_writer ? "a frame memory" : source, screen_text(step->screen).text, known,
           advice);
}

static int pulsing_pins(const struct adapter *adapter, uint32_t lines,
                        const struct instrument *pins)
{
    int count = 0;
    for (int line = 0; line < adapter->line_count; line++)
        count += ((lines >> line) & 1) && adapter->lines[line].pin.instrument == pins;
    return count;
}

/* 0 % and 100 % are plain levels, which any pin can make and any line takes. */
static void check_pwm(const struct check *check, const struct step *step, struct connector at)
{
    const struct line *line = &check->panel->lines[step->index];
    struct phrase found = units_format(step->hertz, UNIT_HERTZ);
    if (line->is_reset)
        findings_add(check->findings, (struct finding){RULE_SEQUENCE, .step = step},
                     "%s is a reset, so each pulse would reset the panel; use 'set'", line->name);
    if (step->duty == 0 || step->duty == 1)
        return;
    if (step->hertz < line->pwm.min || step->hertz > line->pwm.max) {
        g_autofree char *needed = bounds_text(line->pwm.min, line->pwm.max, UNIT_HERTZ);
        findings_add(check->findings,
                     (struct finding){RULE_OPERATING_RANGE, .step = step, .found = found.text,
                                      .needed = needed, .origin = &line->origin},
                     "%s is outside %s's PWM range of %s", found.text, line->name, needed);
    }

    struct pin pin = check->adapter->lines[step->index].pin;
    int count = pulsing_pins(check->adapter, at.pulsing | 1U << step->index, pin.instrument);
    struct err err;
    if (pin.instrument && check->can_pulse &&
        !check->can_pulse(pin.instrument, step->hertz, step->duty, count, &err))
        refuse(check, step, "%s is on %s.%d: %s", line->name, pin.instrument->name, pin.number,
               err.text);
}

static void check_current_source(const struct check *check, const struct step *step)
{
    const struct rail_wiring *wiring = &check->adapter->rails[step->index];
    const char *rail = check->panel->rails[step->index].name;
    const char *need = "that needs a supply channel of its own";
    if (wiring_needs_operator(wiring) && isnan(wiring->fixed_volts))
        return;
    if (!wiring->supply) {
        refuse(check, step, "%s has an external supply, so its current cannot be changed; %s", rail,
               need);
        return;
    }
    g_autofree char *name = g_strdup_printf("%s.%d", wiring->supply->name, wiring->channel);
    const struct channel_profile *channel = wiring_channel(wiring);
    double grid = wiring->supply->profile->amps_step;
    struct phrase asked = units_format(step->amps, UNIT_AMPERE);
    if (wiring->sharers > 1)
        refuse(check, step, "%s feeds %d slots, so the current of %s cannot be changed; %s", name,
               wiring->sharers, rail, need);
    else if (!isnan(wiring->gate_limit))
        refuse(check, step, "the gate_limit holds the current of %s; %s, and a plain gate", rail,
               need);
    else if (step->amps > channel->max_amps || step->amps < fmax(channel->min_amps, grid))
        refuse(check, step, "%s cannot be set to %s; it takes %s to %s", name, asked.text,
               units_format(fmax(channel->min_amps, grid), UNIT_AMPERE).text,
               units_format(channel->max_amps, UNIT_AMPERE).text);
    else if (profile_setting(grid, step->amps) < (1 - CURRENT_TOLERANCE) * step->amps)
        refuse(check, step, "%s is set in steps of %s, so %s needs a finer supply", name,
               units_format(grid, UNIT_AMPERE).text, asked.text);
}

static void check_current(const struct check *check, const struct step *step)
{
    const struct rail *rail = &check->panel->rails[step->index];
    const struct instrument *meter = check->adapter->rails[step->index].meter;
    struct phrase found = units_format(step->amps, UNIT_AMPERE);
    struct phrase most = units_format(rail->most_current, UNIT_AMPERE);
    if (fabs(step->amps / rail->current_limit - 1) < 1e-6)
        return; /* the fixture is checked for that */
    if (step->amps > rail->most_current * (1 + 1e-9)) {
        findings_add(check->findings,
                     (struct finding){RULE_ABSOLUTE_MAXIMUM, .step = step, .found = found.text,
                                      .needed = most.text, .origin = &rail->origin},
                     "%s through %s is above its %s of %s", found.text, rail->name,
                     rail->most_current > rail->current_limit ? "max_current" : "constant_current",
                     most.text);
        return;
    }
    check_current_source(check, step);
    if (meter && isnan(meter_error(meter->profile, meter->shunt, step->amps)))
        refuse(check, step, "%s through %s is out of %s's range", found.text, rail->name,
               meter->name);
}

static void check_chip(const struct check *check, const struct step *step, rail_set on)
{
    int address = step->packet.bytes[0];
    const struct instrument *chip = fixture_i2c_chip(check->fixture, check->adapter->i2c, address);
    if (!check->adapter->i2c)
        findings_add(check->findings,
                     (struct finding){RULE_NOT_COVERED, true, .file = check->fixture->file},
                     "not covered: " I2C_BY_OPERATOR);
    if (!on)
        findings_add(check->findings, (struct finding){RULE_I2C_NEEDS_POWER, .step = step},
                     "every rail is off, so the bus would feed the chip %02X through its pins; "
                     "if it has a supply of its own, add --waive " RULE_I2C_NEEDS_POWER,
                     address);
    if (chip)
        refuse(check, step,
               "%02X on %s is the bench's own %s; the panel's chip needs another bus or address",
               address, check->adapter->i2c->name, chip->name);
}

void check_means(const struct check *check, const struct step *step, const struct position *at)
{
    if (step->kind == STEP_PATTERN)
        check_pattern(check, step);
    else if (step->kind == STEP_PWM)
        check_pwm(check, step, at->monitor.at);
    else if (step->kind == STEP_CURRENT)
        check_current(check, step);
    else if (step->kind == STEP_I2C)
        check_chip(check, step, at->monitor.at.rails);
}
