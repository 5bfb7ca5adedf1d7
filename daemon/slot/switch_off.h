/* Turns a slot's outputs off when nothing is known of their state, or of the panel in it. */
#pragma once

#include "slot/instruments.h"

/*
 * Pulls the SPI pins low that may feed a panel, and has the slot's dead-man play the way off that
 * it was last armed with, if it has one.
 */
MUST_CHECK bool switch_off_by_deadman(struct instruments *instruments, const struct slot *slot,
                                      struct err *err);

/*
 * Puts these slots' bridges into reset, pulls their lines and SPI pins low, and takes their rails
 * away in the order of blind_order.h. Last it turns off every supply channel that they are wired
 * to, but for those that another slot is using. Goes on after a failure. Adds the name of each
 * channel, and of each external supply's gate, to `outputs`, which may be NULL.
 */
MUST_CHECK bool switch_off_supplies(struct instruments *instruments, const struct slot *slots,
                                    int count, json_t *outputs, struct err *err);
