#include "result/reply.h"

#include <string.h>

bool reply_asks_the_same(const struct reply *a, const struct reply *b)
{
    return strcmp(a->request, b->request) == 0 && strcmp(a->page, b->page) == 0;
}

char *reply_hex(const uint8_t *bytes, int length)
{
    GString *hex = g_string_new(NULL);
    for (int i = 0; i < length; i++)
        g_string_append_printf(hex, "%s%02X", i ? " " : "", bytes[i]);
    return g_string_free(hex, false);
}
