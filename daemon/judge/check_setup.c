/* Voltages, as a sequence sets them. */
#include "judge/check_parts.h"
#include "judge/function.h"
#include "judge/wording.h"

#include <math.h>

static void check_supply(const struct check *check, const struct step *step,
                         const struct rail *rail, const struct rail_wiring *wiring, double volts)
{
    struct finding finding = {RULE_FIXTURE, .step = step, .file = check->fixture->file};
    if (!isnan(wiring->fixed_volts) && volts != wiring->fixed_volts)
        findings_add(check->findings, finding,
                     "%s has a fixed supply of %s, so it cannot be changed", rail->name,
                     units_format(wiring->fixed_volts, UNIT_VOLT).text);
    if (rail->constant_current && fabs(wiring->fixed_volts) < fabs(rail->volts.max))
        findings_add(check->findings, finding, "%s may need %s, and its supply gives %s",
                     rail->name, units_format(rail->volts.max, UNIT_VOLT).text,
                     units_format(wiring->fixed_volts, UNIT_VOLT).text);
    if (!wiring->supply)
        return;
    double most = wiring_channel(wiring)->max_volts;
    if (fabs(volts) > most)
        findings_add(check->findings, finding, "%s needs %s, and %s.%d gives at most %s",
                     rail->name, units_format(volts, UNIT_VOLT).text, wiring->supply->name,
                     wiring->channel, units_format(most, UNIT_VOLT).text);
    if (step && wiring->sharers > 1)
        findings_add(check->findings, finding, "%s.%d feeds %d slots, so %s cannot be changed",
                     wiring->supply->name, wiring->channel, wiring->sharers, rail->name);
}

void check_volts(const struct check *check, const struct step *step, int rail_index, double volts)
{
    const struct rail *rail = &check->panel->rails[rail_index];
    const struct rail_wiring *wiring = &check->adapter->rails[rail_index];
    struct phrase found = units_format(volts, UNIT_VOLT);
    struct finding finding = {RULE_ABSOLUTE_MAXIMUM, .step = step, .file = check->panel->file,
                              .found = found.text, .origin = &rail->origin};

    bool negative = rail->volts.min < 0;
    double rating = negative ? rail->absolute.min : rail->absolute.max;
    /* The supply's rounding only ever takes it away from the rating. */
    double set =
        profile_setting(wiring->supply ? wiring->supply->profile->volts_step : 0, fabs(volts));
    double error = wiring_setting_error(wiring, set);
    g_autofree char *range = bounds_text(rail->volts.min, rail->volts.max, UNIT_VOLT);
    struct phrase most = units_format(rating, UNIT_VOLT);
    finding.needed = range;
    if (volts != 0 && (volts < 0) != negative) {
        findings_add(check->findings, finding, "%s has the wrong sign for %s, which takes %s",
                     found.text, rail->name, range);
    } else if (set + error > fabs(rating) + 1e-9) {
        finding.needed = most.text;
        g_autofree char *slack =
            wiring->supply
                ? g_strdup_printf(", with %s's setting error of %s,", wiring->supply->name,
                                  units_format(error, UNIT_VOLT).text)
                : g_strdup("");
        findings_add(check->findings, finding, "%s on %s%s is past the absolute maximum of %s%s",
                     found.text, rail->name, slack, most.text,
                     rail->absolute_assumed ? "; panel.json gives no 'absolute', so that is assumed"
                                            : "");
    } else if (!rail->constant_current && (volts < rail->volts.min || volts > rail->volts.max)) {
        finding.rule = RULE_OPERATING_RANGE;
        findings_add(check->findings, finding, "%s is outside %s's operating range of %s",
                     found.text, rail->name, range);
    }
    if (!step && rail->limit_guessed && rail_takes_current(rail))
        findings_add(check->findings,
                     (struct finding){RULE_CURRENT_LIMIT, true, .file = check->panel->file},
                     "nothing says what %s draws, so it is limited to %s, and neither a short nor "
                     "a dead rail can be told; give it a 'current_limit'",
                     rail->name, units_format(rail->current_limit, UNIT_AMPERE).text);
    check_supply(check, step, rail, wiring, volts);
}
