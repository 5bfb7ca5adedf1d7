#include "run/restart.h"

#include <string.h>

#define LEAST_TIME_OFF SECOND

enum { MAX_STEPS = 2 * PLAN_MAX_STEPS, MOST_TURNS = 1000 };

/* Where the plan has brought the panel. A copy of it goes back to that place. */
struct place {
    struct position at;
    guint length;              /* of the trail */
    guint since_off;           /* where in the trail the panel was last off */
    struct setup setup_at_off; /* and what was set then */
};

struct tracer {
    struct plan *plan;
    const struct panel *panel;
    const struct adapter *adapter;
    GArray *trail; /* the steps that lead to `place`, with no loop and none that judges */
    struct place place;
    size_t work; /* the steps followed and copied so far */

    /* A step of the plan that changes each setting, or NULL. */
    const struct step *volt[PANEL_MAX_RAILS], *current[PANEL_MAX_RAILS], *pattern;
};

/* What a loop has in it. */
struct contents {
    bool own_test;        /* a step of its own judges the panel, or switches a rail */
    bool repeats, sweeps; /* that judge it, at any depth */
};

static struct contents contents_of(const struct plan *plan, const struct step *loop)
{
    struct contents has = {0};
    const struct step *own_from = loop;
    for (const struct step *step = loop + 1; step < plan->steps + loop->partner; step++) {
        has.own_test |= step > own_from && (step_judges(step) || step->kind == STEP_POWER);
        if (step->kind != STEP_REPEAT || !plan_loop_judges(plan, step))
            continue;
        has.sweeps |= step->is_point;
        has.repeats |= !step->is_point;
        own_from = MAX(own_from, &plan->steps[step->partner]);
    }
    return has;
}

void restart_mark_loops(struct plan *plan)
{
    bool others = false;
    for (struct step *step = plan->steps; step < plan->steps + plan->count; step++) {
        if (step->kind != STEP_REPEAT)
            continue;
        struct contents has = contents_of(plan, step);
        step->carries_on = plan_loop_judges(plan, step);
        step->counted =
            step->carries_on && !has.sweeps && (!has.repeats || (has.own_test && !step->is_point));
        others |= step->counted && (step->point || step->count != 1);
        if (step->counted || !step->carries_on)
            step = &plan->steps[step->partner];
    }
    for (struct step *step = plan->steps; others && step < plan->steps + plan->count; step++)
        step->counted &= step->point || step->count != 1;
}

static void follow(struct tracer *t, const struct step *step)
{
    struct place *place = &t->place;
    struct monitor *monitor = &place->at.monitor;
    struct step implied;
    t->work++;
    if (step_judges(step) || step->kind == STEP_CHAMBER || step->kind == STEP_PROBE ||
        step->next_pattern)
        return;
    if (monitor_is_edge(monitor, step) && monitor_implies(monitor, step, &implied))
        monitor_step(monitor, &implied, (struct edge_window){0}, NULL, NULL);
    monitor_step(monitor, step, (struct edge_window){0}, NULL, NULL);
    setup_follow(&place->at.setup, monitor, t->adapter, step);
    g_array_set_size(t->trail, place->length++);
    g_array_append_val(t->trail, *step);
    if (connector_is_off(monitor->at)) {
        place->since_off = place->length;
        place->setup_at_off = place->at.setup;
    }
}

static void add_made(struct tracer *t, GArray *steps, struct step step)
{
    step.corner = CORNER_NONE;
    step.next_pattern = false;
    step.image_name = NULL;
    step.point = NULL;
    char *text = step_format(t->panel, &step);
    g_ptr_array_add(t->plan->owned, text);
    step.text = text;
    g_array_append_val(steps, step);
}

/* A failed cycle may have left any of the plan's settings behind. */
static void add_settings(struct tracer *t, GArray *steps, const struct setup *setup)
{
    for (int rail = 0; rail < t->panel->rail_count; rail++) {
        const struct step *models[] = {t->volt[rail], t->current[rail]};
        for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
            if (!models[i])
                continue;
            struct step step = *models[i];
            step.volts = setup->volts[rail];
            step.amps = setup->amps[rail];
            add_made(t, steps, step);
        }
    }
    if (t->pattern) {
        struct step step = *t->pattern;
        step.screen = setup->screen;
        add_made(t, steps, step);
    }
}

static const struct step *last_to_drive(const struct step *steps, guint count, int line)
{
    while (count-- > 0)
        if (step_drives_line(&steps[count]) && steps[count].index == line)
            return &steps[count];
    return NULL;
}

static void add_pulses(struct tracer *t, GArray *steps)
{
    for (int line = 0; line < t->panel->line_count; line++) {
        struct pulses wanted = t->place.at.setup.pwm[line];
        const struct step *last = last_to_drive((struct step *)steps->data, steps->len, line);
        if (wanted.hertz == 0 || (last && last->hertz == wanted.hertz && last->duty == wanted.duty))
            continue;
        struct step pwm = *last_to_drive((struct step *)t->trail->data, t->place.length, line);
        pwm.kind = STEP_PWM;
        pwm.hertz = wanted.hertz;
        pwm.duty = wanted.duty;
        pwm.level = wanted.duty > 0;
        add_made(t, steps, pwm);
    }
}

static void add_named_resume(GArray *steps, const struct plan *named)
{
    int shift = (int)steps->len;
    for (int i = 0; i < named->count; i++) {
        struct step step = named->steps[i];
        step.partner += shift;
        g_array_append_val(steps, step);
    }
}

static bool has_step(const struct plan *plan, const struct step *step)
{
    for (int i = 0; i < plan->count; i++)
        if (strcmp(plan->steps[i].text, step->text) == 0)
            return true;
    return false;
}

/* Whether it leaves out a write of a sweep around the loop, and so would falsify its labels. */
static bool loses_swept_write(struct tracer *t, const struct plan *resume)
{
    for (guint i = t->place.since_off; i < t->place.length; i++) {
        const struct step *step = &g_array_index(t->trail, struct step, i);
        if (step->point && (step->kind == STEP_WRITE || step->kind == STEP_I2C) &&
            !has_step(resume, step))
            return true;
    }
    return false;
}

/* With no `named` sequence, it retraces the trail. */
static struct plan *make_resume(struct tracer *t, const struct step *loop, const struct plan *named)
{
    const struct place *place = &t->place;
    GArray *steps = g_array_new(true, false, sizeof(struct step));
    if (loop->carries_on || !named)
        add_settings(t, steps, named ? &place->at.setup : &place->setup_at_off);
    if (named) {
        add_named_resume(steps, named);
        add_pulses(t, steps);
    } else if (place->length > place->since_off) {
        g_array_append_vals(steps, &g_array_index(t->trail, struct step, place->since_off),
                            place->length - place->since_off);
    }
    t->work += steps->len;
    struct plan *resume = g_new0(struct plan, 1);
    resume->count = (int)steps->len;
    resume->steps = (struct step *)g_array_free(steps, false);
    g_ptr_array_add(t->plan->owned, resume);
    g_ptr_array_add(t->plan->owned, resume->steps);
    return resume;
}

static void trace(struct tracer *t, int from, int to, bool first_pass);

/*
 * A loop that only acts, such as a ramp, is followed through its cycles. Of one that judges,
 * it is the first cycle or the last value that the steps after it are taken to find.
 */
static int trace_loop(struct tracer *t, int head, bool first_pass)
{
    struct step *loop = &t->plan->steps[head];
    bool needs_resume = first_pass && (loop->resume || loop->carries_on);
    bool in_sweep = (loop->is_point ? loop->point->outer : loop->point) != NULL;
    const struct plan *named = loop->resume;
    if (needs_resume && named && in_sweep && loses_swept_write(t, named))
        named = NULL;
    struct plan *resume = needs_resume ? make_resume(t, loop, named) : loop->resume;
    bool only_acts = !plan_loop_judges(t->plan, loop);
    const struct place entry = t->place;
    for (;; loop = &t->plan->steps[head]) {
        loop->resume = resume;
        loop->retraces |= needs_resume && !named;
        trace(t, head + 1, loop->partner, first_pass);
        head = loop->partner + 1;
        if (!plan_continues_sweep(t->plan, head))
            break;
        if (!only_acts)
            t->place = entry;
    }

    bool acts = only_acts && !connector_is_off(t->place.at.monitor.at);
    for (int64_t turn = 1; acts && turn < MIN(loop->count, MOST_TURNS) && t->work <= MAX_STEPS;
         turn++)
        trace(t, t->plan->steps[loop->partner].partner + 1, loop->partner, false);
    if (acts && loop->time)
        follow(t, &(struct step){STEP_WAIT, loop->file, loop->line_number, .text = loop->text,
                                 .time = loop->time});
    return head;
}

static void trace(struct tracer *t, int from, int to, bool first_pass)
{
    t->work++;
    while (from < to && t->work <= MAX_STEPS) {
        if (t->plan->steps[from].kind == STEP_REPEAT)
            from = trace_loop(t, from, first_pass);
        else
            follow(t, &t->plan->steps[from++]);
    }
}

bool restart_write_resumes(struct plan *plan, const struct panel *panel,
                           const struct adapter *adapter, struct err *err)
{
    g_autoptr(GArray) trail = g_array_new(false, false, sizeof(struct step));
    struct position start = {monitor_start(panel), setup_start(panel, adapter)};
    struct tracer t = {plan, panel, adapter, trail, {start, 0, 0, start.setup}};
    /* Only pulses and swept writes can be missing from a named sequence. */
    bool may_lack = plan_has(plan, STEP_PWM) || plan_count_points(plan);
    int needed = 0; /* nothing starts afresh after this index */
    for (int i = 0; i < plan->count; i++) {
        const struct step *step = &plan->steps[i];
        if (step->kind == STEP_VOLT)
            t.volt[step->index] = step;
        else if (step->kind == STEP_CURRENT)
            t.current[step->index] = step;
        else if (step->kind == STEP_PATTERN && !step->next_pattern)
            t.pattern = step;
        else if (step->carries_on || (step->resume && may_lack))
            needed = i + 1;
    }
    trace(&t, 0, needed, true);
    return t.work <= MAX_STEPS ||
           fail(err, ERR_INPUT,
                "%s:%d: starting its loops afresh takes more than the limit of %d steps",
                plan->steps[needed - 1].file, plan->steps[needed - 1].line_number, MAX_STEPS);
}

static rail_set rails_after(rail_set on, const struct step *step)
{
    return step->level ? on | step->rails : on & ~step->rails;
}

/* The longest that a cycle's waits keep the panel off, once it has turned it off. */
static nanos longest_rest(const struct plan *plan, const struct step *loop)
{
    rail_set on = 0;
    for (int i = 0; i < loop->resume->count; i++)
        on = rails_after(on, &loop->resume->steps[i]);
    bool was_on = false;
    nanos rest = 0;
    nanos longest = 0;
    for (const struct step *step = loop + 1; step < plan->steps + loop->partner; step++) {
        was_on |= on != 0;
        on = rails_after(on, step);
        rest = was_on && !on ? time_add(rest, step->time) : 0;
        longest = MAX(longest, rest);
    }
    return longest;
}

nanos restart_longest_gap(const struct panel *panel, rule_set waived)
{
    nanos time = 0;
    for (int i = 0; i < panel->rule_count; i++)
        if (panel->rules[i].kind == RULE_GAP && !rule_set_has(waived, i))
            time = MAX(time, panel->rules[i].min);
    return time;
}

nanos restart_time_off(const struct plan *plan, const struct step *loop)
{
    return MAX(LEAST_TIME_OFF, longest_rest(plan, loop));
}
