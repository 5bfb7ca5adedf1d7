/* Which properties are tables, and what a driver sends along with each. */
#include "import/read_device_tree.h"

#include "import/tree_amlogic.h"
#include "import/tree_board.h"
#include "import/tree_figures.h"
#include "import/tree_send.h"

#define QCOM "qcom,mdss-dsi-"

/* The first that fits holds. */
static const struct kind {
    const char *names;
    const char *family;
    enum role role;
    const char *before, *after; /* the tables that are sent right around it */
} kinds[] = {
    {"panel-init-sequence", "rockchip", ROLE_ON},
    {"panel-exit-sequence", "rockchip", ROLE_OFF},
    {"panel-init-sequence*", "rockchip", ROLE_UNSAID},
    {"panel-exit-sequence*", "rockchip", ROLE_ASIDE},
    {QCOM "on-command", "qualcomm", ROLE_ON, QCOM "pre-on-command"},
    {QCOM "off-command", "qualcomm", ROLE_OFF, QCOM "pre-off-command", QCOM "post-off-command"},
    {"qcom,*", "qualcomm", ROLE_ASIDE},
    {"sprd,initial-command", "unisoc", ROLE_ON},
    {"sprd,sleep-in-command", "unisoc", ROLE_OFF},
    {"sprd,*", "unisoc", ROLE_ASIDE},
    {"dsi_init_on init_on", "amlogic", ROLE_ON},
    {"dsi_init_off init_off", "amlogic", ROLE_OFF},
};

/* What Qualcomm's driver sends at power-on besides, but not as a part of the table. */
static const struct {
    const char *name, *when;
} qualcomm_later[] = {
    {"qcom,vid-on-commands", "after this table, in video mode"},
    {"qcom,cmd-on-commands", "after this table, in command mode"},
    {QCOM "post-panel-on-command", "once the first frames have gone out"},
};

static bool has_table_value(const struct tree_property *property)
{
    return property->value.from->kind != TOKEN_STRING && !span_is_empty(property->value);
}

/* An extern node's table is a part of its panel's, unless the file has no panel. */
static const struct kind *kind_of(const struct tree_property *property, bool with_externs)
{
    const char *name = property->name;
    if (name_matches(name, "qcom,* sprd,*") && !name_matches(name, "*-command *-commands"))
        return NULL;
    if (name_matches(name, "*init_on *init_off") && !has_table_value(property))
        return NULL;
    if (name_matches(name, "init_*") && !(with_externs && tree_amlogic_is_extern(property->node)))
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (name_matches(name, kinds[i].names))
            return &kinds[i];
    return NULL;
}

static void add_aliases(struct table *table, const struct tree_node *node)
{
    const struct tree_node *panel = tree_panel_of(node);
    const char *const names[] = {node->name, node->label, panel->name, panel->label,
                                 tree_text(table, panel, "model_name " QCOM "panel-name")};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        if (*names[i])
            table_alias(table, names[i]);
    const struct tree_property *compatible = tree_find(table, panel, "compatible");
    struct span list = compatible ? compatible->value : (struct span){0};
    for (const struct token *t = list.from; t < list.to && code_spend(table->import->code, 8); t++)
        if (t->kind == TOKEN_STRING)
            table_alias(table, t->text + 1);
}

static struct table *start_table(struct import *import, const char *name,
                                 const struct tree_property *property, const char *family)
{
    struct table *table = table_new(import, name, property->start);
    G_STATIC_ASSERT(sizeof table->places == sizeof property->places);
    memcpy(table->places, property->places, sizeof table->places);
    add_aliases(table, property->node);
    bool allwinner = tree_says(table, property->node, "compatible", "\"allwinner,*");
    import->family = allwinner ? "allwinner" : family;
    return table;
}

static void send_neighbour(struct table *table, const struct tree_node *node, const char *name)
{
    const struct tree_property *property = name ? tree_find(table, node, name) : NULL;
    if (!property)
        return;
    table_comment(table, name);
    tree_send(table, property, 0);
}

static void warn_of_later(struct table *table, const struct tree_node *node)
{
    for (size_t i = 0; i < G_N_ELEMENTS(qualcomm_later); i++) {
        const struct tree_property *later = tree_find(table, node, qualcomm_later[i].name);
        if (later && later->value.to - later->value.from > 2)
            table_warn(table, later->start->line,
                       "left out: %s, which the driver sends %s; --table imports it", later->name,
                       qualcomm_later[i].when);
    }
    if (tree_says(table, node, "qcom,compression-mode", "\"dsc"))
        table_warn(table, table->line,
                   "left out: the picture parameter set that the driver sends for compression");
}

static void read_table(struct import *import, const struct tree *tree,
                       const struct tree_property *property, const struct kind *kind, bool alone)
{
    const struct tree_node *node = property->node;
    const char *name = property->is_list ? property->start->text : property->name;
    struct table *table = start_table(import, name, property, kind->family);
    table->role = kind->role;
    bool for_folder = import->options->panel_name;
    if (for_folder && kind->role != ROLE_OFF)
        tree_give_reset(table, node);
    bool is_extern = name_matches(property->name, "init_*");
    if (is_extern && property->is_list && !tree_find(table, node, "type"))
        table_warn(table, table->line,
                   "the board's lcd.c may send a reset and more around this table; join the two "
                   "files with cat");
    else if (is_extern && tree_number(table, node, "type", 0) != 2)
        table_fail(table, table->line, "this table is for a device on I2C or SPI, not for DSI");

    send_neighbour(table, node, kind->before);
    if (name_matches(property->name, "dsi_init_*"))
        tree_amlogic_send(table, tree, property);
    else
        tree_send(table, property, -1);
    send_neighbour(table, node, kind->after);
    if (kind->role == ROLE_ON)
        warn_of_later(table, node);

    if (for_folder && kind->role == ROLE_OFF)
        tree_give_reset(table, node);
    else if (for_folder && (kind->role != ROLE_ASIDE || import->options->table))
        tree_give_figures(table, tree, node, alone);
    table_submit(table, 0);
}

static int count_panels(const struct tree *tree)
{
    int count = 0;
    for (guint i = 0; i < tree->properties->len; i++) {
        const struct kind *kind = kind_of(tree->properties->pdata[i], false);
        count += kind && kind->role == ROLE_ON;
    }
    return count;
}

void read_device_tree(struct import *import)
{
    OWNED(tree) tree = tree_new(import->code);
    tree_add_board(tree, import);
    int panels = count_panels(tree);
    for (guint i = 0; i < tree->properties->len && !code_failed(import->code); i++) {
        const struct kind *kind = kind_of(tree->properties->pdata[i], panels == 0);
        if (kind)
            read_table(import, tree, tree->properties->pdata[i], kind, panels <= 1);
    }
}

/* The family, if this property shows that its node is a panel's; or NULL. */
static const char *family_of_panel(const struct tree_property *property)
{
    if (name_matches(property->name, "lcd_x basic_setting") && has_table_value(property))
        return name_matches(property->name, "lcd_x") ? "allwinner" : "amlogic";
    if (!name_matches(property->name, "compatible") || token_is(property->start - 1, "."))
        return NULL;
    for (const struct token *t = property->value.from; t < property->value.to; t++)
        if (name_matches(t->text, "\"simple-panel \"simple-panel-dsi \"panel-lvds \"panel-dpi "
                                  "\"allwinner,panel-dsi"))
            return "rockchip";
    return NULL;
}

static void read_timing(struct import *import, const struct tree *tree,
                        const struct tree_property *property, const char *family)
{
    const struct tree_node *node = property->node;
    struct table *table = start_table(import, *node->name ? node->name : "panel", property, family);
    const char *driver = tree_text(table, node, "lcd_driver_name");
    g_autofree char *cause =
        *driver && strcmp(driver, "default_lcd") != 0
            ? g_strdup_printf("this panel's init table is in the C file of its driver, %.60s",
                              driver)
            : g_strdup("this node has no init table");
    if (import->options->panel_name)
        table_warn(table, table->line, "%s", cause);
    else
        table_fail(table, table->line, "%s; --into starts a folder with the node's timing", cause);
    if (name_matches(property->name, "compatible"))
        table_give(table, "link", tree_find(table, node, "dsi,*") ? 0 : 4);
    tree_give_reset(table, node);
    tree_give_figures(table, tree, node, false);
    table_submit(table, 0);
}

void read_device_tree_timings(struct import *import)
{
    OWNED(tree) tree = tree_new(import->code);
    for (guint i = 0; i < tree->properties->len && !code_failed(import->code); i++) {
        const char *family = family_of_panel(tree->properties->pdata[i]);
        if (family)
            read_timing(import, tree, tree->properties->pdata[i], family);
    }
}
