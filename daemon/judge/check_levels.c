/* The levels of lines and buses against their rails, and rails against each other. */
#include "judge/check_parts.h"
#include "judge/wording.h"

#include <math.h>

/* A line on a higher rail is more likely a logic input than one that takes that rail's voltage. */
#define MOST_LOGIC_VOLTS 5.5
/* Far less than a protection diode's drop. */
#define LEVEL_SLACK 0.05
/* Of its rail, from which a CMOS input is high. */
#define USUAL_HIGH 0.7

/* What drives a signal: a fixed level, or a level shifter on one of the panel's rails. */
struct drive {
    double volts;
    int shifter; /* or -1 */
};

static double rail_volts(const struct position *at, int rail)
{
    return rail_set_has(at->monitor.at.rails, rail) ? at->setup.volts[rail] : 0;
}

static struct drive drive_of(const struct check *check, double volts, const char *shifter)
{
    struct err unused;
    return (struct drive){volts, shifter ? panel_find_rail(check->panel, shifter, &unused) : -1};
}

static double drive_volts(struct drive drive, const struct position *at)
{
    return drive.shifter < 0 ? drive.volts : rail_volts(at, drive.shifter);
}

/* The rails on which it depends whether the drive suits the line. */
static rail_set rails_of(struct drive drive, const struct line *line)
{
    return 1U << line->rail | (drive.shifter < 0 ? 0 : 1U << drive.shifter);
}

static void check_high(const struct check *check, const struct step *step,
                       const struct position *at, const struct line *line, struct drive drive,
                       const char *advice)
{
    double high = drive_volts(drive, at);
    struct range allowed = line_high(line, rail_volts(at, line->rail));
    if (isnan(line->most_volts))
        allowed.max = fmin(allowed.max, MOST_LOGIC_VOLTS);
    if (high >= allowed.min && high <= allowed.max + LEVEL_SLACK)
        return;
    struct phrase found = units_format(high, UNIT_VOLT);
    g_autofree char *needed =
        allowed.min > allowed.max && isnan(line->most_volts)
            ? g_strdup_printf("taken to be at most %g V, as the line has no 'max'", allowed.max)
            : bounds_text(allowed.min, allowed.max, UNIT_VOLT);
    findings_add(check->findings,
                 (struct finding){RULE_LOGIC_LEVEL, .step = step, .file = check->fixture->file,
                                  .found = found.text, .needed = needed, .origin = &line->origin},
                 "the fixture drives %s to %s, and high is %s%s", line->name, found.text, needed,
                 advice);
}

/* A line that is not wired is the operator's, and one whose rail is off has a rule of its own. */
static void check_lines(const struct check *check, const struct step *step,
                        const struct position *at, rail_set raised)
{
    bool line_step = step_drives_line(step) && step->level;
    for (int i = 0; i < check->panel->line_count && (raised || line_step); i++) {
        const struct line *line = &check->panel->lines[i];
        const struct line_wiring *wiring = &check->adapter->lines[i];
        if (!((at->monitor.at.lines >> i) & 1) || !wiring->name || !rail_volts(at, line->rail))
            continue;
        struct drive drive = drive_of(check, wiring->volts, wiring->rail);
        if ((raised & rails_of(drive, line)) || (line_step && step->index == i))
            check_high(check, step, at, line, drive, "");
    }
}

/* A panel gives no levels for its SPI, so they are taken to be those of its reset line. */
static struct line spi_as_line(const struct panel *panel)
{
    struct line spi = {.rail = link_rail(panel), .high_factor = USUAL_HIGH, .most_volts = NAN};
    for (const struct line *line = panel->lines; line < panel->lines + panel->line_count; line++)
        if (line->is_reset && !line->from_panel && line->rail == spi.rail)
            spi = *line;
    spi.name = "SPI";
    return spi;
}

/* Behind a level shifter the select rests high; without one, all of SPI rests low. */
static void check_spi(const struct check *check, const struct step *step, const struct position *at,
                      rail_set changed)
{
    const struct spi_wiring *wiring = &check->adapter->spi;
    struct line spi = spi_as_line(check->panel);
    struct drive drive = drive_of(check, wiring->volts, wiring->rail);
    const char *rail = check->panel->rails[spi.rail].name;
    struct phrase advice = phrase("; it needs a level shifter on %s", rail);
    struct finding finding = {RULE_LOGIC_LEVEL, .file = check->fixture->file};
    bool powered = rail_volts(at, spi.rail) != 0;
    bool driven = drive_volts(drive, at) != 0;
    if (powered && !driven && state_is_packet(&at->monitor, step))
        findings_add(check->findings, finding, "packets are sent while %s, and so SPI, is off%s",
                     wiring->rail, advice.text);
    else if (!powered && driven && wiring->rail)
        findings_add(check->findings, finding, "%s holds SPI's select high while %s is off%s",
                     wiring->rail, rail, advice.text);
    else if (powered && driven && (changed & rails_of(drive, &spi)))
        check_high(check, step, at, &spi, drive, advice.text);
}

/* The highest rail that the panel's rules need on for this write, which feeds its chip; or -1. */
static int chip_rail(const struct position *at, const struct step *write)
{
    const struct panel *panel = at->monitor.panel;
    int highest = -1;
    for (const struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++) {
        if (rule->kind != RULE_AT || !state_packet_is(&at->monitor, write, &rule->to))
            continue;
        for (const struct event *need = rule->needs; need < rule->needs + rule->need_count; need++)
            if (need->kind == EVENT_RAIL && rail_volts(at, need->index) > 0 &&
                (highest < 0 || rail_volts(at, need->index) > rail_volts(at, highest)))
                highest = need->index;
    }
    return highest;
}

/* Many chips on I2C take a far lower level than their supply for high, so only too much is wrong.
 */
static void check_i2c_level(const struct check *check, const struct step *step,
                            const struct position *at)
{
    const struct adapter *adapter = check->adapter;
    double high = drive_volts(drive_of(check, adapter->i2c_volts, adapter->i2c_rail), at);
    int rail = chip_rail(at, step);
    struct finding finding = {RULE_LOGIC_LEVEL, .step = step};
    if (high == 0)
        findings_add(check->findings, finding, "the I2C bus is pulled up to %s, which is off",
                     adapter->i2c_rail);
    else if (rail >= 0 && high > rail_volts(at, rail) + LEVEL_SLACK)
        findings_add(
            check->findings, finding,
            "the I2C bus is pulled up to %s, and the chip's rail is at %s; it needs a level "
            "shifter on %s",
            units_format(high, UNIT_VOLT).text, units_format(rail_volts(at, rail), UNIT_VOLT).text,
            check->panel->rails[rail].name);
    else if (rail >= 0 && !isnan(adapter->i2c_volts))
        findings_add(
            check->findings, (struct finding){RULE_LOGIC_LEVEL, true, .file = check->fixture->file},
            "the I2C bus stays at %s while %s is off, which feeds the chip %02X unless its "
            "pins are fail-safe; a level shifter on that rail would isolate it",
            units_format(high, UNIT_VOLT).text, check->panel->rails[rail].name,
            step->packet.bytes[0]);
}

static void check_rails(const struct check *check, const struct step *step,
                        const struct position *at)
{
    const struct panel *panel = check->panel;
    foreach_rail(index, at->monitor.at.rails) {
        const struct rail *rail = &panel->rails[index];
        if (rail->not_above >= 0 && rail_volts(at, index) > rail_volts(at, rail->not_above))
            findings_add(check->findings,
                         (struct finding){RULE_ABSOLUTE_MAXIMUM, .step = step, .file = panel->file,
                                          .origin = &rail->origin},
                         "%s would be above %s", rail->name, panel->rails[rail->not_above].name);
    }
}

void check_levels(const struct check *check, const struct step *step, const struct position *at)
{
    rail_set raised = step->kind == STEP_VOLT ? 1U << step->index : step->level ? step->rails : 0;
    check_lines(check, step, at, raised);
    if (check->adapter->spi.bus)
        check_spi(check, step, at, raised);
    if (step->kind == STEP_I2C && check->adapter->i2c)
        check_i2c_level(check, step, at);
    if (step->kind == STEP_VOLT || step->kind == STEP_POWER)
        check_rails(check, step, at);
}
