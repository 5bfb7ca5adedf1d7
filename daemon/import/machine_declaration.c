/* Types, declarations and initializers. */
#include "import/machine.h"

static const struct type open_type = {TYPE_OPEN, OPEN_SIZE};

struct specifiers {
    const struct type *type;
    bool is_typedef, is_static, external, constant;
};

static bool is_one_of(const struct token *token, const char *const *words)
{
    while (*words && !token_is(token, *words))
        words++;
    return *words != NULL;
}

#define IS(token, ...) is_one_of(token, (const char *const[]){__VA_ARGS__, NULL})

bool machine_names_type(struct machine *m, const struct token *token)
{
    return token->kind == TOKEN_NAME &&
           (IS(token, "const", "static", "struct", "unsigned", "int", "void", "char", "short",
               "long", "signed", "union", "enum", "class", "typedef", "extern", "volatile",
               "constexpr", "typeof", "bool") ||
            machine_symbol(m, token->text, token)->kind == SYMBOL_TYPE);
}

bool machine_declares(struct machine *m, const struct token *first)
{
    const struct token *t = first + 1;
    if (first->kind != TOKEN_NAME || IS(first, "return", "goto", "else", "case", "sizeof"))
        return false;
    while (token_is(t, "::") && t[1].kind == TOKEN_NAME)
        t += 2;
    if (t->kind != TOKEN_NAME && !IS(t, "*", "&", "{", "("))
        return false;
    if (machine_local(m, first->text) || machine_names_type(m, first))
        return !machine_local(m, first->text);
    /* With a type that is not declared, it must look like nothing else, prose included. */
    while (IS(t, "*", "&"))
        t++;
    const struct token *name = t;
    while ((t->kind == TOKEN_NAME && !t->starts_line) || (t > name && IS(t, "*", "::")))
        t++;
    if (token_opens(t, '('))
        return t > name && t[1].kind != TOKEN_NUMBER && token_is(token_skip(t), ";") &&
               !m->frame.function;
    return t > name && IS(t, "=", ";", ",", "[", ":");
}

static void read_enumerators(struct machine *m, struct span list)
{
    static const struct token plus = {"+", .kind = TOKEN_MARK};
    struct value next = value_number(0, NULL);
    while (!span_is_empty(list) && !m->course) {
        struct span item = span_take_item(&list);
        if (item.to - item.from > 2)
            next = machine_evaluate(m, (struct span){item.from + 2, item.to}).value;
        for (const struct token *t = item.from; t < item.to; t++)
            next = t->doubt == list.to->doubt ? next : value_unknown(t, why_undecided);
        if (item.from->kind != TOKEN_NAME)
            continue;
        struct cell *cell = heap_cell(m->heap, NULL, next);
        cell->constant = true;
        machine_define(m,
                       (struct symbol){SYMBOL_VARIABLE, item.from, .constant = true, .cell = cell});
        next = machine_calculate(m, &plus, next, value_number(1, NULL));
    }
}

static struct specifiers read_specifiers(struct machine *m, struct span *rest);
static const struct type *read_declarator(struct machine *m, struct span *rest,
                                          const struct type *type, const struct token **name);

static void add_members(struct machine *m, struct type *type, struct member ***last,
                        struct span statement)
{
    const struct type *base = read_specifiers(m, &statement).type;
    do {
        struct span item = span_take_item(&statement);
        const struct token *name = NULL;
        struct member *member = heap_take(m->heap, sizeof *member);
        member->type = read_declarator(m, &item, base, &name);
        member->name = name ? name->text : NULL;
        if (token_is(item.from, ":") && item.from < item.to) {
            int64_t bits = machine_prefix(m, (struct span){item.from + 1, item.to}).number;
            member->type =
                heap_type(m->heap, (struct type){TYPE_INTEGER, OPEN_SIZE, 0,
                                                 (int)CLAMP(bits, 1, 64), base && base->is_signed});
        }
        if (type_is(member->type, TYPE_FUNCTION) || (!name && !type_is(base, TYPE_STRUCT)))
            continue;
        int64_t size = member->type ? CLAMP(member->type->size, 0, INT32_MAX) : OPEN_SIZE;
        type->size = type->is_union ? MAX(type->size, size) : type->size + size;
        **last = member;
        *last = &member->next;
    } while (!span_is_empty(statement) && !m->course);
}

const struct token *machine_defined(struct span statement)
{
    for (const struct token *t = statement.from; t < statement.to; t = token_skip(t))
        if (machine_body(t))
            return t;
    return NULL;
}

/* A class's methods and static members count as the file's own. */
static void read_members(struct machine *m, struct type *type, const struct token *brace)
{
    *type = (struct type){TYPE_STRUCT, .is_union = type->is_union, .body = brace};
    struct member **last = &type->members;
    for (struct span rest = token_inside(brace); !span_is_empty(rest) && !m->course;) {
        while (IS(rest.from, "public", "private", "protected") && token_is(rest.from + 1, ":"))
            rest.from += 2;
        struct span statement = {rest.from, machine_statement_end(m, rest)};
        rest.from = statement.to;
        if (machine_defined(statement) || IS(statement.from, "static", "enum", "typedef"))
            machine_declare_all(m, statement);
        else if (statement.from->kind == TOKEN_NAME)
            add_members(
                m, type, &last,
                (struct span){statement.from, statement.to - token_is(statement.to - 1, ";")});
        if (statement.from->doubt != brace->doubt)
            type->body = NULL;
    }
}

/* struct, union, class or enum. */
static const struct type *read_tagged(struct machine *m, struct span *rest)
{
    const struct token *keyword = rest->from++;
    rest->from += token_is(rest->from, "class");
    const char *tag =
        rest->from < rest->to && rest->from->kind == TOKEN_NAME ? rest->from++->text : NULL;
    const struct token *brace = rest->from;
    while (IS(rest->from, ":", "final") && brace < rest->to && !token_opens(brace, '{'))
        brace++;
    brace = brace < rest->to && token_opens(brace, '{') ? brace : NULL;
    rest->from = brace ? token_skip(brace) : MIN(rest->from, rest->to);
    if (token_is(keyword, "enum")) {
        if (brace)
            read_enumerators(m, token_inside(brace));
        return machine_integer(4, true);
    }
    struct type *type = tag ? g_hash_table_lookup(m->tags, tag) : NULL;
    if (!type)
        type = heap_type(m->heap, (struct type){TYPE_STRUCT, OPEN_SIZE});
    if (tag)
        g_hash_table_insert(m->tags, (char *)tag, type);
    type->is_union = token_is(keyword, "union");
    if (brace && type->body != brace)
        read_members(m, type, brace);
    return type;
}

static const struct type *type_of(struct machine *m, struct span text)
{
    const struct token *unused = NULL;
    if (machine_names_type(m, text.from))
        return machine_type(m, &text, &unused);
    bool unrun = m->frame.unrun;
    m->frame.unrun = true;
    struct operand operand = machine_evaluate(m, text);
    m->frame.unrun = unrun;
    return operand.place ? operand.place->type : operand.value.type;
}

/* Words that it does not know, such as attributes, give way to any that it does. */
static struct specifiers read_specifiers(struct machine *m, struct span *rest)
{
    static const struct type bool_type = {TYPE_INTEGER, 1, 0, 8, .is_bool = true};
    struct specifiers s = {0};
    bool typed = false;
    int bytes = 0;
    const struct token *sign = NULL;
    while (!span_is_empty(*rest) && rest->from->kind == TOKEN_NAME &&
           machine_enter(m, rest->from, 4)) {
        const struct token *t = rest->from++;
        const struct symbol *symbol = machine_symbol(m, t->text, t);
        bool known = s.type && s.type != &open_type;
        bool more = true;
        if (IS(t, "struct", "union", "class", "enum")) {
            rest->from--;
            s.type = read_tagged(m, rest);
        } else if (token_is(t, "typeof") && token_opens(t + 1, '(')) {
            s.type = type_of(m, token_inside(t + 1));
            rest->from = token_skip(t + 1);
        } else if (IS(t, "signed", "unsigned", "char", "short", "int", "long")) {
            sign = IS(t, "signed", "unsigned") ? t : sign;
            bytes = token_is(t, "char")    ? 1
                    : token_is(t, "short") ? 2
                    : token_is(t, "long")  ? 8
                                           : bytes;
            s.type =
                machine_integer(bytes ? bytes : 4, sign ? token_is(sign, "signed") : bytes != 1);
        } else if (IS(t, "void", "bool")) {
            s.type = token_is(t, "bool") ? &bool_type : NULL;
            typed = true;
        } else if (IS(t, "const", "constexpr", "static", "extern", "typedef", "volatile")) {
            s.constant |= IS(t, "const", "constexpr");
            s.is_static |= token_is(t, "static");
            s.external |= token_is(t, "extern");
            s.is_typedef |= token_is(t, "typedef");
        } else if (token_is(t + 1, "::") && !typed && !s.type) {
            rest->from++;
        } else if (symbol->kind == SYMBOL_TYPE && !known && !typed) {
            s.type = symbol->type;
        } else if (!typed && !s.type) {
            s.type = &open_type;
        } else if (span_is_empty(*rest) || (t[1].kind != TOKEN_NAME && !token_is(t + 1, "*"))) {
            rest->from--;
            more = false;
        }
        m->depth--;
        if (!more)
            break;
    }
    return s;
}

static const struct type *read_suffixes(struct machine *m, struct span *rest,
                                        const struct type *type)
{
    const struct token *t = rest->from;
    if (span_is_empty(*rest) || !(token_opens(t, '[') || token_opens(t, '(')) ||
        !machine_enter(m, t, 1))
        return type;
    rest->from = token_skip(t);
    type = read_suffixes(m, rest, type);
    m->depth--;
    if (token_is(t, "("))
        return heap_type(m->heap, (struct type){TYPE_FUNCTION, -1, .of = type});
    struct value length =
        t->reach > 1 ? machine_evaluate(m, token_inside(t)).value : (struct value){0};
    bool certain = length.kind == VALUE_NUMBER && !machine_undecided(m, token_inside(t));
    /* -2: it has a length, but not a known one. */
    return heap_array(m->heap, type, certain ? MAX(length.number, 0) : length.kind ? -2 : -1);
}

static const struct type *read_declarator(struct machine *m, struct span *rest,
                                          const struct type *type, const struct token **name)
{
    for (; !span_is_empty(*rest) && !code_failed(m->code); rest->from++) {
        if (token_is(rest->from, "*"))
            type = heap_type(m->heap, (struct type){TYPE_POINTER, 8, .of = type});
        else if (rest->from->kind == TOKEN_NAME)
            *name = token_is(rest->from, "const") ? *name : rest->from;
        else if (!IS(rest->from, "&", "::"))
            break;
    }
    struct span inner = {0};
    if (!span_is_empty(*rest) && token_opens(rest->from, '(') && token_is(rest->from + 1, "*")) {
        inner = token_inside(rest->from);
        rest->from = token_skip(rest->from);
    }
    type = read_suffixes(m, rest, type);
    while (!span_is_empty(*rest) && rest->from->kind == TOKEN_NAME)
        rest->from++;
    return inner.from ? read_declarator(m, &inner, type, name) : type;
}

const struct type *machine_type(struct machine *m, struct span *rest, const struct token **name)
{
    const struct type *base = read_specifiers(m, rest).type;
    return read_declarator(m, rest, base, name);
}

static void declare_local(struct machine *m, struct symbol symbol, bool is_static)
{
    struct local local = {symbol.name->text, g_hash_table_lookup(m->statics, symbol.name)};
    if (token_is(symbol.name - 1, "&"))
        local.cell = machine_evaluate(m, symbol.initializer).place;
    if (!local.cell) {
        /* Stored, and not just set, so that a trial makes it unknown. */
        machine_initialize(m, &local.cell, &symbol);
        bool shaped = local.cell->members || local.cell->elements;
        if (m->frame.condition.why == why_undecided && (!shaped || !is_static))
            heap_set(m->heap, local.cell, m->frame.condition);
        else if (is_static)
            g_hash_table_insert(m->statics, (void *)symbol.name, local.cell);
    }
    g_array_append_val(m->locals, local);
}

void machine_declare(struct machine *m, struct span statement, enum scope scope)
{
    struct specifiers s = read_specifiers(m, &statement);
    while (!span_is_empty(statement) && !m->course) {
        struct span item = span_take_item(&statement);
        struct symbol symbol = {s.is_typedef ? SYMBOL_TYPE : SYMBOL_VARIABLE};
        symbol.type = read_declarator(m, &item, s.type, &symbol.name);
        symbol.initializer =
            (struct span){item.from + (!span_is_empty(item) && token_is(item.from, "=")), item.to};
        symbol.constant = s.constant && !type_is(symbol.type, TYPE_POINTER);
        symbol.external = s.external || (scope == SCOPE_BLOCK && !s.is_static);
        if (!span_is_empty(item) && !IS(item.from, "=", "{"))
            m->frame.broken = item.from;
        else if (!symbol.name || (type_is(symbol.type, TYPE_FUNCTION) && !s.is_typedef))
            continue;
        else if (scope == SCOPE_FILE || s.is_typedef)
            machine_define(m, symbol);
        else if (scope == SCOPE_BLOCK && !s.external)
            declare_local(m, symbol, s.is_static);
        else if (!type_is(symbol.type, TYPE_ARRAY) && !type_is(symbol.type, TYPE_STRUCT))
            machine_operand(m, machine_symbol(m, symbol.name->text, symbol.name));
    }
}

void machine_declare_all(struct machine *m, struct span text)
{
    while (!span_is_empty(text) && machine_enter(m, text.from, 1)) {
        struct span statement = {text.from, machine_statement_end(m, text)};
        const struct token *name = machine_defined(statement);
        const struct token *brace = text.from;
        while (brace < statement.to && !token_opens(brace, '{'))
            brace++;
        bool encloses = token_is(text.from + token_is(text.from, "inline"), "namespace") ||
                        (token_is(text.from, "extern") && brace == text.from + 2);
        m->frame.doubt = text.from->doubt;
        if (encloses && brace < statement.to) {
            machine_declare_all(m, token_inside(brace));
            statement.to = token_skip(brace);
        } else if (name) {
            const struct token *unused = NULL;
            struct span head = {statement.from, token_skip(name + 1)};
            machine_define(m,
                           (struct symbol){SYMBOL_FUNCTION, name, machine_type(m, &head, &unused)});
        } else if (machine_declares(m, text.from)) {
            machine_declare(
                m, (struct span){text.from, statement.to - token_is(statement.to - 1, ";")},
                SCOPE_FILE);
        }
        m->frame = (struct frame){.locals = m->frame.locals};
        text.from = statement.to;
        m->depth--;
    }
}
