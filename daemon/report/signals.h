/* Reads stored events as edges of the connector's two-level signals. Private to report/. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { SIGNALS_MAX = 64 };

/* A line with PWM is high, and has a second signal that is high while it pulses. */
enum signal_kind { SIGNAL_RAIL, SIGNAL_LINE, SIGNAL_PWM, SIGNAL_LINK, SIGNAL_ULPS, SIGNAL_VIDEO };

/* In the order in which they first switched. */
struct signals {
    int count;
    struct {
        enum signal_kind kind;
        char name[48];
    } all[SIGNALS_MAX];
};

/* A bit for each index into the signals. */
typedef uint64_t signal_set;

struct edge {
    signal_set signals; /* none if the step switches nothing */
    bool level;
    signal_set ends; /* these fall whatever the level: `link on` ends ULPS, and `set` PWM */
};

static inline bool signal_is_in(signal_set set, int index)
{
    return set >> index & 1;
}

static inline signal_set edge_apply(struct edge edge, signal_set high)
{
    return (edge.level ? high | edge.signals : high & ~edge.signals) & ~edge.ends;
}

/* Adds the signals that it has not seen before. */
struct edge signals_read(struct signals *signals, const char *step);
signal_set signals_of_kind(const struct signals *signals, enum signal_kind kind);

/* The panel's command link is DSI or SPI. */
enum bus { BUS_NONE, BUS_COMMANDS, BUS_I2C, BUS_COUNT };

struct transfer {
    enum bus bus; /* BUS_NONE if the step sends nothing */
    int first;    /* the command, or the chip's address */
};

struct transfer transfer_of(const char *step);
/* Whether a step is one that a rule's `from` or `to` means. */
bool step_matches(const char *step, const char *pattern);
