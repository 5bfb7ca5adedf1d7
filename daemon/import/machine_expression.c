/* Expressions. One is cut at its weakest operator first, so what is not run is not read either. */
#include "import/machine.h"

static struct operand whole(struct machine *m, struct span text);
static struct operand unary(struct machine *m, struct span *rest);

static struct operand plain(struct value value)
{
    return (struct operand){value, .name = value.from};
}

static struct operand broken(struct machine *m, struct span *rest, const char *why)
{
    const struct token *token = rest->from;
    m->frame.broken = m->frame.broken ? m->frame.broken : token;
    rest->from = rest->to;
    return plain(value_unknown(token, why));
}

static bool take(struct span *rest, const char *text)
{
    bool found = !span_is_empty(*rest) && token_is(rest->from, text);
    rest->from += found;
    return found;
}

static struct value fetch(struct machine *m, struct operand operand)
{
    if (!operand.place)
        return operand.value.kind ? operand.value : value_unknown(operand.name, why_unset);
    struct value value = heap_load(m->heap, operand.place);
    bool named_constant = operand.place->constant && !operand.place->parent && !value.why;
    if (!value.from || (named_constant && value.kind == VALUE_NUMBER))
        value.from = operand.name;
    if (value.kind == VALUE_UNKNOWN && m->host && operand.name && value.why != why_undecided)
        return m->host->guess(m->host, operand.name, value);
    return value;
}

static struct operand store(struct machine *m, struct operand to, struct value value)
{
    if (!to.place || m->course || m->frame.unrun)
        return plain(value);
    m->foreign_stores += to.place->foreign;
    heap_store(m->heap, to.place, value);
    return plain(heap_load(m->heap, to.place));
}

static struct operand named(struct machine *m, const struct token *name)
{
    struct operand operand = {.place = machine_local(m, name->text)};
    if (!operand.place) {
        struct symbol *symbol = machine_symbol(m, name->text, name);
        operand = machine_operand(m, symbol);
        /* Of two definitions in the branches of an #if, either may hold. */
        const struct symbol *last = g_hash_table_lookup(m->symbols, name->text);
        bool rivals = last->earlier && last->earlier->name && last->earlier->name->line;
        if (rivals && symbol->name->doubt && symbol->name->doubt != m->frame.doubt) {
            if (operand.place)
                return plain(value_unknown(symbol->name, why_undecided));
            operand.value.why = why_undecided;
        }
    }
    operand.name = name;
    return operand;
}

static struct operand call(struct machine *m, struct operand callee, struct span text,
                           const struct token *bracket)
{
    struct value function = callee.place ? heap_load(m->heap, callee.place) : callee.value;
    const struct cell *cell = function.kind == VALUE_UNKNOWN ? function.cell : callee.place;
    const char *name = function.kind == VALUE_FUNCTION ? function.from->text
                       : cell && cell->name            ? cell->name
                                                       : "";
    /* A member that nothing has set, such as a method, is known by its name. */
    struct symbol *symbol = machine_symbol(m, name, bracket);
    if (function.kind != VALUE_FUNCTION && symbol->kind == SYMBOL_FUNCTION &&
        (!function.why || function.why == why_unset))
        function = machine_operand(m, symbol).value;

    g_autoptr(GArray) arguments = g_array_new(false, false, sizeof(struct operand));
    for (struct span list = token_inside(bracket); !span_is_empty(list) && !m->course;) {
        struct operand argument = machine_evaluate(m, span_take_item(&list));
        g_array_append_val(arguments, argument);
    }
    if (!m->host || m->course || m->frame.unrun)
        return plain(value_unknown(callee.name ? callee.name : bracket, why_unset));
    struct call call = {name, function, text, (struct operand *)arguments->data,
                        (int)arguments->len};
    if (function.kind != VALUE_FUNCTION || !function.why)
        return (struct operand){m->host->call(m->host, &call), .name = callee.name};
    struct value cause = value_unknown(function.from, why_undecided);
    struct trial trial = machine_begin_trial(m, cause);
    m->host->call(m->host, &call);
    machine_end_trial(m, trial);
    return plain(cause);
}

static struct cell *target(struct machine *m, struct operand pointer, struct value index)
{
    struct cell *place = pointer.place;
    struct value value = fetch(m, pointer);
    /* A member that is not declared may be an array itself. */
    if (place && !place->type && value.kind == VALUE_NUMBER && index.kind == VALUE_NUMBER)
        return value.number ? heap_target(m->heap, value, index)
                            : heap_element(m->heap, place, index.number);
    return heap_target(m->heap, value, index);
}

static struct operand member(struct machine *m, struct operand of, const struct token *mark)
{
    struct cell *cell = of.place ? of.place : of.value.cell;
    if (token_is(mark, "->") || (!of.place && of.value.kind != VALUE_OBJECT))
        cell = heap_target(m->heap, fetch(m, of), value_number(0, NULL));
    return (struct operand){.place = heap_member(m->heap, cell, mark[1].text), .name = mark + 1};
}

static struct value stepped(struct machine *m, const struct token *sign, struct value value)
{
    static const struct token plus = {"+", .kind = TOKEN_MARK};
    return machine_calculate(m, &plus, value, value_number(token_is(sign, "++") ? 1 : -1, sign));
}

static struct operand postfix(struct machine *m, struct operand operand, const struct token *first,
                              struct span *rest)
{
    while (!span_is_empty(*rest) && !m->frame.broken && !code_failed(m->code)) {
        const struct token *t = rest->from;
        if (token_opens(t, '(')) {
            operand = call(m, operand, (struct span){first, token_skip(t)}, t);
        } else if (token_opens(t, '[')) {
            operand.place = target(m, operand, machine_expression(m, token_inside(t)));
        } else if ((token_is(t, ".") || token_is(t, "->")) && t + 1 < rest->to &&
                   t[1].kind == TOKEN_NAME) {
            operand = member(m, operand, t++);
        } else if (token_is(t, "++") || token_is(t, "--")) {
            struct value before = fetch(m, operand);
            store(m, operand, stepped(m, t, before));
            operand = plain(before);
        } else {
            break;
        }
        rest->from = token_skip(t);
    }
    return operand;
}

/* A name that is not declared counts as a type where only a type can stand. */
static bool is_cast(struct machine *m, const struct token *bracket)
{
    struct span inside = token_inside(bracket);
    const struct token *after = inside.to + 1;
    if (inside.from->kind != TOKEN_NAME || machine_local(m, inside.from->text))
        return false;
    if (machine_names_type(m, inside.from))
        return !token_opens(inside.from + 1, '(') || token_is(inside.from + 2, "*") ||
               token_is(inside.from, "typeof");
    if (token_is(inside.to - 1, "*") || token_opens(inside.to - 2, '['))
        return true;
    return inside.to - inside.from == 1 &&
           (token_is(after, "{") || g_str_has_suffix(inside.from->text, "_t") ||
            (!after->starts_line && (after->kind == TOKEN_NAME || after->kind == TOKEN_NUMBER)));
}

static struct operand converted(struct machine *m, const struct type *type, struct operand operand)
{
    struct value value = fetch(m, operand);
    value.as_written = false;
    return (struct operand){heap_convert(m->heap, value, type), .name = operand.name};
}

static struct operand cast(struct machine *m, struct span *rest)
{
    const struct token *bracket = rest->from;
    struct span inside = token_inside(bracket);
    const struct token *unused = NULL;
    const struct type *type = machine_type(m, &inside, &unused);
    rest->from = token_skip(bracket);
    if (span_is_empty(*rest) || !token_opens(rest->from, '{'))
        return converted(m, type, unary(m, rest));
    struct symbol literal = {SYMBOL_VARIABLE, bracket, type, {rest->from, token_skip(rest->from)}};
    struct operand operand = {.name = bracket};
    machine_initialize(m, &operand.place, &literal);
    rest->from = literal.initializer.to;
    return postfix(m, operand, bracket, rest);
}

static struct operand size_of(struct machine *m, const struct token *keyword, struct span *rest)
{
    const struct type *type = NULL;
    const struct token *t = rest->from;
    bool unrun = m->frame.unrun;
    m->frame.unrun = true;
    bool bracketed = !span_is_empty(*rest) && token_opens(t, '(');
    bool undeclared = bracketed && t->reach == 2 && !machine_local(m, t[1].text) &&
                      !machine_symbol(m, t[1].text, t)->kind && t[1].kind == TOKEN_NAME;
    if (undeclared || (bracketed && is_cast(m, t) && !token_is(token_skip(t), "{"))) {
        struct span inside = token_inside(t);
        rest->from = token_skip(t);
        type = machine_type(m, &inside, &t);
    } else {
        struct operand operand = unary(m, rest);
        type = operand.place ? operand.place->type : operand.value.type;
        /* An array whose initializer could not be read has no length. */
        if (operand.place && type && type->size < 0)
            keyword = operand.name;
        if (operand.place && type && type->size < 0 && operand.place->value.from)
            operand.value = value_unknown(operand.place->value.from, operand.place->value.why);
        if (operand.value.why && (!type || type->size < 0)) {
            m->frame.unrun = unrun;
            return plain(operand.value);
        }
    }
    m->frame.unrun = unrun;
    return plain(type && type->size >= 0 ? value_number(type->size, keyword)
                                         : value_unknown(keyword, "has a size that is not known"));
}

/* static_cast<T>(x) and T(x). */
static bool take_cpp_cast(struct machine *m, struct span *rest, const struct type **type)
{
    const struct token *t = rest->from;
    struct span inside = {t, t + 1};
    if (token_is(t + 1, "<") && g_str_has_suffix(t->text, "_cast"))
        for (inside.from = inside.to = t + 2; inside.to < rest->to && !token_is(inside.to, ">");)
            inside.to++;
    else if (!token_is(t + 1, "(") || !machine_names_type(m, t))
        return false;
    rest->from = MIN(inside.to + (inside.from > t), rest->to);
    *type = machine_type(m, &inside, &t);
    return true;
}

static struct operand primary(struct machine *m, struct span *rest)
{
    const struct token *first = rest->from;
    while (rest->to - rest->from > 2 &&
           (token_is(rest->from + 1, "::") ||
            (token_is(rest->from, "this") && token_is(rest->from + 1, "->"))))
        rest->from += 2;
    const struct token *t = rest->from;
    struct operand operand = {.name = t};
    if (t->kind == TOKEN_STRING) {
        operand.place = machine_string(m, rest);
        if (t->text[0] == '\'')
            operand.place = heap_element(m->heap, operand.place, 0);
        return postfix(m, operand, first, rest);
    }
    if (t->kind == TOKEN_NUMBER) {
        rest->from++;
        return plain(machine_literal(t));
    }
    if (t->kind == TOKEN_NAME) {
        operand = named(m, t);
    } else if (token_opens(t, '(') && token_opens(t + 1, '{')) {
        machine_block(m, token_inside(t + 1));
        operand.value = m->result;
    } else if (token_opens(t, '(')) {
        operand = whole(m, token_inside(t));
    } else {
        return broken(m, rest, "stands where a value should");
    }
    rest->from = token_skip(t);
    return postfix(m, operand, first, rest);
}

static struct operand prefixed(struct machine *m, const struct token *sign, struct operand operand)
{
    static const struct token minus = {"-", .kind = TOKEN_MARK}, xor = {
                                                                     "^", .kind = TOKEN_MARK};
    if (token_is(sign, "&"))
        return operand.place ? (struct operand){value_pointer(operand.place, operand.name)}
                             : operand;
    struct value value = fetch(m, operand);
    if (token_is(sign, "*") && value.kind != VALUE_FUNCTION)
        return (struct operand){.place = heap_target(m->heap, value, value_number(0, NULL)),
                                .name = operand.name};
    if (sign->text[1])
        return store(m, operand, stepped(m, sign, value));
    if (token_is(sign, "-"))
        value = machine_calculate(m, &minus, value_number(0, sign), value);
    else if (token_is(sign, "~"))
        value = machine_calculate(m, &xor, value, value_number(-1, sign));
    else if (token_is(sign, "!") && machine_truth(value) != TRUTH_UNKNOWN)
        value = value_number(!machine_truth(value), sign);
    return plain(value);
}

static struct operand unary(struct machine *m, struct span *rest)
{
    const struct token *t = rest->from;
    if (span_is_empty(*rest) || !machine_enter(m, t, 1))
        return broken(m, rest, "stands where a value should");
    const struct type *type = NULL;
    struct operand operand;
    if (t->kind == TOKEN_MARK && strchr("+-~!*&", t->text[0]) &&
        (!t->text[1] || token_is(t, "++") || token_is(t, "--"))) {
        rest->from++;
        operand = prefixed(m, t, unary(m, rest));
    } else if (take(rest, "sizeof")) {
        operand = size_of(m, t, rest);
    } else if (token_opens(t, '(') && is_cast(m, t)) {
        operand = cast(m, rest);
    } else if (t->kind == TOKEN_NAME && take_cpp_cast(m, rest, &type)) {
        operand = converted(m, type, unary(m, rest));
    } else {
        operand = primary(m, rest);
    }
    m->depth--;
    return operand;
}

static struct operand binary(struct machine *m, struct span *rest, int least_precedence)
{
    struct operand left = unary(m, rest);
    int precedence = 0;
    while (!span_is_empty(*rest) &&
           (precedence = machine_precedence(rest->from)) >= least_precedence) {
        const struct token *sign = rest->from++;
        struct value a = fetch(m, left);
        left = plain(machine_calculate(m, sign, a, fetch(m, binary(m, rest, precedence + 1))));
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
    enum truth truth = machine_truth(left);
    if (truth == decides)
        return value_number(decides, sign);
    text.from = sign + 1;
    struct value right =
        truth == TRUTH_UNKNOWN ? on_trial(m, text, left) : machine_expression(m, text);
    if (truth == TRUTH_UNKNOWN && machine_truth(right) != decides)
        return left;
    return machine_truth(right) == TRUTH_UNKNOWN ? right : value_number(machine_truth(right), sign);
}

static struct value choice(struct machine *m, struct span text, const struct token *mark)
{
    struct span yes = {mark + 1, mark + 1};
    for (int open = 1; yes.to < text.to && (open += token_is(yes.to, "?") - token_is(yes.to, ":"));)
        yes.to = token_skip(yes.to);
    if (yes.to >= text.to)
        return broken(m, &(struct span){text.to, text.to}, "stands where ':' should").value;
    struct span no = {yes.to + 1, text.to};
    struct value test = machine_expression(m, (struct span){text.from, mark});
    if (machine_truth(test) == TRUTH_NO)
        return machine_expression(m, no);
    if (machine_truth(test) == TRUTH_YES)
        return span_is_empty(yes) ? test : machine_expression(m, yes);
    if (!span_is_empty(yes))
        on_trial(m, yes, test);
    on_trial(m, no, test);
    return value_unknown(test.from, test.why);
}

static struct operand assignment(struct machine *m, struct span text, const struct token *equals)
{
    const struct token *sign =
        equals > text.from && machine_precedence(equals - 1) ? equals - 1 : NULL;
    struct operand to = whole(m, (struct span){text.from, sign ? sign : equals});
    struct value value = machine_expression(m, (struct span){equals + 1, text.to});
    return store(m, to, sign ? machine_calculate(m, sign, fetch(m, to), value) : value);
}

/* Of the operators that `binary` leaves alone; the weakest has the highest number. */
static int weakness(const struct token *t)
{
    if (t->kind != TOKEN_MARK)
        return 0;
    return token_is(t, "=") || token_is(t, "?") ? 3 : token_is(t, "||") ? 2 : token_is(t, "&&");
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
    struct operand fault = broken(m, &text, "does not belong here; is a comma missing?");
    return explained ? operand : fault;
}

static struct operand whole(struct machine *m, struct span text)
{
    if (!machine_enter(m, text.from, 1 + (size_t)(text.to - text.from) / 4))
        return plain(m->fault);
    struct operand operand;
    do
        operand = single(m, span_take_item(&text));
    while (!span_is_empty(text) && !m->course);
    m->depth--;
    return operand;
}

struct value machine_expression(struct machine *m, struct span expression)
{
    return fetch(m, whole(m, expression));
}

struct operand machine_evaluate(struct machine *m, struct span expression)
{
    const struct token *outer = g_steal_pointer(&m->frame.broken);
    struct operand operand = whole(m, expression);
    operand.value = fetch(m, operand);
    operand.text = expression;
    if (m->frame.broken && operand.value.kind != VALUE_UNKNOWN)
        operand.value = value_unknown(m->frame.broken, "is not understood");
    m->frame.broken = outer;
    return operand;
}

struct value machine_prefix(struct machine *m, struct span text)
{
    struct value value = fetch(m, binary(m, &text, 1));
    m->frame.broken = NULL;
    return value;
}
