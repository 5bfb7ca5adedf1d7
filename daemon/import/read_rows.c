/* Arrays of rows in braces, with or without the array around them. */
#include "import/read_rows.h"

#include "import/macros.h"
#include "import/spellings.h"

#include <inttypes.h>

enum shape { SHAPE_NONE, SHAPE_MEDIATEK, SHAPE_MEDIATEK_V3, SHAPE_ESP_IDF };
enum { ESP_END = 0xFF, ESP_WAIT_BIT = 0x80, MEDIATEK_MAX_WAIT = 255 };

/* What all arrays of a file share. */
struct file {
    struct import *import;
    const char *flags[256]; /* by the command that each would be taken for */
    int64_t driver_wait_ms; /* what ESP_WAIT_BIT stands for, or -1 */
    bool allwinner;         /* the flags stand in the count, so no command is taken for one */
};

struct rows {
    const struct file *file;
    struct table *table;
    enum shape shape;
    bool ended;
};

/* The name of the flag that this item is, in brackets or not; or NULL. */
static const char *flag_in(struct span item)
{
    while (!span_is_empty(item) && token_opens(item.from, '(') && token_skip(item.from) == item.to)
        item = token_inside(item.from);
    return item.to - item.from == 1 && is_row_flag(item.from->text) ? item.from->text : NULL;
}

/* The opening brace of "{...}" or "(uint8_t []){...}"; or NULL. */
static const struct token *braces_in(struct span item)
{
    const struct token *t = token_opens(item.from, '(') ? token_skip(item.from) : item.from;
    return t < item.to && token_opens(t, '{') && token_skip(t) == item.to ? t : NULL;
}

static bool is_null(struct span item)
{
    return item.to - item.from == 1 && name_matches(item.from->text, "null nullptr");
}

static enum shape shape_of_row(struct span row)
{
    struct span items[4];
    for (size_t i = 0; i < G_N_ELEMENTS(items); i++)
        items[i] = span_take_item(&row);
    if (!span_is_empty(row) || span_is_empty(items[2]) || token_is(items[0].from, ".") ||
        items[0].from->kind == TOKEN_STRING || braces_in(items[0]))
        return SHAPE_NONE;
    if ((flag_in(items[1]) && !flag_in(items[0])) || braces_in(items[3]))
        return SHAPE_MEDIATEK_V3;
    if (flag_in(items[0]) || (braces_in(items[2]) && span_is_empty(items[3])))
        return SHAPE_MEDIATEK;
    return braces_in(items[1]) || is_null(items[1]) ? SHAPE_ESP_IDF : SHAPE_NONE;
}

static enum shape shape_of_rows(struct span rows)
{
    enum shape shape = SHAPE_NONE;
    for (const struct token *t = rows.from; t < rows.to && !shape; t = token_skip(t))
        if (token_opens(t, '{'))
            shape = shape_of_row(token_inside(t));
    return shape;
}

static void read_flag(struct rows *r, int line, const char *flag, struct span rest)
{
    if (row_flag_number(flag) == ROW_END) {
        r->ended = true;
        return;
    }
    if (row_flag_number(flag) > ROW_END) {
        table_warn(r->table, line, "left out, as no step is known for it: %.60s", flag);
        return;
    }
    int64_t amount = table_value(r->table, span_take_item(&rest)).number;
    if (amount > MEDIATEK_MAX_WAIT)
        table_warn(r->table, line,
                   "this wait is kept as written, but an 8-bit count wraps %" PRId64 " to %" PRId64
                   " on the phone",
                   amount, amount & 0xFF);
    const struct token *data = braces_in(span_take_item(&rest));
    if (data && constant_prefix(r->file->import->machine, token_inside(data)).number > amount)
        table_fail(r->table, line,
                   "this wait has its time in the data; MediaTek's drivers need it in the count, "
                   "and Allwinner's need %.60s there",
                   flag);
    table_wait(r->table, line, amount, row_flag_number(flag) == ROW_MICROSECONDS ? 1 : 1000);
}

static void read_mediatek_row(struct rows *r, int line, struct span row)
{
    struct table *table = r->table;
    struct span type = r->shape == SHAPE_MEDIATEK_V3 ? span_take_item(&row) : (struct span){0};
    struct span command = span_take_item(&row);
    struct span data = row;
    /* Allwinner has the flag in the count, and the wait in the data. */
    const char *flag = flag_in(span_take_item(&data));
    if (flag || flag_in(command)) {
        data = token_opens(data.from, '{') ? token_inside(data.from) : data;
        read_flag(r, line, flag ? flag : flag_in(command), flag ? data : row);
        return;
    }
    int64_t byte = table_number(table, command);
    if (byte >= 0 && byte <= 0xFF && r->file->flags[byte] && !type.from)
        table_warn(
            table, line,
            "command %02X is kept, but it equals %.60s, so the phone's driver never sends it",
            (unsigned)byte, r->file->flags[byte]);
    table_begin(table, line, PACKET_ANY);
    if (type.from)
        table_type(table, line, table_number(table, type));
    table_byte(table, command.from->line, byte);
    struct span count = span_take_item(&row);
    table_count(table, count.from->line, table_value(table, count), false);
    struct span rest = row;
    const struct token *braces = braces_in(span_take_item(&rest));
    table_bytes(table, braces && span_is_empty(rest) ? token_inside(braces) : row);
}

static void add_driver_wait(struct rows *r, int line)
{
    table_end(r->table);
    if (r->file->driver_wait_ms >= 0)
        table_wait(r->table, line, r->file->driver_wait_ms, 1000);
    else
        table_warn(
            r->table, line,
            "a wait is missing here: bit 0x80 of the size asks for one, but its length is in "
            "the driver's code; add --define WAIT_MS=TIME");
}

static void read_esp_row(struct rows *r, int line, struct span row)
{
    struct table *table = r->table;
    struct span command = span_take_item(&row);
    struct span data = span_take_item(&row);
    struct span size = span_take_item(&row);
    struct constant count = table_value(table, size);
    const struct token *braces = braces_in(data);
    r->ended = count.number == ESP_END && !(braces && braces->reach > ESP_END);
    if (r->ended)
        return;
    bool waits = span_is_empty(row) && braces == data.from && (count.number & ESP_WAIT_BIT);
    if (waits)
        count.number = count.octal = count.number - ESP_WAIT_BIT;
    table_begin(table, line, PACKET_DCS);
    table_byte(table, command.from->line, table_number(table, command));
    table_count(table, size.from->line, count, false);
    if (braces)
        table_bytes(table, token_inside(braces));
    else if (!is_null(data))
        table_bytes(table, data);
    if (waits)
        add_driver_wait(r, line);
    if (!span_is_empty(row))
        table_wait(table, line, table_value(table, span_take_item(&row)).number, 1000);
    if (!span_is_empty(row))
        table_fail(table, line, "a row is {command, data, size, wait}, and this one has more");
}

/* Deals with text between the rows, and gives the token after it. */
static const struct token *read_stray(struct rows *r, struct span rest)
{
    struct span stray = {rest.from, token_skip(rest.from)};
    while (stray.to < rest.to && !stray.to->starts_line && !token_is(stray.to, "{"))
        stray.to = token_skip(stray.to);
    if (stray.from->kind == TOKEN_NUMBER || token_is(stray.from, "{"))
        table_fail(r->table, stray.from->line, "'%s' is not a whole row", span_text(stray).text);
    else
        table_warn(r->table, stray.from->line, "left out, as it is no row: %s",
                   span_text(stray).text);
    return stray.to;
}

static void read_row(struct rows *r, const struct token *brace)
{
    struct span row = token_inside(brace);
    table_comments_through(r->table, row.to->line);
    if (span_is_empty(row))
        return;
    if (r->ended)
        table_warn(r->table, brace->line, "left out, as the driver stops at the end mark above it");
    else if (r->shape == SHAPE_ESP_IDF)
        read_esp_row(r, brace->line, row);
    else
        read_mediatek_row(r, brace->line, row);
    table_end(r->table);
}

static void read_table(const struct file *file, struct table *table, struct span body,
                       enum shape shape)
{
    struct import *import = file->import;
    struct rows r = {file, table, shape};
    table_need_certain(table, body);
    for (const struct token *t = body.from; t < body.to && !table_failed(table);) {
        if (token_opens(t, '{'))
            read_row(&r, t);
        bool stray = t->kind != TOKEN_MARK || (token_is(t, "{") && !t->reach);
        t = stray ? read_stray(&r, (struct span){t, body.to}) : token_skip(t);
    }
    table_submit(table, body.to->line);
    import->family = shape == SHAPE_ESP_IDF ? "esp-idf"
                     : file->allwinner      ? "allwinner"
                                            : "mediatek";
}

/* The name in "TYPE NAME[] = {", given the brace; or NULL. */
static const struct token *array_name(struct span all, const struct token *brace)
{
    const struct token *t = brace - 1;
    if (!token_is(t, "="))
        return NULL;
    while (t > all.from && brace - t < 32 && !token_opens(t, '[') && !token_is(t, ";"))
        t--;
    return token_opens(t, '[') && t[-1].kind == TOKEN_NAME ? t - 1 : NULL;
}

static enum shape shape_of_array(const struct token *name, struct span body)
{
    const char *type = name[-1].text;
    enum shape shape = shape_of_rows(body);
    if (name_matches(type, "lcm_setting_table_v3"))
        return SHAPE_MEDIATEK_V3;
    if (!shape && name_matches(type, "lcm_setting_table*"))
        return SHAPE_MEDIATEK;
    /* Drivers hold many arrays of these shapes that are no init tables. */
    bool likely =
        name_matches(type, "*lcm* *lcd* *setting* *init*") || role_of_name(name->text) >= ROLE_OFF;
    return likely ? shape : SHAPE_NONE;
}

static void read_arrays(const struct file *file)
{
    struct import *import = file->import;
    struct span all = import->code->all;
    for (const struct token *t = all.from; t < all.to && !code_failed(import->code); t++) {
        const struct token *name = token_is(t, "{") ? array_name(all, t) : NULL;
        struct span body = {t + 1, t->reach ? t + t->reach : all.to};
        enum shape shape = name ? shape_of_array(name, body) : SHAPE_NONE;
        if (!shape)
            continue;
        struct table *table = table_new(import, name->text, name);
        table->role = role_of_name(name->text);
        read_table(file, table, body, shape);
        if (!t->reach)
            table_fail(table, t->line, "this table is not closed; is the file cut short?");
        t = body.to - 1;
    }
}

static void read_bare_rows(const struct file *file)
{
    struct span body = file->import->code->all;
    while (body.from < body.to && !token_is(body.from, "{"))
        body.from++;
    if (body.to - body.from < 3 || !body.from->starts_line ||
        !(token_is(body.from + 2, ",") || name_matches(body.from[1].text, "( {")))
        return;
    if (token_opens(body.from, '{') && token_is(body.from + 1, "{"))
        body = token_inside(body.from);
    enum shape shape = shape_of_rows(body);
    if (shape)
        read_table(file, table_new(file->import, "rows", NULL), body, shape);
}

static void find_flags(struct file *file)
{
    struct macros *macros = file->import->macros;
    struct span all = file->import->code->all;
    for (const struct token *t = all.from; t + 2 < all.to; t++)
        file->allwinner |= token_is(t + 1, ",") && (t->text == t[2].text || token_is(t + 4, "{")) &&
                           is_row_flag(t[2].text);
    g_autoptr(GList) names = file->allwinner ? NULL : macros_names(macros);
    for (const GList *item = names; item; item = item->next) {
        const char *name = item->data;
        int64_t value = 0;
        if (is_row_flag(name) && !name_matches(name, "*_v3 *escape*") &&
            macros_value(macros, name, &value) && value >= 0 && value <= 0xFF &&
            (!file->flags[value] || strcmp(name, file->flags[value]) < 0))
            file->flags[value] = name;
    }
}

void read_rows(struct import *import)
{
    struct file file = {import};
    if (!macros_value(import->macros, code_word(import->code, "WAIT_MS"), &file.driver_wait_ms))
        file.driver_wait_ms = -1;
    find_flags(&file);
    read_arrays(&file);
    if (import->tables->len == 0)
        read_bare_rows(&file);
}
