/* Amlogic spreads a panel's steps over its table, its power steps and an "extern" node. */
#pragma once

#include "import/tree.h"

/* Of the panel. Those of the backlight have the same names. */
bool tree_amlogic_is_extern(const struct tree_node *node);

/* Adds all that the driver does when it comes to `own`, which is a dsi_init_on or dsi_init_off. */
void tree_amlogic_send(struct table *table, const struct tree *tree,
                       const struct tree_property *own);
