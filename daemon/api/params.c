#include "api/params.h"

#include "base/separators.h"
#include "catalog/catalog.h"
#include "model/fixture.h"

#include <string.h>

/* `allowed` lists the control characters that it may hold. */
static const char *read_text(struct node node, size_t most_bytes, const char *allowed)
{
    const char *text = node_text(node, NULL);
    if (!text)
        return NULL;
    if (!*text || strlen(text) > most_bytes)
        node_fail(node, "is outside the limit of 1 to %zu bytes", most_bytes);
    for (const char *p = text; *p; p = g_utf8_next_char(p))
        if (g_unichar_iscntrl(g_utf8_get_char(p)) && !strchr(allowed, *p))
            node_fail(node, "must hold no control character");
    return text;
}

/* A short line of text: a name or a setting. */
static const char *read_word(struct node node)
{
    return read_text(node, PARAMS_MAX_WORD_BYTES, "");
}

static const char *read_serial(struct node node)
{
    return read_text(node, PARAMS_MAX_WORD_BYTES, SERIAL_SEPARATORS);
}

static struct labels read_labels(struct node root)
{
    return (struct labels){
        .operator_name = read_text(node_get(root, "operator"), LABEL_MAX_BYTES, ""),
        .note = read_text(node_get(root, "note"), NOTE_MAX_BYTES, "\r\n\t"),
        .lot = read_text(node_get(root, "lot"), LABEL_MAX_BYTES, ""),
        .lot_size = node_int(node_get(root, "lot_size"), LEAST_LOT_SIZE, MOST_LOT_SIZE, 0),
    };
}

static const char *read_name(struct node node)
{
    const char *name = read_word(node);
    if (name && !catalog_is_name(name))
        node_fail(node, "'%.60s' is no name; send a file's content, not its path", name);
    return name;
}

static size_t count_items(struct node list, size_t most)
{
    if (list.json && !json_is_array(list.json))
        node_fail(list, "must be a list");
    return node_count(list, most);
}

static GPtrArray *read_list(struct node list, const char *(*read_item)(struct node))
{
    GPtrArray *words = g_ptr_array_new();
    for (size_t i = 0; i < count_items(list, PARAMS_MAX_LIST); i++)
        g_ptr_array_add(words, (void *)read_item(node_at(list, i)));
    g_ptr_array_add(words, NULL);
    return words;
}

static json_t *read_settings(struct node object)
{
    if (object.json && !json_is_object(object.json))
        node_fail(object, "must be an object");
    for (size_t i = 0; i < node_count(object, PARAMS_MAX_LIST); i++)
        read_word(node_at(object, i));
    return object.json;
}

static struct source *decode(struct reader *reader, const char *name, const void *bytes,
                             size_t size)
{
    struct source *source = reader->failed ? NULL : source_decode(name, bytes, size, reader->err);
    reader->failed = !source;
    return source;
}

/* GLib skips what is no base64, and so would hand on a file with a piece missing. */
static bool is_base64(const char *text)
{
    size_t digits = strspn(text, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "+/");
    size_t padding = strspn(text + digits, "=");
    return !text[digits + padding] && padding <= 2 && (digits + padding) % 4 == 0;
}

/* A picture stays in base64, in which it is also stored. */
static struct source *read_image(struct node file, const char *name, const char *base64)
{
    if (!base64 || !is_base64(base64))
        node_fail(file, "a picture needs valid 'base64', and no 'text'");
    else if (strcspn(base64, "=") * 3 / 4 > SOURCE_MAX_BYTES)
        node_fail(file, "is larger than the limit of %d MiB", SOURCE_MAX_BYTES >> 20);
    return file.reader->failed ? NULL : source_new(name, base64);
}

static struct source *read_file(struct node file, bool may_be_image)
{
    if (!file.json)
        return NULL;
    node_keys(file, "name text base64");
    const char *name = node_text(node_need(file, "name"), "");
    const char *text = node_text(node_get(file, "text"), NULL);
    const char *base64 = node_text(node_get(file, "base64"), NULL);
    if (!*name || strlen(name) > PATH_MAX)
        node_fail(file, "its name is outside the limit of 1 to %d bytes", PATH_MAX);
    if (may_be_image && is_image_name(name))
        return read_image(file, name, text ? NULL : base64);
    if (text && !base64)
        return decode(file.reader, name, text, strlen(text));
    if (text || !base64 || !is_base64(base64)) {
        node_fail(file, "needs either 'text' or valid 'base64'");
        return NULL;
    }
    gsize size = 0;
    g_autofree guchar *bytes = g_base64_decode(base64, &size);
    return decode(file.reader, name, bytes, size);
}

static void read_panel(struct node panel, struct params *params)
{
    if (!json_is_array(panel.json)) {
        params->panel = read_name(panel);
        return;
    }
    params->panel_files = source_list_new();
    for (size_t i = 0; i < node_count(panel, FOLDER_MAX_FILES); i++)
        g_ptr_array_add(params->panel_files, read_file(node_at(panel, i), true));
}

static GPtrArray *read_images(struct node list)
{
    GPtrArray *images = source_list_new();
    for (size_t i = 0; i < count_items(list, FOLDER_MAX_FILES); i++) {
        struct source *image = read_file(node_at(list, i), true);
        g_ptr_array_add(images, image);
        if (image && !is_image_name(image->name))
            node_fail(node_at(list, i), "its name must end in .png");
    }
    return images;
}

static GPtrArray *read_headers(struct node list)
{
    GPtrArray *headers = source_list_new();
    for (size_t i = 0; i < count_items(list, PARAMS_MAX_LIST); i++)
        g_ptr_array_add(headers, read_file(node_at(list, i), false));
    return headers;
}

/* No method takes more than one of these. */
static void read_source(struct node root, struct params *params)
{
    struct node sequence = node_get(root, "sequence");
    const char *steps = node_text(node_get(root, "steps"), NULL);
    if (steps)
        params->source = decode(root.reader, "steps", steps, strlen(steps));
    else if (json_is_string(sequence.json))
        params->sequence = read_name(sequence);
    else
        params->source = read_file(sequence.json ? sequence : node_get(root, "file"), false);
}

static void add_run(struct node run, GPtrArray *runs)
{
    if (json_is_string(run.json))
        g_ptr_array_add(runs, g_strdup(read_word(run)));
    else if (run.json)
        g_ptr_array_add(runs, g_strdup_printf("%ld", node_int(run, 1, LONG_MAX, 0)));
}

static GPtrArray *read_runs(struct node root)
{
    GPtrArray *runs = g_ptr_array_new_with_free_func(g_free);
    add_run(node_get(root, "run"), runs);
    struct node list = node_get(root, "runs");
    for (size_t i = 0; i < count_items(list, PARAMS_MAX_RUNS); i++)
        add_run(node_at(list, i), runs);
    if (list.json && runs->len == 0)
        node_fail(list, "must name a run");
    return runs;
}

static void need_one_of(struct node root, const char *choice)
{
    g_auto(GStrv) keys = g_strsplit(choice, "|", 2);
    if (!keys[1] || !node_get(root, keys[1]).json)
        node_need(root, keys[0]);
    else if (node_get(root, keys[0]).json)
        node_fail(root, "give '%s' or '%s', and not both", keys[0], keys[1]);
}

static void check_keys(struct node root, const char *needed, const char *optional)
{
    g_autofree char *known = g_strstrip(g_strjoin(" ", needed, optional, NULL));
    node_keys(root, g_strdelimit(known, "|", ' '));
    g_auto(GStrv) choices = g_strsplit(needed, " ", -1);
    for (char **choice = choices; *choice; choice++)
        need_one_of(root, *choice);
}

bool params_read(json_t *json, const char *needed, const char *optional, struct params *params,
                 struct err *err)
{
    struct reader reader = {"params", err};
    struct node root = node_root(&reader, json);
    *params = (struct params){0};
    check_keys(root, needed, optional);
    if (reader.failed)
        return false;

    read_panel(node_get(root, "panel"), params);
    params->images = read_images(node_get(root, "images"));
    read_source(root, params);
    params->settings = read_settings(node_get(root, "set"));
    struct node waivers = node_get(root, "waive");
    g_ptr_array_unref(read_list(waivers, read_word));
    params->waivers = waivers.json;
    params->slot = (int)node_int(node_get(root, "slot"), 1, FIXTURE_MAX_SLOTS, 0);
    params->serial = read_serial(node_get(root, "serial"));
    params->serials = read_list(node_get(root, "serials"), read_serial);
    params->labels = read_labels(root);
    params->sampling = sampling_read(node_get(root, "level"), node_get(root, "aql_major"),
                                     node_get(root, "aql_minor"));
    params->keep_going = node_bool(node_get(root, "keep_going"), false);
    params->runs = read_runs(root);
    params->format = read_word(node_get(root, "format"));
    params->target = read_word(node_get(root, "to"));
    params->most = (int)node_int(node_get(root, "most"), 1, 10 * PARAMS_MAX_RUNS, 0);
    params->yes = node_bool(node_get(root, "yes"), false);
    params->defect = read_text(node_get(root, "defect"), PARAMS_MAX_WORD_BYTES, "\r\n\t");
    params->reason = read_word(node_get(root, "reason"));
    params->empty = node_bool(node_get(root, "empty"), false);
    params->table = read_word(node_get(root, "table"));
    params->into = read_name(node_get(root, "into"));
    params->generic_from = (int)node_int(node_get(root, "generic_from"), 0, 0xFF, -1);
    params->defines = read_list(node_get(root, "defines"), read_word);
    params->headers = read_headers(node_get(root, "headers"));
    return !reader.failed;
}

void params_clear(struct params *params)
{
    g_clear_pointer(&params->panel_files, g_ptr_array_unref);
    g_clear_pointer(&params->images, g_ptr_array_unref);
    g_clear_pointer(&params->source, source_free);
    g_clear_pointer(&params->serials, g_ptr_array_unref);
    g_clear_pointer(&params->runs, g_ptr_array_unref);
    g_clear_pointer(&params->defines, g_ptr_array_unref);
    g_clear_pointer(&params->headers, g_ptr_array_unref);
}

bool params_folder(const struct params *params, struct folder *folder, struct err *err)
{
    if (!(params->panel_files
              ? catalog_adopt_folder(g_ptr_array_ref(params->panel_files), folder, err)
              : catalog_installed_folder(params->panel, folder, err)))
        return false;
    for (guint i = 0; params->images && i < params->images->len; i++) {
        const struct source *image = params->images->pdata[i];
        g_ptr_array_add(folder->own, source_new(image->name, image->text));
    }
    return true;
}
