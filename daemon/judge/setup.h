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
    uint32_t dark;  /* as state_dark_lines gives them */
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

/* Takes both halves past a step, with no regard to time or rules. */
void position_follow(struct position *at, const struct adapter *adapter, const struct step *step);

/* What a rail of a good panel may draw, as a share of what it does at full drive. */
struct share {
    double least, most; /* 1 and 1 at full drive. They differ if the bench cannot know */
    double picture;   /* an OLED's may lower the least by this; a datasheet's limits allow for it */
    uint32_t lines;   /* those that may be dimming it */
    uint32_t pulsing; /* those of them that are not just low */
    bool uneven;      /* a reading may miss their pulses */
    bool by_command;  /* `dcs 51` may be dimming it */
};

struct share setup_share(const struct setup *setup, int rail);
/* The least part of the time for which the line's pulses light the LEDs. */
double setup_lit_duty(const struct setup *setup, int line);

static inline bool share_is_full(struct share share)
{
    return share.least == 1 && share.most == 1;
}

/* Whether a good rail may now draw as little as a dead one, whose driver still idles. */
static inline bool share_hides_death(struct share share)
{
    return share.least * share.picture < share.most / 2;
}

/* Whether the picture is none that a datasheet can mean: a gray level, an image, or unknown. */
bool setup_has_odd_picture(const struct setup *setup);

/* A `volt` step's voltage. A corner keeps the supply's setting error inside the absolute rating. */
double setup_volts(const struct panel *panel, const struct adapter *adapter,
                   const struct step *volt);

#define OTHER_CONDITIONS_NOTE "not judged: the datasheet's limit is for other conditions"
#define COLD_NOTE "not judged: the panel had not warmed up"
#define DIMMED_NOTE "not judged: the datasheet's limit is for full drive with a standard pattern"

/* Whether the datasheet's conditions for the limit are met. */
bool limit_holds(const struct limit *limit, const struct setup *setup,
                 const struct adapter *adapter);
/* Whether its rails are not at full drive, or the picture is none that a datasheet can mean. */
bool limit_is_dimmed(const struct limit *limit, const struct setup *setup);
/* Its `max`, if it is only dimmed, and in a way that cannot excuse a higher reading; or NAN. */
double limit_ceiling(const struct limit *limit, const struct setup *setup,
                     const struct adapter *adapter);

/* Whether one of those conditions is only as the operator or the fixture file says. */
bool limit_rests_on_trust(const struct limit *limit, const struct adapter *adapter);

/* Why the slot cannot read it, such as for want of a probe; NULL if it can. */
const char *limit_lacks(const struct panel *panel, const struct limit *limit,
                        const struct adapter *adapter);

/*
 * Whether `measure` reads this limit with these rails on. Of several limits for one quantity,
 * that is those which hold, or else those with a ceiling, or else the first.
 */
bool limit_is_read(const struct panel *panel, const struct limit *limit, rail_set on,
                   const struct setup *setup, const struct adapter *adapter);

/* How the setup differs from the usual one in ways that matter to the limit. The caller frees it.
 */
char *limit_conditions(const struct panel *panel, const struct limit *limit,
                       const struct setup *setup, const struct adapter *adapter);

/* The error of a reading of `amps`, in the lowest range that takes it; NAN if none does. */
double meter_error(const struct profile *profile, double shunt, double amps);
