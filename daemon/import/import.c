/* Tries the readers, and chooses among the tables that one of them finds. */
#include "import/import.h"

#include "import/preprocessor.h"
#include "import/read_circuitpython.h"
#include "import/read_datasheet.h"
#include "import/read_device_tree.h"
#include "import/read_esphome.h"
#include "import/read_program.h"
#include "import/read_rows.h"
#include "import/read_spreadsheet.h"
#include "import/starter.h"

static void read_tables(struct import *import)
{
    static void (*const readers[])(struct import *) = {read_device_tree, read_rows, read_program,
                                                       read_datasheet, read_device_tree_timings};
    static void (*const text_readers[])(struct import *) = {read_circuitpython, read_esphome,
                                                            read_spreadsheet};
    for (size_t i = 0; i < G_N_ELEMENTS(text_readers); i++) {
        text_readers[i](import);
        if (import->tables->len || code_failed(import->code))
            return;
    }
    preprocess(import->code, import->macros, import->options->defines);
    for (size_t i = 0; i < G_N_ELEMENTS(readers) && !import->tables->len; i++)
        if (!code_failed(import->code))
            readers[i](import);
    if (!import->tables->len)
        code_fail(import->code, 0,
                  "no init table found; import reads Rockchip and Qualcomm device trees, MediaTek "
                  "and ESP-IDF arrays, Linux drivers, tester scripts, panel-mipi-dbi text, "
                  "datasheet text and CSV");
}

/* Adds the name of the device tree node `level` steps out; past the last node, adds the line. */
static void qualify_name(struct table *table, size_t level)
{
    char *name = table->name;
    if (level == G_N_ELEMENTS(table->places)) {
        table->name = g_strdup_printf("%s:%d", name, table->line);
    } else if (table->places[level].from) {
        const struct token *first = table->import->code->all.from;
        struct span node = span_of_property(first, table->places[level].from - 2);
        table->name = g_strconcat(span_text(node).text, "/", name, NULL);
    }
    if (table->name != name)
        g_free(name);
}

static void make_names_unique(const GPtrArray *tables)
{
    for (size_t level = 0; level <= G_N_ELEMENTS(((struct table *)NULL)->places); level++) {
        g_autoptr(GHashTable) counts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
        for (guint i = 0; i < tables->len; i++) {
            const char *name = ((struct table *)tables->pdata[i])->name;
            int count = GPOINTER_TO_INT(g_hash_table_lookup(counts, name));
            g_hash_table_insert(counts, g_strdup(name), GINT_TO_POINTER(count + 1));
        }
        for (guint i = 0; i < tables->len; i++) {
            struct table *table = tables->pdata[i];
            if (GPOINTER_TO_INT(g_hash_table_lookup(counts, table->name)) > 1)
                qualify_name(table, level);
        }
    }
}

static const char *next_step(const char *text)
{
    while (*text == '#')
        text = strchr(text, '\n') + 1;
    return text;
}

static bool same_steps(const struct table *a, const struct table *b)
{
    if (table_failed(a) || table_failed(b) || a->warnings->len != b->warnings->len)
        return false;
    const char *one = next_step(a->text->str);
    const char *other = next_step(b->text->str);
    for (size_t length = 0; *one;
         one = next_step(one + length), other = next_step(other + length)) {
        length = strcspn(one, "\n") + 1;
        if (strncmp(one, other, length) != 0)
            return false;
    }
    return !*other;
}

static bool is_unambiguous(const GPtrArray *tables)
{
    for (guint i = 1; i < tables->len; i++)
        if (!same_steps(tables->pdata[0], tables->pdata[i]))
            return false;
    return tables->len > 0;
}

/* Nodes with equal tables may still differ in their timing. */
static bool in_several_nodes(const GPtrArray *tables)
{
    const struct table *first = tables->pdata[0];
    const struct table *last = tables->pdata[tables->len - 1];
    return first->places[0].from != last->places[0].from;
}

static GPtrArray *with_role(const GPtrArray *tables, enum role role)
{
    GPtrArray *found = g_ptr_array_new();
    for (guint i = 0; i < tables->len; i++)
        if (((struct table *)tables->pdata[i])->role == role)
            g_ptr_array_add(found, tables->pdata[i]);
    return found;
}

static gboolean same_name(const void *a, const void *b)
{
    return g_ascii_strcasecmp(a, b) == 0;
}

static GPtrArray *named(const GPtrArray *tables, const char *wanted)
{
    if (name_matches(wanted, "on off"))
        return with_role(tables, name_matches(wanted, "on") ? ROLE_ON : ROLE_OFF);
    GPtrArray *found = g_ptr_array_new();
    for (guint i = 0; i < tables->len; i++)
        if (g_ptr_array_find_with_equal_func(((struct table *)tables->pdata[i])->aliases, wanted,
                                             same_name, NULL))
            g_ptr_array_add(found, tables->pdata[i]);
    if (found->len)
        return found;
    for (guint i = 0; i < tables->len; i++) {
        struct table *table = tables->pdata[i];
        bool exact = g_ascii_strcasecmp(table->name, wanted) == 0;
        if (exact)
            g_ptr_array_set_size(found, 0);
        if (strcasestr(table->name, wanted))
            g_ptr_array_add(found, table);
        if (exact)
            break;
    }
    return found;
}

static void fail_listing(struct import *import, const char *cause, const GPtrArray *tables)
{
    g_autoptr(GString) names = g_string_new(NULL);
    size_t room = sizeof import->code->fault.text - 80 - strlen(cause);
    room -= MIN(strlen(import->code->source->name), room);
    guint listed = 0;
    for (; listed < tables->len; listed++) {
        const char *name = ((struct table *)tables->pdata[listed])->name;
        if (listed && names->len + strlen(name) > room)
            break;
        g_string_append_printf(names, "%s%s", listed ? ", " : "", name);
    }
    if (listed < tables->len)
        g_string_append_printf(names, " and %u more", tables->len - listed);
    code_fail(import->code, 0, "%s; choose with --table from: %s", cause, names->str);
}

static void fail_ambiguous(struct import *import, const GPtrArray *tables)
{
    g_autofree char *cause = g_strdup_printf("%u tables fit", tables->len);
    const struct table *first = tables->pdata[0];
    const struct table *second = tables->pdata[1];
    if (first->doubt && first->doubt != second->doubt) {
        struct doubt asked = g_array_index(import->code->doubts, struct doubt, first->doubt);
        g_free(cause);
        cause = g_strdup_printf("%u tables fit, depending on %.60s in line %d, which --define sets",
                                tables->len, asked.name, asked.line);
    }
    fail_listing(import, cause, tables);
}

static struct table *choose(struct import *import)
{
    const char *wanted = import->options->table;
    g_autoptr(GPtrArray) fitting =
        wanted ? named(import->tables, wanted) : with_role(import->tables, ROLE_UNSAID);
    g_autoptr(GPtrArray) power_on = with_role(wanted ? fitting : import->tables, ROLE_ON);
    const GPtrArray *choices = power_on->len ? power_on : fitting;
    if (is_unambiguous(choices) && !(import->options->panel_name && in_several_nodes(choices))) {
        struct table *table = choices->pdata[0];
        if (!wanted && !power_on->len && import->tables->len > 1)
            table_warn(table, table->line, "%s is taken for the power-on table, as no other can be",
                       table->name);
        return table;
    }
    g_autofree char *absent = wanted ? g_strdup_printf("it has no table '%.60s'", wanted)
                                     : g_strdup("no table is named like a power-on table");
    if (choices->len > 1)
        fail_ambiguous(import, choices);
    else
        fail_listing(import, absent, import->tables);
    return NULL;
}

/* The power-off table that goes with this power-on table, or NULL. */
static const struct table *partner_of(const struct import *import, const struct table *on)
{
    g_autoptr(GPtrArray) off = with_role(import->tables, ROLE_OFF);
    for (guint i = off->len; i-- > 0;)
        if (((struct table *)off->pdata[i])->places[0].from != on->places[0].from)
            g_ptr_array_remove_index(off, i);
    return is_unambiguous(off) ? off->pdata[0] : NULL;
}

static json_t *warnings_of(const struct table *table)
{
    const struct code *code = table->import->code;
    json_t *warnings = json_array();
    for (guint i = 0; i < MIN(code->assumed->len, TABLE_MAX_WARNINGS); i++) {
        struct doubt assumed = g_array_index(code->assumed, struct doubt, i);
        json_array_append_new(warnings,
                              json_sprintf("%s:%d: %.60s is taken as undefined", code->source->name,
                                           assumed.line, assumed.name));
    }
    for (guint i = 0; i < table->warnings->len; i++)
        json_array_append_new(warnings, json_string(table->warnings->pdata[i]));
    if (table->more_warnings)
        json_array_append_new(warnings,
                              json_sprintf("%s:%d: and %d more warnings in this table",
                                           code->source->name, table->line, table->more_warnings));
    return warnings;
}

static json_t *describe(const struct import *import, const struct table *table)
{
    json_t *names = json_array();
    for (guint i = 0; i < import->tables->len; i++)
        json_array_append_new(names, json_string(((struct table *)import->tables->pdata[i])->name));
    return json_pack("{ss ss so ss so}", "family", import->family, "table", table->name, "tables",
                     names, "steps", table->text->str, "warnings", warnings_of(table));
}

static void free_table(void *table)
{
    table_free(table);
}

json_t *import_source(const struct source *source, const struct import_options *options,
                      struct err *err)
{
    OWNED(code) code = code_new(source);
    OWNED(macros) macros = macros_new(code);
    g_autoptr(GPtrArray) tables = g_ptr_array_new_with_free_func(free_table);
    struct import import = {code, macros, options, .tables = tables};
    read_tables(&import);
    struct table *table = NULL;
    if (!code_failed(code)) {
        make_names_unique(tables);
        table = choose(&import);
    }
    if (table && table->step_count == 0 && !options->table)
        table_fail(table, table->line, "this table has no steps");
    if (!table || table_failed(table)) {
        *err = table ? table->fault : code->fault;
        return NULL;
    }
    json_auto_t *result = describe(&import, table);
    if (options->panel_name && !starter_add(result, table, partner_of(&import, table), err))
        return NULL;
    return json_incref(result);
}
