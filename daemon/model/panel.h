/* panel.json: what a datasheet says of one panel. Values are in base SI units, NAN if not given. */
#pragma once

#include "base/node.h"
#include "model/pattern.h"

#include <math.h>
#include <stdint.h>

enum {
    PANEL_MAX_RAILS = 8,
    PANEL_MAX_LINES = 16,
    PANEL_MAX_STATES = 12,
    PANEL_MAX_LIMITS = 48,
    PANEL_MAX_RULES = 64, /* with those implied by the lines, the video and the link */
    PANEL_MAX_FLOW = 8,
    EVENT_MAX_BYTES = 8,
    PAGE_MAX_BYTES = 8,
    RULE_MAX_NEEDS = PANEL_MAX_RAILS,
};

/* Stands for a value that a person has yet to give. No key and no step takes it. */
#define PANEL_BLANK "FILL-IN"

/* Bit n stands for rail n. */
typedef uint32_t rail_set;
/* Bit n stands for the panel's limit n on light. */
typedef uint64_t light_set;

struct range {
    double min, typ, max;
};

/* Where a figure comes from: a datasheet section, an assumption, or both. */
struct origin {
    const char *section; /* NULL if none */
    const char *assumed; /* what is assumed, as a sentence; NULL if nothing is */
};

/* Of its current limit, at which a rail counts as shorted. A supply holds that only so well. */
#define AT_LIMIT 0.95
/* How far working LEDs may be from their current, and from their voltage. */
#define LED_TOLERANCE 0.1

struct rail {
    const char *name;
    struct range volts;    /* operating, signed; a constant-current rail's forward voltage */
    struct range absolute; /* of a powered rail */
    double current_limit;  /* what the supply is set to */
    bool constant_current; /* current_limit is the drive current, and `volts` results from it */
    double compliance;     /* the voltage that a constant-current supply is set to */
    double most_current;   /* that `current` may drive it with: by default, the drive current */
    bool absolute_assumed; /* the file gives no absolute maximum */
    bool limit_guessed;    /* nor a current limit, or any current from which one would follow */
    bool reference;        /* it need not draw any current, as VCOM */
    int not_above;         /* a rail that this one may never exceed, or -1 */
    struct origin origin;
};

struct line {
    const char *name;
    bool from_panel;
    int rail;           /* the rail that its levels refer to */
    double high_factor; /* high is from this fraction of the rail; 0 if it is given in volts */
    double high_volts;  /* or from this; 0 if it is given as a fraction */
    double most_volts;  /* up to this; if NAN, up to the rail */
    bool is_reset;      /* active low */
    bool shows_fitted;  /* the panel ties it low */
    struct range pwm;   /* the frequencies that it takes */
    struct origin origin;
};

/* Whether panel.json says that it takes pulses. */
static inline bool line_is_dimmer(const struct line *line)
{
    return !isnan(line->pwm.min) || !isnan(line->pwm.typ) || !isnan(line->pwm.max);
}

/* The levels that count as high while the line's rail is at these volts. */
static inline struct range line_high(const struct line *line, double rail_volts)
{
    return (struct range){line->high_volts + line->high_factor * rail_volts, NAN,
                          isnan(line->most_volts) ? rail_volts : line->most_volts};
}

/* The one of those to drive it with: the rail's own, if that is one. */
static inline double line_level(const struct line *line, double rail_volts)
{
    struct range high = line_high(line, rail_volts);
    return rail_volts >= high.min && rail_volts <= high.max ? rail_volts
                                                            : (high.min + high.max) / 2;
}

enum video_interface { VIDEO_DSI, VIDEO_LVDS, VIDEO_RGB, VIDEO_NONE };

/* One direction of the raster, in clocks or lines: sync, back porch, active, front porch. */
struct axis {
    int active, sync, back, front;
    bool sync_active_high;
};

static inline int axis_total(const struct axis *axis)
{
    return axis->active + axis->sync + axis->back + axis->front;
}

struct timing {
    double clock;
    struct axis h, v;
    int bits;          /* 16, 18 or 24 */
    int vsync_phase;   /* clocks from HSYNC's leading edge to VSYNC's */
    bool de_only;      /* the syncs stay low */
    bool falling_edge; /* an RGB panel latches its data as the clock falls */
    bool jeida;        /* LVDS: that mapping of the bits, not VESA's */
    bool dual_link;    /* LVDS: odd and even pixels go over a link each, at half of `clock` */
};

/* 0 on a panel with no video. */
static inline double timing_frame_seconds(const struct timing *timing)
{
    double clocks = (double)axis_total(&timing->h) * axis_total(&timing->v);
    return clocks ? clocks / timing->clock : 0;
}

/* Whether it runs at this many frames a second, to 5 %. NAN stands for any rate. */
static inline bool timing_runs_at(const struct timing *timing, double hertz)
{
    return !(fabs(timing_frame_seconds(timing) * hertz - 1) > 0.05);
}

/* Truncated to a whole nanosecond. */
static inline nanos timing_frame_time(const struct timing *timing)
{
    return (nanos)(timing_frame_seconds(timing) * (double)SECOND);
}

/* What a datasheet may bound; "start" is sync plus back porch. */
enum timing_figure {
    FIGURE_CLOCK,
    FIGURE_LINE_TIME,
    FIGURE_FRAME_TIME,
    FIGURE_H_TOTAL,
    FIGURE_H_SYNC,
    FIGURE_H_BACK,
    FIGURE_H_FRONT,
    FIGURE_H_START,
    FIGURE_V_TOTAL,
    FIGURE_V_SYNC,
    FIGURE_V_BACK,
    FIGURE_V_FRONT,
    FIGURE_V_START,
    FIGURE_VSYNC_PHASE,
    FIGURE_COUNT,
};

struct video {
    enum video_interface interface;
    struct timing timing;
    struct range allowed[FIGURE_COUNT];
    /* They feed the logic that takes video and packets. With no video and no link: all. */
    rail_set rails;
    struct origin origin;
};

enum link_interface { LINK_NONE, LINK_DSI, LINK_SPI_3WIRE, LINK_SPI_4WIRE };
enum link_mode { LINK_SYNC_PULSE, LINK_SYNC_EVENT, LINK_BURST, LINK_COMMAND };

/* A controller's register pages; `select_length` is 0 if it has none. */
struct pages {
    uint8_t standard[PAGE_MAX_BYTES]; /* the write that selects the standard page */
    int length;
    int select_length; /* so many of those bytes begin every write that selects a page */
};

/* The way that commands take to the panel. */
struct link {
    int lanes;   /* 0 unless it is DSI */
    double rate; /* of one lane */
    struct range allowed_rate;
    enum link_mode mode;
    struct origin origin;
    struct pages pages;
    double lp_clock;       /* the panel's own in LP, which a read has to match; or 0 */
    int clock_post;        /* the least CLK-POST in unit intervals, if D-PHY's is too short; or 0 */
    bool continuous_clock; /* the clock lane also runs between packets, with video off */
    bool lp_commands;      /* packets go in LP during video too */
    bool no_eot;           /* no packet marks the end of a high-speed burst */
    bool hs_blanking;      /* the data lanes stay at high speed in the blanking */
    bool unchecked_replies; /* their ECC, their checksum and error reports are ignored */
    int read_tries;
    enum link_interface interface;
    int width, height;  /* of the frame memory that the picture is written to; 0 if there is none */
    int left, top;      /* where the glass begins in that memory, as the init table addresses it */
    bool rails_assumed; /* the file does not say which rails it needs */
    uint8_t
        dummy_clock[256 / 8]; /* SPI: a bit for each command whose reply follows a dummy clock */
    double clock, read_clock; /* the fastest on SPI, for writes and for reads */
};

/* On the standard page. */
static inline bool link_has_dummy_clock(const struct link *link, uint8_t command)
{
    return link->dummy_clock[command / 8] >> command % 8 & 1;
}

static inline bool link_is_spi(const struct link *link)
{
    return link->interface == LINK_SPI_3WIRE || link->interface == LINK_SPI_4WIRE;
}

enum event_kind {
    EVENT_NONE,
    EVENT_RAIL,
    EVENT_LINE,
    EVENT_VIDEO,
    EVENT_LINK,
    EVENT_ULPS,
    EVENT_PACKET
};
enum packet_kind { PACKET_ANY, PACKET_DCS, PACKET_GENERIC, PACKET_I2C };

/* Something that happens at the connector, or the state that it leaves: "on VSP", "dcs 11". */
struct event {
    enum event_kind kind;
    int index;  /* of the rail or line */
    bool level; /* on, or high */
    enum packet_kind packet;
    uint8_t prefix[EVENT_MAX_BYTES]; /* a packet matches if it starts with these */
    int prefix_length;
    char text[48];
};

/* A name that `measure` takes. */
struct state {
    const char *name;
    bool standby;            /* the current is small and steady, so a meter may go down in range */
    bool at_power;           /* measured by the oscilloscope as the rail turns on */
    struct event entered_by; /* of a standby state; EVENT_NONE if that is not known */
};

/* In this order: those up to POWER can be summed, and those from RISE_TIME need a scope. */
enum quantity {
    QUANTITY_CURRENT,
    QUANTITY_POWER,
    QUANTITY_VOLTAGE,
    QUANTITY_FREQUENCY,
    QUANTITY_RISE_TIME,
    QUANTITY_INRUSH,
    QUANTITY_RIPPLE,
};

/* What `measure STATE` reads. Currents and powers are magnitudes, also on a negative rail. */
struct limit {
    char name[64];  /* "IOVCC", "VDD+VCI" for a sum, or the line's name */
    rail_set rails; /* 0 for a line's frequency */
    int line;       /* or -1 */
    int state;
    enum quantity quantity;
    struct range range; /* with neither min nor max, the value is only recorded */
    double max_drift;   /* of a later reading over the first, or NAN */
    /* The conditions under which the range holds; NAN or -1 where any will do. */
    double at_volts[PANEL_MAX_RAILS];
    double at_temperature;
    double at_rise;
    double at_frame_rate;
    int at_pattern;
    struct origin origin;
};

static inline bool limit_has_bounds(const struct limit *limit)
{
    return !isnan(limit->range.min) || !isnan(limit->range.max);
}

enum rule_kind {
    RULE_GAP,      /* `to` comes `min` to `max` after `from` */
    RULE_ORDER,    /* once `since` has happened (without one: from off), `from` precedes `to` */
    RULE_WHILE,    /* the state `to` holds only while every state of `needs` does */
    RULE_AT,       /* the event `to` happens only while every state of `needs` holds */
    RULE_TOGETHER, /* the rails switch in one step, `max` apart at most */
};

struct rule {
    char id[48];
    enum rule_kind kind;
    struct event from, to, since;
    struct event needs[RULE_MAX_NEEDS];
    int need_count;
    rail_set rails;
    nanos min, max; /* 0 and FOREVER where not given */
    struct origin origin;
};

struct climate_rating {
    struct range temperature;
    double humidity; /* the most, in percent */
    double least_humidity;
    double humidity_up_to; /* in warmer air, no more water than `humidity` holds at this one */
    double wet_bulb;       /* the most */
    nanos longest_cold, longest_hot; /* near the ends of the range; FOREVER if unbounded */
};

struct flow {
    const char *names[PANEL_MAX_FLOW];
    int count;
};

/* What it takes to light the panel. All but `by_dcs` is learnt from its startup. */
struct lit_state {
    bool by_dcs; /* a reset leaves it asleep, until sleep out and display on */
    bool known;  /* the rest is filled in */
    rail_set rails;
    uint32_t lines; /* bit n: line n is high */
    bool video;
    int brightness; /* one more than its last `dcs 51` sets; 0 with none, or if that is full */
    bool left_asleep, left_blank; /* the startup lacks sleep out, or display on */
};

struct cosmetics;
struct lot_code;
struct optics;
struct sampling;

struct panel {
    json_t *json; /* owns every string */
    const char *file, *name, *maker, *model, *description, *datasheet;
    struct rail rails[PANEL_MAX_RAILS];
    struct line lines[PANEL_MAX_LINES];
    struct state states[PANEL_MAX_STATES];
    struct limit limits[PANEL_MAX_LIMITS];
    struct rule rules[PANEL_MAX_RULES];
    int rail_count, line_count, state_count, limit_count, rule_count;
    struct video video;
    struct link link;
    struct lit_state lit;
    enum pattern test_pattern; /* shown until a step says otherwise, if the slot can */
    struct climate_rating operating, storage;
    struct origin climate_origin;
    struct flow startup;  /* the sequences from off to a picture */
    struct flow shutdown; /* and back */
    struct optics *optics;
    /* Each is NULL if the file has none, and else one block that is freed with the panel. */
    struct cosmetics *cosmetics;
    struct sampling *sampling;
    struct lot_code *lot_code;
    json_t *options;     /* name: chosen value */
    json_t *params;      /* name: text, for every sequence; may be NULL */
    json_t *tests;       /* sequence: {name: text}; may be NULL */
    json_t *assumptions; /* list of sentences; may be NULL */
    json_t *not_covered; /* likewise */
    GHashTable *images;  /* those that image_find has decoded for it */
};

void panel_free(struct panel *panel);
DEFINE_OWNED(panel)

static inline bool panel_has_frame_memory(const struct panel *panel)
{
    return panel->link.width > 0;
}

/* Whether it takes a stream of video. A panel in command mode may have a timing, but takes none. */
static inline bool panel_has_video(const struct panel *panel)
{
    return panel->video.interface != VIDEO_NONE && !panel_has_frame_memory(panel);
}

/* Whether the bench knows of a way to give it a picture. */
static inline bool panel_has_picture(const struct panel *panel)
{
    return panel_has_video(panel) || panel_has_frame_memory(panel);
}

/* Those with a constant current. */
static inline rail_set panel_led_rails(const struct panel *panel)
{
    rail_set rails = 0;
    for (int rail = 0; rail < panel->rail_count; rail++)
        rails |= (rail_set)panel->rails[rail].constant_current << rail;
    return rails;
}

/* In pixels; 0 with no picture. */
static inline int panel_width(const struct panel *panel)
{
    return panel_has_frame_memory(panel) ? panel->link.width : panel->video.timing.h.active;
}

static inline int panel_height(const struct panel *panel)
{
    return panel_has_frame_memory(panel) ? panel->link.height : panel->video.timing.v.active;
}

/* Adds one to `params`, or replaces it. */
void panel_set_param(struct panel *panel, const char *name, const char *text);

/* Each finds a name in any letter case; -1, and an error with a suggestion, if there is none. */
int panel_find_rail(const struct panel *panel, const char *name, struct err *err);
int panel_find_line(const struct panel *panel, const char *name, struct err *err);
int panel_find_state(const struct panel *panel, const char *name, struct err *err);

const char *quantity_name(enum quantity quantity);
enum unit quantity_unit(enum quantity quantity);
const char *figure_name(enum timing_figure figure);
enum unit figure_unit(enum timing_figure figure);

static inline bool rail_set_has(rail_set set, int rail)
{
    return (set >> rail) & 1;
}

/* The lowest rail of a set that is not empty. */
static inline int rail_set_first(rail_set set)
{
    return __builtin_ctz(set);
}

/* Runs the statement that follows once for each rail of the set. */
#define foreach_rail(rail, set)                                                                    \
    for (int(rail) = 0; (rail) < PANEL_MAX_RAILS; (rail)++)                                        \
        if (!rail_set_has(set, rail)) {                                                            \
        } else
