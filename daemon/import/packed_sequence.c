/*
 * A wrong count shifts all that follows it, and the result may still end where the bytes do. So
 * where the source has a command on each line, the counts are also held against its lines.
 */
#include "import/packed_sequence.h"

enum { HAS_WAIT = 0x80, LONG_WAIT = 255, LONG_WAIT_MS = 500 };

struct packed {
    struct datum *const *bytes;
    guint length;
    guint header; /* the command and the count */
};

/* 0 if there is no such byte, or it is not known; reading it fails the table. */
static guint peek(const struct packed *s, guint at)
{
    return at < s->length && datum_is_whole(s->bytes[at]) ? (int64_t)s->bytes[at]->number & 0xFF
                                                          : 0;
}

static guint count_at(const struct packed *s, guint at)
{
    guint count = peek(s, at + 1) & ~HAS_WAIT;
    return s->header == 3 ? count << 8 | peek(s, at + 2) : count;
}

static guint entry_end(const struct packed *s, guint at)
{
    return at + s->header + count_at(s, at) + (peek(s, at + 1) >= HAS_WAIT);
}

static bool starts_line(const struct packed *s, guint at)
{
    return at == 0 || at >= s->length || s->bytes[at]->line != s->bytes[at - 1]->line;
}

/* Or `limit`, if that comes first. */
static guint line_end(const struct packed *s, guint at, guint limit)
{
    while (++at < limit && !starts_line(s, at))
        continue;
    return at;
}

/* How many of the lines could be an entry each, less those that could not. */
static int entry_lines(const struct packed *s, guint from, guint to)
{
    int balance = 0;
    for (guint at = from, end = 0; at < to; at = end) {
        end = line_end(s, at, to);
        balance += entry_end(s, at) == end && peek(s, at) ? 1 : -1;
    }
    return balance;
}

static void check_counts(struct table *table, const struct packed *s)
{
    bool by_line = entry_lines(s, 0, s->length) >= 0;
    guint first = 0; /* the last entry that began a line */
    for (guint at = 0, end = 0; at < s->length && !table_failed(table); at = end) {
        end = entry_end(s, at);
        first = starts_line(s, at) || !by_line ? at : first;
        guint rest = line_end(s, at, MIN(end, s->length));
        int line = s->bytes[first]->line;
        if (first == at && end > s->length)
            table_fail(table, line, "command %02X, with its count of %u, runs past the end%s",
                       peek(s, at), count_at(s, at),
                       by_line ? "" : "; that count or one before it is wrong");
        else if (by_line && rest < end && !(first == at && starts_line(s, end)))
            table_fail(table, line,
                       "the count of command %02X is %u, which ends it in the middle of a line",
                       peek(s, first), count_at(s, first));
        else if (by_line && rest < end && entry_lines(s, rest, end) > 0)
            table_warn(table, line, "the count of command %02X takes in what looks like a command",
                       peek(s, at));
        else if (first != at && starts_line(s, end))
            table_warn(table, line, "by its counts, this line has more than one command");
    }
}

void packed_sequence_read(struct table *table, const struct datum *bytes, bool wide)
{
    if (!datum_is_sequence(bytes)) {
        datum_refuse(table, bytes, "a sequence of bytes");
        return;
    }
    struct packed s = {(struct datum **)bytes->items->pdata, bytes->items->len, 2 + wide};
    for (guint i = 0; i < s.length; i++)
        if (!datum_is_whole(s.bytes[i]) || s.bytes[i]->number != peek(&s, i))
            datum_refuse(table, s.bytes[i], "a byte");
    check_counts(table, &s);
    for (guint at = 0; at < s.length && !table_failed(table); at = entry_end(&s, at)) {
        int line = s.bytes[at]->line;
        guint end = at + s.header + count_at(&s, at);
        table_begin(table, line, PACKET_ANY);
        for (guint i = at; i < end; i = i == at ? at + s.header : i + 1)
            table_byte(table, line, datum_byte(table, s.bytes[i]));
        if (end < entry_end(&s, at))
            table_wait(table, line, peek(&s, end) == LONG_WAIT ? LONG_WAIT_MS : peek(&s, end),
                       1000);
    }
}
