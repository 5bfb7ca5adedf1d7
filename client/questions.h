/*
 * Puts the runs' questions to the operator, one at a time, and sends the answers.
 *
 * During an inspection, any line that is neither an answer nor surely a scan may be a defect. If it
 * cannot be entered, the operator has to discard it, or else the run is aborted.
 */
#pragma once

#include "base/phrase.h"
#include "keyboard.h"
#include "remote.h"
#include "serials.h"

struct questions {
    struct remote *remote;
    json_t *open; /* the `ask`s, of which the first is put */
    struct keyboard keyboard;
    /* If a scanner shares the keyboard, it is read all the time, and what is no answer goes here.
     */
    struct serials *scans;
    bool names_slots;
    nanos patience; /* for an answer */
    bool prompted, introduced;
    nanos prompted_at;
    bool by_hand;

    /* Since questions_begin. */
    long long inspected; /* the run that last asked for defects, unless by hand; or 0 */
    GString *unentered;  /* lines that may be defects, quoted; they bar every yes */
    struct phrase gave_up;
};

void questions_init(struct questions *questions);
void questions_clear(struct questions *questions);

/* Around each wait for runs, or for steps by hand. */
void questions_begin(struct questions *questions, bool by_hand);
void questions_end(struct questions *questions);
/* Why a run was to be aborted, for want of an answer or for a line that is not in it; or NULL. */
const char *questions_gave_up(const struct questions *questions);

void questions_add(struct questions *questions, json_t *ask);
/* That run asks no longer; with 0, none does. */
void questions_close(struct questions *questions, long long run);

/* Prompts for the first one, unless that is done. Aborts its run if nobody can answer. */
MUST_CHECK bool questions_put(struct questions *questions, struct err *err);
/* Call it when the keyboard has something to read. */
MUST_CHECK bool questions_read(struct questions *questions, struct err *err);
/* Like remote_wait, but it deals with what is typed, and with patience that runs out. */
enum wake questions_wait(struct questions *questions, struct err *err);

/* 1 for yes, 0 for no, and -1 for any other line. */
int answer_of(const char *line);
/* Queues a line of `scans`, unless it is an answer. Gives the serial, or NULL. */
const struct serial *questions_take_scan(struct questions *questions, const char *line);
/* Likewise while it is not that serial's turn, and says so. A second read is dropped. */
void questions_keep_scan(struct questions *questions, const char *line);
