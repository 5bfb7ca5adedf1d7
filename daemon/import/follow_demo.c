/*
 * Module makers' demo programs define their writes and waits over port bits, so these go by name.
 * But one name means different things from maker to maker, which the definition or the call tells.
 */
#include "import/follow.h"

static const struct spelling own_code = {"", ACTION_UNKNOWN};
static const struct spelling buffer = {"", ACTION_DATA, "Ap", "tester"};
static const struct spelling word = {"", ACTION_DATA, "W", "tester"};
static const struct spelling byte = {"", ACTION_DATA, "b", "tester"};
static const struct spelling command = {"", ACTION_COMMAND, "b", "tester"};

enum { MAX_HELPER_DEPTH = 3 };

/* What a function's body shows. */
struct body {
    bool calls, loops;
    const struct token *shift; /* the first ">> 8" */
    bool shifts_to_port;       /* as in "P2 = data >> 8", where the bus may be 16 lines wide */
    bool low_first;
};

/* The steps in the body of a write, and in its helpers. */
struct wrapping {
    bool passes_on; /* one sends what it is given, and not as a bridge's or a bus's data */
    bool alters;    /* that one does not send it as it is */
    bool adds;      /* another has a value of its own, or waits */
    bool to_bridge;
};

static bool is_used_before(const struct token *name, struct span text)
{
    for (const struct token *t = text.from; t < name; t++)
        if (t->text == name->text)
            return true;
    return false;
}

static struct body read_body(struct follower *f, const struct token *definition)
{
    struct body body = {0};
    struct span text = token_inside(machine_body(definition));
    code_spend(f->machine->code, (text.to - text.from) / 4);
    for (const struct token *t = text.from; t < text.to; t++) {
        bool loops = token_is(t, "for") || token_is(t, "while");
        bool calls = t->kind == TOKEN_NAME && token_opens(t + 1, '(') && !loops &&
                     !name_matches(t->text, "if *nop* *asm*");
        body.loops |= loops;
        body.calls |= calls;
        if (body.shift || !((token_is(t, ">>") && name_matches(t[1].text, "8 8u 0x08")) ||
                            (token_is(t, "/") && token_is(t + 1, "256"))))
            continue;
        const struct token *first = t;
        while (first > text.from && !name_matches(first[-1].text, "; { }"))
            first--;
        body.shift = t;
        body.shifts_to_port = token_is(first + 1, "=") || token_is(first + 1, "->");
        body.low_first = t[-1].kind == TOKEN_NAME && is_used_before(t - 1, text);
    }
    return body;
}

static void read_wrapping(struct follower *f, const struct token *definition, bool is_data,
                          int depth, struct wrapping *found)
{
    struct span text = token_inside(machine_body(definition));
    for (const struct token *t = text.from; t < text.to && code_spend(f->machine->code, 1); t++) {
        if (t->kind != TOKEN_NAME || !token_opens(t + 1, '('))
            continue;
        const struct spelling *inner = program_spelling(f->program, t->text);
        const struct symbol *helper = g_hash_table_lookup(f->machine->symbols, t->text);
        bool on_bus = name_matches(t->text, "spi_*") &&
                      (inner->action == ACTION_DATA || f->program->drives_bridge);
        found->to_bridge |= name_matches(t[2].text, "0xbc 0xbf");
        if (inner->action == ACTION_WAIT) {
            found->adds |= !strchr(inner->arguments, 'u');
        } else if (is_step(inner) && !on_bus) {
            bool given = false;
            for (const struct token *a = t + 2;
                 a < token_skip(t + 1) && code_spend(f->machine->code, (a - definition) / 16); a++)
                given |= a->kind == TOKEN_NAME && is_used_before(a, (struct span){definition, t});
            found->passes_on |= given && (is_data || inner->action != ACTION_DATA);
            found->alters |= given && t[1].reach > 2;
            found->adds |= !given;
        } else if (!is_step(inner) && helper && helper->kind == SYMBOL_FUNCTION &&
                   helper->name->line && depth < MAX_HELPER_DEPTH) {
            read_wrapping(f, helper->name, is_data, depth + 1, found);
        }
    }
}

static bool takes_device(const struct spelling *spelling, const struct token *definition)
{
    struct span parameters = token_inside(definition + 1);
    struct span first = span_take_item(&parameters);
    for (const struct token *t = first.from; t < first.to; t++)
        if (token_is(t, "*"))
            return !strchr("_laA", spelling->arguments[0]);
    return false;
}

/* What the classes of ESPHome's and Adafruit's drivers inherit; or NULL. */
static const struct spelling *inherited(struct follower *f, const struct call *call)
{
    const struct token *first = call->text.from;
    if (call->count != 1 || !name_matches(call->callee, "command data spiwrite spi_write16") ||
        !(token_is(first + 1, "(") || (token_is(first, "this") && token_is(first + 3, "("))) ||
        !machine_class(f->machine, first))
        return NULL;
    return name_matches(call->callee, "command") ? &command
           : name_matches(call->callee, "*16")   ? &word
                                                 : &byte;
}

/* For a call with two arguments. */
static bool takes_buffer(const struct token *definition, struct value value)
{
    if (definition &&
        name_matches(token_inside(definition + 1).to[-1].text, "*len *length *size n count"))
        return true;
    return value.kind == VALUE_POINTER && type_is(value.cell->type, TYPE_INTEGER) &&
           value.cell->type->size == 1;
}

/* Where LCD_WR_DATA8 is there for a byte, LCD_WR_DATA is for two. */
static bool has_byte_twin(struct follower *f, const char *name)
{
    g_autofree char *twin = g_strconcat(name, "8", NULL);
    return g_hash_table_contains(f->program->called, code_word(f->machine->code, twin));
}

static void remark(struct follower *f, const struct token *token, const struct call *call,
                   const char *text)
{
    if (f->listening >= LISTEN_STEPS)
        table_warn(f->table, follower_line(f, token), "%.60s %s", call->callee, text);
}

static const struct spelling *as_word(struct follower *f, const struct token *token,
                                      const struct call *call)
{
    remark(f, token, call, "is taken to send two bytes, the high one first");
    return &word;
}

static const struct spelling *by_width(struct follower *f, const struct spelling *spelling,
                                       const struct call *call, struct body body)
{
    if (spelling->arguments[0] == 'W') {
        if (body.low_first)
            remark(f, body.shift, call, "is taken to send its high byte first, but may not");
    } else if (spelling->action == ACTION_COMMAND || body.shifts_to_port || body.low_first) {
        remark(f, body.shift, call, "also puts out a high byte; only the low one is taken");
    } else {
        return as_word(f, body.shift, call);
    }
    return spelling;
}

const struct spelling *follow_usage(struct follower *f, const struct spelling *spelling,
                                    const struct call *call)
{
    const struct token *definition =
        call->function.kind == VALUE_FUNCTION ? call->function.from : NULL;
    bool is_data = spelling->action == ACTION_DATA;
    const struct spelling *method = definition ? NULL : inherited(f, call);
    if (method)
        return method;
    if (g_str_has_prefix(call->callee, "import_") || !is_step(spelling))
        return spelling;
    if (is_data && call->count == 2 && takes_buffer(definition, call->arguments[0].value))
        return &buffer;
    if (is_data && call->count == 2 && call->arguments[0].value.kind == VALUE_NUMBER &&
        name_matches(call->callee, "write_* lcd_* tft_*"))
        remark(f, call->text.from, call,
               "is taken to send two parameters; if it sends the halves of a 16-bit word, this "
               "table is wrong");

    struct wrapping wrapping = {0};
    if (definition && spelling->action != ACTION_WAIT && strchr("bW", spelling->arguments[0]))
        read_wrapping(f, definition, is_data, 0, &wrapping);
    bool wraps = wrapping.passes_on && !wrapping.to_bridge;
    if ((definition && takes_device(spelling, definition)) ||
        (wraps && (wrapping.adds || wrapping.alters || call->count > 1) &&
         spelling_is_common(call->callee)))
        return &own_code;
    if (wraps && wrapping.adds)
        remark(f, definition, call, "goes by its name, so what else it sends or waits is left out");

    struct body body = definition ? read_body(f, definition) : (struct body){.calls = true};
    if (is_data && body.calls && !body.shift && has_byte_twin(f, call->callee))
        return as_word(f, definition ? definition : call->text.from, call);
    if (!definition)
        return spelling;
    if (spelling->action == ACTION_WAIT &&
        spelling_passes_wait_on(call->callee, token_inside(machine_body(definition))))
        return &own_code;
    if (spelling->action == ACTION_WAIT && body.loops && !body.calls && f->table->started &&
        name_matches(call->callee, "delay *_delay"))
        remark(f, definition, call, "only counts, and names no unit; it is taken as milliseconds");
    if (spelling->action != ACTION_COMMAND && !is_data)
        return spelling;
    if (call->count > 1 && call->arguments[0].value.kind != VALUE_NUMBER)
        return &own_code;
    return body.shift ? by_width(f, spelling, call, body) : spelling;
}
