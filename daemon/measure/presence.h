/*
 * Whether a panel, and each of its rails, has shown itself. An empty slot takes every packet and is
 * inside every upper limit, so a run passes only with signs of life.
 */
#pragma once

#include "measure/readings.h"

struct presence;

/* Free it with g_free. */
struct presence *presence_new(void);

/* Before a fresh start: the panel and its rails have to show themselves again. */
void presence_forget(struct presence *presence);

/* It has answered, or has pulled a line down. */
void presence_shown(struct presence *presence);
bool presence_is_shown(const struct presence *presence);

/*
 * These fail with ERR_PANEL for a panel that is dead or not fitted. Where a meter cannot tell, they
 * succeed and say so in `doubt`, which they otherwise leave as it is.
 */
MUST_CHECK bool presence_judge(struct presence *presence, struct roles *roles,
                               const struct readings *readings, struct err *doubt, struct err *err);
/* The rails that are yet to show life, and that could now. */
rail_set presence_awaited(const struct presence *presence, const struct roles *roles,
                          const struct monitor *monitor);
/*
 * Reads them. Those of a lit panel have to show it, and with their usual currents if the sequence
 * is `steady` and has not dimmed it.
 */
MUST_CHECK bool presence_by_current(struct presence *presence, struct roles *roles,
                                    const struct monitor *monitor, bool steady, struct err *doubt,
                                    struct err *err);

/*
 * After a read has failed: fails with ERR_PANEL if its lines or its currents show the panel to be
 * dead or not fitted, whatever it has shown before.
 */
MUST_CHECK bool presence_look_for_absence(struct roles *roles, const struct monitor *monitor,
                                          struct err *err);

/* By the line that the panel ties low, if one is wired. A shifter may hide it unless `powered`. */
MUST_CHECK bool presence_by_line(struct presence *presence, struct roles *roles, bool powered,
                                 struct err *err);
