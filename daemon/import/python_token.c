/* Python's tokens and string literals. */
#include "import/python_parts.h"

/* Of a name or a text, since each use of one reads all of it. Bytes may be longer. */
enum { MAX_WORD = 10000 };

bool python_among(const char *text, const char *words)
{
    size_t length = strnlen(text, 32);
    for (const char *end = NULL; *words; words = end + (*end == ' ')) {
        end = strchrnul(words, ' ');
        if ((size_t)(end - words) == length && memcmp(words, text, length) == 0)
            return true;
    }
    return false;
}

const struct token *python_find(struct span span, const char *words)
{
    while (span.from < span.to && !python_among(span.from->text, words))
        span.from = token_skip(span.from);
    return MIN(span.from, span.to);
}

const struct token *python_last(struct span span)
{
    while (token_skip(span.from) < span.to)
        span.from = token_skip(span.from);
    return span.from;
}

static int quote_width(const char *quote)
{
    return quote[1] == *quote && quote[2] == *quote ? 3 : 1;
}

/* NULL if it is not closed. */
static const char *string_end(const char *quote)
{
    int width = quote_width(quote);
    for (const char *c = quote + width; *c && (width == 3 || *c != '\n');
         c += 1 + (*c == '\\' && c[1]))
        if (strncmp(c, quote, width) == 0)
            return c + width;
    return NULL;
}

static bool is_word(const char *c)
{
    return g_unichar_isalnum(g_utf8_get_char(c)) || *c == '_';
}

static const char *token_end(const char *start, struct token *token)
{
    const char *c = start + strspn(start, "bBrRfFuU");
    token->kind = TOKEN_STRING;
    if (c - start <= 2 && (*c == '"' || *c == '\''))
        return string_end(c);
    bool number = g_ascii_isdigit(start[*start == '.']);
    bool decimal = number && g_ascii_tolower(start[1]) != 'x';
    for (c = start; is_word(c) || (number && *c == '.'); c = g_utf8_next_char(c))
        c += decimal && g_ascii_tolower(*c) == 'e' && (c[1] == '-' || c[1] == '+');
    token->kind = number ? TOKEN_NUMBER : c > start ? TOKEN_NAME : TOKEN_MARK;
    if (c > start)
        return c;
    c = g_utf8_next_char(start);
    c += *c == *start && strchr("*/<>", *c);
    return c + (*c == '=' && strchr("+-*/%&|^<>=!:", *start));
}

/* Keeps the stack of open brackets, as indexes. */
static void match_bracket(struct code *code, GArray *tokens, GArray *open)
{
    guint index = tokens->len - 1;
    const struct token *token = &g_array_index(tokens, struct token, index);
    if (python_among(token->text, "( [ {"))
        g_array_append_val(open, index);
    if (open->len > CODE_MAX_NESTING)
        code_fail(code, token->line, "brackets are nested deeper than the limit of %d",
                  CODE_MAX_NESTING);
    if (!python_among(token->text, ") ] }"))
        return;
    guint first = open->len ? g_array_index(open, guint, open->len - 1) : index;
    struct token *opener = &g_array_index(tokens, struct token, first);
    if (!python_among((char[]){opener->text[0], token->text[0], 0}, "() [] {}"))
        code_fail(code, token->line, "this '%s' closes no bracket", token->text);
    opener->reach = (int)(index - first);
    g_array_set_size(open, open->len - (open->len > 0));
}

static const char *keep(struct code *code, const char *from, const char *to)
{
    g_autofree char *text = g_strndup(from, to - from);
    code_spend(code, 4);
    return g_string_chunk_insert_const(code->texts, text);
}

GArray *python_tokens(struct code *code, const char *text, bool library)
{
    GArray *tokens = token_list_new();
    g_autoptr(GArray) open = g_array_new(false, false, sizeof(guint));
    struct token next = {.line = !library, .starts_line = true};
    guint placed = code->comments->len; /* the later ones are about the next token's line */
    int last_line = 0;
    for (const char *c = text, *end = NULL; *c && !code_failed(code); c = end) {
        end = g_utf8_next_char(c);
        if (*c == '#') {
            end = strchrnul(c, '\n');
            struct token comment = {keep(code, c + 1, end), next.line};
            g_array_append_val(code->comments, comment);
            placed += next.line == last_line;
        } else if (*c == '\\' && c[1 + strspn(c + 1, " \t")] == '\n') {
            end = strchr(c, '\n') + 1;
        } else if (*c == '\n') {
            next.starts_line = open->len == 0;
            next.column = 0;
        } else if (g_unichar_isspace(g_utf8_get_char(c))) {
            next.column = *c == '\t' ? (next.column | 7) + 1 : next.column + 1;
            next.spaced = true;
        } else if ((end = token_end(c, &next)) != NULL) {
            if (next.kind != TOKEN_STRING && end - c > MAX_WORD)
                code_fail(code, next.line, "a word is longer than the limit of %d", MAX_WORD);
            next.text = keep(code, c, end);
            g_array_append_val(tokens, next);
            match_bracket(code, tokens, open);
            for (last_line = next.line; placed < code->comments->len; placed++)
                g_array_index(code->comments, struct token, placed).line = next.line;
            next.starts_line = next.spaced = false;
        } else {
            code_fail(code, next.line, "this string is not closed");
            break;
        }
        for (; c < end && !library; c++)
            next.line += *c == '\n';
        if (tokens->len > CODE_MAX_TOKENS)
            code_fail(code, 0, "more than the limit of %d tokens", CODE_MAX_TOKENS);
    }
    if (open->len)
        code_fail(code, g_array_index(tokens, struct token, g_array_index(open, guint, 0)).line,
                  "a bracket in this line is not closed");
    struct token end = {"", next.line, .kind = TOKEN_END, .starts_line = true};
    return g_array_append_val(tokens, end);
}

/* Takes a byte, which may be an escape, off the front of `*text`. -1 if Python would not. */
static int take_byte(const char **text, bool raw)
{
    static const char letters[] = "\\'\"abfnrtv", bytes[] = "\\'\"\a\b\f\n\r\t\v";
    const char *c = (*text)++;
    if (raw || *c != '\\')
        return (unsigned char)*c < 0x80 ? *c : -1;
    const char *letter = strchr(letters, c[1]);
    if (letter) {
        ++*text;
        return bytes[letter - letters];
    }
    if (c[1] == 'x') {
        if (!g_ascii_isxdigit(c[2]) || !g_ascii_isxdigit(c[3]))
            return -1;
        *text += 3;
        return g_ascii_xdigit_value(c[2]) * 16 + g_ascii_xdigit_value(c[3]);
    }
    int octal = 0;
    while (*text - c <= 3 && **text >= '0' && **text <= '7')
        octal = octal * 8 + *(*text)++ - '0';
    return *text == c + 1 ? '\\' : octal;
}

struct datum *python_string(struct datum_heap *heap, struct span literals)
{
    struct datum *bytes = datum_new(heap, DATUM_BYTES);
    g_autoptr(GString) text = g_string_new(NULL);
    bool binary = false;
    for (const struct token *t = literals.from; t < literals.to; t++) {
        const char *c = strpbrk(t->text, "\"'");
        g_autofree char *prefix = g_ascii_strdown(t->text, c - t->text);
        bool raw = strchr(prefix, 'r');
        heap->line = t->line ? t->line : heap->line;
        if (strchr(prefix, 'f') || (t > literals.from && binary != !!strchr(prefix, 'b')))
            return datum_unknown(heap, "a string that is formatted, or lacks its b");
        binary = strchr(prefix, 'b');
        const char *end = c + strlen(c) - quote_width(c);
        code_spend(heap->import->code, (end - c) / 4 + 1);
        for (c += quote_width(c); c < end && !code_failed(heap->import->code);) {
            bool joins = !raw && c[0] == '\\' && c[1] == '\n';
            bool ends_line = c[joins] == '\n';
            int byte = joins ? 0 : take_byte(&c, raw);
            if (byte < 0)
                return datum_unknown(heap, "a string with a bad \\x, or a letter beyond ASCII");
            if (joins)
                c += 2;
            else if (binary)
                g_ptr_array_add(bytes->items, datum_number(heap, byte));
            else
                g_string_append_c(text, byte && byte < 0x80 ? (char)byte : '?');
            heap->line += ends_line;
        }
    }
    if (binary)
        return bytes;
    if (text->len > MAX_WORD)
        return datum_unknown(heap, "a text of over %d characters", MAX_WORD);
    struct datum *string = datum_new(heap, DATUM_TEXT);
    string->text = g_string_chunk_insert_const(heap->import->code->texts, text->str);
    return string;
}
