/* Whatever the bytes, an import is refused with a message or gives nothing but steps. */
#include "import/import.h"
#include "import/code.h"

#include <stdint.h>
#include <string.h>

#ifndef PLATFORMS
#define PLATFORMS NULL
#endif

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_steps(const char *steps)
{
    for (const char *line = steps; *line; line = strchr(line, '\n') + 1)
        g_assert(g_str_has_prefix(line, "# ") || g_str_has_prefix(line, "dcs ") ||
                 g_str_has_prefix(line, "generic ") || g_str_has_prefix(line, "wait "));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct err err = {0};
    OWNED(source) source = source_decode("input", data, size, &err);
    if (!source)
        return 0;
    /* The size picks the options, so that every input is a file as users have them. */
    static const char *const defines[] = {"CONFIG_A", "B=2", "C=", NULL};
    struct import_options options = {
        .table = size % 8 == 1 ? "off" : NULL,
        .generic_from = size % 8 == 2 ? 0xB0 : -1,
        .defines = size % 8 == 3 ? defines : NULL,
        .panel_name = size % 2 == 0 ? "panel" : NULL,
        .platforms = PLATFORMS,
        .work_spent = CODE_MAX_WORK - 1000000,
    };
    json_auto_t *result = import_source(source, &options, &err);
    if (result)
        check_steps(json_string_value(json_object_get(result, "steps")));
    else
        g_assert(err.kind == ERR_INPUT && g_str_has_prefix(err.text, "input:"));
    return 0;
}
