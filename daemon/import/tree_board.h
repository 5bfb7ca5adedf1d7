/* Amlogic's C files hold in arrays what its device trees hold in nodes, cell for cell. */
#pragma once

#include "import/tree.h"

/* Adds a node for each of the file's panels and "extern" tables. */
void tree_add_board(struct tree *tree, struct import *import);
