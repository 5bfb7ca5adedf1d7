/* Statements. Scripts leave out semicolons and hold prose, so a line may end one too. */
#include "import/machine.h"

static void run(struct machine *m, struct span statement);

static bool heads(const struct token *t, const char *keyword)
{
    return token_is(t, keyword) && token_opens(t + 1, '(');
}

static bool is_call(const struct token *t)
{
    return t->kind == TOKEN_NAME && token_opens(t + 1, '(') && !token_is(t, "return") &&
           !token_is(t, "sizeof") && !token_is(t, "typeof");
}

/* Whether the statement goes on with this token, which starts a line. */
static bool goes_on(struct machine *m, const struct token *t, bool declaration)
{
    const struct token *last = t - 1;
    if (token_is(t, "{") || token_is(t, "=") || token_is(t, ";"))
        return declaration || m->frame.function || token_is(last, ")") || token_is(last, "=");
    if (last->kind == TOKEN_MARK && !strchr(")]}", last->text[0]))
        return declaration || m->frame.function || token_is(last, "=");
    if (declaration && (machine_body(t) || !is_call(t)))
        return t->kind == TOKEN_MARK || machine_names_type(m, last) || machine_body(t) ||
               (t[1].kind == TOKEN_MARK && strchr("[=;", t[1].text[0]));
    return m->frame.function &&
           (t->kind == TOKEN_MARK || t->kind == TOKEN_STRING || token_is(last, "return"));
}

static const struct token *simple_end(struct machine *m, struct span rest)
{
    bool declaration = machine_declares(m, rest.from);
    const struct token *t = rest.from;
    for (; t < rest.to && !token_is(t, ";") && code_spend(m->code, 1); t = token_skip(t)) {
        if (t > rest.from && t->starts_line && !goes_on(m, t, declaration))
            return t;
        const struct token *body = machine_body(t);
        if (body)
            return body->reach ? token_skip(body) : rest.to;
        if (!declaration && is_call(t) && token_skip(t + 1)->kind == TOKEN_NAME)
            return MIN(token_skip(t + 1), rest.to);
    }
    return MIN(t + 1, rest.to);
}

const struct token *machine_statement_end(struct machine *m, struct span rest)
{
    const struct token *t = rest.from;
    if (span_is_empty(rest) || !machine_enter(m, t, 1))
        return rest.to;
    const struct token *end = NULL;
    if (token_opens(t, '{')) {
        end = token_skip(t);
    } else if (heads(t, "if") || heads(t, "for") || heads(t, "while") || heads(t, "switch")) {
        end = machine_statement_end(m, (struct span){token_skip(t + 1), rest.to});
        if (end < rest.to && token_is(t, "if") && token_is(end, "else"))
            end = machine_statement_end(m, (struct span){end + 1, rest.to});
    } else if (token_is(t, "do")) {
        end = machine_statement_end(m, (struct span){t + 1, rest.to});
        end = end < rest.to && heads(end, "while") ? token_skip(end + 1) : NULL;
        end += end && token_is(end, ";");
    }
    m->depth--;
    return end ? MIN(end, rest.to) : simple_end(m, rest);
}

static void may_have_left(struct machine *m, enum course course, struct trial trial)
{
    if (!m->frame.left[course].cause.kind)
        m->frame.left[course] = trial;
}

/* Gives the way by which the statement left, which is not taken here but noted. */
static enum course run_on_trial(struct machine *m, struct span statement, struct value cause)
{
    struct trial trial = machine_begin_trial(m, cause);
    run(m, statement);
    machine_end_trial(m, trial);
    enum course course = m->course;
    if (course != COURSE_ON && course != COURSE_HALT) {
        may_have_left(m, course, (struct trial){cause, trial.mark});
        m->course = COURSE_ON;
    }
    return course;
}

/* Ends the construct that this way out leaves. `before` is how things stood at its start. */
static void arrive(struct machine *m, enum course course, struct trial before)
{
    struct trial left = m->frame.left[course];
    if (left.cause.kind)
        heap_doubt(m->heap, left.mark, left.cause);
    m->frame.left[course] = before;
    m->course = m->course == course ? COURSE_ON : m->course;
}

/* For "ret < 0", "!ctx.accum_err" and the like: what it gives if all is well. */
static enum truth truth_of_success(struct span test)
{
    bool negated = token_is(test.from, "!");
    test.from += negated;
    while (test.to - test.from > 2 && name_matches(test.from[1].text, ". ->"))
        test.from += 2;
    if (span_is_empty(test) ||
        !name_matches(test.from->text, "r ret rc err error accum_err status res result"))
        return TRUTH_UNKNOWN;
    if (test.to - test.from == 1)
        return negated;
    if (negated || test.to - test.from != 3 || !name_matches(test.from[2].text, "0 *_ok *success"))
        return TRUTH_UNKNOWN;
    if (name_matches(test.from[1].text, "< !="))
        return TRUTH_NO;
    return name_matches(test.from[1].text, ">= ==") ? TRUTH_YES : TRUTH_UNKNOWN;
}

/* Whether the branch does nothing else than leave with an error. */
static bool gives_up(struct span branch, bool after_failure)
{
    if (token_opens(branch.from, '{'))
        branch = token_inside(branch.from);
    bool leaves = false;
    for (const struct token *t = branch.from; t < branch.to; t = token_skip(t)) {
        if (token_is(t, "if") || token_is(t, "switch"))
            return false;
        leaves |= token_is(t, "return") || token_is(t, "goto");
        after_failure |= (token_is(t, "return") && token_is(t + 1, "-")) ||
                         (token_is(t, "goto") && name_matches(t[1].text, "err*")) ||
                         (t->kind == TOKEN_NAME && !name_matches(t->text, "err error *_no_err*") &&
                          name_matches(t->text, "*_err *_err_* *_error* err_* *fail* *_loge"));
    }
    return leaves && after_failure;
}

static void run_if(struct machine *m, struct span statement)
{
    struct span test = token_inside(statement.from + 1);
    struct span yes = {test.to + 1,
                       machine_statement_end(m, (struct span){test.to + 1, statement.to})};
    struct span no = {MIN(yes.to + 1, statement.to), statement.to};
    struct value value = machine_evaluate(m, test).value;
    enum truth truth = machine_truth(value);
    if (truth == TRUTH_UNKNOWN) {
        enum truth success = truth_of_success(test);
        bool negative = token_is(test.to - 2, "<") && token_is(test.to - 1, "0");
        if (gives_up(yes, success == TRUTH_NO || negative))
            truth = TRUTH_NO;
        else if (gives_up(no, success == TRUTH_YES))
            truth = TRUTH_YES;
        else if (value.why == why_unset)
            truth = success;
    }
    if (truth != TRUTH_UNKNOWN) {
        run(m, truth ? yes : no);
        return;
    }
    value = value_unknown(value.from ? value.from : test.from, value.why ? value.why : why_unset);
    enum course course = run_on_trial(m, yes, value);
    if (run_on_trial(m, no, value) == course && course != COURSE_GOTO && !m->course) {
        m->course = course;
        m->result = value;
    }
}

static bool can_leave(struct span body)
{
    for (const struct token *t = body.from; t < body.to; t++)
        if (token_is(t, "break") || token_is(t, "return") || token_is(t, "goto"))
            return true;
    return false;
}

/* "for (i = 0; i < 1000; i++);" is a wait. */
static bool only_counts(struct span test, struct span body)
{
    bool counts = test.to - test.from > 1 && body.to - body.from < 8;
    for (const struct token *t = body.from; t < body.to && counts; t++)
        counts = t->kind == TOKEN_MARK || name_matches(t->text, "*nop*");
    for (const struct token *t = test.from; t < test.to && counts; t++)
        counts = !name_matches(t->text, "[ * . -> (");
    return counts;
}

/* A loop whose end is not known runs twice more: the second time, all that it changes is unknown.
 */
static void run_loop(struct machine *m, const struct token *keyword, struct span test,
                     struct span body, struct span step)
{
    struct trial before = m->frame.left[COURSE_BREAK];
    bool fixed = span_is_empty(test) ||
                 (test.to - test.from == 1 && name_matches(test.from->text, "1 true"));
    if (fixed && code_spend(m->code, body.to - body.from) && !can_leave(body))
        may_have_left(m, COURSE_BREAK,
                      (struct trial){value_unknown(keyword, why_endless), heap_mark(m->heap)});
    if (m->host && only_counts(test, body)) {
        m->host->stray(m->host, (struct span){keyword, body.from},
                       "the time of this empty loop is not known");
        may_have_left(m, COURSE_BREAK,
                      (struct trial){value_unknown(keyword, why_unset), heap_mark(m->heap)});
    }
    bool tested = !token_is(keyword, "do") && !fixed;
    for (int doubtful = 0; doubtful < 2 && !m->course && machine_enter(m, keyword, 1);
         tested = !fixed) {
        m->depth--;
        struct value value = tested ? machine_evaluate(m, test).value : value_number(1, NULL);
        if (machine_truth(value) == TRUTH_NO)
            break;
        if (machine_truth(value) == TRUTH_UNKNOWN)
            may_have_left(m, COURSE_BREAK,
                          (struct trial){value_unknown(value.from ? value.from : keyword,
                                                       value.why ? value.why : why_unset),
                                         heap_mark(m->heap)});
        struct trial left = m->frame.left[COURSE_BREAK];
        struct trial going_on = m->frame.left[COURSE_CONTINUE];
        run(m, body);
        arrive(m, COURSE_CONTINUE, going_on);
        if (!span_is_empty(step) && !m->course)
            machine_evaluate(m, step);
        if (left.cause.kind && m->course > COURSE_BREAK && m->course != COURSE_HALT) {
            may_have_left(m, m->course, left);
            m->course = COURSE_BREAK;
        }
        if (left.cause.kind && !doubtful++)
            heap_doubt(m->heap, left.mark, left.cause);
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

static void run_from(struct machine *m, struct span block, const struct token *t)
{
    guint locals = m->locals->len;
    while (t < block.to && !m->course) {
        struct span rest = {t, block.to};
        const struct token *colon = label_end(m, rest);
        t = m->host ? m->host->line(m->host, rest) : NULL;
        if (!t && colon)
            t = colon + 1;
        else if (!t)
            run(m, (struct span){rest.from, t = machine_statement_end(m, rest)});
        for (const struct token *label = block.from;
             m->course == COURSE_GOTO && label < block.to && code_spend(m->code, 1);
             label = token_skip(label))
            if (label->text == m->result.from->text && token_is(label + 1, ":")) {
                m->course = COURSE_ON;
                t = label;
            }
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
    static const struct token at_most = {"<=", .kind = TOKEN_MARK};
    const struct token *dots = label.from;
    while (dots < label.to && !(token_is(dots, ".") && token_is(dots + 1, ".")))
        dots++;
    struct value low = machine_evaluate(m, (struct span){label.from, dots}).value;
    struct value high =
        label.to - dots > 3 ? machine_evaluate(m, (struct span){dots + 3, label.to}).value : low;
    struct value above = machine_calculate(m, &at_most, low, value);
    return machine_truth(above) == TRUTH_YES ? machine_calculate(m, &at_most, value, high) : above;
}

static void run_switch(struct machine *m, struct span statement)
{
    struct value value = machine_evaluate(m, token_inside(statement.from + 1)).value;
    const struct token *brace = token_skip(statement.from + 1);
    struct span body =
        token_opens(brace, '{') ? token_inside(brace) : (struct span){brace, statement.to};
    struct trial before = m->frame.left[COURSE_BREAK];
    const struct token *chosen = NULL;
    struct value cause = {0};
    g_autoptr(GPtrArray) possible = g_ptr_array_new();
    for (const struct token *t = body.from; t < body.to && code_spend(m->code, 1) && !m->course;
         t = token_skip(t)) {
        const struct token *colon =
            token_is(t, "case") ? label_end(m, (struct span){t, body.to}) : NULL;
        struct value fits =
            colon ? takes(m, (struct span){t + 1, colon}, value) : value_number(0, t);
        if (colon && machine_undecided(m, (struct span){t, colon}) && machine_truth(fits))
            fits = value_unknown(machine_undecided(m, (struct span){t, colon}), why_undecided);
        if (machine_truth(fits) == TRUTH_UNKNOWN) {
            g_ptr_array_add(possible, (void *)t);
            cause = fits;
        } else if (token_is(t, "default") || fits.number) {
            chosen = t;
        }
        /* No two cases have one value, so those that are not known do not matter. */
        if (machine_truth(fits) == TRUTH_YES) {
            cause.kind = VALUE_NONE;
            break;
        }
    }
    if (chosen && cause.kind)
        g_ptr_array_add(possible, (void *)chosen);
    else if (chosen)
        run_from(m, body, chosen);
    for (guint i = 0; i < possible->len && cause.kind && !m->course; i++) {
        struct trial trial = machine_begin_trial(m, cause);
        run_from(m, body, possible->pdata[i]);
        machine_end_trial(m, trial);
        bool fails =
            m->course == COURSE_RETURN && m->result.kind == VALUE_NUMBER && m->result.number < 0;
        if (m->course > COURSE_BREAK && m->course != COURSE_HALT && !fails)
            may_have_left(m, m->course, (struct trial){cause, trial.mark});
        m->course = m->course == COURSE_HALT ? COURSE_HALT : COURSE_ON;
    }
    arrive(m, COURSE_BREAK, before);
}

/* Whether it could do anything in C. "0x12, 0x34" and "see page 3" could not. */
static bool has_effect(struct span text)
{
    for (const struct token *t = text.from; t < text.to; t++)
        if (t->reach || token_is(t, "=") || token_is(t, "++") || token_is(t, "--"))
            return true;
    return text.to - text.from == 1 && text.from->kind == TOKEN_NAME && token_is(text.to, ";");
}

static void run_simple(struct machine *m, struct span text)
{
    static const char *const exits[COURSE_HALT] = {"", "break", "continue", "goto", "return"};
    for (int course = COURSE_BREAK; course < COURSE_HALT; course++) {
        if (!token_is(text.from, exits[course]) || (!m->frame.function && !token_is(text.to, ";")))
            continue;
        text.from++;
        m->result = course == COURSE_GOTO ? value_unknown(text.from, why_unset)
                    : span_is_empty(text) ? (struct value){0}
                                          : machine_evaluate(m, text).value;
        /* Lines that are pasted from a function have nothing to return from. */
        if (!m->course && (m->frame.function || course < COURSE_GOTO))
            m->course = course;
        return;
    }
    m->frame.broken = NULL;
    if (machine_declares(m, text.from))
        machine_declare(m, text, m->frame.function || m->depth > 1 ? SCOPE_BLOCK : SCOPE_SCRIPT);
    else if (!has_effect(text))
        m->frame.broken = text.to;
    else
        m->result = machine_expression(m, text);
    /* Prose may stand before a call, as in "2. regw(0x11)". */
    const struct token *t = g_steal_pointer(&m->frame.broken);
    while (t && t < text.to && !(is_call(t) && t > text.from))
        t = token_skip(t);
    if (t && m->host && !m->course)
        m->host->stray(m->host, (struct span){text.from, MIN(t, text.to)}, "it is not understood");
    if (t && t < text.to)
        run(m, (struct span){t, text.to});
}

static void run_by_form(struct machine *m, struct span statement)
{
    const struct token *t = statement.from;
    const struct token *last = statement.to - 1 - token_is(statement.to - 1, ";");
    struct span none = {t, t};
    if (token_opens(t, '{')) {
        machine_block(m, token_inside(t));
    } else if (heads(t, "if")) {
        run_if(m, statement);
    } else if (heads(t, "for")) {
        run_for(m, statement);
    } else if (heads(t, "switch")) {
        run_switch(m, statement);
    } else if (heads(t, "while")) {
        run_loop(m, t, token_inside(t + 1), (struct span){token_skip(t + 1), statement.to}, none);
    } else if (!m->frame.function && machine_defined(statement)) {
        if (m->host)
            m->host->stray(m->host, statement, NULL);
    } else if (machine_body(t)) {
        /* A loop that a header's macro makes. */
        run_on_trial(m, (struct span){machine_body(t), statement.to}, value_unknown(t, why_unset));
    } else if (last >= t) {
        struct span body = {
            t + 1, token_is(t, "do") ? machine_statement_end(m, (struct span){t + 1, statement.to})
                                     : NULL};
        if (body.to && body.to < last && heads(body.to, "while"))
            run_loop(m, t, token_inside(body.to + 1), body, none);
        else
            run_simple(m, (struct span){t, last + 1});
    }
}

static void run(struct machine *m, struct span statement)
{
    const struct token *t = statement.from;
    if (span_is_empty(statement) || m->course || !machine_enter(m, t, 2))
        return;
    bool headed = heads(t, "if") || heads(t, "for") || heads(t, "while") || heads(t, "switch");
    const struct token *undecided = machine_undecided(
        m, (struct span){t, headed                                  ? token_skip(t + 1)
                            : token_is(t, "{") || token_is(t, "do") ? t + 1
                                                                    : statement.to});
    uint16_t doubt = m->frame.doubt;
    if (undecided && m->frame.condition.why != why_undecided) {
        m->depth--;
        m->frame.doubt = undecided->doubt;
        run_on_trial(m, statement, value_unknown(undecided, why_undecided));
        m->frame.doubt = doubt;
        return;
    }
    run_by_form(m, statement);
    m->depth--;
}
