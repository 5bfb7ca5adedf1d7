/* Python's expressions. Each is split at its weakest operator, so a part can be left unread. */
#include "import/python_parts.h"

enum level { LEVEL_IF, LEVEL_OR, LEVEL_AND, LEVEL_COMPARE, LEVEL_POWER = 10, LEVEL_NONE };

static const char *const operators[LEVEL_NONE] = {
    "if", "or", "and", "== != < <= > >= in not is", "|", "^", "&", "<< >>", "+ -", "* / // %", "**",
};

bool python_enter(struct python *python, struct span span)
{
    struct code *code = python->heap.import->code;
    if (span.from->line)
        python->heap.line = span.from->line;
    if (python->depth == PYTHON_MAX_DEPTH)
        code_fail(code, python->heap.line,
                  "statements, operators and calls are nested deeper than the limit of %d",
                  PYTHON_MAX_DEPTH);
    bool fits = code_spend(code, MAX(span.to - span.from, 0) + 1);
    python->depth += fits;
    return fits;
}

int python_decide(struct python_frame *frame, struct datum *condition)
{
    if (!frame->doubt && condition->kind == DATUM_DICT)
        frame->doubt = datum_unknown(frame->heap, "whether a dict is empty");
    if (!frame->doubt && condition->kind == DATUM_UNKNOWN)
        frame->doubt = condition;
    if (frame->doubt) /* in a loop, what is false now may be true on a later pass */
        return -1;
    if (datum_is_sequence(condition))
        return condition->items->len > 0;
    if (condition->kind == DATUM_TEXT)
        return *condition->text != '\0';
    return condition->kind > DATUM_TEXT || condition->number != 0;
}

/* For syntax that is not followed, such as a comprehension: its parts are read in doubt. */
static struct datum *skim(struct python_frame *frame, struct span span)
{
    struct python_frame doubtful = *frame;
    doubtful.doubt = datum_unknown(frame->heap, "'%.40s'", span_text(span).text);
    for (const struct token *t = span.from; t < span.to;) {
        struct span part = {t, token_skip(t)};
        while (part.to < span.to && (python_among(part.to->text, "( [") ||
                                     token_is(part.to, ".") != token_is(part.to - 1, ".")))
            part.to = token_skip(part.to);
        bool whole = part.from == span.from && part.to == span.to;
        if (!whole && (t->kind == TOKEN_NAME || t->reach))
            python_evaluate(&doubtful, part);
        if (token_is(t + 1, ":="))
            datum_set(frame->heap, frame->scope, t->text, doubtful.doubt);
        t = part.to;
    }
    return doubtful.doubt;
}

static void add_spread(struct datum_heap *heap, struct datum *all, struct datum *more)
{
    struct datum *open = more->kind == DATUM_DICT      ? more->outer
                         : more->kind == DATUM_UNKNOWN ? more
                                                       : datum_unknown(heap, "what ** gives here");
    if (more->kind == DATUM_DICT)
        datum_add_members(heap, all, more);
    all->outer = open ? open : all->outer;
}

/* The items of a list or a dict, or the arguments of a call. */
static struct datum *collect(struct python_frame *frame, struct span list, enum datum_kind kind)
{
    struct datum_heap *heap = frame->heap;
    struct datum *all = datum_new(heap, kind);
    struct datum *cause = NULL;
    if (python_find(list, "for") < list.to)
        cause = skim(frame, list), list.from = list.to;
    while (!span_is_empty(list) && !code_failed(heap->import->code)) {
        struct span item = span_take_item(&list);
        const struct token *mark = kind == DATUM_DICT ? python_find(item, "= : lambda") : item.to;
        bool keyed = mark < item.to && !token_is(mark, "lambda");
        struct datum *key = keyed && token_is(mark, ":")
                                ? python_evaluate(frame, (struct span){item.from, mark})
                                : NULL;
        bool spread = python_among(item.from->text, "* **");
        struct datum *value =
            python_evaluate(frame, (struct span){keyed ? mark + 1 : item.from + spread, item.to});
        if (value->kind == DATUM_NUMBER && item.from->line && value->line != item.from->line) {
            value = datum_copy(heap, value);
            value->line = item.from->line;
        }
        if (key)
            python_set_item(frame, all, key, value);
        else if (keyed)
            datum_set(heap, all, item.from->text, value);
        else if (token_is(item.from, "**"))
            add_spread(heap, all, value);
        else if (spread && datum_is_sequence(value))
            datum_add_items(heap, all, value);
        else if (spread)
            cause = value->kind == DATUM_UNKNOWN ? value : datum_unknown(heap, "what * gives here");
        else if (!cause)
            g_ptr_array_add(all->items, value);
    }
    all->outer = cause ? cause : all->outer;
    return cause && kind == DATUM_LIST ? cause : all;
}

static struct datum *look_up(struct python_frame *frame, const char *name)
{
    if (python_among(name, "True False"))
        return datum_truth(frame->heap, *name == 'T');
    if (python_among(name, "None"))
        return datum_new(frame->heap, DATUM_NONE);
    for (const struct datum *scope = frame->scope; scope; scope = scope->outer)
        if (datum_member(scope, name))
            return datum_member(scope, name);
    /* It is kept, so that it is the same thing wherever it is named. */
    struct datum *undefined = datum_of_define(frame->heap, name);
    datum_set(frame->heap, frame->python->builtins, name, undefined);
    return undefined;
}

static struct datum *atom(struct python_frame *frame, struct span span)
{
    const struct token *t = span.from;
    if (t->kind == TOKEN_NAME)
        return look_up(frame, t->text);
    if (t->kind == TOKEN_NUMBER)
        return datum_of_word(frame->heap, t->text);
    if (!t->reach)
        return skim(frame, span);
    struct span inside = token_inside(t);
    if (token_is(t, "(") && !span_is_empty(inside))
        return python_evaluate(frame, inside);
    bool dict = token_is(t, "{") && (t->reach == 1 || python_find(inside, ": **") < inside.to);
    struct datum *all = collect(frame, inside, dict ? DATUM_DICT : DATUM_LIST);
    if (all->kind == DATUM_LIST)
        all->changeable = !token_is(t, "(");
    return all;
}

static struct datum *subscript(struct python_frame *frame, struct datum *holder, struct span inside)
{
    const struct token *colon = python_find(inside, ":");
    if (colon == inside.to)
        return python_item(frame->heap, holder, python_evaluate(frame, inside));
    struct span from = {inside.from, colon}, to = {colon + 1, inside.to};
    struct datum *start =
        span_is_empty(from) ? datum_number(frame->heap, 0) : python_evaluate(frame, from);
    struct datum *end =
        span_is_empty(to) ? datum_number(frame->heap, G_MAXINT) : python_evaluate(frame, to);
    return python_slice(frame->heap, holder, start, end);
}

/* An atom, with any attributes, subscripts and calls. */
static struct datum *primary(struct python_frame *frame, struct span span)
{
    const struct token *last = span.from;
    while (last < span.to && last->kind == TOKEN_STRING)
        last++;
    if (last == span.to)
        return python_string(frame->heap, span);
    last = python_last(span);
    if (last == span.from)
        return atom(frame, span);
    if (last->kind == TOKEN_NAME && token_is(last - 1, "."))
        return python_attribute(frame, python_evaluate(frame, (struct span){span.from, last - 1}),
                                last->text);
    if (!python_among(last->text, "( ["))
        return skim(frame, span);
    struct datum *before = python_evaluate(frame, (struct span){span.from, last});
    if (token_is(last, "["))
        return subscript(frame, before, token_inside(last));
    struct datum *arguments = collect(frame, token_inside(last), DATUM_DICT);
    frame->heap->line = last->line ? last->line : frame->heap->line;
    return arguments->kind == DATUM_DICT ? python_call(frame, before, arguments)
                                         : skim(frame, span);
}

static enum level level_of(const struct token *t)
{
    enum level level = t->kind == TOKEN_MARK || t->kind == TOKEN_NAME ? LEVEL_IF : LEVEL_NONE;
    while (level < LEVEL_NONE && !python_among(t->text, operators[level]))
        level++;
    return level;
}

/* The first of the weakest operators between two operands, or the end. None is below `lowest`. */
static const struct token *weakest(struct span span, enum level lowest)
{
    const struct token *found = span.to;
    enum level found_level = LEVEL_NONE;
    bool after_operand = false;
    for (const struct token *t = span.from; t < span.to && found_level > lowest;
         t = token_skip(t)) {
        enum level level = level_of(t);
        if (after_operand && level < found_level)
            found = t, found_level = level;
        after_operand = level == LEVEL_NONE && !token_is(t, "~");
    }
    return found;
}

static struct datum *negate(struct python_frame *frame, struct datum *value)
{
    struct python_frame branch = *frame;
    int truth = python_decide(&branch, value);
    return truth < 0 ? branch.doubt : datum_truth(frame->heap, !truth);
}

/* `if`, `or` and `and`. */
static struct datum *choice(struct python_frame *frame, struct span left, struct span right)
{
    struct python_frame branch = *frame;
    if (!token_is(left.to, "if")) {
        struct datum *value = python_evaluate(frame, left);
        int truth = python_decide(&branch, value);
        if (truth != token_is(left.to, "or"))
            value = python_evaluate(&branch, right);
        return truth < 0 ? branch.doubt : value;
    }
    const struct token *other = python_find(right, "else");
    int truth = python_decide(&branch, python_evaluate(frame, (struct span){right.from, other}));
    struct datum *value = truth ? python_evaluate(&branch, left) : NULL;
    if (truth <= 0)
        value = python_evaluate(&branch, (struct span){MIN(other + 1, right.to), right.to});
    return truth < 0 ? branch.doubt : value;
}

/* Operators of one level, from the left. */
static struct datum *chain(struct python_frame *frame, struct span span, const struct token *sign)
{
    enum level level = level_of(sign);
    struct datum *value = python_evaluate(frame, (struct span){span.from, sign});
    while (sign < span.to) {
        bool negated = token_is(sign, "not") || (token_is(sign, "is") && token_is(sign + 1, "not"));
        struct span rest = {MIN(sign + 1 + negated, span.to), span.to};
        const struct token *next = weakest(rest, level);
        rest.to = next < span.to && level_of(next) == level ? next : span.to;
        if (rest.to < span.to && (level == LEVEL_COMPARE || level == LEVEL_POWER))
            return skim(frame, span);
        value = python_operate(frame->heap, token_is(sign, "not") ? "in" : sign->text, value,
                               python_evaluate(frame, rest));
        value = negated ? negate(frame, value) : value;
        sign = rest.to;
    }
    return value;
}

static struct datum *evaluate(struct python_frame *frame, struct span span)
{
    if (span_is_empty(span) || python_find(span, "for lambda yield : := =") < span.to)
        return skim(frame, span);
    if (python_find(span, ",") < span.to)
        return collect(frame, span, DATUM_LIST);
    const struct token *first = span.from, *sign = weakest(span, LEVEL_IF);
    enum level level = sign < span.to ? level_of(sign) : LEVEL_NONE;
    struct span rest = {first + 1, span.to};
    if (level <= LEVEL_AND)
        return choice(frame, (struct span){first, sign}, (struct span){sign + 1, span.to});
    if (token_is(first, "not"))
        return negate(frame, python_evaluate(frame, rest));
    if (level >= LEVEL_POWER && python_among(first->text, "+ - ~"))
        return python_operate(frame->heap, token_is(first, "+") ? "+" : "-",
                              datum_number(frame->heap, -token_is(first, "~")),
                              python_evaluate(frame, rest));
    if (level < LEVEL_NONE)
        return chain(frame, span, sign);
    return token_is(first, "await") ? python_evaluate(frame, rest) : primary(frame, span);
}

struct datum *python_evaluate(struct python_frame *frame, struct span span)
{
    if (!python_enter(frame->python, span))
        return datum_new(frame->heap, DATUM_UNKNOWN);
    struct datum *value = evaluate(frame, span);
    frame->python->depth--;
    return value;
}
