/* Where a statement ends. Scripts leave out semicolons and hold prose, so a line may end one. */
#include "import/machine_parts.h"

const struct token *machine_body(const struct token *name)
{
    /* Makers name a function as they like: "7701_init", or in Chinese. "Page(1) {" is none. */
    if (name->kind == TOKEN_MARK || name->kind == TOKEN_END || !token_opens(name + 1, '(') ||
        name[2].kind == TOKEN_NUMBER)
        return NULL;
    const struct token *t = token_skip(name + 1);
    for (int i = 0; i < 4 && IS(t, "const", "override", "final", "noexcept"); i++)
        t++;
    /* A constructor's ": a(1), b{2}". */
    for (const char *mark = ":"; token_is(t, mark) && t[1].kind == TOKEN_NAME && t[2].reach;
         mark = ",")
        t = token_skip(t + 2);
    t += t->kind == TOKEN_NUMBER && t->starts_line; /* a listing's line number */
    return token_is(t, "{") && !name_matches(name->text, "if for while switch return sizeof")
               ? t
               : NULL;
}

const struct token *machine_defined(struct span statement)
{
    for (const struct token *t = statement.from; t < statement.to; t = token_skip(t))
        if (machine_body(t))
            return t;
    return NULL;
}

/* Whether the statement goes on with this token, which starts a line. */
static bool goes_on(struct machine *m, const struct token *t, bool declaration)
{
    const struct token *last = t - 1;
    if (IS(t, "{", "=", ";"))
        return declaration || (m->frame.function && !token_is(t, "{")) || IS(last, ")", "=");
    if (last->kind == TOKEN_MARK && !strchr(")]}", last->text[0]))
        return declaration || m->frame.function || token_is(last, "=");
    if (declaration && (machine_body(t) || !is_call(t)))
        return t->kind == TOKEN_MARK || machine_names_type(m, last) || machine_body(t) ||
               (t[1].kind == TOKEN_MARK && strchr("[=;", t[1].text[0]));
    return m->frame.function &&
           (t->kind == TOKEN_MARK || t->kind == TOKEN_STRING || token_is(last, "return"));
}

/* Whether this cannot go on with the call before it. */
static bool follows_call(const struct token *t)
{
    return t->kind == TOKEN_NAME || t->kind == TOKEN_PROSE || IS(t, ")", "{");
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
        if (!declaration && is_call(t) && follows_call(token_skip(t + 1)))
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
    } else if (is_head(t)) {
        end = machine_statement_end(m, (struct span){token_skip(t + 1), rest.to});
        if (end < rest.to && token_is(t, "if") && token_is(end, "else"))
            end = machine_statement_end(m, (struct span){end + 1, rest.to});
    } else if (token_is(t, "do")) {
        end = machine_statement_end(m, (struct span){t + 1, rest.to});
        bool closed = end < rest.to && is_head(end) && token_is(end, "while");
        end = closed ? token_skip(end + 1) + token_is(token_skip(end + 1), ";") : NULL;
    }
    m->depth--;
    return end ? MIN(end, rest.to) : simple_end(m, rest);
}
