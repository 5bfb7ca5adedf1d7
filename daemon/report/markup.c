#include "report/markup.h"

#include "base/separators.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define REPLACEMENT "\uFFFD"

static bool is_unfit(gunichar c)
{
    return c == 0xFFFE || c == 0xFFFF || (c >= 0x202A && c <= 0x202E) ||
           (c >= 0x2066 && c <= 0x2069);
}

static void write_fit(FILE *out, const char *escaped)
{
    g_autofree char *text = g_utf8_make_valid(escaped, -1);
    const char *clean = text;
    for (const char *p = text, *next = NULL; *p; p = next) {
        /* GLib writes control characters as hexadecimal references, which XML 1.0 forbids too. */
        bool control = g_str_has_prefix(p, "&#x");
        next = control ? strchr(p, ';') + 1 : g_utf8_next_char(p);
        if (control || is_unfit(g_utf8_get_char(p))) {
            const char *name = control ? separator_name(strtoul(p + 3, NULL, 16)) : NULL;
            g_autofree char *shown = g_markup_escape_text(name ? name : REPLACEMENT, -1);
            fprintf(out, "%.*s%s", (int)(p - clean), clean, shown);
            clean = next;
        }
    }
    fputs(clean, out);
}

void markup_xml(FILE *out, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *escaped = g_markup_vprintf_escaped(format, args);
    va_end(args);
    write_fit(out, escaped);
}

void markup(FILE *out, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    g_autofree char *escaped = g_markup_vprintf_escaped(format, args);
    va_end(args);
    g_autoptr(GString) text = g_string_new(escaped);
    g_string_replace(text, " cd/m2", " cd/m²", 0);
    write_fit(out, text->str);
}
