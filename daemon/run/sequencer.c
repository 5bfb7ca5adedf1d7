#include "run/sequencer.h"

#include "judge/actor.h"
#include "judge/latency.h"

/* A timed write is sent this much ahead, which covers a USB round trip and a late wake-up. */
#define LEAD (4 * MILLISECOND)
/* The FPGA counts to 16.7 s; past a second, the host's lateness is of no account. */
#define LONGEST_TIMED_GAP SECOND

struct sequencer {
    const struct job *job;
    struct roles *roles;
    struct sequencer_hooks hooks;
    struct monitor monitor;
    nanos counted;       /* the monitor's time */
    nanos reached;       /* when the last step was done */
    nanos waiting;       /* the waits since then */
    nanos settling;      /* how long the last edge took after its write to the pins */
    nanos last_earliest; /* the earliest that the last edge can have been */
    nanos tried;         /* when a falling edge first failed; or FOREVER */
    enum step_kind tried_kind;
    bool in_doubt;
    bool shutting_down, hurried;
    struct dsi_reply reply;
};

static nanos now(const struct sequencer *s)
{
    return clock_now(s->roles->clock);
}

struct sequencer *sequencer_new(const struct job *job, struct roles *roles, struct monitor monitor,
                                struct sequencer_hooks hooks)
{
    struct sequencer *s = g_new(struct sequencer, 1);
    *s = (struct sequencer){job, roles, hooks, monitor, .tried = FOREVER};
    s->counted = s->reached = now(s);
    return s;
}

const struct monitor *sequencer_monitor(const struct sequencer *sequencer)
{
    return &sequencer->monitor;
}

const struct monitor *sequencer_monitor_now(struct sequencer *sequencer)
{
    nanos passed = now(sequencer) - sequencer->counted;
    monitor_elapse(&sequencer->monitor, (struct span){passed, passed});
    sequencer->counted += passed;
    return &sequencer->monitor;
}

void sequencer_add_wait(struct sequencer *sequencer, nanos time)
{
    sequencer->waiting = time_add(sequencer->waiting, time);
}

nanos sequencer_due(const struct sequencer *sequencer)
{
    return sequencer->reached + sequencer->waiting;
}

void sequencer_count_from_now(struct sequencer *sequencer)
{
    sequencer->reached = now(sequencer);
    sequencer->waiting = 0;
    pins_forget_last_write(sequencer->roles->pins);
}

const struct dsi_reply *sequencer_reply(const struct sequencer *sequencer)
{
    return &sequencer->reply;
}

bool sequencer_is_in_doubt(const struct sequencer *sequencer)
{
    return sequencer->in_doubt;
}

static bool wait_until(struct sequencer *s, nanos time, struct err *err)
{
    if (s->hooks.wait)
        return s->hooks.wait(s->hooks.context, time, s->shutting_down, err);
    clock_sleep_until(s->roles->clock, time);
    return true;
}

static void announce(struct sequencer *s, const struct step *step, nanos time)
{
    if (s->hooks.announce)
        s->hooks.announce(s->hooks.context, step, time, s->shutting_down);
}

static void observe(void *context, const struct observation *seen)
{
    const struct sequencer *s = context;
    /* A hurried shutdown leaves the packets out on purpose. */
    if (s->hooks.observe && !(s->hurried && seen->breach == BREACH_ORDER))
        s->hooks.observe(s->hooks.context, seen);
}

/* Makes sure that the waits cover the rules' least gaps. */
static void wait_out_rules(struct sequencer *s, const struct step *step)
{
    nanos needed = monitor_wait_needed(&s->monitor, step, s->job->waived);
    s->waiting = MAX(s->waiting, s->counted + needed - s->reached);
}

nanos sequencer_due_for(struct sequencer *sequencer, const struct step *step)
{
    wait_out_rules(sequencer, step);
    return sequencer_due(sequencer);
}

bool sequencer_await(struct sequencer *sequencer, const struct step *step, struct err *err)
{
    return wait_until(sequencer, sequencer_due_for(sequencer, step), err);
}

void sequencer_assume_on(struct sequencer *sequencer, struct connector on)
{
    monitor_assume_on(&sequencer->monitor, on);
}

/*
 * Tells the monitor of edges that came between `earliest` and now, and at least `least` after the
 * last one. Only those that are known to have been `made` are judged and recorded.
 */
static void account(struct sequencer *s, const struct step *steps, int count, nanos earliest,
                    nanos least, bool made)
{
    nanos latest = now(s);
    monitor_elapse(&s->monitor,
                   (struct span){MAX(earliest - s->counted, least), latest - s->counted});
    struct edge_window window =
        step_window(&s->monitor, &s->job->adapter, steps, s->job->fixture->latency);
    s->settling = steps->kind == STEP_POWER ? window.width : 0;
    /* Of a try that failed, only the reply may have been lost. A greatest gap runs from then. */
    nanos tried = steps->kind == s->tried_kind ? s->tried : FOREVER;
    s->tried = made && steps->kind == s->tried_kind ? FOREVER : s->tried;
    window =
        (struct edge_window){latest - MIN(earliest, tried), MIN(window.skew, latest - earliest)};
    for (int i = 0; i < count; i++) {
        monitor_step(&s->monitor, &steps[i], window, made ? observe : NULL, s);
        if (made && s->hooks.record)
            s->hooks.record(s->hooks.context, &steps[i], earliest, latest);
    }
    s->last_earliest = earliest;
    s->counted = s->reached = latest;
    s->waiting = 0;
}

static bool goes_on(void *sequencer, struct err *err)
{
    return wait_until(sequencer, now(sequencer), err);
}

/* Bytes over a bus. If they fail, the pins and the rails are still as they were. */
static bool is_transfer(const struct step *step)
{
    return step->kind == STEP_WRITE || step->kind == STEP_READ || step->kind == STEP_I2C ||
           step->kind == STEP_PATTERN;
}

static bool transfer(struct sequencer *s, const struct step *steps, int count, struct err *err)
{
    const struct controller_state *state = &s->monitor.controller;
    struct read_context context = {state->page, state->page_length, state->partial};
    if (steps->kind == STEP_READ)
        return command_link_read(s->roles->link, steps, context, &s->reply, err);
    if (steps->kind != STEP_PATTERN)
        return command_link_write(s->roles->link, steps, count, err);
    pins_forget_last_write(s->roles->pins);
    return picture_write(s->roles->picture, steps->screen, state->format,
                         (struct pacer){goes_on, s}, err);
}

bool sequencer_play(struct sequencer *sequencer, const struct step *steps, int count,
                    struct err *err)
{
    struct sequencer *s = sequencer;
    struct step implied;
    if (monitor_implies(&s->monitor, steps, &implied) && !sequencer_play(s, &implied, 1, err))
        return false;
    struct step step = monitor_narrow(&s->monitor, steps);
    wait_out_rules(s, &step);

    nanos due = sequencer_due(s);
    bool timed = s->waiting > 0 && s->waiting <= LONGEST_TIMED_GAP && s->counted == s->reached &&
                 roles_can_time(s->roles, &step);
    if (!wait_until(s, timed ? due - LEAD : due, err))
        return false;
    for (int i = 0; i < count; i++)
        announce(s, &steps[i], MAX(now(s), due));

    nanos gap = timed ? s->settling + s->waiting : 0;
    nanos earliest = MAX(now(s), s->last_earliest + gap);
    bool packet = is_transfer(&step);
    bool ok = packet ? transfer(s, steps, count, err) : roles_make_edge(s->roles, &step, gap, err);
    s->in_doubt |= !ok && !packet;
    if (!ok && !packet && !step.level && s->tried == FOREVER) {
        s->tried = earliest;
        s->tried_kind = step.kind;
    }
    if (edge_actor(&s->job->adapter, &step) != BY_BENCH)
        pins_forget_last_write(s->roles->pins);
    if (ok || step.level || packet || s->shutting_down)
        account(s, packet ? steps : &step, count, MIN(earliest, now(s)), timed ? s->waiting : 0,
                ok);
    /* Of a batch that failed, any part may have arrived. */
    if (!ok && step.kind == STEP_WRITE && s->job->panel->link.pages.select_length)
        s->monitor.controller.vendor_page = true;
    if (!ok && step.kind == STEP_PATTERN)
        s->monitor.controller.memory = MEMORY_BLANK;
    return ok;
}

static bool play_shutdown_step(struct sequencer *s, const struct step *step, struct err *err)
{
    if (step->kind == STEP_WAIT) {
        announce(s, step, now(s));
        sequencer_add_wait(s, step->time);
        return true;
    }
    bool ok = sequencer_play(s, step, 1, err);
    s->hurried |= !ok;
    return ok;
}

bool sequencer_shut_down(struct sequencer *sequencer, enum shutdown_pace pace, bool *pins_safe,
                         struct err *err)
{
    struct sequencer *s = sequencer;
    g_autoptr(GArray) steps = shutdown_plan(sequencer_monitor_now(s), s->job->shutdown, pace);
    struct err first = {0};
    sequencer_count_from_now(s);
    s->shutting_down = true;
    s->hurried = pace == SHUTDOWN_HURRIED;
    *pins_safe = true;
    for (int i = 0, handed_over = 0; i < (int)steps->len; i++) {
        const struct step *step = &g_array_index(steps, struct step, i);
        /* After any failure no packet is sent: each could cost a time-out, or go into a reset. */
        if (s->hurried && (is_transfer(step) || (step->kind == STEP_LINK && step->level)))
            continue;
        if (i >= handed_over && s->hooks.hand_over)
            handed_over =
                i + s->hooks.hand_over(s->hooks.context, step, (int)steps->len - i, s->hurried);
        struct monitor before = s->monitor;
        struct err next;
        if (play_shutdown_step(s, step, &next))
            continue;
        err_keep_first(&first, &next);
        if (is_transfer(step))
            continue;
        /* Cutting the supplies under pins that are stuck high would break the order. */
        roles_fall_back_on_failsafe(s->roles);
        if (*pins_safe) {
            s->monitor = before;
            *pins_safe = play_shutdown_step(s, step, &next);
        }
    }
    *err = first;
    return first.kind == ERR_NONE;
}
