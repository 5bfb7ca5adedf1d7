#include "report/transitions.h"

#include <math.h>

enum { MAX_STEPS = 4000 };

struct scan {
    struct transitions *found;
    signal_set high;
    bool is_up; /* the first power-on is over */
};

static void restart(struct transition *transition, signal_set high)
{
    g_array_set_size(transition->steps, 0);
    transition->high_before = high;
}

/* To a rule, a `pwm` that lifts a line from low or lets it fall is a `set`. */
static void word_as_rules_do(struct timed_step *step, const struct signals *signals,
                             signal_set switched)
{
    for (int i = 0; i < signals->count; i++)
        if (signals->all[i].kind == SIGNAL_LINE && signal_is_in(switched, i))
            snprintf(step->text, sizeof step->text, "set %s %s", signals->all[i].name,
                     step->edge.level ? "high" : "low");
}

/*
 * Power-on lasts until the first measurement, or until a rail or the video goes off. Power-off is
 * what follows the last measurement and the last rail to come on.
 */
static bool scan_event(void *context, const struct stored_event *event)
{
    struct scan *scan = context;
    struct transitions *found = scan->found;
    struct timed_step step = {event->earliest, event->latest, "",
                              signals_read(&found->signals, event->text), transfer_of(event->text)};
    g_strlcpy(step.text, event->text, sizeof step.text);
    signal_set before = scan->high;
    scan->high = edge_apply(step.edge, before);
    word_as_rules_do(&step, &found->signals, before ^ scan->high);
    signal_set rails = signals_of_kind(&found->signals, SIGNAL_RAIL);
    signal_set video = signals_of_kind(&found->signals, SIGNAL_VIDEO);
    bool measures = g_str_has_prefix(step.text, "measure ");
    bool shows = scan->high != before || step.transfer.bus != BUS_NONE;

    if (!scan->is_up && (measures || (before & ~scan->high & (rails | video)))) {
        scan->is_up = true;
        restart(&found->off, before);
    }
    if (!scan->is_up) {
        if (shows && found->on.steps->len < MAX_STEPS)
            g_array_append_val(found->on.steps, step);
        else if (shows)
            found->on.cut_short = true;
    } else if (measures || (step.edge.level && (step.edge.signals & rails)) ||
               found->off.steps->len == MAX_STEPS) {
        restart(&found->off, scan->high);
    } else if (shows) {
        g_array_append_val(found->off.steps, step);
    }
    return true;
}

static void assign_columns(struct transition *transition, nanos least_wait)
{
    signal_set switched = 0;
    transition->columns = 0;
    for (guint i = 0; i < transition->steps->len; i++) {
        struct timed_step *step = &g_array_index(transition->steps, struct timed_step, i);
        const struct timed_step *previous = i ? step - 1 : NULL;
        bool joins = previous && step->transfer.bus == previous->transfer.bus &&
                     (step->transfer.bus == BUS_NONE
                          ? step->latest == previous->latest && !(switched & step->edge.signals)
                          : step->earliest - previous->latest < least_wait);
        switched = (joins ? switched : 0) | step->edge.signals;
        transition->columns += !joins;
        step->column = transition->columns - 1;
    }
}

/* Joins packets across ever longer waits until the columns fit; failing that, drops the last. */
static void fit_columns(struct transition *transition)
{
    for (nanos least_wait = MILLISECOND; least_wait < 10 * SECOND; least_wait *= 2) {
        assign_columns(transition, least_wait);
        if (transition->columns <= TRANSITION_MAX_COLUMNS)
            return;
    }
    guint kept = 0;
    while (transition_step(transition, kept)->column < TRANSITION_MAX_COLUMNS)
        kept++;
    g_array_set_size(transition->steps, kept);
    transition->columns = TRANSITION_MAX_COLUMNS;
    transition->cut_short = true;
}

struct transitions *transitions_read(struct store *store, int64_t run, struct err *err)
{
    OWNED(transitions) found = g_new0(struct transitions, 1);
    found->on.steps = g_array_new(false, false, sizeof(struct timed_step));
    found->off.steps = g_array_new(false, false, sizeof(struct timed_step));
    struct scan scan = {found};
    if (!store_each_event(store, run, scan_event, &scan, err))
        return NULL;
    signal_set rails = signals_of_kind(&found->signals, SIGNAL_RAIL);
    if (rails && (scan.high & rails) == (found->off.high_before & rails))
        restart(&found->off, scan.high); /* no rail has gone off since */
    fit_columns(&found->on);
    fit_columns(&found->off);
    return g_steal_pointer(&found);
}

void transitions_free(struct transitions *found)
{
    g_array_unref(found->on.steps);
    g_array_unref(found->off.steps);
    g_free(found);
}

static struct measured_gap measure(const struct rule_record *rule, const struct timed_step *from,
                                   const struct timed_step *to)
{
    double least = to_seconds(MAX(to->earliest - from->latest, 0));
    double most = to_seconds(to->latest - from->earliest);
    double above_min = least - rule->min;
    double margin = fmin(above_min, rule->max - most);
    /*
     * When a chip times two edges, the engine knows their gap better than either time. No single
     * gap is worse than the worst that it found in the whole run.
     */
    if (margin < rule->margin)
        return (struct measured_gap){from, to, rule->gap, rule->margin};
    return (struct measured_gap){from, to, margin == above_min ? least : most, margin};
}

bool transition_measure(const struct transition *transition, const struct rule_record *rule,
                        struct measured_gap *tightest)
{
    *tightest = (struct measured_gap){.margin_s = INFINITY};
    const struct timed_step *from = NULL;
    for (guint i = 0; i < transition->steps->len; i++) {
        const struct timed_step *step = transition_step(transition, i);
        if (from && step_matches(step->text, rule->to)) {
            struct measured_gap found = measure(rule, g_steal_pointer(&from), step);
            if (found.margin_s < tightest->margin_s)
                *tightest = found;
        }
        if (step_matches(step->text, rule->from))
            from = step;
    }
    return tightest->from;
}
