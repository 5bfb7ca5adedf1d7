#include "import/table.h"

#include <inttypes.h>

enum { COMMENT_MAX_BYTES = 1000, VENDOR_COMMANDS = 0xB0 };
#define MAX_WAIT_US (HOUR / MICROSECOND)

struct table *table_new(struct import *import, const char *name, const struct token *start)
{
    struct table *table = g_new0(struct table, 1);
    table->import = import;
    g_autofree char *cut = g_utf8_substring(name, 0, MIN(g_utf8_strlen(name, 1000), 120));
    table->name = code_word(import->code, cut);
    table->aliases = g_ptr_array_new_with_free_func(g_free);
    table->role = ROLE_ON;
    table->line = table->comment_line = start ? start->line : 1;
    table->doubt = start ? start->doubt : 0;
    table->text = g_string_new(NULL);
    table->prelude = g_array_new(false, false, sizeof(struct prelude_step));
    table->given = g_array_new(false, false, sizeof(struct given));
    table->parts = g_hash_table_new(g_str_hash, g_str_equal);
    table->comments = g_hash_table_new(NULL, NULL);
    table->warnings = g_ptr_array_new_with_free_func(g_free);
    code_spend(import->code, 50);
    return table;
}

void table_free(struct table *table)
{
    g_ptr_array_unref(table->aliases);
    g_string_free(table->text, true);
    g_array_unref(table->prelude);
    g_array_unref(table->given);
    g_hash_table_unref(table->parts);
    g_hash_table_unref(table->comments);
    g_ptr_array_unref(table->warnings);
    g_free(table);
}

void table_alias(struct table *table, const char *name)
{
    g_ptr_array_add(table->aliases, g_strndup(name, 256));
}

static const char *next_step(const char *text, bool with_waits)
{
    while (*text == '#' || (*text == 'w' && !with_waits))
        text = strchr(text, '\n') + 1;
    return text;
}

bool table_same_steps(const struct table *a, const struct table *b, bool with_waits)
{
    for (const char *one = a->text->str, *other = b->text->str;;) {
        one = next_step(one, with_waits);
        other = next_step(other, with_waits);
        size_t length = strcspn(one, "\n") + 1;
        if (!*one || strncmp(one, other, length) != 0)
            return !*one && !*other;
        one += length;
        other += length;
    }
}

enum role role_of_name(const char *name)
{
    if (name_matches(name, "*sleep_out* *backlight* *set_window* *compare_id* bl_* *_reset"))
        return ROLE_ASIDE;
    if (name_matches(name, "*suspend* *sleep_in *sleep_in_* *sleep_mode_in* *_deinit* *uninit* "
                           "*poweroff* *power_off* *_off *_disable *_unprepare"))
        return ROLE_OFF;
    return name_matches(name, "*init* *_on *poweron* main") ? ROLE_ON : ROLE_UNSAID;
}

bool table_failed(const struct table *table)
{
    return table->fault.kind != ERR_NONE || code_failed(table->import->code);
}

void table_fail(struct table *table, int line, const char *format, ...)
{
    if (table_failed(table))
        return;
    va_list args;
    va_start(args, format);
    g_autofree char *cause = g_strdup_vprintf(format, args);
    va_end(args);
    err_set(&table->fault, ERR_INPUT, "%s:%d: %s", table->import->code->source->name, line, cause);
}

void table_warn(struct table *table, int line, const char *format, ...)
{
    if (table->warnings->len == TABLE_MAX_WARNINGS) {
        table->more_warnings++;
        return;
    }
    va_list args;
    va_start(args, format);
    g_autofree char *raw = g_strdup_vprintf(format, args);
    va_end(args);
    g_autofree char *cause = g_utf8_make_valid(raw, -1);
    g_autofree char *warning =
        g_strdup_printf("%s:%d: %s", table->import->code->source->name, line, cause);
    if (!code_spend(table->import->code, 50) ||
        g_ptr_array_find_with_equal_func(table->warnings, warning, g_str_equal, NULL))
        return;
    g_ptr_array_add(table->warnings, g_steal_pointer(&warning));
    g_autofree char *comment = g_strdup_printf("warning, line %d: %s", line, cause);
    table_comment(table, comment);
}

void table_ask(struct table *table, uint16_t doubt)
{
    struct doubt asked = g_array_index(table->import->code->doubts, struct doubt, doubt);
    table->asked = table_failed(table) ? table->asked : doubt;
    table_fail(table, asked.line,
               "the table depends on %.60s, which the file does not define; add --define %.60s or "
               "--define %.60s=VALUE, or --define %.60s= if it is undefined",
               asked.name, asked.name, asked.name, asked.name);
}

void table_need_certain(struct table *table, struct span span)
{
    code_spend(table->import->code, span.to - span.from);
    for (const struct token *t = span.from; t < span.to && !table_failed(table); t++)
        if (t->doubt && t->doubt != table->doubt)
            table_ask(table, t->doubt);
        else if (code_gap(t->text))
            table_fail(table, t->line, "%s", code_gap(t->text));
}

/* Control characters and spaces become blanks: some editors end a line at U+0085 or U+2028. */
static void add_comment_line(GString *text, const char *from, const char *to)
{
    while (from < to && strchr(" \t*/", *from))
        from++;
    while (from < to && strchr(" \t*", to[-1]))
        to--;
    while (from < to) {
        g_string_append(text, "# ");
        for (size_t start = text->len; from < to && text->len - start < COMMENT_MAX_BYTES;
             from = g_utf8_next_char(from)) {
            gunichar c = g_utf8_get_char(from);
            g_string_append_unichar(text, g_unichar_iscntrl(c) || g_unichar_isspace(c) ? ' ' : c);
        }
        g_string_append_c(text, '\n');
    }
}

void table_comment(struct table *table, const char *text)
{
    if (!code_spend(table->import->code, strlen(text) / 2 + 1))
        return;
    for (const char *end = NULL; *text; text = end + (*end == '\n')) {
        end = strchrnul(text, '\n');
        add_comment_line(table->text, text, end);
    }
}

void table_comments_through(struct table *table, int line)
{
    const GArray *list = table->import->code->comments;
    const struct token *comments = (const struct token *)list->data;
    guint first = 0;
    for (guint last = list->len; first < last;) {
        guint middle = (first + last) / 2;
        if (comments[middle].line < table->comment_line)
            first = middle + 1;
        else
            last = middle;
    }
    for (; first < list->len && comments[first].line <= line && !table_failed(table); first++)
        if (code_spend(table->import->code, 1) &&
            g_hash_table_add(table->comments, (void *)&comments[first]))
            table_comment(table, comments[first].text);
    table->comment_line = MAX(table->comment_line, line + 1);
}

void table_comments_beside(struct table *table, const struct token *token)
{
    int resume = table->comment_line;
    const struct token *above = token;
    while (above->line == token->line && above->kind != TOKEN_END &&
           code_spend(table->import->code, 1))
        above--;
    table->comment_line = above->line && above->line < token->line ? above->line + 1 : token->line;
    table_comments_through(table, token->line);
    table->comment_line = resume;
}

static void count_step(struct table *table, int line)
{
    code_spend(table->import->code, 4);
    if (++table->step_count > PLAN_MAX_STEPS)
        table_fail(table, line, "more than the limit of %d steps", PLAN_MAX_STEPS);
}

void append_wait(GString *text, int64_t us)
{
    bool whole = us % 1000 == 0;
    g_string_append_printf(text, "wait %" PRId64 "%s\n", whole ? us / 1000 : us,
                           whole ? "ms" : "us");
}

void table_give(struct table *table, const char *name, double value)
{
    struct given given = {name, value};
    g_array_append_val(table->given, given);
}

void table_power(struct table *table, struct prelude_step step)
{
    g_array_append_val(table->prelude, step);
    table->powered = true;
}

void table_settle_prelude(struct table *table)
{
    if (table->started)
        return;
    table->prelude_settled = table->prelude->len;
    table->powered = false;
}

/* Leading waits are the table's own unless they stand among power and reset lines. */
static void end_prelude(struct table *table)
{
    if (table->powered)
        table_settle_prelude(table);
    for (guint i = 0; i < table->prelude->len; i++) {
        struct prelude_step step = g_array_index(table->prelude, struct prelude_step, i);
        if (step.kind != PRELUDE_WAIT || step.value < 0)
            continue;
        if (i < table->prelude_settled)
            g_string_append(table->text, "# left to the power sequence: ");
        append_wait(table->text, step.value);
    }
    g_array_set_size(table->prelude, table->prelude_settled);
    table->started = true;
}

static void check_count(struct table *table)
{
    struct draft *draft = &table->draft;
    int given = draft->length - !draft->counts_command;
    if (draft->count == 0 && !draft->counts_command && given == 1 && draft->bytes[1] == 0)
        draft->length = 1; /* C has no empty array, so {0x00} stands for one */
    else if (draft->count != given && draft->other_reading != given)
        table_fail(table, draft->count_line,
                   "the count is %" PRId64 ", but %d %s; it %s the command byte", draft->count,
                   given, given == 1 ? "byte follows" : "bytes follow",
                   draft->counts_command ? "includes" : "leaves out");
}

static bool is_generic(struct table *table)
{
    const struct draft *draft = &table->draft;
    if (draft->kind != PACKET_ANY)
        return draft->kind == PACKET_GENERIC;
    if (draft->bytes[0] >= VENDOR_COMMANDS && !table->vendor_line)
        table->vendor_line = draft->line;
    int from = table->import->options->generic_from;
    return from >= 0 && draft->bytes[0] >= from;
}

void table_end(struct table *table)
{
    struct draft *draft = &table->draft;
    if (!draft->line || table_failed(table))
        return;
    if (draft->count_line)
        check_count(table);
    char hex[3 * PACKET_MAX_BYTES + 2];
    char *end = hex;
    for (int i = 0; i < draft->length; i++) {
        *end++ = ' ';
        *end++ = "0123456789ABCDEF"[draft->bytes[i] >> 4];
        *end++ = "0123456789ABCDEF"[draft->bytes[i] & 15];
    }
    *end = '\0';
    if (draft->other_type) {
        table_warn(table, draft->line, "left out, as no step sends it: type %02X (%s)%s",
                   draft->other_type, data_type_purpose(draft->other_type), hex);
    } else if (draft->length == 0) {
        table_fail(table, draft->line, "this packet has no command byte");
    } else {
        g_autofree char *step = g_strconcat(is_generic(table) ? "generic" : "dcs", hex, "\n", NULL);
        g_string_insert(table->text, (gssize)draft->position, step);
        count_step(table, draft->line);
    }
    draft->line = 0;
}

void table_begin(struct table *table, int line, enum packet_kind kind)
{
    table_end(table);
    if (!table->started)
        end_prelude(table);
    struct draft *draft = &table->draft;
    draft->line = MAX(line, 1);
    draft->kind = kind;
    draft->other_type = draft->length = draft->count_line = 0;
    draft->position = table->text->len;
}

void table_byte(struct table *table, int line, int64_t byte)
{
    struct draft *draft = &table->draft;
    if (byte > 0xFF && byte <= 0xFFFF && draft->length == 0)
        table_fail(table, line,
                   "0x%04X is a 16-bit address: this table is for a parallel or SPI bus, not DSI",
                   (unsigned)byte);
    else if (byte < 0 || byte > 0xFF)
        table_fail(table, line, "%" PRId64 " does not fit in a byte", byte);
    else if (draft->length == PACKET_MAX_BYTES)
        table_fail(table, draft->line, "the packet is longer than the limit of %d bytes",
                   PACKET_MAX_BYTES);
    else
        draft->bytes[draft->length++] = (uint8_t)byte;
    draft->position = table->text->len;
}

enum packet_kind data_type_kind(int64_t data_type)
{
    if (data_type == 0x05 || data_type == 0x15 || data_type == 0x39)
        return PACKET_DCS;
    bool generic = data_type == 0x03 || data_type == 0x13 || data_type == 0x23 || data_type == 0x29;
    return generic ? PACKET_GENERIC : PACKET_ANY;
}

const char *data_type_purpose(int64_t data_type)
{
    static const char *const purposes[] = {
        [0x02] = "colour mode off",
        [0x03] = "generic write of nothing",
        [0x04] = "read",
        [0x06] = "read",
        [0x07] = "compression mode",
        [0x09] = "null packet",
        [0x0A] = "picture parameter set",
        [0x12] = "colour mode on",
        [0x14] = "read",
        [0x22] = "shut down peripheral",
        [0x24] = "read",
        [0x32] = "turn on peripheral",
        [0x37] = "maximum return size",
    };
    return (uint64_t)data_type < G_N_ELEMENTS(purposes) ? purposes[data_type] : NULL;
}

void table_hex(struct table *table, int line, const char *word)
{
    if (hex_byte(word) < 0)
        table_fail(table, line, "'%.40s' is not a byte in hex, such as B0, B0h or 0xB0", word);
    table_byte(table, line, hex_byte(word));
}

void table_type(struct table *table, int line, int64_t data_type)
{
    table->draft.kind = data_type_kind(data_type);
    if (table->draft.kind != PACKET_ANY)
        return;
    if (data_type_purpose(data_type))
        table->draft.other_type = (int)data_type;
    else
        table_fail(table, line, "0x%02" PRIX64 " is no DSI packet type", (uint64_t)data_type);
}

void table_count(struct table *table, int line, struct constant count, bool with_command)
{
    struct draft *draft = &table->draft;
    draft->count_line = MAX(line, 1);
    draft->count = count.number;
    draft->other_reading = count.octal;
    draft->counts_command = with_command;
}

void table_wait(struct table *table, int line, int64_t amount, int64_t unit_us)
{
    table_end(table);
    if (amount < 0 || amount > MAX_WAIT_US / unit_us)
        table_fail(table, line, "a wait must be from zero to the limit of one hour");
    if (amount == 0 || table_failed(table))
        return;
    count_step(table, line);
    struct prelude_step wait = {PRELUDE_WAIT, amount * unit_us};
    if (table->started)
        append_wait(table->text, wait.value);
    else
        g_array_append_val(table->prelude, wait);
}

int64_t table_time(struct table *table, const char *text, int64_t unit_us)
{
    g_autofree char *with_unit = g_strconcat(text, unit_us == 1 ? "us" : "ms", NULL);
    bool bare = !text[strspn(text, G_CSET_DIGITS ".eE+")];
    nanos time = 0;
    struct err unused;
    if (!code_spend(table->import->code, 50) ||
        !units_parse_time(bare ? with_unit : text, &time, &unused))
        return -1;
    return time < 0 ? -1 : time / MICROSECOND + (time % MICROSECOND > 0);
}

bool table_wait_text(struct table *table, int line, const char *text, int64_t unit_us)
{
    int64_t us = table_time(table, text, unit_us);
    if (us >= 0)
        table_wait(table, line, us, 1);
    return us >= 0;
}

struct constant table_value(struct table *table, struct span expression)
{
    table_need_certain(table, expression);
    struct constant value = constant_value(table->import->machine, expression);
    if (!value.unknown)
        return value;
    table_fail(table, value.unknown->line ? value.unknown->line : expression.from->line,
               "'%.60s' %s", value.unknown->text, value.why);
    return (struct constant){0};
}

int64_t table_number(struct table *table, struct span expression)
{
    struct constant value = table_value(table, expression);
    if (value.why)
        table_fail(table, expression.from->line, "'%s' %s", span_text(expression).text, value.why);
    return value.number;
}

void table_bytes(struct table *table, struct span list)
{
    while (!span_is_empty(list) && !table_failed(table)) {
        struct span item = span_take_item(&list);
        table_byte(table, item.from->line, table_number(table, item));
    }
}

void table_submit(struct table *table, int last_line)
{
    table_end(table);
    if (!table->started)
        end_prelude(table);
    table_comments_through(table, last_line);
    table->last_line = last_line;
    struct import *import = table->import;
    if (import->tables->len == IMPORT_MAX_TABLES)
        code_fail(import->code, table->line, "more than the limit of %d tables", IMPORT_MAX_TABLES);
    g_ptr_array_add(import->tables, table);
}
