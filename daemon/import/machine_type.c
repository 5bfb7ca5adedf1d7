/* Types: specifiers, declarators, structs and enums. */
#include "import/machine_parts.h"

static const struct type open_type = {TYPE_OPEN, OPEN_SIZE};

bool machine_names_type(struct machine *m, const struct token *token)
{
    return token->kind == TOKEN_NAME &&
           (IS(token, "const", "static", "struct", "unsigned", "int", "void", "char", "short",
               "long", "signed", "union", "enum", "class", "typedef", "extern", "volatile",
               "constexpr", "typeof", "bool", "_Bool", "float", "double") ||
            machine_find(m, token)->kind == SYMBOL_TYPE);
}

/* As with gcc, the enum is unsigned unless one of them is negative. */
static const struct type *read_enumerators(struct machine *m, struct span list)
{
    bool is_signed = false;
    struct value next = value_number(0, NULL);
    while (!span_is_empty(list) && machine_spend(m, list.from, 1)) {
        struct span item = span_take_item(&list);
        if (item.to - item.from > 2)
            next = machine_evaluate(m, (struct span){item.from + 2, item.to}).value;
        for (const struct token *t = item.from; t < item.to; t++)
            next = t->doubt == list.to->doubt
                       ? next
                       : value_unknown(t->doubt ? t : list.to, why_undecided);
        if (item.from->kind != TOKEN_NAME)
            continue;
        is_signed |= next.kind != VALUE_NUMBER || next.number < 0;
        next.type = next.number == (int32_t)next.number ? machine_integer(4, true) : next.type;
        struct cell *cell = heap_cell(m->heap, next.kind == VALUE_NUMBER ? next.type : NULL, next);
        cell->constant = true;
        machine_define(m,
                       (struct symbol){SYMBOL_VARIABLE, item.from, .constant = true, .cell = cell});
        next = machine_calculate(m, SIGN("+"), next, value_number(1, NULL));
    }
    return machine_integer(4, is_signed);
}

static const struct type *bit_field(struct machine *m, const struct type *base, struct span width)
{
    struct value bits = machine_prefix(m, width);
    if (bits.kind != VALUE_NUMBER)
        return &open_type;
    return heap_type(m->heap,
                     (struct type){TYPE_INTEGER, OPEN_SIZE, .bits = (int)CLAMP(bits.number, 1, 64),
                                   base && base->is_signed, base && base->is_bool});
}

/* `*last` is where the next member is linked in. */
static void add_members(struct machine *m, struct type *type, struct member ***last,
                        struct span statement)
{
    const struct type *base = machine_specifiers(m, &statement).type;
    do {
        struct span item = span_take_item(&statement);
        const struct token *name = NULL;
        const struct type *own = machine_declarator(m, &item, base, &name);
        if (take(&item, ":")) {
            own = bit_field(m, base, item);
            type->unit = 0;
        }
        if (type_is(own, TYPE_FUNCTION) || (!name && !type_is(base, TYPE_STRUCT)))
            continue;
        int unit = own && own->length != -2 ? own->unit : 0;
        int64_t size = own ? CLAMP(own->size, 0, INT32_MAX) : OPEN_SIZE;
        type->unit = type->unit < 0 || type->unit == unit ? unit : 0;
        type->size = type->is_union ? MAX(type->size, size) : type->size + size;
        **last = heap_take(m->heap, sizeof(struct member));
        ***last = (struct member){name ? name->text : NULL, own};
        *last = &(**last)->next;
    } while (!span_is_empty(statement) && !m->course);
}

/* A class's methods and static members count as the file's own. */
static void read_members(struct machine *m, struct type *type, const struct token *brace)
{
    *type = (struct type){TYPE_STRUCT, .unit = -1, .is_union = type->is_union, .body = brace};
    struct member **last = &type->members;
    for (struct span rest = token_inside(brace); !span_is_empty(rest) && !m->course;) {
        while (IS(rest.from, "public", "private", "protected") && token_is(rest.from + 1, ":"))
            rest.from += 2;
        struct span statement = {rest.from, machine_statement_end(m, rest)};
        rest.from = statement.to;
        if (machine_defined(statement) || IS(statement.from, "static", "typedef"))
            machine_declare_all(m, statement);
        else if (statement.from->kind == TOKEN_NAME)
            add_members(
                m, type, &last,
                (struct span){statement.from, statement.to - token_is(statement.to - 1, ";")});
        if (statement.from->doubt != brace->doubt)
            type->body = NULL;
    }
    /* Numbers of different sizes may have padding between them. */
    type->unit = type->body ? MAX(type->unit, 0) : 0;
    type->size += type->unit ? 0 : OPEN_SIZE;
}

static struct type *find_tag(struct machine *m, const struct token *tag)
{
    const struct symbol *local = tag ? machine_local_symbol(m, tag->text, true) : NULL;
    return local ? (struct type *)local->type
           : tag ? g_hash_table_lookup(m->tags, tag->text)
                 : NULL;
}

static void define_tag(struct machine *m, const struct token *tag, const struct type *type,
                       bool local)
{
    if (tag && local)
        machine_define(m, (struct symbol){SYMBOL_TAG, tag, type});
    else if (tag)
        g_hash_table_insert(m->tags, (char *)tag->text, (void *)type);
}

/* struct, union, class or enum. */
static const struct type *read_tagged(struct machine *m, struct span *rest)
{
    const struct token *keyword = rest->from++;
    take(rest, "class");
    const struct token *tag =
        !span_is_empty(*rest) && rest->from->kind == TOKEN_NAME ? rest->from++ : NULL;
    struct span bases = {rest->from, rest->from};
    while (IS(bases.from, ":", "final") && bases.to < rest->to && !token_opens(bases.to, '{'))
        bases.to++;
    const struct token *brace = bases.to < rest->to && token_opens(bases.to, '{') ? bases.to : NULL;
    rest->from = brace ? token_skip(brace) : rest->from;
    bool local = brace && m->frame.function;
    struct type *known = local ? NULL : find_tag(m, tag);
    if (token_is(keyword, "enum") && brace) {
        const struct type *type = read_enumerators(m, token_inside(brace));
        type = take(&bases, ":") ? machine_type(m, bases) : type;
        define_tag(m, tag, type, local);
        return type;
    }
    if (token_is(keyword, "enum"))
        return known ? known : machine_integer(4, true);
    known = type_is(known, TYPE_STRUCT) ? known : NULL;
    if (known && (!brace || known->body == brace))
        return known;
    struct type *type = known;
    if (!known || known->members)
        type = heap_type(m->heap, (struct type){TYPE_STRUCT, OPEN_SIZE, .name = tag});
    define_tag(m, tag, type, local);
    type->is_union = token_is(keyword, "union");
    if (brace)
        read_members(m, type, brace);
    /* An #if chooses between two definitions. */
    if (known && known != type && keyword->doubt)
        type->body = NULL;
    return type;
}

static const struct type *type_of(struct machine *m, struct span text)
{
    if (machine_names_type(m, text.from))
        return machine_type(m, text);
    struct operand operand = machine_unrun(m, text);
    return operand.place ? operand.place->type : operand.value.type;
}

/* Words that it does not know, such as attributes, give way to any that it does. */
struct specifiers machine_specifiers(struct machine *m, struct span *rest)
{
    static const struct type bool_type = {TYPE_INTEGER, 1, 0, 1, 8, .is_bool = true};
    static const struct type real_type = {TYPE_OPEN, OPEN_SIZE, .is_real = true};
    struct specifiers s = {0};
    bool is_void = false;
    int bytes = 4;
    const struct token *sign = NULL;
    if (!machine_enter(m, rest->from, 0))
        return s;
    while (!span_is_empty(*rest) && rest->from->kind == TOKEN_NAME &&
           machine_spend(m, rest->from, 1)) {
        const struct token *t = rest->from++;
        bool typed = is_void || s.type;
        bool known = typed && !(s.type && s.type->kind == TYPE_OPEN && s.type->name);
        if (IS(t, "struct", "union", "class", "enum")) {
            rest->from--;
            s.type = read_tagged(m, rest);
        } else if (token_is(t, "typeof") && token_opens(t + 1, '(')) {
            s.type = type_of(m, token_inside(t + 1));
            s.type = s.type ? s.type : &open_type;
            rest->from = token_skip(t + 1);
        } else if (IS(t, "signed", "unsigned", "char", "short", "int", "long")) {
            sign = IS(t, "signed", "unsigned") ? t : sign;
            bytes = token_is(t, "char")    ? 1
                    : token_is(t, "short") ? 2
                    : token_is(t, "long")  ? 8
                                           : bytes;
            s.type = machine_integer(bytes, sign ? token_is(sign, "signed") : bytes != 1);
        } else if (IS(t, "void", "bool", "_Bool", "float", "double")) {
            is_void = token_is(t, "void");
            s.type = is_void ? NULL : IS(t, "bool", "_Bool") ? &bool_type : &real_type;
        } else if (IS(t, "const", "constexpr", "static", "extern", "typedef", "volatile")) {
            s.constant |= IS(t, "const", "constexpr");
            s.is_static |= token_is(t, "static");
            s.external |= token_is(t, "extern");
            s.is_typedef |= token_is(t, "typedef");
        } else if (token_is(t + 1, "::") && !typed) {
            rest->from = MIN(t + 2, rest->to);
        } else if (!known && machine_find(m, t)->kind == SYMBOL_TYPE) {
            s.type = machine_find(m, t)->type;
            is_void = !s.type;
        } else if (!typed) {
            s.type = heap_type(m->heap, (struct type){TYPE_OPEN, OPEN_SIZE, .name = t});
        } else if (span_is_empty(*rest) || (t[1].kind != TOKEN_NAME && !token_is(t + 1, "*"))) {
            rest->from--;
            break;
        }
    }
    m->depth--;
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
    bool certain = length.kind == VALUE_NUMBER && !length.why && !length.rough &&
                   !machine_undecided(m, token_inside(t));
    return heap_array(m->heap, type, certain ? MAX(length.number, 0) : length.kind ? -2 : -1);
}

const struct type *machine_declarator(struct machine *m, struct span *rest, const struct type *base,
                                      const struct token **name)
{
    const struct type *type = base;
    for (; !span_is_empty(*rest) && code_spend(m->code, 1); rest->from++) {
        if (token_is(rest->from, "*"))
            type = heap_pointer(m->heap, type);
        else if (rest->from->kind == TOKEN_NAME)
            *name = IS(rest->from, "const", "volatile") ? *name : rest->from;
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
    return inner.from ? machine_declarator(m, &inner, type, name) : type;
}

const struct type *machine_type(struct machine *m, struct span text)
{
    const struct token *name = NULL;
    const struct type *base = machine_specifiers(m, &text).type;
    return machine_declarator(m, &text, base, &name);
}
