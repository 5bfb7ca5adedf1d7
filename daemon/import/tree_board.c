#include "import/tree_board.h"

/* The items of a row of ext_lcd_config. */
enum { ROW_EXTERN = 32, ROW_POWER_ON, ROW_POWER_OFF, ROW_ITEMS };

static const struct {
    const char *property;
    int first, count;
} row_parts[] = {
    {"model_name", 0, 1},           {"lcd_bits_option", 2, 1}, {"basic_setting", 3, 4},
    {"lcd_timing", 7, 6},           {"clk_attr", 13, 4},       {"mipi_attr", 23, 8},
    {"extern_init", ROW_EXTERN, 1},
};

/* The oldest files give their figures in macros. */
static const char *const figure_macros[] = {
    "H_ACTIVE", "H_PERIOD",       "HS_WIDTH",          "HS_BACK_PORCH",  "V_ACTIVE",
    "V_PERIOD", "VS_WIDTH",       "LCD_CLK",           "VS_BACK_PORCH",  "LANE_NUM",
    "LCD_BITS", "MIPI_MODE_DISP", "LANE_BIT_RATE_MAX", "LCD_EXTERN_INIT"};

struct board {
    struct tree *tree;
    struct import *import;
    GHashTable *arrays; /* the symbols, by name */
    GHashTable *used;   /* those that are in a node */
};

static struct span inside(const struct symbol *array)
{
    return array ? token_inside(array->initializer.from) : (struct span){0};
}

static struct tree_node *add_node(struct board *b, const char *name)
{
    return tree_add_node(b->tree, b->tree->nodes->pdata[0], name, "");
}

static void add_list(struct board *b, struct tree_node *node, const char *name, struct span list)
{
    if (list.from)
        tree_add_property(b->tree, node,
                          (struct tree_property){name, list.from, list, .is_list = true});
}

static void add_array(struct board *b, struct tree_node *node, const char *name,
                      const struct symbol *array)
{
    if (!array)
        return;
    struct tree_property property = {name, array->name, inside(array), .is_list = true};
    /* The tables of one node share a place, which is how power-on finds its power-off. */
    const struct tree_property *first = node->properties->len ? node->properties->pdata[0] : NULL;
    property.places[0] = first && first->places[0].from ? first->places[0]
                         : first                        ? first->value
                                                        : property.value;
    tree_add_property(b->tree, node, property);
    g_hash_table_add(b->used, (void *)array);
}

/* What is first assigned to a member of this name; it has no `from` if nothing is. */
static struct span assigned(struct board *b, struct span text, const char *member)
{
    for (const struct token *t = text.from; t + 2 < text.to && code_spend(b->import->code, 1); t++)
        if (token_is(t + 1, "=") && token_is(t, member))
            return span_take_item(&(struct span){t + 2, text.to});
    return (struct span){0};
}

/* The array in `name` or `&name[0]`, or NULL. */
static const struct symbol *array_in(struct board *b, struct span text)
{
    return span_is_empty(text)
               ? NULL
               : g_hash_table_lookup(b->arrays, text.from[token_is(text.from, "&")].text);
}

static void add_tables(struct board *b, struct tree_node *node, const struct symbol *on,
                       const struct symbol *off)
{
    bool outside = name_matches(node->name, "extern*");
    add_array(b, node, outside ? "init_on" : "dsi_init_on", on);
    add_array(b, node, outside ? "init_off" : "dsi_init_off", off);
}

/* The statements that choose this row's tables, in a switch over the rows. */
static struct span case_of_row(struct board *b, int row)
{
    struct span all = b->import->code->all;
    struct span fallback = {0};
    for (const struct token *t = all.from; t + 2 < all.to && code_spend(b->import->code, 1); t++) {
        bool own = token_is(t, "case") && t[1].kind == TOKEN_NUMBER &&
                   g_ascii_strtoll(t[1].text, NULL, 0) == row;
        if (!own && !token_is(t, "default"))
            continue;
        struct span body = {t, t};
        while (body.to < all.to && !name_matches(body.to->text, "break }") &&
               code_spend(b->import->code, 1))
            body.to = token_skip(body.to);
        if (!assigned(b, body, "dsi_init_on").from)
            continue;
        if (own)
            return body;
        fallback = body;
    }
    return fallback;
}

/* `choice` is the code that names its tables. */
static void add_panel(struct board *b, struct span row, struct span choice)
{
    struct span items[ROW_ITEMS];
    for (int i = 0; i < ROW_ITEMS; i++)
        items[i] = span_take_item(&row);
    const struct symbol *on = array_in(b, assigned(b, choice, "dsi_init_on"));
    if (!on || span_is_empty(items[1]) || !token_is(items[1].from, "LCD_MIPI") ||
        !array_in(b, items[ROW_POWER_ON]) || items[0].from->kind != TOKEN_STRING)
        return;
    struct tree_node *node = add_node(b, items[0].from->text + 1);
    for (size_t i = 0; i < G_N_ELEMENTS(row_parts); i++) {
        const struct span *first = &items[row_parts[i].first];
        add_list(b, node, row_parts[i].property,
                 (struct span){first->from, first[row_parts[i].count - 1].to});
    }
    add_array(b, node, "power_on_step", array_in(b, items[ROW_POWER_ON]));
    add_array(b, node, "power_off_step", array_in(b, items[ROW_POWER_OFF]));
    add_tables(b, node, on, array_in(b, assigned(b, choice, "dsi_init_off")));
}

static void add_extern(struct board *b, struct span row)
{
    const struct symbol *on = array_in(b, assigned(b, row, "table_init_on"));
    if (!on)
        return;
    struct tree_node *node = add_node(b, "extern");
    add_list(b, node, "index", assigned(b, row, "index"));
    add_list(b, node, "type", assigned(b, row, "type"));
    add_tables(b, node, on, array_in(b, assigned(b, row, "table_init_off")));
}

static void add_rows(struct board *b, const struct symbol *array, bool several_tables)
{
    struct span rows = inside(array);
    for (int i = 0; !span_is_empty(rows) && !code_failed(b->import->code); i++) {
        const struct token *brace = span_take_item(&rows).from;
        if (!token_opens(brace, '{'))
            continue;
        if (name_matches(array->name->text, "ext_config*"))
            add_extern(b, token_inside(brace));
        else
            add_panel(b, token_inside(brace),
                      several_tables ? case_of_row(b, i) : b->import->code->all);
    }
}

/* A table that no row leads to. Its power-off table has the same name, with "off" for "on". */
static void add_loose(struct board *b, const struct symbol *on, bool alone)
{
    g_autoptr(GString) off = g_string_new(on->name->text);
    g_string_replace(off, "_on_", "_off_", 1);
    bool outside = name_matches(on->name->text, "ext_*");
    struct tree_node *node = add_node(b, outside ? "extern" : on->name->text);
    add_tables(b, node, on, g_hash_table_lookup(b->arrays, off->str));
    if (outside)
        return;
    struct span named = assigned(b, b->import->code->all, "extern_init");
    add_list(b, node, "extern_init", named);
    add_list(b, node, "ext_lcd_config", inside(g_hash_table_lookup(b->arrays, "ext_lcd_config")));
    for (size_t i = 0; i < G_N_ELEMENTS(figure_macros) && alone; i++) {
        const struct macro *macro =
            macros_find(b->import->macros, code_word(b->import->code, figure_macros[i]));
        if (macro && macro->length && !macro->doubt)
            add_list(b, node, figure_macros[i],
                     (struct span){macro->body, macro->body + macro->length});
    }
}

void tree_add_board(struct tree *tree, struct import *import)
{
    g_autoptr(GHashTable) arrays = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) tables = g_ptr_array_new();
    g_autoptr(GPtrArray) lists = g_ptr_array_new();
    const GPtrArray *symbols = import->machine->definitions;
    int own_tables = 0;
    for (guint i = 0; i < symbols->len; i++) {
        struct symbol *symbol = symbols->pdata[i];
        const char *name = symbol->name->text;
        if (!type_is(symbol->type, TYPE_ARRAY) || span_is_empty(symbol->initializer) ||
            !token_opens(symbol->initializer.from, '{'))
            continue;
        g_hash_table_insert(arrays, (char *)name, symbol);
        own_tables += name_matches(name, "mipi_init_on_table*");
        if (name_matches(name, "mipi_init_on_table* ext_init_on_table*"))
            g_ptr_array_add(tables, symbol);
        else if (name_matches(name, "ext_lcd_config ext_config*"))
            g_ptr_array_add(lists, symbol);
    }
    struct board b = {tree, import, arrays, used};
    for (guint i = 0; i < lists->len && tables->len; i++)
        add_rows(&b, lists->pdata[i], own_tables > 1);
    for (guint i = 0; i < tables->len && !code_failed(import->code); i++)
        if (!g_hash_table_contains(used, tables->pdata[i]))
            add_loose(&b, tables->pdata[i], own_tables == 1);
}
