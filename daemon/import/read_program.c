/* Makes tables of a file's loose statements, of its entry points, and of its other functions. */
#include "import/read_program.h"

#include "import/read_program_parts.h"

/* The work that a function may take which is not likely to be the table. */
enum { LITTLE_WORK = 300000 };

/* With NULL, the statements outside the functions. It leaves no trace, and gives NULL if idle. */
static struct table *follow_alone(struct program *p, struct symbol *function)
{
    const struct token *name = function ? function->name : NULL;
    struct follower f;
    follower_start(&f, p, table_new(p->import, name ? name->text : "script", name));
    struct machine *m = f.machine;
    size_t mark = heap_mark(m->heap);
    if (function) {
        f.table->role = role_of_name(name->text);
        follower_enter(&f, program_value(p, function), (struct value){0}, (struct value){0});
    } else {
        machine_block(m, m->code->all);
    }
    OWNED(table) table = finish_table(&f);
    heap_roll_back(m->heap, mark);
    m->work_limit = SIZE_MAX;
    return table->started ? g_steal_pointer(&table) : NULL;
}

static struct table *follow_briefly(struct program *p, struct symbol *function)
{
    struct machine *m = p->import->machine;
    m->work_limit = m->code->work + LITTLE_WORK + 32 * (size_t)machine_body(function->name)->reach;
    return follow_alone(p, function);
}

static bool may_be_table(struct program *p, const struct symbol *symbol)
{
    return symbol->kind == SYMBOL_FUNCTION && !code_failed(p->import->code) &&
           !is_step(program_spelling(p, symbol->name->text));
}

static bool is_likely(const struct program *p, const char *name)
{
    const char *wanted = p->import->options->table;
    return role_of_name(name) >= ROLE_OFF || (wanted && strcasestr(name, wanted));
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

static void read_functions(struct program *p, bool entered)
{
    const GPtrArray *symbols = p->import->machine->definitions;
    for (guint i = 0; i < symbols->len; i++) {
        struct symbol *symbol = symbols->pdata[i];
        const char *name = symbol->name->text;
        bool likely = is_likely(p, name);
        if (!may_be_table(p, symbol) ||
            !(entered ? is_asked_for(p, name) : likely || !p->row_tables))
            continue;
        struct table *table = likely ? follow_alone(p, symbol) : follow_briefly(p, symbol);
        if (table)
            table_submit(table, 0);
    }
}

/* Beside arrays of rows, a function whose name says nothing has the role of those that it sends. */
static void read_senders(struct program *p)
{
    const GPtrArray *symbols = p->import->machine->definitions;
    for (guint i = 0; i < symbols->len; i++) {
        struct symbol *symbol = symbols->pdata[i];
        if (!may_be_table(p, symbol) || is_likely(p, symbol->name->text))
            continue;
        OWNED(table) table = follow_briefly(p, symbol);
        if (!table || table_failed(table) || table->role == ROLE_ASIDE)
            continue;
        table->role = ROLE_ASIDE;
        for (guint k = 0; k < p->row_tables; k++)
            if (g_hash_table_contains(table->parts, table_at(p, k)->name))
                table->role = MAX(table->role, table_at(p, k)->role);
        if (table->role != ROLE_ASIDE)
            table_submit(g_steal_pointer(&table), 0);
    }
}

void read_program(struct import *import)
{
    __attribute__((cleanup(program_clear))) struct program p;
    program_start(&p, import);
    find_library(&p);
    struct table *script = p.row_tables ? NULL : follow_alone(&p, NULL);
    if (script)
        table_submit(script, import->code->all.to->line);
    bool entered = read_platforms(&p);
    guint first = import->tables->len;
    read_functions(&p, entered);
    if (p.row_tables && !entered && !user_of(&p, NULL, ROLE_ON, NULL))
        read_senders(&p);
    place_functions(&p, first, entered);
    place_rows(&p, entered);
    if (!p.row_tables || entered)
        import->family = p.family ? p.family : "tester";
}
