/* What follows from the roles that a slot lacks. */
#include "judge/actor.h"
#include "judge/check_parts.h"
#include "judge/omissions.h"
#include "judge/schedule.h"
#include "judge/shutdown.h"
#include "judge/wording.h"

#define LONGEST_WITHOUT_DEAD_MAN HOUR

#define warn(check, rule, ...)                                                                     \
    findings_add((check)->findings, (struct finding){rule, true, .file = (check)->fixture->file},  \
                 __VA_ARGS__)

static void check_dead_man(const struct check *check)
{
    const struct panel *panel = check->panel;
    const struct adapter *adapter = check->adapter;
    if (!adapter->fpga) {
        g_autofree char *rails = rails_text(panel, (1U << panel->rail_count) - 1);
        warn(check, RULE_NO_DEAD_MAN,
             "there is no dead-man: if the host dies, nothing turns %s off, or keeps the order",
             rails);
        return;
    }
    for (int rail = 0; rail < panel->rail_count; rail++)
        if (adapter->rails[rail].gate.instrument != adapter->fpga)
            warn(check, RULE_FIXTURE, "%s has no gate on the FPGA, so it stays on if the host dies",
                 panel->rails[rail].name);
}

/* What the operator turns off with this step. A line counts if the shutdown names it. */
static void name_theirs(const struct check *check, const struct step *step, GString *names)
{
    if (edge_actor(check->adapter, step) == BY_BENCH || (step->kind == STEP_SET && !step->file))
        return;
    g_autofree char *rails = rails_text(check->panel, step->rails & operator_rails(check->adapter));
    g_string_append_printf(names, "%s%s", names->len ? ", " : "",
                           step->kind == STEP_POWER  ? rails
                           : step->kind == STEP_SET  ? check->panel->lines[step->index].name
                           : step->kind == STEP_LINK ? "the link"
                                                     : "the video");
}

/* With nobody there the bench still turns its own rails off, whatever should have gone first. */
static void check_deserted_shutdown(const struct check *check)
{
    struct monitor lit = monitor_start_lit(check->panel);
    g_autoptr(GArray) steps = shutdown_plan(&lit, check->shutdown, SHUTDOWN_HURRIED);
    g_autoptr(GString) left_on = g_string_new(NULL);
    size_t outlasting = 0;
    rail_set cut_early = 0;
    for (guint i = 0; i < steps->len; i++) {
        const struct step *step = &g_array_index(steps, struct step, i);
        rail_set ours = step->rails & ~operator_rails(check->adapter);
        name_theirs(check, step, left_on);
        cut_early |= left_on->len ? ours : 0;
        outlasting = ours ? left_on->len : outlasting;
    }
    g_autofree char *early = rails_text(check->panel, cut_early);
    if (cut_early)
        warn(check, RULE_FIXTURE,
             "if nobody answers in the shutdown, or after a crash, the bench turns %s off before "
             "the operator has turned off %.*s",
             early, (int)outlasting, left_on->str);
}

void check_roles(const struct check *check)
{
    check_dead_man(check);
    check_deserted_shutdown(check);
    g_auto(GStrv) omissions = slot_omissions(check->panel, check->adapter);
    for (char **omission = omissions; *omission; omission++)
        warn(check, RULE_NOT_COVERED, "not covered: %s", *omission);
}

void check_duration(const struct check *check, const struct plan *plan)
{
    if (check->adapter->fpga && !operator_rails(check->adapter))
        return;
    g_autofree nanos *schedule = plan_schedule(plan, check->panel, check->adapter);
    if (schedule[plan->count] <= LONGEST_WITHOUT_DEAD_MAN)
        return;
    struct phrase found = units_format_time(schedule[plan->count]);
    struct phrase needed = units_format_time(LONGEST_WITHOUT_DEAD_MAN);
    findings_add(check->findings,
                 (struct finding){RULE_NO_DEAD_MAN, .file = check->fixture->file,
                                  .found = found.text, .needed = needed.text},
                 "it is planned for %s%s, and more than %s needs a dead-man that turns the rails "
                 "off if the host dies",
                 g_str_equal(found.text, needed.text) ? "just over " : "", found.text, needed.text);
}

void check_left_out(const struct check *check, const struct step *step)
{
    struct finding finding = {RULE_FIXTURE, .step = step};
    bool typed = check->by_hand && !step->caller_file;
    g_autofree char *omission = step_omission(check->panel, step, check->adapter);
    if (typed && step->kind == STEP_EXPECT)
        findings_add(check->findings, finding, "%s is not wired in %s",
                     check->panel->lines[step->index].name, check->fixture->name);
    else if (typed && step->kind == STEP_READ && check->adapter->spi.bus)
        findings_add(check->findings, finding,
                     "the SPI of slot %d is wired only for writing; a read needs the panel's data "
                     "pin wired back, and the adapter's 'spi' to say so",
                     check->slot->number);
    else if (typed && step->kind == STEP_READ)
        findings_add(check->findings, finding, "slot %d has no %s to read through",
                     check->slot->number, link_is_spi(&check->panel->link) ? "SPI bus" : "bridge");
    else if (typed && step->kind == STEP_PATTERN && !panel_has_picture(check->panel))
        findings_add(check->findings, (struct finding){RULE_SEQUENCE, .step = step},
                     "%s has no picture to show it on; that needs 'video', or 'link.size' for a "
                     "frame memory",
                     check->panel->name);
    else if (omission)
        warn(check, RULE_NOT_COVERED, "not covered: %s", omission);
}
