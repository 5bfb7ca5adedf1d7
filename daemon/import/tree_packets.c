#include "import/tree_packets.h"

static void add_byte(GArray *bytes, const struct token *token, int64_t value)
{
    int last = bytes->len ? g_array_index(bytes, struct stream_byte, bytes->len - 1).line : 0;
    struct stream_byte byte = {token->line, (uint32_t)value, token->line != last};
    g_array_append_val(bytes, byte);
}

static void add_byte_string(struct table *table, GArray *bytes, struct span inside)
{
    for (const struct token *t = inside.from; t < inside.to; t++) {
        const char *digits = t->text + (name_matches(t->text, "0x*") ? 2 : 0);
        size_t count = strspn(digits, G_CSET_DIGITS "abcdefABCDEF");
        if (count == 0 || count % 2 || digits[count])
            table_fail(table, t->line, "'%.40s' is not a byte of two hex digits", t->text);
        if (!code_spend(table->import->code, count) || table_failed(table))
            return;
        for (; *digits; digits += 2)
            add_byte(bytes, t,
                     g_ascii_xdigit_value(digits[0]) * 16 + g_ascii_xdigit_value(digits[1]));
    }
}

/* Gives the token after the closing '>'. */
static const struct token *add_cells(struct table *table, GArray *bytes, struct span rest, int bits,
                                     bool split)
{
    const struct token *t = rest.from;
    for (; t < rest.to && !token_is(t, ">") && !table_failed(table); t = token_skip(t)) {
        int64_t cell = table_number(table, (struct span){t, token_skip(t)});
        if (cell < 0 || cell >> bits)
            table_fail(table, t->line, "'%.40s' does not fit in %d bits", t->text, bits);
        for (int shift = split ? bits - 8 : 0; shift >= 0; shift -= 8)
            add_byte(bytes, t, split ? cell >> shift & 0xFF : cell);
    }
    if (t >= rest.to)
        table_fail(table, rest.from[-1].line, "this '<' is not closed");
    return t + 1;
}

static void add_list(struct table *table, GArray *bytes, struct span *list)
{
    while (!span_is_empty(*list) && !table_failed(table)) {
        struct span item = span_take_item(list);
        int64_t cell = table_number(table, item);
        if (cell < 0 || cell > UINT32_MAX)
            table_fail(table, item.from->line, "'%s' is no byte", span_text(item).text);
        add_byte(bytes, item.from, cell);
    }
}

struct packets packets_read(struct table *table, const struct tree_property *property,
                            const struct layout *layout)
{
    struct span value = property->value;
    GArray *bytes = g_array_new(false, false, sizeof(struct stream_byte));
    bool packed = false;
    int bits = 32;
    table_need_certain(table, value);
    if (property->is_list)
        add_list(table, bytes, &value);
    for (const struct token *t = value.from; t < value.to && !table_failed(table);) {
        if (token_opens(t, '[')) {
            add_byte_string(table, bytes, token_inside(t));
            t = token_skip(t);
        } else if (token_is(t, "<")) {
            t = add_cells(table, bytes, (struct span){t + 1, value.to}, bits, !layout->has_marks);
            packed |= bits > 8 && !layout->has_marks;
            bits = 32;
        } else if (value.to - t > 4 && !strcmp(span_text((struct span){t, t + 3}).text, "/bits/") &&
                   name_matches(t[3].text, "8 16 32")) {
            bits = (int)g_ascii_strtoll(t[3].text, NULL, 10);
            t += 4;
        } else if (token_is(t, ",")) {
            t++;
        } else {
            table_fail(table, t->line,
                       token_is(t, "[") ? "this '%s' is not closed"
                                        : "'%.40s' stands where bytes should",
                       t->text);
        }
    }
    struct packets stream = {layout, .size = table_failed(table) ? 0 : bytes->len};
    stream.bytes = (struct stream_byte *)g_array_free(bytes, false);
    stream.by_lines =
        !packed && stream.size && stream.bytes[0].line != stream.bytes[stream.size - 1].line;
    return stream;
}

static bool is_wait_or_end(const struct packets *p, size_t start)
{
    return p->layout->has_marks && p->bytes[start].value == MARK_WAIT_OR_END;
}

size_t packets_length(const struct packets *p, size_t start)
{
    const struct stream_byte *last = &p->bytes[start + p->layout->header_size - 1];
    return p->layout->long_length ? last[-1].value << 8 | last->value : last->value;
}

size_t packets_next(const struct packets *p, size_t start)
{
    size_t payload = start + p->layout->header_size;
    if (is_wait_or_end(p, start))
        return start + 2;
    return payload > p->size ? payload : payload + MIN(packets_length(p, start), p->size);
}

bool packets_end_at(const struct packets *p, size_t start)
{
    if (start + 2 > p->size || !is_wait_or_end(p, start))
        return start >= p->size;
    uint32_t second = p->bytes[start + 1].value;
    return second == 0xFF || (second == 0 && !p->layout->command_at);
}

static bool at_line_start(const struct packets *p, size_t at)
{
    return at == p->size || (at < p->size && p->bytes[at].starts_line);
}

/* A write or a mark, unlike the packets that few tables have. */
static bool has_usual_type(const struct packets *p, size_t start)
{
    uint32_t type = p->bytes[start].value;
    if (p->layout->in_words)
        return type <= 1;
    bool newer_mark = type == MARK_PIN || type == MARK_CHECK || type == MARK_WAITS;
    return data_type_kind(type) != PACKET_ANY || is_wait_or_end(p, start) ||
           (newer_mark && p->layout->has_marks && !p->layout->command_at);
}

static bool has_rare_type(const struct packets *p, size_t start)
{
    return !p->layout->in_words && data_type_purpose(p->bytes[start].value);
}

int packets_swallowed_line(const struct packets *p, size_t start)
{
    for (size_t at = start + 1; at < packets_next(p, start) && p->by_lines; at++) {
        size_t end = packets_next(p, at);
        if (at_line_start(p, at) && has_usual_type(p, at) && at_line_start(p, end) &&
            (is_wait_or_end(p, at) || p->layout->command_at || packets_length(p, at) > 0) &&
            p->bytes[end - 1].line == p->bytes[at].line)
            return p->bytes[at].line;
    }
    return 0;
}

int packets_whole_lines(const struct packets *p)
{
    int count = 0;
    for (size_t at = 0; at < p->size; at++)
        count += at_line_start(p, at) && data_type_kind(p->bytes[at].value) != PACKET_ANY &&
                 at_line_start(p, packets_next(p, at));
    return count;
}

/* What shows that this packet's length, or an earlier one, is wrong; or NULL. */
static const char *sign_of_slip(const struct packets *p, size_t start)
{
    size_t end = packets_next(p, start);
    if (end > p->size)
        return "the packet runs past the end of the table";
    if (end == start + p->layout->header_size && !p->layout->command_at &&
        !has_rare_type(p, start) && !is_wait_or_end(p, start))
        return "the packet has no command";
    if (end < p->size && !has_usual_type(p, end) && !has_rare_type(p, end))
        return "no packet type follows the packet";
    if (!(at_line_start(p, start) && at_line_start(p, end)) && packets_swallowed_line(p, start))
        return "the packet takes in the next one";
    if (p->layout->has_marks && end == p->size)
        return "no 0xff mark is left to end the table";
    if (end + 2 < p->size && packets_end_at(p, end) &&
        !(at_line_start(p, end) && at_line_start(p, end + 2)))
        return "what follows the packet reads as the end of the table";
    return NULL;
}

/* Whether what starts a line here is rather the wrapped end of the packet before. */
static bool is_left_over(const struct packets *p, size_t start)
{
    return !has_usual_type(p, start) || at_line_start(p, start + 1) ||
           (at_line_start(p, start + 2) && !is_wait_or_end(p, start));
}

/* A wrong length may show only packets later: packets should start on new lines. */
struct slip packets_find_slip(const struct packets *p)
{
    if (p->size && !has_usual_type(p, 0) && !has_rare_type(p, 0))
        return (struct slip){0, ""};
    size_t suspect = SIZE_MAX;
    size_t previous = 0;
    for (size_t start = 0; !packets_end_at(p, start); start = packets_next(p, start)) {
        const char *sign = sign_of_slip(p, start);
        size_t end = packets_next(p, start);
        size_t culprit = MIN(suspect, p->by_lines && is_left_over(p, start) ? previous : start);
        if (sign)
            return (struct slip){culprit,
                                 culprit < start ? "what follows the packet is out of step" : sign};
        if (!at_line_start(p, end) && p->by_lines)
            suspect = culprit;
        else if (suspect != SIZE_MAX && p->bytes[suspect].line == p->bytes[end - 1].line)
            suspect = SIZE_MAX; /* just several packets on one line */
        previous = start;
    }
    return (struct slip){0};
}

void packets_blame(struct table *table, const struct packets *p, struct slip slip)
{
    const struct layout *layout = p->layout;
    const struct stream_byte *first = &p->bytes[slip.start];
    size_t field = slip.start + layout->header_size - 1;
    if (!*slip.sign)
        table_fail(table, first->line, "%02X is %s", first->value,
                   layout->in_words ? "neither 00, for a command, nor 01, for a parameter"
                                    : "no DSI packet type");
    else if (is_wait_or_end(p, slip.start))
        table_fail(table, first->line, "0xff has one number and no length, and %s", slip.sign);
    else if (field >= p->size)
        table_fail(table, first->line, "the table ends in the middle of a header");
    else
        table_fail(table, p->bytes[field].line,
                   layout->has_marks
                       ? "the length %zu does not fit the bytes: %s; it %s the command byte"
                       : "the length %02zX does not fit the bytes: %s; it is hex, and %s the "
                         "command byte",
                   packets_length(p, slip.start), slip.sign,
                   layout->command_at ? "leaves out" : "includes");
}
