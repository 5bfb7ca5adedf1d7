/* Finds where power-on begins in a driver or a script, and follows it from there. */
#include "import/read_program.h"

#include "import/follow.h"

/* The work that a function may take which is not likely to be the table. */
enum { LITTLE_WORK = 300000 };

/* A struct import_platform of platforms/common.inc. */
struct platform {
    const char *family, *sign, *entries;
    struct value on, off;
    bool by_compatible;
    struct value after;
};

/* One of the panels of a driver. */
struct variant {
    const char *name, *near;
    struct value id; /* points to what has the descriptor as its `data` */
};

static struct table *table_at(const struct program *p, guint index)
{
    return p->import->tables->pdata[index];
}

static struct value value_of(struct machine *m, struct symbol *symbol)
{
    struct operand operand = machine_operand(m, symbol);
    return operand.place ? heap_load(m->heap, operand.place) : operand.value;
}

static struct value member_of(struct machine *m, struct cell *cell, const char *name)
{
    return heap_load(m->heap, heap_member(m->heap, cell, code_word(m->code, name)));
}

static bool has_token(struct program *p, struct span text, const char *names)
{
    for (const struct token *t = text.from; t < text.to; t++)
        if (t->kind == TOKEN_NAME && code_spend(p->import->code, 1) && name_matches(t->text, names))
            return true;
    return false;
}

static void add_compatibles(struct machine *m, struct symbol *list, GArray *variants)
{
    const struct cell *array = machine_operand(m, list).place;
    for (guint i = 0; array->elements && i < array->elements->len; i++) {
        struct cell *id = array->elements->pdata[i];
        struct variant variant = {id ? value_text(member_of(m, id, "compatible")) : NULL,
                                  list->name->text, value_pointer(id, NULL)};
        if (variant.name && g_utf8_validate(variant.name, -1, NULL))
            g_array_append_val(variants, variant);
    }
}

/* An excerpt may lack the list of compatibles. Then each struct with an init function is a panel.
 */
static void add_descriptor(struct program *p, struct symbol *symbol, GArray *variants)
{
    struct machine *m = p->import->machine;
    for (guint i = 0; i < p->hooks->len && code_spend(m->code, 1); i++) {
        struct hook hook = g_array_index(p->hooks, struct hook, i);
        if (hook.within.from != symbol->initializer.from + 1 ||
            !name_matches(hook.member, "*init*"))
            continue;
        struct cell *id = heap_cell(m->heap, NULL, value_unknown(NULL, why_unset));
        heap_set(m->heap, heap_member(m->heap, id, code_word(m->code, "data")),
                 value_pointer(machine_operand(m, symbol).place, NULL));
        struct variant variant = {hook.function, hook.function, value_pointer(id, NULL)};
        g_array_append_val(variants, variant);
        return;
    }
}

static GArray *find_variants(struct program *p)
{
    struct follower f;
    follower_start(&f, p, table_new(p->import, "", NULL));
    f.listening = LISTEN_NOTHING;
    GArray *variants = g_array_new(false, false, sizeof(struct variant));
    const GPtrArray *symbols = f.machine->definitions;
    for (guint i = 0; i < symbols->len; i++) {
        struct symbol *symbol = symbols->pdata[i];
        if (type_is(symbol->type, TYPE_ARRAY) && has_token(p, symbol->initializer, "compatible"))
            add_compatibles(f.machine, symbol, variants);
    }
    for (guint i = 0, listed = variants->len; i < symbols->len && !listed; i++)
        if (((struct symbol *)symbols->pdata[i])->kind == SYMBOL_VARIABLE)
            add_descriptor(p, symbols->pdata[i], variants);
    table_free(follower_finish(&f));
    return variants;
}

static struct table *finish(struct follower *f)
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
    follower_enter(&f, function, value_of(m, entry), variant.id);
    return finish(&f);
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
                         struct variant variant, bool listed)
{
    struct heap *heap = p->import->machine->heap;
    size_t mark = heap_mark(heap);
    struct table *on = follow_platform(p, platform->on, entry, variant, ROLE_ON);
    bool gives = on->started || listed || (table_failed(on) && p->row_tables);
    struct table *off = gives && platform->off.kind == VALUE_FUNCTION
                            ? follow_platform(p, platform->off, entry, variant, ROLE_OFF)
                            : NULL;
    heap_roll_back(heap, mark);
    if (!gives) {
        table_free(on);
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

static bool read_platform(struct program *p, const struct platform *platform)
{
    struct code *code = p->import->code;
    g_autoptr(GPtrArray) entries = program_find(p, platform->entries);
    bool fits = platform->after.kind == VALUE_FUNCTION
                    ? p->library == platform->family
                    : !platform->sign || has_token(p, code->all, platform->sign);
    if (!entries->len || !fits)
        return false;
    const char *family = p->family;
    p->family = platform->sign ? platform->family : family;
    g_autoptr(GArray) variants = platform->by_compatible
                                     ? find_variants(p)
                                     : g_array_new(false, false, sizeof(struct variant));
    bool gave = false;
    for (guint i = 0; i < variants->len && !code_failed(code); i++) {
        struct variant variant = g_array_index(variants, struct variant, i);
        gave |= read_variant(p, platform, entries->pdata[0], variant, variant.name != variant.near);
    }
    for (guint i = 0; i < entries->len && !variants->len && !code_failed(code); i++) {
        struct symbol *entry = entries->pdata[i];
        struct variant variant = {name_of_entry(p->import->machine, entries, i), entry->name->text,
                                  value_unknown(NULL, why_unset)};
        gave |= read_variant(p, platform, entry, variant, false);
    }
    const struct symbol *first = entries->pdata[0];
    if (!gave && first->kind == SYMBOL_FUNCTION)
        p->idle_entry = first->name->text;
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
                                    member_of(m, cell, "by_compatible").number,
                                    member_of(m, cell, "after")};
        if (!code_failed(m->code) && take(p, &platform))
            return true;
    }
    return false;
}

/* The program's first table, of this role or ROLE_ANY, that has this function or array in it. */
static struct table *user_of(const struct program *p, const char *name, enum role role,
                             const struct table *but)
{
    for (guint i = p->row_tables; i < p->import->tables->len && code_spend(p->import->code, 1);
         i++) {
        struct table *table = table_at(p, i);
        if ((!but || strcmp(table->name, but->name) != 0) &&
            (table->role == role || role == ROLE_ANY) && !table->is_piece &&
            (!name || g_hash_table_contains(table->parts, name)))
            return table;
    }
    return NULL;
}

static void make_piece(struct table *piece, const struct table *whole)
{
    piece->is_piece = true;
    piece->role = ROLE_ASIDE;
    if (whole->step_count > piece->step_count)
        table_warn(piece, piece->line, "%s is only a piece of %s", piece->name, whole->name);
}

/* Whether a function is worth a table of its own, where power-on is known already. */
static bool is_asked_for(const struct program *p, const char *name)
{
    const char *wanted = p->import->options->table;
    enum role role = role_of_name(name);
    const struct table *user = user_of(p, name, ROLE_ANY, NULL);
    if (user && (role == ROLE_ON || strcmp(user->name, name) == 0))
        return false;
    return (wanted && strcasestr(name, wanted)) ||
           (role == ROLE_OFF && !user_of(p, NULL, ROLE_OFF, NULL)) ||
           (role == ROLE_ON && !g_hash_table_contains(p->mentioned, name));
}

static void read_function(struct program *p, struct symbol *function, bool likely)
{
    struct follower f;
    follower_start(&f, p, table_new(p->import, function->name->text, function->name));
    struct machine *m = f.machine;
    f.table->role = role_of_name(f.table->name);
    size_t mark = heap_mark(m->heap);
    if (!likely)
        m->work_limit =
            m->code->work + LITTLE_WORK + 32 * (size_t)machine_body(function->name)->reach;
    follower_enter(&f, value_of(m, function), (struct value){0}, (struct value){0});
    struct table *table = finish(&f);
    heap_roll_back(m->heap, mark);
    m->work_limit = SIZE_MAX;
    if (table->started)
        table_submit(table, 0);
    else
        table_free(table);
}

/* Each function that sends something is a table, unless it is a piece of another. */
static void read_functions(struct program *p, bool entered)
{
    const GPtrArray *symbols = p->import->machine->definitions;
    const char *wanted = p->import->options->table;
    guint first = p->import->tables->len;
    for (guint i = 0; i < symbols->len && !code_failed(p->import->code); i++) {
        struct symbol *symbol = symbols->pdata[i];
        const char *name = symbol->name->text;
        bool likely = role_of_name(name) >= ROLE_OFF || (wanted && strcasestr(name, wanted));
        if (symbol->kind == SYMBOL_FUNCTION && !is_step(program_spelling(p, name)) &&
            (entered ? is_asked_for(p, name) : likely || !p->row_tables))
            read_function(p, symbol, likely);
    }
    for (guint i = first; i < p->import->tables->len; i++) {
        struct table *table = table_at(p, i);
        struct table *user =
            user_of(p, table->name, table->role >= ROLE_OFF ? table->role : ROLE_ANY, table);
        struct table *caller = user ? NULL : user_of(p, table->name, ROLE_UNSAID, table);
        struct table *on =
            entered && table->role == ROLE_ON ? user_of(p, NULL, ROLE_ON, table) : NULL;
        if (user) {
            if (table->role == ROLE_ON)
                table_alias(user, table->name);
            make_piece(table, user);
        } else if (on) {
            table->role = ROLE_ASIDE;
            if (name_matches(table->name, "*init*") && !name_matches(on->name, "main"))
                table_warn(on, table->line, "power-on does not call %s, so its writes are left out",
                           table->name);
        } else if (caller && caller->step_count > table->step_count && table->role == ROLE_ON) {
            table_warn(table, caller->line, "%s calls %s and sends more, which --table %s gives",
                       caller->name, table->name, caller->name);
        }
    }
}

/* An array's counts are checked by its rows, which the driver's own loop cannot do. */
static void take_findings(struct table *whole, const struct table *rows)
{
    if (rows->fault.kind)
        whole->fault = rows->fault;
    for (guint i = 0; i < rows->warnings->len; i++)
        if (strstr(rows->warnings->pdata[i], " is kept") &&
            whole->warnings->len < TABLE_MAX_WARNINGS)
            g_ptr_array_add(whole->warnings, g_strdup(rows->warnings->pdata[i]));
}

/* Whether just one array of rows can be for power-on, and no #if is open in it. */
static bool has_one_array(const struct program *p)
{
    int count = 0;
    for (guint i = 0; i < p->row_tables; i++)
        if (table_at(p, i)->role == ROLE_ON || p->row_tables == 1)
            count += table_at(p, i)->asked ? 2 : 1;
    return count == 1;
}

/* Arrays of rows are tables by themselves only where no code is seen to send them. */
static void place_rows(struct program *p, bool entered)
{
    /* A Linux driver's arrays may look like ESP-IDF's, and mean something else. */
    bool alike = entered && g_strcmp0(p->family, "linux") == 0 &&
                 g_strcmp0(p->import->family, "esp-idf") == 0;
    for (guint i = 0; i < p->row_tables && !alike; i++) {
        struct table *rows = table_at(p, i);
        for (guint k = p->row_tables; k < p->import->tables->len && code_spend(p->import->code, 1);
             k++)
            if (g_hash_table_contains(table_at(p, k)->parts, rows->name))
                take_findings(table_at(p, k), rows);
    }
    struct table *on = user_of(p, NULL, ROLE_ON, NULL);
    p->import->may_assume = has_one_array(p);
    bool lost = on && on->fault.kind && !on->asked && !alike;
    for (guint i = 0; i < p->row_tables; i++) {
        struct table *rows = table_at(p, i);
        struct table *user = user_of(p, rows->name, ROLE_ANY, NULL);
        const struct table *rival =
            user_of(p, NULL, rows->role == ROLE_OFF ? ROLE_OFF : ROLE_ON, NULL);
        bool mentioned = g_hash_table_contains(p->mentioned, rows->name);
        /* Its use may stand in a branch that is only taken to be dead. */
        bool may_be_sent = mentioned || !entered || p->import->code->assumed->len;
        if (lost && (rows->role == ROLE_ON || p->row_tables == 1) && may_be_sent) {
            table_warn(rows, rows->line,
                       "this is only the array, and what is sent around it may be missing, as %s "
                       "cannot be followed: %s",
                       on->name, on->fault.text);
            on->is_piece = true;
            on->role = ROLE_ASIDE;
        } else if (user && !user->fault.kind) {
            make_piece(rows, user);
        } else if (rival && (rows->role != ROLE_OFF || !rival->fault.kind)) {
            rows->role = ROLE_ASIDE;
            if (!rival->fault.kind)
                table_warn(rows, rows->line, "%s does not send this array", rival->name);
        } else if (p->idle_entry && !mentioned && !rival && rows->role != ROLE_OFF) {
            table_warn(rows, rows->line, "%s sends nothing, so this array may not be in use",
                       p->idle_entry);
        } else if (mentioned && !rival) {
            table_warn(rows, rows->line,
                       "this is only the array, and what is sent around it may be missing, as the "
                       "code that sends it is not in this file or cannot be followed");
        }
    }
}

void read_program(struct import *import)
{
    __attribute__((cleanup(program_clear))) struct program p;
    program_start(&p, import);
    try_platforms(&p, take_library);
    if (!p.row_tables) {
        struct follower f;
        follower_start(&f, &p, table_new(import, "script", NULL));
        size_t mark = heap_mark(f.machine->heap);
        machine_block(f.machine, import->code->all);
        struct table *script = finish(&f);
        heap_roll_back(f.machine->heap, mark);
        if (script->started)
            table_submit(script, import->code->all.to->line);
        else
            table_free(script);
    }
    bool entered = try_platforms(&p, read_platform);
    read_functions(&p, entered);
    place_rows(&p, entered);
    if (!p.row_tables || entered)
        import->family = p.family ? p.family : "tester";
}
