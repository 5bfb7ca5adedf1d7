/* Tells which tables are whole, and which are pieces of another or stand beside power-on. */
#include "import/read_program_parts.h"

struct table *user_of(const struct program *p, const char *name, enum role role,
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

/* Power-on by its name may still be called by a function whose name says nothing. */
static void mind_caller(const struct program *p, struct table *table)
{
    const struct table *caller = user_of(p, table->name, ROLE_UNSAID, table);
    caller = caller ? caller : user_of(p, table->name, ROLE_ASIDE, table);
    bool more = caller && caller->step_count > table->step_count;
    if (more || (caller && caller->fault.kind))
        table_warn(table, caller->line, "%s calls %s and %s more, which --table %s gives",
                   caller->name, table->name, more ? "sends" : "may send", caller->name);
}

void place_functions(struct program *p, guint first, bool entered)
{
    for (guint i = first; i < p->import->tables->len; i++) {
        struct table *table = table_at(p, i);
        struct table *user =
            user_of(p, table->name, table->role >= ROLE_OFF ? table->role : ROLE_ANY, table);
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
        } else if (table->role == ROLE_ON) {
            mind_caller(p, table);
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

/* An excerpt's entry point may lack the call that sends the array, and still show the reset. */
static void take_power(struct table *rows, const struct table *entry)
{
    g_array_prepend_vals(rows->given, entry->given->data, entry->given->len);
    g_array_prepend_vals(rows->prelude, entry->prelude->data, entry->prelude->len);
    rows->prelude_settled += entry->prelude->len;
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
void place_rows(struct program *p, bool entered)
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
        } else if (p->idle && !mentioned && !rival && rows->role != ROLE_OFF) {
            table_warn(rows, rows->line, "%s sends nothing, so this array may not be in use",
                       p->idle->name);
            take_power(rows, p->idle);
        } else if (mentioned && !rival) {
            table_warn(rows, rows->line,
                       "this is only the array, and what is sent around it may be missing, as the "
                       "code that sends it is not in this file or cannot be followed");
        }
    }
}
