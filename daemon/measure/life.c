#include "measure/life.h"

#include "measure/blame.h"

/* A rail that draws no more, or is limited to no more, may well be a reference. */
#define SLIGHT_AMPS 100e-6
#define SLIGHT_LIMIT 20e-3

static double open_volts(const struct roles *roles, int rail)
{
    return OPEN_LEDS * power_band(roles->power, rail).typ;
}

static bool is_under_compliance(const struct roles *roles, int rail, struct reading volts)
{
    return volts.value + volts.uncertainty < open_volts(roles, rail);
}

static bool judge_leds(struct roles *roles, const struct setup *setup, int rail,
                       struct reading amps, struct err *err)
{
    const struct rail *leds = &roles->panel->rails[rail];
    const struct rail_wiring *wiring = &roles->adapter->rails[rail];
    struct range allowed = led_amps_at(setup, rail, wiring);
    struct phrase found = units_format_reading(amps, UNIT_AMPERE);
    struct phrase drive = units_format(setup->amps[rail], UNIT_AMPERE);
    struct reading given;
    if (amps.value - amps.uncertainty > allowed.max)
        return power_vouch(roles->power, rail, &given, err) &&
               fail(err, ERR_BENCH, "%s is driven with %s, not %s; check what limits its current",
                    leds->name, found.text, drive.text);
    /* A drive may be smaller than the supply's error. Open LEDs then show only by their voltage. */
    bool enough = amps.value + amps.uncertainty >= allowed.min;
    if (enough &&
        (allowed.min > amps.uncertainty || !wiring->supply || setup_share(setup, rail).lines))
        return true;
    struct inspection seen;
    if (!power_inspect(roles->power, rail, true, true, &seen, err))
        return false;
    if (enough && seen.volts.value - seen.volts.uncertainty < open_volts(roles, rail))
        return true;
    if (wiring->supply && is_under_compliance(roles, rail, seen.volts))
        return blame_starved(roles, rail, allowed.min, err);
    g_autofree char *text = g_strdup_printf(
        "takes only %s of its %s: the LEDs are open or not fitted", found.text, drive.text);
    return blame_low(roles, rail, amps, text, err);
}

const char *life_advice(const struct panel *panel, int rail)
{
    const struct rail *it = &panel->rails[rail];
    double usual = rail_usual_amps(panel, rail);
    bool slight = isnan(usual) ? it->current_limit <= SLIGHT_LIMIT : usual <= SLIGHT_AMPS;
    if (it->limit_guessed)
        return "; give it a 'current_limit', or \"reference\": true if it need not draw anything";
    return slight && !it->constant_current && !rail_set_has(state_logic_rails(panel), rail)
               ? "; if it need not draw anything, give it \"reference\": true"
               : "";
}

bool life_judge(struct roles *roles, const struct setup *setup, int rail, struct reading amps,
                bool gently, struct err *err)
{
    const struct panel *panel = roles->panel;
    if (panel->rails[rail].constant_current)
        return judge_leds(roles, setup, rail, amps, err);
    if (!(gently ? rail_is_silent_at : rail_is_dead_at)(setup, rail, amps))
        return true;
    double usual = rail_usual_amps(panel, rail);
    g_autoptr(GString) text = g_string_new("draws no current");
    if (!isnan(usual))
        g_string_printf(text, "draws only %s where %s is usual",
                        units_format_reading(amps, UNIT_AMPERE).text,
                        units_format(usual, UNIT_AMPERE).text);
    if (!isnan(usual) && share_hides_death(setup_share(setup, rail)))
        g_string_append(text, " at full drive");
    g_string_append(text, ": the panel is dead or not fitted");
    g_string_append(text, life_advice(panel, rail));
    return blame_low(roles, rail, amps, text->str, err);
}

bool life_leds_conduct(struct roles *roles, int rail, bool *conduct, struct err *err)
{
    struct inspection seen;
    if (!power_inspect(roles->power, rail, true, true, &seen, err))
        return false;
    *conduct = roles->adapter->rails[rail].supply && is_under_compliance(roles, rail, seen.volts);
    return true;
}
