#include "import/tree_amlogic.h"

#include "import/tree_packets.h"
#include "import/tree_send.h"

#include <math.h>

/* A power step has four cells. The step of the signals sends the table, and starts the video. */
enum { ROW_TYPE, ROW_INDEX, ROW_LEVEL, ROW_WAIT, ROW_CELLS };
enum { TYPE_GPIO, TYPE_PMU_GPIO, TYPE_SIGNALS, TYPE_EXTERN, TYPE_EXPANDER, TYPE_END = 0xFF };
enum { PINS_A_TYPE = 256, PIN_COUNT = (TYPE_EXPANDER + 1) * PINS_A_TYPE };
enum { EXTERN_DSI = 2, NO_EXTERN = 0xFF };

bool tree_amlogic_is_extern(const struct tree_node *node)
{
    return name_matches(node->name, "extern*") && !name_matches(node->parent->name, "bl*");
}

/* The only DSI "extern" node with this index, or NULL. */
static const struct tree_node *extern_node(struct table *table, const struct tree *tree,
                                           double index)
{
    const struct tree_node *found = NULL;
    for (guint i = 0; !isnan(index) && i < tree->nodes->len && !table_failed(table); i++) {
        const struct tree_node *node = tree->nodes->pdata[i];
        if (!code_spend(table->import->code, 1) || !tree_amlogic_is_extern(node) ||
            tree_number(table, node, "index", 0) != index ||
            tree_number(table, node, "type", 0) != EXTERN_DSI)
            continue;
        if (found)
            return NULL;
        found = node;
    }
    return found;
}

/* A number that tells the lines of all types apart; NAN for a step that sets none. */
static double pin_of(double type, double index)
{
    bool is_line = type == TYPE_GPIO || type == TYPE_PMU_GPIO || type == TYPE_EXPANDER;
    return is_line && index >= 0 && index < PINS_A_TYPE ? type * PINS_A_TYPE + index : NAN;
}

struct pins {
    bool was_low[PIN_COUNT];
    double reset;
};

static void note_pin(struct pins *pins, double pin, double level)
{
    if (isnan(pin))
        return;
    pins->was_low[(int)pin] |= level == 0;
    pins->reset = level == 1 && pins->was_low[(int)pin] ? pin : NAN;
}

/* False once a write has come. */
static bool note_table_pins(struct table *table, const struct tree_property *property,
                            struct pins *pins)
{
    g_autoptr(GArray) cells = tree_cells(table, property);
    for (guint at = 0; at < cells->len;) {
        double type = tree_cell(cells, at);
        double length = type == MARK_WAIT_OR_END ? 0 : tree_cell(cells, at + 1);
        if (!(type >= MARK_PIN && length >= 0 && length <= 0xFF))
            return false;
        if (type == MARK_PIN)
            note_pin(pins, pin_of(TYPE_GPIO, tree_cell(cells, at + 2)), tree_cell(cells, at + 3));
        at += 2 + (guint)length;
    }
    return true;
}

/* The lines have no names. Reset is the last one to change before the first write, if it rises. */
static double find_reset_pin(struct table *table, const struct tree_node *node,
                             const struct tree_node *outside)
{
    struct pins pins = {.reset = NAN};
    g_autoptr(GArray) steps = tree_cells(table, tree_find(table, node, "power_on_step"));
    for (guint at = 0; at < steps->len && tree_cell(steps, at) != TYPE_SIGNALS; at += ROW_CELLS)
        note_pin(&pins, pin_of(tree_cell(steps, at), tree_cell(steps, at + ROW_INDEX)),
                 tree_cell(steps, at + ROW_LEVEL));
    if (note_table_pins(table, tree_find(table, node, "dsi_init_on"), &pins))
        note_table_pins(table, tree_find(table, outside, "init_on"), &pins);
    return pins.reset;
}

/* Those before the signals come on, or those after they go off. */
static void send_power_steps(struct table *table, const struct tree_node *node, double reset_pin)
{
    bool on = table->role != ROLE_OFF;
    const struct tree_property *property =
        tree_find(table, node, on ? "power_on_step" : "power_off_step");
    g_autoptr(GArray) cells = tree_cells(table, property);
    bool signalled = false;
    for (guint at = 0; at + ROW_CELLS <= cells->len; at += ROW_CELLS) {
        const double *step = &g_array_index(cells, double, at);
        if (step[ROW_TYPE] == TYPE_END)
            break;
        if (step[ROW_TYPE] == TYPE_SIGNALS && on)
            table_give(table, "enable-delay-ms", step[ROW_WAIT]);
        else if (step[ROW_TYPE] == TYPE_SIGNALS)
            tree_send_power_wait(table, step[ROW_WAIT]);
        else if (signalled != on)
            tree_send_pin(table, pin_of(step[ROW_TYPE], step[ROW_INDEX]) == reset_pin,
                          step[ROW_LEVEL], step[ROW_WAIT]);
        else
            table_warn(table, property->start->line, "left out: step %u of %s, %s the table",
                       at / ROW_CELLS + 1, property->name, on ? "after" : "before");
        if (step[ROW_TYPE] == TYPE_EXTERN)
            table_warn(table, property->start->line, "left out: what %s sends to extern %.0f",
                       property->name, step[ROW_INDEX]);
        signalled |= step[ROW_TYPE] == TYPE_SIGNALS;
    }
    table_settle_prelude(table);
}

static void report_missing_extern(struct table *table, const struct tree_node *node)
{
    if (tree_find(table, node, "ext_lcd_config"))
        table_warn(table, table->line,
                   "no row of ext_lcd_config is seen to use this table, so the extern table that "
                   "such a row may name is left out");
    const struct tree_property *named = tree_find(table, node, "extern_init lcd_extern_init");
    /* The older name is a flag, and the newer an index. */
    if (!named || tree_number(table, node, named->name, 0) ==
                      (name_matches(named->name, "lcd_*") ? 0 : NO_EXTERN))
        return;
    bool is_empty = !table->started && table->role != ROLE_OFF;
    (is_empty ? table_fail : table_warn)(
        table, named->start->line,
        "%s are in the driver or the lcd_extern node that %s names, and this file has no single "
        "such table",
        is_empty ? "the commands" : "further commands", named->name);
}

void tree_amlogic_send(struct table *table, const struct tree *tree,
                       const struct tree_property *own)
{
    bool on = table->role != ROLE_OFF;
    const struct tree_node *outside =
        extern_node(table, tree, tree_number(table, own->node, "extern_init", 0));
    const struct tree_property *more = tree_find(table, outside, on ? "init_on" : "init_off");
    double reset_pin = find_reset_pin(table, own->node, outside);
    if (on && !isnan(reset_pin)) {
        g_autofree char *note = g_strdup_printf(
            "GPIO %d, which rises last, is taken for the reset line", (int)reset_pin % PINS_A_TYPE);
        table_comment(table, note);
    }
    if (on)
        send_power_steps(table, own->node, reset_pin);

    tree_send(table, more && !on ? more : own, reset_pin);
    int steps_before = table->started ? table->step_count : INT_MAX;
    if (more)
        tree_send(table, on ? more : own, reset_pin);
    else
        report_missing_extern(table, own->node);
    if (more && table->step_count > steps_before)
        table_warn(table, more->start->line, "older kernels send this table %s %s",
                   on ? "before" : "after", own->name);
    if (!on)
        send_power_steps(table, own->node, reset_pin);
}
