/* `check` on some steps, for a panel that is shipped or a path in the source tree. */
#pragma once

#include "judge/setup.h"
#include "support/shipped.h"

#define LG "lh500wf1-sd02"
#define DEM "dem640480l"
#define MI "mi1500ht"
#define TCG "tcg062hvlba-g20"
#define SPI "examples/ili9341"
#define SPI_RGB "examples/st7701s"
#define OLED "examples/ams559nk06"
#define DUAL "examples/g133han01"

struct trial {
    const char *panel, *steps;
    const char *fixture;   /* default: reference */
    const char *from, *to; /* an edit to panel.json, or if that lacks `from`, to the fixture */
    const char *waiver;
    void (*rewire)(struct adapter *adapter); /* may be NULL */
    bool by_hand;
};

struct loaded_trial {
    struct shipped shipped;
    struct source *source;
    struct plan *plan, *shutdown;
};

void trial_load(struct loaded_trial *loaded, struct trial trial);
void trial_clear(struct loaded_trial *loaded);

/* Plays steps with no loop as a run does. `edges`, if given, gets each edge's text and "; ". */
struct position trial_play(const struct loaded_trial *loaded, GString *edges);

/* Every finding, one a line. The caller frees it. */
char *findings_of(struct trial trial);
/* With "" for `expected`, there must be none. */
void assert_found(struct trial trial, const char *expected);

#define finds(expected, ...) assert_found((struct trial){__VA_ARGS__}, expected)
#define accepts(...) finds("", __VA_ARGS__)
