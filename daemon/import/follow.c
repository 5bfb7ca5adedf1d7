/* Decides what a call is. */
#include "import/follow.h"

const char why_read[] = "gives a value that only the running program knows";
static const char why_changed[] = "may change what it is given";

int follower_line(const struct follower *f, const struct token *token)
{
    return token && token->line                 ? token->line
           : f->site.from && f->site.from->line ? f->site.from->line
                                                : f->table->line;
}

char *follower_advice(const struct follower *f, struct value value)
{
    const struct token *from = value.from;
    if (value.why != why_unset || !from || from->kind != TOKEN_NAME || token_is(from + 1, "("))
        return g_strdup("");
    return g_strdup_printf(
        "; --define %.60s=VALUE gives it one%s", from->text,
        f->program->library || g_ascii_isupper(from->text[0])
            ? ". If a header defines it, put that beside the file, or join the two with cat"
            : "");
}

void follower_refuse(struct follower *f, struct value value)
{
    const struct token *from = value.from = value.from ? value.from : f->site.from;
    g_autofree char *advice = follower_advice(f, value);
    if (value.why == why_undecided)
        table_ask(f->table, from->doubt);
    else
        table_fail(f->table, follower_line(f, from), "'%.60s' %s%s", from ? from->text : "",
                   value.why ? value.why : "is no number", advice);
}

void follower_leave_out(struct follower *f, struct span text, const char *reason)
{
    text = text.from->line || !f->site.from ? text : f->site;
    f->effects++;
    bool note = false;
    for (const struct token *t = text.from; t < text.to && !f->machine->frame.function; t++)
        note |= t->kind == TOKEN_PROSE || token_is(t, ":");
    if (f->listening < LISTEN_STEPS || (note && !f->table->started))
        return;
    f->left_out = f->left_out.from ? f->left_out : text;
    table_comments_through(f->table, text.from->line);
    table_warn(f->table, follower_line(f, text.from), "left out, as %s: %s", reason,
               span_text(text).text);
}

static struct value run_own(struct follower *f, const struct call *call,
                            const struct spelling *spelling)
{
    struct table *table = f->table;
    const struct token *name = call->function.from;
    bool hushed = f->hushed;
    f->hushed |= spelling->action != ACTION_UNKNOWN;
    if (f->listening == LISTEN_ALL) {
        g_hash_table_add(table->parts, (char *)name->text);
        table_comments_through(table, call->text.from->line);
    }

    int comment_line = table->comment_line;
    int step_count = table->step_count;
    table->comment_line = name->line;
    struct value result = machine_run(f->machine, call->function, call->arguments, call->count);
    const struct token *brace = machine_body(name);
    if (table->started && table->step_count > step_count && !result.kind)
        table_comments_through(table, brace[brace->reach].line);
    table->comment_line = comment_line;
    table->powered |=
        f->listening && (spelling->action == ACTION_POWER || spelling->action == ACTION_RESET);
    f->hushed = hushed;
    return result;
}

static const struct token *name_of(const struct follower *f, const struct call *call)
{
    return call->text.from->line || !f->site.from ? call->text.from : f->site.from;
}

/* A callee that is not seen may write to whatever it is given. */
static struct value unseen(struct follower *f, const struct call *call, int first, const char *why)
{
    const struct import *import = f->program->import;
    const struct token *name = name_of(f, call);
    struct value cause = value_unknown(name, why == why_read ? why : why_changed);
    for (int i = first; i < call->count; i++) {
        struct value given = call->arguments[i].value;
        const struct cell *array = given.kind == VALUE_POINTER ? given.cell->parent : NULL;
        for (guint k = 0;
             array && array->name && k < f->program->row_tables && f->listening == LISTEN_ALL; k++)
            if (strcmp(((struct table *)import->tables->pdata[k])->name, array->name) == 0)
                table_fail(f->table, name->line,
                           "the file does not show what %.60s does with %.60s", call->callee,
                           array->name);
        heap_forget(f->machine->heap, given, cause);
    }
    return value_unknown(name, why);
}

static bool is_given_link(const struct call *call)
{
    for (int i = 0; i < call->count; i++)
        if (call->arguments[i].name &&
            name_matches(call->arguments[i].name->text, "dsi dsi0 dsi1 *_dsi dsi_ctx"))
            return true;
    return false;
}

/* Its name says that it sends nothing. It may still fill a buffer, and the name may mislead. */
static void pass_over(struct follower *f, const struct call *call)
{
    struct heap *heap = f->machine->heap;
    for (int i = 0; i < call->count; i++) {
        struct value given = call->arguments[i].value;
        if (given.kind == VALUE_POINTER && heap_load(heap, given.cell).kind == VALUE_NUMBER)
            heap_forget(heap, given, value_unknown(name_of(f, call), why_changed));
    }
    if (is_given_link(call) && f->listening == LISTEN_ALL)
        follower_leave_out(f, call->text, "it may send something, for it is given the DSI device");
}

/* In probe and before the first write, most unknown calls are the host's own affairs. */
static bool may_send(const struct follower *f, const struct spelling *spelling,
                     const struct call *call)
{
    if (f->listening != LISTEN_ALL)
        return name_matches(call->callee, "*write* *send* *_cmd* *command* *init_seq*") ||
               (is_given_link(call) && !name_matches(call->callee, "mipi_dsi_* devm_* of_*"));
    return !f->hushed || f->table->started || *spelling->names || is_given_link(call);
}

/* The struct that the member is in; or else the same one each time, of which nothing is known. */
static struct value container_of(struct follower *f, const struct call *call)
{
    struct value member = call->arguments[0].value;
    struct cell *outer = member.kind == VALUE_POINTER && !member.number && member.cell->name
                             ? member.cell->parent
                             : NULL;
    if (outer && !(outer->parent && outer->name))
        return value_pointer(outer, NULL);
    const char *context = code_word(f->machine->code, "import_context");
    return program_value(f->program, machine_symbol(f->machine, context, call->text.from));
}

static struct value by_name(struct follower *f, const struct spelling *spelling,
                            const struct call *call)
{
    struct machine *m = f->machine;
    enum action action = spelling->action;
    bool unused = token_is(call->text.to, ";") && name_matches(call->text.from[-1].text, "; { }");
    if (action == ACTION_CONTAINER && (call->count != 1 || unused))
        action = ACTION_UNKNOWN;
    switch (action) {
    case ACTION_CONTAINER:
        return container_of(f, call);
    case ACTION_MESSAGE:
        return value_unknown(call->text.from, why_unset);
    case ACTION_IGNORE:
        pass_over(f, call);
        return value_unknown(call->text.from, why_unset);
    case ACTION_POWER:
    case ACTION_RESET:
        pass_over(f, call);
        return follow_step(f, spelling, call);
    case ACTION_UNKNOWN:
        if (may_send(f, spelling, call))
            follower_leave_out(f, call->text, "this call is unknown");
        m->foreign_stores += f->hushed;
        return unseen(f, call, 0, why_unset);
    case ACTION_READ:
        if (is_given_link(call))
            follower_leave_out(f, call->text, "it is no plain write");
        else if (f->listening == LISTEN_ALL)
            table_comment(f->table, span_text(call->text).text);
        return unseen(f, call, call->count > 1, why_read);
    case ACTION_QUERY:
    case ACTION_REPORT:
    case ACTION_DRAW:
        follower_leave_out(f, call->text,
                           spelling->action == ACTION_DRAW ? "it draws" : "it is no plain write");
        return spelling->action == ACTION_QUERY ? unseen(f, call, call->count > 1, why_read)
                                                : value_number(0, call->text.from);
    default:
        return follow_step(f, spelling, call);
    }
}

/* "dc_pin->setup()" is the pin's method, whatever the file defines under that name. */
static bool is_pins_method(const struct call *call)
{
    for (const struct token *t = call->text.from; t < call->text.to && !t->reach; t++)
        if (token_is(t + 1, "->") && name_matches(t->text, "*_pin *_pin_"))
            return true;
    return false;
}

static struct value take_call(struct host *host, const struct call *call)
{
    struct follower *f = (struct follower *)host;
    struct machine *m = f->machine;
    if (call->text.from->line)
        f->site = call->text;
    const struct token *definition =
        call->function.kind == VALUE_FUNCTION && !is_pins_method(call) ? call->function.from : NULL;
    struct value result = definition ? (struct value){0} : follow_builtin(f, call);
    if (result.kind)
        return result;
    if (definition && !definition->line)
        return machine_run(m, call->function, call->arguments, call->count);
    if (code_gap(call->callee) && f->listening)
        table_need_certain(f->table, call->text);
    const struct spelling *spelling =
        follow_usage(f, program_spelling(f->program, call->callee), call);
    /* A tester's program goes on to turn the panel off. */
    bool ends = f->table->role == ROLE_ON && name_matches(call->callee, "*poweroff* *power_off*") &&
                (!m->frame.function || token_is(m->frame.function, "main"));
    if (!definition || ends || spelling->action >= ACTION_DRAW) {
        struct value stand_in = follow_stand_in(f, call);
        return stand_in.kind == VALUE_FUNCTION
                   ? machine_run(m, stand_in, call->arguments, call->count)
                   : by_name(f, spelling, call);
    }

    struct follower before = *f;
    size_t stores = m->foreign_stores;
    result = run_own(f, call, spelling);
    bool opaque = m->foreign_stores > stores || machine_body(definition)->reach == 1;
    if (!opaque || f->writes > before.writes || m->course)
        return result;
    /* It works the hardware itself, or is left for the board to fill. So only its name can tell. */
    f->site = before.site;
    struct symbol *platforms = machine_symbol(m, call->callee, m->code->platforms.from);
    if (platforms->kind == SYMBOL_FUNCTION && !platforms->name->line)
        return machine_run(m, machine_operand(m, platforms).value, call->arguments, call->count);
    bool silent = f->effects == before.effects;
    if (silent && (spelling->action == ACTION_POWER || spelling->action == ACTION_RESET))
        follow_step(f, spelling, call);
    else if (spelling->action == ACTION_UNKNOWN && (silent || call->count) &&
             call->text.from->line && m->foreign_stores > stores && f->listening == LISTEN_ALL)
        follower_leave_out(f, call->text, "it may send something by means of its own");
    m->foreign_stores = stores;
    return result;
}

void follower_start(struct follower *f, struct program *program, struct table *table)
{
    *f = (struct follower){{take_call, follow_line, follow_stray, follow_guess},
                           program,
                           program->import->machine,
                           table,
                           LISTEN_ALL,
                           table->name,
                           .held = g_array_new(false, false, sizeof(struct prelude_step))};
    f->machine->host = &f->host;
}

struct value follower_enter(struct follower *f, struct value function, struct value first,
                            struct value second)
{
    const struct operand arguments[] = {{first}, {second}};
    const struct token *outside = f->machine->code->platforms.from;
    struct call call = {
        function.from->text, function, {outside, outside}, arguments, first.kind ? 2 : 0};
    return function.from->line ? run_own(f, &call, program_spelling(f->program, ""))
                               : machine_run(f->machine, function, arguments, call.count);
}

static void compare_links(struct table *table, struct table *other)
{
    if (!table_same_steps(table, other, false) || other->fault.kind)
        table_fail(table, other->line,
                   "this writes to a second DSI link, and the two links do not get the same "
                   "writes; a table is for one");
    table_comment(table, "The driver sends each of these writes on both of two DSI links. The "
                         "waits of both are kept.");
    table_give(table, "links", 2);
}

struct table *follower_finish(struct follower *f)
{
    struct machine *m = f->machine;
    if (m->course == COURSE_HALT)
        follower_refuse(f, m->fault);
    /* A fault must not hide a table: neither one that came to write, nor one that might have. */
    bool might = m->course == COURSE_HALT && f->table->role == ROLE_ON && m->work_limit == SIZE_MAX;
    f->table->started |= f->table->fault.kind && (f->writes || might);
    table_end(f->table);
    if (!f->table->started && f->left_out.from && f->table->role == ROLE_ON)
        table_fail(f->table, f->left_out.from->line,
                   "power-on sends no write that import knows; it cannot follow %s",
                   span_text(f->left_out).text);
    for (guint i = 0; f->table->role == ROLE_OFF && i < f->held->len; i++)
        table_power(f->table, g_array_index(f->held, struct prelude_step, i));
    if (f->table->role != ROLE_OFF)
        follow_held(f, "after the last write");
    OWNED(table) other = f->other_link;
    if (other)
        compare_links(f->table, other);
    g_array_unref(f->held);
    m->host = NULL;
    m->course = COURSE_ON;
    m->frame = (struct frame){0};
    return f->table;
}
