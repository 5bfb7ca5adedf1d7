#include "catalog/catalog.h"

#include "base/json_text.h"
#include "base/paths.h"
#include "base/suggest.h"
#include "model/image.h"
#include "model/words.h"

#include <string.h>

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Adds the entries NAME for which folder/NAME`ending` exists; a file's ending is cut off. */
static void add_names(GPtrArray *names, const char *folder, const char *ending)
{
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);
    for (const char *entry; dir && (entry = g_dir_read_name(dir));) {
        g_autofree char *name = g_strdup(entry);
        if (g_str_has_suffix(name, ending))
            name[strlen(name) - strlen(ending)] = '\0';
        g_autofree char *path = g_strconcat(folder, "/", name, ending, NULL);
        if (catalog_is_name(name) && g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
            !g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
            g_ptr_array_add(names, g_steal_pointer(&name));
    }
}

static char **installed_names(const char *relative, const char *ending)
{
    GPtrArray *names = g_ptr_array_new();
    for (const char *const *root = paths_roots(); *root; root++) {
        g_autofree char *folder = g_build_filename(*root, relative, NULL);
        add_names(names, folder, ending);
    }
    g_ptr_array_sort(names, compare_names);
    g_ptr_array_add(names, NULL);
    return (char **)g_ptr_array_free(names, false);
}

/* The path of relative/NAME`ending`, with the name in any letter case. */
static char *find_installed(const char *noun, const char *relative, const char *name,
                            const char *ending, struct err *err)
{
    g_auto(GStrv) names = installed_names(relative, ending);
    struct suggestion near = suggest_for(name);
    for (char **known = names; *known; known++) {
        suggest_consider(&near, *known);
        g_autofree char *file = g_strconcat(relative, "/", *known, ending, NULL);
        char *path = g_ascii_strcasecmp(*known, name) == 0 ? paths_find(file) : NULL;
        if (path)
            return path;
    }
    g_autofree char *list = g_strjoinv(" ", names);
    err_set(err, ERR_INPUT, "no %s '%.60s' is installed%s%s", noun, name,
            *near.text ? near.text : "; there are: ", *near.text ? "" : list);
    return NULL;
}

char **catalog_panels(void)
{
    return installed_names("sequences", "/panel.json");
}

char **catalog_models(void)
{
    return installed_names("fixtures/instruments", ".json");
}

bool catalog_is_name(const char *text)
{
    return *text && *text != '.' && !strchr(text, '/');
}

static bool is_panel_file(const char *name)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    return *name != '.' && (g_str_has_suffix(lower, ".seq") || strcmp(lower, "panel.json") == 0);
}

static bool add_image(const char *path, GPtrArray *sources, struct err *err)
{
    if (folder_image(&(struct folder){sources}, path) || !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return true;
    if (sources->len >= FOLDER_MAX_FILES)
        return fail(err, ERR_INPUT, "%s: more than the limit of %d files", path, FOLDER_MAX_FILES);
    struct source *image = source_read_binary(path, err);
    if (image)
        g_ptr_array_add(sources, image);
    return image != NULL;
}

static bool may_name_image(const char *text)
{
    g_autofree char *lower = g_ascii_strdown(text, -1);
    return strstr(lower, ".png") != NULL;
}

bool catalog_add_images(const char *text, const char *beside, GPtrArray *sources, struct err *err)
{
    if (!may_name_image(text))
        return true;
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (char **line = lines; *line; line++) {
        struct err later;
        g_auto(GStrv) words = words_split(*line, &later);
        /* A question may well end in a file's name. */
        for (char **word = words; word && *word && word_index(*words, "ask") < 0; word++) {
            g_autofree char *path = image_path(beside, *word + (**word == '"'));
            if (is_image_name(path) && !add_image(path, sources, err))
                return false;
        }
    }
    return true;
}

/* In panel.json, only a parameter can give a step its picture. */
static bool add_images_of(const struct source *source, GPtrArray *sources, struct err *err)
{
    g_autofree char *sequence = sequence_name(source);
    if (sequence)
        return catalog_add_images(source->text, source->name, sources, err);
    struct err later;
    json_auto_t *panel = may_name_image(source->text) ? json_text_parse(source, &later) : NULL;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(panel, "params"), name, value)
        if (json_is_string(value) &&
            !catalog_add_images(json_string_value(value), source->name, sources, err))
            return false;
    return true;
}

static bool read_files(const char *folder, GPtrArray *sources, struct err *err)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GDir) dir = g_dir_open(folder, 0, &error);
    if (!dir)
        return fail(err, ERR_INPUT, "%s", error->message);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    for (const char *entry; (entry = g_dir_read_name(dir));)
        if (is_panel_file(entry))
            g_ptr_array_add(paths, g_build_filename(folder, entry, NULL));
    if (paths->len > FOLDER_MAX_FILES)
        return fail(err, ERR_INPUT, "%s: more than the limit of %d files", folder,
                    FOLDER_MAX_FILES);

    g_ptr_array_sort(paths, compare_names);
    for (guint i = 0; i < paths->len; i++) {
        struct source *source = source_read(paths->pdata[i], err);
        if (!source)
            return false;
        g_ptr_array_add(sources, source);
        if (!add_images_of(source, sources, err))
            return false;
    }
    return true;
}

/* Installed files are shown as "common/burn-in.seq", wherever the installation is. */
static bool read_installed(const char *folder, GPtrArray *sources, struct err *err)
{
    guint first = sources->len;
    if (!read_files(folder, sources, err))
        return false;
    size_t prefix = strrchr(folder, '/') + 1 - folder;
    for (guint i = first; i < sources->len; i++) {
        char *name = ((struct source *)sources->pdata[i])->name;
        if (strncmp(name, folder, prefix) == 0)
            memmove(name, name + prefix, strlen(name + prefix) + 1);
    }
    return true;
}

bool catalog_adopt_folder(GPtrArray *own, struct folder *folder, struct err *err)
{
    *folder = (struct folder){own, source_list_new()};
    for (const char *const *root = paths_roots(); *root; root++) {
        g_autofree char *common = g_build_filename(*root, "sequences", "common", NULL);
        if (g_file_test(common, G_FILE_TEST_IS_DIR) && !read_installed(common, folder->common, err))
            return false;
    }
    return folder_panel(folder) || fail(err, ERR_INPUT, "the panel's folder has no panel.json");
}

bool catalog_read_folder(const char *path, struct folder *folder, struct err *err)
{
    *folder = (struct folder){source_list_new(), NULL};
    return read_files(path, folder->own, err) &&
           (catalog_adopt_folder(folder->own, folder, err) || fail_within(err, "%s", path));
}

bool catalog_installed_folder(const char *name, struct folder *folder, struct err *err)
{
    *folder = (struct folder){source_list_new(), NULL};
    g_autofree char *file = find_installed("panel", "sequences", name, "/panel.json", err);
    if (!file)
        return false;
    g_autofree char *path = g_path_get_dirname(file);
    return read_installed(path, folder->own, err) && catalog_adopt_folder(folder->own, folder, err);
}

struct source *catalog_profile(const char *model, const char *fixture_file, struct err *err)
{
    if (fixture_file && catalog_is_name(model)) {
        g_autofree char *folder = g_path_get_dirname(fixture_file);
        g_autofree char *beside = g_strconcat(folder, "/instruments/", model, ".json", NULL);
        if (g_file_test(beside, G_FILE_TEST_EXISTS))
            return source_read(beside, err);
    }
    g_autofree char *path = find_installed("model", "fixtures/instruments", model, ".json", err);
    return path ? source_read(path, err) : NULL;
}

struct fixture *catalog_fixture(const char *name_or_path, struct err *err)
{
    bool is_name = catalog_is_name(name_or_path) && !strchr(name_or_path, '.');
    g_autofree char *path = is_name
                                ? find_installed("fixture", "fixtures", name_or_path, ".json", err)
                                : g_strdup(name_or_path);
    OWNED(source) source = path ? source_read(path, err) : NULL;
    return source ? fixture_parse(source, catalog_profile, err) : NULL;
}
