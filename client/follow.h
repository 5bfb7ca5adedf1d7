/* Stays with runs while they go: shows their steps, puts their questions, and takes Ctrl-C. */
#pragma once

#include "command.h"
#include "questions.h"

struct follower {
    struct command *command;
    json_t *runs;     /* the numbers of those that have not finished */
    json_t *results;  /* of those that have, in the order of their numbers */
    json_t *outcome;  /* the latest `done` */
    json_t *data;     /* if not NULL, collects each `reply` and `reading` */
    bool by_hand;     /* replies and readings are what the user asked for */
    bool silent;      /* it shows only questions and trouble */
    bool hides_steps; /* it shows those, and a progress line on a terminal */
    bool is_lot, aborting;
    bool interrupted; /* by Ctrl-C, at any time */
    nanos progress_told;
    int troubles; /* failed cycles and swept readings so far */
    nanos trouble_told;
    struct questions questions;
};

/* Connects, and takes the notifications and Ctrl-C from now on. Clear it after a failure too. */
MUST_CHECK bool follower_start(struct follower *follower, struct command *command, struct err *err);
void follower_clear(struct follower *follower);
void follower_add(struct follower *follower, long long run);

/*
 * Ends what runs on the slot of `params`, with the shutdown's questions, and then turns every
 * output off. Gives the result of `off`, with those runs in it.
 */
MUST_CHECK json_t *follower_switch_off(struct follower *follower, json_t *params, struct err *err);

/* Until every run has finished; or, with a ticket other than 0, until those steps are done. */
MUST_CHECK bool follower_wait(struct follower *follower, long long ticket, struct err *err);
