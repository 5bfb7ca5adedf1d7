#include "base/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

struct spelling {
    const char *suffix;
    double scale;
    bool read_only; /* accepted, never printed */
};

/* Printed spellings come first, from small to large. */
static const struct {
    const char *noun;
    const char *example;
    struct spelling spellings[11];
} units[] = {
    [UNIT_NONE] = {"plain number", "2", {{"", 1}}},
    [UNIT_VOLT] = {"voltage", "1.8V", {{"uV", 1e-6}, {"mV", 1e-3}, {"V", 1}, {"mVpp", 1e-3, true}}},
    [UNIT_AMPERE] = {"current", "20mA", {{"nA", 1e-9}, {"uA", 1e-6}, {"mA", 1e-3}, {"A", 1}}},
    [UNIT_WATT] = {"power", "35mW", {{"nW", 1e-9}, {"uW", 1e-6}, {"mW", 1e-3}, {"W", 1}}},
    [UNIT_SECOND] = {"time",
                     "100ms",
                     {{"ns", 1e-9},
                      {"us", 1e-6},
                      {"ms", 1e-3},
                      {"s", 1},
                      {"min", 60},
                      {"h", 3600},
                      {"sec", 1, true},
                      {"msec", 1e-3, true},
                      {"hr", 3600, true},
                      {"hours", 3600, true}}},
    [UNIT_HERTZ] = {"frequency", "65MHz", {{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9}}},
    [UNIT_BIT_RATE] = {"bit rate",
                       "500Mbit/s",
                       {{"bit/s", 1},
                        {"Mbit/s", 1e6},
                        {"Gbit/s", 1e9, true},
                        {"Mbps", 1e6, true},
                        {"Gbps", 1e9, true}}},
    [UNIT_OHM] = {"resistance", "0.1ohm", {{"mohm", 1e-3}, {"ohm", 1}, {"kohm", 1e3}}},
    [UNIT_CELSIUS] = {"temperature", "60C", {{"C", 1}, {"degC", 1, true}}},
    [UNIT_PERCENT] = {"percentage", "90%", {{"%", 1}, {"%RH", 1, true}}},
    [UNIT_FRAMES] = {"number of frames", "6frames", {{"frames", 1}, {"frame", 1, true}}},
    [UNIT_LUMINANCE] = {"luminance",
                        "450cd/m2",
                        {{"cd/m2", 1}, {"nit", 1, true}, {"nits", 1, true}}},
    [UNIT_KELVIN] = {"colour temperature", "6500K", {{"K", 1}}},
    [UNIT_DECIBEL] = {"level", "-30dB", {{"dB", 1}}},
    [UNIT_METRE] = {"length",
                    "0.2mm",
                    {{"mm", 1e-3}, {"m", 1}, {"um", 1e-6, true}, {"cm", 1e-2, true}}},
};

/* Spells the signs of a datasheet (micro, minus, degree, ohm, full-width forms) in ASCII. */
static char *to_ascii(const char *text)
{
    g_autofree char *normal = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    GString *ascii = g_string_new(NULL);
    for (const char *p = normal; p && *p; p = g_utf8_next_char(p)) {
        gunichar c = g_unichar_tolower(g_utf8_get_char(p));
        if (c == 0x3BC)
            g_string_append_c(ascii, 'u');
        else if (c == 0x2212 || c == 0x2013)
            g_string_append_c(ascii, '-');
        else if (c == 0x3C9)
            g_string_append(ascii, "ohm");
        else if (c != 0xB0)
            g_string_append_unichar(ascii, c);
    }
    return g_strstrip(g_string_free(ascii, false));
}

static const struct spelling *find_spelling(enum unit unit, const char *suffix)
{
    for (const struct spelling *s = units[unit].spellings; s->suffix; s++)
        if (g_ascii_strcasecmp(s->suffix, suffix) == 0)
            return s;
    return NULL;
}

static bool wrong_suffix(const char *text, const char *suffix, enum unit unit, struct err *err)
{
    const char *noun = units[unit].noun;
    const char *example = units[unit].example;
    if (!*suffix)
        return fail(err, ERR_INPUT, "'%.40s' has no unit; write a %s such as %s", text, noun,
                    example);
    if (strstr(text, "\u3002"))
        return fail(err, ERR_INPUT, "'%.40s' has full-width punctuation; type a plain point", text);
    if (*suffix == ',')
        return fail(err, ERR_INPUT, "'%.40s' has a comma; write decimals with a point", text);
    for (size_t other = 0; other < G_N_ELEMENTS(units); other++)
        if (find_spelling(other, suffix))
            return fail(err, ERR_INPUT, "'%.40s' is a %s; the unit must be that of a %s, as in %s",
                        text, units[other].noun, noun, example);
    return fail(err, ERR_INPUT, "'%.40s' has an unknown unit; write a %s such as %s", text, noun,
                example);
}

bool units_parse(const char *text, enum unit unit, double *value, struct err *err)
{
    g_autofree char *ascii = to_ascii(text);
    char *suffix = NULL;
    double number = g_ascii_strtod(ascii, &suffix);
    bool decimal = suffix != ascii && strspn(ascii, "+-.0123456789e") >= (size_t)(suffix - ascii);
    if (!decimal || fabs(number) > 1e15)
        return fail(err, ERR_INPUT, "'%.40s' is not a %s such as %s", text, units[unit].noun,
                    units[unit].example);

    const struct spelling *spelling = find_spelling(unit, g_strchug(suffix));
    if (!spelling)
        return wrong_suffix(text, suffix, unit, err);
    /* Dividing by an exact power of ten gives the nearest double; multiplying by 1e-3 may not. */
    *value = spelling->scale < 1 ? number / round(1 / spelling->scale) : number * spelling->scale;
    return true;
}

bool units_parse_time(const char *text, nanos *time, struct err *err)
{
    double seconds = 0;
    if (!units_parse(text, UNIT_SECOND, &seconds, err))
        return false;
    if (seconds < 0 || seconds > 10 * 365 * 86400.0)
        return fail(err, ERR_INPUT, "'%.40s' is outside the limit of 0 to 10 years", text);
    *time = llround(seconds * (double)SECOND);
    return true;
}

const char *units_symbol(enum unit unit)
{
    const struct spelling *s = units[unit].spellings;
    while (s->scale != 1)
        s++;
    return s->suffix;
}

enum unit units_from_symbol(const char *symbol)
{
    for (size_t unit = 0; unit < G_N_ELEMENTS(units); unit++)
        if (g_strcmp0(units_symbol(unit), symbol) == 0)
            return unit;
    return UNIT_NONE;
}

static const struct spelling *spelling_for(double size, enum unit unit)
{
    size = size == 0 ? 1 : size * 1.00005; /* 999.96 mA prints as 1 A */
    const struct spelling *best = units[unit].spellings;
    for (const struct spelling *s = best + 1; s->suffix && !s->read_only; s++)
        if (size >= s->scale)
            best = s;
    return best;
}

/* `value` in the unit and to the digit that suit `reading`, whose uncertainty may be 0 or NAN. */
static struct phrase format(double value, struct reading reading, enum unit unit)
{
    if (!isfinite(value))
        return (struct phrase){""};
    double size = fmax(fabs(reading.value), reading.uncertainty);
    const struct spelling *spelling = spelling_for(size, unit);
    const char *blank = *spelling->suffix ? " " : "";
    double scaled = value / spelling->scale;
    if (!(reading.uncertainty > 0))
        return phrase(fabs(scaled) < 9999 ? "%.4g%s%s" : "%.0f%s%s", scaled, blank,
                      spelling->suffix);
    double last_digit = fmax(reading.uncertainty / 10, size / 1e5) / spelling->scale;
    int decimals = (int)CLAMP(-floor(log10(last_digit) + 1e-9), 0, 9);
    return phrase("%.*f%s%s", decimals, scaled, blank, spelling->suffix);
}

struct phrase units_format(double value, enum unit unit)
{
    return format(value, (struct reading){value, 0}, unit);
}

struct phrase units_format_time(nanos time)
{
    return units_format(to_seconds(time), UNIT_SECOND);
}

struct phrase units_format_reading(struct reading reading, enum unit unit)
{
    return format(reading.value, reading, unit);
}

struct phrase units_format_uncertainty(struct reading reading, enum unit unit)
{
    struct phrase size = format(reading.uncertainty, reading, unit);
    return *size.text ? phrase("±%s", size.text) : size;
}

struct phrase units_format_limit(double min, double max, enum unit unit)
{
    if (!isnan(min) && !isnan(max))
        return phrase("%s to %s", units_format(min, unit).text, units_format(max, unit).text);
    if (isnan(min) && isnan(max))
        return (struct phrase){""};
    return phrase("%s %s", isnan(min) ? "max" : "min", units_format(fmin(min, max), unit).text);
}

struct phrase units_format_duration(double seconds)
{
    if (!isfinite(seconds))
        return (struct phrase){""};
    if (seconds < 60 || seconds >= 1e12)
        return phrase("%.*f s", seconds < 10 ? 2 : 0, seconds);
    long long whole = llround(seconds);
    if (whole < 3600)
        return phrase("%lld min %02lld s", whole / 60, whole % 60);
    return phrase("%lld h %02lld min", whole / 3600, whole / 60 % 60);
}
