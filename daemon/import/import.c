/* Tries the readers, and chooses among the tables that one of them finds. */
#include "import/import.h"

#include "import/bare_array.h"
#include "import/preprocessor.h"
#include "import/read_circuitpython.h"
#include "import/read_datasheet.h"
#include "import/read_device_tree.h"
#include "import/read_esphome.h"
#include "import/read_program.h"
#include "import/read_rows.h"
#include "import/read_spreadsheet.h"
#include "import/starter.h"

static void read_code(struct import *import)
{
    preprocess(import->code, import->macros, import->options);
    machine_find_classes(import->machine);
    machine_declare_all(import->machine, import->code->platforms);
    machine_declare_all(import->machine, import->code->all);
    const struct value *fault = &import->machine->fault;
    if (import->machine->course == COURSE_HALT)
        code_fail(import->code, fault->from->line, "'%.60s' %s", fault->from->text, fault->why);
    else
        read_device_tree(import);
}

static void read_c(struct import *import)
{
    read_rows(import);
    read_program(import);
}

static void read_tables(struct import *import)
{
    static void (*const readers[])(struct import *) = {
        read_circuitpython,      read_esphome, read_spreadsheet, read_code, read_c, read_datasheet,
        read_device_tree_timings};
    for (size_t i = 0; i < G_N_ELEMENTS(readers) && !import->tables->len; i++)
        if (!code_failed(import->code))
            readers[i](import);
    if (!import->tables->len)
        bare_array_refuse(import->code);
}

/* Adds the name of the device tree node `level` steps out; past the last node, adds the line. */
static void qualify_name(struct table *table, size_t level)
{
    struct code *code = table->import->code;
    g_autofree char *name = NULL;
    if (level == G_N_ELEMENTS(table->places)) {
        name = g_strdup_printf("%s:%d", table->name, table->line);
    } else if (table->places[level].from) {
        struct span node = span_of_property(code->all.from, table->places[level].from - 2);
        name = g_strconcat(span_text(node).text, "/", table->name, NULL);
    }
    table->name = name ? code_word(code, name) : table->name;
}

/* A whole table keeps a name that only pieces share. */
static void make_names_unique(const GPtrArray *tables)
{
    for (size_t level = 0; level <= G_N_ELEMENTS(((struct table *)NULL)->places); level++) {
        g_autoptr(GPtrArray) shared = g_ptr_array_new();
        for (guint i = 0; i < tables->len; i++) {
            const struct table *table = tables->pdata[i];
            bool clashes = false;
            for (guint k = 0; k < tables->len; k++) {
                const struct table *other = tables->pdata[k];
                clashes |=
                    k != i && other->name == table->name && other->is_piece <= table->is_piece;
            }
            if (clashes)
                g_ptr_array_add(shared, tables->pdata[i]);
        }
        for (guint i = 0; i < shared->len; i++)
            qualify_name(shared->pdata[i], level);
    }
}

static bool same_steps(const struct table *a, const struct table *b)
{
    return !table_failed(a) && !table_failed(b) && a->warnings->len == b->warnings->len &&
           table_same_steps(a, b, true);
}

static bool is_unambiguous(const GPtrArray *tables)
{
    for (guint i = 1; i < tables->len; i++)
        if (!same_steps(tables->pdata[0], tables->pdata[i]))
            return false;
    return tables->len > 0;
}

/* Panels with equal tables may still differ in their timing. */
static bool is_one_panel(const GPtrArray *tables)
{
    const struct table *first = tables->pdata[0];
    for (guint i = 1; i < tables->len; i++) {
        const struct table *other = tables->pdata[i];
        if (other->places[0].from != first->places[0].from ||
            other->given->len != first->given->len ||
            (first->given->len && memcmp(other->given->data, first->given->data,
                                         first->given->len * sizeof(struct given)) != 0))
            return false;
    }
    return true;
}

/* ROLE_ANY gives all but the pieces. */
static GPtrArray *with_role(const GPtrArray *tables, enum role role)
{
    GPtrArray *found = g_ptr_array_new();
    for (guint i = 0; i < tables->len; i++) {
        struct table *table = tables->pdata[i];
        if (role == ROLE_ANY ? !table->is_piece : table->role == role)
            g_ptr_array_add(found, table);
    }
    return found;
}

/* How well a table fits --table, from the worst up. */
enum fit { FIT_NONE, FIT_IN_PIECE, FIT_IN_ALIAS, FIT_IN_NAME, FIT_PIECE, FIT_WHOLE };

static enum fit fit_of_name(const char *name, const char *wanted, enum fit in_part)
{
    if (g_ascii_strcasecmp(name, wanted) == 0)
        return FIT_WHOLE;
    return strcasestr(name, wanted) ? in_part : FIT_NONE;
}

static enum fit fit(const struct table *table, const char *wanted)
{
    enum fit best = fit_of_name(table->name, wanted, FIT_IN_NAME);
    for (guint i = 0; i < table->aliases->len; i++) {
        enum fit alias = fit_of_name(table->aliases->pdata[i], wanted, FIT_IN_ALIAS);
        best = MAX(best, alias);
    }
    if (!table->is_piece || best == FIT_NONE)
        return best;
    return best == FIT_WHOLE ? FIT_PIECE : FIT_IN_PIECE;
}

static GPtrArray *named(const GPtrArray *tables, const char *wanted)
{
    if (name_matches(wanted, "on off"))
        return with_role(tables, name_matches(wanted, "on") ? ROLE_ON : ROLE_OFF);
    GPtrArray *found = g_ptr_array_new();
    for (guint i = 0, best = FIT_IN_PIECE; i < tables->len; i++) {
        guint rank = fit(tables->pdata[i], wanted);
        if (rank > best)
            g_ptr_array_set_size(found, 0);
        if (rank >= best)
            g_ptr_array_add(found, tables->pdata[i]);
        best = MAX(best, rank);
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
    if (first->doubt != second->doubt) {
        import->asked = first->doubt ? first->doubt : second->doubt;
        struct doubt asked = g_array_index(import->code->doubts, struct doubt, import->asked);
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
    g_autoptr(GPtrArray) whole = with_role(import->tables, ROLE_ANY);
    const GPtrArray *choices = power_on->len ? power_on : fitting;
    if (is_unambiguous(choices) && (!import->options->panel_name || is_one_panel(choices))) {
        struct table *table = choices->pdata[0];
        if (!wanted && !power_on->len && whole->len > 1)
            table_warn(table, table->line, "%s is taken for the power-on table, as no other can be",
                       table->name);
        return table;
    }
    g_autofree char *absent = wanted ? g_strdup_printf("it has no table '%.60s'", wanted)
                                     : g_strdup("no table is named like a power-on table");
    if (choices->len > 1)
        fail_ambiguous(import, choices);
    else
        fail_listing(import, absent, whole);
    return NULL;
}

/* The power-off table that goes with this power-on table, or NULL. */
static const struct table *partner_of(const struct import *import, const struct table *on)
{
    if (on->partner && on->role == ROLE_ON)
        return on->partner;
    g_autoptr(GPtrArray) off = with_role(import->tables, ROLE_OFF);
    for (guint i = off->len; i-- > 0;)
        if (((struct table *)off->pdata[i])->places[0].from != on->places[0].from ||
            ((struct table *)off->pdata[i])->partner)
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
    g_autoptr(GPtrArray) whole = with_role(import->tables, ROLE_ANY);
    for (guint i = 0; i < whole->len; i++)
        json_array_append_new(names, json_string(((struct table *)whole->pdata[i])->name));
    return json_pack("{ss ss so ss so}", "family", import->family, "table", table->name, "tables",
                     names, "steps", table->text->str, "warnings", warnings_of(table));
}

/* A table that is the whole file, and so starts in line 1, cannot be whole in a part of one. */
static void mind_patch(struct table *table)
{
    struct span all = table->import->code->all;
    while (all.from < all.to && !token_is(all.from, GAP_PATCH))
        all.from++;
    if (all.from < all.to && table->line == 1)
        table_fail(table, all.from->line, "%s", code_gap(GAP_PATCH));
    else if (all.from < all.to)
        table_warn(table, all.from->line,
                   "the patch changes a file that it does not show whole, so what that file sends "
                   "around this table may be missing");
}

static json_t *result_of(struct import *import, struct err *err)
{
    const struct import_options *options = import->options;
    read_tables(import);
    struct table *table = NULL;
    if (!code_failed(import->code)) {
        make_names_unique(import->tables);
        table = choose(import);
    }
    if (table)
        mind_patch(table);
    if (table && table->role == ROLE_OFF && options->panel_name)
        table_fail(table, table->line,
                   "%.60s turns the panel off; a folder starts from the power-on table, and gets "
                   "this one with it",
                   table->name);
    /* A panel that takes no commands can still start a folder. */
    if (table && !table->step_count && !options->table &&
        !(options->panel_name && table->given->len))
        table_fail(table, table->line, "this table has no steps%s%s",
                   table->warnings->len ? "; " : "",
                   table->warnings->len ? (const char *)table->warnings->pdata[0] : "");
    if (!table || table_failed(table)) {
        *err = table && table->fault.kind ? table->fault : import->code->fault;
        import->asked = table ? table->asked : import->asked;
        return NULL;
    }
    if (table->vendor_line && options->generic_from < 0 &&
        g_strcmp0(import->family, "mediatek") == 0)
        table_warn(table, table->vendor_line,
                   "imported as DCS, but MediaTek's host sends commands from B0 up as generic "
                   "packets; add --generic-from B0 to do the same");
    json_auto_t *result = describe(import, table);
    if (options->panel_name && !starter_add(result, table, partner_of(import, table), err))
        return NULL;
    return json_incref(result);
}

/* Once the user has defined a name, each other that the table asks for is taken as undefined. */
json_t *import_source(const struct source *source, const struct import_options *options,
                      struct err *err)
{
    g_autoptr(GArray) assumed = g_array_new(false, false, sizeof(struct doubt));
    g_autoptr(GStringChunk) names = g_string_chunk_new(256);
    for (size_t work = options->work_spent;;) {
        OWNED(code) code = code_new(source);
        OWNED(machine) machine = machine_new(code);
        OWNED(macros) macros = macros_new(machine);
        g_autoptr(GPtrArray) tables = g_ptr_array_new_with_free_func((GDestroyNotify)table_free);
        struct import import = {code, macros, machine, options, .tables = tables};
        g_array_append_vals(code->assumed, assumed->data, assumed->len);
        code->work = work;
        json_t *result = result_of(&import, err);
        bool assumes = import.may_assume || (options->defines && *options->defines);
        if (result || !import.asked || !assumes || assumed->len == TABLE_MAX_WARNINGS)
            return result;
        struct doubt asked = g_array_index(code->doubts, struct doubt, import.asked);
        if (macros_find(macros, asked.name) && !macros_find(macros, asked.name)->doubt)
            return NULL;
        asked.name = g_string_chunk_insert(names, asked.name);
        g_array_append_val(assumed, asked);
        work = code->work;
        *err = (struct err){0};
    }
}
