#include "verbs/convert.h"

#include "catalog/catalog.h"
#include "headers.h"
#include "output.h"
#include "params.h"

#include <errno.h>
#include <string.h>

static void print_warnings(const json_t *result)
{
    foreach_item(warning, result, "warnings") {
        print(stderr, STYLE_WARNING, "warning: ");
        print_line(stderr, STYLE_PLAIN, "%s", text_of(warning));
    }
}

static bool add_generic_from(json_t *params, const char *text, struct err *err)
{
    if (!text)
        return true;
    char *end = NULL;
    guint64 byte = g_ascii_strtoull(text, &end, 16);
    if (!g_ascii_isxdigit(*text) || byte > 0xFF || (*end && g_ascii_strcasecmp(end, "h") != 0))
        return fail(err, ERR_INPUT, "--generic-from takes a byte in hex, such as B0");
    return json_object_set_new(params, "generic_from", json_integer((json_int_t)byte)) == 0;
}

/* Every name is looked at first, so that a refusal leaves the folder as it was. */
static bool write_folder(const char *folder, const json_t *result, struct err *err)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    foreach_item(file, result, "files") {
        const char *name = member_text(file, "name");
        char *path = g_build_filename(folder, name, NULL);
        g_ptr_array_add(paths, path);
        if (!catalog_is_name(name))
            return fail(err, ERR_BENCH, "the daemon sent a file outside the folder: %s", name);
        if (g_file_test(path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK))
            return fail(err, ERR_INPUT, "%s exists, and --into overwrites nothing", path);
    }
    if (g_mkdir_with_parents(folder, 0777) != 0)
        return fail(err, ERR_INPUT, "%s: %s", folder, g_strerror(errno));
    foreach_item(file, result, "files") {
        if (!output_new_file(paths->pdata[file_at], member_text(file, "text"), err))
            return false;
        print_labelled(stderr, STYLE_BOLD, file_at ? "" : "Written", paths->pdata[file_at]);
    }
    foreach_item(task, result, "remaining")
        print_labelled(stderr, STYLE_WARNING, task_at ? "" : "To fill in", text_of(task));
    return true;
}

/* Adds the file's headers to the params, and what is to be said of them to `warnings`. */
static json_t *call_import(struct command *command, json_t *params, json_t *warnings,
                           struct err *err)
{
    const char *path = command->arguments[0];
    const char *text = member_text(json_object_get(params, "file"), "text");
    bool is_input = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0;
    json_auto_t *headers = is_input ? NULL : headers_of(path, text, warnings);
    if (json_array_size(headers))
        json_object_set(params, "headers", headers);
    json_t *result = command_call(command, "import", params, err);
    if (result || !g_str_has_prefix(err->text, "headers: unknown key"))
        return result;
    json_array_append_new(warnings, json_string("the daemon is of an earlier release, which reads "
                                                "no headers; restart it"));
    json_object_del(params, "headers");
    *err = (struct err){0};
    return command_call(command, "import", params, err);
}

bool verb_import(struct command *command, struct err *err)
{
    const char *folder = command_option(command, OPTION_INTO);
    g_autofree char *absolute = folder ? g_canonicalize_filename(folder, NULL) : NULL;
    g_autofree char *name = folder ? g_path_get_basename(absolute) : NULL;
    json_auto_t *params = json_object();
    if (!add_generic_from(params, command_option(command, OPTION_GENERIC_FROM), err) ||
        !params_add_text(params, "table", command_option(command, OPTION_TABLE), err) ||
        !params_add_text(params, "into", name, err) ||
        !params_add_list(params, "defines", command->options.values[OPTION_DEFINE], false, err) ||
        !params_add_file(params, "file", command->arguments[0], err))
        return false;
    json_auto_t *all = json_pack("{s[]}", "warnings");
    json_t *warnings = json_object_get(all, "warnings");
    json_auto_t *result = call_import(command, params, warnings, err);
    json_array_extend(warnings, json_object_get(result, "warnings"));
    print_warnings(all);
    if (!result)
        return false;

    json_object_update(result, all);
    if (folder && !write_folder(folder, result, err))
        return false;
    if (command_print_json(command, result) || folder)
        return true;
    /* The source's comments come through, and may be piped to a terminal later. */
    g_autofree char *steps = text_clean(member_text(result, "steps"), "\t\n");
    return output_document(NULL, steps, err);
}

bool verb_export(struct command *command, struct err *err)
{
    const char *target = command_option(command, OPTION_TO);
    if (!target)
        return fail(err, ERR_INPUT, "export needs --to linux, rockchip, qualcomm or mipi-dbi");
    json_auto_t *params = params_with_panel(command, err);
    if (!params || !params_add_text(params, "to", target, err))
        return false;
    json_auto_t *result = command_call(command, "export", params, err);
    if (!result)
        return false;

    print_warnings(result);
    const char *path = command_option(command, OPTION_OUTPUT);
    if (command_print_json(command, result) && !path)
        return true;
    return output_document(path, member_text(result, "text"), err);
}
