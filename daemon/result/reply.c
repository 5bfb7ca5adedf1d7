#include "result/reply.h"

#include <string.h>

bool reply_asks_the_same(const struct reply *a, const struct reply *b)
{
    return strcmp(a->request, b->request) == 0 && strcmp(a->page, b->page) == 0 &&
           strcmp(a->label, b->label) == 0;
}

bool reply_is_of_same_read(const struct reply *a, const struct reply *b)
{
    return a->occurrence == b->occurrence && reply_asks_the_same(a, b);
}

int reply_length(const struct reply *reply)
{
    return (int)(strlen(reply->bytes) + 1) / 3;
}

int reply_byte(const struct reply *reply, int offset)
{
    if (offset >= reply_length(reply))
        return -1;
    const char *digits = reply->bytes + 3 * (size_t)offset;
    return (g_ascii_xdigit_value(digits[0]) * 16 + g_ascii_xdigit_value(digits[1])) & 0xFF;
}

int reply_length_asked(const struct reply *reply)
{
    const char *length = strstr(reply->step, " length ");
    if (length)
        return (int)g_ascii_strtoll(length + strlen(" length "), NULL, 10);
    const char *expect = strstr(reply->step, " expect ");
    if (!expect)
        return 1;
    const char *bytes = expect + strlen(" expect");
    return (int)strspn(bytes, " 0123456789ABCDEF") / 3;
}

char *reply_hex(const uint8_t *bytes, int length)
{
    GString *hex = g_string_new(NULL);
    for (int i = 0; i < length; i++)
        g_string_append_printf(hex, "%s%02X", i ? " " : "", bytes[i]);
    return g_string_free(hex, false);
}
