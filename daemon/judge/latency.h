/* How long the fixture takes over a step. */
#pragma once

#include "judge/monitor.h"
#include "model/edge.h"

/* Of the edges that a power step makes in these rails. */
struct edge_window rails_window(const struct panel *panel, const struct adapter *adapter,
                                rail_set rails, bool on, nanos latency);

/* What a step's bytes usually take on SPI or I2C, or as a frame; 0 for any other step. */
nanos transfer_time(const struct panel *panel, const struct adapter *adapter,
                    const struct step *step);

/* The most that a step takes beyond the fixture's latency, and how sharp its edge is. */
struct edge_window step_window(const struct monitor *monitor, const struct adapter *adapter,
                               const struct step *step, nanos latency);
