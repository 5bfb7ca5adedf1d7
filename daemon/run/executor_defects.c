/* `ask defects`: the operator tells what is wrong with a picture, and the bench classes it. */
#include "run/executor_state.h"

static void note_assumptions(struct recorder *recorder, const struct cosmetics *table)
{
    recorder_assume(recorder, table->origin.assumed);
    for (int i = 0; i < table->kind_count; i++)
        recorder_assume(recorder, table->kinds[i].origin.assumed);
    for (int i = 0; i < table->group_count; i++)
        recorder_assume(recorder, table->groups[i].origin.assumed);
}

/* A pattern cannot be seen without its backlight. */
static bool shows_picture(const struct monitor *monitor)
{
    return monitor_is_lit(monitor) && !(monitor->panel->lit.rails & ~monitor->at.rails) &&
           !state_disabled_rails(monitor);
}

/* Leaves out the questions whose answer cannot change the panel's class. */
static bool ask_further(struct executor *e, struct inspection *inspection, const char *picture,
                        bool powered, struct err *err)
{
    const struct result *result = recorder_result(e->parts.recorder);
    struct ruling questions[DEFECT_MAX_QUESTIONS];
    int count =
        defects_questions(cosmetic_table(e->parts.job->panel), result->defects, picture, questions);
    for (int i = 0; i < count; i++) {
        bool yes = true;
        if (questions[i].class > defect_class(defects_worst(result->defects, 0)) &&
            !wait_for_answer(e->parts.waiting, questions[i].text.text, powered, &yes, err))
            return false;
        if (!yes)
            inspection_deny(inspection, &questions[i]);
        inspection_store(inspection, false, recorder_edit(e->parts.recorder));
    }
    return true;
}

bool executor_ask_defects(struct executor *executor, enum verdict *found, struct err *err)
{
    const struct run_parts *parts = &executor->parts;
    const struct monitor *monitor = executor_monitor(executor);
    const struct result *result = recorder_result(parts->recorder);
    const struct cosmetics *table = cosmetic_table(parts->job->panel);
    note_assumptions(parts->recorder, table);

    bool lit = shows_picture(monitor);
    bool powered = monitor->at.rails || job_is_manual(parts->job);
    int earlier = result->defects.count;
    struct phrase picture = lit ? screen_text(executor->setup.screen) : phrase("unlit");
    struct phrase question = phrase("Is the %s %s free of %sdefects?", picture.text,
                                    lit ? "picture" : "panel", earlier ? "further " : "");
    OWNED(inspection) inspection = inspection_new(table, result, picture.text);
    if (!wait_for_defects(parts->waiting, question.text, inspection, powered, err) ||
        !ask_further(executor, inspection, picture.text, powered, err))
        return false;
    inspection_store(inspection, true, recorder_edit(parts->recorder));

    const struct defect *worst = defects_worst(result->defects, earlier);
    *found = MAX(*found, defect_verdict(worst));
    if (defect_class(worst) == CLASS_MAJOR) {
        g_autofree char *sentence = defect_sentence(worst);
        return fail(err, ERR_PANEL, "%s", sentence);
    }
    presence_hearing(parts->presence)->heard |= lit;
    return true;
}
