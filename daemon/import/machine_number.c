/* Literals and arithmetic. */
#include "import/machine.h"

#include <errno.h>

const struct type *machine_integer(int bytes, bool is_signed)
{
    static const struct type types[2][4] = {
        {{TYPE_INTEGER, 1, 0, 8},
         {TYPE_INTEGER, 2, 0, 16},
         {TYPE_INTEGER, 4, 0, 32},
         {TYPE_INTEGER, 8, 0, 64}},
        {{TYPE_INTEGER, 1, 0, 8, true},
         {TYPE_INTEGER, 2, 0, 16, true},
         {TYPE_INTEGER, 4, 0, 32, true},
         {TYPE_INTEGER, 8, 0, 64, true}},
    };
    return &types[is_signed][__builtin_ctz(bytes)];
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
    struct value value = value_number(g_ascii_strtoll(digits, &end, base), token);
    if (end == digits || end[strspn(end, "uUlL")] || strpbrk(digits, "xX"))
        return value_unknown(token, "is not a whole number");
    if (errno)
        return value_unknown(token, "is too large");
    if (base == 10 && digits[0] == '0' && value.number > 7 && !strpbrk(digits, "89"))
        value.why = "could be octal, decimal or hex; write it without its leading zero";
    bool wide = strpbrk(end, "lL") || value.number > (base == 10 ? INT32_MAX : UINT32_MAX);
    value.type = machine_integer(wide ? 8 : 4, !strpbrk(end, "uU") && value.number <= INT32_MAX);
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

enum { EQUALITY = 4, ORDER = 5 };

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

/* False if C gives it no result. */
static bool calculate(const char *sign, int64_t a, int64_t b, int64_t *result)
{
    if (sign[0] == sign[1] && sign[0] != '=') {
        *result = sign[0] == '<' ? (int64_t)((uint64_t)a << (b & 63)) : a >> (b & 63);
        return b >= 0 && b < 64;
    }
    switch (sign[0]) {
    case '+':
        return !__builtin_add_overflow(a, b, result);
    case '-':
        return !__builtin_sub_overflow(a, b, result);
    case '*':
        return !__builtin_mul_overflow(a, b, result);
    case '/':
    case '%':
        if (b == 0 || (a == INT64_MIN && b == -1))
            return false;
        *result = sign[0] == '/' ? a / b : a % b;
        return true;
    case '&':
    case '|':
    case '^':
        *result = sign[0] == '&' ? a & b : sign[0] == '|' ? a | b : a ^ b;
        return true;
    default:
        *result = a == b ? sign[1] == '=' && sign[0] != '!'
                         : sign[0] == '!' || sign[0] == (a < b ? '<' : '>');
        return true;
    }
}

static struct value with_pointers(struct machine *m, const struct token *sign, struct value a,
                                  struct value b)
{
    bool adds = token_is(sign, "+");
    if (a.kind != VALUE_POINTER && b.kind == VALUE_POINTER && adds)
        return with_pointers(m, sign, b, a);
    if (a.kind == VALUE_POINTER && b.kind <= VALUE_NUMBER && (adds || token_is(sign, "-"))) {
        if (b.kind != VALUE_NUMBER || !calculate(sign->text, a.number, b.number, &a.number) ||
            a.number > INT32_MAX || a.number < INT32_MIN)
            a = value_pointer(heap_target(m->heap, a, value_unknown(b.from, b.why)), a.from);
        return a;
    }
    if (a.kind == VALUE_UNKNOWN || b.kind == VALUE_UNKNOWN)
        return a.kind == VALUE_UNKNOWN ? value_unknown(a.from, a.why)
                                       : value_unknown(b.from, b.why);
    bool related = a.kind == VALUE_POINTER && b.kind == VALUE_POINTER &&
                   (a.cell == b.cell ||
                    (a.cell->index >= 0 && b.cell->index >= 0 && a.cell->parent == b.cell->parent));
    if (related)
        return machine_calculate(m, sign, value_number(a.cell->index + a.number, sign),
                                 value_number(b.cell->index + b.number, sign));
    bool same = a.kind == VALUE_FUNCTION && b.kind == VALUE_FUNCTION && a.from == b.from;
    return machine_precedence(sign) == EQUALITY ? value_number(same == token_is(sign, "=="), sign)
                                                : value_unknown(sign, "has no defined result");
}

/* Only unsigned int wraps. All else is worked out in 64 bits, and cut when it is stored. */
struct value machine_calculate(struct machine *m, const struct token *sign, struct value a,
                               struct value b)
{
    if (a.kind != VALUE_NUMBER || b.kind != VALUE_NUMBER)
        return with_pointers(m, sign, a, b);
    if (a.why || b.why)
        return a.why ? value_unknown(a.from, a.why) : value_unknown(b.from, b.why);
    int precedence = machine_precedence(sign);
    const struct type *unsigned_int = machine_integer(4, false);
    const struct type *other = precedence == ORDER + 1 ? a.type : b.type;
    bool wide = (a.type && a.type->size == 8) || (other && other->size == 8);
    bool wraps = !wide && (a.type == unsigned_int || other == unsigned_int);
    struct value result = value_number(0, a.from);
    if (!calculate(sign->text, wraps ? (uint32_t)a.number : a.number,
                   wraps ? (uint32_t)b.number : b.number, &result.number) &&
        !(wraps && token_is(sign, "*")))
        return value_unknown(sign, "has no defined result");
    if (precedence == EQUALITY || precedence == ORDER)
        return result;
    return wraps || wide ? heap_convert(m->heap, result, machine_integer(wide ? 8 : 4, wide))
                         : result;
}
