/* A scripted instrument behind a stream port, on a virtual clock. It knows no SCPI. */
#pragma once

#include "rig.h"

enum mischief {
    NONE,
    LATE,      /* the reply comes after the time-out, and holds up the later ones */
    MISSING,   /* the message is dropped */
    SPLIT,     /* the reply comes a byte at a time */
    SURPLUS,   /* a plausible number follows the reply, a little later */
    DUPLICATE, /* the reply comes twice */
    GARBLED,   /* its first byte is spoilt */
};

struct fake {
    struct clock *clock;
    GString *heard; /* each message, with its terminator */
    /* Called for each message before it takes effect; may be NULL. */
    enum mischief (*meddle)(const char *message);
    bool mute;          /* listens, and says nothing */
    bool unplugged;     /* the next write fails, and the one after it finds the port back */
    bool leaky;         /* a clear drops nothing */
    const char *ending; /* of each reply */
    nanos lateness;     /* of a LATE one */
    int clears;
    struct port_options options; /* that it was opened with */
};

extern struct fake fake;

void fake_start(void);
void fake_stop(void);

/* For a port of the test's own: plays `unplugged`. */
bool fake_is_plugged(struct err *err);

void fake_answer(const char *query, const char *reply);
/* Once `command` is heard, `query` gets `reply`. */
void fake_after(const char *command, const char *query, const char *reply);

/* Opens what the rig describes. */
bool fake_connect(struct err *err);
/* Opens the model's driver, with the identity and error queue of the real one. */
bool fake_open(const char *model, const char *settings, struct err *err);

/* What was sent since the last call, without the queries of the error queue. */
const char *fake_commands(void);
