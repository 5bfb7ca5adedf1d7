#include "run/executor_defects.h"

#include "run/executor_state.h"

bool executor_ask_defects(struct executor *executor, G_GNUC_UNUSED const struct step *step,
                          enum verdict *found, struct err *err)
{
    bool clean = false;
    if (!wait_for_answer(executor->parts.waiting, "Is the picture free of defects?", true, &clean,
                         err))
        return false;
    if (!clean)
        *found = VERDICT_FAIL;
    return clean || fail(err, ERR_PANEL, "the operator saw a defect");
}
