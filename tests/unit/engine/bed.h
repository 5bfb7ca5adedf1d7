/* A station on the virtual bench, in this process. */
#pragma once

#include "base/member.h"
#include "slot/instruments.h"
#include "station/station.h"
#include "support/shipped.h"
#include "virtual/bench.h"

#include <string.h>

#define LG "lh500wf1-sd02"
#define DEM "dem640480l"
#define MI "mi1500ht"
#define TCG "tcg062hvlba-g20"

#define ILI9341 "examples/ili9341"
#define ST7701S "examples/st7701s"
#define ILI9881C "examples/ili9881c"
#define AMOLED "examples/ams559nk06"
#define G133 "examples/g133han01"
#define AT070 "examples/at070tn92"
#define SPI_BENCH "examples/spi-bench.json"

#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

struct order {
    const char *panel;           /* this and the fixture: a name, or a path in the source tree */
    const char *sequence;        /* a name; or else: */
    const char *steps;           /* a file's text */
    const char *fixture;         /* default: reference */
    const char *const *faults;   /* these three may be NULL */
    const char *const *settings; /* name, value, name, ... */
    const char *const *serials;
    const char *waiver;
    const char *from, *to; /* an edit to panel.json */
    uint32_t seed;
    int abort_at_step;    /* from 1 */
    const char *answers;  /* to each question: y, n, a for an abort, - for none; after these, yes */
    bool never_turns_off; /* the operator says yes to that, and leaves the rail on */
};

struct bed {
    char *folder;
    struct fixture *fixture;
    struct clock *clock;
    struct bench *bench;
    struct store *store;
    struct station *station;
    int abort_at_step;
    const char *answers;
    bool never_turns_off;

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    json_t *told;    /* if a test sets it: every notification but `progress`, as {method: params} */
    json_t *steps;   /* the `step` notifications */
    json_t *results; /* the `finished` ones, by slot */
    int finished;
    json_t *done; /* the last such notification, until bed_do takes it */
};

/* With a new state folder. */
struct bed *bed_new(const struct order *order);
void bed_free(struct bed *bed);
DEFINE_OWNED(bed)

/* Ends the station and the bench, as when the daemon exits; then new ones, on the same store. */
void bed_stop(struct bed *bed);
void bed_restart(struct bed *bed, const struct order *order);

/* What station_run gave, or NULL. */
json_t *bed_start(struct bed *bed, const struct order *order, struct err *refusal);
/* Plays the order's steps by hand, and gives their `done`. The panel stays as they leave it. */
json_t *bed_do(struct bed *bed, const struct order *order);
/* Waits for that many more runs to end, and gives slot 1's result, which the bed owns. */
json_t *bed_await(struct bed *bed, int runs);
json_t *bed_result(const struct bed *bed, int slot);

/* A new bed, one whole run or lot, and bed_stop. */
struct bed *bed_play(struct order order);

/* The blind way off, in a task as the daemon plays it, since it starts tasks of its own. */
void switch_off_blind(struct instruments *instruments, const struct slot *slots, int count);

/* The wire log's lines, without their times; `slot` is 0 on a fixture of one. */
struct wire {
    GPtrArray *events;
    GArray *times; /* int64_t, in microseconds */
};

struct wire *wire_read(const struct bed *bed, int slot);
void wire_free(struct wire *wire);
DEFINE_OWNED(wire)
/* The index of the first event from `start` on that begins so, or -1. */
int wire_find(const struct wire *wire, int start, const char *prefix);
/* Fails the test unless every rail that came on went off again. */
void assert_rails_off(const struct bed *bed, int slot, const char *what);
/* And unless the panel saw no violation. */
void assert_ends_off(const struct bed *bed, int slot, const char *what);

/* The first measurement of these, or a failed test. */
json_t *measurement_of(const json_t *result, const char *rail, const char *state,
                       const char *quantity);

/* Fails the test unless the order's run ends so, and off, with `reason` in its reason or NULL. */
void expect_end(struct order order, const char *verdict, const char *reason);

#define assert_verdict(result, expected)                                                           \
    cr_assert_str_eq(member_text(result, "verdict"), expected, "%s, not %s: %s",                   \
                     member_text(result, "verdict"), expected, member_text(result, "reason"))
#define assert_contains(text, part) cr_assert(strstr(text, part), "no '%s' in: %s", part, text)
