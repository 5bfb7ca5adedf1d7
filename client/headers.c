#include "headers.h"

#include "base/source.h"

#include <string.h>
#include <sys/stat.h>

struct search {
    char *folder;     /* of the file that is imported */
    GRegex *include;  /* also matches in a comment or a dead #if, which does no harm */
    GPtrArray *names; /* sought so far */
    GPtrArray *read;  /* sources, named by their paths */
    size_t size;
    json_t *headers, *warnings;
};

/* Code that was written on Windows gets a name's letter case wrong, unpunished. */
static char *entry_path(const char *folder, const char *name)
{
    g_autofree char *exact = g_build_filename(folder, name, NULL);
    g_autoptr(GDir) dir =
        g_file_test(exact, G_FILE_TEST_EXISTS) ? NULL : g_dir_open(folder, 0, NULL);
    for (const char *entry = NULL; dir && (entry = g_dir_read_name(dir));)
        if (g_ascii_strcasecmp(entry, name) == 0)
            return g_build_filename(folder, entry, NULL);
    return g_steal_pointer(&exact);
}

/* The path of `name` below `folder`, or of the first part of it that is no folder; or NULL. */
static char *look_in(const char *folder, const char *name, bool *is_regular)
{
    g_auto(GStrv) parts = g_strsplit_set(name, "/\\", -1);
    g_autofree char *path = g_strdup(folder);
    for (char **part = parts; *part; part++) {
        g_autofree char *parent = path;
        path = entry_path(parent, *part);
        struct stat status;
        if (strcmp(*part, "..") == 0 || lstat(path, &status) != 0)
            return NULL;
        *is_regular = S_ISREG(status.st_mode) && !part[1];
        if (!S_ISDIR(status.st_mode))
            break;
    }
    return g_steal_pointer(&path);
}

static void leave_out(struct search *search, const char *cause)
{
    g_autofree char *valid = g_utf8_make_valid(cause, -1);
    json_array_append_new(search->warnings, json_sprintf("%s; the header is left out", valid));
}

/* `label` is what the daemon knows it by. */
static bool add_header(struct search *search, const char *name, const char *label,
                       const char *beside, struct err *err)
{
    g_autofree char *included = g_strconcat("include/", name, NULL);
    bool is_regular = false;
    g_autofree char *path = look_in(beside, name, &is_regular);
    path = path ? path : look_in(search->folder, name, &is_regular);
    path = path ? path : look_in(search->folder, included, &is_regular);
    if (!path)
        return true;
    if (!is_regular)
        return fail(err, ERR_INPUT, "%s: not a regular file", path);
    OWNED(source) header = source_read(path, err);
    if (!header)
        return false;
    if (search->size + strlen(header->text) > SOURCE_MAX_BYTES)
        return fail(err, ERR_INPUT, "%s: past the limit of %d MiB for a file with its headers",
                    path, SOURCE_MAX_BYTES >> 20);
    search->size += strlen(header->text);
    json_array_append_new(search->headers,
                          json_pack("{ss ss}", "name", label, "text", header->text));
    g_ptr_array_add(search->read, g_steal_pointer(&header));
    return true;
}

/* False once there are too many names. */
static bool follow_includes(struct search *search, const char *path, const char *text)
{
    g_autofree char *beside = g_path_get_dirname(path);
    g_autoptr(GMatchInfo) match = NULL;
    for (g_regex_match(search->include, text, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree char *name = g_match_info_fetch(match, 1);
        if (g_ptr_array_find_with_equal_func(search->names, name, g_str_equal, NULL))
            continue;
        if (search->names->len == HEADERS_MAX_NAMES)
            return false;
        struct err err = {0};
        if (!add_header(search, name, name, beside, &err))
            leave_out(search, err.text);
        g_ptr_array_add(search->names, g_steal_pointer(&name));
    }
    return true;
}

static void add_companion(struct search *search, const char *path)
{
    g_autofree char *base = g_path_get_basename(path);
    g_autofree char *lower = g_ascii_strdown(base, -1);
    if (!g_str_has_suffix(lower, "_init.h"))
        return;
    g_autofree char *name =
        g_strdup_printf("%.*s_Defines.h", (int)(strlen(base) - strlen("_init.h")), base);
    struct err err = {0};
    if (!add_header(search, name, SOURCE_COMPANION, search->folder, &err))
        leave_out(search, err.text);
    g_ptr_array_add(search->names, g_strdup(SOURCE_COMPANION));
}

json_t *headers_of(const char *path, const char *text, json_t *warnings)
{
    /* An included device tree is no header: it has nodes and tables of its own. */
    g_autoptr(GRegex) include = g_regex_new(
        "^[ \t]*+#[ \t]*+include[ \t]*+\"(?![/\\\\])([^\"\\x00-\\x1F]{1,200})(?<!\\.dts|\\.dtsi)\"",
        G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) read = source_list_new();
    struct search search = {folder, include, names, read, strlen(text), json_array(), warnings};
    add_companion(&search, path);
    bool within = follow_includes(&search, path, text);
    for (guint i = 0; within && i < read->len; i++) {
        const struct source *header = read->pdata[i];
        within = follow_includes(&search, header->name, header->text);
    }
    if (!within)
        json_array_append_new(warnings, json_sprintf("more than the limit of %d headers are "
                                                     "included; the rest are left out",
                                                     HEADERS_MAX_NAMES));
    return search.headers;
}
