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

/* Digits with no zero before them, which may end in ".0". */
static bool parse_whole(const char *text, double *value)
{
    size_t digits = strspn(text, "0123456789");
    *value = g_ascii_strtod(text, NULL);
    return digits > 0 && digits <= 9 && (digits == 1 || *text != '0') &&
           (!text[digits] || strcmp(text + digits, ".0") == 0);
}

static bool all_parse(const char *const texts[3], bool (*parse)(const char *, double *))
{
    double value = 0;
    return parse(texts[0], &value) && parse(texts[1], &value) &&
           (!*texts[2] || parse(texts[2], &value));
}

/* Sets `unit`, `decimal` and `doubtful`. Figures of two digits each look like bytes. */
static struct sweep_range choose_reading(const char *const texts[3], unsigned uses)
{
    bool bytes = all_parse(texts, parse_byte);
    bool short_bound = strlen(texts[0]) == 1 || strlen(texts[1]) == 1;
    if (all_parse(texts, parse_whole)) {
        bool decimal =
            !(uses & USE_BYTE) && (!bytes || (uses & USE_AS_WRITTEN) ||
                                   ((uses & USE_GRAY) && (short_bound || strlen(texts[2]) == 1)));
        bool bases_differ = strlen(texts[0]) > 1 || strlen(texts[1]) > 1;
        return (struct sweep_range){
            UNIT_NONE, decimal, !decimal && bases_differ && (short_bound || !(uses & USE_BYTE))};
    }
    enum unit unit = bytes && (uses & (USE_BYTE | USE_GRAY)) ? UNIT_NONE : common_unit(texts);
    return (struct sweep_range){unit,
                                .doubtful = unit != UNIT_NONE && bytes && !(uses & USE_AS_WRITTEN)};
}

static bool parse_value(const char *text, const struct sweep_range *range, double *value,
                        struct err *err)
{
    if (range->unit != UNIT_NONE)
        return units_parse(text, range->unit, value, err);
    if (range->decimal ? parse_whole(text, value) : parse_byte(text, value))
        return true;
    if (parse_whole(text, value) && *value <= 255)
        return fail(err, ERR_INPUT, "bytes are swept in hex, as in 00 to FF step 10; %s is %02X",
                    text, (unsigned)*value);
    return fail(err, ERR_INPUT,
                "'%.40s' is neither a byte in hex, from 00 to FF, nor a quantity with its unit",
                text);
}

/* Dividing by an exact power of ten gives the nearest double; multiplying by its inverse may not.
 */
static double times_ten_to(double value, int exponent)
{
    return exponent < 0 ? value / pow(10, -exponent) : value * pow(10, exponent);
}

bool sweep_range_parse(struct sweep_figures figures, unsigned uses, struct sweep_range *range,
                       struct err *err)
{
    bool down = *figures.step == '-' && figures.step[1];
    const char *const texts[3] = {figures.from, figures.to, figures.step + down};
    *range = choose_reading(texts, uses);
    if (range->unit != UNIT_NONE && (uses & USE_BYTE))
        return fail(err, ERR_INPUT, "it is swept as a quantity, and this step takes a byte");
    if (range->unit != UNIT_NONE && !*figures.step)
        return fail(err, ERR_INPUT, "a sweep over a quantity needs its 'step'");
    double values[3] = {0, 0, 1};
    double largest = 1e-9;
    for (int i = 0; i < (*figures.step ? 3 : 2); i++) {
        if (!parse_value(texts[i], range, &values[i], err))
            return false;
        largest = fmax(largest, fabs(values[i]));
    }

    int exponent = MAX((int)floor(log10(largest)) + 1 - DIGITS, FINEST_EXPONENT);
    int64_t first = llround(times_ten_to(values[0], -exponent));
    int64_t span = llround(times_ten_to(values[1], -exponent)) - first;
    int64_t stride = llabs(llround(times_ten_to(values[2], -exponent)));
    if (values[2] == 0)
        return fail(err, ERR_INPUT, "the step must not be zero");
    if ((down || values[2] < 0) && span > 0)
        return fail(err, ERR_INPUT, "the step '%.40s' leads away from %.40s", figures.step,
                    figures.to);
    if (stride == 0 || llabs(span) / stride >= SWEEP_MAX_POINTS)
        return fail(err, ERR_INPUT, "more than the limit of %d values; take a larger step",
                    SWEEP_MAX_POINTS);
    range->first = first;
    range->stride = span < 0 ? -stride : stride;
    range->exponent = exponent;
    range->count = (int)(llabs(span) / stride) + 1;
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
    if (range->unit != UNIT_NONE)
        value.text = exact_text(value.number, range->unit);
    else
        value.text = phrase(range->decimal ? "%u" : "0x%02X", (unsigned)value.number);
    return value;
}

struct phrase sweep_range_word(const struct sweep_range *range, int index, enum sweep_use use)
{
    struct sweep_value value = sweep_range_value(range, index);
    if (range->unit == UNIT_NONE && (use & (USE_GRAY | USE_AS_WRITTEN)))
        return phrase("%.0f", value.number);
    if (range->decimal) /* so that nothing takes it for hex */
        return phrase("%.1f", value.number);
    struct phrase word = {0};
    char *end = word.text;
    for (const char *c = value.text.text; *c; c++)
        if (*c != ' ')
            *end++ = *c;
    return word;
}
