/*
 * DSI writes and reads through the SSD2828.
 *
 * Packets go in groups: all DCS or all generic, and small enough for the bridge's buffer. The
 * buffer must be empty before the next group. With video off that takes a known time, so the FTDI
 * waits it out and a whole table is one batch; the status after each group proves the wait right.
 * During video a group leaves in the blanking, and the host polls for it.
 *
 * Pixels go at high speed, in packets that fit the same buffer (Solomon Systech SSD2828, 9.3.1.7).
 */
#pragma once

#include "drivers/device.h"

extern const struct command_ops ssd_command_ops;
