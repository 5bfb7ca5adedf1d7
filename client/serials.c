#include "serials.h"

#include "base/separators.h"
#include "base/source.h"
#include "input.h"

#include <string.h>

enum { REFUSED_BYTES_SHOWN = 40 };

void serial_free(struct serial *serial)
{
    g_free(serial->text);
    g_free(serial);
}

void serials_init(struct serials *serials)
{
    *serials = (struct serials){.unfinished = g_string_new(NULL)};
}

void serials_clear(struct serials *serials)
{
    g_queue_clear_full(&serials->waiting, (GDestroyNotify)serial_free);
    g_string_free(serials->unfinished, true);
}

/* Besides blanks: a byte-order mark, and the end-of-file character of DOS. */
static bool is_padding(const char *character)
{
    gunichar c = g_utf8_get_char(character);
    return g_unichar_isspace(c) || c == 0xFEFF || c == 0x1A;
}

static char *without_padding(const char *text, size_t size)
{
    const char *end = text + size;
    while (text < end && is_padding(text))
        text = g_utf8_next_char(text);
    while (text < end && is_padding(g_utf8_prev_char(end)))
        end = g_utf8_prev_char(end);
    return g_strndup(text, end - text);
}

static const char *find_fault(const char *text)
{
    if (strlen(text) > SERIAL_MAX_BYTES)
        return "it is longer than the limit of " G_STRINGIFY(SERIAL_MAX_BYTES) " bytes";
    for (const char *p = text; *p; p = g_utf8_next_char(p))
        if (g_unichar_iscntrl(g_utf8_get_char(p)) && !strchr(SERIAL_SEPARATORS, *p))
            return "it holds a control character that is no barcode's separator";
    return NULL;
}

static const struct serial *add(struct serials *serials, const char *bytes, size_t size, int line)
{
    bool is_text = g_utf8_validate_len(bytes, size, NULL);
    g_autofree char *text = is_text ? without_padding(bytes, size) : g_strndup(bytes, size);
    if (is_text && !*text)
        return NULL;
    const char *fault = is_text ? find_fault(text) : "it is not text in UTF-8";
    size_t kept = fault ? MIN(strlen(text), REFUSED_BYTES_SHOWN) : strlen(text);
    struct serial *serial = g_new(struct serial, 1);
    *serial = (struct serial){g_utf8_make_valid(text, (gssize)kept), fault, line};
    g_queue_push_tail(&serials->waiting, serial);
    return serial;
}

const struct serial *serials_add_scan(struct serials *serials, const char *line)
{
    return add(serials, line, strlen(line), 0);
}

static void end_line(struct serials *serials)
{
    add(serials, serials->unfinished->str, serials->unfinished->len, ++serials->lines);
    g_string_truncate(serials->unfinished, 0);
}

static void split(struct serials *serials, const char *bytes, size_t size)
{
    for (const char *p = bytes; p < bytes + size; p++) {
        if (*p == '\r' || (*p == '\n' && !serials->after_return))
            end_line(serials);
        else if (*p != '\n' && serials->unfinished->len < INPUT_MAX_LINE_BYTES)
            g_string_append_c(serials->unfinished, *p);
        serials->after_return = *p == '\r';
    }
}

/* UTF-16 shows by a mark or a zero half in its first character, and a zero half in its second. */
static bool is_wide(const char *bytes, size_t size)
{
    return size >= 4 && ((!bytes[3] && (!bytes[1] || memcmp(bytes, "\xFF\xFE", 2) == 0)) ||
                         (!bytes[2] && (!bytes[0] || memcmp(bytes, "\xFE\xFF", 2) == 0)));
}

/* No scanner sends UTF-16, so such a list is a saved one, and can be decoded at its end. */
static bool gather(struct serials *serials, const char *bytes, size_t size, struct err *err)
{
    GString *all = g_string_append_len(serials->unfinished, bytes, (gssize)size);
    if (size && all->len <= SOURCE_MAX_BYTES)
        return true;
    OWNED(source) list = source_decode("standard input", all->str, all->len, err);
    g_string_truncate(all, 0);
    if (list)
        split(serials, list->text, strlen(list->text));
    return list != NULL;
}

bool serials_add_bytes(struct serials *serials, const char *bytes, size_t size, struct err *err)
{
    serials->wide |= !serials->begun && is_wide(bytes, size);
    serials->begun = true;
    if (!serials->wide)
        split(serials, bytes, size);
    else if (!gather(serials, bytes, size, err))
        return false;
    serials->ended = size == 0;
    if (serials->ended)
        end_line(serials);
    return true;
}

GList *serials_find(const struct serials *serials, const char *text)
{
    GList *link = serials->waiting.head;
    while (link && strcmp(((const struct serial *)link->data)->text, text) != 0)
        link = link->next;
    return link;
}

static bool differ_only_in_digits(const char *a, const char *b)
{
    for (; *a && (*a == *b || (g_ascii_isdigit(*a) && g_ascii_isdigit(*b))); a++)
        b++;
    return !*a && !*b;
}

bool serials_is_surely_scan(const struct serials *serials, const char *line)
{
    /* No small letter, no unit at the end, and a long first word with four digits and no point. */
    static const char label[] =
        "^(?=[A-Z0-9/_-]{6,}( |\\z))([^0-9 ]*[0-9]){4}[^a-z]*(?<![UMC]M)\\z";
    return strpbrk(line, "\x1C\x1D\x1E\x1F") ||
           differ_only_in_digits(line, serials->current.text) ||
           g_regex_match_simple(label, line, G_REGEX_RAW, 0);
}

const struct serial *serials_next_valid(const struct serials *serials)
{
    for (const GList *link = serials->waiting.head; link; link = link->next)
        if (!((const struct serial *)link->data)->fault)
            return link->data;
    return NULL;
}
