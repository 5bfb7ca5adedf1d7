/* The timing, link settings and reset timing that a device tree gives for a panel. */
#pragma once

#include "import/tree.h"

/* The panel's node, for a node that holds a table: Qualcomm's timing@N lies two levels below it. */
const struct tree_node *tree_panel_of(const struct tree_node *node);

/* `alone` says that the file has no other panel, so that a timing outside the node is its own. */
void tree_give_figures(struct table *table, const struct tree *tree, const struct tree_node *node,
                       bool alone);
/* The reset steps before a power-on table, or those after a power-off table. */
void tree_give_reset(struct table *table, const struct tree_node *node);
