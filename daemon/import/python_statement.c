/* Python's statements. */
#include "import/python_parts.h"

/* What a statement leaves for the `elif`, `else` or `def` after it. */
struct previous {
    bool taken;          /* no further branch runs */
    struct datum *doubt; /* whether one does */
    const char *decorator;
};

/* Splits the span at the first of these words outside brackets, and gives what stood before it. */
static struct span take_until(struct span *span, const char *words)
{
    struct span before = {span->from, python_find(*span, words)};
    span->from = MIN(before.to + 1, span->to);
    return before;
}

static void set_name(struct python_frame *frame, const char *name, struct datum *value)
{
    struct datum *scope = frame->scope;
    const struct datum *shared = datum_member(frame->shared, name);
    while (shared && scope != frame->python->globals && scope->outer &&
           (shared == frame->python->globals || !datum_member(scope, name)))
        scope = scope->outer;
    datum_set(frame->heap, scope, name, value);
}

/* A NULL value deletes the target. */
static void assign(struct python_frame *frame, struct span target, struct datum *value);

static void unpack(struct python_frame *frame, struct span targets, struct datum *value)
{
    guint count = 0;
    for (struct span list = targets; !span_is_empty(list); count++)
        span_take_item(&list);
    bool fits = value && datum_is_sequence(value) && value->items->len == count &&
                python_find(targets, "*") == targets.to;
    if (fits)
        value = datum_copy(frame->heap, value);
    else if (value && value->kind != DATUM_UNKNOWN)
        value = datum_unknown(frame->heap, "how this is unpacked");
    for (guint i = 0; i < count && !code_failed(frame->heap->import->code); i++)
        assign(frame, span_take_item(&targets), fits ? datum_item(value, i) : value);
}

static void assign(struct python_frame *frame, struct span target, struct datum *value)
{
    target.from += token_is(target.from, "*");
    if (span_is_empty(target))
        return;
    const struct token *last = python_last(target);
    if (python_find(target, ",") < target.to) {
        unpack(frame, target, value);
    } else if (last == target.from && last->reach) {
        unpack(frame, token_inside(last), value);
    } else if (token_is(last, "[")) {
        struct datum *holder = python_evaluate(frame, (struct span){target.from, last});
        python_set_item(frame, holder, python_evaluate(frame, token_inside(last)), value);
    } else if (last->kind == TOKEN_NAME) {
        if (frame->doubt && value) /* it may or may not be changed under this name */
            python_spoil(value, frame->doubt);
        if (frame->doubt || !value)
            value = frame->doubt ? datum_copy(frame->heap, frame->doubt)
                                 : datum_unknown(frame->heap, "a deleted name");
        if (last->line)
            value->name = last->text;
        if (last == target.from)
            set_name(frame, last->text, value);
        else
            python_set_attribute(frame,
                                 python_evaluate(frame, (struct span){target.from, last - 1}),
                                 last->text, value);
    }
}

static void run_assignment(struct python_frame *frame, struct span span)
{
    const struct token *sign =
        python_find(span, "= lambda += -= *= /= //= %= &= |= ^= <<= >>= **=");
    if (sign < span.to && sign->kind == TOKEN_MARK && !token_is(sign, "=")) {
        struct span target = {span.from, sign};
        g_autofree char *plain = g_strndup(sign->text, strlen(sign->text) - 1);
        struct datum *old = python_evaluate(frame, target);
        struct datum *more = python_evaluate(frame, (struct span){sign + 1, span.to});
        assign(frame, target, python_update(frame, plain, old, more));
        return;
    }
    struct span source = span;
    for (; sign < span.to && token_is(sign, "="); sign = python_find(source, "= lambda"))
        source.from = sign + 1;
    struct datum *value = python_evaluate(frame, source);
    for (struct span targets = {span.from, source.from}; !span_is_empty(targets);) {
        struct span target = take_until(&targets, "=");
        assign(frame, take_until(&target, ":"), value);
    }
}

static void run_import(struct python_frame *frame, struct span names)
{
    struct span from = take_until(&names, "import");
    struct datum *module =
        span_is_empty(from) ? NULL : datum_of_define(frame->heap, from.to[-1].text);
    if (token_opens(names.from, '('))
        names = token_inside(names.from);
    while (!span_is_empty(names)) {
        struct span alias = span_take_item(&names);
        struct span path = take_until(&alias, "as");
        const char *name = span_is_empty(alias) ? path.from->text : path.to[-1].text;
        set_name(frame, span_is_empty(alias) ? name : alias.from->text,
                 module ? python_attribute(frame, module, name)
                        : datum_of_define(frame->heap, name));
    }
}

static void leave(struct python_frame *frame, enum leaving what)
{
    if (frame->doubt)
        frame->maybe_left = MAX(frame->maybe_left, what);
    else
        frame->leaving = what;
}

static void run_simple(struct python_frame *frame, struct span span)
{
    const struct token *first = span.from;
    struct span rest = {first + 1, span.to};
    if (python_among(first->text, "import from")) {
        run_import(frame, span);
    } else if (python_among(first->text, "global nonlocal")) {
        frame->shared = frame->shared ? frame->shared : datum_new(frame->heap, DATUM_DICT);
        for (const struct token *t = rest.from; t < rest.to; t += 2)
            datum_set(frame->heap, frame->shared, t->text,
                      token_is(first, "global") ? frame->python->globals : frame->scope);
    } else if (token_is(first, "return")) {
        struct datum *value = span_is_empty(rest) ? NULL : python_evaluate(frame, rest);
        frame->result = frame->doubt ? frame->doubt : value;
        leave(frame, LEAVE_FUNCTION);
    } else if (python_among(first->text, "break continue")) {
        leave(frame, token_is(first, "break") ? LEAVE_LOOP : LEAVE_PASS);
    } else if (token_is(first, "raise")) {
        if (!frame->doubt && !frame->python->raise_line)
            frame->python->raise_line = first->line;
    } else if (token_is(first, "del")) {
        assign(frame, rest, NULL);
    } else if (!python_among(first->text, "pass assert")) {
        run_assignment(frame, span);
    }
}

/* `condition` is empty for an `else`. */
static void run_branch(struct python_frame *frame, struct previous *previous, struct span condition,
                       struct span body)
{
    if (previous->taken)
        return;
    struct datum *outer = frame->doubt;
    frame->doubt = outer ? outer : previous->doubt;
    int truth =
        span_is_empty(condition) ? 1 : python_decide(frame, python_evaluate(frame, condition));
    *previous = (struct previous){truth == 1, frame->doubt};
    if (truth)
        python_block(frame, body);
    if (!frame->maybe_left)
        frame->doubt = outer;
}

/* Only a `for` over known items is unrolled. The body of any other is followed once, in doubt. */
static struct previous run_loop(struct python_frame *frame, struct span header, struct span body)
{
    struct python_frame outer = *frame;
    const struct token *keyword = header.from++;
    struct span targets = token_is(keyword, "for") ? take_until(&header, "in")
                                                   : (struct span){header.from, header.from};
    struct datum *all = python_evaluate(frame, header);
    bool unrolled = token_is(keyword, "for") && datum_is_sequence(all) && !frame->doubt;
    if (unrolled) {
        for (guint i = 0; all->kind != DATUM_UNKNOWN && datum_item(all, i) && !frame->leaving &&
                          code_spend(frame->heap->import->code, 1);
             i++) {
            assign(frame, targets, datum_item(all, i));
            python_block(frame, body);
            frame->leaving = frame->leaving == LEAVE_PASS ? LEAVE_NOTHING : frame->leaving;
        }
    }
    if (!unrolled || all->kind == DATUM_UNKNOWN) {
        if (!frame->doubt)
            frame->doubt = all->kind == DATUM_UNKNOWN && token_is(keyword, "for")
                               ? all
                               : datum_unknown(frame->heap, "how this '%s' runs", keyword->text);
        assign(frame, targets, NULL);
        python_block(frame, body);
    }
    struct previous loop = {frame->leaving == LEAVE_LOOP, frame->doubt};
    frame->leaving = loop.taken ? LEAVE_NOTHING : frame->leaving;
    if (frame->maybe_left < LEAVE_FUNCTION)
        frame->doubt = outer.doubt, frame->maybe_left = outer.maybe_left;
    return loop;
}

static void define_class(struct python_frame *frame, const struct token *name, struct span body)
{
    struct datum *class = datum_new(frame->heap, DATUM_CLASS);
    class->outer = frame->scope;
    g_ptr_array_add(class->items, class);
    for (struct span bases = token_inside(name + 1); !span_is_empty(bases);) {
        const struct datum *base = python_evaluate(frame, span_take_item(&bases));
        /* A class that two of its bases share comes after both. */
        for (guint i = 0; base->kind == DATUM_CLASS && datum_item(base, i) &&
                          code_spend(frame->heap->import->code, class->items->len);
             i++) {
            g_ptr_array_remove(class->items, datum_item(base, i));
            g_ptr_array_add(class->items, datum_item(base, i));
        }
    }
    python_block(&(struct python_frame){frame->python, frame->heap, class, frame->doubt}, body);
    assign(frame, (struct span){name, name + 1}, class);
}

static void define_function(struct python_frame *frame, struct span definition,
                            const char *decorator)
{
    struct datum *function = python_function(frame, definition, decorator ? decorator : "");
    g_autofree char *setter = g_strconcat(definition.from->text, "=", NULL);
    if (python_among(function->text, "setter"))
        set_name(frame, setter, function);
    else
        assign(frame, (struct span){definition.from, definition.from + 1}, function);
}

static void run_compound(struct python_frame *frame, struct previous *previous, struct span body)
{
    body.from += token_is(body.from, "async");
    struct span header = take_until(&body, ":");
    const struct token *keyword = header.from;
    struct span rest = {MIN(keyword + 1, header.to), header.to};
    const char *decorator = previous->decorator;
    if (!python_among(keyword->text, "elif else except"))
        *previous = (struct previous){0};
    if (python_among(keyword->text, "if elif else")) {
        run_branch(frame, previous, rest, body);
    } else if (token_is(keyword, "def") && rest.to - rest.from > 2) {
        define_function(frame, (struct span){rest.from, body.to}, decorator);
    } else if (token_is(keyword, "class") && !span_is_empty(rest)) {
        define_class(frame, rest.from, body);
    } else if (python_among(keyword->text, "try finally with")) {
        while (!span_is_empty(rest)) {
            struct span target = span_take_item(&rest);
            struct datum *value = python_evaluate(frame, take_until(&target, "as"));
            assign(frame, target, value);
        }
        python_block(frame, body);
    } else if (!token_is(keyword, "except") && !span_is_empty(header)) {
        *previous = run_loop(frame, header, body);
    }
}

void python_block(struct python_frame *frame, struct span block)
{
    struct code *code = frame->heap->import->code;
    if (span_is_empty(block) || !python_enter(frame->python, block))
        return;
    struct previous previous = {0};
    while (!span_is_empty(block) && !code_failed(code)) {
        struct span line = span_take_line(&block);
        const struct token *first = line.from;
        while (!span_is_empty(block) && block.from->column > first->column)
            span_take_line(&block);
        frame->heap->line = first->line ? first->line : frame->heap->line;
        bool compound = token_is(line.to - 1, ":") ||
                        (token_is(first, "case") && python_find(line, ":") < line.to) ||
                        python_among(first->text, "if elif else for while try except finally with "
                                                  "def class async");
        if (frame->leaving && !token_is(first, "finally"))
            continue;
        enum leaving leaving = frame->leaving;
        frame->leaving = LEAVE_NOTHING;
        if (compound)
            run_compound(frame, &previous, (struct span){first, block.from});
        else if (block.from != line.to)
            code_fail(code, line.to->line, "this line is indented for no reason");
        else if (token_is(first, "@"))
            previous.decorator = line.to[-1].text;
        else
            while (!span_is_empty(line) && !frame->leaving && !code_failed(code))
                run_simple(frame, take_until(&line, ";"));
        frame->leaving = MAX(frame->leaving, leaving);
    }
    frame->python->depth--;
}
