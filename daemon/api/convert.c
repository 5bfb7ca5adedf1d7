/*
 * A request holds all that the child needs, so the child opens no file. It is a row of texts, each
 * ended by a NUL, and not JSON, since the name of an installed file need not be UTF-8. An empty
 * text stands for an option that is absent.
 */
#include "api/convert.h"

#include "export/export.h"
#include "import/import.h"

#include <stdlib.h>
#include <string.h>

static void put(GString *request, const char *text)
{
    g_string_append_c(g_string_append(request, text ? text : ""), '\0');
}

static void put_number(GString *request, int number)
{
    g_string_append_printf(request, "%d%c", number, '\0');
}

static void put_source(GString *request, const struct source *source)
{
    put(request, source->name);
    put(request, source->text);
}

static void put_sources(GString *request, const GPtrArray *sources)
{
    put_number(request, sources ? (int)sources->len : 0);
    for (guint i = 0; sources && i < sources->len; i++)
        put_source(request, sources->pdata[i]);
}

/* Each takes the next item off the front of `rest`. */
static const char *take(const char **rest)
{
    const char *text = *rest;
    *rest += strlen(text) + 1;
    return text;
}

static const char *take_option(const char **rest)
{
    const char *text = take(rest);
    return *text ? text : NULL;
}

static int take_number(const char **rest)
{
    return (int)strtol(take(rest), NULL, 10);
}

static struct source *take_source(const char **rest)
{
    const char *name = take(rest);
    return source_new(name, take(rest));
}

static GPtrArray *take_sources(const char **rest)
{
    GPtrArray *sources = source_list_new();
    for (int count = take_number(rest); count > 0; count--)
        g_ptr_array_add(sources, take_source(rest));
    return sources;
}

/* An error names `file`, and then the request's first text, which is its verb. */
static json_t *call(const struct service *service, const struct source *file,
                    const GString *request, struct err *err)
{
    g_autofree char *job = g_strdup_printf("%.400s: %s", file->name, request->str);
    return child_call(job, request, service, err);
}

json_t *convert_import(const struct service *service, const struct source *source,
                       const struct import_options *options, struct err *err)
{
    g_autoptr(GString) request = g_string_new(NULL);
    put(request, "import");
    put_source(request, source);
    put_sources(request, options->headers);
    put(request, options->table);
    put_number(request, options->generic_from);
    put(request, options->panel_name);
    for (const char *const *define = options->defines; define && *define; define++)
        put(request, *define);
    put(request, NULL);
    return call(service, source, request, err);
}

static json_t *import_in_child(const char *rest, struct err *err)
{
    OWNED(source) source = take_source(&rest);
    g_autoptr(GPtrArray) headers = take_sources(&rest);
    struct import_options options = {.headers = headers};
    options.table = take_option(&rest);
    options.generic_from = take_number(&rest);
    options.panel_name = take_option(&rest);
    g_autoptr(GPtrArray) defines = g_ptr_array_new();
    while (*rest)
        g_ptr_array_add(defines, (char *)take(&rest));
    g_ptr_array_add(defines, NULL);
    options.defines = (const char *const *)defines->pdata;
    return import_source(source, &options, err);
}

json_t *convert_export(const struct service *service, const struct folder *folder,
                       const json_t *settings, const char *target, struct err *err)
{
    g_autofree char *set = settings ? json_dumps(settings, 0) : NULL;
    g_autoptr(GString) request = g_string_new(NULL);
    put(request, "export");
    put_sources(request, folder->own);
    put_sources(request, folder->common);
    put(request, set);
    put(request, target);
    return call(service, folder_panel(folder), request, err);
}

static json_t *export_in_child(const char *rest, struct err *err)
{
    __attribute__((cleanup(folder_clear))) struct folder folder = {0};
    folder.own = take_sources(&rest);
    folder.common = take_sources(&rest);
    const char *set = take_option(&rest);
    json_auto_t *settings = set ? json_loads(set, 0, NULL) : NULL;
    return export_panel(&folder, settings, take(&rest), err);
}

json_t *convert_in_child(const GString *request, struct err *err)
{
    const char *rest = request->str;
    return strcmp(take(&rest), "import") == 0 ? import_in_child(rest, err)
                                              : export_in_child(rest, err);
}
