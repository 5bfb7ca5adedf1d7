/* Looks into the files of a panel folder that an import has started. */
#pragma once

#include "imported.h"

static inline const char *file_in(const json_t *result, const char *name)
{
    const json_t *files = json_object_get(result, "files");
    for (size_t i = 0; i < json_array_size(files); i++)
        if (strcmp(text_at(json_array_get(files, i), "name"), name) == 0)
            return text_at(json_array_get(files, i), "text");
    return NULL;
}

static inline json_t *started(const char *text, const char *table)
{
    json_t *result = NULL;
    assert_ok(result =
                  import_text(text, (struct import_options){table, .panel_name = "new"}, &err));
    return result;
}

static inline void expect_file(const json_t *result, const char *name, const char *steps)
{
    g_autofree char *got = steps_in(file_in(result, name));
    cr_expect_str_eq(got, steps);
}

/* `pattern` is a glob for the compact JSON. */
static inline void expect_panel(const json_t *result, const char *pattern)
{
    json_auto_t *panel = json_loads(file_in(result, "panel.json"), 0, NULL);
    char *text = g_strdelimit(json_dumps(panel, JSON_COMPACT), "\"", '\'');
    cr_expect(g_pattern_match_simple(pattern, text), "%s", text);
    free(text);
}

static inline void expect_remaining(const json_t *result, const char *part, bool wanted)
{
    char *text = json_dumps(json_object_get(result, "remaining"), 0);
    cr_expect_eq(strstr(text, part) != NULL, wanted, "'%s' in %s", part, text);
    free(text);
}
