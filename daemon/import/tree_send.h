/* How each maker lays a table out in a device tree, and what its driver sends for it. */
#pragma once

#include "import/tree.h"

/* Adds the property's steps to the table. `reset_pin` is Amlogic's number for that line, or NAN. */
void tree_send(struct table *table, const struct tree_property *property, double reset_pin);

/* A change of one of Amlogic's GPIOs, and the wait after it, as a part of the power sequence. */
void tree_send_pin(struct table *table, bool is_reset, double level, double wait_ms);
/* A wait of the power sequence; NAN for one whose length is not known. */
void tree_send_power_wait(struct table *table, double ms);
