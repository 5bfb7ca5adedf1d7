/* Whatever a CA-410 sends: no reply may crash, lose its code, or turn "no value" into a number. */
#include "drivers/ca410_reply.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_value(double value, const char *field)
{
    double written = g_ascii_strtod(field, NULL);
    g_assert_true(isnan(value) || (value == written && fabs(value) < 99999999));
}

static void check_line(const char *text)
{
    struct ca410_reply reply = ca410_parse(text);
    if (reply.form == CA410_GARBLED)
        return;
    g_assert_true(strncmp(ca410_code_text(&reply).text, text, strlen("OK00")) == 0);
    if (reply.form == CA410_IDENTITY)
        g_assert_true(*reply.probe && strstr(text, reply.probe));
    if (reply.form != CA410_READING)
        return;
    g_auto(GStrv) fields = g_strsplit(text, ",", -1);
    g_assert_true(g_strv_length(fields) == 8);
    check_value(reply.x, fields[3]);
    check_value(reply.y, fields[4]);
    check_value(reply.luminance, fields[5]);
    check_value(reply.flicker, fields[7]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct scpi_input input = {0};
    for (size_t i = 0; i < size; i++) {
        input.bytes[input.size++] = (char)data[i];
        for (struct scpi_line line; scpi_take_line(&input, '\r', &line);)
            check_line(line.text);
    }
    return 0;
}
