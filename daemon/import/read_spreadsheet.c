/* CSV with a header that names its columns; also with semicolons or tabs between the cells. */
#include "import/read_spreadsheet.h"

enum column {
    COLUMN_OTHER,
    COLUMN_COMMAND,
    COLUMN_DATA,
    COLUMN_WAIT,
    COLUMN_COMMENT,
    COLUMN_TYPE,
    COLUMN_COUNT,
    COLUMN_ROW_NUMBER,
    COLUMN_KINDS
};
enum { MAX_COLUMNS = 300, MAX_LINES_ABOVE_HEADER = 20 };

/* The first words of each column's title. */
static const char *const titles[COLUMN_KINDS] = {
    [COLUMN_COMMAND] = "command* cmd index reg register addr address 命令 指令 寄存器 地址",
    [COLUMN_DATA] = "data* param* para value* payload d p 数据 参数",
    [COLUMN_WAIT] = "delay* wait* 延时 延迟",
    [COLUMN_COMMENT] = "comment* note* remark* desc* name function 备注 注释 说明",
    [COLUMN_TYPE] = "type dt packet",
    [COLUMN_COUNT] = "count len length size",
    [COLUMN_ROW_NUMBER] = "no step item row # 序号",
};

struct sheet {
    const char *next;
    int line; /* of `next` */
    char separator;
    enum column columns[MAX_COLUMNS];
    guint column_count;
    int64_t wait_unit_us;
    struct table *table;
};

/* Full-width punctuation and unusual blanks become plain ones. */
static char *plain(const char *cell)
{
    char *text = g_str_is_ascii(cell) || strlen(cell) > 4 * (size_t)PACKET_MAX_BYTES
                     ? g_strdup(cell)
                     : g_utf8_normalize(cell, -1, G_NORMALIZE_NFKC);
    return g_strstrip(text);
}

/* False if a quote is not closed. */
static bool take_cell(struct sheet *s, GString *cell)
{
    const char *c = s->next + strspn(s->next, " ");
    bool quoted = *c == '"';
    for (c += quoted; *c && (quoted || (*c != s->separator && *c != '\n')); c++) {
        if (quoted && *c == '"' && c[1] != '"') {
            quoted = false;
            continue;
        }
        c += quoted && *c == '"';
        s->line += *c == '\n';
        g_string_append_c(cell, *c);
    }
    s->next = c;
    return !quoted;
}

/* NULL if a quote is not closed. Cells beyond the limit are joined to the last. */
static GPtrArray *take_row(struct sheet *s)
{
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) cell = g_string_new(NULL);
    for (bool more = true; more; s->next += *s->next != '\0') {
        if (!take_cell(s, cell))
            return NULL;
        more = *s->next == s->separator;
        if (more && cells->len == MAX_COLUMNS)
            continue;
        g_ptr_array_add(cells, g_strstrip(g_strdup(cell->str)));
        g_string_truncate(cell, 0);
    }
    s->line++;
    return g_steal_pointer(&cells);
}

static enum column column_of(const char *title)
{
    g_autofree char *word = plain(title);
    if (name_matches(word, "*type"))
        return COLUMN_TYPE;
    bool counts = name_matches(word, "*length *len *count *size");
    word[strcspn(word, G_CSET_DIGITS " _.([/\n")] = '\0';
    for (int column = COLUMN_COMMAND; column < COLUMN_KINDS; column++)
        if (name_matches(word, titles[column]))
            return counts ? COLUMN_COUNT : column;
    return COLUMN_OTHER;
}

static bool take_header(struct sheet *s)
{
    g_autoptr(GPtrArray) cells = take_row(s);
    int counts[COLUMN_KINDS] = {0};
    s->column_count = cells && cells->len <= MAX_COLUMNS ? cells->len : 0;
    enum column *index = NULL;
    for (guint i = 0; i < s->column_count; i++) {
        s->columns[i] = column_of(cells->pdata[i]);
        counts[s->columns[i]]++;
        if (name_matches(cells->pdata[i], "index"))
            index = &s->columns[i];
        if (s->columns[i] == COLUMN_WAIT &&
            name_matches(cells->pdata[i], "*us *us) *us] *µs* *μs*"))
            s->wait_unit_us = 1;
        else if (s->columns[i] == COLUMN_WAIT && name_matches(cells->pdata[i], "*(s) *[s] *sec)"))
            s->wait_unit_us = 0;
    }
    if (counts[COLUMN_COMMAND] == 2 && index) {
        *index = COLUMN_ROW_NUMBER;
        counts[COLUMN_COMMAND]--;
    }
    /* Two columns with tabs between them are pasted text, whose blanks are not to be trusted. */
    bool pasted = s->separator == '\t' && index && s->column_count - counts[COLUMN_OTHER] == 2;
    return counts[COLUMN_COMMAND] == 1 && counts[COLUMN_DATA] && counts[COLUMN_WAIT] <= 1 &&
           !pasted;
}

/* Finds the header, and leaves the sheet at the row after it. */
static bool find_header(const char *text, struct sheet *s)
{
    for (int line = 1; *text && line <= MAX_LINES_ABOVE_HEADER; line++) {
        size_t length = strcspn(text, "\n");
        if (memchr(text, '{', length) || memmem(text, length, "/*", 2))
            return false;
        for (const char *separator = ",;\t"; *separator && length < 8192; separator++) {
            *s = (struct sheet){text, line, *separator, .wait_unit_us = 1000};
            bool comment = g_str_has_prefix(text, "//") || (*text == '#' && text[1] != *separator);
            if (!comment && take_header(s))
                return true;
        }
        text += length + (text[length] == '\n');
    }
    return false;
}

static bool is_blank(const char *cell)
{
    return !*cell || name_matches(cell, "- -- – — none n/a");
}

static void add_bytes(struct table *table, int line, const char *cell)
{
    g_autofree char *text = plain(cell);
    char *rest = text;
    for (const char *word; !table_failed(table) && (word = strtok_r(rest, " ,;\t\n", &rest));)
        table_hex(table, line, word);
}

static void add_wait(struct sheet *s, int line, const char *cell)
{
    g_autofree char *text = plain(cell);
    if (!s->wait_unit_us)
        table_fail(s->table, line, "give the delay column in ms or us");
    else if (!table_wait_text(s->table, line, text, s->wait_unit_us))
        table_fail(s->table, line, "'%.40s' is not a time, such as 120 or 120ms", text);
}

static void add_type(struct table *table, int line, const char *cell)
{
    if (name_matches(cell, "dcs* gen*"))
        table->draft.kind = name_matches(cell, "dcs*") ? PACKET_DCS : PACKET_GENERIC;
    else if (hex_byte(cell) >= 0)
        table_type(table, line, hex_byte(cell));
    else
        table_fail(table, line, "'%.40s' is not dcs, generic or a packet type", cell);
}

/* Cells beyond the header continue the last column if that is the data. */
static enum column column_at(const struct sheet *s, guint index)
{
    enum column last = s->columns[s->column_count - 1];
    if (index < s->column_count)
        return s->columns[index];
    return last == COLUMN_DATA ? last : COLUMN_KINDS;
}

static const char *cell_of(const struct sheet *s, const GPtrArray *cells, enum column column)
{
    for (guint i = 0; i < cells->len; i++)
        if (column_at(s, i) == column && !is_blank(cells->pdata[i]))
            return cells->pdata[i];
    return NULL;
}

/* "Wait 120ms", or "Delay" with its time in another cell. */
static void read_wait_row(struct sheet *s, int line, const GPtrArray *cells, const char *command)
{
    const char *times[] = {strpbrk(command, G_CSET_DIGITS), cell_of(s, cells, COLUMN_DATA),
                           cell_of(s, cells, COLUMN_WAIT)};
    if (!!times[0] + !!times[1] + !!times[2] != 1)
        table_fail(s->table, line, "a wait has one time");
    for (size_t i = 0; i < G_N_ELEMENTS(times); i++)
        if (times[i])
            add_wait(s, line, times[i]);
}

static void read_packet_row(struct sheet *s, int line, const GPtrArray *cells, const char *command)
{
    struct table *table = s->table;
    if (command) {
        table_begin(table, line, PACKET_ANY);
        add_bytes(table, line, command);
    }
    for (guint i = 0; i < cells->len; i++) {
        const char *cell = cells->pdata[i];
        enum column column = is_blank(cell) ? COLUMN_OTHER : column_at(s, i);
        if (column == COLUMN_DATA && !table->draft.line)
            table_fail(table, line, "these bytes have no command above them");
        else if (column == COLUMN_DATA)
            add_bytes(table, line, cell);
        else if (column == COLUMN_TYPE && command)
            add_type(table, line, cell);
    }
    if (cell_of(s, cells, COLUMN_WAIT))
        add_wait(s, line, cell_of(s, cells, COLUMN_WAIT));
}

static void read_row(struct sheet *s, int line, const GPtrArray *cells)
{
    const char *command = cell_of(s, cells, COLUMN_COMMAND);
    if (cell_of(s, cells, COLUMN_KINDS) || cells->len > MAX_COLUMNS)
        table_fail(s->table, line,
                   "this row has more cells than the header, or than the limit of %d; put a cell "
                   "that holds '%c' in quotes",
                   MAX_COLUMNS, s->separator);
    for (guint i = 0; i < cells->len; i++)
        if (column_at(s, i) == COLUMN_COMMENT || column_at(s, i) == COLUMN_OTHER)
            table_comment(s->table, cells->pdata[i]);
    if (command && name_matches(command, "wait* delay*"))
        read_wait_row(s, line, cells, command);
    else
        read_packet_row(s, line, cells, command);
}

static void take_comment_line(struct sheet *s)
{
    size_t length = strcspn(s->next, "\n");
    g_autofree char *comment = g_strndup(s->next + 1, length - 1);
    table_comment(s->table, comment);
    s->next += length + (s->next[length] == '\n');
    s->line++;
}

void read_spreadsheet(struct import *import)
{
    struct sheet s;
    if (!find_header(import->code->source->text, &s))
        return;
    s.table = table_new(import, "table", NULL);
    for (guint i = 0; i < s.column_count; i++)
        if (s.columns[i] == COLUMN_COUNT)
            table_warn(s.table, s.line - 1,
                       "column %u is not checked: it may or may not count the command", i + 1);
    while (*s.next && !table_failed(s.table)) {
        int line = s.line;
        if (*s.next == '#' || g_str_has_prefix(s.next, "//") || g_str_has_prefix(s.next, "```")) {
            take_comment_line(&s);
            continue;
        }
        g_autoptr(GPtrArray) cells = take_row(&s);
        if (!cells)
            table_fail(s.table, line, "a quote in this row is not closed");
        else if (code_spend(import->code, 12 * (size_t)cells->len))
            read_row(&s, line, cells);
    }
    table_submit(s.table, 0);
    import->family = "csv";
}
