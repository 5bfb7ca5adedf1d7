#include "import/token.h"

/* Chinese input methods type full-width forms of ASCII, and PDF files hold all sorts of blanks. */
static gunichar narrow(const char *text)
{
    if ((unsigned char)*text < 0x80)
        return (unsigned char)*text;
    gunichar c = g_utf8_get_char(text);
    if (c >= 0xFF01 && c <= 0xFF5E)
        return c - 0xFEE0;
    if (c >= 0x2010 && c <= 0x2015)
        return '-';
    return g_unichar_isspace(c) || c == 0x200B ? ' ' : c;
}

static gunichar peek(const struct lexer *lexer)
{
    return narrow(lexer->next);
}

static gunichar peek_second(const struct lexer *lexer)
{
    return *lexer->next ? narrow(g_utf8_next_char(lexer->next)) : 0;
}

static void advance(struct lexer *lexer)
{
    if (*lexer->next == '\n')
        lexer->line++, lexer->column = 0;
    else
        lexer->column = *lexer->next == '\t' ? (lexer->column | 7) + 1 : lexer->column + 1;
    lexer->next = g_utf8_next_char(lexer->next);
}

static void take(struct lexer *lexer)
{
    gunichar c = peek(lexer);
    if (c < 0x80)
        g_string_append_c(lexer->word, (char)c);
    else
        g_string_append_unichar(lexer->word, c);
    advance(lexer);
}

static void advance_to(struct lexer *lexer, const char *end)
{
    while (lexer->next < end)
        advance(lexer);
}

static bool is_word(gunichar c)
{
    return c < 0x80 && (g_ascii_isalnum(c) || c == '_');
}

/* Stops at the end of a directive's line. */
static void skip_blanks(struct lexer *lexer)
{
    for (gunichar c; (c = peek(lexer)) != 0; advance(lexer)) {
        const char *after = c == '\\' ? lexer->next + 1 + strspn(lexer->next + 1, " \t") : "";
        if (*after == '\n')
            advance_to(lexer, after);
        else if (c > ' ' || (c == '\n' && lexer->in_directive))
            return;
        else if (c == '\n')
            lexer->starts_line = true;
    }
}

static enum token_kind take_comment(struct lexer *lexer, int opener_length, const char *closer)
{
    while (opener_length--)
        advance(lexer);
    const char *end = closer ? strstr(lexer->next, closer) : strchrnul(lexer->next, '\n');
    if (!end)
        return TOKEN_OPEN_COMMENT;
    g_string_append_len(lexer->word, lexer->next, end - lexer->next);
    advance_to(lexer, end + (closer ? strlen(closer) : 0));
    return TOKEN_COMMENT;
}

/* '#' starts a directive in C, a comment in scripts, and a name in #address-cells. */
static enum token_kind take_hash(struct lexer *lexer)
{
    const char *after = g_utf8_next_char(lexer->next);
    const char *word = after + strspn(after, " \t");
    size_t length = strspn(word, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-");
    g_string_append_len(lexer->word, word, (gssize)length);
    const char *name = lexer->word->str;
    bool tight = word == after;
    bool conditional = name_matches(name, "if ifdef ifndef elif elifdef elifndef else endif");
    bool other = name_matches(name, "define undef include pragma error warning");
    bool cells = tight && name_matches(name, "*-cells");
    bool directive = lexer->starts_line && ((conditional && (tight || lexer->has_endif)) ||
                                            (other && (tight || lexer->has_statements)));
    if (!directive && !cells) {
        g_string_truncate(lexer->word, 0);
        return take_comment(lexer, 1, NULL);
    }
    advance_to(lexer, word + length);
    lexer->in_directive = directive;
    return directive ? TOKEN_DIRECTIVE : TOKEN_NAME;
}

/* A quote that its line does not close is punctuation, since makers' notes hold inch marks. */
static bool take_quoted(struct lexer *lexer)
{
    const char *start = lexer->next;
    const char *end = start + 1;
    if (*start != '"' && *start != '\'')
        return false;
    while (*end && *end != '\n' && *end != *start &&
           (*start == '"' || end - start < (start[1] == '\\' ? 5 : 3)))
        end += end[0] == '\\' && end[1] && end[1] != '\n' ? 2 : 1;
    if (*end != *start && *start == '"' && memchr(start + 1, '"', end - start - 1))
        end--; /* each escaped quote in it would start this search again */
    else if (*end != *start)
        return false;
    g_string_append_c(lexer->word, *start);
    g_string_append_len(lexer->word, start + 1, end - start - (*end == *start));
    advance_to(lexer, end + 1);
    return true;
}

static enum token_kind take_mark(struct lexer *lexer)
{
    static const char *const pairs[] = {"<<", ">>", "<=", ">=", "==", "!=", "&&",
                                        "||", "->", "##", "++", "--", "::"};
    gunichar first = peek(lexer);
    gunichar second = peek_second(lexer);
    take(lexer);
    for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++)
        if (first == (gunichar)pairs[i][0] && second == (gunichar)pairs[i][1])
            take(lexer);
    return TOKEN_MARK;
}

static enum token_kind take_token(struct lexer *lexer)
{
    gunichar c = peek(lexer);
    if (c == 0 || c == '\n') {
        lexer->in_directive = false;
        return TOKEN_END;
    }
    if (is_word(c)) {
        bool number = g_ascii_isdigit(c);
        while (is_word(peek(lexer)) || (number && peek(lexer) == '.'))
            take(lexer);
        return number ? TOKEN_NUMBER : TOKEN_NAME;
    }
    if (c >= 0x80) {
        while (peek(lexer) >= 0x80)
            take(lexer);
        return TOKEN_PROSE;
    }
    if (c == '/' && (peek_second(lexer) == '/' || peek_second(lexer) == '*'))
        return take_comment(lexer, 2, peek_second(lexer) == '*' ? "*/" : NULL);
    if (c == '#' && !lexer->in_directive)
        return take_hash(lexer);
    return take_quoted(lexer) ? TOKEN_STRING : take_mark(lexer);
}

struct lexer lexer_start(const char *text, GStringChunk *texts)
{
    return (struct lexer){
        .next = text,
        .texts = texts,
        .word = g_string_new(NULL),
        .line = 1,
        .starts_line = true,
        .has_endif = strstr(text, "endif") != NULL,
        .has_statements = strstr(text, ");") || strstr(text, "};"),
    };
}

struct token lexer_next(struct lexer *lexer)
{
    const char *start = lexer->next;
    skip_blanks(lexer);
    struct token token = {
        .line = lexer->line,
        .column = MIN(lexer->column, UINT16_MAX),
        .spaced = lexer->next != start,
        .starts_line = lexer->starts_line,
    };
    g_string_truncate(lexer->word, 0);
    token.kind = take_token(lexer);
    token.text = g_string_chunk_insert_const(lexer->texts, lexer->word->str);
    if (token.kind != TOKEN_COMMENT)
        lexer->starts_line = false;
    return token;
}

void lexer_finish(struct lexer *lexer)
{
    g_string_free(lexer->word, true);
}

struct span span_take_item(struct span *list)
{
    struct span item = {list->from, list->from};
    while (item.to < list->to && !token_is(item.to, ","))
        item.to = MIN(token_skip(item.to), list->to);
    list->from = MIN(item.to + 1, list->to);
    return item;
}

struct span span_take_line(struct span *text)
{
    struct span line = {text->from, text->from + 1};
    while (line.to < text->to && !line.to->starts_line)
        line.to++;
    text->from = line.to;
    return line;
}

struct span span_of_property(const struct token *first, const struct token *last)
{
    struct span name = {last, last + 1};
    while (name.from > first && !name.from->spaced && name.to - name.from < 32 &&
           (name.from[-1].kind != TOKEN_MARK || strchr(",-@", name.from[-1].text[0])) &&
           !token_is(name.from - 1, "->"))
        name.from--;
    return name;
}

struct excerpt span_text(struct span span)
{
    struct excerpt excerpt = {""};
    char *end = excerpt.text;
    const char *limit = excerpt.text + sizeof excerpt.text - 1;
    for (const struct token *t = span.from; t < span.to && end < limit; t++) {
        if (t->spaced && t > span.from)
            *end++ = ' ';
        for (const char *c = t->text; *c && end < limit; c++)
            *end++ = g_ascii_iscntrl(*c) ? '?' : *c;
    }
    const char *valid = NULL;
    g_utf8_validate(excerpt.text, -1, &valid);
    excerpt.text[valid - excerpt.text] = '\0';
    return excerpt;
}

bool name_matches(const char *name, const char *patterns)
{
    size_t size = strnlen(name, 256);
    for (const char *end = NULL; *patterns; patterns = end + (*end == ' ')) {
        end = strchrnul(patterns, ' ');
        bool any_start = patterns[0] == '*';
        bool any_end = end[-1] == '*';
        const char *word = patterns + any_start;
        size_t length = end - word - any_end;
        if (length > size)
            continue;
        size_t last = any_start ? size - length : 0;
        for (size_t at = any_end ? 0 : size - length; at <= last; at++)
            if ((name[at] | 0x20) == (*word | 0x20) &&
                !g_ascii_strncasecmp(name + at, word, length))
                return true;
    }
    return false;
}

int hex_byte(const char *text)
{
    const char *digits = text + (g_ascii_strncasecmp(text, "0x", 2) == 0 ? 2 : 0);
    size_t count = 0;
    int value = 0;
    while (count < 3 && g_ascii_isxdigit(digits[count]))
        value = value * 16 + g_ascii_xdigit_value(digits[count++]);
    bool suffixed = digits == text && g_ascii_tolower(digits[count]) == 'h';
    bool fits = count && (count < 3 || (suffixed && value <= 0xFF));
    return fits && !digits[count + suffixed] ? value : -1;
}
