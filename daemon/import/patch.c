#include "import/patch.h"

#include "import/token.h"

#include <stdio.h>

struct hunk {
    unsigned old_start, old_lines, new_lines;
};

/* From "@@ -12,6 +12,9 @@", in which a count of 1 may be left out. */
static struct hunk hunk_of(const char *line)
{
    struct hunk hunk = {0, 1, 1};
    const char *plus = strchr(line, '+');
    sscanf(line, "@@ -%9u,%9u", &hunk.old_start, &hunk.old_lines);
    sscanf(plus ? plus : "", "+%*9u,%9u", &hunk.new_lines);
    return hunk;
}

static bool names_source(const char *path)
{
    g_autofree char *name = g_strndup(path, strcspn(path, "\t "));
    return name_matches(name, "*.c *.h *.cpp *.hpp *.dts *.dtsi *.dtso *.txt") &&
           !strstr(name, "Documentation/");
}

char *patch_added_text(const char *text)
{
    if (!strstr(text, "+++ ") || !strstr(text, "\n@@ -"))
        return NULL;
    GString *added = g_string_new(NULL);
    bool wanted = false;
    bool partial = false;
    struct hunk hunk = {0};
    for (const char *line = text, *end = NULL; *line; line = end + (*end == '\n')) {
        end = strchrnul(line, '\n');
        g_autofree char *copy = g_strndup(line, MIN(end - line, 1024));
        if ((hunk.old_lines || hunk.new_lines) && strchr("+- \n", *line)) {
            hunk.old_lines -= hunk.old_lines && *line != '+';
            hunk.new_lines -= hunk.new_lines && *line != '-';
            if (wanted && *line != '-' && end > line)
                g_string_append_len(added, line + 1, end - line - 1);
        } else if (g_str_has_prefix(copy, "+++ ")) {
            wanted = names_source(copy + 4);
        } else if (g_str_has_prefix(copy, "@@ -")) {
            hunk = hunk_of(copy);
            g_string_append(added, partial || (wanted && hunk.old_start) ? PATCH_GAP "();" : "");
            partial = wanted && hunk.old_start;
        } else if (*line == '+' && wanted) {
            /* A hunk that was edited by hand may have more lines than it says. */
            g_string_append_len(added, line + 1, end - line - 1);
        }
        g_string_append_c(added, '\n');
    }
    return g_string_free(added, false);
}
