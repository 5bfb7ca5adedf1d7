/* One line of a sequence. */
#pragma once

#include "model/climate.h"
#include "model/panel.h"
#include "model/pattern.h"
#include "model/sweep.h"

enum { PACKET_MAX_BYTES = 1023, READ_MAX_BYTES = 1023, I2C_STEP_MAX_BYTES = 64 };

enum step_kind {
    STEP_POWER, /* on, off */
    STEP_VOLT,
    STEP_SET,
    STEP_EXPECT,
    STEP_WAIT,
    STEP_WRITE, /* dcs, generic */
    STEP_READ,
    STEP_LINK,
    STEP_VIDEO,
    STEP_PATTERN,
    STEP_MEASURE,
    STEP_CHAMBER,
    STEP_ASK,
    STEP_REPEAT,
    STEP_END,
    STEP_I2C,
    STEP_PWM,
    STEP_CURRENT,
    STEP_PROBE,
    STEP_LIGHT,
};

/* `volt VDD max`: an end of the operating range, to be resolved against the supply. */
enum corner { CORNER_NONE, CORNER_MIN, CORNER_TYP, CORNER_MAX };

enum light_task {
    TASK_GATHER = 1, /* a reading for limits. As it is parsed, it stands for all that they take */
    TASK_READ,       /* `read light` */
    TASK_EXPECT,     /* `expect light` */
    TASK_DARK,       /* the photodiode's level on black */
    TASK_FLICKER,
    TASK_RESPONSE,
    TASK_LACKING, /* the slot cannot do it */
};

struct light_order {
    enum light_task task;
    light_set limits;  /* those that this step judges */
    light_set asked;   /* on the last step of a `measure`: all that it was to judge */
    const char *needs; /* what the slot is lacking */
};

struct packet {
    bool generic;
    int length; /* with the command */
    const uint8_t *bytes;
};

struct step {
    enum step_kind kind;
    const char *file;
    int line_number;
    const char *caller_file; /* the outermost file that runs `file`, or NULL */
    int caller_line;
    const char *text;                /* tidied, with its parameters filled in */
    const struct sweep_point *point; /* of the innermost sweep that it is in, or NULL */

    bool level;     /* power, set, expect, link, video: on or high */
    bool ulps;      /* link: on, with the lanes in their ultra-low-power state */
    rail_set rails; /* power */
    int index;      /* volt, current: the rail. set, expect, pwm: the line. measure: the state */
    double volts, amps;
    double hertz, duty; /* pwm; the duty is the share of the time that is high, from 0 to 1 */
    enum corner corner;
    nanos time;                      /* wait; repeat: for how long, or 0 if it counts */
    double frames;                   /* wait: as written, or 0 */
    const struct sweep_point *swept; /* wait: of the sweep that gives its time, or NULL */
    struct packet packet;            /* of i2c: the 7-bit address, then at least one byte */
    const uint8_t *expected, *mask;  /* read: both `reply_length` long, or NULL to only show it */
    int reply_length;
    struct screen screen;
    const char *image_name; /* as written; the plan sets the screen's image from it */
    bool next_pattern;      /* `pattern next`, which goes through the slot's in turn */
    struct climate climate;
    const char *question;       /* NULL in `ask defects` */
    struct placement placement; /* probe */
    bool if_away;               /* probe: it is asked only if that sensor is not on the glass */
    struct light_order light;   /* with `level`, `read flicker` names its `screen` */

    int64_t count;       /* repeat: how often, or 0 if it is timed */
    nanos period;        /* repeat: from the start of one cycle to the next, or 0 for at once */
    int partner;         /* repeat and end: the index of the other */
    struct plan *resume; /* repeat: what brings the panel back from off, or NULL */
    bool is_point;       /* repeat: it is its `point`, for a sweep is a row of loops of one cycle */
    bool carries_on;     /* repeat: --keep-going goes on with its next cycle after a failure */
    bool counted;        /* repeat: and its cycles are those of the failure rate */
    bool retraces;       /* repeat: its `resume` is the plan's own way to its first cycle */
};

/* Whether it turns a rail or the video off. */
static inline bool step_darkens(const struct step *step)
{
    return !step->level && (step->kind == STEP_POWER || step->kind == STEP_VIDEO);
}

static inline bool step_drives_line(const struct step *step)
{
    return step->kind == STEP_SET || step->kind == STEP_PWM;
}

/* Whether it looks at the panel, and so can pass or fail it. */
static inline bool step_judges(const struct step *step)
{
    return step->kind == STEP_MEASURE || step->kind == STEP_READ || step->kind == STEP_EXPECT ||
           step->kind == STEP_ASK || step->kind == STEP_LIGHT;
}

/*
 * Reads a step from its words, which are at least one. `run`, `param`, `repeat`, `sweep` and `end`
 * are the plan's to read. What the step points to is added to `owned`, to be freed with g_free.
 */
MUST_CHECK bool step_parse(const struct panel *panel, char **words, GPtrArray *owned,
                           struct step *step, struct err *err);

/* The step as it is best written: "dcs 51 FF" for "DCS 0x51, 0xff". The caller frees it. */
char *step_format(const struct panel *panel, const struct step *step);

/* A time, or a number of the panel's frames. */
MUST_CHECK bool step_parse_time(const struct panel *panel, const char *text, nanos *time,
                                struct err *err);
