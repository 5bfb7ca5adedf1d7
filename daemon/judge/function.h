/*
 * What any working panel does, whatever its datasheet's limits and their conditions. Those are
 * mostly upper limits for 25 C, and a dead panel is inside all of them. Every bound here is
 * assumed.
 */
#pragma once

#include "judge/setup.h"

#define FUNCTION_ASSUMPTION                                                                        \
    "A working panel draws current on each rail, at least a tenth of what is usual, and its LEDs " \
    "take their drive within 10 %."
#define DEPARTURE_ASSUMPTION                                                                       \
    "Where no limit holds, a working panel stays within a factor of 2 of its own current at room " \
    "temperature, or else under twice its limit; in standby under its limit at work; and its "     \
    "LEDs within 10 % of their voltage."

static inline bool current_flows(struct reading amps)
{
    return amps.value > amps.uncertainty;
}

/* False for a reference, or a control input that may be at 0 V: it need not draw anything. */
bool rail_takes_current(const struct rail *rail);

enum duty {
    DUTY_NONE,  /* the rail may draw anything, or nothing */
    DUTY_WORK,  /* it draws a steady current, which an edge may change */
    DUTY_VITAL, /* and some current whatever the edge */
};

/* Under pulses, a rail stays at work only if it has a meter whose every mean evens them out. */
enum duty rail_duty(const struct monitor *monitor, const struct setup *setup,
                    const struct rail_wiring *wiring, int rail);

/* The least that the datasheet calls usual for this rail alone while it works; or NAN. */
double rail_usual_amps(const struct panel *panel, int rail);
/* Whether it reads no current, on a meter that is fine enough to tell. */
bool rail_draws_nothing(const struct rail *rail, struct reading amps);
/* Whether a reading of a rail that should be at work shows for certain that it is not. */
bool rail_is_dead(const struct panel *panel, int rail, struct reading amps);
/* The same, under the setup's dimming and with its picture. */
bool rail_is_dead_at(const struct setup *setup, int rail, struct reading amps);
/* Likewise, but any current at all will do, and none is dead only if the meter would see the usual.
 */
bool rail_is_silent_at(const struct setup *setup, int rail, struct reading amps);
/* Whether it draws so little, with no figure to go by, that it may or may not be at work. */
bool rail_is_faint(const struct panel *panel, int rail, struct reading amps);
/* The most that the datasheet allows it in any standby; or NAN. */
double rail_standby_amps(const struct panel *panel, int rail);
/* Twice the most that the datasheet allows it at work, at these volts; or NAN. */
double rail_most_amps(const struct panel *panel, int rail, double volts);
/*
 * What an LED string may draw, with the error of the supply that drives it. Pulses lower only its
 * least, as they may be another rail's.
 */
struct range led_amps_at(const struct setup *setup, int rail, const struct rail_wiring *wiring);

/*
 * For the sides of a reading that its limit leaves open. `own` is this panel's first reading at
 * room temperature under like conditions, or NAN. A bound that there is not is NAN.
 */
struct range function_bounds(const struct panel *panel, const struct limit *limit,
                             const struct setup *setup, double own);

/* The rail's voltage that the limit is given for, as a magnitude. */
double limit_stated_volts(const struct panel *panel, const struct limit *limit, int rail);
