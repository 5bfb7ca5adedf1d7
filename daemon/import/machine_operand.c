/* What stands between binary operators: names, calls, members, casts and sizeof. */
#include "import/machine_parts.h"

static struct value load(struct machine *m, struct operand operand)
{
    struct value value = heap_load(m->heap, operand.place);
    /* A pointer may see it with another sign. */
    bool integers = type_is(operand.value.type, TYPE_INTEGER) && type_is(value.type, TYPE_INTEGER);
    return integers ? heap_convert(m->heap, value, operand.value.type) : value;
}

struct value machine_fetch(struct machine *m, struct operand operand)
{
    if (!operand.place)
        return operand.value.kind ? operand.value : value_unknown(operand.name, why_unset);
    struct value value = load(m, operand);
    bool named_constant = operand.place->constant && !operand.place->parent && !value.why;
    if (!value.from || (named_constant && value.kind == VALUE_NUMBER))
        value.from = operand.name;
    if (value.kind != VALUE_UNKNOWN || !m->host || !operand.name || value.why == why_undecided ||
        (m->frame.unrun && value.why == why_default))
        return value;
    struct value guess = m->host->guess(m->host, operand.name, value);
    guess.type = guess.kind == VALUE_NUMBER ? value.type : guess.type;
    return guess;
}

struct operand machine_store(struct machine *m, struct operand to, struct value value)
{
    if (!to.place || m->course || m->frame.unrun)
        return plain(heap_convert(m->heap, value, to.place ? to.place->type : NULL));
    if (to.place->astray) {
        struct value cause = value_because(heap_load(m->heap, to.place), m->code->all.from);
        machine_halt(m, cause.from, cause.why);
    }
    m->foreign_stores += to.place->foreign;
    heap_store(m->heap, to.place, value);
    return plain(load(m, to));
}

/* Whether an undecided #if chooses between this and another definition of its name. */
static bool has_rival(const struct machine *m, const struct symbol *symbol)
{
    if (!symbol->name || !symbol->name->doubt || symbol->name->doubt == m->frame.doubt)
        return false;
    const struct symbol *last = g_hash_table_lookup(m->symbols, symbol->name->text);
    return last->earlier && last->earlier->name && last->earlier->name->line;
}

/* It keeps its place only so that a store makes that unknown. */
static struct operand undecided(struct machine *m, struct operand operand, const struct token *t)
{
    struct value cause = value_unknown(t, why_undecided);
    if (operand.place)
        return (struct operand){.place =
                                    heap_target(m->heap, value_pointer(operand.place, t), cause)};
    cause.lost = operand.value.kind > VALUE_NUMBER;
    return plain(cause);
}

static struct operand named(struct machine *m, const struct token *name)
{
    struct operand operand = {.place = machine_local(m, name->text)};
    if (!operand.place) {
        struct symbol *symbol = machine_symbol(m, name->text, name);
        operand = machine_operand(m, symbol);
        if (has_rival(m, symbol) && operand.place)
            operand = undecided(m, operand, symbol->name);
        else if (has_rival(m, symbol))
            operand.value.why = why_undecided;
    }
    operand.name = name;
    return operand;
}

/* Calls, on trial, each of the definitions that an #if chooses among. */
static struct value call_rivals(struct machine *m, struct call call)
{
    struct value cause = value_unknown(call.function.from, why_undecided);
    for (struct symbol *rival = g_hash_table_lookup(m->symbols, call.callee);
         rival && machine_spend(m, cause.from, 1); rival = rival->earlier) {
        if (rival->kind != SYMBOL_FUNCTION || !rival->name->doubt)
            continue;
        call.function = machine_operand(m, rival).value;
        struct trial trial = machine_begin_trial(m, cause);
        m->host->call(m->host, &call);
        machine_end_trial(m, trial);
    }
    return cause;
}

static struct value call(struct machine *m, struct operand callee, struct span text,
                         const struct token *bracket)
{
    struct value function = callee.place ? heap_load(m->heap, callee.place) : callee.value;
    const struct cell *cell = function.kind == VALUE_UNKNOWN ? function.cell : callee.place;
    const char *name = function.kind == VALUE_FUNCTION ? function.from->text
                       : cell && cell->name            ? cell->name
                                                       : "";
    /* A member that nothing has set, such as a method, is known by its name. */
    struct symbol *symbol = machine_symbol(m, name, bracket - 1);
    if (function.kind != VALUE_FUNCTION && symbol->kind == SYMBOL_FUNCTION && !function.lost &&
        (!function.why || function.why == why_unset))
        function = machine_operand(m, symbol).value;
    struct value unknown = value_unknown(callee.name ? callee.name : bracket, why_unset);
    unknown.type = type_is(symbol->type, TYPE_FUNCTION) ? symbol->type->of : NULL;
    if (m->frame.unrun)
        return unknown;
    if (function.lost) {
        function = value_because(function, bracket);
        machine_halt(m, function.from, function.why);
    }

    g_autoptr(GArray) arguments = g_array_new(false, false, sizeof(struct operand));
    for (struct span list = token_inside(bracket); !span_is_empty(list) && !m->course;) {
        struct operand argument = machine_evaluate(m, span_take_item(&list));
        g_array_append_val(arguments, argument);
    }
    struct call call = {name, function, text, (struct operand *)arguments->data,
                        (int)arguments->len};
    bool defined = function.kind == VALUE_FUNCTION;
    if (m->course || (!m->host && (!defined || function.from->line)))
        return unknown;
    if (!m->host)
        return machine_run(m, function, call.arguments, call.count);
    if (defined && function.why)
        return call_rivals(m, call);
    if (defined && function.from->line && !function.from->doubt)
        call.function = machine_overload(m, function, call.count);
    return m->host->call(m->host, &call);
}

static struct operand target(struct machine *m, struct operand pointer, struct value index)
{
    struct value value = machine_fetch(m, pointer);
    /* A member that is not declared may be an array itself. */
    bool array = pointer.place && !pointer.place->type && value.kind == VALUE_NUMBER &&
                 !value.number && index.kind == VALUE_NUMBER && !m->frame.unrun;
    return (struct operand){{.type = value.type ? value.type->of : NULL},
                            array ? heap_element(m->heap, pointer.place, index.number)
                                  : heap_target(m->heap, value, index),
                            pointer.name};
}

static struct operand member(struct machine *m, struct operand of, const struct token *mark)
{
    if (token_is(mark, "->") || (!of.place && of.value.kind != VALUE_OBJECT))
        of = target(m, (struct operand){machine_fetch(m, of)}, value_number(0, NULL));
    struct cell *part = heap_member(m->heap, of.place ? of.place : of.value.cell, mark[1].text);
    /* In memory without a type, a member takes the one that the pointer's struct gives it. */
    const struct member *declared = part->type || part->value.kind || part->members
                                        ? NULL
                                        : heap_find_member(m->heap, of.value.type, mark[1].text);
    part->type = declared && declared->name ? declared->type : part->type;
    return (struct operand){.place = part, .name = mark + 1};
}

static struct value stepped(struct machine *m, const struct token *sign, struct value value)
{
    struct value one = value_number(token_is(sign, "++") ? 1 : -1, sign);
    return machine_calculate(m, SIGN("+"), value, one);
}

static struct operand postfix(struct machine *m, struct operand operand, const struct token *first,
                              struct span *rest)
{
    while (!span_is_empty(*rest) && !m->frame.broken && !m->course) {
        const struct token *t = rest->from;
        if (token_opens(t, '(')) {
            struct span text = {first, token_skip(t)};
            operand = (struct operand){call(m, operand, text, t), .name = operand.name};
        } else if (token_opens(t, '[')) {
            operand = target(m, operand, machine_expression(m, token_inside(t)));
        } else if (IS(t, ".", "->") && t + 1 < rest->to && t[1].kind == TOKEN_NAME) {
            operand = member(m, operand, t++);
        } else if (IS(t, "++", "--")) {
            struct value before = machine_fetch(m, operand);
            machine_store(m, operand, stepped(m, t, before));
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
    if (inside.from->kind != TOKEN_NAME)
        return false;
    if (machine_names_type(m, inside.from))
        return !token_opens(inside.from + 1, '(') || token_is(inside.from + 2, "*") ||
               token_is(inside.from, "typeof");
    if (machine_find(m, inside.from)->kind)
        return false;
    if (token_is(inside.to - 1, "*") || token_opens(inside.to - 2, '['))
        return true;
    return inside.to - inside.from == 1 &&
           (token_is(after, "{") || name_matches(inside.from->text, "*_t") ||
            (!after->starts_line && (after->kind == TOKEN_NAME || after->kind == TOKEN_NUMBER)));
}

static struct operand converted(struct machine *m, const struct type *type, struct operand operand)
{
    struct value value = machine_fetch(m, operand);
    value.as_written = false;
    return (struct operand){heap_convert(m->heap, value, type), .name = operand.name};
}

static struct operand cast(struct machine *m, struct span *rest)
{
    const struct token *bracket = rest->from;
    const struct type *type = machine_type(m, token_inside(bracket));
    const struct token *brace = rest->from = token_skip(bracket);
    if (span_is_empty(*rest) || !token_opens(brace, '{'))
        return converted(m, type, machine_unary(m, rest));
    struct cell *literal = machine_make(m, &(struct symbol){.name = bracket, .type = type}, false);
    rest->from = token_skip(brace);
    machine_initialize(m, literal, (struct span){brace, rest->from});
    return postfix(m, (struct operand){.place = literal, .name = bracket}, bracket, rest);
}

/* static_cast<T>(x) and T(x). */
static bool take_cpp_cast(struct machine *m, struct span *rest, const struct type **type)
{
    const struct token *t = rest->from;
    struct span inside = {t, t + 1};
    if (token_is(t + 1, "<") && name_matches(t->text, "*_cast"))
        for (inside.from = inside.to = t + 2; inside.to < rest->to && !token_is(inside.to, ">");)
            inside.to++;
    else if (!token_is(t + 1, "(") || !machine_names_type(m, t))
        return false;
    rest->from = MIN(inside.to + (inside.from > t), rest->to);
    *type = machine_type(m, inside);
    return true;
}

static struct value size_of(struct machine *m, const struct token *keyword, struct span *rest)
{
    const struct token *t = rest->from;
    bool bracketed = !span_is_empty(*rest) && token_opens(t, '(');
    bool undeclared =
        bracketed && t->reach == 2 && t[1].kind == TOKEN_NAME && !machine_find(m, t + 1)->kind;
    const struct type *type = NULL;
    struct value unknown = value_unknown(keyword, "has a size that is not known");
    if (undeclared || (bracketed && is_cast(m, t) && !token_is(token_skip(t), "{"))) {
        rest->from = token_skip(t);
        type = machine_type(m, token_inside(t));
    } else {
        bool unrun = m->frame.unrun;
        m->frame.unrun = true;
        struct operand operand = machine_unary(m, rest);
        m->frame.unrun = unrun;
        type = operand.value.type || !operand.place ? operand.value.type : operand.place->type;
        /* An array whose initializer could not be read has no length, and says why. */
        struct value held = operand.place ? operand.place->value : operand.value;
        unknown.from = operand.place && operand.name ? operand.name : keyword;
        unknown = held.from && held.why ? value_because(held, NULL) : unknown;
    }
    const struct token *doubtful = machine_undecided(m, (struct span){t, rest->from});
    if (doubtful || !type || type->size < 0)
        return doubtful ? value_unknown(doubtful, why_undecided) : unknown;
    return (struct value){VALUE_NUMBER, .number = type->size, .type = machine_integer(8, false),
                          .from = keyword, .rough = !type->unit};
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
            operand.place =
                heap_element(m->heap, operand.place, operand.place->type->length == 2 ? 0 : -1);
        return postfix(m, operand, first, rest);
    }
    if (t->kind == TOKEN_NUMBER) {
        rest->from++;
        return plain(machine_literal(t));
    }
    if (t->kind == TOKEN_NAME) {
        operand = named(m, t);
    } else if (token_opens(t, '(') && token_opens(t + 1, '{')) {
        if (!m->frame.unrun && !m->course) {
            const struct token *broken = m->frame.broken;
            m->result.kind = VALUE_NONE;
            machine_block(m, token_inside(t + 1));
            m->frame.broken = broken;
            operand.value = m->course ? operand.value : m->result;
        }
    } else if (token_opens(t, '(')) {
        operand = machine_whole(m, token_inside(t));
    } else {
        return machine_broken(m, rest, "stands where a value should");
    }
    rest->from = token_skip(t);
    return postfix(m, operand, first, rest);
}

static struct operand prefixed(struct machine *m, const struct token *sign, struct operand operand)
{
    if (token_is(sign, "&"))
        return operand.place ? (struct operand){value_pointer(operand.place, operand.name)}
                             : operand;
    struct value value = machine_fetch(m, operand);
    struct value constant = value_number(token_is(sign, "~") ? -1 : 0, sign);
    constant.type = machine_integer(4, true);
    switch (sign->text[1] ? 0 : sign->text[0]) {
    case '*':
        return value.kind == VALUE_FUNCTION
                   ? plain(value)
                   : target(m, (struct operand){value, .name = operand.name}, constant);
    case '!':
        return plain(machine_calculate(m, SIGN("=="), value, constant));
    case '~':
        return plain(machine_calculate(m, SIGN("^"), value, constant));
    case '-':
        return plain(machine_calculate(m, SIGN("-"), constant, value));
    case '+':
        return plain(heap_convert(m->heap, value, machine_common_type(value.type, value.type)));
    default:
        return machine_store(m, operand, stepped(m, sign, value));
    }
}

struct operand machine_unary(struct machine *m, struct span *rest)
{
    const struct token *t = rest->from;
    if (span_is_empty(*rest) || !machine_enter(m, t, 1))
        return machine_broken(m, rest, "stands where a value should");
    const struct type *type = NULL;
    struct operand operand;
    if (t->kind == TOKEN_MARK && IS(t, "+", "-", "~", "!", "*", "&", "++", "--")) {
        rest->from++;
        operand = prefixed(m, t, machine_unary(m, rest));
    } else if (take(rest, "sizeof")) {
        operand = plain(size_of(m, t, rest));
    } else if (token_is(t, "new") && t + 1 < rest->to && t[1].kind == TOKEN_NAME) {
        /* Its constructor is not run, so nothing in the object is known. */
        rest->from = rest->to;
        struct cell *memory = heap_cell(m->heap, NULL, value_unknown(NULL, why_unset));
        operand = plain(value_pointer(heap_element(m->heap, memory, 0), t));
    } else if (token_opens(t, '(') && is_cast(m, t)) {
        operand = cast(m, rest);
    } else if (t->kind == TOKEN_NAME && take_cpp_cast(m, rest, &type)) {
        operand = converted(m, type, machine_unary(m, rest));
    } else {
        operand = primary(m, rest);
    }
    m->depth--;
    return t->doubt && t->doubt != m->frame.doubt ? undecided(m, operand, t) : operand;
}
