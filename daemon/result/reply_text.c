#include "result/reply_text.h"

#include <inttypes.h>
#include <string.h>

/* Two digits and a blank. */
enum { BYTE_COLUMNS = 3 };

struct phrase reply_title(const struct reply *reply)
{
    g_autoptr(GString) title = g_string_new(reply->request);
    if (reply->occurrence > 1)
        g_string_append_printf(title, " #%" PRId64, reply->occurrence);
    if (*reply->page)
        g_string_append_printf(title, ", page %s", reply->page);
    if (*reply->label)
        g_string_append_printf(title, ", %s", reply->label);
    return phrase("%s", title->str);
}

struct phrase reply_row(const struct reply *reply, int first, int count)
{
    if (first >= reply_length(reply))
        return phrase("%s", first == 0 ? reply->trouble : "");
    return phrase("%.*s", count * BYTE_COLUMNS - 1, &reply->bytes[(size_t)first * BYTE_COLUMNS]);
}

const char *reply_expectation(const struct reply *reply)
{
    const char *expect = strstr(reply->step, " expect ");
    return expect ? expect + strlen(" expect ") : "";
}
