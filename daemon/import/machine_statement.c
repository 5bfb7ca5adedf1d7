/* Runs statements. */
#include "import/machine_parts.h"

static void run(struct machine *m, struct span statement);

static enum course run_on_trial(struct machine *m, struct span statement, struct value cause)
{
    struct trial trial = machine_begin_trial(m, cause);
    run(m, statement);
    return machine_end_trial(m, trial);
}

/* Ends the construct that this way out leaves. `before` is how things stood at its start. */
static void arrive(struct machine *m, enum course course, struct trial before)
{
    struct trial left = m->frame.left[course];
    m->frame.left[course] = before;
    m->course = m->course == course ? COURSE_ON : m->course;
    if (left.cause.kind) {
        heap_doubt(m->heap, left.mark, left.cause);
        machine_may_leave(m, m->course, left);
    }
}

/* A test may be a declaration, as in "while (auto list = next())". */
static struct value test_value(struct machine *m, struct span test)
{
    if (test.to - test.from > 2 && token_is(test.from, "auto")) {
        machine_declare(m, test, SCOPE_BLOCK);
        test.from += 1 + IS(test.from + 1, "*", "&");
        test.to = test.from + 1;
    }
    return machine_evaluate(m, test).value;
}

static void run_if(struct machine *m, struct span statement)
{
    struct span test = token_inside(statement.from + 1);
    struct span yes = {test.to + 1,
                       machine_statement_end(m, (struct span){test.to + 1, statement.to})};
    struct span no = {MIN(yes.to + 1, statement.to), statement.to};
    struct value value = test_value(m, test);
    /* An #if may hold the test or the else, and not the branch. An outer one has a lower number. */
    if (statement.from->doubt > statement.to[-1].doubt)
        value = value_unknown(statement.from, why_undecided);
    else if (yes.to < statement.to && yes.to->doubt > statement.to[-1].doubt)
        value = value_unknown(yes.to, why_undecided);
    enum truth truth = machine_truth(value);
    if (truth == TRUTH_UNKNOWN && machine_spend(m, test.from, statement.to - yes.from))
        truth = machine_presume(value, test, yes, no);
    if (truth != TRUTH_UNKNOWN || m->course) {
        run(m, truth ? yes : no);
        return;
    }
    value = value_because(value, test.from);
    enum course course = run_on_trial(m, yes, value);
    if (run_on_trial(m, no, value) == course && course != COURSE_GOTO && !m->course) {
        m->course = course;
        m->result = value;
    }
}

static bool can_leave(struct span body)
{
    for (const struct token *t = body.from; t < body.to; t++)
        if (IS(t, "break", "return", "goto"))
            return true;
    return false;
}

/* "for (i = 0; i < 1000; i++);" is a wait. */
static bool only_counts(struct span test, struct span body)
{
    bool counts = test.to - test.from > 1 && test.to - test.from < 32 && body.to - body.from < 8;
    for (const struct token *t = body.from; t < body.to && counts; t++)
        counts = t->kind == TOKEN_MARK || name_matches(t->text, "*nop*");
    for (const struct token *t = test.from; t < test.to && counts; t++)
        counts = !IS(t, "[", ".", "->", "(") && !(token_is(t, "*") && t[-1].kind == TOKEN_MARK);
    return counts;
}

static void may_break(struct machine *m, struct value cause)
{
    if (!m->course)
        machine_may_leave(m, COURSE_BREAK, (struct trial){cause, heap_mark(m->heap)});
}

/* Once a loop may have ended, it goes on until all that a round changes is unknown already. */
static void run_loop(struct machine *m, const struct token *keyword, struct span test,
                     struct span body, struct span step)
{
    const struct trial *left = m->frame.left;
    struct trial before = left[COURSE_BREAK];
    bool fixed = span_is_empty(test) ||
                 (test.to - test.from == 1 && name_matches(test.from->text, "1 true"));
    if (fixed && code_spend(m->code, body.to - body.from) && !can_leave(body))
        may_break(m, value_unknown(keyword, why_endless));
    if (m->host && only_counts(test, body)) {
        m->host->stray(m->host, (struct span){keyword, body.from},
                       "the time of this empty loop is not known");
        may_break(m, value_unknown(keyword, why_unset));
    }
    size_t start = fixed ? heap_mark(m->heap) : SIZE_MAX;
    for (bool tested = !token_is(keyword, "do") && !fixed;
         !m->course && machine_spend(m, keyword, 1); tested = !fixed) {
        struct trial round = left[COURSE_BREAK];
        round.mark = round.cause.kind ? heap_mark(m->heap) : 0;
        struct value value = tested ? test_value(m, test) : value_number(1, NULL);
        if (machine_truth(value) == TRUTH_NO)
            break;
        if (machine_truth(value) == TRUTH_UNKNOWN)
            may_break(m, value_because(value, keyword));
        struct trial continued = left[COURSE_CONTINUE];
        m->frame.loops++;
        run(m, body);
        m->frame.loops--;
        arrive(m, COURSE_CONTINUE, continued);
        if (!span_is_empty(step) && !m->course)
            machine_evaluate(m, step);
        /* A loop without a test may end in no other way. */
        for (int course = COURSE_GOTO; course <= COURSE_RETURN; course++)
            if (left[course].cause.kind && left[course].mark > start)
                may_break(m, left[course].cause);
        if (round.cause.kind && !heap_doubt(m->heap, round.mark, round.cause))
            break;
    }
    arrive(m, COURSE_BREAK, before);
}

static void run_for(struct machine *m, struct span statement)
{
    struct span head = token_inside(statement.from + 1);
    struct span parts[3];
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        for (parts[i].from = parts[i].to = head.from;
             parts[i].to < head.to && !token_is(parts[i].to, ";");)
            parts[i].to = token_skip(parts[i].to);
        head.from = MIN(parts[i].to + 1, head.to);
    }
    guint locals = m->locals->len;
    code_spend(m->code, (head.to - statement.from) / 8);
    /* A loop over a range has a test that is not understood. */
    if (parts[0].to == head.to)
        parts[1] = parts[0];
    else
        run(m, parts[0]);
    run_loop(m, statement.from, parts[1], (struct span){head.to + 1, statement.to}, parts[2]);
    g_array_set_size(m->locals, locals);
}

/* The colon that ends a label at the front of `rest`; or NULL. */
static const struct token *label_end(const struct machine *m, struct span rest)
{
    const struct token *t = rest.from;
    if (t->kind != TOKEN_NAME || !token_is(t, "case"))
        return t->kind == TOKEN_NAME && m->frame.function && token_is(t + 1, ":") ? t + 1 : NULL;
    while (t < rest.to && !token_is(t, ":") && code_spend(m->code, 1))
        t = token_skip(t);
    return t < rest.to ? t : NULL;
}

/* The first label in the text that one of these names; or NULL. */
static const struct token *find_label(struct machine *m, struct span text, void *const *names,
                                      guint count)
{
    for (const struct token *t = text.from; t < text.to && code_spend(m->code, 1 + count);
         t = token_skip(t))
        for (guint i = 0; i < count && token_is(t + 1, ":") && !token_is(t - 1, "?"); i++)
            if (t->text == ((const struct token *)names[i])->text)
                return t;
    return NULL;
}

/* The gotos that may have been taken to this label end here. */
static void pass_label(struct machine *m, const struct token *label)
{
    guint count = m->jumps->len;
    for (guint i = count; i-- > m->frame.jumps && code_spend(m->code, 1);)
        if (((const struct token *)m->jumps->pdata[i])->text == label->text)
            g_ptr_array_remove_index_fast(m->jumps, i);
    if (m->jumps->len < count)
        arrive(m, COURSE_GOTO,
               m->jumps->len > m->frame.jumps ? m->frame.left[COURSE_GOTO] : (struct trial){0});
}

/* Where a block goes on after a statement that leaves; or NULL. `next` follows that statement. */
static const struct token *resume(struct machine *m, struct span block, const struct token *next)
{
    struct span ahead = {next, block.to};
    guint first = m->frame.jumps;
    if (m->jumps->len > first &&
        find_label(m, ahead, m->jumps->pdata + first, m->jumps->len - first)) {
        machine_may_leave(m, m->course, m->frame.left[COURSE_GOTO]);
        return find_label(m, ahead, m->jumps->pdata + first, m->jumps->len - first);
    }
    void *name = (void *)m->result.from;
    const struct token *label = m->course == COURSE_GOTO ? find_label(m, block, &name, 1) : NULL;
    m->course = label ? COURSE_ON : m->course;
    return label;
}

static void run_from(struct machine *m, struct span block, const struct token *t)
{
    guint locals = m->locals->len;
    while (t && t < block.to && !m->course) {
        struct span rest = {t, block.to};
        const struct token *colon = label_end(m, rest);
        t = m->host ? m->host->line(m->host, rest) : NULL;
        if (!t && colon) {
            pass_label(m, rest.from);
            t = colon + 1;
        } else if (!t) {
            t = machine_statement_end(m, rest);
            run(m, (struct span){rest.from, t});
        }
        if (m->course && m->course != COURSE_HALT)
            t = resume(m, block, t);
    }
    g_array_set_size(m->locals, locals);
}

void machine_block(struct machine *m, struct span statements)
{
    run_from(m, statements, statements.from);
}

/* Whether "case a:" or "case a ... b:" takes the value. */
static struct value takes(struct machine *m, struct span label, struct value value)
{
    const struct token *dots = label.from;
    while (dots < label.to && !(token_is(dots, ".") && token_is(dots + 1, ".")))
        dots++;
    uint16_t doubt = m->frame.doubt;
    m->frame.doubt = label.from->doubt;
    struct value low = machine_evaluate(m, (struct span){label.from + 1, dots}).value;
    struct value high =
        label.to - dots > 3 ? machine_evaluate(m, (struct span){dots + 3, label.to}).value : low;
    m->frame.doubt = doubt;
    struct value fits = machine_calculate(m, SIGN("<="), low, value);
    if (machine_truth(fits) == TRUTH_YES)
        fits = machine_calculate(m, SIGN("<="), value, high);
    if (machine_truth(fits) == TRUTH_YES && label.from->doubt && label.from->doubt != doubt)
        return value_unknown(label.from, why_undecided);
    return fits.kind == VALUE_NUMBER ? fits
                                     : value_because(value.why ? value
                                                     : low.why ? low
                                                               : high,
                                                     label.from);
}

/* A case that ends with a negative result reports an error, so it is taken as not chosen. */
static void try_case(struct machine *m, struct span body, const struct token *label,
                     struct value cause)
{
    struct trial trial = machine_begin_trial(m, cause);
    run_from(m, body, label);
    bool fails =
        m->course == COURSE_RETURN && m->result.kind == VALUE_NUMBER && m->result.number < 0;
    m->course = fails || m->course == COURSE_BREAK ? COURSE_ON : m->course;
    machine_end_trial(m, trial);
}

/* A case inside a block of the switch's body; or NULL. */
static const struct token *inner_case(struct machine *m, struct span body)
{
    const struct token *block_end = body.from;
    for (const struct token *t = body.from; t < body.to && machine_spend(m, t, 1); t++) {
        if (token_is(t, "switch") && token_opens(t + 1, '('))
            t = token_skip(token_skip(t + 1)) - 1;
        else if (token_is(t, "case") && t < block_end)
            return t;
        else if (t >= block_end && token_opens(t, '{'))
            block_end = token_skip(t);
    }
    return NULL;
}

static void run_switch(struct machine *m, struct span statement)
{
    struct value value = machine_evaluate(m, token_inside(statement.from + 1)).value;
    struct span body = token_inside(token_skip(statement.from + 1));
    const struct token *chosen = NULL;
    struct value cause = {0};
    g_autoptr(GPtrArray) possible = g_ptr_array_new();
    for (const struct token *t = body.from; t < body.to && machine_spend(m, t, 1) && !m->course;
         t = token_skip(t)) {
        chosen = token_is(t, "default") ? t : chosen;
        const struct token *colon =
            token_is(t, "case") ? label_end(m, (struct span){t, body.to}) : NULL;
        struct value fits = colon ? takes(m, (struct span){t, colon}, value) : value_number(0, t);
        if (machine_truth(fits) == TRUTH_UNKNOWN) {
            g_ptr_array_add(possible, (void *)t);
            cause = fits;
        } else if (fits.number) {
            /* No two cases have one value, so those that are not known do not matter. */
            g_ptr_array_set_size(possible, 0);
            chosen = t;
            break;
        }
    }
    const struct token *inner = chosen && token_is(chosen, "case") ? NULL : inner_case(m, body);
    if (inner)
        machine_halt(m, inner, "stands inside a block, which cannot be jumped into");
    struct trial before = m->frame.left[COURSE_BREAK];
    m->frame.loops++;
    if (chosen && possible->len)
        g_ptr_array_add(possible, (void *)chosen);
    else if (chosen)
        run_from(m, body, chosen);
    for (guint i = 0; i < possible->len && !m->course; i++)
        try_case(m, body, possible->pdata[i], cause);
    m->frame.loops--;
    arrive(m, COURSE_BREAK, before);
}

/* Whether it could do anything in C. "0x12, 0x34" and "see page 3" could not. */
static bool has_effect(struct span text)
{
    for (const struct token *t = text.from; t < text.to; t++)
        if (t->reach || IS(t, "=", "++", "--"))
            return true;
    /* A name alone, or the value of a statement expression. */
    return token_is(text.to, ";") && ((text.to - text.from == 1 && text.from->kind == TOKEN_NAME) ||
                                      (token_is(text.to + 1, "}") && token_is(text.to + 2, ")")));
}

/* False if it is no break, continue, goto or return. */
static bool run_exit(struct machine *m, struct span text)
{
    static const char *const words[COURSE_HALT] = {"", "break", "continue", "goto", "return"};
    enum course course = COURSE_BREAK;
    while (course < COURSE_HALT && !take(&text, words[course]))
        course++;
    /* "return to page 0" is a heading, and a pasted "break;" has nothing to leave. */
    if (course == COURSE_HALT || !IS(text.to, ";", "}") ||
        (course < COURSE_GOTO && !m->frame.loops))
        return false;
    struct value result = course == COURSE_GOTO ? value_unknown(text.from, why_unset)
                          : span_is_empty(text) ? (struct value){0}
                                                : machine_evaluate(m, text).value;
    /* Lines that are pasted from a function have nothing to return from. */
    if (!m->course && (m->frame.function || course < COURSE_GOTO)) {
        m->course = course;
        m->result = result;
    }
    return true;
}

static void run_simple(struct machine *m, struct span text)
{
    struct value result = {0};
    m->frame.broken = NULL;
    if (machine_declares(m, text.from))
        machine_declare(m, text, m->frame.function || m->depth > 1 ? SCOPE_BLOCK : SCOPE_SCRIPT);
    else if (has_effect(text))
        result = machine_expression(m, text);
    else
        m->frame.broken = text.to;
    const struct token *t = g_steal_pointer(&m->frame.broken);
    if (m->course)
        return;
    m->result = t ? value_unknown(text.from, "is not understood") : result;
    /* Prose may stand before a call, as in "2. regw(0x11)". */
    while (t && t < text.to && !(is_call(t) && t > text.from))
        t = token_skip(t);
    if (t && m->host)
        m->host->stray(m->host, (struct span){text.from, MIN(t, text.to)}, "it is not understood");
    if (t && t < text.to)
        run(m, (struct span){t, text.to});
}

static void run_by_form(struct machine *m, struct span statement)
{
    const struct token *t = statement.from;
    struct span text = {t, statement.to - token_is(statement.to - 1, ";")};
    struct span none = {t, t};
    const struct token *tail =
        token_is(t, "do") ? machine_statement_end(m, (struct span){t + 1, statement.to}) : text.to;
    if (token_opens(t, '{')) {
        machine_block(m, token_inside(t));
    } else if (is_head(t) && token_is(t, "if")) {
        run_if(m, statement);
    } else if (is_head(t) && token_is(t, "for")) {
        run_for(m, statement);
    } else if (is_head(t) && token_is(t, "switch")) {
        run_switch(m, statement);
    } else if (is_head(t)) {
        run_loop(m, t, token_inside(t + 1), (struct span){token_skip(t + 1), statement.to}, none);
    } else if (tail < text.to && is_head(tail)) {
        run_loop(m, t, token_inside(tail + 1), (struct span){t + 1, tail}, none);
    } else if (!m->frame.function && machine_defined(statement)) {
        if (m->host)
            m->host->stray(m->host, statement, NULL);
    } else if (machine_body(t)) {
        /* A loop that a header's macro makes: its name is the test. */
        run_loop(m, t, (struct span){t, t + 1}, (struct span){machine_body(t), statement.to}, none);
    } else if (!span_is_empty(text) && !run_exit(m, text)) {
        run_simple(m, text);
    }
}

/* An #if may leave the statement out, or change it. So may it what the statement declares. */
static void run_undecided(struct machine *m, struct span statement, const struct token *undecided)
{
    struct value cause = value_unknown(undecided, why_undecided);
    uint16_t doubt = m->frame.doubt;
    guint locals = m->locals->len;
    m->frame.doubt = statement.from->doubt;
    struct trial trial = machine_begin_trial(m, cause);
    run_by_form(m, statement);
    machine_end_trial(m, trial);
    m->frame.doubt = doubt;
    m->result = cause;
    for (guint i = locals; i < m->locals->len && undecided == statement.from; i++) {
        struct symbol *local = &g_array_index(m->locals, struct symbol, i);
        if (local->cell)
            local->cell = heap_target(m->heap, value_pointer(local->cell, NULL), cause);
    }
}

static void run(struct machine *m, struct span statement)
{
    const struct token *t = statement.from;
    if (span_is_empty(statement) || m->course || !machine_enter(m, t, 1))
        return;
    /* The statements inside this one answer for themselves. */
    const struct token *end = is_head(t)         ? token_skip(t + 1)
                              : IS(t, "{", "do") ? t + 1
                                                 : statement.to;
    const struct token *undecided = machine_undecided(m, (struct span){t, end});
    if (undecided)
        run_undecided(m, statement, undecided);
    else
        run_by_form(m, statement);
    m->depth--;
}
