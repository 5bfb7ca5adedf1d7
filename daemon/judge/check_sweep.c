/* Where a sweep's labels may not tell what the panel gets. */
#include "judge/check_parts.h"
#include "judge/latency.h"

/* What USB adds to a gap between two writes to the FPGA, as far as the host can tell. */
#define USUAL_ROUND_TRIP (900 * MICROSECOND)

/* What is true of the whole sweep needs no value named. */
static struct step without_point(const struct step *step)
{
    struct step bare = *step;
    bare.point = NULL;
    return bare;
}

static void check_figures(const struct check *check, const struct step *head)
{
    const struct sweep_range *range = &head->point->range;
    struct step place = without_point(head);
    struct finding finding = {RULE_SEQUENCE, true, .step = &place};
    struct sweep_value last = sweep_range_value(range, range->count - 1);
    if (range->unit != UNIT_NONE)
        findings_add(
            check->findings, finding,
            "these figures are read as quantities, up to %s; for bytes, write them as 0x10",
            last.text.text);
    else
        findings_add(check->findings, finding,
                     "these figures are read as hex, so the last value is %s, which is %.0f; write "
                     "0x before one of them to say so, or for a decimal gray level, .0 after one",
                     last.text.text, last.number);
}

/* Such as the time off at the end of `readings`. */
static void check_last_waits(const struct check *check, const struct step *head,
                             const struct step *end)
{
    for (const struct step *step = end - 1; step->kind == STEP_WAIT; step--) {
        struct step place = without_point(step);
        if (step->swept == head->point)
            findings_add(check->findings, (struct finding){RULE_SEQUENCE, true, .step = &place},
                         "nothing follows this wait in its point, so the panel shows its effect "
                         "only at the next value of %s; put it before the steps that judge",
                         head->point->name);
    }
}

void check_sweeps(const struct check *check, const struct plan *plan)
{
    for (int i = 0; i < plan->count; i++) {
        const struct step *head = &plan->steps[i];
        if (!head->is_point || plan_continues_sweep(plan, i))
            continue;
        if (head->point->range.doubtful)
            check_figures(check, head);
        if (plan_loop_judges(plan, head))
            check_last_waits(check, head, &plan->steps[head->partner]);
    }
}

nanos usual_edge_time(const struct check *check, const struct monitor *monitor,
                      const struct step *step)
{
    if (step->kind != STEP_POWER && !step_drives_line(step))
        return transfer_time(check->panel, check->adapter, step);
    nanos slope =
        step->kind == STEP_POWER ? step_window(monitor, check->adapter, step, 0).width : 0;
    return slope + (check->adapter->fpga ? USUAL_ROUND_TRIP : check->fixture->latency) / 2;
}

void check_swept_wait(const struct check *check, struct swept_wait wait)
{
    if (wait.departs)
        findings_add(check->findings,
                     (struct finding){RULE_RESOLUTION, true, .step = wait.step,
                                      .found = units_format_time(wait.gap.greatest).text},
                     "on this bench the wait may come to %s between its two edges, and a point "
                     "does not pass at a time that the panel did not get",
                     units_format_time(wait.gap.greatest).text);
}
