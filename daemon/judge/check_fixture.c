/* Can this slot drive this panel at all? */
#include "judge/actor.h"
#include "judge/check_parts.h"
#include "judge/function.h"
#include "judge/latency.h"
#include "judge/wording.h"

#include <math.h>

#define refuse(check, ...)                                                                         \
    findings_add((check)->findings,                                                                \
                 (struct finding){RULE_FIXTURE, .file = (check)->fixture->file}, __VA_ARGS__)

/* Until MPSSE starts, an FTDI chip is a UART, and drives TXD, RTS# and DTR# high. */
static void check_resting_low(const struct check *check, const char *name, struct pin pin,
                              bool warning)
{
    bool ftdi = pin.instrument && pin.instrument->profile->kind == KIND_FTDI;
    if (ftdi && (pin.number == 0 || pin.number == 2 || pin.number == 4))
        findings_add(
            check->findings, (struct finding){RULE_FIXTURE, warning, .file = check->fixture->file},
            "%s: %s.%d goes high whenever the FTDI chip is plugged in; any pin but 0, 2 and 4 "
            "will do",
            name, pin.instrument->name, pin.number);
}

static void check_spi_pins(const struct check *check)
{
    const struct spi_wiring *spi = &check->adapter->spi;
    if (!spi->bus || spi->rail)
        return;
    findings_add(
        check->findings, (struct finding){RULE_FIXTURE, true, .file = check->fixture->file},
        "SPI is wired directly: %s drives the clock high at each replug or boot, even into "
        "an unpowered panel; it needs 1 kohm in each wire, or better a level shifter",
        spi->bus->name);
    check_resting_low(check, "SPI's select", (struct pin){spi->bus, spi->select}, true);
    check_resting_low(check, "SPI's dc", spi->dc, true);
}

void check_gate_pins(const struct check *check)
{
    for (int i = 0; i < check->adapter->rail_count; i++) {
        const struct rail_wiring *wiring = &check->adapter->rails[i];
        if (!wiring->gate_active_low)
            check_resting_low(check, wiring->name, wiring->gate, false);
    }
}

static bool gate_holds_current(const struct rail *rail, const struct rail_wiring *wiring)
{
    double ratio = wiring->gate_limit / rail->current_limit;
    return rail->constant_current ? fabs(ratio - 1) < 0.02 : ratio < 1.02;
}

static void check_channel(const struct check *check, const struct rail *rail,
                          const struct rail_wiring *wiring)
{
    const struct channel_profile *channel = wiring_channel(wiring);
    g_autofree char *name = g_strdup_printf("%s.%d", wiring->supply->name, wiring->channel);
    if (wiring->reversed != (rail->volts.min < 0))
        refuse(check, "%s is %s, so %s must %sbe reversed", rail->name,
               wiring->reversed ? "positive" : "negative", name, wiring->reversed ? "not " : "");
    else if (wiring->reversed && !channel->isolated)
        refuse(check, "%s: %s is not isolated, so it cannot be reversed", rail->name, name);

    double amps = rail->current_limit * wiring->sharers;
    double set = profile_setting(wiring->supply->profile->amps_step, amps);
    bool too_coarse = set <= (rail->constant_current ? (1 - LED_TOLERANCE) * amps : 0);
    if (amps > channel->max_amps || amps < channel->min_amps || too_coarse)
        refuse(check, "%s needs a current limit of %s, which %s cannot be set to", rail->name,
               units_format(amps, UNIT_AMPERE).text, name);
    if (wiring->sharers > 1 && !gate_holds_current(rail, wiring))
        refuse(check, "%s shares %s with other slots, so it needs a gate with a gate_limit of %s",
               rail->name, name, units_format(rail->current_limit, UNIT_AMPERE).text);
}

static void check_meter(const struct check *check, const struct rail *rail,
                        const struct rail_wiring *wiring)
{
    const struct instrument *meter = wiring->meter;
    bool monitor = meter && meter->profile->kind == KIND_SHUNT_MONITOR;
    if (monitor && wiring->reversed && !meter->floating)
        refuse(check, "%s is negative, which would damage %s unless that is floating", rail->name,
               meter->name);
    double volts = rail->constant_current ? rail->compliance
                                          : fmax(fabs(rail->volts.min), fabs(rail->volts.max));
    volts = fmax(volts, fabs(wiring->fixed_volts));
    if (monitor && volts > meter->profile->max_volts)
        refuse(check, "%s may reach %s, which would damage %s: that takes %s", rail->name,
               units_format(volts, UNIT_VOLT).text, meter->name,
               units_format(meter->profile->max_volts, UNIT_VOLT).text);
    if (!monitor && !isnan(wiring->gate_limit))
        refuse(check, "%s needs a shunt monitor: behind a gate_limit, the supply sees no short",
               rail->name);
    if (meter && isnan(meter_error(meter->profile, meter->shunt, rail->current_limit)))
        refuse(check, "%s may draw %s, which is out of %s's range", rail->name,
               units_format(rail->current_limit, UNIT_AMPERE).text, meter->name);
}

static void check_gate(const struct check *check, const struct rail *rail,
                       const struct rail_wiring *wiring)
{
    if (!wiring->supply && wiring->gate.instrument && rail->constant_current &&
        !gate_holds_current(rail, wiring))
        refuse(check, "%s is LEDs on a fixed supply, so its gate needs a gate_limit of %s",
               rail->name, units_format(rail->current_limit, UNIT_AMPERE).text);
}

static void check_edges(const struct check *check)
{
    const struct panel *panel = check->panel;
    rail_set theirs = operator_rails(check->adapter);
    struct finding finding = {RULE_NEEDS_GATE, .file = check->fixture->file};
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++) {
        if (limit->quantity != QUANTITY_RISE_TIME || (limit->rails & theirs))
            continue;
        const struct rail_wiring *wiring = &check->adapter->rails[rail_set_first(limit->rails)];
        double rise = to_seconds(wiring->gate.instrument ? wiring->rise
                                                         : wiring->supply->profile->switch_time);
        g_autofree char *needed = bounds_text(limit->range.min, limit->range.max, UNIT_SECOND);
        finding.origin = &limit->origin;
        if (rise < limit->range.min || rise > limit->range.max)
            findings_add(check->findings, finding, "%s needs a gate that rises in %s, not in %s",
                         limit->name, needed, units_format(rise, UNIT_SECOND).text);
    }
    for (const struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++) {
        if (rule->kind != RULE_TOGETHER || (rule->rails & theirs) ||
            rails_window(panel, check->adapter, rule->rails, true, check->fixture->latency).skew <=
                rule->max)
            continue;
        g_autofree char *text = rule_text(panel, rule);
        finding.origin = &rule->origin;
        findings_add(check->findings, finding,
                     "%s only with like gates on one FPGA or one FTDI bank", text);
    }
}

/* What these rails of a limit can take before they count as shorted, in the limit's unit. */
static double headroom_of(const struct panel *panel, const struct limit *limit, rail_set rails)
{
    double given = 0;
    foreach_rail(index, rails) {
        const struct rail *rail = &panel->rails[index];
        double volts = limit_stated_volts(panel, limit, index);
        double amps = rail->constant_current ? INFINITY : AT_LIMIT * rail->current_limit;
        given += amps * (limit->quantity == QUANTITY_POWER ? volts : 1);
    }
    return given;
}

static bool has_own_figure(const struct panel *panel, const struct limit *sum, int rail)
{
    for (const struct limit *limit = panel->limits; limit < panel->limits + panel->limit_count;
         limit++)
        if (limit->rails == 1U << rail && limit->state == sum->state &&
            limit->quantity <= QUANTITY_POWER && !isnan(limit->range.max))
            return true;
    return false;
}

/* A supply that limits below what the datasheet allows makes a good panel look shorted. */
static void check_current_limit(const struct check *check, const struct limit *limit)
{
    const struct panel *panel = check->panel;
    enum unit unit = quantity_unit(limit->quantity);
    double given = headroom_of(panel, limit, limit->rails);
    double usual = fmax(limit->range.typ, limit->range.min);
    bool typical = usual >= given;
    struct finding finding = {RULE_SEQUENCE, !typical, .file = panel->file,
                              .origin = &limit->origin};
    if (typical || limit->range.max > given) {
        findings_add(check->findings, finding,
                     "%s %s %s, and its current_limit gives only %s before it counts as shorted",
                     limit->name, typical ? "typically takes" : "may take",
                     units_format(typical ? usual : limit->range.max, unit).text,
                     units_format(given, unit).text);
        return;
    }
    foreach_rail(rail, limit->rails) {
        double share = headroom_of(panel, limit, 1U << rail);
        if (fmax(usual, limit->range.max) > share && !has_own_figure(panel, limit, rail))
            findings_add(check->findings, finding,
                         "%s may take most of the %s of %s, and its current_limit gives only %s",
                         panel->rails[rail].name,
                         units_format(fmax(usual, limit->range.max), unit).text, limit->name,
                         units_format(share, unit).text);
    }
}

static void check_shutdown(const struct check *check)
{
    rail_set cut = 0;
    for (int i = 0; i < check->shutdown->count; i++) {
        const struct step *step = &check->shutdown->steps[i];
        bool switches =
            step->kind == STEP_POWER || step->kind == STEP_LINK || step->kind == STEP_VIDEO;
        bool plain = step->kind == STEP_WAIT || step->kind == STEP_SET ||
                     step->kind == STEP_WRITE || step->kind == STEP_I2C ||
                     (step->kind == STEP_PWM && (step->duty == 0 || step->duty == 1));
        cut |= step->level ? 0 : step->rails;
        if (switches ? step->level && !step->ulps : !plain)
            findings_add(check->findings, (struct finding){RULE_SEQUENCE, .step = step},
                         "a shutdown only turns off, sets lines, writes and waits; '%s' cannot be "
                         "part of it",
                         step->text);
        else /* a run may end where the sequence's own shutdown would not come by this step */
            check_means(check, step, &(struct position){0});
    }
    for (int rail = 0; rail < check->panel->rail_count; rail++)
        if (!rail_set_has(cut, rail))
            findings_add(
                check->findings, (struct finding){RULE_SEQUENCE, .file = check->panel->file},
                "shutdown: none of these sequences turns %s off", check->panel->rails[rail].name);
}

void check_fixture(const struct check *check)
{
    const struct panel *panel = check->panel;
    struct setup usual = setup_start(panel, check->adapter);
    check_source(check);
    check_spi_pins(check);
    for (int i = 0; i < panel->rail_count; i++) {
        const struct rail_wiring *wiring = &check->adapter->rails[i];
        check_volts(check, NULL, i, usual.volts[i]);
        if (wiring->supply)
            check_channel(check, &panel->rails[i], wiring);
        check_meter(check, &panel->rails[i], wiring);
        check_gate(check, &panel->rails[i], wiring);
    }
    check_gate_pins(check);
    for (int i = 0; i < panel->line_count; i++)
        if (!panel->lines[i].from_panel)
            check_resting_low(check, panel->lines[i].name, check->adapter->lines[i].pin, false);
    if (check->adapter->bridge)
        check_resting_low(check, "the bridge's reset", check->adapter->bridge->reset, true);
    for (int i = 0; i < panel->limit_count; i++)
        if (panel->limits[i].quantity <= QUANTITY_POWER)
            check_current_limit(check, &panel->limits[i]);
    check_roles(check);
    check_edges(check);
    check_startup(check);
    check_shutdown(check);
}
