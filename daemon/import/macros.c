#include "import/macros.h"

#include "import/constant.h"
#include "import/spellings.h"

enum { MAX_PARAMETERS = 128 };

struct macros {
    struct code *code;
    struct machine *machine;
    GHashTable *by_name;
    GPtrArray *owned; /* an #undef may stand among the arguments of the macro that it ends */
    size_t produced;
};

struct use {
    const struct macro *macro;
    struct token site;
    GArray *tokens;                   /* of all arguments */
    guint starts[MAX_PARAMETERS + 1]; /* of each among them */
};

static const struct token end_token = {.text = "", .kind = TOKEN_END};

struct macros *macros_new(struct machine *machine)
{
    struct macros *macros = g_new(struct macros, 1);
    *macros = (struct macros){machine->code, machine, g_hash_table_new(NULL, NULL),
                              g_ptr_array_new_with_free_func(g_free)};
    return macros;
}

void macros_free(struct macros *macros)
{
    g_hash_table_unref(macros->by_name);
    g_ptr_array_unref(macros->owned);
    g_free(macros);
}

struct macro *macros_find(const struct macros *macros, const char *name)
{
    return g_hash_table_lookup(macros->by_name, name);
}

GList *macros_names(const struct macros *macros)
{
    return g_hash_table_get_keys(macros->by_name);
}

/* Gives the token after the closing bracket, or NULL if this is no list of parameters. */
static const struct token *read_parameters(struct span list, struct macro *macro,
                                           const char *names[], const char *variadic_name)
{
    macro->parameter_count = 0;
    for (const struct token *t = list.from; t < list.to; t++) {
        if (token_is(t, ")"))
            return t + 1;
        bool bare_dots = token_is(t, ".") && !macro->variadic && t[-1].kind != TOKEN_NAME;
        macro->variadic |= token_is(t, ".");
        if (t->kind != TOKEN_NAME && !bare_dots)
            continue;
        if (macro->parameter_count == MAX_PARAMETERS)
            return NULL;
        names[macro->parameter_count++] = bare_dots ? variadic_name : t->text;
    }
    return NULL;
}

struct macro *macros_define(struct macros *macros, struct span line, uint16_t doubt)
{
    const struct token *name = line.from;
    const struct macro *earlier = macros_find(macros, name->text);
    if (name->kind != TOKEN_NAME || (earlier && earlier->fixed))
        return NULL;
    struct macro macro = {.parameter_count = -1, .doubt = doubt};
    const char *parameters[MAX_PARAMETERS];
    const struct token *body = name + 1;
    if (token_is(body, "(") && !body->spaced)
        body = read_parameters((struct span){body + 1, line.to}, &macro, parameters,
                               code_word(macros->code, "__VA_ARGS__"));
    if (!body || !code_spend(macros->code, SPELLING_COST))
        return NULL;
    macro.length = (int)(line.to - body);
    bool constant = macro.parameter_count < 0 && body->kind != TOKEN_NAME;
    macro.kept = is_row_flag(name->text) ||
                 (!constant && spelling_outranks_macro(name->text, (struct span){body, line.to}));

    /* In a body, `reach` numbers the parameters from 1. */
    struct token *copy = g_memdup2(body, (macro.length + 1) * sizeof *body);
    for (int i = 0; i < macro.length; i++)
        for (int p = 0; p < macro.parameter_count; p++)
            if (copy[i].text == parameters[p])
                copy[i].reach = p + 1;
    macro.body = copy;
    earlier = earlier && earlier->rival ? earlier->rival : earlier;
    if (doubt && earlier && earlier->length > macro.length &&
        earlier->parameter_count == macro.parameter_count)
        macro.rival = earlier;
    struct macro *stored = g_memdup2(&macro, sizeof macro);
    g_ptr_array_add(macros->owned, copy);
    g_ptr_array_add(macros->owned, stored);
    g_hash_table_insert(macros->by_name, (char *)name->text, stored);
    return stored;
}

static struct token pull(struct stream *stream)
{
    GArray *pending = stream->pending;
    if (pending->len == 0)
        return stream->refill ? stream->refill(stream->reader) : end_token;
    struct token token = g_array_index(pending, struct token, pending->len - 1);
    g_array_set_size(pending, pending->len - 1);
    return token;
}

static void push(struct stream *stream, const struct token *tokens, size_t count)
{
    while (count--)
        g_array_append_val(stream->pending, tokens[count]);
}

static bool produce(struct macros *macros, size_t count, int line)
{
    macros->produced += count;
    if (macros->produced > CODE_MAX_EXPANSION)
        code_fail(macros->code, line, "macros expand to more than the limit of %d tokens",
                  CODE_MAX_EXPANSION);
    return !code_failed(macros->code);
}

static void read_arguments(struct macros *macros, struct stream *stream, struct use *call)
{
    int wanted = call->macro->parameter_count;
    int count = 1;
    for (int depth = 0; produce(macros, 1, call->site.line);) {
        struct token token = pull(stream);
        depth += token_is(&token, "(") - token_is(&token, ")");
        if (token.kind == TOKEN_END)
            code_fail(macros->code, call->site.line, "'%.40s(' is not closed", call->site.text);
        if (depth < 0)
            break;
        if (depth || !token_is(&token, ",") || (call->macro->variadic && count >= wanted))
            g_array_append_val(call->tokens, token);
        else if (count++ < wanted)
            call->starts[count - 1] = call->tokens->len;
    }
    if (count > MAX(wanted, 1) || count < wanted - call->macro->variadic)
        code_fail(macros->code, call->site.line, "'%.40s' takes %d arguments, and is given %d",
                  call->site.text, wanted, count);
    while (count <= wanted)
        call->starts[count++] = call->tokens->len;
}

/* Joins the token at `index` to the one before it. */
static void paste(struct macros *macros, GArray *result, guint index)
{
    struct token *right = &g_array_index(result, struct token, index);
    struct token *left = right - 1;
    if (left->kind == TOKEN_MARK)
        return;
    g_autofree char *joined = g_strconcat(left->text, right->text, NULL);
    produce(macros, strlen(joined) + result->len - index, left->line);
    left->text = code_word(macros->code, joined);
    g_array_remove_index(result, index);
}

/* Makes one string of the tokens from `index` on. */
static void quote(struct macros *macros, GArray *result, guint index)
{
    struct token *first = &g_array_index(result, struct token, index);
    struct span text = {first, first + result->len - index};
    g_autofree char *quoted = g_strconcat("\"", span_text(text).text, NULL);
    produce(macros, result->len - index, first->line);
    first->text = code_word(macros->code, quoted);
    first->kind = TOKEN_STRING;
    g_array_set_size(result, index + 1);
}

/* As in C, an argument is expanded first, unless it stands beside # or ##. */
static void append_argument(struct macros *macros, struct stream *stream, const struct use *call,
                            const struct token *part, GArray *result)
{
    bool as_written =
        part[1].text[0] == '#' || (part > call->macro->body && part[-1].text[0] == '#');
    guint start = call->starts[part->reach - 1];
    push(stream, &end_token, 1);
    push(stream, (struct token *)call->tokens->data + start, call->starts[part->reach] - start);
    for (guint first = result->len;;) {
        struct token token = as_written ? pull(stream) : macros_next(macros, stream);
        if (token.kind == TOKEN_END)
            return;
        token.doubt = token.doubt ? token.doubt : call->site.doubt;
        token.spaced = result->len == first ? part->spaced : token.spaced;
        token.starts_line = false;
        g_array_append_val(result, token);
    }
}

static void append_part(const struct use *call, struct token part, GArray *result)
{
    part.line = call->site.line;
    part.doubt = call->site.doubt;
    /* As in C, a macro's own name in its body stays as it is. */
    part.depth = part.text == call->site.text ? UINT8_MAX : call->site.depth + 1;
    g_array_append_val(result, part);
}

static void substitute(struct macros *macros, struct stream *stream, const struct use *call)
{
    g_autoptr(GArray) result = token_list_new();
    const struct token *body = call->macro->body;
    for (int i = 0; i < call->macro->length; i++) {
        guint start = result->len;
        if (body[i].reach)
            append_argument(macros, stream, call, &body[i], result);
        else if (!token_is(&body[i], "##") && !token_is(&body[i], "#"))
            append_part(call, body[i], result);
        if (i > 0 && token_is(&body[i - 1], "#") && result->len > start)
            quote(macros, result, start);
        if (!produce(macros, MAX(result->len - start, 1), call->site.line))
            return;
        if (i > 0 && token_is(&body[i - 1], "##") && start > 0 && result->len > start)
            paste(macros, result, start);
    }
    struct token *first = (struct token *)result->data;
    if (result->len) {
        first->spaced = call->site.spaced;
        first->starts_line = call->site.starts_line;
        first->column = call->site.column;
    }
    push(stream, first, result->len);
}

/* False if the token stays as it is. */
static bool expand(struct macros *macros, struct stream *stream, const struct token *token)
{
    const struct macro *macro = token->kind == TOKEN_NAME ? macros_find(macros, token->text) : NULL;
    if (!macro || macro->undefined || (macro->kept && (stream->refill || !macro->fixed)) ||
        token->depth == UINT8_MAX)
        return false;
    if (macro->parameter_count >= 0) {
        struct token next = pull(stream);
        if (!token_is(&next, "(")) {
            push(stream, &next, 1);
            return false;
        }
    }
    if (token->depth == CODE_MAX_NESTING)
        code_fail(macros->code, token->line, "macros nest deeper than the limit of %d, at '%.40s'",
                  CODE_MAX_NESTING, token->text);
    g_autoptr(GArray) arguments = token_list_new();
    struct use call = {macro, *token, arguments};
    if (macro->doubt && !(stream->within && stream->within(stream->reader, macro->doubt))) {
        /* The shorter definition may be empty, and then nothing would ask which holds. */
        call.site.doubt = macro->doubt;
        call.macro = macro->rival ? macro->rival : macro;
    }
    if (macro->parameter_count >= 0)
        read_arguments(macros, stream, &call);
    if (produce(macros, 1, token->line))
        substitute(macros, stream, &call);
    return true;
}

struct token macros_next(struct macros *macros, struct stream *stream)
{
    while (!code_failed(macros->code)) {
        struct token token = pull(stream);
        if (!expand(macros, stream, &token))
            return token;
    }
    return end_token;
}

struct span macros_expand(struct macros *macros, struct span text, struct stream stream)
{
    g_autoptr(GArray) pending = token_list_new();
    stream.pending = pending;
    push(&stream, text.from, text.to - text.from);
    GArray *result = token_list_new();
    g_ptr_array_add(macros->code->lists, result);
    g_array_append_val(result, end_token);
    for (int ends = 0; ends <= LOOK_AHEAD;) {
        struct token token = macros_next(macros, &stream);
        ends += token.kind == TOKEN_END;
        g_array_append_val(result, token);
    }
    code_spend(macros->code, (result->len + 8) * sizeof end_token / CODE_BYTES_PER_WORK);
    struct span expanded = span_of_list(result);
    expanded = (struct span){expanded.from + 1, expanded.to - LOOK_AHEAD};
    code_pair_brackets(macros->code, expanded);
    return expanded;
}

bool macros_value(struct macros *macros, const char *name, int64_t *number)
{
    const struct macro *macro = macros_find(macros, name);
    if (!macro || macro->undefined || macro->doubt || macro->parameter_count >= 0 ||
        !produce(macros, macro->length, macro->body->line))
        return false;
    struct span body = {macro->body, macro->body + macro->length};
    struct span expanded = macros_expand(macros, body, (struct stream){0});
    for (const struct token *t = expanded.from; t < expanded.to; t++)
        if (t->doubt)
            return false;
    struct constant value = constant_value(macros->machine, expanded);
    *number = value.number;
    return !value.unknown;
}
