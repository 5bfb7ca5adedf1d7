#include "judge/shutdown.h"

#include "model/dcs.h"

/* The dead-man's counters end soon after this, and a shorted rail should not wait longer. */
#define LONGEST_HURRIED_WAIT (10 * SECOND)

struct way_off {
    struct monitor monitor;
    enum shutdown_pace pace;
    bool chips_set_up; /* those on I2C have had a write, or the startup's rails are on */
    GArray *steps;
};

static void add_wait(struct way_off *d, struct step wait)
{
    if (d->pace == SHUTDOWN_HURRIED && wait.time > LONGEST_HURRIED_WAIT)
        wait = (struct step){.kind = STEP_WAIT, .time = LONGEST_HURRIED_WAIT};
    if (wait.time == 0)
        return;
    monitor_elapse(&d->monitor, (struct span){wait.time, wait.time});
    g_array_append_val(d->steps, wait);
}

static void add(struct way_off *d, struct step step)
{
    struct step implied;
    if (!monitor_is_edge(&d->monitor, &step))
        return;
    if (monitor_implies(&d->monitor, &step, &implied))
        add(d, implied);
    add_wait(d,
             (struct step){.kind = STEP_WAIT, .time = monitor_wait_needed(&d->monitor, &step, 0)});
    monitor_step(&d->monitor, &step, (struct edge_window){0}, NULL, NULL);
    g_array_append_val(d->steps, step);
}

/* Nothing may be left driving into these rails. */
static void quieten(struct way_off *d, rail_set rails)
{
    const struct panel *panel = d->monitor.panel;
    if (rails & panel->video.rails)
        add(d, (struct step){.kind = STEP_VIDEO});
    for (int i = 0; i < panel->line_count; i++)
        if (rail_set_has(rails, panel->lines[i].rail))
            add(d, (struct step){.kind = STEP_SET, .index = i});
}

static bool applies(const struct way_off *d, const struct step *step)
{
    bool orderly = d->pace == SHUTDOWN_ORDERLY;
    if (!monitor_is_edge(&d->monitor, step) || step->kind == STEP_READ ||
        step->kind == STEP_PATTERN)
        return false;
    if (step->kind == STEP_WRITE)
        return orderly && d->monitor.packet_sent && !monitor_forbids(&d->monitor, step);
    if (step->kind == STEP_I2C)
        return orderly && d->chips_set_up && !monitor_forbids(&d->monitor, step);
    if (step->kind == STEP_PWM) /* it is an edge even where it changes nothing */
        return step->level ? orderly && step->duty == 1 && !monitor_forbids(&d->monitor, step)
                           : (d->monitor.at.lines >> step->index) & 1;
    if (step->ulps)
        return orderly && d->monitor.at.link && !d->monitor.at.video &&
               !monitor_forbids(&d->monitor, step);
    if (step->level)
        return orderly && step->kind == STEP_SET && !monitor_forbids(&d->monitor, step);
    return true;
}

/* The shutdown's writes are meant for the standard page, unless they begin by selecting one. */
static void leave_vendor_page(struct way_off *d, const struct step *first_write)
{
    const struct pages *pages = &d->monitor.panel->link.pages;
    const struct controller_state *controller = &d->monitor.controller;
    struct step select = {.kind = STEP_WRITE,
                          .packet = {controller->page_by_generic, pages->length, pages->standard}};
    if (controller->vendor_page && !packet_selects_page(pages, &first_write->packet) &&
        applies(d, &select))
        add(d, select);
}

static rail_set with_partners(const struct panel *panel, int rail)
{
    rail_set rails = 1U << rail;
    for (int i = 0; i < panel->rule_count; i++)
        if (panel->rules[i].kind == RULE_TOGETHER && (panel->rules[i].rails & rails))
            rails |= panel->rules[i].rails;
    return rails;
}

/* The last rail that the rules let go, or failing that the last. */
static rail_set next_leftover(const struct way_off *d)
{
    const struct monitor *monitor = &d->monitor;
    rail_set last = 0;
    rail_set allowed = 0;
    foreach_rail(rail, monitor->at.rails) {
        last = with_partners(monitor->panel, rail) & monitor->at.rails;
        if (!monitor_forbids(monitor, &(struct step){.kind = STEP_POWER, .rails = last}))
            allowed = last;
    }
    return allowed ? allowed : last;
}

static void add_leftovers(struct way_off *d)
{
    quieten(d, ~0U);
    add(d, (struct step){.kind = STEP_LINK});
    while (d->monitor.at.rails)
        add(d, (struct step){.kind = STEP_POWER, .rails = next_leftover(d)});
}

/* The dead-man can only write pins, which ends their pulses too. */
static struct step without_pulses(const struct step *step)
{
    if (step->kind != STEP_PWM)
        return *step;
    struct step low = step_implied_by(step, STEP_SET);
    low.index = step->index;
    return low;
}

GArray *shutdown_plan(const struct monitor *monitor, const struct plan *shutdown,
                      enum shutdown_pace pace)
{
    const struct lit_state *lit = &monitor->panel->lit;
    bool set_up = monitor->i2c_sent || (monitor->at.rails & lit->rails) == lit->rails;
    struct way_off d = {*monitor, pace, set_up, g_array_new(false, false, sizeof(struct step))};
    bool keep_wait = true;
    int writes = 0;
    for (int i = 0; i < shutdown->count && !connector_is_off(d.monitor.at); i++) {
        const struct step *step = &shutdown->steps[i];
        if (step->kind == STEP_WRITE && writes++ == 0)
            leave_vendor_page(&d, step);
        if (step->kind == STEP_WAIT) {
            if (keep_wait)
                add_wait(&d, *step);
        } else if (applies(&d, step)) {
            if (step->kind == STEP_POWER)
                quieten(&d, step->rails & d.monitor.at.rails);
            add(&d, pace == SHUTDOWN_HURRIED ? without_pulses(step) : *step);
            keep_wait = true;
        } else {
            /* A pin may only just have got there, so its wait stays unless something is urgent. */
            keep_wait = step->kind != STEP_WRITE && step->kind != STEP_I2C &&
                        pace == SHUTDOWN_ORDERLY && monitor_deadline(&d.monitor, 0) < 0;
        }
    }
    add_leftovers(&d);
    return d.steps;
}
