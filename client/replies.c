#include "replies.h"

#include "result/curves.h"
#include "result/reply_text.h"
#include "table.h"

enum { ROW_BYTES = 16, EXPECTED_COLUMNS = 26, OFFSET_COLUMN = 2 };

static void add_reply(struct table *table, const struct reply *reply, bool counted)
{
    const char *verdict = verdict_name(reply->verdict);
    enum style stress = reply->verdict > VERDICT_PASS ? style_of(verdict) : STYLE_PLAIN;
    int length = reply_length(reply);
    table_add_text(table, reply_title(reply).text);
    table_add(table, STYLE_PLAIN, "%.0lld", counted ? (long long)reply->count : 0);
    for (int first = 0; first == 0 || first < length; first += ROW_BYTES) {
        table_skip_to(table, OFFSET_COLUMN);
        table_add(table, STYLE_DIM, "%s", length > ROW_BYTES ? phrase("%d", first).text : "");
        table_add(table, stress, "%s", reply_row(reply, first, ROW_BYTES).text);
        if (first == 0) {
            table_add_fitted(table, reply_expectation(reply), EXPECTED_COLUMNS);
            table_add_word(table, verdict);
        }
        table_end_row(table);
    }
}

void replies_print(FILE *stream, const struct result *result)
{
    bool counted = false;
    foreach_of(reply, result->replies)
        counted |= reply->count > 1;

    OWNED(table) table = table_new("READ|>COUNT|>BYTE|REPLY|EXPECTED|VERDICT");
    int unlisted = 0;
    foreach_of(reply, result->replies) {
        if (point_is_listed(result, reply->point))
            add_reply(table, reply, counted);
        else
            unlisted++;
    }
    table_print_spaced(table, stream);
    if (unlisted)
        print_labelled(
            stream, STYLE_BOLD, "Replies",
            phrase("%d in a large sweep are only in `report --format replies`", unlisted).text);
}
