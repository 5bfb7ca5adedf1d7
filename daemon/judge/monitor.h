/*
 * The rule engine. A monitor is told what happens at the connector and how much time passes, and
 * says which rules applied and whether they held. `check` tells it what a sequence would do, and
 * a run what it did. It also holds the one record of the panel's state, which rules, `measure` and
 * the shutdown read. It is a plain value: a copy can try a step first.
 */
#pragma once

#include "model/memory_format.h"
#include "model/plan.h"

/* A duration that is known only within bounds. */
struct span {
    nanos least, greatest;
};

struct connector {
    rail_set rails;
    uint32_t lines;   /* bit n: line n is high, or pulses */
    bool video, link; /* SPI has no link to raise */
    bool ulps;        /* the link is on, and its lanes are in their ultra-low-power state */
    uint32_t pulsing; /* those of `lines` that pulse */
};

enum memory {
    MEMORY_BLANK,   /* it holds whatever it woke up with */
    MEMORY_PICTURE, /* a `pattern` has been written to it */
    MEMORY_OTHER,   /* the sequence's own packets have written to it */
};

struct mode {
    bool on;
    bool doubtful; /* a write may or may not have changed it, so `on` is the better guess */
};

/* What the panel's controller keeps until a reset. One that needs no command is always awake. */
struct controller_state {
    bool vendor_page;
    bool page_by_generic;         /* a generic packet selected the page */
    uint8_t page[PAGE_MAX_BYTES]; /* what followed `select` in the write that chose a vendor page */
    int page_length;              /* 0 on the standard page */
    struct mode awake, display;
    unsigned entered; /* bit n: the packet that enters state n has been sent */
    int brightness;   /* as panel->lit has it */
    bool partial;     /* it shows only some of its rows, by DCS 12 */
    struct memory_format format;
    enum memory memory;    /* of a panel that has a frame memory */
    struct screen picture; /* with MEMORY_PICTURE */
};

struct rule_track {
    struct span age; /* of a gap's `from` */
    uint64_t starts; /* gap: how often `from` has happened */
    bool open;       /* gap: `to` is due. Order: `then` is barred. While: it is broken */
};

/* Bit n stands for rule n. */
typedef uint64_t rule_set;

static inline bool rule_set_has(rule_set set, int rule)
{
    return (set >> rule) & 1;
}

struct monitor {
    const struct panel *panel;
    struct connector at;
    struct controller_state controller;
    bool packet_sent; /* a packet has been sent since power came on */
    bool i2c_sent;    /* likewise, or before it came on */
    uint32_t paused;  /* the lines that `pwm` has left at 0 % */
    struct rule_track tracks[PANEL_MAX_RULES];
};

enum breach {
    BREACH_NONE,
    BREACH_TOO_SOON,
    BREACH_TOO_LATE,
    BREACH_ORDER,
    BREACH_STATE,
    BREACH_APART,
};

/* One application of one rule. */
struct observation {
    int rule;
    enum breach breach;
    struct span gap;
    const struct event *missing; /* BREACH_STATE */
    bool pulses;                 /* that line does, and so is at neither level */
};

typedef void observer(void *context, const struct observation *observation);

/* How sharply an edge is placed in time. */
struct edge_window {
    nanos width; /* from the earliest to the latest that it can have happened */
    nanos skew;  /* the most between two rails of the step */
};

/* The panel is off, and has been for ever. */
struct monitor monitor_start(const struct panel *panel);
/* The panel is off, but its rails may only just have fallen. */
struct monitor monitor_start_fresh(const struct panel *panel);
/* Everything is on, and has been for ever: the worst that a shutdown can find. */
struct monitor monitor_start_lit(const struct panel *panel);

void monitor_elapse(struct monitor *monitor, struct span time);
/* Does nothing unless the step is an edge. `observe` may be NULL. */
void monitor_step(struct monitor *monitor, const struct step *step, struct edge_window window,
                  observer *observe, void *context);

/* Takes these for on as well, though no edge is known to have made them so. */
void monitor_assume_on(struct monitor *monitor, struct connector on);

/* Fills in panel->lit. `startup` may be NULL, if it has a fault. */
void state_learn(struct panel *panel, const struct plan *startup, const struct plan *shutdown);

/* As a reset leaves it. */
struct controller_state state_after_reset(const struct panel *panel);
/* Brings monitor->controller up to date with a step that monitor->at shows already. */
void state_follow(struct monitor *monitor, const struct step *step);

/* What the step would mean now; DCS_OTHER unless it is a write. */
struct dcs_meaning state_meaning(const struct monitor *monitor, const struct step *step);
/* Whether the step is the packet that the event names, on the page that is selected now. */
bool state_packet_is(const struct monitor *monitor, const struct step *step,
                     const struct event *event);

/* The rails that the controller needs. */
rail_set state_logic_rails(const struct panel *panel);
/* A reset line that is low, or -1. */
int state_reset_line(const struct monitor *monitor);
/* Whether the logic has power, and is out of reset. */
bool state_is_running(const struct monitor *monitor);
/* Whether the panel is in a state that has an `entered_by`. */
bool state_is_entered(const struct monitor *monitor, int state);
/* One of those that it is in, other than DCS sleep; or -1. */
int state_deep_standby(const struct monitor *monitor);
/* Its logic has power, it is out of reset, awake with its display on, and has video if it takes
 * any. */
bool monitor_is_lit(const struct monitor *monitor);
/* A line that has changed since the startup may have put the panel into a standby. */
bool state_has_startups_lines(const struct monitor *monitor);
/* It is lit for certain, and with those lines. */
bool state_is_as_started(const struct monitor *monitor);
/*
 * Rails outside the logic with a line of theirs that is not as the startup left it: an enable. A
 * line at 0 % only dims.
 */
rail_set state_disabled_rails(const struct monitor *monitor);
/*
 * The low lines that may have put the light out. Two of three have to speak for that: the line has
 * a `pwm` key, `pwm` has left it at 0 %, and the startup leaves it high.
 */
uint32_t state_dark_lines(const struct monitor *monitor);
/* Whether it has a frame memory, and may be awake on the standard page to take a picture now. */
bool state_takes_frame(const struct monitor *monitor);
/* Like monitor_is_lit, but a doubt counts for it, and the video is of no account. */
bool state_may_be_lit(const struct monitor *monitor);
/* Whether its frame memory is known to hold this. */
bool state_holds(const struct monitor *monitor, struct screen screen);
/* Whether the step goes over the link: a write, a read, or a `pattern` that is written now. */
bool state_is_packet(const struct monitor *monitor, const struct step *step);
/* "off", "lp-11", "ulps" or "video"; "" on a panel with no DSI link. */
const char *monitor_link_name(const struct monitor *monitor);
/* Whether a standard DCS read would be understood now, and break no rule but a least gap. */
bool monitor_takes_dcs(const struct monitor *monitor);

/* True for a packet, `i2c` and `pwm`, and for a step that changes the connector's state. */
bool monitor_is_edge(const struct monitor *monitor, const struct step *step);
/* The step without the rails that are there already. */
struct step monitor_narrow(const struct monitor *monitor, const struct step *step);
/* The `link on` or `link off` that has to come before the step, if any. */
bool monitor_implies(const struct monitor *monitor, const struct step *step, struct step *implied);
/* How long the step has to wait for its least gaps, other than the `waived` ones. */
nanos monitor_wait_needed(const struct monitor *monitor, const struct step *step, rule_set waived);
/* Whether the step would break a rule that no wait can mend. */
bool monitor_forbids(const struct monitor *monitor, const struct step *step);
/* A rule whose greatest gap is running, other than the `waived` ones; or -1. */
int monitor_deadline(const struct monitor *monitor, rule_set waived);

/* Becomes what holds for both of two paths that end at the same connector state. */
void monitor_merge(struct monitor *monitor, const struct monitor *other);

bool connector_equal(struct connector a, struct connector b);
/* Whether it is in the state that the event leaves. False for a packet. */
bool connector_shows(struct connector at, const struct event *state);

static inline bool connector_is_off(struct connector at)
{
    return connector_equal(at, (struct connector){0});
}

/* A step that the bench adds before this one, which is its place in the files. */
static inline struct step step_implied_by(const struct step *step, enum step_kind kind)
{
    return (struct step){.kind = kind,
                         .file = step->file,
                         .line_number = step->line_number,
                         .caller_file = step->caller_file,
                         .caller_line = step->caller_line};
}

static inline nanos time_add(nanos a, nanos b)
{
    return MIN(a + b, FOREVER);
}

static inline nanos time_times(nanos time, int64_t count)
{
    return count > 0 && time > FOREVER / count ? FOREVER : time * count;
}

static inline struct span span_add(struct span a, struct span b)
{
    return (struct span){time_add(a.least, b.least), time_add(a.greatest, b.greatest)};
}
