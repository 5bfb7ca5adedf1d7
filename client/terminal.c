#include "terminal.h"

#include "base/separators.h"
#include "base/suggest.h"

#include <limits.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { LABEL_COLUMNS = 13, PARAGRAPH_COLUMNS = 110 };

static const char *const escapes[] = {
    [STYLE_BOLD] = "\033[1m",   [STYLE_DIM] = "\033[2m",      [STYLE_GOOD] = "\033[32m",
    [STYLE_BAD] = "\033[1;31m", [STYLE_WARNING] = "\033[33m",
};

static bool transient_shown;

enum style style_of(const char *word)
{
    if (word_index(word, "pass ok") >= 0)
        return STYLE_GOOD;
    if (word_index(word, "fail error unsafe refused") >= 0)
        return STYLE_BAD;
    if (word_index(word, "inconclusive aborted warning waived asking reconnecting") >= 0)
        return STYLE_WARNING;
    return STYLE_PLAIN;
}

bool terminal_is_live(FILE *stream)
{
    return isatty(fileno(stream)) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

static struct winsize window(FILE *stream)
{
    struct winsize size = {0};
    ioctl(fileno(stream), TIOCGWINSZ, &size);
    return size;
}

int terminal_columns(FILE *stream)
{
    int columns = window(stream).ws_col;
    return columns ? MAX(columns, 20) : INT_MAX;
}

int terminal_rows(FILE *stream)
{
    int rows = window(stream).ws_row;
    return rows ? rows : INT_MAX;
}

const char *terminal_glyph(const char *fancy, const char *plain)
{
    return g_get_charset(NULL) ? fancy : plain;
}

static bool is_control(gunichar c)
{
    bool turns_direction = (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    return g_unichar_iscntrl(c) || turns_direction;
}

char *text_clean(const char *text, const char *keep)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *clean = g_string_sized_new(strlen(valid));
    for (const char *p = valid; *p; p = g_utf8_next_char(p)) {
        gunichar c = g_utf8_get_char(p);
        if (separator_name(c) && !strchr(keep, *p))
            g_string_append(clean, separator_name(c));
        else
            g_string_append_unichar(clean, is_control(c) && !strchr(keep, *p) ? '?' : c);
    }
    return g_string_free(clean, false);
}

char *text_shown(const char *text)
{
    g_autofree char *clean = text_clean(text, "");
    GString *shown = g_string_new(clean);
    g_string_replace(shown, "±", terminal_glyph("±", "+/-"), 0);
    return g_string_free(shown, false);
}

static int character_width(const char *p)
{
    gunichar c = g_utf8_get_char(p);
    return g_unichar_iszerowidth(c) ? 0 : 1 + g_unichar_iswide(c);
}

int text_width(const char *text)
{
    int width = 0;
    for (const char *p = text; *p; p = g_utf8_next_char(p))
        width += character_width(p);
    return width;
}

void text_fit(char *text, int columns)
{
    if (text_width(text) <= columns)
        return;
    int dots = CLAMP(columns, 0, 3);
    char *end = text;
    for (int width = dots; *end && (width += character_width(end)) <= columns;)
        end = g_utf8_next_char(end);
    memset(end, '.', dots);
    end[dots] = '\0';
}

static void print_list(FILE *stream, enum style style, const char *format, va_list args)
{
    g_autofree char *raw = g_strdup_vprintf(format, args);
    g_autofree char *text = text_shown(raw);
    const char *no_color = g_getenv("NO_COLOR");
    transient_clear();
    if (style != STYLE_PLAIN && *text && !(no_color && *no_color) && terminal_is_live(stream))
        fprintf(stream, "%s%s\033[0m", escapes[style], text);
    else
        fputs(text, stream);
}

void print(FILE *stream, enum style style, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    print_list(stream, style, format, args);
    va_end(args);
}

void print_line(FILE *stream, enum style style, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    print_list(stream, style, format, args);
    va_end(args);
    fputc('\n', stream);
}

void print_labelled(FILE *stream, enum style style, const char *label, const char *text)
{
    int edge = terminal_columns(stream);
    if (edge != INT_MAX)
        edge = MIN(edge, PARAGRAPH_COLUMNS);
    print(stream, style, "%-*s", LABEL_COLUMNS - 1, label);

    g_autofree char *clean = text_shown(text);
    g_auto(GStrv) words = g_strsplit(clean, " ", -1);
    int column = LABEL_COLUMNS - 1;
    for (char **word = words; *word; word++) {
        int width = 1 + text_width(*word);
        if (word > words && column + width >= edge) {
            column = LABEL_COLUMNS - 1;
            fprintf(stream, "\n%*s", column, "");
        }
        fprintf(stream, " %s", *word);
        column += width;
    }
    fputc('\n', stream);
}

void transient_show(const char *text)
{
    if (!terminal_is_live(stderr))
        return;
    g_autofree char *line = text_shown(text);
    text_fit(line, terminal_columns(stderr) - 1);
    fprintf(stderr, "\r%s\033[K", line);
    fflush(stderr);
    transient_shown = true;
}

void transient_clear(void)
{
    if (!transient_shown)
        return;
    fputs("\r\033[K", stderr);
    fflush(stderr);
    transient_shown = false;
}

bool transient_mark(bool shown)
{
    bool before = transient_shown;
    transient_shown = shown;
    return before;
}
