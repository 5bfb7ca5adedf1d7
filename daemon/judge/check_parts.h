/* The checks of a sequence that are not the panel's own rules. Private to judge/. */
#pragma once

#include "judge/check.h"
#include "judge/swept_wait.h"

void check_source(const struct check *check);
/* Warns of each role that the slot lacks. */
void check_roles(const struct check *check);
/* A long run needs a dead-man. */
void check_duration(const struct check *check, const struct plan *plan);
/* A look at the panel that no instrument can take is refused if it was typed, and else warned of.
 */
void check_left_out(const struct check *check, const struct step *step);

/* Whether the slot can make a step of the bench's, and the panel take it. `at` is as it finds them.
 */
void check_means(const struct check *check, const struct step *step, const struct position *at);

/* A voltage that a rail is set to; `step` is NULL for the typical one. */
void check_volts(const struct check *check, const struct step *step, int rail, double volts);
/* Levels and rails against each other, as they are after the step. */
void check_levels(const struct check *check, const struct step *step, const struct position *at);

/* Warns of figures that may be misread, and of a swept wait that bears on the next point. */
void check_sweeps(const struct check *check, const struct plan *plan);
/* What an edge takes on most days, unlike step_window. `monitor` is as it finds it. */
nanos usual_edge_time(const struct check *check, const struct monitor *monitor,
                      const struct step *step);
/* Warns if, by those times, the bench cannot keep it. */
void check_swept_wait(const struct check *check, struct swept_wait wait);

/* The rails that have come on so far. */
struct turn_ons {
    rail_set risen;
    rail_set held;  /* a scope still has the shot */
    rail_set armed; /* the plan that is being walked has a scope wait for their edges */
};

/* Those for whose edge a run of the plan arms a scope. */
rail_set rails_with_scope_armed(const struct check *check, const struct plan *plan);
void turn_ons_add(struct turn_ons *turn_ons, const struct check *check, rail_set rising);
/* `asked`: the operator has had a question since the last edge, and so may have done anything. */
void check_measure(const struct check *check, const struct step *step, const struct position *at,
                   struct turn_ons *turn_ons, bool asked);
/* The part of that which concerns the panel's state. */
void check_measured_state(const struct check *check, const struct step *step,
                          const struct position *at, bool asked);
void check_light(const struct check *check, const struct step *step, const struct position *at,
                 struct turn_ons *turn_ons);
/* The part of that which concerns the panel's state. */
void check_lit(const struct check *check, const struct step *step, const struct position *at);
/* An edge against the state that it finds. */
void check_edge_state(const struct check *check, const struct step *step,
                      const struct monitor *monitor);
/* Warns of a startup that does not wake the panel. */
void check_startup(const struct check *check);
