#include "base/entry.h"

#include "base/suggest.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>

static gunichar plain_letter(gunichar c)
{
    switch (c) {
    case 0x3BC:
        return 'u';
    case 0xD7:
    case '*':
        return 'x';
    case ',':
        return '.';
    default:
        return g_unichar_isspace(c) || c == 0xFEFF ? ' ' : g_unichar_tolower(c);
    }
}

char *entry_tidy(const char *line)
{
    g_autofree char *valid = g_utf8_make_valid(line, -1);
    g_autofree char *normal = g_utf8_normalize(valid, -1, G_NORMALIZE_NFKC);
    GString *text = g_string_new(NULL);
    for (const char *p = normal; *p; p = g_utf8_next_char(p)) {
        gunichar c = plain_letter(g_utf8_get_char(p));
        if (c != ' ' || !g_str_has_suffix(text->str, " "))
            g_string_append_unichar(text, c);
    }
    return g_strstrip(g_string_free(text, false));
}

enum entry_kind entry_kind_of(const char *line)
{
    g_autofree char *text = entry_tidy(line);
    if (word_index(text, WORDS_CLEAN) >= 0 ||
        g_regex_match_simple("^no (further |more )?defects?\\z", text, 0, 0))
        return ENTRY_CLEAN;
    if (word_index(text, WORDS_FLAWED) >= 0)
        return ENTRY_FLAWED;
    return strcmp(text, WORD_UNDO) == 0 ? ENTRY_UNDO : ENTRY_DEFECT;
}
