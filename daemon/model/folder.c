#include "model/folder.h"

#include <string.h>

static const char *file_name(const struct source *source)
{
    const char *slash = strrchr(source->name, '/');
    return slash ? slash + 1 : source->name;
}

static const struct source *find(const GPtrArray *sources, const char *name)
{
    for (guint i = 0; sources && i < sources->len; i++)
        if (g_ascii_strcasecmp(file_name(sources->pdata[i]), name) == 0)
            return sources->pdata[i];
    return NULL;
}

void folder_clear(struct folder *folder)
{
    g_clear_pointer(&folder->own, g_ptr_array_unref);
    g_clear_pointer(&folder->common, g_ptr_array_unref);
}

static void *copy_source(const void *source, G_GNUC_UNUSED void *unused)
{
    const struct source *original = source;
    return source_new(original->name, original->text);
}

void folder_copy(const struct folder *folder, struct folder *copy)
{
    *copy = (struct folder){source_list_new(), source_list_new()};
    g_ptr_array_extend(copy->own, folder->own, copy_source, NULL);
    g_ptr_array_extend(copy->common, folder->common, copy_source, NULL);
}

const struct source *folder_sequence(const struct folder *folder, const char *name)
{
    g_autofree char *file = g_strconcat(name, ".seq", NULL);
    const struct source *own = find(folder->own, file);
    return own ? own : find(folder->common, file);
}

struct suggestion folder_suggest(const struct folder *folder, const char *name)
{
    struct suggestion near = suggest_for(name);
    const GPtrArray *const lists[] = {folder->own, folder->common};
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++) {
        for (guint i = 0; lists[list] && i < lists[list]->len; i++) {
            g_autofree char *known = sequence_name(lists[list]->pdata[i]);
            if (known)
                suggest_consider(&near, known);
        }
    }
    return near;
}

const struct source *folder_panel(const struct folder *folder)
{
    return find(folder->own, "panel.json");
}

bool is_image_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && g_ascii_strcasecmp(dot, ".png") == 0;
}

const struct source *folder_image(const struct folder *folder, const char *name)
{
    const GPtrArray *const lists[] = {folder->own, folder->common};
    for (size_t list = 0; list < G_N_ELEMENTS(lists) && is_image_name(name); list++)
        for (guint i = 0; lists[list] && i < lists[list]->len; i++)
            if (strcmp(((const struct source *)lists[list]->pdata[i])->name, name) == 0)
                return lists[list]->pdata[i];
    return NULL;
}

char *sequence_name(const struct source *source)
{
    const char *name = file_name(source);
    const char *dot = strrchr(name, '.');
    return dot && g_ascii_strcasecmp(dot, ".seq") == 0 ? g_ascii_strdown(name, dot - name) : NULL;
}
