/* The steps that the operator does. */
#include "run/executor_state.h"

#define ROW __attribute__((cleanup(row_clear))) struct row

enum actor executor_actor(const struct executor *executor, const struct step *step)
{
    return step_actor(&executor->parts.job->adapter, executor_monitor(executor), &executor->setup,
                      step);
}

static struct row find_row(struct executor *e, const struct step *steps, int count)
{
    const struct job *job = e->parts.job;
    return row_find(&job->adapter, executor_position(e), job->waived, steps, count);
}

bool executor_hand_over(struct executor *executor, const struct step *steps, int count, int *length,
                        struct err *err)
{
    if (!sequencer_await(executor->sequencer, steps, err))
        return false;
    ROW row = find_row(executor, steps, count);
    *length = row.length;
    if ((row.darkens || row.disturbed) && !executor_last_look(executor, err))
        return false;
    if (!executor_look_ahead(executor, steps, row.length, err))
        return false;
    supervisor_unwatch(executor->supervisor, row.disturbed);
    executor_before_change(executor, steps, row.length);
    bool done = handover_ask(executor->parts.handover, &row, executor_position(executor), err);
    executor_count_from_now(executor);
    return done;
}

bool executor_check_operator(struct executor *executor, struct err *err)
{
    rail_set on = executor_monitor(executor)->at.rails;
    rail_set theirs = operator_rails(&executor->parts.job->adapter);
    rail_set changed = theirs & (on ^ executor->believed_on);
    struct reading volts[PANEL_MAX_RAILS];
    executor->believed_on = on;
    return power_await_operator(executor->roles->power, changed & ~on, err) &&
           supervisor_inspect(executor->supervisor, changed & on, 0, volts, err);
}

/* A rail that is still on is asked for once more, before the bench cuts what that depends on. */
static void insist(struct executor *e)
{
    struct err still_on;
    if (handover_is_deserted(e->parts.handover) || executor_check_operator(e, &still_on))
        return;
    g_autofree char *text = g_strconcat(still_on.text, "; turn it off", NULL);
    handover_ask_in_shutdown(e->parts.handover, &(struct row){.text = text}, executor_position(e),
                             false);
    executor_count_from_now(e);
}

int executor_hand_over_in_shutdown(void *executor, const struct step *steps, int count,
                                   bool hurried)
{
    struct executor *e = executor;
    struct err never;
    if (e->believed_on & operator_rails(&e->parts.job->adapter) & ~executor_monitor(e)->at.rails &&
        !hurried)
        insist(e);
    if (!hurried)
        executor_look_in_shutdown(e, steps);
    if (!actor_is_operator(executor_actor(e, steps)) ||
        !sequencer_await(e->sequencer, steps, &never))
        return 0;
    ROW row = find_row(e, steps, count);
    executor_before_change(e, steps, row.length);
    /* The wait may be long, so the rails that are to stay on until then are watched again. */
    supervisor_unwatch(e->supervisor, row.disturbed);
    supervisor_watch(e->supervisor, hurried ? 0 : executor_monitor(e)->at.rails & ~row.disturbed);
    handover_ask_in_shutdown(e->parts.handover, &row, executor_position(e), hurried);
    if (!e->watching_shutdown || handover_is_deserted(e->parts.handover))
        supervisor_unwatch(e->supervisor, ~0U);
    executor_count_from_now(e);
    return row.length;
}
