#include "drivers/ca410_reply.h"

#include <math.h>
#include <string.h>

enum { CODE_SIZE = 4, IDENTITY_FIELDS = 6, READING_FIELDS = 7 };

/* It sends -99999999 for no value, and no true one comes near that. */
#define MOST_VALUE 1e7

struct meaning {
    int code;
    const char *text;
};

static const struct meaning warnings[] = {
    {CA410_OTHER_PROBE, "the channel was calibrated with another probe"},
    {CA410_STALE_ZERO, "its temperature has moved since zeroing"},
    {CA410_BELOW_RANGE, "the light is below its range"},
    {CA410_NO_PERIOD, "the light has no period"},
    {CA410_LOW_BATTERY, "its battery is low"},
};

static const struct meaning errors[] = {
    {10, "it does not know the command, or is not zeroed"},
    {20, "it has no external sync"},
    {CA410_LIGHT_LEAK, "light reached it during zeroing"},
    {22, "the light is over its range"},
    {31, "its memory is faulty"},
    {32, "its memory is faulty"},
    {CA410_FLICKER_OVER, "the flicker is over its range"},
    {51, "it cannot read flicker at this frame rate"},
    {CA410_FLICKER_DARK, "the light is too dim for flicker"},
    {53, "this probe cannot read flicker"},
    {99, "its firmware has failed"},
};

static bool parse_digit(const char *text, int *digit)
{
    *digit = g_ascii_digit_value(*text);
    return *digit >= 0 && !text[1];
}

static bool parse_value(const char *text, double *value)
{
    struct scpi_number number;
    struct err no_number;
    if (!scpi_parse_number(text, &number, &no_number))
        return false;
    *value = fabs(number.value) < MOST_VALUE ? number.value : NAN;
    return true;
}

/* Probe, display mode, x, y, luminance, drift of the temperature, flicker. */
static bool parse_reading(char **fields, struct ca410_reply *reply)
{
    return g_str_equal(fields[0], "P1") && parse_digit(fields[1], &reply->display_mode) &&
           parse_value(fields[2], &reply->x) && parse_value(fields[3], &reply->y) &&
           parse_value(fields[4], &reply->luminance) && parse_value(fields[5], &(double){0}) &&
           parse_value(fields[6], &reply->flicker);
}

/* Product, variation, probe, firmware, serial number, the owner's own number. */
static bool parse_identity(char **fields, struct ca410_reply *reply)
{
    g_strlcpy(reply->probe, fields[2], sizeof reply->probe);
    g_snprintf(reply->identity, sizeof reply->identity, "%s,%s,%s,%s%s%s", fields[0], fields[2],
               fields[4], fields[3], *fields[5] ? "," : "", fields[5]);
    return g_str_has_prefix(fields[0], "CA-") && *fields[2];
}

static enum ca410_form parse_fields(char **fields, struct ca410_reply *reply)
{
    for (char **field = fields; *field; field++)
        g_strstrip(*field);
    switch (g_strv_length(fields)) {
    case 0:
        return CA410_DONE;
    case 1:
        return parse_digit(fields[0], &reply->state) ? CA410_STATE : CA410_GARBLED;
    case IDENTITY_FIELDS:
        return parse_identity(fields, reply) ? CA410_IDENTITY : CA410_GARBLED;
    case READING_FIELDS:
        return parse_reading(fields, reply) ? CA410_READING : CA410_GARBLED;
    default:
        return CA410_GARBLED;
    }
}

struct ca410_reply ca410_parse(const char *line)
{
    struct ca410_reply reply = {CA410_GARBLED};
    bool refused = g_str_has_prefix(line, "ER");
    if ((!refused && !g_str_has_prefix(line, "OK")) || !g_ascii_isdigit(line[2]) ||
        !g_ascii_isdigit(line[3]) || (line[CODE_SIZE] && line[CODE_SIZE] != ',') ||
        strchr(line, '?')) /* which stands for a byte that was spoilt */
        return reply;
    g_auto(GStrv) fields = g_strsplit(line, ",", -1);
    reply.code = 10 * g_ascii_digit_value(line[2]) + g_ascii_digit_value(line[3]);
    reply.form = refused ? CA410_REFUSAL : parse_fields(fields + 1, &reply);
    return reply;
}

struct phrase ca410_code_text(const struct ca410_reply *reply)
{
    bool refused = reply->form == CA410_REFUSAL;
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; refused && i < G_N_ELEMENTS(errors); i++)
        if (errors[i].code == reply->code)
            g_string_assign(text, errors[i].text);
    for (size_t i = 0; !refused && i < G_N_ELEMENTS(warnings); i++)
        if (warnings[i].code & reply->code)
            g_string_append_printf(text, "%s%s", text->len ? "; " : "", warnings[i].text);
    struct phrase code = phrase("%s%02d", refused ? "ER" : "OK", reply->code);
    return text->len ? phrase("%s (%s)", code.text, text->str) : code;
}
