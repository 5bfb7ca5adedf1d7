/* What makers' scripts hold beside C: steps without brackets, and notes. */
#include "import/follow.h"

static bool holds_hex(struct span span)
{
    for (const struct token *t = span.from; t < span.to; t++)
        if (t->kind == TOKEN_NUMBER && name_matches(t->text, "0x*"))
            return true;
    return false;
}

/* "FF,03,5C" or "0x39 0xB9", which a note seldom has. */
static bool holds_bytes(struct span span)
{
    int count = 0;
    for (const struct token *t = span.from; t < span.to; t++)
        count += hex_byte(t->text) >= 0 && (token_is(t - 1, ",") || name_matches(t->text, "0x*"));
    return count > 1;
}

/* To the end of the line, and on through the lines that a long row is wrapped into. */
static struct span words_of(const struct spelling *spelling, struct span rest)
{
    struct span words = {rest.from, rest.from};
    for (; words.to < rest.to && !token_is(words.to, ";"); words.to++) {
        const struct token *t = words.to;
        bool bare = spelling->notation == NOTATION_BARE_HEX && hex_byte(t->text) >= 0;
        bool wrapped = spelling->action == ACTION_WRITE &&
                       (bare || token_is(t, ",") || name_matches(t->text, "0x*"));
        if (t->starts_line && !wrapped)
            break;
    }
    if (!span_is_empty(words) && name_matches(words.from->text, ", :"))
        words.from++;
    return words;
}

/* "Command 2" and "Register map" are headings, and "delay = 5" and "register int i" are C. */
static bool reads_as_step(const struct follower *f, const struct spelling *spelling,
                          const struct token *name, struct span words)
{
    if (words.from - name >= 3)
        return true;
    if (span_is_empty(words) || words.from->kind == TOKEN_MARK ||
        machine_names_type(f->machine, words.from))
        return false;
    if (holds_hex(words))
        return true;
    if (spelling->notation == NOTATION_BARE_HEX)
        return token_is(name + 1, ",") || hex_byte(words.from->text) >= 0;
    if (f->table->started || words.from->kind != TOKEN_NUMBER)
        return f->table->started;
    return spelling->action == ACTION_WAIT ||
           (token_is(name, "command") && words.to[-1].kind == TOKEN_NUMBER);
}

/* Blanks separate the words of a line, except around an operator. */
static struct span take_word(struct span *rest)
{
    struct span word = {rest->from, rest->from};
    while (word.to < rest->to && !token_is(word.to, ",")) {
        bool after_value =
            word.to > word.from && (word.to[-1].kind != TOKEN_MARK || token_is(word.to - 1, ")"));
        if (after_value && (word.to->kind != TOKEN_MARK || token_is(word.to, "(")))
            break;
        word.to = MIN(token_skip(word.to), rest->to);
    }
    rest->from = word.to + (word.to < rest->to && token_is(word.to, ","));
    return word;
}

static void send_words(struct follower *f, const struct spelling *spelling, struct span text,
                       struct span words)
{
    g_autoptr(GArray) arguments = g_array_new(false, false, sizeof(struct operand));
    if (token_opens(words.from, '(') && token_skip(words.from) == words.to)
        words = token_inside(words.from);
    while (!span_is_empty(words) && code_spend(f->machine->code, 1)) {
        struct operand word = {.text = spelling->action == ACTION_WAIT ? span_take_item(&words)
                                                                       : take_word(&words)};
        int byte = hex_byte(span_text(word.text).text);
        if (spelling->notation != NOTATION_BARE_HEX)
            word = machine_evaluate(f->machine, word.text);
        else if (byte < 0)
            word.value = value_unknown(word.text.from, "is not a byte in hex");
        else
            word.value = value_number(byte, word.text.from);
        if (word.value.kind == VALUE_NUMBER)
            word.value.why = NULL; /* 010 is ten here */
        g_array_append_val(arguments, word);
    }
    struct call call = {
        text.from->text, {0}, text, (struct operand *)arguments->data, (int)arguments->len};
    f->site = text;
    if (is_step(spelling) || spelling->action == ACTION_POWER || spelling->action == ACTION_RESET)
        follow_step(f, spelling, &call);
    else
        follower_leave_out(f, text, "it is no plain write");
}

const struct token *follow_line(struct host *host, struct span rest)
{
    struct follower *f = (struct follower *)host;
    const struct token *t = rest.from;
    if (t->kind != TOKEN_NAME || !t->line || token_opens(t + 1, '(') ||
        machine_local(f->machine, t->text))
        return NULL;
    bool dotted = rest.to - t >= 3 && token_is(t + 1, ".") && name_matches(t->text, "mipi") &&
                  name_matches(t[2].text, "write read");
    const char *name = !dotted                           ? t->text
                       : name_matches(t[2].text, "read") ? "mipi.read"
                                                         : "mipi.write";
    const struct spelling *spelling = program_spelling(f->program, name);
    /* "LCD_nReset = 1" */
    bool sets_pin = (spelling->action == ACTION_POWER || spelling->action == ACTION_RESET) &&
                    token_is(t + 1, "=") && t[2].kind == TOKEN_NUMBER &&
                    !machine_symbol(f->machine, t->text, t)->kind;
    /* "LCD->LCD_REG = 0x29", on a parallel bus. */
    if (name_matches(t->text, "lcd tft*") && token_is(t + 1, "->") && !f->hushed &&
        name_matches(t[2].text, "*reg *ram") && token_is(t + 3, "=") && f->listening == LISTEN_ALL)
        follower_leave_out(f, (struct span){t, MIN(t + 5, rest.to)}, "it writes to the bus itself");
    /* "LCD_RST_CLR;" or "SLEEP_OUT;": a macro of a header that is not there. */
    bool is_macro = token_is(t + 1, ";") && g_ascii_isupper(t->text[0]) &&
                    !machine_symbol(f->machine, t->text, t)->kind;
    if (is_macro && (spelling->action == ACTION_RESET || spelling->action == ACTION_POWER))
        send_words(f, spelling, (struct span){t, t + 1}, (struct span){t, t});
    else if (is_macro && f->listening == LISTEN_ALL)
        follower_leave_out(f, (struct span){t, t + 1}, "this name is unknown");
    if (is_macro)
        return t + 2;
    if (spelling->notation == NOTATION_CALL && !sets_pin)
        return NULL;
    struct span words = sets_pin ? (struct span){t + 2, t + 3}
                                 : words_of(spelling, (struct span){t + (dotted ? 3 : 1), rest.to});
    if (!sets_pin && !reads_as_step(f, spelling, t, words))
        return NULL;
    const struct token *undecided = machine_undecided(f->machine, (struct span){t, words.to});
    if (undecided && is_step(spelling) && f->listening >= LISTEN_STEPS) {
        table_begin(f->table, t->line, PACKET_ANY);
        table_ask(f->table, undecided->doubt);
    }
    send_words(f, spelling, (struct span){t, words.to}, words);
    return words.to;
}

/* Above the table, unknown text is a note. Inside it, it may be a misspelt step. */
void follow_stray(struct host *host, struct span text, const char *reason)
{
    struct follower *f = (struct follower *)host;
    struct table *table = f->table;
    const struct token *first = text.from;
    bool words = false;
    for (const struct token *t = first; t < text.to; t++)
        words |= t->kind != TOKEN_MARK;
    if (!reason)
        table->comment_line = text.to[-1].line + 1;
    if (!reason || !words || f->listening != LISTEN_ALL)
        return;
    const struct spelling *spelling =
        program_spelling(f->program, first->kind == TOKEN_NAME ? first->text : "");
    bool switches = spelling->action == ACTION_POWER || spelling->action == ACTION_RESET;
    bool step = is_step(spelling) && !token_is(first + 1, ":") &&
                (holds_hex(text) || (table->started && first[1].kind != TOKEN_NAME));
    if (step || (table->started && holds_hex((struct span){first, first + 1}))) {
        table_begin(table, first->line, PACKET_ANY);
        table_fail(table, first->line, "'%s' is not a whole call", span_text(text).text);
    } else if (!table->started && holds_bytes(text)) {
        table_warn(table, follower_line(f, first), "left out, as %s: %s", reason,
                   span_text(text).text);
    } else if (switches && !table->started && !token_is(first + 1, ":")) {
        table_power(table, (struct prelude_step){PRELUDE_SUPPLY, -1});
    } else if (table->started || holds_hex(text) || (f->machine->frame.function && !f->hushed)) {
        follower_leave_out(f, text, reason);
    }
}
