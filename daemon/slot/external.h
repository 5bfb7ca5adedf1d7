/* A rail on a supply that is not the bench's, as far as its meter shows it. */
#pragma once

#include "slot/channel.h"

/*
 * Reads a live rail once. `volts` is a magnitude; with no shunt monitor it is as stated, give or
 * take CHANNEL_SAG. `fault` is ERR_NONE if nothing shows it to be wrong. The
 * call itself fails only if the meter does.
 */
MUST_CHECK bool external_look(const struct channel *channel, struct reading *volts,
                              struct err *fault, struct err *err);

/* Fails if the rail's meter shows it on for longer than capacitors last. A failed one shows
 * nothing. */
MUST_CHECK bool external_await_down(const struct channel *channel, struct err *err);
