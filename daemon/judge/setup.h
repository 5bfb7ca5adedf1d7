/* What a sequence sets besides the connector's state, and which limits hold under it. */
#pragma once

#include "judge/monitor.h"
#include "model/fixture.h"

struct pulses {
    double hertz; /* 0 unless `pwm` was the last to drive the line */
    double duty;
};

struct setup {
    const struct panel *panel;
    double volts[PANEL_MAX_RAILS]; /* signed; a constant-current rail's compliance */
    double amps[PANEL_MAX_RAILS];  /* the current limit; a constant-current rail's drive */
    struct pulses pwm[PANEL_MAX_LINES];
    int brightness; /* 0 unless `dcs 51` may be dimming the panel; else 1 + its value */
    struct screen screen;
    bool picture_unknown; /* the panel may be lit, from a frame memory that may not hold `screen` */
    struct climate climate;
};

/* Where a sequence starts from, and where it has got to. */
struct position {
    struct monitor monitor;
    struct setup setup;
};

/* Whether the picture is the bench's, as video or in a frame memory. */
static inline bool bench_makes_picture(const struct adapter *adapter)
{
    return adapter->video_source || adapter->frame_writer;
}

/* Typical or fixed voltages, the panel's test pattern or the slot's stand-in, and a room. */
struct setup setup_start(const struct panel *panel, const struct adapter *adapter);
bool setup_equal(const struct setup *a, const struct setup *b);
/* Whether the same lines are under 100 %, with the same frequencies and duties. */
bool setup_pulses_alike(const struct setup *a, const struct setup *b);
/* Takes in any step that has been done. After an edge, `monitor` has seen it already. */
void setup_follow(struct setup *setup, const struct monitor *monitor, const struct adapter *adapter,
                  const struct step *step);

/* The rails that the line may be dimming now. */
rail_set setup_dimmed_by(const struct setup *setup, int line);
/*
 * Whether its LED current is not the datasheet's, a line that may dim it is under 100 %, or the
 * panel's own brightness is not the startup's.
 */
bool setup_is_dimmed(const struct setup *setup, int rail);
/* Whether the picture is none that a datasheet can mean: a gray level, an image, or unknown. */
bool setup_has_odd_picture(const struct setup *setup);

/* A `volt` step's voltage. A corner keeps the supply's setting error inside the absolute rating. */
double setup_volts(const struct panel *panel, const struct adapter *adapter,
                   const struct step *volt);

/* Whether the datasheet's conditions for the limit are met. */
bool limit_holds(const struct limit *limit, const struct setup *setup,
                 const struct adapter *adapter);

/* Whether one of those conditions is only as the operator or the fixture file says. */
bool limit_rests_on_trust(const struct limit *limit, const struct adapter *adapter);

/* Why the slot cannot read it, such as for want of a probe; NULL if it can. */
const char *limit_lacks(const struct panel *panel, const struct limit *limit,
                        const struct adapter *adapter);

/*
 * Whether `measure` reads this limit with these rails on. Of several limits for one quantity,
 * that is those which hold, or else the first.
 */
bool limit_is_read(const struct panel *panel, const struct limit *limit, rail_set on,
                   const struct setup *setup, const struct adapter *adapter);

/* How the setup differs from the usual one in ways that matter to the limit. The caller frees it.
 */
char *limit_conditions(const struct panel *panel, const struct limit *limit,
                       const struct setup *setup, const struct adapter *adapter);

/* The error of a reading of `amps`, in the lowest range that takes it; NAN if none does. */
double meter_error(const struct profile *profile, double shunt, double amps);
