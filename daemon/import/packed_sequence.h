/*
 * CircuitPython's init sequence: a command, a count and the parameters, again and again. Bit 0x80
 * of the count says that a wait in milliseconds follows them; 255 stands for 500.
 */
#pragma once

#include "import/datum.h"

/* Adds the steps. With `wide`, a count takes two bytes, as an e-paper's may. */
void packed_sequence_read(struct table *table, const struct datum *bytes, bool wide);
