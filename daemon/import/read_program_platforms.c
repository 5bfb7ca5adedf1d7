/* Finds the platform that a file is written for, and follows each panel from its entry points. */
#include "import/read_program_parts.h"

/* A struct import_platform of platforms/common.inc. */
struct platform {
    const char *family, *sign, *entries;
    struct value on, off;
    enum { BY_ENTRY, BY_COMPATIBLE, BY_DESCRIPTOR } tables;
    struct value after;
};

/* One of the panels of a driver. */
struct variant {
    const char *name, *near;
    struct value id; /* points to what has the descriptor as its `data` */
    bool listed;     /* by its compatible */
};

static struct value member_of(struct machine *m, struct cell *cell, const char *name)
{
    return heap_load(m->heap, heap_member(m->heap, cell, code_word(m->code, name)));
}

static void add_compatibles(struct machine *m, struct symbol *list, GArray *variants)
{
    const struct cell *array = machine_operand(m, list).place;
    for (guint i = 0; array->elements && i < array->elements->len; i++) {
        struct cell *id = array->elements->pdata[i];
        struct variant variant = {id ? value_text(member_of(m, id, "compatible")) : NULL,
                                  list->name->text, value_pointer(id, NULL), true};
        if (variant.name && g_utf8_validate(variant.name, -1, NULL))
            g_array_append_val(variants, variant);
    }
}

/* Without compatibles, each struct with an init function is a panel. That names it, if it can. */
static void add_descriptor(struct program *p, struct symbol *symbol, GArray *variants)
{
    struct machine *m = p->import->machine;
    const char *init = NULL;
    for (guint i = 0; i < p->hooks->len && !init && code_spend(m->code, 1); i++) {
        struct hook hook = g_array_index(p->hooks, struct hook, i);
        if (hook.within.from == symbol->initializer.from + 1 && name_matches(hook.member, "*init*"))
            init = hook.function;
    }
    if (!init)
        return;
    int users = 0;
    for (guint i = 0; i < p->hooks->len && code_spend(m->code, 1); i++)
        users += g_array_index(p->hooks, struct hook, i).function == init;
    struct cell *id = heap_cell(m->heap, NULL, value_unknown(NULL, why_unset));
    heap_set(m->heap, heap_member(m->heap, id, code_word(m->code, "data")),
             value_pointer(machine_operand(m, symbol).place, NULL));
    struct variant variant = {users > 1 ? symbol->name->text : init, init, value_pointer(id, NULL)};
    g_array_append_val(variants, variant);
}

static void find_variants(struct program *p, GArray *variants)
{
    struct follower f;
    follower_start(&f, p, table_new(p->import, "", NULL));
    f.listening = LISTEN_NOTHING;
    const GPtrArray *symbols = f.machine->definitions;
    for (guint i = 0; i < symbols->len; i++) {
        struct symbol *symbol = symbols->pdata[i];
        if (symbol->kind == SYMBOL_VARIABLE && type_is(symbol->type, TYPE_ARRAY) &&
            program_names(p, symbol->initializer, "compatible"))
            add_compatibles(f.machine, symbol, variants);
    }
    for (guint i = 0, listed = variants->len; i < symbols->len && !listed; i++)
        if (((struct symbol *)symbols->pdata[i])->kind == SYMBOL_VARIABLE)
            add_descriptor(p, symbols->pdata[i], variants);
    table_free(follower_finish(&f));
}

struct table *finish_table(struct follower *f)
{
    if (f->program->library && f->table->started && f->table->role != ROLE_OFF)
        follower_enter(f, f->program->after, (struct value){0}, (struct value){0});
    return follower_finish(f);
}

static struct table *follow_platform(struct program *p, struct value function, struct symbol *entry,
                                     struct variant variant, enum role role)
{
    g_autofree char *name = g_strconcat(variant.name, role == ROLE_OFF ? "/off" : "", NULL);
    struct follower f;
    follower_start(&f, p, table_new(p->import, name, entry->name));
    struct machine *m = f.machine;
    f.table->role = role;
    f.near = variant.near;
    if (variant.id.kind == VALUE_POINTER)
        f.descriptor = member_of(m, variant.id.cell, "data");
    follower_enter(&f, function, program_value(p, entry), variant.id);
    return finish_table(&f);
}

static const char *part_named(const struct table *table, const char *names)
{
    g_autoptr(GList) parts = g_hash_table_get_keys(table->parts);
    const char *shortest = "";
    for (const GList *part = parts; part; part = part->next)
        if (name_matches(part->data, names) &&
            (!*shortest || strlen(part->data) < strlen(shortest)))
            shortest = part->data;
    return shortest;
}

/* --table takes "x_prepare+x_enable", and the name of an init function, for the whole table. */
static void alias_parts(struct table *table, const char *first_hook, const char *second_hook)
{
    g_autofree char *both =
        g_strconcat(part_named(table, first_hook), "+", part_named(table, second_hook), NULL);
    if (both[0] != '+' && !g_str_has_suffix(both, "+"))
        table_alias(table, both);
    g_autoptr(GList) names = g_hash_table_get_keys(table->parts);
    for (const GList *name = names; name && table->role == ROLE_ON; name = name->next) {
        const struct symbol *symbol =
            g_hash_table_lookup(table->import->machine->symbols, name->data);
        if (symbol && symbol->kind == SYMBOL_FUNCTION &&
            (role_of_name(name->data) == ROLE_ON || name_matches(name->data, first_hook)))
            table_alias(table, name->data);
    }
}

/* True if it gave a table. */
static bool read_variant(struct program *p, const struct platform *platform, struct symbol *entry,
                         struct variant variant)
{
    struct heap *heap = p->import->machine->heap;
    size_t mark = heap_mark(heap);
    struct table *on = follow_platform(p, platform->on, entry, variant, ROLE_ON);
    bool gives = on->started || (variant.listed && platform->tables == BY_COMPATIBLE) ||
                 (table_failed(on) && p->row_tables);
    struct table *off = gives && platform->off.kind == VALUE_FUNCTION
                            ? follow_platform(p, platform->off, entry, variant, ROLE_OFF)
                            : NULL;
    heap_roll_back(heap, mark);
    if (!gives) {
        if (p->idle)
            table_free(p->idle);
        p->idle = on;
        return false;
    }
    alias_parts(on, "*_prepare", "*_enable");
    table_submit(on, 0);
    if (off && (off->started || off->prelude->len)) {
        alias_parts(off, "*_disable", "*_unprepare");
        on->partner = off;
        off->partner = on;
        off->is_piece = !off->started;
        table_submit(off, 0);
    } else if (off) {
        table_free(off);
    }
    return true;
}

/* A method's table has the name of its class, unless that has other entries. */
static const char *name_of_entry(struct machine *m, const GPtrArray *entries, guint index)
{
    const struct token *name = ((struct symbol *)entries->pdata[index])->name;
    const char *class = machine_class(m, name);
    for (guint i = 0; i < entries->len && class && code_spend(m->code, 1); i++)
        if (i != index && machine_class(m, ((struct symbol *)entries->pdata[i])->name) == class)
            class = NULL;
    return class ? class : name->text;
}

/* The one entry that no descriptor holds, and so serves all panels; or NULL. */
static struct symbol *common_entry(struct program *p, const GPtrArray *entries)
{
    struct symbol *common = NULL;
    for (guint i = 0; i < entries->len; i++) {
        const char *name = ((struct symbol *)entries->pdata[i])->name->text;
        if (g_hash_table_contains(p->mentioned, name) ||
            (entries->len > 1 && program_spelling(p, name)->action == ACTION_POWER))
            continue;
        if (common)
            return NULL;
        common = entries->pdata[i];
    }
    return common;
}

/* The descriptor's init function, unless the common entry may be what calls it; or NULL. */
static struct symbol *entry_of(struct program *p, struct variant variant, struct symbol *common)
{
    struct machine *m = p->import->machine;
    const struct cell *own =
        program_search(p, member_of(m, variant.id.cell, "data"), ".*init* *_on");
    if (!own || (common && g_hash_table_contains(p->called, own->name)))
        return common;
    return machine_symbol(m, own->value.from->text, own->value.from);
}

static bool read_entries(struct program *p, const struct platform *platform,
                         const GPtrArray *entries)
{
    struct machine *m = p->import->machine;
    g_autoptr(GArray) variants = g_array_new(false, false, sizeof(struct variant));
    if (platform->tables != BY_ENTRY)
        find_variants(p, variants);
    bool described = platform->tables == BY_DESCRIPTOR;
    struct symbol *common = described ? common_entry(p, entries) : entries->pdata[0];
    bool gave = false;
    for (guint i = 0; i < variants->len && !code_failed(m->code); i++) {
        struct variant variant = g_array_index(variants, struct variant, i);
        struct symbol *entry = described ? entry_of(p, variant, common) : common;
        gave |= entry && read_variant(p, platform, entry, variant);
    }
    for (guint i = 0; i < entries->len && (described || !variants->len) && !code_failed(m->code);
         i++) {
        struct symbol *entry = entries->pdata[i];
        struct variant variant = {name_of_entry(m, entries, i), entry->name->text,
                                  value_unknown(NULL, why_unset)};
        if (!variants->len || !user_of(p, variant.near, ROLE_ON, NULL))
            gave |= read_variant(p, platform, entry, variant);
    }
    return gave;
}

static bool read_platform(struct program *p, const struct platform *platform)
{
    g_autoptr(GPtrArray) entries = program_find(p, platform->entries);
    if (!entries->len)
        return false;
    bool fits = platform->after.kind == VALUE_FUNCTION
                    ? p->library == platform->family
                    : !platform->sign || program_names(p, p->import->code->all, platform->sign);
    if (!fits)
        return false;
    const char *family = p->family;
    p->family = platform->sign ? platform->family : family;
    bool gave = read_entries(p, platform, entries);
    p->family = !gave ? family : p->family ? p->family : platform->family;
    return gave;
}

static bool take_library(struct program *p, const struct platform *platform)
{
    if (platform->after.kind != VALUE_FUNCTION || !program_has(p, platform->sign))
        return false;
    p->family = p->library = platform->family;
    p->after = platform->after;
    return true;
}

/* Until one is taken. */
static bool try_platforms(struct program *p,
                          bool (*take)(struct program *, const struct platform *))
{
    struct machine *m = p->import->machine;
    for (const struct token *t = m->code->platforms.from; t < m->code->platforms.to;
         t = token_skip(t)) {
        if (!token_is(t, "import_platform") || !token_is(t + 2, "="))
            continue;
        struct cell *cell = machine_operand(m, machine_symbol(m, t[1].text, t + 2)).place;
        struct platform platform = {value_text(member_of(m, cell, "family")),
                                    value_text(member_of(m, cell, "sign")),
                                    value_text(member_of(m, cell, "entries")),
                                    member_of(m, cell, "on"),
                                    member_of(m, cell, "off"),
                                    member_of(m, cell, "tables").number,
                                    member_of(m, cell, "after")};
        if (!code_failed(m->code) && take(p, &platform))
            return true;
    }
    return false;
}

void find_library(struct program *p)
{
    try_platforms(p, take_library);
}

bool read_platforms(struct program *p)
{
    return try_platforms(p, read_platform);
}
