/* Literals and arithmetic. */
#include "import/machine_parts.h"

#include <errno.h>

const struct type *machine_integer(int bytes, bool is_signed)
{
#define INTEGER(bytes, is_signed)                                                                  \
    {                                                                                              \
        TYPE_INTEGER, bytes, 0, bytes, 8 * (bytes), is_signed                                      \
    }
    static const struct type types[2][4] = {
        {INTEGER(1, false), INTEGER(2, false), INTEGER(4, false), INTEGER(8, false)},
        {INTEGER(1, true), INTEGER(2, true), INTEGER(4, true), INTEGER(8, true)},
    };
    return &types[is_signed][__builtin_ctz(bytes)];
}

static const struct type *promoted(const struct type *type)
{
    if (!type_is(type, TYPE_INTEGER))
        return NULL;
    return machine_integer(type->bits > 32 ? 8 : 4, type->is_signed || type->bits < 32);
}

const struct type *machine_common_type(const struct type *a, const struct type *b)
{
    a = promoted(a);
    b = promoted(b);
    /* A type that is not declared may be wider than int. */
    if (!a || !b)
        return a == machine_integer(4, true) || b == machine_integer(4, true) ? NULL : a ? a : b;
    return a->bits > b->bits || (a->bits == b->bits && !a->is_signed) ? a : b;
}

/* A number such as 011 is decimal, as makers' scripts mean it, and is marked as doubtful. */
struct value machine_literal(const struct token *token)
{
    const char *digits = token->text;
    int base = 10;
    if (digits[0] == '0' && digits[1] && strchr("xXbB", digits[1])) {
        base = g_ascii_tolower(digits[1]) == 'x' ? 16 : 2;
        digits += 2;
    }
    if (strnlen(digits, 80) == 80)
        return value_unknown(token, "is too large");
    char *end = NULL;
    errno = 0;
    uint64_t number = g_ascii_strtoull(digits, &end, base);
    struct value value = value_number((int64_t)number, token);
    if (end == digits || end[strspn(end, "uUlL")] || strpbrk(digits, "xX"))
        return value_unknown(token, "is not a whole number");
    if (errno || (base == 10 && number > INT64_MAX && !strpbrk(end, "uU")))
        return value_unknown(token, "is too large");
    if (base == 10 && digits[0] == '0' && value.number > 7 && !strpbrk(digits, "89"))
        value.why = "could be octal, decimal or hex; write it without its leading zero";
    bool is_unsigned = strpbrk(end, "uU");
    bool wide =
        strpbrk(end, "lL") || number > (base == 10 && !is_unsigned ? INT32_MAX : UINT32_MAX);
    value.type =
        machine_integer(wide ? 8 : 4, !is_unsigned && number <= (wide ? INT64_MAX : INT32_MAX));
    return value;
}

static char unescape(const char **text)
{
    const char *c = *text;
    int base = *c == 'x' ? 16 : 8;
    unsigned value = 0;
    int digit = 0;
    for (c += base == 16;
         (digit = g_ascii_xdigit_value(*c)) >= 0 && digit < base && (base == 16 || c - *text < 3);
         c++)
        value = value * base + digit;
    const char *letter = strchr("a\ab\bf\fn\nr\rt\tv\v", *c);
    if (c == *text)
        value = letter && g_ascii_isalpha(*c) ? letter[1] : *c;
    *text = c + (c == *text);
    return (char)value;
}

struct cell *machine_string(struct machine *m, struct span *rest)
{
    struct value zero = value_number(0, rest->from);
    g_autoptr(GString) text = g_string_new(NULL);
    for (; !span_is_empty(*rest) && rest->from->kind == TOKEN_STRING; rest->from++)
        for (const char *c = rest->from->text + 1; *c++;)
            g_string_append_c(text, c[-1] == '\\' && *c ? unescape(&c) : c[-1]);
    const struct type *type =
        heap_array(m->heap, machine_integer(1, false), (int64_t)text->len + 1);
    struct cell *cell = heap_cell(m->heap, type, zero);
    cell->text = memcpy(heap_take(m->heap, text->len + 1), text->str, text->len);
    cell->constant = true;
    return cell;
}

enum truth machine_truth(struct value value)
{
    if (value.kind == VALUE_NUMBER)
        return value.number != 0;
    return value.kind == VALUE_POINTER || value.kind == VALUE_FUNCTION ? TRUTH_YES : TRUTH_UNKNOWN;
}

enum { EQUALITY = 4, ORDER, SHIFT, SUM };

int machine_precedence(const struct token *token)
{
    static const char *const levels[][4] = {
        {"|"},        {"^"},      {"&"},          {"==", "!="}, {"<", ">", "<=", ">="},
        {"<<", ">>"}, {"+", "-"}, {"*", "/", "%"}};
    for (size_t level = 0; level < G_N_ELEMENTS(levels) && token->kind == TOKEN_MARK; level++)
        for (size_t i = 0; i < G_N_ELEMENTS(levels[0]) && levels[level][i]; i++)
            if (token_is(token, levels[level][i]))
                return (int)level + 1;
    return 0;
}

static bool compare(const char *sign, int order)
{
    return order ? sign[0] == '!' || sign[0] == (order < 0 ? '<' : '>')
                 : sign[1] == '=' && sign[0] != '!';
}

/* In 64 bits. False if C gives it no result. */
static bool calculate(const char *sign, int64_t a, int64_t b, bool is_signed, int64_t *result)
{
    uint64_t x = a;
    uint64_t y = b;
    switch (sign[0]) {
    case '<':
    case '>':
        *result = sign[0] == '<' ? (int64_t)(x << (y & 63))
                  : is_signed    ? a >> (y & 63)
                                 : (int64_t)(x >> (y & 63));
        return y < 64;
    case '+':
        return !__builtin_add_overflow(a, b, result) || !is_signed;
    case '-':
        return !__builtin_sub_overflow(a, b, result) || !is_signed;
    case '*':
        return !__builtin_mul_overflow(a, b, result) || !is_signed;
    case '/':
    case '%':
        if (b == 0 || (is_signed && a == INT64_MIN && b == -1))
            return false;
        *result = is_signed ? a / b : (int64_t)(x / y);
        *result = sign[0] == '/' ? *result : (int64_t)(x - y * *result);
        return true;
    default:
        *result = sign[0] == '&' ? a & b : sign[0] == '|' ? a | b : a ^ b;
        return true;
    }
}

static struct value move_pointer(struct machine *m, const struct token *sign, struct value pointer,
                                 struct value by)
{
    /* A driver's void * and addresses move by bytes. A platform's move by elements. */
    bool by_bytes = sign->line && pointer.type && !pointer.type->of && pointer.cell &&
                    pointer.cell->type && pointer.cell->type->size != 1;
    int64_t offset = 0;
    if (pointer.kind == VALUE_POINTER && by.kind == VALUE_NUMBER && !by.why && !by_bytes &&
        calculate(sign->text, pointer.number, by.number, true, &offset) &&
        offset == (int32_t)offset) {
        pointer.number = offset;
        return pointer;
    }
    /* An array that is not declared has the elements that were stored in it. */
    bool exact = pointer.kind == VALUE_UNKNOWN && token_is(sign, "+") && !by_bytes;
    by = by.why || exact ? by : value_unknown(NULL, why_outside);
    struct value moved = value_pointer(heap_target(m->heap, pointer, by), pointer.from);
    moved.type = pointer.type;
    return moved;
}

/* Where in its array it points. */
static struct value position(struct value pointer, const struct token *sign)
{
    const struct type *seen = pointer.type ? pointer.type->of : NULL;
    const struct type *real = pointer.cell->type;
    return seen && real && seen->size != real->size
               ? value_unknown(sign, "has no defined result")
               : value_number(pointer.cell->index + pointer.number, sign);
}

static bool is_somewhere(struct value value)
{
    return value.kind == VALUE_POINTER && value.cell->index < 0 && value.cell->alias;
}

static struct value with_pointers(struct machine *m, const struct token *sign, struct value a,
                                  struct value b)
{
    if (a.kind != VALUE_POINTER && b.kind == VALUE_POINTER && token_is(sign, "+"))
        return move_pointer(m, sign, b, a);
    bool filled = a.kind == VALUE_UNKNOWN && a.cell && a.cell->elements;
    if ((a.kind == VALUE_POINTER || filled) && machine_precedence(sign) == SUM &&
        (b.kind == VALUE_NUMBER || (b.kind == VALUE_UNKNOWN && !type_is(b.type, TYPE_POINTER))))
        return move_pointer(m, sign, a, b);
    if (a.kind == VALUE_UNKNOWN || b.kind == VALUE_UNKNOWN) {
        struct value result = value_because(a.kind == VALUE_UNKNOWN ? a : b, NULL);
        result.lost = (a.lost || b.lost) && machine_precedence(sign) == SUM;
        return result;
    }
    bool pointers = a.kind == VALUE_POINTER && b.kind == VALUE_POINTER;
    if (pointers && (a.cell == b.cell || (a.cell->index >= 0 && b.cell->index >= 0 &&
                                          a.cell->parent == b.cell->parent)))
        return machine_calculate(m, sign, position(a, sign), position(b, sign));
    /* A struct and its first member have one address. */
    bool near = pointers && (is_somewhere(a) || is_somewhere(b) || a.cell == b.cell->parent ||
                             b.cell == a.cell->parent);
    if (machine_precedence(sign) != EQUALITY || near || a.kind == VALUE_OBJECT ||
        b.kind == VALUE_OBJECT)
        return value_unknown(sign->line ? sign : a.from, "has no defined result");
    if (a.kind == VALUE_FUNCTION && b.kind == VALUE_FUNCTION)
        return value_number(compare(sign->text, a.from != b.from), sign);
    return value_number(compare(sign->text, 1), sign);
}

/* Whether it makes sense with a size that only stands for the real one. */
static bool allows_rough(const struct token *sign, struct value a, struct value b)
{
    if (IS(sign, "/", "%"))
        return a.rough && b.rough && b.number > 0 && a.number % b.number == 0;
    return IS(sign, "+", "*") || (token_is(sign, "-") && !b.rough) ||
           (token_is(sign, "==") && !sign->line);
}

/* Of two numbers that are certain. */
static struct value with_numbers(const struct token *sign, struct value a, struct value b,
                                 const struct type *type)
{
    int precedence = machine_precedence(sign);
    bool is_signed = !type || type->is_signed;
    int64_t x = is_signed || type->bits == 64 ? a.number : (uint32_t)a.number;
    int64_t y = is_signed || type->bits == 64 ? b.number : (uint32_t)b.number;
    struct value result = value_number(0, a.from);
    if (precedence == EQUALITY || precedence == ORDER) {
        /* Hosts differ in what a write returns, and each test for success must hold. */
        x = a.sent ? MAX(y, precedence == ORDER) : x;
        y = b.sent ? MAX(x, precedence == ORDER) : y;
        bool less = is_signed ? x < y : (uint64_t)x < (uint64_t)y;
        result.number = compare(sign->text, less ? -1 : x != y);
    } else if (!calculate(sign->text, x, y, is_signed, &result.number)) {
        return value_unknown(sign->line ? sign : a.from, "has no defined result");
    }
    result.rough = (a.rough || b.rough) && IS(sign, "+", "-", "*");
    return result;
}

struct value machine_calculate(struct machine *m, const struct token *sign, struct value a,
                               struct value b)
{
    int precedence = machine_precedence(sign);
    const struct type *type = machine_common_type(a.type, precedence == SHIFT ? a.type : b.type);
    struct value result;
    if (a.kind != VALUE_NUMBER || b.kind != VALUE_NUMBER) {
        result = with_pointers(m, sign, a, b);
        if (result.kind != VALUE_UNKNOWN || !promoted(a.type) || !promoted(b.type))
            return result;
    } else if (a.why || b.why) {
        result = value_because(a.why ? a : b, NULL);
    } else if ((a.rough || b.rough) && !allows_rough(sign, a, b)) {
        result = value_unknown(a.rough ? a.from : b.from, "has a size that is not known");
    } else {
        result = with_numbers(sign, a, b, type);
    }
    if (precedence == EQUALITY || precedence == ORDER)
        type = machine_integer(4, true);
    /* Without a host, as in an #if or a device tree, signed numbers have 64 bits. */
    return m->host || (type && !type->is_signed) ? heap_convert(m->heap, result, type) : result;
}
