/* What reads a slot's rails: a meter in series, or else the supply. Values are magnitudes. */
#pragma once

#include "slot/devices.h"

struct meters;

/* Free it with g_free. */
struct meters *meters_new(struct devices *devices, const struct panel *panel,
                          const struct adapter *adapter, struct clock *clock);

/* Puts the rail's meter, if it has one, into the range that carries its current limit. */
MUST_CHECK bool meters_prepare(struct meters *meters, int rail, struct err *err);
/*
 * `ohms` is the meter's resistance during the reading. For `standby`, see meter_ops. A monitor that
 * is past its range and the rail's current limit, on a rail that has fallen, is ERR_PANEL.
 */
MUST_CHECK bool meters_amps(struct meters *meters, int rail, bool standby, struct reading *amps,
                            double *ohms, struct err *err);
/* Ahead of the shunt; only for a rail that has a shunt monitor. */
MUST_CHECK bool meters_volts(struct meters *meters, int rail, struct reading *volts,
                             struct err *err);

/*
 * Fails if the rail's own supply clearly contradicts its meter, which has just read `amps`. Once
 * the two have agreed on a current that the supply can tell, it asks only about a larger one.
 */
MUST_CHECK bool meters_vouch(struct meters *meters, int rail, struct reading amps, struct err *err);

/* What has been seen of a rail. Nothing could confirm or rule out the last two. */
enum meter_note { OVERLOADED, MAYBE_SHORTED, ALONE_IN_READING_LOW, METER_NOTES };

void meters_note(struct meters *meters, int rail, enum meter_note note);
rail_set meters_noted(const struct meters *meters, enum meter_note note);
/* Whether any rail was shorted or drew too much, or may have been; it must not be powered again. */
bool meters_saw_short(const struct meters *meters);

/* Whether the rail's meter can latch bounds by itself; see meter_ops. */
bool meters_can_watch(const struct meters *meters, int rail);
/* Whether it latches every one of them, so that nothing needs polling. */
bool meters_watch_all(const struct meters *meters, int rail);
MUST_CHECK bool meters_watch(struct meters *meters, int rail, const struct meter_bounds *bounds,
                             struct err *err);
MUST_CHECK bool meters_crossings(struct meters *meters, int rail, unsigned *crossings,
                                 struct err *err);
