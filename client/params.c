#include "params.h"

#include "catalog/catalog.h"
#include "result/labels.h"

static json_t *string(const char *text, struct err *err)
{
    json_t *json = json_string(text);
    if (!json)
        err_set(err, ERR_INPUT, "'%.60s' is not UTF-8", text);
    return json;
}

bool params_add_text(json_t *params, const char *key, const char *text, struct err *err)
{
    return !text || json_object_set_new(params, key, string(text, err)) == 0;
}

bool params_add_list(json_t *params, const char *key, const GPtrArray *values, bool split,
                     struct err *err)
{
    json_auto_t *list = json_array();
    for (guint i = 0; i < values->len; i++) {
        g_auto(GStrv) pieces = g_strsplit(values->pdata[i], ",", split ? -1 : 1);
        for (char **piece = pieces; *piece; piece++)
            if (json_array_append_new(list, string(g_strstrip(*piece), err)) != 0)
                return false;
    }
    if (values->len)
        json_object_set(params, key, list);
    return true;
}

static bool add_settings(json_t *params, const GPtrArray *values, struct err *err)
{
    json_auto_t *settings = json_object();
    for (guint i = 0; i < values->len; i++) {
        g_auto(GStrv) pair = g_strsplit(values->pdata[i], "=", 2);
        if (!pair[1] || !*pair[0] || !*pair[1] ||
            json_object_set_new(settings, pair[0], json_string(pair[1])) != 0)
            return fail(err, ERR_INPUT, "--set takes NAME=VALUE, unlike '%.60s'",
                        (const char *)values->pdata[i]);
    }
    if (values->len)
        json_object_set(params, "set", settings);
    return true;
}

json_t *params_new(const struct command *command, struct err *err)
{
    const struct options *options = &command->options;
    json_auto_t *params = json_object();
    int64_t slot = 0;
    if (!option_number(options, OPTION_SLOT, 1, FIXTURE_MAX_SLOTS, &slot, err) ||
        !add_settings(params, options->values[OPTION_SET], err) ||
        !params_add_list(params, "waive", options->values[OPTION_WAIVE], true, err))
        return NULL;
    if (command_option(command, OPTION_KEEP_GOING))
        json_object_set_new(params, "keep_going", json_true());
    if (slot)
        json_object_set_new(params, "slot", json_integer(slot));
    return json_incref(params);
}

static json_t *file_content(const struct source *source)
{
    return json_pack("{s:s, s:s}", "name", source->name,
                     is_image_name(source->name) ? "base64" : "text", source->text);
}

static json_t *file_list(const GPtrArray *sources)
{
    json_t *files = json_array();
    for (guint i = 0; i < sources->len; i++)
        json_array_append_new(files, file_content(sources->pdata[i]));
    return files;
}

static bool add_folder(json_t *params, const char *path, struct err *err)
{
    __attribute__((cleanup(folder_clear))) struct folder folder = {0};
    if (!catalog_read_folder(path, &folder, err))
        return false;
    json_object_set_new(params, "panel", file_list(folder.own));
    return true;
}

bool params_add_panel(json_t *params, const char *text, struct err *err)
{
    if (!text)
        return true;
    g_autofree char *base = g_path_get_basename(text);
    g_autofree char *parent = g_path_get_dirname(text);
    if (strcmp(base, "panel.json") == 0)
        return add_folder(params, parent, err);
    g_autofree char *inside = g_build_filename(text, "panel.json", NULL);
    if (*text && (!catalog_is_name(text) || g_file_test(inside, G_FILE_TEST_EXISTS)))
        return add_folder(params, text, err);
    return params_add_text(params, "panel", text, err);
}

json_t *params_with_panel(const struct command *command, struct err *err)
{
    json_auto_t *params = params_new(command, err);
    return params && params_add_panel(params, command->arguments[0], err) ? json_incref(params)
                                                                          : NULL;
}

bool params_add_file(json_t *params, const char *key, const char *path, struct err *err)
{
    OWNED(source) source = source_read(strcmp(path, "-") == 0 ? "/dev/stdin" : path, err);
    if (source)
        json_object_set_new(params, key,
                            json_pack("{s:s, s:s}", "name", source->name, "text", source->text));
    return source != NULL;
}

bool params_add_images(json_t *params, const char *steps, const char *beside, struct err *err)
{
    g_autoptr(GPtrArray) images = source_list_new();
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(params, "set"), name, value)
        if (!catalog_add_images(text_of(value), NULL, images, err))
            return false;
    if (!catalog_add_images(steps, beside, images, err))
        return false;
    if (images->len)
        json_object_set_new(params, "images", file_list(images));
    else
        json_object_del(params, "images");
    return true;
}

bool params_add_lot_size(json_t *params, const struct command *command, struct err *err)
{
    int64_t size = 0;
    if (!option_number(&command->options, OPTION_LOT_SIZE, LEAST_LOT_SIZE, MOST_LOT_SIZE, &size,
                       err))
        return false;
    if (size)
        json_object_set_new(params, "lot_size", json_integer(size));
    return true;
}

bool params_add_labels(json_t *params, const struct command *command, struct err *err)
{
    if (command_option(command, OPTION_LOT_SIZE) && !command_option(command, OPTION_LOT))
        return fail(err, ERR_INPUT, "--lot-size needs the lot's name too: give --lot NAME");
    return params_add_lot_size(params, command, err) &&
           params_add_text(params, "operator", command_option(command, OPTION_OPERATOR), err) &&
           params_add_text(params, "note", command_option(command, OPTION_NOTE), err) &&
           params_add_text(params, "lot", command_option(command, OPTION_LOT), err);
}

bool params_add_sequence(json_t *params, const char *text, struct err *err)
{
    const char *dot = text ? strrchr(text, '.') : NULL;
    bool is_file = (dot && g_ascii_strcasecmp(dot, ".seq") == 0) || (text && strchr(text, '/'));
    if (!(is_file ? params_add_file : params_add_text)(params, "sequence", text, err))
        return false;
    const json_t *file = json_object_get(params, "sequence");
    return params_add_images(params, member_text(file, "text"),
                             is_file ? member_text(file, "name") : NULL, err);
}

static bool add_range(json_t *runs, const char *text, struct err *err)
{
    if (strcmp(text, "last") == 0)
        return json_array_append_new(runs, json_string(text)) == 0;
    g_auto(GStrv) ends = g_strsplit(text, "-", 2);
    int64_t first = 0;
    int64_t last = 0;
    if (!ends[0] || !g_ascii_string_to_signed(ends[0], 10, 1, INT32_MAX, &first, NULL) ||
        !g_ascii_string_to_signed(ends[ends[1] != NULL], 10, first, INT32_MAX, &last, NULL))
        return fail(err, ERR_INPUT,
                    "'%.40s' is no run: give a number, a range such as 3-12, or last", text);
    if (last - first + (int64_t)json_array_size(runs) >= REPORT_MAX_RUNS)
        return fail(err, ERR_INPUT, "more than the limit of %d runs", REPORT_MAX_RUNS);
    for (int64_t run = first; run <= last; run++)
        json_array_append_new(runs, json_integer(run));
    return true;
}

bool params_add_runs(json_t *params, const char *const *arguments, struct err *err)
{
    json_t *runs = json_array();
    json_object_set_new(params, "runs", runs);
    for (; *arguments; arguments++)
        if (!add_range(runs, *arguments, err))
            return false;
    return true;
}
