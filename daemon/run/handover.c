#include "run/handover.h"

#include "judge/actor.h"
#include "model/optics.h"

/* How long a fault may keep the bench's own rails on while the operator turns the rest off. */
#define HURRIED_PATIENCE (10 * SECOND)

struct handover {
    const struct job *job;
    struct waiting *waiting;
    struct recorder *recorder;
    struct clock *clock;
    struct operator_listener listener;
    nanos asked_at;
    struct connector maybe_on;
    bool deserted;
    struct placement placement;
};

struct handover *handover_new(const struct job *job, struct waiting *waiting,
                              struct recorder *recorder, struct clock *clock,
                              struct operator_listener listener)
{
    struct handover *handover = g_new(struct handover, 1);
    *handover = (struct handover){job, waiting, recorder, clock, listener};
    return handover;
}

static void tell(const struct handover *handover, struct operator_action *action)
{
    action->slot = handover->job->slot->number;
    if (handover->listener.act)
        handover->listener.act(handover->listener.context, action);
}

/* With no `preface`, the deeds begin the sentence. The caller frees it. */
static char *question_for(const char *preface, const char *deeds)
{
    char *question = g_strconcat(preface, deeds, ". Done?", NULL);
    *question = g_ascii_toupper(*question);
    return question;
}

bool handover_clear_slot(struct handover *handover, const char *left, struct err *err)
{
    if (!*left)
        return true;
    g_autofree char *question = question_for("The last run may have left its panel on: ", left);
    bool yes = false;
    if (!wait_for_answer(handover->waiting, question, true, &yes, err))
        return false;
    if (!yes)
        return fail(err, ERR_ABORTED, "the operator could not turn the last run's panel off");
    tell(handover, &(struct operator_action){.kind = STEP_END});
    recorder_left(handover->recorder, "");
    return true;
}

/* It is stored before the question goes out, in case the daemon dies. */
static void note_way_off(struct handover *handover, struct position at)
{
    const struct job *job = handover->job;
    g_autofree char *way_off = row_way_off(&job->adapter, at, job->shutdown);
    recorder_left(handover->recorder, way_off);
    handover->asked_at = clock_now(handover->clock);
}

bool handover_ask(struct handover *handover, const struct row *row, struct position at,
                  struct err *err)
{
    handover->maybe_on = row->raised;
    monitor_assume_on(&at.monitor, row->raised);
    note_way_off(handover, at);

    g_autofree char *question = question_for("", row->text);
    bool yes = false;
    if (!wait_for_answer(handover->waiting, question, true, &yes, err))
        return false;
    /* Of several things, a no may follow some that were done. */
    if (!yes && row->deeds == 1)
        handover->maybe_on = (struct connector){0};
    if (!yes)
        return fail(err, ERR_ABORTED, "the operator answered no to \"%s\"", question);
    recorder_assume(handover->recorder,
                    "The operator did as asked; the bench did not see or time those steps.");
    return true;
}

struct connector handover_maybe_on(const struct handover *handover)
{
    return handover->maybe_on;
}

void handover_ask_in_shutdown(struct handover *handover, const struct row *row, struct position at,
                              bool hurried)
{
    if (handover->deserted)
        return;
    note_way_off(handover, at);
    bool ours_on = at.monitor.at.rails & ~operator_rails(&handover->job->adapter);
    g_autofree char *question = question_for(hurried ? "At once: " : "", row->text);
    handover->deserted = !wait_for_yes_in_shutdown(handover->waiting, question,
                                                   ours_on ? HURRIED_PATIENCE : FOREVER, hurried);
}

bool handover_is_deserted(const struct handover *handover)
{
    return handover->deserted;
}

bool handover_finish(struct handover *handover, struct power *power, struct err *err)
{
    handover->maybe_on = (struct connector){0};
    if (handover->deserted)
        return fail(err, ERR_ABORTED, "the operator did not confirm that the panel is off");
    handover->deserted = !power_await_operator(power, ~0U, err);
    if (handover->deserted) {
        struct position lit = job_start(handover->job);
        lit.monitor = monitor_start_lit(handover->job->panel);
        note_way_off(handover, lit);
        return false;
    }
    recorder_left(handover->recorder, "");
    return true;
}

static bool ask_for_sensor(struct handover *handover, const char *deed,
                           struct operator_action action, bool powered, struct err *err)
{
    g_autofree char *question = question_for("", deed);
    bool yes = false;
    handover->placement = (struct placement){0};
    if (!wait_for_answer(handover->waiting, question, powered, &yes, err))
        return false;
    if (!yes)
        return fail(err, ERR_ABORTED, "the operator answered no to \"%s\"", question);
    tell(handover, &action);
    return true;
}

static struct phrase spot_text(const struct optics *optics, struct spot spot)
{
    if (spot_equal(spot, CENTRE_SPOT))
        return phrase("the centre of the picture");
    if (isnan(optics->width))
        return phrase("the picture, %.0f %% from its left edge and %.0f %% from its top",
                      100 * spot.across, 100 * spot.down);
    return phrase("the picture, %.0f mm from its left edge and %.0f mm from its top",
                  1e3 * optics->width * spot.across, 1e3 * optics->height * spot.down);
}

bool handover_place(struct handover *handover, struct placement placement, bool powered,
                    struct err *err)
{
    if (placement_equal(placement, handover->placement))
        return true;
    struct phrase deed = phrase(
        "put the %s on %s", placement.sensor == SENSOR_METER ? "light meter's probe" : "photodiode",
        spot_text(handover->job->panel->optics, placement.spot).text);
    if (!ask_for_sensor(handover, deed.text,
                        (struct operator_action){.kind = STEP_PROBE, .placement = placement},
                        powered, err))
        return false;
    handover->placement = placement;
    recorder_assume(
        handover->recorder,
        "The room was dark, and each sensor was where the operator was asked to put it.");
    return true;
}

bool handover_cover_probe(struct handover *handover, bool powered, struct err *err)
{
    struct operator_action action = {
        .kind = STEP_PROBE, .level = true, .placement = {SENSOR_METER}};
    return ask_for_sensor(handover, "cover the light meter's probe, so that it can be zeroed",
                          action, powered, err);
}

struct placement handover_placement(const struct handover *handover)
{
    return handover->placement;
}

nanos handover_asked_at(const struct handover *handover)
{
    return handover->asked_at;
}

void handover_done(struct handover *handover, const struct step *step, const struct setup *setup)
{
    const struct panel *panel = handover->job->panel;
    struct screen screen = step->kind == STEP_PATTERN ? step->screen : setup->screen;
    struct operator_action action = {.kind = step->kind,
                                     .level = step->level,
                                     .ulps = step->ulps,
                                     .screen = {screen.pattern, screen.gray},
                                     .hertz = step->hertz,
                                     .duty = step->duty,
                                     .generic = step->packet.generic,
                                     .length = step->packet.length};
    if (action.length)
        memcpy(action.bytes, step->packet.bytes, action.length);
    if (step_drives_line(step)) {
        g_strlcpy(action.name, panel->lines[step->index].name, sizeof action.name);
        action.volts = line_level(&panel->lines[step->index],
                                  fabs(setup->volts[panel->lines[step->index].rail]));
    }
    bool of_supply = step->kind == STEP_VOLT || step->kind == STEP_CURRENT;
    rail_set rails = of_supply ? 1U << step->index : step->rails;
    if (!rails)
        tell(handover, &action);
    foreach_rail(rail, rails & operator_rails(&handover->job->adapter)) {
        g_strlcpy(action.name, panel->rails[rail].name, sizeof action.name);
        action.volts = fabs(setup->volts[rail]);
        action.amps = setup->amps[rail];
        tell(handover, &action);
    }
}
