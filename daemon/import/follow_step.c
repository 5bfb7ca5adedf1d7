/* Turns a call of a known spelling into steps. */
#include "import/follow.h"

enum { BRIDGE_FIRST_REGISTER = 0xB0, BRIDGE_PACKET_REGISTER = 0xBF };

struct sending {
    struct follower *f;
    struct table *table;
    const struct spelling *spelling;
    const struct call *call;
    int line;
    int taken; /* of its arguments */
    const struct operand *array, *count;
    bool by_element;
};

static const struct operand *take_argument(struct sending *s)
{
    static const struct operand missing = {{VALUE_NUMBER}};
    if (s->taken < s->call->count)
        return &s->call->arguments[s->taken++];
    table_fail(s->table, s->line, "an argument is missing in: %s", span_text(s->f->site).text);
    return &missing;
}

static int64_t number_of(struct sending *s, struct value value)
{
    if (value.kind != VALUE_NUMBER || value.why)
        follower_refuse(s->f, value);
    return value.kind == VALUE_NUMBER ? value.number : 0;
}

/* For a value from an array: copies the comments of its row, and notes which array is sent. */
static void note_origin(struct sending *s, const struct token *from)
{
    struct follower *f = s->f;
    const GPtrArray *tables = f->program->import->tables;
    bool in_call = from >= f->site.from && from < f->site.to;
    if (!from || !from->line || from->line == f->data_line || in_call || from->kind == TOKEN_MARK)
        return;
    f->data_line = from->line;
    table_comments_beside(f->table, from);
    for (guint i = 0; i < f->program->row_tables && code_spend(f->machine->code, 1); i++) {
        const struct table *rows = tables->pdata[i];
        if (from->line >= rows->line && from->line <= rows->last_line)
            g_hash_table_add(f->table->parts, (char *)rows->name);
    }
}

static void add_byte(struct sending *s, struct value value)
{
    const struct draft *draft = &s->table->draft;
    int64_t byte = number_of(s, value);
    /* "x >> 8" and then "x": the callee takes the low byte. */
    if (draft->length > 1 && byte >> 8 == draft->bytes[draft->length - 1] && !value.as_written &&
        value.from && s->f->last_byte && value.from->text == s->f->last_byte->text)
        byte &= 0xFF;
    s->f->last_byte = value.from;
    note_origin(s, value.from);
    table_byte(s->table, follower_line(s->f, value.from), byte);
}

static void take_16_bits(struct sending *s, bool high_first)
{
    const struct operand *argument = take_argument(s);
    int64_t value = number_of(s, argument->value);
    if (value < 0 || value > 0xFFFF)
        table_fail(s->table, s->line, "'%s' does not fit in 16 bits",
                   span_text(argument->text).text);
    table_byte(s->table, s->line, high_first ? value >> 8 : value & 0xFF);
    table_byte(s->table, s->line, high_first ? value & 0xFF : value >> 8);
}

static void add_array(struct sending *s, bool with_command)
{
    struct heap *heap = s->f->machine->heap;
    struct value pointer = s->array->value;
    int64_t count = number_of(s, s->count->value);
    int line = follower_line(s->f, s->count->value.from);
    const struct cell *array = value_array(pointer);
    /* A tester's arrays are written with their counts, so the two must agree. */
    if (s->by_element && array && array->elements && !array->edited && !pointer.cell->index &&
        !pointer.number) {
        if (!array->type || count != array->type->size)
            table_count(s->table, line, (struct constant){count, .octal = count}, with_command);
        count = array->elements->len;
    }
    for (int64_t i = 0; i < count && code_spend(s->f->machine->code, 1) && !table_failed(s->table);
         i++) {
        struct value byte = s->by_element
                                ? heap_load(heap, heap_target(heap, pointer, value_number(i, NULL)))
                                : heap_byte(heap, pointer, i);
        if (byte.why == why_outside && pointer.kind != VALUE_UNKNOWN)
            table_fail(s->table, line,
                       "the count is %" G_GINT64_FORMAT
                       ", but the data ends after %" G_GINT64_FORMAT,
                       count, i);
        byte.from = byte.from ? byte.from : s->array->name;
        add_byte(s, byte);
    }
}

static void take_count(struct sending *s, bool with_command)
{
    s->count = take_argument(s);
    if (strpbrk(s->spelling->arguments, "aA"))
        return;
    struct constant count = constant_of(s->count->value, s->call->text.from);
    if (count.unknown)
        follower_refuse(s->f, s->count->value);
    /* Makers do not say whether 12 is twelve or eighteen; the data decides. */
    const char *text = s->count->text.from ? s->count->text.from->text : "x";
    if (s->spelling->notation == NOTATION_BARE_HEX && !text[strspn(text, G_CSET_DIGITS)])
        count.octal = g_ascii_strtoll(text, NULL, 10);
    table_count(s->table, follower_line(s->f, s->count->value.from), count, with_command);
}

static void count_by_name(const struct sending *s)
{
    const char *suffix = strrchr(s->call->callee, '_') + 1;
    char *end = NULL;
    int64_t count = g_ascii_strtoll(suffix, &end, 10);
    if (name_matches(suffix, "np") || (end != suffix && name_matches(end, "p para")))
        table_count(s->table, s->line, (struct constant){count, .octal = count}, false);
    else
        table_fail(s->table, s->line, "'%.60s' does not end in a count such as NP or 3P",
                   s->call->callee);
}

static void take_type(struct sending *s)
{
    const struct operand *type = take_argument(s);
    if (name_matches(span_text(type->text).text, "dcs"))
        s->table->draft.kind = PACKET_DCS;
    else if (name_matches(span_text(type->text).text, "gen generic"))
        s->table->draft.kind = PACKET_GENERIC;
    else
        table_type(s->table, follower_line(s->f, type->value.from), number_of(s, type->value));
}

static void take_packet_argument(struct sending *s, char letter)
{
    switch (letter) {
    case '_':
    case 'l':
        take_argument(s);
        break;
    case 'b':
        add_byte(s, take_argument(s)->value);
        break;
    case '*':
        while (s->taken < s->call->count && !table_failed(s->table))
            add_byte(s, take_argument(s)->value);
        break;
    case 'W':
    case 'w':
        take_16_bits(s, letter == 'W');
        break;
    case 'a':
    case 'A':
        s->array = take_argument(s);
        s->by_element = letter == 'a';
        break;
    case 'n':
    case 'p':
        take_count(s, letter == 'n');
        break;
    case 'd':
        count_by_name(s);
        break;
    case 't':
        take_type(s);
        break;
    default:
        if (s->f->program->ssd_send_has_mode)
            s->table->draft.kind =
                number_of(s, take_argument(s)->value) < 2 ? PACKET_DCS : PACKET_GENERIC;
    }
}

static void expect_no_more(const struct sending *s)
{
    if (s->taken < s->call->count)
        table_fail(s->table, s->line, "there are too many arguments in: %s",
                   span_text(s->f->site).text);
}

/* True if the call is a write to one of the bridge's registers, or data for one. */
static bool feeds_bridge(const struct sending *s, bool awaited)
{
    struct follower *f = s->f;
    if (s->spelling->action == ACTION_DATA)
        return f->in_bridge;
    f->in_bridge = f->program->drives_bridge && !awaited &&
                   name_matches(s->call->callee, "spi_writecmd spi_writecomm");
    if (!f->in_bridge)
        return false;
    table_end(s->table);
    struct value address = s->call->count ? s->call->arguments[0].value : (struct value){0};
    g_autofree char *comment = g_strconcat("for the bridge: ", span_text(f->site).text, NULL);
    if (address.kind != VALUE_NUMBER || address.number < BRIDGE_FIRST_REGISTER ||
        address.number == BRIDGE_PACKET_REGISTER)
        follower_leave_out(f, f->site, "it goes to the bridge, not the panel");
    else
        table_comment(s->table, comment);
    if (!s->table->started)
        table_power(s->table, (struct prelude_step){PRELUDE_SUPPLY, -1});
    return true;
}

static bool is_named_link(const struct cell *cell)
{
    return cell->name &&
           name_matches(cell->name, "*0 *1 *2 *left* *right* *master* *slave* *_sec*");
}

/* Two devices are two links if they lie in one array or one struct, or if their names say so. */
static bool is_other_link(struct follower *f, struct value device)
{
    const char *member = code_word(f->machine->code, "dsi");
    for (struct cell *part = device.kind == VALUE_POINTER ? device.cell->members : NULL; part;
         part = part->next)
        if (part->name == member)
            device = heap_load(f->machine->heap, part);
    /* A global that nothing here sets. */
    if (device.kind == VALUE_NUMBER && device.from && device.from->kind == TOKEN_NAME)
        device.cell = machine_symbol(f->machine, device.from->text, device.from)->cell;
    f->link = f->link ? f->link : device.cell;
    if (!device.cell || device.cell == f->link || device.cell->parent != f->link->parent)
        return false;
    return device.cell->parent || is_named_link(device.cell) || is_named_link(f->link);
}

void follow_held(struct follower *f, const char *where)
{
    if (!f->power_line)
        return;
    table_warn(f->table, f->power_line->line, "left out, as it is a power or reset line %s: %s",
               where, g_array_index(f->held, struct prelude_step, 0).text);
    for (guint i = 0; i < f->held->len; i++) {
        struct prelude_step step = g_array_index(f->held, struct prelude_step, i);
        if (step.kind == PRELUDE_WAIT)
            table_wait(f->table, f->power_line->line, step.value, 1);
    }
    g_array_set_size(f->held, 0);
    f->power_line = NULL;
}

static void need_reached(const struct sending *s)
{
    struct follower *f = s->f;
    struct value cause = machine_condition(f->machine);
    struct value guard = machine_guard(f->machine);
    g_autofree char *advice = follower_advice(f, cause);
    if (cause.why == why_undecided)
        table_ask(s->table, cause.from->doubt);
    else if (cause.kind)
        table_fail(
            s->table, s->line, "whether this is sent depends on '%.60s' in line %d, which %s%s",
            cause.from ? cause.from->text : "?", follower_line(f, cause.from), cause.why, advice);
    else if (guard.kind)
        table_warn(s->table, follower_line(f, guard.from),
                   "the steps that follow may not be taken, as '%.60s' decides whether the "
                   "driver returns before them",
                   guard.from ? guard.from->text : "?");
}

static void send_packet(struct sending *s)
{
    struct follower *f = s->f;
    if (f->on_write.kind)
        machine_run(f->machine, f->on_write, NULL, 0);
    f->on_write = (struct value){0};
    enum action action = s->spelling->action;
    bool awaited =
        s->table->draft.line && s->table->draft.length == 0; /* a count or type came first */
    if (feeds_bridge(s, awaited))
        return;
    if (machine_condition(f->machine).why == why_endless && s->table->started) {
        follower_leave_out(f, f->site, "it stands in an endless loop");
        return;
    }
    follow_held(f, "between writes");
    if (s->spelling->arguments[0] == 'l' && s->call->count &&
        is_other_link(f, s->call->arguments[0].value))
        s->table = f->other_link =
            f->other_link ? f->other_link : table_new(f->program->import, "", f->site.from);
    struct table *table = s->table;
    bool orphan = action == ACTION_DATA && !table->draft.line;
    bool begins = action != ACTION_DATA && (action == ACTION_BEGIN || !awaited);
    if (begins)
        table_end(table);
    table_comments_through(f->table, f->site.to[-1].line);
    if (begins || orphan)
        table_begin(table, s->line, PACKET_ANY);
    if (orphan)
        table_fail(table, s->line, "this data has no command before it");
    /* The first link's table is the same whether the board has a second or not. */
    if (table == f->table)
        need_reached(s);
    for (int i = 0; i < s->call->count && !strcmp(s->spelling->arguments, "b*"); i++)
        if (s->call->arguments[i].value.kind == VALUE_POINTER)
            table_fail(table, s->line,
                       "the file does not show what %.60s does with a pointer; add its definition",
                       s->call->callee);

    if (s->spelling->kind != PACKET_ANY)
        table->draft.kind = s->spelling->kind;
    if (s->spelling->command)
        table_byte(table, s->line, hex_byte(s->spelling->command));
    for (const char *letter = s->spelling->arguments; *letter; letter++)
        take_packet_argument(s, *letter);
    if (s->array && s->count && !table_failed(table))
        add_array(s, strchr(s->spelling->arguments, 'n'));
    expect_no_more(s);
    if (name_matches(s->call->callee, "command") && table->draft.length == 2 &&
        !table->draft.bytes[0])
        table_warn(table, s->line,
                   "kept as a write, but once compiled, command 00 with a parameter is a delay");
    if (action == ACTION_WRITE)
        table_end(table);
    f->program->family = f->program->family ? f->program->family : s->spelling->family;
}

/* In microseconds; -1 if it is not known. */
static int64_t time_of(struct sending *s, const struct operand *time, char unit)
{
    bool in_milliseconds = unit != 'k';
    for (const struct token *t = time->text.from; t < time->text.to && unit == 'k'; t++)
        in_milliseconds |= name_matches(t->text, "pdms_to_ticks porttick_*");
    int64_t us = unit == 'u' ? 1 : 1000;
    if (time->value.kind != VALUE_NUMBER)
        return time->text.from && time->text.to - time->text.from <= 2 &&
                       time->text.from->kind == TOKEN_NUMBER
                   ? table_time(s->table, span_text(time->text).text, us)
                   : -1;
    if (time->value.number < 0 || __builtin_mul_overflow(time->value.number, us, &us))
        us = INT64_MAX;
    return in_milliseconds ? us : -1;
}

static void wait(struct sending *s)
{
    struct follower *f = s->f;
    struct table *table = s->table;
    const char *letters = s->spelling->arguments;
    /* What is passed over before the time may be absent. */
    s->taken = letters[0] == '_' && s->call->count > 1 + g_str_has_suffix(letters, "_");
    const struct operand *time = take_argument(s);
    s->taken += g_str_has_suffix(letters, "_");
    expect_no_more(s);
    int64_t us = time_of(s, time, *strpbrk(letters, "muk"));
    struct value cause = machine_condition(f->machine);
    bool asks = table->started || !table->powered;
    if (us == 0)
        return;
    if (cause.why == why_undecided && asks)
        table_ask(table, cause.from->doubt);
    else if (us < 0 && table->started && !cause.kind)
        follower_refuse(
            f, time->value.kind == VALUE_NUMBER
                   ? value_unknown(time->text.from, "is in ticks, whose length is not known")
                   : time->value);
    else if ((cause.kind && cause.why != why_undecided) || us < 0)
        follower_leave_out(f, f->site,
                           cause.kind ? "it depends on a condition or a loop"
                                      : "its time is not known");
    if ((cause.kind || us < 0) && !table->started && table->powered)
        table_power(table, (struct prelude_step){PRELUDE_WAIT, -1});
    if (cause.kind || us < 0)
        return;

    table_end(table);
    if (table->started)
        need_reached(s);
    if (f->listening == LISTEN_ALL) {
        table_comments_through(table, s->line);
        note_origin(s, time->value.from);
    }
    f->in_bridge = false;
    struct prelude_step step = {PRELUDE_WAIT, us};
    if (f->power_line && us <= HOUR / MICROSECOND)
        g_array_append_val(f->held, step);
    else
        table_wait(table, s->line, us, 1);
}

static void switch_line(struct sending *s)
{
    struct follower *f = s->f;
    const struct call *call = s->call;
    bool reset = s->spelling->action == ACTION_RESET;
    bool touch = false;
    /* "reset_pin->digital_write(0)" */
    for (const struct token *t = call->text.from; t < call->text.to && !t->reach; t++)
        reset |= token_is(t + 1, "->") && name_matches(t->text, "*reset* *rst*");
    for (int i = 0; i < call->count && name_matches(call->callee, "*gpio* *digital*"); i++) {
        const struct operand *pin = &call->arguments[i];
        /* A line that the platform found by its label is known by that. */
        bool labelled = pin->value.from && pin->value.from->kind == TOKEN_STRING;
        struct span text =
            labelled ? (struct span){pin->value.from, pin->value.from + 1} : pin->text;
        for (const struct token *t = text.from; t < text.to; t++) {
            reset |= name_matches(t->text, "*reset* *rst*") && !token_is(t, "GPIO_PIN_RESET");
            touch |= name_matches(t->text + (t->kind == TOKEN_STRING), "*touch* tp* ctp* ts_*");
        }
    }
    struct value level = call->count ? call->arguments[call->count - 1].value : (struct value){0};
    if (name_matches(call->callee, "regulator_*"))
        level = value_number(!name_matches(call->callee, "*disable"), NULL);
    if (s->spelling->command)
        level = value_number(hex_byte(s->spelling->command), NULL);
    bool known = level.kind == VALUE_NUMBER && !machine_condition(f->machine).kind;
    struct prelude_step step = {reset && !touch ? PRELUDE_RESET : PRELUDE_SUPPLY,
                                known ? level.number != 0 : -1,
                                name_matches(call->callee, "gpiod* dm_gpio*"),
                                code_word(f->machine->code, span_text(f->site).text)};
    /* Of the levels that lines get when they are taken, only that of reset is a step. */
    if (step.kind == PRELUDE_SUPPLY && name_matches(call->callee, "gpiod_init"))
        return;
    if (!s->table->started) {
        table_power(s->table, step);
        return;
    }
    f->power_line = f->power_line ? f->power_line : f->site.from;
    g_array_append_val(f->held, step);
}

struct value follow_step(struct follower *f, const struct spelling *spelling,
                         const struct call *call)
{
    struct sending s = {f, f->table, spelling, call, follower_line(f, call->text.from)};
    f->site = f->site.from ? f->site : call->text;
    f->effects++;
    f->writes += spelling->action > ACTION_WAIT && f->listening >= LISTEN_STEPS;
    code_spend(f->machine->code, 8);
    if (f->table->step_count > PLAN_MAX_STEPS)
        machine_halt(f->machine, NULL, "");
    struct value success = value_number(0, NULL);
    success.sent = spelling->action == ACTION_WRITE && spelling->arguments[0] == 'l' &&
                   strchr(spelling->arguments, 'A');
    if (table_failed(f->table) || !f->listening)
        return success;
    if (spelling->action == ACTION_WAIT)
        wait(&s);
    else if (!is_step(spelling))
        switch_line(&s);
    else if (f->listening >= LISTEN_STEPS)
        send_packet(&s);
    return success;
}
