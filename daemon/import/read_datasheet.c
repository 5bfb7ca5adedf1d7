/* Text pasted from a PDF: rows such as "RB3 61 0D", or a table under the header INDEX DATA. */
#include "import/read_datasheet.h"

struct paste {
    struct table *table;
    int index_column; /* where the commands stand; -1 if rows start with R */
    int index_width;  /* of the last command */
};

static bool is_header(struct span line)
{
    return line.to - line.from >= 2 && name_matches(line.from->text, "index") &&
           name_matches(line.from[1].text, "data");
}

/* The command of "RB3", or -1. */
static int register_in(const struct token *token)
{
    const char *text = token->text;
    return g_ascii_toupper(text[0]) == 'R' && text[1] && text[2] ? hex_byte(text + 1) : -1;
}

static bool is_filler(const struct token *token)
{
    return token->kind == TOKEN_MARK && strchr("-,;:", token->text[0]);
}

/* Whether most of it is bytes, so that it is a row with a slip rather than prose. */
static bool is_mostly_bytes(struct span line)
{
    int lead = 0;
    for (const struct token *t = line.from; t < line.to; t++)
        if (!is_filler(t))
            lead += t->text[0] && t->text[1] && hex_byte(t->text) >= 0 ? 1 : -1;
    return lead > 0 || (lead == 0 && line.to - line.from <= 2);
}

static void add_bytes(struct table *table, struct span words)
{
    for (const struct token *t = words.from; t < words.to && !table_failed(table); t++)
        if (!is_filler(t))
            table_hex(table, t->line, t->text);
}

/* "Wait 120ms", "delay 200", "Delay(10ms)" or "delay200". */
static bool read_wait(struct table *table, struct span line)
{
    if (!name_matches(line.from->text, "wait* delay*"))
        return false;
    g_autoptr(GString) time = g_string_new(strpbrk(line.from->text, G_CSET_DIGITS));
    for (const struct token *t = line.from + 1; t < line.to && time->len < 40; t++)
        if (t->kind != TOKEN_MARK || !strchr("():;,>=", t->text[0]))
            g_string_append_printf(time, "%s%.40s", t->kind == TOKEN_NUMBER ? " " : "", t->text);
    table_end(table);
    table_comments_through(table, line.from->line);
    if (!table_wait_text(table, line.from->line, g_strchug(time->str), 1000))
        table_fail(table, line.from->line, "'%s' is not a wait, such as 'Wait 120ms'",
                   span_text(line).text);
    return true;
}

static void continue_row(struct paste *p, struct span line)
{
    struct table *table = p->table;
    if (!table->draft.line)
        table_fail(table, line.from->line, "these bytes have no command above them");
    if (p->index_column >= 0 && line.from->column < p->index_column + p->index_width)
        table_warn(table, line.from->line,
                   "read as more data for the row above, as it is indented");
    table_comments_through(table, line.from->line);
    add_bytes(table, line);
}

static void begin_row(struct paste *p, struct span line, int command)
{
    table_end(p->table);
    table_comments_through(p->table, line.from->line);
    table_begin(p->table, line.from->line, PACKET_ANY);
    table_byte(p->table, line.from->line, command);
    add_bytes(p->table, (struct span){line.from + 1, line.to});
}

static void read_prose(struct table *table, struct span line)
{
    table_comments_through(table, line.from->line);
    const char *first = line.from->text;
    bool wide_address =
        g_ascii_toupper(first[0]) == 'R' && strspn(first + 1, "0123456789ABCDEF") == 4;
    if (wide_address)
        table_fail(table, line.from->line,
                   "%.8s is a 16-bit address: this table is for a parallel or SPI bus, not DSI",
                   first);
    else if (is_mostly_bytes(line) && (table->started || line.to - line.from > 2))
        add_bytes(table, line);
    else if (table->started)
        table_warn(table, line.from->line, "left out, as it is no row: %s", span_text(line).text);
    else
        table_comment(table, span_text(line).text);
}

static void read_line(struct paste *p, struct span line)
{
    const struct token *first = line.from;
    int byte = hex_byte(first->text);
    bool indexed = p->index_column >= 0;
    if (is_header(line) || read_wait(p->table, line))
        return;
    if (register_in(first) >= 0) {
        begin_row(p, line, register_in(first));
    } else if (byte < 0 || (!indexed && !p->table->started)) {
        read_prose(p->table, line);
    } else if (indexed && (!p->table->started || first->column <= p->index_column)) {
        p->index_column = first->column;
        p->index_width = (int)strlen(first->text);
        begin_row(p, line, byte);
    } else {
        continue_row(p, line);
    }
}

void read_datasheet(struct import *import)
{
    const struct token *header = NULL;
    int register_rows = 0;
    for (struct span rest = import->code->all; !span_is_empty(rest) && !header;) {
        struct span line = span_take_line(&rest);
        header = is_header(line) ? line.from : NULL;
        struct span data = {line.from + 1, line.to};
        /* "RED" alone is a word. */
        bool word = span_is_empty(data) && !strpbrk(line.from->text, G_CSET_DIGITS);
        register_rows += register_in(line.from) >= 0 && is_mostly_bytes(data) && !word;
    }
    if (!header && !register_rows)
        return;

    struct table *table = table_new(import, "table", NULL);
    struct paste paste = {table, header ? header->column : -1};
    table_need_certain(table, import->code->all);
    for (struct span rest = import->code->all; !span_is_empty(rest) && !table_failed(table);) {
        struct span line = span_take_line(&rest);
        if (header && line.from < header && !register_rows)
            table_comment(table, span_text(line).text);
        else
            read_line(&paste, line);
    }
    table_submit(table, import->code->all.to->line);
    import->family = "datasheet";
}
