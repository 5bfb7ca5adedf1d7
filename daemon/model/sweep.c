#include "model/sweep.h"

#include "model/words.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A double holds 15 digits, so these come through parsing and printing unchanged. */
enum { DIGITS = 12, FINEST_EXPONENT = -9 };

static const enum unit step_units[] = {UNIT_VOLT,    UNIT_AMPERE,  UNIT_SECOND, UNIT_HERTZ,
                                       UNIT_CELSIUS, UNIT_PERCENT, UNIT_FRAMES};

static bool parse_byte(const char *text, double *value)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    char **words = (char *[]){(char *)text, NULL};
    struct err no_byte;
    if (!words_bytes(&words, "", bytes, &no_byte) || bytes->len != 1)
        return false;
    *value = bytes->data[0];
    return true;
}

static enum unit unit_of(const char *text)
{
    double value = 0;
    struct err other;
    for (size_t i = 0; i < G_N_ELEMENTS(step_units); i++)
        if (units_parse(text, step_units[i], &value, &other))
            return step_units[i];
    return UNIT_NONE;
}

/* `0C to 5C step 1C` and `1h to 4h step 1h` could be bytes too; with all three so, they are not. */
static enum unit common_unit(const char *const texts[3])
{
    double byte = 0;
    for (int i = 0; i < 3; i++)
        if (unit_of(texts[i]) != UNIT_NONE && !parse_byte(texts[i], &byte))
            return unit_of(texts[i]);
    enum unit unit = unit_of(texts[0]);
    return unit == unit_of(texts[1]) && unit == unit_of(texts[2]) ? unit : UNIT_NONE;
}

static bool parse_value(const char *text, enum unit unit, double *value, struct err *err)
{
    if (unit != UNIT_NONE)
        return units_parse(text, unit, value, err);
    return parse_byte(text, value) ||
           fail(err, ERR_INPUT,
                "'%.40s' is neither a byte in hex, from 00 to FF, nor a quantity with its unit",
                text);
}

/* Dividing by an exact power of ten gives the nearest double; multiplying by its inverse may not.
 */
static double times_ten_to(double value, int exponent)
{
    return exponent < 0 ? value / pow(10, -exponent) : value * pow(10, exponent);
}

bool sweep_range_parse(const char *from, const char *to, const char *step,
                       struct sweep_range *range, struct err *err)
{
    const char *const texts[3] = {from, to, step};
    enum unit unit = common_unit(texts);
    if (unit != UNIT_NONE && !*step)
        return fail(err, ERR_INPUT, "a sweep over a quantity needs its 'step'");
    double values[3] = {0, 0, 1};
    double largest = 1e-9;
    for (int i = 0; i < (*step ? 3 : 2); i++) {
        if (!parse_value(texts[i], unit, &values[i], err))
            return false;
        largest = fmax(largest, fabs(values[i]));
    }

    int exponent = MAX((int)floor(log10(largest)) + 1 - DIGITS, FINEST_EXPONENT);
    int64_t first = llround(times_ten_to(values[0], -exponent));
    int64_t span = llround(times_ten_to(values[1], -exponent)) - first;
    int64_t stride = llabs(llround(times_ten_to(values[2], -exponent)));
    if (values[2] == 0)
        return fail(err, ERR_INPUT, "the step must not be zero");
    if (values[2] < 0 && span > 0)
        return fail(err, ERR_INPUT, "the step '%.40s' leads away from %.40s", step, to);
    if (stride == 0 || llabs(span) / stride >= SWEEP_MAX_POINTS)
        return fail(err, ERR_INPUT, "more than the limit of %d values; take a larger step",
                    SWEEP_MAX_POINTS);
    *range = (struct sweep_range){unit, first, span < 0 ? -stride : stride, exponent,
                                  (int)(llabs(span) / stride) + 1};
    return true;
}

/* As quantities are worded everywhere, unless that would drop digits. */
static struct phrase exact_text(double number, enum unit unit)
{
    struct phrase usual = units_format(number, unit);
    double back = 0;
    struct err unreadable;
    if (units_parse(usual.text, unit, &back, &unreadable) &&
        fabs(back - number) <= fabs(number) * 1e-14)
        return usual;
    return phrase("%.*g %s", DIGITS + 1, number, units_symbol(unit));
}

struct sweep_value sweep_range_value(const struct sweep_range *range, int index)
{
    struct sweep_value value = {
        times_ten_to((double)(range->first + index * range->stride), range->exponent)};
    value.text = range->unit == UNIT_NONE ? phrase("0x%02X", (unsigned)value.number)
                                          : exact_text(value.number, range->unit);
    char *word = value.word.text;
    for (const char *c = value.text.text; *c; c++)
        if (*c != ' ')
            *word++ = *c;
    return value;
}
