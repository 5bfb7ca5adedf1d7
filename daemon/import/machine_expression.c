/* Operators. The text is cut at its weakest one first, so what is not run is not read either. */
#include "import/machine_parts.h"

struct operand machine_broken(struct machine *m, struct span *rest, const char *why)
{
    const struct token *token = rest->from;
    m->frame.broken = m->frame.broken ? m->frame.broken : token;
    rest->from = rest->to;
    return plain(value_unknown(token, why));
}

static struct operand binary(struct machine *m, struct span *rest, int least_precedence)
{
    struct operand left = machine_unary(m, rest);
    int precedence = 0;
    while (!span_is_empty(*rest) &&
           (precedence = machine_precedence(rest->from)) >= least_precedence) {
        const struct token *sign = rest->from++;
        struct value a = machine_fetch(m, left);
        left =
            plain(machine_calculate(m, sign, a, machine_fetch(m, binary(m, rest, precedence + 1))));
    }
    return left;
}

static struct value on_trial(struct machine *m, struct span text, struct value cause)
{
    struct trial trial = machine_begin_trial(m, cause);
    struct value value = machine_expression(m, text);
    machine_end_trial(m, trial);
    return value;
}

static struct value logical(struct machine *m, struct span text, const struct token *sign)
{
    enum truth decides = token_is(sign, "||");
    struct value left = machine_expression(m, (struct span){text.from, sign});
    struct value result = left;
    text.from = sign + 1;
    if (machine_truth(left) == TRUTH_UNKNOWN) {
        result = on_trial(m, text, left);
        result = machine_truth(result) == decides ? result : left;
    } else if (machine_truth(left) != decides) {
        result = machine_expression(m, text);
    }
    enum truth truth = machine_truth(result);
    result = truth == TRUTH_UNKNOWN ? value_because(result, sign) : value_number(truth, sign);
    result.type = machine_integer(4, true);
    return result;
}

static struct value choice(struct machine *m, struct span text, const struct token *mark)
{
    struct span yes = {mark + 1, mark + 1};
    for (int open = 1; yes.to < text.to && (open += token_is(yes.to, "?") - token_is(yes.to, ":"));)
        yes.to = token_skip(yes.to);
    if (yes.to >= text.to)
        return machine_broken(m, &(struct span){text.to, text.to}, "stands where ':' should").value;
    struct span no = {yes.to + 1, text.to};
    struct value test = machine_expression(m, (struct span){text.from, mark});
    enum truth truth = machine_truth(test);
    if (truth == TRUTH_UNKNOWN) {
        struct value one = span_is_empty(yes) ? test : on_trial(m, yes, test);
        struct value other = on_trial(m, no, test);
        struct value result = value_because(test, mark);
        result.lost =
            one.lost || other.lost || one.kind > VALUE_NUMBER || other.kind > VALUE_NUMBER;
        result.type = machine_common_type(one.type, other.type);
        return result;
    }
    struct span chosen = truth ? yes : no;
    struct span other = truth ? no : yes;
    struct value result = span_is_empty(chosen) ? test : machine_expression(m, chosen);
    if (!type_is(result.type, TYPE_INTEGER))
        return result;
    /* The side that is not run has a say in the type. */
    const struct type *type = span_is_empty(other) ? test.type : machine_unrun(m, other).value.type;
    return heap_convert(m->heap, result, machine_common_type(result.type, type));
}

static struct operand assignment(struct machine *m, struct span text, const struct token *equals)
{
    const struct token *sign =
        equals > text.from && machine_precedence(equals - 1) ? equals - 1 : NULL;
    struct operand to = machine_whole(m, (struct span){text.from, sign ? sign : equals});
    struct value value = machine_expression(m, (struct span){equals + 1, text.to});
    return machine_store(m, to,
                         sign ? machine_calculate(m, sign, machine_fetch(m, to), value) : value);
}

/* Of the operators that `binary` leaves alone; the weakest has the highest number. */
static int weakness(const struct token *t)
{
    if (t->kind != TOKEN_MARK)
        return 0;
    return IS(t, "=", "?") ? 3 : token_is(t, "||") ? 2 : token_is(t, "&&");
}

static struct operand single(struct machine *m, struct span text)
{
    const struct token *weakest = NULL;
    for (const struct token *t = text.from; t < text.to; t = token_skip(t))
        if (weakness(t) > (weakest ? weakness(weakest) : 0))
            weakest = t;
    if (weakest && token_is(weakest, "="))
        return assignment(m, text, weakest);
    if (weakest)
        return plain(token_is(weakest, "?") ? choice(m, text, weakest) : logical(m, text, weakest));
    struct operand operand = binary(m, &text, 1);
    if (span_is_empty(text))
        return operand;
    bool explained = !operand.place && operand.value.kind == VALUE_UNKNOWN;
    struct operand fault = machine_broken(m, &text, "does not belong here; is a comma missing?");
    return explained ? operand : fault;
}

struct operand machine_whole(struct machine *m, struct span text)
{
    if (!machine_enter(m, text.from, 1 + (size_t)MAX(text.to - text.from, 0) / 4))
        return plain(m->fault);
    struct operand operand;
    do
        operand = single(m, span_take_item(&text));
    while (!span_is_empty(text) && !m->course);
    m->depth--;
    return operand;
}

struct value machine_expression(struct machine *m, struct span text)
{
    return machine_fetch(m, machine_whole(m, text));
}

struct operand machine_evaluate(struct machine *m, struct span expression)
{
    const struct token *outer = g_steal_pointer(&m->frame.broken);
    struct operand operand = machine_whole(m, expression);
    operand.value = machine_fetch(m, operand);
    operand.text = expression;
    if (m->frame.broken && operand.value.kind != VALUE_UNKNOWN)
        operand.value = value_unknown(m->frame.broken, "is not understood");
    m->frame.broken = outer;
    return operand;
}

struct operand machine_unrun(struct machine *m, struct span text)
{
    bool unrun = m->frame.unrun;
    m->frame.unrun = true;
    struct operand operand = machine_evaluate(m, text);
    m->frame.unrun = unrun;
    return operand;
}

struct value machine_prefix(struct machine *m, struct span text)
{
    struct value value = machine_fetch(m, binary(m, &text, 1));
    m->frame.broken = NULL;
    return value;
}
