/*
 * Whether a panel, and each of its rails, has shown itself. An empty slot takes every packet and is
 * inside every upper limit, so a run passes only with signs of life.
 */
#pragma once

#include "measure/hearing.h"
#include "measure/readings.h"

struct presence;

/* Free it with g_free. */
struct presence *presence_new(void);

/* While it is off: the panel and its rails have to show themselves again. Doubts stay. */
void presence_forget(struct presence *presence);

/* It has pulled a line down, or an earlier part of the run has seen it. */
void presence_shown(struct presence *presence);
/* It has answered a read, so it takes commands too. */
void presence_answered(struct presence *presence);
bool presence_is_shown(const struct presence *presence);
/* What has shown that it takes commands, since its logic came on. */
struct hearing *presence_hearing(struct presence *presence);
/* These have gone off. What they have shown of their work does not count for their next time on. */
void presence_rails_off(struct presence *presence, const struct panel *panel, rail_set rails);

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
                                    const struct position *at, bool steady, struct err *doubt,
                                    struct err *err);

/*
 * Dimming hides a dead rail. Such a rail has to be seen with a working current at some time before
 * it goes off.
 */

rail_set presence_hidden_by(const struct setup *setup);
/* At a look for life: notes the rails that are hidden now, and that the panel should have heard. */
void presence_note_hidden(struct presence *presence, const struct roles *roles,
                          const struct position *at);
/* The rails that have not been seen so, and that nothing hides now. */
rail_set presence_could_show_work(const struct presence *presence, const struct roles *roles,
                                  const struct position *at);
/* Reads them. It fails only if a meter does, or for a short. */
MUST_CHECK bool presence_glimpse(struct presence *presence, struct roles *roles, rail_set rails,
                                 struct err *err);
/* Says in `doubt` if a hidden rail has not been seen so, or the panel may not have heard. */
void presence_doubt_hidden(const struct presence *presence, const struct panel *panel,
                           struct err *doubt);

/*
 * After a read has failed: fails with ERR_PANEL if its lines or its currents show the panel to be
 * dead or not fitted, whatever it has shown before.
 */
MUST_CHECK bool presence_rule_out_absence(struct roles *roles, const struct position *at,
                                          struct err *err);

/* By the line that the panel ties low, if one is wired. A shifter may hide it unless `powered`. */
MUST_CHECK bool presence_by_line(struct presence *presence, struct roles *roles, bool powered,
                                 struct err *err);
