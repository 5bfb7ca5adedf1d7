/* Walks a plan with a monitor. A gap's least is the sum of the waits; its greatest adds latency. */
#include "judge/actor.h"
#include "judge/check_parts.h"
#include "judge/dcs_waits.h"
#include "judge/exposure.h"
#include "judge/frame.h"
#include "judge/latency.h"
#include "judge/shutdown.h"
#include "judge/wording.h"

#include <math.h>
#include <string.h>

/* Nested loops multiply the walk, as do resume paths. This many steps take under a second. */
enum { MAX_VISITS = 1000000 };

/* From its second pass on a loop makes the same edges, so the third shows every seam. */
enum { PASSES = 3 };

struct walk {
    const struct check *check;
    const struct plan *plan;
    struct position at;
    struct span time;
    struct exposure exposure;
    struct turn_ons turn_ons;
    struct dcs_waits dcs_waits;
    struct wait_watch watch;
    nanos usual; /* the watch's clock: the waits, and what the edges usually take */
    rule_set uncovered;
    const struct step *step;
    bool asked;     /* the operator has had a question since the last edge */
    bool resumed;   /* on a resume path, which starts no further one */
    bool tentative; /* on a shutdown that further steps by hand may yet come before */
    int *visits;
};

static void walk_range(struct walk *w, const struct step *from, const struct step *to);

static void elapse(struct walk *w, struct span time)
{
    monitor_elapse(&w->at.monitor, time);
    dcs_waits_elapse(&w->dcs_waits, time.least);
    w->time = span_add(w->time, time);
    exposure_add(&w->exposure, &w->at, time.least);
    exposure_check(&w->exposure, w->check->findings, &w->at);
}

/* A greatest gap that the operator has to keep is broken only if the sequence itself does so. */
static bool rests_with_operator(const struct walk *w, const struct observation *seen)
{
    if (!rule_set_has(w->uncovered, seen->rule))
        return false;
    if (seen->breach == BREACH_APART)
        return seen->gap.greatest < FOREVER;
    return seen->breach == BREACH_TOO_LATE &&
           seen->gap.least <= w->check->panel->rules[seen->rule].max;
}

static void observe(void *context, const struct observation *seen)
{
    const struct walk *w = context;
    if (seen->breach == BREACH_NONE || (w->tentative && seen->breach == BREACH_TOO_LATE) ||
        rests_with_operator(w, seen))
        return;
    const struct panel *panel = w->check->panel;
    const struct rule *rule = &panel->rules[seen->rule];
    bool soon = seen->breach == BREACH_TOO_SOON;
    bool timed = rule->kind == RULE_GAP && (soon || seen->gap.greatest < FOREVER / 2);
    struct phrase found = units_format_time(soon ? seen->gap.least : seen->gap.greatest);
    struct phrase needed = units_format_time(soon ? rule->min : rule->max);
    g_autofree char *text = breach_text(panel, seen);
    findings_add(w->check->findings,
                 (struct finding){rule->id, w->tentative, .step = w->step, .file = panel->file,
                                  .found = timed ? found.text : NULL,
                                  .needed = timed ? needed.text : NULL, .origin = &rule->origin},
                 "%s%s", w->tentative ? "if the panel is turned off now, " : "", text);
}

/* A frame that the bench adds only takes its time. */
static void watch_step(struct walk *w, const struct step *step)
{
    nanos before = w->usual;
    if (!monitor_is_edge(&w->at.monitor, step)) {
        w->usual = time_add(before, step->time);
        wait_watch_pass(&w->watch, step);
        return;
    }
    w->usual = time_add(before, usual_edge_time(w->check, &w->at.monitor, step));
    if (step->text)
        check_swept_wait(w->check,
                         wait_watch_edge(&w->watch, step, (struct span){before, w->usual}));
}

static void walk_edge(struct walk *w, const struct step *step)
{
    struct monitor *monitor = &w->at.monitor;
    struct step implied;
    if (monitor_implies(monitor, step, &implied))
        walk_edge(w, &implied);
    nanos latency = w->check->fixture->latency;
    bool patient = w->check->by_hand || (step->kind == STEP_PATTERN && !step->text);
    nanos wait = patient ? monitor_wait_needed(monitor, step, w->check->waived) : 0;
    struct edge_window window = step_window(monitor, w->check->adapter, step, latency);
    elapse(w, (struct span){wait, wait + latency + window.width});
    w->step = step;
    w->asked = false;
    turn_ons_add(&w->turn_ons, w->check, step->level ? step->rails & ~monitor->at.rails : 0);
    check_edge_state(w->check, step, monitor);
    if (!w->tentative)
        dcs_waits_step(&w->dcs_waits, w->check->findings, monitor, step);
    monitor_step(monitor, step, window, observe, w);
    setup_follow(&w->at.setup, monitor, w->check->adapter, step);
    w->step = NULL;
}

static void apply_setting(struct walk *w, const struct step *step)
{
    const struct check *check = w->check;
    struct setup *setup = &w->at.setup;
    if (step->kind == STEP_CHAMBER && !climate_equal(setup->climate, step->climate))
        w->exposure.chamber = step;
    setup_follow(setup, &w->at.monitor, check->adapter, step);
    /* The way on from a failed cycle sets no voltage that the sequence itself does not. */
    if (step->kind == STEP_VOLT && !check->findings->after_failure)
        check_volts(check, step, step->index, setup->volts[step->index]);
    else if (step->kind == STEP_MEASURE)
        check_measure(check, step, &w->at, &w->turn_ons, w->asked);
    else if (step->kind == STEP_LIGHT)
        check_light(check, step, &w->at, &w->turn_ons);
    else if (step->kind == STEP_ASK)
        w->asked = true;
}

static void walk_step(struct walk *w, const struct step *step)
{
    nanos latency = w->check->fixture->latency;
    enum actor actor = step_actor(w->check->adapter, &w->at.monitor, &w->at.setup, step);
    if (actor_is_operator(actor))
        elapse(w, (struct span){0, FOREVER / 2});
    if (actor == LEFT_OUT) {
        check_left_out(w->check, step);
        return;
    }
    check_means(w->check, step, &w->at);
    if (!w->resumed && !step->next_pattern)
        watch_step(w, step);
    if (step->next_pattern) {
        struct step chosen = *step;
        chosen.next_pattern = false;
        chosen.screen = screen_of(pattern_after(w->check->adapter->patterns, PATTERN_CYCLE));
        walk_step(w, &chosen);
    } else if (step->kind == STEP_WAIT) {
        elapse(w, (struct span){step->time, step->time});
    } else if (monitor_is_edge(&w->at.monitor, step)) {
        walk_edge(w, step);
        check_levels(w->check, step, &w->at);
    } else if (step->kind != STEP_POWER && step->kind != STEP_SET && step->kind != STEP_END) {
        apply_setting(w, step);
        elapse(w, (struct span){
                      0, latency +
                             step_window(&w->at.monitor, w->check->adapter, step, latency).width});
        check_levels(w->check, step, &w->at);
    }
}

static void walk_due_frame(struct walk *w, const struct step *next)
{
    struct step write;
    if (frame_is_due(&w->at.monitor, &w->at.setup, next, &write))
        walk_step(w, &write);
}

/* The plan from `from` to its end, and the shutdown that follows. */
static void walk_to_off(struct walk *w, const struct step *from)
{
    const struct check *check = w->check;
    walk_range(w, from, w->plan->steps + w->plan->count);
    if (check->by_hand)
        walk_due_frame(w, NULL);
    int due = monitor_deadline(&w->at.monitor, check->waived | w->uncovered);
    if (check->by_hand && due >= 0 && w->plan->count > 0) {
        const struct rule *rule = &check->panel->rules[due];
        g_autofree char *text = rule_text(check->panel, rule);
        findings_add(check->findings,
                     (struct finding){rule->id, .step = &w->plan->steps[w->plan->count - 1],
                                      .origin = &rule->origin},
                     "give '%s' in the same command; the rule is that %s", rule->to.text, text);
    }
    w->tentative = check->by_hand;
    g_autoptr(GArray) steps = shutdown_plan(&w->at.monitor, check->shutdown, SHUTDOWN_ORDERLY);
    for (guint i = 0; i < steps->len; i++)
        walk_step(w, &g_array_index(steps, struct step, i));
}

/* The lines that a cycle pulses anew before it looks at the panel, or lets time go by. */
static uint32_t lines_pulsed_first(const struct step *loop)
{
    uint32_t lines = 0;
    for (const struct step *step = loop + 1;
         step->kind != STEP_END && step->kind != STEP_WAIT && step->kind != STEP_MEASURE &&
         step->kind != STEP_ASK && step->kind != STEP_LIGHT;
         step++)
        lines |= step->kind == STEP_PWM ? 1U << step->index : 0;
    return lines;
}

static struct position without_lines(struct position at, uint32_t lines)
{
    at.monitor.at.lines &= ~lines;
    at.monitor.at.pulsing &= ~lines;
    for (int line = 0; line < PANEL_MAX_LINES; line++)
        if ((lines >> line) & 1)
            at.setup.pwm[line] = (struct pulses){0};
    return at;
}

/* What the resume sequence leaves otherwise than the loop's cycles find it; or NULL. */
static const char *unrestored(const struct walk *resumed, const struct walk *at_head,
                              const struct step *loop)
{
    struct position left = without_lines(resumed->at, lines_pulsed_first(loop));
    struct position found = without_lines(at_head->at, lines_pulsed_first(loop));
    if (!setup_pulses_alike(&left.setup, &found.setup))
        return "the lines' pulses as each cycle of this loop finds them; begin the cycle with its "
               "'pwm'";
    if (!connector_equal(left.monitor.at, found.monitor.at))
        return "the rails, lines, link and video as each cycle of this loop finds them";
    if (left.monitor.controller.vendor_page != found.monitor.controller.vendor_page)
        return "the register page as each cycle of this loop finds it";
    return NULL;
}

/*
 * From `from` to off. In a sweep it is only to the end of the next value, which has the same steps
 * as all the rest, and a path of its own from off: else the time would grow with their square.
 */
static void walk_on(struct walk *w, const struct step *loop, const struct step *from)
{
    const struct step *end = w->plan->steps + w->plan->count;
    const struct step *next = loop->point ? &w->plan->steps[loop->partner] : end;
    while (next < end && !next->is_point)
        next++;
    if (next < end)
        walk_range(w, from, &w->plan->steps[next->partner + 1]);
    else
        walk_to_off(w, from);
}

/* A resumed run starts from off, with the loop's voltages and climate, before any of its cycles. */
static void walk_resumed(const struct walk *at_head, const struct step *loop)
{
    struct walk w = *at_head;
    struct findings *findings = w.check->findings;
    findings->after_failure = loop->retraces;
    w.resumed = true;
    w.at.monitor = monitor_start(w.check->panel);
    memset(w.at.setup.pwm, 0, sizeof w.at.setup.pwm);
    w.plan = loop->resume;
    w.turn_ons.held = 0;
    w.turn_ons.armed = rails_with_scope_armed(w.check, w.plan);
    walk_range(&w, w.plan->steps, w.plan->steps + w.plan->count);
    w.plan = at_head->plan;
    w.turn_ons.armed = at_head->turn_ons.armed;

    const char *other = loop->retraces ? NULL : unrestored(&w, at_head, loop);
    if (other) {
        findings_add(findings, (struct finding){RULE_SEQUENCE, .step = loop},
                     "the resume sequence does not leave %s", other);
        return;
    }
    struct walk finished = w;
    walk_on(&w, loop, loop);
    walk_on(&finished, loop, &w.plan->steps[loop->partner + 1]);
    findings->after_failure = false;
}

/* The cycles that were not walked add `extra`, and the whole loop takes at least `whole`. */
static void skip_cycles(struct walk *w, const struct walk *entry, const struct walk *last_pass,
                        struct span extra, nanos whole)
{
    for (int i = 0; i < w->check->panel->rule_count; i++) {
        struct rule_track *track = &w->at.monitor.tracks[i];
        const struct rule_track *at_entry = &entry->at.monitor.tracks[i];
        if (track->starts == last_pass->at.monitor.tracks[i].starts)
            track->age = span_add(track->age, extra);
        if (track->starts == at_entry->starts)
            track->age.least = MAX(track->age.least, time_add(at_entry->age.least, whole));
    }
    w->time = span_add(w->time, extra);
    w->time.least = MAX(w->time.least, time_add(entry->time.least, whole));
    dcs_waits_skip(&w->dcs_waits, &entry->dcs_waits,
                   w->time.least < FOREVER ? w->time.least - entry->time.least : FOREVER);
}

/*
 * Each pass was walked as if it were the first, so the exposure holds one cycle of `busy`. The rest
 * of each period goes by in the climate that a cycle ends in.
 */
static void expose_to_loop(struct walk *w, const struct step *loop, const struct exposure *entry,
                           const struct exposure *first_exit, nanos busy)
{
    nanos length = MAX(MAX(busy, loop->period), 1);
    int64_t cycles = loop->count ? loop->count : (loop->time - 1) / length + 1;
    nanos idle = time_times(length - busy, cycles - 1);
    nanos last = loop->count ? length : loop->time - (cycles - 1) * length;
    exposure_repeat(&w->exposure, entry, first_exit, cycles - 1);
    exposure_add(&w->exposure, &w->at, time_add(idle, MAX(last - busy, 0)));
    exposure_check(&w->exposure, w->check->findings, &w->at);
}

static void walk_loop(struct walk *w, const struct step *loop)
{
    const struct walk entry = *w;
    struct walk last_pass = *w;
    struct walk first_exit = *w;
    int64_t passes = loop->count ? MIN(loop->count, PASSES) : PASSES;
    for (int pass = 0; pass < passes; pass++) {
        exposure_rewind(&w->exposure, &entry.exposure);
        if (loop->resume && !w->resumed && pass < 2)
            walk_resumed(w, loop);
        wait_watch_pass(&w->watch, loop);
        last_pass = *w;
        walk_range(w, loop + 1, &w->plan->steps[loop->partner]);
        walk_due_frame(w, &w->plan->steps[loop->partner]);
        elapse(w, (struct span){0, loop->period});
        if (pass == 0)
            first_exit = *w;
    }
    struct span cycle = {w->time.least - last_pass.time.least,
                         w->time.greatest - last_pass.time.greatest};
    expose_to_loop(w, loop, &entry.exposure, &first_exit.exposure, cycle.least);
    if (loop->count) {
        int64_t left = loop->count - passes;
        skip_cycles(w, &entry, &last_pass,
                    (struct span){time_times(cycle.least, left), time_times(cycle.greatest, left)},
                    time_times(loop->period, loop->count));
        return;
    }

    if (cycle.least == 0 && loop->period == 0 && w->time.least < FOREVER)
        findings_add(w->check->findings, (struct finding){RULE_SEQUENCE, .step = loop},
                     "a timed loop needs a 'wait' in it, or 'every'");
    /* The time may be up after any cycle, the first too. */
    monitor_merge(&w->at.monitor, &first_exit.at.monitor);
    w->time.least = first_exit.time.least;
    skip_cycles(w, &entry, &last_pass, (struct span){0, loop->time}, loop->time);
}

static void walk_range(struct walk *w, const struct step *from, const struct step *to)
{
    for (const struct step *step = from; step < to; step++) {
        if (++*w->visits > MAX_VISITS)
            return;
        walk_due_frame(w, step);
        if (frame_is_repeat(w->check->adapter, &w->at.monitor, &w->at.setup, step,
                            w->check->by_hand))
            continue;
        if (step->kind != STEP_REPEAT) {
            walk_step(w, step);
            continue;
        }
        walk_loop(w, step);
        step = &w->plan->steps[step->partner];
    }
}

void check_sequence(const struct check *check, const struct plan *plan,
                    const struct position *start)
{
    int visits = 0;
    struct walk w = {.check = check,
                     .plan = plan,
                     .at = *start,
                     .turn_ons = {.armed = rails_with_scope_armed(check, plan)},
                     .uncovered = uncovered_rules(check->panel, check->adapter),
                     .visits = &visits};
    check_duration(check, plan);
    check_sweeps(check, plan);
    if (!isnan(start->setup.climate.temperature))
        w.exposure.chamber = plan->steps; /* set by earlier steps by hand */
    walk_to_off(&w, plan->steps);
    if (visits > MAX_VISITS)
        findings_add(check->findings, (struct finding){RULE_SEQUENCE, .step = plan->steps},
                     "with its nested loops, this takes more than the limit of %d steps to check",
                     MAX_VISITS);
}
