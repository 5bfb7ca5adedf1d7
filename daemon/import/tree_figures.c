#include "import/tree_figures.h"

#include "import/tree_send.h"

#include <math.h>

/* In the order of `link-mode`, `video` and `link`. */
enum { PULSES, EVENTS, BURST, COMMAND };
enum { DSI, LVDS, RGB };
enum { NO_LINK = 4 };

#define QCOM "qcom,mdss-dsi-"

/* A cell that is a figure, in some unit. */
static const struct measure {
    const char *property;
    guint at;
    const char *figure;
    double scale;
} measures[] = {
    {"sprd,dsi-lane-number dsi_lane_num mipi_attr lane_num", 0, "lanes", 1},
    {"sprd,phy-bit-clock", 0, "hs_rate", 1e3},
    {"basic_setting", 4, "bpp", 3},
    {"lcd_bits_option lcd_bits", 0, "bpp", 3},
    {"lcd_timing", 2, "hsync-active", 1},
    {"lcd_timing", 5, "vsync-active", 1},
    {"pol_hsync_vsync", 0, "hsync-active", 1},
    {"pol_hsync_vsync", 1, "vsync-active", 1},
    {"mipi_attr", 1, "hs_rate", 1e6},
    {"dsi_bit_rate_max lane_bit_rate_max", 0, "hs_rate", 1e6},
    {"mipi_attr", 5, "link-mode", 1},
    {"mipi_attr", 6, "continuous-clock", 1},
};

/* A figure that follows if a property has a certain string or cell, or is there at all. */
static const struct sign {
    const char *property;
    const char *figure;
    double value;
    const char *string;
    struct {
        guint number; /* from 1; 0 for any value */
        double value;
    } cell;
} signs[] = {
    /* Of two for one figure, the later holds. */
    {QCOM "traffic-mode", "link-mode", PULSES, "\"non_burst_sync_pulse"},
    {QCOM "traffic-mode", "link-mode", EVENTS, "\"non_burst_sync_event"},
    {QCOM "traffic-mode", "link-mode", BURST, "\"burst_mode"},
    {QCOM "panel-type", "link-mode", COMMAND, "\"dsi_cmd_mode"},
    {QCOM "lane-0-state", "no-eot", 1},
    {QCOM "tx-eot-append", "no-eot", 0},
    {QCOM "lane-0-state", "continuous-clock", 0},
    {QCOM "force-clock-lane-hs", "continuous-clock", 1},
    {"qcom,dsi-ctrl-num", "links", 2, .cell = {2, 1}},
    {"qcom,compression-mode sprd,dsi-color-format", "compressed", 1, "\"dsc"},
    {"dsc,status", "compressed", 1, "\"okay"},
    {"qcom,cmd-sync-wait-broadcast", "links", 2},
    {"dsi,lanes", "links", 2, .cell = {1, 8}},
    {"compressed-data", "compressed", 1},
    {"sprd,dsi-work-mode", "link-mode", COMMAND, .cell = {1, 0}},
    {"sprd,dsi-work-mode", "link-mode", BURST, .cell = {1, 1}},
    {"sprd,dsi-work-mode", "link-mode", PULSES, .cell = {1, 2}},
    {"sprd,dsi-work-mode", "link-mode", EVENTS, .cell = {1, 3}},
    {"sprd,dsi-work-mode", "continuous-clock", 1},
    {"sprd,dsi-non-continuous-clock", "continuous-clock", 0},
    {"sprd,dsi-color-format", "bpp", 24, "\"rgb888"},
    {"sprd,dsi-color-format", "bpp", 18, "\"rgb666*"},
    {"sprd,dsi-color-format", "bpp", 16, "\"rgb565"},
    {"mipi_attr", "link-mode", COMMAND, .cell = {5, 1}},
    {"dsi_operation_mode", "link-mode", COMMAND, .cell = {2, 1}},
    {"mipi_mode_disp", "link-mode", COMMAND, .cell = {1, 1}},
    {"interface", "video", LVDS, "\"lvds"},
    {"interface", "video", RGB, "\"ttl \"rgb"},
    {"lcd_if", "video", RGB, .cell = {1, 0}},
    {"lcd_if", "video", LVDS, .cell = {1, 3}},
    {"lcd_if", "video", DSI, .cell = {1, 4}},
    {"lcd_driver_name", "link", NO_LINK, "\"default_lcd"},
    {"compatible", "video", LVDS, "\"panel-lvds"},
    {"compatible", "video", RGB, "\"panel-dpi"},
};

/* Amlogic and Allwinner give a total in place of the front porch. */
static const struct totals {
    struct place {
        const char *property;
        guint at;
    } axes[2][4], clock; /* active, total, sync and back porch */
    double clock_unit;
    bool back_includes_sync;
} totals[] = {
    {{{{"basic_setting", 0}, {"basic_setting", 2}, {"lcd_timing", 0}, {"lcd_timing", 1}},
      {{"basic_setting", 1}, {"basic_setting", 3}, {"lcd_timing", 3}, {"lcd_timing", 4}}},
     {"clk_attr", 3},
     1,
     false},
    {{{{"resolution", 0},
       {"period", 0},
       {"hsync_width_backporch", 0},
       {"hsync_width_backporch", 1}},
      {{"resolution", 1},
       {"period", 1},
       {"vsync_width_backporch", 0},
       {"vsync_width_backporch", 1}}},
     {"clock_hz_pol", 0},
     1,
     true},
    {{{{"h_active"}, {"h_period"}, {"hs_width"}, {"hs_back_porch"}},
      {{"v_active"}, {"v_period"}, {"vs_width"}, {"vs_back_porch"}}},
     {"lcd_clk"},
     1,
     true},
    {{{{"lcd_x"}, {"lcd_ht"}, {"lcd_hspw"}, {"lcd_hbp"}},
      {{"lcd_y"}, {"lcd_vt"}, {"lcd_vspw"}, {"lcd_vbp"}}},
     {"lcd_dclk_freq"},
     1e6,
     true},
};

const struct tree_node *tree_panel_of(const struct tree_node *node)
{
    bool in_timing = name_matches(node->name, "timing*") && node->parent->parent;
    return in_timing ? node->parent->parent : node;
}

static void give_totals(struct table *table, const struct tree_node *node,
                        const struct totals *from)
{
    static const char *const names[2][4] = {
        {"hactive", "hfront-porch", "hsync-len", "hback-porch"},
        {"vactive", "vfront-porch", "vsync-len", "vback-porch"}};
    enum { ACTIVE, TOTAL, FRONT = TOTAL, SYNC, BACK };
    if (!tree_find(table, node, from->axes[0][TOTAL].property))
        return;
    for (int axis = 0; axis < 2; axis++) {
        double parts[4];
        for (int i = 0; i < 4; i++)
            parts[i] =
                tree_number(table, node, from->axes[axis][i].property, from->axes[axis][i].at);
        parts[BACK] -= from->back_includes_sync ? parts[SYNC] : 0;
        parts[FRONT] = parts[TOTAL] - parts[ACTIVE] - parts[SYNC] - parts[BACK];
        for (int i = 0; i < 4; i++)
            table_give(table, names[axis][i], parts[i]);
    }
    /* Amlogic's driver takes a small number for the frame rate. */
    double clock =
        tree_number(table, node, from->clock.property, from->clock.at) * from->clock_unit;
    table_give(table, clock < 500 ? "fps" : "clock-frequency", clock);
}

/* Its nodes have the properties of every interface, whichever they use. */
static void give_allwinner_link(struct table *table, const struct tree_node *node)
{
    enum { IF_LVDS = 3, IF_DSI = 4, SPWG_18 = 0x1010, SPWG_24 = 0x1011 };
    double interface = tree_number(table, node, "lcd_if", 0);
    if (interface == IF_LVDS) {
        double depth = tree_number(table, node, "lcd_lvds_colordepth", 0);
        double jeida = tree_number(table, node, "lcd_lvds_mode", 0);
        table_give(table, "links", tree_number(table, node, "lcd_lvds_if", 0) == 1 ? 2 : 1);
        table_give(table, "bus-format", depth == 1 ? SPWG_18 : depth == 0 ? SPWG_24 + jeida : NAN);
    } else if (interface == IF_DSI) {
        double mode = tree_number(table, node, "lcd_dsi_if", 0);
        table_give(table, "link", 0);
        table_give(table, "lanes", tree_number(table, node, "lcd_dsi_lane", 0));
        table_give(table, "format", tree_number(table, node, "lcd_dsi_format", 0));
        table_give(table, "no-eot", 1 - tree_number(table, node, "lcd_dsi_eotp", 0));
        table_give(table, "link-mode", mode == 1 ? COMMAND : mode == 2 ? BURST : NAN);
    }
}

/* Each under its own name. Only some, since `width` or `clock-frequency` may mean other things. */
static void give_named(struct table *table, const struct tree_node *node, const char *names)
{
    for (guint i = 0; node && i < node->properties->len && code_spend(table->import->code, 2);
         i++) {
        const struct tree_property *property = node->properties->pdata[i];
        if (!name_matches(property->name, names) || !token_is(property->value.from, "<"))
            continue;
        g_autoptr(GArray) cells = tree_cells(table, tree_find(table, node, property->name));
        /* Three cells are the least, the typical and the greatest value. */
        table_give(table, property->name, tree_cell(cells, cells->len == 3));
    }
}

static void give_of_node(struct table *table, const struct tree_node *node)
{
    give_named(table, node,
               QCOM "panel-* " QCOM "h-* " QCOM "v-* " QCOM "bpp dsi,* *-delay-ms bus-format " QCOM
                    "post-init-delay spi-max-frequency");
    for (const struct measure *m = measures; m < measures + G_N_ELEMENTS(measures); m++)
        if (tree_find(table, node, m->property))
            table_give(table, m->figure, tree_number(table, node, m->property, m->at) * m->scale);
    for (const struct sign *s = signs; s < signs + G_N_ELEMENTS(signs); s++)
        if (s->string ? tree_says(table, node, s->property, s->string)
            : s->cell.number
                ? tree_number(table, node, s->property, s->cell.number - 1) == s->cell.value
                : tree_find(table, node, s->property) != NULL)
            table_give(table, s->figure, s->value);
    int lanes = 0;
    for (char name[] = QCOM "lane-0-state", *digit = strchr(name, '0'); *digit < '4'; ++*digit)
        lanes += tree_find(table, node, name) != NULL;
    if (lanes)
        table_give(table, "lanes", lanes);
    for (size_t i = 0; i < G_N_ELEMENTS(totals); i++)
        give_totals(table, node, &totals[i]);
    give_allwinner_link(table, node);
}

/* The nodes in and below this one that have such a property. */
static GPtrArray *nodes_with(struct table *table, const struct tree_node *top, const char *names)
{
    g_autoptr(GPtrArray) queue = g_ptr_array_new();
    GPtrArray *found = g_ptr_array_new();
    g_ptr_array_add(queue, (void *)top);
    for (guint i = 0; i < queue->len && !table_failed(table); i++) {
        struct tree_node *node = queue->pdata[i];
        if (tree_find(table, node, names))
            g_ptr_array_add(found, node);
        g_ptr_array_extend(queue, node->children, NULL, NULL);
    }
    return found;
}

/* The one that `native-mode` names. Without that property Linux takes the first. */
static const struct tree_node *native_timing(struct table *table, const GPtrArray *timings)
{
    const struct tree_node *first = timings->pdata[0];
    const struct tree_property *native = tree_find(table, first->parent, "native-mode");
    if (!native)
        return first;
    double handle = tree_number(table, first->parent, "native-mode", 0);
    for (guint i = 0; i < timings->len; i++) {
        const struct tree_node *timing = timings->pdata[i];
        if ((*timing->label && tree_says(table, first->parent, "native-mode", timing->label)) ||
            tree_number(table, timing, "phandle linux,phandle", 0) == handle)
            return timing;
    }
    return timings->len == 1 ? first : NULL;
}

/* The file's only timing, unless it lies in another device's node; or NULL. */
static const struct tree_node *loose_timing(struct table *table, const struct tree *tree)
{
    g_autoptr(GPtrArray) all = nodes_with(table, tree->nodes->pdata[0], "hactive");
    const struct tree_node *timing = all->len == 1 ? all->pdata[0] : NULL;
    for (const struct tree_node *node = timing; node; node = node->parent)
        if (tree_says(table, node, "compatible", "*panel* *lvds* *hdmi*"))
            return NULL;
    return timing;
}

static void give_timing(struct table *table, const struct tree *tree, const struct tree_node *panel,
                        bool alone)
{
    g_autoptr(GPtrArray) own = nodes_with(table, panel, "hactive");
    const struct tree_node *timing = own->len ? native_timing(table, own)
                                     : alone  ? loose_timing(table, tree)
                                              : NULL;
    give_named(table, timing, "*active *-porch *sync-len clock-frequency");
}

/* Rockchip's driver asserts the line to reset the panel. The others' drivers set levels. */
static void give_reset_polarity(struct table *table, const struct tree_node *panel)
{
    const struct tree_property *line = tree_find(table, panel, "reset-gpios");
    if (line && line->value.to - line->value.from > 2 &&
        name_matches(line->value.to[-2].text, "gpio_active_high 0 0x0 0x00"))
        table_give(table, "reset-active-high", 1);
}

void tree_give_figures(struct table *table, const struct tree *tree, const struct tree_node *node,
                       bool alone)
{
    const struct tree_node *panel = tree_panel_of(node);
    if (!tree_find(table, panel, QCOM "* basic_setting period lcd_x") && panel == node)
        give_timing(table, tree, panel, alone);
    give_named(table, panel->parent, "rockchip,lane-rate");
    give_named(table, panel, "rockchip,lane-rate");
    give_of_node(table, panel);
    if (node != panel)
        give_of_node(table, node);
    g_autoptr(GPtrArray) ports = nodes_with(table, panel, "dual-lvds-odd-pixels");
    if (ports->len || tree_find(table, panel->parent, "rockchip,dual-channel"))
        table_give(table, "links", 2);
    /* Allwinner's delay of this name follows each enable line, and not the table. */
    if (tree_says(table, panel, "compatible", "\"allwinner,*"))
        table_give(table, "enable-delay-ms", 0);
    else
        give_reset_polarity(table, panel);
}

static void add_reset(struct table *table, double level, double wait_ms, bool logical)
{
    table_power(table,
                (struct prelude_step){PRELUDE_RESET, isnan(level) ? -1 : level != 0, logical});
    tree_send_power_wait(table, wait_ms);
}

static double delay_of(struct table *table, const struct tree_node *node, const char *name)
{
    return tree_find(table, node, name) ? tree_number(table, node, name, 0) : 0;
}

static void add_allwinner_steps(struct table *table, const struct tree_node *node,
                                bool has_sequence)
{
    enum { MOST_PULSES = 16 };
    tree_send_pin(table, false, 1, delay_of(table, node, "power-delay-ms"));
    if (tree_find(table, node, "enable0-gpio*"))
        tree_send_pin(table, false, 1, delay_of(table, node, "enable-delay-ms"));
    double pulses = has_sequence ? 0 : tree_number(table, node, "reset-num", 0);
    for (int edge = 0; edge < 2 * pulses && pulses <= MOST_PULSES; edge++)
        add_reset(table, edge % 2, delay_of(table, node, "reset-delay-ms"), true);
}

void tree_give_reset(struct table *table, const struct tree_node *node)
{
    const struct tree_node *panel = tree_panel_of(node);
    bool on = table->role != ROLE_OFF;
    const struct tree_property *sequence = tree_find(
        table, panel, on ? "*reset-on-sequence " QCOM "reset-sequence" : "*reset-off-sequence");
    if (on && tree_says(table, panel, "compatible", "\"allwinner,*"))
        add_allwinner_steps(table, panel, sequence);
    g_autoptr(GArray) cells = tree_cells(table, sequence);
    for (guint at = 0; sequence && at < cells->len; at += 2)
        add_reset(table, tree_cell(cells, at), tree_cell(cells, at + 1),
                  !name_matches(sequence->name, "qcom,*"));
    if (on)
        tree_send_power_wait(table, delay_of(table, panel, QCOM "init-delay-us") / 1000);
    table_settle_prelude(table);
}
