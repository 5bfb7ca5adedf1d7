/* What is done where a condition is not known. */
#include "import/machine_parts.h"

const struct token *machine_undecided(const struct machine *m, struct span text)
{
    if (m->code->doubts->len < 2 || span_is_empty(text))
        return NULL;
    code_spend(m->code, (text.to - text.from) / 8);
    for (const struct token *t = text.from; t < text.to; t++)
        if (t->doubt && t->doubt != m->frame.doubt)
            return t;
    return NULL;
}

/* The trial that it gives holds the condition from before. */
struct trial machine_begin_trial(struct machine *m, struct value cause)
{
    struct trial trial = {m->frame.condition, heap_mark(m->heap)};
    m->frame.condition = value_because(cause, NULL);
    return trial;
}

enum course machine_end_trial(struct machine *m, struct trial trial)
{
    enum course course = m->course;
    heap_doubt(m->heap, trial.mark, m->frame.condition);
    machine_may_leave(m, course, (struct trial){m->frame.condition, trial.mark});
    m->frame.condition = trial.cause;
    return course;
}

void machine_may_leave(struct machine *m, enum course course, struct trial trial)
{
    if (course == COURSE_ON || m->course == COURSE_HALT)
        return;
    if (course == COURSE_GOTO)
        g_ptr_array_add(m->jumps, (void *)m->result.from);
    if (!m->frame.left[course].cause.kind)
        m->frame.left[course] = trial;
    m->course = COURSE_ON;
}

struct value machine_condition(const struct machine *m)
{
    struct value cause = m->frame.condition;
    for (int course = COURSE_BREAK; course <= COURSE_RETURN && !cause.kind; course++)
        if (course != COURSE_RETURN || m->frame.left[course].cause.why == why_undecided)
            cause = m->frame.left[course].cause;
    return cause;
}

struct value machine_guard(const struct machine *m)
{
    return m->frame.guard.kind ? m->frame.guard : m->frame.left[COURSE_RETURN].cause;
}

static const char error_names[] = "ret rc err error accum_err";

/* For "ret < 0", "!ctx.accum_err" and the like: what it gives if all is well. */
static enum truth truth_of_success(struct span test, const char *names)
{
    bool negated = take(&test, "!");
    while (test.to - test.from > 2 && IS(test.from + 1, ".", "->"))
        test.from += 2;
    if (span_is_empty(test) || !name_matches(test.from->text, names))
        return TRUTH_UNKNOWN;
    if (test.to - test.from == 1)
        return negated;
    if (negated || test.to - test.from != 3 || !name_matches(test.from[2].text, "0 *_ok *success"))
        return TRUTH_UNKNOWN;
    if (IS(test.from + 1, "<", "!="))
        return TRUTH_NO;
    return IS(test.from + 1, ">=", "==") ? TRUTH_YES : TRUTH_UNKNOWN;
}

static bool reports_error(const struct token *t)
{
    if (token_is(t, "return"))
        return token_is(t + 1, "-") && !g_ascii_islower(t[2].text[0]) && !token_is(t + 2, "(");
    if (token_is(t, "goto"))
        return name_matches(t[1].text, "err*");
    return t->kind == TOKEN_NAME && !name_matches(t->text, "err error *_no_err*") &&
           name_matches(t->text, "*_err *_err_* *_error* err_* *fail* *_loge");
}

/* Whether the branch does nothing else than leave with an error. */
static bool gives_up(struct span branch, bool after_failure)
{
    if (token_opens(branch.from, '{'))
        branch = token_inside(branch.from);
    bool leaves = false;
    bool reports = false;
    for (const struct token *t = branch.from; t < branch.to; t = token_skip(t)) {
        if (IS(t, "if", "switch", "break", "continue"))
            return false;
        leaves |= IS(t, "return", "goto");
        /* Some drivers log all that they do as errors. */
        reports = (reports || reports_error(t)) && !(token_is(t, "return") && token_is(t + 1, "0"));
    }
    return leaves && (after_failure || reports);
}

enum truth machine_presume(struct value value, struct span test, struct span yes, struct span no)
{
    bool called = value.from && token_opens(value.from + 1, '(');
    bool unset = value.from && value.from >= test.from && value.from < test.to;
    enum truth success = truth_of_success(test, error_names);
    if (called && success == TRUTH_UNKNOWN)
        success = truth_of_success(test, "r status res result");
    bool negative = called && token_is(test.to - 2, "<") && token_is(test.to - 1, "0");
    if (gives_up(yes, success == TRUTH_NO || negative))
        return TRUTH_NO;
    if (gives_up(no, success == TRUTH_YES))
        return TRUTH_YES;
    return value.why == why_unset && (called || unset) ? success : TRUTH_UNKNOWN;
}
