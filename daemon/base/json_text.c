#include "base/json_text.h"

#include <string.h>

enum { DEEPEST_PATH = 16 };

/* Just past the string that starts here; one that is not closed ends with its line. */
static const char *skip_string(const char *p)
{
    for (p++; *p && *p != '"' && *p != '\n'; p++)
        p += *p == '\\' && p[1];
    return p + (*p == '"');
}

/* Just past the comment that starts here; `p` itself if none does, or if it is never closed. */
static const char *skip_comment(const char *p)
{
    if (strncmp(p, "//", 2) == 0)
        return p + strcspn(p, "\n");
    const char *end = strncmp(p, "/*", 2) == 0 ? strstr(p + 2, "*/") : NULL;
    return end ? end + 2 : p;
}

/* The text with blanks for what JSON does not allow, so that all else stays on its line. */
static char *make_strict(const char *text)
{
    char *strict = g_strdup(text);
    char *comma = NULL; /* after a value, with only blanks since */
    char last = '[';
    for (char *p = strict; *p;) {
        const char *past = skip_comment(p);
        if (past == p && strncmp(p, "/*", 2) == 0)
            break;
        if (past > p || g_ascii_isspace(*p)) {
            for (past = MAX(past, p + 1); p < past; p++)
                *p = *p == '\n' ? '\n' : ' ';
            continue;
        }
        if (comma && (*p == '}' || *p == ']'))
            *comma = ' ';
        comma = *p == ',' && !strchr("[{,:", last) ? p : NULL;
        last = *p;
        p += *p == '"' ? skip_string(p) - p : 1;
    }
    return strict;
}

/* Says what to type in place of a mark that only looks like JSON's; or NULL for any other. */
static char *explain_mark(gunichar c)
{
    char mark[8] = "";
    g_unichar_to_utf8(c, mark);
    if ((c >= 0x2018 && c <= 0x201F) || c == 0x300C || c == 0x300D)
        return g_strdup_printf("%s is a smart quote; type a plain \"", mark);
    if (c == '\'')
        return g_strdup("text stands in double quotes, not single ones");
    if (c == '#')
        return g_strdup("a comment starts with // here, not with #");
    if (c == 0x3002)
        return g_strdup_printf("%s is full-width punctuation; type a plain .", mark);
    if ((c >= 0xFF01 && c <= 0xFF5E) || c == 0x3001)
        return g_strdup_printf("%s is full-width punctuation; type a plain %c", mark,
                               c == 0x3001 ? ',' : (char)(c - 0xFEE0));
    if (c == 0x3010 || c == 0x3011)
        return g_strdup_printf("%s is a full-width bracket; type a plain %c", mark,
                               c == 0x3010 ? '[' : ']');
    if (c == 0x3000)
        return g_strdup("there is a full-width space (U+3000); type a plain one");
    if (c >= 0x80 && (g_unichar_isspace(c) || g_unichar_type(c) == G_UNICODE_FORMAT))
        return g_strdup_printf("there is a no-break or invisible space (U+%04X); type a plain one",
                               c);
    return NULL;
}

static const char *line_start(const char *text, int line)
{
    for (const char *end = NULL; line > 1 && (end = strchr(text, '\n')); line--)
        text = end + 1;
    return text;
}

/*
 * Finds such a mark outside the strings of a line. Failing that, a smart quote inside one may have
 * been meant to close it, if it stands before a colon or at the end of a value.
 */
static char *explain_line(const char *line)
{
    const char *end = line + strcspn(line, "\n");
    for (const char *p = line; p < end; p = *p == '"' ? skip_string(p) : g_utf8_next_char(p)) {
        char *cause = strncmp(p, "/*", 2) == 0 ? g_strdup("this comment is never closed")
                                               : explain_mark(g_utf8_get_char(p));
        if (cause)
            return cause;
    }
    for (const char *p = line; p < end; p = g_utf8_next_char(p)) {
        gunichar c = g_utf8_get_char(p);
        const char *next = g_utf8_next_char(p);
        if ((c == 0x201C || c == 0x201D) && strchr(":,]}\n", next[strspn(next, " ")]))
            return explain_mark(c);
    }
    return NULL;
}

/* The line of the first value that a text, an object or a list follows at once; or 0. */
static int line_lacking_comma(const char *strict)
{
    int line = 1;
    int value_line = 0; /* where the last token is the end of a value */
    for (const char *p = strict; *p; p = *p == '"' ? skip_string(p) : p + 1) {
        line += *p == '\n';
        if (value_line && strchr("\"{[", *p))
            return value_line;
        if (!g_ascii_isspace(*p))
            value_line = strchr("{[,:", *p) ? 0 : line;
    }
    return 0;
}

json_t *json_text_parse(const struct source *source, struct err *err)
{
    g_autofree char *strict = make_strict(source->text);
    json_error_t error;
    json_t *json = json_loads(strict, JSON_REJECT_DUPLICATES, &error);
    if (json)
        return json;
    g_autofree char *cause = explain_line(line_start(strict, error.line));
    bool unclosed =
        g_pattern_match_simple("'?' expected near '*", error.text) && error.text[1] != ':';
    int line = !cause && unclosed ? line_lacking_comma(strict) : 0;
    if (line && line <= error.line) {
        error.line = line;
        cause = g_strdup("a comma is missing after a value");
    }
    err_set(err, ERR_INPUT, "%s:%d: not valid JSON: %s", source->name, error.line,
            cause ? cause : error.text);
    return NULL;
}

/* An object or a list that is open. */
struct level {
    size_t path_length;
    int index; /* of a list's item; -1 in an object */
};

bool json_path_is_within(const char *path, const char *outer)
{
    size_t length = strlen(outer);
    return length == 0 || (strncmp(path, outer, length) == 0 && strchr(".[", path[length]));
}

int json_text_line(const struct source *source, const char *path)
{
    g_autofree char *strict = make_strict(source->text);
    g_autoptr(GString) here = g_string_new(NULL);
    struct level levels[DEEPEST_PATH];
    int depth = 0;
    int line = 1;
    int found = 1;
    size_t found_length = 0;
    bool entry_is_due = false;
    for (const char *p = strict; *p; p = *p == '"' ? skip_string(p) : p + 1) {
        line += *p == '\n';
        if (g_ascii_isspace(*p))
            continue;
        if (entry_is_due && depth > 0 && depth <= DEEPEST_PATH) {
            struct level *level = &levels[depth - 1];
            g_string_truncate(here, level->path_length);
            if (level->index >= 0)
                g_string_append_printf(here, "[%d]", level->index++);
            else if (*p == '"')
                g_string_append_printf(here, "%s%.*s", here->len ? "." : "",
                                       (int)MIN(skip_string(p) - p - 2, 200), p + 1);
            if (here->len > found_length && json_path_is_within(path, here->str)) {
                found = line;
                found_length = here->len;
            }
        }
        bool opens = *p == '{' || *p == '[';
        if (opens && depth < DEEPEST_PATH)
            levels[depth] = (struct level){here->len, *p == '[' ? 0 : -1};
        depth += opens - (*p == '}' || *p == ']');
        entry_is_due = opens || *p == ',';
    }
    return found;
}
