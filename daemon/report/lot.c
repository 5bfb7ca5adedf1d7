#include "report/lot.h"

#include "base/member.h"
#include "model/panel_reader.h"
#include "result/acceptance.h"

/* NULL if the run's panel.json cannot be read any more; it then has no `sampling`. */
static struct panel *parse_stored_panel(const json_t *files)
{
    g_autoptr(GPtrArray) own = source_list_new();
    foreach_item(file, files, "panel")
        g_ptr_array_add(own, source_new(member_text(file, "name"), member_text(file, "text")));
    const struct source *source = folder_panel(&(struct folder){own});
    struct err unreadable;
    return source ? panel_parse(source, NULL, &unreadable) : NULL;
}

static void free_panel(void *panel)
{
    if (panel)
        panel_free(panel);
}

/* Most runs have the same files, which `panels` keeps by their number. */
static bool add_run(struct acceptance *acceptance, struct store *store, int64_t run,
                    GHashTable *panels, struct err *err)
{
    int64_t number = 0;
    OWNED(result) result = store_load(store, run, err);
    if (!result || !store_files_number(store, run, &number, err))
        return false;
    if (!g_hash_table_contains(panels, &number)) {
        json_auto_t *files = store_files(store, run, err);
        if (!files)
            return false;
        g_hash_table_insert(panels, g_memdup2(&number, sizeof number), parse_stored_panel(files));
    }
    const struct panel *panel = g_hash_table_lookup(panels, &number);
    acceptance_add(acceptance, result, panel ? panel->sampling : NULL);
    return true;
}

json_t *report_lot_verdict(struct store *store, struct run_filter filter, int64_t lot_size,
                           struct sampling given, struct err *err)
{
    g_autoptr(GArray) runs = g_array_new(false, false, sizeof(int64_t));
    if (!store_match(store, filter, INT_MAX, runs, err))
        return NULL;
    if (!runs->len) {
        err_set(err, ERR_INPUT, "no stored run matches");
        return NULL;
    }
    OWNED(acceptance) acceptance = acceptance_new(filter.lot);
    g_autoptr(GHashTable) panels =
        g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, free_panel);
    for (guint i = runs->len; i-- > 0;)
        if (!add_run(acceptance, store, g_array_index(runs, int64_t, i), panels, err))
            return NULL;
    return acceptance_judge(acceptance, lot_size, given);
}
