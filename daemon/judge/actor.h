/* Who carries out a step on a slot that lacks some of its roles, and which rules that leaves out.
 */
#pragma once

#include "judge/monitor.h"
#include "judge/setup.h"

enum actor {
    BY_BENCH,
    BY_OPERATOR,
    BY_BOTH,  /* the operator first */
    LEFT_OUT, /* it only looks, or keeps the panel busy, and no instrument can */
};

/*
 * For a step that changes all that it names, and a `pattern` that a frame memory takes at once. Any
 * kind of step that makes no edge is BY_BENCH.
 */
enum actor edge_actor(const struct adapter *adapter, const struct step *step);
/* For any step, with what it implies, as it finds the panel. */
enum actor step_actor(const struct adapter *adapter, const struct monitor *monitor,
                      const struct setup *setup, const struct step *step);

static inline bool actor_is_operator(enum actor actor)
{
    return actor == BY_OPERATOR || actor == BY_BOTH;
}

/* The rails that only the operator can switch. */
rail_set operator_rails(const struct adapter *adapter);
/* The rules that speak of an edge which the bench does not make. */
rule_set uncovered_rules(const struct panel *panel, const struct adapter *adapter);
