#include "phrase.h"

#include "base/member.h"
#include "terminal.h"

struct phrase phrase_date(const char *iso)
{
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(iso, NULL);
    g_autoptr(GDateTime) local = date ? g_date_time_to_local(date) : NULL;
    g_autofree char *text = local ? g_date_time_format(local, "%Y-%m-%d %H:%M") : NULL;
    return phrase("%s", text ? text : "");
}

struct phrase phrase_count(size_t count, const char *noun)
{
    return phrase("%zu %s%s", count, noun, count == 1 ? "" : "s");
}

struct phrase phrase_one_line(const char *text)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_auto(GStrv) words = g_strsplit_set(text, " \t\r\n", -1);
    for (char **word = words; *word; word++)
        if (**word)
            g_string_append_printf(line, "%s%s", line->len ? " " : "", *word);
    return phrase("%s", line->str);
}

struct phrase phrase_progress(double fraction, int columns)
{
    if (isnan(fraction))
        return phrase("%s", "");
    fraction = CLAMP(fraction, 0, 1);
    g_autoptr(GString) bar = g_string_new(NULL);
    for (int i = 0; i < columns; i++)
        g_string_append(bar, i + 0.5 < fraction * columns ? terminal_glyph("█", "#")
                                                          : terminal_glyph("░", "."));
    return phrase("%s%s%*d%%", bar->str, columns ? " " : "", columns ? 3 : 0,
                  (int)(fraction * 100));
}

static void append(GString *list, const char *separator, const char *text)
{
    if (*text)
        g_string_append_printf(list, "%s%s", list->len ? separator : "", text);
}

struct phrase phrase_loop(const json_t *slot)
{
    const json_t *cycles = json_object_get(slot, "cycles");
    g_autoptr(GString) text = g_string_new(member_text(slot, "sweep"));
    if (member_int(cycles, "failed"))
        append(
            text, "  ",
            phrase("%lld of %lld failed", member_int(cycles, "failed"), member_int(cycles, "tried"))
                .text);
    return phrase("%s", text->str);
}

char *phrase_list(const json_t *texts, const char *separator)
{
    GString *list = g_string_new(NULL);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    foreach_in(text, texts)
        if (g_hash_table_add(seen, (void *)text_of(text)))
            append(list, separator, text_of(text));
    return g_string_free(list, false);
}

char *phrase_readings(const json_t *slot)
{
    GString *list = g_string_new(NULL);
    foreach_item(reading, slot, "readings") {
        double value = member_number(reading, "value");
        append(list, ", ", member_text(reading, "rail"));
        append(list, " ",
               isnan(value)
                   ? "?"
                   : units_format(value, units_from_symbol(member_text(reading, "unit"))).text);
    }
    return g_string_free(list, false);
}

char *phrase_slot_progress(const json_t *slot, int bar_columns)
{
    GString *line =
        g_string_new(phrase_progress(member_number(slot, "progress"), bar_columns).text);
    double remaining = member_number(slot, "remaining");
    if (!isnan(remaining))
        append(line, "  ", phrase("%s left", units_format_duration(remaining).text).text);
    if (member_int(slot, "cycle"))
        append(line, "  ", phrase("cycle %lld", member_int(slot, "cycle")).text);
    append(line, "  ", phrase_loop(slot).text);
    g_autofree char *readings = phrase_readings(slot);
    append(line, "  ", readings);
    return g_string_free(line, false);
}
